"""Windows, statistics and series, on data simple enough to work out by hand."""

import numpy as np
import pandas as pd
import pytest

from methodlang import MethodlangError
from tests.helpers import HEADER, cli, flat, grid, run, series, value, whole

X = "input x: MW every hour\nwindow w = same month of previous year\n"
DAYS = series(x=lambda t: t.day)
LONG = series("2021-01-01", "2025-01-01", x=1)


@pytest.mark.parametrize(
    ("statistic", "expected"),
    [
        ("mean", 16),
        ("highest", 31),
        ("lowest", 1),
        ("total", 496),
        ("count", 31),
        ("latest", 31),
        ("stdev", (31 * 32 / 12) ** 0.5),
        ("95th percentile", 29.5),
        ("0th percentile", 1),
        ("100th percentile", 31),
    ],
)
def test_statistics_of_the_days_of_january(statistic, expected):
    assert value(f"{statistic} of x over w by hour", DAYS, X).loc[1, 9] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("method", "rank", "expected"),
    [
        ("inclusive", 25, 8.5),
        ("exclusive", 25, 8),
        ("exclusive", 90, 28.8),
        ("nearest rank", 90, 28),
    ],
)
def test_percentile_methods(method, rank, expected):
    rules = f"percentile method {method}\n{X}"
    found = value(f"{rank}th percentile of x over w by hour", DAYS, rules)
    assert found.loc[1, 9] == pytest.approx(expected)


def test_an_exclusive_percentile_beyond_the_sample_is_an_error_as_in_excel():
    with pytest.raises(MethodlangError, match="cannot be taken of 31 values"):
        value("99th percentile of x over w by hour", DAYS, f"percentile method exclusive\n{X}")


def test_each_cell_takes_its_own_rank_of_its_groups_sample():
    found = value("(0th in HE01, 50th in HE02, otherwise 100th) percentile of x over w", DAYS, X)
    assert list(found.loc[1, [1, 2, 3]]) == [1, 16, 31]


@pytest.mark.parametrize(
    ("window", "month", "days"),
    [
        ("same month of previous 3 years", 1, 93),
        ("same month of previous 2 years", 12, 31 + 19),
        ("target month", 2, 29),
        ("target month", 12, 31),
        ("last 30 days before study", 7, 30),
        ("last 2 full months before study", 7, 31 + 30),
        ("month to date", 7, 19),
        ("month to date together with last 30 days before study", 7, 30),
        ("same month of previous year together with last 30 days before study", 11, 30 + 19),
    ],
)
def test_the_days_that_windows_hold(window, month, days):
    assert value(f"count of x over {window} by hour", LONG, X).loc[month, 12] == days


def test_a_study_date_can_be_given_or_move_with_the_month():
    count = "count of x over month to date by hour"
    assert value(count, LONG, X, study="2023-10-05").loc[1, 12] == 4
    monthly = HEADER.replace("Dec 20 of previous year", "day 20 of previous month")
    text = f"{monthly}{X}service s step a: start with mean of x over last day before study end"
    data = series("2023-12-01", "2025-01-01", x=lambda t: t.month * 100 + t.day)
    assert list(grid(run(text, data))[1][:3]) == [1219, 119, 219]


def test_both_clock_changes():
    found = value("count of x over w by hour", LONG, X)
    assert list(found.loc[3, [2, 3, 4]]) == [31, 30, 31]
    assert list(found.loc[11, [1, 2, 3]]) == [30, 31, 30]
    assert list(value("count of x over w", LONG, X)[1][[3, 11]]) == [743, 721]


@pytest.mark.parametrize("zone", ["Europe/Berlin", "Asia/Kolkata", "Australia/Sydney", "UTC"])
def test_hour_ending_is_the_local_hour_plus_one(zone):
    text = (
        HEADER.replace("America/Chicago", zone)
        + X
        + "service s step a: start with mean of x over w by hour end"
    )
    found = grid(run(text, series(zone=zone, x=lambda t: t.hour)))
    assert (found == np.arange(24)).all(axis=None)


def test_blocks_pool_hours_and_months():
    rules = f"{X}blocks b = HE23..HE02, HE03..HE22\nblocks seasons = Dec..Feb, Mar..Nov"
    hours = series(x=lambda t: t.hour + 1)
    assert list(value("mean of x over w by b", hours, rules).loc[1, [1, 23]]) == [12.5, 12.5]
    assert value("count of x over w by seasons", hours, rules).loc[2, 5] == (31 + 28 + 19) * 24
    assert (
        value("count of x over w by (seasons, b)", hours, rules).loc[12, 24] == (31 + 28 + 19) * 4
    )


