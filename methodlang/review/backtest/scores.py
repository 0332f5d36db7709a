"""Holds methodologies against what then happened."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from methodlang import units
from methodlang.diagnostics import Diagnostic, error
from methodlang.engine import memory, runner
from methodlang.engine.evaluator import Engine
from methodlang.engine.results import Run
from methodlang.engine.scope import Scope
from methodlang.review.backtest import actuals
from methodlang.review.backtest.lines import coverages, watched
from methodlang.review.backtest.trial import Judge, Trial, pooled
from methodlang.review.backtest.within import Within
from methodlang.review.costs import Prices
from methodlang.semantics.methodology import Methodology
from methodlang.timeline import Floats


@attrs.frozen(eq=False)
class Entrant:
    label: str
    methodology: Methodology
    scope: Scope


@attrs.frozen(eq=False)
class Score:
    """One service of one methodology. What was bought is counted over the time tested."""

    label: str
    run: Run
    trial: Trial
    # Against the risk of the first methodology that gives the service one.
    like: Trial | None
    # The part of each hour in which what was bought is counted.
    weights: Floats
    energy: float
    cost: float
    price_year: int | None
    # Why some of the year was not tested.
    lacking: str

    @property
    def service(self) -> str:
        return self.trial.service

    @property
    def mean(self) -> float:
        return self.trial.mean(self.weights)

    @property
    def like_for_like(self) -> float:
        return self.like.covered if self.like else math.nan

    def same_risk(self, other: Score) -> bool:
        """Whether the two cover the same risk on every day on which both have a `covers` line."""
        return all(
            watched(mine) == watched(theirs)
            for one, mine in coverages(self.run.parts, self.service)
            for two, theirs in coverages(other.run.parts, other.service)
            if one.dates.overlap(two.dates).days > 0
        )

    def same_time(self, other: Score) -> bool:
        return np.allclose(self.trial.known, other.trial.known)


@attrs.frozen(eq=False)
class Backtest:
    year: int
    # Each methodology's run by its label. Its origins include those of its actuals.
    runs: dict[str, Run]
    # Service by service, and within each in the order of the methodologies.
    scores: dict[str, list[Score]]
    priced: bool
    within: Within | None = None
    # If it pools several years, each of them. `year` is then the last.
    pooled_from: tuple[Backtest, ...] = ()

    @property
    def by_year(self) -> tuple[Backtest, ...]:
        return self.pooled_from or (self,)

    @property
    def warnings(self) -> list[Diagnostic]:
        return list(dict.fromkeys(each for run in self.runs.values() for each in run.warnings))

    def __iter__(self) -> Iterator[Score]:
        return (score for scores in self.scores.values() for score in scores)

    def last_like(self, score: Score) -> Score:
        """What a score is compared with: the last methodology's that covers anything."""
        return next((s for s in reversed(self.scores[score.service]) if s.trial.steps), score)


@memory.guarded()
def backtest(
    entrants: Sequence[Entrant],
    engine: Engine,
    prices: Prices | None,
    within: Within | None = None,
    *,
    allow_gaps: bool = False,
) -> Backtest:
    asked = [entrant.scope for entrant in entrants]
    scopes = [actuals.with_helpers(scope, *asked[:index]) for index, scope in enumerate(asked)]
    judges = [Judge(scope.planned(engine), prices, within) for scope in scopes]
    for scope, judge in zip(asked, judges, strict=True):
        judge.plan(scope.parts, scope.services)
    _refuse_if_untestable(entrants, judges)
    runs = {}
    scores: dict[str, list[Score]] = {}
    for entrant, scope, judge in zip(entrants, scopes, judges, strict=True):
        run = runner.run(entrant.methodology, engine, scope, allow_gaps=allow_gaps, enforce=False)
        trials = [judge.trial(scope.parts, service) for service in entrant.scope.services]
        run = actuals.with_actuals(run, trials)
        for score in _scores(entrant.label, run, judge, trials, asked):
            scores.setdefault(score.service, []).append(score)
        runs[entrant.label] = attrs.evolve(run, warnings=(*run.warnings, *judge.warnings))
    return Backtest(scopes[0].year, runs, scores, prices is not None, within)


def over_years(years: Sequence[Backtest]) -> Backtest:
    """Every interval of every year counts alike. MWh and cost are summed."""
    if len(years) == 1:
        return years[0]
    labels = dict.fromkeys(label for year in reversed(years) for label in year.runs)
    runs = {x: actuals.joined_runs([y.runs[x] for y in years if x in y.runs]) for x in labels}
    scores: dict[str, list[Score]] = {}
    for service in dict.fromkeys(service for year in years for service in year.scores):
        every = [score for year in years for score in year.scores.get(service, ())]
        mine = ([score for score in every if score.label == label] for label in labels)
        scores[service] = [_pooled(each) for each in mine if each]
    return attrs.evolve(years[-1], runs=runs, scores=scores, pooled_from=tuple(years))


def _pooled(scores: Sequence[Score]) -> Score:
    likes = [score.like for score in scores if score.like]
    trial, weights = pooled([s.trial for s in scores]), np.concatenate([s.weights for s in scores])
    bought = [score for score in scores if not math.isnan(score.mean)] or scores
    price_years = {score.price_year for score in bought}
    return attrs.evolve(
        scores[-1],
        trial=trial,
        like=pooled(likes) if likes else None,
        weights=weights,
        energy=sum(score.energy for score in bought),
        cost=sum(score.cost for score in bought),
        price_year=price_years.pop() if len(price_years) == 1 else None,
    )


def _scores(
    label: str, run: Run, judge: Judge, trials: Sequence[Trial], asked: Sequence[Scope]
) -> Iterator[Score]:
    # Where a service covers nothing, it is counted whenever another of the file's was tested.
    known = [trial.known for trial in trials if trial.known.any()]
    others = np.max(known, axis=0) if known else judge.inside.astype(float)
    for trial in trials:
        weights = np.where(trial.asked, trial.known, others)
        is_energy = trial.unit.fits(units.MW) and weights.any()
        energy = float(np.nansum(trial.bought * weights)) if is_energy else math.nan
        lacking = actuals.lacking(judge, run.parts, trial.service) if trial.has_gaps else ""
        model = next((x.parts for x in asked if any(coverages(x.parts, trial.service))), None)
        like = judge.on_risk_of(model, run.parts, trial) if model else None
        yield Score(label, run, trial, like, weights, energy, *judge.cost(trial, weights), lacking)


def _refuse_if_untestable(entrants: Sequence[Entrant], judges: Sequence[Judge]) -> None:
    covering = [
        (entrant.scope, judge, service)
        for entrant, judge in zip(entrants, judges, strict=True)
        for service in entrant.scope.services
        if any(coverages(entrant.scope.parts, service))
    ]
    if not covering:
        raise error(
            "No service here has a `covers` line, so there is nothing to hold it against.",
            entrants[-1].methodology.name,
            hint="Name its risk inside the service, as in `covers forecast_error`.",
        )
    if any(
        judge.has_actuals(coverage, part.dates)
        for scope, judge, service in covering
        for part, coverage in coverages(scope.parts, service)
    ):
        return
    details = {
        f"{service}: {actuals.lacking(judge, scope.parts, service)}": None
        for scope, judge, service in covering
    }
    scope, judge, _ = covering[-1]
    raise error(
        f"The data does not say what happened in {scope.year}, so there is nothing to test.",
        judge.evaluator.dataset.label,
        details=tuple(details),
        hint=actuals.advice(judge, scope.parts, scope.services),
    )
