"""Learns a roll's natural frequency from its vibration, as a scale of the configured one.

The response is graded. A suspicion lowers the limit, which costs a second or two if it is wrong.
Only a verdict changes the frequency in force and raises an alarm.
"""

from msgspec import Struct, field
from msgspec.structs import replace

from restroll.guard.blocks import SLOW_RATIO, Block, Gatherer, thin
from restroll.guard.envelope import interpolate
from restroll.guard.shapes import MINOR_PEAK_MM, ends_in_step, is_calm_again, is_jolt, minor_peak
from restroll.guard.whirl_fit import SOUND, Fit, fit_whirl

SOFT = 0.9  # a verdict needs the best estimate under this, and SOUND rejected
TOLERATED = 0.94  # under this the limit gives way, so a true ratio stays within 0.85 for 0.8

# In χ², by the highest ratio that the roll has had if the fit is right. Far from resonance
# there is no hurry, and the curve bends so little that any flaw of the sensor can mimic it.
VERDICT_RATIOS, VERDICT_EVIDENCE = (0.5, 0.62, 0.7, 0.77, 0.84), (120.0, 40.0, 20.0, 12.0, 9.0)
SETTLED_BLOCKS = 12  # with fewer, a verdict needs that much more
MOST_CAUTION = 0.05  # of a soft roll's scale, that the limit gives up for its uncertainty
SUSPICION_RATIO, SUSPICION_EVIDENCE, SUSPICION_LASTS = 0.66, 3.0, 1.5
SUSPICION_RATIOS, SUSPICION_NEEDS = (0.72, 0.8), (SUSPICION_EVIDENCE, 0.8)
# On a small core the ratio can grow faster than the press brakes, so a hint has to do.
HURRIED_GROWTH, HURRIED_RATIO, HURRIED_EVIDENCE = 0.025, 0.58, 1.0
SUSPECTED_RATIO = 0.9  # a suspicion brakes no harder than if the roll had been this close
PROBE_FROM_RATIO, PROBE_STEP, MOST_PROBE = 0.78, 0.006, 0.05
LASTING_EVIDENCE, ACQUITTAL_EVIDENCE = 8.0, 7.0
# A vaguer estimate is not shown. The uncertainty is a share of the scale.
USEFUL_UNCERTAINTY, USEFUL_ECCENTRICITY_MM = 0.1, 0.04

