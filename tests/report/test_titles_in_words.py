"""Titles in the paper, the redline and an explanation."""

import pytest

from methodlang.english import titles
from methodlang.semantics.rulebook import named
from tests.helpers import cli, flat, load, series, whole

RULES = """
input load: MW every hour "System load, as metered"
window history = same month of previous year title "Last year"
need = mean of load over history title "Typical load"
share = 10% title "Share to hold"
service s "Reserve"
  step base: start with need * share title "Base quantity"
  step more: add s.base
end
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.asm").write_text(whole(RULES))
    series(load=50).to_csv("data.csv", index=False)
    return tmp_path


@pytest.mark.parametrize(
    ("title", "inside"),
    [
        ("Percentile to cover", "percentile to cover"),
        ("Short-term error", "short-term error"),
        ("Extra Non-Spin for the day", "extra Non-Spin for the day"),
        ("Minimum RRS", "minimum RRS"),
        ("The Board's floor", "the Board's floor"),
        *((each, each) for each in ("ECRS floor", "Non-Spin floor", "Responsive Reserve floor")),
        *((each, each) for each in ("January peak", "Houston load", "Total ERCOT Wind Forecast")),
    ],
)
def test_capitals_in_mid_sentence(title, inside):
    book = load(f'x = 1 title "{title}" cite "The load in Houston."').rulebook()
    assert titles.of(book.rules[named("x")], mid_sentence=True) == inside


def test_the_paper():
    paper = cli("render", "m.asm").output
    assert "*Typical load* is the mean of *system load* over" in paper
    assert "**Base quantity.** Start with the product of *typical load* and 10% (*share to" in paper
    assert "after its step “Base quantity”" in paper
    assert "*System load*: As metered. In MW" in paper
    assert "need" not in paper.lower()


def test_two_rules_with_one_title_are_told_apart(folder):
    (folder / "m.asm").write_text(whole(RULES.replace("Share to hold", "Typical load")))
    paper = cli("render", "m.asm").output
    assert "*typical load (‘need’)*" in paper and "*typical load (‘share’)*" in paper


def test_the_redline_has_the_title_and_the_name(folder):
    (folder / "n.asm").write_text(whole(RULES.replace("10%", "20%")))
    text = flat(cli("diff", "m.asm", "n.asm").output)
    assert "Share to hold rises from 10% to 20%." in text and "share = " in text
    (folder / "n.asm").write_text(whole(RULES.replace("to hold", "held")))
    assert "No rule changes. Only notes or titles differ." in cli("diff", "m.asm", "n.asm").output


def test_an_explanation_has_the_title_and_the_name():
    text = flat(
        cli("explain", "m.asm", "s", "--month", 1, "--hour", 1, "--data", "data.csv").output
    )
    assert "Base quantity: step base:" in text
    assert "Typical load: need = mean of load" in text
