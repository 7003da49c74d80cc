"""The present state of every alarm."""

from collections.abc import Iterator

from msgspec import Struct

from restroll.config.setup import Setup
from restroll.messages import AlarmChange, AlarmKind, Document, Severity
from restroll.times import format_time


class Alarm(Struct, frozen=True):
    press: str
    unwinder: str
    kind: AlarmKind
    active: bool
    state: str
    severity: Severity
    message: str
    ts: float

    @property
    def id(self) -> str:
        return f"{self.press}:{self.unwinder}:{self.kind}"

    def document(self) -> Document:
        """As it is published."""
        return {
            "id": self.id,
            "press": self.press,
            "unwinder": self.unwinder,
            "kind": self.kind,
            "active": self.active,
            "state": self.state,
            "severity": self.severity.label,
            "message": self.message,
            "ts": format_time(self.ts),
        }


class AlarmEvent(Struct, frozen=True):
    """A line of the journal: what happened to an alarm, and how that left it."""

    alarm: Alarm
    action: str
    recorded: float
    setup: Setup


class AlarmBook:
    def __init__(self) -> None:
        self._alarms: dict[str, Alarm] = {}

    def __iter__(self) -> Iterator[Alarm]:
        return iter(self._alarms.values())

    def apply(self, change: AlarmChange, recorded: float) -> AlarmEvent:
        """Enter a change of condition, at the wall-clock time `recorded`."""
        setup = change.setup
        alarm = Alarm(
            setup.press_name,
            setup.unwinder_name,
            change.kind,
            change.active,
            "unacknowledged" if change.active else "normal",
            change.severity,
            change.message,
            change.ts,
        )
        self._alarms[alarm.id] = alarm
        return AlarmEvent(alarm, "raised" if change.active else "cleared", recorded, setup)
