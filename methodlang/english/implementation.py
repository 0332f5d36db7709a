"""What each event changes, found by comparing the rules before it with those after."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable

import attrs

from methodlang.semantics.items import walk
from methodlang.semantics.loader import Document
from methodlang.semantics.methodology import Methodology, State
from methodlang.semantics.rulebook import Address, Rulebook
from methodlang.syntax import nodes as n


@attrs.frozen(eq=False)
class EventChange:
    label: str
    event: n.Event
    state: State
    before: Rulebook
    after: Rulebook
    # The rules that it adds or restates, then those that it removes.
    touched: dict[Address, None]


def opening_state(methodology: Methodology) -> State:
    """The events that are in force all year, and so belong in the paper's own text."""
    return methodology.state_on(dt.date(methodology.year, 1, 1))


def changes(methodology: Methodology) -> list[EventChange]:
    found: list[EventChange] = []
    calendar = opening = opening_state(methodology)
    for name, event in methodology.events.items():
        if name in opening:
            continue
        # Events of one day may need each other.
        calendar = methodology.state_on(event.date) if event.date else calendar
        state = calendar if event.date else methodology.state_with(calendar, name)
        before = methodology.rulebook(tuple(other for other in state if other != name))
        after = methodology.program(state, n.Stage.DAILY).rulebook
        touched = []
        for address, rule in after.rules.items():
            old = before.rules.get(address)
            if old is None or old.span != rule.span or old != rule:
                touched.append(address)
        touched += [address for address in before.rules if address not in after.rules]
        label = f"Box {len(found) + 1}"
        found.append(EventChange(label, event, state, before, after, dict.fromkeys(touched)))
    return found


def notes(methodology: Methodology, event: n.Event) -> list[n.Note]:
    """Its own, and those of each `upon` for it."""
    items = (item for document in methodology.documents for item in document.file.items)
    upons = (item for item in items if isinstance(item, n.Upon) and item.event.name == event.name)
    return [*event.notes, *(note for upon in upons for note in upon.notes)]


def removals(documents: Iterable[Document], event: str | None) -> list[tuple[str | None, n.Remove]]:
    """Those upon an event, or upon none, with their services. A rulebook keeps no trace of them."""
    found = walk(item for document in documents for item in document.file.items)
    return [(owner, x) for x, owner, upon in found if isinstance(x, n.Remove) and upon == event]
