"""Names as defined terms, and the calendar in words."""

from __future__ import annotations

import collections
import functools
import re
from collections.abc import Sequence
from typing import assert_never

import attrs

from methodlang.diagnostics import Span, listing
from methodlang.english import titles
from methodlang.english.figures import count, typeset
from methodlang.english.implementation import EventChange
from methodlang.english.styles import Text, capital, italic, link, verbatim
from methodlang.english.times import span_of, span_of_days
from methodlang.semantics import durations, graph
from methodlang.semantics.loader import Document
from methodlang.semantics.methodology import Methodology
from methodlang.semantics.rulebook import Address, Rulebook, named
from methodlang.syntax import nodes as n
from methodlang.syntax import printer
from methodlang.syntax.days import lone_weekday

_NO_RULE = named("", space="require")


class Glossary:
    """How the names of a methodology are spelt, and how its tables are numbered."""

    def __init__(self, methodology: Methodology) -> None:
        nodes = [node for document in methodology.documents for node in document.file.nodes]
        self._methodology, self._year = methodology, methodology.year
        self.names = {node.name for node in nodes if isinstance(node, n.Rule)}
        self.tables: dict[tuple[Address, n.Table], tuple[str, Terms]] = {}
        words = set[str]().union(*(_words_in(each) for each in methodology.documents))
        self._acronyms = {w for w in words if w.isupper() and w[2:] and w.lower() not in words}
        self._spellings = collections.Counter(_spaced(name).lower() for name in self.names)
        services = {(node.name, node.title) for node in nodes if isinstance(node, n.Service)}
        self._titles = collections.Counter(verbatim(title) for _, title in services)
        self._alike: dict[tuple[str, str], set[Address]] = collections.defaultdict(set)
        books = map(methodology.rulebook, methodology.sample_states())
        # Most rules are the very same in every state.
        rules = {
            id(rule): (address, rule) for book in books for address, rule in book.rules.items()
        }
        for address, rule in rules.values():
            self._alike[self._reading(rule)].add(address)

    @functools.cached_property
    def _nodes(self) -> dict[Span, set[graph.Node]]:
        found: dict[Span, set[graph.Node]] = collections.defaultdict(set)
        for state in self._methodology.sample_states():
            program = self._methodology.program(state, n.Stage.DAILY)
            for (span, _), value in program.expressions.items():
                found[span].add(value.node)
        return found

    def _reading(self, rule: n.Rule) -> tuple[str, str]:
        space = "name" if isinstance(rule, n.Publish) else rule.key[0]
        return space, (titles.of(rule) or _spaced(rule.name)).lower()

    def called(self, address: Address, rule: n.Rule, *, mid_sentence: bool = True) -> str:
        """Its title, or else its name. A title that another rule near it has gets its name too."""
        if not (title := titles.of(rule, mid_sentence=mid_sentence)):
            return self.words(rule.name) if mid_sentence else self.label(rule.name)
        is_shared = any(
            other.key[1] != rule.name
            and (other.service == address.service or not (other.service and address.service))
            for other in self._alike[self._reading(rule)]
        )
        title = title if mid_sentence else capital(title)
        return f"{title} (‘{rule.name}’)" if is_shared else title

    def words(self, name: str) -> str:
        """Two names that would read alike are both left as they are typed."""
        if self._spellings[_spaced(name).lower()] > 1 or not _spaced(name):
            return f"‘{name}’"
        return " ".join(
            word.upper()
            if word.upper() in self._acronyms or re.fullmatch(r"[b-df-hj-np-tv-xz]{2,}\d*", word)
            else word
            for word in _spaced(name).split()
        )

    def too_short(self, worst: n.Statistic) -> int | None:
        """The size of its largest sample, if the rules alone show every sample to be too short."""
        sizes = [durations.too_short(node, self._year) for node in self._nodes[worst.span]]
        return max(filter(None, sizes)) if sizes and all(sizes) else None

    def interval(self, *alike: n.Expression) -> str:
        """How long a series' intervals are, unless that is unknown or an event changes it."""
        nodes = next(filter(None, (self._nodes[series.span] for series in alike)), set())
        steps = {node.step for node in nodes}
        return str(next(iter(steps))) if len(steps) == 1 else "interval"

    def label(self, name: str) -> str:
        return capital(self.words(name))

    def service(self, rule: n.Service) -> str:
        if not (title := titles.of(rule)):
            return self.label(rule.name)
        return f"{title} ({self.words(rule.name)})" if self._titles[title] > 1 else title


