"""The one way from a file to its tables: bytes, then cells, then a heading."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterator, Sequence

import attrs
import pyarrow as pa

from methodlang.data.dataset import UnmatchedMap
from methodlang.data.series import Series
from methodlang.data.store.manifest import Entry, Label
from methodlang.data.table import Extent, Field, Table, extent_of
from methodlang.data.tables.arrays import quoted, to_arrow
from methodlang.data.tables.cells import (
    PARQUET,
    TEXTS,
    WORKBOOKS,
    ArraySheet,
    Cells,
    File,
    Heading,
    Sheet,
)
from methodlang.data.tables.headers import ISSUED, TIME, cleaned
from methodlang.data.tables.heading import dated_column, headed
from methodlang.data.tables.hints import NONE, Hints
from methodlang.data.tables.parquet import ParquetSheet
from methodlang.data.tables.titles import about, speaks_of_ends, zones_in
from methodlang.data.times.changes import Batch
from methodlang.data.times.parse import EARLIEST, LATEST, TICKS, read_timestamps
from methodlang.data.times.shapes import lengthwise
from methodlang.diagnostics import Diagnostic, error, listing, suggest
from methodlang.timeline import Grid

MAX_CSV_BYTES = 500 * 10**6
MAX_EXCEL_BYTES = 100 * 10**6


def sheets_in(file: File, entry: Entry | None = None) -> list[Sheet]:
    """`entry` is what the manifest beside the file says of it."""
    limit = MAX_EXCEL_BYTES if file.suffix in WORKBOOKS else MAX_CSV_BYTES
    if file.suffix not in PARQUET and file.size > limit:
        message = f"This is larger than {limit // 10**6} MB, the limit for its kind of file."
        raise error(
            message, str(file.path), hint="Split it into several files, or save it as Parquet."
        )
    sheet: Sheet
    if file.suffix in WORKBOOKS:
        from methodlang.data.tables import excel

        return list(excel.sheets_of(file))
    if file.suffix in PARQUET:
        sheet = ParquetSheet(file)
    elif file.suffix in TEXTS:
        from methodlang.data.tables.csv import CsvSheet

        sheet = CsvSheet(file)
    else:
        hint = "Save it as one of those, or unpack it if it is an archive."
        raise error("This is not a Parquet, CSV or Excel file.", str(file.path), hint=hint)
    sheet.entry = sheet.entry or entry
    return [sheet]


def table_of(cells: Cells, hints: Hints) -> Table:
    """With hours across, its one series takes the name of its sheet, or else of its file."""
    sheet = cells.sheet
    if isinstance(sheet, ParquetSheet) and (tidy := _RowGroups(cells, sheet, hints)).is_tidy:
        return tidy
    own = re.sub(r"(?i)^sheet\d*$", "", cells.sheet.tab) or cells.sheet.stem
    words = re.findall(r"[^\W\d_]+", own)
    name = "_".join(word for word in words if not zones_in(word)) or "value"
    table = Table(long := lengthwise(cells, name), hints)
    if long is not cells and not table.layout.matched:
        message = f"This has days down and hours across, so its figures are named for it: `{name}`."
        cells.note(message, f'If they are another input, add --map "INPUT={name}".')
    return table


def tables_in(file: File, entry: Entry | None, hints: Hints = NONE) -> list[Table]:
    """Those of a file's sheets that have a column of times."""
    hints = hints.about(file.path.name)
    found = (headed(sheet, hints) for sheet in sheets_in(file, entry))
    return [table_of(cells, hints) for cells in found if cells]


def table_from(series: Series, label: str) -> Table:
    """A series as if it had been stored."""
    times = [one for one in (series.time, series.issued) if one is not None]
    arrays = [to_arrow(one, pa.timestamp("s", "UTC")) for one in times]
    arrays.append(to_arrow(series.values, pa.float64()))
    heading = Heading([*(TIME, ISSUED)[: len(times)], series.name])
    sheet = ArraySheet(f"{label} ({series.note})", heading.headers, arrays.__getitem__)
    sheet.places = attrs.evolve(sheet.places, numbered=False)
    sheet.entry = Entry(
        {series.name: Label(series.unit, series.origin, series.note)}, series.step.seconds
    )
    return Table(Cells(sheet, heading, arrays.__getitem__), NONE)


