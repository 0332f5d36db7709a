import functools
import json
import re
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from methodlang import shipped
from methodlang.commands.options import Options
from methodlang.english.changes import sentence
from methodlang.english.marking import marks
from methodlang.review.diff import redline
from methodlang.syntax import nodes as n
from methodlang.syntax.printer import PLAIN
from tests.helpers import HEADER, cli, flat, load

BASE = f"""{HEADER}
input x: MW every hour "The input"
hours night = HE23..HE02
blocks halves = HE01..HE12, HE13..HE24
margin = 1,430 MW
  cite "Section 1"
service s "First"
  window history = same month of previous 2 years
  step base: start with 95th percentile of x over history by halves
  step minimum: floor at margin in night
    cite "Section 2"
  step more: add rate
  table rate: MW
             HE01..HE12  HE13..HE24
    Jan..Jun          1           2
    Jul..Dec          3           4
  end
end
service t step base: start with s / 2 end
service u step base: start with 5 MW end
"""


def compare(before, after, year=2024):
    return redline.compare(load(before), load(after), year)


def edited(*pairs, text=BASE):
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert re.search(old, text)
        text = re.sub(old, new, text)
    return compare(BASE, text)


def every_change(found):
    return [each for change in found.changes for each in (change, *change.supports)]


def listed(found):
    return [(change.name, change.kind) for change in every_change(found)]


@pytest.mark.parametrize(
    "pairs",
    [
        ("1,430 MW", "1.43 GW  # the same"),
        ("\n  ", "\n\t\t"),
        ("HE23..HE02", "HE01..HE02, HE23, HE24"),
        ("halves = HE01..HE12, HE13..HE24", "halves = HE13..HE24, HE01..HE12"),
        ("hours night = HE23..HE02\n", "", r"\Z", "hours night = HE23..HE02"),
        ("floor at margin", "FLOOR AT (margin)"),
        ("Jan..Jun .*", "Jan 1.0 2\nFeb..Jun 1 2"),
        ("add rate", "add s.rate"),
        ("effective", "percentile method inclusive effective"),
    ],
)
def test_layout_order_and_spelling_are_no_change(pairs):
    found = edited(*pairs)
    assert (found.changes, found.notes) == ((), ())


@pytest.mark.parametrize(
    ("pairs", "expected"),
    [
        (("margin", "reserve"), [("reserve", "renamed")]),
        (("minimum", "least"), [("s.least", "renamed")]),
        (
            ("margin", "reserve", "minimum", "least"),
            [("reserve", "renamed"), ("s.least", "renamed")],
        ),
        ((r"\bs\b", "first"), [("first", "renamed")]),
        ((r"\bx\b", "y"), [("y", "renamed")]),
        (
            ("  step more: add rate\n", "", "  step minimum", "step more: add rate step minimum"),
            [("s", "reordered")],
        ),
        (("service u.*", ""), [("u", "removed")]),
        (("Dec 20", "Dec 19"), [("study on", "changed")]),
        (("x: MW", "x: GW"), [("x", "changed")]),
        (
            ("  step more", "margin = 1 MW step more"),
            [("s.minimum", "changed"), ("s.margin", "added")],
        ),
    ],
)
def test_kinds_of_change(pairs, expected):
    assert listed(edited(*pairs)) == expected


def test_equal_figures_in_different_places_are_not_a_rename():
    before = "service s a = 5 MW step one: start with a step two: add 1 MW end"
    after = "service s b = 5 MW step one: start with 2 MW step two: add b end"
    assert "renamed" not in {kind for _, kind in listed(compare(before, after))}


def test_a_note_is_listed_apart():
    found = edited("Section 2", "Section 3", "First", "Primary")
    assert not found.changes
    assert [(note.name, note.after) for note in found.notes] == [
        ("s", '"Primary"'),
        ("s.minimum", 'cite "Section 3"'),
    ]


def test_a_change_has_its_words_its_citation_and_its_reach():
    (change,) = edited("1,430", "1,500").changes
    assert sentence(change) == "margin rises from 1,430 MW to 1,500 MW."
    assert [mark for mark in marks(change.before, change.after) if mark[0] != "same"] == [
        ("removed", "1,430 MW"),
        ("added", "1,500 MW"),
    ]
    assert (change.citations, change.reaches) == (("Section 1",), ("s", "t"))
    (change,) = edited(" +step minimum.*\n.*\n", "").changes
    assert sentence(change) == "Floor of 1,430 MW in HE23–02 removed."


