"""Bars that each start where the last one ended, and their total. `parts.html` draws them."""

from __future__ import annotations

from collections.abc import Sequence

import attrs


@attrs.frozen
class Figure:
    label: str
    value: float
    text: str
    # Whether it is the sum of the steps since the last such sum, and no step itself.
    is_sum: bool = False


@attrs.frozen
class Bar:
    label: str
    text: str
    # In percent of the chart's width.
    start: float
    end: float
    is_sum: bool


@attrs.frozen
class Waterfall:
    steps: list[Bar]
    total: Bar


def waterfall(steps: Sequence[Figure], total: Figure) -> Waterfall:
    """Sums are given, not worked out, so steps that did not add up would be seen not to."""
    level, summed, starts = 0.0, 0.0, []
    for step in steps:
        starts.append(summed if step.is_sum else level)
        level, summed = (level, level) if step.is_sum else (level + step.value, summed)
    ends = [start + step.value for start, step in zip(starts, steps, strict=True)]
    low, high = min(0, total.value, *ends), max(0, total.value, *ends)

    def bar(figure: Figure, start: float) -> Bar:
        left, right = (
            100 * (x - low) / max(high - low, 1e-6) for x in (start, start + figure.value)
        )
        return Bar(figure.label, figure.text, left, right, figure.is_sum)

    return Waterfall(list(map(bar, steps, starts)), bar(total, 0))