def untimed(sheet: Sheet) -> str:
    """Why a sheet with no known header of times is not read, and the `--map` that reads it."""
    if not (dated := dated_column(sheet)):
        return 'it has no column of times. If one holds them, name it with --map "time=COLUMN"'
    header = cleaned(sheet.top[dated[0]][dated[1]])
    return (
        f"no header says which column has its times. If {quoted(header)} does, add --map "
        f'"time={header} (start)" or "time={header} (end)", with any zone, as in "(end, UTC)"'
    )


def check_hints(hints: Hints, tables: Sequence[Table], reports: bool = False) -> None:
    """Refuse a hint that applies to nothing. `reports` says whether any were read too."""
    matched = {pair for table in tables for pair in table.layout.matched}
    headers = list(dict.fromkeys(cleaned(h) for one in tables for h in one.layout.written if h))
    asked = [(pair, "") for pair in hints.maps.items()]
    # One file need not have all that is said of its folder.
    for section in (hints, *hints.files.values()) if hints.whole else ():
        kept = [pair for pair in section.columns.items() if pair[0] not in hints.maps]
        asked += [(pair, str(hints.path)) for pair in kept]
    for (name, header), place in asked:
        if (name, header) not in matched and (tables or reports or name == TIME):
            some = listing([*map(quoted, headers[:12]), *["others"] * (len(headers) > 12)])
            hint = f"The columns are {some}." if headers else "Check how the header is spelt."
            message = f"`{name}` is mapped to {quoted(header)}, but the data has no such column."
            raise UnmatchedMap(
                name, Diagnostic(message, place, hint=suggest(header, headers, hint))
            )


class _RowGroups(Table):
    """A Parquet file whose times need no interpreting, so that it can be read a part at a time."""

    def __init__(self, cells: Cells, sheet: ParquetSheet, hints: Hints) -> None:
        super().__init__(cells, hints)
        self._sheet = sheet
        keys = [*self.layout.times, *self.layout.issues]
        self._keys = [key.position for key in keys]
        self._types = [self._sheet.schema.field(position).type for position in self._keys]
        said = about(cells)
        self.is_tidy = (
            [key.text.strip().lower() for key in keys] in ([TIME], [TIME, ISSUED])
            and all(map(pa.types.is_timestamp, self._types))
            and not (
                self.layout.flags
                or self.hints.times == "end"
                or zones_in(said)
                or speaks_of_ends(said)
            )
        )

    def extents(self) -> list[Extent]:
        return self._extents

    def local(self) -> bool:
        return not self.hints.zone and not self._types[0].tz

    @property
    def zones(self) -> list[str | None]:
        return [self.hints.zone] * len(self._keys)

    def batches(self, fields: Sequence[Field], part: int, grid: Grid) -> Iterator[Batch]:
        positions = [*self._keys, *(self.position(field.name) for field in fields)]
        offset, count = sum(self._sheet.group_sizes[:part]), len(self._keys)
        for arrays in self._sheet.pieces(part, positions):
            values = [
                self.cells.figures(
                    field.name, array, self.unit(field), self.hints.decimal_mark, offset
                )
                for field, array in zip(fields, arrays[count:], strict=True)
            ]
            stamps = [read_timestamps(array, overwrite=True) for array in arrays[:count]]
            yield self.checked(stamps, values, offset)
            offset += len(arrays[0])

    @functools.cached_property
    def _extents(self) -> list[Extent]:
        found, ticks = [], TICKS[self._types[0].unit]
        for part, rows in enumerate(self._sheet.group_sizes):
            bounds = self._sheet.bounds(part, self._keys[0]) or (0, 0)
            first, last = ((bound + ticks // 2) // ticks for bound in bounds)
            if rows and not EARLIEST <= first <= last < LATEST:
                times = pa.concat_arrays(
                    [one for (one,) in self._sheet.pieces(part, self._keys[:1])]
                )
                first, last, _ = extent_of(read_timestamps(times))
            found.append(Extent(first, last, rows))
        return found
