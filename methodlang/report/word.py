"""Word files in the house style, with tracked changes."""

from __future__ import annotations

import contextlib
import io
import itertools
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Inches, Pt, RGBColor
from docx.text.paragraph import Paragraph

from methodlang.diagnostics import printable

AUTHOR = "methodlang"
# Plain words, or words that are marked as removed, added, italic or bold.
Text = str | Sequence[tuple[str, str]]

_WIDTH = 6.5  # Inches between the margins of a Letter page.
_INK, _NAVY, _GREY = "1C2430", "17324F", "56606E"
_REVISIONS = {"removed": "w:del", "added": "w:ins"}
_EMPHASES = {"italic": "w:i", "bold": "w:b"}
# Size, colour and whether bold; then the points before, after and to the left.
_STYLES = {
    "Normal": (10.5, _INK, False, 0, 6, 0),
    "Title": (22, _NAVY, True, 0, 10, 0),
    "Heading 1": (15, _NAVY, True, 18, 6, 0),
    "Heading 2": (12, _NAVY, True, 14, 4, 0),
    "Heading 3": (10.5, _NAVY, True, 10, 2, 0),
    "Caption": (9.5, _GREY, True, 10, 3, 0),
    "Footer": (8.5, _GREY, False, 0, 0, 0),
    "Lead": (12, _INK, False, 8, 8, 0),
    "Alert": (11, "7A3E00", True, 6, 6, 0),
    "Fact": (9.5, _INK, False, 0, 2, 66),
    "Clause": (10.5, _INK, False, 8, 3, 24),
    "Prose": (10.5, _INK, False, 6, 2, 0),
    "Numbered": (10.5, _INK, False, 5, 1, 26),
    "Where": (10.5, _INK, False, 1, 1, 40),
    "Source": (8.5, _GREY, False, 0, 2, 26),
    "Rule": (9, _INK, False, 2, 4, 24),
    "Remark": (9.5, _GREY, False, 0, 2, 24),
    "Cell": (9, _INK, False, 2, 2, 0),
    "Small Cell": (7, _INK, False, 1, 1, 0),
}


