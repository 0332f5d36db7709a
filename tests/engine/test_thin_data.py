"""Thin data is judged where it is used, and data is demanded only where it can matter."""

import numpy as np
import pytest

from methodlang import MethodlangError
from tests.helpers import flat, grid, run, series, value

X = "input x: MW every hour\nwindow w = same month of previous year\n"
FINE = X.replace("hour", "5 minutes")
SUMMER = series("2023-06-01", "2023-09-01", x=lambda t: t.hour + 1)


def service(expression, rules=X):
    return f"{rules}\nservice s step a: start with ({expression}) end"


def blanked(frame, where):
    frame.loc[where(frame.time.dt), "x"] = np.nan
    return frame


def messages(result):
    return [each.message for each in result.warnings]


def one_thin_hour():
    """10 MW times the day of the month, but August's HE19 has only its first day."""
    data = series(x=lambda t: 10 * t.day)
    return blanked(data, lambda t: (t.month == 8) & (t.hour == 18) & (t.day > 1))


def test_one_nearly_empty_hour_stops_a_statistic_by_hour():
    text = service("95th percentile of x over w by hour")
    with pytest.raises(MethodlangError) as caught:
        run(text, one_thin_hour())
    assert "2023-08-02 to 2023-08-31 (as little as 3% is there, in HE19)" in flat(caught.value)
    allowed = run(text, one_thin_hour(), allow_gaps=True)
    assert list(grid(allowed).loc[8, [18, 19]]) == [295, 10]
    assert [gap.held for gap in allowed.gaps] == [1 / 31]


def test_a_block_is_judged_as_a_block():
    rules = X + "blocks b = HE01..HE12, HE13..HE24\nblocks c = HE01..HE16, HE17..HE20, HE21..HE24"
    # Twelve hours lack 30 of their 372 values, and four hours lack 30 of 124.
    assert value("highest of x over w by b", one_thin_hour(), rules).loc[8, 19] == 310
    text = rules + "\nservice s step a: start with highest of x over w by {} end"
    assert not run(text.format("b"), one_thin_hour()).warnings
    [thin] = run(text.format("c"), one_thin_hour()).warnings
    assert "75% is there, in HE17..HE20" in thin.message


def test_a_thin_hour_that_no_result_uses_stops_nothing():
    found = value("mean of x over w by hour in HE01..HE18, otherwise 0 MW", one_thin_hour(), X)
    assert list(found.loc[8, [18, 19]]) == [160, 0]


def test_a_thin_month_is_not_hidden_by_its_season():
    data = blanked(series(x=1), lambda t: (t.month == 7) & (t.day <= 6))
    with pytest.raises(MethodlangError, match="80%"):
        value("mean of x over w by b", data, X + "blocks b = Jun..Aug, Sep..May")


def test_the_hour_that_the_spring_clock_skips_is_no_gap():
    text = service("mean of x over last 3 days before study by hour")
    result = run(text, series(x=lambda t: t.day), study="2023-03-14")
    assert list(grid(result).loc[1, [2, 3]]) == [12, 12] and not result.warnings


def test_one_thin_interval_of_an_each_warns():
    data = series(every="5min", x=lambda t: np.where(t.minute == 0, 120, 0))
    data = blanked(data, lambda t: (t.day_of_year == 5) & (t.hour == 3) & (t.minute > 0))
    result = run(service("highest of (mean of x each hour) over w", FINE), data)
    assert list(grid(result)[1][:2]) == [120, 10]
    assert messages(result) == [
        "An `each` rests on under 90% of its values, since x lacks some on 2023-01-05."
    ]


def test_an_each_that_is_thin_in_one_hour_of_every_day_stops():
    data = blanked(series(every="5min", x=1), lambda t: (t.hour == 18) & (t.minute >= 15))
    with pytest.raises(MethodlangError, match=r"25%\s+is\s+there,\s+in\s+HE19"):
        value("mean of (mean of x each hour) over w by hour", data, FINE)


