"""The 2009 and 2010 editions for August, which is studied on 20 July."""

import numpy as np
import pandas as pd
import pytest

from methodlang import MethodlangError
from tests.helpers import ZONE, grid, run, series

SPAN = ("2009-07-31", "2010-08-21")
DAY = {"stage": "daily", "day": "2010-08-19"}


def by_period(last_year=0, june=0, july=0, other=0):
    """Values for August 2009, 1-19 June 2010, the 30 days from 20 June, and the rest."""

    def values(time):
        periods = [
            (time.year == 2009) & (time.month == 8),
            (time >= "2010-06-20") & (time < "2010-07-20"),
            time.month == 6,
        ]
        parts = [part(time) if callable(part) else part for part in (last_year, july, june)]
        return np.select(periods, parts, other)

    return values


def issued(leads=(40,), **columns):
    frame = series(*SPAN, **columns)
    return pd.concat(frame.assign(issued=frame.time - pd.Timedelta(hours=lead)) for lead in leads)


def august(service, data, edition=2010, changes="", **options):
    options = options if "day" in options else {"month": "8", **options}
    text = f'amendment "" amends "ercot-{edition}" {changes}'
    return run(text, data, year=2010, services=(service,), **options)


def regulation(
    deployed, cps1=150, growth=0, way="up", extra=None, stress=0, hourly=None, **options
):
    data = [
        series(*SPAN, "min", **{f"reg_{way}_deployed": deployed}, **(extra or {})),
        series(*SPAN, cps1=cps1, **(hourly or {})),
        series(*SPAN, "D", severe_stress=stress),
        series(
            "2009-08-01", SPAN[1], "MS", wind_capacity=lambda t: 8000 + growth * (t >= "2010-07-01")
        ),
    ]
    output = august(f"reg_{way}", data, **options).outputs[f"reg_{way}"]
    return pd.Series(output.periods[0].values, index=range(1, 25))


@pytest.mark.parametrize(("way", "he07"), [("up", 6.3), ("down", 0.0)])
@pytest.mark.parametrize("edition", [2009, 2010])
def test_regulation_is_the_98_8th_percentile_plus_the_wind_table(edition, way, he07):
    # Each hour holds 1 to 1,860 once, so the percentile is 1 + 0.988 * 1,859 = 1,837.7.
    ladder = by_period(last_year=lambda t: (t.day - 1) * 60 + t.minute + 1)
    found = regulation(ladder, growth=10_000, way=way, edition=edition)
    assert found[7] == 1838 + he07 * 10


@pytest.mark.parametrize(("july", "expected"), [(499, 500), (501, 501)])
def test_the_last_30_days_are_a_floor(july, expected):
    data = by_period(last_year=500, july=lambda t: july * (t.month == 7))
    assert regulation(data)[12] == expected


def test_the_current_year_option_drops_last_year_and_its_table():
    data = by_period(last_year=500, july=300)
    assert regulation(data, growth=10_000, with_=("current_year_only",))[12] == 300


def test_rrs_deployments_can_be_counted_in():
    extra = {"rrs_deployed": 40}
    assert regulation(500, extra=extra)[12] == 500
    assert regulation(500, extra=extra, with_=("count_rrs",))[12] == 540


@pytest.mark.parametrize(("rise", "expected"), [(62, 500), (63, 504)])
def test_the_ramp_rule_is_eight_times_the_largest_rise_in_two_hours(rise, expected):
    found = regulation(
        by_period(last_year=500, july=lambda t: rise * ((t.day == 4) & (t.minute == 30)))
    )
    assert list(found[[6, 22]]) == [expected] * 2
    assert set(found.drop([6, 22])) == {500}


@pytest.mark.parametrize(("minutes", "expected"), [(21, 500), (23, 900)])
def test_the_back_cast_binds_past_1_2_percent_of_last_month(minutes, expected):
    # June has 1,800 minutes in each hour ending, and 1.2% of them is 21.6.
    data = by_period(last_year=500, june=lambda t: 900 * ((t.day == 4) & (t.minute < minutes)))
    assert regulation(data)[12] == expected