class Writer:
    def __init__(self, title: str, footer: str = "") -> None:
        self._file = docx.Document()
        self._body: Any = self._file
        self._revisions = itertools.count(1)
        self._set_styles()
        about = self._file.core_properties
        # The template's own dates and credits would be false, and today's would alter the bytes.
        about._element.clear()
        about.title, about.author = _legal(title)[:255], AUTHOR
        for setting in self._file.settings.element.iter(qn("w:compatSetting")):
            if setting.get(qn("w:name")) == "compatibilityMode":
                setting.set(qn("w:val"), "15")
        section = self._file.sections[0]
        section.left_margin = section.right_margin = Inches(1)
        foot = section.footer.paragraphs[0]
        self._fill(foot, f"{footer}  |  Page " if footer else "Page ")
        _child(_child(_child(foot._p, "w:fldSimple", instr="PAGE"), "w:r"), "w:t").text = "1"
        self.paragraph(title, "Title")

    def paragraph(self, text: Text, style: str = "Normal", *, with_next: bool = False) -> None:
        paragraph = self._paragraph(self._body.add_paragraph(), style)
        paragraph.paragraph_format.keep_with_next = with_next or None
        self._fill(paragraph, text)
        # A paragraph that comes or goes whole takes its end mark along, and leaves no blank line.
        if not isinstance(text, str) and len(text) == 1 and text[0][0] in _REVISIONS:
            self._revision(_child(paragraph._p.get_or_add_pPr(), "w:rPr"), text[0][0])

    def labelled(self, pairs: Iterable[tuple[str, str]]) -> None:
        for label, words in pairs:
            self.paragraph(f"{label}\t{words}", "Fact")

    @contextlib.contextmanager
    def box(self) -> Iterator[None]:
        """Paragraphs that are written meanwhile go inside a shaded frame."""
        self._body = cell = self._file.add_table(1, 1, "Table Grid").cell(0, 0)
        _child(cell._tc.get_or_add_tcPr(), "w:shd", val="clear", fill="F5F6F8")
        cell._tc.remove(cell.paragraphs[0]._p)
        yield
        # Otherwise the whole frame is kept with what follows, and may leave a page empty.
        cell.paragraphs[0].paragraph_format.keep_with_next = False
        self._body = self._file
        # Word joins tables that touch.
        self.paragraph("", "Cell")

    def table(self, rows: Sequence[Sequence[Text]], first: float = 2.2) -> None:
        """Headings, then rows of a label and figures. The first column is `first` inches wide."""
        count = len(rows[0])
        widths = [first, *[min(1.2, (_WIDTH - first) / max(1, count - 1))] * (count - 1)]
        table = self._file.add_table(0, count)
        table.autofit = False
        for column, width in zip(table.columns, widths, strict=True):
            column.width = Inches(width)
        for number, texts in enumerate(rows):
            row = table.add_row()
            _child(row._tr.get_or_add_trPr(), "w:cantSplit")
            if not number:
                _child(row._tr.get_or_add_trPr(), "w:tblHeader")
            for place, (cell, text) in enumerate(zip(row.cells, texts, strict=True)):
                looks = cell._tc.get_or_add_tcPr()
                _child(
                    _child(looks, "w:tcBorders"), "w:bottom", val="single", sz="4", color="C9CED6"
                )
                paragraph = self._paragraph(
                    cell.paragraphs[0], "Small Cell" if count > 9 else "Cell"
                )
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT if place else WD_ALIGN_PARAGRAPH.LEFT
                paragraph.paragraph_format.keep_with_next = number < len(rows) - 1 <= 24
                self._fill(paragraph, text)
                if not number:
                    _child(looks, "w:shd", val="clear", fill="EEF1F5")
                    for run in paragraph.runs:
                        run.bold = True

    def to_bytes(self) -> bytes:
        """The same for the same content, since the archive records no times."""
        saved, steady = io.BytesIO(), io.BytesIO()
        self._file.save(saved)
        with zipfile.ZipFile(saved) as source, zipfile.ZipFile(steady, "w") as target:
            for name in source.namelist():
                target.writestr(zipfile.ZipInfo(name), source.read(name), zipfile.ZIP_DEFLATED)
        return steady.getvalue()

    def _paragraph(self, paragraph: Paragraph, style: str) -> Paragraph:
        # By identifier, since python-docx searches every style for each paragraph.
        paragraph._p.style = style.replace(" ", "")
        return paragraph

    def _fill(self, paragraph: Paragraph, text: Text) -> None:
        for kind, words in [("same", text)] if isinstance(text, str) else text:
            if not words:
                continue
            run = paragraph.add_run(_legal(words))._r
            if kind in _EMPHASES:
                _child(run.get_or_add_rPr(), _EMPHASES[kind])
            if kind in _REVISIONS:
                self._revision(paragraph._p, kind).append(run)
            if kind == "removed":
                for piece in run.findall(qn("w:t")):
                    piece.tag = qn("w:delText")

    def _revision(self, parent: Any, kind: str) -> Any:
        return _child(parent, _REVISIONS[kind], id=str(next(self._revisions)), author=AUTHOR)

    def _set_styles(self) -> None:
        styles = self._file.styles
        for name, (size, colour, bold, before, after, left) in _STYLES.items():
            if name not in styles:
                styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
            font, form = styles[name].font, styles[name].paragraph_format
            # The template's theme fonts would outrank a named one.
            styles[name].element.get_or_add_rPr().clear()
            font.name = "Consolas" if name == "Rule" else "Calibri"
            font.size, font.color.rgb, font.bold = Pt(size), RGBColor.from_string(colour), bold
            form.space_before, form.space_after, form.left_indent = map(Pt, (before, after, left))
            form.line_spacing = 1.05
            if name in ("Fact", "Clause", "Numbered"):
                form.first_line_indent = Pt(-left)
                form.tab_stops.add_tab_stop(Pt(left))
            if name in ("Clause", "Caption"):
                form.keep_with_next = True


def _child(parent: Any, tag: str, **attributes: str) -> Any:
    child = OxmlElement(tag, {qn(f"w:{name}"): value for name, value in attributes.items()})
    parent.append(child)
    return child


def _legal(text: str) -> str:
    """Without the characters that XML forbids."""
    return re.sub("[\ufffe\uffff]", "?", printable(text))
