"""An event as an "upon implementation" box."""

from __future__ import annotations

from methodlang.diagnostics import listing
from methodlang.english import implementation, rules
from methodlang.english.implementation import EventChange
from methodlang.english.styles import Text, capital, italic, link
from methodlang.english.terms import Terms
from methodlang.report.paper.author import Author, position
from methodlang.semantics import copies
from methodlang.semantics.rulebook import Address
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
    out.keys[change.label] = event.name
    with out.box(change.label, author.title(event)):
        text = rules.timing(event) if change.touched else "This changes no rule."
        follows = [c for c in author.changes if c.event.name in change.state and c is not change]
        if follows:
            text += f" They apply together with {listing(link(c.label) for c in follows)}."
        out.say(text, implementation.notes(author.methodology, event))
        following: dict[str, None] = {}
        for address in change.touched:
            if address.service in whole:
                continue
            if all(copies.follows(book.rules, address) for book in (before, after)):
                following[address.service or ""] = None
            else:
                _amend(author, address, change, seen)
        for name in following:
            model = copies.model_of(after.rules, name) or name
            this, that = (italic(seen.service(each)) for each in (name, model))
            out.clause(f"{this} changes with {that}, except where it has a rule of its own.")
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
        where = position(address, address, change.before, seen)
        where = "under data used" if isinstance(new, n.Input) and not old else where
        lead = f"insert {where}".strip()
        if old:
            lead = f"replace {link(place) if place else called} with"
            lead += f" this, {where}" if where else ""
        author.rule(address, seen, capital(f"{owner}{lead}: "))
    elif old and old.span == new.span:
        if old.title != new.title:
            author.out.clause(f"{capital(called)} is now called {italic(seen.service(name))}.")
        if fresh := [note for note in new.notes if note not in old.notes]:
            author.out.clause(f"These notes are added to {called}.", (), fresh)
