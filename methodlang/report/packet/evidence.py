"""Works out what a packet needs beyond a redline, all on one engine."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import attrs

from methodlang.diagnostics import Diagnostic, MethodlangError
from methodlang.engine.evaluator import Engine
from methodlang.engine.scope import scope_of
from methodlang.english import figures
from methodlang.periods import FIRST_YEAR
from methodlang.report import origins
from methodlang.report.diff_view import View
from methodlang.report.packet.case import Case, Cover
from methodlang.review import costs, price_years, ranges, sensitivity
from methodlang.review.backtest import scores, spread
from methodlang.review.backtest.lines import coverages, helpers_of
from methodlang.review.backtest.trial import Trial
from methodlang.semantics import liveness

# How far back to look for a year of actuals, and how much of a year must have them.
_YEARS_SEARCHED, _MOST = 5, 0.9


def begun(
    view: View, prices: costs.Prices | None, doubts: Sequence[Diagnostic], *, simulated: bool
) -> Case:
    """With what is quick: the quantities and their cost."""
    assert view.impact
    sides = (view.redline.before, view.redline.after)
    warnings = [
        w for side in sides for w in (*side.warnings, *liveness.idle(side, view.redline.year))
    ]
    case = Case(
        view, warnings=[*doubts, *warnings, *view.impact.warnings], is_all_simulated=simulated
    )
    return _tidied(_with_prices(case, prices) if case.moved else case)


def completed(
    case: Case,
    engine: Engine,
    prices: costs.Prices | None,
    progress: Callable[[str, int, int], None],
    *,
    allow_gaps: bool,
) -> Case:
    """With coverage, ranges and the assumptions that matter."""
    if not case.moved:
        return case
    view, impact = case.view, case.effects.impact
    progress("Testing coverage", 0, 0)
    case = with_coverage(case, engine, allow_gaps=allow_gaps)
    progress("Drawing other days of history", 0, 0)
    case = attrs.evolve(case, ranges=ranges.of_impact(impact, view.redline))
    studies = [
        sensitivity.study(
            run, engine, prices, progress, services=view.services, allow_gaps=allow_gaps
        )
        for run in impact.runs
    ]
    fresh = [each for each in studies[1].run.warnings if each not in impact.runs[1].warnings]
    return _tidied(attrs.evolve(case, assumptions=studies, warnings=[*case.warnings, *fresh]))


def _tidied(case: Case) -> Case:
    return attrs.evolve(case, warnings=list(dict.fromkeys(case.warnings)))


def _lacking(case: Case, words: str) -> Case:
    return attrs.evolve(case, lacks=[*case.lacks, words])


def _with_prices(case: Case, prices: costs.Prices | None) -> Case:
    if not prices:
        return _lacking(case, "No prices were given, so there are no dollars.")
    impact = case.effects.impact
    if unpriced := [name for name in case.moved if not impact.effects[name].tariff]:
        names = case.titles.services(unpriced)
        case = _lacking(case, f"The dollars leave out {names}: no prices were found.")
    years = price_years.of_impact(impact, prices)
    found = {
        year: moved
        for year in years.tariffs
        if (moved := {name: x for name, x in years.dollars(year).items() if name in case.moved})
    }
    return attrs.evolve(case, by_price_year=found, warnings=[*case.warnings, *years.warnings])


def with_coverage(case: Case, engine: Engine, *, allow_gaps: bool) -> Case:
    """In the latest year that has most of its actuals or, failing that, the one that has most."""
    before = case.effects.impact.runs[0]
    if not any(any(coverages(before.parts, name)) for name in case.effects.impact.effects):
        return _lacking(case, "The earlier rules name no risk to cover, so there is no coverage.")
    tries = []
    for year in range(case.year, max(case.year - _YEARS_SEARCHED - 1, FIRST_YEAR), -1):
        try:
            covers, warnings = _covers(case, engine, year, allow_gaps)
        except MethodlangError:
            continue  # The data lacks this year's actuals, or the history that sizes it.
        if tested := [each.tested for each in covers if each.service in case.moved]:
            tries.append((min(tested), year, covers, warnings))
            if min(tested) >= _MOST:
                break
    if not tries:
        return _lacking(
            case,
            "No recent year of the data has both what happened and the history to size it, "
            "for a service that moves, so there is no coverage.",
        )
    share, year, covers, warnings = max(tries, key=lambda each: each[0])
    case = attrs.evolve(case, covers=covers, tested_year=year, warnings=[*case.warnings, *warnings])
    case = _tidied(case)
    sides = (case.view.redline.before, case.view.redline.after)
    then, now = ([[state for _, state in x.states(y)] for x in sides] for y in (year, case.year))
    if then != now:
        words = f"Not all that is in force in {case.year} was so in {year}"
        case = _lacking(case, f"{words}, so coverage may leave out some of the change.")
    if share < 0.995:
        case = _lacking(case, f"Coverage could be tested in as little as {share:.0%} of {year}.")
    if rest := [name for name in case.moved if name not in {each.service for each in covers}]:
        case = _lacking(case, f"Coverage could not be tested for {case.titles.services(rest)}.")
    return case


def _covers(
    case: Case, engine: Engine, year: int, allow_gaps: bool
) -> tuple[list[Cover], list[Diagnostic]]:
    redline, impact = case.view.redline, case.effects.impact
    sides = {"before": redline.before, "after": redline.after}
    scopes = {label: scope_of(side, year, impact.runs[1].stage) for label, side in sides.items()}
    shared = tuple(x for x in impact.effects if all(x in each.services for each in scopes.values()))
    entrants = [
        scores.Entrant(label, side, attrs.evolve(scopes[label], services=shared))
        for label, side in sides.items()
    ]
    result = scores.backtest(entrants, engine, None, allow_gaps=allow_gaps)
    found = []
    for name, (old, new) in result.scores.items():
        if math.isnan(old.trial.covered) or not new.like or math.isnan(new.like_for_like):
            continue
        own = _share(new.trial) if new.trial.steps and not old.same_risk(new) else None
        helpers = helpers_of(old.run.parts, name)
        fresh = [each for each in helpers_of(new.run.parts, name) if each not in helpers]
        shares, change = (
            (_share(old.trial), _share(new.like)),
            spread.of_change(old.trial, new.like),
        )
        found.append(Cover(name, *shares, change, own, helpers, fresh, new.like.tested))
    return found, result.warnings


def _share(trial: Trial) -> figures.Figure:
    return figures.share(trial.covered, origins.is_simulated(trial.coverage_inputs))
