"""ERCOT's day-ahead prices for reserves, in dollars per MW per hour.

The yearly report has a column for each service, and the daily one a row. In both, spring has no
hour ending 03:00, and autumn has 02:00 twice, the second time flagged.
"""

from __future__ import annotations

import collections
import datetime as dt
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import attrs
import numpy as np

from methodlang.data.arrays import quoted
from methodlang.data.reports import sheets
from methodlang.data.reports.clock import hourly_instants
from methodlang.data.reports.series import Series, joined
from methodlang.data.reports.sheets import Row, Sheet, key
from methodlang.diagnostics import error, usage
from methodlang.files import unreadable
from methodlang.periods import HOUR
from methodlang.timeline import Bools, Floats, Ints

_SERVICES = {
    "regup": "reg_up",
    "regdn": "reg_down",
    "regdown": "reg_down",
    "rrs": "rrs",
    "nspin": "non_spin",
    "nonspin": "non_spin",
    "ecrs": "ecrs",
}
_DATE, _HOUR, _TYPE, _PRICE = "deliverydate", "hourending", "ancillarytype", "mcpc"
_FLAGS = ("repeatedhourflag", "repeathourflag", "dstflag")
_ANSWERS = dict.fromkeys(("y", "yes", "true", "1", "1.0"), True) | dict.fromkeys(
    ("n", "no", "false", "0", "0.0", ""), False
)
_SLASHED = re.compile(r"(\d\d)/(\d\d)/(\d{4})")
_HOUR_ENDING = re.compile(r"(?:HE ?)?(\d\d?)(?:\.0|:00(?::00)?)?", re.IGNORECASE)
_PER_MW = re.compile(r"\(\s*\$\s*(?:/|per)\s*MW(?:h|\s*(?:/|per)\s*h(?:our)?)?\s*\)", re.IGNORECASE)
_FIGURE = re.compile(r"[-+(]?[\d.,]*\d\)?")
_EXPECTED = "A price file has the columns Delivery Date and Hour Ending, and one for each service."


def read_prices(paths: Sequence[Path]) -> dict[str, tuple[Ints, Floats]]:
    """For each service, the starts of its priced hours in UTC, in order, and their prices."""
    parts = collections.defaultdict(list)
    for path in paths:
        found = [part for file in files_in(path) for part in _read(file)]
        if not found:
            raise error("There are no prices here.", str(path), hint=_EXPECTED)
        for part in found:
            parts[part.name].append(part)
    return {name: (whole.time, whole.values) for name in parts for whole in [joined(parts[name])]}


def files_in(path: Path) -> list[Path]:
    try:
        if not path.exists():
            raise usage(f"There is no file or folder {path}.", hint="Check the name.")
        if not path.is_dir():
            return [path]
        return [
            file
            for file in sorted(path.rglob("*"))
            if file.suffix.lower() in (*sheets.WORKBOOKS, *sheets.TEXTS)
            and file.is_file()
            and not any(part.startswith((".", "~$")) for part in file.relative_to(path).parts)
        ]
    except OSError as cause:
        raise unreadable(path, cause) from None


def _read(path: Path) -> Iterator[Series]:
    found = sheets.find(path, [(_DATE, _HOUR)])
    # Passing over a year in silence would price it from another. A .txt may be a read-me.
    if not found and path.suffix.lower() != ".txt":
        raise error("This is not a CSV or Excel file of prices.", str(path), hint=_EXPECTED)
    for _, sheet in found:
        time = hourly_instants(sheet, _wall_times(sheet), _flagged(sheet))
        place, rows = sheet.place, sheet.row_numbers
        for name, values in _prices(sheet):
            if not np.isnan(values).all():
                yield Series(name, HOUR, time, values, "", place=place, rows=rows)


def _wall_times(sheet: Sheet) -> Ints:
    days = _dates(sheet).wall_times(_DATE)
    if len(timed := np.flatnonzero(days % 86400)):
        raise sheet.fault(timed[0], "This date has a time of day.", "Give the date alone.")
    cells = sheet.cells(_HOUR)
    known = {cell: _hour_ending(cell) for cell in set(cells)}
    hours = np.array([known[cell] for cell in cells], np.int64)
    if len(bad := np.flatnonzero((hours < 1) | (hours > 24))):
        message = f"{quoted(str(cells[bad[0]]))} is not an hour ending."
        raise sheet.fault(bad[0], message, "Write it as ERCOT does, from 01:00 to 24:00.")
    return days + (hours - 1) * HOUR.seconds


def _dates(sheet: Sheet) -> Sheet:
    """ERCOT puts the month first, which the rows of one day's report may not show."""
    found = [_SLASHED.fullmatch(str(cell).strip()) for cell in sheet.cells(_DATE)]
    dates = [date for date in found if date and int(date[1]) <= 12 and int(date[2]) <= 12]
    if len(dates) < len(found):
        return sheet
    rows: list[Row] = [[f"{date[3]}-{date[1]}-{date[2]}"] for date in dates]
    return attrs.evolve(sheet, header=["Delivery Date"], rows=rows)


def _hour_ending(cell: object) -> int:
    """0 if it is not one. Excel holds 24:00 as a duration, or as the first day of its calendar."""
    if isinstance(cell, dt.timedelta):
        cell = cell / dt.timedelta(hours=1)
    elif str(cell).removesuffix(" 00:00:00") in ("1899-12-31", "1900-01-01"):
        return 24
    match = _HOUR_ENDING.fullmatch(str(cell).strip())
    return int(match[1]) if match else 0


def _flagged(sheet: Sheet) -> Bools | None:
    column = next((key(heading) for heading in sheet.header if key(heading) in _FLAGS), None)
    if column is None:
        return None
    cells = sheet.cells(column)
    answers = [_ANSWERS.get(str(cell).strip().lower()) for cell in cells]
    if None in answers:
        row = answers.index(None)
        hint = "Write Y in the second of the autumn's repeated hours, and N in all others."
        raise sheet.fault(row, f"{quoted(str(cells[row]))} is not Y or N.", hint)
    return np.array(answers, np.bool_)


def _prices(sheet: Sheet) -> Iterator[tuple[str, Floats]]:
    rows: list[Row] = [
        [c.replace("$", "") if isinstance(c, str) else c for c in row] for row in sheet.rows
    ]
    sheet = attrs.evolve(sheet, rows=rows)
    if {_TYPE, _PRICE} <= set(map(key, sheet.header)):
        names, values = np.array(list(map(_service, sheet.cells(_TYPE)))), sheet.numbers(_PRICE)
        for name in filter(None, dict.fromkeys(names.tolist())):
            yield name, np.where(names == name, values, np.nan)
        return
    for column, heading in enumerate(sheet.header):
        if (name := _service(heading)) and key(heading) not in (_DATE, _HOUR, *_FLAGS):
            figures = (_FIGURE.fullmatch(str(cell).strip()) for cell in sheet.cells(column))
            if name in _SERVICES.values() or any(figures):
                yield name, sheet.numbers(column)


def _service(heading: object) -> str:
    words = _PER_MW.sub("", str(heading))
    return _SERVICES.get(key(words)) or "_".join(re.findall(r"\w+", words.lower()))
