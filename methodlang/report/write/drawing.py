"""Draws a chart with matplotlib: as SVG for a page, and as PNG for Word."""

from __future__ import annotations

import io
import re
import textwrap
import warnings
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from methodlang.diagnostics import printable
from methodlang.english.figures import true_minus
from methodlang.report.charts import Lines, Panel, Tornado, Waterfall
from methodlang.report.write import palette

WIDTH = 6.5  # inches
_INK, _GREY, _LINE = (f"#{colour}" for colour in (palette.INK, palette.GREY, palette.LINE))
_STYLE: dict[Any, Any] = {
    # Otherwise the words between two dollar signs would be set as a formula.
    "text.parse_math": False,
    # Words stay words, which a reader can select and search.
    "svg.fonttype": "none",
    "font.size": 8.5,
    "text.color": _INK,
    "axes.labelcolor": _GREY,
    "figure.constrained_layout.hspace": 0.08,
    "axes.edgecolor": _LINE,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.titleweight": "bold",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": _LINE,
    "xtick.color": _GREY,
    "ytick.color": _GREY,
    "legend.frameon": False,
}
# Okabe and Ito's colours. Each line also has its own dashes, so that colour is never needed.
_PENS: list[dict[str, Any]] = [
    {"color": "#0072b2"},
    {"color": "#d55e00", "dashes": (4, 2)},
    {"color": "#009e73", "dashes": (1, 1.5)},
    {"color": "#cc79a7", "dashes": (6, 2, 1, 2)},
    {"color": "#e69f00", "dashes": (8, 3)},
    {"color": "#56b4e9", "dashes": (4, 2, 1, 2, 1, 2)},
]
# A dot at the end of a scale may overhang its panel, and takes no room from it.
_FREE: dict[str, Any] = {"clip_on": False, "in_layout": False}
_MARKER: dict[str, Any] = {"linestyle": "none", "color": _INK, "zorder": 3} | _FREE
_RING: dict[str, Any] = _MARKER | {"marker": "o", "markersize": 10, "fillstyle": "none"}
_CROSS = _MARKER | {"marker": "x", "markersize": 7}


def png(chart: Waterfall | Lines | Tornado) -> bytes:
    return _saved(chart, "", format="png", dpi=200, metadata={"Software": None})


def svg(chart: Waterfall | Lines | Tornado, number: int) -> str:
    """An element for a page. `number` keeps its identifiers apart from those of other charts."""
    metadata = dict.fromkeys(["Creator", "Date", "Format", "Type"])
    text = _saved(chart, str(number), format="svg", metadata=metadata).decode()
    box = re.findall(r'viewBox="[^"]*"', text)[0]
    # The page sets the size and the font, and needs none of the file's own heading.
    body = re.sub(r'<g id="[^"]*"', "<g", text[text.index("</defs>") + len("</defs>") :])
    return f"<svg {box}>{body}"


def _saved(chart: Waterfall | Lines | Tornado, salt: str, **options: Any) -> bytes:
    # Starting from the defaults keeps a user's own matplotlib settings out of the report.
    style = _STYLE | {"svg.hashsalt": f"chart {salt}"}
    with matplotlib.style.context(["default", style]), warnings.catch_warnings():
        # A letter that the font lacks is drawn as a box. The tables have the same words.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = _drawn(chart)
        buffer = io.BytesIO()
        figure.savefig(buffer, **options)
    return buffer.getvalue()


def _drawn(chart: Waterfall | Lines | Tornado) -> Figure:
    match chart:
        case Waterfall():
            return _waterfall(chart)
        case Lines():
            return _lines(chart)
        case Tornado():
            return _tornado(chart)


def _fitted(words: str, width: int, lines: int = 2) -> str:
    return textwrap.fill(true_minus(printable(words)), width, max_lines=lines, placeholder="…")


def _waterfall(chart: Waterfall) -> Figure:
    spans = chart.spans()
    labels = [_fitted(bar.label, 36) for bar, _, _ in spans]
    row_height = 0.34 if any("\n" in label for label in labels) else 0.26
    figure = Figure((WIDTH, row_height * len(spans) + 0.1), layout="constrained")
    axes = figure.subplots()
    for row, (bar, start, end) in enumerate(spans):
        colour = palette.FALL if end < start else palette.RISE
        if bar.is_sum:
            colour = palette.NAVY if bar is chart.total else palette.GREY
        axes.barh(row, end - start, 0.62, start, color=f"#{colour}", edgecolor=f"#{colour}")
        if bar is not chart.total:
            axes.plot([end, end], [row, row + 1], color=_GREY, linewidth=0.7, linestyle=":")
    axes.axvline(0, color=_LINE, linewidth=1, zorder=0)
    axes.use_sticky_edges = False
    axes.set(xticks=[], ylim=(len(spans) - 0.5, -0.5))
    figures = axes.secondary_yaxis("right")
    for side, texts in (
        (axes, labels),
        (figures, [true_minus(str(bar.figure)) for bar, _, _ in spans]),
    ):
        side.set_yticks(range(len(spans)), texts)
        side.tick_params(length=0, labelcolor=_INK)
        side.spines[:].set_visible(False)
        for label, (bar, _, _) in zip(side.get_yticklabels(), spans, strict=True):
            label.set_fontweight("bold" if bar.is_sum else "normal")
    return figure


