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
    twice_per_turn: bool = False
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
    "twice-per-turn": Variant(twice_per_turn=True),
    "drift": Variant(drift=True),
    "lets-go": Variant(lets_go=True),
    "core-76": Variant(plant=SMALL_CORE),
    "coarse": Variant(coarse=True),
    "noisy": Variant(noise_scale=3.0),
    "stop": Variant(stops=True),
    "late-start": Variant(start_mm=380.0),
}
