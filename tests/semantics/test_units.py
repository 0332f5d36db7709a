"""A percentage is no bare number, a rate is not its numerator, and a day is not 24 hours."""

import pytest

from methodlang import MethodlangError
from tests.helpers import flat, grid, load, run, series, value

RATE = "rate = 10 MW per %\nsteep = 2 GW per %\n"


@pytest.mark.parametrize(
    "expression",
    ["500 MW + rate", "rate + 500 MW", "max(500 MW, 3 * rate)", "500 MW + rate / 50%"],
)
def test_a_rate_per_percent_is_not_its_numerator(expression):
    with pytest.raises(MethodlangError) as caught:
        value(expression, rules=RATE)
    assert "is in MW per %" in flat(caught.value)
    assert "Multiply the rate by a percentage" in flat(caught.value)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("500 MW + rate * 3%", 530),
        ("500 MW + 3% * 2 * rate", 560),
        ("500 MW + 2 * rate * (1 - 97%)", 560),
        ("500 MW + rate * (1 - 90 MW / 100 MW)", 600),
        ("500 MW + rate * (1 - 0.97)", 530),
        ("500 MW + rate * sqrt(4% * 9%)", 560),
        ("0.5 * rate + rate", 15),
        ("500 MW * (steep / rate)", 100_000),
        ("50 MW / rate", 5),
        ("rate + steep", 2010),
    ],
)
def test_a_rate_times_a_share(expression, expected):
    assert value(expression, rules=RATE).loc[1, 1] == pytest.approx(expected)


SHARES = """
table share: %
  HE01..HE24
  Jan..Dec 60
end
k = 60%
slope = 1,000 MW per GW
service s step a: start with 1,000 MW * share * k * slope end
"""


@pytest.mark.parametrize(
    "setting", ["share=50", "k=-5", "k=(50)", "k=25 * 2", "k=50 in Jan, otherwise 60", "slope=27"]
)
def test_set_refuses_a_bare_number_for_a_share(setting):
    with pytest.raises(MethodlangError, match=r"is (a percentage|in MW per GW)"):
        run(SHARES, set=(setting,))


@pytest.mark.parametrize(("setting", "expected"), [("share=50%", 300), ("k=-5%", -30)])
def test_set_takes_a_percentage(setting, expected):
    assert grid(run(SHARES, set=(setting,))).loc[1, 1] == pytest.approx(expected)


@pytest.mark.parametrize(
    "body",
    [
        "step b: add 1% when 99% < {}",
        "step b: floor at {}",
        "step b: add (5% in Jan, otherwise {})",
        "step b: add min(5%, bare) bare = {}",
        "step b: floor at alias alias = bare bare = {}",
        "step b: floor at bare bare = 0 in Jan, otherwise {}",
        "step b: floor at bare bare = {} + 0",
        "step b: floor at t table t: number\n HE01..HE24\n Jan..Dec {}\n end",
        "input c: % every hour or else {} covers c",
        "input c: % every hour covers c aiming at {}",
    ],
)
def test_a_bare_number_beside_a_percentage(body):
    def text(number):
        member = body.format(number)
        shared = member.partition(" covers")[0] if member.startswith("input") else ""
        return f"{shared}\nservice s step a: start with 1% {member.removeprefix(shared)} end"

    with pytest.raises(MethodlangError, match=r"bare\s+number\s+95\s+means\s+9,500%"):
        load(text(95))
    assert "means 140%" in load(text(1.4)).warnings[0].message
    assert not load(text(0.95)).warnings


def test_an_amendment_cannot_put_a_bare_number_for_a_percentage():
    amendment = 'amendment "A"\namends "test"\nreplace share = {}'
    with pytest.raises(MethodlangError, match="5,000%"):
        run(SHARES, others={"a": amendment.format(50)}, with_=("a",))
    with pytest.raises(MethodlangError, match="6,000%"):
        run(SHARES, others={"a": amendment.format("50 in Jun, otherwise 60")}, with_=("a",))
    result = run(SHARES, others={"a": amendment.format(0.5)}, with_=("a",))
    assert grid(result).loc[1, 1] == pytest.approx(300)


def test_a_count_times_a_percentage_is_a_count():
    assert value("100 MW * min(n * 50%, 12)", rules="n = 30").loc[1, 1] == 1200


TRIPS = "input trips: number every day\nwindow w = same month of previous year\n"
ONE_A_DAY = series(every="D", trips=1)


@pytest.mark.parametrize(
    "statistic", ["total of trips * weight over w", "count of trips where trips <= weight over w"]
)
def test_a_rule_for_one_hour_of_december_cannot_multiply_january(statistic):
    assert value(statistic, ONE_A_DAY, TRIPS + "weight = 2 in Dec, otherwise 1").loc[1, 1] == 31
    with pytest.raises(MethodlangError, match="some hours of Dec makes this series hourly"):
        value(statistic, ONE_A_DAY, TRIPS + "weight = 2 in HE01 in Dec, otherwise 1")


def test_the_way_out_is_to_bring_it_back_to_days():
    rules = TRIPS + "weight = 25 in HE01 in Dec, otherwise 1"
    found = value("total of (mean of trips * weight each day) over w", ONE_A_DAY, rules)
    assert list(found[1][[1, 12]]) == [31, 2 * 19]


def test_a_daily_series_that_is_totalled_by_the_hour_all_year_warns():
    step = "step a: start with total of (2 * trips in HE01, otherwise trips) over w"
    result = run(f"{TRIPS}service s {step} end", ONE_A_DAY)
    assert grid(result).loc[1, 1] == 31 * 25
    assert "takes that value again every hour" in result.warnings[0].message
