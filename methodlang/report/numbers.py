"""Numbers as they are shown to people and written to files."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from decimal import Decimal

from methodlang import units
from methodlang.units import Unit

# Follows a figure that simulated data can move.
MARK = "†"


def marked(figure: str, simulated: bool) -> str:
    """A blank, which is shown as a dash, is no figure."""
    return figure + MARK if simulated and figure not in ("", "-") else figure


def exact(value: float) -> float | int | None:
    """For a file: without the noise of binary arithmetic, and None for a missing value."""
    if math.isnan(value):
        return None
    rounded = float(f"{value:.12g}")
    return int(rounded) if rounded.is_integer() else rounded


def digits(value: float | int | None) -> str:
    return "" if value is None else format(Decimal(str(value)), "f")


def formatter(values: Iterable[float], unit: Unit) -> Callable[[float], str]:
    """Shows base values in a unit, all with the decimals that their size calls for."""
    shown = [abs(unit.from_base(value)) for value in values if not math.isnan(value)]
    largest = max(shown, default=0)
    decimals = 0 if largest >= 100 else 1 if largest >= 10 else 2 if largest >= 1 else 4
    if all(round(value, 9).is_integer() for value in shown):
        decimals = 0

    def show(value: float) -> str:
        if math.isnan(value):
            return "-"
        if unit.fits(units.YES_NO) and value in (0, 1):
            return unit.show(value)
        return f"{round(unit.from_base(value), decimals) + 0.0:,.{decimals}f}"

    return show


def spread(low: float, high: float, unit: Unit) -> str:
    return unit.show(low) if low == high else f"{unit.show(low)} to {unit.show(high)}"


def signed(value: float) -> str:
    """A change, to a tenth. A tiny one is not shown as none."""
    if abs(value) < 1e-9:
        return "0"
    return (
        f"{value:+,.1f}" if abs(value) >= 0.05 else f"{value:+.1g}" if abs(value) >= 0.001 else "~0"
    )


def dollars(value: float | None, *, sign: bool = True) -> str:
    if value is None:
        return "-"
    size = abs(value)
    amount = (
        f"{size / 1e6:,.1f}M"
        if size >= 99_950
        else f"{size / 1e3:,.0f}k"
        if size >= 500
        else f"{size:.0f}"
    )
    return f"{'' if amount == '0' else '-' if value < 0 else '+' if sign else ''}${amount}"
