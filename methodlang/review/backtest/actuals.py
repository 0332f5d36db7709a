"""What a back-test rests on beyond a run: the actuals of the target year."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import attrs

from methodlang.diagnostics import Diagnostic, listing, warning
from methodlang.engine import cautions, demand, look_ahead, sufficiency
from methodlang.engine.origins import joined
from methodlang.engine.results import Part, Run
from methodlang.engine.scope import Scope
from methodlang.periods import FIRST_YEAR, merged, show_dates, whole_year
from methodlang.review.backtest.lines import coverages, helpers_of, watched
from methodlang.review.backtest.trial import Judge, Trial

_YEARS_SEARCHED = 5


def with_helpers(scope: Scope, *others: Scope) -> Scope:
    """The scope with the helpers of its services added, since they must be sound too.

    That includes any of its services that `others` count as helpers.
    """
    parts = [part for each in (scope, *others) for part in each.parts]
    present = {name for part in scope.parts for name in part.program.services}
    helpers = [x for service in scope.services for x in helpers_of(parts, service) if x in present]
    return attrs.evolve(scope, services=tuple(dict.fromkeys([*scope.services, *helpers])))


def joined_runs(runs: Sequence[Run]) -> Run:
    """The last run, with the origins, gaps and warnings of them all."""
    names = dict.fromkeys(name for run in runs for name in run.origins)
    return attrs.evolve(
        runs[-1],
        outputs={name: output for run in runs for name, output in run.outputs.items()},
        origins={name: joined(run.origins.get(name, {}) for run in runs) for name in names},
        gaps=tuple(sufficiency.combined(gap for run in runs for gap in run.gaps)),
        warnings=tuple(dict.fromkeys(each for run in runs for each in run.warnings)),
    )


def with_actuals(run: Run, trials: Sequence[Trial]) -> Run:
    """The run of these services, with the origins and warnings of what they are held against."""
    origins = {trial.service: trial.coverage_inputs for trial in trials}
    warnings = list(run.warnings)
    for service in (trial.service for trial in trials if trial.known.any()):
        warnings += [*_about_risk(run, service), *_hindsight(run, service)]
    return attrs.evolve(run, origins=origins, warnings=tuple(dict.fromkeys(warnings)))


def lacking(judge: Judge, parts: Sequence[Part], service: str) -> str:
    """Which actuals of the target year the data lacks, as the end of a sentence."""
    evaluator = judge.evaluator
    found = sufficiency.combined(
        gap
        for part, coverage in coverages(parts, service)
        for gap in sufficiency.behind(evaluator, watched(coverage), [part.dates])
    )
    if not found:
        return "its risk has no value there"
    days = show_dates(merged(dates for gap in found for dates in gap.dates))
    return f"the data lacks {listing(gap.name for gap in found)} for {days}"


def advice(judge: Judge, parts: Sequence[Part], services: Sequence[str]) -> str:
    """Suggests the latest year that has actuals, if a recent one does."""
    year = judge.evaluator.year
    risks = [coverage for service in services for _, coverage in coverages(parts, service)]
    for earlier in range(year - 1, max(year - 1 - _YEARS_SEARCHED, FIRST_YEAR), -1):
        if any(judge.has_actuals(coverage, whole_year(earlier)) for coverage in risks):
            return f"Add --year {earlier} to test these rules on a year that the data has."
    return "Add --year with a year that the data has."


def _about_risk(run: Run, service: str) -> Iterator[Diagnostic]:
    evaluator = run.evaluator
    for part, coverage in coverages(run.parts, service):
        read = demand.of(evaluator, demand.on_days(watched(coverage), part.dates))
        yield from cautions.about(evaluator, read, part.program)
        for gap in sufficiency.in_windows(evaluator, read.windows):
            lack = sufficiency.describe(gap, evaluator)
            yield warning(f"The risk of {service} rests on too little history. {lack}.")


def _hindsight(run: Run, service: str) -> Iterator[Diagnostic]:
    """What is held against a risk includes the services that help to cover it."""
    unknown: list[str] = []
    for part, coverage in coverages(run.parts, service):
        held = [part.program.services[name].value.node for name in (service, *coverage.helpers)]
        unknown += look_ahead.unknown_inputs(run.evaluator, part, held)
    if names := listing(dict.fromkeys(unknown)):
        yield warning(
            f"{service} is sized on days that it is tested on, or on others that were still to "
            f"come, which flatters its coverage. It uses values of {names} that were not known.",
            hint="Use windows that end before the month that they size, and forecasts that were "
            "issued before the decision.",
        )
