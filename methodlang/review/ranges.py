"""How far a figure could be from chance alone: 90% ranges for a run and for a diff."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import attrs
import numpy as np

from methodlang.engine.results import Output, Period, Run
from methodlang.engine.weights import DRAWS
from methodlang.review.costs import Tariff
from methodlang.review.diff.impact import Impact, renamed
from methodlang.review.diff.redline import Redline
from methodlang.review.hourly import Hours
from methodlang.review.price_years import PriceYears
from methodlang.review.resampling import Limit, Resampled, resample
from methodlang.timeline import Floats

ENDS = (5, 95)
_NOTHING = 1e-9


@attrs.frozen
class Range:
    """A figure and the ends of its 90% range, in base units or in dollars."""

    value: float
    low: float
    high: float

    @property
    def width(self) -> float:
        return self.high - self.low if self.high - self.low > _NOTHING else 0.0

    @property
    def includes_zero(self) -> bool:
        return self.low <= _NOTHING and self.high >= -_NOTHING


@attrs.frozen
class Dollars:
    """At one set of prices: each service that has them, and those services together."""

    services: Mapping[str, Range]
    total: Range


@attrs.frozen(eq=False)
class ImpactRanges:
    """Each service's mean before and after, its change, and what the change costs."""

    before: Mapping[str, Range]
    after: Mapping[str, Range]
    change: Mapping[str, Range]
    # At the impact's own prices, if it has any, and at those of each year.
    dollars: Dollars | None
    by_year: Mapping[int, Dollars]
    # The services whose ranges are too narrow, for each reason.
    limits: Mapping[Limit, list[str]]


@attrs.frozen(eq=False)
class RunRanges:
    means: Mapping[str, Range]
    # The low end and the high end of each value of a period.
    cells: Mapping[Period, tuple[Floats, Floats]]
    by_year: Mapping[int, Dollars]
    limits: Mapping[Limit, list[str]]


def of_impact(impact: Impact, redline: Redline, years: PriceYears | None = None) -> ImpactRanges:
    first, names = impact.start or impact.runs[0], renamed(redline)
    sides = [
        (first, {names.get(output.name, output.name): output for output in first.services}),
        (impact.runs[1], {output.name: output for output in impact.runs[1].services}),
    ]
    drawn = resample([(run, output) for run, side in sides for output in side.values()])
    before, after, change, moves = {}, {}, {}, {}
    for name, effect in impact.effects.items():
        old, new = (_moves(drawn, side.get(name), impact.hours) for _, side in sides)
        moves[name] = new - old
        before[name] = _around(float(effect.before.mean()), old.mean(axis=1))
        after[name] = _around(float(effect.after.mean()), new.mean(axis=1))
        change[name] = _around(float(effect.change.mean()), moves[name].mean(axis=1))
    power = {name: effect.change for name, effect in impact.effects.items()}
    own = {name: effect.tariff for name, effect in impact.effects.items() if effect.tariff}
    return ImpactRanges(
        before,
        after,
        change,
        _dollars(own, power, moves) if own else None,
        {year: _dollars(each, power, moves) for year, each in _tariffs(years).items()},
        _limits(drawn, (pair for _, side in sides for pair in side.items())),
    )


def of_run(run: Run, years: PriceYears | None = None) -> RunRanges:
    hours = Hours(run.dates.start.year, run.evaluator.zone)
    drawn = resample([(run, output) for output in run.outputs.values()])
    power = {output.name: hours.of(output) for output in run.services}
    moves = {output.name: _moves(drawn, output, hours) for output in run.services}
    means = {
        o.name: _around(o.mean(), moves[o.name].sum(axis=1) / max(counted, 1))
        for o in run.services
        for counted in [int(np.isfinite(power[o.name]).sum())]
    }
    cells = {}
    for period, values in drawn.values.items():
        # A cell's ends are values that draws gave, so they keep to its floors, caps and rounding.
        low = np.percentile(values, ENDS[0], axis=0, method="lower")
        high = np.percentile(values, ENDS[1], axis=0, method="higher")
        cells[period] = np.minimum(low, period.values), np.maximum(high, period.values)
    by_year = {year: _dollars(each, power, moves) for year, each in _tariffs(years).items()}
    return RunRanges(means, cells, by_year, _limits(drawn, run.outputs.items()))


def _around(value: float, moves: Floats) -> Range:
    """The spread of the draws, with their middle set on the real figure.

    A high percentile of a draw tends to be a little low. In a mean of many cells the noise cancels
    and that lean does not, so the draws as they come could all miss the figure itself.
    """
    low, high = np.percentile(moves, ENDS) - np.median(moves) + value
    return Range(value, float(low), float(high))


def _moves(drawn: Resampled, output: Output | None, hours: Hours) -> Floats:
    """For each draw, how far it is from the real figure in each hour of the target year."""
    if not output:
        return np.zeros((DRAWS, len(hours.indexes)))
    own = Hours(output.periods[0].dates.start.year, hours.zone)
    moves = np.zeros((DRAWS, len(own.indexes)))
    for period in output.periods:
        moves[:, own.within(period.dates)] = drawn.moves(period)
    if own == hours:
        return moves
    return np.array([own.by_cell(draw).ravel()[hours.cells] for draw in moves])


def _tariffs(years: PriceYears | None) -> Mapping[int, Mapping[str, Tariff]]:
    return years.tariffs if years else {}


def _dollars(
    tariffs: Mapping[str, Tariff], power: Mapping[str, Floats], moves: Mapping[str, Floats]
) -> Dollars:
    costs = {name: tariff.cost(power[name]) for name, tariff in tariffs.items()}
    drawn = {name: moves[name] @ np.nan_to_num(tariff.values) for name, tariff in tariffs.items()}
    total = _around(sum(costs.values()), np.sum(list(drawn.values()), axis=0))
    return Dollars({name: _around(costs[name], drawn[name]) for name in tariffs}, total)


def _limits(drawn: Resampled, outputs: Iterable[tuple[str, Output]]) -> dict[Limit, list[str]]:
    pairs = list(outputs)
    found = {x: list({name: 0 for name, o in pairs if x in drawn.limits[o]}) for x in Limit}
    return {limit: names for limit, names in found.items() if names}
