"""From the text of one token to its value."""

from __future__ import annotations

import datetime as dt
import re
from decimal import Decimal

from methodlang import periods, units
from methodlang.diagnostics import Span, error, listing, suggest
from methodlang.syntax.days import Day, Weekday, Yearly, named_day, yearly
from methodlang.syntax.nodes import Days, Range

MAX_DIGITS = 20

_RULE_START = re.compile(
    r"""(?imx) \n [ \t]* (
        (\w+\ )? (step|input|forecast|table)\ \w+ (\ (after|before)\ \w+)? :
        | \w+\ = | end [ \t]* $ | (cite|assumed|title) \ ? ("|\Z) )"""
)


def number(span: Span, text: str | None = None) -> Decimal:
    text = re.sub("[−–‑]", "-", span.text if text is None else text).replace(",", "")
    if len(text) > MAX_DIGITS:
        raise error(f"A number can have at most {MAX_DIGITS} digits.", span, hint="Round it.")
    return Decimal(text)


def cell(span: Span) -> tuple[str, str]:
    """A table's number, and its `%` or `th`."""
    digits, suffix = re.findall("(.*[0-9])(.*)", span.text.replace("(", "-").rstrip(")"))[0]
    return digits, suffix


def count(span: Span, most: int, what: str) -> int:
    value = number(span)
    if value % 1 or not 1 <= value <= most:
        raise error(f"The {what} must be a whole number from 1 to {most:,}.", span)
    return int(value)


def unit(span: Span, text: str) -> units.Unit:
    if found := units.parse_unit(text.replace("° ", "°")):
        return found
    known = f"The units are {listing(units.LABELS)}. A plain number's is `number`."
    raise error(f"`{text}` is not a unit.", span, hint=suggest(text, units.LABELS, known))


def step(span: Span, size: Decimal, word: str) -> periods.Step:
    if size == 1 and word.lower() in ("month", "months"):
        return periods.MONTH
    found = units.parse_unit(word)
    seconds = found.exact(size) if found and found.fits(units.SECONDS) else 0
    if seconds == periods.DAY.seconds or (seconds and not seconds % 1 and not 3600 % seconds):
        return periods.Step(int(seconds))
    raise error(
        f"`{span.text}` cannot be the step of a series.",
        span,
        hint="Use `hour`, `day`, `month`, or a whole part of an hour such as `5 minutes`.",
    )


def looks_like_a_rule(words: list[str]) -> bool:
    """Whether `string` might refuse a text that has a line beginning with these words."""
    return any(_RULE_START.match("\n" + line) for line in (words[0], " ".join(words)))


def string(span: Span) -> str:
    inside = span.text[1:-1]
    # Text may run over lines, so a forgotten quote must not swallow the rules that follow.
    if _RULE_START.search(inside):
        raise error(
            "This text has no closing quote, so it runs on into the rules below.",
            span,
            hint='End it with ".',
        )
    return " ".join(inside.replace('""', '"').split())


def date(span: Span) -> dt.date:
    try:
        found = dt.date(*map(int, re.findall("[0-9]+", span.text)))
    except ValueError:
        raise error(
            f"{span.text} is not a date.", span, hint="Write year-month-day, as in 2024-06-10."
        ) from None
    if not periods.FIRST_YEAR <= found.year <= periods.LAST_YEAR:
        raise error(f"The year must be from {periods.FIRST_YEAR} to {periods.LAST_YEAR}.", span)
    return found


def days(span: Span) -> Days:
    found = re.finditer(r"[0-9]{4}([-–‑][0-9]{1,2}){2}\b|\w(\w|\.?\s+\w)*", span.text)
    ends = [Span(span.source, span.start + end.start(), span.start + end.end()) for end in found]
    first, last = _day(ends[0]), _day(ends[-1])
    if isinstance(first, Yearly) and not last and (digits := re.match("[0-9]+", ends[-1].text)):
        last = yearly(ends[-1], first.month, digits[0])
        if last.day < first.day:
            raise error("This range ends before it begins.", span, hint="Give both ends a month.")
    is_alike = all(isinstance(first, kind) == isinstance(last, kind) for kind in (dt.date, Weekday))
    if not (first and last and is_alike):
        raise error(
            "The two ends of this range are not days of one kind.",
            span,
            hint="Write `2021-02-14..2021-02-20`, `Jun 15..Sep 15` or `Monday..Friday`.",
        )
    if isinstance(first, dt.date) and isinstance(last, dt.date) and last < first:
        raise error("This range ends before it begins.", span, hint="Put the earlier date first.")
    return Days(first, last, span=span)


def _day(span: Span) -> Day | None:
    return date(span) if re.match("[0-9]{4}[-–‑]", span.text) else named_day(span, span.text)


def clock(span: Span) -> periods.DayBefore:
    hour, minute = map(int, span.text.split(":"))
    if minute > 59 or hour * 60 + minute > 24 * 60:
        raise error(f"{span.text} is not a time of day.", span, hint="Use 00:00 to 24:00.")
    return periods.DayBefore(hour * 3600 + minute * 60)


def hours(span: Span) -> Range:
    ends = [digits.lstrip("0") or "0" for digits in re.findall("[0-9]+", span.text)]
    for end in ends:
        if len(end) > 2 or not 1 <= int(end) <= 24:
            raise error(
                f"There is no hour ending {end}.",
                span,
                hint="Hours run from HE01 to HE24, and a range may wrap: HE23..HE02.",
            )
    return Range("hours", int(ends[0]), int(ends[-1]), span=span)


def months(span: Span) -> Range:
    words = re.findall(r"\w+", span.text.casefold())
    first, last = (periods.month_number(word) for word in (words[0], words[-1]))
    if not first or not last:
        raise error(f"`{span.text}` is not a month.", span, hint="Write Jan, Feb, Mar and so on.")
    return Range("months", first, last, span=span)
