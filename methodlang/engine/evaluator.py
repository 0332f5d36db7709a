"""Works out the nodes of a program on a dataset, and keeps their values for others to share."""

from __future__ import annotations

import functools
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any, Concatenate, ParamSpec, TypeVar, assert_never

import numpy as np

from methodlang import timeline
from methodlang.data.dataset import Dataset, Reading, Request
from methodlang.engine import layouts, memory, operations, sliding, statistics
from methodlang.engine.layouts import Layout
from methodlang.engine.statistics import Pool
from methodlang.periods import Dates, Step
from methodlang.semantics import extents, graph
from methodlang.semantics.extents import Extent
from methodlang.semantics.graph import Kind, Node
from methodlang.timeline import Bools, Floats, Grid, Ints

T = TypeVar("T")
P = ParamSpec("P")


class Engine:
    """One dataset. Every methodology that is run on it shares what has been worked out."""

    def __init__(self, dataset: Dataset) -> None:
        self.dataset = dataset
        self._evaluators: dict[tuple[int, str], Evaluator] = {}

    def evaluator(self, year: int, zone: str) -> Evaluator:
        if (year, zone) not in self._evaluators:
            self._evaluators[year, zone] = Evaluator(self.dataset, year, zone)
        return self._evaluators[year, zone]

    @property
    def values_held(self) -> int:
        return sum(each.values_held for each in self._evaluators.values())


