"""The free ring-down within a recording: after the tap and any clipping, before what follows."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from restroll.mechanics.checks import require

Samples = NDArray[np.float64]

FEWEST_SAMPLES = 32
_LOOK_BACK = 8
"""Blocks of the envelope that a new tap, or a sudden stop, is held against."""
_ALWAYS_KEPT_S = 3.0
"""A weak first mode rings on long after a strong higher one has faded."""
_LONGEST_KEPT_S = 20.0
_MOST_KEPT = 2**20
"""Samples. It bounds the time and memory that a very fast recording takes."""
_LONGEST_BRIDGE = 6.5
"""In sampling steps."""


@dataclass(frozen=True)
class Ringing:
    """Where the ring-down lies, as a range of sample numbers."""

    start: int
    stop: int
    taps: int
    clipped: bool


def evenly_sampled(times: Samples, values: Samples) -> tuple[Samples, float, int]:
    """The values at a steady rate, that rate in Hz, and the number of gaps in the record.

    A few missing samples are filled in. Bridging a longer gap would make up modes, so only the
    liveliest stretch between such gaps is kept.

    >>> times = np.delete(np.arange(100) / 50, [10, 20])
    >>> values, rate, gaps = evenly_sampled(times, np.sin(times))
    >>> len(values), round(rate), gaps
    (100, 50, 0)
    """
    _require_length(len(times))
    steps = np.diff(times)
    back = np.flatnonzero(steps < 0)
    require(not back.size, f"time runs backwards at sample {back[0] + 2 if back.size else 0}")
    require(0 < times[-1] - times[0] < np.inf, "time stands still; give sample_rate_hz instead")
    count = np.arange(len(times))
    step, origin = np.polyfit(count, times - times[0], 1)
    astray = np.abs(times - times[0] - origin - step * count).max()
    # Stamps that are coarser than the sampling repeat; the sampling behind them is still even.
    resolution = np.median(steps[steps > 0]) if np.mean(steps == 0) > 0.01 else 0
    if astray <= max(0.05 * step, 0.6 * resolution):
        return values, float(1 / step), 0
    require(not resolution, "time stamps repeat and are uneven; give sample_rate_hz instead")
    from scipy.interpolate import CubicSpline

    distinct = np.concatenate(([True], steps > 0))
    times, values = times[distinct] - times[0], values[distinct]
    step = np.median(np.diff(times))
    gaps = np.flatnonzero(np.diff(times) > _LONGEST_BRIDGE * step) + 1
    edges = np.array([0, *gaps, len(times)])
    energies = np.add.reduceat((values - np.median(values)) ** 2, edges[:-1])
    best = int(np.argmax(energies * (np.diff(edges) >= FEWEST_SAMPLES)))
    times, values = (each[edges[best] : edges[best + 1]] for each in (times, values))
    require(len(times) >= FEWEST_SAMPLES, "the record has too many gaps in its time")
    grid = times[0] + np.arange(round((times[-1] - times[0]) / step) + 1) * step
    return CubicSpline(times, values)(grid), float(1 / step), len(gaps)


def find_ringing(values: Samples, rate: float) -> Ringing:
    """The ring-down of the strongest tap in evenly sampled values; the rate is in Hz.

    >>> t = np.arange(2000) / 1000
    >>> find_ringing(np.append(np.zeros(500), np.exp(-2 * t) * np.cos(190 * t)), 1000)
    Ringing(start=501, stop=2500, taps=1, clipped=False)
    """
    _require_length(len(values))
    require(bool(np.ptp(values) > 0), "the record is flat; there is no vibration in it")
    block = _block_length(values)
    envelope = np.ptp(values[: len(values) // block * block].reshape(-1, block), axis=1)
    lift = (envelope - np.quantile(envelope, 0.1)).clip(0)
    # A click in the recording fills one block; a ring fills the next one too.
    held = np.minimum(lift, np.append(lift[1:], 0))
    onsets = _onsets(envelope, lift > 0.15 * held.max())
    parts = list(pairwise(sorted({0, *onsets, len(envelope)})))
    first, last = max(parts, key=lambda part: np.sum(held[part[0] : part[1]] ** 2))
    peak = lift[first:last].max()
    first += int(np.argmax(lift[first:last] >= 0.6 * peak))
    last = first + _before_sudden_stop(envelope[first:last])
    stop = len(values) if last == len(envelope) else last * block

    start = first * block
    blow = values[start : min(start + 2 * block, stop)]
    swing = np.abs(blow - np.median(blow))
    start += int(np.argmax(swing >= 0.9 * swing.max()))
    clipped = _clipped_length(values[start:stop])
    start += max(clipped, 1)
    require(
        stop - start >= (max(FEWEST_SAMPLES, 4 * block) if clipped else FEWEST_SAMPLES),
        "the record does not decay: it is at full swing, or clipped, to its end",
    )
    audible = int(np.flatnonzero(lift[first:last] >= 0.05 * peak)[-1]) + 1
    seconds = min(max(4 * audible * block / rate, _ALWAYS_KEPT_S), _LONGEST_KEPT_S)
    kept = min(max(round(seconds * rate), 8 * FEWEST_SAMPLES), stop - start, _MOST_KEPT)
    if kept > 50_000:  # a long transform is quick only if its length has small factors
        kept -= kept % 2 ** (kept.bit_length() - 6)
    taps = len(onsets) + bool(not onsets or lift[: onsets[0]].max() > 0.2 * lift.max())
    return Ringing(start, start + kept, taps, clipped > 0)


def _require_length(count: int) -> None:
    require(count >= FEWEST_SAMPLES, f"{count} samples are too few; it takes {FEWEST_SAMPLES}")


def _block_length(values: Samples) -> int:
    """Two periods of the loudest tone: enough for each block to hold its crest and trough."""
    level = values - np.linspace(values[:8].mean(), values[-8:].mean(), len(values))
    size = 1 << (len(values) - 1).bit_length()
    cycles = 8 + int(np.argmax(np.abs(np.fft.rfft(level - level.mean(), size))[8:]))
    return max(8, min(round(2 * size / cycles), len(values) // 32))


def _onsets(envelope: Samples, loud: NDArray[np.bool_]) -> list[int]:
    """The blocks at which the swing leaps. Beats and noise rise more gently."""
    padded = np.concatenate((np.full(_LOOK_BACK + 1, envelope[0]), envelope))
    before = sliding_window_view(padded, _LOOK_BACK).max(axis=1)[: len(envelope)]
    leaps = np.flatnonzero((envelope > 2 * before) & loud)
    # The block before a leap may already hold the tap's first samples.
    return [max(int(at) - 1, 1) for at in leaps[np.diff(leaps, prepend=-9) > 2]]


def _before_sudden_stop(envelope: Samples) -> int:
    """How many blocks pass before a level swing is cut off, as by a hand or by padding."""
    if len(envelope) < _LOOK_BACK + 2:
        return len(envelope)
    windows = sliding_window_view(envelope, _LOOK_BACK + 2)
    least, most = windows[:, :-2].min(axis=1), windows[:, :-2].max(axis=1)
    ever_after = np.maximum.accumulate(envelope[::-1])[::-1][_LOOK_BACK + 1 :]
    stops = np.flatnonzero((most < 1.5 * least) & (ever_after < least / 4))
    return int(stops[0]) + _LOOK_BACK if stops.size else len(envelope)


def _clipped_length(values: Samples) -> int:
    """The samples up to the last one on a rail: an extreme that several crests hit exactly."""
    length = 0
    for rail in (values.min(), values.max()):
        hits = np.flatnonzero(values == rail)
        if np.count_nonzero(np.diff(hits) > 1) >= 2:
            length = max(length, int(hits[-1]) + 1)
    return length
