"""A document as an Excel workbook: a sheet for each table, and one for the words between them."""

from __future__ import annotations

import datetime as dt
import functools
import io
import itertools
import math
import re
import textwrap
from collections.abc import Iterable, Iterator
from typing import Any, assert_never

import attrs
import xlsxwriter

from methodlang import units
from methodlang.diagnostics import printable, usage
from methodlang.english.figures import DOLLARS, MARK, Figure
from methodlang.report import document as d
from methodlang.report.charts import Lines, Tornado, Waterfall
from methodlang.report.write import palette
from methodlang.report.write.records import exact

LONG_TEXTS = "Long texts"
# Excel's limits. A row is at most 409 points high, which is 27 lines.
_MAX_NAME, _MAX_ROWS, _MAX_LINES = 31, 1_048_576, 27
# In characters: the widest column, the least room for a banner, and one piece of a long text.
_WIDEST, _PAGE, _PIECE = 90, 130, 1000
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14, "font_color": f"#{palette.NAVY}"},
    "line": {"font_color": f"#{palette.GREY}"},
    "alarm": {
        "bold": True,
        "font_color": f"#{palette.ALARM_INK}",
        "bg_color": f"#{palette.ALARM_WASH}",
    },
    "heading": {"bold": True, "font_color": "#FFFFFF", "bg_color": f"#{palette.NAVY}"},
    "cell": {"bottom": 1, "bottom_color": f"#{palette.LINE}"},
    "total": {"bottom": 1, "bottom_color": f"#{palette.LINE}", "bold": True},
}


def write(document: d.Document) -> bytes:
    book, tables = _Book(document), _tables(document.blocks("xlsx"))
    for name, table in zip(_sheet_names(t.sheet for t in tables), tables, strict=True):
        book.add(name, table)
    return book.close()


def _tables(blocks: Iterable[d.Block]) -> list[d.Table]:
    """Each table with a title and a name. The words make one more, where the first of them is."""
    tables: list[d.Table] = []
    rows: list[list[d.Cell]] = []
    heading = ""
    for item in _items(blocks):
        if isinstance(item, d.Heading):
            heading = item.text
        elif isinstance(item, d.Table):
            caption = item.caption or heading
            tables.append(attrs.evolve(item, caption=caption, sheet=item.sheet or caption))
        else:
            if not rows:
                name = "Notes" if tables else "Summary"
                tables.append(
                    d.Table(["Section", "Item", "Text"], rows, name, labels=3, sheet=name)
                )
            rows.append([heading, *item])
    return tables


def _items(parts: Iterable[d.Part]) -> Iterator[d.Heading | d.Table | tuple[str, d.Text]]:
    """Headings, tables, and all other words as pairs of a label and a text."""
    for block in d.chosen(parts, "xlsx"):
        match block:
            case d.Heading() | d.Table():
                yield block
            case d.Paragraph():
                yield "", block.text
            case d.Facts():
                yield from block.pairs
            case d.Bullets():
                yield from (("", item) for item in block.items)
            case d.Notice():
                yield from ((block.title, text) for text in block.texts)
            case d.Marked():
                for label, left_out in (("Before", "added"), ("After", "removed")):
                    if side := [mark for mark in block.marks if mark[0] != left_out]:
                        yield label, side
            case d.Clause():
                cited = [
                    (s, f"[{words}]" if s == "cite" else words) for s, words in d.runs(block.text)
                ]
                yield block.number, cited
                yield from _items([*block.parts, d.Bullets([block.remark] if block.remark else [])])
            case d.Box():
                yield from _items(block.headed)
            case Waterfall() | Lines() | Tornado():
                pass  # A document gives the same figures in a table.
            case _:
                assert_never(block)


def _sheet_names(wanted: Iterable[str]) -> list[str]:
    """Names that Excel accepts: short, different in any letter case, and not its own `History`."""
    taken = {"history", LONG_TEXTS.casefold()}
    found = []
    for words in wanted:
        name = re.sub(r"[\[\]:*?/\\']", " ", printable(words)).strip() or "Table"
        endings = itertools.chain([""], (f" ({count})" for count in itertools.count(2)))
        tries = (name[: _MAX_NAME - len(ending)] + ending for ending in endings)
        found.append(next(each for each in tries if each.casefold() not in taken))
        taken.add(found[-1].casefold())
    return found


