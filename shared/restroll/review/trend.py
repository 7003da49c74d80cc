"""Thinning for charts, in constant memory. Each stretch keeps its lowest and highest value."""

import math
from collections.abc import Sequence
from itertools import pairwise

from restroll.messages import Document
from restroll.times import format_time

Point = tuple[float, float | None]
"""A time and a value; None breaks the line."""
_FINEST_S = 2.0**-6
_SHORTEST_GAP_S = 5.0


class Trend:
    """Takes samples in any order. Stretches double in length until there are few enough."""

    def __init__(self, names: Sequence[str], stretches: int = 600) -> None:
        self.names = tuple(names)
        self.first, self.last = math.inf, -math.inf
        self._most, self._width = stretches, _FINEST_S
        # For each series: lowest, its time, highest, its time.
        self._stretches: dict[int, list[list[float] | None]] = {}

    def add(self, ts: float, values: Sequence[float | None]) -> None:
        """One value for each name."""
        if ts < self.first:
            self.first = ts
        if ts > self.last:
            self.last = ts
        self._merge(int(ts // self._width), ts, values)
        while len(self._stretches) > self._most:
            self._coarsen()

    def points(self, name: str) -> list[Point]:
        """In time order, with a break where the value is unknown or samples are missing."""
        column, keys = self.names.index(name), sorted(self._stretches)
        steps = sorted(later - earlier for earlier, later in pairwise(keys))
        usual = steps[len(steps) // 2] if steps else 1
        gap = max(3 * usual, _SHORTEST_GAP_S / self._width)
        points: list[Point] = []
        for key, before in zip(keys, [*keys[:1], *keys], strict=False):
            kept = self._stretches[key][column]
            if points and points[-1][1] is not None and (kept is None or key - before > gap):
                points.append(((before + 1) * self._width, None))
            if kept is not None:
                points += sorted({(kept[1], kept[0]), (kept[3], kept[2])})
        return points

    def extremes(self, name: str) -> tuple[float, float] | None:
        """The lowest and the highest value, if there is any."""
        values = [value for _, value in self.points(name) if value is not None]
        return (min(values), max(values)) if values else None

    def series(self, name: str) -> Document:
        """As a chart takes it."""
        points = self.points(name)
        return {
            "ts": [format_time(ts) for ts, _ in points],
            "values": [value and round(value, 5) for _, value in points],
        }

    def _merge(self, key: int, ts: float, values: Sequence[float | None]) -> None:
        stretch = self._stretches.get(key)
        if stretch is None:
            stretch = self._stretches[key] = [None] * len(self.names)
        for column, value in enumerate(values):
            if value is None or not -1e12 < value < 1e12:  # a broken sensor may send anything
                continue
            kept = stretch[column]
            if kept is None:
                stretch[column] = [value, ts, value, ts]
            elif value < kept[0]:
                kept[0], kept[1] = value, ts
            elif value >= kept[2]:
                kept[2], kept[3] = value, ts

    def _coarsen(self) -> None:
        fine, self._stretches = self._stretches, {}
        self._width *= 2
        for key, stretch in fine.items():
            coarse = self._stretches.setdefault(key // 2, stretch)
            for column, (ours, theirs) in enumerate(zip(coarse, stretch, strict=True)):
                if ours is None or theirs is None:
                    coarse[column] = ours or theirs
                else:
                    coarse[column] = min(ours[:2], theirs[:2]) + max(ours[2:], theirs[2:])
