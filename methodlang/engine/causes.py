"""Traces a result that has no value back to the rule that failed to give one."""

from __future__ import annotations

import numpy as np

from methodlang import timeline, units
from methodlang.diagnostics import Diagnostic, counted
from methodlang.engine import sufficiency
from methodlang.engine.evaluator import Evaluator
from methodlang.periods import HOUR, MONTHS, Step
from methodlang.semantics import graph
from methodlang.semantics.graph import Kind, Node
from methodlang.semantics.program import Program

Cell = tuple[int, int]

_CAUSES = {
    "/": (
        "This divides by zero",
        "Leave those out with `where`, or give them a case of their own.",
    ),
    "sqrt": ("This takes the square root of a negative value", "Use `max` or `abs` inside it."),
    "round": ("This rounds to a size that is not above zero", "Check the size."),
}


class Blame:
    def __init__(self, evaluator: Evaluator, program: Program) -> None:
        self.evaluator, self.program = evaluator, program

    def cell(self, node: Node, cell: Cell) -> Diagnostic:
        """Why a schedule has no value at a month and hour, both counted from 0."""
        where = f"in {MONTHS[cell[0]]} HE{cell[1] + 1:02}" if node.kind > Kind.QUANTITY else ""
        if isinstance(node, graph.Statistic):
            return self._statistic(node, cell, where)
        if isinstance(node, graph.Scale):
            ends = self.evaluator.schedule(node.among) == 1 if node.among else True
            failed = ends & ~np.isfinite(self.evaluator.schedule(node.operand))
            for month, hour in np.argwhere(failed):
                return self.cell(node.operand, (month, hour))
        values = [float(self.evaluator.schedule(child)[cell]) for child in node.children]
        child = _culprit(node, values)
        return self.cell(child, cell) if child else self._own(node, where)

    def interval(self, node: Node, instant: int) -> Diagnostic:
        """Why a series has no value at an instant."""
        if node.kind < Kind.SERIES:
            month, hour = timeline.cells([instant], self.evaluator.zone)
            return self.cell(node, (month[0], hour[0]))
        where = f"at {timeline.local_time(instant, self.evaluator.zone):%Y-%m-%d %H:%M}"
        if isinstance(node, graph.Change):
            grid = self.evaluator.grid(node.step)
            fine = np.isfinite(self._at(node.operand, instant))
            return self.interval(
                node.operand, int(grid.starts(grid.index(instant) - 1)) if fine else instant
            )
        if isinstance(node, graph.Statistic):
            coarse, sample = self.evaluator.grid(node.step), node.sample
            index = int(coarse.index(instant))
            inside = self.evaluator.grid(sample.sampled).covering(coarse, range(index, index + 1))
            return self._undefined(sample, np.array(inside)) or self._too_few(
                node, where, None, None
            )
        child = _culprit(node, [self._at(child, instant) for child in node.children])
        return self.interval(child, instant) if child else self._own(node, where)

    def _at(self, node: Node, instant: int) -> float:
        step: Step = node.step if node.kind == Kind.SERIES else HOUR
        index = int(self.evaluator.grid(step).index(instant))
        return float(self.evaluator.series(node, step, range(index, index + 1))[0])

    def _statistic(self, node: graph.Statistic, cell: Cell, where: str) -> Diagnostic:
        evaluator, sample = self.evaluator, node.sample
        pool, layout = evaluator.pool(sample), evaluator.layout(sample)
        row = pool.rows[cell]
        members = layout.members[row][layout.held[row]]
        if isinstance(sample, graph.CellGroups):
            for child in sample.children:
                for member in members[~np.isfinite(evaluator.schedule(child).ravel()[members])]:
                    return self.cell(child, divmod(member, 24))
        elif not len(members):
            hint = "Windows end at the study date. Check it, and the target year."
            return self._problem(node, f"The window holds no interval {where}.", hint)
        elif not pool.present[row]:
            assert isinstance(sample, graph.History)
            days = sample.window.dates(evaluator.year, cell[0] + 1)
            lacking = [
                sufficiency.describe(gap, evaluator)
                for gap in sufficiency.behind(evaluator, sample.children, days, 0)
            ]
            return self._problem(node, f"There is no data at all {where}.", "Supply it.", *lacking)
        elif found := self._undefined(sample, layout.members[row][np.isinf(pool.values[row])]):
            return found
        beside = node.rank if pool.counts[row] else node.fallback
        if beside and not np.isfinite(evaluator.schedule(beside)[cell]):
            return self.cell(beside, cell)
        rank = float(evaluator.schedule(node.rank)[cell]) if node.rank else None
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
            message = f"The exclusive method has no {units.RANK.show(rank or 0)} percentile."
            return self._problem(node, message, "Use `lowest of` or `highest of`.")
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


def _culprit(node: Node, values: list[float]) -> Node | None:
    """The argument that leaves a node without a value, if one does."""
    if isinstance(node, graph.Apply) and node.operation == "if" and np.isfinite(values[0]):
        return node.arguments[1 if values[0] else 2]
    bad = [(np.isnan(value), index) for index, value in enumerate(values) if not np.isfinite(value)]
    return node.children[min(bad)[1]] if bad else None