def test_change_reaches_before_the_window_and_is_missing_after_a_gap():
    data = series(x=lambda t: t.month)
    assert list(value("highest of change in x over w by hour", data, X).loc[2, [1, 2]]) == [1, 0]
    data.loc[data.time == "2023-02-10 05:00-06:00", "x"] = np.nan
    counts = value("count of change in x over w by hour", data, X)
    assert list(counts.loc[2, [5, 6, 7, 8]]) == [28, 27, 27, 28]
    assert counts.loc[1, 1] == 30


def test_each_makes_a_coarser_series_which_repeats_across_a_finer_one():
    rules = X.replace("every hour", "every 15 minutes")
    data = series(every="15min", x=lambda t: t.minute)
    assert value("mean of mean of x each hour over w", data, rules).loc[1, 1] == 22.5
    assert value("count of highest of x each day over w", data, rules).loc[3, 1] == 31
    assert value("highest of count of x each day over w", data, rules).loc[11, 1] == 100
    assert value("lowest of x - highest of x each hour over w", data, rules).loc[1, 1] == -45
    assert value("count of x - mean of x each month over w", data, rules).loc[2, 1] == 28 * 96


def test_a_monthly_statistic_holds_nothing_from_the_study_date_on():
    found = value("latest of highest of x each month over w", DAYS, X)
    assert list(found[1][[11, 12]]) == [30, 19]


def test_a_schedule_and_cases_combine_with_a_series():
    found = value("total of x * (2 in HE05 in Jan, otherwise 0) over w", DAYS, X)
    assert list(found[1][:2]) == [992, 0]
    found = value("total of (1 when x > 29 MW, otherwise 0) over w by hour", DAYS, X)
    assert list(found[9][:4]) == [2, 0, 2, 1]


def test_where_and_or_else():
    statistic = "mean of x where x > 29 MW over w by hour"
    assert list(value(f"{statistic} or else -1 MW", DAYS, X)[1][[1, 2, 4]]) == [30.5, -1, 30]
    with pytest.raises(MethodlangError, match="`where` leaves no values in Feb HE01"):
        value(statistic, DAYS, X)


def test_a_division_by_zero_in_a_sample_is_not_dropped():
    with pytest.raises(MethodlangError, match="divides by zero at 2023-01-05 00:00"):
        value("mean of 1 MW / (x - 5 MW) over w", DAYS, X)
    found = value("highest of 1 MW / (x - 5 MW) where x <> 5 MW over w", DAYS, X)
    assert found.loc[1, 1] == 1


def forecasts(name, leads):
    """Each issue's value is its lead in hours."""
    time = series().time
    return pd.concat(
        pd.DataFrame({"time": time, "issued": time - pd.Timedelta(hours=lead), name: float(lead)})
        for lead in leads
    )


F = "forecast f: MW every hour\nforecast g: MW every hour\nwindow w = same month of previous year"


def test_as_of_takes_the_last_issue_in_time_for_each_forecast_on_its_own():
    data = [forecasts("f", [5, 6, 7]), forecasts("g", [5, 8, 9])]
    assert value("mean of (10 * f + g) as of 6 hours ahead over w", data, F).loc[1, 1] == 68


def test_as_of_the_day_before_follows_the_local_clock():
    found = value(
        "highest of f as of 16:00 the day before over w by hour", forecasts("f", range(1, 34)), F
    )
    assert list(found.loc[1, [1, 24]]) == [8, 31]
    assert found.loc[11, 24] == 32


def test_stale_issues_warn():
    text = F + "\nservice s step a: start with mean of f as of 6 hours ahead over w end"
    assert not run(text, forecasts("f", [7])).warnings
    (stale,) = run(text, forecasts("f", [24])).warnings
    assert "asked for 6 hours ahead, but the issues found are typically 24 hours" in stale.message


TWO = f"""{X}
service s step a: start with mean of x over w by hour end
service fixed step a: start with 5 MW end
"""


def without(days, month=4):
    return DAYS[~((DAYS.time.dt.month == month) & (DAYS.time.dt.day <= days))]


def test_ninety_percent_is_enough_and_a_gap_is_not_a_zero():
    result = run(TWO, without(3))
    assert grid(result).loc[4, 1] == 17
    assert not result.gaps


def test_thin_data_names_the_input_the_dates_and_what_can_still_run():
    with pytest.raises(MethodlangError) as caught:
        run(TWO, without(4))
    message = flat(caught.value)
    assert "x: values are missing for 2023-04-01 to 2023-04-04" in message
    assert "You can still run fixed" in message
    assert grid(run(TWO, without(4), services=("fixed",)), "fixed").loc[1, 1] == 5


def test_allow_gaps_goes_on_and_records_it():
    result = run(TWO, without(4), allow_gaps=True)
    assert grid(result).loc[4, 1] == 17.5
    assert [(gap.name, str(gap.dates[0])) for gap in result.gaps] == [
        ("x", "2023-04-01 to 2023-04-04")
    ]


