"""The geometry of a report's charts, which share one time axis. The template draws it."""

import math
from collections.abc import Sequence
from datetime import datetime, tzinfo
from typing import NamedTuple

from restroll.messages import Document
from restroll.review.course import Course, Episode
from restroll.review.page import PER_M_S, SpeedUnit
from restroll.review.trend import Point

LEFT, RIGHT, HEIGHT = 52, 770, 112
_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 43200, 86400)
_MOST_TICKS = 8


class Line(NamedTuple):
    label: str
    style: str
    points: Sequence[Point]
    scales: bool = True
    """Whether the axis makes room for all of it."""


def charts(
    course: Course,
    episodes: Sequence[Episode],
    published: Sequence[Point],
    zone: tzinfo,
    unit: SpeedUnit = "m/s",
) -> Document | None:
    """None without samples."""
    if not course.samples:
        return None
    trend = course.trend
    last = max(trend.last, trend.first + 1, *(each.started + 1 for each in episodes))
    axis = _Axis(trend.first, last)

    def setting(name: str) -> list[Point]:
        ends = [since for since, _ in course.setups[1:]] + [axis.end]
        return [
            (ts, getattr(setup.unwinder, name))
            for (since, setup), until in zip(course.setups, ends, strict=True)
            for ts in (since, until)
        ]

    def speeds(points: Sequence[Point]) -> list[Point]:
        return [(ts, m_s and m_s * PER_M_S[unit]) for ts, m_s in points]

    panels = {
        f"Speed, {unit}": [
            Line("Safe speed", "faint", speeds(trend.points("safe_speed_m_s")), scales=False),
            Line("Published for the press", "published", speeds(published)),
            Line("Unwinder's limit", "limit", speeds(trend.points("speed_limit_m_s"))),
            Line("Web speed", "value", speeds(trend.points("web_speed_m_s"))),
        ],
        "Vibration, mm": [
            Line("Limit", "limit", setting("vibration_limit_mm")),
            Line("Zero to peak", "value", trend.points("vibration_mm")),
        ],
        "Rotation over natural frequency": [
            Line("Safety factor", "limit", setting("safety_factor")),
            Line("Ratio", "value", trend.points("frequency_ratio")),
        ],
        "Diameter, mm": [Line("Diameter", "value", trend.points("diameter_mm"))],
    }
    return {
        "left": LEFT,
        "right": RIGHT,
        "height": HEIGHT,
        "ticks": axis.ticks(zone),
        "panels": [_panel(title, lines, axis) for title, lines in panels.items()],
        "lanes": _lanes(episodes, axis),
    }


class _Axis(NamedTuple):
    start: float
    end: float

    def x(self, ts: float) -> float:
        share = min(max((ts - self.start) / (self.end - self.start), 0), 1)
        return round(LEFT + share * (RIGHT - LEFT), 1)

    def ticks(self, zone: tzinfo) -> list[tuple[float, str]]:
        least = (self.end - self.start) / _MOST_TICKS
        step = next((s for s in _STEPS_S if s >= least), 86400 * math.ceil(least / 86400))
        form = "%H:%M:%S" if step < 60 else "%H:%M" if step < 7200 else "%m-%d %H:%M"
        form = "%Y-%m-%d" if step >= 86400 else form
        offset = datetime.fromtimestamp(self.start, zone).utcoffset()
        shift = int(offset.total_seconds()) if offset else 0
        first = math.ceil((self.start + shift) / step) * step - shift
        return [
            (self.x(ts), datetime.fromtimestamp(ts, zone).strftime(form))
            for ts in range(first, int(self.end) + 1, step)
        ]


def _panel(title: str, lines: list[Line], axis: _Axis) -> Document:
    values = [v for line in lines if line.scales for _, v in line.points if v is not None]
    low, high = min(values, default=0.0), max(values, default=1.0)
    room = max(high - low, abs(high) * 0.05, 0.01) * 0.04
    low, high = (max(low - room, 0) if low >= 0 else low), high + room
    decade = 10.0 ** math.floor(math.log10((high - low) / 4))
    step = next(n * decade for n in (1, 2, 5, 10, 20) if n * decade >= (high - low) / 4)
    bottom, top = math.floor(low / step), math.ceil(high / step)

    def y(value: float) -> float:
        share = (value / step - bottom) / (top - bottom)
        return round(HEIGHT * (1 - min(max(share, -50), 50)), 1)

    def path(points: Sequence[Point]) -> str:
        moves, pen_is_down = [], False
        for ts, value in points:
            if value is not None:
                place = f"{axis.x(ts)},{y(value)}"
                moves.append(f"L{place}" if pen_is_down else f"M{place}h0")  # a dot, if alone
            pen_is_down = value is not None
        return "".join(moves)

    drawn = [(line.label, line.style, path(line.points)) for line in lines]
    return {
        "title": title,
        "levels": [(y(n * step), f"{n * step:.6g}") for n in range(bottom, top + 1)],
        "lines": [line for line in drawn if line[2]],
        "is_empty": not drawn[-1][2],
    }


def _lanes(episodes: Sequence[Episode], axis: _Axis) -> dict[str, list[Document]]:
    lanes: dict[str, list[Document]] = {}
    for episode in episodes:
        start = axis.x(episode.started)
        end = RIGHT if episode.ended is None else axis.x(episode.ended)
        bar = {"x": start, "width": round(max(end - start, 2), 1)}
        lanes.setdefault(episode.kind, []).append(bar | {"severity": episode.severity.label})
    return lanes
