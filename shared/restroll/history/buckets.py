"""The points of a trend: figures that are gathered into buckets of one width."""

from collections.abc import Sequence
from typing import Any

from restroll.history.records import unpack_flags
from restroll.history.rollups import FIGURES
from restroll.history.schema import QUANTITIES
from restroll.history.values import SECOND
from restroll.messages import Document
from restroll.times import format_time

GAP_US = 10 * SECOND  # a shorter one is taken for the pause between two samples

Figures = Sequence[Any]
"""In the order of `rollups.FIGURES`."""

_NOTHING: Figures = (0, 0, *(None, None, None, 0) * len(QUANTITIES))
_FIRST_OF = {name: FIGURES.index(f"{name}_min") for name in QUANTITIES}


class Buckets:
    def __init__(self, width_us: int) -> None:
        self.width_us = width_us
        self._figures: dict[int, Figures] = {}
        self._reach: dict[int, int] = {}

    def add(self, at_us: int, figures: Figures, counted: Figures = _NOTHING) -> None:
        """`counted` is a part of the figures that has been added before."""
        start = at_us - at_us % self.width_us
        if start not in self._figures and counted is _NOTHING:
            self._figures[start] = figures
            return
        whole = self._figures[start] = list(self._figures.get(start, _NOTHING))
        whole[0] += max(figures[0] - counted[0], 0)
        whole[1] |= figures[1]
        for at in _FIRST_OF.values():
            low, high, total, count = figures[at : at + 4]
            if count:
                whole[at] = low if whole[at] is None else min(whole[at], low)
                whole[at + 1] = high if whole[at + 1] is None else max(whole[at + 1], high)
            if count > counted[at + 3]:
                whole[at + 2] = (whole[at + 2] or 0) + total - (counted[at + 2] or 0)
                whole[at + 3] += count - counted[at + 3]

    def add_wide(self, at_us: int, until_us: int, figures: Figures) -> None:
        """Figures that stand for a longer time than one bucket."""
        self.add(at_us, figures)
        self._reach[at_us - at_us % self.width_us] = until_us

    def columns(self) -> Document:
        """A gap in the data gets one point of nulls, so that a chart breaks its line there."""
        starts: list[int] = []
        rows: list[Figures] = []
        reach = None
        for start in sorted(self._figures):
            if reach is not None and start - reach >= max(GAP_US, self.width_us):
                starts.append(reach)
                rows.append(_NOTHING)
            starts.append(start)
            rows.append(self._figures[start])
            reach = max(start + self.width_us, self._reach.get(start, 0))
        columns = list(zip(*rows, strict=True)) or [()] * len(FIGURES)
        document: Document = {
            "ts": [format_time(start / 1e6) for start in starts],
            "samples": list(columns[0]),
            "alarms": [unpack_flags(bits)[1] for bits in columns[1]],
        }
        for name, at in _FIRST_OF.items():
            low, high, totals, counts = columns[at : at + 4]
            means = [round(t / n, 5) if n else None for t, n in zip(totals, counts, strict=True)]
            document[name] = {"min": list(low), "mean": means, "max": list(high)}
        return document
