"""Which days `leave out` takes from the windows."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable, Iterator, Sequence

import attrs

from methodlang.diagnostics import Diagnostic, warning
from methodlang.periods import Dates, merged, whole_year
from methodlang.semantics import graph
from methodlang.semantics.dates import EVERY_DAY, NO_DAY, DaySet
from methodlang.semantics.names import Names
from methodlang.semantics.program import Program

_YEAR = range(1, 13)


def lost(sample: graph.History, year: int, months: Iterable[int] = _YEAR) -> tuple[Dates, ...]:
    """The days that a sample would hold for some target months, were they not left out."""
    if not sample.window.left_out:
        return ()
    whole = attrs.evolve(sample, window=attrs.evolve(sample.window, left_out=NO_DAY))
    found: list[Dates] = []
    for month in months:
        dropped = EVERY_DAY - DaySet.of(sample.days(year, month))
        found += dropped.within(whole.days(year, month))
    return merged(found)


def lost_by_day(sample: graph.Moving, days: Sequence[Dates]) -> tuple[Dates, ...]:
    """The same, for a window that moves, on some operating days."""
    window = sample.window
    if not window.left_out:
        return ()
    # The count steps over them, so they are looked for in all that it has then come to span.
    found: list[Dates] = []
    for part in window.parts:
        found += (part.only & window.left_out).within(window.spanned(part, days))
    return merged(found)


def stretches(left_out: DaySet, days: Sequence[Dates]) -> Iterator[Dates]:
    """Each whole stretch of left-out days that has any of these, as its author would know it."""
    if days:
        margin = dt.timedelta(366)
        near = left_out.within([Dates(days[0].start - margin, days[-1].stop + margin)])
        yield from (each for each in near if any(each.overlap(d).days > 0 for d in days))


def _lost_in(sample: graph.History | graph.Moving, year: int) -> tuple[Dates, ...]:
    if isinstance(sample, graph.Moving):
        return lost_by_day(sample, [whole_year(year)])
    return lost(sample, year)


def idle(programs: Sequence[Program], year: int) -> Iterator[Diagnostic]:
    """A warning for each line that takes no day from any window."""
    lines, working = {}, set()
    for program in programs:
        samples = {
            node
            for service in program.services.values()
            for root in (
                *service.roots,
                *([service.coverage.risk.node] if service.coverage else ()),
            )
            for node in graph.below(root)
            if isinstance(node, graph.History | graph.Moving)
        }
        taken = DaySet.of(dates for sample in samples for dates in _lost_in(sample, year))
        for address, rule in program.rulebook.left_out.items():
            lines[address] = rule
            if Names(program.rulebook).line_left_out(address, rule) & taken:
                working.add(address)
    for address, rule in lines.items():
        if address not in working:
            message = f"This changes nothing in {year}: it takes no day from any window."
            yield warning(message, rule.head, hint="Check its dates, and the target year.")
