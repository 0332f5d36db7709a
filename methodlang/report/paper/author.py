"""Writes rules, services and examples into a draft, and keeps track of where they are."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from methodlang import units
from methodlang.diagnostics import listing
from methodlang.english import implementation, titles
from methodlang.english import rules as sentences
from methodlang.english.figures import typeset
from methodlang.english.styles import Text, capital, italic, link, verbatim
from methodlang.english.terms import Glossary, Terms
from methodlang.report.paper.draft import Draft
from methodlang.semantics import copies, graph, liveness
from methodlang.semantics.examples import Placed
from methodlang.semantics.items import address_of, walk
from methodlang.semantics.methodology import Methodology
from methodlang.semantics.program import Context
from methodlang.semantics.rulebook import Address, Rulebook, named
from methodlang.syntax import nodes as n

STAGES = ("Posted quantity", "Monthly revision", "Operating-day adjustment")
_PARTS: dict[type[n.Rule], str] = {
    n.Publish: "Also published",
    n.Require: "Requirements",
    n.Covers: "Risk covered",
}
_ORDER = ("Terms", *STAGES, *_PARTS.values())


def _part(rule: n.Rule) -> str:
    return STAGES[rule.stage] if isinstance(rule, n.Step) else _PARTS.get(type(rule), "Terms")


def position(address: Address, was_at: Address, before: Rulebook, seen: Terms) -> Text:
    """Where a step goes, unless it stands where the one that it replaces did."""
    old, new = before.rules.get(was_at), seen.book.rules[address]
    if not isinstance(new, n.Step):
        return ""
    was, now = _step_before(before, was_at), _step_before(seen.book, address)
    if isinstance(old, n.Step) and (was, old.stage) == (now, new.stage):
        return ""
    where = (
        f"after the step “{seen.label(named(now, address.service, 'step'))}”" if now else "first"
    )
    return f"{where}, in the {STAGES[new.stage].lower()}"


def _step_before(book: Rulebook, address: Address) -> str:
    name, names = address.key[1], ["", *(step.name for step in book.steps(address.service or ""))]
    return names[names.index(name) - 1] if name in names else ""


class Author:
    def __init__(self, methodology: Methodology) -> None:
        self.methodology, self.out = methodology, Draft()
        self.glossary = Glossary(methodology)
        self.changes = implementation.changes(methodology)
        self.state = implementation.opening_state(methodology)
        self.program = methodology.program(self.state, n.Stage.DAILY)
        self.terms = Terms(self.glossary, self.program.rulebook, self.changes)
        self.dead = liveness.dead(methodology)
        # Every rule that the paper may name, with those that an amendment has removed.
        written = (each for d in methodology.documents for each in walk(d.file.items))
        self._ever = {
            address_of(item, owner): item for item, owner, _ in written if isinstance(item, n.Rule)
        } | methodology.every_rule()
        # Where each rule is printed.
        self.places: dict[tuple[Address, object], str] = {}
        # The paper runs nothing, so it shows only examples that were written for these very rules.
        self.examples = [
            placed
            for placed, state in methodology.examples()
            if not (methodology.overrides or methodology.switched_on)
            and (state == self.state or placed.event not in (None, *self.state))
        ]

    def title(self, event: n.Event) -> str:
        return titles.of(event) or self.glossary.label(event.name)

    def called(self, service: str | None, name: str, word: str | None = None) -> Text:
        """How the paper refers to a rule, which an amendment may have removed."""
        kinds = {"step": "the step", "require": "the requirement", "event": "the event"}
        is_service = (
            not service and word in (None, "name", "service") and name in self.terms.book.services
        )
        spaces = [word] if word in n.SPACES else ["name", "publish", "step"]
        found = [a for space in spaces if (a := named(name, service, space)) in self._ever]
        term, label = self.glossary.words(name), self.glossary.label(name)
        if found:
            term = self.glossary.called(found[0], self._ever[found[0]])
            label = self.glossary.called(found[0], self._ever[found[0]], mid_sentence=False)
        words = italic(self.service_title(name) if is_service else term)
        if word == "covers" or (word == "require" and not name.isidentifier()):
            words = "the risk covered" if word == "covers" else "a requirement"
        elif word in kinds:
            words = f"{kinds[word]} “{label}”"
        elif word == "leave out":
            words = f"the line “{verbatim(name)}”"
        elif word == "publish":
            words = f"the publication of {words}"
        return f"{words} of {italic(self.service_title(service))}" if service else words

    def service_title(self, name: str) -> str:
        books = (self.terms.book, *(change.after for change in self.changes))
        rule = next((book.services[name] for book in books if name in book.services), None)
        return self.glossary.service(rule) if rule else self.glossary.label(name)

    def rule(self, address: Address, seen: Terms, lead: Text = "") -> None:
        rule = seen.book.rules[address]
        text, where = sentences.rule(rule, seen.at(address))
        remarks = [
            f"As amended by “{verbatim(document.file.title)}”."
            for document in self.methodology.documents[1:]
            if document.source == rule.span.source
        ]
        text += self._result(address, seen) if not where else ""
        if address in seen.book.replaced:
            remarks.append("Set for this paper.")
        elif altered := self._altered_terms(address, seen):
            remarks.append(f"But {listing(altered)} {'are' if altered[1:] else 'is'} amended here.")
        if address in self.dead:
            remarks.append("Not in force: no quantity rests on it.")
        if later := seen.boxes(address):
            remarks.append(f"Changed by {later}.")
        place = self.out.clause(lead + text, where, rule.notes, " ".join(remarks))
        self.places[address, rule.span] = place
        self.out.keys[place] = address

    def _altered_terms(self, address: Address, seen: Terms) -> list[Text]:
        """The amended terms of a cited rule, whose new figures its sentence may quote."""
        rule, book = seen.book.rules[address], seen.book
        if not any(note.kind == "cite" for note in rule.notes):
            return []
        base = self.methodology.documents[0].source
        return [
            italic(self.glossary.called(used, book.rules[used]))
            for used in dict.fromkeys(book.named_by(rule, address))
            if rule.span.source == base != book.rules[used].span.source
        ]

    def _result(self, address: Address, seen: Terms) -> Text:
        """What a sum of plain figures comes to, if that is exact and no event changes it."""
        rule = seen.book.rules[address]
        value = self.program.values.get((address, Context(n.Stage.POSTED)))
        if not (
            value and seen is self.terms and isinstance(getattr(rule, "value", None), n.Binary)
        ):
            return ""
        number = graph.constant(value.node)
        if number is None or isinstance(rule, n.Step) or seen.boxes(*self.program.reach([address])):
            return ""
        shown = value.unit.from_base(number)
        if not math.isclose(shown, round(shown, 1), rel_tol=1e-12):
            return ""
        words = "the {} percentile" if value.unit.fits(units.RANK) else "{}"
        return f" That comes to {words.format(typeset(value.unit.show(number)))}."

    def service(self, name: str, seen: Terms, state: Sequence[str]) -> None:
        rules, first = seen.book.within(name), seen.book.steps(name)[0].stage
        texts = ["The quantity is worked out by the steps below, in order."]
        own, lacking = copies.differences(seen.book.rules, name)
        if model := copies.model_of(seen.book.rules, name):
            this, that = (italic(seen.service(each)) for each in (name, model))
            texts = [
                f"The rules of {that} apply here too, with {this} in its place"
                + (", but for what follows." if own or lacking else ".")
            ]
        if first:
            texts.append(f"It is not posted: it exists only from the {STAGES[first].lower()} on.")
        later = [c for c in seen.pending if any(name == (a.service or str(a)) for a in c.touched)]
        if later:
            texts.append(f"This service is changed by {listing(link(c.label) for c in later)}.")
        self.out.say(" ".join(texts), seen.book.services[name].notes)
        for address in lacking:
            called = self.called(model, address.key[1], address.key[0])
            self.out.clause(f"{capital(called)} does not apply.")
        for title in _ORDER:
            if addresses := [address for address in own if _part(rules[address]) == title]:
                self.out.part(title)
            for address in addresses:
                self.rule(address, seen, self._difference(address, model, seen) if model else "")
        if examples := [p for p in self.examples_of(state) if p.service == name]:
            self.out.part("Worked examples")
            self.worked_examples(examples, seen)

    def _difference(self, address: Address, model: str, seen: Terms) -> Text:
        """How a rule of a service stands to those of the one that it is like."""
        theirs = Address(model, address.key)
        where = position(address, theirs, seen.book, seen)
        if rule := seen.book.rules.get(theirs):
            place = self.places.get((theirs, rule.span))
            called = link(place) if place else self.called(model, address.key[1], address.key[0])
            return f"In place of {called}{where and f', and {where}'}: "
        return f"In addition, {where}: " if where else ""

    def examples_of(self, state: Sequence[str]) -> list[Placed]:
        """The examples for the paper's own text, or for one event's box."""
        wanted = (None, *state) if state == self.state else state
        return [placed for placed in self.examples if placed.event in wanted]

    def worked_examples(self, examples: Iterable[Placed], seen: Terms) -> None:
        for placed in examples:
            reader = named("", placed.service, "require")
            self.out.clause(*sentences.example(placed.example, seen.at(reader)))
