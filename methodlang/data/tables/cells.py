"""What every container is read into: sheets of cells, and the columns under a heading."""

from __future__ import annotations

import abc
import contextlib
import functools
import hashlib
import io
import itertools
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import BinaryIO, cast

import attrs
import numpy as np
import pyarrow as pa

from methodlang.data.series import Places
from methodlang.data.store.manifest import Entry
from methodlang.data.tables.arrays import BadCell, distinct, quoted, taken, without
from methodlang.data.tables.numbers import no_readings, read_numbers
from methodlang.diagnostics import Diagnostic, MethodlangError, counted, error, listing, warning
from methodlang.files import unreadable
from methodlang.timeline import Floats, Ints
from methodlang.units import Unit

PARQUET, TEXTS, WORKBOOKS = (
    (".parquet", ".pq"),
    (".csv", ".tsv", ".txt"),
    (".xlsx", ".xlsm", ".xls"),
)
ZIP = ".zip"
READABLE = (*PARQUET, *TEXTS, *WORKBOOKS, ZIP)
NOT_READABLE = "it is not a CSV, Excel, Parquet or zip file"
# How far down a header may be.
TITLE_ROWS = 50

Columns = Callable[[int], pa.Array]


def is_litter(name: str) -> bool:
    """Hidden files, Excel's lock files and what a Mac adds to a zip."""
    return name.startswith((".", "~$")) or name in ("__MACOSX", "Thumbs.db", "desktop.ini")


@attrs.frozen
class Skipped:
    path: Path
    reason: str


@attrs.frozen(eq=False)
class File:
    """One from a zip has its content, and a path that runs through the zip."""

    path: Path
    content: bytes | None = None
    # The names of the zips that hold nothing else, from the inside out.
    wrappers: tuple[str, ...] = ()
    # The files beside it in a zip that has a dataset.json or dataset.toml, with those two's bytes.
    beside: Mapping[str, bytes] = attrs.Factory(dict)
    # Set if it is held open, and so stays the same whatever takes its name.
    handle: pa.NativeFile | None = None

    @classmethod
    def held(cls, path: Path) -> File:
        """Windows cannot replace an open file, so to hold one there would stop imports."""
        return cls(path, handle=None if sys.platform == "win32" else pa.OSFile(str(path)))

    @functools.cached_property
    def suffix(self) -> str:
        return self.path.suffix.lower()

    @functools.cached_property
    def names(self) -> tuple[str, ...]:
        return (self.path.name, *self.wrappers)

    @property
    def size(self) -> int:
        if self.handle is not None:
            return int(self.handle.size())
        return self.path.stat().st_size if self.content is None else len(self.content)

    def open(self) -> BinaryIO:
        if self.handle is not None:
            return io.BufferedReader(self.handle.get_stream(0, self.size))
        try:
            return self.path.open("rb") if self.content is None else io.BytesIO(self.content)
        except OSError as cause:
            raise unreadable(self.path, cause) from None

    def read(self, size: int = -1) -> bytes:
        with self.open() as opened:
            return opened.read(size)

    def digest(self) -> str:
        with self.open() as opened:
            return hashlib.file_digest(cast(io.BufferedReader, opened), "sha256").hexdigest()


@attrs.frozen
class Heading:
    """The rows above a table's data."""

    headers: Sequence[str]
    # How many there are.
    rows: int = 1
    # A row of units under the headers.
    units: Sequence[str] = ()
    title: str = ""


