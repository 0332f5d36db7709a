"""Values that go by the date.

A stretch of dates leaves a schedule a schedule, which is then fixed for each part of the target
year. Where such a schedule meets a series, each interval must go by its own date instead, so the
schedule becomes a series too. The engine never sees a `Season`.
"""

from __future__ import annotations

import datetime as dt
import functools
import itertools
from collections.abc import Iterable
from typing import Any

from methodlang.diagnostics import Span, error
from methodlang.periods import Dates
from methodlang.semantics import graph, scopes
from methodlang.semantics.dates import EVERY_DAY, DaySet
from methodlang.semantics.graph import Kind, Node
from methodlang.semantics.times import Times

_ANSWERS = {answer: graph.Cells((float(answer),) * len(scopes.ORDER)) for answer in (True, False)}


def test_of(times: Times) -> Node:
    """The yes or no of `in SCOPE`."""
    if cells := times.cells:
        return scopes.mask(cells)
    tests: list[Node] = []
    for days in filter(None, dict.fromkeys(times.by_hour)):
        test: Node = graph.OnDays(days) if times.day_by_day else graph.Season(days)
        if times.days is None:
            hours = frozenset(cell for cell in scopes.ORDER if times.by_hour[cell[1] - 1] == days)
            test = graph.Apply("and", (scopes.mask(hours), test))
        tests.append(test)
    return functools.reduce(lambda one, other: graph.Apply("or", (one, other)), tests)


def split(dates: Dates, seasons: Iterable[DaySet]) -> list[Dates]:
    """The same days, cut wherever a season begins or ends."""
    stretches = [dates, *(each for days in seasons for each in days.within([dates]))]
    edges = sorted({edge for each in stretches for edge in (each.start, each.stop)})
    return list(itertools.starmap(Dates, itertools.pairwise(edges)))


def fixed_on(node: Node, day: dt.date) -> Node:
    """A schedule as it stands on one day."""
    for days in node.seasons:
        node = _answered(node, days, day in days)
    return node


@functools.lru_cache(maxsize=4096)
def _answered(node: Node, days: DaySet, answer: bool) -> Node:
    def visit(part: Any) -> Any:
        if isinstance(part, tuple) and part and isinstance(part[0], Node):
            return tuple(map(visit, part))
        return _answered(part, days, answer) if isinstance(part, Node) else part

    if days not in node.seasons:
        return node
    if isinstance(node, graph.Season):
        return _ANSWERS[answer]
    return type(node)(**{name: visit(part) for name, part in node.parts().items()})


@functools.lru_cache(maxsize=4096)
def as_series(node: Node) -> Node:
    """A value with its seasons read from the date of each interval. Any other stays as it is."""
    if not node.seasons:
        return node
    if isinstance(node, graph.Season):
        return graph.OnDays(node.days)
    if isinstance(node, graph.Apply):
        return graph.Apply(node.operation, tuple(map(as_series, node.arguments)))
    return _by_cases(node, EVERY_DAY)


def _by_cases(node: Node, among: DaySet) -> Node:
    """A case for each way that the seasons fall on some days, as events would give."""
    if not node.seasons:
        return node
    days = min(node.seasons, key=lambda days: days.bits)
    sides = ((True, among & days), (False, among - days))
    cases = [_by_cases(_answered(node, days, answer), left) for answer, left in sides if left]
    return graph.Apply("if", (graph.OnDays(days), *cases)) if cases[1:] else cases[0]


def refuse_across_months(node: Node, what: str, at: Span) -> None:
    """With two values in each of two months, there is no saying which of them go together."""
    if node.seasons:
        raise error(
            f"{what} sets months side by side, but this changes on a date inside a month.",
            at,
            hint="Apply the dates afterwards, in a later step, or use whole months: `Jun..Sep`.",
        )


def refuse_day_by_day(node: Node, needer: str, at: Span) -> None:
    """Says why a value is a series, if dates alone have made it one."""
    below = list(graph.series_below(node)) if node.kind == Kind.SERIES else []
    if below and not any(isinstance(each, graph.Input) for each in below):
        raise error(
            f"This goes by days of the week or single days, but {needer} has one value for each "
            "month and hour.",
            at,
            hint="Mark the step, `require` or example `daily`, or use a stretch of dates such as "
            "`Jun 15..Sep 15`. To choose days of history, write `over history on DATES`.",
        )
