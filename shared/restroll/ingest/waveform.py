"""Overall, once-per-turn and twice-per-turn displacement from a block of raw waveform."""

import math

import numpy as np
from numpy.typing import NDArray

from restroll.errors import InputError
from restroll.ingest.vibration import SLOWEST_HZ, Amplitudes, Block

Array = NDArray[np.float64]

LEAST_TURNS = 1.5  # with fewer, a drift cannot be told from the once-per-turn wave
TURNS_PER_FIT = 4  # short, so that an rpm that is 1 % off costs about 1 % of an amplitude
POINTS_PER_WAVE = 2.5
LOWEST_ORDER = 0.35  # of the rotation; integration would blow up a sensor's drift below it


def analyse(block: Block, factor: float, order: int, rotation_hz: float) -> Amplitudes | None:
    """`factor` turns the points into mm, mm/s or mm/s², whichever `order` says they are.

    The overall amplitude is half of the displacement's peak-to-peak.
    """
    with np.errstate(all="ignore"):  # what overflows comes out as not finite, and so unknown
        points = np.asarray(block.points, dtype=np.float64) * factor
        per_turn = block.rate_hz / rotation_hz if rotation_hz else math.inf
        if per_turn < POINTS_PER_WAVE:
            raise InputError(
                f"a waveform at {block.rate_hz:g} Hz is too coarse for {rotation_hz * 60:.0f} rpm"
            )
        if len(points) < LEAST_TURNS * per_turn:
            if rotation_hz < SLOWEST_HZ[-1]:
                return None if order else Amplitudes(float(np.ptp(points)) / 2)
            raise InputError(
                f"a waveform of {len(points) / per_turn:.2f} turns is too short; "
                f"it needs {LEAST_TURNS:g}"
            )
        harmonics = np.array([1, 2] if per_turn >= 2 * POINTS_PER_WAVE else [1])
        gains = (math.tau * rotation_hz * harmonics) ** -float(order)
        once, *twice = map(float, _harmonic_amplitudes(points, per_turn, harmonics) * gains)
        if order:
            points = _displacement(points, per_turn, harmonics, order, rotation_hz)
        # Few points a turn may all miss the crest.
        return Amplitudes(max(float(np.ptp(points)) / 2, once), once, twice[0] if twice else None)


def _waves(length: int, per_turn: float, harmonics: NDArray[np.int_]) -> Array:
    """Columns: the harmonics' cosines, their sines, an offset and a drift."""
    phases = np.outer(np.arange(length) * (math.tau / per_turn), harmonics)
    drift = np.linspace(-1, 1, length)
    return np.column_stack([np.cos(phases), np.sin(phases), np.ones(length), drift])


def _fit(waves: Array, points: Array) -> Array:
    return np.asarray(np.linalg.solve(waves.T @ waves, waves.T @ points), dtype=np.float64)


def _harmonic_amplitudes(points: Array, per_turn: float, harmonics: NDArray[np.int_]) -> Array:
    pieces = max(int(len(points) / per_turn / TURNS_PER_FIT), 1)
    length, count = len(points) // pieces, len(harmonics)
    columns = points[-pieces * length :].reshape(pieces, length).T
    weights = _fit(_waves(length, per_turn, harmonics), columns)
    squares = weights[:count] ** 2 + weights[count : 2 * count] ** 2
    return np.asarray(np.sqrt(squares.mean(axis=1)))


def _displacement(
    points: Array, per_turn: float, harmonics: NDArray[np.int_], order: int, rotation_hz: float
) -> Array:
    """The harmonics are integrated exactly, and what is left by its spectrum."""
    length, count = len(points), len(harmonics)
    waves = _waves(length, per_turn, harmonics)
    weights = _fit(waves, points)
    angular = math.tau * rotation_hz
    phasors = (weights[:count] - 1j * weights[count:-2]) / (1j * angular * harmonics) ** order
    regular = waves[:, :-2] @ np.concatenate([phasors.real, -phasors.imag])

    # Tapered, because the jump from a block's end to its start would integrate to a slow swing.
    taper = np.hanning(length)
    spectrum = np.fft.rfft((points - waves @ weights) * taper)
    orders = np.fft.rfftfreq(length, 1 / per_turn)
    kept = orders >= LOWEST_ORDER
    spectrum[~kept] = 0
    spectrum[kept] /= (1j * angular * orders[kept]) ** order
    rest = np.fft.irfft(spectrum, length)
    # The taper is undone over the middle, where it is large enough to divide by.
    middle = taper >= 0.5
    whole = np.concatenate([regular[middle] + rest[middle] / taper[middle], regular + rest])
    return np.asarray(whole, dtype=np.float64)
