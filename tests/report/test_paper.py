import html
import io
import re
import subprocess
import sys

import docx
import pytest
from docx.oxml.ns import qn
from hypothesis import given, settings
from hypothesis import strategies as st

from methodlang import shipped
from methodlang.commands.options import Options
from methodlang.report import diff
from methodlang.report.diff_view import View
from methodlang.report.paper import outline
from methodlang.report.write import written
from methodlang.review.diff import redline
from methodlang.semantics import operators
from methodlang.syntax import grammar
from methodlang.syntax import nodes as n
from tests.helpers import HEADER, ROOT, cli, flat, load
from tests.report.support import redline_as
from tests.review.test_redline import EDITS, SHIPPED

FORMATS = ("markdown", "html", "docx")
TERMS = """
input x: MW every hour input y: MW every hour input z: MW every hour
input p: yes/no every hour input q: yes/no every hour
forecast f: MW every hour forecast g: MW every hour
hours night = HE23..HE02
blocks halves = HE01..HE12, HE13..HE24
blocks terms = Jan..Jun, Jul..Dec
window history = same month of previous 3 years
size = 5 MW
rank = 60th in night, otherwise 70th
table curve: MW by MW
  1 2
end
service s "Spin" step one: start with 1 MW end
"""


def render(methodology, format):
    content = written(outline.document(methodology), format)
    return content.encode() if isinstance(content, str) else content


def before_provenance(methodology):
    """The provenance has the file's hash, which any edit would change."""
    return render(methodology, "markdown").partition(b"## Provenance")[0]


def words(methodology, format="markdown"):
    """What a reader sees, on one line."""
    content = render(methodology, format)
    if format == "docx":
        paragraphs = docx.Document(io.BytesIO(content)).element.iter(qn("w:p"))
        return flat(" ".join(paragraph.text for paragraph in paragraphs))
    if format == "html":
        return flat(html.unescape(re.sub(r"(?s)<style>.*</style>|<[^>]*>", "", content.decode())))
    return flat(re.sub(r"\\(.)|\*|</?sub>|(?m:^>)", lambda found: found[1] or "", content.decode()))


@pytest.mark.parametrize(
    ("expression", "english"),
    [
        ("x - y - z", "is x − y − z."),
        ("x - (y - z)", "is x − [y − z]."),
        ("(x + y) * 2", "is [x + y] × 2."),
        ("x / (2 * size)", "is x ÷ [2 × size (5 MW)]."),
        ("-(x + y)", "is the negative of [x + y]."),
        ("x - size", "is x less 5 MW (size)."),
        ("change in x - y", "is the change in x from the interval before, less y."),
        ("f as of 2 hours ahead - x", "is the value of f as it stood 2 hours ahead, less x."),
        ("(mean of x where p each day) - y", "is A − y, where A is the mean of x within each day,"),
        ("change in (x - y)", "is the change in [x − y] from the interval before."),
        ("x - f as of 6 hours ahead", "is x less the value of f as it stood 6 hours ahead."),
        (
            "(f - g) as of 16:00 the day before",
            "is the value of [f − g] as it stood at 16:00 the day before.",
        ),
        ("x - round(y, z)", "is x − A, where A is y rounded to the nearest multiple of z."),
        ("min(x, max(y, z))", "is the lesser of x and A, where A is the greater of y and z."),
        ("max(x, abs(y), -2 MW)", "is the greatest of x, the absolute value of y and −2 MW."),
        ("sqrt(x * y)", "is the square root of [x × y]."),
        ("curve at x", "is the value read from curve at x."),
        ("p and (q or x > y)", "holds when p holds and [q holds or x is more than y]."),
        ("p and q or x <> y", "holds when [p holds and q holds] or x is other than y."),
        ("p and q and p", "holds when each of p, q and p holds."),
        (
            "(p or q or p) and x > y",
            "holds when [at least one of p, q and p holds] and x is more than y.",
        ),
        ("not p and q", "holds when p does not hold and q holds."),
        ("not (p and q)", "holds when A does not hold, where A holds when p holds and q holds."),
        (
            "x in (night, HE12) except Jan when p, y when q, otherwise z",
            "is x in [HE23 to HE02 (night) and HE12] except in January, and only when p holds; "
            "failing that, y when q holds; and otherwise z.",
        ),
        (
            "rank percentile of x where p over history by (terms, halves) or else size",
            "is the percentile of x at the rank given by rank, over the same month of the previous "
            "three years (history), pooling the months of each six-month block (terms) and taking "
            "each 12-hour block apart (halves), counting only intervals for which p holds, with "
            "5 MW (size) standing in if none counts.",
        ),
        ("stdev of x each day", "is the sample standard deviation of x within each day."),
        (
            "count of x over month to date together with last 2 full months before study",
            "is the number of values of x over the current month up to the study date together "
            "with the last two full months before the study date.",
        ),
        ("total of s.one by month", "is the total of Spin after its step “One”, taking each month"),
    ],
)
def test_wording(expression, english):
    text = f"{TERMS}\nvalue = {expression}"
    assert f"Value {english}" in words(load(text))