def _number_format(figure: Figure) -> str:
    """Shows a number as its text does. The unit and any mark are here, so the cell is a number."""
    text, unit = figure.text, figure.unit
    mark = f'"{MARK}"' if figure.simulated else ""
    if text in ("yes", "no"):
        return f'"yes"{mark};"yes"{mark};"no"{mark}'
    # A text such as `>99.9%` stands for a number that would mislead if it were rounded.
    decimals = 4 if text[0] in "<>~" else len("".join(re.findall(r"\.(\d+)", text)))
    digits = "#,##0" + ("." + "0" * decimals if decimals else "")
    if unit == DOLLARS:
        digits = '"$"#,##0'
    elif unit == units.PERCENT:
        digits += "%"
    elif unit.label and not unit.fits(units.YES_NO):
        digits += f'" {unit.label}"'
    before = figure.flag + "+" * text.startswith("+")
    return (f'"{before}"' if before else "") + digits + mark


def _width(cell: d.Cell) -> int:
    """In characters. Excel shows #### for a number in a column that is too narrow."""
    if not isinstance(cell, Figure):
        return max(map(len, d.plain(cell).split("\n")))
    if cell.unit == DOLLARS:
        return len(f"+${cell.value:,.0f}{MARK}")
    return len(f"{cell} {'' if cell.unit.label in cell.text else cell.unit.label}")


@functools.lru_cache(256)
def _line_count(text: str, width: int) -> int:
    return sum(
        len(textwrap.wrap(line, width, expand_tabs=False)) if len(line) > width else 1
        for line in text.split("\n")
    )


