"""The rows under a report's headings, in a workbook, a CSV or Parquet file, or a frame."""

from __future__ import annotations

import contextlib
import csv
import functools
import io
import itertools
import re
import zipfile
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import attrs
import numpy as np
import pyarrow as pa
from python_calamine import CalamineError, CalamineWorkbook

from methodlang.data.arrays import BadCell, distinct, from_texts, taken
from methodlang.data.excel import check_size
from methodlang.data.layout import TITLE_ROWS
from methodlang.data.numbers import ASCII, decimal_mark, read_numbers
from methodlang.data.reports.downloads import Item
from methodlang.data.reports.layouts import FLAG
from methodlang.data.tables import MAX_CSV_BYTES, MAX_EXCEL_BYTES
from methodlang.diagnostics import Diagnostic, MethodlangError, counted, error, warning
from methodlang.files import encoding_of, unreadable
from methodlang.timeline import Floats, Ints
from methodlang.units import NUMBER

WORKBOOKS = (".xlsx", ".xlsm", ".xls")
TEXTS = (".csv", ".tsv", ".txt")

Row = Sequence[Any]


def key(heading: object) -> str:
    """A heading without its letter case, spaces or punctuation."""
    return re.sub("[^a-z0-9]", "", str(heading).translate(ASCII).lower())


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

    @functools.cached_property
    def keys(self) -> list[str]:
        return list(map(key, self.header))

    def place_of(self, row: int) -> str:
        return f"{self.place}, row {self.row_numbers[row]}"

    def fault(self, row: int, message: str, hint: str = "Correct the row.") -> MethodlangError:
        return error(message, self.place_of(row), hint=hint)

    def warn(self, row: int, message: str) -> None:
        if all(message != told.message for told in self.warnings):
            self.warnings.append(warning(message, self.place_of(row)))

    def row(self, row: int) -> Row:
        return self.rows[row]

    def some(self, rows: Sequence[int] | Ints) -> Sheet:
        """These rows alone, read with the decimal mark of the whole."""
        kept, numbers = [self.rows[row] for row in rows], self.row_numbers[np.array(rows, np.int64)]
        return attrs.evolve(self, rows=kept, row_numbers=numbers, mark=self._mark)

    def cells(self, column: str | int) -> Row:
        return self._columns[self.index(column)]

    def array(self, column: str | int) -> pa.Array:
        return from_texts([str(cell) or None for cell in self.cells(column)])

    def numbers(self, column: str | int) -> Floats:
        if self.rows and set(map(type, cells := self.cells(column))) == {float}:
            return np.array(cells, np.float64)
        with self.naming(column):
            return read_numbers(self.array(column), NUMBER, self._mark)

    def index(self, column: str | int) -> int:
        if isinstance(column, int):
            return column
        if self.keys.count(column) > 1:
            message = f"Two columns are headed `{self.header[self.keys.index(column)]}`."
            raise error(message, self.place, hint="Remove or rename one.")
        return self.keys.index(column)

    @contextlib.contextmanager
    def naming(self, column: str | int) -> Iterator[None]:
        """Say where a bad cell of this column is."""
        try:
            yield
        except BadCell as bad:
            heading = str(self.header[self.index(column)]).strip()
            raise self.fault(bad.index, f"In `{heading}`, {bad.message}", bad.hint) from None

    @functools.cached_property
    def _columns(self) -> list[Row]:
        return list(zip(*self.rows, strict=False))

    @functools.cached_property
    def _mark(self) -> str | None:
        return self.mark or decimal_mark(str(cell) for row in self.rows[:500] for cell in row)


@attrs.define(eq=False)
class ArraySheet(Sheet):
    """One that comes by column, and has no `rows`."""

    arrays: Sequence[pa.Array] = ()

    def row(self, row: int) -> Row:
        return [distinct(array.slice(row, 1))[0][0] for array in self.arrays]

    def some(self, rows: Sequence[int] | Ints) -> Sheet:
        at = np.array(rows, np.int64)
        arrays = [taken(array, at) for array in self.arrays]
        return attrs.evolve(self, arrays=arrays, row_numbers=self.row_numbers[at])

    def cells(self, column: str | int) -> Row:
        cells, codes = distinct(self.array(column))
        return [cells[code] for code in codes]

    def array(self, column: str | int) -> pa.Array:
        return self.arrays[self.index(column)]


class Cut(NamedTuple):
    """The part of a table to keep, so that a large file takes little memory."""

    columns: Collection[str] | None = None
    # A column, and the text that a row must have in it.
    only: tuple[str, str] | None = None


def find(file: Path | Item, layouts: Sequence[Sequence[str]]) -> list[tuple[int, Sheet]]:
    """Each table in a file that has all the headings of a layout, and which layout that is."""

    def fitting(keys: Collection[str]) -> list[int]:
        return [at for at, layout in enumerate(layouts) if set(layout) <= set(keys)]

    item = file if isinstance(file, Item) else Item(file)
    found = tables(item, lambda keys: Cut() if fitting(keys) else None)
    return [(fitting(sheet.keys)[0], sheet) for sheet in found if len(sheet.row_numbers)]


