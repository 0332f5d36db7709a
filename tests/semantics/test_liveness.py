"""Changes that can change nothing, and rules that are no longer in force."""

import datetime as dt

import pytest

from methodlang.semantics import liveness
from tests.helpers import HEADER, cli, flat, grid, load, run, series

RULES = """
size = 100 MW
  cite "Size"
twice = 2 * size
factor = 3
margin_rule = factor * 1 MW
table margin: MW printed from margin_rule
  HE01..HE24
  Jan..Dec 3
end
extra = 5 MW
service s
  step a: start with twice
    cite "Step a"
  step b: add margin
  daily step c: add extra
end
service t step a: start with 7 MW end
"""


def amended(text):
    return {"others": {"a": f'amendment "A"\namends "test"\n{text}'}, "with_": ("a",)}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"set": ("factor=4",)}, "This value changes nothing in 2024."),
        ({"set": ("size=0.1 GW",)}, "This value changes nothing in 2024."),
        ({"set": ("extra=9 MW",)}, "This value changes nothing at the posted stage."),
        ({"set": ("t.a=1 MW",), "services": ("s",)}, "changes nothing in the services asked for."),
        ({"set": ("size=1 MW", "twice=200 MW")}, "This value changes nothing in 2024."),
        (amended("replace factor = 4"), "only says how a table was printed"),
        (amended("replace size = 0.1 GW"), "This amendment changes nothing in 2024."),
        (amended("replace extra = 9 MW"), "This amendment changes nothing at the posted stage."),
        (amended("replace factor = 4 service t replace step a: start with 1 MW end"), "printed"),
        ({"study": "2023-06-01"}, "--study changes nothing"),
    ],
)
def test_a_change_that_can_change_nothing_warns(options, message):
    result = run(RULES, **options)
    assert grid(result).loc[1, 1] == 203
    assert [message in each.message for each in result.warnings] == [True]


@pytest.mark.parametrize(
    "options",
    [
        {"set": ("factor=4", "margin=margin_rule")},
        {"set": ("size=100.5 MW", "size=100.5 MW")},
        amended("replace factor = 4 replace margin = margin_rule"),
    ],
)
def test_a_change_that_moves_a_figure_does_not(options):
    result = run(RULES, **options)
    assert grid(result).loc[1, 1] == 204 and not result.warnings


RESTART = amended("service s step anew after a: start with 1 MW end")


@pytest.mark.parametrize(
    ("options", "dead", "cited"),
    [
        ({}, set(), {"Size", "Step a"}),
        ({"set": ("twice=1 MW",)}, {"size"}, {"Step a"}),
        (amended("replace twice = 1 MW"), {"size"}, {"Step a"}),
        (RESTART, {"size", "twice", "s.a"}, set()),
        (amended("service s step anew after a: start with s.a / 2 end"), set(), {"Size", "Step a"}),
    ],
)
def test_a_dead_rule_is_known_and_is_not_cited(options, dead, cited):
    assert set(map(str, liveness.dead(load(RULES, **options)))) == dead
    assert {note.text for _, note in run(RULES, **options).notes("s")} == cited


def test_a_run_knows_which_study_dates_it_used():
    text = HEADER.replace("Dec 20 of previous year", "2023-12-01")
    text += """
    input x: MW every hour
    event e on 2024-07-01
    service s step a: start with m end
    m = 1 MW in Jan, otherwise mean of x over last 9 days before study
    upon e replace study on 2023-12-15 end
    """
    first, second, data = dt.date(2023, 12, 1), dt.date(2023, 12, 15), series(x=1)
    assert run(text, data).studies == (first, second)
    assert run(text, data, month="8").studies == (second,)
    assert run(text, data, month="1").studies == ()


def test_the_paper_and_an_explanation_do_not_show_a_dead_rule_as_live(tmp_path):
    (tmp_path / "test.asm").write_text(HEADER + RULES)
    (tmp_path / "a.asm").write_text(RESTART["others"]["a"])
    assert "Not in force" not in cli("render", tmp_path / "test.asm").stdout
    assert flat(cli("render", tmp_path / "a.asm").stdout).count("Not in force") == 3
    explained = cli("explain", tmp_path / "a.asm", "s", "--month", "1", "--hour", "1").stdout
    assert "anew" in explained and "twice" not in explained and "Step a" not in explained


def test_a_header_states_only_a_study_date_that_was_used(tmp_path):
    (tmp_path / "test.asm").write_text(HEADER + RULES)
    assert "studied" not in cli("run", tmp_path / "test.asm").stdout
    step = "step a: start with mean of load over month to date"
    (tmp_path / "test.asm").write_text(f"{HEADER}input load: MW every hour service s {step} end")
    assert "studied on 2023-12-20" in cli("run", tmp_path / "test.asm").stdout
