"""Which inputs of one origin can move each cell of a value, with all other data as it is.

The answer errs only toward "can": a cell that is not listed stays the same whatever those inputs
hold. A series is described by month and hour too, by the cell that each interval falls in.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from methodlang.engine import demand, sums
from methodlang.engine.evaluator import Evaluator
from methodlang.engine.lookback import Lookback
from methodlang.engine.sums import SHAPE, Sum
from methodlang.periods import HOUR, Dates, Step, whole_month
from methodlang.semantics import extents, graph
from methodlang.semantics.extents import Extent
from methodlang.semantics.graph import Kind, Node
from methodlang.timeline import Bools

# An input's name, and the step that its values are averaged to. The step is kept inside a series,
# where the input's origin still depends on the day. Once the days are known, it is None.
# Last comes how to find the input's days from those of the series.
Source = tuple[str, Step | None, Lookback]
# The cells that each input can move.
Reach = dict[Source, Bools]
# Whether an input has the origin on some days (or on any, for None), when only its means over a
# step are used.
HasOrigin = Callable[[str, tuple[Dates, ...] | None, Step], bool]

# Most inputs reach every cell, and sharing one array for that spares the work of joining them.
_EVERYWHERE = np.ones(SHAPE, np.bool_)
_AVERAGES = ("mean", "total")


class Influence:
    def __init__(self, evaluator: Evaluator, has_origin: HasOrigin) -> None:
        self.evaluator, self.has_origin = evaluator, has_origin
        self._read: dict[frozenset[graph.Input], bool] = {}
        self._sums: dict[Node, Sum] = {}
        self._values: dict[tuple[Node, Step | None], Reach] = {}
        self._parts: dict[tuple[Node, Step | None], Reach] = {}
        self._across: dict[tuple[Node, Step | None], Reach] = {}

    def on_value(self, node: Node, averaged: Step | None = None) -> Reach:
        """`averaged` is a step, if all that counts of a series is its mean over each such step."""
        if (node, averaged) not in self._values:
            reach = self._on_sum(self._sum(node), averaged) if self._reads_any(node) else {}
            self._values[node, averaged] = reach
        return self._values[node, averaged]

    def _reads_any(self, node: Node) -> bool:
        """Most data has only one or two of the origins, which spares the search for the rest."""
        if node.inputs not in self._read:
            self._read[node.inputs] = any(
                self.has_origin(each.name, None, step)
                for each in node.inputs
                for step in (each.step, max(each.step, HOUR))
            )
        return self._read[node.inputs]

    def on_change(self, before: Node, after: Node) -> Reach:
        """What can move the difference between two values. What they share cancels out."""
        with np.errstate(all="ignore"):
            reach = self._on_sum(self._sum(after) - self._sum(before), None)
        match before, after:
            case graph.Apply("round", (old, size)), graph.Apply("round", (new, same)) if (
                size == same and reach
            ):
                clear = self._is_seen_through(old, new, size)
                return _joined([_within(self.on_change(old, new), clear), _within(reach, ~clear)])
        return reach

    def _is_seen_through(self, old: Node, new: Node, size: Node) -> Bools:
        """Where rounding both values leaves their difference as it was."""
        step = self._sum(size)
        with np.errstate(all="ignore"):
            shift = self._sum(new) - self._sum(old)
            count = shift.known / step.known
            clear = shift.is_known & np.isclose(count, np.rint(count))
        return np.asarray(step.is_known & clear)

    def on_days(self, reach: Reach, days: tuple[Dates, ...]) -> Reach:
        """What is left of a series' reach on days when only some of its inputs have the origin."""
        return _joined(
            {(name, None, Lookback()): cells}
            for (name, step, back), cells in reach.items()
            if step is None or self.has_origin(name, back.days(days), step)
        )

    def _on_sum(self, found: Sum, averaged: Step | None) -> Reach:
        return _joined(
            _within(self._on_part(part, averaged), multiple != 0)
            for part, multiple in found.terms.items()
        )

    # Values as sums, in which whatever this origin cannot move is a known amount

    def _sum(self, node: Node) -> Sum:
        if node not in self._sums:
            with np.errstate(all="ignore"):
                self._sums[node] = self._expanded(node)
        return self._sums[node]

    def _expanded(self, node: Node) -> Sum:
        whole, one = self._whole(node), sums.known(1)
        if not isinstance(node, graph.Apply) or not whole.terms:
            return whole
        match node.operation, [self._sum(argument) for argument in node.arguments]:
            case "+", [a, b]:
                return a + b
            case "-", [a, b]:
                return a - b
            case "negate", [a]:
                return -a
            case "not", [a]:
                return one - a
            case "*" | "and", [a, b]:
                return a.times(b, whole)
            case "or", [a, b]:
                return one - (one - a).times(one - b, one - whole)
            case "/", [a, b]:
                return sums.choose(b.is_known, a.scaled(1 / b.known), whole)
            case "if", [test, yes, no]:
                # An unknown condition counts only where its two outcomes differ.
                either = no + test.times(yes - no, whole - no)
                return sums.choose(test.is_known, sums.choose(test.known == 1, yes, no), either)
        return whole

    def _whole(self, node: Node) -> Sum:
        """A node as one part, which is known in the cells that nothing reaches."""
        if node.kind >= Kind.SERIES:
            return Sum(np.zeros(SHAPE), {node: np.ones(SHAPE)})
        values = self.evaluator.schedule(node)
        if not (reach := self._on_part(node, None)):
            return Sum(values)
        reached = np.logical_or.reduce(list(reach.values()))
        return Sum(np.where(reached, 0.0, values), {node: reached.astype(float)})

    # Parts that cannot be written as sums

    def _on_part(self, node: Node, averaged: Step | None) -> Reach:
        key = (node, averaged if node.kind >= Kind.SERIES else None)
        if key not in self._parts:
            self._parts[key] = self._reach(*key) if self._reads_any(node) else {}
        return self._parts[key]

    def _reach(self, node: Node, averaged: Step | None) -> Reach:
        match node:
            case graph.Input():
                step = max(node.step, averaged or node.step)
                found = self.has_origin(node.name, None, step)
                return {(node.name, step, Lookback()): _EVERYWHERE} if found else {}
            case graph.Apply() | graph.Lookup():
                return _joined(map(self.on_value, node.children))
            case graph.Statistic(measure, sample):
                each = min(sample.each, HOUR) if isinstance(sample, graph.Buckets) else HOUR
                # A rolling mean cuts across the hours, so their means do not settle it.
                is_plain = not sample.where and not isinstance(sample, graph.Rolling)
                is_plain &= not (isinstance(sample, graph.History) and sample.key)
                averaged = each if measure in _AVERAGES and is_plain else None
                beside = [self.on_value(child) for child in (node.rank, node.fallback) if child]
                return _joined([self._across_cells(sample, averaged), *beside])
        return self._across_cells(node, None)

    def _across_cells(self, node: Node, averaged: Step | None) -> Reach:
        """A cell can move if any of the cells that it reads can."""
        key = (node, averaged)
        if key not in self._across:
            found: Reach = {}
            if any(self.on_value(child, averaged) for child in node.children):
                for month in range(1, 13):
                    for source, hours in self._in_month(node, averaged, month):
                        if source not in found:
                            found[source] = ~_EVERYWHERE
                        found[source][month - 1] |= hours
            self._across[key] = {
                source: _EVERYWHERE if cells.all() else cells
                for source, cells in found.items()
                if cells.any()
            }
        return self._across[key]

    def _in_month(
        self, node: Node, averaged: Step | None, month: int
    ) -> Iterator[tuple[Source, Bools | bool]]:
        """The hours of a month that each input can move."""
        year = self.evaluator.year
        for child, extent in _reads(node, year, month, None):
            reach = self.on_value(child, averaged)
            if node.kind < Kind.SERIES <= child.kind:
                reach = self.on_days(reach, extent.days)
            for (name, step, back), cells in reach.items():
                source = (name, step, back.through(node) if step else back)
                if cells is _EVERYWHERE:
                    yield source, bool(extent.touched)
                    continue
                moved = cells[demand.mask_of(extent.touched)]
                if moved.all() or not moved.any():
                    yield source, bool(moved.any())
                    continue
                if isinstance(node, graph.History) and node.sampled.fixed:
                    # Each hour reads the hours of its block, and all of them read the same months.
                    blocks = np.array(node.groups.hours)
                    hit = (cells & demand.mask_of(extent.touched)).any(axis=0)
                    yield source, np.bincount(blocks, hit)[blocks] > 0
                    continue
                hours = [
                    any(
                        cells[demand.mask_of(read.touched)].any()
                        for other, read in _reads(node, year, month, hour)
                        if other == child
                    )
                    for hour in range(1, 25)
                ]
                yield source, np.array(hours)


@functools.lru_cache(maxsize=4096)
def _reads(node: Node, year: int, month: int, hour: int | None) -> list[extents.Read]:
    """What a node reads for one hour of a month, or for all of them."""
    days = [whole_month(year, month)]
    wanted = extents.on_days(days, frozenset([hour])) if hour else extents.on_days(days)
    return extents.reads(node, wanted if node.kind >= Kind.SERIES else Extent(wanted.cells), year)


def _joined(reaches: Iterable[Reach]) -> Reach:
    found: Reach = {}
    for reach in reaches:
        for key, cells in reach.items():
            known = found.setdefault(key, cells)
            if known is not cells and known is not _EVERYWHERE:
                found[key] = cells if cells is _EVERYWHERE else known | cells
    return found


def _within(reach: Reach, mask: Bools) -> Reach:
    if not reach or mask.all():
        return reach
    return {key: left for key, cells in reach.items() if (left := cells & mask).any()}