def test_a_table_is_summarised():
    (change,) = edited("3           4", "3.5 1").changes
    assert len(change.cells) == 144
    assert "144 of 288 cells changed; the largest move is 4 to 1 MW at Jul HE13" in sentence(change)


def test_an_event_within_the_year_dates_its_changes():
    event = "event winter on 2024-12-01 upon winter replace margin = 2 GW end"
    (change,) = compare(BASE, BASE + event).changes
    assert list(map(str, change.dates)) == ["2024-12-01 to 2024-12-31"]
    assert listed(compare(BASE, BASE + event, 2023)) == [("winter", "added")]
    moved = compare(BASE + event, BASE + event.replace("12-01", "11-01"))
    assert listed(moved) == [("margin", "changed"), ("winter", "changed")]


def names(*arguments):
    found = json.loads(cli("diff", *arguments, "--format", "json").stdout)
    assert "impact" not in found
    return {change["name"] for change in found["changes"]}


def test_2023_to_2024_is_the_board_memo():
    tables = {
        f"{s}.{t}_rate" for s in ("reg_up", "reg_down", "non_spin") for t in ("wind", "solar")
    }
    assert names("ercot-2023", "ercot-2024") == {
        *("rrs.peak", "rrs.peak_hours", "rrs.pfr_minimum"),
        *("non_spin.coverage", "non_spin.night", "non_spin.night_percentile"),
        *("ecrs.coverage", "ecrs.sunset", "ecrs.sunset_percentile"),
        *("ecrs.inertia_covered", "ecrs.regulation", "ace_accounting"),
        # The memo lists two years of inertia as a change, and 2023 has a window of its own for it.
        *("ecrs.low_inertia", "ecrs.recovery_history"),
        *(*tables, "non_spin.outage_margin", "ecrs.solar_rate"),
    }
    assert "ecrs" in names("ercot-2023", "ercot-2024", "--year", "2023")


def test_2024_to_2025():
    tables = [
        "non_spin.wind_rate",
        "non_spin.solar_rate",
        "non_spin.outage_margin",
        "ecrs.solar_rate",
    ]
    assert names("ercot-2024", "ercot-2025") == {
        *("variability", "regulation_lead", "ace_accounting: variability"),
        *("reg_up.deployments", "reg_up_deployed", "reg_down.deployments", "reg_down_deployed"),
        *("rrs.pfr_minimum", "nprr1257", "non_spin.expected", "non_spin.midnight_lead"),
        *tables,
        *(f"{table}_rule" for table in tables),
        *("ecrs.inertia_covered", "ecrs.forecast_error"),
        *("ecrs.coverage", "ecrs.sunset", "ecrs.sunset_percentile"),
    }


def test_2009_to_2010():
    changed = "history expected bias ceiling maximum largest_unit largest_contingency"
    own = [*changed.split(), "load_forecast_correction", "over_forecast"]
    assert names("ercot-2009", "ercot-2010") == {
        "wind_forecast",
        "wind_ercot_forecast",
        "replacement_reserve.forecast_correction",
        *(f"non_spin.{name}" for name in own),
    }


def test_an_event_against_its_own_file_shows_what_it_does():
    assert names("ercot-2025", "ercot-2025", "--with", "nprr1257") == {"rrs.resource_limit"}
    both = names("ercot-2024", "ercot-2025", "--with", "ace_accounting")
    assert "variability" in both and "ace" not in both


@pytest.mark.parametrize("pair", ["2023 2024", "2024 2025", "2009 2010"])
def test_each_fits_on_about_two_screens(pair):
    lines = cli("diff", *(f"ercot-{year}" for year in pair.split())).stdout.splitlines()
    assert len(lines) <= 110
    assert max(map(len, lines)) <= 80


