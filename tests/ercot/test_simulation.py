import datetime as dt
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from methodlang.data.dataset import Origin, Request
from methodlang.diagnostics import MethodlangError
from methodlang.ercot.datasets import open_dataset
from methodlang.ercot.simulation.catalog import (
    BY_MINUTE,
    CAPACITIES,
    FORECASTS,
    MEASURED,
    STEPS,
    UNITS,
    ZONAL,
)
from methodlang.ercot.simulation.history import SimulatedHistory, write_history
from methodlang.ercot.simulation.noise import even, white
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
MINUTE, QUARTER = Step(60), Step(900)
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


def test_even_noise_is_standard_and_independent():
    a, b, c = (even(axis, range(24 * 400), 12) for axis in range(3))
    assert (a.mean(), a.std()) == pytest.approx((0, 1), abs=0.01)
    assert (
        abs(np.corrcoef([a, b, c, np.repeat(even(0, range(9600), 4), 3)]) - np.eye(4)).max() < 0.03
    )
    assert (even(0, range(50, 53), 12) == a[600:636]).all()


def test_even_noise_leaves_little_to_luck():
    # Sixty days of independent draws would miss the 95th percentile, 1.645, by 0.06 on average.
    total = sum(even(axis, range(24 * 60), 12) for axis in range(3)) / 3**0.5
    by_hour = np.percentile(total.reshape(60, 24, 12), 95, axis=(0, 2))
    assert abs(by_hour - 1.645).mean() < 0.04


@pytest.mark.parametrize("name", STEPS)
def test_a_month_is_the_same_in_any_span(name):
    months = [read(name, whole_month(2024, m), lead=any_lead(name)) for m in range(1, 13)]
    year = read(name, whole_year(2024), lead=any_lead(name))
    assert np.isfinite(year).all()
    assert (np.concatenate(months) == year).all()


