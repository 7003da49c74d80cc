"""The alarm conditions of one unwinder: quick to come, slow to go."""

from restroll.config.setup import Setup
from restroll.messages import AlarmChange, AlarmKind, Severity

OFF_DELAY_S = 3.0
LONGEST_STEP_S = 1.0  # of the off-delay, for one sample: time without data proves nothing


class Conditions:
    """Holds each kind's severity and records every change of it."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.ts = 0.0
        """Stamps the changes."""
        self.severities: dict[AlarmKind, Severity] = {}
        self.active: tuple[AlarmKind, ...] = ()
        self.is_new_roll = False
        """Whether this sample is the first of another roll, which inherits no off-delay."""
        self.changes: list[AlarmChange] = []
        self._better_since: dict[AlarmKind, tuple[float, float]] = {}  # and when last seen

    def severity(self, kind: AlarmKind) -> Severity:
        return self.severities.get(kind, Severity.NONE)

    def is_due(
        self, kind: AlarmKind, found: Severity, time: float | None, off_delay_s: float = OFF_DELAY_S
    ) -> bool:
        """Whether `found` should replace the present severity; if so, call `change`.

        A worse one is due at once, a better one after the off-delay. Doubtful evidence passes
        None as its time: it can make things worse, never better.
        """
        present = self.severities.get(kind, Severity.NONE)
        if found >= present or time is None:
            if self._better_since:
                self._better_since.pop(kind, None)
            return found > present
        if self.is_new_roll:
            return True
        since, seen = self._better_since.get(kind, (time, time))
        since += max(time - seen - LONGEST_STEP_S, 0.0)
        self._better_since[kind] = (since, time)
        return time - since >= off_delay_s

    def change(self, kind: AlarmKind, severity: Severity, message: str) -> None:
        """Set a severity. A cleared alarm is reported with the severity that it had."""
        previous = self.severities.pop(kind, Severity.NONE)
        self._better_since.pop(kind, None)
        if severity:
            self.severities[kind] = severity
        self.active = tuple(each for each in AlarmKind if each in self.severities)
        self.changes.append(
            AlarmChange(self.setup, kind, bool(severity), severity or previous, message, self.ts)
        )

    def clear(
        self, kind: AlarmKind, time: float, message: str, off_delay_s: float = OFF_DELAY_S
    ) -> None:
        """The condition does not hold: end the alarm once the off-delay has passed."""
        if kind in self.severities and self.is_due(kind, Severity.NONE, time, off_delay_s):
            self.change(kind, Severity.NONE, message)

    def recall(self, severities: dict[AlarmKind, Severity]) -> None:
        """Alarms from before a restart stay until fresh samples clear them."""
        self.severities = dict(severities)
        self.active = tuple(each for each in AlarmKind if each in severities)

    def restart_delay(self, kind: AlarmKind) -> None:
        self._better_since.pop(kind, None)