FAR_RATIO = 0.33  # under it even an unexpanded chuck is far from resonance
FEWEST_BLOCKS = 3
# The roll has to be seen running down: a few set points, sent to try the wiring, are no evidence.
LEAST_FALL_MM, LEAST_SPARSE_FALL_MM = 1.0, 5.0
FASTEST_GROWTH = 0.1  # of the ratio per second; no press does that, and no sensor follows it
ENOUGH_BLOCKS = 20  # to do without the older ones
BAD_FIT = 25.0  # times the expected misfit
STEP_EVIDENCE = 12.0  # that a sudden change has to fit better by
RELEASE, QUICK_RELEASE = 0.006, 0.025  # for each block, while a suspicion lasts and after it
# A slightly oval core resonates twice per turn, at half the speed, but only a little.
MINOR_HINT, MINOR_EVIDENCE, MINOR_FLANK = 2.0, 9.0, 0.8
JOLT_BLOCKS = 12  # vibration that stays up for longer is taken for the roll's own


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
    doubt: float = 1.0
    """The blocks' scatter around the last fit, over their variance."""
    has_step: bool = False
    """Whether the last fit bore out a sudden change."""
    falling_from: float = 0.0
    """The last amplitude, for as long as it falls after a minor peak."""
    unfitted: int = 0
    due: tuple[int, float, float] = (0, 0.0, 0.0)
    """The next fit comes after so many blocks, at this ratio or at this squared amplitude."""
    before_jolt: "Learner | None" = None
    """To go back to, if a leap in vibration proves to be a knock or a flaw in the paper."""
    jolted_blocks: int = 0

    @property
    def is_soft(self) -> bool:
        return self.scale < 1

    def add(self, ratio: float, amplitude: float, diameter: float, seconds: float) -> None:
        """Take a trusted sample: rotation over the configured frequency, and vibration in mm."""
        block = self.gatherer.add(ratio, amplitude, diameter, seconds)
        if block is None or abs(block.growth) > FASTEST_GROWTH:
            return
        self._watch_for_jolt(block)
        if self.falling_from:  # the far flank of a minor peak
            is_falling = block.amplitude < self.falling_from
            self.falling_from = block.amplitude if is_falling else 0.0
            if is_falling:
                return
        self.blocks.append(block)
        if peak := minor_peak(self.blocks, self.doubt):
            self._pass_minor(peak, block)
            return
        if ends_in_step(self.blocks, self.doubt):
            # The two blocks before this one may each hold some of both sides.
            earlier = [
                old._replace(scale=(self.has_step and old.scale) or self.scale)
                for old in self.blocks[:-3]
            ]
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
        self.blocks, self.due, self.before_jolt = [], (0, 0.0, 0.0), None
        self.pause()

    def rescale(self, factor: float) -> None:
        """The configured frequency has changed by `factor`; what was measured has not."""
        self.blocks = [
            block._replace(ratio=block.ratio / factor, scale=block.scale / factor)
            for block in self.blocks
        ]
        self.estimate = self.uncertainty = self.before_jolt = None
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
        fit = self._fit()
        if fit.minor > MINOR_EVIDENCE and blocks[-1].amplitude < MINOR_PEAK_MM:
            self.unfitted, self.due, self.scale, self.cautious = 0, (1, 0.0, 0.0), 1.0, 1.0
            return
        present = [block for block in blocks if not (self.has_step and block.scale)]
        highest = max(present).ratio
        is_useful = fit.uncertainty < USEFUL_UNCERTAINTY * fit.scale
        if is_useful and fit.has_changed and fit.eccentricity_mm >= USEFUL_ECCENTRICITY_MM:
            self.estimate, self.uncertainty = fit.scale, fit.uncertainty
            self.eccentricity_mm = fit.eccentricity_mm
        self._give_verdict(fit, highest, len(present))
        if not self.is_soft:
            self._suspect(fit, highest)
        self._plan(blocks[-1], fit)
        self.doubt = fit.doubt
        if fit.doubt > BAD_FIT:  # something has changed on the way: go by the recent past
            del blocks[: max(len(blocks) - ENOUGH_BLOCKS, 0) // 3]

    def _watch_for_jolt(self, block: Block) -> None:
        before = self.before_jolt
        if before is None:
            # The last block may hold the jolt's beginning.
            if len(self.blocks) > FEWEST_BLOCKS and is_jolt(self.blocks[-2], block):
                self.before_jolt, self.jolted_blocks = replace(self, blocks=self.blocks[:-1]), 0
        elif is_calm_again(before.blocks[-1], block):
            before.gatherer = self.gatherer
            for name in self.__struct_fields__:
                setattr(self, name, getattr(before, name))
        else:
            self.jolted_blocks += 1
            self.before_jolt = before if self.jolted_blocks < JOLT_BLOCKS else None

    def _fit(self) -> Fit:
        """With a sudden change among the blocks, or without it: it may have been noise."""
        fit, self.has_step = fit_whirl(self.blocks, self.doubt), False
        if self.blocks[0].scale:
            stepped = fit_whirl(self.blocks, self.doubt, has_step=True)
            if (fit.least - stepped.least) * self.doubt > STEP_EVIDENCE * stepped.doubt:
                fit, self.has_step = stepped, True
        return fit

    def _pass_minor(self, peak: Block, last: Block) -> None:
        """The peak and its flanks say nothing of the main resonance."""
        self.blocks = [block for block in self.blocks if block.ratio < MINOR_FLANK * peak.ratio]
        self.falling_from, self.doubt, self.probe = last.amplitude, 1.0, 0.0
        self.estimate = self.uncertainty = self.eccentricity_mm = None
        self.unfitted, self.due = 0, (0, 0.0, 0.0)
        if peak.ratio > SUSPECTED_RATIO * self.cautious:  # it was the peak that was suspected
            self.scale = self.cautious = 1.0

    def _give_verdict(self, fit: Fit, highest: float, blocks: int) -> None:
        reached, evidence = highest / fit.scale, fit.evidence_below(SOUND)
        needed = interpolate(VERDICT_RATIOS, VERDICT_EVIDENCE, reached)
        is_overdue = self.probe >= MOST_PROBE  # the press has been held back for long: say why
        if is_overdue:
            needed = min(needed, LASTING_EVIDENCE)
        needed *= max(SETTLED_BLOCKS / blocks, 1)
        is_soft = reached > VERDICT_RATIOS[0] and fit.scale < SOFT and evidence > needed
        is_soft = is_soft and (is_overdue or fit.minor < MINOR_HINT)
        stays_soft = self.is_soft and fit.scale < SOUND and evidence > SUSPICION_EVIDENCE
        if fit.has_changed and (is_soft or stays_soft):
            self._hold_soft(fit)
        elif self.is_soft and fit.evidence_above(SOFT) > ACQUITTAL_EVIDENCE:
            self.scale = 1.0
        elif self.is_soft and fit.lowest > self.scale:
            # A verdict that was too harsh keeps the roll too slow to disprove it outright.
            released = self.scale * (1 + RELEASE * self.unfitted)
            self.scale = self.cautious = min(fit.lowest, released, SOUND)

    def _hold_soft(self, fit: Fit) -> None:
        scale = fit.scale
        if self.is_soft:  # upwards only step by step, so that the vibration can object
            scale = min(scale, max(self.scale * (1 + RELEASE * self.unfitted), fit.lowest))
        self.scale = scale
        self.cautious = scale - min(fit.uncertainty, MOST_CAUTION * scale)

    def _suspect(self, fit: Fit, highest: float) -> None:
        """Set the scale for the limit while there is no verdict."""
        before = self.cautious
        needed = interpolate(SUSPICION_RATIOS, SUSPICION_NEEDS, highest / fit.scale)
        needed = min(needed, SUSPICION_LASTS) if before < 1 else needed
        is_close = highest > SUSPICION_RATIO * fit.scale
        if self.blocks[-1].growth > HURRIED_GROWTH:
            needed, is_close = HURRIED_EVIDENCE, highest > HURRIED_RATIO * fit.scale
        if fit.has_changed and is_close and fit.evidence_below(TOLERATED) > needed:
            # A ratio that is held still teaches little, so a lasting suspicion lets it creep up.
            if highest > PROBE_FROM_RATIO * fit.scale:
                self.probe = min(self.probe + PROBE_STEP, MOST_PROBE)
            # From no loss at TOLERATED to the full loss at a scale that is clearly soft.
            scale = interpolate((0.0, 0.8, TOLERATED), (0.0, 0.8, 1.0), fit.scale)
            scale, release = max(scale * (1 + self.probe), highest / SUSPECTED_RATIO), RELEASE
        else:
            self.probe, scale, release = 0.0, 1.0, QUICK_RELEASE
        if self.blocks[-1].ratio > SUSPICION_RATIO * before:  # else it holds nothing back
            scale = min(scale, before * (1 + release * self.unfitted))
        self.cautious = min(scale, 1.0)

    def _plan(self, last: Block, fit: Fit) -> None:
        """A fit costs as much as fifty samples, so the next waits until it could matter."""
        self.unfitted = 0
        is_known = fit.uncertainty < 0.02 * fit.scale
        is_far = last.ratio < FAR_RATIO
        growth = 1.08 if is_known or is_far else 1.03
        ratio = max(last.ratio * growth, SUSPICION_RATIO * fit.lowest)
        amplitude = last.amplitude * 1.25 + 0.02
        is_open = self.cautious < 1 and not (self.is_soft and is_known)
        is_close = fit.scale < TOLERATED and last.ratio > SUSPICION_RATIO * fit.scale
        is_urgent = fit.doubt > 2 * self.doubt or (
            is_close and fit.has_changed and not self.is_soft
        )
        self.due = (1 if is_urgent else 2 if is_open else 40, ratio, amplitude**2)
