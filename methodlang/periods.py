"""Steps, months and hours: the parts of the calendar that need no arrays."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Iterable, Iterator, Sequence

import attrs

from methodlang.diagnostics import listing

MONTH_NAMES = (
    *("January", "February", "March", "April", "May", "June", "July"),
    *("August", "September", "October", "November", "December"),
)
MONTHS = tuple(name[:3] for name in MONTH_NAMES)
FIRST_YEAR, LAST_YEAR = 1980, 2100
# The longest window.
MAX_YEARS = 50


@attrs.frozen(order=True)
class Step:
    """The length of a series' intervals: a whole part of an hour, a local day or a local month."""

    seconds: int

    @property
    def fixed(self) -> bool:
        """Days and months vary in length, so their `seconds` only orders them."""
        return self.seconds <= 3600

    def meet(self, other: Step) -> Step:
        """The step at which two series combine."""
        if self.fixed and other.fixed:
            return Step(math.gcd(self.seconds, other.seconds))
        return min(self, other)

    def __str__(self) -> str:
        for name, size in (("month", MONTH), ("day", DAY), ("hour", HOUR), ("minute", Step(60))):
            if self.seconds % size.seconds == 0:
                count = self.seconds // size.seconds
                return name if count == 1 else f"{count} {name}s"
        return "second" if self.seconds == 1 else f"{self.seconds} seconds"


HOUR = Step(3600)
DAY = Step(86400)
MONTH = Step(31 * 86400)


@attrs.frozen
class Ahead:
    """`as of 6 hours ahead`"""

    seconds: int

    def __str__(self) -> str:
        return f"{duration(self.seconds)} ahead"


@attrs.frozen
class DayBefore:
    """`as of 16:00 the day before`, in seconds after local midnight."""

    seconds: int

    def __str__(self) -> str:
        return f"{self.seconds // 3600:02}:{self.seconds % 3600 // 60:02} the day before"


Lead = Ahead | DayBefore


@attrs.frozen(order=True, cache_hash=True)
class Dates:
    """The local days from `start` up to, but not including, `stop`."""

    start: dt.date
    stop: dt.date

    @property
    def last(self) -> dt.date:
        return self.stop - dt.timedelta(days=1)

    @property
    def days(self) -> int:
        return (self.stop - self.start).days

    def overlap(self, other: Dates) -> Dates:
        return Dates(max(self.start, other.start), min(self.stop, other.stop))

    def __str__(self) -> str:
        return f"{self.start}" if self.days == 1 else f"{self.start} to {self.last}"


def duration(seconds: float) -> str:
    size, word = (3600, "hour") if seconds >= 3600 else (60, "minute")
    number = f"{seconds / size:.2f}".rstrip("0").rstrip(".")
    return f"{number} {word}{'' if number == '1' else 's'}"


def first_of(year: int, month: int) -> dt.date:
    """The first day of a month. Months past 12 or under 1 run into other years."""
    years, index = divmod(month - 1, 12)
    return dt.date(year + years, index + 1, 1)


def whole_day(day: dt.date) -> Dates:
    return Dates(day, day + dt.timedelta(days=1))


def whole_month(year: int, month: int) -> Dates:
    return Dates(first_of(year, month), first_of(year, month + 1))


def whole_year(year: int) -> Dates:
    return Dates(dt.date(year, 1, 1), dt.date(year + 1, 1, 1))


def merged(ranges: Iterable[Dates]) -> tuple[Dates, ...]:
    """The same days in order, each once."""
    result: list[Dates] = []
    for dates in sorted(ranges, key=lambda dates: dates.start):
        if dates.days <= 0:
            continue
        if result and dates.start <= result[-1].stop:
            result[-1] = Dates(result[-1].start, max(result[-1].stop, dates.stop))
        else:
            result.append(dates)
    return tuple(result)


def by_day(ranges: Iterable[Dates]) -> Iterator[Dates]:
    for dates in ranges:
        yield from (whole_day(dates.start + dt.timedelta(day)) for day in range(dates.days))


def by_month(ranges: Iterable[Dates]) -> Iterator[Dates]:
    """The same days, split wherever a month ends."""
    for dates in ranges:
        start = dates.start
        while start < dates.stop:
            stop = min(first_of(start.year, start.month + 1), dates.stop)
            yield Dates(start, stop)
            start = stop


def months_of(ranges: Iterable[Dates]) -> frozenset[int]:
    return frozenset(dates.start.month for dates in by_month(ranges))


def month_number(word: str) -> int | None:
    """1 for `Jan`, `jan.` or `January`."""
    word = word.strip().rstrip(".").title()
    for number, name in enumerate(MONTH_NAMES, 1):
        if word in (name, name[:3]) or (word == "Sept" and number == 9):
            return number
    return None


def cycle(first: int, last: int, size: int) -> tuple[int, ...]:
    """An inclusive range of 1..size that may wrap."""
    return tuple((first - 1 + i) % size + 1 for i in range((last - first) % size + 1))


def runs(members: Iterable[int], size: int) -> list[tuple[int, int]]:
    """The fewest wrapping ranges that hold exactly these members of 1..size."""
    found = set(members)
    if len(found) == size:
        return [(1, size)]
    result = []
    for first in sorted(found):
        if (first - 2) % size + 1 not in found:
            last = first
            while last % size + 1 in found:
                last = last % size + 1
            result.append((first, last))
    return result


def show_hours(hours: Iterable[int]) -> str:
    return ", ".join(f"HE{a:02}" + (f"..HE{b:02}" if a != b else "") for a, b in runs(hours, 24))


def show_months(months: Iterable[int]) -> str:
    return ", ".join(
        MONTHS[a - 1] + (f"..{MONTHS[b - 1]}" if a != b else "") for a, b in runs(months, 12)
    )


def show_cells(cells: Iterable[tuple[int, int]]) -> str:
    """(month, hour ending) pairs, as briefly as they can be said."""
    hours_of: dict[int, set[int]] = {}
    for month, hour in sorted(cells):
        hours_of.setdefault(month, set()).add(hour)
    months_of: dict[frozenset[int], list[int]] = {}
    for month, found in hours_of.items():
        months_of.setdefault(frozenset(found), []).append(month)
    parts = []
    for hours, months in months_of.items():
        if len(hours) == 24:
            parts.append("every month and hour" if len(months) == 12 else show_months(months))
        elif len(months) == 12:
            parts.append(show_hours(hours))
        else:
            parts.append(f"{show_hours(hours)} in {show_months(months)}")
    return "; ".join(parts)


def show_dates(days: Sequence[Dates], most: int = 4) -> str:
    """Some stretches of days, with the middle of a long list left out."""
    if len(days) > most:
        first = ", ".join(map(str, days[: most - 1]))
        return f"{first} and {len(days) - most + 1} more stretches up to {days[-1].last}"
    return listing(map(str, days))
