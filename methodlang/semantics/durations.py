"""Lengths of time in an expression: a lag, the width of a rolling statistic, a return period."""

from __future__ import annotations

import math

from methodlang import units
from methodlang.diagnostics import error
from methodlang.periods import DAY, MAX_YEARS, MONTH, Step
from methodlang.semantics import graph, operators
from methodlang.semantics.operators import Term


def intervals(length: Term, series: Term, step: Step, *, least: int) -> int:
    """How many of a series' intervals a length of time is."""
    seconds = graph.constant(length.node)
    if not length.unit.fits(units.SECONDS) or seconds is None:
        raise error(
            f"{length} must be one length of time, such as `3 hours`.",
            length.span,
            hint="For one that varies by hour or month, write cases with a length in each.",
        )
    if step == MONTH:
        raise error(
            f"{series} comes every month, and months differ in length.",
            series.span,
            hint="For the month before, use `change in`. For several months, use a window.",
        )
    if not 0 <= seconds <= MAX_YEARS * units.YEARS.scale:
        message = f"{length} must be from 0 to {MAX_YEARS} years."
        raise error(message, length.span, hint="A rule can only look back.")
    count = round(seconds / step.seconds)
    if count < least or not math.isclose(count * step.seconds, seconds):
        one = f"1 {step}" if str(step).isalpha() else step
        raise error(
            f"{series} comes every {step}, so {length} must be a whole number of those"
            f"{', and at least one' if count < least else ''}.",
            length.span,
            hint=f"Use a multiple of `{one}`, or a series with a finer step.",
        )
    return count


def too_short(node: graph.Node, year: int) -> int | None:
    """The most intervals that a percentile's sample can hold, if not one need lie above it."""
    if not (isinstance(node, graph.Statistic) and isinstance(node.sample, graph.History)):
        return None
    sample, step = node.sample, node.sample.sampled
    rank = graph.constant(node.rank) if node.rank else None
    if rank is None or step == MONTH:
        return None
    days = max(sum(each.days for each in sample.days(year, month)) for month in range(1, 13))
    hours = max(map(sample.groups.hours.count, sample.groups.hours))
    size = days * hours * 3600 // step.seconds if step.fixed else days
    return size if size * (100 - rank) < 100 else None


def rank_of_worst(period: Term, step: Step) -> graph.Node:
    """The rank that one interval in a period exceeds."""
    operators.in_unit(period, units.YEARS, "what `worst in` takes")
    length = float(units.YEARS.scale / 12 if step == MONTH else step.seconds)
    if (seconds := graph.constant(period.node)) is None:
        share = graph.Apply("/", (graph.Constant(100 * length), period.node))
        return graph.Apply("-", (graph.Constant(100.0), share))
    if seconds <= length:
        raise error(
            f"{period} must be longer than one interval of the series, which comes every {step}.",
            period.span,
            hint=f"Write a period such as `{'10 years' if step >= DAY else '30 days'}`.",
        )
    return graph.Constant(100 - 100 * length / seconds)
