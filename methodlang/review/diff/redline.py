"""What changed between two methodologies, as they stand in one target year."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Sequence

import attrs

from methodlang.periods import Dates, merged, whole_year
from methodlang.review.diff.changes import Change, change_of, folded
from methodlang.review.diff.events import event_changes, paired_options
from methodlang.review.diff.notes import NoteChange, heading_notes, rule_notes
from methodlang.review.diff.pairing import Edit, Pairing
from methodlang.semantics.methodology import Methodology
from methodlang.semantics.rulebook import named


@attrs.frozen(eq=False)
class Redline:
    before: Methodology
    after: Methodology
    year: int
    # The parts of the year between the events of either side.
    stretches: tuple[tuple[Dates, Pairing], ...]
    # Without their supports, in the order of shared terms, services, printed tables and events.
    changes: tuple[Change, ...]
    notes: tuple[NoteChange, ...]

    @property
    def every_change(self) -> list[Change]:
        return [each for change in self.changes for each in (change, *change.supports)]

    @functools.cached_property
    def titles(self) -> dict[str, str]:
        """Each service of either side."""
        return {
            name: getattr(
                (pairing.new.get(named(name)) or pairing.old[named(name)]).rule, "title", ""
            )
            for _, pairing in reversed(self.stretches)
            for name in pairing.services
        }


def compare(before: Methodology, after: Methodology, year: int) -> Redline:
    edges = sorted(
        {
            d
            for side in (before, after)
            for dates, _ in side.states(year)
            for d in (dates.start, dates.stop)
        }
    )
    stretches = tuple(
        (
            Dates(start, stop),
            Pairing(*(side.rulebook(side.state_on(start)) for side in (before, after))),
        )
        for start, stop in itertools.pairwise(edges)
    )
    found: dict[Edit, tuple[Pairing, list[Dates]]] = {}
    for dates, pairing in stretches:
        for edit in pairing.edits:
            found.setdefault(edit, (pairing, []))[1].append(dates)
    changes = {
        edit: change_of(edit, pairing, _unless_all(days, year))
        for edit, (pairing, days) in found.items()
    }
    order = [
        None,
        *dict.fromkeys(name for _, pairing in reversed(stretches) for name in pairing.services),
    ]
    ranked = sorted(
        folded(changes, [pairing for _, pairing in stretches]),
        key=lambda change: (change.of_table, order.index(change.service)),
    )
    options = paired_options(before, after, year)
    events = event_changes(before, after, year, stretches[-1][1], options)
    edited = {edit.address for edit in found if edit.kind == "changed"}
    notes = [
        *heading_notes(before, after),
        *(
            note
            for p in (*(p for _, p in stretches), *options.values())
            for note in rule_notes(p, edited)
        ),
    ]
    return Redline(before, after, year, stretches, (*ranked, *events), tuple(dict.fromkeys(notes)))


def _unless_all(days: Sequence[Dates], year: int) -> tuple[Dates, ...]:
    return () if merged(days) == (whole_year(year),) else merged(days)
