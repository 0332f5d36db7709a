"""Changes to events, and to what an event that is off would do."""

from __future__ import annotations

from collections.abc import Iterator

import attrs

from methodlang.periods import whole_year
from methodlang.review.diff.changes import Change, EventEdit, change_of, cited, rule_text
from methodlang.review.diff.pairing import Kind, Pairing
from methodlang.semantics.methodology import Methodology, State
from methodlang.syntax import nodes as n
from methodlang.syntax.printer import PLAIN


def event_changes(
    before: Methodology, after: Methodology, year: int, last: Pairing, options: dict[str, Pairing]
) -> Iterator[Change]:
    """Changes to events. What an event in force does is already in the rules."""
    day = whole_year(year).last
    for name in dict.fromkeys([*after.events, *before.events]):
        old, new = before.events.get(name), after.events.get(name)
        if not (old and new):
            side = after if new else before
            if name not in side.state_on(day):
                heading = PLAIN.rule(attrs.evolve(side.events[name], title=""))
                text = "\n".join([heading, *_contents(side, name, year)])
                yield _change(old, new, *((None, text) if new else (text, None)))
        elif old.date != new.date:
            yield _change(old, new, PLAIN.rule(old), PLAIN.rule(new))
        if pairing := options.get(name):
            for edit in pairing.edits:
                if edit not in last.edits:
                    change = change_of(edit, pairing)
                    yield attrs.evolve(change, name=f"{name}: {change.name}", upon=name)


def _change(
    old: n.Event | None, new: n.Event | None, before: str | None, after: str | None
) -> Change:
    event = new or old
    assert event
    kind: Kind = "changed" if old and new else "added" if new else "removed"
    return Change(event.name, kind, "event", before, after, EventEdit(old, new), None, cited(event))


def paired_options(before: Methodology, after: Methodology, year: int) -> dict[str, Pairing]:
    """The two sides with each event on that both have, and that is off all year in both."""
    sides = (before, after)
    off = [side.events.keys() - side.state_on(whole_year(year).last) for side in sides]
    return {
        name: Pairing(*(side.rulebook(_adding(side, name, year)) for side in sides))
        for name in after.events
        if name in off[0] & off[1]
    }


def _adding(side: Methodology, event: str, year: int) -> State:
    return side.state_with(side.state_on(whole_year(year).last), event)


def _contents(side: Methodology, event: str, year: int) -> Iterator[str]:
    now = side.rulebook(side.state_on(whole_year(year).last))
    for edit in Pairing(now, side.rulebook(_adding(side, event, year))).edits:
        where = f"{edit.address.service}: " if edit.address.service else ""
        verb = {"added": "", "removed": "remove "}.get(edit.kind, "replace ")
        yield f"  {where}{verb}{rule_text(edit.entry)}".replace("\n", "\n  ")
