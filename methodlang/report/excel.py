"""Excel workbooks in the house style, in which text stays text."""

from __future__ import annotations

import datetime as dt
import functools
import io
import itertools
import math
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

import attrs
import xlsxwriter

from methodlang import units
from methodlang.diagnostics import printable
from methodlang.report import numbers
from methodlang.units import Unit

# Every sheet has a title and two lines, and then its headings.
_HEADER_ROW = 3
_MAX_NAME = 31
_MAX_HEIGHT = 409  # points
# In characters: the least room that the lines above a table get.
_PAGE = 130
_NAVY, _GREY, _RULE = "#17324F", "#56606E", "#D5DAE1"
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14, "font_color": _NAVY, "text_wrap": True},
    "line": {"font_color": _GREY, "text_wrap": True},
    "caution": {"bold": True, "font_color": "#6B3A00", "bg_color": "#FFF1CC", "text_wrap": True},
    "heading": {"bold": True, "font_color": "#FFFFFF", "bg_color": _NAVY, "text_wrap": True},
    "cell": {"bottom": 1, "bottom_color": _RULE, "text_wrap": True},
}


@attrs.frozen
class Figures:
    """Base values side by side, and the number format that shows their unit."""

    values: Sequence[float]
    unit: Unit
    format: str
    # Which of them simulated data can move. The mark is in the format, so a cell stays a number.
    simulated: Sequence[bool] = ()

    def format_of(self, index: int) -> str:
        if not (self.simulated and self.simulated[index]):
            return self.format
        return ";".join(f'{part}"{numbers.MARK}"' for part in self.format.split(";"))

    @property
    def width(self) -> int:
        """In characters. Excel shows #### in a column that is too narrow."""
        largest = max(map(abs, filter(math.isfinite, self.values)), default=0)
        rest = self.format.removeprefix("#,##0").replace('"', "")
        return len(f"-{self.unit.from_base(largest):,.0f}{rest}") + any(self.simulated)


Cell = str | int | dt.date | Figures


@attrs.frozen
class Banner:
    title: str
    about: str
    rests_on: str
    caution: bool


def number_format(values: Sequence[float], unit: Unit) -> str:
    finite = {value for value in values if math.isfinite(value)}
    if unit.fits(units.YES_NO) and finite <= {0, 1}:
        return '"yes";"yes";"no"'
    shown = units.NUMBER if unit.fits(units.YES_NO) else unit
    digits = "#,##" + numbers.formatter(finite, shown)(0.0)
    if unit == units.PERCENT:
        return f"{digits}%"
    return f'{digits}" {unit.label}"' if unit.label else digits


def sheet_names(wanted: Iterable[str], reserved: Iterable[str]) -> list[str]:
    """Names that Excel accepts: short, different in any letter case, and not its own `History`."""
    taken = {name.casefold() for name in ("History", *reserved)}
    found = []
    for name in wanted:
        endings = itertools.chain([""], (f" ({count})" for count in itertools.count(2)))
        tries = (name[: _MAX_NAME - len(ending)] + ending for ending in endings)
        found.append(next(each for each in tries if each.casefold() not in taken))
        taken.add(found[-1].casefold())
    return found


@functools.lru_cache(256)
def _lines(text: str, width: int) -> int:
    return len(textwrap.wrap(text, width)) or 1


