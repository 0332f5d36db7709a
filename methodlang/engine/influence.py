"""Which inputs of one origin can move each cell of a value, with all other data as it is.

The answer errs only toward "can": a cell that is not listed stays the same whatever those inputs
hold. A series is described by month and hour too, by the cell that each interval falls in.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from methodlang.engine import sums
from methodlang.engine.demand import months_of
from methodlang.engine.evaluator import Evaluator
from methodlang.engine.sums import SHAPE, Sum
from methodlang.periods import HOUR, Dates, Step
from methodlang.semantics import graph
from methodlang.semantics.graph import Kind, Node
from methodlang.timeline import Bools

# The cells that each input can move. Inside a series an input's origin depends on the day, so it
# is kept with the step that its values are averaged to. Once its days are known, that is None.
Reach = dict[tuple[str, Step | None], Bools]
# Whether an input has the origin on some days, when only its means over a step are used.
HasOrigin = Callable[[str, tuple[Dates, ...], Step], bool]

_EVERYWHERE = np.ones(SHAPE, np.bool_)
_AVERAGES = ("mean", "total")
# Data that reaches a change only by tipping a rounding this fine, as a share of the value, is not
# said to move it. Otherwise any change to a rounded service would rest on all of its data.
_FINE_ROUNDING = 0.01


class Influence:
    def __init__(self, evaluator: Evaluator, has_origin: HasOrigin) -> None:
        self.evaluator, self.has_origin = evaluator, has_origin
        self._sums: dict[Node, Sum] = {}
        self._parts: dict[tuple[Node, Step | None], Reach] = {}

    def on_value(self, node: Node, averaged: Step | None = None) -> Reach:
        """`averaged` is a step, if all that counts of a series is its mean over each such step."""
        return self._on_sum(self._sum(node), averaged)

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
        """Where rounding both values leaves their difference as it was, or very nearly."""
        step = self._sum(size)
        with np.errstate(all="ignore"):
            shift = self._sum(new) - self._sum(old)
            count = shift.known / step.known
            clear = shift.is_known & np.isclose(count, np.rint(count))
        if max(old.kind, new.kind) < Kind.SERIES:
            clear |= step.known <= _FINE_ROUNDING * np.abs(self.evaluator.schedule(new))
        return np.asarray(step.is_known & clear)

    def on_days(self, reach: Reach, days: tuple[Dates, ...]) -> Reach:
        """What is left of a series' reach on days when only some of its inputs have the origin."""
        return _joined(
            {(name, None): cells}
            for (name, step), cells in reach.items()
            if step is None or self.has_origin(name, days, step)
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

    # Parts that are no sums

    def _on_part(self, node: Node, averaged: Step | None) -> Reach:
        key = (node, averaged if node.kind >= Kind.SERIES else None)
        if key not in self._parts:
            self._parts[key] = self._reach(*key)
        return self._parts[key]

    def _reach(self, node: Node, averaged: Step | None) -> Reach:
        match node:
            case graph.Input():
                return {(node.name, max(node.step, averaged or node.step)): _EVERYWHERE}
            case graph.Change():
                return _spread(self.on_value(node.operand))
            case graph.Scale():
                ends = self.evaluator.schedule(node.among) == 1 if node.among else _EVERYWHERE
                from_ends = _spread(_within(self.on_value(node.operand), ends))
                return _joined([from_ends, *map(self.on_value, node.children)])
            case graph.Statistic():
                beside = [self.on_value(each) for each in (node.rank, node.fallback) if each]
                return _joined([self._on_sample(node.sample, node.measure), *beside])
        return _joined(map(self.on_value, node.children))

    def _on_sample(self, sample: graph.Sample, measure: str) -> Reach:
        each = sample.each if isinstance(sample, graph.Buckets) else HOUR
        averaged = min(each, HOUR) if measure in _AVERAGES and not sample.where else None
        reach = _joined(self.on_value(child, averaged) for child in sample.children)
        if isinstance(sample, graph.CellGroups):
            groups = sample.groups
            return {
                key: _pooled(cells, groups.months, groups.hours) for key, cells in reach.items()
            }
        if not isinstance(sample, graph.History):
            return reach if each.fixed else _spread(reach)
        found: Reach = {}
        for month in range(1, 13):
            pooled = sample.groups.pooled_with(month)
            days = sample.window.dates(self.evaluator.year, month, pooled)
            rows = [each - 1 for each in months_of(days)]
            for key, cells in self.on_days(reach, days).items():
                found.setdefault(key, ~_EVERYWHERE)[month - 1] = cells[rows].any(axis=0)
        hours = sample.groups.hours
        return {
            key: _pooled(cells, range(12), hours) for key, cells in found.items() if cells.any()
        }


def _joined(reaches: Iterable[Reach]) -> Reach:
    found: Reach = {}
    for reach in reaches:
        for key, cells in reach.items():
            found[key] = found[key] | cells if key in found else cells
    return found


def _within(reach: Reach, mask: Bools) -> Reach:
    return {key: left for key, cells in reach.items() if (left := cells & mask).any()}


def _spread(reach: Reach) -> Reach:
    """For a value that draws on cells other than its own."""
    return dict.fromkeys(reach, _EVERYWHERE)


def _pooled(cells: Bools, months: Sequence[int], hours: Sequence[int]) -> Bools:
    """Each block of months and hours, if any of its cells."""
    same_months, same_hours = (np.equal.outer(blocks, blocks) for blocks in (months, hours))
    return np.asarray(same_months @ cells @ same_hours)
