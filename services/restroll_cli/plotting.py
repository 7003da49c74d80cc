"""A report's charts as a picture or as a page."""

import html
import io
from collections.abc import Sequence
from pathlib import Path

from restroll.calculators.report import Chart
from restroll.errors import InputError

FORMATS = ("png", "svg", "pdf", "html")


def save_charts(charts: Sequence[Chart], path: Path) -> None:
    """Write the charts one below the other, in the format that the suffix names."""
    kind = path.suffix.lower().removeprefix(".")
    if kind not in FORMATS:
        raise InputError(f"{path}: a plot's name ends in one of .{', .'.join(FORMATS)}")
    content = _page(charts) if kind == "html" else _picture(charts, kind)
    try:
        path.write_bytes(content)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def _picture(charts: Sequence[Chart], kind: str) -> bytes:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 4.2 * len(charts)), dpi=120, layout="constrained")
    styles = {"line": "-", "dashed": "--", "points": "o"}
    for chart, (axes,) in zip(charts, figure.subplots(len(charts), squeeze=False), strict=True):
        lines = [axes.plot(c.x, c.y, styles[c.style], markersize=5)[0] for c in chart.curves]
        axes.set(
            title=_literal(chart.title),
            xlabel=_literal(chart.x_label),
            ylabel=_literal(chart.y_label),
            xscale="log" if chart.log_x else "linear",
            yscale="log" if chart.log_y else "linear",
        )
        for axis, is_log in ((axes.xaxis, chart.log_x), (axes.yaxis, chart.log_y)):
            if is_log:
                axis.set_major_formatter("{x:g}")
        axes.grid(alpha=0.3)
        axes.legend(lines, [_literal(curve.label) for curve in chart.curves], fontsize="small")
    picture = io.BytesIO()
    figure.savefig(picture, format=kind)
    return picture.getvalue()


def _literal(text: str) -> str:
    """Matplotlib reads what stands between dollar signs as a formula."""
    return text.replace("$", r"\$")


def _page(charts: Sequence[Chart]) -> bytes:
    from plotly.io import to_html

    parts = [
        to_html(
            _plotly_figure(chart),
            include_plotlyjs=index == 0,
            full_html=False,
            default_height="480px",
            validate=False,
            config={"displaylogo": False},
        )
        for index, chart in enumerate(charts)
    ]
    head = f'<meta charset="utf-8"><title>{html.escape(charts[0].title)}</title>'
    return f'<!doctype html><html lang="en">{head}{"".join(parts)}</html>'.encode()


def _plotly_figure(chart: Chart) -> dict[str, object]:
    def titled(text: str) -> dict[str, object]:
        return {"title": {"text": html.escape(text, quote=False)}}

    traces = [
        {
            "name": html.escape(curve.label, quote=False),
            "x": list(curve.x),
            "y": list(curve.y),
            "mode": "markers" if curve.style == "points" else "lines",
            "line": {"dash": "dash" if curve.style == "dashed" else "solid"},
        }
        for curve in chart.curves
    ]
    layout = titled(chart.title) | {
        "xaxis": titled(chart.x_label) | {"type": "log" if chart.log_x else "linear"},
        "yaxis": titled(chart.y_label) | {"type": "log" if chart.log_y else "linear"},
        "showlegend": True,
    }
    return {"data": traces, "layout": layout}
