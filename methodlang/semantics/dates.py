"""Sets of local days. `Names.days` resolves one from what is written."""

from __future__ import annotations

import calendar
import datetime as dt
import functools
import hashlib
import re
from collections.abc import Iterable

import attrs

from methodlang.periods import Dates, first_of, merged, whole_day, whole_month
from methodlang.syntax.days import PLACES, Day, Movable, Weekday, Yearly

# These take in the longest window of the first target year, and the months after the last.
SPAN = Dates(dt.date(1920, 1, 1), dt.date(2104, 1, 1))
_YEARS = range(SPAN.start.year, SPAN.stop.year)


@attrs.frozen(repr=False, cache_hash=True)
class DaySet:
    """Two sets of the same days are equal, however they were written."""

    # One bit for each day of SPAN, the first day lowest.
    bits: int

    @staticmethod
    def of(ranges: Iterable[Dates]) -> DaySet:
        bits = 0
        for dates in ranges:
            if (inside := dates.overlap(SPAN)).days > 0:
                bits |= (1 << inside.days) - 1 << (inside.start - SPAN.start).days
        return DaySet(bits)

    def __contains__(self, day: dt.date) -> bool:
        return day >= SPAN.start and bool(self.bits >> (day - SPAN.start).days & 1)

    def __bool__(self) -> bool:
        return bool(self.bits)

    def __or__(self, other: DaySet) -> DaySet:
        return DaySet(self.bits | other.bits)

    def __and__(self, other: DaySet) -> DaySet:
        return DaySet(self.bits & other.bits)

    def __sub__(self, other: DaySet) -> DaySet:
        return DaySet(self.bits & ~other.bits)

    def __repr__(self) -> str:
        # A node's digest is made from this, so it must tell any two sets apart.
        content = self.bits.to_bytes(SPAN.days // 8 + 1)
        return f"DaySet({hashlib.blake2b(content, digest_size=16).hexdigest()})"

    def flags(self, dates: Dates) -> str:
        """A 1 or a 0 for each of some days, in order."""
        offset = (dates.start - SPAN.start).days
        bits = self.bits >> offset if offset >= 0 else self.bits << -offset
        return f"{bits & (1 << dates.days) - 1:0{dates.days}b}"[::-1]

    def within(self, ranges: Iterable[Dates]) -> tuple[Dates, ...]:
        """Those of some days that are in this set, as stretches."""
        return merged(
            Dates(*(dates.start + dt.timedelta(edge) for edge in run.span()))
            for dates in ranges
            if dates.days > 0
            for run in re.finditer("1+", self.flags(dates))
        )

    @functools.cached_property
    def months(self) -> frozenset[int]:
        """Those in which it has a day in any year."""
        return frozenset(month for month in range(1, 13) if self & of_months(frozenset([month])))

    @property
    def is_whole_months(self) -> bool:
        return self == of_months(self.months)


NO_DAY, EVERY_DAY = DaySet(0), DaySet.of([SPAN])


@functools.lru_cache(maxsize=256)
def of_months(months: frozenset[int]) -> DaySet:
    return DaySet.of(whole_month(year, month) for year in _YEARS for month in months)


@functools.lru_cache(maxsize=1024)
def between(first: Day, last: Day) -> DaySet:
    """With both ends. A range that comes round again may wrap, past Sunday or past December."""
    if isinstance(first, dt.date) and isinstance(last, dt.date):
        return DaySet.of([Dates(first, whole_day(last).stop)])
    if isinstance(first, Weekday) and isinstance(last, Weekday):
        start = SPAN.start + dt.timedelta(first.number - SPAN.start.weekday() - 7)
        length = dt.timedelta((last.number - first.number) % 7 + 1)
        starts = (start + dt.timedelta(days) for days in range(0, SPAN.days + 14, 7))
        return DaySet.of(Dates(day, day + length) for day in starts)
    assert isinstance(first, Yearly | Movable) and isinstance(last, Yearly | Movable)
    # A range wraps in every year or in none, even if its ends can pass each other.
    wraps = all(_in_year(last, year).stop <= _in_year(first, year).start for year in _YEARS)
    return DaySet.of(
        Dates(_in_year(first, year).start, _in_year(last, year + wraps).stop)
        for year in (_YEARS[0] - 1, *_YEARS)
    )


def _in_year(day: Yearly | Movable, year: int) -> Dates:
    """In a common year, Feb 29 is no day at all, between Feb 28 and Mar 1."""
    first_weekday, length = calendar.monthrange(year, day.month)
    if isinstance(day, Yearly):
        number = day.day
    else:
        numbers = range((day.weekday.number - first_weekday) % 7 + 1, length + 1, 7)
        number = numbers[-1 if day.place == "last" else PLACES.index(day.place)]
    if number > length:
        return Dates(first_of(year, day.month + 1), first_of(year, day.month + 1))
    return whole_day(dt.date(year, day.month, number))
