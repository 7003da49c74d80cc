"""Condenses a roll's vibration readings into a few dozen blocks for the fit. Lengths are in mm."""

import math
from itertools import pairwise
from typing import NamedTuple

from msgspec import Struct

# The shape that a sensor's noise is expected to have. Its size is measured.
NOISE_MM, NOISE_SHARE = 0.02, 0.03
NOISE_SAMPLES = 60  # that the measurement looks back over
LEAST_NOISE = 0.6  # of the expected variance: a smoothed sensor looks better than it is
COARSEST_MM = 0.26  # a larger smallest change is no rounding
SPIKE = 4.0  # standard deviations from the neighbours
_SPIKE_BEND = 6 * SPIKE**2
# White noise has a roughness of 3, noise behind a filter 2, and a signal without noise 0.
WHITE, SMOOTHED = 3.0, (0.8, 2.45)
LAG_S = 1.5  # taken for a smoothed sensor

FIRST_BLOCK_S = 0.25  # a roll may be close to resonance from its first sample
BLOCK_S, SLOW_BLOCK_S = 0.95, 3.95
SLOW_RATIO = 0.22  # under it even a very soft roll is far from resonance
BLOCK_RATIO, BLOCK_SAMPLES = 0.04, 500  # also end a block
MOST_BLOCKS, MERGED_AT_ONCE, NEVER_MERGED = 50, 10, 10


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
    """Of ln ratio, per second, over the last `LAG_S`."""
    scale: float = 0.0
    """Above zero for a block from before a sudden change: the scale that held then."""

    @property
    def amplitude(self) -> float:
        return math.sqrt(self.square)


class Gatherer(Struct):
    """Fills one block after another."""

    noise: float = 1.0
    """The readings' variance over the expected one."""
    roughness: float = WHITE
    """Squared second differences over squared first ones."""
    resolution: float = math.inf
    """The smallest change seen so far."""
    measured: int = 2
    recent: tuple[float, float, float] | None = None
    """The last two amplitudes, and the last one's ratio."""
    samples: int = 0
    ratio_sum: float = 0.0
    square_sum: float = 0.0
    bend_sum: float = 0.0
    rise_sum: float = 0.0
    seconds: float = 0.0
    length_s: float = FIRST_BLOCK_S
    before: tuple[float, float, float] | None = None
    """The ratio, the length and the growth of the block before."""

    def add(self, ratio: float, amplitude: float, diameter: float, seconds: float) -> Block | None:
        """Take a sample. Each is counted once the next has shown that it was no spike."""
        if self.recent is None:
            self.recent, self.before = (amplitude, amplitude, ratio), None
            self._empty()
            return None
        first, middle, middle_ratio = self.recent
        self.seconds = seconds = self.seconds + seconds
        if amplitude == middle and ratio == middle_ratio:
            return None  # a gateway that polls faster than its sensors has nothing new to say
        self.recent = (middle, amplitude, ratio)
        expected = NOISE_MM + NOISE_SHARE * (first if first < amplitude else amplitude)
        rise = amplitude - middle
        if -self.resolution < rise < self.resolution and rise:
            self.resolution = abs(rise)
        rise /= expected
        bend = rise + (first - middle) / expected
        bend *= bend
        if bend > _SPIKE_BEND * self.noise:
            bend, middle = _SPIKE_BEND * self.noise, sorted((first, middle, amplitude))[1]
            self.rise_sum += bend / WHITE
        elif rise * rise < _SPIKE_BEND * self.noise:
            self.rise_sum += rise * rise
        self.bend_sum += bend
        self.samples = samples = self.samples + 1
        self.ratio_sum += middle_ratio
        self.square_sum += middle * middle
        if (
            seconds > (self.length_s if ratio > SLOW_RATIO else SLOW_BLOCK_S)
            or not 1.0 - BLOCK_RATIO < ratio * samples / self.ratio_sum < 1.0 + BLOCK_RATIO
            or samples >= BLOCK_SAMPLES
        ):
            return self._close(diameter)
        return None

    def _close(self, diameter: float) -> Block:
        samples, seconds = self.samples, self.seconds
        ratio, square = self.ratio_sum / samples, self.square_sum / samples
        ratio_before, seconds_before, growth = self.before or (ratio, seconds, 0.0)
        apart_s = (seconds + seconds_before) / 2 + 0.01
        growth += (math.log(ratio / ratio_before) - growth * apart_s) / (LAG_S + apart_s)
        self.before = (ratio, seconds, growth)
        if self.length_s < BLOCK_S:
            self.length_s = min(self.length_s * 1.15, BLOCK_S)

        self.measured = measured = self.measured + samples
        memory = measured if measured < NOISE_SAMPLES else NOISE_SAMPLES + samples
        self.noise += (self.bend_sum / 6 + (0.01 - self.noise) * samples) / memory
        if samples > 2 and self.rise_sum:
            found = self.bend_sum / self.rise_sum
            if found < 2 * WHITE:
                self.roughness += (found - self.roughness) * samples / (2 * memory + samples)
        noise = self.noise * (1 + 6 / memory)  # its first few readings say little
        expected = NOISE_MM + NOISE_SHARE * math.sqrt(square)
        variance = (noise if noise > LEAST_NOISE else LEAST_NOISE) * expected * expected / samples
        if self.resolution < COARSEST_MM:  # a rounding error does not average out
            variance += self.resolution**2 / 12
        if SMOOTHED[0] < self.roughness < SMOOTHED[1]:
            ratio *= math.exp(-growth * LAG_S)  # the reading tells of the ratio a moment ago
        self._empty()
        return Block(ratio, square, variance, samples, diameter, growth)

    def _empty(self) -> None:
        self.samples = 0
        self.ratio_sum = self.square_sum = self.bend_sum = self.rise_sum = self.seconds = 0.0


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
