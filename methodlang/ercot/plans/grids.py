"""Workbooks of hours down and months across, and our own of days down and hours across."""

from __future__ import annotations

import datetime as dt
import itertools
import re
from collections.abc import Iterator

import attrs
import numpy as np

from methodlang import units
from methodlang.data.tables.arrays import quoted
from methodlang.data.tables.cells import Cells, Heading, Sheet
from methodlang.data.tables.headers import key
from methodlang.data.tables.hints import NONE
from methodlang.data.times.shapes import lengthwise
from methodlang.diagnostics import error, listing, warning
from methodlang.ercot.plans import layout
from methodlang.ercot.plans.layout import SUMMARY, Grid, Month, Row, hours_of
from methodlang.ercot.plans.ledger import Ledger
from methodlang.ercot.postings import Posting
from methodlang.ercot.services import OWN_TABLE
from methodlang.periods import FIRST_YEAR, LAST_YEAR, Dates, whole_month
from methodlang.units import Unit

MAX_CELLS = 200_000

# How the second line of a service's sheet begins, in a workbook that `run` wrote.
_OURS = re.compile(r"(\w+)(?:, in (.+?))?, by hour ending\. ")
# A table that is named so holds no quantities, but how they differ from others.
_DIFFERENCE = re.compile(r"\b(change|delta|diff(erence)?|increase|decrease|vs|versus)s?\b", re.I)
# The day on which a table was made, which need not be in the year that it is for.
_MADE_ON = re.compile(
    r"\b(export|print|creat|generat|updat|revis|post|publish|approv|sav|download)\w*\b:? "
    r"(on |at )?(\d+[-/.]\w+[-/.]\d+|[a-z]+\.? \d\d?,? \d{4}|\d\d? [a-z]+ \d{4})",
    re.IGNORECASE,
)
_POWER = re.compile(r"\b[kMG]W\b")
_YEAR = re.compile(r"(?<![\d,])(?:19[89]|20\d)\d(?![\d,]\d|\d| ?[kMG]W)")


@attrs.frozen
class _Page:
    sheet: Sheet
    rows: list[Row]

    @property
    def place(self) -> str:
        return self.sheet.name

    @property
    def ours(self) -> re.Match[str] | None:
        line = self.rows[1] if len(self.rows) > 3 else ()
        return _OURS.match(line[0]) if line else None


def read(sheets: list[Sheet], ledger: Ledger) -> bool:
    """Whether a file has such a table."""
    pages = []
    for sheet in sheets:
        some = itertools.islice(sheet.rows(), MAX_CELLS + 1)
        if rows := [[str(cell).strip() for cell in row] for row in some]:
            pages.append(_Page(sheet, rows))
    ours = [(page, match) for page in pages if (match := page.ours)]
    for page, match in ours:
        unit = _unit(ledger, match[1], match[2] or "", page)
        if key(page.rows[3][0]) == "day":
            _days_down(page, match[1], unit, ledger)
            continue
        for table in layout.find(page.rows):
            _months_across(page, table, match[1], unit, ledger)
    return bool(ours) or _read_others(pages, ledger)


def _read_others(pages: list[_Page], ledger: Ledger) -> bool:
    found: list[tuple[_Page, Grid, str | None]] = []
    for page in pages:
        if len(page.rows) * max(map(len, page.rows)) > MAX_CELLS:
            message = f"This has over {MAX_CELLS:,} cells, so it is not searched for a table."
            ledger.warnings.append(warning(message, page.place))
            continue
        for index, table in enumerate(layout.find(page.rows)):
            if _DIFFERENCE.search(" ".join([page.sheet.tab, *table.titles[:2]])) and (
                found or len(pages) > 1
            ):
                message = (
                    "This table is named as a change, and not as quantities, so it is left out."
                )
                ledger.warnings.append(warning(message, page.place, hint="Rename it if it is not."))
                continue
            found.append((page, table, _service(page, table, ledger, is_first=not index)))
    named = {service for *_, service in found}
    by_file = ledger.mentioned(pages[0].sheet.stem) if len(found) == 1 else set()
    spare = by_file.pop() if len(by_file) == 1 else ledger.default
    if spare in named or sum(not service for *_, service in found) > 1:
        spare = None
    for page, table, service in found:
        if name := service or spare:
            written = _POWER.search(" ".join([*table.titles, page.sheet.tab]))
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