def test_an_each_that_lacks_one_value_of_twelve_is_enough():
    data = blanked(series(every="5min", x=7), lambda t: t.minute == 55)
    result = run(service("mean of (mean of x each hour) over w", FINE), data)
    assert grid(result).loc[1, 1] == 7 and not result.warnings


def test_a_total_of_an_incomplete_interval_is_missing():
    data = blanked(series(x=1), lambda t: (t.day_of_year == 5) & (t.hour == 3))
    assert value("lowest of (total of x each day) over w", data, X).loc[1, 1] == 24
    assert value("count of (total of x each day) over w", data, X).loc[1, 1] == 30


def test_each_operating_day_is_judged_by_itself():
    text = X + "service s daily step a: start with mean of x each day end"
    data = series("2024-01-01", "2025-01-01", x=lambda t: t.hour)
    data = blanked(data, lambda t: (t.day_of_year == 5) & (t.hour > 5))
    with pytest.raises(MethodlangError, match=r"2024-01-05\s+\(as\s+little\s+as\s+25%"):
        run(text, data, stage="daily")
    assert run(text, data, stage="daily", day="2024-01-06").outputs["s"].mean() == 11.5


def test_the_interval_before_an_operating_day_is_named_when_a_change_lacks_it():
    text = X + "service s daily step a: start with change in x end"
    with pytest.raises(MethodlangError, match="missing for 2024-01-01"):
        run(text, series("2024-01-02", "2024-01-03", x=1), stage="daily", day="2024-01-02")


@pytest.mark.parametrize(
    "guard",
    [
        "in Jun..Aug",
        "in Jun..Aug when 1 MW > 0 MW",
        "when (1 in Jun..Aug, otherwise 0) > 0",
        "in Jun..Aug when mean of x over w > 0 MW",
        "when mean of x over w > 0 MW and not (no in Jun..Aug, otherwise yes)",
    ],
)
def test_a_summer_rule_needs_no_winter_data(guard):
    text = f"{X}service s step a: start with 1 MW step b: add mean of x over w {guard} end"
    assert list(grid(run(text, SUMMER))[1]) == [1] * 5 + [13.5] * 3 + [1] * 4


def test_a_case_that_the_data_rules_out_needs_no_data_of_its_own():
    rules = X + "input heat: degF every hour"
    data = [SUMMER, series(heat=lambda t: np.where(t.month == 7, 99, 60))]
    found = value(
        "mean of x over w when mean of heat over w > 95 degF, otherwise 0 MW", data, rules
    )
    assert list(found[1][[6, 7]]) == [0, 12.5]
    with pytest.raises(MethodlangError, match="too little data"):
        value("mean of x over w when mean of heat over w > 55 degF, otherwise 0 MW", data, rules)


@pytest.mark.parametrize("of_july", ["scale m from 0 to 1", "m / highest of m by year"])
def test_one_month_needs_the_data_of_all_that_it_is_set_against(of_july):
    rules = X + "m = mean of x over w\nblocks year = Jan..Dec"
    data = blanked(series(x=lambda t: t.month), lambda t: (t.month == 1) & (t.day > 1))
    with pytest.raises(MethodlangError, match="missing for 2023-01-02 to 2023-01-31"):
        value(of_july, data, rules, month="7")


def test_a_scale_among_some_months_needs_only_those_and_its_own():
    data = series("2023-06-01", "2023-09-01", x=lambda t: t.month)
    found = value("scale (mean of x over w) in Jun..Aug from 0 to 1", data, X, month="7")
    assert found.loc[7, 1] == 0.5


OPTIONAL = X.replace("hour", "hour or else 5 MW")


def test_a_result_made_wholly_of_an_inputs_or_else_says_so():
    data = series("2024-07-14", "2024-07-17", x=100)
    result = run(service("95th percentile of x over w", OPTIONAL), data)
    assert set(grid(result).stack()) == {5} and result.rests_on("s") == []
    assert messages(result) == [
        "The dataset has no x for 2023-01-01 to 2023-12-19, so it is 5 MW throughout."
    ]


