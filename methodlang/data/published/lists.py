"""Files with a row for each hour or cell: our own results, and two forms of ERCOT's plan."""

from __future__ import annotations

import collections
import re
from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

import numpy as np

from methodlang import timeline
from methodlang.data.arrays import quoted
from methodlang.data.numbers import ASCII
from methodlang.data.published.ledger import Ledger, figures
from methodlang.data.reports import clock
from methodlang.data.reports.sheets import Sheet, key
from methodlang.data.series import ZONE
from methodlang.diagnostics import warning
from methodlang.periods import Dates
from methodlang.timeline import Ints, wall_date

Key = TypeVar("Key", bound=Hashable)

_DAY = 86400
_QUANTITY = re.compile(r"(.+?)[\W_]*quantity\s*(?:\((.+)\))?", re.IGNORECASE)


def results(sheet: Sheet, ledger: Ledger) -> None:
    """The CSV that `run` writes."""
    first, last, hours = (
        clock.days(sheet, "from"),
        clock.days(sheet, "to"),
        _hours(sheet, "hourending", 1),
    )
    if len(bad := np.flatnonzero(last < first)):
        raise sheet.fault(bad[0], "`to` is before `from`.")
    if len(bad := np.flatnonzero(timeline.month_index(first) != timeline.month_index(last))):
        raise sheet.fault(bad[0], "This row spans months.", "Give each month its own rows.")
    hourly = "repeatedhour" in map(key, sheet.header)
    if hourly and len(bad := np.flatnonzero(first != last)):
        raise sheet.fault(bad[0], "With `repeated_hour`, a row is one hour of one day.")
    for (code, written), rows in _groups(
        zip(_words(sheet, "service"), _words(sheet, "unit"), strict=True)
    ):
        if "." in code:  # A published value is not scored.
            continue
        part, service = sheet.some(rows), ledger.service(code)
        values = figures(part, "value", ledger.unit(service, written, part.place_of(0)))
        if hourly:
            time = _instants(part, first[rows] + (hours[rows] - 1) * 3600, ledger.zone)
            ledger.add(service, time, values, sheet.place, part.row_numbers)
            continue
        for (start, end), at in _groups(zip(first[rows], last[rows], strict=True)):
            dates = Dates(wall_date(start), wall_date(end + _DAY))
            numbers = part.row_numbers[at]
            ledger.add_cells(service, dates, hours[rows][at], values[at], sheet.place, numbers)


def daily_plan(sheet: Sheet, ledger: Ledger) -> None:
    """ERCOT's day-ahead plan, NP4-33-CD: a row for each service and hour ending."""
    for code, rows in _groups(_words(sheet, "ancillarytype")):
        part, service = sheet.some(rows), ledger.service(code)
        time = clock.dated(part, "deliverydate")
        ledger.warnings += part.warnings
        values = figures(part, "quantity", ledger.unit(service, "MW", sheet.place))
        ledger.add(service, time, values, sheet.place, part.row_numbers)


def utc_plan(sheet: Sheet, ledger: Ledger) -> None:
    """A date and hour beginning in UTC, and a column such as `RRS_Quantity` for each service."""
    time = clock.days(sheet, "date") + _hours(sheet, "hrbeg", 0) * 3600
    # The public copy stamps both passes through the autumn's repeated hour as the first.
    earlier, later, _ = timeline.from_wall(timeline.to_wall(time, ZONE), ZONE)
    doubled = np.unique(time[(earlier != later) & ~np.isin(later, time)])
    for column, heading in enumerate(sheet.header):
        if not (match := _QUANTITY.fullmatch(str(heading).strip())):
            continue
        service = ledger.service(match[1])
        values = figures(sheet, column, ledger.unit(service, match[2] or "MW", sheet.place))
        for instant in doubled:
            rows = np.flatnonzero(time == instant)
            if len(np.unique(values[rows])) > 1:
                values[rows] = np.nan
                if (day := timeline.local_time(instant, ZONE).date()).year == ledger.year:
                    message = (
                        f"The clocks repeated HE02 on {day}, and both hours have one time here. "
                        "Where their figures differ, the hour is left out."
                    )
                    ledger.warnings.append(warning(message, sheet.place_of(rows[0])))
        ledger.add(service, time, values, sheet.place, sheet.row_numbers)


# By the headings that each has.
READERS: dict[tuple[str, ...], Callable[[Sheet, Ledger], None]] = {
    ("service", "from", "to", "hourending", "value", "unit"): results,
    ("deliverydate", "hourending", "ancillarytype", "quantity"): daily_plan,
    ("date", "hrbeg"): utc_plan,
}


def _groups(keys: Iterable[Key]) -> Iterable[tuple[Key, list[int]]]:
    found = collections.defaultdict(list)
    for row, each in enumerate(keys):
        found[each].append(row)
    return found.items()


def _words(sheet: Sheet, column: str) -> list[str]:
    words = [str(cell).translate(ASCII).strip() for cell in sheet.cells(column)]
    if column != "unit" and "" in words:
        raise sheet.fault(words.index(""), "This row names no service.")
    return words


def _hours(sheet: Sheet, column: str, first: int) -> Ints:
    hours = sheet.numbers(column)
    if len(bad := np.flatnonzero(~np.isin(hours, range(first, first + 24)))):
        cell = quoted(str(sheet.cells(column)[bad[0]]))
        raise sheet.fault(bad[0], f"{cell} is not an hour from {first} to {first + 23}.")
    return hours.astype(np.int64)


def _instants(sheet: Sheet, wall: Ints, zone: str) -> Ints:
    """In the methodology's zone, which need not be ERCOT's."""
    flagged = clock.answers(sheet, "repeatedhour")
    earlier, later, exists = timeline.from_wall(wall, zone)
    if len(bad := np.flatnonzero(~exists | (flagged & (earlier == later)))):
        raise sheet.fault(bad[0], f"There is no such hour in {zone}.")
    return np.where(flagged, later, earlier)
