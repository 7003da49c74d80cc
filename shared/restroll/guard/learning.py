"""Learns a roll's natural frequency from its vibration, as a scale of the configured one.

The response is graded. A suspicion lowers the limit, which costs a second or two if it is wrong.
Only a verdict changes the frequency in force and raises an alarm.
"""

from msgspec import Struct, field

from restroll.guard.blocks import SLOW_RATIO, Block, Gatherer, thin
from restroll.guard.envelope import interpolate
from restroll.guard.whirl_fit import Fit, fit_whirl

SOUND = 0.92
"""Chuck and moduli that are each a few percent off leave a sound roll above this scale."""
SOFT = 0.9  # a verdict needs the best estimate under this, and SOUND rejected
TOLERATED = 0.94  # under this the limit gives way, so a true ratio stays within 0.85 for 0.8

# In χ², by the highest ratio that the roll has had if the fit is right. Far from resonance
# there is no hurry, and the curve bends so little that any flaw of the sensor can mimic it.
VERDICT_RATIOS, VERDICT_EVIDENCE = (0.5, 0.62, 0.7, 0.77), (120.0, 40.0, 20.0, 12.0)
SUSPICION_RATIO, SUSPICION_EVIDENCE, SUSPICION_LASTS = 0.66, 4.0, 2.0
SUSPECTED_RATIO = 0.9  # a suspicion brakes no harder than if the roll had been this close
PROBE_FROM_RATIO, PROBE_STEP, MOST_PROBE = 0.78, 0.006, 0.05
ACQUITTAL_EVIDENCE = 7.0
LEAST_ECCENTRICITY_MM = 0.06
USEFUL_UNCERTAINTY = 0.1  # of the scale; a vaguer estimate is not shown

FEWEST_BLOCKS = 3
# The roll has to be seen running down: a few set points, sent to try the wiring, are no evidence.
LEAST_FALL_MM, LEAST_SPARSE_FALL_MM = 1.0, 5.0
FASTEST_GROWTH = 0.2  # of the ratio per second; no press does that, and no sensor follows it
STEP_SHARE, STEP_MM, STEP_DEVIATIONS = 0.15, 0.02, 5.0  # a change that is no mere growth
BLOCKS_AFTER_STEP = 20  # are enough without those from before


