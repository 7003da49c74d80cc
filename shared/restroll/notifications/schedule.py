"""What one target is owed, and when. No I/O; `now` is a monotonic time."""

from dataclasses import dataclass

from restroll.alarms import MONITORS, Action, Alarm, AlarmEvent, State
from restroll.config.notifications import TargetTable
from restroll.messages import Severity

GATHER_S = 0.5
"""One cause often raises several alarms; they go out as one message."""
LONGEST_RETRY_S = 300.0
CAPACITY = 10_000
"""Alarms that may wait for one target. Each takes one place, however often it comes."""
_FORGOTTEN_S = 3600.0
_SILENT = (State.SHELVED, State.SUPPRESSED, State.OUT_OF_SERVICE)
_UNANSWERED = (State.UNACKNOWLEDGED, State.RETURNED)


@dataclass
class Notice:
    worst: Alarm
    """The alarm when it was announced at its worst since the last notice."""
    latest: Alarm
    due: float
    times: int = 1
    failures: int = 0
    withdrawn: bool = False


class Schedule:
    def __init__(self, target: TargetTable) -> None:
        self._target = target
        self._least = Severity[target.min_severity.upper()]
        self._waiting: dict[str, Notice] = {}
        self._sending: dict[str, Notice] = {}
        self._told: dict[str, tuple[float, Severity]] = {}
        self._retry_at = float("-inf")
        self._failures = 0

    def enter(self, event: AlarmEvent, now: float) -> bool:
        """Take note of an event. False if there was no room for it."""
        alarm = event.alarm
        escalates = self._target.escalate_after_s is not None
        withdrawn = alarm.state in _SILENT or (escalates and alarm.state not in _UNANSWERED)
        for notices in (self._waiting, self._sending):
            if notice := notices.get(alarm.id):
                notice.latest = alarm
                notice.withdrawn |= withdrawn
        if withdrawn:
            self._waiting.pop(alarm.id, None)
        elif alarm.state is State.UNACKNOWLEDGED and event.action is not Action.UPDATED:
            return self._announce(alarm, now + (self._target.escalate_after_s or GATHER_S))
        return True

    def resume(self, alarm: Alarm, waited_s: float, now: float) -> None:
        """Go on with the escalation of an alarm that was announced `waited_s` ago."""
        if self._target.escalate_after_s is None or alarm.state not in _UNANSWERED:
            return
        left_s = self._target.escalate_after_s - max(waited_s, 0.0)
        # Whether an overdue one went out is not known, and twice is better than never.
        if alarm.active or left_s > -_FORGOTTEN_S:
            self._announce(alarm, now + max(left_s, GATHER_S))

    def next_due(self) -> float | None:
        """When `take` will next give something."""
        if not self._waiting:
            return None
        return max(min(notice.due for notice in self._waiting.values()), self._retry_at)

    def take(self, now: float) -> list[Notice]:
        """The notices for one message, worst first. Answer with `sent` or `failed`."""
        due = self.next_due()
        if due is None or due > now:
            return []
        ready = [key for key, notice in self._waiting.items() if notice.due <= now + GATHER_S]
        self._sending = {key: self._waiting.pop(key) for key in ready}
        for key, notice in self._sending.items():
            self._told[key] = now, notice.worst.severity
        return sorted(self._sending.values(), key=lambda notice: -notice.worst.severity)

    def sent(self) -> None:
        self._sending, self._failures = {}, 0

    def failed(self, now: float) -> int:
        """Put the notices back for a retry. Gives the number that have had their last try."""
        self._retry_at = now + min(self._target.retry_s * 2**self._failures, LONGEST_RETRY_S)
        self._failures = min(self._failures + 1, 30)
        given_up = 0
        for key, notice in self._sending.items():
            self._told.pop(key, None)
            notice.failures += 1
            if newer := self._waiting.get(key):
                newer.due = min(newer.due, newer.due if notice.withdrawn else now)
                if not notice.withdrawn:
                    newer.worst = max(newer.worst, notice.worst, key=lambda each: each.severity)
                    newer.times += notice.times
            elif notice.withdrawn:
                continue
            elif notice.failures > self._target.retries:
                given_up += 1
            else:
                self._waiting[key] = notice
        self._sending = {}
        if not self._waiting:
            self._retry_at, self._failures = now, 0
        return given_up

    def _announce(self, alarm: Alarm, due: float) -> bool:
        if not self._wants(alarm):
            return True
        if (told := self._told.get(alarm.id)) and alarm.severity <= told[1]:
            due = max(due, told[0] + self._target.quiet_s)
        if notice := self._waiting.get(alarm.id):
            notice.times += alarm.severity <= notice.worst.severity
            notice.worst = max(alarm, notice.worst, key=lambda each: each.severity)
            notice.due = min(notice.due, due)
        elif len(self._waiting) < CAPACITY:
            self._waiting[alarm.id] = Notice(alarm, alarm, due)
        else:
            return False
        return True

    def _wants(self, alarm: Alarm) -> bool:
        presses, kinds = self._target.presses, self._target.kinds
        return (
            alarm.severity >= self._least
            # A monitor's own trouble concerns every press.
            and (presses is None or alarm.press in (*presses, MONITORS))
            and (kinds is None or alarm.kind in kinds)
        )
