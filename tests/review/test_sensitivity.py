"""`could be`, and the ranking of assumptions. Expected figures are worked out by hand."""

import pytest

import methodlang
from methodlang.diagnostics import Source
from methodlang.syntax.formatter import formatted
from tests.helpers import HEADER, cli, flat, series

pytestmark = pytest.mark.filterwarnings("ignore::methodlang.MethodlangWarning")

RULES = """
input x: MW every hour
size = 100 MW
  title "Size of the unit"
  assumed "None is given." could be "90 MW", "130 MW"
share = 25%
  assumed "None is given." could be "75%"
hours peak = HE01..HE06
  assumed "None are given." could be "HE01..HE12"
window history = same month of previous year
  assumed "None is given." could be "same month of previous 3 years"
extra = 1 MW
  assumed "None is given." could be "2 MW"
service a
  step base: start with share * size
  step more: add 8 MW in peak
  monthly step later: add extra
end
service b
  step base: start with size - a + mean of x over history
    assumed "No formula is given."
end
event twice "Twice"
  assumed "Another reading."
upon twice
  replace size = 200 MW
end
"""


@pytest.fixture
def write(tmp_path):
    def write(rules=RULES, name="m.asm"):
        (tmp_path / name).write_text(HEADER + rules)
        return tmp_path / name

    return write


def effects(frame):
    return {
        (r.name, r.value, r.service): round(r.effect, 1) for r in frame.itertuples() if r.effect
    }


def test_effects_follow_through_services_and_come_largest_first(write):
    found = methodlang.sensitivity(write(), series(x=5))
    assert effects(found) == {
        ("twice", "on", "a"): 25,
        ("twice", "on", "b"): 75,
        ("share", "75%", "a"): 50,
        ("share", "75%", "b"): -50,
        ("size", "130 MW", "a"): 7.5,
        ("size", "130 MW", "b"): 22.5,
        ("size", "90 MW", "a"): -2.5,
        ("size", "90 MW", "b"): -7.5,
        ("peak", "HE01..HE12", "a"): 2,
        ("peak", "HE01..HE12", "b"): -2,
    }
    assert list(found["name"].unique()) == ["twice", "share", "size", "peak"]
    reasons = {each["name"]: each["reason"] for each in found.attrs["not_tried"]}
    assert reasons.keys() == {"history", "extra", "b.base"}
    assert "later stage" in reasons["extra"]
    assert "No other values" in reasons["b.base"]
    assert "data" in reasons["history"]


def test_a_value_that_is_set_is_not_tried_and_moves_the_rest(write):
    found = methodlang.sensitivity(write(), series(x=5), set={"size": "200 MW"}, services="a")
    assert effects(found) == {("share", "75%", "a"): 100, ("peak", "HE01..HE12", "a"): 2}
    assert "was set" in next(x["reason"] for x in found.attrs["not_tried"] if x["name"] == "size")


def test_a_value_is_tried_only_while_its_rule_is_in_force(write):
    rules = """
    size = 100 MW assumed "?" could be "466 MW"
    service a step base: start with size end
    event e "E" on 2024-02-01
    upon e replace size = 50 MW end
    """
    # 366 MW more, for 31 of 366 days.
    assert effects(methodlang.sensitivity(write(rules))) == {("size", "466 MW", "a"): 31}


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"90 MW"', '"90 minutes"', '`size` could not be "90 minutes"'),
        ('"90 MW"', '"nothing"', "`nothing` is not defined"),
        ('"90 MW"', '"x"', '`size` could not be "x"'),
        ('"90 MW"', '""', "`size` could not be"),
        ('"HE01..HE12"', '"5 MW"', "`peak` could not be"),
        ('"2 MW"', '"2%"', "`extra` could not be"),
        ('assumed "None are', 'cite "None are', "follows only an `assumed`"),
        ('reading."', 'reading." could be "1 MW"', "can take no `could be`"),
        ('"90 MW"', "90 MW", "quotes"),
    ],
)
def test_check_finds_a_value_that_cannot_be(write, old, new, words):
    result = cli("check", write(RULES.replace(old, new)))
    assert result.exit_code == 1
    assert words in flat(result.output)


def test_could_and_be_are_still_names(write):
    rules = """
    months could = Jan..Jun
    months be = Jul..Dec
    table t: MW assumed "?"
      could be
      HE01..HE24 1 2
    end
    service a step base: start with t end
    """
    assert set(methodlang.run(write(rules))["value"]) == {1, 2}


def test_other_values_are_laid_out_and_shown_but_change_no_rule(write):
    text = formatted(Source("m.asm", HEADER + RULES))
    assert '  assumed "None is given."\n    could be "90 MW", "130 MW"\n' in text
    assert "could instead be “90 MW” or “130 MW”" in flat(cli("render", write()).output)
    other = write(RULES.replace("130 MW", "140 MW"), "n.asm")
    said = flat(cli("diff", write(), other).output)
    assert "No rule changes" in said
    assert "140 MW" in said


@pytest.mark.parametrize("format", ["text", "markdown", "html", "docx", "xlsx"])
def test_every_document_is_written(write, tmp_path, format):
    series(x=5).to_csv(tmp_path / "x.csv", index=False)
    out = tmp_path / "out"
    arguments = ("--data", tmp_path / "x.csv", "--format", format, "--out", out)
    assert cli("sensitivity", write(), *arguments).exit_code == 0
    if format == "html":
        assert 'class="tornado"' in out.read_text()
    if format not in ("docx", "xlsx"):
        assert "Size of the unit" in out.read_text()
        assert "guesses" in out.read_text()


def test_the_lead_of_regulation_is_large_and_equals_a_plain_run():
    found = methodlang.sensitivity("ercot-2026", services="reg_up")
    first = found.iloc[0]
    old, new = (
        methodlang.run("ercot-2026", services="reg_up", set=values)
        for values in (None, {"regulation_lead": first["value"]})
    )
    days = (old["to"] - old["from"]).dt.days + 1
    expected = ((new["value"] - old["value"]) * days).sum() / days.sum()
    assert first["name"] == "regulation_lead"
    assert first["effect"] == pytest.approx(expected, abs=0.2)
    assert expected > 300
