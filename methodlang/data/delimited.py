"""CSV files, as people save them."""

from __future__ import annotations

import contextlib
import csv
import functools
import io
import itertools
import re
from collections.abc import Iterator
from pathlib import Path

import pyarrow as pa
import pyarrow.csv

from methodlang.data.arrays import from_texts
from methodlang.data.hints import Hints
from methodlang.data.layout import TITLE_ROWS as TITLE_ROWS
from methodlang.data.layout import Heading, find_heading
from methodlang.data.numbers import decimal_mark
from methodlang.data.source import Source
from methodlang.data.store.manifest import Entry
from methodlang.diagnostics import counted, error
from methodlang.files import encoding_of, unreadable

_HEAD = 1 << 16


def open_csv(path: Path, entry: Entry | None, hints: Hints) -> list[Source]:
    """The file's table, if it has one with a column of times."""
    try:
        with path.open("rb") as file:
            raw = file.read(_HEAD)
    except OSError as cause:
        raise unreadable(path, cause) from None
    encoding = encoding_of(raw)
    head = raw.decode(encoding, "replace")
    found = []
    for delimiter in ",;\t|":
        rows = list(itertools.islice(_rows(head, delimiter), 500))
        if heading := find_heading(rows, hints):
            found.append((rows, heading, delimiter))
    if not found:
        return []
    rows, heading, delimiter = max(found, key=lambda choice: len(choice[1].headers))
    source = CsvSource(path, heading, entry, hints, encoding, delimiter)
    # Without commas between columns it may be from a place that writes 1.234,5.
    shown = decimal_mark(cell for row in rows[heading.rows : -1] for cell in row)
    source.mark = shown or ("." if delimiter == "," else None)
    return [source]


def _rows(text: str, delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


class CsvSource(Source):
    def __init__(
        self,
        path: Path,
        heading: Heading,
        entry: Entry | None,
        hints: Hints,
        encoding: str,
        delimiter: str,
    ) -> None:
        super().__init__(str(path), heading, entry, hints)
        self._path, self._encoding, self._delimiter = path, encoding, delimiter

    def column(self, position: int) -> pa.Array:
        return self._table.column(position).combine_chunks()

    @functools.cached_property
    def _table(self) -> pa.Table:
        try:
            text = self._path.read_bytes().decode(self._encoding, "replace").rstrip("\x1a")
        except OSError as cause:
            raise unreadable(self._path, cause) from None
        # Arrow is quick, but lenient with quotes and strict about the length of rows.
        spaced = re.search(f'{re.escape(self._delimiter)} +"', text)
        # It also skips lines, not rows, and a header may hold a line break.
        wrapped = re.search("[\r\n]", "".join([self.heading.title, *self.heading.headers]))
        if text.count('"') % 2 == 0 and not spaced and not wrapped:
            with contextlib.suppress(pa.ArrowInvalid):
                return self._regular(text)
        return self._irregular(text)

    def _regular(self, text: str) -> pa.Table:
        names = [str(position) for position in range(len(self.headers))]
        return pyarrow.csv.read_csv(
            pa.BufferReader(text.encode()),
            pyarrow.csv.ReadOptions(column_names=names, skip_rows=self.first_row - 1),
            pyarrow.csv.ParseOptions(
                delimiter=self._delimiter, newlines_in_values=True, ignore_empty_lines=False
            ),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()),
                null_values=[""],
                strings_can_be_null=True,
            ),
        )

    def _irregular(self, text: str) -> pa.Table:
        width, number = len(self.headers), self.first_row - 1
        columns: list[list[str | None]] = [[] for _ in self.headers]
        try:
            for row in itertools.islice(_rows(text, self._delimiter, True), number, None):
                number += 1
                cells = [cell.strip("\ufeff \t") for cell in row]
                if any(cells[width:]):
                    raise error(
                        f"This row has {counted(len(cells), 'cell')}, and the header has {width}.",
                        self.place(number),
                        hint="Put quotes around any number or note that holds the separator.",
                    )
                for column, cell in itertools.zip_longest(columns, cells[:width]):
                    column.append(cell or None)
        except csv.Error:
            raise error(
                "A quotation mark here is out of place or never closed.",
                self.place(number + 1),
                hint="Remove it, or add its partner.",
            ) from None
        return pa.Table.from_arrays([from_texts(column) for column in columns], self.headers)
