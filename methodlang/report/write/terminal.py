"""A document as text for a terminal 80 columns wide."""

from __future__ import annotations

import re
import string
from collections.abc import Iterable, Iterator, Sequence
from typing import assert_never

import click

from methodlang.diagnostics import WIDTH, printable, wrap
from methodlang.english.figures import MARK
from methodlang.report import document as d
from methodlang.report.charts import Lines, Panel, Tornado, Waterfall

_BRACKETS = {"removed": "[-{}-]", "added": "{{+{}+}}", "cite": "[{}]"}
_CLAUSE_INDENT = " " * 6
_PANEL_HEIGHT, _PANEL_WIDTH, _PANEL_GAP = 8, 40, 2


def write(document: d.Document) -> str:
    head = "\n".join([_wrap(document.title), *_facts(d.Facts(document.facts), "")]).strip()
    return "\n\n".join(filter(None, [head, "\n".join(_spaced(document.blocks("text")))])) + "\n"


def _words(cell: d.Cell) -> str:
    """All text comes through here, so that a terminal is never sent a control character."""
    return printable("".join(_BRACKETS.get(s, "{}").format(words) for s, words in d.runs(cell)))


def _wrap(text: d.Text, indent: str = "", later: str | None = None) -> str:
    return wrap(_words(text), indent, later)


def _spaced(blocks: Iterable[d.Block]) -> Iterator[str]:
    """Blocks with blank lines between them. Lists and notes under a heading are indented."""
    previous: d.Block | None = None
    for block in blocks:
        is_headed = isinstance(previous, d.Heading) and previous.style != "result"
        in_a_list = isinstance(block, d.Clause) and isinstance(previous, d.Clause)
        is_tight = in_a_list or (is_headed and not isinstance(block, d.Heading))
        if lines := list(_lines(block, "  " if is_headed else "")):
            yield from lines if is_tight or previous is None else ["", *lines]
            previous = block


def _lines(block: d.Block, indent: str) -> Iterator[str]:
    match block:
        case d.Heading(style="rule"):
            yield _wrap(block.text, "", "    ")
        case d.Heading():
            lines = _wrap(block.text).split("\n")
            yield from (click.style(line, bold=True) for line in lines)
            if block.style == "result":
                yield "=" * max(map(len, lines))
        case d.Paragraph(style="effect"):
            yield click.style(_wrap(block.text, indent), fg="cyan")
        case d.Paragraph():
            is_indented = block.style == "note" or indent == _CLAUSE_INDENT
            yield _wrap(block.text, indent if is_indented else "")
        case d.Facts():
            yield from _facts(block, indent)
        case d.Bullets():
            # Items that are indented need no dash.
            yield from (_wrap(item, indent or "- ", indent + "  ") for item in block.items)
        case d.Notice():
            yield from _spaced([d.Heading(block.title), d.Bullets(block.texts)])
        case d.Marked():
            yield from _marked(block, indent)
        case d.Table():
            margin = indent if indent == _CLAUSE_INDENT else ""
            yield from [_wrap(block.caption, margin)] if block.caption else []
            yield from (margin + line for line in _table(block))
            yield from [_wrap(block.note, margin)] if block.note else []
        case d.Clause():
            first, later = (f"{block.number:>5} ", _CLAUSE_INDENT) if block.number else ("  ", "  ")
            yield _wrap(block.text, first, later)
            for inner in d.chosen(block.parts, "text"):
                yield from _lines(inner, _CLAUSE_INDENT)
            yield from [_wrap(block.remark, later)] if block.remark else []
        case d.Box():
            title = d.Heading(f"{block.label}. {block.title}", style="result")
            yield from _spaced([title, *d.chosen(block.parts, "text")])
        case Lines():
            yield from _chart(block)
        case Waterfall() | Tornado():
            pass  # A document gives the same figures in a table.
        case _:
            assert_never(block)


def _facts(facts: d.Facts, indent: str) -> Iterator[str]:
    width = facts.label_width + 2
    for label, text in ((_words(label), text) for label, text in facts.pairs):
        if len(label) + 2 > width:
            yield indent + label
            label = ""
        yield _wrap(text, indent + label.ljust(width), indent + " " * width) or indent + label


