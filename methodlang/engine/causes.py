"""Traces a result that has no value back to the rule that failed to give one."""

from __future__ import annotations

import numpy as np

from methodlang import timeline, units
from methodlang.diagnostics import Diagnostic, counted
from methodlang.engine import demand, sufficiency
from methodlang.engine.evaluator import Evaluator
from methodlang.periods import HOUR, MONTHS, Step, whole_day
from methodlang.semantics import extents, graph
from methodlang.semantics.extents import Extent
from methodlang.semantics.graph import Kind, Node
from methodlang.semantics.program import Program

Cell = tuple[int, int]

_CAUSES = {
    "/": (
        "This divides by zero",
        "Leave those out with `where`, or give them a case of their own.",
    ),
    "sqrt": ("This takes the square root of a negative value", "Use `max` or `abs` inside it."),
    "^": (
        "This power has no answer",
        "A negative value has no fractional power, and zero has no negative one.",
    ),
    "round": ("This rounds to a size that is not above zero", "Check the size."),
}


class Causes:
    def __init__(self, evaluator: Evaluator, program: Program) -> None:
        self.evaluator, self.program = evaluator, program

    def cell(self, node: Node, cell: Cell) -> Diagnostic:
        """Why a schedule has no value at a month and hour, both counted from 0."""
        where = f"in {MONTHS[cell[0]]} HE{cell[1] + 1:02}" if node.kind > Kind.QUANTITY else ""
        if isinstance(node, graph.Statistic):
            return self._statistic(node, cell, where)
        if not isinstance(node, graph.Apply):
            return self._in_cells(node, cell) or self._own(node, where)
        values = [float(self.evaluator.schedule(child)[cell]) for child in node.children]
        child = _culprit(node, values)
        return self.cell(child, cell) if child else self._own(node, where)

    def interval(self, node: Node, instant: int) -> Diagnostic:
        """Why a series has no value at an instant."""
        if node.kind < Kind.SERIES:
            month, hour = timeline.cells([instant], self.evaluator.zone)
            return self.cell(node, (int(month[0]), int(hour[0])))
        where = f"at {timeline.local_time(instant, self.evaluator.zone):%Y-%m-%d %H:%M}"
        if isinstance(node, graph.Earlier):
            grid = self.evaluator.grid(node.step)
            return self.interval(node.operand, int(grid.starts(grid.index(instant) - node.count)))
        if isinstance(node, graph.Statistic) and isinstance(node.sample, graph.Sliding):
            return self._sliding(node, node.sample, instant, where)
        if isinstance(node, graph.Statistic):
            index, sample = int(self.evaluator.grid(node.step).index(instant)), node.sample
            coarse, fine = self.evaluator.grid(node.step), self.evaluator.grid(sample.sampled)
            inside = np.array(fine.covering(coarse, range(index, index + 1)))
            return self._undefined(sample, inside) or self._too_few(node, where, None, None)
        if not isinstance(node, graph.Apply):
            return self._in_intervals(node, instant) or self._own(node, where)
        child = _culprit(node, [self._at(child, instant) for child in node.children])
        return self.interval(child, instant) if child else self._own(node, where)

    def _in_cells(self, node: Node, cell: Cell) -> Diagnostic | None:
        """The cause in the first cell without a value, of those that this one reads."""
        wanted = Extent(frozenset([(cell[0] + 1, cell[1] + 1)]))
        for child, extent in extents.reads(node, wanted, self.evaluator.year):
            failed = demand.mask_of(extent.cells) & ~np.isfinite(self.evaluator.schedule(child))
            for month, hour in np.argwhere(failed).tolist():
                return self.cell(child, (month, hour))
        return None

    def _in_intervals(self, node: Node, instant: int) -> Diagnostic | None:
        """The cause in the nearest interval without a value, of those that this one reads."""
        moment = timeline.local_time(instant, self.evaluator.zone)
        wanted = extents.on_days([whole_day(moment.date())])
        for child, extent in extents.reads(node, wanted, self.evaluator.year):
            grid = self.evaluator.grid(child.step)
            first = grid.touching(extent.days[0], extent.before).start
            span = range(first, int(grid.index(instant)) + 1)
            failed = ~np.isfinite(self.evaluator.series(child, child.step, span))
            if failed.any():
                return self.interval(child, int(grid.starts(span)[failed][-1]))
        return None

    def _at(self, node: Node, instant: int) -> float:
        step: Step = node.step if node.kind == Kind.SERIES else HOUR
        index = int(self.evaluator.grid(step).index(instant))
        return float(self.evaluator.series(node, step, range(index, index + 1))[0])

    def _statistic(self, node: graph.Statistic, cell: Cell, where: str) -> Diagnostic:
        evaluator, sample = self.evaluator, node.sample
        assert not isinstance(sample, graph.Buckets | graph.Sliding)
        pool, layout = evaluator.pool(sample), evaluator.layout(sample)
        row = pool.rows[cell]
        members = layout.members[row][layout.held[row]]
        if isinstance(sample, graph.CellGroups):
            if found := self._in_cells(sample, cell):
                return found
        elif not len(members):
            hint = "Windows end at the study date. Check it, and the target year."
            if not sample.window.is_whole:
                hint = (
                    "Its `on`, its `except` or `leave out` may have taken every day. Widen it, or "
                    "give that month a case of its own."
                )
            return self._problem(node, f"The window holds no interval {where}.", hint)
        elif not pool.present[row]:
            days = sample.days(evaluator.year, cell[0] + 1)
            lacking = [
                sufficiency.describe(gap, evaluator)
                for gap in sufficiency.behind(evaluator, sample.children, days)
            ]
            return self._problem(node, f"There is no data at all {where}.", "Supply it.", *lacking)
        elif found := self._undefined(sample, layout.members[row][np.isinf(pool.values[row])]):
            return found
        beside = node.rank if pool.counts[row] else node.fallback
        if beside and not np.isfinite(evaluator.schedule(beside)[cell]):
            return self.cell(beside, cell)
        rank = float(evaluator.schedule(node.rank)[cell]) if node.rank else None
        return self._too_few(node, where, int(pool.counts[row]), rank)

    def _sliding(
        self, node: graph.Statistic, sample: graph.Sliding, instant: int, where: str
    ) -> Diagnostic:
        index = int(self.evaluator.grid(node.step).index(instant))
        pool = self.evaluator.sliding_pool(sample, node.step, range(index, index + 1))
        places = pool.layout.places(row := int(pool.rows[0]))
        members = pool.layout.members[places]
        if not len(members) and not node.fallback:
            hint = "Make it longer, or say what to use then, as in `or else 0 MW`."
            return self._problem(node, f"The window holds no interval {where}.", hint)
        if found := self._undefined(sample, members[np.isinf(pool.values[places])]):
            return found
        if np.isnan(self._at(node, instant)):
            lost = members[pool.needing[places] & ~pool.there[places]][-1:]
            for start in self.evaluator.grid(sample.sampled).starts(lost).tolist():
                for child in sample.children:
                    if np.isnan(self._at(child, start)):
                        return self.interval(child, start)
        beside = node.rank if pool.counts[row] else node.fallback
        if beside and not np.isfinite(self._at(beside, instant)):
            return self.interval(beside, instant)
        rank = self._at(node.rank, instant) if node.rank else None
        return self._too_few(node, where, int(pool.counts[row]), rank)

    def _undefined(self, sample: graph.Sample, members: timeline.Ints) -> Diagnostic | None:
        for instant in self.evaluator.grid(sample.sampled).starts(members):
            for child in reversed(sample.children):
                if np.isinf(self._at(child, instant)):
                    return self.interval(child, instant)
        return None

    def _too_few(
        self, node: graph.Statistic, where: str, count: int | None, rank: float | None
    ) -> Diagnostic:
        if rank is not None and not 0 <= rank <= 100:
            message = f"The rank is {units.RANK.show(rank)} {where}."
            return self._problem(node, message, "A rank must be from 0th to 100th.")
        if rank in (0, 100) and count:
            method = "A normal curve" if node.method == "normal" else "The exclusive method"
            message = f"{method} has no {units.RANK.show(rank or 0)} percentile."
            return self._problem(node, message, "Use `lowest of` or `highest of`.")
        if isinstance(sample := node.sample, graph.History) and sample.key and not count:
            message = f"Bin {sample.bin[0] + 1} of {sample.bin[1]} holds no values {where}."
            return self._problem(node, message, "Use fewer bins, or add `or else` and a value.")
        if count or (count is None and (node.fallback or not node.sample.where)):
            size = counted(count, "value") if count else "so few values"
            return self._problem(
                node,
                f"This {node.measure} cannot be taken of {size} {where}.",
                "Pool more of them.",
            )
        hint = "Say what to use then, as in `or else 0 MW`."
        return self._problem(node, f"`where` leaves no values {where}.", hint)

    def _own(self, node: Node, where: str) -> Diagnostic:
        if isinstance(node, graph.Input):
            return self._problem(node, f"{node.name} has no value {where}.", "Supply it.")
        operation = node.operation if isinstance(node, graph.Apply) else ""
        cause, hint = _CAUSES.get(operation, ("This is too large to hold", "Check its units."))
        return self._problem(node, f"{cause} {where}".strip() + ".", hint)

    def _problem(self, node: Node, message: str, hint: str, *details: str) -> Diagnostic:
        place = self.program.places.get(node)
        span, rule = (place.span, str(place.address)) if place else ("", "")
        return Diagnostic(message, span, hint=hint, rule=rule, details=details)


def _culprit(node: graph.Apply, values: list[float]) -> Node | None:
    """The argument that leaves a node without a value, if one does."""
    if node.operation == "if" and np.isfinite(values[0]):
        return node.arguments[1 if values[0] else 2]
    bad = [(np.isnan(value), index) for index, value in enumerate(values) if not np.isfinite(value)]
    return node.children[min(bad)[1]] if bad else None
