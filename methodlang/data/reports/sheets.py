"""The rows under a report's headings, in a workbook or a CSV file."""

from __future__ import annotations

import csv
import datetime as dt
import functools
import itertools
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np
import pyarrow as pa
from python_calamine import CalamineError, CalamineWorkbook

from methodlang.data.arrays import BadCell, quoted
from methodlang.data.delimited import TITLE_ROWS
from methodlang.data.excel import check_size
from methodlang.data.numbers import decimal_mark, read_numbers
from methodlang.data.stamps import EARLIEST, LATEST, read_stamps
from methodlang.diagnostics import Diagnostic, MethodlangError, counted, error
from methodlang.files import encoding_of, unreadable
from methodlang.periods import FIRST_YEAR, LAST_YEAR
from methodlang.timeline import Floats, Ints
from methodlang.units import NUMBER

WORKBOOKS = (".xlsx", ".xlsm", ".xls")
TEXTS = (".csv", ".tsv", ".txt")
_END_OF_DAY = re.compile(r"(?<=[\sT])24(?=:00)")

Row = Sequence[Any]


def key(heading: object) -> str:
    """A heading without its letter case, spaces or punctuation."""
    return re.sub("[^a-z0-9]", "", str(heading).lower())


@attrs.define(eq=False)
class Sheet:
    place: str
    header: Row
    rows: list[Row]
    # As Excel numbers them.
    row_numbers: Ints
    # The decimal mark, if the kind of file settles it.
    mark: str | None
    warnings: list[Diagnostic] = attrs.Factory(list)

    def place_of(self, row: int) -> str:
        return f"{self.place}, row {self.row_numbers[row]}"

    def fault(self, row: int, message: str, hint: str = "Correct the row.") -> MethodlangError:
        return error(message, self.place_of(row), hint=hint)

    def cells(self, column: str | int) -> Row:
        return self._columns[self._index(column)]

    def numbers(self, column: str | int) -> Floats:
        cells = self.cells(column)
        if set(map(type, cells)) == {float}:
            return np.array(cells, np.float64)
        try:
            return read_numbers(_text(map(str, cells)), NUMBER, self._mark)
        except BadCell as bad:
            raise self._bad(column, bad) from None

    def wall_times(self, column: str) -> Ints:
        """Seconds since 1970 on the local clock. A day may end at 24:00, and `DST` is ignored."""
        cells = self.cells(column)
        texts = [str(cell).upper().removesuffix("DST").strip() for cell in cells]
        # Midnight is spelled out, since Excel's dates drop it and a mixed column is slow to read.
        texts = [
            f"{t} 00:00:00" if type(c) is dt.date else t for c, t in zip(cells, texts, strict=True)
        ]
        early = [_END_OF_DAY.sub("00", text) for text in texts]
        try:
            stamps = read_stamps(_text(early))
            good = stamps.local & (stamps.seconds >= EARLIEST) & (stamps.seconds < LATEST)
            if not good.all():
                row = int(good.argmin())
                years = f"{FIRST_YEAR} to {LAST_YEAR}"
                raise BadCell(
                    row,
                    f"{quoted(str(cells[row]))} is not a local date or time from {years}.",
                    "Write it as ERCOT does, or as 2023-08-10 18:00. Remove any row of notes.",
                )
        except BadCell as bad:
            raise self._bad(column, bad) from None
        return stamps.seconds + 86400 * np.array(
            [a != b for a, b in zip(early, texts, strict=True)], np.int64
        )

    @functools.cached_property
    def _columns(self) -> list[Row]:
        return list(zip(*self.rows, strict=False))

    @functools.cached_property
    def _mark(self) -> str | None:
        return self.mark or decimal_mark(str(cell) for row in self.rows[:500] for cell in row)

    def _index(self, column: str | int) -> int:
        if isinstance(column, int):
            return column
        first, *others = (i for i, cell in enumerate(self.header) if key(cell) == column)
        if others:
            message = f"Two columns are headed `{self.header[first]}`."
            raise error(message, self.place, hint="Remove or rename one.")
        return first

    def _bad(self, column: str | int, bad: BadCell) -> MethodlangError:
        heading = self.header[self._index(column)]
        return self.fault(bad.index, f"In `{heading}`, {bad.message}", bad.hint)


def find(path: Path, layouts: Sequence[Sequence[str]]) -> list[tuple[int, Sheet]]:
    """Each table in a file that has all the headings of a layout, and which layout that is."""
    found = []
    try:
        for place, rows, mark in _pages(path):
            for number, header in enumerate(itertools.islice(rows, TITLE_ROWS), 1):
                keys = set(map(key, header))
                if fits := [at for at, layout in enumerate(layouts) if keys.issuperset(layout)]:
                    found.append(
                        (fits[0], _sheet(place, header, enumerate(rows, number + 1), mark))
                    )
                    break
    except OSError as cause:
        raise unreadable(path, cause) from None
    except (CalamineError, zipfile.BadZipFile, csv.Error):
        message = "This file is damaged, has a password, or is not what its name says."
        raise error(message, str(path), hint="Download it or save it again.") from None
    return [(at, sheet) for at, sheet in found if sheet.rows]


def _pages(path: Path) -> Iterator[tuple[str, Iterator[Row], str | None]]:
    """The place, rows and decimal mark of each sheet, or of each way to split a text."""
    if path.suffix.lower() in TEXTS:
        with path.open("rb") as raw:
            encoding = encoding_of(raw.read(1 << 16))
        for delimiter in ",;\t|":
            with path.open(encoding=encoding, errors="replace", newline="") as file:
                rows = csv.reader(file, delimiter=delimiter, skipinitialspace=True)
                yield str(path), rows, "." if delimiter == "," else None
    elif path.suffix.lower() in WORKBOOKS:
        if path.suffix.lower() != ".xls":
            with zipfile.ZipFile(path) as archive:
                check_size(path, archive)
        with CalamineWorkbook.from_path(path) as book:
            for name in book.sheet_names:
                cells = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
                yield f"{path}, sheet {name}", iter(cells), "."


def _sheet(place: str, header: Row, rows: Iterable[tuple[int, Row]], mark: str | None) -> Sheet:
    """Without blank rows, or the header again."""
    width = max(at for at, cell in enumerate(header, 1) if cell != "")
    body = {n: row for n, row in rows if row[:width] != header[:width] and not _blank(row)}
    sheet = Sheet(place, header[:width], list(body.values()), np.array(list(body), np.int64), mark)
    for at, row in enumerate(sheet.rows):
        if len(row) < width or not _blank(row[len(header) :]):
            raise sheet.fault(
                at,
                f"This row has {counted(len(row), 'cell')}, and the header has {width}.",
                "The file may be cut short. Put quotes around any number that holds the separator.",
            )
    return sheet


def _blank(cells: Row) -> bool:
    return not any(cell.strip(" \t\x1a") if isinstance(cell, str) else True for cell in cells)


def _text(cells: Iterable[str]) -> pa.Array:
    # pa.array would import pandas.
    encoded = [cell.encode() for cell in cells]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int64)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(pa.large_string(), len(encoded), buffers)