def test_or_else_never_stands_in_for_missing_data():
    with pytest.raises(MethodlangError, match="no data at all in Apr HE01"):
        value("mean of x where x > 0 MW over w or else 0 MW", without(30), X, allow_gaps=True)


def test_only_the_days_before_the_study_count_toward_ninety_percent():
    assert grid(run(TWO, DAYS[DAYS.time < "2023-12-20"])).loc[12, 1] == 10


def test_an_hourly_mean_does_not_hide_thin_data():
    data = series(every="5min", x=1)
    data.loc[data.time.dt.minute >= 30, "x"] = np.nan
    with pytest.raises(MethodlangError, match=r"50%"):
        value("mean of mean of x each hour over w", data, X.replace("hour", "5 minutes"))


def test_a_total_with_any_gap_warns():
    result = run(f"{X}service s step a: start with total of x over w end", without(1))
    assert "leaves out missing values of x on 2023-04-01" in result.warnings[0].message


def test_a_rule_for_some_months_needs_data_for_those_alone():
    summer = DAYS[DAYS.time.dt.month == 7]
    assert list(value("mean of x over w in Jul, otherwise 0 MW", summer, X)[1][[6, 7]]) == [0, 16]


def test_a_window_after_the_study_date_is_an_error():
    with pytest.raises(MethodlangError, match="holds no interval in Jul"):
        value("mean of x over w", DAYS, X, study="2023-07-01")


def test_latest_warns_when_the_last_interval_is_missing():
    text = f"{X}service s step a: start with latest of x over w end"
    result = run(text, DAYS[DAYS.time.dt.strftime("%m-%d") != "04-30"])
    assert grid(result).loc[4, 1] == 29
    assert "x lacks the end of 2023-04-30" in result.warnings[0].message
    assert not run(text, without(1)).warnings


def test_latest_does_not_speak_of_an_earlier_value_where_there_is_none(tmp_path):
    (tmp_path / "m.asm").write_text(
        whole(f"{X}service s step a: start with latest of x over w end")
    )
    DAYS[DAYS.time.dt.month != 4].to_csv(tmp_path / "d.csv", index=False)
    said = flat(cli("inputs", tmp_path / "m.asm", "--data", tmp_path / "d.csv").output)
    assert "2023-04-01 to 2023-04-30" in said and "earlier value" not in said


def test_a_study_date_that_cuts_a_whole_year_from_a_window_warns():
    text = f"{X}service s step a: start with mean of x over same month of previous 2 years end"
    (lost,) = run(text, LONG, study="2023-11-01").warnings
    assert "those for Nov..Dec hold nothing from 2023" in lost.message


def test_averaging_finer_energy_warns():
    text = f"{X.replace('MW', 'MWh')}service s step a: start with mean of x over w end"
    assert "averaged, not added" in run(text, series(every="15min", x=1)).warnings[0].message
    assert not run(text, series(x=1)).warnings


D = "input d: MW every day\nwindow w = same month of previous year\n"
DAILY = series("2022-01-01", every="D", d=10)


@pytest.mark.parametrize(
    ("statistic", "expected"),
    [
        ("total of (d in Jan..Jun, otherwise d) over w", 310),
        ("count of d where d >= (mean of d over w) over w", 31),
        ("total of (d in HE01..HE02, otherwise 0 MW) over w", 620),
    ],
)
def test_a_daily_series_becomes_hourly_only_with_a_rule_by_hour(statistic, expected):
    assert value(statistic, DAILY, D).loc[1, 1] == expected


def test_equal_values_have_no_spread():
    assert set(value("stdev of x over w", series(x=1234.567), X).stack()) == {0}


def test_a_statistic_of_cells_does_not_pass_over_one_with_no_value():
    rules = f"{D}blocks seasons = Dec..Feb, Mar..Nov"
    with pytest.raises(MethodlangError, match="holds no interval in Dec"):
        value("total of (mean of d over w) by seasons", DAILY, rules, study="2023-11-05")


@pytest.mark.parametrize("stop", ["2023-12-20", "2024-01-01"])
def test_the_total_of_the_studys_month_is_of_the_days_before_it_and_says_so(stop):
    text = f"{D}service s step a: start with mean of (total of d each month) over w end"
    result = run(text, DAILY[DAILY.time < stop])
    assert grid(result).loc[12, 1] == 190
    assert [doubt.message for doubt in result.warnings] == [
        "A total or count for 2023-12 holds only the days before 2023-12-20."
    ]


def test_a_mean_is_by_real_hour_and_not_by_cell():
    # 2024 has 8,784 hours: 696 in February, and one fewer HE03 than it has days.
    def mean(expression, month=None):
        return run(f"service s step a: start with ({expression}) end").outputs["s"].mean(month)

    assert mean("8,784 MW in Feb, otherwise 0 MW") == pytest.approx(696)
    assert mean("743 MW in HE03, otherwise 0 MW", month=3) == pytest.approx(30)
