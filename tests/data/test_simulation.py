import datetime as dt
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from methodlang.data.dataset import Origin, Request
from methodlang.data.opening import open_dataset
from methodlang.data.simulation.catalog import CAPACITIES, FORECASTS, MEASURED, STEPS, UNITS
from methodlang.data.simulation.history import SimulatedHistory, write_history
from methodlang.data.simulation.noise import white
from methodlang.diagnostics import MethodlangError
from methodlang.periods import (
    DAY,
    FIRST_YEAR,
    HOUR,
    LAST_YEAR,
    MONTH,
    Ahead,
    Dates,
    DayBefore,
    Step,
    whole_month,
    whole_year,
)
from methodlang.timeline import Grid, cells
from methodlang.units import parse_unit

ZONE = "America/Chicago"
HISTORY = SimulatedHistory()
FOUR_PM = DayBefore(16 * 3600)


def reading(name, dates, step=None, lead=None, zone=ZONE, data=HISTORY, unit=None):
    grid = Grid(step or STEPS[name], zone)
    unit = parse_unit(unit or UNITS[name])
    return data.read([Request(name, unit, grid, grid.within(dates), lead)])[0]


def read(*args, **options):
    return reading(*args, **options).values


def any_lead(name):
    return Ahead(900) if name in FORECASTS else None


def days(year, month, day, count):
    start = dt.date(year, month, day)
    return Dates(start, start + dt.timedelta(count))


@given(st.integers(-(10**6), 10**6), st.integers(0, 9), st.integers(1, 9))
def test_noise_depends_only_on_its_index(start, skip, count):
    whole = white("a", range(start, start + 20))
    assert (white("a", range(start + skip, start + skip + count)) == whole[skip:][:count]).all()


def test_noise_is_standard_and_independent():
    a, b = white("a", range(100_000)), white("b", range(100_000))
    assert (a.mean(), a.std()) == pytest.approx((0, 1), abs=0.01)
    assert abs(np.corrcoef([a[1:], a[:-1], b[1:]]) - np.eye(3)).max() < 0.015


@pytest.mark.parametrize("name", STEPS)
def test_a_month_is_the_same_in_any_span(name):
    months = [read(name, whole_month(2024, m), lead=any_lead(name)) for m in range(1, 13)]
    year = read(name, whole_year(2024), lead=any_lead(name))
    assert np.isfinite(year).all()
    assert (np.concatenate(months) == year).all()


def test_another_process_gets_the_same_numbers_without_pandas():
    code = """
import sys
from methodlang.data.simulation.history import HOUR, MW, ZONE, Grid, Request, SimulatedHistory
from methodlang.periods import whole_month
grid = Grid(HOUR, ZONE)
(load,) = SimulatedHistory().read([Request("load", MW, grid, grid.within(whole_month(2020, 5)))])
print(load.values.sum(), "pandas" in sys.modules)
"""
    printed = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert printed == [str(read("load", whole_month(2020, 5), HOUR).sum()), "False"]


@pytest.mark.parametrize("year", [FIRST_YEAR, 2009, LAST_YEAR])
def test_every_year_has_every_series(year):
    for name in STEPS:
        values = read(name, whole_month(year, 1), lead=any_lead(name))
        assert np.isfinite(values).all()
        assert name == "ace" or values.min() >= 0
        assert HISTORY.origins(name, [whole_year(year)], ZONE) == {Origin.SIMULATED}


@pytest.mark.parametrize("name", ["load", "wind", "solar"])
def test_no_jumps(name):
    assert abs(np.diff(read(name, days(2022, 1, 1, 1096)))).max() < 2000


def test_scale_and_growth():
    assert read("wind_capacity", whole_month(2009, 12)) == [8900]
    assert read("wind_capacity", whole_month(2024, 12)) == pytest.approx([39_000], rel=0.02)
    assert read("solar_capacity", whole_month(2024, 12)) == [27_000]
    assert not read("solar", whole_year(2009)).any()
    # ERCOT's energy in TWh, and its peak of 2024.
    for name, year, energy in [("load", 2009, 308), ("load", 2024, 462), ("wind", 2024, 112)]:
        assert read(name, whole_year(year), HOUR).sum() / 1e6 == pytest.approx(energy, rel=0.1)
    assert read("load", whole_year(2024), HOUR).max() == pytest.approx(85_000, rel=0.05)


def test_daily_shapes():
    grid, august = Grid(HOUR, ZONE), whole_month(2024, 8)
    hours = cells(grid.starts(grid.within(august)), ZONE)[1]
    load, wind, solar, heat = (
        pd.Series(read(name, august, HOUR)).groupby(hours)
        for name in ("load", "wind", "solar", "temperature")
    )
    assert 15 <= load.mean().idxmax() <= 18 and 2 <= load.mean().idxmin() <= 5
    assert wind.mean()[0] > 1.3 * wind.mean()[13]
    assert solar.max()[2] == 0 and solar.mean()[18] > 10_000 > 500 > solar.mean()[20]
    assert heat.quantile(0.85)[16] > 95 > heat.max()[5]


