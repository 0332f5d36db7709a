"""CSV files, as people save them."""

from __future__ import annotations

import collections
import contextlib
import csv
import functools
import io
import itertools
import re
from collections.abc import Iterator, Sequence
from typing import TextIO

import pyarrow as pa
import pyarrow.csv

from methodlang.data.series import Places
from methodlang.data.tables.arrays import from_texts
from methodlang.data.tables.cells import Columns, File, Heading, Sheet
from methodlang.data.tables.numbers import decimal_mark
from methodlang.diagnostics import counted, error
from methodlang.files import encoding_of

_HEAD = 1 << 16


class CsvSheet(Sheet):
    _stack: pa.Table | None = None

    def __init__(self, file: File) -> None:
        super().__init__(str(file.path), [file])
        self._file, self._encoding = file, encoding_of(raw := file.read(_HEAD))
        head = raw.decode(self._encoding, "replace")
        splits = {one: _first_rows(head, one) for one in ",;\t|" if one == "," or one in head}
        self._delimiter = _likeliest(splits)
        # The last of these rows may be cut short, and a title may write its figures otherwise.
        rows = splits[self._delimiter][: -1 if len(raw) == _HEAD else None]
        shown = decimal_mark(cell for row in rows if any(row[1:]) for cell in row)
        # Without commas between columns it may be from a place that writes 1.234,5.
        self.mark = shown or ("." if self._delimiter == "," else None)

    def rows(self) -> Iterator[Sequence[object]]:
        text = io.TextIOWrapper(self._file.open(), self._encoding, "replace", "")
        with text, contextlib.suppress(csv.Error):
            yield from _rows(text, self._delimiter)

    def columns(self, heading: Heading) -> Columns:
        table = functools.cache(lambda: (heading.rows == 1 and self._stack) or self._table(heading))
        return lambda position: table().column(position).combine_chunks()

    def _table(self, heading: Heading) -> pa.Table:
        text = self._file.read().decode(self._encoding, "replace").rstrip("\x1a")
        # Arrow is quick, but lenient with quotes and strict about the length of rows.
        quotes = text.count('"')
        spaced = quotes and re.search(f'{re.escape(self._delimiter)} +"', text)
        # It also skips lines, not rows, and a header may hold a line break.
        wrapped = re.search("[\r\n]", "".join([heading.title, *heading.headers]))
        if quotes % 2 == 0 and not spaced and not wrapped:
            with contextlib.suppress(pa.ArrowInvalid):
                return self._regular(text.encode(), heading)
        return self._irregular(text, heading)

    def _regular(self, content: bytes, heading: Heading) -> pa.Table:
        names = [str(position) for position in range(len(heading.headers))]
        return pyarrow.csv.read_csv(
            pa.BufferReader(content),
            pyarrow.csv.ReadOptions(column_names=names, skip_rows=heading.rows),
            pyarrow.csv.ParseOptions(
                delimiter=self._delimiter, newlines_in_values=True, ignore_empty_lines=False
            ),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()),
                null_values=[""],
                strings_can_be_null=True,
            ),
        )

    def _irregular(self, text: str, heading: Heading) -> pa.Table:
        width, body = len(heading.headers), list[list[str]]()
        rows = _rows(io.StringIO(text, newline=""), self._delimiter, strict=True)

        def misfit(hint: str) -> Exception:
            message = f"This row has {counted(len(body[-1]), 'cell')}, and the header has {width}."
            return error(message, self.places.of(heading.rows + len(body)), hint=hint)

        try:
            for row in itertools.islice(rows, heading.rows, None):
                body.append([cell.lstrip("\ufeff") if cell.strip() else "" for cell in row])
                if any(body[-1][width:]):
                    raise misfit("Put quotes around any number or note that holds the separator.")
        except csv.Error:
            raise error(
                "A quotation mark here is out of place or never closed.",
                self.places.of(heading.rows + len(body) + 1),
                hint="Remove it, or add its partner.",
            ) from None
        unfinished = len(body) > 1 and text[-1] not in "\r\n" and "".join(body[-1])[:1].isdigit()
        if unfinished and len(body[-1]) < width <= len(body[-2]):
            raise misfit("The file may be cut short. Download or save it again.")
        columns = [
            [row[at] or None if at < len(row) else None for row in body] for at in range(width)
        ]
        return pa.Table.from_arrays(list(map(from_texts, columns)), list(heading.headers))

    @classmethod
    def stacked(cls, files: Sequence[File]) -> CsvSheet | None:
        """One sheet of files that begin with one header. None unless each line is a whole row."""
        parts = [file.read().partition(b"\n") for file in files]
        bodies = [body.rstrip(b"\r\n") + b"\n" for _, _, body in parts]
        content = b"".join([parts[0][0], b"\n", *bodies])
        sheet = cls(File(files[0].path, content))
        *before, lines = itertools.accumulate((body.count(b"\n") for body in bodies), initial=0)
        sheet.places = Places([str(file.path) for file in files], before)
        sheet.file_names = [file.names for file in files]
        with contextlib.suppress(pa.ArrowInvalid):
            sheet._stack = sheet._regular(content, Heading(sheet.top[0]))
        return sheet if sheet._stack and len(sheet._stack) == lines else None


def _rows(text: TextIO, delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(text, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _first_rows(head: str, delimiter: str) -> list[list[str]]:
    return list(itertools.islice(_rows(io.StringIO(head, newline=""), delimiter), 500))


def _likeliest(splits: dict[str, list[list[str]]]) -> str:
    """Of the delimiters that split many rows alike, the one that gives the wordiest header."""
    usual = {}
    for delimiter, rows in splits.items():
        widths = collections.Counter(len(row) for row in rows if len(row) > 1)
        usual[delimiter] = max(((count, width) for width, count in widths.items()), default=(0, 0))

    def merit(delimiter: str) -> tuple[bool, int, int]:
        count, width = usual[delimiter]
        rows = (row for row in splits[delimiter] if len(row) == width)
        words = max((sum(cell[:1].isalpha() for cell in row) for row in rows), default=0)
        return 2 * count > max(usual.values())[0], words, count * width

    return max(splits, key=merit)
