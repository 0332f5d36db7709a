"""Units. Values are held in base units (MW, seconds, plain ratios) and converted at the edges."""

from __future__ import annotations

import re
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeVar

import attrs

# Base units and their powers, sorted.
Dimension = tuple[tuple[str, int], ...]
Number = TypeVar("Number", bound=Any)


@attrs.frozen
class Unit:
    label: str = attrs.field(eq=False)
    dimension: Dimension = ()
    # How many base units one of these is. Exact, so that 1.43 GW is the same float as 1,430 MW.
    scale: Fraction = Fraction(1)
    # Whether this is one amount divided by another like it, which can stand for a percentage.
    is_ratio: bool = attrs.field(default=False, eq=False)
    # Whether this is a rate per % times a bare number, which may have been meant as a fraction.
    may_be_amount: bool = attrs.field(default=False, eq=False)

    @property
    def is_share(self) -> bool:
        """A percentage or a ratio, as against a bare number."""
        return not self.dimension and (self.is_ratio or bool(self.label))

    def to_base(self, value: Number) -> Number:
        """Convert a float or an array that is in this unit."""
        return _scaled(value, self.scale)

    def from_base(self, value: Number) -> Number:
        return _scaled(value, 1 / self.scale)

    def exact(self, number: Decimal) -> float:
        above, below = number.as_integer_ratio()
        return above * self.scale.numerator / (below * self.scale.denominator)

    def fits(self, other: Unit) -> bool:
        return self.dimension == other.dimension

    def __mul__(self, other: Unit) -> Unit:
        return _product(self, other, 1)

    def __truediv__(self, other: Unit) -> Unit:
        return _product(self, other, -1)

    def root(self) -> Unit | None:
        if any(power % 2 for _, power in self.dimension):
            return None
        return _base(tuple((name, power // 2) for name, power in self.dimension))

    def power(self, exponent: float) -> Unit | None:
        """None if a base unit would be left with a fraction of a power."""
        powers = [(name, power * exponent) for name, power in self.dimension]
        if any(abs(power - round(power)) > 1e-9 for _, power in powers):
            return None
        if exponent == 1:
            return self
        dimension = tuple((name, round(power)) for name, power in powers if round(power))
        return _base(dimension) if dimension else RATIO if self.is_share else NUMBER

    def shown(self) -> Unit:
        """The unit that results appear in. Power is in MW however it was written."""
        if self.label == "MW per s":
            return Unit("MW per minute", self.dimension, Fraction(1, 60))
        return MW if self.fits(MW) else self

    def show(self, value: float) -> str:
        """A base value as a person writes it: `1,430 MW`, `60%`, `95th`, `yes`."""
        if self.fits(YES_NO):
            return "yes" if value else "no"
        return self.attach(plain_number(self.from_base(value)))

    def attach(self, number: str) -> str:
        if self.fits(RANK):
            teen = number[-2:-1] == "1"
            return number + ("th" if teen else _ORDINALS.get(number[-1], "th"))
        if self.label in ("", "%"):
            return number + self.label
        if self.label in ("seconds", "minutes", "hours", "days", "years") and number == "1":
            return f"1 {self.label[:-1]}"
        return f"{number} {self.label}"

    def described(self) -> str:
        """For a sentence: "x is in MW", "x is a plain number"."""
        if self.fits(RANK):
            return "a rank"
        if self.fits(YES_NO):
            return "yes/no"
        if self.label == "%":
            return "a percentage"
        return f"in {self.label}" if self.label else "a plain number"


def plain_number(value: float) -> str:
    """With thousands separators, and only the decimals that a reader needs."""
    size = abs(value)
    decimals = 1 if size >= 1000 else 2 if size >= 10 else 4
    text = f"{value:,.{decimals}f}".rstrip("0").rstrip(".")
    return "0" if text == "-0" else text


def _scaled(value: Number, scale: Fraction) -> Number:
    # Dividing by 100 is exact where multiplying by 0.01 is not.
    if scale.numerator != 1:
        value = value * float(scale.numerator)
    if scale.denominator != 1:
        value = value / float(scale.denominator)
    return value


def _combined(left: Dimension, right: Dimension, sign: int) -> Dimension:
    powers = dict(left)
    for name, power in right:
        powers[name] = powers.get(name, 0) + sign * power
    return tuple(sorted((name, power) for name, power in powers.items() if power))


def _base(dimension: Dimension) -> Unit:
    def side(sign: int) -> str:
        powers = [(name, sign * power) for name, power in dimension if sign * power > 0]
        return "*".join(name if power == 1 else f"{name}^{power}" for name, power in powers)

    if dimension == _TIME:
        return SECONDS
    above, below = side(1), side(-1)
    scale = PERCENT.scale ** dict(dimension).get("%", 0)
    return Unit(f"{above} per {below}".strip() if below else above, dimension, scale)


def _product(left: Unit, right: Unit, sign: int) -> Unit:
    """The unit of a product or quotient, keeping a written unit where one survives."""
    dimension = _combined(left.dimension, right.dimension, sign)
    percents = dict(dimension).get("%", 0)
    # A percentage has no dimension, yet it is what a rate in `MW per %` must be multiplied by.
    if percents > 0 or (percents < 0 and sign == 1 and (left.is_share or right.is_share)):
        rest = _combined(dimension, _PERCENT, -1 if percents > 0 else 1)
        return _base(rest) if rest else PERCENT
    if not right.dimension and (left.dimension or (right == NUMBER and left.is_share)):
        return left
    if not left.dimension and sign == 1 and (right.dimension or left == NUMBER):
        return right
    if dimension == MWH.dimension:
        return MWH
    if not dimension:
        return RATIO
    return _base(dimension)


_ORDINALS = {"1": "st", "2": "nd", "3": "rd"}
_POWER, _TIME, _PERCENT = (("MW", 1),), (("s", 1),), (("%", 1),)
_ENERGY = _POWER + _TIME

NUMBER = Unit("")
RATIO = Unit("", is_ratio=True)
PERCENT = Unit("%", (), Fraction(1, 100))
RANK = Unit("rank", (("rank", 1),))
YES_NO = Unit("yes/no", (("yes/no", 1),))
MW = Unit("MW", _POWER)
MWH = Unit("MWh", _ENERGY, Fraction(3600))
DEG_F = Unit("degF", (("degF", 1),))
SECONDS = Unit("seconds", _TIME)
YEARS = Unit("years", _TIME, Fraction(8760 * 3600))

_SPELLINGS: dict[Unit, str] = {
    NUMBER: "number",
    PERCENT: "% percent",
    RANK: "rank",
    YES_NO: "yes/no",
    Unit("kW", _POWER, Fraction(1, 1000)): "kW",
    MW: "MW",
    Unit("GW", _POWER, Fraction(1000)): "GW",
    Unit("kWh", _ENERGY, Fraction(18, 5)): "kWh",
    MWH: "MWh",
    Unit("GWh", _ENERGY, Fraction(3_600_000)): "GWh",
    Unit("MW*s", _ENERGY): "MW*s MW·s MW-s",
    Unit("GW*s", _ENERGY, Fraction(1000)): "GW*s GW·s GW-s",
    SECONDS: "s second seconds",
    Unit("minutes", _TIME, Fraction(60)): "minute minutes",
    Unit("hours", _TIME, Fraction(3600)): "hour hours",
    Unit("days", _TIME, Fraction(86400)): "day days",
    YEARS: "year years",
    # The two scales do not convert: a reading and a difference would need different sums.
    DEG_F: "degF °F ºF",
    Unit("degC", (("degC", 1),)): "degC °C ºC",
    Unit("Hz", (("Hz", 1),)): "Hz",
}
_UNITS = {word.lower(): unit for unit, words in _SPELLINGS.items() for word in words.split()}

LABELS = tuple(unit.label for unit in _SPELLINGS if unit.label)


def parse_unit(text: str) -> Unit | None:
    """The unit that `MW`, `gw*s` or `MW per GW` names, or None."""
    first, *rest = (_UNITS.get(word) for word in re.split(r"\s+per\s+", text.strip().lower()))
    if first is None or len(rest) > 1:
        return None
    if not rest:
        return first
    if (second := rest[0]) is None:
        return None
    below = second.label.removesuffix("s") if second.fits(SECONDS) else second.label or "number"
    is_rate = second is PERCENT and first is not PERCENT
    dimension = _combined(first.dimension, _PERCENT if is_rate else second.dimension, -1)
    return Unit(f"{first.label or 'number'} per {below}", dimension, first.scale / second.scale)
