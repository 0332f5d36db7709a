"""A service whose steps all give way to others is one change: a new method."""

import pytest

from methodlang.commands import sources
from methodlang.engine.evaluator import Engine
from methodlang.review.diff import impact, redline
from tests.helpers import cli, flat, load, series, whole

OLD = """
old_start = 100 MW
service s
  step base: start with old_start
  step double: multiply by 2
  step more: add 30 MW
  step posted: round to 1 MW
end
service t step base: start with s / 2 end
"""
NEW = """
new_start = 500 MW title "Starting figure"
service s
  step base: start with new_start title "Fresh start"
  step ceiling: cap at 400 MW
  step posted: round to 1 MW
end
service t step base: start with s / 2 end
"""


def compare(before, after):
    return redline.compare(load(before), load(after), 2024)


def test_a_new_method_is_one_change_with_one_effect():
    found = compare(OLD, NEW)
    (method,) = found.changes
    assert {each.name for each in method.supports} == {
        *("s.base", "s.double", "s.more", "s.ceiling", "old_start", "new_start")
    }
    effects = impact.assess(found, Engine(sources.open_data(series(x=1))))
    # From 2 * 100 + 30 to 400.
    assert [effects.moves(part) for part in effects.parts] == [{"s": 170, "t": 85}]


@pytest.mark.parametrize(
    "after",
    [
        NEW.replace("step ceiling: cap at 400 MW", "step more: add 30 MW"),
        NEW.replace("with new_start", "with new_start + old_start") + "old_start = 100 MW",
        NEW.replace("new_start", "old_start"),
    ],
    ids=["a step stays", "the start keeps a name", "the start stays"],
)
def test_a_method_that_keeps_something_is_changed_step_by_step(after):
    assert "s.double" in [change.name for change in compare(OLD, after).changes]


def test_a_change_of_rounding_stands_apart():
    found = compare(OLD, NEW.replace("to 1 MW", "to 10 MW"))
    assert [change.name for change in found.changes] == ["s", "s.posted"]


def test_equal_figures_of_the_two_methods_are_no_rename():
    before = OLD.replace("with old_start", "with doubled") + "doubled = 2 * old_start"
    after = NEW.replace("with new_start", "with tripled").replace("500", "100")
    (method,) = compare(before, f"{after}tripled = 3 * new_start").changes
    kinds = {each.name: each.kind for each in method.supports}
    assert (kinds["old_start"], kinds["new_start"]) == ("removed", "added")


def test_it_is_told_in_words_before_its_rules(tmp_path):
    files = [tmp_path / "old.asm", tmp_path / "new.asm"]
    for file, text in zip(files, (OLD, NEW), strict=True):
        file.write_text(whole(text))
    told = flat(cli("diff", *files).stdout)
    assert "Before: start with old_start; multiply by 2; add 30 MW." in told
    assert (
        "Now: Fresh start; cap at 400 MW. New figures: Starting figure (new_start): 500 MW" in told
    )
    assert "Reduce the quantity" in cli("diff", *files, "--format", "markdown").stdout
