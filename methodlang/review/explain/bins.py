"""The bins of a look-up in one month, and the one that was used."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from methodlang.engine import operations
from methodlang.engine.evaluator import Evaluator
from methodlang.review.explain.model import Bin, Binned, Figure, Spot
from methodlang.semantics import graph
from methodlang.semantics.program import Bins, Value


def of(
    text: str,
    bins: Bins,
    key: Figure | None,
    spot: Spot,
    evaluator: Evaluator,
    figure_of: Callable[[Value, Spot], Figure | None],
) -> Binned:
    def figure(value: Value) -> Figure:
        found = figure_of(value, spot)
        assert found
        return found

    def size(value: Value) -> int:
        assert isinstance(value.node, graph.Statistic)
        assert isinstance(value.node.sample, graph.History)
        pool = evaluator.pool(value.node.sample)
        return int(pool.counts[pool.rows[spot.month - 1, spot.hour - 1]])

    edges = [figure(Value(edge, bins.key_unit)) for edge in bins.edges]
    rows = tuple(
        Bin(low, high, size(value), figure(value))
        for low, high, value in zip(edges, edges[1:], bins.values, strict=False)
    )
    used = None
    if key and all(math.isfinite(each.value) for each in (key, *edges)):
        held = np.asarray(min(key.value, edges[-1].value))
        tops = np.array([row.high.value for row in rows])
        used = int(np.argmax(operations.apply("<=", [held, tops])))
    return Binned(text, key, rows, used)
