"""Which windows, inputs and days some results read."""

from __future__ import annotations

import functools
from collections.abc import Container, Iterable, Iterator
from typing import TypeVar

import attrs
import numpy as np

from methodlang import timeline
from methodlang.engine.evaluator import Evaluator, remembered
from methodlang.periods import Dates
from methodlang.semantics import extents, graph
from methodlang.semantics.dates import EVERY_DAY
from methodlang.semantics.extents import Extent, Read
from methodlang.semantics.graph import Kind, Node
from methodlang.semantics.scopes import EVERY_CELL, ORDER, CellSet
from methodlang.timeline import Bools, Grid, Ints

N = TypeVar("N", bound=Node)


@attrs.frozen(eq=False)
class Demand:
    """Each node that the results read, with all of it that they read."""

    extents: dict[Node, Extent]

    def of_kind(self, kind: type[N]) -> dict[N, Extent]:
        return {node: extent for node, extent in self.extents.items() if isinstance(node, kind)}

    @property
    def inputs(self) -> dict[graph.Input, Extent]:
        return self.of_kind(graph.Input)

    @property
    def windows(self) -> dict[graph.History, Extent]:
        return self.of_kind(graph.History)


def on_days(nodes: Iterable[Node], *days: Dates) -> list[Read]:
    """Results that are wanted for every hour of some days."""
    extent = extents.on_days(days)
    return [(node, extent if node.kind >= Kind.SERIES else Extent(extent.cells)) for node in nodes]


def of(
    evaluator: Evaluator,
    results: Iterable[Read],
    *,
    any_data: bool = False,
    windows: bool = True,
    beyond: Container[Read] = (),
) -> Demand:
    """A case is read only in the cells where it applies.

    With `any_data`, the dataset is not consulted, so a condition on data may go either way.
    Without `windows`, only the series that the results take interval by interval are followed.
    `beyond` holds what has been followed already, which is then left out.
    """
    follow = _followed if beyond else _followed_once
    return Demand(dict(follow(evaluator, tuple(results), any_data, windows, beyond or ())))


def _followed(
    evaluator: Evaluator,
    results: tuple[Read, ...],
    any_data: bool,
    windows: bool,
    beyond: Container[Read],
) -> Iterable[Read]:
    may_be = _may_be(evaluator, any_data=any_data)
    found: dict[Node, Extent] = {}
    waiting: dict[int, set[Node]] = {}

    def add(reads: Iterable[Read]) -> list[Node]:
        kept = [r for r in reads if r[0].reads_data and (windows or r[0].kind >= Kind.SERIES)]
        for node, extent in kept:
            found[node] = found[node] | extent if node in found else extent
            waiting.setdefault(node.depth, set()).add(node)
        return [node for node, _ in kept]

    # A node is deeper than its children, so all that is wanted of it is known by its turn.
    roots, children = add(results), {}
    while waiting:
        for node in waiting.pop(max(waiting)):
            if (node, found[node]) not in beyond:
                children[node] = add(extents.reads(node, found[node], evaluator.year, may_be))
    # Messages then come in the order in which the rules are written.
    in_order: dict[Node, Extent] = {}
    stack = roots[::-1]
    while stack:
        if (node := stack.pop()) in children and node not in in_order:
            in_order[node] = found[node]
            stack += reversed(children[node])
    return in_order.items()


_followed_once = remembered(_followed)


def by_path(evaluator: Evaluator, results: Iterable[Read]) -> Iterator[tuple[graph.Input, Extent]]:
    """The inputs that some series take interval by interval, once for each way that they do.

    Joined into one extent, the days of a window and the hours of a lag would claim more than both.
    """
    may_be, waiting, seen = _may_be(evaluator, any_data=False), list(results)[::-1], set()
    while waiting:
        node, extent = read = waiting.pop()
        if node.reads_data and node.kind >= Kind.SERIES and read not in seen:
            seen.add(read)
            if isinstance(node, graph.Input):
                yield node, extent
            waiting += reversed(extents.reads(node, extent, evaluator.year, may_be))


def _may_be(evaluator: Evaluator, *, any_data: bool) -> extents.MayBe:
    @functools.cache
    def may_be(test: Node, answer: bool) -> CellSet:
        if test.kind < Kind.SERIES and not (any_data and test.reads_data):
            return cells_where(evaluator.schedule(test) != (not answer))
        match test:
            case graph.OnDays(days):
                months = (days if answer else EVERY_DAY - days).months
                return frozenset(cell for cell in ORDER if cell[0] in months)
            case graph.Apply("not", (operand,)):
                return may_be(operand, not answer)
            case graph.Apply("and" | "or", (left, right)):
                one, other = may_be(left, answer), may_be(right, answer)
                return one & other if (test.operation == "and") == answer else one | other
        return EVERY_CELL

    return may_be


def intervals(grid: Grid, extent: Extent) -> Ints:
    """The intervals of a grid that an extent holds, without those that are only `before` them."""
    spans = [grid.touching(dates) for dates in extent.days] or [range(0)]
    indexes = np.concatenate([np.arange(span.start, span.stop) for span in spans])
    if not grid.step.fixed:
        return indexes
    inside: Ints = indexes[mask_of(extent.cells)[timeline.cells(grid.starts(indexes), grid.zone)]]
    return inside


def is_held(evaluator: Evaluator, node: graph.Input, days: Iterable[Dates]) -> bool:
    """Whether the dataset has any value of an input on these days. `or else` does not count."""
    span, reading = evaluator.reading(node)
    for wanted in map(evaluator.grid(node.step).touching, days):
        first, stop = (max(edge - span.start, 0) for edge in (wanted.start, wanted.stop))
        if not np.isnan(reading.values[first:stop]).all():
            return True
    return False


def cells_where(mask: Bools) -> CellSet:
    return _cells_where(mask.tobytes())


@functools.lru_cache(maxsize=256)
def _cells_where(flags: bytes) -> CellSet:
    return frozenset(cell for cell, flag in zip(ORDER, flags, strict=True) if flag)


@functools.lru_cache(maxsize=1024)
def mask_of(cells: CellSet) -> Bools:
    """As 12 months by 24 hours."""
    return np.array([cell in cells for cell in ORDER]).reshape(12, 24)
