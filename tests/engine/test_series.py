"""Lags, rolling statistics, tails and powers, against hand calculation and plain pandas."""

import numpy as np
import pandas as pd
import pytest

from methodlang.commands import sources
from methodlang.diagnostics import MethodlangError, Source
from methodlang.engine.evaluator import Engine
from methodlang.periods import HOUR, whole_year
from methodlang.syntax import formatter
from methodlang.syntax.nodes import Stage
from tests.helpers import ZONE, flat, load, series, value, whole

X = "input x: MW every hour\nwindow w = same month of previous year\n"


def noisy(start="2022-10-01", gaps=0.01, every="h"):
    random = np.random.default_rng(1)

    def draw(time):
        values = random.normal(50, 20, len(time)).round()
        return np.where(random.random(len(time)) < gaps, np.nan, values)

    return series(start, "2025-01-01", every, x=draw)


def hourly(expression, data, rules=X):
    """Its value in every hour of 2024, with no judgement of the gaps."""
    text = f"{rules}\nservice s daily step a: start with {expression} end"
    node = load(text).program((), Stage.DAILY).services["s"].value.node
    evaluator = Engine(sources.open_data(data)).evaluator(2024, ZONE)
    return evaluator.series(node, HOUR, evaluator.grid(HOUR).within(whole_year(2024)))


def of_2024(values):
    return values[values.index.year == 2024].to_numpy()


@pytest.mark.parametrize(("lag", "rows"), [("0 hours", 0), ("180 minutes", 3), ("1 year", 8760)])
def test_a_lag_is_real_time_across_both_clock_changes(lag, rows):
    data = noisy()
    found = hourly(f"x as it was {lag} earlier", data)
    np.testing.assert_array_equal(found, of_2024(data.set_index("time").x.shift(rows)))


def test_a_daily_series_moves_by_local_days():
    data = series("2023-12-01", "2025-01-01", x=lambda t: t.day_of_year)
    found = hourly("(highest of x each day) as it was 2 days earlier", data)
    days = data.time[data.time.dt.year == 2024].dt.tz_localize(None) - pd.Timedelta(days=2)
    np.testing.assert_array_equal(found, days.dt.day_of_year)


MEASURES = {
    "mean": lambda r: r.mean(),
    "highest": lambda r: r.max(),
    "lowest": lambda r: r.min(),
    "total": lambda r: r.sum(),
    "stdev": lambda r: r.std(),
    "83rd percentile": lambda r: r.quantile(0.83),
}


@pytest.mark.parametrize("width", [2, 7, 16, 61])
@pytest.mark.parametrize("measure", MEASURES)
def test_a_rolling_statistic_is_missing_where_any_of_its_values_is(measure, width):
    data = noisy()
    found = hourly(f"{measure} of x over the last {width} hours", data)
    wanted = of_2024(MEASURES[measure](data.set_index("time").x.rolling(width)))
    np.testing.assert_allclose(found, wanted, atol=1e-4)


@pytest.mark.parametrize("measure", ["mean", "highest", "total", "83rd percentile", "latest"])
def test_where_chooses_among_the_last_hours(measure):
    data = noisy()
    found = hourly(f"{measure} of x where x > 60 MW over the last 5 hours or else -1 MW", data)
    x = data.set_index("time").x
    kept = x.where(x > 60)
    wanted = kept.ffill(limit=4) if measure == "latest" else MEASURES[measure](kept.rolling(5, 1))
    wanted = wanted.fillna(-1).where(x.rolling(5).count() == 5)
    np.testing.assert_allclose(found, of_2024(wanted))


def test_nothing_drifts_in_from_outside_the_last_hours():
    data = series("2023-12-01", "2025-01-01", x=lambda t: np.where(t.hour < 6, 1e9 / t.day, 0))
    calm = of_2024(data.set_index("time").index.to_series().dt.hour) > 12
    assert not hourly("total of x over the last 5 hours", data)[calm].any()
    assert not hourly("stdev of x + 0.1 MW over the last 5 hours", data)[calm].any()