class Learner(Struct):
    scale: float = 1.0
    """In force: 1, unless the evidence has rejected that."""
    cautious: float = 1.0
    """For the limit; never above `scale`."""
    estimate: float | None = None
    uncertainty: float | None = None
    eccentricity_mm: float | None = None
    gatherer: Gatherer = field(default_factory=Gatherer)
    blocks: list[Block] = field(default_factory=list)
    probe: float = 0.0
    """The share by which a suspected scale is raised for the limit."""
    unfitted: int = 0
    due: tuple[int, float, float] = (0, 0.0, 0.0)
    """The next fit comes after so many blocks, at this ratio or at this squared amplitude."""

    @property
    def is_soft(self) -> bool:
        return self.scale < 1

    def add(self, ratio: float, amplitude: float, diameter: float, seconds: float) -> None:
        """Take a trusted sample: rotation over the configured frequency, and vibration in mm."""
        block = self.gatherer.add(ratio, amplitude, diameter, seconds)
        if block is None or abs(block.growth) > FASTEST_GROWTH:
            return
        if self._is_step(block):
            # This block and the one before may each hold some of both sides.
            self.blocks = [old._replace(scale=old.scale or self.scale) for old in self.blocks[:-1]]
            self.due = (0, 0.0, 0.0)
            return
        self.blocks.append(block)
        thin(self.blocks)
        self.unfitted += 1
        blocks, ratio, square = self.due
        if block.ratio > SLOW_RATIO and (
            self.unfitted >= blocks or block.ratio > ratio or block.square > square
        ):
            self.judge()

    def pause(self) -> None:
        """The next sample does not follow on from the last."""
        self.gatherer.recent = None

    def forget(self) -> None:
        """It may be another roll. The verdict stands until new evidence overturns it."""
        self.blocks, self.due = [], (0, 0.0, 0.0)
        self.pause()

    def rescale(self, factor: float) -> None:
        """The configured frequency has changed by `factor`; what was measured has not."""
        self.blocks = [
            block._replace(ratio=block.ratio / factor, scale=block.scale / factor)
            for block in self.blocks
        ]
        self.estimate = self.uncertainty = None
        self.due = (0, 0.0, 0.0)
        self.pause()
        if self.is_soft:
            self.scale = min(self.scale / factor, 1.0)
        if self.cautious < 1:
            self.cautious = min(self.cautious / factor, 1.0)

    def judge(self) -> None:
        """Fit what has been gathered, and decide on the scale in force."""
        blocks = self.blocks
        if len(blocks) < FEWEST_BLOCKS or not self.unfitted or blocks[-1].scale:
            return
        fall = blocks[0].diameter - blocks[-1].diameter
        if fall < (LEAST_FALL_MM if blocks[-1].samples >= 3 else LEAST_SPARSE_FALL_MM):
            return
        present = [block for block in blocks if not block.scale]
        if len(present) >= BLOCKS_AFTER_STEP:
            blocks = self.blocks = present
        fit = fit_whirl(blocks)
        highest = max(present).ratio
        if _has_whirl(fit) and fit.uncertainty < USEFUL_UNCERTAINTY * fit.scale:
            self.estimate, self.uncertainty = fit.scale, fit.uncertainty
            self.eccentricity_mm = fit.eccentricity_mm
        if len(present) >= FEWEST_BLOCKS:
            self._give_verdict(fit, highest)
        if not self.is_soft:
            self.cautious = self._suspected(fit, highest)
        self._plan(blocks[-1], fit)

    def _give_verdict(self, fit: Fit, highest: float) -> None:
        reached = highest / fit.scale
        needed = interpolate(VERDICT_RATIOS, VERDICT_EVIDENCE, reached)
        if self.is_soft:
            is_soft = fit.scale < SOUND and fit.evidence_below(SOUND) > ACQUITTAL_EVIDENCE
        else:
            is_soft = fit.scale < SOFT and fit.evidence_below(SOUND) > needed
        if is_soft and _has_whirl(fit) and reached > VERDICT_RATIOS[0]:
            self.scale = fit.scale
            self.cautious = fit.scale - min(fit.uncertainty, 0.1 * fit.scale)
        elif self.is_soft and fit.evidence_above(SOFT) > ACQUITTAL_EVIDENCE:
            self.scale = 1.0

    def _suspected(self, fit: Fit, highest: float) -> float:
        """The scale for the limit while there is no verdict."""
        needed = SUSPICION_LASTS if self.cautious < 1 else SUSPICION_EVIDENCE
        if (
            not _has_whirl(fit)
            or highest < SUSPICION_RATIO * fit.scale
            or fit.evidence_below(TOLERATED) < needed
        ):
            self.probe = 0.0
            return 1.0
        # A ratio that is held still teaches little, so a lasting suspicion lets it creep up.
        if highest > PROBE_FROM_RATIO * fit.scale:
            self.probe = min(self.probe + PROBE_STEP, MOST_PROBE)
        # From no loss at TOLERATED to the full loss at a scale that is clearly soft.
        scale = interpolate((0.0, 0.8, TOLERATED), (0.0, 0.8, 1.0), fit.scale) * (1 + self.probe)
        return min(max(scale, highest / SUSPECTED_RATIO), 1.0)

    def _plan(self, last: Block, fit: Fit) -> None:
        """A fit costs as much as fifty samples, so the next waits until it could matter."""
        self.unfitted = 0
        is_known = fit.uncertainty < 0.02 * fit.scale
        ratio = max(last.ratio * (1.08 if is_known else 1.03), SUSPICION_RATIO * fit.lowest)
        amplitude = last.amplitude * 1.25 + 0.02
        is_open = self.cautious < 1 and not (self.is_soft and is_known)
        self.due = (2 if is_open else 20, ratio, amplitude**2)

    def _is_step(self, block: Block) -> bool:
        """Whether the vibration has changed at a stroke, as when a chuck lets go."""
        blocks = self.blocks
        if len(blocks) < 7 or blocks[-4].scale:
            return False
        before = blocks[-2]
        now, then = block.amplitude, before.amplitude
        allowed = STEP_MM + STEP_SHARE * min(now, then)
        allowed += STEP_DEVIATIONS * (block.variance + before.variance) ** 0.5
        if abs(now - then) < allowed or abs(block.ratio - before.ratio) > 0.05 * before.ratio:
            return False
        growth = max(abs(blocks[at].amplitude - blocks[at - 2].amplitude) for at in range(-5, -1))
        return abs(now - then) > allowed + 3 * growth


def _has_whirl(fit: Fit) -> bool:
    return fit.eccentricity_mm >= LEAST_ECCENTRICITY_MM
