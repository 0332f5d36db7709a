"""The option of a sweep that meets a share of coverage at least cost, tried on other years."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence

import attrs

from methodlang.diagnostics import MethodlangError, listing, usage
from methodlang.engine.evaluator import Engine
from methodlang.engine.scope import scope_of
from methodlang.periods import FIRST_YEAR, LAST_YEAR
from methodlang.review.backtest import scores
from methodlang.review.backtest.scores import Backtest
from methodlang.review.backtest.within import Within
from methodlang.review.sweep.points import Point, Sweep
from methodlang.review.sweep.variants import Variants

_SLACK = 1e-12
# A bare 1.5 is more likely a slip than a share of 1.5%, so it is refused.
_MOST_MEANT_AS_FRACTION = 2
# How far to look for other years, how many to take, and how much of each must have actuals.
_YEARS_SEARCHED, _YEARS_TAKEN, _MOST = 3, 2, 0.9


@attrs.frozen(eq=False)
class Option:
    point: Point
    # Dollars or MWh a year, of all the services that move.
    price: float
    # The like-for-like coverage of the least covered of them.
    covered: float


@attrs.frozen(eq=False)
class Choice:
    share: float
    in_dollars: bool
    # The services whose coverage is judged.
    judged: tuple[str, ...]
    # Those that break no `require`, cheapest first.
    options: tuple[Option, ...]
    # The file's own values and the pick, side by side, in years that it was not chosen on.
    checks: tuple[Backtest, ...] = ()

    @property
    def pick(self) -> Option | None:
        return next((each for each in self.options if self.is_met_by(each.covered)), None)

    def is_met_by(self, covered: float) -> bool:
        return covered >= self.share - _SLACK

    @property
    def frontier(self) -> list[Option]:
        """Each option that covers more than every cheaper one."""
        found: list[Option] = []
        for option in self.options:
            if not found or option.covered > found[-1].covered + _SLACK:
                found.append(option)
        return found


def parse(text: object) -> float | None:
    """`95%`, `95` or a fraction."""
    if text is None:
        return None
    match = re.fullmatch(r"\s*([0-9]*\.?[0-9]+)\s*(%?)\s*", str(text))
    share = float(match[1]) if match else 0
    if match and (match[2] or share > _MOST_MEANT_AS_FRACTION):
        share /= 100
    if not 0 < share <= 1:
        raise usage(f"`{text}` is not a share of the time.", hint="Write --cheapest 95%.")
    return share


def choose(result: Sweep, share: float, asked: Sequence[str]) -> Choice:
    """Every service that moves counts in the cost. Those `asked` for, or else all, are judged."""
    services = result.services
    named = list(dict.fromkeys(name.partition(".")[0] for name in asked)) or services
    judged = tuple(x for x in named if not math.isnan(result.own.figures[x].like_for_like))
    if not judged:
        raise usage(
            f"--cheapest needs coverage, and there is none for {listing(named)}.",
            hint=result.advice or "Give the service a `covers` line.",
        )
    figures = [[point.figures[name] for name in services] for point in result.points]
    in_dollars = not any(math.isnan(each.cost) for row in figures for each in row)
    if not in_dollars and any(math.isnan(each.energy) for row in figures for each in row):
        message = "--cheapest cannot add up services that are not in MW and have no prices."
        raise usage(message, hint="Leave out --cheapest, and read the tables.")
    options = [
        Option(
            point,
            sum(each.cost if in_dollars else each.energy for each in row),
            min(point.figures[name].like_for_like for name in judged),
        )
        for point, row in zip(result.points, figures, strict=True)
        if not point.breaches
    ]
    # Of options that cost the same, the safer comes first, and then the one that changes nothing.
    options.sort(key=lambda each: (round(each.price, 6), -each.covered, not each.point.own))
    return Choice(share, in_dollars, judged, tuple(options))


def checked(
    choice: Choice,
    variants: Variants,
    engine: Engine,
    years: Sequence[int],
    within: Within | None,
    *,
    allow_gaps: bool,
) -> Choice:
    """With the pick's back-tests on the nearest other years that the data can size and test."""
    if not choice.pick:
        return choice
    sides = {"own": variants.methodology, "pick": variants.at(choice.pick.point.settings)}
    if variants.risk_of:
        # A back-test holds every side against the risk of the first.
        sides = {"model": variants.risk_of, **sides}
    found: list[Backtest] = []
    for year in _nearest(years):
        try:
            entrants = [
                scores.Entrant(label, side, attrs.evolve(scope, services=judged))
                for label, side in sides.items()
                for scope in [scope_of(side, year, variants.scope.stage)]
                if (judged := tuple(name for name in choice.judged if name in scope.services))
            ]
            fresh = Engine(engine.dataset)
            result = scores.backtest(entrants, fresh, None, within, allow_gaps=allow_gaps)
        except MethodlangError:
            continue  # The data lacks this year's actuals, or the history that sizes it.
        pairs = {
            name: [score for score in entries if score.label != "model"]
            for name, entries in result.scores.items()
        }
        is_whole = all(len(pairs.get(name, ())) == 2 for name in choice.judged)
        if is_whole and all(score.trial.tested >= _MOST for score in result):
            found.append(attrs.evolve(result, scores=pairs))
        if len(found) == _YEARS_TAKEN:
            break
    return attrs.evolve(choice, checks=tuple(sorted(found, key=lambda each: each.year)))


def _nearest(years: Sequence[int]) -> Iterator[int]:
    for away in range(1, _YEARS_SEARCHED + 1):
        both = (years[-1] + away, years[0] - away)
        yield from (year for year in both if FIRST_YEAR <= year <= LAST_YEAR)