def _words_in(document: Document) -> set[str]:
    """Those of its titles and notes."""
    prose = (getattr(node, key, "") for node in document.file.nodes for key in ("title", "text"))
    return set(re.findall(r"\w+", " ".join(prose)))


def _spaced(name: str) -> str:
    return " ".join(name.replace("_", " ").split())


@attrs.frozen
class Terms:
    """The names as one rule sees them."""

    glossary: Glossary
    book: Rulebook
    # The events that are still to come, which may change a value that is shown.
    pending: Sequence[EventChange]
    reader: Address = _NO_RULE

    def at(self, reader: Address) -> Terms:
        return attrs.evolve(self, reader=reader)

    def rule(self, name: n.Name) -> tuple[Address, n.Rule]:
        address = self.book.resolve(name, self.reader)
        return address, self.book.rules[address]

    def service(self, name: str) -> str:
        return self.glossary.service(self.book.services[name])

    def label(self, address: Address) -> str:
        """What a rule is called at the head of a paragraph or a table."""
        return self.glossary.called(address, self.book.rules[address], mid_sentence=False)

    def term(self, name: n.Name) -> Text:
        address, rule = self.rule(name)
        if isinstance(rule, n.Service):
            return italic(self.service(rule.name))
        words, owner = italic(self.glossary.called(address, rule)), address.service
        if not owner:
            hidden = self.book.rules.get(named(rule.name, self.reader.service, "publish"))
            return (
                f"the shared {words}" if isinstance(hidden, n.Publish) and hidden.value else words
            )
        if isinstance(rule, n.Step):
            step = self.label(address)
            return f"{italic(self.service(owner))} after its step “{step}”"
        return words if owner == self.reader.service else f"{italic(self.service(owner))}’s {words}"

    def interval(self, change: n.Change) -> str:
        """A rule that nothing uses is not worked out, but the series that it names may be."""
        named = self.rule(change.operand)[1] if isinstance(change.operand, n.Name) else None
        meaning = [named.value] if isinstance(named, n.Definition) else []
        return self.glossary.interval(change, *meaning)

    def boxes(self, *addresses: Address) -> Text:
        """Links to the boxes that change any of these rules."""
        found = (c for c in self.pending if any(address in c.touched for address in addresses))
        return listing(link(change.label) for change in found)

    def proviso(self, *addresses: Address) -> Text:
        return f", subject to {boxes}" if (boxes := self.boxes(*addresses)) else ""

    def in_brackets(self, name: n.Name) -> Text:
        """The term in round brackets, for after the words that say what it means."""
        return f"({self.term(name)}{self.proviso(self.rule(name)[0])})"

    def figure(self, name: n.Name) -> tuple[n.Quantity, Text] | None:
        """The figure that a name stands for, if it is no more than that, and any proviso."""
        value: object = name
        chain = [self.reader]
        while isinstance(value, n.Name):
            chain.append(self.book.resolve(value, chain[-1]))
            rule = self.book.rules[chain[-1]]
            value = rule.value if isinstance(rule, n.Definition | n.Publish) else None
        found = n.literal(value)
        return (found, self.proviso(*chain[1:])) if found else None

    def table(self, address: Address, rule: n.Table) -> Text:
        tables = self.glossary.tables
        entry = (f"Table {len(tables) + 1}", self.at(address))
        return link(tables.setdefault((address, rule), entry)[0])

    # The calendar

    def scope(self, scope: n.Scope, *, inner: bool = False) -> Text:
        match scope:
            case n.Range():
                return span_of(scope)
            case n.Days():
                return span_of_days(scope)
            case n.Name() if not self.book.find(scope, self.reader):
                return str(lone_weekday(scope.name))
            case n.Name():
                meaning = getattr(self.rule(scope)[1], "scope", scope)
                if any(isinstance(node, n.Name | n.Narrowed) for node in n.walk(meaning)):
                    return self.term(scope)
                if sum(isinstance(node, n.Days) for node in n.walk(meaning)) > 2:
                    return self.term(scope)
                return f"{self.scope(meaning, inner=inner)} {self.in_brackets(scope)}"
            case n.Scopes(members=(only,)):
                return self.scope(only, inner=inner)
            case n.Scopes():
                text = listing([self.scope(member, inner=True) for member in scope.members])
            case n.Narrowed():
                sides = [self.scope(side, inner=True) for side in (scope.scope, scope.other)]
                if scope.word == "in" and getattr(scope.other, "axis", "") == "hours":
                    sides.reverse()
                joint = " except on " if self.is_days(scope.other) else " except in "
                text = (" of " if scope.word == "in" else joint).join(sides)
            case _:
                assert_never(scope)
        return f"[{text}]" if inner else text

    def is_days(self, scope: n.Scope) -> bool:
        """Whether it begins with days, which cannot follow "in" as hours and months do."""
        first = next(node for node in n.walk(scope) if not n.children(node))
        if not isinstance(first, n.Name):
            return isinstance(first, n.Days)
        address = self.book.find(first, self.reader)
        return not address or self.book.rules[address].word == "dates"

    def window(self, window: n.Window) -> Text:
        match window:
            case n.Filtered():
                how = "counting only" if window.word == "on" else "leaving out"
                dates = self.scope(window.dates, inner=True)
                return f"{self.window(window.window)}, {how} {dates}"
            case n.Together():
                return " together with ".join(map(self.window, window.members))
            case n.Name():
                meaning = getattr(self.rule(window)[1], "window", window)
                if not isinstance(meaning, n.Period | n.Moving):
                    return self.term(window)
                return f"{self.window(meaning)} {self.in_brackets(window)}"
            case n.Moving():
                days = "day" if window.count == 1 else f"{count(window.count)} days"
                among = f" among {self.scope(window.dates, inner=True)}" if window.dates else ""
                return f"the last {days}{among} before each operating day"
            case n.Period():
                many, s = ("", "") if window.count == 1 else (f"{count(window.count)} ", "s")
                return {
                    "same month": f"the same month of the previous {many}year{s}",
                    "target month": "the target month itself",
                    "last days": f"the last {many}day{s} before the study date",
                    "last months": f"the last {many}full month{s} before the study date",
                    "month to date": "the current month up to the study date",
                }[window.kind]
            case _:
                assert_never(window)

    def group(self, name: n.Name) -> Text:
        """How a statistic divides or pools its values."""
        plain = {"hour": "taking each hour apart", "month": "taking each month apart"}
        if words := plain.get(name.name.lower()):
            return words
        members = getattr(self.rule(name)[1], "members", ())
        shapes = {
            (m.axis, (m.last - m.first) % (24 if m.axis == "hours" else 12) + 1)
            if isinstance(m, n.Range)
            else None
            for m in members
        }
        if len(shapes) > 1 or not (shape := shapes.pop()) or len(members) == 1:
            return f"taking each block of {self.term(name)} as a whole"
        if shape[0] == "hours":
            return f"taking each {count(shape[1])}-hour block apart {self.in_brackets(name)}"
        return f"pooling the months of each {count(shape[1])}-month block {self.in_brackets(name)}"


def quantity(figure: n.Quantity) -> str:
    bare = attrs.evolve(figure, bracketed=False)
    return typeset(printer.PLAIN.expression(bare)).replace("-", "−")
