"""What changed between two methodologies, as they stand in one target year."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Sequence

import attrs

from methodlang.periods import Dates, merged, whole_year
from methodlang.review.diff.changes import Change, change_of, with_supports
from methodlang.review.diff.events import event_changes, paired_options
from methodlang.review.diff.methods import with_methods
from methodlang.review.diff.notes import NoteChange, heading_notes, rule_notes
from methodlang.review.diff.pairing import Edit, Pairing
from methodlang.semantics.methodology import Methodology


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

    @functools.cached_property
    def titles(self) -> dict[str, str]:
        """Each service of either side."""
        return {
            name: title
            for _, pairing in reversed(self.stretches)
            for name, title in pairing.services.items()
        }


def compare(before: Methodology, after: Methodology, year: int) -> Redline:
    sides = (before, after)
    starts = sorted({dates.start for side in sides for dates, _ in side.states(year)})
    days = itertools.starmap(Dates, itertools.pairwise([*starts, whole_year(year).stop]))
    pairings = [Pairing(*(side.rulebook(side.state_on(day)) for side in sides)) for day in starts]
    stretches = tuple(zip(days, pairings, strict=True))
    found: dict[Edit, tuple[Pairing, list[Dates]]] = {}
    for dates, pairing in stretches:
        for edit in pairing.edits:
            found.setdefault(edit, (pairing, []))[1].append(dates)
    changes = {
        edit: change_of(edit, pairing, _unless_all(days, year))
        for edit, (pairing, days) in found.items()
    }
    order = [None, *(name for pairing in reversed(pairings) for name in pairing.services)]
    folded = with_methods(list(with_supports(changes, pairings)), pairings)
    ranked = sorted(folded, key=lambda c: (c.of_table, order.index(c.service)))
    options = paired_options(before, after, year)
    events = event_changes(before, after, year, pairings[-1], options)
    edited = {edit.address for edit in found if edit.kind == "changed"}
    notes = list(heading_notes(before, after))
    for pairing in (*pairings, *options.values()):
        notes += rule_notes(pairing, edited)
    return Redline(before, after, year, stretches, (*ranked, *events), tuple(dict.fromkeys(notes)))


def _unless_all(days: Sequence[Dates], year: int) -> tuple[Dates, ...]:
    return () if merged(days) == (whole_year(year),) else merged(days)