def test_operations():
    year = whole_year(2023)
    net = read("load", year, HOUR) - read("wind", year, HOUR) - read("solar", year, HOUR)
    inertia = read("inertia", year) / 1000
    assert np.percentile(inertia, [0.5, 99.5]) == pytest.approx([140, 370], abs=25)
    assert np.corrcoef(net, inertia)[0, 1] > 0.9
    assert not (read("reg_up_deployed", year) * read("reg_down_deployed", year)).any()
    cps1 = read("cps1", days(2015, 1, 1, 3653), MONTH)
    assert np.median(cps1) == pytest.approx(1.7, abs=0.03)
    assert 0 < (cps1 < 1.4).mean() < 0.1
    # Outages add up through a day, and start again at midnight.
    outages = read("forced_outages", whole_month(2023, 7)).reshape(31, 24)
    assert (np.diff(outages) >= 0).all() and outages[:, 0].mean() < outages[:, -1].mean() / 5


@pytest.mark.parametrize("name", FORECASTS)
def test_errors_grow_with_lead_and_issues_agree(name):
    year, step = whole_year(2024), STEPS[name]
    actual = read(name.split("_")[0], year, step)
    leads = [1, 6, 7, 24] if step == HOUR else [1, 3, 6]
    errors = [read(name, year, lead=Ahead(n * step.seconds)) - actual for n in leads]
    assert (np.diff(np.std(errors, axis=1)) > 0).all()
    assert 0.7 < np.corrcoef(errors[1], errors[2])[0, 1] < 1


def test_the_issue_chosen():
    def ages(lead, name="load_forecast", day=(2024, 6, 5)):
        return reading(name, days(*day, 1), lead=lead).ages / 3600

    assert (ages(Ahead(5400)) == 2).all()
    assert ages(FOUR_PM).tolist() == list(range(8, 32))
    assert ages(FOUR_PM, day=(2024, 11, 3)).tolist() == list(range(8, 33))
    # Beyond 24 hours there is only the issue of 16:00 the day before.
    np.testing.assert_equal(ages(Ahead(30 * 3600)), [np.nan] * 22 + [30, 31])
    assert (ages(Ahead(600), "wind_intrahour_forecast") == 0.25).all()
    assert np.isnan(read("wind_intrahour_forecast", days(2024, 6, 5, 1), lead=Ahead(3600))).all()


def test_finer_data_is_averaged():
    day = days(2024, 11, 3, 1)
    fine = read("load", day)
    assert read("load", day, HOUR) == pytest.approx(fine.reshape(25, 12).mean(axis=1))
    assert read("load", day, DAY) == pytest.approx([fine.mean()])
    # Midnight in New York is an hour earlier.
    assert (read("load", day, zone="America/New_York")[12:] == fine[:-12]).all()


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("load", {"step": Step(60)}, "every 5 minutes"),
        ("inertia", {"unit": "MW"}, "GW\\*s"),
        ("load", {"lead": Ahead(3600)}, "plain series"),
        ("load_forecast", {}, "is a forecast"),
        ("cps1", {"zone": "Asia/Kolkata"}, "by the hour in UTC"),
    ],
)
def test_refusals(name, options, words):
    with pytest.raises(MethodlangError, match=words):
        read(name, days(2024, 1, 1, 1), **options)


def test_an_unknown_series_is_missing():
    assert np.isnan(read("price", days(2024, 1, 1, 1), HOUR, unit="MW")).all()
    assert not HISTORY.origins("price", [whole_year(2024)], ZONE)


@pytest.mark.parametrize("format", ["parquet", "csv"])
def test_what_is_written_reads_the_same(tmp_path, format):
    write_history(tmp_path, days(2024, 11, 1, 5), format)
    written, inner = open_dataset(tmp_path), days(2024, 11, 2, 3)
    assert written.names() == HISTORY.names()
    asked = [(name, whole_year(2025), {}) for name in CAPACITIES]
    for options in [{}, {"step": HOUR}, {"step": DAY}, {"step": DAY, "zone": "Asia/Kolkata"}]:
        asked += [(name, inner, options) for name in MEASURED]
        for lead in [Ahead(300), Ahead(1800), Ahead(26 * 3600), FOUR_PM]:
            asked += [(name, inner, options | {"lead": lead}) for name in list(FORECASTS)[1::3]]
    for name, dates, options in asked:
        ours, stored = (reading(name, dates, data=d, **options) for d in (HISTORY, written))
        np.testing.assert_array_equal(stored.values, ours.values, f"{name} {options}")
        np.testing.assert_array_equal(stored.ages, ours.ages)
        assert written.origins(name, [dates], ZONE) == {Origin.SIMULATED}


def test_issues_written_for_a_day(tmp_path):
    write_history(tmp_path, days(2024, 6, 5, 1))
    rows = pd.read_parquet(tmp_path / "hourly_forecasts.parquet")
    # From 17:00 on, 16:00 the day before is more than 24 hours back.
    assert rows.groupby("time").issued.nunique().tolist() == [24] * 17 + [25] * 7
    assert len(rows) == 24 * 24 + 7
