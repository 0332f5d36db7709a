import numpy as np
import pytest

from methodlang import units
from methodlang.review import costs
from methodlang.review.hourly import Hours
from tests.helpers import ZONE


@pytest.mark.parametrize(
    ("dollars", "year"),
    [
        ({2015: 1, 2025: 10}, 2025),
        ({2015: 1, 2022: 10, 2030: 100}, 2022),
        ({2023: 10, 2025: 1}, 2023),
        ({2023: 1, 2024: 10, 2025: 100}, 2024),
    ],
)
def test_prices_are_those_of_the_nearest_year_and_of_two_the_earlier(dollars, year):
    starts = [Hours(each, ZONE).starts for each in dollars]
    values = np.repeat(list(dollars.values()), list(map(len, starts))).astype(float)
    prices, hours = {"s": (np.concatenate(starts), values)}, Hours(2024, ZONE)
    tariff, _ = costs.tariff(prices, "s", units.MW, hours, np.ones(8784, bool))
    assert (tariff.year, tariff.cost(np.full(8784, 100.0))) == (year, 100 * 8784 * 10)
