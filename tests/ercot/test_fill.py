import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from methodlang.ercot.fill import capacity, five_minute
from methodlang.ercot.fill.known import known_series
from methodlang.ercot.simulation import conditions
from methodlang.ercot.simulation.catalog import FORECASTS
from methodlang.ercot.simulation.operations import inertia_from
from methodlang.ercot.simulation.world import World, around

NAN = np.nan
MEANS = st.lists(st.floats(-5, 90_000) | st.sampled_from([0, NAN]), min_size=1, max_size=30)


@given(MEANS.map(lambda means: np.round(means, 6)), st.sampled_from([2, 3, 12]), st.booleans())
def test_an_estimate_keeps_means_gaps_and_sign(means, parts, guided):
    count = len(means) * parts
    guide = np.where(np.arange(count) % 29 == 28, NAN, np.arange(count) % 5 * 100.0)
    fine = five_minute.estimate("load", means, range(count), guide if guided else None)
    fine = fine.reshape(-1, parts)
    np.testing.assert_allclose(fine.mean(axis=1), means, rtol=1e-12)
    assert (fine[means >= 0] >= 0).all() and not fine[means == 0].any()


def test_a_steady_ramp_is_drawn_straight():
    curve = five_minute.smooth(np.arange(30) * 300.0, 3)
    assert np.diff(curve)[30:60] == pytest.approx(100, abs=0.01)


def test_a_guide_places_a_fall_inside_its_hour():
    guide = np.where(np.arange(60) < 27, 60_000.0, 54_000.0)
    load = five_minute.estimate("load", guide.reshape(5, 12).mean(axis=1), range(60), guide)
    assert load == pytest.approx(guide, abs=300)


def test_inertia_counts_the_peak_of_the_day_around():
    thermal = np.full(60, 20_000.0)
    thermal[30], thermal[55] = 40_000, NAN
    # 53.11 + 3.87 x 20 + 1.48 x 20, then with a peak of 40 near, then at the peak.
    assert inertia_from(thermal)[[18, 19, 42, 43, 30, 54]] == pytest.approx(
        [160.11, 189.71, 189.71, 160.11, 267.11, 160.11]
    )
    assert np.isnan(inertia_from(thermal)[55])


def test_capacity_joins_the_records():
    peaks = np.array([800, 400, 960, NAN])
    assert capacity.estimate("solar", peaks, np.full(4, NAN)) == pytest.approx(
        [1000, 1100, 1200, 1200]
    )


def test_capacity_meets_what_is_supplied():
    peaks, supplied = np.array([100.0, 200, 300, 400]), np.array([NAN, 400, 900, NAN])
    assert capacity.estimate("wind", peaks, supplied) == pytest.approx([200, 400, 900, 1200])


@pytest.mark.parametrize(("slope", "expected"), [(10, [1130, 1140]), (-10, [880, 880])])
def test_capacity_is_projected_only_upward(slope, expected):
    supplied = np.append(1000 + slope * np.arange(13.0), [NAN, NAN])
    assert capacity.estimate("wind", np.full(15, NAN), supplied)[13:] == pytest.approx(expected)


def test_one_wild_reading_is_no_peak():
    output = np.full(6000, 100.0)
    output[5] = 267_825
    peaks = capacity.monthly_peaks(output, np.repeat([0, 2], 3000), 3)
    np.testing.assert_equal(peaks, [100, NAN, 100])


def test_a_window_passes_over_gaps():
    means = around(np.array([1, 3, NAN, NAN, NAN, 8]), 3)
    np.testing.assert_equal(means, [2, 2, 3, NAN, 8, 8])


def world_of(quarters, supplied=True):
    """Wind and solar that both follow these quarter hours, from fleets of 20 GW."""
    hours = range(475_000, 475_000 + len(quarters) // 4)
    output = np.repeat(quarters, 3)
    power = {"load": np.full(len(output), 50_000.0), "wind": output, "solar": output}
    installed = dict.fromkeys(["wind", "solar"], np.full(len(hours), 20_000.0))
    measured = dict.fromkeys(["wind", "solar"], quarters if supplied else quarters * NAN)
    return World(hours, known_series(hours, power, installed, measured))


def test_roughness_is_blind_to_a_smooth_rise():
    rise = 1000 + np.arange(40.0) ** 2
    assert world_of(rise)[conditions.cloud] == pytest.approx(0, abs=1e-6)
    # Swings of 30 MW either way have a fourth difference of 16 x 30, which is taken over 3.
    swings = 30 * (-1.0) ** np.arange(40)
    assert world_of(rise + swings)[conditions.cloud] == pytest.approx(160)


def test_hourly_data_gets_the_usual_roughness():
    # Half of 20 GW, times the usual 0.85%.
    assert world_of(np.full(40, 10_000.0), supplied=False)[conditions.gusts] == pytest.approx(85)


@pytest.mark.parametrize(
    ("name", "lead"),
    [
        ("wind_forecast", 6 * 3600),
        ("wind_intrahour_forecast", 300),
        ("solar_intrahour_forecast", 300),
        ("solar_intrahour_forecast", 1800),
    ],
)
def test_errors_grow_on_rough_days(name, lead):
    def miss(swing):
        quarters = 10_000 + swing * (-1.0) ** np.arange(96 * 30)
        forecast = FORECASTS[name].values(world_of(quarters), slice(None), np.array(lead))
        return np.std(forecast - (10_000 if lead > 1800 else np.repeat(quarters, 3)))

    assert miss(100) > 2 * miss(5)


def test_a_gap_in_output_is_no_wider_in_its_forecasts():
    quarters = np.full(96, 10_000.0)
    quarters[40:48] = NAN
    world = world_of(quarters)
    for name in ("wind", "solar"):
        hourly = FORECASTS[f"{name}_forecast"].values(world, slice(None), np.array(3600))
        fine = FORECASTS[f"{name}_intrahour_forecast"].values(world, slice(None), np.array(1800))
        assert np.flatnonzero(np.isnan(hourly)).tolist() == [10, 11]
        assert np.flatnonzero(np.isnan(fine)).tolist() == list(range(120, 144))
