"""Resolves a scope that may hold dates, as well as hours and months."""

from __future__ import annotations

import functools
import operator
from collections.abc import Callable

import attrs

from methodlang.diagnostics import error
from methodlang.periods import cycle
from methodlang.semantics import dates
from methodlang.semantics.dates import EVERY_DAY, NO_DAY, DaySet
from methodlang.semantics.scopes import CellSet
from methodlang.syntax import nodes as n
from methodlang.syntax.days import Day, Weekday


@attrs.frozen
class Times:
    # For each hour ending, the days on which it is inside.
    by_hour: tuple[DaySet, ...]
    # Whether it was written with days of the week or single days, and not with stretches alone.
    day_by_day: bool = attrs.field(default=False, eq=False)

    @property
    def days(self) -> DaySet | None:
        """None unless it is made of whole days."""
        return self.by_hour[0] if len(set(self.by_hour)) == 1 else None

    @property
    def cells(self) -> CellSet | None:
        """None unless months and hours can say the same."""
        if not all(days.is_whole_months for days in set(self.by_hour)):
            return None
        return frozenset((m, h) for h, days in enumerate(self.by_hour, 1) for m in days.months)

    def joined(self, other: Times, how: Callable[[DaySet, DaySet], DaySet]) -> Times:
        once = functools.cache(how)
        by_hour = tuple(map(once, self.by_hour, other.by_hour))
        return Times(by_hour, self.day_by_day or other.day_by_day)


def between(first: Day, last: Day) -> Times:
    day_by_day = first == last or isinstance(first, Weekday)
    return Times((dates.between(first, last),) * 24, day_by_day)


def of(scope: n.Scope, find: Callable[[n.Name], Times]) -> Times:
    match scope:
        case n.Name():
            return find(scope)
        case n.Days():
            return between(scope.first, scope.last)
        case n.Range(axis="months"):
            return Times((dates.of_months(frozenset(cycle(scope.first, scope.last, 12))),) * 24)
        case n.Range():
            hours = cycle(scope.first, scope.last, 24)
            return Times(tuple(EVERY_DAY if hour in hours else NO_DAY for hour in range(1, 25)))
        case n.Scopes():
            members = [of(member, find) for member in scope.members]
            has_hours = any(set(each.by_hour) == {EVERY_DAY, NO_DAY} for each in members)
            if has_hours and any(each.days not in (None, EVERY_DAY) for each in members):
                hint = "For some hours of some days, write `HE15..HE18 in Jun 15..Sep 15`."
                message = "This list means those hours all year, and those dates all day."
                raise error(message, scope.span, hint=hint)
            return functools.reduce(lambda one, other: one.joined(other, operator.or_), members)
    how = operator.and_ if scope.word == "in" else operator.sub
    found = of(scope.scope, find).joined(of(scope.other, find), how)
    if not any(found.by_hour):
        raise error("No day is left in this.", scope.span, hint="Check both sides.")
    return found
