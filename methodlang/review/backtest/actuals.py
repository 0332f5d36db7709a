"""What a back-test rests on beyond a run: the actuals of the target year."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import attrs

from methodlang.diagnostics import Diagnostic, listing, warning
from methodlang.engine import cautions, sufficiency
from methodlang.engine.demand import Demand
from methodlang.engine.results import Part, Run
from methodlang.engine.scope import Scope
from methodlang.periods import FIRST_YEAR, merged, show_dates, whole_month, whole_year
from methodlang.review.backtest.trial import Judge, Trial, coverages, watched

_YEARS_SEARCHED = 5


def with_helpers(scope: Scope) -> Scope:
    """With the services that count toward those asked for, since they must be sound too."""
    found = (c for service in scope.services for _, c in coverages(scope.parts, service))
    helpers = [helper for coverage in found for helper in coverage.helpers]
    return attrs.evolve(scope, services=tuple(dict.fromkeys([*scope.services, *helpers])))


def with_actuals(run: Run, trials: Sequence[Trial]) -> Run:
    """The run of these services, with the origins and doubts of what they are held against."""
    origins = {trial.service: trial.coverage_inputs for trial in trials}
    warnings = list(run.warnings)
    for service in (trial.service for trial in trials if trial.known.any()):
        needs = _needs(run.parts, service)
        warnings += [*cautions.about(run.evaluator, needs), *_hindsight(run, service)]
    return attrs.evolve(run, origins=origins, warnings=tuple(dict.fromkeys(warnings)))


def lacking(judge: Judge, parts: Sequence[Part], service: str) -> str:
    """Which actuals of the target year the data lacks, as the end of a sentence."""
    evaluator = judge.evaluator
    found = sufficiency.combined(
        gap
        for part, coverage in coverages(parts, service)
        for gap in sufficiency.behind(evaluator, watched(coverage), [part.dates], 0)
        if gap.dates[0].start.year == evaluator.year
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


def _needs(parts: Sequence[Part], service: str) -> Demand:
    needs = Demand(parts[0].dates.start.year)
    for part, coverage in coverages(parts, service):
        needs.add(watched(coverage), part.dates)
    return needs


def _hindsight(run: Run, service: str) -> Iterator[Diagnostic]:
    """A window that holds the month it sizes. Monthly series are exempt: they are projections."""
    needs = Scope(run.year, run.stage, run.parts, (service,)).demand(service)
    if any(
        dates.overlap(whole_month(run.year, month)).days > 0
        for sample, months in needs.windows.items()
        if sample.sampled.fixed
        for month in months
        for dates in sample.window.dates(run.year, month, sample.groups.pooled_with(month))
    ):
        yield warning(
            f"{service} is sized on days that it is tested on, which flatters its coverage.",
            hint="Use a window that ends before the month it sizes.",
        )
