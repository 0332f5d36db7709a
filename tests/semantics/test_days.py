"""Sets of dates, and the names that files had before there were any."""

import datetime as dt

import pandas as pd
import pytest

from methodlang.diagnostics import Source
from methodlang.periods import whole_year
from methodlang.semantics.names import Names
from methodlang.semantics.rulebook import named
from methodlang.syntax import formatter, parser
from tests.helpers import grid, load, run, whole


def days(text):
    rulebook = load(f"dates d = {text}\nservice s step a: start with 1 MW end").rulebook()
    rule = rulebook.rules[named("d")]
    return Names(rulebook).times_of(named("d"), rule, rule.head).days


@pytest.mark.parametrize(
    ("text", "test"),
    [
        ("2024-02-28..2024-03-01", lambda t: (t >= "2024-02-28") & (t <= "2024-03-01")),
        ("Feb 29", lambda t: (t.month == 2) & (t.day == 29)),
        ("Feb 29..Mar 1", lambda t: t.strftime("%m%d").isin(["0229", "0301"])),
        ("Dec 30..Jan 2", lambda t: t.strftime("%m%d").isin(["1230", "1231", "0101", "0102"])),
        ("Mar 2..Mar 1", lambda t: t.day > 0),
        ("july 4th-6th", lambda t: (t.month == 7) & t.day.isin([4, 5, 6])),
        ("Sat..Mon", lambda t: t.day_of_week.isin([5, 6, 0])),
        ("tuesday, Thu", lambda t: t.day_of_week.isin([1, 3])),
        ("last Monday of May", lambda t: (t.month == 5) & (t.day_of_week == 0) & (t.day > 24)),
        (
            "second Sunday of Mar",
            lambda t: (t.month == 3) & (t.day_of_week == 6) & ((t.day - 1) // 7 == 1),
        ),
        (
            "Oct 31..first Sunday of Nov",
            lambda t: (
                t.is_month_end & (t.month == 10) | (t.month == 11) & (t.day <= t.day_of_week + 1)
            ),
        ),
        (
            "Monday in Jun..Jul except Jul 4",
            lambda t: (t.day_of_week == 0) & t.month.isin([6, 7]) & (t.strftime("%m%d") != "0704"),
        ),
    ],
)
def test_the_days_of_each_form(text, test):
    every, found = pd.date_range("1980-01-01", "2100-12-31"), days(text)
    assert [day for day in every.date if day in found] == list(every.date[test(every)])


def test_a_set_gives_its_stretches_and_equals_any_other_of_the_same_days():
    (stretch,) = days("Jun 15..Sep 15").within([whole_year(2024)])
    assert (stretch.start, stretch.last) == (dt.date(2024, 6, 15), dt.date(2024, 9, 15))
    assert days("Dec 1..Feb 29") == days("Dec..Feb") != days("Dec 1..Feb 28")


WORDS = "dates sun Sun mon monday Monday friday on leave out last first fourth of except"


@pytest.mark.parametrize("word", WORDS.split())
@pytest.mark.parametrize(
    "text",
    [
        "w = 1 MW\n@ = 2 MW\nservice s step a: start with @ * w / 1 MW\n end",
        "window w = target month\n@ = 2 MW\nservice s step a: start with @ end",
        "hours @ = HE01\nservice s step a: start with (2 MW in @, otherwise 0 MW) end",
        "months @ = Jan\nservice s step a: start with 1 MW step b: add 1 MW in @\nend",
        "service @ step @: start with 2 MW end\nservice s step a: start with @.@ end",
        "input @: MW every hour\nservice s step a: start with 2 MW end",
        "hours @ = HE01\nhours out2 = HE02..HE24\ntable t: MW\n @ out2\n Jan..Dec 2 0\nend\n"
        "service s step a: start with t end",
    ],
)
def test_a_file_keeps_its_own_names(word, text):
    text = whole(text.replace("@", word))
    assert grid(run(text)).loc[1, 1] == 2
    assert parser.parse(Source("", formatter.formatted(Source("", text)))) == parser.parse(
        Source("", text)
    )


def test_a_table_may_have_the_labels_leave_and_out():
    text = 'hours leave = HE01\nhours out = HE02..HE24\ntable t: MW cite "x"\n'
    text += "leave out\nJan..Dec 2 0\nend"
    assert grid(run(f"{text}\nservice s step a: start with t end")).loc[1, 1] == 2


@pytest.mark.parametrize(
    "change",
    [
        "remove dates",
        "remove dates\nx = 1",
        "remove dates x = 1",
        'remove dates cite "x"',
        "remove dates remove leave",
        "remove leave\nout = 1",
        "remove dates window w = target month",
    ],
)
def test_an_amendment_still_removes_a_value_of_such_a_name(change):
    base = "dates = 1\nleave = 1\nservice s step a: start with 2 MW end"
    found = load(base, {"a": f'amendment "A"\n{change}'}, with_=["a.asm"]).rulebook()
    assert named(change.split()[1]) not in found.rules