def test_the_example_amendment(shared):
    found = cli(
        "diff", shared / "examples/study.asm", shared / "examples/proposal.asm", "--format", "json"
    )
    changes = {change["name"]: change for change in json.loads(found.stdout)["changes"]}
    assert {name: change["kind"] for name, change in changes.items()} == {
        "non_spin.uncertainty": "changed",
        "non_spin.largest_unit": "removed",
        "non_spin.ceiling": "added",
    }
    assert changes["non_spin.largest_unit"]["after"] is None


def test_a_git_revision_finds_its_base_in_that_revision(tmp_path, monkeypatch):
    def git(*arguments):
        who = ["-c", "user.name=Test", "-c", "user.email=test@example.com"]
        subprocess.run(["git", *who, *arguments], check=True, capture_output=True)

    monkeypatch.chdir(tmp_path)
    (tmp_path / "rules").mkdir()
    (tmp_path / "base.asm").write_text(BASE)
    (tmp_path / "rules/top.asm").write_text('amendment "Top" amends "../base.asm"')
    git("init"), git("add", "."), git("commit", "-m", "Start")
    (tmp_path / "base.asm").write_text(BASE.replace("1,430", "1,500"))
    assert names("HEAD:rules/top.asm", "rules/top.asm") == {"margin"}
    monkeypatch.chdir("rules")
    assert names("HEAD:./top.asm", "HEAD:base.asm") == set()
    missing = cli("diff", "HEAD:ercot-2025.asm", "top.asm")
    assert missing.exit_code == 1
    assert "does not exist in 'HEAD'" in flat(missing.stderr)


def test_markdown_keeps_text_as_text(tmp_path):
    (tmp_path / "a.asm").write_text(BASE)
    (tmp_path / "b.asm").write_text(BASE.replace("Section 1", "<script> *x*").replace("1,430", "9"))
    page = cli("diff", tmp_path / "a.asm", tmp_path / "b.asm", "--format", "markdown").stdout
    assert "<del>1,430 MW</del><ins>9 MW</ins>" in page
    assert r"\<script\> \*x\*" in page
    assert "<script>" not in page


SHIPPED = {name: Options().load(name) for name in shipped.methodologies()}


@functools.cache
def again(name):
    return Options().load(name)


@given(st.sampled_from(sorted(SHIPPED)), st.integers(2008, 2026))
def test_a_file_against_itself_is_empty(name, year):
    found = redline.compare(SHIPPED[name], again(name), year)
    assert (found.changes, found.notes) == ((), ())


SWAPS = {"+": "-", "-": "+", "<": "<=", ">": ">=", "<=": "<", ">=": ">", "and": "or", "or": "and"}
SWAPS |= {"mean": "latest", "highest": "lowest", "latest": "mean", "min": "max", "max": "min"}
SWAPS |= {"add": "subtract", "subtract": "add", "floor at": "cap at", "cap at": "floor at"}


def possible_edits(items, service=None):
    """(rule's name, span, new text) for each figure, operator, verb and table row."""
    for item in items:
        rule = item.rule if isinstance(item, n.Replace) else item
        if isinstance(rule, n.Upon | n.Service):
            yield from possible_edits(rule.items, getattr(rule, "name", None))
            continue
        if isinstance(rule, n.Example):  # It is no rule, and moves no figure.
            continue
        name = f"{service}.{getattr(rule, 'name', '')}" if service else getattr(rule, "name", "")
        for node in n.walk(rule):
            old = node.span.text
            word = next(
                filter(None, (getattr(node, key, None) for key in ("measure", "function", "verb"))),
                None,
            )
            if isinstance(node, n.Quantity):
                yield (
                    name,
                    node.span,
                    node.unit.attach(str(node.number + 1 if node.number < 99 else node.number - 1)),
                )
            elif isinstance(node, n.Binary) and node.operator in SWAPS and "100%" not in old:
                sides = [PLAIN.expression(side, 9) for side in (node.left, node.right)]
                yield name, node.span, f"({f' {SWAPS[node.operator]} '.join(sides)})"
            elif isinstance(node, n.Period) and node.count > 1:
                yield name, node.span, old.replace(str(node.count), str(node.count + 1))
            elif isinstance(node, n.Row):
                yield name, node.span, old[:-1] + ("2" if old[-1] == "1" else "1")
            elif word == "mean" and getattr(node.operand, "operator", "") in ("<", "<=", ">", ">="):
                continue  # The mean of yeses and noes is a share, but the latest of them is not.
            elif word in SWAPS:
                yield name, node.span, re.sub(rf"\b{word}\b(?!:)", SWAPS[word], old, count=1)


