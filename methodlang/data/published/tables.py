"""Finds the tables of hours down and months across on a sheet, whether stacked or side by side."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator

import attrs

from methodlang.data.published.headings import Month, hours_of, month_of
from methodlang.data.reports.sheets import Row
from methodlang.periods import MONTHS

_DAYS = re.compile(r"\(?\d\d?\s*(?:[-–—]|to)\s*\d\d?\)?")
# Rows of units or blanks that may come between the months and the first hour.
_SUBHEADINGS = 2


@attrs.frozen
class Table:
    # The nearest first.
    titles: list[str]
    header: list[str]
    hour_column: int
    months: dict[int, Month]
    # Headed columns that are not months.
    others: list[int]
    # By their numbers, from the first hour to the next table or the end of the sheet.
    rows: dict[int, Row]


def find(rows: list[Row]) -> Iterator[Table]:
    width = max(map(len, rows), default=0)
    rows = [[*row, *[""] * (width - len(row))] for row in rows]
    heads = [(at, *found) for at in range(len(rows)) if (found := _head(rows, at))]
    # A title such as `January 2024` is followed by the true headings.
    heads = [a for a, b in itertools.pairwise([*heads, None]) if a and not (b and a[1] == b[1])]
    stops = [*(at for at, *_ in heads[1:]), len(rows)]
    for (at, first, header, columns), stop in zip(heads, stops, strict=False):
        for left, right in itertools.pairwise([*columns, width]):
            above = (rows[index] for index in range(at - 1, -1, -1))
            lines = itertools.takewhile(lambda row: not _is_figures(row), above)
            start = left if left != columns[0] else 0
            titles = [header[left], *(" ".join(map(str, row[start:right])) for row in lines)]
            months = {c: m for c in range(left + 1, right) if (m := month_of(header[c]))}
            yield Table(
                [title.strip() for title in titles if title.strip()],
                header,
                left,
                months,
                [c for c in range(left + 1, right) if header[c] and c not in months],
                {index + 1: rows[index] for index in range(first, stop)},
            )


def _is_figures(row: Row) -> bool:
    cells = [cell for cell in row if cell != ""]
    return len(cells) > 1 and bool(hours_of(cells[0]))


def _head(rows: list[Row], at: int) -> tuple[int, list[str], list[int]] | None:
    """If a row heads tables: the row of the first hour, the headings, and the columns of hours."""
    header = _numbered([str(cell).strip() for cell in rows[at]])
    months = [column for column, cell in enumerate(header) if column and month_of(cell)]
    if not months or any(hours_of(cell) for cell in header[: months[0]] if len(cell) < 3):
        return None
    for first in range(at + 1, min(at + 2 + _SUBHEADINGS, len(rows))):
        row = rows[first]
        if any(hours_of(cell) for cell in row[: months[0]]):
            is_month = [bool(month_of(cell)) for cell in header]
            labels = [c for c, cell in enumerate(row) if cell != "" and not is_month[c]]
            # Of the columns that are not months, the nearest on the left of each month.
            nearest = {max((c for c in labels if c < month), default=0) for month in months}
            columns = sorted(c for c in nearest if hours_of(row[c]))
            return (first, header, columns) if columns else None
        header = _with_days(header, row)
    return None


def _numbered(header: list[str]) -> list[str]:
    """With the numbers 1 to 12 named as months."""
    plain, wanted = [cell.removesuffix(".0") for cell in header], list(map(str, range(1, 13)))
    for start in range(1, len(header)):
        if plain[start : start + 12] == wanted and not hours_of(header[start - 1]):
            return [*header[:start], *MONTHS, *header[start + 12 :]]
    return header


def _with_days(header: list[str], below: Row) -> list[str]:
    """With any days from the row below. A month merged over two columns is in the first alone."""
    carried: Iterator[str] = itertools.accumulate(header, lambda before, cell: cell or before)
    return [
        f"{month} {days}" if _DAYS.fullmatch(str(days).strip()) else cell
        for cell, month, days in zip(header, carried, below, strict=True)
    ]
