import re
from decimal import Decimal

import pytest

from methodlang import shipped, units
from methodlang.diagnostics import MethodlangError, Source
from methodlang.syntax import nodes as n
from methodlang.syntax import parser, texts
from tests.helpers import HEADER


def file(text):
    return parser.parse(Source("test.asm", text))


def expression(text):
    return parser.parse_value(Source("test", text))


@pytest.mark.parametrize(
    ("text", "bracketed"),
    [
        ("a - b - c", "(a - b) - c"),
        ("a + b * c", "a + (b * c)"),
        ("a - f as of 6 hours ahead * 2", "a - ((f as of 6 hours ahead) * 2)"),
        ("change in a * 2", "(change in a) * 2"),
        ("mean of a - b over w * 2", "(mean of (a - b) over w) * 2"),
        ("mean of a over w or else 1 MW / b", "(mean of a over w or else 1 MW) / b"),
        ("2 * p percentile of a over w by hour", "2 * (p percentile of a over w by hour)"),
        ("highest of mean of a each hour over w", "highest of (mean of a each hour) over w"),
        ("not a > b and c or d", "((not (a > b)) and c) or d"),
        ("x - 5 MW = y", "(x - 5 MW) = y"),
        ("t at x * 2", "(t at x) * 2"),
        ("1 GW*s*s", "(1 GW*s) * s"),
        ("2 GW * s", "(2 GW) * s"),
    ],
)
def test_binding(text, bracketed):
    assert expression(text) == expression(bracketed)


def test_a_thousands_comma_joins_and_any_other_comma_separates():
    numbers = [a.number for a in expression("min(2,800 MW, 1,2 MW,1,000,000.5 MW)").arguments]
    assert numbers == [2800, 1, 2, Decimal("1000000.5")]


@pytest.mark.parametrize("label", [label for label in units.LABELS if label != "rank"])
def test_every_unit_can_be_written(label):
    assert expression(f"5 {label}").unit.label == label


@pytest.mark.parametrize("name", ["total", "count", "step", "end", "hour", "hours", "floor", "may"])
def test_keywords_are_ordinary_names_elsewhere(name):
    first, second, third = file(f'methodology ""\nx = 5\n{name} = 1\ny = {name} + {name}').items
    assert (first.value.unit, second.name, third.value.left.name) == (units.NUMBER, name, name)


def test_hours_is_a_unit_or_a_keyword_by_what_follows():
    items = file('methodology "" a = 6 hours\nb = 6\nhours c = d\ne = 6 hours f = HE01').items
    assert [item.word for item in items] == ["definition"] * 2 + ["hours", "definition", "hours"]
    assert [items[i].value.unit.label for i in (0, 1, 3)] == ["hours", "", ""]


@pytest.mark.parametrize("space", [" ", "\n", "\t", "  # note\n"])
def test_layout_means_nothing_outside_tables(space):
    text = shipped.methodologies()["ercot-2025"].read_text(encoding="utf-8")
    pieces = re.findall(r'(?s)table \w+:.*?\n *end|#[^\n]*|"[^"]*"|\S+', text)
    assert file(space.join(p for p in pieces if not p.startswith("#"))) == file(text)


def test_comments_and_places_are_kept():
    parsed = file('# one\nmethodology "a # b"\nx = mean # two\n of y over w  # three')
    assert [(c.text, c.span.line) for c in parsed.comments] == [
        ("# one", 1),
        ("# two", 3),
        ("# three", 4),
    ]
    assert str(parsed.items[0].value.operand.span) == "test.asm:4:5"


def test_text_may_hold_quotes_and_run_over_lines():
    rule = file('methodology "" x = 1 cite "the ""Non-Spin""\n    “block”"').items[0]
    assert rule.notes[0].text == 'the "Non-Spin" “block”'


def test_nodes_are_frozen():
    with pytest.raises(AttributeError):
        expression("a").name = "b"
    assert isinstance(expression("a.b"), n.Name)


@pytest.mark.parametrize(
    "text", ["(" * 5000 + "1" + ")" * 5000, "1" + " + 1" * 5000, "-" * 5000 + "1"]
)
def test_deep_nesting_is_refused(text):
    with pytest.raises(MethodlangError, match=r"test.asm:5:\d+.*\n.*nested more than 200 deep"):
        file(f"{HEADER}x = {text}")


def test_a_huge_file_is_refused():
    with pytest.raises(MethodlangError, match="over the limit"):
        texts.decode(b" " * (texts.MAX_BYTES + 1), "big.asm")
