"""The examples with dates, lags, tails and bins, against pandas that shares no code with them."""

import datetime as dt
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

import methodlang
from tests.helpers import ZONE

pytestmark = pytest.mark.filterwarnings("ignore::methodlang.MethodlangWarning")

TIME = pd.date_range("2020-12-01", "2025-01-02", freq="5min", tz=ZONE, inclusive="left")
# The months with a clock change, with the storm, and with each end of the summer.
MONTHS = [2, 3, 6, 9, 11]
STORM = pd.date_range("2021-02-14", "2021-02-20").date


@pytest.fixture(scope="module")
def actual():
    random = np.random.default_rng(15)
    day = np.sin((TIME.hour + TIME.minute / 60 - 9) / 24 * 2 * np.pi)
    storm = np.isin(TIME.date, STORM)
    columns = {
        "load": 45_000 + 9_000 * day + random.normal(0, 2_000, len(TIME)) * (1 + 9 * storm),
        "wind": 12_000
        + 7_000 * np.sin(np.arange(len(TIME)) / 350)
        + random.normal(0, 900, len(TIME)),
        "solar": 6_000 * np.maximum(day, 0),
    }
    return pd.DataFrame(columns, index=TIME)


@pytest.fixture(scope="module")
def hourly(actual):
    found = actual.resample("h").mean()
    noise = np.random.default_rng(16).normal(0, 1, (2, len(found)))
    return found.assign(
        net=found.load - found.wind - found.solar,
        wind_forecast=found.wind * (1 + 0.1 * noise[0]),
        load_forecast=found.load + 800 * noise[1],
    )


@pytest.fixture(scope="module")
def data(actual, hourly):
    forecasts = hourly[["wind_forecast", "load_forecast"]].reset_index(names="time")
    forecasts["issued"] = forecasts.time - pd.Timedelta("6h")
    return [actual.reset_index(names="time"), forecasts]


def history(series, month, years, left_out=STORM):
    chosen = series[(series.index.month == month) & series.index.year.isin(years)]
    return chosen[~np.isin(chosen.index.date, left_out)]


def is_workday(day):
    place = (day.month, day.weekday())
    return not (
        day.weekday() > 4
        or (day.month, day.day) in [(1, 1), (7, 4), (12, 25)]
        or (place == (5, 0) and day.day > 24)
        or (place == (9, 0) and day.day < 8)
        or (place == (11, 3) and 21 < day.day < 29)
    )


def recent(series, day, count, counts):
    """The values of the last `count` days that count, grouped by the hour of the clock."""
    earlier = (day - dt.timedelta(back) for back in range(1, 200))
    days = [pd.Timestamp(each) for each in earlier if counts(each)][:count]
    near = series[str(days[-1].date()) : str(days[0].date())]
    chosen = near[near.index.tz_localize(None).normalize().isin(days)]
    return chosen.groupby(chosen.index.hour)


def by_decile(error, expected, today, rank):
    edges = np.percentile(expected, range(10, 100, 10))

    def bins(values):
        return (values.to_numpy()[:, None] > edges).sum(axis=1)

    return error.groupby(bins(expected)).quantile(rank)[bins(today)].to_numpy()


def each_hour(method, data, year, month, zone=ZONE):
    """Every service in each real hour of a month."""
    found = methodlang.run(method, data, stage="daily", year=year, month=f"{year}-{month:02}")
    start = pd.Timestamp(year, month, 1, tz=zone)
    hours = pd.date_range(start, start + pd.DateOffset(months=1), freq="h", inclusive="left")
    services = dict(list(found.groupby("service")))
    for rows in services.values():
        assert list(rows["from"].dt.date) == list(hours.date)
        assert list(rows.hour_ending) == list(hours.hour + 1)
    return pd.DataFrame({name: list(rows.value) for name, rows in services.items()}, hours)


