"""Workbooks of hours down and months across, and our own of days down and hours across."""

from __future__ import annotations

import datetime as dt
import itertools
import re
from collections.abc import Iterator
from pathlib import Path

import attrs
import numpy as np

from methodlang import timeline, units
from methodlang.data.arrays import quoted
from methodlang.data.published import tables
from methodlang.data.published.headings import Month, hours_of
from methodlang.data.published.ledger import Ledger, figures
from methodlang.data.published.tables import Table
from methodlang.data.reports import clock, sheets
from methodlang.data.reports.downloads import Item
from methodlang.data.reports.sheets import Row, Sheet, key
from methodlang.diagnostics import error, listing, warning
from methodlang.periods import FIRST_YEAR, LAST_YEAR, Dates, whole_month
from methodlang.units import Unit

MAX_CELLS = 200_000

# How the second line of a service's sheet begins, in a workbook that `run` wrote.
_OURS = re.compile(r"(\w+)(?:, in (.+?))?, by hour ending\. ")
_SUMMARY = re.compile("total|sum|average|avg|mean|min|max|annual|year")
_POWER = re.compile(r"\b[kMG]W\b")
_YEAR = re.compile(r"(?<![\d,])(?:19[89]|20\d)\d(?![\d,]\d|\d| ?[kMG]W)")


@attrs.frozen
class _Page:
    place: str
    name: str
    rows: list[Row]
    mark: str | None

    @property
    def ours(self) -> re.Match[str] | None:
        line = self.rows[1] if len(self.rows) > 3 else ()
        return _OURS.match(str(line[0])) if line else None

    def sheet(self, header: Row, rows: dict[int, Row]) -> Sheet:
        numbers = np.array(list(rows), np.int64)
        return Sheet(self.place, header, list(rows.values()), numbers, self.mark)


def read(path: Path, ledger: Ledger) -> bool:
    """Whether the file has such a table."""
    pages = [
        _Page(place, place.removeprefix(str(path)).removeprefix(", sheet "), some, mark)
        for place, rows, mark in sheets.pages(Item(path))
        if (some := list(itertools.islice(rows, MAX_CELLS + 1)))
    ]
    ours = [(page, match) for page in pages if (match := page.ours)]
    for page, match in ours:
        unit = _unit(ledger, match[1], match[2] or "", page)
        if key(page.rows[3][0]) == "day":
            _days_down(page, match[1], unit, ledger)
            continue
        for table in tables.find(page.rows):
            _months_across(page, table, match[1], unit, ledger)
    return bool(ours) or _read_others(path, pages, ledger)


def _read_others(path: Path, pages: list[_Page], ledger: Ledger) -> bool:
    found = []
    for page in pages:
        if len(page.rows) * max(map(len, page.rows)) > MAX_CELLS:
            message = f"This has over {MAX_CELLS:,} cells, so it is not searched for a table."
            ledger.warnings.append(warning(message, page.place))
            continue
        for index, table in enumerate(tables.find(page.rows)):
            found.append((page, table, _service(page, table, ledger, is_first=not index)))
    named = {service for *_, service in found}
    by_file = ledger.mentioned(path.stem) if len(found) == 1 else set()
    spare = by_file.pop() if len(by_file) == 1 else ledger.default
    if spare in named or sum(not service for *_, service in found) > 1:
        spare = None
    for page, table, service in found:
        if name := service or spare:
            written = _POWER.search(" ".join([*table.titles, page.name]))
            unit = _unit(ledger, name, written[0] if written else "", page)
            _months_across(page, table, name, unit, ledger)
            continue
        message = "Neither this sheet's name nor its table's title names one service"
        hint = f"Name the sheet for one of {listing(ledger.units, 'or')}."
        if not any(named):
            hint = f"{hint} For a file with one table, add --service NAME."
            raise error(f"{message}.", page.place, hint=hint)
        ledger.warnings.append(warning(f"{message}, so it is left out.", page.place, hint=hint))
    return bool(found)


def _service(page: _Page, table: Table, ledger: Ledger, *, is_first: bool) -> str | None:
    by_name = ledger.mentioned(page.name)
    by_title = next(filter(None, map(ledger.mentioned, table.titles)), set())
    if is_first and len(by_name) == len(by_title) == 1 and by_name != by_title:
        message = f"This sheet is named for {by_name.pop()}, but its title is {by_title.pop()}."
        raise error(message, page.place, hint="Correct one of the two.")
    return next((names.pop() for names in (by_title, by_name) if len(names) == 1), None)


def _unit(ledger: Ledger, service: str, written: str, page: _Page) -> Unit:
    unit = ledger.unit(service, written, page.place)
    # Excel holds 60% as 0.6.
    return units.NUMBER if unit == units.PERCENT else unit


