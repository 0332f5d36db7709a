import io
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from methodlang.commands import diff
from methodlang.commands.options import Options
from methodlang.english import marking
from methodlang.report import document as d
from methodlang.report.diff import report
from methodlang.report.diff_view import View
from methodlang.report.write import word
from tests.report.support import NEW, OLD, saying, view_of

W = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"


def word_file(view):
    return report(view).written("docx")


def find(node, path):
    return node.xpath(path, namespaces={"w": W})


def body(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return etree.fromstring(archive.read("word/document.xml"))


def resolved(node, dropped="del", paragraphs=".//w:p"):
    """Each paragraph's text once one kind of revision is dropped and the other kept."""
    pieces = f"(w:r | */w:r)[not(parent::w:{dropped})]/*[not(self::w:rPr or self::w:drawing)]"
    signs = {f"{{{W}}}br": "\n", f"{{{W}}}tab": "\t"}
    return [
        "".join(signs.get(piece.tag, piece.text) for piece in find(paragraph, pieces))
        for paragraph in find(node, f"{paragraphs}[not(w:pPr/w:rPr/w:{dropped})]")
    ]


def rows(table, dropped="del"):
    return [[cell.strip() for cell in resolved(row, dropped)] for row in find(table, "w:tr")]


@pytest.mark.parametrize("years", [(2009, 2010), (2023, 2024), (2024, 2025), (2025, 2026)])
def test_rejecting_gives_the_old_rules_and_accepting_the_new(years):
    found = diff.changes(*(f"ercot-{year}" for year in years), Options())
    document = body(word_file(View(found, None, {})))
    changes = [each for c in found.changes if not c.of_table for each in (c, *c.supports)]
    changes = [each for each in changes if each.before != each.after]
    notes = list({(note.before, note.after): note for note in found.notes}.values())
    for dropped, side in (("ins", "before"), ("del", "after")):
        expected = [text for each in (*changes, *notes) if (text := getattr(each, side))]
        assert resolved(document, dropped, ".//w:p[w:pPr/w:pStyle/@w:val='Rule']") == expected
    revisions = find(document, "//w:ins | //w:del")
    assert len({each.get(f"{{{W}}}id") for each in revisions}) == len(revisions) > 0
    assert {each.get(f"{{{W}}}author") for each in revisions} == {"methodlang"}
    assert not find(document, "//w:del//w:t | //w:delText[not(ancestor::w:del)]")


TEXTS = st.lists(st.sampled_from(["a", "ab", " ", "\n", "(", "1,430 MW", "1.43 GW"])).map("".join)


@given(TEXTS, TEXTS)
def test_marks_give_back_both_texts(old, new):
    marks = marking.marks(old, new)
    assert "".join(words for kind, words in marks if kind != "added") == old
    assert "".join(words for kind, words in marks if kind != "removed") == new


def test_changed_cells_are_tracked_in_a_table_on_request():
    found = diff.changes("ercot-2023", "ercot-2024", Options())
    assert not find(body(word_file(View(found, None, {}))), "//w:tbl")
    view = View(found, None, {}, cells=True, services=["reg_up"])
    table = find(body(word_file(view)), "//w:tbl")[0]
    # The printed tables for Reg-Up and wind, at Feb HE09.
    for dropped, expected in (("ins", "2.4"), ("del", "6.5")):
        head, *rest = rows(table, dropped)
        assert {row[0]: row[head.index("Feb")] for row in rest}["HE09"] == expected


def test_the_impact_and_its_cautions():
    view = view_of(OLD, NEW, data=True)
    document = body(word_file(view))
    assert rows(find(document, "//w:tbl")[0])[1] == ["up", "100.0", "140.0", "+40.0", "MW"]
    assert all(caution in " ".join(resolved(document)) for caution in view.effects.cautions())


@pytest.mark.parametrize("text", ["<script>&amp;</w:t>", "=1+1"])
def test_a_users_words_stay_text(text):
    document = body(word_file(view_of(OLD, saying(text))))
    assert {f"Redline: {text}", f"{text} (up)"} <= set(resolved(document))
    assert find(document, "//w:r[w:rPr/w:i]/w:t/text()") == [text]
    assert not find(document, "//w:fldSimple | //w:instrText")


def test_characters_that_xml_forbids_are_replaced():
    text = "a\x00\x0b\ud800\uffff" + "z" * 300
    content = word.write(d.Document(text, (), [d.Table([text], [[[("removed", text)]]], text)]))
    assert resolved(body(content), "ins") == ["a????" + "z" * 300] * 4


def test_the_same_input_gives_the_same_bytes(monkeypatch):
    first = word_file(view_of(OLD, NEW))
    monkeypatch.setattr("time.time", lambda: 1e9)
    assert word_file(view_of(OLD, NEW)) == first
