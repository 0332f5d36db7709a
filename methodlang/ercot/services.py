"""Tables that give a figure for each service and interval, as prices and plans both do."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from pathlib import Path

from methodlang.data.series import Series
from methodlang.data.table import Field, Table
from methodlang.data.tables import archive, hints
from methodlang.data.tables.arrays import distinct
from methodlang.data.tables.cells import READABLE
from methodlang.data.tables.headers import split_header
from methodlang.ercot.postings import Posting
from methodlang.ercot.reports import ISSUE, SERVICE, Report, first
from methodlang.timeline import Floats
from methodlang.units import MW, Unit, parse_unit

# By the key of each way that ERCOT and gridstatus write them.
SERVICES = {
    spelling: name
    for name, spellings in {
        "reg_up": "regup regulationup",
        "reg_down": "regdn regdown regulationdown",
        "rrs": "rrs responsive responsivereserves",
        "non_spin": "nspin nonspin nsrs nonspinning nonspinningreserves",
        "ecrs": "ecrs contingencyreserve ercotcontingencyreserveservice",
    }.items()
    for spelling in spellings.split()
}
# A table that is no known report has its times found by their headers, as a dataset's has.
OWN_TABLE = Report("a table by the hour", (), None, ())

# Given a header or a row's label, the service that it stands for and its unit, or None.
Naming = Callable[[str], tuple[str, Unit] | None]


def files_in(path: Path) -> list[Path]:
    """A file, or the tables and zips in a folder."""
    found = archive.files_under(path, [])
    return [file for file in found if file == path or file.suffix.lower() in READABLE]


def with_hints(path: Path) -> dict[Path, hints.Hints]:
    """Those files, each with the settings of any `dataset.toml` beside them."""
    files = files_in(path)
    return dict.fromkeys(files, hints.load(path))


def by_service(posting: Posting, value: str, naming: Naming) -> Iterator[Series]:
    """From a row for each service, with its figure under `value`, or else a column for each."""
    table, label = posting.table, f"{SERVICE}|service"
    if first(posting.keys, label) and value in posting.keys:
        texts, codes = posting.labels(label)
        named = {code: naming(text) for code, text in enumerate(texts) if text}
        units = {code: found[1] for code, found in named.items() if found}
        at = posting.position(value)
        columns = {unit: _figures(table, at, unit) for unit in units.values()}
        if not columns:
            return
        placed = posting.placed(list(columns.values()), codes)
        for code, text in enumerate(texts):
            rows = codes[placed.rows] == code
            if found := named.get(code):
                yield placed.series(found[0], "", columns[found[1]])[rows]
            elif not text and rows.any():
                raise posting.cells.fault(placed.rows[rows.argmax()], "This row names no service.")
        return
    layout = table.layout
    timing = {*(one.position for one in layout.times), *layout.flags, *layout.intervals}
    wide = [
        (found[0], _figures(table, at, found[1]))
        for at, header in enumerate(layout.written)
        if at not in timing and posting.keys[at] not in [*ISSUE.split("|"), "", "unnamed0", "year"]
        if (found := naming(header))
        and (found[0] in SERVICES.values() or _has_figures(posting, at))
    ]
    if wide:
        placed = posting.placed([values for _, values in wide])
        yield from (placed.series(name, "", values) for name, values in wide)


def _figures(table: Table, position: int, unit: Unit) -> Floats:
    """Power is in the unit that a title or a row or column of units gives it, as in a dataset."""
    name, remark = split_header(table.headers[position])
    if unit.fits(MW) and (not remark or parse_unit(remark)):
        unit = table.unit(Field(name, unit), position)
    return table.figures(position, unit)


def _has_figures(posting: Posting, position: int) -> bool:
    cells = distinct(posting.cells.column(position))[0]
    return any(re.fullmatch(r"[-+($ ]*[\d.,]*\d\)?", cell) for cell in cells)
