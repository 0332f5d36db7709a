"""Figures by hour ending and month, shaded by size. `parts.html` draws them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import attrs

from methodlang.periods import MONTHS
from methodlang.report import numbers
from methodlang.units import Unit, plain_number

if TYPE_CHECKING:
    from methodlang.timeline import Bools, Floats

# On each side of zero. `page.css` has a colour for each.
SHADES = 5


@attrs.frozen
class Shaded:
    text: str
    # From -SHADES to SHADES, and 0 for nothing.
    shade: int
    simulated: bool = False


@attrs.frozen
class HeatMap:
    columns: Sequence[str]
    # One for each hour ending.
    rows: list[list[Shaded]]
    # Each shade from the lowest in use to the highest, with its bound furthest from zero.
    legend: list[Shaded]
    unit: str

    def marking(self, simulated: Bools) -> HeatMap:
        """`simulated` is laid out as the values were."""
        rows = [
            [attrs.evolve(cell, simulated=mark) for cell, mark in zip(row, marks, strict=True)]
            for row, marks in zip(self.rows, simulated.T.tolist(), strict=True)
        ]
        return attrs.evolve(self, rows=rows)


def heat_map(
    values: Floats, unit: Unit, columns: Sequence[str] = MONTHS, *, signed: bool = False
) -> HeatMap:
    """`values` are in base units, with 24 hours for each column."""
    show = numbers.formatter(values.ravel(), unit)
    plus = "+" if signed else ""
    sizes = [round(abs(unit.from_base(v)), 9) for v in values.ravel() if not math.isnan(v)]
    step = _round_up(max(sizes, default=0) / SHADES)

    def cell(value: float) -> Shaded:
        if math.isnan(value) or show(value) == show(0):
            return Shaded(show(value), 0)
        shade = max(1, math.ceil(round(abs(unit.from_base(value)) / step, 6)))
        return Shaded(plus + show(value), shade) if value > 0 else Shaded(show(value), -shade)

    rows = [list(map(cell, hour)) for hour in values.T.tolist()]
    used = {each.shade for row in rows for each in row} | {0}
    legend = [
        Shaded(f"{plus if shade > 0 else ''}{plain_number(round(shade * step, 12))}", shade)
        for shade in range(min(used), max(used) + 1)
    ]
    return HeatMap(columns, rows, legend, unit.label)


def level_map(values: Floats, unit: Unit, columns: Sequence[str]) -> HeatMap:
    """Shaded from the lowest value to the highest, for quantities that are nowhere near zero."""
    show = numbers.formatter(values.ravel(), unit)
    known = [round(unit.from_base(v), 9) for v in values.ravel().tolist() if not math.isnan(v)]
    low, high = min(known, default=0), max(known, default=0)
    # One shade is spare, so that the bounds can be round numbers.
    step = _round_up((high - low) / (SHADES - 1))
    start = (math.ceil(low / step) - 1) * step if high > low else low - step

    def cell(value: float) -> Shaded:
        if math.isnan(value):
            return Shaded(show(value), 0)
        shade = math.ceil(round((unit.from_base(value) - start) / step, 6))
        return Shaded(show(value), min(max(shade, 1), SHADES))

    rows = [list(map(cell, hour)) for hour in values.T.tolist()]
    top = max(each.shade for row in rows for each in row)
    legend = [Shaded(plain_number(start + shade * step), shade) for shade in range(1, top + 1)]
    return HeatMap(columns, rows, legend, unit.label)


def _round_up(size: float) -> float:
    power = 10.0 ** math.floor(math.log10(size or 1))
    return next(n * power for n in (1, 2, 2.5, 3, 4, 5, 6, 8, 10) if n * power >= size * (1 - 1e-9))
