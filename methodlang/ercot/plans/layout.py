"""Finds the tables of hours down and months across on a sheet, whether stacked or side by side."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator

import attrs

from methodlang.data.tables.headers import cleaned
from methodlang.data.times.parse import clock_of
from methodlang.periods import MONTHS, cycle, month_number

Row = list[str]
_THROUGH = r"\s*(?:[-–—]|\.\.|to|through|thru)\s*"
_YEAR = r"(?P<year>(?:19|20|21)\d\d)"
_DAYS = rf"(?P<first>\d\d?){_THROUGH}(?P<last>\d\d?)"
_MONTHS = [
    re.compile(pattern)
    for pattern in (
        rf"(?P<month>[a-z]+)(?:[ /-]*{_YEAR})?",
        rf"{_YEAR}[ /-]+(?P<month>[a-z]+|\d\d?)",
        rf"(?P<month>\d\d?)[/-]{_YEAR}",
        r"(?P<month>[a-z]+)[ '’-]+(?P<year>\d\d)",
        rf"(?P<month>[a-z]+) ?(?P<first>\d\d?){_THROUGH}(?:(?P=month) ?)?(?P<last>\d\d?)"
        rf"(?: {_YEAR})?",
        rf"(?P<month>[a-z]+)[ -]{_YEAR} {_DAYS}",
        rf"{_DAYS} (?P<month>[a-z]+)(?: {_YEAR})?",
        rf"(?P<month>\d\d?)/(?P<first>\d\d?){_THROUGH}(?P=month)/(?P<last>\d\d?)",
        rf"(?P<month>\d\d?)/(?P<first>\d\d?)/{_YEAR}"
        rf"(?:{_THROUGH}(?P=month)/(?P<last>\d\d?)/(?P=year))?",
        rf"{_YEAR}-(?P<month>\d\d)-(?P<first>\d\d)(?: 00:00:00)?"
        rf"(?:{_THROUGH}(?P=year)-(?P=month)-(?P<last>\d\d))?",
    )
]
_PART_OF_MONTH = re.compile(r"\(?\d\d?\s*(?:[-–—]|to)\s*\d\d?\)?")
SUMMARY = re.compile(r"total|sum|average|avg|mean|min|max|annual|year|\bq[1-4]\b", re.IGNORECASE)
FIGURE = re.compile(r"-?\d[\d., ]*")
# Rows of units or blanks that may come between the months and the first hour.
_SUBHEADINGS = 2


@attrs.frozen
class Month:
    """A column's month, and as much of its year and its first and last days as was written."""

    month: int
    year: int | None = None
    first: int | None = None
    last: int | None = None


def month_of(cell: str) -> Month | None:
    text = cleaned(re.sub(r"[(),*]|(?<=[a-z])\.|(?<=\d)(?:st|nd|rd|th)\b", " ", cell.lower()))
    for match in filter(None, (pattern.fullmatch(text) for pattern in _MONTHS)):
        word = match["month"]
        month = int(word) if word.isdecimal() else month_number(word)
        if month and month <= 12:
            year, first, last = (
                int(found) if (found := match.groupdict().get(part)) else None
                for part in ("year", "first", "last")
            )
            return Month(month, year + 2000 if year and year < 100 else year, first, last)
    return None


def hours_of(cell: str) -> tuple[int, ...]:
    """The hours ending of a label such as `HE07`, `23-2` or `1-2 & 23-24`, unchecked."""
    if (clock := clock_of(cell)) >= 0:
        return () if clock % 3600 else (clock // 3600,)
    if len(parts := re.split(r"\s*(?:[&,;+]|and)\s*", cell[:60])) > 1:
        hours = list(map(hours_of, parts))
        return tuple(itertools.chain(*hours)) if all(hours) else ()
    ends = [clock_of(part) for part in re.split(_THROUGH, cell[:60])]
    if len(ends) != 2 or any(end < 0 or end % 3600 for end in ends):
        return ()
    first, last = (end // 3600 for end in ends)
    return (
        cycle(first, last, 24)
        if min(first, last) >= 1 and max(first, last) <= 24
        else (first, last)
    )


@attrs.frozen
class Grid:
    # The nearest first.
    titles: list[str]
    header: list[str]
    hour_column: int
    months: dict[int, Month]
    # Headed columns that are not months.
    others: list[int]
    # By their numbers, from the first hour to the next table or the end of the sheet.
    rows: dict[int, Row]


def find(rows: list[Row]) -> Iterator[Grid]:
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
            titles = [header[left], *(" ".join(row[start:right]) for row in lines)]
            months = {c: m for c in range(left + 1, right) if (m := month_of(header[c]))}
            yield Grid(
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
    header = _numbered(rows[at])
    months = [column for column, cell in enumerate(header) if column and month_of(cell)]
    if not months or any(hours_of(cell) for cell in header[: months[0]] if len(cell) < 3):
        return None
    for first in range(at + 1, min(at + 2 + _SUBHEADINGS, len(rows))):
        row = rows[first]
        if any(hours_of(cell) for cell in row[: months[0]]):
            is_month = [bool(month_of(cell)) for cell in header]
            # A column such as `Q1 avg` has figures too, which could be taken for hours.
            is_summary = [
                c > months[0] and bool(SUMMARY.search(cell)) for c, cell in enumerate(header)
            ]
            labels = [
                c for c, cell in enumerate(row) if cell and not (is_month[c] or is_summary[c])
            ]
            # Of the columns that are not months, the nearest on the left of each month.
            nearest = {max((c for c in labels if c < month), default=0) for month in months}
            columns = sorted(c for c in nearest if hours_of(row[c]))
            # Under a month, 2200 is a figure and not the hour ending 22:00.
            columns = [c for c in columns if not is_month[c] or hours_of(row[c])[0] == 1]
            # The tables of one row all begin with the same hour.
            columns = [c for c in columns if hours_of(row[c])[0] == hours_of(row[columns[0]])[0]]
            # A labelled row of figures above the first hour is data too, and must not go unseen.
            above = range(at + 1, first) if columns else ()
            data = (
                r for r in above if rows[r][columns[0]] and FIGURE.fullmatch(rows[r][months[0]])
            )
            return (next(data, first), header, columns) if columns else None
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
        f"{month} {days}" if _PART_OF_MONTH.fullmatch(days) else cell
        for cell, month, days in zip(header, carried, below, strict=True)
    ]
