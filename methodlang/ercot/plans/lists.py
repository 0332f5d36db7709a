"""Files with a row for each hour or cell: our own results, and the forms of ERCOT's plan."""

from __future__ import annotations

import re

import attrs
import numpy as np

from methodlang import timeline
from methodlang.data.series import ZONE, Series
from methodlang.data.tables.arrays import quoted
from methodlang.data.tables.cells import Cells
from methodlang.data.tables.headers import split_header
from methodlang.data.tables.hints import Hints
from methodlang.data.times.parse import clock_of, read_marked_stamps
from methodlang.diagnostics import error, warning
from methodlang.ercot.plans.ledger import Ledger
from methodlang.ercot.postings import Posting
from methodlang.ercot.reports import RESULTS, UTC_PLAN, Report
from methodlang.ercot.services import SERVICES, by_service
from methodlang.periods import HOUR, Dates
from methodlang.timeline import Ints, wall_date
from methodlang.units import Unit, parse_unit

_DAY = 86400


def read(cells: Cells, report: Report, said: Hints, ledger: Ledger) -> bool:
    """Whether the table has any service's quantities."""
    if report is RESULTS:
        _results(Posting(cells, attrs.evolve(report, zone=ledger.zone), said), ledger)
        ledger.warnings += cells.notes
        return True
    posting = Posting(cells, report, said)

    def naming(text: str) -> tuple[str, Unit] | None:
        name, written = split_header(text)
        code = re.sub(r"[\W_]*quantity$", "", name)
        if code == name and not parse_unit(written):
            code, name, written = text, text, ""
        service = ledger.service(code)
        is_service = "quantity" in posting.keys or code != name
        if not code or not (is_service or service in {*ledger.units, *SERVICES.values()}):
            return None
        usual = "MW" if report.elsewhere else ""
        return service, ledger.unit(service, written or usual, cells.sheet.name)

    found = list(by_service(posting, "quantity", naming))
    for series in found:
        if series.step != HOUR:
            message = f"This has quantities every {series.step}, and not by the hour."
            raise error(message, cells.sheet.name, hint="Give one row for each hour.")
        ledger.add(_without_doubles(series, ledger) if report.title == UTC_PLAN.title else series)
    ledger.warnings += cells.notes
    return bool(found)


def _without_doubles(series: Series, ledger: Ledger) -> Series:
    """The public copy of the plan in UTC stamps both passes of the repeated hour as the first."""
    time, values = series.time, series.values.copy()
    earlier, later, _ = timeline.from_wall(timeline.to_wall(time, ZONE), ZONE)
    for instant in np.unique(time[(earlier != later) & ~np.isin(later, time)]):
        rows = np.flatnonzero(time == instant)
        if len(np.unique(values[rows])) > 1:
            values[rows] = np.nan
            if (day := timeline.local_time(instant, ZONE).date()).year == ledger.year:
                message = (
                    f"The clocks repeated HE02 on {day}, and both hours have one time here. "
                    "Where their figures differ, the hour is left out."
                )
                ledger.warnings.append(warning(message, series.place_of(rows[0])))
    return attrs.evolve(series, values=values)


def _results(posting: Posting, ledger: Ledger) -> None:
    """The CSV that `run` writes. Unless it is daily, a row is one hour on each of some days."""
    cells, table = posting.cells, posting.table
    (services, service_codes), (units, unit_codes) = map(posting.labels, ("service", "unit"))
    rows = np.flatnonzero(table.written.stamps.good | (service_codes < services.index("")))
    rows = np.setdiff1d(rows, table.passed)
    first, last = (_days(posting, name, rows) for name in ("from", "to"))
    texts, codes = posting.labels("hourending")
    hours, parts = np.divmod(np.array([clock_of(text) for text in texts])[codes], 3600)
    daily = "repeatedhour" in posting.keys
    for wrong, message in (
        ((hours < 1) | (hours > 24) | (parts > 0), "{} is not an hour from 1 to 24."),
        (last < first, "`to` is before `from`."),
        (timeline.month_index(first) != timeline.month_index(last), "This row spans months."),
        (daily & (first != last), "With `repeated_hour`, a row is one hour of one day."),
        (np.array([not text for text in services])[service_codes], "This row names no service."),
    ):
        if len(bad := rows[wrong[rows]]):
            raise cells.fault(bad[0], message.format(quoted(texts[codes[bad[0]]])))
    kinds = service_codes * len(units) + unit_codes
    for kind in np.unique(kinds[rows]):
        own = rows[kinds[rows] == kind]
        # A published value is not scored.
        if "." in (code := services[service_codes[own[0]]]):
            continue
        service, part = ledger.service(code), cells.some(own)
        unit = ledger.unit(service, units[unit_codes[own[0]]], cells.place(own[0]))
        values = part.figures("value", part.column(posting.position("value")), unit)
        if daily:
            placed = Posting(part, posting.report, table.hints).placed([values])
            ledger.add(placed.series(service, "", values))
            continue
        for start, end in np.unique([first[own], last[own]], axis=1).T:
            at = (first[own] == start) & (last[own] == end)
            dates, numbers = Dates(wall_date(start), wall_date(end + _DAY)), cells.numbers(own[at])
            ledger.add_cells(service, dates, hours[own[at]], values[at], table.name, numbers)


def _days(posting: Posting, name: str, rows: Ints) -> Ints:
    """The dates of a column, which must be there in these rows."""
    cells, at = posting.cells, posting.position(name)
    with cells.naming(name):
        stamps = read_marked_stamps(cells.column(at), None, timed=True, month_first=True)[0]
    if len(bad := rows[~stamps.good[rows] | (stamps.seconds[rows] % _DAY > 0)]):
        raise cells.fault(bad[0], f"In `{name}`, {quoted(cells.text(at, bad[0]))} is not a date.")
    return np.where(stamps.good, stamps.seconds, 0)
