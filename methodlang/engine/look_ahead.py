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
from methodlang.engine.demand import Demand
from methodlang.engine.evaluator import Evaluator
from methodlang.engine.results import Part
from methodlang.engine.scope import Scope
from methodlang.periods import HOUR, MONTH, Dates, by_month, show_months, whole_day
from methodlang.semantics import extents, graph
from methodlang.semantics.extents import Extent
from methodlang.semantics.graph import Node
from methodlang.semantics.program import Program
from methodlang.semantics.windows import study_date
from methodlang.syntax.nodes import Recurring, Stage


def past_study(evaluator: Evaluator, scope: Scope, read: Demand) -> Iterator[Diagnostic]:
    """Each window ends at its own month's study date, but a figure can use another month's."""
    studies = {sample.window.study for sample in read.windows}
    if not any(isinstance(study, Recurring) and not study.month for study in studies):
        return
    for service in scope.services:
        months = [
            dates.start.month
            for part, roots in scope.roots(service)
            for dates in by_month([part.dates])
            if _last_history(evaluator, roots, dates) > _studied(part.program, dates.start)
        ]
        if months:
            yield warning(
                f"{service} rests on data from after its study date in {show_months(months)}, "
                "because it uses the figures of months that are studied later.",
                hint="Study the whole year on one date, or leave out the `scale` or the grouping "
                "that joins the months.",
            )


def _last_history(evaluator: Evaluator, nodes: Sequence[Node], dates: Dates) -> dt.date:
    """The day after the last one that these results read through a window that looks back."""
    windows = demand.of(evaluator, demand.on_days(nodes, dates)).windows
    stops = (
        days.stop
        for sample, extent in windows.items()
        for month in extent.months
        for days in sample.days(evaluator.year, month)
        if sample.window.looks_back
    )
    return max(stops, default=dt.date.min)


def unknown_inputs(evaluator: Evaluator, part: Part, nodes: Sequence[Node]) -> list[str]:
    """The inputs of which these results read values that were not known when they were decided."""
    found = list(_in_windows(evaluator, part, nodes, part.dates))
    # What is known when the first month is decided is known for the later ones too.
    months = by_month([part.dates]) if found else ()
    found = [name for dates in months for name in _in_windows(evaluator, part, nodes, dates)]
    return list(dict.fromkeys([*found, *_on_operating_days(evaluator, part, nodes)]))


def _in_windows(
    evaluator: Evaluator, part: Part, nodes: Sequence[Node], dates: Dates
) -> Iterator[str]:
    first = dates.start.replace(day=1)
    decided = timeline.midnight(min(first, _studied(part.program, first)), evaluator.zone)
    windows = demand.of(evaluator, demand.on_days(nodes, dates)).windows
    at_risk = _at_risk(part.program)
    for node, extent in demand.of(evaluator, windows.items()).inputs.items():
        is_projection = node.step == MONTH and not _is_timed(evaluator, node, at_risk)
        if not is_projection and _known_at(evaluator, node, extent) > decided:
            yield node.name


def _on_operating_days(evaluator: Evaluator, part: Part, nodes: Sequence[Node]) -> Iterator[str]:
    everything = demand.of(evaluator, demand.on_days(nodes, part.dates), windows=False)
    read = everything.inputs
    records = _at_risk(part.program) | _sampled(part.program) if read else set()
    # Any other input may be a decision for its own hour, but not one for the hours after it.
    grace = {
        node: 0 if _is_timed(evaluator, node, records) else HOUR.seconds
        for node in read
        if node.step.fixed or _is_timed(evaluator, node, records)
    }
    if not grace:
        return
    grid = evaluator.grid(HOUR)
    # Rules are the same on every day of a month, so its first day stands for them all.
    days = [dates.start for dates in by_month([part.dates])]
    if any(isinstance(node, graph.Earlier | graph.Moving) for node in everything.extents):
        # On the first day these read only the month before, and on the last the unfinished one.
        days += [dates.last for dates in by_month([part.dates])]
    for day in map(whole_day, days):
        for start in grid.starts(grid.within(day)).tolist():
            hour = timeline.local_time(start, evaluator.zone).hour + 1
            wanted = [(node, extents.on_days([day], frozenset([hour]))) for node in nodes]
            for node, extent in demand.by_path(evaluator, wanted):
                if node in grace and _known_at(evaluator, node, extent) > start + grace[node]:
                    yield node.name


def _studied(program: Program, day: dt.date) -> dt.date:
    """The last study date that applies to a day's figures at the program's stage."""
    names = ("study on", "revisions on") if program.stage > Stage.POSTED else ("study on",)
    rules = filter(None, map(program.rulebook.date, names))
    return max((study_date(rule, day.year, day.month) for rule in rules), default=dt.date.max)


def _known_at(evaluator: Evaluator, node: graph.Input, extent: Extent) -> int:
    """When the last value that is read became known: at its issue, or else at its end."""
    grid = evaluator.grid(node.step)
    last_day = tuple(whole_day(dates.last) for dates in extent.days[-1:])
    last = demand.intervals(grid, Extent(extent.cells, last_day))[-1:]
    if extent.nearest:
        last = grid.index(grid.starts(last + 1) - 1 - extent.nearest)
    if node.lead:
        return int(timeline.deadlines(grid.starts(last), node.lead, grid.zone).max(initial=0))
    return int(np.max(grid.starts(last + 1), initial=0))


def _is_timed(evaluator: Evaluator, node: graph.Input, records: set[str]) -> bool:
    """Whether an input is plainly a forecast, or a record of what happened.

    Any other may be known beforehand, as projected capacity or an operator's request is.
    """
    if node.lead or node.name in records:
        return True
    return node.step == MONTH and evaluator.reading(node)[1].averaged


def _at_risk(program: Program) -> set[str]:
    """The inputs that some `covers` line is made from."""
    risks = (each.coverage.risk.node for each in program.services.values() if each.coverage)
    return {node.name for risk in risks for node in _inputs(risk)}


def _sampled(program: Program) -> set[str]:
    """The inputs, other than monthly ones, whose history some service samples."""
    return {
        node.name
        for service in program.services.values()
        for sample in graph.below(service.value.node)
        if isinstance(sample, graph.History | graph.Moving) and sample.window.looks_back
        for node in _inputs(sample)
        if node.step != MONTH
    }


def _inputs(node: Node) -> Iterator[graph.Input]:
    return (each for each in graph.series_below(node) if isinstance(each, graph.Input))