@pytest.mark.parametrize("way", ["up", "down"])
@pytest.mark.parametrize("edition", [2009, 2010])
def test_the_back_cast_applies_only_in_hours_when_what_was_bought_ran_out(edition, way):
    # On 4 June, 900 MW is deployed for 21 minutes of each hour and 800 MW for the rest, so June's
    # 98.8th percentile, 21.6 minutes from the top, is 800 MW.
    def june(t):
        return (t.day == 4) * np.where(t.minute < 21, 900, 800)

    def bought(t):
        return np.select([t.hour == 0, t.hour == 1, t.hour == 2], [901, 900, 800], np.nan)

    data = by_period(last_year=500, june=june)
    found = regulation(data, way=way, edition=edition, hourly={f"reg_{way}_bought": bought})
    # It ran out for 0, 21 and 60 of the 1,800 minutes, and HE04 has no record.
    assert list(found[[1, 2, 3, 4]]) == [500, 500, 800, 800]


@pytest.mark.parametrize(
    ("he01", "he02", "early_june", "expected"),
    [
        (90, 110, 150, [500, 500, 500]),  # the mean of the 30 days is exactly 100%
        (90, 109, 150, [550, 500, 500]),
        (99, 99, 84.3, [550, 550, 500]),  # June: (19 * 84.3 + 11 * 99.92) / 30 = 90.03%
        (99, 99, 84.2, [600, 600, 500]),  # 89.96%
        (100, 100, 50, [500, 500, 500]),
    ],
)
def test_cps1_adders(he01, he02, early_june, expected):
    cps1 = by_period(
        june=early_june, july=lambda t: np.select([t.hour == 0, t.hour == 1], [he01, he02], 100)
    )
    assert list(regulation(500, cps1)[:3]) == expected


@pytest.mark.parametrize(("stressed_day", "expected"), [(19, 1000), (18, 500)])
def test_severe_stress_doubles_regulation(stressed_day, expected):
    assert set(regulation(500, stress=lambda t: t.day == stressed_day, **DAY)) == {expected}


def non_spin(error, edition=2010, instructions=-100):
    """`error` is net load less its forecast from the resource plans, and Reg-Up is 300 MW."""
    load = (lambda t: 40_000 + error(t)) if callable(error) else 40_000 + error
    data = [
        series(*SPAN, "5min", load=load, wind_metered=4900),
        series(*SPAN, "15min", wind_down_instructions=instructions),
        issued(load_forecast=40_000, wind_forecast=5000, wind_ercot_forecast=5200),
        # Too late for 16:00 the day before.
        issued([7], load_forecast=0, wind_forecast=0, wind_ercot_forecast=0),
    ]
    changes = "service reg_up replace step posted: start with 300 MW in HE01..HE24 end"
    return august("non_spin", data, edition, changes)


def usually(usual, worst):
    """The 95th percentile is `worst`, which is a quarter of each block."""
    return lambda t: np.where(t.hour % 4 == 0, worst, usual)


@pytest.mark.parametrize(
    ("error", "night", "on_peak", "correction"),
    [
        (1674, 1374, 1375, 0),
        (1676, 1376, 1376, 0),
        (2299, 1999, 1999, 0),
        (2301, 2000, 2000, 0),
        (299, 0, 1375, 0),
        (301, 1, 1375, 0),
        (usually(-600, 1804), 1504, 1504, 0),  # the mean error is +1
        (usually(-600, 1796), 1497, 1497, 1),  # and here -1
        (usually(-1000, 1800), 1800, 1800, 300),
        (usually(-1400, 1800), 2000, 2000, 500),  # 600 would pass 2,000
        (usually(-1400, 2400), 2000, 2000, 0),
    ],
)
def test_non_spin_2010(error, night, on_peak, correction):
    result = non_spin(error)
    assert list(grid(result, "non_spin").loc[8, [6, 7, 22, 23]]) == [night, on_peak, on_peak, night]
    assert set(grid(result, "non_spin.load_forecast_correction").loc[8]) == {correction}


def test_non_spin_2010_pools_the_last_30_days_with_last_august():
    for error in (by_period(last_year=900, june=5000, other=5000), by_period(july=900, june=5000)):
        assert grid(non_spin(error), "non_spin").loc[8, 1] == 600


@pytest.mark.parametrize(
    ("error", "expected"),
    [
        (2500, 2400),
        (500, 400),
        (usually(-1000, 1800), 1700),
        (by_period(last_year=5000, other=900), 800),
    ],
)
def test_non_spin_2009_has_its_own_window_and_forecast_and_no_limits(error, expected):
    assert set(grid(non_spin(error, 2009), "non_spin").loc[8]) == {expected}


