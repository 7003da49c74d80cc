"""The printable page: one file, with no script and nothing to fetch."""

from collections.abc import Iterator, Mapping
from datetime import datetime, tzinfo
from importlib import resources
from typing import Any, Literal

from restroll import __version__
from restroll.times import parse_time

CONTENT_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
SpeedUnit = Literal["m/s", "m/min", "ft/min"]
PER_M_S: dict[SpeedUnit, float] = {"m/s": 1, "m/min": 60, "ft/min": 60 / 0.3048}


def render_page(
    title: str, parts: list[dict[str, Any]], zone: tzinfo, unit: SpeedUnit = "m/s"
) -> str:
    """A part is one unwinder's facts, charts and tables; see report.html for its keys."""
    import jinja2

    def local(time: str | float | None) -> str:
        if time is None:
            return "unknown"
        seconds = parse_time(time) if isinstance(time, str) else time
        return datetime.fromtimestamp(seconds, zone).strftime("%Y-%m-%d %H:%M:%S.%f")[:-5]

    def speed(m_s: float | None) -> str:
        return _figure(m_s and m_s * PER_M_S[unit], unit, 2 if unit == "m/s" else 0)

    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"local": local, "speed": speed}
    environment.filters |= {"figure": _figure, "words": _words, "flat": _flat}
    source = resources.files(__package__).joinpath("report.html").read_text(encoding="utf-8")
    page = environment.from_string(source).render(
        title=title, parts=parts, zone=str(zone), version=__version__, policy=CONTENT_POLICY
    )
    return page.encode(errors="replace").decode()  # a file's name may hold lone surrogates


def _figure(value: float | None, unit: str = "", digits: int = 2) -> str:
    if value is None:
        return "unknown"
    return f"{value:.{digits}{'f' if abs(value) < 1e9 else 'e'}} {unit}".strip()


def _words(name: str | None) -> str:
    return (name or "").replace("_", " ")


def _flat(table: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    for key, value in table.items():
        if isinstance(value, list):
            value = {str(number): item for number, item in enumerate(value, 1)}
        if isinstance(value, Mapping):
            yield from ((f"{key}.{inner}", text) for inner, text in _flat(value))
        else:
            yield key, f"{value:.10g}" if isinstance(value, float) else str(value)
