"""Figures as people are shown them."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Sequence

import attrs

from methodlang import units
from methodlang.units import Unit

# Follows a figure that simulated data can move.
MARK = "†"
KEY = (
    f"{MARK} marks a figure that rests on simulated data. Results on simulated data show the "
    "method. They are no evidence about a grid."
)
DOLLARS = Unit("$", (("$", 1),))
# A pattern for the words that can follow a figure as its unit.
UNIT = r"(?:[kMG]Wh?|Hz|(?:second|minute|hour|day|month|year|point)s?)"
COUNTS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine")


@attrs.frozen
class Figure:
    """A number with its text, so that a workbook can hold the one and a page show the other."""

    # In base units. NaN is a missing value.
    value: float
    unit: Unit
    text: str
    simulated: bool = False
    # What stands before it, such as the star of a footnote.
    flag: str = ""

    def __str__(self) -> str:
        return self.flag + marked(self.text, self.simulated)

    def with_unit(self) -> Figure:
        return attrs.evolve(self, text=self.unit.attach(self.text))

    def with_sign(self) -> Figure:
        is_rise = self.value > 0 and self.text.strip("0.") != ""
        return attrs.evolve(self, text=f"+{self.text}") if is_rise else self


def marked(text: str, simulated: bool) -> str:
    """A missing value, which is shown as a dash, gets no mark."""
    return text + MARK if simulated and text not in ("", "-") else text


def formatter(values: Iterable[float], unit: Unit) -> Callable[..., Figure]:
    """Makes figures of base values, all with the decimals that the size of `values` calls for."""
    shown = [abs(unit.from_base(value)) for value in set(values) if not math.isnan(value)]
    largest = max(shown, default=0)
    decimals = 0 if largest >= 100 else 1 if largest >= 10 else 2 if largest >= 1 else 4
    if all(round(value, 9).is_integer() for value in shown):
        decimals = 0

    def show(value: float, simulated: bool = False) -> Figure:
        if unit.fits(units.YES_NO) and value in (0, 1):
            return Figure(value, unit, unit.show(value), simulated)
        return fixed(value, unit, decimals, simulated)

    return show


def alike(values: Sequence[float], unit: Unit, simulated: Iterable[bool]) -> list[Figure]:
    """A row or column of figures, with the same decimals."""
    return list(map(formatter(values, unit), values, simulated))


def amount(value: float, unit: Unit, simulated: bool = False) -> Figure:
    """A figure that stands alone, with its unit."""
    return alike([value], unit, [simulated])[0].with_unit()


def fixed(value: float, unit: Unit, decimals: int, simulated: bool = False) -> Figure:
    text = "-" if math.isnan(value) else f"{unit.from_base(value):z,.{decimals}f}"
    return Figure(value, unit, text, simulated)


def change(value: float, unit: Unit, simulated: bool = False) -> Figure:
    """With its sign, to a tenth. A tiny change is not shown as none."""
    shown = unit.from_base(value)
    if abs(shown) >= 0.05:
        text = f"{shown:+,.1f}"
    elif abs(shown) >= 0.001:
        text = f"{shown:+.1g}"
    else:
        text = "~0" if abs(shown) >= 1e-9 else "0"
    return Figure(value, unit, text, simulated)


def share(value: float, simulated: bool = False) -> Figure:
    """To a tenth of a point, but only all is 100% and only none is 0%."""
    if math.isnan(value):
        text = "-"
    elif 0.9995 <= value < 1 - 1e-12:
        text = ">99.9%"
    else:
        text = "<0.1%" if 1e-12 < value < 0.0005 else f"{value:.1%}"
    return Figure(value, units.PERCENT, text, simulated)


def dollars(value: float | None, simulated: bool = False, *, sign: bool = False) -> Figure:
    if value is None or math.isnan(value):
        return Figure(math.nan, DOLLARS, "-")
    size = abs(value)
    if size >= 99_950:
        digits = f"{size / 1e6:,.1f}M"
    else:
        digits = f"{size / 1e3:,.0f}k" if size >= 500 else f"{size:.0f}"
    before = "" if digits == "0" else "-" if value < 0 else "+" * sign
    return Figure(value, DOLLARS, f"{before}${digits}", simulated)


def spread(low: float, high: float, unit: Unit) -> str:
    return unit.show(low) if low == high else f"{unit.show(low)} to {unit.show(high)}"


def count(number: int) -> str:
    return COUNTS[number - 1] if 1 <= number <= len(COUNTS) else f"{number:,}"


def typeset(words: str) -> str:
    """A figure or a unit as it is printed, rather than typed."""
    return re.sub(r"( ?)deg([FC])", r"°\2", words).replace("*", "·").replace("per°", "per °")


def true_minus(words: str) -> str:
    """A hyphen that is a figure's sign becomes a minus. Ranges, dates and names keep theirs."""
    return re.sub(r"(?<![^\s(\[])-(?=\$?\d[\d,.]*(?![\d,.]*[-+*/=]))", "−", words)


def tied(words: str) -> str:
    """With spaces at which a line cannot break, between each figure and its unit."""
    return re.sub(rf"(?<=\d) (?={UNIT}\b)", "\N{NO-BREAK SPACE}", words)


def in_unit(unit: Unit) -> str:
    """Such as `in MW`, or `a percentage`."""
    return typeset(unit.described()).replace("in°", "in °").replace("yes/no", "yes or no")
