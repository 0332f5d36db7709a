"""A methodology at each combination of some values."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Sequence

import attrs

from methodlang.diagnostics import Diagnostic, UsageError, listing, warning
from methodlang.engine.results import Part
from methodlang.engine.scope import Scope, scope_of
from methodlang.periods import merged
from methodlang.review.backtest.actuals import with_helpers
from methodlang.review.backtest.lines import coverages, same_lines
from methodlang.review.sweep.axes import Axis, Setting
from methodlang.semantics import copies, liveness, rarity
from methodlang.semantics.amend import Editor
from methodlang.semantics.checker import Checker
from methodlang.semantics.methodology import Methodology
from methodlang.semantics.program import Program
from methodlang.semantics.rulebook import Address


class Variants:
    def __init__(
        self,
        methodology: Methodology,
        scope: Scope,
        axes: Sequence[Axis],
        risk_of: Methodology | None = None,
    ) -> None:
        """Every row is held against the risk of `risk_of`, or else against the file's own."""
        self.methodology, self.axes, self.risk_of = methodology, tuple(axes), risk_of
        self.model = scope_of(risk_of, scope.year, scope.stage) if risk_of else scope
        # A service that counts toward another's coverage is shown too, or its cost would be hidden.
        self.scope = scope
        while (wider := with_helpers(self.scope, self.model)).services != self.scope.services:
            self.scope = wider
        self.grid = list(itertools.product(*(axis.settings for axis in axes)))
        varied = {axis.address for axis in axes}
        self._parts = _undated(scope.parts)
        affected = [_resting_on(varied, part.program) for part in self._parts]
        owners = {address.service for addresses in affected for address in addresses}
        # The model may count a service that moves toward one that does not.
        judged = owners | set(self._unlike(self.model))
        self.touched = tuple(service for service in self.scope.services if service in judged)
        # A risk can take off a service that is not shown, so all these are kept up to date.
        self.moving = frozenset(filter(None, owners))
        # A value in the wrong unit should be refused before any data is read.
        for settings in (self.grid[0], self.grid[-1]):
            self.scope_at(settings)

    def with_all_that_move(self) -> Variants:
        """To ask for one service must not hide a cost that a value moves to another."""
        present = scope_of(self.methodology, self.scope.year, self.scope.stage)
        wanted = (x for x in present.services if x in self.scope.services or x in self.moving)
        scope = attrs.evolve(present, services=tuple(wanted))
        return Variants(self.methodology, scope, self.axes, self.risk_of)

    def redefined(self) -> list[str]:
        """The services whose risk an amendment or `--set` has changed from the edition's."""
        whole, scope = self.methodology, self.scope
        if self.risk_of or not (whole.documents[1:] or whole.overrides):
            return []
        edition = attrs.evolve(whole, documents=whole.documents[:1], overrides=())
        return self._unlike(scope_of(edition, scope.year, scope.stage))

    def _unlike(self, other: Scope) -> list[str]:
        return [
            name
            for name in self.scope.services
            if any(coverages(other.parts, name))
            and not same_lines(other.parts, self.scope.parts, name)
        ]

    def at(self, settings: Sequence[Setting]) -> Methodology:
        given = tuple(setting.override for setting in settings if setting.override)
        return attrs.evolve(self.methodology, overrides=self.methodology.overrides + given)

    def scope_at(self, settings: Sequence[Setting]) -> Scope:
        """The scope of the services that the values touch. Only those are checked again."""
        parts: list[Part] = []
        for part in self._parts:
            editor = Editor(part.program.rulebook)
            for override in filter(None, (setting.override for setting in settings)):
                editor.override(override)
            checker = Checker(editor.finish())
            only = [service for service in part.program.services if service in self.moving]
            program = checker.program(self.scope.stage, only)
            if problems := checker.names.problems:
                raise UsageError(*self.at_settings(dict.fromkeys(problems), settings))
            services = {**part.program.services, **program.services}
            dated = attrs.evolve(program, services=services).by_date(part.dates)
            parts += itertools.starmap(Part, dated)
        return attrs.evolve(self.scope, parts=tuple(parts), services=self.touched)

    def idle(self) -> Iterator[Diagnostic]:
        """A warning for each axis whose values all give the same results."""
        scope = self.scope
        for index, axis in enumerate(self.axes):
            if not any(self._moves(corner, index) for corner in (self.grid[0], self.grid[-1])):
                waiting = liveness.waiting(self.at(axis.settings[:1]), scope.year)
                message = f"No value of `{axis.name}` changes anything in these results."
                yield from waiting or [warning(message, hint="Check that a service uses it.")]

    def understated(self) -> Iterator[Diagnostic]:
        """Warnings of ranks that are varied beyond what their samples can show."""
        own = [axis.own for axis in self.axes]
        olds = [part.program for part in self.scope.parts]
        for index, axis in enumerate(self.axes):
            for setting in (axis.settings[0], axis.settings[-1]):
                try:
                    scope = self.scope_at([*own[:index], setting, *own[index + 1 :]])
                except UsageError:
                    continue  # This value works only together with those of another axis.
                news = (part.program for part in scope.parts)
                yield from rarity.understated(olds, news, self.scope.year)

    def _moves(self, settings: Sequence[Setting], index: int) -> bool:
        def results(setting: Setting) -> list[object]:
            scope = self.scope_at([*settings[:index], setting, *settings[index + 1 :]])
            return [
                (p.dates, each.results) for p in scope.parts for each in p.program.services.values()
            ]

        return any(
            results(a) != results(b) for a, b in itertools.pairwise(self.axes[index].settings)
        )

    def at_settings(
        self, problems: Iterable[Diagnostic], settings: Sequence[Setting]
    ) -> Iterator[Diagnostic]:
        values = listing(f"{a.name} = {s.text}" for a, s in zip(self.axes, settings, strict=True))
        for each in problems:
            yield attrs.evolve(each, message=f"{each.message} That is with {values}.")


def _undated(parts: Sequence[Part]) -> list[Part]:
    """The parts between events alone, since a varied value may move the dates that split them."""
    found = []
    for program, group in itertools.groupby(
        parts, lambda part: part.program.undated or part.program
    ):
        (dates,) = merged(part.dates for part in group)
        found.append(Part(dates, program))
    return found


def _resting_on(varied: set[Address], program: Program) -> set[Address]:
    """These rules, and all that use them."""
    rules = program.rulebook.rules
    found = varied | {copy for each in varied for copy, _ in copies.followers(rules, each)}
    while more := {user for user, used in program.uses.items() if used & found} - found:
        found |= more
    return found