def tables(
    item: Item, wanted: Callable[[list[str]], Cut | None], others: list[str] | None = None
) -> Iterator[Sheet]:
    """Each table whose headings, as keys, are wanted. `others` gets the other sheets of figures."""
    try:
        if item.suffix not in (*WORKBOOKS, *TEXTS):
            yield from _parquet(item, wanted)
            return
        for place, rows, mark in pages(item):
            top = []
            for number, header in enumerate(_top(rows), 1):
                top.append(header)
                if len(header) > 1 and (cut := wanted(list(map(key, header)))):
                    yield _sheet(place, header, enumerate(rows, number + 1), mark, cut)
                    if item.suffix in TEXTS:
                        return
                    break
            else:
                if others is not None and item.suffix in WORKBOOKS:
                    others += [place] * _has_figures(itertools.chain(top, rows))
    except OSError as cause:
        raise unreadable(item.path, cause) from None
    except (CalamineError, zipfile.BadZipFile, csv.Error, pa.ArrowException):
        message = "This file is damaged, has a password, or is not what its name says."
        raise error(message, str(item.path), hint="Download it or save it again.") from None


def _has_figures(rows: Iterable[Row]) -> bool:
    """Whether two rows have a number, which a sheet of notes seldom does."""
    figured = (row for row in rows if any(re.fullmatch(r"-?\d[\d,.]*", str(cell)) for cell in row))
    return len(list(itertools.islice(figured, 2))) == 2


def _top(rows: Iterator[Row]) -> Iterator[Row]:
    # A text that cannot be split this way may yet be split another.
    with contextlib.suppress(csv.Error):
        yield from itertools.islice(rows, TITLE_ROWS)


def pages(item: Item) -> Iterator[tuple[str, Iterator[Row], str | None]]:
    """The place, rows and decimal mark of each sheet, or of each way to split a text."""
    if item.size > (limit := MAX_EXCEL_BYTES if item.suffix in WORKBOOKS else MAX_CSV_BYTES):
        message = f"This is larger than {limit // 10**6} MB, the limit for its kind of file."
        raise error(message, str(item.path), hint="Split it into several files.")
    if item.suffix in TEXTS:
        with item.open() as raw:
            encoding = encoding_of(raw.read(1 << 16))
        for delimiter in ",;\t|":
            with io.TextIOWrapper(item.open(), encoding, "replace", "") as file:
                rows = csv.reader(file, delimiter=delimiter, skipinitialspace=True)
                yield str(item.path), rows, "." if delimiter == "," else None
    elif item.suffix in WORKBOOKS:
        if item.suffix != ".xls":
            with item.open() as raw, zipfile.ZipFile(raw) as archive:
                check_size(item.path, archive)
        source = item.path if item.content is None else item.open()
        with CalamineWorkbook.from_object(source) as book:
            for name in book.sheet_names:
                cells = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
                yield f"{item.path}, sheet {name}", iter(cells), "."


def _parquet(item: Item, wanted: Callable[[list[str]], Cut | None]) -> Iterator[Sheet]:
    import pyarrow.parquet as pq

    if item.suffix not in (".parquet", ".pq"):
        return
    source = item.path if item.content is None else pa.BufferReader(item.content)
    with pq.ParquetFile(source) as file:
        names = file.schema_arrow.names
        if cut := wanted(list(map(key, names))):
            table = file.read([name for name in names if is_kept(name, cut)], use_threads=False)
            arrays = [column.combine_chunks() for column in table.columns]
            yield from_arrays(str(item.path), table.column_names, arrays, cut, 1)


def from_arrays(place: str, header: Row, arrays: Sequence[pa.Array], cut: Cut, first: int) -> Sheet:
    numbers = np.arange(len(arrays[0]) if arrays else 0) + first
    sheet = ArraySheet(place, header, [], numbers, ".", arrays=arrays)
    if not cut.only:
        return sheet
    cells, codes = distinct(sheet.array(cut.only[0]))
    return sheet.some(np.flatnonzero(np.array([c.upper() == cut.only[1] for c in cells])[codes]))


def is_kept(heading: object, cut: Cut) -> bool:
    return cut.columns is None or key(heading) in cut.columns


def _sheet(
    place: str, header: Row, rows: Iterable[tuple[int, Row]], mark: str | None, cut: Cut
) -> Sheet:
    """Without blank rows, or the header again."""
    width = max(at for at, cell in enumerate(header, 1) if cell != "")
    columns = [at for at in range(width) if is_kept(header[at], cut)]
    only = cut.only and (list(map(key, header)).index(cut.only[0]), cut.only[1])
    lead = columns[0] if columns else 0
    again, numbers, body = _spelling(header[:width]), [], list[Row]()
    # Postings repeat their dates and most of their figures, which are held once.
    shared = dict[str, str]().setdefault
    for number, row in rows if columns else ():
        if len(row) != width or not isinstance(row[lead], str) or not row[lead][:1].isdigit():
            if _blank(row) or (key(row[0]) == again[0] and _spelling(row[:width]) == again):
                continue
            if len(row) < width or not _blank(row[len(header) :]):
                raise error(
                    f"This row has {counted(len(row), 'cell')}, and the header has {width}.",
                    f"{place}, row {number}",
                    hint="The file may be cut short. Put quotes around any number that holds the "
                    "separator.",
                )
        if only and str(row[only[0]]).strip().upper() != only[1]:
            continue
        numbers.append(number)
        if cut.columns is not None:
            row = tuple([shared(c, c) if type(c := row[at]) is str else c for at in columns])
        body.append(row)
    return Sheet(place, [header[at] for at in columns], body, np.array(numbers, np.int64), mark)


def _spelling(row: Row) -> list[str]:
    """What a header has in common with itself in another file."""
    return [FLAG if key(cell) in FLAG.split("|") else key(cell) for cell in row]


def _blank(cells: Row) -> bool:
    return not any(cell.strip(" \t\x1a") if isinstance(cell, str) else True for cell in cells)
