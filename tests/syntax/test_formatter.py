import re
import textwrap

import pytest

from methodlang import shipped
from methodlang.diagnostics import MethodlangError, Source
from methodlang.syntax import formatter, texts, words

TITLE = 'methodology "T"\n'
LONG = "a_name_that_takes_up_a_good_third_of_a_line"


def laid_out(text):
    return formatter.formatted(Source("t.asm", TITLE + text)).removeprefix(TITLE)


@pytest.mark.parametrize("name", shipped.methodologies())
def test_shipped_files_come_back_from_having_no_indents(name):
    text = texts.read(shipped.methodologies()[name]).text
    crushed = re.sub(r"(?m)^ +|(?<=[^# ] ) +", "", text)
    assert formatter.formatted(Source(name, crushed)) == text


def test_the_reference_examples_are_already_laid_out(shared):
    for path in (shared / "examples").glob("*.asm"):
        assert formatter.formatted(source := texts.read(path)) == source.text


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("HOURS h=he7–9 IN ( january,SEPT. )", "hours h = HE07..HE09 in (Jan, Sep)"),
        ("x=MAX (1430mw , − .50 gw)×5 percent", "x = max(1,430 MW, -0.50 GW) * 5%"),
        ("x = s . a≥95°F AND 1TH != ((2))", "x = s.a >= 95 degF and 1st <> ((2))"),
        ('event e “ a  "" ” on 2024-6-1', 'event e "a """ on 2024-06-01'),
        ("x = f As\nOf 6:00 the day before", "x = f as of 06:00 the day before"),
        ("x = 5 minutes == y", "x = 5 minutes == y"),
        ("x = .1234567890123456789", "x = .1234567890123456789"),
        ('x = 1 cite "# 2"#3', 'x = 1\n  cite "# 2"  #3'),
        ("x = 1\n\n\n\ny =\n\n2\n\n\n", "x = 1\n\ny = 2"),
    ],
)
def test_spelling(typed, expected):
    assert laid_out(typed) == expected + "\n"


@pytest.mark.parametrize(
    "expected",
    [
        f"""
        x =
          {LONG} in Jan,
          {LONG} in Feb,
          otherwise 0 MW
        y =
          95th percentile of {LONG} where {LONG[:20]} > 0 MW
          over history by hour or else 0 MW
          cite "A"
        service s
          step a: add max(
            {LONG},
            {LONG} * 200,
            {LONG}
          )
          step b: add {LONG}
            in night when {LONG}
        end
        """,
        """
        service s  # heading
          x =
            a  # first
            # about b
            + b
          # before the end
        end
        table t: MW
          # above the labels
          Hour Ending    Jan  Feb..Dec  # labels

          HE01         1,200        -5  # a row
          # between rows
          HE02..HE24       0       0.5
        end
        # last
        """,
    ],
)
def test_layout(expected):
    expected = textwrap.dedent(expected).lstrip()
    assert laid_out("\n".join(" ".join(line.split()) for line in expected.splitlines())) == expected


def test_a_comment_stays_between_the_words_of_a_keyword():
    assert laid_out("study # why\non 2024-01-01") == "study  # why\n  on 2024-01-01\n"


def test_a_table_pasted_from_excel():
    pasted = "table t: MW\n\t1\t02:00\nJanuary\t(1200)\t+3\nend"
    assert laid_out(pasted) == "table t: MW\n         HE01  HE02\n  Jan  -1,200     3\nend\n"


@pytest.mark.parametrize("trap", ["x = 1", "step a: add", "daily step a after b:", "end", "cite"])
def test_a_wrapped_note_never_looks_like_a_rule(trap):
    for padding in range(65, 95):
        lines = laid_out(f'x = 1 assumed "a {"w" * padding} {trap}"').splitlines()
        assert not any(line.lstrip().startswith(trap) for line in lines[2:])


def test_one_long_label_does_not_widen_every_row():
    text = "table t: MW\nJan\n" + "n" * 5000 + " 1\n" + "HE01 1\n" * 100 + "end"
    assert len(laid_out(text)) < 2 * len(text)


@pytest.mark.parametrize("fault", ["tree", "comments"])
def test_a_fault_in_the_layout_is_caught(monkeypatch, fault):
    if fault == "tree":
        monkeypatch.setattr(words, "_number", lambda *_: "2")
    else:
        monkeypatch.setattr(words, "attach", lambda *_: None)
    with pytest.raises(MethodlangError, match="without changing what it says"):
        laid_out("x = 1  # one")