def test_down_instructions_with_the_wrong_sign_are_refused():
    with pytest.raises(MethodlangError, match="given as negative"):
        non_spin(0, instructions=100)


@pytest.mark.parametrize(
    ("north", "coast", "expected"),
    [(95, 90, 2300), (95.2, 90, 2310), (90, 99, 2500), (104.8, 90, 2790), (110, 90, 2800)],
)
def test_rrs_follows_the_hotter_zone_on_peak(north, coast, expected):
    data = issued(north_central_temperature_forecast=north, coast_temperature_forecast=coast)
    outputs = august("rrs", data, **DAY).outputs
    assert list(outputs["rrs"].periods[0].values[[5, 6, 21, 22]]) == [
        2300,
        expected,
        expected,
        2300,
    ]
    assert outputs["rrs.load_limit"].periods[0].values[6] == expected / 2
    assert set(grid(august("rrs", data), "rrs").loc[8]) == {2300}


def test_the_first_two_points_of_the_discount_factor_can_be_counted():
    # 99 degF gives 4%.
    data = issued(north_central_temperature_forecast=99, coast_temperature_forecast=90)
    result = august("rrs", data, set=("uncounted_discount=0%",), **DAY)
    assert result.outputs["rrs"].periods[0].values[6] == 2700


def down_balancing(increase=None, **options):
    """Up 1% on peak and down 8% off it, over 31 + 19 days. Other days would swamp those."""

    def inside(t):
        return ((t.year == 2009) & (t.month == 8)) | ((t >= "2010-07-01") & (t < "2010-07-20"))

    def peak(t):
        return (t.hour >= 6) & (t.hour < 22)

    data = [
        series(
            *SPAN,
            "15min",
            schedules=40_000,
            balancing_up_deployed=lambda t: 400 * peak(t),
            balancing_down_deployed=lambda t: np.where(inside(t), 3200 * ~peak(t), 30_000),
        ),
        series(*SPAN, down_balancing_increase=increase or np.nan),
    ]
    output = august("down_balancing", data, **options).outputs["down_balancing"]
    assert output.unit.label == "%"
    return list(100 * output.periods[0].values[[5, 6]])


def test_the_down_balancing_percentage_and_its_options():
    # The mean is 2%. The variance is (2 * 3**2 + 6**2) / 3 = 18, over 4,800 intervals.
    expected = 2 + 3.09 * (18 * 4800 / 4799) ** 0.5
    assert down_balancing() == pytest.approx([expected] * 2)
    assert down_balancing(with_=("split_by_peak",)) == pytest.approx([8, -1])
    assert down_balancing(with_=("largest_deployment",)) == pytest.approx([8, 8])
    assert down_balancing(with_=("largest_deployment", "split_by_peak")) == pytest.approx([8, -1])
    assert down_balancing(5, **DAY) == pytest.approx([expected + 5] * 2)


@pytest.mark.parametrize(
    ("edition", "planned", "expected"),
    [(2009, 52_599, 1), (2009, 52_601, 0), (2010, 52_399, 1), (2010, 52_401, 0)],
)
def test_replacement_reserve_is_the_shortfall_of_planned_capacity(edition, planned, expected):
    # 50,000 + 300 + 2,300 MW, with no Non-Spin. 2010 takes off its correction of 200 MW.
    changes = """
        replace service reg_up step base: start with 300 MW end
        replace service non_spin
          step base: start with 1,500 MW
          publish load_forecast_correction = 200 MW
        end
        service rrs remove step heat end"""
    data = [
        issued(load_forecast=50_000),
        issued([1], load_forecast=0),
        series(*SPAN, planned_capacity=planned),
    ]
    result = august("replacement_reserve", data, edition, changes, **DAY)
    assert set(result.outputs["replacement_reserve"].periods[0].values) == {expected}


@pytest.mark.parametrize(("schedules", "expected"), [(49_000, 1060), (51_000, -940)])
def test_balancing_energy_can_go_either_way(schedules, expected):
    span = (pd.Timestamp("2010-08-19", tz=ZONE), pd.Timestamp("2010-08-20", tz=ZONE))
    data = [
        issued([1], load_forecast=50_000),
        series(*span, "15min", schedules=schedules),
        series(*span, "min", reg_up_deployed=lambda t: 200 * (t.minute < 30), reg_down_deployed=40),
    ]
    assert set(
        august("balancing_energy", data, **DAY).outputs["balancing_energy"].periods[0].values
    ) == {expected}