class Book:
    def __init__(self, title: str) -> None:
        self._buffer = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._buffer, {"in_memory": True})
        # The time of writing would make every copy differ.
        self._book.set_properties({"title": printable(title), "created": dt.datetime(2000, 1, 1)})
        self._formats: dict[tuple[str, str, str], Any] = {}

    def table(
        self,
        name: str,
        banner: Banner,
        labels: Sequence[tuple[str, int]],
        across: Sequence[str],
        rows: Iterable[Sequence[Cell]],
        *,
        frozen: int = 1,
        filters: bool = False,
    ) -> None:
        """A sheet. `labels` are its first headings with their widths; figures are `across`."""
        sheet = self._book.add_worksheet(name)
        last, widths, widest = _HEADER_ROW, [size for _, size in labels], 8
        for last, cells in enumerate(rows, _HEADER_ROW + 1):
            self._row(sheet, last, cells)
            widest = max([widest, *(cell.width for cell in cells if isinstance(cell, Figures))])
            # Not every program fits a row to its wrapped text.
            texts = zip(cells, widths, strict=False)
            count = max(_lines(c, size) if isinstance(c, str) else 1 for c, size in texts)
            if count > 1:
                sheet.set_row(last, min(15 * count, _MAX_HEIGHT))
        widths += [max(widest, len(heading)) + 1 for heading in across]
        for column, heading in enumerate([*(heading for heading, _ in labels), *across]):
            sheet.set_column(column, column, widths[column])
            style = self._format("heading", "left" if column < len(labels) else "right")
            self._text(sheet, _HEADER_ROW, column, heading, style)
        self._banner(sheet, banner, widths)
        if filters:
            sheet.autofilter(_HEADER_ROW, 0, last, len(widths) - 1)
        sheet.freeze_panes(_HEADER_ROW + 1, frozen)
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.set_paper(1)  # Letter
        sheet.set_margins(0.5, 0.5, 0.5, 0.7)
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0, _HEADER_ROW)
        sheet.set_footer("&L&A&RPage &P of &N")

    def close(self) -> bytes:
        self._book.close()
        return self._buffer.getvalue()

    def _banner(self, sheet: Any, banner: Banner, widths: list[int]) -> None:
        edges = itertools.accumulate(itertools.chain(widths, itertools.repeat(9)))
        # As wide as the table, if that fits a screen.
        wanted = max(_PAGE, sum(widths)) if sum(widths) < 1.4 * _PAGE else _PAGE
        last, room = next((at, edge) for at, edge in enumerate(edges) if edge >= wanted)
        lines = [
            (banner.title, "title", 21),
            (banner.about, "line", 15),
            (banner.rests_on, "caution" if banner.caution else "line", 15),
        ]
        for row, (text, style, points) in enumerate(lines):
            sheet.merge_range(row, 0, row, last, "", self._format(style))
            self._text(sheet, row, 0, text, self._format(style))
            count = _lines(text, room * 15 // points)
            sheet.set_row(row, min(points * count + 3, _MAX_HEIGHT))

    def _row(self, sheet: Any, row: int, cells: Sequence[Cell]) -> None:
        column = 0
        for cell in cells:
            if isinstance(cell, Figures):
                for index, value in enumerate(cell.values):
                    style = self._format("cell", "right", cell.format_of(index))
                    if math.isfinite(value):
                        # Excel holds 60% as 0.6.
                        shown = value if cell.unit == units.PERCENT else cell.unit.from_base(value)
                        sheet.write_number(row, column, numbers.exact(shown), style)
                    else:
                        sheet.write_blank(row, column, None, style)
                    column += 1
                continue
            if isinstance(cell, dt.date):
                sheet.write_datetime(row, column, cell, self._format("cell", "left", "yyyy-mm-dd"))
            elif isinstance(cell, int):
                sheet.write_number(row, column, cell, self._format("cell", "left", "0"))
            else:
                self._text(sheet, row, column, cell, self._format("cell"))
            column += 1

    def _text(self, sheet: Any, row: int, column: int, text: str, style: Any) -> None:
        text = printable(text)
        if text.startswith("<r>"):
            # XlsxWriter would take this for its own markup, and write it unescaped.
            sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
        else:
            sheet.write_string(row, column, text, style)

    def _format(self, style: str, align: str = "left", number: str = "General") -> Any:
        if (key := (style, align, number)) not in self._formats:
            # The prefix keeps `=1+1` text even once its cell has been edited.
            more = {"quote_prefix": True} if number == "General" else {"num_format": number}
            settings = {**_STYLES[style], "align": align, "valign": "top", **more}
            self._formats[key] = self._book.add_format(settings)
        return self._formats[key]
