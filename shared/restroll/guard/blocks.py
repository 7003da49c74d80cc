"""Condenses a roll's vibration readings into a few dozen blocks for the fit. Lengths are in mm."""

import math
from itertools import pairwise
from typing import NamedTuple

from msgspec import Struct

# The shape that a sensor's noise is expected to have. Its size is measured.
NOISE_MM, NOISE_SHARE = 0.02, 0.03
NOISE_SAMPLES = 60  # that the measurement looks back over
LEAST_NOISE = 0.6  # of the expected variance: a smoothed sensor looks better than it is
SPIKE = 4.0  # standard deviations from the neighbours

FIRST_BLOCK_S = 0.25  # a roll may be close to resonance from its first sample
BLOCK_S, SLOW_BLOCK_S = 0.95, 3.95
SLOW_RATIO = 0.22  # under it even a very soft roll is far from resonance
BLOCK_RATIO, BLOCK_SAMPLES = 0.04, 500  # also end a block
MOST_BLOCKS, MERGED_AT_ONCE, NEVER_MERGED = 50, 10, 10
STEP_MM, STEP_SHARE, STEP_DEVIATIONS = 0.01, 0.1, 4.5  # together, a change that is no mere growth


class Block(NamedTuple):
    ratio: float
    """Rotation over the configured frequency."""
    square: float
    """The mean squared amplitude. Unlike the mean, noise only adds a constant to it."""
    variance: float
    """Of the mean amplitude."""
    samples: int
    diameter: float
    growth: float
    """Of ln ratio, per second."""
    scale: float = 0.0
    """Above zero for a block from before a sudden change: the scale that held then."""

    @property
    def amplitude(self) -> float:
        return math.sqrt(self.square)


class Gatherer(Struct):
    """Fills one block after another."""

    noise: float = 1.0
    """The readings' variance over the expected one."""
    measured: int = 2
    recent: tuple[float, float, float] | None = None
    """The last two amplitudes, and the last one's ratio."""
    samples: int = 0
    ratio_sum: float = 0.0
    square_sum: float = 0.0
    seconds: float = 0.0
    length_s: float = FIRST_BLOCK_S
    before: tuple[float, float] | None = None
    """The ratio and the length of the block before."""

    def add(self, ratio: float, amplitude: float, diameter: float, seconds: float) -> Block | None:
        """Take a sample. Each is counted once the next has shown that it was no spike."""
        if self.recent is None:
            self.recent, self.before = (amplitude, amplitude, ratio), None
            self.samples, self.ratio_sum, self.square_sum, self.seconds = 0, 0.0, 0.0, 0.0
            return None
        first, middle, middle_ratio = self.recent
        if amplitude == middle and ratio == middle_ratio:
            self.seconds += seconds
            return None  # a gateway that polls faster than its sensors has nothing new to say
        self.recent = (middle, amplitude, ratio)
        expected = NOISE_MM + NOISE_SHARE * (first if first < amplitude else amplitude)
        bend = (first + amplitude - 2 * middle) / expected
        found, most = bend * bend / 6, SPIKE * SPIKE * self.noise
        if found > most:
            found, middle = most, sorted((first, middle, amplitude))[1]
        if self.measured < NOISE_SAMPLES:
            self.measured += 1
        self.noise += (found + 0.01 - self.noise) / self.measured
        self.samples += 1
        self.ratio_sum += middle_ratio
        self.square_sum += middle * middle
        self.seconds += seconds
        if (
            self.seconds > (self.length_s if ratio > SLOW_RATIO else SLOW_BLOCK_S)
            or abs(ratio * self.samples - self.ratio_sum) > BLOCK_RATIO * self.ratio_sum
            or self.samples >= BLOCK_SAMPLES
        ):
            return self._close(diameter)
        return None

    def _close(self, diameter: float) -> Block:
        samples, seconds = self.samples, self.seconds
        ratio, square = self.ratio_sum / samples, self.square_sum / samples
        ratio_before, seconds_before = self.before or (ratio, seconds)
        growth = math.log(ratio / ratio_before) / max((seconds + seconds_before) / 2, 0.3)
        expected = (NOISE_MM + NOISE_SHARE * math.sqrt(square)) ** 2
        noise = self.noise * (1 + 6 / self.measured)  # its first few readings say little
        variance = max(noise, LEAST_NOISE) * expected / samples
        self.before, self.length_s = (ratio, seconds), min(self.length_s * 1.15, BLOCK_S)
        self.samples, self.ratio_sum, self.square_sum, self.seconds = 0, 0.0, 0.0, 0.0
        return Block(ratio, square, variance, samples, diameter, growth)


def ends_in_step(blocks: list[Block]) -> bool:
    """Whether the vibration has just changed at a stroke, as when a chuck lets go."""
    if len(blocks) < 10 or blocks[-10].scale:
        return False
    last, before = blocks[-1], blocks[-4]
    noise = STEP_DEVIATIONS * math.sqrt(last.variance / 2 + before.variance / 3)
    if abs(last.amplitude - before.amplitude) < noise or abs(last.ratio / before.ratio - 1) > 0.06:
        return False
    amplitudes = [block.amplitude for block in blocks[-10:]]
    earlier, then, now = sum(amplitudes[:3]) / 3, sum(amplitudes[4:7]) / 3, sum(amplitudes[8:]) / 2
    allowed = STEP_MM + STEP_SHARE * min(now, then) + noise + 3 * abs(then - earlier)
    is_steady = abs(before.ratio**2 / (last.ratio * blocks[-8].ratio) - 1) < 0.02
    return is_steady and abs(now - then) > allowed and abs(amplitudes[8] - then) > allowed / 2


def thin(blocks: list[Block]) -> None:
    """Keep the list short by merging the neighbours that are most alike."""
    if len(blocks) <= MOST_BLOCKS:
        return
    distances = [
        (abs(a.ratio**2 - b.ratio**2) + 0.05 * abs(a.diameter / b.diameter - 1), at)
        for at, (a, b) in enumerate(pairwise(blocks[:-NEVER_MERGED]))
        if a.scale == b.scale
    ]
    chosen: set[int] = set()
    for _, at in sorted(distances):
        if len(chosen) < MERGED_AT_ONCE and at - 1 not in chosen and at + 1 not in chosen:
            chosen.add(at)
    for at in sorted(chosen, reverse=True):
        blocks[at : at + 2] = [_merged(blocks[at], blocks[at + 1])]
    del blocks[:-MOST_BLOCKS]


def _merged(a: Block, b: Block) -> Block:
    samples = a.samples + b.samples
    of_a, of_b = a.samples / samples, b.samples / samples
    return Block(
        of_a * a.ratio + of_b * b.ratio,
        of_a * a.square + of_b * b.square,
        of_a**2 * a.variance + of_b**2 * b.variance,
        samples,
        of_a * a.diameter + of_b * b.diameter,
        of_a * a.growth + of_b * b.growth,
        a.scale,
    )
