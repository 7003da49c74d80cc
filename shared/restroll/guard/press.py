"""One limit for a press with several unwinders."""

from restroll.config import Config
from restroll.guard.machine import ceiling
from restroll.guard.unwinder import UnwinderGuard
from restroll.messages import SpeedLimit, Status


class PressGuard:
    """The guards of one press's unwinders, and the least of their limits."""

    def __init__(self, config: Config, press: str, now: float) -> None:
        self.name = press
        self.unwinders: dict[str, UnwinderGuard] = {}
        self.reconfigure(config, now)

    def reconfigure(self, config: Config, now: float) -> None:
        """Take another configuration; the unwinders that stay keep all that they know."""
        table, before = config.presses[self.name], self.unwinders
        self._ceiling = ceiling(table)
        self.unwinders = {
            name: before.get(name) or UnwinderGuard(config, self.name, name, now)
            for name in table.unwinders
        }
        for name in before.keys() & table.unwinders.keys():
            before[name].reconfigure(config)

    def tick(self, now: float) -> None:
        """Let time pass. Call it several times a second, with or without samples."""
        arms = self.unwinders.values()
        # Gateways may fall silent about an idle arm. That is odd only when they go on reporting
        # and no arm runs: then the silent one may be the one that feeds the press.
        expect_idle = not self._is_fed() and any(arm.is_reporting(now) for arm in arms)
        for arm in arms:
            arm.tick(now, expect_idle=expect_idle)

    def limit(self) -> SpeedLimit:
        """The least over the rollers and the arms that may be feeding the press."""
        least = self._ceiling
        for arm in self.unwinders.values():
            if arm.limiter.limit < least.speed_limit_m_s and not (arm.is_idle and self._is_fed()):
                least = SpeedLimit(arm.limit, arm.limiter.reason, arm.setup.unwinder_name)
        return least

    def fallback(self) -> SpeedLimit:
        """A limit that holds down to every splice, for when nobody watches any more."""
        arm = min(self.unwinders.values(), key=lambda arm: arm.limiter.fallback())
        speed = min(arm.limiter.fallback(), self._ceiling.speed_limit_m_s)
        return SpeedLimit(speed, "monitor_stopped", arm.setup.unwinder_name)

    def _is_fed(self) -> bool:
        return any(
            not arm.is_idle and arm.status is not Status.NO_DATA for arm in self.unwinders.values()
        )
