"""Runs a methodology at each combination of some values, doing again only what a value changes."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence

import attrs
import numpy as np

from methodlang import units
from methodlang.diagnostics import Diagnostic, MethodlangError
from methodlang.engine import demand, memory, runner, sufficiency
from methodlang.engine.evaluator import Engine
from methodlang.engine.origins import Inputs, joined
from methodlang.engine.results import Run
from methodlang.engine.scope import Scope, scope_of
from methodlang.review.backtest import actuals
from methodlang.review.backtest.lines import same_lines
from methodlang.review.backtest.trial import Judge
from methodlang.review.backtest.within import Within
from methodlang.review.costs import Prices
from methodlang.review.sweep.axes import Axis, Setting
from methodlang.review.sweep.variants import Variants
from methodlang.semantics import graph
from methodlang.semantics.extents import Extent, Read
from methodlang.semantics.graph import Node
from methodlang.semantics.methodology import Methodology

Progress = Callable[[str, int, int], None]

# An engine keeps every schedule and input. So a long sweep lets go of the schedules after this many
# values, and starts afresh once it has read this many more numbers than it first needed.
_VALUES_KEPT, _READ_AGAIN = 300, 10_000_000


@attrs.frozen
class Figures:
    """One service at one point. Its mean and cost are for a whole year. NaN is unknown."""

    mean: float
    covered: float
    # The share that it covers of the one risk that every point is held against.
    like_for_like: float
    aimed_at: float
    tested: float
    energy: float
    cost: float
    price_year: int | None
    # The inputs that can move its mean and cost, and those that can move its coverage.
    amount_inputs: Inputs
    coverage_inputs: Inputs
    # The hours behind `mean`, `covered`, `like_for_like`, `aimed_at` and `tested`, for pooling.
    weights: tuple[float, ...]

    @property
    def averages(self) -> tuple[float, ...]:
        return self.mean, self.covered, self.like_for_like, self.aimed_at, self.tested

    def differs(self, other: Figures) -> bool:
        mine, theirs = (
            [each.mean, each.covered, each.like_for_like, each.cost] for each in (self, other)
        )
        return not all(
            math.isclose(a, b, rel_tol=1e-12, abs_tol=1e-12) or (math.isnan(a) and math.isnan(b))
            for a, b in zip(mine, theirs, strict=True)
        )


@attrs.frozen(eq=False)
class Point:
    settings: tuple[Setting, ...]
    figures: Mapping[str, Figures]
    # The `require` lines that it breaks.
    breaches: tuple[Diagnostic, ...]
    # Whether these are the file's own values, and whether they were also asked for.
    own: bool
    asked: bool = True


@attrs.frozen(eq=False)
class Sweep:
    # At the file's own values, with the origins, gaps and warnings of every point.
    run: Run
    axes: tuple[Axis, ...]
    points: tuple[Point, ...]
    moved: tuple[str, ...]
    # The services whose own risk, at some point, is not the one that all are held against.
    risk_varies: tuple[str, ...]
    # Whose risk that is, if not the file's own.
    risk_of: Methodology | None
    # The services whose risk the file has itself changed from that of the edition that it amends.
    redefined: tuple[str, ...]
    # For each service that was not tested all year, why. If none was at all, what to do.
    lacking: Mapping[str, str]
    advice: str
    priced: bool
    within: Within | None
    # If it pools several years, each of them.
    pooled_from: tuple[Sweep, ...] = ()

    @property
    def by_year(self) -> tuple[Sweep, ...]:
        return self.pooled_from or (self,)

    @property
    def years(self) -> list[int]:
        return [each.run.year for each in self.by_year]

    @property
    def own(self) -> Point:
        return next(point for point in self.points if point.own)

    @property
    def services(self) -> tuple[str, ...]:
        """The services to show: those that move or, if none does, all."""
        return self.moved or tuple(self.own.figures)


class _Bench:
    """One engine, and the windows and inputs that have been audited on it."""

    def __init__(
        self, engine: Engine, variants: Variants, prices: Prices | None, within: Within | None
    ) -> None:
        self.engine, self.model, scope = engine, variants.model, variants.scope
        self.judge = Judge(engine.evaluator(scope.year, scope.zone), prices, within)
        self.within = within
        self.judge.plan(self.model.parts, scope.services)
        self.followed: set[Read] = set()
        self.audited: dict[Node, Extent] = {}

    def forget(self) -> None:
        judge = self.judge
        judge.evaluator.forget()
        self.judge = Judge(judge.evaluator, judge.prices, self.within)
        self.followed.clear()

    def wants_audit(self, scope: Scope) -> bool:
        """Whether these services read anything new, or lack a value somewhere."""
        evaluator = scope.planned(self.engine)
        before = dict(self.audited)
        fresh = demand.of(evaluator, scope.results(), beyond=self.followed).extents
        self.followed.update(fresh.items())
        for node, extent in fresh.items():
            if isinstance(node, graph.History | graph.Moving | graph.Input):
                self.audited[node] = before.get(node, extent) | extent
        if self.audited != before:
            return True
        return not all(
            np.isfinite(self.judge.hours.evaluated(evaluator, node, part.dates)).all()
            for service in scope.services
            for part, nodes in scope.roots(service)
            for node in nodes
        )

    def figures(self, scope: Scope, service: str) -> Figures:
        trial = self.judge.trial(scope.parts, service)
        like = self.judge.on_risk_of(self.model.parts, scope.parts, trial) or trial
        year = np.ones(len(trial.bought))
        averages = (trial.mean(year), trial.covered, like.covered, trial.aimed_at, trial.tested)
        energy = float(np.nansum(trial.bought)) if trial.unit.fits(units.MW) else math.nan
        hours = (~np.isnan(trial.bought), trial.counted, like.counted, trial.counted, trial.asked)
        return Figures(
            *(*averages, energy, *self.judge.cost(trial, year)),
            *(trial.amount_inputs, joined([trial.coverage_inputs, like.coverage_inputs])),
            tuple(float(each.sum()) for each in hours),
        )

    def breaches(self, scope: Scope) -> tuple[Diagnostic, ...]:
        return tuple(dict.fromkeys(runner.broken_requirements(self.judge.evaluator, scope)))


@memory.guarded()
def sweep(
    variants: Variants,
    engine: Engine,
    prices: Prices | None,
    progress: Progress,
    within: Within | None = None,
    *,
    allow_gaps: bool = False,
) -> Sweep:
    base, shown, axes = variants.scope, variants.scope.services, variants.axes
    bench = _Bench(engine, variants, prices, within)

    def audit(methodology: Methodology, scope: Scope, figured: Sequence[str]) -> Run:
        scope.planned(bench.engine)
        bench.judge.plan(scope.parts, figured)
        whole = scope is base
        run = runner.run(
            methodology, bench.engine, scope, allow_gaps=allow_gaps, enforce=False, whole=whole
        )
        trials = [bench.judge.trial(scope.parts, name) for name in figured]
        # A breach belongs to its own point, not to the whole sweep.
        broken = {breach.rule for breach in bench.breaches(scope)}
        kept = tuple(w for w in run.warnings if w.rule not in broken)
        return actuals.with_actuals(attrs.evolve(run, warnings=kept), trials)

    progress("Reading the data", 0, len(variants.grid))
    run = audit(variants.methodology, base, shown)
    bench.wants_audit(base)
    figures = {service: bench.figures(base, service) for service in shown}
    own = Point(tuple(axis.own for axis in axes), figures, bench.breaches(base), True, False)
    touched = [service for service in shown if service in variants.touched]
    rest = tuple(service for service in base.services if service not in variants.touched)
    standing = bench.breaches(attrs.evolve(base, services=rest))
    first, points, risk_varies = bench.judge, [], set()
    most_read = first.evaluator.values_read + _READ_AGAIN
    for done, settings in enumerate(variants.grid):
        progress("Sweeping", done, len(variants.grid))
        if bench.judge.evaluator.values_read > most_read:
            bench = _Bench(Engine(engine.dataset), variants, prices, within)
        elif done and not done % _VALUES_KEPT:
            bench.forget()
        scope = variants.scope_at(settings)
        if bench.wants_audit(scope):
            # A message may point at any rule, so an audit takes the whole program.
            variant = variants.at(settings)
            whole = attrs.evolve(scope_of(variant, base.year, base.stage), services=scope.services)
            try:
                run = _joined(run, audit(variant, actuals.with_helpers(whole), touched))
            except MethodlangError as problem:
                raise MethodlangError(
                    *variants.at_settings(problem.diagnostics, settings)
                ) from None
        found = {**figures, **{service: bench.figures(scope, service) for service in touched}}
        is_own = all(a.meaning == b.meaning for a, b in zip(settings, own.settings, strict=True))
        points.append(Point(settings, found, standing + bench.breaches(scope), is_own))
        risk_varies |= {x for x in touched if not same_lines(variants.model.parts, scope.parts, x)}
    if not any(point.own for point in points):
        points.insert(_place(own, points), own)
    moved = tuple(s for s in shown if any(p.figures[s].differs(figures[s]) for p in points))
    untested = [name for name in moved or shown if figures[name].tested < 1 - 1e-9]
    lacking = {name: actuals.lacking(first, base.parts, name) for name in untested}
    blank = [name for name in untested if not figures[name].tested]
    of_axes = [*variants.idle(), *variants.understated()]
    warnings = {
        (each.message, str(each.place)): each for each in (*run.warnings, *of_axes, *first.warnings)
    }
    origins = {
        name: joined(point.figures[name].coverage_inputs for point in points)
        for name in moved or shown
    }
    return Sweep(
        attrs.evolve(run, origins=origins, warnings=tuple(warnings.values())),
        axes,
        tuple(points),
        moved,
        tuple(name for name in moved or shown if name in risk_varies),
        variants.risk_of,
        tuple(name for name in variants.redefined() if name in (moved or shown)),
        lacking,
        actuals.advice(first, base.parts, blank) if blank else "",
        prices is not None,
        within,
    )


def over_years(years: Sequence[Sweep]) -> Sweep:
    """Every interval of every year counts alike. MWh and cost are those of the average year."""
    if len(years) == 1:
        return years[0]
    points = []
    for alike in zip(*(year.points for year in years), strict=True):
        names = dict.fromkeys(name for point in alike for name in point.figures)
        found = {x: _pooled([p.figures[x] for p in alike if x in p.figures]) for x in names}
        breaches = tuple(dict.fromkeys(each for point in alike for each in point.breaches))
        points.append(attrs.evolve(alike[-1], figures=found, breaches=breaches))
    return attrs.evolve(
        years[-1],
        run=actuals.joined_runs([year.run for year in years]),
        points=tuple(points),
        moved=tuple(dict.fromkeys(name for year in years for name in year.moved)),
        risk_varies=tuple(dict.fromkeys(name for year in years for name in year.risk_varies)),
        pooled_from=tuple(years),
    )


def _pooled(years: Sequence[Figures]) -> Figures:
    values, weights = (
        np.array([getattr(y, name) for y in years]) for name in ("averages", "weights")
    )
    with np.errstate(invalid="ignore"):
        averages = np.where(weights > 0, values * weights, 0).sum(axis=0) / weights.sum(axis=0)
    mean, covered, like_for_like, aimed_at, tested = averages.tolist()
    price_years = {year.price_year for year in years}
    return Figures(
        *(mean, covered, like_for_like, aimed_at, tested),
        sum(year.energy for year in years) / len(years),
        sum(year.cost for year in years) / len(years),
        price_years.pop() if len(price_years) == 1 else None,
        joined(year.amount_inputs for year in years),
        joined(year.coverage_inputs for year in years),
        tuple(weights.sum(axis=0).tolist()),
    )


def _joined(run: Run, other: Run) -> Run:
    allowed = tuple(sufficiency.combined([*run.gaps, *other.gaps]))
    return attrs.evolve(run, gaps=allowed, warnings=run.warnings + other.warnings)


def _place(own: Point, points: Sequence[Point]) -> int:
    """Where the file's own values go among rows that rise or fall. Otherwise they go first."""
    mine, *keys = (
        [math.nan if each.number is None else each.number for each in point.settings]
        for point in (own, *points)
    )
    if np.isnan([mine, *keys]).any():
        return 0
    if keys == sorted(keys, reverse=True):
        return sum(key > mine for key in keys)
    return sum(key < mine for key in keys) if keys == sorted(keys) else 0
