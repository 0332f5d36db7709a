import numpy as np
import pytest

from methodlang.review.diff import shapley


@pytest.mark.parametrize("count", [shapley.MOST_EXACT, shapley.MOST_EXACT + 2])
def test_what_two_players_gain_together_is_shared_equally_even_when_orders_are_sampled(count):
    def worth(coalition, _):
        # Each two neighbours are worth 10 together, and nothing apart.
        return np.array(10.0 * sum(player + 1 in coalition for player in coalition))

    assert shapley.shares(count, worth) == pytest.approx([5, *[10] * (count - 2), 5])
