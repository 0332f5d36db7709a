"""The months and hours that head a table, however they were typed."""

from __future__ import annotations

import datetime as dt
import re

import attrs

from methodlang.periods import cycle, month_number

_THROUGH = r"\s*(?:[-–—]|\.\.|to|through|thru)\s*"
_YEAR = r"(?P<year>(?:19|20|21)\d\d)"
_DAYS = rf"(?P<first>\d\d?){_THROUGH}(?P<last>\d\d?)"
_MONTHS = [
    re.compile(pattern)
    for pattern in (
        rf"(?P<month>[a-z]+)(?:[ /-]*{_YEAR})?",
        rf"{_YEAR}[ /-]+(?P<month>[a-z]+|\d\d?)",
        rf"(?P<month>\d\d?)[/-]{_YEAR}",
        r"(?P<month>[a-z]+)[ '’-]+(?P<year>\d\d)",
        rf"(?P<month>[a-z]+) ?(?P<first>\d\d?){_THROUGH}(?:(?P=month) ?)?(?P<last>\d\d?)"
        rf"(?: {_YEAR})?",
        rf"(?P<month>[a-z]+)[ -]{_YEAR} {_DAYS}",
        rf"{_DAYS} (?P<month>[a-z]+)(?: {_YEAR})?",
        rf"(?P<month>\d\d?)/(?P<first>\d\d?){_THROUGH}(?P=month)/(?P<last>\d\d?)",
        rf"(?P<month>\d\d?)/(?P<first>\d\d?)/{_YEAR}"
        rf"(?:{_THROUGH}(?P=month)/(?P<last>\d\d?)/(?P=year))?",
        rf"{_YEAR}-(?P<month>\d\d)-(?P<first>\d\d)(?: 00:00:00)?"
        rf"(?:{_THROUGH}(?P=year)-(?P=month)-(?P<last>\d\d))?",
    )
]
_HOUR = r"(?:h\.?e\.?|hour ending|hour|hr)?[ _-]?(\d\d?)"
_ONE_HOUR = re.compile(rf"{_HOUR}(?:\.0|:00(?::00)?|(?<=\d\d)00)?")
_HOURS = re.compile(rf"{_HOUR}{_THROUGH}{_HOUR}")


@attrs.frozen
class Month:
    """A column's month, and as much of its year and its first and last days as was written."""

    month: int
    year: int | None = None
    first: int | None = None
    last: int | None = None


def _plain(cell: object) -> str:
    return " ".join(str(cell).lower().split())


def month_of(cell: object) -> Month | None:
    if not isinstance(cell, str | dt.date):
        return None
    text = _plain(re.sub(r"[(),*]|(?<=[a-z])\.|(?<=\d)(?:st|nd|rd|th)\b", " ", str(cell).lower()))
    for match in filter(None, (pattern.fullmatch(text) for pattern in _MONTHS)):
        word = match["month"]
        month = int(word) if word.isdecimal() else month_number(word)
        if month and month <= 12:
            year, first, last = (
                int(found) if (found := match.groupdict().get(part)) else None
                for part in ("year", "first", "last")
            )
            return Month(month, year + 2000 if year and year < 100 else year, first, last)
    return None


def _hour_ending(cell: object) -> int:
    """0 if it is not one. Excel holds 24:00 as a duration, or as the first day of its calendar."""
    if isinstance(cell, dt.timedelta):
        cell = cell / dt.timedelta(hours=1)
    elif str(cell).removesuffix(" 00:00:00") in ("1899-12-31", "1900-01-01"):
        return 24
    match = re.fullmatch(r"(?:HE ?)?(\d\d?)(?:\.0|:00(?::00)?)?", str(cell).strip(), re.IGNORECASE)
    return int(match[1]) if match else 0


def hours_of(cell: object) -> tuple[int, ...]:
    """The hours ending that a label such as `HE07`, `7:00` or `23-2` stands for, unchecked."""
    if hour := _hour_ending(cell):
        return (hour,)
    if match := _ONE_HOUR.fullmatch(_plain(cell)):
        return (int(match[1]),)
    if isinstance(cell, float) and cell in range(100, 2500, 100):  # 0100, as Excel keeps it
        return (int(cell) // 100,)
    if match := _HOURS.fullmatch(_plain(cell)):
        first, last = ends = int(match[1]), int(match[2])
        return cycle(first, last, 24) if min(ends) >= 1 and max(ends) <= 24 else ends
    return ()
