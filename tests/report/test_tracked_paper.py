"""The paper with tracked changes, held against the two papers that `render` writes."""

import io
import re

import docx
import pytest
from docx.oxml.ns import qn

from methodlang.commands.options import Options
from methodlang.english.figures import tied, true_minus
from methodlang.report import document as d
from methodlang.report.paper import outline, tracked
from methodlang.report.paper.author import Author
from methodlang.report.write import written
from tests.helpers import flat, load

OLD = """
input x: MW every hour "Error"
service s "Spin"
  lead = 3 hours
  window history = same month of previous 3 years
  step base: start with mean of (x as it was lead earlier) over history assumed "First."
  step more: add 5 MW
  step top: cap at 900 MW assumed "Second."
end
event later "Later"
upon later service s replace step top: cap at 800 MW end end
"""


def in_word(blocks):
    content = written(d.Document("", [], list(blocks)), "docx")
    return list(docx.Document(io.BytesIO(content)).element.body.iter(qn("w:p")))[1:]


def resolved(paragraphs, dropping):
    """The text once every change is accepted (dropping `w:del`) or rejected (`w:ins`)."""
    found, carried = [], ""
    for paragraph in paragraphs:
        runs = (r for r in paragraph.iter(qn("w:r")) if r.getparent().tag != qn(dropping))
        carried += "".join(" " if x.tag == qn("w:tab") else x.text or "" for r in runs for x in r)
        # A paragraph whose end mark goes is joined to the next.
        if not paragraph.xpath(f"w:pPr/w:rPr/{dropping}"):
            found, carried = [*found, flat(carried)], ""
    return found


def changed(old, new):
    paragraphs = in_word(tracked.parts(load(old), load(new)))
    return [
        [flat("".join(x.text for x in found)) for p in paragraphs if (found := p.xpath(path))]
        for path in ("w:del//w:delText", "w:ins//w:t")
    ]


def paper(methodology):
    """Each paragraph of `render`, but for small print, examples and the figures of tables."""
    author = Author(methodology)
    author.examples = []
    lines = [d.plain(outline.write(author).text)]

    def read(blocks):
        for block in blocks:
            if isinstance(block, d.Box):
                read(block.headed)
            elif isinstance(block, d.Bullets):
                lines.extend(map(d.plain, block.items))
            elif isinstance(block, d.Clause):
                lines.append(f"{block.number} {d.plain(block.text)}")
                read(block.parts)
            else:
                lines.append(block.caption if isinstance(block, d.Table) else block.text)

    read(author.out.blocks)
    return list(map(flat, lines))


def unnumbered(lines):
    number = r"^(\(\d+\)|[\d.]+) |(former )?(Section|Table|Box) \d+(\.\d+)?(\(\d+\))?"
    return [re.sub(number, "", line) for line in lines]


@pytest.mark.parametrize(
    "names", [("ercot-2025", "ercot-2026"), ("ercot-2023", "ercot-2022"), ("reeds", "ercot-2010")]
)
def test_accepting_gives_the_later_paper_and_rejecting_the_earlier(names):
    before, after = map(Options().load, names)
    blocks = tracked.parts(before, after, whole=True)
    paragraphs = [p for p in in_word(blocks) if p.style != "Source"]
    assert resolved(paragraphs, "w:del") == paper(after)
    assert unnumbered(resolved(paragraphs, "w:ins")) == unnumbered(paper(before))


def test_figures_are_struck_whole():
    new = OLD.replace("3 hours", "4 hours").replace("3 years", "4 years")
    assert changed(OLD, new) == [
        ["3 hours", "three years", "3 hours three years"],
        ["4 hours", "four years", "4 hours four years"],
    ]


def test_renumbering_is_no_change():
    """The new step moves the cap down, and with it the place that the box points to."""
    new = OLD.replace("  step more", "  step extra: add 1 MW\n  step more")
    assert changed(OLD, new) == [[], ["(2)Extra. Add 1 MW."]]
    text = " ".join(resolved(in_word(tracked.parts(load(OLD), load(new))), "w:del"))
    assert "Unchanged, and left out: (1), (3) and (4)." in text
    assert "Data used (2)" in text and "900 MW" not in text


def test_a_rule_that_falls_out_of_use_keeps_its_words():
    old = """
    input x: MW every hour
    y = 2 * x
    ramp = mean of change in y over same month of previous year
    service s step base: start with ramp end
    service t step base: start with mean of y over same month of previous year end
    """
    assert changed(old, old.replace("with ramp", "with 5 MW")) == [["ramp"], ["5 MW"]]


@pytest.mark.parametrize(
    ("typed", "printed"),
    [
        ("by -40 MW (-$1.2M)", "by −40 MW (−$1.2M)"),
        ("-3.5 to -1", "−3.5 to −1"),
        (
            "ercot-2025 on 2024-06-10, hours 1-6, x - 2",
            "ercot-2025 on 2024-06-10, hours 1-6, x - 2",
        ),
    ],
)
def test_only_a_sign_becomes_a_minus(typed, printed):
    assert true_minus(typed) == printed


def test_a_unit_is_tied_to_its_figure():
    assert tied("1,430 MW for 3 hours in 2 blocks") == "1,430\xa0MW for 3\xa0hours in 2 blocks"
