"""Runs a methodology for a year, and stops rather than give a number it cannot stand behind."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator

import attrs
import numpy as np

from methodlang.data.dataset import Request
from methodlang.diagnostics import (
    Diagnostic,
    MethodlangError,
    error,
    listing,
    warning,
)
from methodlang.engine import cautions, demand, look_ahead, memory, requirements, sufficiency
from methodlang.engine.causes import Causes
from methodlang.engine.evaluator import Engine, Evaluator
from methodlang.engine.origins import Origins
from methodlang.engine.results import Output, Part, Period, Run
from methodlang.engine.scope import Scope
from methodlang.engine.sufficiency import Gap
from methodlang.periods import (
    HOUR,
    LAST_YEAR,
    Dates,
    by_day,
    by_month,
    merged,
    months_of,
    whole_year,
)
from methodlang.semantics import graph, left_out, liveness
from methodlang.semantics.graph import Kind, Node
from methodlang.semantics.methodology import Methodology
from methodlang.semantics.program import Program
from methodlang.syntax import nodes as n
from methodlang.syntax.nodes import Stage

# How far past the target year to look for data, before saying that it has ended.
_YEARS_AHEAD = 5


class DataEnds(MethodlangError):
    """There is too little data, and some input stops before the last day that is needed."""

    def __init__(self, evaluator: Evaluator, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.evaluator = evaluator


@memory.guarded()
def run(
    methodology: Methodology,
    engine: Engine,
    scope: Scope,
    *,
    allow_gaps: bool = False,
    enforce: bool = True,
    whole: bool = True,
) -> Run:
    """`enforce` is whether a broken `require` is an error. Otherwise it is a warning.

    `whole` is whether these are all the results that were asked for. Only then can it be said that
    an option or an amendment changes none of them.
    """
    evaluator = scope.planned(engine)
    thin = {service: thin_data(evaluator, scope, service) for service in scope.services}
    found = sufficiency.combined(gap for each in thin.values() for gap in each)
    absent = any(gap.name.lower() not in engine.dataset.names() for gap in found)
    if found and (absent or not allow_gaps):
        raise _too_thin(evaluator, thin, found, scope.stage, absent=absent)
    valueless = list(_valueless(evaluator, scope))
    if valueless and any(not gap.held for gap in _at_the_end(evaluator, found)):
        raise _too_thin(evaluator, thin, found, scope.stage, absent=absent)
    _raise_any(valueless)
    breaches = list(broken_requirements(evaluator, scope))
    _raise_any(breaches if enforce else ())
    read = demand.of(evaluator, scope.results())
    used = {sample.window.study for sample in read.windows}
    used |= {sample.window.study for sample in read.of_kind(graph.Moving)}
    studies, revisions = (_stated(scope, name, used) for name in ("study on", "revisions on"))
    warnings = [
        *methodology.warnings,
        *(_idle(methodology, scope) if whole else liveness.waiting(methodology, scope.year)),
        *_unrevised(methodology, scope),
        *cautions.about(evaluator, read, scope.parts[0].program),
        *look_ahead.past_study(evaluator, scope, read),
        *(warning(f"Gaps allowed in {sufficiency.describe(gap, evaluator)}.") for gap in found),
        *(attrs.evolve(breach, severity="warning") for breach in breaches),
    ]
    if whole and methodology.study and not studies:
        warnings.append(warning("--study changes nothing, since no window looks back from it."))
    outputs = {output.name: output for output in _outputs(evaluator.shared(Origins), scope)}
    origins = {service: outputs[service].inputs() for service in scope.services}
    return Run(
        methodology,
        evaluator,
        scope.stage,
        scope.parts,
        outputs,
        origins,
        tuple(found),
        tuple(dict.fromkeys(warnings)),
        studies,
        revisions if scope.stage > Stage.POSTED else (),
        merged(_left_out(read, scope.year)),
    )


def _left_out(read: demand.Demand, year: int) -> Iterator[Dates]:
    for sample, extent in read.windows.items():
        lost = left_out.lost(sample, year, extent.months)
        yield from left_out.stretches(sample.window.left_out, lost)
    for moving, extent in read.of_kind(graph.Moving).items():
        lost = left_out.lost_by_day(moving, extent.days)
        yield from left_out.stretches(moving.window.left_out, lost)


def _stated(scope: Scope, setting: str, used: Container[object]) -> tuple[n.StudyDate, ...]:
    dates = (part.program.rulebook.date(setting) for part in scope.parts)
    return tuple(dict.fromkeys(date for date in dates if date and date in used))


def _raise_any(problems: Iterable[Diagnostic]) -> None:
    if found := list(dict.fromkeys(problems)):
        raise MethodlangError(*found)


def thin_data(evaluator: Evaluator, scope: Scope, service: str) -> list[Gap]:
    return [
        gap
        for part, roots in scope.roots(service)
        for gap in sufficiency.of_results(evaluator, roots, part.dates)
    ]


def _too_thin(
    evaluator: Evaluator,
    thin: dict[str, list[Gap]],
    found: list[Gap],
    stage: Stage,
    *,
    absent: bool,
) -> MethodlangError:
    stopped = [service for service, each in thin.items() if each]
    fine = [service for service in thin if service not in stopped]
    options = " ".join(f"--service {service}" for service in fine)
    daily = ", and an operating day needs all" if stage == Stage.DAILY else ""
    hints = [
        f"You can still run {listing(fine)}: add {options}." if fine else "",
        "`methodlang import --fill` estimates or simulates what a dataset lacks."
        if absent
        else f"A window needs {sufficiency.ENOUGH:.0%} of its intervals, and each of its groups "
        f"half{daily}. --allow-gaps goes on with less, and records it.",
    ]
    ended = _at_the_end(evaluator, found)
    # Allowing gaps cannot help a window that holds nothing at all.
    is_too_late = stage != Stage.DAILY and any(not gap.held for gap in ended)
    if is_too_late and not absent:
        hints[1] = "The data ends too soon. Supply the rest, or choose an earlier --year."
    # A series may be absent because its file was left out, which the reading's warnings tell.
    told = (doubt for node in evaluator.inputs for doubt in evaluator.reading(node)[1].warnings)
    problems = (
        Diagnostic(
            f"There is too little data to run {listing(stopped)} for {evaluator.year}.",
            evaluator.dataset.label,
            details=tuple(sufficiency.describe(gap, evaluator) for gap in found),
            hint=" ".join(filter(None, hints)),
        ),
        *(dict.fromkeys(told) if absent else ()),
    )
    return DataEnds(evaluator, *problems) if is_too_late else MethodlangError(*problems)


def _at_the_end(evaluator: Evaluator, gaps: Iterable[Gap]) -> list[Gap]:
    """Those of inputs that the dataset has, but with no value from the gap on."""

    def ends(node: graph.Input, gap: Gap) -> bool:
        span, reading = evaluator.reading(node)
        grid = evaluator.grid(node.step)
        first = grid.touching(gap.dates[-1]).stop - 1
        if not np.isnan(reading.values[max(first - span.start, 0) :]).all():
            return False
        # Only what the run needs has been read, and the data may begin after that.
        last = grid.within(whole_year(min(evaluator.year + _YEARS_AHEAD, LAST_YEAR))).stop
        request = Request(node.name, node.unit, grid, range(span.stop, last), node.lead)
        later = evaluator.dataset.read([request]) if request.indexes else []
        return all(np.isnan(each.values).all() for each in later)

    return [
        gap
        for gap in gaps
        if gap.dates and gap.name.lower() in evaluator.dataset.names()
        if any(ends(node, gap) for node in evaluator.inputs if node.name == gap.name)
    ]


def _valueless(evaluator: Evaluator, scope: Scope) -> Iterator[Diagnostic]:
    """Why a service has no value somewhere. Only an hour that lacks its data may be blank."""
    for service in scope.services:
        problems = (
            problem
            for part, roots in scope.roots(service)
            for root in roots
            for problem in without_value(evaluator, part, root)
        )
        if first := next(problems, None):
            yield first


def without_value(evaluator: Evaluator, part: Part, root: Node) -> Iterator[Diagnostic]:
    causes = Causes(evaluator, part.program)
    if root.kind < Kind.SERIES:
        months = months_of([part.dates])
        cells = np.argwhere(~np.isfinite(evaluator.schedule(root))).tolist()
        yield from (
            causes.cell(root, (month, hour)) for month, hour in cells if month + 1 in months
        )
        return
    grid = evaluator.grid(HOUR)
    indexes = grid.within(part.dates)
    values = evaluator.series(root, HOUR, indexes)
    failed = np.isinf(values)
    # An hour may be blank only on a day for which some input is missing.
    for dates in by_day(grid.days_of(indexes.start + np.flatnonzero(np.isnan(values)))):
        if not sufficiency.behind(evaluator, [root], [dates]):
            day = grid.within(dates)
            hours = slice(day.start - indexes.start, day.stop - indexes.start)
            failed[hours] = ~np.isfinite(values[hours])
    yield from (causes.interval(root, instant) for instant in grid.starts(indexes)[failed])


def broken_requirements(evaluator: Evaluator, scope: Scope) -> Iterator[Diagnostic]:
    for service in scope.services:
        asked = [
            (requirement, part.dates)
            for part, _ in scope.roots(service)
            for requirement in part.program.services[service].requirements
        ]
        for requirement in dict.fromkeys(requirement for requirement, _ in asked):
            for dates in merged(days for other, days in asked if other == requirement):
                if found := requirements.breach(evaluator, requirement, dates):
                    yield found


def _idle(methodology: Methodology, scope: Scope) -> Iterator[Diagnostic]:
    """Options and amendments that have no part in these results."""
    yield from (unchecked := list(_unchecked(methodology, scope)))
    idle = liveness.idle(methodology, scope.year, scope.stage, scope.services)
    # One message about a later stage is enough.
    yield from (each for each in idle if not (unchecked and "--stage" in each.hint))


def _unchecked(methodology: Methodology, scope: Scope) -> Iterator[Diagnostic]:
    """Someone who adds requirements by an amendment expects them to be checked."""
    base = methodology.documents[0].source
    skipped = [
        rule.stage
        for part in scope.parts
        for address, rule in part.program.rulebook.rules.items()
        if isinstance(rule, n.Require)
        and rule.stage > scope.stage
        and address.service in scope.services
        and rule.span.source is not base
    ]
    if skipped:
        yield warning(
            f"The amendment's requirements are not checked at the {scope.stage} stage.",
            hint=f"Add --stage {max(skipped)} to check them.",
        )


def _unrevised(methodology: Methodology, scope: Scope) -> Iterator[Diagnostic]:
    stages = {
        step.rule.stage
        for part in scope.parts
        for service in part.program.services.values()
        for step in service.steps
        if service.name in scope.services
    }
    if scope.stage > Stage.POSTED and stages == {Stage.POSTED}:
        yield warning(
            f"No step of {methodology.name} is {scope.stage}, so its figures are as posted."
        )


def _outputs(origins: Origins, scope: Scope) -> Iterator[Output]:
    for service in scope.services:
        parts = [part for part, _ in scope.roots(service)]
        title = parts[-1].program.services[service].rule.title
        for name in dict.fromkeys(
            name for p in parts for name in p.program.services[service].outputs
        ):
            found = [(p, v) for p in parts if (v := p.program.services[service].outputs.get(name))]
            unit = found[0][1].unit
            if not all(value.unit.fits(unit) for _, value in found):
                raise error(
                    f"An event changes the unit of `{name}`.", hint="Give the new one its own name."
                )
            # An event splits a month only for the outputs that it changes.
            stretches: list[tuple[Part, Node]] = []
            for part, value in found:
                if (
                    stretches
                    and stretches[-1][1] == value.node
                    and stretches[-1][0].dates.stop == part.dates.start
                ):
                    earlier = stretches.pop()[0]
                    part = Part(Dates(earlier.dates.start, part.dates.stop), earlier.program)
                stretches.append((part, value.node))
            periods = [
                period(origins, part.program, node, dates)
                for part, node in stretches
                for dates in by_month([part.dates])
            ]
            yield Output(name, service, title, unit.shown(), tuple(periods))


def period(origins: Origins, program: Program, node: Node, dates: Dates) -> Period:
    """Any value of a program, on some days of one month."""
    evaluator, month = origins.evaluator, dates.start.month
    if program.stage == Stage.DAILY:
        values = evaluator.series(node, HOUR, evaluator.grid(HOUR).within(dates))
        return Period(dates, node, program, values, origins.by_real_hour(node, dates))
    values = evaluator.schedule(node)[month - 1]
    return Period(dates, node, program, values, origins.by_hour_ending(node, month))
