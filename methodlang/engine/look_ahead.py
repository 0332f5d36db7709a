"""Finds results that read data from after the moment at which they are decided.

A month's figures are decided on its study date, or at the latest as the month begins. An hour of
an operating day is decided, at the latest, as that hour begins.
"""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator, Sequence

import numpy as np

from methodlang import timeline
from methodlang.diagnostics import Diagnostic, warning
from methodlang.engine import demand
from methodlang.engine.evaluator import Evaluator
from methodlang.engine.results import Part
from methodlang.periods import HOUR, MONTH, by_month, show_months, whole_day
from methodlang.semantics import extents, graph
from methodlang.semantics.extents import Extent
from methodlang.semantics.graph import Kind, Node
from methodlang.semantics.program import Program
from methodlang.semantics.windows import study_date
from methodlang.syntax.nodes import Recurring, Stage


def past_study(
    evaluator: Evaluator, service: str, part: Part, nodes: Sequence[Node]
) -> Iterator[Diagnostic]:
    """Each window ends at its own month's study date, but a figure can use another month's."""
    windows = demand.of(evaluator, demand.on_days(nodes, part.dates)).windows
    studies = {sample.window.study for sample in windows}
    if not any(isinstance(study, Recurring) and not study.month for study in studies):
        return
    months = []
    for dates in by_month([part.dates]):
        studied = _studied(part.program, dates.start)
        windows = demand.of(evaluator, demand.on_days(nodes, dates)).windows
        if any(
            days.stop > studied
            for sample, extent in windows.items()
            if sample.window.looks_back
            for _, read in extents.reads(sample, extent, evaluator.year)
            for days in read.days
        ):
            months.append(dates.start.month)
    if months:
        yield warning(
            f"{service} rests on data from after its study date in {show_months(months)}, because "
            "it uses the figures of months that are studied later.",
            hint="Study the whole year on one date, or leave out the `scale` or the grouping "
            "that joins the months.",
        )


def unknown_inputs(evaluator: Evaluator, part: Part, nodes: Sequence[Node]) -> list[str]:
    """The inputs of which these results read values that were not known when they were decided."""
    measured = _measured(part.program)
    found: dict[str, None] = {}
    for dates in by_month([part.dates]):
        first = dates.start.replace(day=1)
        decided = timeline.midnight(min(first, _studied(part.program, first)), evaluator.zone)
        read = demand.of(evaluator, demand.on_days(nodes, dates))
        # The windows are taken alone, to set the series of the operating day apart.
        for node, extent in demand.of(evaluator, read.windows.items()).inputs.items():
            is_projection = node.step == MONTH and not (
                node.lead or _is_record(evaluator, node, part)
            )
            if not is_projection and _known_at(evaluator, node, extent) > decided:
                found[node.name] = None
        for node, extent, start in _hour_by_hour(evaluator, nodes, dates.start):
            # Other inputs of an operating day are decisions, such as what an operator asks for.
            is_record = node.lead or node.name in measured or _is_record(evaluator, node, part)
            if is_record and _known_at(evaluator, node, extent) > start:
                found[node.name] = None
    return list(found)


def _studied(program: Program, day: dt.date) -> dt.date:
    """The last study date that applies to a day's figures at the program's stage."""
    names = ("study on", "revisions on") if program.stage > Stage.POSTED else ("study on",)
    rules = filter(None, map(program.rulebook.date, names))
    return max((study_date(rule, day.year, day.month) for rule in rules), default=dt.date.max)


def _hour_by_hour(
    evaluator: Evaluator, nodes: Sequence[Node], day: dt.date
) -> Iterator[tuple[graph.Input, Extent, int]]:
    """What each hour of an operating day reads of each input, with the start of that hour."""
    series = [node for node in nodes if node.kind == Kind.SERIES]
    grid = evaluator.grid(HOUR)
    for start in grid.starts(grid.within(whole_day(day))).tolist() if series else ():
        hour = timeline.local_time(start, evaluator.zone).hour + 1
        wanted = extents.on_days([whole_day(day)], frozenset([hour]))
        read = demand.of(evaluator, [(node, wanted) for node in series], windows=False)
        yield from ((node, extent, start) for node, extent in read.inputs.items())


def _known_at(evaluator: Evaluator, node: graph.Input, extent: Extent) -> int:
    """When the last value that is read became known: at its issue, or else at its end."""
    grid = evaluator.grid(node.step)
    last = demand.intervals(grid, Extent(extent.cells, extent.days[-1:]))[-1:]
    if node.lead:
        return int(timeline.deadlines(grid.starts(last), node.lead, grid.zone).max(initial=0))
    return int(np.max(grid.starts(last + 1), initial=0))


def _is_record(evaluator: Evaluator, node: graph.Input, part: Part) -> bool:
    """Whether an input tells what happened. A monthly one is otherwise taken for a projection."""
    risks = (s.coverage.risk.node for s in part.program.services.values() if s.coverage)
    if any(node.name in _names(risk) for risk in risks):
        return True
    return node.step == MONTH and evaluator.reading(node)[1].averaged


def _measured(program: Program) -> set[str]:
    """The inputs, other than monthly ones, whose history some service samples."""
    return {
        name
        for service in program.services.values()
        for node in graph.below(service.value.node)
        if isinstance(node, graph.History) and node.window.looks_back
        for child in node.children
        for name in _names(child, monthly=False)
    }


def _names(series: Node, *, monthly: bool = True) -> set[str]:
    inputs = (node for node in graph.series_below(series) if isinstance(node, graph.Input))
    return {node.name for node in inputs if monthly or node.step != MONTH}
