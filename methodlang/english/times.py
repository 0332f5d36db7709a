"""Days, months and hours in words."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence

from methodlang.periods import MONTH_NAMES, MONTHS, Dates, Step, whole_month
from methodlang.syntax import nodes as n
from methodlang.syntax.days import Day, Movable, Weekday, Yearly


def date(day: dt.date) -> str:
    return f"{MONTH_NAMES[day.month - 1]} {day.day}, {day.year}"


def days(dates: Dates) -> str:
    """`June 2024` for a whole month, and otherwise the dates themselves."""
    first = dates.start
    return f"{MONTH_NAMES[first.month - 1]} {first.year}" if is_whole_month(dates) else str(dates)


def short_days(dates: Dates, space: str = " ") -> str:
    """`Jun` for a whole month, and `Jun 1-9` or `Jun 9` for part of one."""
    ends = "-".join(map(str, dict.fromkeys([dates.start.day, dates.last.day])))
    return MONTHS[dates.start.month - 1] + ("" if is_whole_month(dates) else space + ends)


def hour_ending(hour: int, repeated: bool = False) -> str:
    return f"HE{hour:02}{' repeated' * repeated}"


def moment(at: dt.datetime | tuple[int, int], step: Step | None = None) -> str:
    """The start of an interval, or else a month and an hour ending."""
    if not isinstance(at, dt.datetime):
        return f"{MONTHS[at[0] - 1]} {hour_ending(at[1])}"
    if step and not step.fixed:
        return str(at.date())
    return f"{at:%Y-%m-%d %H:%M{':%S' if at.second else ''} %Z} ({hour_ending(at.hour + 1)})"


def span_of(cells: n.Range, *, brief: bool = False) -> str:
    months = MONTHS if brief else MONTH_NAMES
    ends = dict.fromkeys([cells.first, cells.last])
    words = (hour_ending(i) if cells.axis == "hours" else months[i - 1] for i in ends)
    return ("–" if brief else " to ").join(words)


def span_of_days(days: n.Days) -> str:
    return " to ".join(map(_day, dict.fromkeys([days.first, days.last])))


def _day(day: Day) -> str:
    match day:
        case Yearly():
            return f"{MONTH_NAMES[day.month - 1]} {day.day}"
        case Movable():
            return f"the {day.place} {day.weekday} of {MONTH_NAMES[day.month - 1]}"
        case Weekday():
            return str(day)
    return date(day)


def is_whole_month(dates: Dates) -> bool:
    return dates == whole_month(dates.start.year, dates.start.month)


def years(numbers: Sequence[int]) -> str:
    """Years that follow one another."""
    return f"{numbers[0]} to {numbers[-1]}" if numbers[1:] else str(numbers[0])
