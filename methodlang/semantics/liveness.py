"""Rules that nothing uses any more, and changes that can change nothing."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import attrs

from methodlang.diagnostics import Diagnostic, MethodlangError, Span, warning
from methodlang.periods import whole_year
from methodlang.semantics import graph, left_out, printed
from methodlang.semantics.methodology import Methodology
from methodlang.semantics.overrides import Override
from methodlang.semantics.rulebook import Address
from methodlang.syntax import nodes as n
from methodlang.syntax.nodes import Stage

_KINDS = (n.Step, n.Definition, n.Input, n.Table, n.ScopeDefinition, n.Blocks, n.WindowDefinition)


def dead(methodology: Methodology) -> set[Address]:
    """The definitions and steps that bear on no result, at any stage or upon any event."""
    live: set[Address] = set()
    for state in methodology.sample_states():
        checker = methodology.checker(state)
        risks = [a for a, rule in checker.rulebook.rules.items() if isinstance(rule, n.Covers)]
        live |= printed.behind_sources(checker.rulebook)
        for program in map(checker.program, Stage):
            live.update(program.reach(risks), *map(program.behind, program.services))
    return {a for a, rule in methodology.every_rule().items() if isinstance(rule, _KINDS)} - live


def waiting(methodology: Methodology, year: int) -> list[Diagnostic]:
    """Warnings of changes that do nothing in a year, since their event has not happened."""
    books = [methodology.rulebook(state) for _, state in methodology.states(year)]
    return [
        warning(
            f"This changes nothing in {year}: what it amends exists only upon `{event}`.",
            span,
            hint=f"Add --with {event} to see its effect.",
        )
        for span, event in books[0].waiting.items()
        if all(span in book.waiting for book in books)
    ]


def idle(
    methodology: Methodology, year: int, stage: Stage = Stage.DAILY, services: Sequence[str] = ()
) -> list[Diagnostic]:
    """Warnings of each amendment and `--set` without which the results would be just the same.

    Nodes compare by content, so this holds for any data. `stage` and `services` are the run's.
    """
    found = waiting(methodology, year)
    checkers = (methodology.checker(state) for _, state in methodology.states(year))
    found += left_out.idle(
        [each.program(Stage.DAILY) for each in checkers if each.rulebook.left_out], year
    )
    found += _other_years(methodology, year, stage)
    # An amendment or a value that has been told why it does nothing is not told again.
    said = (each.place for each in (*found, *methodology.warnings) if "nothing" in each.message)
    told = {place.source for place in said if isinstance(place, Span)}
    for change, what, without in _without_each(methodology):
        if change.source in told or not _same(methodology, without, year, stage, services):
            continue
        if not _same(methodology, without, year, stage, ()):
            where, hint = "in the services asked for", "Leave out --service to see its effect."
        elif others := [s for s in Stage if not _same(methodology, without, year, s, ())]:
            where, hint = f"at the {stage} stage", f"Add --stage {others[0]} to see its effect."
        else:
            where = f"in {year}"
            hint = "It repeats what is in force, or changes only what no service uses that year."
        found.append(warning(f"{what} changes nothing {where}.", change, hint=hint))
    return found


def _other_years(methodology: Methodology, year: int, stage: Stage) -> Iterator[Diagnostic]:
    """Dates of one year, which a rule for the target year's own days can never meet."""
    places: dict[Span, None] = {}
    for _, state in methodology.states(year):
        program = methodology.checker(state).program(stage)
        for root in (root for service in program.services.values() for root in service.roots):
            for days in root.seasons:
                if not days.within([whole_year(year)]):
                    places[program.places[graph.Season(days)].span] = None
    for span in places:
        message = f"This changes nothing in {year}: none of these dates is in that year."
        yield warning(message, span, hint="For every year, leave the year out: `Jun 15..Sep 15`.")


def _without_each(methodology: Methodology) -> Iterator[tuple[Span, str, Methodology]]:
    """Where each change is made, what to call it, and the methodology without it."""
    documents, overrides = methodology.documents, methodology.overrides
    for index, document in enumerate(documents[1:], 1):
        # One that holds only examples, or nothing, is not meant to change anything.
        if all(isinstance(item, n.Example) for item in document.file.items):
            continue
        top = document.file.span
        head = Span(top.source, top.start, top.start + len("amendment"))
        others = documents[:index] + documents[index + 1 :]
        yield head, "This amendment", attrs.evolve(methodology, documents=others)
    for override in overrides:
        kept = tuple(other for other in overrides if not _repeats(other, override))
        yield override.span, "This value", attrs.evolve(methodology, overrides=kept)


def _repeats(one: Override, other: Override) -> bool:
    return (one.address, one.value) == (other.address, other.value)


def _same(
    one: Methodology, other: Methodology, year: int, stage: Stage, only: Sequence[str]
) -> bool:
    def results(methodology: Methodology) -> list[object]:
        programs = [(d, methodology.program(state, stage)) for d, state in methodology.states(year)]
        return [
            (dates, program.zone, program.rulebook.text("later months", ""), service.results)
            for dates, program in programs
            for service in program.services.values()
            if not only or service.name in only
        ]

    try:
        return one.year == other.year and results(one) == results(other)
    except MethodlangError:
        # A later change builds on the one that was left out.
        return False
