"""An event as an "upon implementation" box."""

from __future__ import annotations

from methodlang.diagnostics import listing
from methodlang.english import implementation, rules
from methodlang.english.implementation import EventChange
from methodlang.english.styles import Text, capital, italic, link
from methodlang.english.terms import Terms
from methodlang.report.paper.author import STAGES, Author
from methodlang.semantics.rulebook import Address, Rulebook
from methodlang.syntax import nodes as n


def box(author: Author, change: EventChange) -> list[Text]:
    """Writes the box, and returns the services that it adds, for the paper's first sentence."""
    out, event, before, after = author.out, change.event, change.before, change.after
    pending = [other for other in author.changes if other.event.name not in change.state]
    seen = Terms(author.glossary, after, pending)
    # Services that come or go whole, and so are not listed rule by rule.
    whole = {
        name
        for name in before.services | after.services
        if name not in before.services.keys() & after.services.keys()
        or before.services[name].span != after.services[name].span
    }
    with out.box(change.label, author.title(event)):
        text = rules.timing(event) if change.touched else "This changes no rule."
        follows = [c for c in author.changes if c.event.name in change.state and c is not change]
        if follows:
            text += f" They apply together with {listing(link(c.label) for c in follows)}."
        out.say(text, implementation.notes(author.methodology, event))
        for address in change.touched:
            if address.service not in whole:
                _amend(author, address, change, seen)
        examples = [p for p in author.examples_of([event.name]) if p.service not in whole]
        author.worked_examples(examples, seen)
        for name in (name for name in after.services if name in whole):
            verb = "Replaced in full" if name in before.services else "New service"
            out.part(f"{verb}: {seen.service(name)}")
            author.service(name, seen, [event.name])
    added = (name for name in after.services if name not in before.services)
    return [f"{italic(seen.service(name))} (once {link(change.label)} applies)" for name in added]


def _amend(author: Author, address: Address, change: EventChange, seen: Terms) -> None:
    old, new = change.before.rules.get(address), change.after.rules.get(address)
    service, (space, name) = address.service, address.key
    place = author.places.get((address, old.span)) if old else None
    called = author.called(service, name, space)
    if not new:
        removals = implementation.removals(author.methodology.documents, change.event.name)
        own = (each for owner, each in removals if (owner, each.target.name) == (service, name))
        notes = [note for removal in own for note in removal.notes]
        author.out.clause(f"Delete {called}{f', at {link(place)}' if place else ''}.", (), notes)
    elif not isinstance(new, n.Service):
        owner = f"in {italic(seen.service(service))}, " if service else ""
        position = _position(address, change, seen)
        lead = f"insert {position}".strip()
        if old:
            lead = f"replace {link(place) if place else called} with"
            lead += f" this, {position}" if position else ""
        author.rule(address, seen, capital(f"{owner}{lead}: "))
    elif old and old.span == new.span:
        fresh = new.notes[len(old.notes) :]
        author.out.clause(f"These notes are added to {called}.", (), fresh)


def _position(address: Address, change: EventChange, seen: Terms) -> Text:
    """Where a rule goes, if it is new there."""
    old, new = change.before.rules.get(address), change.after.rules[address]
    if not (isinstance(new, n.Step) and address.service):
        return "under data used" if isinstance(new, n.Input) and not old else ""
    was, now = (_step_before(b, address.service, new.name) for b in (change.before, change.after))
    if isinstance(old, n.Step) and (was, old.stage) == (now, new.stage):
        return ""
    where = f"after the step “{seen.glossary.label(now)}”" if now else "first"
    return f"{where}, in the {STAGES[new.stage].lower()}"


def _step_before(book: Rulebook, service: str, name: str) -> str:
    names = ["", *(step.name for step in book.steps(service))]
    return names[names.index(name) - 1] if name in names else ""
