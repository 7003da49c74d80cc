"""Split a signal into damped tones, A · e^(−σt) · cos(ωt + φ), the strongest first.

A damped tone's discrete Fourier transform is known exactly, so each tone is fitted to the few
bins around its peak and then taken out of the spectrum, which bares the weaker ones.
Time is counted in record lengths: a frequency is in bins, and σ is the whole record's decay.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from restroll.mechanics.tap_record import FEWEST_SAMPLES, Samples

Spectrum = NDArray[np.complex128]
Bins = NDArray[np.int64]

_ABOVE_NOISE = 5.5
"""A peak over the median around it. Gaussian noise gets there in one bin of 2^(5.5²), 10⁹."""
_FEWEST_CYCLES = 4
_HIGHEST_DAMPING = 0.25
_WEAKEST = 1e-3
"""Amplitude as a share of the strongest tone's."""
_SEARCHES = 8


@dataclass(frozen=True)
class Tone:
    cycles: float
    decay: float
    phasor: complex = 0j
    decay_error: float = 0.0
    """One standard error."""

    @property
    def half_width(self) -> float:
        """Of its peak, in bins."""
        return abs(self.decay) / math.tau

    @property
    def mean_square(self) -> float:
        twice = 2 * self.decay
        return abs(self.phasor) ** 2 / 2 * (-math.expm1(-twice) / twice if twice else 1)

    def at(self, time: Samples) -> Samples:
        pole = complex(-self.decay, math.tau * self.cycles)
        return np.asarray(self.phasor * np.exp(pole * time)).real


def find_tones(values: Samples, highest_cycles: float) -> list[Tone]:
    """The tones that stand clear of the noise, by rising frequency.

    >>> t = np.arange(1000) / 1000
    >>> (tone,) = find_tones(3 * np.exp(-4 * t) * np.sin(math.tau * 60.5 * t), 500)
    >>> round(tone.cycles, 3), round(tone.decay, 3), round(abs(tone.phasor), 3)
    (60.5, 4.0, 3.0)
    """
    search = _Search(values, highest_cycles)
    # A rich ring could use up every search, so a second round looks only where it matters most.
    for below_the_lowest in (False, True):
        for _ in range(_SEARCHES):
            fading = [tone.cycles for tone in search.tones if tone.decay > 1]
            ceiling = min(fading) if below_the_lowest and fading else math.inf
            if (guess := search.next_peak(ceiling)) is None:
                break
            search.try_adding(guess)
    for tone in list(search.tones):
        if tone in search.tones:
            search.refit(search.neighbours(tone))
    return sorted(search.tones, key=lambda tone: tone.cycles)


