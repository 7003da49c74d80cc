"""The seeded population of simulated rolls."""

from dataclasses import dataclass
from random import Random


@dataclass(frozen=True, kw_only=True)
class Roll:
    """Shares and scales are true values over configured ones."""

    seed: int
    index: int
    faulty: bool
    wanted_m_s: float
    start_mm: float
    chuck_share: float
    core_scale: float
    paper_scale: float
    damping: float
    eccentricity_mm: float
    runout_mm: float
    runout_phase_deg: float
    caliper_um: float

    def chance(self, purpose):
        """A stream for each purpose, so that one effect's draws never shift another's."""
        return Random(f"{self.seed}/{self.index}/{purpose}")


def draw_sound_share(chance):
    return chance.uniform(0.97, 1.03)


def draw_roll(seed, index):
    """Odd rolls are faulty, so the first few of a run make a balanced subset of it."""
    chance = Random(f"{seed}/{index}")
    uniform, faulty = chance.uniform, index % 2 == 1
    return Roll(
        seed=seed,
        index=index,
        faulty=faulty,
        wanted_m_s=uniform(14, 17),
        start_mm=uniform(450, 600),
        chuck_share=uniform(0.5, 0.78) if faulty else draw_sound_share(chance),
        core_scale=uniform(0.96, 1.04),
        paper_scale=uniform(0.96, 1.04),
        damping=uniform(0.005, 0.02),
        eccentricity_mm=uniform(0.15, 0.8),
        runout_mm=uniform(0, 0.15),
        runout_phase_deg=uniform(-180, 180),
        caliper_um=uniform(45, 70),
    )
