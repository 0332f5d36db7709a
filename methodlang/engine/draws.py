"""Works results out again on draws of whole days from the same history.

A draw changes only how often a day counts in a window. Series keep the real order of time, so a
lag or a rolling statistic never joins two days that were apart.
"""

from __future__ import annotations

import numpy as np

from methodlang import timeline
from methodlang.engine import memory, statistics, weights
from methodlang.engine.evaluator import Evaluator
from methodlang.engine.layouts import Layout
from methodlang.engine.statistics import Pool
from methodlang.engine.weights import DrawnPool, Picks, Weighted
from methodlang.periods import MONTH, Step
from methodlang.semantics import graph
from methodlang.semantics.graph import Node
from methodlang.timeline import Floats, Ints


def is_resampled(node: Node) -> bool:
    """A monthly figure has no days to pick from, and the latest value is a fact, not a sample."""
    return (
        isinstance(node, graph.Statistic)
        and isinstance(node.sample, graph.History)
        and node.sample.reads_data
        and node.sample.sampled != MONTH
        and node.measure != "latest"
    )


class Draws(Evaluator):
    """An evaluator for one draw at a time. It leaves to the real one all that no draw can move."""

    def __init__(self, real: Evaluator) -> None:
        super().__init__(real.dataset, real.year, real.zone)
        self.real, self.number = real, 0
        # The cells of each statistic where some draw had no answer, so the real one stood in.
        self.stood_in: dict[Node, timeline.Bools] = {}
        self._varies: dict[Node, bool] = {}
        self._weighted: dict[graph.History, Weighted] = {}
        self._days: dict[object, tuple[Ints, Picks]] = {}

    def turn_to(self, number: int) -> None:
        self.number, self._cells, self._cache = number, {}, memory.Cache()

    def varies(self, node: Node) -> bool:
        if node not in self._varies:
            # The edges of bins are percentiles, so they are drawn again too.
            has_bins = isinstance(node, graph.History) and node.key and is_resampled(node.edge(0))
            self._varies[node] = bool(
                has_bins or is_resampled(node) or any(map(self.varies, node.children))
            )
        return self._varies[node]

    def series(self, node: Node, step: Step, indexes: range) -> Floats:
        if self.varies(node):
            return super().series(node, step, indexes)
        return self.real.series(node, step, indexes)

    def pool(self, sample: graph.History | graph.CellGroups) -> Pool:
        return super().pool(sample) if self.varies(sample) else self.real.pool(sample)

    def layout(self, sample: graph.History | graph.CellGroups) -> Layout:
        return self.real.layout(sample)

    def _value(self, node: Node) -> Floats:
        return super()._value(node) if self.varies(node) else self.real._value(node)

    def _unfinished(self, node: Node, order: dict[Node, list[Node]]) -> dict[Node, list[Node]]:
        return super()._unfinished(node, order) if self.varies(node) else order

    def _statistic(self, node: graph.Statistic, span: range) -> Floats:
        if not is_resampled(node):
            return super()._statistic(node, span)
        assert isinstance(node.sample, graph.History)
        pool, real = self._drawn(node.sample), self.real._value(node)
        rank, fallback = (self._value(n) if n else None for n in (node.rank, node.fallback))
        values = statistics.measure(node.measure, pool, rank, node.method, fallback)
        failed = np.isfinite(real) & ~(np.isfinite(values) & (pool.fullness[pool.rows] > 0))
        if failed.any():
            self.stood_in[node] = self.stood_in.get(node, False) | failed
        return np.where(failed, real, values)

    def _drawn(self, sample: graph.History) -> DrawnPool:
        if self.varies(sample):
            # Its values rest on another statistic, so they are gathered again for each draw.
            if (key := (sample, self.number)) not in self._cache:
                made = self._weigh(sample, slice(self.number, self.number + 1))
                self._cache.put(key, made, 3 * made.days.size)
            return DrawnPool(self._cache.get(key), 0)
        if sample not in self._weighted:
            self._weighted[sample] = self._weigh(sample, slice(None))
        return DrawnPool(self._weighted[sample], self.number)

    def _weigh(self, sample: graph.History, draws: slice) -> Weighted:
        days, picks = self.days(sample)
        return Weighted(self.pool(sample), self.layout(sample).held, days, picks[:, draws])

    def days(self, sample: graph.History) -> tuple[Ints, Picks]:
        """The local day of each place of a sample, counted from its first, and their picks."""
        if (key := (sample.sampled, sample.window, sample.groups)) not in self._days:
            layout = self.layout(sample)
            span = layout.span or range(1)
            days = timeline.to_wall(self.grid(sample.sampled).starts(span), self.zone) // 86400
            places = np.take(days - days[0], layout.members - span.start, mode="clip")
            self._days[key] = places, weights.picks(range(int(days[0]), int(days[-1]) + 1))
        return self._days[key]