def test_worst_is_the_percentile_that_one_interval_in_the_period_exceeds():
    # January's HE01 holds 1 to 31, and one hour in ten is the 90th percentile.
    data = series(x=lambda t: t.day)
    assert value("worst in 10 hours of x over w by hour", data, X).loc[1, 1] == pytest.approx(28)
    found = value("worst in p of x over w by hour", data, X + "p = 10 years")
    assert found.loc[1, 1] == pytest.approx(31 - 30 / 87_600, abs=1e-9)
    daily = value("worst in 10 days of (mean of x each day) over w", data, X)
    assert daily.loc[1, 1] == pytest.approx(28)


@pytest.mark.parametrize(
    ("head", "z"), [("97.5th percentile", 1.959964), ("worst in 1,000 hours", 3.090232)]
)
def test_assuming_normal_is_the_mean_and_z_standard_deviations(head, z):
    found = value(f"{head} of x over w by hour assuming normal", series(x=lambda t: t.day), X)
    assert found.loc[1, 1] == pytest.approx(16 + z * (31 * 32 / 12) ** 0.5)


@pytest.mark.parametrize(
    ("expression", "wanted"),
    [
        ("sqrt((3 GW)^2 + (4,000 MW)^2)", 5000),
        ("-3^2 * 1 MW", -9),
        ("2^-1 * 50%^2 * 8 MW", 1),
        ("((2 MW)^3)^(1 / 3) + 1 MW", 3),
        ("1 year / 1 hour * 1 MW", 8760),
    ],
)
def test_powers_and_their_units(expression, wanted):
    assert value(expression, series(x=0)).loc[1, 1] == pytest.approx(wanted)


def test_a_missing_value_has_no_power():
    data = noisy()
    assert np.isnan(hourly("x^0", data)).sum() == np.isnan(of_2024(data.set_index("time").x)).sum()


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("mean of x as it was 90 minutes earlier over w", "must be a whole number of those"),
        ("mean of x as it was (-1 hour) earlier over w", "can only look back"),
        ("mean of (total of x over the last 0 hours) over w", "at least one"),
        ("mean of (total of x over the last 6) over w", "must be one length of time"),
        ("mean of (mean of x each month) as it was 1 year earlier over w", "months differ"),
        ("worst in 1 hour of x over w", "longer than one interval"),
        ("worst in 10 of x over w", "Write `10 years`"),
        ("mean of x over w assuming normal", "cannot change the mean"),
        ("100th percentile of x over w assuming normal", "A normal curve has no end"),
        ("200 MW^2", "Write `(200 MW)^2`"),
        ("(2 MW)^0.5", "no power of 0.5"),
        ("2^(1 MW)", "one plain number"),
        ("(-8)^0.5 * 1 MW", "This power has no answer"),
    ],
)
def test_mistakes(expression, message):
    with pytest.raises(MethodlangError) as caught:
        value(expression, series(x=1), X)
    assert message in flat(caught.value)


def test_the_new_words_are_still_names():
    rules = """
    input x: MW every hour
    window the = same month of previous 1 years
    hours earlier = HE01..HE12
    hours assuming = HE13..HE20
    hours normal = HE21..HE24
    a = mean of x over the
    last = 2
    years = 3
    year = 1 MW
    worst = 10 MW
    b = worst in earlier, otherwise worst * years
    c = worst when years > last, otherwise year
    table t: MW
      earlier assuming normal
      Jan..Dec 1 2 3
    end
    table u: MW
      assuming normal earlier
      Jan..Dec 1 2 3
    end
    service r
      step a: start with year
      step b: add worst in normal
      of = 0 MW
      step c: add of
    end
    """
    found = value("a + b + c + t + u + r", series(x=100), rules)
    assert found.loc[1, [1, 13, 24]].tolist() == [125, 144, 156]


def test_a_lag_can_be_compared():
    found = hourly("(1 MW when x as it was 1 hour earlier = x, otherwise 0 MW)", noisy(gaps=0))
    assert set(found) == {0, 1}


def test_the_layout():
    typed = (
        "a=WORST  IN 10 Years OF (x AS IT WAS 1 hour Earlier) ^ -2 OVER THE LAST p Assuming Normal"
    )
    assert formatter.formatted(Source("a.asm", whole(typed))).endswith(
        "a = worst in 10 years of (x as it was 1 hour earlier)^-2 over the last p assuming normal\n"
    )
