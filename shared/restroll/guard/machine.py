"""What else of the press bounds its running: guide rollers, shafts and the core's strength."""

import math

from restroll.config.plant import PressTable
from restroll.config.setup import Setup
from restroll.config.turning import TurningTable
from restroll.guard.conditions import Conditions
from restroll.guard.rules import CRITICAL_DEADBAND, CRITICAL_RATIO, ON_DELAY_S
from restroll.guard.track import Track
from restroll.mechanics.rest_roll import roll_mass
from restroll.messages import AlarmKind, Severity, SpeedLimit

OVER_SAFE, OVER_SAFE_CLEARS = 1.015, 1.005  # a press that rides on the limit stays under both
BAND_DEADBAND = 0.01
STEADY = 0.004  # change of the smoothed speed over the on-delay; a ramp only passes through a band
SPENT_MM = 2.0  # over the splice diameter
OVERLOAD_CLEARS = 0.98
ROLLER, OVERLOAD = AlarmKind.ROLLER_CRITICAL_SPEED, AlarmKind.CORE_OVERLOAD


def ceiling(press: PressTable) -> SpeedLimit:
    """The most that the press may run at, whatever roll is on."""
    least = SpeedLimit(press.max_speed_m_s, "top_speed", None)
    for name, table in _turning(press).items():
        if table.safe_speed < least.speed_limit_m_s:
            least = SpeedLimit(math.floor(table.safe_speed * 1e3) / 1e3, "roller", name)
    return least


class MachineRules:
    """``roller_critical_speed`` and ``core_overload``, for one setup."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._turning = _turning(setup.press)
        self._allowed_kg = setup.core.allowed_roll_mass_kg()
        self._lingering: tuple[float, float] | None = None  # since when, and at what speed
        self._quiet_under = min(
            (min(each.safe_speed, each.half_critical_band[0]) for each in self._turning.values()),
            default=math.inf,
        )
        self._light_under_mm = 0.0 if self._allowed_kg else math.inf
        self.is_needed = True
        """False once it is known that there is nothing to check, and no alarm left to clear."""

    def check(self, conditions: Conditions, track: Track, speed: float, time: float) -> None:
        """Judge a trusted sample; `speed` is the smoothed web speed in m/s."""
        active = conditions.active
        if speed > self._quiet_under or ROLLER in active:
            self._check_rollers(conditions, speed, time, self._feeds_the_press(track))
        else:
            self._lingering = None
        if track.diameter > self._light_under_mm or OVERLOAD in active:
            self._check_core(conditions, track.diameter, time)
        self.is_needed = bool(self._turning or self._allowed_kg or conditions.active)

    def _feeds_the_press(self, track: Track) -> bool:
        """An arm that is spun up, or coasts after the cut, may be slower than the web."""
        spent = track.diameter < self._setup.splice_diameter * 1e3 + SPENT_MM
        return len(self._setup.press.unwinders) == 1 or not (track.caliper is None or spent)

    def _check_rollers(
        self, conditions: Conditions, speed: float, time: float, feeds: bool
    ) -> None:
        kind = ROLLER
        present = conditions.severity(kind)
        if self._lingering is None or abs(speed - self._lingering[1]) > STEADY * speed:
            self._lingering = (time, speed)
        lingers = feeds and (bool(present) or time - self._lingering[0] >= ON_DELAY_S)
        found, name = max(
            (
                (_severity(table, speed, present, lingers), name)
                for name, table in self._turning.items()
            ),
            key=lambda each: (each[0], -self._turning[each[1]].safe_speed),
            default=(Severity.NONE, ""),
        )
        if not found:
            conditions.clear(kind, time, "No roller runs near a critical speed.")
        elif conditions.is_due(kind, found, time):
            conditions.change(kind, found, _roller_message(name, self._turning[name], speed))

    def _check_core(self, conditions: Conditions, diameter_mm: float, time: float) -> None:
        kind, model = OVERLOAD, self._setup.model
        width = self._setup.unwinder.roll_width_mm / 1e3
        mass, allowed = (
            roll_mass(model.core, model.paper, width, diameter_mm / 1e3),
            self._allowed_kg,
        )
        if not allowed or mass <= allowed * (OVERLOAD_CLEARS if conditions.severity(kind) else 1):
            self._light_under_mm = max(self._light_under_mm, diameter_mm)
            conditions.clear(kind, time, "The roll is within the weight that its core bears.")
        elif conditions.is_due(kind, Severity.WARNING, time):
            conditions.change(
                kind,
                Severity.WARNING,
                f"The roll weighs {mass:,.0f} kg; core {self._setup.unwinder.core} is allowed "
                f"{allowed:,.0f} kg. Keep clear, watch the core's ends in the chucks, and order "
                "lighter rolls or a stronger core.",
            )


def _turning(press: PressTable) -> dict[str, TurningTable]:
    return {**press.rollers, **press.shafts}


def _severity(table: TurningTable, speed: float, present: Severity, lingers: bool) -> Severity:
    if speed > table.safe_speed * (OVER_SAFE_CLEARS if present else OVER_SAFE):
        critical = CRITICAL_RATIO - (CRITICAL_DEADBAND if present is Severity.CRITICAL else 0)
        return Severity.CRITICAL if speed >= critical * table.critical_speed else Severity.WARNING
    (low, high), slack = table.half_critical_band, BAND_DEADBAND if present else 0
    in_band = low < high and low * (1 - slack) <= speed <= high * (1 + slack)
    return Severity.WARNING if in_band and lingers else Severity.NONE


def _roller_message(name: str, table: TurningTable, speed: float) -> str:
    if speed > table.safe_speed:
        return (
            f"At {speed:.1f} m/s, {name} runs at {speed / table.critical_speed:.0%} of its "
            f"critical speed. Slow to {math.floor(table.safe_speed * 10) / 10:.1f} m/s or less."
        )
    low, high = table.half_critical_band
    return (
        f"At {speed:.1f} m/s, {name} runs at half its critical speed and may shake twice a turn. "
        f"Run under {low:.1f} m/s or over {high:.1f} m/s."
    )
