"""A sweep in the terminal: for each service that moves, a table and small plots."""

from __future__ import annotations

from collections.abc import Sequence

from methodlang.diagnostics import WIDTH, listing, wrap
from methodlang.report import layout
from methodlang.report.origins import rests_on
from methodlang.report.sweep import plots, words
from methodlang.report.sweep.plots import Plot
from methodlang.review.sweep.points import Sweep

_HEIGHT, _WIDEST, _GAP = 8, 40, 2


def text(result: Sweep) -> str:
    parts = [[wrap(result.run.methodology.title), *layout.labelled(words.facts(result), "")]]
    for service in result.services:
        table = layout.table(words.table(result, service), len(result.axes))
        parts.append([wrap(words.title(result, service)), *table])
        if result.moved:
            parts.append(_plots(result, plots.plots(result, service)))
    if totals := words.total_costs(result):
        table = layout.table(totals, len(result.axes))
        parts.append([wrap(f"{listing(result.moved)} together"), *table])
    notes = [
        wrap(f"- {note}", "", "  ") for note in (*words.cautions(result), *words.remarks(result))
    ]
    return layout.sections(*parts, notes, rests_on(result.run))


def _plots(result: Sweep, found: Sequence[Plot]) -> list[str]:
    shown = [plot for plot in found if plot.by_parameter]
    width = min((WIDTH + _GAP) // len(shown) - _GAP, _WIDEST)
    names = list(plots.lines(result))
    symbols = "abcdefgh"[: len(names)] if len(names) > 1 else "*"
    panels = [_panel(plot, width, symbols) for plot in shown]
    rows = [(" " * _GAP).join(cells).rstrip() for cells in zip(*panels, strict=True)]
    key = [f"Across: {shown[0].x.title}."]
    key += ["O is the file's own."] if shown[0].own else []
    if any(point.breaches for point in result.points):
        key.append("x breaks a `require`.")
    legend = layout.labelled(zip(symbols, names, strict=True)) if len(names) > 1 else []
    return [*rows, wrap(" ".join(key)), *legend]


def _panel(plot: Plot, width: int, symbols: str) -> list[str]:
    labels = {0: plot.y.ticks[-1][1], _HEIGHT - 1: plot.y.ticks[0][1]}
    margin = max(map(len, labels.values()))
    inner = max(width - margin - 2, 2)
    cells = [[" "] * inner for _ in range(_HEIGHT)]
    marks = [
        (mark, "x" if mark.point.breaches else symbol)
        for line, symbol in zip(plot.lines, symbols, strict=True)
        for mark in line
    ]
    for mark, symbol in marks + ([(plot.own, "O")] if plot.own else []):
        row = round((1 - plot.y.place(mark.y)) * (_HEIGHT - 1))
        cells[row][round(plot.x.place(mark.x) * (inner - 1))] = symbol
    left, right = (plot.x.ticks[end][1] for end in (0, -1))
    ends = left + right.rjust(inner - len(left)) if len(left + right) < inner else "first to last"
    lines = [
        plot.y.title,
        *(f"{labels.get(i, ''):>{margin}} |{''.join(row)}" for i, row in enumerate(cells)),
        f"{'':{margin}} +{'-' * inner}",
        f"{'':{margin}}  {ends}",
    ]
    return [line[:width].ljust(width) for line in lines]