def _service(page: _Page, table: Grid, ledger: Ledger, *, is_first: bool) -> str | None:
    by_name = ledger.mentioned(page.sheet.tab)
    by_title = next(filter(None, map(ledger.mentioned, table.titles)), set())
    if is_first and len(by_name) == len(by_title) == 1 and by_name != by_title:
        message = f"This sheet is named for {by_name.pop()}, but its title is {by_title.pop()}."
        raise error(message, page.place, hint="Correct one of the two.")
    return next((names.pop() for names in (by_title, by_name) if len(names) == 1), None)


def _unit(ledger: Ledger, service: str, written: str, page: _Page) -> Unit:
    unit = ledger.unit(service, written, page.place)
    # Excel holds 60% as 0.6.
    return units.NUMBER if unit == units.PERCENT else unit


def _months_across(page: _Page, table: Grid, service: str, unit: Unit, ledger: Ledger) -> None:
    lines = list(_hour_rows(page, table))
    hours = np.array([hour for _, hour in lines], np.int64)
    numbers = np.array([number for number, _ in lines], np.int64)
    whole = Heading(max(page.rows, key=len), rows=0)
    cells = Cells(page.sheet, whole, page.sheet.columns(whole), notes=ledger.warnings).some(
        numbers - 1
    )
    for column in table.others:
        if not SUMMARY.search(heading := table.header[column]):
            message = f"{quoted(heading)} is not a month, so its column is left out."
            hint = "Write a month as Jun, and part of one as Jun 1-9."
            ledger.warnings.append(warning(message, page.place, hint=hint))
    undated = any(month.year is None for month in table.months.values())
    year = _year(page, table, ledger) if undated else ledger.year
    months = {c: attrs.evolve(m, year=m.year or year) for c, m in table.months.items()}
    for column, month in months.items():
        place = f"{page.place}, column {quoted(table.header[column])}"
        dates = _dates(month, list(months.values()), place)
        values = cells.figures(table.header[column], cells.column(column), unit)
        ledger.add_cells(service, dates, hours, values, place, numbers)


def _hour_rows(page: _Page, table: Grid) -> Iterator[tuple[int, int]]:
    """The number of each row of figures, with each hour ending that it is for."""
    hint, before = "Label the rows by hour ending, from 1 to 24.", 0
    if re.search("hourbeg|hourstart|^hb", key(table.header[table.hour_column])):
        raise error("These rows are by hour beginning.", page.place, hint=hint)
    for number, row in table.rows.items():
        label = row[table.hour_column]
        # A clock shows the end of the day as 00:00.
        hours = (24,) if before == 23 and hours_of(label) == (0,) else hours_of(label)
        has_figures = any(re.fullmatch(r"[-\d., ]*\d.{0,3}", row[c]) for c in table.months)
        if not has_figures and not (hours and any(row[c] != "" for c in table.months)):
            continue
        if not hours and (SUMMARY.search(label) or (label == "" and before == 24)):
            continue
        if not hours or min(hours) < 1 or max(hours) > 24:
            shown = quoted(label.removesuffix(".0")) if label != "" else "A blank"
            raise error(f"{shown} is not an hour ending.", f"{page.place}, row {number}", hint=hint)
        before = hours[-1]
        yield from ((number, hour) for hour in hours)


def _year(page: _Page, table: Grid, ledger: Ledger) -> int:
    titles = list(filter(None, (_MADE_ON.sub("", title) for title in table.titles)))
    for text in (*titles[:1], page.sheet.tab, *titles[1:]):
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
    heading = Heading(page.rows[3], rows=4)
    cells = Cells(page.sheet, heading, page.sheet.columns(heading), notes=ledger.warnings)
    if len(days := np.flatnonzero([bool(row[0]) for row in page.rows[4:]])):
        report = attrs.evolve(OWN_TABLE, zone=ledger.zone, posted=False)
        posting = Posting(lengthwise(cells.some(days), service), report, NONE)
        values = posting.table.figures(len(posting.keys) - 1, unit)
        ledger.add(posting.placed([values]).series(service, "", values))