@pytest.mark.parametrize("month", MONTHS)
def test_the_wider_example(month, shared, data, hourly):
    ours = each_hour(shared / "examples" / "next" / "wider.asm", data, 2024, month)
    time, net, years = ours.index, hourly.net, [2021, 2022, 2023]
    summer = np.array([(6, 15) <= (each.month, each.day) <= (9, 15) for each in time])

    for service, sign in {"ramp_up": 1, "ramp_down": -1}.items():
        moves = history(sign * net.diff(3), month, years)
        moves = moves[[is_workday(day) for day in moves.index.date]]
        base = moves.groupby(moves.index.hour).quantile(0.99)[time.hour].to_numpy()
        assert ours[service].to_numpy() == pytest.approx(base * np.where(summer, 1.1, 1), abs=0.51)

    spread = history(net.rolling(6).max() - net.rolling(6).min(), month, years)
    spread = spread.groupby(spread.index.hour)
    swing = spread.mean() + NormalDist().inv_cdf(1 - 1 / 87_600) * spread.std()
    assert ours.swing.to_numpy() == pytest.approx(swing[time.hour].to_numpy())

    ramps = {day: recent(net.diff(), day, 40, is_workday).quantile(0.975) for day in set(time.date)}
    assert list(ours.flexible) == pytest.approx([ramps[each.date()][each.hour] for each in time])

    past = history(hourly, month, years)
    excess, today = past.wind_forecast - past.wind, hourly.wind_forecast[time]
    margin = np.hypot(by_decile(excess, past.wind_forecast, today, 0.9), 200)
    assert ours.wind_margin.to_numpy() == pytest.approx(margin)


@pytest.mark.parametrize("month", [3, 11])
def test_the_ramping_histogram(month, actual):
    zone, actual = "America/Los_Angeles", actual["2023-11-01":]
    error = pd.Series(np.random.default_rng(17).normal(0, 300, len(actual)), actual.index)
    forecasts = actual.assign(load=actual.load - error).add_suffix("_intrahour_forecast")
    forecasts = forecasts.assign(issued=actual.index - pd.Timedelta("15min"))
    data = [frame.reset_index(names="time") for frame in (actual, forecasts)]
    ours = each_hour("caiso-ramping", data, 2024, month, zone)
    for day, hours in ours.groupby(ours.index.date):
        weekday = day.weekday() < 5
        sample = recent(
            error.tz_convert(zone),
            day,
            40 if weekday else 20,
            lambda other, weekday=weekday: (other.weekday() < 5) == weekday,
        )
        assert list(hours.ramp_up) == pytest.approx(list(sample.quantile(0.975)[hours.index.hour]))
        assert list(hours.ramp_down) == pytest.approx(
            list(-sample.quantile(0.025)[hours.index.hour])
        )


def test_the_three_hour_ramp(data, hourly):
    ours = methodlang.run("three-hour-ramp", data, year=2024)
    for month, cells in ours.groupby(ours["from"].dt.month):
        past = history(hourly.assign(ramp=hourly.net.diff(3)), month, [2022, 2023])
        past = past[:"2023-12-19"]
        assert set(cells.value) == {round(past.ramp.max() + 0.035 * past.load.max())}


def test_seasons_that_begin_in_mid_month():
    ours = methodlang.run("mid-month-seasons")

    def held(day, hour):
        (value,) = ours[(ours["from"] <= day) & (ours.to >= day) & (ours.hour_ending == hour)].value
        return value

    days = ["2025-03-14", "2025-03-15", "2025-05-14", "2025-05-15", "2025-09-14", "2025-09-15"]
    assert [held(day, 1) for day in days] == [550, 450, 450, 600, 600, 450]
    assert [held(day, 5) for day in days] == [800, 450, 450, 600, 600, 450]
    assert [held(day, 12) for day in days] == [550, 450, 450, 800, 800, 450]


@pytest.mark.parametrize("month", [3, 11])
def test_the_root_sum_square_reserve(month, data, hourly):
    ours = each_hour("root-sum-square", data, 2024, month)
    past, today = history(hourly, month, [2022, 2023]), hourly.wind_forecast[ours.index]
    load = (past.load - past.load_forecast).groupby(past.index.hour).quantile(0.95)
    wind = by_decile(past.wind_forecast - past.wind, past.wind_forecast, today, 0.95)
    assert list(ours.reserve) == pytest.approx(list(np.hypot(load[ours.index.hour], wind)))


def test_leaving_out_the_storm_is_the_same_as_not_having_its_days(data, hourly):
    ours = methodlang.run("three-hour-ramp", data, year=2023, with_="without-uri", month="2023-02")
    past = hourly.assign(ramp=hourly.net.diff(3))
    calm, stormy = (history(past, 2, [2021, 2022], left_out) for left_out in (STORM, []))
    assert stormy.ramp.max() > calm.ramp.max() + 1_000
    assert set(ours.value) == {round(calm.ramp.max() + 0.035 * calm.load.max())}
