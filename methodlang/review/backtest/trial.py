"""Holds one service against what happened, interval by interval."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from methodlang import timeline, units
from methodlang.diagnostics import Diagnostic
from methodlang.engine import sufficiency
from methodlang.engine.evaluator import Evaluator
from methodlang.engine.origins import Inputs, Origins, joined
from methodlang.engine.results import Part
from methodlang.periods import HOUR, Dates, Step
from methodlang.review import costs
from methodlang.review.backtest.lines import borrowed, coverages, same_lines, watched
from methodlang.review.backtest.within import Within
from methodlang.review.hourly import Hours
from methodlang.semantics import graph
from methodlang.semantics.graph import Node
from methodlang.semantics.program import Coverage, Program
from methodlang.timeline import Bools, Floats, Ints

# A risk that equals the amount held is covered, whatever binary arithmetic makes of the two.
_SLACK = 1e-9
# A sweep can have another risk in every row, so only the latest are kept.
_RISKS_KEPT = 32


@attrs.frozen
class Day:
    """A day's worst shortfall, when its interval starts, and how many intervals were short."""

    shortfall: float
    start: int
    intervals: int


@attrs.frozen(eq=False)
class Trial:
    """Shares and means are weighted by time, since an event can change the step of a risk."""

    service: str
    unit: units.Unit
    zone: str
    steps: tuple[Step, ...]
    intervals: int
    # For each hour: its start; the amount, which is NaN where the service does not exist; whether
    # a `covers` line applies; the part that has actuals; the part of that which `where` keeps.
    clock: Ints
    bought: Floats
    asked: Bools
    known: Floats
    counted: Floats
    aims: Floats
    # For each interval that was short, in time order: its start, length in hours and shortfall.
    starts: Ints
    lengths: Floats
    shortfalls: Floats
    # The inputs that can move the amount, and those that can move its coverage.
    amount_inputs: Inputs
    coverage_inputs: Inputs

    @property
    def tested(self) -> float:
        return _ratio(self.known.sum(), self.asked.sum())

    @property
    def has_gaps(self) -> bool:
        return self.tested < 1 - _SLACK

    @property
    def covered(self) -> float:
        return 1 - _ratio(self.lengths.sum(), self.counted.sum())

    @property
    def aimed_at(self) -> float:
        return _mean(self.aims, self.counted)

    @property
    def mean_shortfall(self) -> float:
        return _mean(self.shortfalls, self.lengths)

    @property
    def short(self) -> Floats:
        """The part of each hour that was short."""
        hours = np.searchsorted(self.clock, self.starts, "right") - 1
        return np.asarray(np.bincount(hours, self.lengths, len(self.clock)), np.float64)

    def short_by_cell(self) -> tuple[Floats, Floats]:
        """The hours that were short, and those that were counted, as 12 months by 24 hours."""
        cells = timeline.flat_cells(self.clock, self.zone)
        short, counted = (np.bincount(cells, each, 288) for each in (self.short, self.counted))
        return short.reshape(12, 24).astype(float), counted.reshape(12, 24).astype(float)

    def mean(self, weights: Floats) -> float:
        return _mean(self.bought, np.where(np.isnan(self.bought), 0, weights))

    def worst_days(self, most: int) -> list[Day]:
        days = timeline.to_wall(self.starts, self.zone) // 86400
        order = np.argsort(-self.shortfalls, kind="stable")
        _, first, counts = np.unique(days[order], return_index=True, return_counts=True)
        return [
            Day(float(self.shortfalls[worst]), int(self.starts[worst]), int(counts[day]))
            for day in np.argsort(first)[:most]
            for worst in [order[first[day]]]
        ]


def pooled(trials: Sequence[Trial]) -> Trial:
    """One service's trials of several years, in order, as one."""
    names = ("clock", "bought", "asked", "known", "counted", "aims")
    arrays: dict[str, Any] = {
        name: np.concatenate([getattr(each, name) for each in trials])
        for name in (*names, "starts", "lengths", "shortfalls")
    }
    return attrs.evolve(
        trials[-1],
        steps=tuple(dict.fromkeys(step for each in trials for step in each.steps)),
        intervals=sum(each.intervals for each in trials),
        amount_inputs=joined(each.amount_inputs for each in trials),
        coverage_inputs=joined(each.coverage_inputs for each in trials),
        **arrays,
    )


