"""Windows that move each day, against plain pandas one day at a time."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

from methodlang.data.dataset import Origin
from methodlang.diagnostics import MethodlangError
from methodlang.engine import look_ahead
from methodlang.engine.lookback import Lookback
from methodlang.periods import Dates
from methodlang.syntax.nodes import Stage
from tests.engine.test_series import hourly, noisy
from tests.helpers import flat, load, of_origin, run, series

RULES = """
revisions on day 20 of previous month
input x: MW every hour
dates workdays = Monday..Friday except Jul 4
blocks halves = HE07..HE18, HE19..HE06
"""
DATA = noisy()
LOCAL = DATA.assign(day=DATA.time.dt.tz_localize(None).dt.normalize(), hour=DATA.time.dt.hour)
DAYS = pd.date_range("2022-10-01", "2024-12-31")
WORKDAYS = DAYS[(DAYS.day_of_week < 5) & ~((DAYS.month == 7) & (DAYS.day == 4))]
STORM = pd.date_range("2024-03-04", "2024-03-08")
# Both clock changes and the days after them, a holiday, and the ends of the year.
CHECKED = pd.to_datetime(["2024-01-01", "2024-07-05", "2024-12-31"])
CHECKED = CHECKED.union(pd.date_range("2024-03-10", periods=3))
CHECKED = CHECKED.union(pd.date_range("2024-11-03", periods=3))


def last(count, days, day):
    return days[days < day][-count:]


def agrees(found, days_of, measure, group=lambda hour: hour):
    year = LOCAL[LOCAL.day.dt.year == 2024].assign(found=found)
    for day in CHECKED:
        sample, own = LOCAL[LOCAL.day.isin(days_of(day))], year[year.day == day]
        wanted = sample.groupby(group(sample.hour)).x.agg(measure)
        np.testing.assert_allclose(own.found, wanted[group(own.hour)], err_msg=str(day))


MEASURES = {
    "97.5th percentile": lambda x: x.quantile(0.975),
    **{"mean": "mean", "highest": "max", "lowest": "min", "stdev": "std"},
    **{"total": "sum", "count": "count", "latest": "last"},
}


@pytest.mark.parametrize("measure", MEASURES)
def test_each_hour_of_the_last_workdays(measure):
    found = hourly(f"{measure} of x over last 40 workdays before the day by hour", DATA, RULES)
    agrees(found, lambda day: last(40, WORKDAYS, day), MEASURES[measure])


WINDOWS = {
    "last day before the day": lambda day: last(1, DAYS, day),
    "last 14 days before the day on workdays": lambda d: last(14, DAYS, d).intersection(WORKDAYS),
    "last 9 days before the day except workdays": lambda d: last(9, DAYS, d).difference(WORKDAYS),
    "last 3 Sunday before the day": lambda day: last(3, DAYS[DAYS.day_of_week == 6], day),
    "last 20 workdays before the day together with last 9 days before the day": (
        lambda day: last(20, WORKDAYS, day).union(last(9, DAYS, day))
    ),
    "last 250 workdays before the day together with same month of previous year": (
        lambda day: last(250, WORKDAYS, day).union(
            DAYS[(DAYS.year == 2023) & (DAYS.month == day.month)]
        )
    ),
}


@pytest.mark.parametrize("measure", ["97.5th percentile", "stdev", "latest"])
@pytest.mark.parametrize("window", WINDOWS)
def test_windows_by_blocks(window, measure):
    found = hourly(f"{measure} of x over {window} by halves", DATA, RULES)
    agrees(found, WINDOWS[window], MEASURES[measure], lambda hour: hour.between(6, 17).astype(int))


def test_the_count_steps_over_days_that_are_left_out_but_not_over_an_except():
    storm = "2024-03-04..2024-03-08"
    rule = "mean of x over last 10 workdays before the day"
    found = hourly(rule, DATA, f"{RULES}leave out {storm}")
    agrees(found, lambda day: last(10, WORKDAYS.difference(STORM), day), "mean", lambda h: 0 * h)
    found = hourly(f"{rule} except {storm}", DATA, RULES)
    agrees(found, lambda day: last(10, WORKDAYS, day).difference(STORM), "mean", lambda h: 0 * h)


def test_where_and_or_else():
    rule = "lowest of x where x > 70 MW over last 5 days before the day by hour or else -1 MW"
    found = hourly(rule, DATA, RULES)
    agrees(found, lambda day: last(5, DAYS, day), lambda x: min(x[x > 70], default=-1))
    assert (found == -1).any()


def test_a_daily_series_counts_once_in_every_hour_and_a_rank_may_vary():
    rank = "(100th in HE01, otherwise 0th)"
    rule = f"{rank} percentile of (highest of x each day) over last 3 days before the day by hour"
    found = hourly(rule, series("2023-12-01", "2025-01-01", x=lambda t: t.day), RULES)
    assert found[:3].tolist() == [31, 29, 29]


def daily(rule, data, **options):
    text = f"{RULES}service s daily step a: start with {rule} covers x end"
    return run(text, data, stage="daily", **options)


def without(first, last_day, hours=range(24)):
    def values(time):
        lost = time.strftime("%Y-%m-%d").to_series().between(first, last_day).to_numpy()
        return np.where(lost & time.hour.isin(hours), np.nan, 1)

    return series("2023-10-01", "2025-01-01", x=values)


MEAN = "mean of x over last 20 days before the day by hour"


def test_a_thin_window_stops_the_run_and_names_the_days_that_are_missing():
    assert not daily(MEAN, without("2024-05-01", "2024-05-02")).warnings
    with pytest.raises(MethodlangError) as caught:
        daily(MEAN, without("2024-05-01", "2024-05-03"))
    assert "2024-05-01 to 2024-05-03 (as little as 85% is there)" in flat(caught.value)
    assert daily(MEAN, without("2024-05-01", "2024-05-03"), allow_gaps=True).gaps


def test_a_thin_group_is_warned_of_until_it_has_under_half():
    (said,) = daily(MEAN, without("2024-05-01", "2024-05-10", [4])).warnings
    assert "thin data" in said.message and "50%" in said.message
    with pytest.raises(MethodlangError, match="too little data"):
        daily(MEAN, without("2024-05-01", "2024-05-11", [4]))


@pytest.mark.parametrize(("measure", "words"), [("total", "leaves out"), ("latest", "earlier")])
def test_any_gap_can_move_a_total_or_the_latest(measure, words):
    (said,) = daily(MEAN.replace("mean", measure), without("2024-05-01", "2024-05-01")).warnings
    assert words in said.message and "2024-05-01" in said.message


def test_days_outside_the_dates_need_no_data():
    data = series("2023-10-01", "2025-01-01", x=lambda t: np.where(t.day_of_week < 5, 1, np.nan))
    assert not daily("total of x over last 5 workdays before the day", data).warnings


def test_days_that_are_left_out_are_no_gap_and_are_listed():
    rules = f"{RULES}leave out 2024-05-01..2024-05-09"
    text = f"{rules} service s daily step a: start with {MEAN} end"
    result = run(text, without("2024-05-01", "2024-05-09"), stage="daily")
    assert not result.warnings
    assert result.left_out == (Dates(dt.date(2024, 5, 1), dt.date(2024, 5, 10)),)


def test_a_rank_may_go_by_the_date():
    rank = "(100th in Jan 2..Jan 20, otherwise 0th)"
    data = series("2023-12-01", "2025-01-01", x=lambda t: t.day)
    found = hourly(f"{rank} percentile of x over last 3 days before the day", data, RULES)
    assert found[[0, 24]].tolist() == [29, 31]


def test_too_few_dates_are_warned_of():
    rule = "mean of x over last 9 2023-12-01..2023-12-03 before the day"
    (said,) = daily(rule, noisy(gaps=0)).warnings
    assert "only 3 before 2024-01-01" in said.message


@pytest.mark.parametrize(
    ("rule", "unknown"),
    [
        (MEAN, []),
        ("x as it was 1 hour earlier", []),
        ("x as it was 3 days earlier", []),
        ("x as it was 1 hour earlier + mean of x over last 5 days before the day", []),
        ("(mean of x each day) as it was 1 day earlier", []),
        ("(mean of x over the last 3 hours) as it was 1 hour earlier", []),
        ("mean of x over the last 3 hours", ["x"]),
        ("(x - mean of x each day) as it was 3 hours earlier", ["x"]),
        ("mean of x - (mean of x each month) over last 5 days before the day", ["x"]),
    ],
)
def test_look_ahead(rule, unknown):
    result = daily(rule, noisy(gaps=0))
    (part,) = result.parts
    nodes = [part.program.services["s"].value.node]
    assert look_ahead.unknown_inputs(result.evaluator, part, nodes) == unknown


@pytest.mark.parametrize(
    ("rule", "days"),
    [
        (MEAN, 20),
        ("(mean of x each day) as it was 40 days earlier", 40),
        ("highest of (mean of x each day) over the last 7 days", 6),
    ],
)
def test_a_figure_is_marked_while_it_reads_simulated_days(rule, days):
    old = of_origin(series("2023-10-01", "2024-01-01", x=1), Origin.SIMULATED)
    result = daily(rule, [old, series("2024-01-01", "2025-01-01", x=1)])
    marks = np.concatenate([period.basis.simulated for period in result.outputs["s"].periods])
    assert np.flatnonzero(marks).tolist() == list(range(24 * days))


def test_a_lag_of_hours_reads_the_day_before():
    text = f"{RULES}service s daily step a: start with x as it was 3 hours earlier end"
    node = load(text).program((), Stage.DAILY).services["s"].value.node
    first, second, third = (dt.date(2024, 5, day) for day in (1, 2, 3))
    assert Lookback().through(node).days((Dates(second, third),)) == (Dates(first, third),)


@pytest.mark.parametrize(
    ("step", "message"),
    [
        ("step a: start with mean of x over last 3 years", "same month of previous 3 years"),
        ("step a: start with mean of x over last 9 workdays", "last 40 workdays before the day"),
        (f"step a: start with {MEAN}", "moves each day, but a posted figure"),
        (f"monthly step a: start with mean of ({MEAN}) over month to date", "a monthly figure"),
        (f"daily step a: start with {MEAN.replace('hour', 'terms')}", "no target months"),
        (f"daily step a: start with {MEAN.replace('x', '(mean of x each month)')}", "every month"),
        (f"daily step a: start with {MEAN.replace('days', '(HE01)')}", "this needs dates"),
        (
            f"daily step a: start with {MEAN.replace('20 days', 'day')}",
            "holds no interval at 2024-03-11",
        ),
    ],
)
def test_mistakes(step, message):
    text = f"{RULES}blocks terms = Jan..Jun, Jul..Dec\nservice s {step} end"
    with pytest.raises(MethodlangError) as caught:
        run(text, noisy(gaps=0), stage="daily")
    assert message in flat(caught.value)
