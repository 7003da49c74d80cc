"""Learns a roll's natural frequency from its vibration, as a scale of the configured one.

The response is graded. A suspicion lowers the limit, which costs a second or two if it is wrong.
Only a verdict changes the frequency in force and raises an alarm.
"""

from msgspec import Struct, field

from restroll.guard.blocks import SLOW_RATIO, Block, Gatherer, ends_in_step, thin
from restroll.guard.envelope import interpolate
from restroll.guard.whirl_fit import SOUND, Fit, fit_whirl

SOFT = 0.9  # a verdict needs the best estimate under this, and SOUND rejected
TOLERATED = 0.94  # under this the limit gives way, so a true ratio stays within 0.85 for 0.8

# In χ², by the highest ratio that the roll has had if the fit is right. Far from resonance
# there is no hurry, and the curve bends so little that any flaw of the sensor can mimic it.
VERDICT_RATIOS, VERDICT_EVIDENCE = (0.5, 0.62, 0.7, 0.77), (120.0, 40.0, 20.0, 12.0)
SETTLED_BLOCKS = 12  # with fewer, a verdict needs that much more
MOST_CAUTION = 0.025  # of a soft roll's scale, that the limit gives up for its uncertainty
SUSPICION_RATIO, SUSPICION_EVIDENCE, SUSPICION_LASTS = 0.66, 3.0, 1.5
SUSPECTED_RATIO = 0.9  # a suspicion brakes no harder than if the roll had been this close
PROBE_FROM_RATIO, PROBE_STEP, MOST_PROBE = 0.78, 0.006, 0.05
LASTING_EVIDENCE, ACQUITTAL_EVIDENCE = 8.0, 7.0
# A vaguer estimate is not shown. The uncertainty is a share of the scale.
USEFUL_UNCERTAINTY, USEFUL_ECCENTRICITY_MM = 0.1, 0.04

FEWEST_BLOCKS = 3
# The roll has to be seen running down: a few set points, sent to try the wiring, are no evidence.
LEAST_FALL_MM, LEAST_SPARSE_FALL_MM = 1.0, 5.0
FASTEST_GROWTH = 0.2  # of the ratio per second; no press does that, and no sensor follows it
ENOUGH_BLOCKS = 20  # to do without those from before a change
BAD_FIT = 5.0  # times the expected misfit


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
        self.blocks.append(block)
        if ends_in_step(self.blocks):
            # The two blocks before this one may each hold some of both sides.
            earlier = [old._replace(scale=old.scale or self.scale) for old in self.blocks[:-3]]
            self.blocks, self.due = [*earlier, block], (0, 0.0, 0.0)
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
        if len(present) >= ENOUGH_BLOCKS:
            blocks = self.blocks = present
        fit = fit_whirl(blocks)
        highest = max(present).ratio
        if fit.eccentricity_mm >= USEFUL_ECCENTRICITY_MM and fit.uncertainty < USEFUL_UNCERTAINTY * fit.scale:
            self.estimate, self.uncertainty = fit.scale, fit.uncertainty
            self.eccentricity_mm = fit.eccentricity_mm
        self._give_verdict(fit, highest, len(present))
        if not self.is_soft:
            self.cautious = self._suspected(fit, highest)
        self._plan(blocks[-1], fit)
        if fit.doubt > BAD_FIT:  # something has changed on the way: go by the recent past
            del blocks[: max(len(blocks) - ENOUGH_BLOCKS, 0) // 3]

    def _give_verdict(self, fit: Fit, highest: float, blocks: int) -> None:
        reached, evidence = highest / fit.scale, fit.evidence_below(SOUND)
        needed = interpolate(VERDICT_RATIOS, VERDICT_EVIDENCE, reached)
        if self.probe >= MOST_PROBE:  # the press has been held back for long: say why
            needed = min(needed, LASTING_EVIDENCE)
        needed *= max(SETTLED_BLOCKS / blocks, 1)
        is_soft = reached > VERDICT_RATIOS[0] and fit.scale < SOFT and evidence > needed
        stays_soft = self.is_soft and fit.scale < SOUND and evidence > SUSPICION_EVIDENCE
        if fit.has_changed and (is_soft or stays_soft):
            self.scale = fit.scale
            self.cautious = fit.scale - min(fit.uncertainty / 2, MOST_CAUTION * fit.scale)
        elif self.is_soft and fit.evidence_above(SOFT) > ACQUITTAL_EVIDENCE:
            self.scale = 1.0
        elif self.is_soft and fit.lowest > self.scale:
            # A verdict that was too harsh keeps the roll too slow to disprove it outright.
            self.scale = self.cautious = min(fit.lowest, SOUND)

    def _suspected(self, fit: Fit, highest: float) -> float:
        """The scale for the limit while there is no verdict."""
        needed = SUSPICION_LASTS if self.cautious < 1 else SUSPICION_EVIDENCE
        is_close = highest > SUSPICION_RATIO * fit.scale
        if not (fit.has_changed and is_close and fit.evidence_below(TOLERATED) > needed):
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