def _months_across(page: _Page, table: Table, service: str, unit: Unit, ledger: Ledger) -> None:
    lines = list(_hour_rows(page, table))
    hours = np.array([hour for _, hour in lines], np.int64)
    sheet = page.sheet(table.header, {})
    sheet.rows = [table.rows[number] for number, _ in lines]
    sheet.row_numbers = np.array([number for number, _ in lines], np.int64)
    for column in table.others:
        if not _SUMMARY.search(key(heading := table.header[column])):
            message = f"{quoted(heading)} is not a month, so its column is left out."
            hint = "Write a month as Jun, and part of one as Jun 1-9."
            ledger.warnings.append(warning(message, page.place, hint=hint))
    undated = any(month.year is None for month in table.months.values())
    year = _year(page, table, ledger) if undated else ledger.year
    months = {c: attrs.evolve(m, year=m.year or year) for c, m in table.months.items()}
    for column, month in months.items():
        place = f"{page.place}, column {quoted(table.header[column])}"
        dates, values = _dates(month, list(months.values()), place), figures(sheet, column, unit)
        ledger.add_cells(service, dates, hours, values, place, sheet.row_numbers)


def _hour_rows(page: _Page, table: Table) -> Iterator[tuple[int, int]]:
    """The number of each row of figures, with each hour ending that it is for."""
    hint, before = "Label the rows by hour ending, from 1 to 24.", 0
    if re.search("hourbeg|hourstart|^hb", key(table.header[table.hour_column])):
        raise error("These rows are by hour beginning.", page.place, hint=hint)
    for number, row in table.rows.items():
        label = row[table.hour_column]
        # A clock shows the end of the day as 00:00.
        hours = (24,) if before == 23 and hours_of(label) == (0,) else hours_of(label)
        has_figures = any(re.fullmatch(r"[-\d., ]*\d.{0,3}", str(row[c])) for c in table.months)
        if not has_figures and not (hours and any(row[c] != "" for c in table.months)):
            continue
        if not hours and (_SUMMARY.search(key(label)) or (label == "" and before == 24)):
            continue
        if not hours or min(hours) < 1 or max(hours) > 24:
            shown = quoted(str(label).removesuffix(".0")) if label != "" else "A blank"
            raise error(f"{shown} is not an hour ending.", f"{page.place}, row {number}", hint=hint)
        before = hours[-1]
        yield from ((number, hour) for hour in hours)


def _year(page: _Page, table: Table, ledger: Ledger) -> int:
    for text in (*table.titles[:1], page.name, *table.titles[1:]):
        years = set(map(int, _YEAR.findall(text)))
        if len(years) == 1:
            return years.pop()
        if years:
            break
    message = f"This table does not give one year, so it is taken to be for {ledger.year}."
    ledger.warnings.append(warning(message, page.place, hint="Put the year in its title."))
    return ledger.year


def _dates(month: Month, every: list[Month], place: str) -> Dates:
    """A date with no end runs to the next column's, or to the end of its month."""
    if not (month.year and FIRST_YEAR <= month.year <= LAST_YEAR):
        raise error(f"The year must be from {FIRST_YEAR} to {LAST_YEAR}.", place, hint="Fix it.")
    whole = whole_month(month.year, month.month)
    starts = {m.first or 1 for m in every if (m.year, m.month) == (month.year, month.month)}
    if month.first is None or (month.last is None and starts == {whole.days}):
        return whole
    last = month.last or min((day - 1 for day in starts if day > month.first), default=whole.days)
    if not 1 <= month.first <= last <= whole.days:
        raise error("The month has no such days.", place, hint="Write them as Jun 1-9.")
    return Dates(whole.start + dt.timedelta(month.first - 1), whole.start + dt.timedelta(last))


def _days_down(page: _Page, service: str, unit: Unit, ledger: Ledger) -> None:
    body = {number: row for number, row in enumerate(page.rows[4:], 5) if row[0] != ""}
    if not body:
        return
    sheet = page.sheet(page.rows[3], body)
    days = clock.stamps(sheet, "day")[0].seconds
    for column, heading in enumerate(map(str, sheet.header)):
        if hours := hours_of(heading.removesuffix(" repeated")):
            earlier, later, exists = timeline.from_wall(days + (hours[0] - 1) * 3600, ledger.zone)
            repeated, values = heading.endswith(" repeated"), figures(sheet, column, unit)
            real = earlier != later if repeated else exists
            if len(bad := np.flatnonzero(~real & ~np.isnan(values))):
                raise sheet.fault(bad[0], f"This day has no {heading} in {ledger.zone}.")
            time = later if repeated else earlier
            ledger.add(service, time, values, sheet.place, sheet.row_numbers)
