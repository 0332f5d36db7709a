"""The ways to write a day, and the text of a range of them."""

from __future__ import annotations

import calendar
import datetime as dt
import re

import attrs

from methodlang import periods
from methodlang.diagnostics import Span, error

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
PLACES = ("first", "second", "third", "fourth", "last")
_LEAP_YEAR = 2000


@attrs.frozen
class Yearly:
    """`Jul 4`"""

    month: int
    day: int

    def __str__(self) -> str:
        return f"{periods.MONTHS[self.month - 1]} {self.day}"


@attrs.frozen
class Weekday:
    """`Monday`, which is number 0."""

    number: int

    def __str__(self) -> str:
        return WEEKDAYS[self.number]


@attrs.frozen
class Movable:
    """`last Monday of May`"""

    place: str
    weekday: Weekday
    month: int

    def __str__(self) -> str:
        return f"{self.place} {self.weekday} of {periods.MONTHS[self.month - 1]}"


Day = dt.date | Yearly | Weekday | Movable


def weekday(word: str) -> Weekday | None:
    """For a whole name, or its first three letters or more."""
    word = word.title()
    found = (number for number, name in enumerate(WEEKDAYS) if word[2:] and name.startswith(word))
    return next(map(Weekday, found), None)


def lone_weekday(name: str) -> Weekday | None:
    """The day that an undefined name stands for. `sun` is more often a set of hours, mislaid."""
    return weekday(name) if name.title() in WEEKDAYS or name[:1].isupper() else None


def yearly(span: Span, month: int, digits: str) -> Yearly:
    most = calendar.monthrange(_LEAP_YEAR, month)[1]
    if len(digits) > 2 or not 1 <= int(digits) <= most:
        name = periods.MONTH_NAMES[month - 1]
        hint = "For days of one year alone, write `2021-02-14..2021-02-20`."
        raise error(
            f"{name} has no day {digits}.",
            span,
            hint=hint if len(digits) > 2 else f"Its days run from 1 to {most}.",
        )
    return Yearly(month, int(digits))


def named_day(span: Span, text: str) -> Yearly | Weekday | Movable | None:
    """One end of a range that is not a full date. It is None for a month or a number alone."""
    match re.findall(r"\w+", text.casefold()):
        case [place, day, _, name] if (found := weekday(day)) and (
            month := periods.month_number(name)
        ):
            return Movable(place, found, month)
        case [name, number] if month := periods.month_number(name):
            return yearly(span, month, re.sub("[^0-9]", "", number))
        case [word]:
            return weekday(word)
    return None
