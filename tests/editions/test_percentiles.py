"""Which percentile each period gets, and which years ECRS looks back over."""

import numpy as np
import pytest

from tests.helpers import grid, run, series

# The night has both the lowest risk and the highest, and the other hours run from 1% to 9%.
RISK = """-5% in HE23..HE02, 20% in HE03..HE06 in Mar..Nov, 1% in HE03..HE06,
    9% in HE15..HE18, otherwise 3%"""


def coverage(edition, service="non_spin", risk=RISK, **options):
    text = f"""amendment "" amends "ercot-{edition}"
        service {service} replace ramp_risk = {risk} publish coverage end"""
    return grid(run(text, services=(service,), **options), f"{service}.coverage")


@pytest.mark.parametrize(("edition", "night"), [(2023, 75), (2024, 68), (2025, 68)])
def test_only_the_remaining_hours_set_the_ends_of_the_scale(edition, night):
    found = coverage(edition)
    # 3% is a quarter of the way from 1% to 9%.
    assert list(found.loc[12, [1, 3, 7, 15]]) == pytest.approx([night, 75, 80, 95])
    assert list(found.loc[7, [1, 3, 7, 15]]) == pytest.approx([night, night, 80, 95])


@pytest.mark.parametrize("edition", [2022, 2023])
def test_before_ecrs_every_hour_is_on_the_scale(edition):
    # From -5% to 20%, each 1% is 0.4 of a rank above the 85th.
    assert list(coverage(edition).loc[4, [1, 3, 7, 15]]) == pytest.approx([85, 95, 88.2, 90.6])


def test_the_remaining_hours_follow_a_change_to_the_night():
    # The ends are now 1% and 20%.
    found = coverage(2025, set=("night=HE23..HE02",))
    assert list(found.loc[7, [1, 3, 15]]) == pytest.approx([68, 95, 75 + 20 * 8 / 19])


def test_the_sunset_floor_comes_after_the_scale():
    # The lowest risk is in a sunset hour, and still sets the end of the scale.
    found = coverage(2024, "ecrs", "0% in HE18 in Jan, 10% in HE19 in Jan, otherwise 2%")
    assert list(found.loc[1, [16, 17, 18, 19]]) == pytest.approx([87, 90, 90, 95])


@pytest.mark.parametrize(("window", "expected"), [("history", 980), ("recovery_history", 590)])
def test_recovery_in_2023_has_a_window_of_its_own(window, expected):
    # The 30th percentile of two years is 2021's inertia, and that of one year is 2022's.
    data = series("2021-01-01", "2023-01-01", inertia=lambda t: np.where(t.year == 2021, 130, 370))
    text = 'amendment "" amends "ercot-2023" service ecrs replace error_margin = 0 MW end'
    shorter = (f"ecrs.{window}=same month of previous year",)
    result = run(text, data, services=("ecrs",), month="7", set=shorter)
    assert set(grid(result, "ecrs").loc[7]) == {expected}
