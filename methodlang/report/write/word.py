"""A document as a Word file, in which marked text is tracked changes."""

from __future__ import annotations

import contextlib
import io
import itertools
import re
import textwrap
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any, assert_never

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Inches, Pt, RGBColor
from docx.text.paragraph import Paragraph

from methodlang.diagnostics import printable
from methodlang.english.figures import Figure, tied, true_minus
from methodlang.report import document as d
from methodlang.report.charts import Lines, Tornado, Waterfall
from methodlang.report.write import palette
from methodlang.report.write.palette import ALARM_INK, GREY, INK, NAVY

_AUTHOR = "methodlang"
# In inches: between the margins of a Letter page, and the most that a column of words is given.
_WIDTH, _WIDEST_LABEL = 6.5, 2.2
_REVISIONS = {"removed": "w:del", "added": "w:ins"}
_EMPHASES = {"italic": "w:i", "cite": "w:i", "bold": "w:b"}
_PARAGRAPHS = {"body": "Normal", "lead": "Lead", "note": "Note", "effect": "Effect"}
# These quote a file, so a hyphen in them is not taken for a minus.
_AS_TYPED = {"Rule", "Rule Heading", "Numbered", "Source"}
# Size, colour and whether bold; then the points before, after and to the left.
_STYLES = {
    "Normal": (10.5, INK, False, 6, 2, 0),
    "Title": (22, NAVY, True, 0, 10, 0),
    "Heading 1": (15, NAVY, True, 18, 6, 0),
    "Heading 2": (12, NAVY, True, 14, 4, 0),
    "Heading 3": (10.5, NAVY, True, 10, 2, 0),
    "Caption": (9.5, GREY, True, 12, 3, 0),
    "Footer": (8.5, GREY, False, 0, 0, 0),
    "Lead": (12, INK, False, 8, 8, 0),
    "Alert": (11, ALARM_INK, True, 6, 0, 0),
    "Note": (9, GREY, False, 3, 3, 0),
    "Fact": (9.5, INK, False, 0, 2, 0),
    "List Bullet": (10, INK, False, 2, 2, 40),
    "Numbered": (10.5, INK, False, 6, 1, 26),
    "Source": (8.5, GREY, False, 0, 2, 26),
    "Effect": (9.5, NAVY, False, 0, 2, 26),
    "Rule": (9, INK, False, 2, 4, 26),
    "Rule Heading": (9, NAVY, True, 10, 2, 0),
    "Cell": (9, INK, False, 2, 2, 0),
    "Small Cell": (7, INK, False, 1, 1, 0),
}


def write(document: d.Document) -> bytes:
    writer = _Writer(document)
    writer.blocks([d.Facts(document.facts), *document.blocks("docx")])
    return writer.to_bytes()


