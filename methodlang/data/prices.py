"""ERCOT's day-ahead prices for reserves, in dollars per MW per hour.

The yearly report has a column for each service, and the daily one a row. In both, spring has no
hour ending 03:00, and autumn has 02:00 twice, the second time flagged.
"""

from __future__ import annotations

import collections
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import attrs
import numpy as np

from methodlang.data.arrays import distinct
from methodlang.data.reports import clock, downloads, sheets
from methodlang.data.reports.downloads import Item
from methodlang.data.reports.layouts import FLAG
from methodlang.data.reports.sheets import Row, Sheet, key
from methodlang.data.series import Series
from methodlang.data.store.merge import joined
from methodlang.diagnostics import Diagnostic, error
from methodlang.periods import HOUR
from methodlang.timeline import Floats, Ints

SERVICES = {
    "regup": "reg_up",
    "regdn": "reg_down",
    "regdown": "reg_down",
    "rrs": "rrs",
    "nspin": "non_spin",
    "nonspin": "non_spin",
    "ecrs": "ecrs",
}
_DATE, _HOUR, _TYPE, _PRICE = "deliverydate", "hourending", "ancillarytype", "mcpc"
_PER_MW = re.compile(r"\(\s*\$\s*(?:/|per)\s*MW(?:h|\s*(?:/|per)\s*h(?:our)?)?\s*\)", re.IGNORECASE)
_FIGURE = re.compile(r"[-+(]?[\d.,]*\d\)?")
_EXPECTED = "A price file has the columns Delivery Date and Hour Ending, and one for each service."


def read_prices(
    paths: Sequence[Path], warnings: list[Diagnostic] | None = None
) -> dict[str, tuple[Ints, Floats]]:
    """For each service, the starts of its priced hours in UTC, in order, and their prices.

    With nowhere to put `warnings`, a doubt about an hour is an error.
    """
    parts, doubts = collections.defaultdict(list), list[Diagnostic]()
    for path in paths:
        items = (item for file in files_in(path) for item in downloads.unpacked(file, []))
        found = [part for item in items for part in _read(item, doubts)]
        if not found:
            raise error("There are no prices here.", str(path), hint=_EXPECTED)
        for part in found:
            parts[part.name].append(part)
    if warnings is not None:
        warnings += doubts
    elif doubts:
        hint = "Give that day as ERCOT does: no 03:00 in spring, and 02:00 twice in autumn."
        raise error(
            "The hours of this day do not fit its clock change.", doubts[0].place, hint=hint
        )
    return {name: (whole.time, whole.values) for name in parts for whole in [joined(parts[name])]}


def files_in(path: Path) -> list[Path]:
    """A file, or the workbooks, texts and zips in a folder."""
    kinds = (*sheets.WORKBOOKS, *sheets.TEXTS, downloads.ZIP)
    found = downloads.files_under(path, [])
    return [file for file in found if file == path or file.suffix.lower() in kinds]


def _read(item: Item, warnings: list[Diagnostic]) -> Iterator[Series]:
    found = sheets.find(item, [(_DATE, _HOUR)])
    # Passing over a year in silence would price it from another. A .txt may be a read-me.
    if not found and item.suffix != ".txt":
        raise error("This is not a CSV or Excel file of prices.", str(item.path), hint=_EXPECTED)
    for _, sheet in found:
        services = distinct(sheet.array(_TYPE))[1] if _TYPE in sheet.keys else None
        time = clock.dated(sheet, _DATE, services)
        warnings += sheet.warnings
        for name, values in _prices(sheet):
            if not np.isnan(values).all():
                yield Series(
                    name, HOUR, time, values, "", place=sheet.place, rows=sheet.row_numbers
                )


def _prices(sheet: Sheet) -> Iterator[tuple[str, Floats]]:
    rows: list[Row] = [
        [c.replace("$", "") if isinstance(c, str) else c for c in row] for row in sheet.rows
    ]
    sheet = attrs.evolve(sheet, rows=rows)
    if {_TYPE, _PRICE} <= set(sheet.keys):
        names, values = np.array(list(map(_service, sheet.cells(_TYPE)))), sheet.numbers(_PRICE)
        for name in filter(None, dict.fromkeys(names.tolist())):
            yield name, np.where(names == name, values, np.nan)
        return
    for column, heading in enumerate(sheet.header):
        if (name := _service(heading)) and key(heading) not in (_DATE, _HOUR, *FLAG.split("|")):
            figures = (_FIGURE.fullmatch(str(cell).strip()) for cell in sheet.cells(column))
            if name in SERVICES.values() or any(figures):
                yield name, sheet.numbers(column)


def _service(heading: object) -> str:
    words = _PER_MW.sub("", str(heading))
    return SERVICES.get(key(words)) or "_".join(re.findall(r"\w+", words.lower()))
