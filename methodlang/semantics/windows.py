"""Which days a window holds for a target month."""

from __future__ import annotations

import bisect
import datetime as dt
import functools
from collections.abc import Iterable, Sequence

import attrs

from methodlang.periods import Dates, by_day, by_month, first_of, merged, whole_month
from methodlang.semantics.dates import EVERY_DAY, NO_DAY, SPAN, DaySet
from methodlang.syntax.nodes import StudyDate


@attrs.frozen
class Part:
    """A `nodes.Period`, with the days that `on` and `except` allow it."""

    kind: str
    count: int
    only: DaySet = EVERY_DAY
    # For a part that moves each day, the days that it counts back through.
    counted: DaySet | None = None


@attrs.frozen
class Window:
    # These are sorted, so that the order they were written in makes no difference.
    parts: tuple[Part, ...]
    # None where no part looks back.
    study: StudyDate | None
    left_out: DaySet = NO_DAY
    # A monthly value stands for all the days of its month, so it stays while any of them does.
    monthly: bool = False

    def study_date(self, year: int, month: int) -> dt.date | None:
        return study_date(self.study, year, month) if self.study else None

    @property
    def looks_back(self) -> bool:
        """Whether all of it is before the study date."""
        return all(part.kind != "target month" for part in self.parts)

    @property
    def is_whole(self) -> bool:
        """Whether no dates limit it."""
        return not self.left_out and all(part.only == EVERY_DAY for part in self.parts)

    def end(self, year: int, month: int) -> dt.date | None:
        """The day from which no data counts, unless the window looks at the target month."""
        return self.study_date(year, month) if self.looks_back else None

    def dates(self, year: int, month: int, pooled: Iterable[int] = ()) -> tuple[Dates, ...]:
        """The days for one target month, or for the months that are pooled with it."""
        study = self.study_date(year, month) or dt.date.max
        return _pooled(self, year, tuple(pooled) or (month,), study)

    # A window that moves each day

    @property
    def moves(self) -> bool:
        return any(part.counted is not None for part in self.parts)

    def kept(self, part: Part) -> DaySet:
        """The days that count, if they are in a part's stretches."""
        return part.only - self.left_out

    def counted_before(self, part: Part, day: dt.date) -> range:
        """The places, among all the days that a part counts, of those that it has for a day."""
        assert part.counted is not None
        stop = bisect.bisect_left(_listed(part.counted, self.left_out), day.toordinal())
        return range(max(stop - part.count, 0), stop)

    def stretches(self, part: Part, day: dt.date) -> list[Dates]:
        """What a part spans for one operating day, before `kept` narrows it."""
        if part.counted is None:
            study = self.study_date(day.year, day.month) or dt.date.max
            return _days(part.kind, part.count, day.year, day.month, study)
        if not (places := self.counted_before(part, day)):
            return []
        return [Dates(dt.date.fromordinal(_listed(part.counted, self.left_out)[places[0]]), day)]

    def behind(self, days: Sequence[Dates]) -> tuple[Dates, ...]:
        """Every day that it holds for any of some operating days."""
        return merged(
            dates
            for part in self.parts
            for dates in self.kept(part).within(self.spanned(part, days))
        )

    def spanned(self, part: Part, days: Sequence[Dates]) -> tuple[Dates, ...]:
        return merged(each for day in by_day(days) for each in self.stretches(part, day.start))


@functools.lru_cache(maxsize=16)
def _listed(counted: DaySet, left_out: DaySet) -> list[int]:
    """As ordinals. A day that is left out is not counted, so the count reaches further back."""
    first, flags = SPAN.start.toordinal(), (counted - left_out).flags(SPAN)
    return [day for day, flag in enumerate(flags, first) if flag == "1"]


def study_date(rule: StudyDate, year: int, month: int) -> dt.date:
    if isinstance(rule, dt.date):
        return rule
    if rule.month:
        return dt.date(year - 1, rule.month, rule.day)
    return first_of(year, month - 1).replace(day=rule.day)


@functools.lru_cache(maxsize=4096)
def _pooled(
    window: Window, year: int, months: tuple[int, ...], study: dt.date
) -> tuple[Dates, ...]:
    found: list[Dates] = []
    for part in window.parts:
        days = [d for month in months for d in _days(part.kind, part.count, year, month, study)]
        if (kept := part.only - window.left_out) == EVERY_DAY:
            found += days
        elif window.monthly:
            found += (dates for dates in by_month(days) if kept.within([dates]))
        else:
            found += kept.within(days)
    return merged(found)


def _days(kind: str, count: int, year: int, month: int, study: dt.date) -> list[Dates]:
    if kind == "target month":
        return [whole_month(year, month)]
    if kind == "same month":
        months = [whole_month(year - back, month) for back in range(1, count + 1)]
        return [Dates(dates.start, min(dates.stop, study)) for dates in months]
    if kind == "last days":
        return [Dates(study - dt.timedelta(days=count), study)]
    if kind == "last months":
        return [Dates(first_of(study.year, study.month - count), study.replace(day=1))]
    return [Dates(study.replace(day=1), study)]
