"""What the last few blocks show that no single resonance curve can explain. Lengths are in mm."""

import math

from restroll.guard.blocks import Block

STEP_MM, STEP_SHARE, DEVIATIONS = 0.01, 0.1, 4.5  # together, a change that is no mere growth
LEAP = 2.0  # a step this large needs no second block to confirm it
MINOR_PEAK_MM = 1.5  # the least unbalance at the most damping peaks at about 3 mm
MINOR_RATIO = 0.58  # half of the highest frequency that a roll can well have
PEAK_FALL = 0.85
JOLT, JOLT_MM, JOLT_RATIO_CHANGE = 2.5, 0.3, 0.025  # no resonance curve is that steep under CALM_MM
CALM_MM, CALM_AGAIN, CALM_RATIO = 1.0, 1.2, 0.9


def ends_in_step(blocks: list[Block], doubt: float) -> bool:
    """Whether the vibration has just changed at a stroke, as when a chuck lets go."""
    if len(blocks) < 10 or blocks[-10].scale:
        return False
    last, before = blocks[-1], blocks[-4]
    noise = DEVIATIONS * math.sqrt(doubt * (last.variance / 2 + before.variance / 3))
    if abs(last.amplitude - before.amplitude) < noise or abs(last.ratio / before.ratio - 1) > 0.07:
        return False
    amplitudes = [block.amplitude for block in blocks[-10:]]
    earlier, then, now = sum(amplitudes[:3]) / 3, sum(amplitudes[4:7]) / 3, sum(amplitudes[8:]) / 2
    allowed = STEP_MM + STEP_SHARE * min(now, then) + noise + 3 * abs(then - earlier)
    if last.amplitude > LEAP * then + allowed:
        return True
    is_steady = abs(before.ratio**2 / (last.ratio * blocks[-8].ratio) - 1) < 0.02
    return is_steady and abs(now - then) > allowed and abs(amplitudes[8] - then) > allowed / 2


def minor_peak(blocks: list[Block], doubt: float) -> Block | None:
    """The top of a small resonance that the roll has just run through, if there is one."""
    last = blocks[-1]
    if len(blocks) < 12 or last.square > blocks[-2].square or last.square > blocks[-3].square:
        return None
    squares = [block.square for block in blocks[-12:]]
    peak = blocks[squares.index(max(squares)) - 12]
    if peak.ratio > MINOR_RATIO or last.ratio < 1.01 * peak.ratio:
        return None
    noise = DEVIATIONS * math.sqrt(min(doubt, 3) * (peak.variance + last.variance))
    lower = min(PEAK_FALL * peak.amplitude, peak.amplitude - noise)
    is_peak = max(blocks[-12].amplitude, last.amplitude) < lower
    return peak if is_peak and peak.amplitude < MINOR_PEAK_MM else None


def is_jolt(calm: Block, block: Block) -> bool:
    """Whether the vibration has leapt up although the ratio has stayed."""
    is_leap = block.amplitude > JOLT * calm.amplitude + JOLT_MM and calm.amplitude < CALM_MM
    return is_leap and abs(block.ratio / calm.ratio - 1) < JOLT_RATIO_CHANGE


def is_calm_again(calm: Block, block: Block) -> bool:
    """Whether it is back where it was, at much the same ratio. A chuck that let go is not."""
    noise = DEVIATIONS * math.sqrt(calm.variance)
    is_low = block.amplitude < CALM_AGAIN * calm.amplitude + noise
    return is_low and block.ratio > CALM_RATIO * calm.ratio