class _Writer:
    def __init__(self, document: d.Document) -> None:
        self._file = docx.Document()
        # Where paragraphs go: the file itself, or the inside of a frame.
        self._body: Any = self._file
        self._revisions = itertools.count(1)
        self._for_print = document.for_print
        self._set_styles()
        about = self._file.core_properties
        # The template's own dates and credits would be false, and today's would alter the bytes.
        about._element.clear()
        about.title, about.author = _legal(document.full_title)[:255], _AUTHOR
        for setting in self._file.settings.element.iter(qn("w:compatSetting")):
            if setting.get(qn("w:name")) == "compatibilityMode":
                setting.set(qn("w:val"), "15")
        section, notice = self._file.sections[0], document.notice
        section.left_margin = section.right_margin = Inches(1)
        if document.for_print:
            section.top_margin = section.bottom_margin = Inches(0.75)
            self._file.styles["Title"].font.size = Pt(17)
            self._file.styles["Lead"].font.size = Pt(11)
            self._file.styles["Lead"].paragraph_format.space_before = Pt(3)
            self._file.styles["Lead"].paragraph_format.space_after = Pt(3)
        foot = section.footer.paragraphs[0]
        self._fill(foot, f"{notice.title if notice and notice.alarm else document.title}  |  Page ")
        _child(_child(_child(foot._p, "w:fldSimple", instr="PAGE"), "w:r"), "w:t").text = "1"
        self._paragraph(document.full_title, "Title")

    def to_bytes(self) -> bytes:
        """The same for the same content, since the archive records no times."""
        saved, steady = io.BytesIO(), io.BytesIO()
        self._file.save(saved)
        with zipfile.ZipFile(saved) as source, zipfile.ZipFile(steady, "w") as target:
            for name in source.namelist():
                target.writestr(zipfile.ZipInfo(name), source.read(name), zipfile.ZIP_DEFLATED)
        return steady.getvalue()

    def blocks(self, parts: Iterable[d.Part]) -> None:
        for block in d.chosen(parts, "docx"):
            self._block(block)

    def _block(self, block: d.Block) -> None:
        match block:
            case d.Heading():
                style = "Rule Heading" if block.style == "rule" else f"Heading {block.level}"
                paragraph = self._paragraph(block.marks or block.text, style, with_next=True)
                paragraph.paragraph_format.page_break_before = block.new_page or None
            case d.Paragraph(text=str() as text, style="lead" | "effect"):
                # A line must not break after a minus sign, or a saving would read as a cost.
                unbroken = true_minus(text).replace("−$", "−\N{WORD JOINER}$")
                self._paragraph(unbroken, _PARAGRAPHS[block.style])
            case d.Paragraph():
                self._paragraph(block.text, _PARAGRAPHS[block.style])
            case d.Facts():
                indent = Pt(5 * block.label_width + 12)
                for label, text in block.pairs:
                    _hang(self._paragraph(f"{label}\t{text}", "Fact").paragraph_format, indent)
            case d.Bullets():
                for item in block.items:
                    self._paragraph(item, "List Bullet")
            case d.Notice():
                with self._frame(palette.ALARM_WASH if block.alarm else palette.WASH):
                    self._paragraph(block.title, "Alert" if block.alarm else "Heading 3")
                    for text in block.texts:
                        self._paragraph(text, "Cell")
            case d.Marked():
                self._paragraph(block.marks, "Rule")
            case d.Table():
                self._table(block)
            case d.Clause():
                number = [(d.revision(block.text) or "same", f"{block.number}\t")] * bool(
                    block.number
                )
                style = "Numbered" if block.number else "Normal"
                has_more = bool(block.parts or block.remark)
                self._paragraph([*number, *d.runs(block.text)], style, with_next=has_more)
                self.blocks(block.parts)
                if block.remark:
                    self._paragraph(block.remark, "Source")
            case d.Box():
                with self._frame(palette.WASH):
                    self.blocks(block.headed)
            case Waterfall() | Lines() | Tornado():
                from methodlang.report.write import drawing

                self._paragraph(block.caption, "Caption", with_next=True)
                run = self._paragraph("", "Cell").add_run()
                picture = run.add_picture(io.BytesIO(drawing.png(block)), Inches(drawing.WIDTH))
                picture._inline.docPr.set("descr", _legal(block.caption))
            case _:
                assert_never(block)

    def _paragraph(self, text: d.Text, style: str, *, with_next: bool = False) -> Paragraph:
        paragraph: Paragraph = self._body.add_paragraph()
        _set_style(paragraph, style)
        paragraph.paragraph_format.keep_with_next = with_next or None
        self._fill(paragraph, text, as_typed=style in _AS_TYPED)
        # A paragraph that comes or goes whole takes its end mark along, and leaves no gap.
        if kind := d.revision(text):
            self._revision(_child(paragraph._p.get_or_add_pPr(), "w:rPr"), kind)
        return paragraph

    @contextlib.contextmanager
    def _frame(self, colour: str) -> Iterator[None]:
        """Paragraphs that are written meanwhile go inside a shaded frame."""
        self._paragraph("", "Small Cell")  # Word joins tables that touch.
        self._body = cell = self._file.add_table(1, 1).cell(0, 0)
        _child(cell._tc.get_or_add_tcPr(), "w:shd", val="clear", fill=colour)
        cell._tc.remove(cell.paragraphs[0]._p)
        yield
        # Otherwise the whole frame is kept with what follows, and may leave a page empty.
        cell.paragraphs[0].paragraph_format.keep_with_next = False
        self._body = self._file
        self._paragraph("", "Small Cell")

    def _table(self, table: d.Table) -> None:
        """Columns that do not fit the page continue in another table below."""
        is_small = len(table.headings) > 9
        letter, padding = (0.053, 0.1) if is_small else (0.07, 0.14)
        widths = []
        for column, heading in enumerate(table.headings):
            # A long heading can wrap, and so can an old figure and its new one.
            texts = (words for row in table.rows for _, words in d.runs(row[column]))
            cells = (line for words in texts for line in words.split("\n"))
            lines = textwrap.wrap(heading, 4 if is_small else 11, break_long_words=False)
            longest = max(map(len, [*lines, *cells]), default=0)
            widths.append(min(letter * longest + padding, _WIDEST_LABEL))
        for number, group in enumerate(d.column_groups(table, widths, _WIDTH)):
            caption = f"{table.caption} (continued)".strip() if number else table.caption
            self._paragraph(caption, "Caption" if caption else "Small Cell", with_next=True)
            stretch = min(_WIDTH / sum(widths[column] for column in group), 1.8)
            columns = {column: widths[column] * stretch for column in group}
            self._grid(table, columns, "Small Cell" if is_small else "Cell")
        if table.note:
            self._paragraph(table.note, "Note")

    def _grid(self, table: d.Table, widths: dict[int, float], style: str) -> None:
        grid = self._file.add_table(0, len(widths))
        grid.autofit = False
        for column, width in zip(grid.columns, widths.values(), strict=True):
            column.width = Inches(width)
        margins = OxmlElement("w:tblCellMar")
        grid._tbl.tblPr.find(qn("w:tblLook")).addprevious(margins)
        for side in ("w:left", "w:right"):
            _child(margins, side, w="50", type="dxa")
        for number, values in enumerate([table.headings, *table.rows], -1):
            row, is_head = grid.add_row(), number < 0
            _child(row._tr.get_or_add_trPr(), "w:cantSplit")
            if is_head:
                _child(row._tr.get_or_add_trPr(), "w:tblHeader")
            for cell, place in zip(row.cells, widths, strict=True):
                value, paragraph = values[place], cell.paragraphs[0]
                _set_style(paragraph, style)
                if place >= table.labels:
                    paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
                # A short table stays on one page.
                paragraph.paragraph_format.keep_with_next = number + 1 < len(table.rows) <= 25
                is_bold = is_head or number in table.totals
                self._fill(paragraph, [("bold", d.plain(value))] if is_bold else d.runs(value))
                looks = cell._tc.get_or_add_tcPr()
                edges = _child(looks, "w:tcBorders")
                _child(edges, "w:bottom", val="single", sz="4", color=palette.LINE)
                if is_head:
                    _child(looks, "w:shd", val="clear", fill=palette.WASH)
                elif table.shades and isinstance(value, Figure):
                    paper, ink = palette.shade(table.shades, table.shades.band(value))
                    _child(looks, "w:shd", val="clear", fill=paper)
                    for run in paragraph.runs:
                        run.font.color.rgb = RGBColor.from_string(ink)

    def _fill(self, paragraph: Paragraph, text: d.Text, *, as_typed: bool = False) -> None:
        for style, words in d.runs(text):
            kind, emphasis = style.split()[0], style.split()[-1]
            words = _legal(words) if as_typed else true_minus(_legal(words))
            run = paragraph.add_run(tied(words) if self._for_print else words)._r
            if emphasis in _EMPHASES:
                _child(run.get_or_add_rPr(), _EMPHASES[emphasis])
            if kind in _REVISIONS:
                self._revision(paragraph._p, kind).append(run)
            if kind == "removed":
                for piece in run.findall(qn("w:t")):
                    piece.tag = qn("w:delText")

    def _revision(self, parent: Any, kind: str) -> Any:
        return _child(parent, _REVISIONS[kind], id=str(next(self._revisions)), author=_AUTHOR)

    def _set_styles(self) -> None:
        styles = self._file.styles
        for name, (size, colour, bold, before, after, left) in _STYLES.items():
            if name not in styles:
                styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
            font, form = styles[name].font, styles[name].paragraph_format
            # The template's theme fonts would outrank a named one.
            styles[name].element.get_or_add_rPr().clear()
            font.name = "Consolas" if name.startswith("Rule") else "Calibri"
            font.size, font.color.rgb, font.bold = Pt(size), RGBColor.from_string(colour), bold
            form.space_before, form.space_after, form.left_indent = map(Pt, (before, after, left))
            form.line_spacing = 1.05
            if name == "Numbered":
                _hang(form, Pt(left))


def _hang(form: Any, indent: int) -> None:
    """Leaves a label at the margin, and indents the text that follows its tab."""
    form.left_indent, form.first_line_indent = indent, -indent
    form.tab_stops.add_tab_stop(indent)


def _set_style(paragraph: Paragraph, style: str) -> None:
    # By identifier, since python-docx would search every style for each paragraph.
    paragraph._p.style = style.replace(" ", "")


def _child(parent: Any, tag: str, **attributes: str) -> Any:
    child = OxmlElement(tag, {qn(f"w:{name}"): value for name, value in attributes.items()})
    parent.append(child)
    return child


def _legal(text: str) -> str:
    """Without the characters that XML forbids."""
    return re.sub("[\ufffe\uffff]", "?", printable(text))
