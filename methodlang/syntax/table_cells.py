"""From the cells of a table to its rows and columns."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Iterator
from decimal import Decimal

import attrs
from lark import Token

from methodlang import units
from methodlang.diagnostics import Span, counted, error
from methodlang.syntax import literals
from methodlang.syntax.nodes import Name, Range, Row

# A token's kind (CELL, CLOCK, HOURS, MONTHS or NAME) and its place.
Cell = tuple[str, Span]

_PLAIN = re.compile(r"-?[0-9]{1,9}(\.[0-9]{1,9})?")
# The words that a table pasted from a spreadsheet may have above its row labels.
CORNER = {"month", "months", "hour", "hours", "ending", "he"}


def split(tokens: Iterable[Token]) -> Iterator[Token]:
    """The same tokens, with each run of cells as one token for each cell."""
    for token in tokens:
        if token.type != "CELL":
            yield token
            continue
        start = token.start_pos or 0
        for cell in re.finditer(r"\S+", token):
            yield Token("CELL", cell[0], start + cell.start(), end_pos=start + cell.end())


def grid(
    cells: list[Cell], unit: units.Unit, head: Span
) -> tuple[tuple[Name | Range, ...], tuple[Row, ...]]:
    """The column labels and rows of a table by month and hour."""
    lines = _lines(list(itertools.dropwhile(lambda cell: cell[1].text.lower() in CORNER, cells)))
    if len(lines) < 2:
        raise error(
            "This table needs a line of column labels, then a line for each row.",
            head,
            hint="Put hours across and months down, or the other way round.",
        )
    columns = tuple(label_of(cell) for cell in lines[0])
    rows = []
    for label, *values in lines[1:]:
        span = label[1].through((values or [label])[-1][1])
        numbers = tuple(_number(cell, unit) for cell in values)
        if len(numbers) != len(columns):
            raise error(
                f"This row has {counted(len(numbers), 'number')} after its label, "
                f"but the table has {counted(len(columns), 'column')}.",
                span,
                hint="A row is one line: its label, then a number for each column, 0 included.",
            )
        rows.append(Row(label_of(label), numbers, span=span))
    return columns, tuple(rows)


def look_up(cells: list[Cell], unit: units.Unit, by: units.Unit, head: Span) -> tuple[Row, ...]:
    rows = []
    for line in _lines(cells):
        span = line[0][1].through(line[-1][1])
        if len(line) != 2:
            raise error(
                "A row of a look-up table is two numbers.",
                span,
                hint="Write what is looked up, then the answer. The units go in the heading.",
            )
        rows.append(Row(_number(line[0], by), (_number(line[1], unit),), span=span))
    if not rows:
        raise error("This table has no rows.", head, hint="Give each row a line of two numbers.")
    return tuple(rows)


def _lines(cells: list[Cell]) -> list[list[Cell]]:
    return [list(line) for _, line in itertools.groupby(cells, lambda cell: cell[1].line)]


def label_of(cell: Cell) -> Name | Range:
    kind, span = cell
    if kind == "NAME":
        return Name(span.text, span=span)
    if kind == "MONTHS":
        return literals.months(span)
    if kind == "CLOCK" and span.text.endswith(":00"):
        return attrs.evolve(literals.hours(Span(span.source, span.start, span.end - 3)), span=span)
    if kind in ("CELL", "CLOCK") and not span.text.isdigit():
        raise error(
            f"`{span.text}` stands where a label belongs.",
            span,
            hint="Label each row and column with months (Dec..Feb) or hours (HE07..HE10).",
        )
    return literals.hours(span)


def _number(cell: Cell, unit: units.Unit) -> Decimal:
    kind, span = cell
    if _PLAIN.fullmatch(span.text) and not unit.fits(units.YES_NO):
        return Decimal(span.text)
    if kind == "NAME" and unit == units.YES_NO and span.text.lower() in ("yes", "no"):
        return Decimal(span.text.lower() == "yes")
    if kind != "CELL":
        raise error(
            f"`{span.text}` stands where a number belongs.",
            span,
            hint="A table's unit goes in its heading, and `end` closes it.",
        )
    digits, suffix = literals.cell(span)
    if suffix and unit != (units.PERCENT if suffix == "%" else units.RANK):
        raise error(
            f"`{span.text}` does not fit the heading: the value is {unit.described()}.", span
        )
    value = literals.number(span, digits)
    if unit == units.YES_NO and value not in (0, 1):
        raise error(f"`{span.text}` is neither yes nor no.", span)
    return value
