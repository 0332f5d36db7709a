"""Which windows, inputs and days some results rest on. This takes no data."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from methodlang.periods import Dates, first_of, merged
from methodlang.semantics import graph
from methodlang.semantics.graph import Kind, Node

ALL_MONTHS = frozenset(range(1, 13))


def months_of(days: Iterable[Dates]) -> frozenset[int]:
    found = set()
    for dates in days:
        count = (dates.last.year - dates.start.year) * 12 + dates.last.month - dates.start.month
        found |= {first_of(2000, dates.start.month + i).month for i in range(min(count + 1, 12))}
    return frozenset(found)


def _months_with(mask: Sequence[float], value: float) -> frozenset[int]:
    return frozenset(m for m in ALL_MONTHS if value in mask[m * 24 - 24 : m * 24])


class Demand:
    def __init__(self, year: int) -> None:
        self.year = year
        # The target months that each window is needed for.
        self.windows: dict[graph.History, set[int]] = {}
        self.inputs: dict[graph.Input, tuple[Dates, ...]] = {}
        self.statistics: dict[graph.Statistic, None] = {}
        self._seen: set[tuple[Node, object]] = set()

    def add(self, nodes: Iterable[Node], dates: Dates) -> Demand:
        """Add results for some days of the target year."""
        for node in nodes:
            self._days(node, (dates,))
        return self

    def _days(self, node: Node, days: Sequence[Dates]) -> None:
        if node.kind < Kind.SERIES:
            self._months(node, months_of(days))
        elif days and self._is_new(node, tuple(days)):
            if isinstance(node, graph.Input):
                self.inputs[node] = merged([*self.inputs.get(node, ()), *days])
            for child in node.children:
                self._days(child, days)

    def _months(self, node: Node, months: frozenset[int]) -> None:
        if node.kind == Kind.QUANTITY or not months or not self._is_new(node, months):
            return
        match node:
            case graph.History():
                self.windows.setdefault(node, set()).update(months)
                pooled = node.groups.pooled_with
                days = merged(d for m in months for d in node.window.dates(self.year, m, pooled(m)))
                for child in node.children:
                    self._days(child, days)
                return
            case graph.Statistic():
                self.statistics[node] = None
            case graph.Scale():
                ends = _months_with(node.among.values, 1) if node.among else ALL_MONTHS
                self._months(node.operand, ends)
            case graph.CellGroups():
                months = frozenset(m for month in months for m in node.groups.pooled_with(month))
            case graph.Apply("if", (graph.Cells(mask), yes, no)):
                # A rule for the summer alone needs no winter data.
                self._months(yes, months & _months_with(mask, 1))
                self._months(no, months & _months_with(mask, 0))
                return
        for child in node.children:
            self._months(child, months)

    def _is_new(self, node: Node, wanted: object) -> bool:
        new = (node, wanted) not in self._seen
        self._seen.add((node, wanted))
        return new