class _Search:
    def __init__(self, values: Samples, highest_cycles: float) -> None:
        self.length = len(values)
        top = min(self.length // 2, max(math.ceil(highest_cycles), FEWEST_SAMPLES))
        self.bins = np.arange(top + 1)
        self.rest: Spectrum = np.fft.rfft(values)[: top + 1]
        self.tones: list[Tone] = []
        self.barren: list[tuple[float, float]] = []

    def next_peak(self, ceiling: float) -> Tone | None:
        """A first guess at the highest peak left. Short cuts of the record bare fast decays."""
        rest = np.fft.irfft(self.rest)
        # The abrupt start of higher tones that are still in it would smear over the low end.
        fade = round(len(rest) * min(2 / ceiling, 0.25))
        rest[:fade] *= np.sin(np.linspace(0, math.pi / 2, fade)) ** 2
        length, best, height = len(rest), None, 0.0
        while length >= FEWEST_SAMPLES:
            taper = np.cos(np.linspace(0, math.pi / 2, length))
            size = 1 << (2 * length - 1).bit_length()
            heights = np.abs(np.fft.rfft((rest[:length] - rest[:length].mean()) * taper, size))
            cycles = np.arange(len(heights)) * len(rest) / size
            cell = len(rest) / length
            wanted = (cycles >= _FEWEST_CYCLES * cell) & (cycles < ceiling)
            for low, high in self.barren:
                wanted &= (cycles < low - cell) | (cycles > high + cell)
            at = _clear_peak(heights, wanted)
            # A shorter cut has to show more than a blurred view of the same height.
            if at is not None and heights[at] > 1.2 * height:
                best, height = Tone(float(cycles[at]), 2 * cell), heights[at]
            length //= 4
        return best

    def try_adding(self, guess: Tone) -> None:
        before = self.tones, self.rest
        new = self.refit([*self.neighbours(guess), guess])
        strongest = max(abs(tone.phasor) for tone in self.tones)
        if not all(self._is_sound(tone, strongest) for tone in new):
            self.tones, self.rest = before
            reach = max(guess.half_width, 0.01 * guess.cycles)
            self.barren.append((guess.cycles - reach, guess.cycles + reach))

    def neighbours(self, tone: Tone) -> list[Tone]:
        """The tones whose peaks overlap this one's, so that they must be fitted together."""
        near = [t for t in self.tones if abs(t.cycles - tone.cycles) < _reach(t) + _reach(tone)]
        return sorted(near, key=lambda other: abs(other.cycles - tone.cycles))[:3]

    def refit(self, group: list[Tone]) -> list[Tone]:
        rest = self.rest + self._spectrum(group)
        # The second pass picks its bins by the widths that the first has found.
        fitted = self._fit(self._fit(group, rest), rest)
        self.tones = [tone for tone in self.tones if tone not in group] + fitted
        self.rest = rest - self._spectrum(fitted)
        return fitted

    def _is_sound(self, tone: Tone, strongest: float) -> bool:
        # Two tones within each other's width are one mode whose decay is not quite exponential.
        doubled = any(
            abs(other.cycles - tone.cycles) < 0.5 + 2 * min(other.half_width, tone.half_width)
            for other in self.tones
            if other is not tone
        )
        return (
            not doubled
            and _FEWEST_CYCLES - 1 < tone.cycles < self.bins[-1] - 0.5
            and tone.half_width < _HIGHEST_DAMPING * tone.cycles
            and tone.decay_error < max(tone.decay / 2, 2)
            and abs(tone.phasor) > _WEAKEST * strongest
        )

    def _shapes(self, cycles: float, decay: float, bins: Bins) -> list[Spectrum]:
        """The transforms of a tone with the phasors 1 and i: geometric series, summed."""
        pole = complex(-decay or 1e-9, math.tau * cycles)
        up, down = (
            np.expm1(p) / np.expm1((p - 1j * math.tau * bins) / self.length) / 2
            for p in (pole, pole.conjugate())
        )
        return [up + down, 1j * (up - down)]

    def _spectrum(self, tones: list[Tone]) -> Spectrum:
        total = np.zeros_like(self.rest)
        for tone in tones:
            if tone.phasor:
                cosine, sine = self._shapes(tone.cycles, tone.decay, self.bins)
                total += tone.phasor.real * cosine + tone.phasor.imag * sine
        return total

    def _fit(self, group: list[Tone], spectrum: Spectrum) -> list[Tone]:
        """Least squares over frequency and decay; phasors and a sloping background are linear."""
        spans = [np.linspace(t.cycles - _reach(t), t.cycles + _reach(t), 200) for t in group]
        bins = np.unique(np.round(spans).clip(1, self.bins[-1]).astype(np.int64))
        slope = (bins - bins.mean()) / len(bins)
        background = [unit * shape for unit in (1 + 0j, 1j) for shape in (slope**0, slope)]
        scale = np.abs(spectrum[bins]).max() or 1.0
        target = np.concatenate((spectrum[bins].real, spectrum[bins].imag)) / scale

        def project(poles: Samples) -> tuple[Samples, Samples]:
            shapes = [s for f, decay in poles.reshape(-1, 2) for s in self._shapes(f, decay, bins)]
            columns = np.array(shapes + background).T
            matrix = np.concatenate((columns.real, columns.imag))
            weights = np.linalg.lstsq(matrix, target, rcond=None)[0]
            return matrix @ weights - target, weights * scale

        start = np.ravel([(tone.cycles, tone.decay) for tone in group])
        low = np.ravel([(tone.cycles - _reach(tone), -20) for tone in group])
        high = np.ravel([(t.cycles + _reach(t), t.decay + 4 * abs(t.cycles)) for t in group])
        poles, slopes = _least_squares(lambda poles: project(poles)[0], start, low, high)
        misfit, weights = project(poles)
        variance = misfit @ misfit / max(len(target) - 4 * len(group) - 4, 1)
        errors = np.sqrt(np.abs(np.diag(np.linalg.pinv(slopes.T @ slopes))) * variance).tolist()
        found = poles.tolist()
        return [
            Tone(found[n], found[n + 1], complex(weights[n], weights[n + 1]), errors[n + 1])
            for n in range(0, len(found), 2)
        ]


def _least_squares(
    misfit_at: Callable[[Samples], Samples], at: Samples, low: Samples, high: Samples
) -> tuple[Samples, Samples]:
    """Levenberg-Marquardt within bounds: the best point, and the misfit's slopes there.

    SciPy has this, but loading its optimizers takes longer than all the rest of a tap test.
    """
    misfit, restraint = misfit_at(at), 1e-2
    for _ in range(25):
        slopes = np.array([misfit_at(at + 1e-5 * unit) - misfit for unit in np.eye(len(at))]).T
        slopes /= 1e-5
        normal = slopes.T @ slopes
        for _ in range(8):
            restrained = normal + restraint * np.diag(np.diag(normal))
            step = np.linalg.lstsq(restrained, -slopes.T @ misfit, rcond=None)[0]
            tried = (at + step).clip(low, high)
            new = misfit_at(tried)
            if (gain := misfit @ misfit - new @ new) > 0:
                at, misfit, restraint = tried, new, restraint / 10
                break
            restraint *= 10
        if gain <= 1e-6 * (misfit @ misfit) or np.abs(step).max() < 1e-6:
            break
    return at, slopes


def _reach(tone: Tone) -> float:
    """The bins to either side that carry a tone's peak."""
    return 6 + 4 * tone.half_width


def _clear_peak(heights: Samples, wanted: NDArray[np.bool_]) -> int | None:
    """The highest local maximum that stands clear of the spectrum on both of its sides."""
    crests = 1 + np.flatnonzero((heights[1:-1] > heights[:-2]) & (heights[1:-1] >= heights[2:]))
    crests = crests[wanted[crests]]
    # Rumble can own all the highest crests, so every octave puts its own forward.
    octaves = np.log2(crests).astype(int)
    ranked = [crests[octaves == n] for n in np.unique(octaves)]
    entrants = [int(at) for each in ranked for at in each[np.argsort(-heights[each])[:3]]]
    for at in sorted(entrants, key=lambda at: -heights[at]):
        side = max(64, at // 4)
        sides = (heights[max(at - side, 0) : at], heights[at + 1 : at + 1 + side])
        floors = [np.median(each) for each in sides]
        if heights[at] > max(_ABOVE_NOISE * np.mean(floors), 3 * max(floors)):
            return at
    return None
