"""What each writer does with a document, whichever command made it."""

import io
import re

import pytest
from lxml import html
from python_calamine import CalamineWorkbook

from methodlang import MethodlangError, units
from methodlang.english import figures
from methodlang.report import charts
from methodlang.report import document as d
from methodlang.report.write import drawing, written
from tests.report.support import run_as
from tests.report.test_formats import numbers, seen


def sheets(content):
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def waterfall(label):
    bar = charts.Bar(label, figures.dollars(-2e6, True, sign=True))
    return charts.Waterfall(label, [bar], charts.Bar("Total", bar.figure, is_sum=True))


def lines(label):
    scale = charts.name_scale(label, [label])
    panel = charts.Panel(scale, scale, [[charts.Dot(0, 0, label=label)]], None, joined=False)
    return charts.Lines(label, [panel], [label], "", "")


@pytest.mark.parametrize("format", ["text", "markdown", "html", "docx", "xlsx"])
def test_every_kind_of_block_is_written(format):
    parts = [
        *(d.Heading("w1"), d.Paragraph([("italic", "w2")]), d.Facts([("w3", "w4")])),
        *(d.Bullets(["w5"]), d.Notice("w6", ["w7"]), d.Marked([("same", "w8")])),
        d.Table(["w9"], [["wA"]], "wB", note="wC"),
        d.Clause("1.", "wD", [d.Paragraph("wE")], "wF"),
        d.Box("Box 1", "wG", [d.Paragraph("wH")]),
        d.only(frozenset({format}), d.Paragraph("wI")),
        d.only(frozenset({"no such format"}), d.Paragraph("wZ")),
    ]
    content = written(d.Document("Title", (), parts), format)
    text = seen(content.encode() if isinstance(content, str) else content, format)
    assert set(re.findall(r"w([\dA-Z])", text)) == set("123456789ABCDEFGHI")


@pytest.mark.parametrize("chart", [waterfall, lines])
@pytest.mark.parametrize("words", ["$1 to $2", r"$\frac{$", "<b>&amp;", "_x 電"])
def test_a_users_words_stay_text_in_a_chart(chart, words, recwarn):
    page = html.fromstring(written(d.Document("Title", (), [chart(words)]), "html"))
    assert words in page.xpath("//svg//text/text()") and not page.xpath("//b")
    assert drawing.png(chart(words)).startswith(b"\x89PNG") and not recwarn.list


@pytest.mark.parametrize(
    ("figure", "value", "format"),
    [
        (figures.change(2500, units.parse_unit("GW"), True), 2.5, '"+"#,##0.0" GW""†"'),
        (figures.share(0.924), 0.924, "#,##0.0%"),
        # To one decimal this would read as 100.0%.
        (figures.share(0.99998), 0.99998, "#,##0.0000%"),
        (figures.dollars(-1_234_567), -1_234_567, '"$"#,##0'),
    ],
)
def test_a_figure_is_a_number_in_a_workbook(figure, value, format):
    content = written(d.Document("Title", (), [d.Table(["a", "b"], [["c", figure]])]), "xlsx")
    assert numbers(content) == {(value, format.replace('"', "&quot;"))}


# A cell holds 32,767 characters, of which an emoji takes two, and a row shows about 27 lines.
@pytest.mark.parametrize("text", ["word " * 8000 + "end", "😀" * 20_000, "word " * 900 + "end"])
def test_a_text_too_long_for_a_cell_is_given_whole_on_another_sheet(text):
    rules = f'methodology "A{text}"\neffective 2024-01-01\n'
    book = sheets(run_as("xlsx", f'{rules}service s step a: start with 1 MW assumed "{text}" end'))
    for cell, start in ((book["Assumptions"][4][3], ""), (book["s"][1][0], "s, in MW, by hour")):
        assert cell.startswith(start or text[:50])
        number = int(re.search(r"see text (\d+) on the sheet Long texts", cell)[1])
        whole = "".join(piece for each, piece in book["Long texts"][1:] if each == number)
        assert text in whole if start else whole == text


def test_more_rows_than_a_sheet_holds_are_refused():
    table = d.Table(["a"], [["b"]] * 1_048_573, "Big")
    with pytest.raises(MethodlangError, match="more than a sheet holds"):
        written(d.Document("Title", (), [table]), "xlsx")


def test_a_wide_table_continues_below_with_its_first_column():
    table = d.Table(["Row", *(f"column{i:02}" for i in range(20))], [["first", *["x"] * 20]])
    for format in ("text", "docx"):
        content = written(d.Document("Title", (), [table]), format)
        text = seen(content.encode() if format == "text" else content, format)
        assert re.findall(r"column(\d\d)", text) == [f"{i:02}" for i in range(20)]
        assert text.count("first") == text.count("Row") > 1


def test_ticks_leave_out_the_words_that_all_begin_with():
    names = ["same month of previous 2 years", "same month of previous 3 years"]
    assert charts.name_scale("", names).ticks == [(0, "2 years"), (1, "3 years")]
    assert charts.name_scale("", ["up", "up more"]).ticks == [(0, "up"), (1, "up more")]