def tour():
    page = (ROOT / "docs" / "language.md").read_text(encoding="utf-8")
    blocks = "".join(re.findall(r"(?ms)^```methodlang[^\n]*\n(.*?)^```$", page))
    base, amendment = re.split(r"(?m)^(?=amendment )", blocks)[:2]
    return [load(base), load(amendment, {"tour": base})]


def test_every_construct_is_worded():
    """A new node class fails this until the language's tour uses it, and both reports word it."""
    kinds = {k for k in vars(n).values() if isinstance(k, type) and issubclass(k, n.Node)}
    bare, used = load("service other step a: start with 1 MW end"), set()
    for methodology in tour():
        used |= {type(node) for d in methodology.documents for node in n.walk(d.file)}
        found = View(redline.compare(bare, methodology, methodology.year), None, {})
        assert found.changes and "None" not in diff.report(found).written("text")
        assert "None" not in words(methodology)
    assert kinds - used == {n.Node, n.Rule, n.Broken, n.Comment}


def spellings(rule):
    """The keywords that a rule of the grammar chooses among."""
    text = (ROOT / "grammar/methodlang.lark").read_text("utf-8")
    written = re.findall(r'"(.*?)"', re.search(rf"(?m)^!{rule}:.*(\n +\|.*)*", text)[0])
    assert len(written) == sum(each.origin.name == rule for each in grammar.parser().rules)
    return written


@pytest.mark.parametrize("verb", spellings("verb"))
def test_every_verb_is_worded(verb):
    operand = "2" if verb == "multiply by" else "2 MW"
    before = "service s step a: start with 1 MW end"
    after = before.replace("end", f"step b: {verb} {operand} end")
    assert re.search(rf"\(2\) B\. [A-Z][a-z ,]+ {operand}\.", words(load(after)))
    assert re.search(rf"1\. [A-Z][a-z ]+ {operand}", redline_as("text", before, after))


def test_every_measure_and_function_has_words_of_its_own():
    values = [
        f"{m} x each day".replace("percentile", "5th percentile") for m in spellings("measure")
    ]
    for name, usage in operators.FUNCTIONS.items():
        values.append(f"{name}(x * y)" if usage.startswith("one value") else f"{name}(x, y)")
    said = [words(load(f"{TERMS}\nvalue = {value}")) for value in values]
    phrases = {re.search(r"Value is (.*?)\.", text)[1] for text in said}
    assert len(phrases) == len(values) and not any("None" in phrase for phrase in phrases)


PAPERS = {name: before_provenance(SHIPPED[name]) for name in {edit[0] for edit in EDITS}}


@settings(max_examples=15)
@given(st.sampled_from(EDITS))
def test_any_single_edit_changes_the_paper(edit):
    edition, _, span, new = edit
    text = span.source.text[: span.start] + new + span.source.text[span.end :]
    edited = load(text[text.index("\nmethodology") :])
    assert before_provenance(edited) != PAPERS[edition]


@pytest.mark.parametrize("name", shipped.methodologies())
def test_shipped_files_render_with_every_note(name):
    methodology = Options().load(name)
    notes = [x for x in n.walk(methodology.documents[-1].file) if isinstance(x, n.Note)]
    for format in FORMATS if name in ("ercot-2023", "reeds") else FORMATS[:2]:
        text = words(methodology, format)
        assert [note.text for note in notes if flat(note.text).rstrip(".") not in text] == []
    page = render(methodology, "html").decode()
    anchors = re.findall(r' id="([^"]*)"', page)
    assert len(anchors) == len(set(anchors))
    assert set(re.findall(r'href="#([^"]*)"', page)) <= set(anchors)


@pytest.mark.parametrize("format", FORMATS)
def test_the_first_page_says_whose_text_it_is_and_what_is_in_it(format):
    opening = words(load(TERMS), format).partition("1. Effective date")[0]
    assert "from test.asm" in opening and "not the official document" in opening
    assert re.search("Contents.*Section 2: Data used.*Section 4: Spin", opening)


