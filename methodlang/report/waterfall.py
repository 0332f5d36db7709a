"""Bars that each start where the last one ended, and their total. `parts.html` draws them."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence

import attrs


@attrs.frozen
class Bar:
    label: str
    text: str
    # In percent of the chart's width.
    start: float
    end: float


@attrs.frozen
class Waterfall:
    steps: list[Bar]
    total: Bar


def waterfall(
    steps: Sequence[tuple[str, float]], total: float, show: Callable[[float], str]
) -> Waterfall:
    """The total is given, not summed, so steps that did not add up would be seen not to."""
    levels = list(itertools.accumulate((value for _, value in steps), initial=0.0))
    low, high = min(*levels, total), max(*levels, total)

    def bar(label: str, start: float, value: float) -> Bar:
        ends = (100 * (level - low) / max(high - low, 1e-6) for level in (start, start + value))
        return Bar(label, show(value), *ends)

    bars = [bar(label, level, value) for (label, value), level in zip(steps, levels, strict=False)]
    return Waterfall(bars, bar("Total", 0, total))
