"""Learns a roll's natural frequency from its vibration, as a scale of the configured one."""

import math

from msgspec import Struct, field

from restroll.guard.whirl_fit import fit_whirl

SOFT = 0.92
"""A chuck is soft when every scale above this is rejected. At a safety factor of 0.8, a roll
that is missed by that rule stays under a frequency ratio of 0.87."""
EVIDENCE = 14.0  # in χ², about 3.7 standard deviations
EVIDENCE_WHEN_CLOSE = 7.0  # once the best estimate has the roll at this ratio:
CLOSE_RATIO = 0.75
LEAST_RATIO = 0.5  # before the roll gets this far there is no hurry, and a verdict is guesswork
LEAST_ECCENTRICITY_MM = 0.03
USEFUL_UNCERTAINTY = 0.1  # of the scale; a vaguer estimate is not shown

BLOCK_DIAMETER, BLOCK_RATIO, BLOCK_SAMPLES = 0.01, 0.03, 500  # what ends a block
BLOCK_S = 2.0  # also ends it, from a ratio of:
FIT_FROM_RATIO = 0.25
FASTEST_GROWTH = 0.06  # of the ratio per second; beyond that the whirl lags too much
FEWEST_BLOCKS, MOST_BLOCKS = 8, 120
STEP_SHARE, STEP_MM = 0.3, 0.04  # a change from one block to the next that is no mere growth
BLOCKS_AFTER_STEP = 20  # are enough without those from before

# Ratio (configured), amplitude in mm, samples, diameter, growth of ln ratio per second, scale.
Block = tuple[float, float, int, float, float, float]


class Learner(Struct):
    scale: float = 1.0
    """In force: 1, unless the evidence has rejected that."""
    cautious: float = 1.0
    """For the limit; never above `scale`."""
    estimate: float | None = None
    uncertainty: float | None = None
    eccentricity_mm: float | None = None
    blocks: list[Block] = field(default_factory=list)
    # The block that is being filled:
    amplitudes: list[float] = field(default_factory=list)
    ratio_sum: float = 0.0
    seconds: float = 0.0
    first_ratio: float = 0.0
    first_diameter: float = 0.0
    recent: tuple[float, float, float] | None = None
    """The last two amplitudes, and the last one's ratio."""
    fitted: Block | None = None
    unfitted: int = 0

    @property
    def is_soft(self) -> bool:
        return self.scale < 1

    def add(self, ratio: float, amplitude: float, diameter: float, seconds: float) -> None:
        """Take a trusted sample: rotation over the configured frequency, and vibration in mm."""
        recent = self.recent
        self.recent = (recent[1] if recent else amplitude, amplitude, ratio)
        if recent is None:
            self.amplitudes, self.ratio_sum, self.seconds = [], 0.0, 0.0
            self.first_ratio, self.first_diameter = ratio, diameter
            return
        # The median of three removes a spike at any sampling rate. It belongs to the middle one.
        low, high, middle_ratio = recent
        if low > high:
            low, high = high, low
        self.amplitudes.append(low if amplitude < low else high if amplitude > high else amplitude)
        self.ratio_sum += middle_ratio
        self.seconds += seconds
        if (
            diameter < self.first_diameter * (1 - BLOCK_DIAMETER)
            or abs(ratio - self.first_ratio) > BLOCK_RATIO * ratio
            or (self.seconds > BLOCK_S and ratio > FIT_FROM_RATIO)
            or len(self.amplitudes) >= BLOCK_SAMPLES
        ):
            self._close_block(ratio, diameter)

    def pause(self) -> None:
        """The next sample does not follow on from the last."""
        self.recent = None

    def forget(self) -> None:
        """It may be another roll. The verdict stands until new evidence overturns it."""
        self.blocks, self.recent, self.fitted = [], None, None

    def rescale(self, factor: float) -> None:
        """The configured frequency has changed by `factor`; what was measured has not."""
        self.blocks = [(b[0] / factor, *b[1:5], b[5] / factor) for b in self.blocks]
        self.recent = self.fitted = self.estimate = self.uncertainty = None
        if self.is_soft:
            self.scale = min(self.scale / factor, 1.0)
            self.cautious = min(self.cautious / factor, 1.0)

    def _close_block(self, ratio: float, diameter: float) -> None:
        values, seconds = sorted(self.amplitudes), self.seconds
        cut = len(values) // 5
        kept = values[cut : len(values) - cut]
        mean_ratio, blocks = self.ratio_sum / len(values), self.blocks
        growth = math.log(ratio / self.first_ratio) / max(seconds, 0.5)
        self.amplitudes, self.ratio_sum, self.seconds = [], 0.0, 0.0
        self.first_ratio, self.first_diameter = ratio, diameter
        if abs(growth) > FASTEST_GROWTH:
            return
        block = (mean_ratio, sum(kept) / len(kept), len(values), diameter, growth, 0.0)
        if self._is_step(block):
            # This block and the one before may each hold some of both sides.
            was = self.scale
            self.blocks = [(*old[:5], old[5] or was) for old in blocks[:-1]]
            self.fitted = None
            return
        blocks.append(block)
        if len(blocks) > MOST_BLOCKS:
            del blocks[: MOST_BLOCKS // 2 : 2]
        self.unfitted += 1
        last = self.fitted
        if mean_ratio > FIT_FROM_RATIO and (
            last is None
            or self.unfitted >= (3 if self.is_soft else 8)
            or mean_ratio > last[0] * 1.06
            or block[1] > last[1] * 1.1 + 0.01
        ):
            self.judge()

    def _is_step(self, block: Block) -> bool:
        """Whether the vibration has changed at a stroke, as when a chuck lets go."""
        if len(self.blocks) < FEWEST_BLOCKS or self.blocks[-4][5]:
            return False
        ratio, amplitude, *_ = self.blocks[-2]
        if abs(block[0] - ratio) > 0.1 * ratio:
            return False
        changes = [abs(self.blocks[at][1] - self.blocks[at - 2][1]) for at in range(-6, -1)]
        allowed = STEP_MM + STEP_SHARE * min(amplitude, block[1]) + 3 * max(changes)
        return abs(block[1] - amplitude) > allowed

    def judge(self) -> None:
        """Fit what has been gathered, and decide on the scale in force."""
        blocks = self.blocks
        if len(blocks) < FEWEST_BLOCKS or not self.unfitted or blocks[-1][5]:
            return
        if len(blocks) > BLOCKS_AFTER_STEP and not blocks[-BLOCKS_AFTER_STEP][5]:
            blocks = self.blocks = [block for block in blocks if not block[5]]
        self.fitted, self.unfitted = blocks[-1], 0
        fit = fit_whirl(blocks)
        has_whirl = fit.eccentricity_mm >= LEAST_ECCENTRICITY_MM
        if has_whirl and fit.uncertainty < USEFUL_UNCERTAINTY * fit.scale:
            self.estimate, self.uncertainty = fit.scale, fit.uncertainty
            self.eccentricity_mm = fit.eccentricity_mm
        reached = max(block[0] for block in blocks if not block[5]) / fit.scale
        needed = EVIDENCE_WHEN_CLOSE if reached > CLOSE_RATIO else EVIDENCE
        if has_whirl and reached > LEAST_RATIO and fit.evidence_against(low=SOFT) > needed:
            self.scale, self.cautious = fit.scale, fit.cautious
        elif self.is_soft and fit.evidence_against(high=SOFT) > EVIDENCE_WHEN_CLOSE:
            self.scale = self.cautious = 1.0