EVENTS = """
margin = 10 MW
service s "Spin"
  step base: start with margin assumed "A guess."
  step old: add 1 MW
  step top: cap at 90 MW assumed "A guess."
  example "Sum" expect s = 11 MW end
end
event later "Later" on 2024-06-10
upon later
  replace margin = 20 MW
  service s
    remove step old cite "Memo"
    step more after base: multiply by 2
  end
end
"""


def test_an_event_is_a_box_that_its_rules_point_to():
    text = words(load(EVENTS))
    assert "Start with 10 MW (margin, subject to Box 1). See Assumption 1." in text
    assert "Box 1. Later These changes apply from June 10, 2024." in text
    assert "Replace Section 2(1) with: Margin is 20 MW." in text
    assert "insert after the step “Base”, in the posted quantity: More. Multiply by 2." in text
    assert "Delete the step “Old” of Spin, at Section 3.1(2). Source: Memo." in text
    assert "(1) A guess. Applies to Section 3.1(1) and Section 3.1(3)." in text
    assert "Sum. Spin must be 11 MW." in text


def test_what_is_applied_is_written_in_and_said():
    amendment = 'amendment "Lower" amends "test"\nservice s replace step top: cap at 80 MW end'
    options = {"with_": ("later", "lower.asm"), "set": ("margin=30 MW",)}
    text = words(load(EVENTS, {"lower": amendment}, **options))
    assert "Test, as amended" in text
    assert "“Later” is taken to be in force all year" in text
    assert "Margin is 30 MW. Set for this paper." in text
    assert "to 80 MW. As amended by “Lower”." in text
    assert "(2) More. Multiply by 2." in text
    assert not re.search("Box 1|90 MW|11 MW", text)


def test_events_of_one_day_may_need_each_other():
    text = """service s step one: start with 1 MW end
        event one on 2024-06-01 event two on 2024-06-01
        upon one service s step b: add extra end end
        upon two extra = 7 MW end"""
    assert "Add 7 MW (extra)." in words(load(text))


def test_a_sum_of_figures_is_worked_out_unless_an_event_moves_it():
    text = "share = 70% size = 10 MW * (100% - share) service s step one: start with size end"
    assert "That comes to 3 MW." in words(load(text))
    assert "comes to" not in words(load(f"{text} event e upon e replace share = 60% end"))
    assert "comes to" not in words(load(text.replace("70%", "70.25%")))


def test_names_that_would_read_alike_stay_apart():
    text = "a = 1 MW a_ = 2 MW service s step one: start with a + a_ end"
    assert "the sum of 1 MW (‘a’) and 2 MW (‘a_’)" in words(load(text))


def test_deep_nesting_within_the_limit():
    nested = "abs(" * 90 + "1 MW" + ")" * 90
    methodology = load(f"service s step one: start with {nested} end")
    assert words(methodology).count("the absolute value of") == 90


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("said", ["<script>alert(1)</script>", "=1+1", "*a* [b](c) | #d &amp;"])
def test_text_stays_text(format, said):
    text = f"""{HEADER.replace("Test", said)}
        input x: MW every hour "{said}" cite "{said}" assumed "{said}"
        service s "{said}" step a: start with 1 MW require s > 0 MW "{said}" end
        event e "{said}" upon e y = 1 MW end example "{said}" expect s = 1 MW end"""
    # The title, input, two notes, service twice, requirement, event and example.
    assert words(load(text), format).count(said) >= 9
    content = render(load(text), format)
    assert not re.search(rb"(?<!\\)<script", content)


def test_command(tmp_path):
    assert cli("render", "reeds", "--format", "docx").exit_code == 2
    wrong = cli("render", "ercot-2025", "--set", "rrs.pfr_minimum=3 hours")
    assert (wrong.exit_code, wrong.stdout) == (2, "")
    script = (
        "import sys; from methodlang.commands.main import main\n"
        "for out in ('a.md', 'a.html', 'a.docx', 'a.txt'):\n"
        "    main(['render', 'reeds', '--out', out], standalone_mode=False)\n"
        "    main(['diff', 'ercot-2024', 'ercot-2025', '--out', out], standalone_mode=False)\n"
        "main(['list', 'reeds'], standalone_mode=False)\n"
        "assert not {'numpy', 'pandas', 'matplotlib'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
    assert (tmp_path / "a.html").read_text(encoding="utf-8").startswith("<!DOCTYPE html>")


def test_an_amended_figure_is_not_quoted_as_the_sources():
    text = """lead = 6 MW title "Margin" cite "Section 1"
        service s step base: start with lead cite "Section 2" end"""
    assert "amended" not in words(load(text))
    found = words(load(text, set=("lead=3 MW",)))
    assert "Source: Section 1" not in found
    assert "Source: Section 2. But margin is amended here." in found
