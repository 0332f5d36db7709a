"""Shapley values: each player's effect, averaged over the orders in which they could join."""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Callable, Iterator

import numpy as np

from methodlang.timeline import Floats

MOST_EXACT = 10
ORDERS = 100
SEED = 0

Coalition = frozenset[int]


def shares(count: int, worth: Callable[[Coalition, int | None], Floats]) -> list[Floats]:
    """`worth` is given a coalition of 0..count-1, and a member without which it is already known.

    Past MOST_EXACT players, orders are sampled. The shares add up to the total either way.
    """
    empty = worth(frozenset(), None)
    found = [np.zeros_like(empty) for _ in range(count)]
    if count <= MOST_EXACT:
        known = {frozenset[int](): empty}
        for size in range(1, count + 1):
            weight = 1 / (count * math.comb(count - 1, size - 1))
            smaller, known = known, {}
            for members in itertools.combinations(range(count), size):
                coalition = frozenset(members)
                known[coalition] = value = worth(coalition, members[-1])
                for player in members:
                    found[player] += weight * (value - smaller[coalition - {player}])
        return found
    for players in _orders(count):
        before = empty
        for size, player in enumerate(players, 1):
            value = worth(frozenset(players[:size]), player)
            found[player] += (value - before) / ORDERS
            before = value
    return found


def joins(count: int, player: int) -> Iterator[Coalition]:
    """The coalitions that a player joins in the working out of its share."""
    if count > MOST_EXACT:
        yield from (frozenset(order[: order.index(player)]) for order in _orders(count))
        return
    others = [other for other in range(count) if other != player]
    for size in range(count):
        yield from map(frozenset, itertools.combinations(others, size))


def _orders(count: int) -> Iterator[list[int]]:
    generator = random.Random(SEED)
    for _ in range(ORDERS // 2):
        order = generator.sample(range(count), count)
        # An order and its reverse cancel each other's errors between any two players.
        yield from (order, order[::-1])