class Evaluator:
    def __init__(self, dataset: Dataset, year: int, zone: str) -> None:
        self.dataset, self.year, self.zone = dataset, year, zone
        self._grids: dict[Step, Grid] = {}
        self._places = functools.lru_cache(8)(_places)
        self._cells: dict[Node, Floats] = {}
        # The inputs among `_spans`, kept apart because a sweep plans thousands of other series.
        self._inputs: dict[graph.Input, None] = {}
        self._readings: dict[graph.Input, Reading] = {}
        # Series, pools and layouts.
        self._cache = memory.Cache()
        # All that has been asked of each node and, for a series, the intervals that cover it.
        self._planned: dict[Node, Extent] = {}
        self._spans: dict[Node, range] = {}
        self._shared: dict[object, Any] = {}
        # What the functions that are `remembered` have found of the data as it is now read.
        self.findings: dict[object, Any] = {}

    def grid(self, step: Step) -> Grid:
        if step not in self._grids:
            self._grids[step] = Grid(step, self.zone)
        return self._grids[step]

    @property
    def values_read(self) -> int:
        return self._cache.read

    @property
    def values_held(self) -> int:
        """What it has read, and the large arrays that it keeps."""
        return self._cache.held

    def shared(self, kind: Callable[[Evaluator], T]) -> T:
        """Its one instance of an analysis, so that every run on it shares what that has found."""
        if kind not in self._shared:
            self._shared[kind] = kind(self)
        found: T = self._shared[kind]
        return found

    def forget(self) -> None:
        """Let go of the small values and the analyses, which otherwise stay for good."""
        for kept in (self._cells, self._shared, self.findings):
            kept.clear()

    # Planning: find all that is wanted of each series, so that each is read and worked out once.

    def plan(self, nodes: Iterable[Node], dates: Dates) -> None:
        """Say what will be asked for. `dates` are for those of the nodes that are series."""
        for node in nodes:
            self._plan(node, extents.on_days([dates]))

    def _plan(self, node: Node, wanted: Extent = extents.EVERYWHERE) -> None:
        known = self._planned.get(node)
        if node.kind < Kind.SERIES:
            # A schedule is always worked out for the whole year.
            wanted = extents.EVERYWHERE
        else:
            wanted = _unbroken(wanted | known if known else wanted)
        if wanted == known:
            return
        if node.kind == Kind.SERIES:
            self._set_span(node, wanted)
        for child, extent in extents.reads(node, wanted, self.year):
            self._plan(child, extent)
        self._planned[node] = wanted

    def _set_span(self, node: Node, wanted: Extent) -> None:
        span = self.grid(node.step).touching(wanted.days[0], wanted.before)
        memory.refuse_too_many(len(span), f"A series every {node.step}")
        if span != self._spans.get(node):
            self._spans[node] = span
            self._cache.drop(node)
            if isinstance(node, graph.Input):
                self._inputs[node] = None
                self._readings.pop(node, None)
                self.findings.clear()

    @property
    def inputs(self) -> list[graph.Input]:
        """Those that have been planned."""
        return list(self._inputs)

    def reading(self, node: graph.Input) -> tuple[range, Reading]:
        if node not in self._readings:
            self._cache.read = sum(len(self._spans[each]) for each in self.inputs)
            self._cache.make_room(0)
            unread = [each for each in self.inputs if each not in self._readings]
            requests = [
                Request(n.name, n.unit, self.grid(n.step), self._spans[n], n.lead) for n in unread
            ]
            self._readings |= zip(unread, self.dataset.read(requests), strict=True)
        return self._spans[node], self._readings[node]

    # Values

    def schedule(self, node: Node) -> Floats:
        """A quantity or a schedule as 12 months by 24 hours."""
        return np.broadcast_to(self._value(node), (12, 24))

    def series(self, node: Node, step: Step, indexes: range) -> Floats:
        """Any value at some intervals of a step that is as fine as its own, or finer."""
        grid = self.grid(step)
        if node.kind == Kind.QUANTITY or not indexes:
            return np.broadcast_to(self._value(node) if indexes else np.nan, len(indexes))
        own = self.grid(node.step)
        wanted = own.covering(grid, indexes)
        if node.kind == Kind.SCHEDULE:
            values = self.schedule(node).ravel()[self._places(own, wanted)]
        else:
            span = self._spans.get(node, range(0))
            if wanted.start not in span or wanted[-1] not in span:
                self.plan([node], own.dates(wanted))
            first, values = self._whole_series(node)
            values = values[wanted.start - first : wanted.stop - first]
        if own == grid:
            return values
        edges = grid.index(own.starts(range(wanted.start, wanted.stop + 1)))
        edges = np.clip(edges, indexes.start, indexes.stop)
        return np.repeat(values, edges[1:] - edges[:-1])

    def _value(self, node: Node) -> Floats:
        if node not in self._cells:
            self._plan(node)
            self._cells[node] = self._compute(node, range(0))
        return self._cells[node]

    def _whole_series(self, root: Node) -> tuple[int, Floats]:
        """Its first planned interval, and its values from there on.

        Each series on the way is held until the last one that uses it is done, and no longer.
        """
        cache = self._cache
        if root not in cache:
            order = self._unfinished(root, {})
            uses = Counter(operand for operands in order.values() for operand in operands)
            cache.awaited.update(uses)
            try:
                for node, operands in order.items():
                    span = self._spans[node]
                    cache.make_room(len(span))
                    entry = (span.start, self._compute(node, span))
                    cache.awaited.subtract(operands)
                    uses.subtract(operands)
                    cache.put(node, entry, len(span))
            finally:
                cache.awaited.subtract(uses)
        found: tuple[int, Floats] = cache.get(root)
        return found

    def _unfinished(self, node: Node, order: dict[Node, list[Node]]) -> dict[Node, list[Node]]:
        """The series to work out for this one, each with its operands and after them."""
        if node in self._spans and node not in order and node not in self._cache:
            owner = node.sample if isinstance(node, graph.Statistic) else node
            operands = [child for child in owner.children if child.kind == Kind.SERIES]
            for operand in operands:
                self._unfinished(operand, order)
            order[node] = operands
        return order

    def _compute(self, node: Node, span: range) -> Floats:
        """One node from its children: a series over a span, and any other in all its cells."""

        def value(child: Node) -> Floats:
            is_series = node.kind == Kind.SERIES
            return self.series(child, node.step, span) if is_series else self._value(child)

        match node:
            case graph.Constant():
                return np.asarray(node.value)
            case graph.Cells():
                return np.array(node.values).reshape(12, 24)
            case graph.Season():
                raise TypeError("A season has no value until its day is known.")
            case graph.OnDays():
                flags = node.days.flags(self.grid(node.step).dates(span))
                return np.array([flag == "1" for flag in flags], float)
            case graph.Input():
                values = self.reading(node)[1].values
                if node.fallback is None:
                    return values
                return np.where(np.isnan(values), node.fallback, values)
            case graph.Apply():
                return operations.apply(node.operation, [value(each) for each in node.arguments])
            case graph.Lookup():
                return operations.look_up(node.keys, node.values, value(node.operand))
            case graph.Change():
                values = self.series(node.operand, node.step, range(span.start - 1, span.stop))
                return operations.apply("-", [values[1:], values[:-1]])
            case graph.Earlier():
                moved = range(span.start - node.count, span.stop - node.count)
                return self.series(node.operand, node.step, moved)
            case graph.Scale():
                return operations.scale(*map(value, node.children))
            case graph.Statistic():
                return self._statistic(node, span)
            case (
                graph.History()
                | graph.CellGroups()
                | graph.Buckets()
                | graph.Rolling()
                | graph.Moving()
            ):
                raise TypeError("A sample has a pool of values, and no value of its own.")
            case _:
                assert_never(node)

    def _statistic(self, node: graph.Statistic, span: range) -> Floats:
        sample = node.sample
        if isinstance(sample, graph.Sliding):
            return self._sliding(node, sample, span)
        if isinstance(sample, graph.Buckets):
            pool = self.buckets(sample, span)
            # A total that left out a missing value would be counting it as zero.
            least = 1.0 if node.measure == "total" else sample.least
        else:
            pool = self.pool(sample)
            # History may have gaps, but a cell with no value is a fault to report.
            least = 1.0 if isinstance(sample, graph.CellGroups) else 0.0
        rank, fallback = (self._value(n) if n else None for n in (node.rank, node.fallback))
        values = statistics.measure(node.measure, pool, rank, node.method, fallback)
        return np.where(pool.shares[pool.rows] < least, np.nan, values) if least else values

    def _sliding(self, node: graph.Statistic, sample: graph.Sliding, span: range) -> Floats:
        pool = self.sliding_pool(sample, node.step, span)
        beside = (node.rank, node.fallback)
        rank, fallback = (self.series(n, node.step, span) if n else None for n in beside)
        values = statistics.measure(node.measure, pool, rank, node.method, fallback)
        least = sample.least if isinstance(sample, graph.Moving) else (0.0, 1.0)
        return np.where(pool.thinner_than(*least)[pool.rows], np.nan, values)

    # Samples

    def sliding_pool(self, sample: graph.Sliding, step: Step, span: range) -> sliding.SlidingPool:
        """The groups behind the results at some intervals of a step."""
        own, results = self.grid(sample.sampled), self.grid(step)
        if isinstance(sample, graph.Rolling):
            layout = layouts.of_rolling(own, sample.count, results, span)
        else:
            layout = layouts.of_moving(own, sample.window, sample.groups, results, span)
        members = layout.members
        read = range(int(members.min()), int(members.max()) + 1) if len(members) else range(0)

        def take(node: Node) -> Floats:
            return self.series(node, sample.sampled, read)[members - read.start]

        values, where = take(sample.operand), take(sample.where) if sample.where else None
        needing = np.ones(len(members), np.bool_)
        if any(np.isnan(each).any() for each in (values, where) if each is not None):
            needing = take(_cells_node(self._needing_data(sample))) == 1
        return sliding.pool(layout, values, where, needing)

    def buckets(self, sample: graph.Buckets, span: range) -> Pool:
        grids = (self.grid(sample.each), span, self.grid(sample.sampled))
        return self._pool(sample, layouts.of_buckets(*grids, sample.until))

    def pool(self, sample: graph.History | graph.CellGroups) -> Pool:
        if sample not in self._cache:
            self._plan(sample)
            pool = self._pool(sample, layout := self.layout(sample))
            # The two are used together, so they are kept together. A percentile adds a sorted copy.
            self._cache.put(sample, (pool, layout), 2 * pool.values.size)
        found: Pool = self._cache.get(sample)[0]
        return found

    def layout(self, sample: graph.History | graph.CellGroups) -> Layout:
        if isinstance(sample, graph.CellGroups):
            return layouts.of_cells(sample.groups)
        key = (self.grid(sample.sampled), sample.window, sample.groups)
        layout: Layout
        if sample in self._cache:
            layout = self._cache.get(sample)[1]
        elif key in self._cache:
            layout = self._cache.get(key)
        else:
            layout = layouts.of_window(*key, self.year)
            self._cache.put(key, layout, layout.members.size)
        return layout

    def _pool(self, sample: graph.Sample, layout: Layout) -> Pool:
        values = self._gather(sample.operand, sample, layout)
        where = self._gather(sample.where, sample, layout) if sample.where else None
        if isinstance(sample, graph.History) and sample.key:
            inside = self._in_bin(sample, self._gather(sample.key, sample, layout), layout)
            where = inside if where is None else operations.apply("and", [where, inside])
        needed = layout.held
        # Which places need data matters only to a series that lacks some.
        has_gaps = any(
            (needed & np.isnan(each)).any() for each in (values, where) if each is not None
        )
        if sample.operand.kind == Kind.SERIES and has_gaps:
            cells = _cells_node(self._needing_data(sample))
            needed = needed & (self._take(cells, sample.sampled, layout) == 1)
        return statistics.pool(values, where, layout.held, needed, layout.rows)

    def _in_bin(self, sample: graph.History, keys: Floats, layout: Layout) -> Floats:
        """A yes or a no for each place. A key on an edge is in the lower bin."""

        def against(comparison: str, edge: int) -> Floats:
            by_row = np.zeros((len(keys), 1))
            by_row[layout.rows, 0] = self.schedule(sample.edge(edge))
            return operations.apply(comparison, [keys, by_row])

        number = sample.bin[0]
        sides = [against(">" if number else ">=", number), against("<=", number + 1)]
        return operations.apply("and", sides)

    def _needing_data(self, sample: graph.Sample) -> Bools:
        """The cells that no case and no `where` settles before any data is looked at."""

        @functools.cache
        def without_data(node: Node) -> Floats:
            if node.kind < Kind.SERIES:
                return self.schedule(node)
            if isinstance(node, graph.Apply):
                return operations.apply(node.operation, list(map(without_data, node.arguments)))
            return np.full((12, 24), np.nan)

        kept = without_data(sample.where or graph.Constant(1.0))
        return np.asarray(np.isnan(kept) | ((kept != 0) & np.isnan(without_data(sample.operand))))

    def _gather(self, node: Node, sample: graph.Sample, layout: Layout) -> Floats:
        if isinstance(sample, graph.CellGroups):
            return self.schedule(node).ravel()[layout.members]
        # Each row takes the series as it stood on that row's own study date.
        versions = {study: graph.cut_short(node, study) for study in set(layout.studies)}
        if len(set(versions.values())) <= 1:
            return self._take(next(iter(versions.values()), node), sample.sampled, layout)
        result = np.empty(layout.held.shape)
        for study, version in versions.items():
            rows = np.array([end == study for end in layout.studies])
            result[rows] = self._take(version, sample.sampled, layout)[rows]
        return result

    def _take(self, node: Node, step: Step, layout: Layout) -> Floats:
        if not (span := layout.span):
            return np.full(layout.held.shape, np.nan)
        return np.take(self.series(node, step, span), layout.members - span.start, mode="clip")


def remembered(
    find: Callable[Concatenate[Evaluator, P], Iterable[T]],
) -> Callable[Concatenate[Evaluator, P], tuple[T, ...]]:
    """For a check on the data, which the runs of like methodologies would otherwise each repeat."""

    @functools.wraps(find)
    def once(evaluator: Evaluator, /, *arguments: P.args, **named: P.kwargs) -> tuple[T, ...]:
        key = (find, arguments, *named.items())
        if key not in evaluator.findings:
            evaluator.findings[key] = tuple(find(evaluator, *arguments, **named))
        found: tuple[T, ...] = evaluator.findings[key]
        return found

    return once


def _places(grid: Grid, indexes: range) -> Ints:
    return timeline.flat_cells(grid.starts(indexes), grid.zone)


def _cells_node(mask: Bools) -> graph.Cells:
    return graph.Cells(tuple(mask.astype(float).ravel().tolist()))


def _unbroken(extent: Extent) -> Extent:
    """Every hour from its first day to its last, since a series is held as one array."""
    days = (Dates(extent.days[0].start, extent.days[-1].stop),)
    return Extent(extents.EVERYWHERE.cells, days, extent.before)
