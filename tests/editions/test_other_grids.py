"""The two methodologies that are not ERCOT's."""

import numpy as np
import pytest

import methodlang
from tests.helpers import series


@pytest.mark.parametrize("stage", ["posted", "daily"])
def test_reeds(stage):
    year = ("2024-01-01", "2025-01-01")
    data = [series(*year, load=50_000, wind=10_000), series(*year, "MS", solar_capacity=20_000)]
    found = methodlang.run("reeds", data, stage=stage).groupby("service").value.agg(set)
    assert found.to_dict() == {"spinning": {1500}, "regulation": {610}, "flexibility": {1800}}


@pytest.mark.parametrize(
    ("size", "every", "up", "down"),
    [
        (999, 96, 1400, 1000),
        (1001, 96, 1400, 1001),
        (1401, 96, 1401, 1401),  # 1 interval in 96 is more than 1%
        (5000, 104, 1400, 1000),  # and 1 in 104 is less
    ],
)
def test_european_restoration_reserve(size, every, up, down):
    def imbalance(time):
        place = np.arange(len(time)) % every
        return np.select([place == 0, place == 1], [size, -size], 0)

    data = series("2023-12-01", "2024-12-01", "15min", "Europe/Berlin", ace=imbalance)
    found = methodlang.run("european-frr", data).groupby("service").value.agg(set)
    assert found.to_dict() == {"frr_up": {up}, "frr_down": {down}}
