"""Changes to a rank that lies beyond its sample, whose effect the history cannot show."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from methodlang.diagnostics import Diagnostic, warning
from methodlang.semantics import durations, graph
from methodlang.semantics.program import Program


def understated(
    olds: Iterable[Program], news: Iterable[Program], year: int
) -> Iterator[Diagnostic]:
    """Without this, one shortfall a year would seem to need as much as one in ten years."""
    before: dict[graph.Node, list[graph.Statistic]] = {}
    for old in (node for program in olds for node in _ranked(program)):
        before.setdefault(old.sample, []).append(old)
    for program in news:
        for new in _ranked(program):
            twins = before.get(new.sample, [])
            if not twins or any(each.rank == new.rank for each in twins):
                continue
            if size := next(filter(None, (durations.too_short(x, year) for x in (new, *twins))), 0):
                place = program.places[new]
                yield warning(
                    f"The effect on `{place.address}` is understated. Its sample holds at most "
                    f"{size:,} values, too few to show so rare an event, so it stays close to the "
                    "highest of them.",
                    place.span,
                    hint="A longer window, or `assuming normal`, would show more of the effect.",
                )


def _ranked(program: Program) -> Iterator[graph.Statistic]:
    """The percentiles that are read from a sample itself, and not from a curve fitted to it."""
    for node in program.places:
        if isinstance(node, graph.Statistic) and node.rank and node.method != "normal":
            yield node