class _Book:
    def __init__(self, document: d.Document) -> None:
        self._document, self._buffer = document, io.BytesIO()
        self._book = xlsxwriter.Workbook(
            self._buffer, {"in_memory": True, "use_future_functions": True}
        )
        # The time of writing would make every copy differ.
        title = printable(document.title)[:255]
        self._book.set_properties({"title": title, "created": dt.datetime(2000, 1, 1)})
        self._formats: dict[tuple[object, ...], Any] = {}
        # The texts that are too long for their cells, each with its number.
        self._long: dict[str, int] = {}

    def close(self) -> bytes:
        if self._long:
            # Line breaks are spelt out, so that each piece fits its row.
            texts = ((number, text.replace("\n", " ¶ ")) for text, number in self._long.items())
            rows: list[list[d.Cell]] = [
                [number, text[start : start + _PIECE]]
                for number, text in texts
                for start in range(0, len(text), _PIECE)
            ]
            self.add(
                LONG_TEXTS, d.Table(["Text", "In full, read down"], rows, labels=2, banner=False)
            )
        self._book.close()
        return self._buffer.getvalue()

    def add(self, name: str, table: d.Table) -> None:
        top = 3 if table.banner else 0
        if top + 1 + len(table.rows) > _MAX_ROWS:
            message = f"`{name}` has {len(table.rows):,} rows, which is more than a sheet holds."
            raise usage(message, hint="End the file's name with .csv.")
        sheet = self._book.add_worksheet(name)
        headings = [heading.replace("\n", " ") for heading in table.headings]
        # A row may stop short of the last column.
        columns = itertools.zip_longest(headings, *table.rows, fillvalue="")
        widths = [min(max(8, *map(_width, column)) + 2, _WIDEST) for column in columns]
        if len(widths) > table.labels > 1:
            widths[: table.labels] = [min(width, 60) for width in widths[: table.labels]]
        for column, (heading, width) in enumerate(zip(headings, widths, strict=True)):
            sheet.set_column(column, column, width)
            style = self._format("heading", "left" if column < table.labels else "right")
            self._text(sheet, (top, column), heading, style, width)
        for number, cells in enumerate(table.rows):
            row, kind = top + 1 + number, "total" if number in table.totals else "cell"
            lines = [
                self._cell(sheet, (row, column), cell, table, kind, widths[column])
                for column, cell in enumerate(cells)
            ]
            if max(lines) > 1:
                sheet.set_row(row, 15 * max(lines))  # Not every program fits a row to its text.
        if table.banner:
            self._banner(sheet, table, widths)
        if table.banner and table.labels > 2:
            sheet.autofilter(top, 0, top + len(table.rows), len(widths) - 1)
        # As many columns of labels as leave most of a screen for the figures.
        edges = itertools.accumulate(widths[: min(table.labels, len(widths) - 1)])
        sheet.freeze_panes(top + 1, sum(edge <= 65 for edge in edges))
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.set_paper(1)  # Letter
        sheet.set_margins(0.5, 0.5, 0.5, 0.7)
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0, top)
        sheet.set_footer("&L&A&RPage &P of &N")

    def _banner(self, sheet: Any, table: d.Table, widths: list[int]) -> None:
        """Three lines: the sheet's title, what was run, and what that rests on."""
        document, notice = self._document, table.notice or self._document.notice
        facts = [f"{label}: {text}" if label else text for label, text in document.facts]
        about = [each.removesuffix(".") for each in (table.note, document.title, *facts) if each]
        rests = [f"{notice.title}.", *notice.texts] if notice else []
        rests += ["See the warnings under Provenance."] if document.warnings else []
        is_alarm = (notice and notice.alarm) or document.warnings
        lines = [
            (table.caption, "title", 21),
            (f"{'. '.join(about)}.", "line", 15),
            (" ".join(rests), "alarm" if is_alarm else "line", 15),
        ]
        # The banner is as wide as the table, if that fits a screen.
        wanted = max(_PAGE, sum(widths)) if sum(widths) < 1.4 * _PAGE else _PAGE
        edges = itertools.accumulate(itertools.chain(widths, itertools.repeat(9)))
        last, room = next((column, edge) for column, edge in enumerate(edges) if edge >= wanted)
        for row, (text, style, points) in enumerate(lines):
            sheet.merge_range(row, 0, row, last, "", self._format(style))
            count = self._text(sheet, (row, 0), text, self._format(style), room * 15 // points)
            sheet.set_row(row, min(points * count + 3, 409))

    def _cell(
        self, sheet: Any, at: tuple[int, int], cell: d.Cell, table: d.Table, kind: str, width: int
    ) -> int:
        """Writes a cell, and gives the number of lines that it takes."""
        align = "left" if at[1] < table.labels else "right"
        if isinstance(cell, Figure) and math.isfinite(cell.value):
            colours = table.shades and palette.shade(table.shades, table.shades.band(cell))
            # Excel holds 60% as 0.6.
            value = cell.value if cell.unit == units.PERCENT else cell.unit.from_base(cell.value)
            style = self._format(kind, align, _number_format(cell), colours or None)
            sheet.write_number(*at, exact(value), style)
        elif isinstance(cell, Figure):
            sheet.write_blank(*at, None, self._format(kind))
        elif isinstance(cell, d.Formula):
            sheet.write_formula(*at, cell.text, self._format(kind, align, "General"), cell.value)
        elif isinstance(cell, dt.date):
            sheet.write_datetime(*at, cell, self._format(kind, align, "yyyy-mm-dd"))
        elif isinstance(cell, int | float):
            sheet.write_number(*at, cell, self._format(kind, align, "General"))
        else:
            return self._text(sheet, at, d.plain(cell), self._format(kind, align), width)
        return 1

    def _text(self, sheet: Any, at: tuple[int, int], text: str, style: Any, width: int) -> int:
        """Excel would cut a long text, or hide its end, so it goes whole to another sheet."""
        text = printable(text)
        if len(text) > _MAX_LINES * width or _line_count(text, width) > _MAX_LINES:
            number = self._long.setdefault(text, len(self._long) + 1)
            start = " ".join(text[: 4 * width].split())
            text = f"{start}… [Too long for a cell: see text {number} on the sheet {LONG_TEXTS}.]"
        if text.startswith("<r>"):
            # XlsxWriter would take this for its own markup, and write it unescaped.
            sheet.write_rich_string(*at, text[0], text[1], text[2:], style)
        else:
            sheet.write_string(*at, text, style)
        return _line_count(text, width)

    def _format(
        self,
        kind: str,
        align: str = "left",
        number: str = "",
        colours: tuple[str, str] | None = None,
    ) -> Any:
        if (key := (kind, align, number, colours)) not in self._formats:
            # The prefix keeps `=1+1` text even once its cell has been edited.
            settings = {"num_format": number} if number else {"quote_prefix": 1, "text_wrap": 1}
            shade = (
                {"bg_color": f"#{colours[0]}", "font_color": f"#{colours[1]}"} if colours else {}
            )
            place = {"align": align, "valign": "top"}
            self._formats[key] = self._book.add_format(_STYLES[kind] | place | settings | shade)
        return self._formats[key]