@attrs.frozen(eq=False)
class _Actuals:
    step: Step
    # A row for each hour. NaN is an interval that is missing, or that `where` leaves out.
    risk: Floats
    starts: Ints
    # How many intervals of each hour have actuals, and how many of those `where` keeps.
    known: Ints
    counted: Ints


class Judge:
    """Lays out each risk and each year of prices once, for any number of trials."""

    def __init__(
        self, evaluator: Evaluator, prices: costs.Prices | None, within: Within | None = None
    ) -> None:
        self.evaluator, self.prices = evaluator, prices or {}
        self.hours = Hours(evaluator.year, evaluator.zone)
        # The hours that are tested.
        self.inside = within.mask(self.hours) if within else np.ones(len(self.hours.indexes), bool)
        self._origins = evaluator.shared(Origins)
        self._laid_out = functools.lru_cache(_RISKS_KEPT)(self._lay_out)
        # Warnings about the prices that `cost` has used.
        self.warnings: list[Diagnostic] = []
        self._tariffs: dict[object, costs.Tariff | None] = {}

    def plan(self, parts: Sequence[Part], services: Sequence[str]) -> None:
        """Ask for the actuals before anything is read, so that the data is read once."""
        for service in services:
            for part, coverage in coverages(parts, service):
                self.evaluator.plan(watched(coverage), part.dates)

    def has_actuals(self, coverage: Coverage, dates: Dates) -> bool:
        return bool(self._happened(coverage, dates).known.any())

    def trial(self, parts: Sequence[Part], service: str) -> Trial:
        size = len(self.hours.indexes)
        bought, aims = np.full((2, size), np.nan)
        known, counted = np.zeros((2, size))
        asked = np.zeros(size, np.bool_)
        own = [part for part in parts if service in part.program.services]
        for part in own:
            bought[self.hours.within(part.dates)] = self._amount(part, service)
        starts, lengths, shortfalls = [np.empty(0, np.int64)], [np.empty(0)], [np.empty(0)]
        steps, intervals = [], 0
        amount_inputs = joined(self._inputs(part, _value(part, service)) for part in own)
        behind = [amount_inputs]
        for part, coverage in coverages(own, service):
            span, actuals = self.hours.within(part.dates), self._happened(coverage, part.dates)
            held = bought[span] + sum(self._amount(part, helper) for helper in coverage.helpers)
            held = np.where(self.inside[span], held, np.nan)
            posted, length = np.isfinite(held), actuals.step.seconds / 3600
            asked[span] = self.inside[span]
            known[span] = posted * actuals.known * length
            counted[span] = posted * actuals.counted * length
            if aim := aim_of(part.program, service):
                aims[span] = self.hours.evaluated(self.evaluator, aim, part.dates)
            short = np.flatnonzero(actuals.risk > held[:, None] + _SLACK)
            starts.append(actuals.starts[short])
            lengths.append(np.full(len(short), length))
            shortfalls.append(actuals.risk.ravel()[short] - held[short // actuals.risk.shape[1]])
            steps.append(actuals.step)
            if known[span].any():
                helpers = (_value(part, helper) for helper in coverage.helpers)
                behind += [self._inputs(part, node) for node in (*watched(coverage), *helpers)]
            intervals += int(actuals.counted[posted].sum())
        return Trial(
            service,
            own[0].program.services[service].value.unit.shown(),
            self.hours.zone,
            tuple(dict.fromkeys(steps)),
            intervals,
            *(self.hours.starts, bought, asked, known, counted, aims),
            *(np.concatenate(starts), np.concatenate(lengths), np.concatenate(shortfalls)),
            *(amount_inputs, joined(behind)),
        )

    def on_risk_of(self, model: Sequence[Part], parts: Sequence[Part], own: Trial) -> Trial | None:
        """A service held against the `covers` line of other rules, if the two share any day."""
        if same_lines(model, parts, own.service):
            return own
        under = list(borrowed(model, parts, own.service))
        if same_lines(under, parts, own.service):
            return own
        return self.trial(under, own.service) if under else None

    def cost(self, trial: Trial, weights: Floats) -> tuple[float, int | None]:
        """The dollars for these parts of each hour, and the year of the prices."""
        needed = (weights > 0) & ~np.isnan(trial.bought)
        key = (trial.service, needed.tobytes())
        if key not in self._tariffs:
            self._tariffs[key], warnings = costs.tariff(
                self.prices, trial.service, trial.unit, self.hours, needed
            )
            self.warnings += warnings
        if not (needed.any() and (tariff := self._tariffs[key])):
            return math.nan, None
        return tariff.cost(trial.bought * weights), tariff.year

    def _amount(self, part: Part, service: str) -> Floats:
        return self.hours.evaluated(self.evaluator, _value(part, service), part.dates)

    def _inputs(self, part: Part, node: Node) -> Inputs:
        return self._origins.inputs(node, part.dates)

    def _happened(self, coverage: Coverage, dates: Dates) -> _Actuals:
        return self._laid_out(coverage.risk.node, coverage.where, dates)

    def _lay_out(self, risk: Node, where: Node | None, dates: Dates) -> _Actuals:
        # A service changes by the hour, so a risk for a whole day is met hour by hour.
        step = functools.reduce(Step.meet, [node.step for node in (risk, where) if node], HOUR)
        grid, hours = self.evaluator.grid(step), self.hours.grid.within(dates)
        indexes = grid.covering(self.hours.grid, hours)

        def rows(node: Node) -> Floats:
            # An `each` with too few of its values does not tell what happened.
            self.evaluator.plan([node], dates)
            judged = sufficiency.strict(self.evaluator, node)
            return self.evaluator.series(judged, step, indexes).reshape(len(hours), -1)

        known = np.logical_or.reduce([np.isfinite(rows(node)) for node in _measured(risk)])
        counted = known
        if where:
            known = known & np.isfinite(rows(where))
            counted = known & (rows(where) != 0)
        values = np.where(counted, rows(risk), np.nan)
        return _Actuals(step, values, grid.starts(indexes), known.sum(axis=1), counted.sum(axis=1))


def _value(part: Part, service: str) -> Node:
    return part.program.services[service].value.node


def aim_of(program: Program, name: str) -> Node | None:
    """`aiming at` or, without it, the rank of the service's one percentile of its risk."""
    service = program.services[name]
    assert service.coverage
    if service.coverage.aim:
        return service.coverage.aim
    others = {other.value.node for other in program.services.values() if other is not service}
    ranks = {
        node.rank
        for node in graph.below(service.value.node, lambda node: node not in others)
        if isinstance(node, graph.Statistic)
        and isinstance(node.sample, graph.History | graph.Moving)
        and node.sample.children == watched(service.coverage)
        and node.rank
        and node.rank.kind < graph.Kind.SERIES
    }
    return graph.Apply("/", (ranks.pop(), graph.Constant(100.0))) if len(ranks) == 1 else None


def _measured(risk: Node) -> list[Node]:
    """Series of which one has a value wherever the risk was measured.

    A risk made only of optional inputs has a value without any data, and that is not an actual.
    """
    inputs = [node for node in graph.series_below(risk) if isinstance(node, graph.Input)]
    if any(node.fallback is None for node in inputs):
        return [risk]

    def needing(one: graph.Input) -> Node:
        return graph.rewrite(risk, lambda n: attrs.evolve(one, fallback=None) if n == one else n)

    return [needing(node) for node in inputs]


def _ratio(above: float, below: float) -> float:
    return float(above / below) if below else math.nan


def _mean(values: Floats, weights: Floats) -> float:
    used = weights > 0
    return _ratio((values[used] * weights[used]).sum(), weights.sum())