def _marked(block: d.Marked, indent: str) -> Iterator[str]:
    """A whole rule gets a sign in the margin, and changed words get git's brackets."""
    if len(block.marks) == 1 and block.marks[0][0] != "same":
        sign, colour = ("+", "green") if block.marks[0][0] == "added" else ("-", "red")
        for line in printable(d.plain(block.marks)).splitlines():
            first = f"{indent}{sign} {' ' * (len(line) - len(line.lstrip()))}"
            yield click.style(_wrap(line.lstrip(), first, indent + "    "), fg=colour)
        return
    if len(block.marks) == 1:
        # Unchanged text may be copied into a file, so it keeps its lines.
        yield from (f"{indent}  {line}" for line in printable(d.plain(block.marks)).splitlines())
        return
    yield re.sub(
        r"(?s)\[-.*?-\]|\{\+.*?\+\}",
        lambda found: click.style(found[0], fg="red" if found[0][0] == "[" else "green"),
        _wrap(block.marks, indent + "  ", indent + "    "),
    )


def _table(table: d.Table) -> Iterator[str]:
    """Columns that do not fit continue below."""
    # A line break in a heading makes a second row of headings.
    parts = [heading.partition("\n") for heading in table.headings]
    heads = [[part[line] for part in parts] for line in (0, 2)]
    rows = [list(map(_words, row)) for row in (*filter(any, heads), *table.rows)]
    columns = [list(column) for column in zip(*rows, strict=True)]
    for column in columns[table.labels :]:
        if any(cell.endswith(MARK) for cell in column):
            # A mark hangs to the right of its column, so that the digits still line up.
            column[:] = [cell if cell.endswith(MARK) else f"{cell} " for cell in column]
    widths = [max(map(len, column)) for column in columns]
    gap = 2 if sum(widths) + 2 * (len(widths) - 1) <= WIDTH else 1
    for number, group in enumerate(d.column_groups(table, [w + gap for w in widths], WIDTH + gap)):
        yield from [""] if number else []
        for row in zip(*columns, strict=True):
            cells = (f"{row[i]:{'<' if i < table.labels else '>'}{widths[i]}}" for i in group)
            yield (" " * gap).join(cells).rstrip()


def _chart(chart: Lines) -> Iterator[str]:
    """The panels that share the first one's horizontal scale, side by side."""
    across = chart.panels[0].x.title
    panels = [panel for panel in chart.panels if panel.x.title == across]
    width = min((WIDTH + _PANEL_GAP) // len(panels) - _PANEL_GAP, _PANEL_WIDTH)
    symbols = string.ascii_lowercase[: len(chart.names)] if len(chart.names) > 1 else "*"
    for pieces in zip(*(_panel(panel, width, symbols) for panel in panels), strict=True):
        yield _words((" " * _PANEL_GAP).join(pieces).rstrip())
    key = [f"Across: {across}."]
    key += [f"O is {chart.ring}."] if panels[0].ringed else []
    key += [f"x {chart.cross}."] if chart.cross else []
    yield _wrap(" ".join(key))
    if len(chart.names) > 1:
        yield from _facts(d.Facts(list(zip(symbols, chart.names, strict=True))), "  ")


def _panel(panel: Panel, width: int, symbols: Sequence[str]) -> list[str]:
    labels = {0: panel.y.ticks[-1][1], _PANEL_HEIGHT - 1: panel.y.ticks[0][1]}
    margin = max(map(len, labels.values()))
    inner = max(width - margin - 2, 2)
    cells = [[" "] * inner for _ in range(_PANEL_HEIGHT)]
    dots = [
        (dot, "x" if dot.crossed else symbol)
        for line, symbol in zip(panel.lines, symbols, strict=True)
        for dot in line
    ]
    for dot, symbol in dots + ([(panel.ringed, "O")] if panel.ringed else []):
        row = round((1 - panel.y.place(dot.y)) * (_PANEL_HEIGHT - 1))
        cells[row][round(panel.x.place(dot.x) * (inner - 1))] = symbol
    left, right = (panel.x.ticks[end][1] for end in (0, -1))
    ends = left + right.rjust(inner - len(left)) if len(left + right) < inner else "first to last"
    lines = [
        panel.y.title,
        *(f"{labels.get(i, ''):>{margin}} |{''.join(row)}" for i, row in enumerate(cells)),
        f"{'':{margin}} +{'-' * inner}",
        f"{'':{margin}}  {ends}",
    ]
    return [line[:width].ljust(width) for line in lines]