class Sheet(abc.ABC):
    """A CSV or Parquet file, a sheet of a workbook, or a data frame."""

    # The decimal mark of a column of text that does not show its own.
    mark: str | None = "."
    # What a person calls the top row, which is the header unless there is a title.
    top_number = 1
    # What is on record about it, if it is a stored file.
    entry: Entry | None = None
    # Whether it was made in a program, where a constant column is no accident.
    in_memory = False
    # Whether a cell that shows 140% can be told from one that shows 1.4.
    shows_percent = True
    # Its name in a workbook.
    tab = ""

    def __init__(self, name: str, files: Sequence[File] = ()) -> None:
        self.name, self.places = name, Places([name])
        self.stem = files[0].path.stem if files else ""
        # For each file that its rows come from, its name and those of the zips around it.
        self.file_names = [file.names for file in files] or [(name,)]

    @abc.abstractmethod
    def rows(self) -> Iterator[Sequence[object]]:
        """From the top. A container that is stored by column gives only its header."""

    @abc.abstractmethod
    def columns(self, heading: Heading) -> Columns:
        """The cells under a heading, which are read when they are first asked for."""

    @functools.cached_property
    def top(self) -> list[list[str]]:
        return [
            [str(cell) for cell in row] for row in itertools.islice(self.rows(), TITLE_ROWS + 1)
        ]


class ArraySheet(Sheet):
    """Columns that are in memory already."""

    top_number = 0

    def __init__(self, name: str, headers: Sequence[str], column: Columns) -> None:
        super().__init__(name)
        self._headers, self._column = headers, column

    def rows(self) -> Iterator[Sequence[object]]:
        yield self._headers

    def columns(self, heading: Heading) -> Columns:
        return self._column


@attrs.frozen(eq=False)
class Cells:
    """The columns under one heading. Their rows are counted from 0."""

    sheet: Sheet
    heading: Heading
    column: Columns
    # If rows were dropped or rearranged, the row under the heading that each came from.
    origins: Ints | None = None
    # What was passed over or assumed in reading them, so far.
    notes: list[Diagnostic] = attrs.Factory(list)

    def numbers(self, rows: Ints) -> Ints:
        """What a person calls these rows."""
        own = rows if self.origins is None else self.origins[rows]
        return own + self.sheet.top_number + self.heading.rows

    def number(self, row: int | np.integer) -> int:
        return int(self.numbers(np.array([row]))[0])

    def place(self, row: int | np.integer) -> str:
        return self.sheet.places.of(self.number(row))

    def text(self, position: int, row: int | np.integer) -> str:
        return distinct(self.column(position).slice(int(row), 1))[0][0]

    def some(self, rows: Ints) -> Cells:
        origins = rows if self.origins is None else self.origins[rows]
        return attrs.evolve(self, column=lambda at: taken(self.column(at), rows), origins=origins)

    def untold(self, message: str, hint: str) -> MethodlangError:
        """For something that the table as a whole leaves unclear."""
        return error(message, self.sheet.name, hint=hint)

    def fault(
        self, row: int | np.integer, message: str, hint: str = "Correct the row."
    ) -> MethodlangError:
        return error(message, self.place(row), hint=hint)

    def note(self, message: str, hint: str = "", row: int | np.integer | None = None) -> None:
        if all(message != note.message for note in self.notes):
            place = self.sheet.name if row is None else self.place(row)
            self.notes.append(warning(message, place, hint=hint))

    @contextlib.contextmanager
    def naming(self, name: str, offset: int = 0) -> Iterator[None]:
        """Say where a bad cell of this column is."""
        try:
            yield
        except BadCell as bad:
            raise self.fault(offset + bad.index, f"In `{name}`, {bad.message}", bad.hint) from None

    def figures(
        self, name: str, array: pa.Array, unit: Unit, mark: str | None = None, offset: int = 0
    ) -> Floats:
        """A column from the row `offset` on, in base units. `mark` is what the user has said."""
        with self.naming(name, offset):
            try:
                return read_numbers(array, unit, self.sheet.mark, mark)
            except BadCell:
                rows, states = no_readings(array)
                if not states:
                    raise
            self.note(
                f"`{name}` says {listing(map(quoted, states[:3]), 'or')} in "
                f"{counted(len(rows), 'row')}, first in row {self.number(offset + rows[0])}. "
                "Such a cell is read as missing.",
                "If a dash stands for zero, write 0." if "-" in states else "",
            )
            return read_numbers(without(array, rows), unit, self.sheet.mark, mark)
