import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from methodlang.data.fill import capacity, five_minute
from methodlang.data.simulation.operations import inertia_from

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
