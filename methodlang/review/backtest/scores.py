"""Holds methodologies against what then happened in one year."""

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
from methodlang.review.backtest.trial import Judge, Trial, coverages, watched
from methodlang.review.costs import Prices
from methodlang.semantics.methodology import Methodology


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
    mean: float
    energy: float
    cost: float
    price_year: int | None
    # Why some of the year was not tested.
    lacking: str

    @property
    def service(self) -> str:
        return self.trial.service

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
    entrants: Sequence[Entrant], engine: Engine, prices: Prices | None, *, allow_gaps: bool = False
) -> Backtest:
    scopes = [actuals.with_helpers(entrant.scope) for entrant in entrants]
    judges = [Judge(scope.planned(engine), prices) for scope in scopes]
    for entrant, judge in zip(entrants, judges, strict=True):
        judge.plan(entrant.scope.parts, entrant.scope.services)
    _refuse_if_untestable(entrants, judges)
    runs = {}
    scores: dict[str, list[Score]] = {}
    for entrant, scope, judge in zip(entrants, scopes, judges, strict=True):
        run = runner.run(entrant.methodology, engine, scope, allow_gaps=allow_gaps, enforce=False)
        trials = [judge.trial(scope.parts, service) for service in entrant.scope.services]
        run = actuals.with_actuals(run, trials)
        for score in _scores(entrant.label, run, judge, trials):
            scores.setdefault(score.service, []).append(score)
        runs[entrant.label] = attrs.evolve(run, warnings=(*run.warnings, *judge.warnings))
    return Backtest(scopes[0].year, runs, scores, prices is not None)


def _scores(label: str, run: Run, judge: Judge, trials: Sequence[Trial]) -> Iterator[Score]:
    # Where a service covers nothing, it is counted whenever another of the file's was tested.
    known = [trial.known for trial in trials if trial.known.any()]
    others = np.max(known, axis=0) if known else np.ones(len(judge.hours.indexes))
    for trial in trials:
        weights = np.where(trial.asked, trial.known, others)
        is_energy = trial.unit.fits(units.MW) and weights.any()
        energy = float(np.nansum(trial.bought * weights)) if is_energy else math.nan
        lacking = actuals.lacking(judge, run.parts, trial.service) if trial.has_gaps else ""
        cost, year = judge.cost(trial, weights)
        yield Score(label, run, trial, trial.mean(weights), energy, cost, year, lacking)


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
