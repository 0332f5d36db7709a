"""Works out the nodes of a program on a dataset, and keeps every value."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable, Iterator
from typing import TypeGuard

import attrs
import numpy as np

from methodlang import timeline
from methodlang.data.dataset import Dataset, Reading, Request
from methodlang.engine import layouts, operations, statistics
from methodlang.engine.layouts import Layout
from methodlang.engine.statistics import Pool
from methodlang.periods import MONTH, Dates, Step
from methodlang.semantics import graph
from methodlang.semantics.graph import Kind, Node
from methodlang.timeline import Floats, Grid


class Engine:
    """One dataset. Every methodology that is run on it shares what has been worked out."""

    def __init__(self, dataset: Dataset) -> None:
        self.dataset = dataset
        self._evaluators: dict[tuple[int, str], Evaluator] = {}

    def evaluator(self, year: int, zone: str) -> Evaluator:
        if (year, zone) not in self._evaluators:
            self._evaluators[year, zone] = Evaluator(self.dataset, year, zone)
        return self._evaluators[year, zone]


class Evaluator:
    def __init__(self, dataset: Dataset, year: int, zone: str) -> None:
        self.dataset, self.year, self.zone = dataset, year, zone
        self._grids: dict[Step, Grid] = {}
        self._cells: dict[Node, Floats] = {}
        self._pools: dict[Node, Pool] = {}
        self._layouts: dict[object, Layout] = {}
        # The intervals that each series is wanted for, and its values once it has them.
        self._spans: dict[Node, range] = {}
        self._series: dict[Node, Floats] = {}
        self._readings: dict[graph.Input, Reading] = {}
        self._planned: set[Node] = set()

    def grid(self, step: Step) -> Grid:
        if step not in self._grids:
            self._grids[step] = Grid(step, self.zone)
        return self._grids[step]

    # Planning: find all that is wanted of each series, so that each is read and worked out once.

    def plan(self, nodes: Iterable[Node], dates: Dates | None = None) -> None:
        """Say what will be asked for. `dates` are for those of the nodes that are series."""
        for node in nodes:
            wanted = dates and node.kind == Kind.SERIES
            self._plan(node, self.grid(node.step).within(dates) if dates and wanted else range(0))

    def _plan(self, node: Node, indexes: range) -> None:
        if node.kind == Kind.SERIES:
            known = self._spans.get(node)
            indexes = _hull(indexes, known or range(0))
            if indexes == known:
                return
            layouts.refuse_too_many(len(indexes), f"A series every {node.step}")
            self._spans[node] = indexes
            self._series.pop(node, None)
            if isinstance(node, graph.Input):
                self._readings.pop(node, None)
        elif node in self._planned:
            return
        else:
            self._planned.add(node)
        for child, wanted in self._wants(node, indexes):
            self._plan(child, wanted)

    def _wants(self, node: Node, indexes: range) -> Iterator[tuple[Node, range]]:
        grid = self.grid(node.step)
        if isinstance(node, graph.Change) and indexes:
            indexes = range(indexes.start - 1, indexes.stop)
        if isinstance(node, graph.History):
            grid, indexes = self.grid(node.sampled), self._window_span(node)
        for child in node.children:
            is_series = child.kind == Kind.SERIES
            yield child, self.grid(child.step).covering(grid, indexes) if is_series else range(0)

    def _window_span(self, sample: graph.History) -> range:
        months = range(1, 13)
        days = [
            d
            for m in months
            for d in sample.window.dates(self.year, m, sample.groups.pooled_with(m))
        ]
        if not days:
            return range(0)
        return self.grid(sample.sampled).within(
            Dates(min(d.start for d in days), max(d.stop for d in days))
        )

    def reading(self, node: graph.Input) -> tuple[range, Reading]:
        if node not in self._readings:
            unread = [
                n for n in self._spans if isinstance(n, graph.Input) and n not in self._readings
            ]
            requests = [
                Request(n.name, n.unit, self.grid(n.step), self._spans[n], n.lead) for n in unread
            ]
            self._readings |= zip(unread, self.dataset.read(requests), strict=True)
        return self._spans[node], self._readings[node]

    # Quantities and schedules

    def schedule(self, node: Node) -> Floats:
        """A quantity or a schedule as 12 months by 24 hours."""
        return np.broadcast_to(self._value(node), (12, 24))

    def _value(self, node: Node) -> Floats:
        if node not in self._cells:
            self._plan(node, range(0))
            self._cells[node] = self._compute_cells(node)
        return self._cells[node]

    def _compute_cells(self, node: Node) -> Floats:
        match node:
            case graph.Constant():
                return np.asarray(node.value)
            case graph.Cells():
                return np.array(node.values).reshape(12, 24)
            case graph.Statistic(sample=graph.CellGroups() as sample):
                # History may have gaps, but a cell with no value is a fault to report.
                pool = self.pool(sample)
                return np.where(pool.complete[pool.rows], self._measure(node, pool), np.nan)
            case graph.Statistic():
                return self._measure(node, self.pool(node.sample))
            case graph.Scale():
                return operations.scale(*[self._value(child) for child in node.children])
        return _combine(node, [self._value(child) for child in node.children])

    def _measure(self, node: graph.Statistic, pool: Pool) -> Floats:
        rank, fallback = (self._value(n) if n else None for n in (node.rank, node.fallback))
        return statistics.measure(node.measure, pool, rank, node.method, fallback)

    # Samples

    def pool(self, sample: graph.Sample) -> Pool:
        if sample not in self._pools:
            self._plan(sample, range(0))
            self._pools[sample] = self._pool(sample, self.layout(sample))
        return self._pools[sample]

    def layout(self, sample: graph.Sample) -> Layout:
        if isinstance(sample, graph.CellGroups):
            key: object = sample.groups
            if key not in self._layouts:
                self._layouts[key] = layouts.of_cells(sample.groups)
            return self._layouts[key]
        assert isinstance(sample, graph.History)
        key = (sample.sampled, sample.window, sample.groups)
        if key not in self._layouts:
            grid = self.grid(sample.sampled)
            self._layouts[key] = layouts.of_window(grid, sample.window, sample.groups, self.year)
        return self._layouts[key]

    def _pool(self, sample: graph.Sample, layout: Layout) -> Pool:
        values = self._gather(sample.operand, sample, layout)
        where = self._gather(sample.where, sample, layout) if sample.where else None
        return statistics.pool(values, where, layout.held, layout.rows)

    def _gather(self, node: Node, sample: graph.Sample, layout: Layout) -> Floats:
        if isinstance(sample, graph.CellGroups):
            return self.schedule(node).ravel()[layout.members]
        if not layout.held.any():
            return np.full(layout.held.shape, np.nan)
        members = layout.members[layout.held]
        span = range(int(members.min()), int(members.max()) + 1)

        def take(series: Node) -> Floats:
            values = self.series(series, sample.sampled, span)
            return np.take(values, layout.members - span.start, mode="clip")

        if not (layout.studies and by_month(node)):
            return take(node)
        result = np.empty(layout.held.shape)
        for study in set(layout.studies):
            rows = np.array([end == study for end in layout.studies])
            result[rows] = take(cut_short(node, study))[rows]
        return result

    # Series

    def series(self, node: Node, step: Step, indexes: range) -> Floats:
        """Any value at some intervals of a step that is as fine as its own, or finer."""
        grid = self.grid(step)
        if node.kind == Kind.QUANTITY or not indexes:
            return np.broadcast_to(self._value(node) if indexes else np.nan, len(indexes))
        own = self.grid(node.step)
        wanted = own.covering(grid, indexes)
        if node.kind == Kind.SCHEDULE:
            values = self.schedule(node)[timeline.cells(own.starts(wanted), self.zone)]
        else:
            self._plan(node, wanted)
            span = self._spans[node]
            if node not in self._series:
                self._series[node] = self._compute_series(node, span)
            values = self._series[node][wanted.start - span.start : wanted.stop - span.start]
        if own == grid:
            return values
        edges = grid.index(own.starts(range(wanted.start, wanted.stop + 1)))
        edges = np.clip(edges, indexes.start, indexes.stop)
        return np.repeat(values, edges[1:] - edges[:-1])

    def _compute_series(self, node: Node, span: range) -> Floats:
        match node:
            case graph.Input():
                values = self.reading(node)[1].values
                return (
                    values
                    if node.fallback is None
                    else np.where(np.isnan(values), node.fallback, values)
                )
            case graph.Change():
                values = self.series(node.operand, node.step, range(span.start - 1, span.stop))
                return operations.apply("-", [values[1:], values[:-1]])
            case graph.Statistic(sample=graph.Buckets() as sample):
                grids = (self.grid(sample.each), span, self.grid(sample.sampled))
                pool = self._pool(sample, layouts.of_buckets(*grids, sample.until))
                values = self._measure(node, pool)
                # A total that left out a missing value would be counting it as zero.
                return (
                    np.where(pool.complete, values, np.nan) if node.measure == "total" else values
                )
        return _combine(node, [self.series(child, node.step, span) for child in node.children])


def cut_short(node: Node, study: dt.date | None) -> Node:
    """The series with nothing from the study date on in its monthly statistics."""
    if not by_month(node):
        return node
    return graph.rewrite(node, lambda n: attrs.evolve(n, until=study) if _is_monthly(n) else n)


def by_month(node: Node) -> bool:
    """Whether a series has a statistic `each month` in it."""
    return any(map(_is_monthly, graph.series_below(node)))


def _is_monthly(node: Node) -> TypeGuard[graph.Buckets]:
    return isinstance(node, graph.Buckets) and node.each == MONTH


def _combine(node: Node, arguments: list[Floats]) -> Floats:
    if isinstance(node, graph.Lookup):
        return operations.look_up(node.keys, node.values, arguments[0])
    assert isinstance(node, graph.Apply)
    return operations.apply(node.operation, arguments)


def _hull(one: range, other: range) -> range:
    if not one or not other:
        return one or other
    return range(min(one.start, other.start), max(one.stop, other.stop))