def _ending(words: str, width: int) -> str:
    """Values of one kind tend to begin alike, so it is the beginning that gives way."""
    words = true_minus(printable(words))
    if len(words) <= width:
        return words
    return "…" + (words[-width:].partition(" ")[2] or words[-width:])


def _tornado(chart: Tornado) -> Figure:
    swings = chart.swings
    figure = Figure((WIDTH, 0.38 * len(swings) + 0.1), layout="constrained")
    axes = figure.subplots()
    ends = [0.0]
    for row, swing in enumerate(swings):
        for bar, colour, side in ((swing.down, palette.FALL, -1), (swing.up, palette.RISE, 1)):
            if not bar:
                continue
            end = bar.figure.value
            ends.append(end)
            axes.barh(row, end, 0.62, color=f"#{colour}", edgecolor=f"#{colour}", linewidth=0.5)
            words = f"{true_minus(str(bar.figure))}\n{_ending(bar.label, 18)}"
            style: dict[str, Any] = {"ha": "left" if side > 0 else "right", "va": "center"} | _FREE
            place = ((end, row), (4 * side, 0))
            axes.annotate(words, *place, textcoords="offset points", fontsize=7.5, **style)
    # The words beyond the longest bars need room inside the frame.
    room = 0.65 * (max(ends) - min(ends)) or 1
    axes.axvline(0, color=_GREY, linewidth=0.8)
    left, right = min(ends) - room * (min(ends) < 0), max(ends) + room * (max(ends) > 0)
    axes.set(xticks=[], xlim=(left - room / 50, right + room / 50), ylim=(len(swings) - 0.5, -0.5))
    axes.set_yticks(range(len(swings)), [_fitted(swing.label, 36) for swing in swings])
    axes.tick_params(length=0, labelcolor=_INK)
    axes.spines[:].set_visible(False)
    return figure


def _lines(chart: Lines) -> Figure:
    rows = (len(chart.panels) + 1) // 2
    key = [(name, pen) for name, pen in zip(chart.names, _PENS, strict=False) if name]
    key += [(chart.ring, _RING)] if any(panel.ringed for panel in chart.panels) else []
    key += [(chart.cross, _CROSS)] if chart.cross else []
    figure = Figure((WIDTH, 2 * rows + 0.15 * len(key) + 0.1), layout="constrained")
    for number, panel in enumerate(chart.panels, 1):
        _panel(figure.add_subplot(rows, 2, number), panel)
    handles = [Line2D([], [], **pen) for _, pen in key]
    names = [_fitted(words.replace("`", ""), 48) for words, _ in key]
    if key:
        figure.legend(handles, names, loc="outside lower center", ncols=2, handlelength=3.5)
    return figure


def _panel(axes: Axes, panel: Panel) -> None:
    x, y = panel.x, panel.y
    for line, pen in zip(panel.lines, _PENS, strict=False):
        if panel.joined:
            axes.plot([dot.x for dot in line], [dot.y for dot in line], **_FREE, **pen)
        point = dict(_MARKER, marker="o", markersize=2 if len(line) > 30 else 4, color=pen["color"])
        markers: dict[bool, dict[str, Any]] = {False: point, True: _CROSS}
        for crossed, marker in markers.items():
            dots = [dot for dot in line if dot.crossed == crossed]
            axes.plot([dot.x for dot in dots], [dot.y for dot in dots], **marker)
        for dot in (dot for dot in line if dot.label):
            is_right = x.place(dot.x) > 0.5
            offset, side = ((-6, 4), "right") if is_right else ((6, -9), "left")
            words = _fitted(dot.label, 24, 1)
            axes.annotate(words, (dot.x, dot.y), offset, textcoords="offset points", ha=side)
    if panel.ringed:
        axes.plot(panel.ringed.x, panel.ringed.y, **_RING)
    room = max(42 // len(x.ticks), 8)
    axes.set_xticks([at for at, _ in x.ticks], [_fitted(words, room, 3) for _, words in x.ticks])
    axes.set_yticks([at for at, _ in y.ticks], [true_minus(words) for _, words in y.ticks])
    axes.set(xlim=(x.low, x.high), ylim=(y.low, y.high), xlabel=_fitted(x.title, 44))
    axes.set_title(y.title, pad=9)
    axes.grid(axis="y")
