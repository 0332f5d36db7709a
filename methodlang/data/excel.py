"""Excel workbooks. Each sheet with a column of times is a table."""

from __future__ import annotations

import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import pyarrow as pa
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

from methodlang.data.hints import Hints
from methodlang.data.layout import Heading, find_heading
from methodlang.data.numbers import as_text, decimal_mark, unmarked
from methodlang.data.source import Field, Source
from methodlang.diagnostics import error
from methodlang.files import unreadable
from methodlang.units import PERCENT, Unit

MAX_UNPACKED_BYTES = 10**9
MAX_CELLS = 50_000_000
_RELATION = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}id"


class SheetSource(Source):
    def __init__(
        self, name: str, rows: list[list[Any]], heading: Heading, hints: Hints, formats_known: bool
    ) -> None:
        super().__init__(name, heading, None, hints)
        self._rows, self._formats_known = rows[heading.rows :], formats_known
        # A column of text such as 37.001 may need its neighbours to show the decimal mark.
        texts = (cell for row in self._rows[:500] for cell in row if isinstance(cell, str))
        self.mark = hints.decimal_mark or decimal_mark(texts) or "."

    def column(self, position: int) -> pa.Array:
        keys = (*self.layout.times, *self.layout.issues)
        commas = self.mark == "," and all(key.position != position for key in keys)
        return as_text([row[position] for row in self._rows], commas)

    def unit(self, field: Field) -> Unit:
        unit = super().unit(field)
        if unit == PERCENT and not self._formats_known:
            raise error(
                f"`{field.name}` is a percentage, and in this kind of workbook a cell that shows "
                "140% cannot be told from one that shows 1.4.",
                self.name,
                hint="Save the workbook as .xlsx.",
            )
        return unit


def open_workbook(path: Path, hints: Hints) -> list[Source]:
    sources: list[Source] = []
    try:
        modern = path.suffix.lower() != ".xls"
        percent = _percent_cells(path) if modern else {}
        with CalamineWorkbook.from_path(path) as book:
            for about in book.sheets_metadata:
                if about.typ != SheetTypeEnum.WorkSheet:
                    continue
                rows = book.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
                for row, column in percent.get(about.name, ()):
                    if isinstance(cell := rows[row][column], float | int):
                        rows[row][column] = unmarked(cell, 2) + "%"
                if heading := find_heading(rows, hints):
                    name = f"{path}, sheet {about.name}"
                    sources.append(SheetSource(name, rows, heading, hints, modern))
    except OSError as cause:
        raise unreadable(path, cause) from None
    except (CalamineError, zipfile.BadZipFile, ElementTree.ParseError, LookupError, ValueError):
        raise error(
            "This is not an Excel workbook, or it is damaged or has a password.",
            str(path),
            hint="Open it in Excel and save it again as .xlsx, without a password.",
        ) from None
    return sources


def _percent_cells(path: Path) -> dict[str, list[tuple[int, int]]]:
    """By sheet, the cells that hold 1.4 and show 140%. Calamine does not report formats."""
    with zipfile.ZipFile(path) as archive:

        def found(part: str, pattern: str) -> list[ElementTree.Element]:
            present = part in archive.namelist()
            return ElementTree.fromstring(archive.read(part)).findall(pattern) if present else []

        check_size(path, archive)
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


def check_size(path: Path, archive: zipfile.ZipFile) -> None:
    hint = "Delete any stray cells far from the table, or save the data as CSV or Parquet."
    if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
        limit = f"{MAX_UNPACKED_BYTES // 10**6:,} MB"
        raise error(f"This workbook unpacks to more than {limit}.", str(path), hint=hint)
    for part in archive.namelist():
        if part.startswith("xl/worksheets/") and part.endswith(".xml"):
            with archive.open(part) as file:
                corner = re.search(rb'dimension ref="\w+:([A-Z]+\d+)"', file.read(4096))
            row, column = _address(corner[1].decode()) if corner else (0, 0)
            if (row + 1) * (column + 1) > MAX_CELLS:
                raise error(f"A sheet spans more than {MAX_CELLS:,} cells.", str(path), hint=hint)
