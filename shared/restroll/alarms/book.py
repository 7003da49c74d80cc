"""The present state of a set of alarms. `recorded` is always the monitor's wall-clock time."""

from collections.abc import Iterable, Iterator
from typing import Any

from msgspec.structs import replace

from restroll.alarms.alarm import Alarm, AlarmEvent
from restroll.alarms.states import TRANSITIONS, Action, State, after
from restroll.config.setup import Setup
from restroll.errors import RestrollError
from restroll.messages import AlarmChange, AlarmKind, Severity

Key = tuple[str, str, AlarmKind]
"""Press, unwinder and kind."""


class NotAllowed(RestrollError):
    """The alarm's state does not allow the action."""


class AlarmBook:
    def __init__(self, alarms: Iterable[Alarm] = ()) -> None:
        self._alarms = {(each.press, each.unwinder, each.kind): each for each in alarms}

    def __iter__(self) -> Iterator[Alarm]:
        return iter(list(self._alarms.values()))

    def __getitem__(self, key: Key) -> Alarm:
        return self._alarms.get(key) or Alarm(*key)

    def apply(self, change: AlarmChange, recorded: float) -> AlarmEvent | None:
        """Enter a change that the guard has found."""
        setup = change.setup
        key = (setup.press_name, setup.unwinder_name, change.kind)
        severity = change.severity if change.active else Severity.NONE
        return self.observe(key, severity, change.message, change.ts, recorded, setup)

    def observe(
        self,
        key: Key,
        severity: Severity,
        message: str,
        ts: float,
        recorded: float,
        setup: Setup | None = None,
    ) -> AlarmEvent | None:
        """Enter a condition's severity, NONE if it does not hold. None if that is no news."""
        alarm = self[key]
        if not severity and not alarm.active:
            return None
        if alarm.active and (severity, message) == (alarm.severity, alarm.message):
            return None
        if not severity:
            action = Action.CLEARED
        elif alarm.state is State.SHELVED and severity > alarm.shelved_severity:
            action = Action.WORSENED
        elif not alarm.active:
            action = Action.RAISED
        elif alarm.state is not State.SHELVED and severity > alarm.severity:
            action = Action.WORSENED
        else:
            action = Action.UPDATED
        alarm = replace(
            alarm,
            active=bool(severity),
            severity=severity or alarm.severity,
            message=message,
            ts=ts,
            recorded=recorded,
        )
        return AlarmEvent(self._move(alarm, action), action, setup)

    def act(
        self,
        key: Key,
        action: Action,
        recorded: float,
        *,
        user: str | None = None,
        comment: str | None = None,
        duration_s: float = 0.0,
    ) -> AlarmEvent:
        """Acknowledge, shelve and so on. Raises NotAllowed if the state has no such transition."""
        alarm = self[key]
        if action not in TRANSITIONS[alarm.state]:
            state, done = (text.replace("_", " ") for text in (alarm.state, action))
            raise NotAllowed(f"{alarm.id} is {state}, so it cannot be {done}.")
        ts = alarm.ts + recorded - alarm.recorded
        alarm = replace(alarm, ts=max(ts, 0.0), recorded=recorded)
        changes: dict[str, Any] = {"user": user, "comment": comment}
        if action is Action.SHELVED:
            changes["shelved_until"] = recorded + duration_s
            changes["shelved_severity"] = alarm.severity or Severity.WARNING
        return AlarmEvent(self._move(alarm, action, **changes), action, None, user, comment)

    def suppress(self, key: Key, reason: str | None, recorded: float) -> AlarmEvent | None:
        """Suppress an alarm by design while there is a `reason`, and release it without one."""
        action = Action.SUPPRESSED if reason else Action.RELEASED
        if action not in TRANSITIONS[self[key].state]:
            return None
        return self.act(key, action, recorded, comment=reason)

    def expire(self, recorded: float) -> list[AlarmEvent]:
        """End the shelves whose time is up."""
        return [
            self.act(key, Action.EXPIRED, recorded)
            for key, alarm in list(self._alarms.items())
            if alarm.shelved_until is not None and alarm.shelved_until <= recorded
        ]

    def _move(self, alarm: Alarm, action: Action, **changes: Any) -> Alarm:
        state = after(alarm.state, action, alarm.active)
        if state is not alarm.state:
            changes = {"user": None, "comment": None, "shelved_until": None} | changes
        if state is State.UNACKNOWLEDGED and action is not Action.UPDATED:
            changes["announced"] = alarm.recorded
        alarm = replace(alarm, state=state, **changes)
        self._alarms[alarm.press, alarm.unwinder, alarm.kind] = alarm
        return alarm
