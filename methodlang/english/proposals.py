"""Changes, for a reader who has never seen the files: by titles, and without any code."""

from __future__ import annotations

import functools
import re

import attrs

from methodlang.diagnostics import listing
from methodlang.english import changes, rules, times
from methodlang.english.expressions import Phrases
from methodlang.english.figures import true_minus, typeset
from methodlang.english.styles import capital, runs
from methodlang.english.terms import Glossary, Terms
from methodlang.review.diff.changes import Change, EventEdit
from methodlang.review.diff.meaning import Entry
from methodlang.review.diff.methods import METHOD
from methodlang.review.diff.redline import Redline
from methodlang.review.diff.tables import are_like_tables
from methodlang.semantics.rulebook import Address
from methodlang.syntax import nodes as n

# In characters: the longest that a value may be to stand in a sentence beside another.
_BRIEF = 130
_NAME = re.compile(r"`([\w.]+)`|(?<![\w/.\\-])([A-Za-z]\w*(?:\.[A-Za-z]\w*)?)(?![\w/\\-]|\.\w)")


@attrs.frozen(eq=False)
class Titles:
    """What the rules of two methodologies are called. The later one has the last word."""

    redline: Redline

    @functools.cached_property
    def _glossaries(self) -> tuple[Glossary, Glossary]:
        return Glossary(self.redline.before), Glossary(self.redline.after)

    @functools.cached_property
    def _rules(self) -> dict[str, tuple[Glossary, Address, n.Rule]]:
        sides = zip((self.redline.before, self.redline.after), self._glossaries, strict=True)
        every = [
            (glossary, address, rule)
            for side, glossary in sides
            for address, rule in side.every_rule().items()
        ]
        # A step may share its name with a term, and then the name means the term.
        every.sort(key=lambda each: not isinstance(each[2], n.Step | n.Require))
        return {each[2].name: each for each in every} | {str(each[1]): each for each in every}

    def service(self, name: str) -> str:
        return self.redline.titles.get(name) or self._glossaries[1].label(name)

    def services(self, names: list[str] | tuple[str, ...]) -> str:
        return listing(map(self.service, names))

    def rule(self, name: str) -> str:
        """By its address, such as `service.name`. This gives its service too."""
        if name in self.redline.titles:
            return self.service(name)
        if name not in self._rules:
            return self._glossaries[1].label(name)
        glossary, address, rule = self._rules[name]
        title = glossary.called(address, rule, mid_sentence=False)
        return f"{self.service(address.service)}: {title}" if address.service else title

    def reworded(self, words: str) -> str:
        """With a title for each name. A name that could be a plain word is left to be one."""

        def title(found: re.Match[str]) -> str:
            name = found[1] or found[2]
            if name in self.redline.titles:
                return self.service(name)
            if name not in self._rules or not (found[1] or re.search(r"[_.\d]", name)):
                return found[0]
            glossary, address, rule = self._rules[name]
            return f"“{glossary.called(address, rule)}”"

        return _NAME.sub(title, words)

    def subject(self, change: Change) -> str:
        """A few words for a chart or a table."""
        if change.subject == METHOD:
            return f"{self.service(change.name)}: new method"
        if isinstance(change.cause, EventEdit):
            return self._event(change.cause)
        return self.rule(str(change.cause.address))

    def sentence(self, change: Change) -> str:
        cause = change.cause
        if isinstance(cause, EventEdit):
            return self._event_sentence(change, cause)
        words = changes.sentence(attrs.evolve(change, upon="", of_table=False))
        if change.subject == METHOD:
            return words
        if cause.old and cause.new and cause.kind not in ("renamed", "reordered"):
            words = self._restated(cause.old, cause.new, words)
        words = capital(true_minus(typeset(self.reworded(words))))
        if change.service and change.subject != "service":
            words = f"{self.service(change.service)}: {words}"
        if change.upon:
            event = self.redline.after.events.get(change.upon)
            title = (event and event.title.rstrip(".")) or self.rule(change.upon)
            words = f"Once “{title}” applies, which it does not yet: {words}"
        if change.dates:
            days = (f"{times.date(each.start)} to {times.date(each.last)}" for each in change.dates)
            words += f" This is for {listing(days)}."
        if change.copied_to:
            words += f" So too in {self.services(change.copied_to)}."
        return words

    def _restated(self, old: Entry, new: Entry, words: str) -> str:
        """The redline's sentence may quote the source. If it does, the paper's words stand in."""
        title = self._glossaries[1].called(new.address, new.rule, mid_sentence=False)
        quotes_source = re.search(r" in place of | is now .*, not |\w\(|[*/^]| [-+] ", words)
        if are_like_tables(old, new) or not quotes_source:
            return words
        was, now = map(_value, (old, new), self._glossaries)
        if was and now and was != now:
            return f"{title} becomes {now}, in place of {was}."
        if isinstance(old.rule, n.Table) != isinstance(new.rule, n.Table):
            return words
        terms = Terms(self._glossaries[1], new.rulebook, (), new.address)
        text, where = rules.rule(new.rule, terms)
        if where or len(text) > 2 * _BRIEF or isinstance(new.rule, n.Table):
            return f"{title or 'A rule'} is defined differently."
        return f"{title or 'A rule'} now reads: “{_plain(text).removeprefix(f'{title}. ')}”"

    def _event(self, edit: EventEdit) -> str:
        event = edit.new or edit.old
        assert event
        return event.title.rstrip(".") or self._glossaries[1].label(event.name)

    def _event_sentence(self, change: Change, edit: EventEdit) -> str:
        title = f"“{self._event(edit)}”"
        dates = [
            times.date(event.date) if event.date else "no set date"
            for event in (edit.old, edit.new)
            if event
        ]
        if dates[1:]:
            return f"{title} moves from {dates[0]} to {dates[1]}."
        return f"A provision that is not in force is {change.kind}: {title}, with {dates[0]}."


def _value(entry: Entry, glossary: Glossary) -> str:
    """What a term means, if the paper can say so briefly."""
    rule, terms = entry.rule, Terms(glossary, entry.rulebook, (), entry.address)
    say, words = Phrases(terms), ""
    if isinstance(rule, n.WindowDefinition):
        words = terms.window(rule.window)
    elif isinstance(rule, n.ScopeDefinition):
        words = terms.scope(rule.scope)
    elif isinstance(rule, n.Definition | n.Publish) and rule.value:
        words = say.phrase(rule.value)
        if isinstance(rule.value, n.Name) and not terms.figure(rule.value):
            words = f"“{words}”"
    return "" if say.explanations() or len(words) > _BRIEF else _plain(words)


def _plain(text: str) -> str:
    return "".join(words for _, words in runs(text))
