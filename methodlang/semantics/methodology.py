"""A methodology with its amendments and options, and its program in each state of its events."""

from __future__ import annotations

import datetime as dt
import functools
import itertools
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import attrs

from methodlang.diagnostics import (
    Diagnostic,
    MethodlangError,
    Source,
    Span,
    UsageError,
    listing,
    suggest,
    usage,
    warning,
)
from methodlang.periods import Dates, whole_year
from methodlang.semantics import overrides
from methodlang.semantics.amend import Editor
from methodlang.semantics.checker import Checker
from methodlang.semantics.examples import Placed, find
from methodlang.semantics.items import refuse_too_many
from methodlang.semantics.loader import Document, Finder, same_file
from methodlang.semantics.overrides import Override
from methodlang.semantics.program import Program
from methodlang.semantics.rulebook import Address, Rulebook, named
from methodlang.syntax import nodes as n
from methodlang.syntax.days import lone_weekday
from methodlang.syntax.nodes import Stage

# The events that have happened, in the order that their changes apply.
State = tuple[str, ...]


@attrs.frozen(eq=False)
class Methodology:
    documents: tuple[Document, ...]
    # Events that are on all year, whatever their dates.
    switched_on: frozenset[str] = frozenset()
    overrides: tuple[Override, ...] = ()
    study: dt.date | None = None
    warnings: tuple[Diagnostic, ...] = ()
    _checkers: dict[State, Checker] = attrs.field(factory=dict, init=False, repr=False)

    @property
    def title(self) -> str:
        return self.documents[0].file.title

    @property
    def name(self) -> str:
        return " + ".join(document.source.name for document in self.documents)

    @property
    def files(self) -> list[Path]:
        return [document.path for document in self.documents if document.path]

    @property
    def year(self) -> int:
        effective = self.rulebook().date("effective")
        assert isinstance(effective, dt.date)
        return effective.year

    @functools.cached_property
    def events(self) -> dict[str, n.Event]:
        """In date order, so that a later event amends an earlier one. Undated ones come last."""
        events = (rule for rule in self.rulebook().rules.values() if isinstance(rule, n.Event))
        return {e.name: e for e in sorted(events, key=lambda e: e.date or dt.date.max)}

    def state_on(self, day: dt.date) -> State:
        return tuple(
            name
            for name, event in self.events.items()
            if name in self.switched_on or (event.date and event.date <= day)
        )

    def states(self, year: int) -> list[tuple[Dates, State]]:
        """The parts of a year between its events."""
        whole = whole_year(year)
        dates = (event.date for name, event in self.events.items() if name not in self.switched_on)
        inside = {date for date in dates if date and date.year == year}
        edges = sorted({whole.start, whole.stop} | inside)
        return [(Dates(a, b), self.state_on(a)) for a, b in itertools.pairwise(edges)]

    def rulebook(self, state: State = ()) -> Rulebook:
        return self.checker(state).rulebook

    def program(self, state: State, stage: Stage = Stage.POSTED) -> Program:
        checker = self.checker(state)
        program = checker.program(stage)
        found = (*checker.rulebook.problems, *checker.names.problems)
        if problems := [problem for problem in found if problem.severity == "error"]:
            mistyped = all(source_of(problem) == overrides.OPTION for problem in problems)
            raise (UsageError if mistyped else MethodlangError)(*dict.fromkeys(problems))
        return program

    def checker(self, state: State) -> Checker:
        if state not in self._checkers:
            refuse_too_many(document.file for document in self.documents)
            editor = Editor()
            for document in self.documents:
                editor.file(document.file, state)
            editor.copy_services()
            for override in self.overrides:
                editor.override(override)
            if self.study:
                span = Span(Source("--study", str(self.study)), 0, 10)
                setting = n.Setting("study on", self.study, span=span, head=span)
                editor.rules[named(setting.name, space="setting")] = setting
            self._checkers[state] = Checker(editor.finish())
        return self._checkers[state]

    # Checking

    def sample_states(self) -> Sequence[State]:
        """Each state on the calendar, and each undated event on top of the last of them."""
        return self._sampled

    @functools.cached_property
    def _sampled(self) -> tuple[State, ...]:
        return tuple(self._sample())

    def _sample(self) -> Iterator[State]:
        dated = [name for name, event in self.events.items() if event.date]
        yield ()
        for day in dict.fromkeys(self.events[name].date for name in dated):
            assert day
            yield self.state_on(day)
        for name in self.events:
            if name not in dated:
                yield self.state_with(tuple(dated), name)

    def state_with(self, state: State, event: str) -> State:
        """A state with one more event and, if it is written to follow them, all those before it."""
        names = list(self.events)
        alone = tuple(name for name in names if name in (*state, event))
        if self._is_whole(alone):
            return alone
        return tuple(
            name for name in names if name in alone or names.index(name) < names.index(event)
        )

    def _is_whole(self, state: State) -> bool:
        """Whether all that these events amend and use is there."""
        book, plain = self.rulebook(state), self.rulebook()
        if any(each.severity == "error" and each not in plain.problems for each in book.problems):
            return False
        return all(
            book.find(name, address)
            or name.name.lower() in ("hour", "month")
            or lone_weekday(name.name)
            for address, rule in book.rules.items()
            if rule.head != getattr(plain.rules.get(address), "head", None)
            for name in rule.nodes
            if isinstance(name, n.Name)
        )

    def every_rule(self) -> dict[Address, n.Rule]:
        """The rules of any state, each as it first stands."""
        books = [self.rulebook(state).rules for state in self.sample_states()]
        return {address: rule for book in reversed(books) for address, rule in book.items()}

    def examples(self) -> Iterator[tuple[Placed, State]]:
        """Those of the last file, since an amendment may rightly break those of its base.

        One inside `upon` sees that event and the dated ones before it. Others see none.
        """
        for placed in find(self.documents[-1].file.items):
            if event := self.events.get(placed.event or ""):
                yield placed, self.state_with(self.state_on(event.date or dt.date.max), event.name)
            else:
                yield placed, ()

    def with_warnings(self, found: Iterable[Diagnostic]) -> Methodology:
        result = attrs.evolve(self, warnings=tuple(found))
        result._checkers.update(self._checkers)
        return result

    # Options

    def amended(self, extra: Iterable[str], finder: Finder) -> Methodology:
        """With each amendment file added, or each event switched on."""
        result = self
        for name in extra:
            if name in result.events:
                result = attrs.evolve(result, switched_on=result.switched_on | {name})
            else:
                result = result._add(result._amendment(name, finder), finder)
        return result

    def _amendment(self, name: str, finder: Finder) -> Document:
        try:
            document = finder.open(name)
        except MethodlangError as problem:
            if problem.diagnostics[0].place:
                raise
            events = (
                f"The events are {listing(self.events)}." if self.events else "It has no events."
            )
            message = f"`{name}` is neither an event of {self.name} nor a file."
            raise usage(message, hint=suggest(name, self.events, events)) from None
        if not document.file.amendment:
            hint = "An amendment begins with `amendment` and holds only what it changes."
            raise usage(f"{name} is a whole methodology, not an amendment.", hint=hint)
        return document

    def _add(self, document: Document, finder: Finder) -> Methodology:
        warnings = self.warnings
        if base := document.file.amends:
            try:
                meant = finder.base_of(document)
            except MethodlangError:
                meant = None
            if not (meant and any(same_file(meant, other) for other in self.documents)):
                message = f"This was written for {base.name}, but is applied to {self.name}."
                warnings += (warning(message, base.span),)
        return attrs.evolve(self, documents=(*self.documents, document), warnings=warnings)

    def with_values(self, texts: Sequence[str]) -> Methodology:
        """With each `name=value` set."""
        if not texts:
            return self
        rules = self.every_rule()
        added = tuple(overrides.parse(text, rules) for text in texts)
        return attrs.evolve(self, overrides=self.overrides + added)


def source_of(problem: Diagnostic) -> str:
    return problem.place.source.name if isinstance(problem.place, Span) else problem.place