def test_so_do_some_of_its_months():
    result = run(service("mean of x over w", OPTIONAL), SUMMER)
    assert list(grid(result)[1][[5, 6]]) == [5, 12.5]
    assert (result.outputs["s"].inputs(5), list(result.outputs["s"].inputs(6))) == ({}, ["x"])
    assert "2023-01-01 to 2023-05-31 and 2023-09-01 to 2023-12-19" in messages(result)[0]


def test_so_does_a_result_made_wholly_of_a_statistics_or_else():
    text = service("mean of x where x > 9 MW over w or else 3 MW")
    result = run(text, series(x=1))
    assert (
        grid(result).loc[1, 1] == 3 and "every figure here is its `or else`" in messages(result)[0]
    )
    assert not run(text, series(x=lambda t: t.month)).warnings


PICKED = "input x: MW every hour\nwindow w = same month of previous year\n"
PICKED += "evening = yes in HE19, otherwise no\n"


@pytest.mark.parametrize(
    "statistic",
    [
        "highest of x where evening over w",
        "highest of x where evening and x > 0 MW over w",
        "mean of (highest of (x in HE19, otherwise 0 MW) each day) over w",
        "mean of (highest of x where evening each day or else 0 MW) over w",
    ],
)
def test_only_the_hours_that_a_rule_picks_are_judged(statistic):
    only_evenings = series(x=lambda time: np.where(time.hour >= 17, 5, np.nan))
    assert value(statistic, only_evenings, PICKED).loc[8, 1] == 5
    one_evening = series(x=lambda time: np.where((time.hour == 18) & (time.day > 1), np.nan, 5))
    with pytest.raises(MethodlangError, match="too little data"):
        value(statistic, one_evening, PICKED)


@pytest.mark.parametrize(
    "statistic",
    [
        "mean of (mean of x where x < 0 MW each day or else 7 MW) over w",
        "mean of level where level < 0 MW by month or else 7 MW",
    ],
)
def test_a_result_made_of_any_kind_of_fallback_says_so(statistic):
    text = f"{PICKED}level = mean of x over w\nservice s step a: start with {statistic} end"
    result = run(text, series(x=5))
    assert grid(result).loc[1, 1] == 7
    assert "every figure here is its `or else`" in result.warnings[0].message


def test_a_group_that_is_thin_but_half_there_is_warned_of():
    def blank_evenings(count):
        return series(x=lambda time: np.where((time.hour == 18) & (time.day <= count), np.nan, 5))

    text = f"{PICKED}service s step a: start with mean of x over w by hour end"
    # Of September's 30 evenings, 27 are 90% and 15 are half.
    assert not run(text, blank_evenings(3), month="9").warnings
    [thin] = run(text, blank_evenings(15), month="9").warnings
    assert "as little as 50% is there, in HE19" in thin.message
    with pytest.raises(MethodlangError, match="too little data"):
        run(text, blank_evenings(16), month="9")


@pytest.mark.parametrize(("days", "said"), [(0, None), (3, "for about 10% of its intervals")])
def test_old_issues_in_a_minority_of_intervals_are_warned_of(days, said):
    frame = series("2023-09-01", "2023-10-01", f=5)
    # On the first days, the only issue is from two days before.
    frame["issued"] = frame.time - np.where(frame.time.dt.day <= days, 48, 6).astype("m8[h]")
    text = (
        "forecast f: MW every hour\nservice s step a: start with "
        "highest of f as of 6 hours ahead over same month of previous year end"
    )
    found = [each.message for each in run(text, frame, month="9").warnings]
    expected = f"f is asked for 6 hours ahead, but the issues found {said} are typically 48 hours"
    assert found == ([f"{expected} ahead."] if said else [])
