"""Ranges in words, and figures that are no finer than their ranges warrant."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

import attrs

from methodlang.diagnostics import listing
from methodlang.english import figures
from methodlang.english.figures import Figure
from methodlang.units import Unit

if TYPE_CHECKING:
    from methodlang.review.ranges import Range
    from methodlang.review.resampling import Limit

LEFT_OUT = (
    "A range leaves out weather that lasts for days, differences between years, changes in the "
    "grid, errors in estimated or simulated data, the assumptions, and prices. So the real "
    "uncertainty is wider."
)
_LIMITS = {
    "extreme": "The range is too narrow for {}, where a rule reads the very end of its sample "
    "(a highest, a worst in some years, or a percentile with under three values beyond it). No "
    "draw can hold a day worse than any on record, so that side of the range is cut short.",
    "few days": "The range is unreliable for {}, where a window holds under ten days.",
    "no answer": "The range is too narrow for {}: some draws left a rule without an answer, and "
    "the real figure stood in.",
    "monthly": "The range is too narrow for {}: a statistic of monthly figures is held fixed, "
    "though those come from days of history.",
}


def method(*, paired: bool) -> str:
    from methodlang.engine.weights import DRAWS, SEED

    both = " Both sides had the same days." if paired else ""
    return (
        f"For each 90% range the figures were worked out {DRAWS} more times, with every month of "
        f"history refilled from its own days at random (seed {SEED}).{both}"
    )


def limits(found: Mapping[Limit, list[str]]) -> list[str]:
    return [_LIMITS[limit].format(listing(names)) for limit, names in found.items()]


def verdict(change: Range) -> str:
    if not change.width:
        return "no change" if change.includes_zero else "the same in every draw"
    return "includes zero" if change.includes_zero else "does not include zero"


def _digits(width: float) -> int:
    """The decimals that cut a range into 5 to 50 steps. From a width of 1 there are none."""
    digits = -math.floor(math.log10(width / 5))
    return min(digits, 0) if width >= 1 else digits


def _rounded(value: float, digits: int) -> tuple[float, int]:
    """A figure that would round to nothing keeps one digit, and so its sign."""
    if abs(value) > 1e-9 and not round(value, digits):
        digits = -math.floor(math.log10(abs(value)))
    return round(value, digits), max(digits, 0)


def coarse(figure: Figure, width: float, *, sign: bool = False) -> Figure:
    """The figure, rounded to suit a range of this width. A workbook still gets all its digits."""
    if not width or math.isnan(figure.value):
        return figure
    if figure.unit == figures.DOLLARS:
        value = _rounded(figure.value, _digits(width))[0]
        text = figures.dollars(value, sign=sign).text
        return attrs.evolve(figure, text=text.replace(".0M", "M") if width >= 5e6 else text)
    shown = figure.unit.from_base(figure.value)
    if abs(shown) < 0.001:
        return attrs.evolve(figure, text=figures.change(figure.value, figure.unit).text)
    size = abs(figure.unit.from_base(width) - figure.unit.from_base(0.0))
    value, decimals = _rounded(shown, _digits(size))
    return attrs.evolve(figure, text=f"{value:{'+' * sign},.{decimals}f}")


def shown(found: Range, unit: Unit, simulated: bool = False, *, sign: bool = False) -> list[Figure]:
    """Its figure, its low end and its high end."""

    def plain(value: float) -> Figure:
        if unit == figures.DOLLARS:
            return figures.dollars(value, simulated, sign=sign)
        if sign:
            return figures.change(value, unit, simulated)
        return figures.formatter([value], unit)(value, simulated)

    return [coarse(plain(x), found.width, sign=sign) for x in (found.value, found.low, found.high)]
