"""One alarm, and one thing that happened to it."""

from msgspec import Struct

from restroll.alarms.states import Action, State
from restroll.config.setup import Setup
from restroll.messages import AlarmKind, Document, Severity
from restroll.times import format_time

MONITORS = "monitors"
"""Stands for the press in an alarm about a monitor itself; the monitor's id is the unwinder."""


class Alarm(Struct, frozen=True):
    """Stored across restarts: give each new field a default. Times are epoch seconds."""

    press: str
    unwinder: str
    kind: AlarmKind
    active: bool = False
    state: State = State.NORMAL
    severity: Severity = Severity.NONE
    message: str = ""
    ts: float = 0.0
    """Of the last change, on the samples' clock."""
    recorded: float = 0.0
    """The same instant on the monitor's clock, as the next two are."""
    announced: float | None = None
    """When it last asked to be acknowledged."""
    shelved_until: float | None = None
    shelved_severity: Severity = Severity.NONE
    user: str | None = None
    comment: str | None = None
    """Who put it in its present state, and why."""

    @property
    def id(self) -> str:
        return f"{self.press}:{self.unwinder}:{self.kind}"

    def document(self) -> Document:
        """As it is published."""
        of_monitor = self.press == MONITORS
        return {
            "id": self.id,
            "press": None if of_monitor else self.press,
            "unwinder": None if of_monitor else self.unwinder,
            "monitor": self.unwinder if of_monitor else None,
            "kind": self.kind,
            "active": self.active,
            "state": self.state,
            "severity": self.severity.label,
            "message": self.message,
            "ts": format_time(self.ts),
            "announced": self.announced and format_time(self.announced),
            "shelved_until": self.shelved_until and format_time(self.shelved_until),
            "user": self.user,
            "comment": self.comment,
        }


class AlarmEvent(Struct, frozen=True):
    """What happened to an alarm, and how that left it."""

    alarm: Alarm
    action: Action
    setup: Setup | None = None
    user: str | None = None
    comment: str | None = None
