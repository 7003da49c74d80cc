"""``telemetry_lost``: no fresh sample for too long, by the monotonic clock."""

import math

from restroll.guard.conditions import OFF_DELAY_S, Conditions
from restroll.messages import AlarmKind, Severity

RELAPSE_S = 60.0  # a feed that fails again within this has to prove itself for the off-delay
KIND = AlarmKind.TELEMETRY_LOST


class SilenceRule:
    def __init__(self, now: float) -> None:
        self.heard_at = now
        """When the last fresh sample came, or when listening began."""
        self.has_heard = False
        self._recovered_at = -math.inf
        self._off_delay_s = 0.0

    def hear(self, conditions: Conditions, now: float, time: float) -> None:
        """Note a fresh sample."""
        if KIND in conditions.severities and conditions.is_due(
            KIND, Severity.NONE, time, self._off_delay_s
        ):
            conditions.change(KIND, Severity.NONE, "Telemetry is back.")
            if self.has_heard:
                self._recovered_at = now
        self.heard_at, self.has_heard = now, True

    def report(self, conditions: Conditions, now: float, limit: float, excused: bool) -> None:
        """Raise the alarm for a silence that has passed the timeout, unless it is `excused`."""
        conditions.restart_delay(KIND)
        if excused and KIND in conditions.severities:
            conditions.change(KIND, Severity.NONE, "The arm was idle when it last reported.")
        elif not excused and KIND not in conditions.severities:
            self._off_delay_s = OFF_DELAY_S if now - self._recovered_at < RELAPSE_S else 0.0
            conditions.change(
                KIND,
                Severity.WARNING,
                f"No fresh telemetry for {now - self.heard_at:.0f} s; the limit is held at "
                f"{limit:.1f} m/s. Check the gateway and the network.",
            )