EDITS = [
    (edition, *edit)
    for edition in ("ercot-2010", "ercot-2023", "ercot-2025")
    for edit in possible_edits(SHIPPED[edition].documents[0].file.items)
]


@given(st.sampled_from(EDITS))
def test_any_single_edit_is_reported_and_nothing_else(edit):
    edition, name, span, new = edit
    text = span.source.text[: span.start] + new + span.source.text[span.end :]
    found = redline.compare(
        SHIPPED[edition], load(text[text.index("\nmethodology") :]), SHIPPED[edition].year
    )
    assert {change.name.rpartition(": ")[2] for change in every_change(found)} in (
        {name},
        {name.partition(".")[0]},
    )


STEP = "service s step a: start with x end"


@pytest.mark.parametrize(
    ("before", "after", "sentences"),
    [
        (f"x = -5 MW {STEP}", f"x = -9 MW {STEP}", ["x falls from -5 MW to -9 MW."]),
        (
            "service s x = 1 MW step a: start with x end",
            "service s publish x = 1 MW step a: start with x end",
            ["x is now published."],
        ),
        (
            "service s step a: start with 100 MW end",
            "service t step a: start with 900 MW end",
            ["Service s removed.", "Service t added."],
        ),
        (
            "service s step z: start with 1 MW "
            "step a: add 5 MW step m: multiply by 2 step b: add 5 MW end",
            "service s step z: start with 1 MW step m: multiply by 2 step c: add 5 MW end",
            ["A step no longer adds 5 MW.", "Step b is renamed c."],
        ),
        (
            f"x = t at 2 GW table t: MW by GW\n1 100\n3 300\nend {STEP}",
            f"x = t at 2 GW table t: MW by GW\n1 101\n5 701\nend {STEP}",
            ["Table t: 3 rows changed; the largest move is 300 to 701 MW at 5 GW."],
        ),
    ],
)
def test_sentences(before, after, sentences):
    assert sorted(sentence(change) for change in compare(before, after).changes) == sentences


def test_an_event_that_changes_something_new_is_shown():
    base, july = f"x = 5 MW {STEP}", "event e on 2024-07-01 upon e"
    new = f"{base} service t step a: start with 30 MW end {july} service t step b: add 9 MW end end"
    first, second = compare(base, new).changes
    assert ("9 MW" in first.after, "9 MW" in second.after) == (False, True)
    (change,) = compare(base, f"z = 5 MW x = z {STEP} {july} replace z = 500 MW end").changes
    assert [support.after for support in change.supports] == ["z = 5 MW", "z = 500 MW"]


def test_a_note_inside_an_option_is_compared():
    text = f'x = 5 MW {STEP} event e upon e replace x = 6 MW cite "one" end'
    assert [note.name for note in compare(text, text.replace("one", "two")).notes] == ["x"]


def test_a_citation_vouches_only_for_the_rule_that_carries_it(tmp_path):
    proposal = tmp_path / "proposal.asm"
    proposal.write_text(
        'amendment "Two figures" amends "ercot-2025" service non_spin replace lead = 3 hours '
        'replace night_percentile = 60th cite "Our comments" end'
    )
    text = flat(cli("diff", "ercot-2025", proposal).stdout)
    assert "to 3 hours. [Old rule: Non-Spin, Procedure, paragraph 1]" in text
    assert "to 60th. [Our comments]" in text


def test_conditions_joined_the_other_way_are_said_so():
    both = "service s step a: start with 1 MW step b: add 1 MW when 1 > 0 and 2 > 3 end"
    either = both.replace(" and ", " or ")
    (looser,), (tighter,) = compare(both, either).changes, compare(either, both).changes
    assert "when any one of 1 > 0 and 2 > 3 holds" in sentence(looser)
    assert "when all of 1 > 0 and 2 > 3 hold" in sentence(tighter)
    (other,) = compare(both, either.replace("add 1 MW", "add 2 MW")).changes
    assert "any one" not in sentence(other)