def test_another_process_gets_the_same_numbers_without_pandas():
    code = """
import sys
from methodlang.ercot.simulation.history import HOUR, MW, ZONE, Grid, Request, SimulatedHistory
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
        assert name in ("ace", "wind_down_instructions") or values.min() >= 0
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


def test_outages_have_the_level_and_shape_of_the_printed_margins():
    grid, years = Grid(HOUR, ZONE), days(2015, 1, 1, 3653)
    blocks = cells(grid.starts(grid.within(years)), ZONE)[1] // 6
    margins = pd.Series(read("forced_outages", years)).groupby(blocks).quantile(0.75)
    # The means of ERCOT's table for 2024, by six-hour block.
    assert list(margins) == pytest.approx([583, 830, 829, 785], rel=0.06)
    assert margins[3] < margins[2]


def test_trips_are_what_the_outages_of_the_day_add_up():
    day = days(2026, 7, 9, 1)
    trips, ages = read("forced_trips", day), np.subtract.outer(range(24), range(24))
    # Each is back after 3.55 hours on average.
    still_out = np.where(ages >= 0, np.exp(-ages / 3.55), 0) @ trips
    assert trips.any() and read("forced_outages", day) == pytest.approx(still_out, abs=0.3)


def test_less_is_spare_on_line_when_net_load_is_high():
    july = whole_month(2027, 7)
    net = read("load", july, HOUR) - read("wind", july, HOUR) - read("solar", july, HOUR)
    assert np.corrcoef(net, read("online_headroom", july))[0, 1] < -0.5
    assert not read("storage_headroom", whole_year(2009)).any()


@pytest.mark.parametrize("name", [name for name in FORECASTS if "temperature" not in name])
def test_errors_grow_with_lead_and_issues_agree(name):
    year, step = whole_year(2024), STEPS[name]
    actual = read(name.split("_")[0], year, step)
    leads = [1, 6, 7, 24] if step == HOUR else [1, 3, 6]
    errors = [read(name, year, lead=Ahead(n * step.seconds)) - actual for n in leads]
    spreads = np.std(errors, axis=1)
    assert spreads[0] < spreads[1] < spreads[-1]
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
    assert written.names() == HISTORY.names() - ZONAL
    asked = [(name, whole_year(2025), {}) for name in CAPACITIES]
    for options in [{}, {"step": HOUR}, {"step": DAY}, {"step": DAY, "zone": "Asia/Kolkata"}]:
        asked += [(name, inner, options) for name in MEASURED if name not in ZONAL]
        for lead in [Ahead(300), Ahead(1800), Ahead(26 * 3600), FOUR_PM]:
            asked += [
                (name, inner, options | {"lead": lead})
                for name in ("wind_forecast", "wind_intrahour_forecast")
            ]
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


@pytest.mark.parametrize("format", ["parquet", "csv"])
def test_the_zonal_years_are_written_whole(tmp_path, format):
    dates = days(2010, 12, 31, 2)
    write_history(tmp_path, dates, format)
    written = open_dataset(tmp_path)
    assert written.names() == HISTORY.names()
    for name in [*MEASURED, *FORECASTS]:
        step, lead = MINUTE if name in BY_MINUTE else None, any_lead(name)
        ours, stored = (read(name, dates, step, lead, data=d) for d in (HISTORY, written))
        np.testing.assert_array_equal(stored, ours, name)
    for name in BY_MINUTE:
        assert read(name, dates, data=written) == pytest.approx(read(name, dates), abs=1e-9)


@pytest.mark.parametrize("name", BY_MINUTE)
@pytest.mark.parametrize("year", [2010, 2024])
def test_minutes_keep_the_five_minute_means(name, year):
    minutes = read(name, whole_year(year), MINUTE)
    assert minutes.min() == 0 and minutes.reshape(-1, 5).std(axis=1).any()
    means = minutes.reshape(-1, 5).mean(axis=1)
    np.testing.assert_allclose(means, read(name, whole_year(year)), atol=1e-9)
    assert (read(name, whole_month(year, 1), MINUTE) == minutes[: 31 * 1440]).all()


@pytest.mark.parametrize("name", BY_MINUTE)
def test_zonal_regulation_swings_at_six_and_twenty_two(name):
    grid, year = Grid(MINUTE, ZONE), whole_year(2009)
    months, hours = cells(grid.starts(grid.within(year)), ZONE)
    deployed = pd.Series(read(name, year, MINUTE))
    usual = deployed.groupby([months, hours]).quantile(0.988).unstack()
    ramp = 8 * deployed.diff().groupby([months, hours]).max().unstack()
    assert 500 < usual.median(axis=None) < 1200 and ramp[[5, 21]].max(axis=None) < 2000
    binds = (ramp > usual).sum()
    assert 0 < binds[5] < 12 and 0 < binds[21] < 12
    assert binds[5] + binds[21] > 2 * binds.median()


def test_zonal_wind_adds_up():
    year = whole_year(2010)
    down = read("wind_down_instructions", year)
    assert down.max() == 0 > down.min() and read("wind_metered", year).min() >= 0
    np.testing.assert_allclose(read("wind_metered", year) - np.repeat(down, 3), read("wind", year))


@pytest.mark.parametrize("year", [2009, 2010])
def test_zonal_scale(year):
    dates = whole_year(year)
    load, schedules = read("load", dates, HOUR), read("schedules", dates)
    assert 63_000 < load.max() < 66_000
    net = read("balancing_down_deployed", dates) - read("balancing_up_deployed", dates)
    assert schedules - net == pytest.approx(read("load", dates, QUARTER), abs=0.2)
    assert (net / schedules).std() == pytest.approx(0.04, abs=0.005)
    forecast = read("load_forecast", dates, lead=FOUR_PM)
    assert (forecast - load).mean() > 50
    assert 0.01 < (read("planned_capacity", dates) < forecast + 4500).mean() < 0.1
    assert 0 < (read("rrs_deployed", dates) > 0).mean() < 0.01
    stress = read("severe_stress", dates, DAY)
    assert set(stress) == {0, 1} and 3 <= stress.sum() <= 5
    ours, plans = (read(n, dates, lead=FOUR_PM) for n in ("wind_ercot_forecast", "wind_forecast"))
    assert abs(np.corrcoef(np.array([ours, plans]) - read("wind", dates, HOUR))[0, 1]) < 0.2


def test_zonal_heat_and_control():
    inland, coast = (
        read(f"{place}_temperature_forecast", whole_year(2010), lead=FOUR_PM)
        for place in ("north_central", "coast")
    )
    assert 95 < coast.max() < 105 < inland.max() < 112
    cps1 = read("cps1", days(2001, 1, 1, 3652), MONTH)
    assert 0 < (cps1 < 0.9).sum() < (cps1 < 1).sum() < 18


@pytest.mark.parametrize("year", [2023, 2024, 2025])
def test_the_operating_day(year):
    dates = whole_year(year)
    request = read("non_spin_request", dates)
    met = [read(n, dates) for n in ("high_variability", "under_forecast_risk", "short_capacity")]
    together = np.all(met, axis=0)
    assert 24 <= (together & (request > 0)).sum() <= 60 and request[~together].any()
    assert 1000 < request.max() <= 1500
    assert set(read("short_capacity", dates, DAY)) == {0, 1}
    for name in STEPS:
        assert not name.endswith("_increase") or 0 < np.count_nonzero(read(name, dates)) <= 12


@pytest.mark.parametrize("year", [2023, 2024, 2025])
def test_awards_break_each_limit_in_a_few_hours(year):
    def award(name):
        return read(f"{name}_award", whole_year(year))

    for broken in [
        award("rrs_pfr") < 1400,
        award("rrs_ffr") > 450,
        award("rrs_ffr") + award("rrs_relay_load") > 1380,
        award("rrs_largest_pfr") > 157,
        award("non_spin_dispatchable") < 1430,
    ]:
        assert 2 <= broken.sum() <= 4
