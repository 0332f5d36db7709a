"""Excel workbooks."""

from __future__ import annotations

import functools
import itertools
import math
import re
import zipfile
from collections.abc import Iterator, Sequence
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pyarrow as pa
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

from methodlang.data.tables.arrays import to_arrow
from methodlang.data.tables.cells import Columns, File, Heading, Sheet
from methodlang.data.tables.numbers import as_text, decimal_mark, unmarked
from methodlang.diagnostics import error

MAX_UNPACKED_BYTES = 10**9
MAX_CELLS = 50_000_000
_RELATION = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}id"

_FILLED = rb'<c r="([A-Z]+\d+)"[^>]*(?<!/)>'
_TOO_LARGE = "Delete any stray cells far from the table, or save the data as CSV or Parquet."


class ExcelSheet(Sheet):
    def __init__(self, file: File, tab: str, rows: list[list[Any]]) -> None:
        super().__init__(f"{file.path}, sheet {tab}", [file])
        self.tab, self._rows, self.shows_percent = tab, rows, file.suffix != ".xls"
        # A column of text such as 37.001 may need its neighbours to show the decimal mark.
        texts = filter(str.__instancecheck__, itertools.chain.from_iterable(rows[:500]))
        self.mark = decimal_mark(texts) or "."

    def rows(self) -> Iterator[Sequence[object]]:
        return iter(self._rows)

    def columns(self, heading: Heading) -> Columns:
        body = self._rows[heading.rows :]

        @functools.cache
        def column(position: int) -> pa.Array:
            cells = [row[position] for row in body]
            numbers, kinds = cells, set(map(type, cells))
            if str in kinds:
                numbers = [math.nan if cell == "" else cell for cell in cells]
                kinds = set(map(type, numbers))
            if kinds == {float}:
                return to_arrow(np.array(numbers, float), pa.float64())
            return as_text(cells, self.mark == ",")

        return column


def sheets_of(file: File) -> Iterator[Sheet]:
    try:
        percent = _percent_cells(file) if file.suffix != ".xls" else {}
        with file.open() as opened, CalamineWorkbook.from_filelike(opened) as book:
            for about in book.sheets_metadata:
                if about.typ != SheetTypeEnum.WorkSheet:
                    continue
                sheet = book.get_sheet_by_name(about.name)
                rows = sheet.to_python(skip_empty_area=False)
                for row, column in percent.get(about.name, ()):
                    if isinstance(cell := rows[row][column], float | int):
                        rows[row][column] = unmarked(cell, 2) + "%"
                for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
                    _fill_down(rows[top : bottom + 1], column)
                yield ExcelSheet(file, about.name, rows)
    except (CalamineError, zipfile.BadZipFile, ElementTree.ParseError, LookupError, ValueError):
        raise error(
            "This is not an Excel workbook, or it is damaged or has a password.",
            str(file.path),
            hint="Open it in Excel and save it again as .xlsx, without a password.",
        ) from None


def _fill_down(rows: list[list[Any]], column: int) -> None:
    """A merged cell stands for each of its rows, unless it is a header set over two of them."""
    if rows and column < len(rows[0]) and (len(rows) > 2 or type(rows[0][column]) is not str):
        for row in rows[1:]:
            row[column] = rows[0][column]


def _percent_cells(file: File) -> dict[str, list[tuple[int, int]]]:
    """By sheet, the cells that hold 1.4 and show 140%. Calamine does not report formats."""
    with file.open() as opened, zipfile.ZipFile(opened) as archive:

        def found(part: str, pattern: str) -> list[ElementTree.Element]:
            present = part in archive.namelist()
            return ElementTree.fromstring(archive.read(part)).findall(pattern) if present else []

        _check_size(str(file.path), archive)
        # 9 and 10 are built in. A % in quotes or after a backslash is only a label.
        formats = {"9", "10"} | {
            element.attrib["numFmtId"]
            for element in found("xl/styles.xml", "{*}numFmts/*")
            if "%" in re.sub(r'"[^"]*"|[\\_].', "", element.attrib["formatCode"])
        }
        styles = {
            str(index)
            for index, element in enumerate(found("xl/styles.xml", "{*}cellXfs/*"))
            if element.get("numFmtId") in formats
        }
        if not styles:
            return {}
        parts = {
            element.get("Id"): "xl/" + element.attrib["Target"].removeprefix("/xl/")
            for element in found("xl/_rels/workbook.xml.rels", "*")
        }
        return {
            sheet.attrib["name"]: list(_styled(archive, parts[sheet.get(_RELATION)], styles))
            for sheet in found("xl/workbook.xml", "{*}sheets/*")
        }


def _styled(archive: zipfile.ZipFile, part: str, styles: set[str]) -> Iterator[tuple[int, int]]:
    with archive.open(part) as file:
        for _, element in ElementTree.iterparse(file):
            if element.tag.endswith("}row"):
                for cell in element:
                    if cell.get("s") in styles and cell.findtext("{*}v"):
                        yield _address(cell.attrib["r"])
                element.clear()


def _address(reference: str) -> tuple[int, int]:
    """`B3` is row 2 and column 1."""
    letters, column = reference.rstrip("0123456789"), 0
    for letter in letters:
        column = column * 26 + ord(letter) - ord("A") + 1
    return int(reference[len(letters) :]) - 1, column - 1


def _check_size(place: str, archive: zipfile.ZipFile) -> None:
    if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
        limit = f"{MAX_UNPACKED_BYTES // 10**6:,} MB"
        raise error(f"This workbook unpacks to more than {limit}.", place, hint=_TOO_LARGE)
    for part in archive.namelist():
        if part.startswith("xl/worksheets/") and part.endswith(".xml"):
            with archive.open(part) as file:
                declared = re.findall(rb'dimension ref="\w+:([A-Z]+\d+)"', file.read(4096))
            # A sheet may declare far more cells than it fills, and only those take memory.
            if _span(declared) <= MAX_CELLS:
                continue
            if _span(re.findall(_FILLED, archive.read(part))) > MAX_CELLS:
                raise error(f"A sheet spans more than {MAX_CELLS:,} cells.", place, hint=_TOO_LARGE)


def _span(references: Sequence[bytes]) -> int:
    """How many cells there are from A1 to the corner that takes in all of these."""
    addresses = np.array([(0, 0), *(_address(one.decode()) for one in references)])
    return int((addresses.max(axis=0) + 1).prod())
