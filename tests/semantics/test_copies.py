"""`service B like A`. Each expected figure is worked out in the comment or the sum beside it."""

import json

import pandas as pd
import pytest

from methodlang.diagnostics import MethodlangError, Source
from methodlang.review.diff.redline import compare
from methodlang.semantics import audit
from methodlang.syntax.formatter import formatted
from tests.helpers import cli, flat, grid, load, run, series, value, whole

# up is (100 + 50) * 2 = 300, and down is (40 + 20) * 2 = 120.
BASE = """
service down "Down" like up
  replace size = 40 MW
end
service up "Up"
  size = 100 MW
  factor = 2
  step base: start with size
  step half: add up.base / 2
  step more: multiply by factor
  publish twice = 2 * up
  require up < 1 GW
  example "Up alone"
    expect up = 300 MW
  end
end
"""
EVENT = """event later on 2024-07-01
upon later
  service up
    replace factor = 3
    step extra: add 5 MW
  end
end
"""


def figures(text, amendment="", month=1, **options):
    others = {"a": f'amendment "A"\n{amendment}'}
    result = run(text, others=others, with_=("a.asm",) if amendment else (), **options)
    return {name: grid(result, name).loc[month, 1] for name in result.outputs}


def mistakes(text):
    try:
        return [problem.message for problem in audit.check(load(text))]
    except MethodlangError as found:
        return [problem.message for problem in found.diagnostics]


def test_a_copy_has_names_of_its_own():
    assert figures(BASE) == {"down": 120, "down.twice": 240, "up": 300, "up.twice": 600}
    assert mistakes(BASE) == []
    assert formatted(Source("a", text := formatted(Source("a", whole(BASE))))) == text


@pytest.mark.parametrize(
    ("amendment", "values", "up", "down"),
    [
        ("service up replace factor = 4 end", (), 600, 240),
        ("service up replace size = 10 MW end", (), 30, 120),
        ("service down replace factor = 4 end", (), 300, 240),
        ("service down remove step half end", (), 300, 80),
        ("service down step mine after base: add up.base end", (), 300, (40 + 100 + 20) * 2),
        ("replace service down like up end", (), 300, 300),
        ("replace service down step a: start with 1 MW end", (), 300, 1),
        ("replace service up size = 1 MW step a: start with size end", (), 1, 40),
        ("", ("up.factor=4",), 600, 240),
        ("", ("up.size=10 MW",), 30, 120),
        ("", ("down.factor=4",), 300, 240),
        ("", ("down.factor=4", "up.factor=1"), 150, 240),
        ("", ("up.half=up.base",), 400, 160),
    ],
)
def test_amendments_and_values(amendment, values, up, down):
    found = figures(BASE, amendment, set=values)
    assert (found["up"], found["down"]) == (up, down)


def test_events_and_chains():
    text = f"service third like down step last: add 1 MW end\n{BASE}{EVENT}"
    assert figures(text)["third"] == 121
    assert figures(text, month=7)["third"] == 60 * 3 + 5 + 1
    assert figures(text, set=("up.factor=1",))["third"] == 61
    waits = "service down replace step extra: add 9 MW end"
    assert [figures(text, waits, month)["down"] for month in (1, 7)] == [120, 189]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("service a like a end", "`a` is like itself: a is like a."),
        ("service a like b end", "There is no service `b` for `a` to be like."),
        ("b = 1 service a like b end", "There is no service `b` for `a` to be like."),
        (
            BASE.replace("size = 40", "sise = 40"),
            "Service `down` has nothing named `sise` to amend.",
        ),
        (BASE.replace("with size", "with sise"), "`sise` is not defined."),
        (BASE + "event e upon e remove up end", "There is no service `up` for `down` to be like."),
        (
            "input x: MW every hour\n"
            + BASE.replace("require", "covers x together with down require"),
            "`down` would cover its risk together with itself.",
        ),
    ],
)
def test_each_mistake_is_told_once(text, message):
    assert mistakes(text) == [message]


def test_a_cycle():
    with pytest.raises(MethodlangError, match="a is like b is like a"):
        run("service a like b end service b like a end service c like a end")


def test_like_is_still_a_name():
    rules = """hours like = HE01..HE24
    made = 4 MW
    table t: MW printed from made
      like
      Jan..Dec 4
    end
    service other
      like = 3 MW
      step like: start with like
    end"""
    assert value("t + other.like", rules=rules).loc[1, 1] == 7
    assert (
        value("b", rules="service like step a: start with 2 MW end service b like like end").loc[
            1, 1
        ]
        == 2
    )


def changes(after, before=BASE):
    found = compare(load(before), load(after), 2024).changes
    return [(change.name, change.kind, set(change.reaches)) for change in found]


def test_a_change_to_the_model_is_one_change():
    both = {"up", "down"}
    assert changes(BASE.replace("factor = 2", "factor = 4")) == [("up.factor", "changed", both)]
    assert changes(BASE.replace("100 MW", "90 MW")) == [("up.size", "changed", {"up"})]
    assert changes(BASE.replace("factor", "times")) == [("up.times", "renamed", both)]
    assert changes(BASE.replace("step more", "step new: add 1 MW step more")) == [
        ("up.new", "added", both)
    ]
    assert changes(BASE.replace("40 MW", "40 MW remove step half")) == [
        ("down.half", "removed", {"down"})
    ]
    moved = BASE.replace("step more:", "step more after base:")
    assert changes(moved) == [("up", "reordered", both)]


def test_writing_a_copy_out_is_no_change():
    up = BASE[BASE.index("service up") :]
    assert changes(up.replace("up", "down").replace("100", "40") + up) == []


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.asm").write_text(whole(BASE + EVENT))
    series(load=1).to_csv("data.csv", index=False)
    return tmp_path


def test_the_effect_of_one_change_on_both(folder):
    (folder / "a.asm").write_text(whole(BASE))
    (folder / "b.asm").write_text(whole(BASE.replace("factor = 2", "factor = 4")))
    text = flat(cli("diff", "a.asm", "b.asm", "--data", "data.csv").output)
    assert "So too in down, which is like up." in text
    assert "Effect: down +120.0 MW, up +300.0 MW." in text


def test_a_sweep_moves_the_copy(folder):
    cli("sweep", "m.asm", "--vary", "up.factor=1,4", "--data", "data.csv", "--out", "s.csv")
    means = pd.read_csv("s.csv").set_index(["service", "up.factor (number)"])["mean"]
    assert means["down", 4] - means["down", 1] == pytest.approx(60 * 3)


def test_explain_and_examples(folder):
    for name, half in (("up", 50), ("down", 20)):
        output = cli("explain", "m.asm", name, "--month", "1", "--hour", "1", "--format", "json")
        [why] = json.loads(output.stdout)["explanations"]
        [step] = [rule for rule in why["rules"] if rule["name"] == f"{name}.half"]
        assert step["uses"] == [{"name": f"{name}.base", "value": 2 * half, "unit": "MW"}]
    assert cli("test", "m.asm").exit_code == 0


def test_the_paper_gives_only_the_differences(folder):
    text = BASE.replace("40 MW", "40 MW remove step half step own after base: add 1 MW") + EVENT
    (folder / "m.asm").write_text(whole(text))
    paper = cli("render", "m.asm").output
    assert "The rules of *Up* apply here too, with *Down* in its place, but for what" in paper
    assert "The step “Half” of *Up* does not apply." in paper
    assert "In addition, after the step “Base”, in the posted quantity: **Own.**" in paper
    assert "*Down* changes with *Up*" in paper
    assert paper.count("**More.**") == paper.count("**Extra.**") == 1
