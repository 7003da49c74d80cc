"""Ways in which the world departs from what the estimator assumes, one at a time."""

from dataclasses import dataclass

from tests.benchmarks.closed_loop.plants import REFERENCE, SMALL_CORE, Plant


@dataclass(frozen=True, kw_only=True)
class Variant:
    plant: Plant = REFERENCE
    start_mm: float | None = None
    rate_hz: int = 10
    noise_scale: float = 1.0
    smoothing_s: float = 0.0
    gaps: bool = False
    spikes: bool = False
    coarse: bool = False
    ovality: bool = False
    """A level twice-per-turn component of 0.05 to 0.2 mm."""
    twice_per_turn_mm: tuple[float, float] | None = None
    """The range of one that resonates at half the natural frequency, far below that speed."""
    wander_s: float = 0.0
    """The correlation time of the vibration's noise."""
    mixed: bool = False
    """Each roll has sensors of its own quality."""
    drift: bool = False
    lets_go: bool = False
    stops: bool = False


VARIANTS = {
    "standard": Variant(),
    "1hz": Variant(rate_hz=1),
    "50hz": Variant(rate_hz=50),
    "gaps": Variant(gaps=True),
    "spikes": Variant(spikes=True),
    "smoothed": Variant(smoothing_s=2.0),
    "twice-per-turn": Variant(ovality=True),
    "twice-resonant": Variant(twice_per_turn_mm=(0.005, 0.025)),
    "twice-strong": Variant(twice_per_turn_mm=(0.05, 0.2)),
    "drift": Variant(drift=True),
    "lets-go": Variant(lets_go=True),
    "core-76": Variant(plant=SMALL_CORE),
    "coarse": Variant(coarse=True),
    "noisy": Variant(noise_scale=3.0),
    "mixed-sensors": Variant(mixed=True),
    "wandering": Variant(wander_s=1.0),
    "stop": Variant(stops=True),
    "late-start": Variant(start_mm=380.0),
}
