"""A total or count of a series whose values are repeated over finer intervals."""

from __future__ import annotations

import functools

from methodlang.diagnostics import Diagnostic, Span, error, warning
from methodlang.periods import Step, show_months
from methodlang.semantics import graph
from methodlang.semantics.graph import Kind, Node

SUMS = ("total", "count")


def refuse_if_accidental(sample: graph.Sample, at: Span) -> None:
    """A rule for some hours of one month must not change the totals of all the others."""
    if _is_repeated(sample):
        below = (node for child in sample.children for node in _operands(child))
        hourly = [node for node in below if node.step.fixed]
        months = {month for node in hourly for month in _months_by_hour(node)}
        if 0 < len(months) < 12:
            raise error(
                f"A rule for some hours of {show_months(months)} makes this series hourly all "
                "year, so each of its values would be counted once for every hour.",
                at,
                hint="Make the rule the same in every hour, or bring the series back to its own "
                "step first, as in `mean of ... each day`.",
            )


def caution(node: Node | None, at: Span) -> Diagnostic | None:
    if isinstance(node, graph.Statistic) and node.measure in SUMS and _is_repeated(node.sample):
        return warning(
            f"This series has a value every {_own_step(node.sample.operand)}, but its "
            f"{node.measure} takes that value again every {node.sample.sampled}.",
            at,
            hint="If each should count once, first take a `mean` at its own step, with `each`.",
        )
    return None


def _is_repeated(sample: graph.Sample) -> bool:
    return sample.operand.kind == Kind.SERIES and _own_step(sample.operand) != sample.sampled


def _own_step(series: Node) -> Step:
    """The step of the data in it, without the schedules and dates."""
    found = [node for node in _operands(series) if node.kind == Kind.SERIES]
    data = [node for node in found if not isinstance(node, graph.OnDays)]
    return functools.reduce(Step.meet, (node.step for node in data or found))


def _operands(root: Node) -> list[Node]:
    """The series and schedules that a value combines, interval by interval."""
    found: list[Node] = []
    waiting, seen = [root], {root}
    while waiting:
        node = waiting.pop()
        # A statistic has a step of its own. Whatever else has children combines them.
        if node.children and not isinstance(node, graph.Statistic | graph.Scale):
            waiting += [child for child in node.children if child not in seen]
            seen.update(node.children)
        elif node.kind > Kind.QUANTITY:
            found.append(node)
    return found


def _months_by_hour(node: Node) -> list[int]:
    """The months in which a value may differ from hour to hour."""
    values = node.values if isinstance(node, graph.Cells) else range(288)
    return [month for month in range(1, 13) if len(set(values[month * 24 - 24 : month * 24])) > 1]
