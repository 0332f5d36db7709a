"""Shares out each service's change among the changes, by running mixtures of them."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Literal

import attrs
import numpy as np

from methodlang.data.dataset import Origin
from methodlang.diagnostics import MethodlangError, error
from methodlang.engine import sufficiency
from methodlang.engine.evaluator import Engine
from methodlang.engine.origins import Basis, Inputs, Origins, in_a_row, joined, origins_of
from methodlang.periods import Dates
from methodlang.review.diff import shapley
from methodlang.review.diff.blend import Blender
from methodlang.review.diff.changes import Change
from methodlang.review.diff.pairing import Edit
from methodlang.review.diff.redline import Redline
from methodlang.review.hourly import Hours
from methodlang.semantics import graph, seasons
from methodlang.semantics.checker import Checker
from methodlang.semantics.extents import EVERYWHERE
from methodlang.semantics.names import Failed
from methodlang.semantics.program import Context
from methodlang.semantics.rulebook import named
from methodlang.syntax.nodes import Stage
from methodlang.timeline import Floats
from methodlang.units import Unit

Group = tuple[Change, ...]


@attrs.frozen
class Cause:
    """What moves a service other than an edit. `bridge.py` finds these."""

    what: Literal["dated rules", "history", "input", "calendar", "scenario"]
    # The input's name, or the scenario in words.
    subject: str = ""

    @property
    def order(self) -> int:
        return ["dated rules", "history", "input", "calendar", "scenario"].index(self.what)


@attrs.frozen(eq=False)
class Part:
    """Changes that cannot be applied apart, and their share of each service's change."""

    changes: Group
    shares: Mapping[str, Floats]
    # For each service, the inputs that can move its share.
    inputs: Mapping[str, Inputs]
    # In place of any changes.
    cause: Cause | None = None

    @property
    def of_tables(self) -> bool:
        return not self.cause and _of_tables(self.changes)

    @property
    def kind(self) -> str:
        if self.cause and self.cause.what != "dated rules":
            return "data"
        return "table" if self.of_tables else "rule"

    @property
    def origins(self) -> list[Origin]:
        return origins_of(*self.inputs.values())


@attrs.frozen(eq=False)
class _Mixture:
    """A service with some of the changes made, in one stretch of the year."""

    node: graph.Node
    values: Floats


_ABSENT = _Mixture(graph.Constant(0.0), np.zeros(()))


class _Inseparable(Exception):
    def __init__(self, groups: Iterable[Group]) -> None:
        self.groups = set(groups)


class Mixer:
    """Works out each service with any set of the changes made."""

    def __init__(
        self,
        redline: Redline,
        engine: Engine,
        stage: Stage,
        hours: Hours,
        units: Mapping[str, Unit],
        *,
        allow_gaps: bool,
    ) -> None:
        self.redline, self.stage, self.hours = redline, stage, hours
        self.units, self.allow_gaps = units, allow_gaps
        self.blenders = [(dates, Blender(pairing)) for dates, pairing in redline.stretches]
        self._known: dict[tuple[Dates, str, frozenset[Edit]], _Mixture | None] = {}
        self._checkers: dict[tuple[Dates, frozenset[Edit]], Checker] = {}
        self.evaluator = engine.evaluator(hours.year, hours.zone)
        self._origins = self.evaluator.shared(Origins)
        self._gaps = functools.cache(
            lambda s: sufficiency.in_windows(self.evaluator, {s: EVERYWHERE})
        )

    def attribute(self) -> tuple[tuple[Part, ...], tuple[str, ...]]:
        groups: list[Group] = [(change,) for change in self.redline.changes]
        while True:
            try:
                shares = {service: self._shares(service, groups) for service in self.units}
                break
            except _Inseparable as found:
                one = tuple(change for group in groups if group in found.groups for change in group)
                groups = list(
                    dict.fromkeys(one if group in found.groups else group for group in groups)
                )
        nothing: tuple[Floats, Inputs] = (np.zeros(len(self.hours.indexes)), {})
        parts = (
            Part(
                group,
                {service: each.get(group, nothing)[0] for service, each in shares.items()},
                {service: each.get(group, nothing)[1] for service, each in shares.items()},
            )
            for group in groups
        )
        sampled = (
            service
            for service, each in shares.items()
            if max(map(len, _rules_then_tables(each))) > shapley.MOST_EXACT
        )
        return tuple(parts), tuple(sampled)

    def ends(self, service: str) -> tuple[Floats, Floats]:
        before, after = self._worth(service, []), self._worth(service, [self.redline.changes])
        if before is None or after is None:
            message = f"`{service}` is blank in some hours, so its change cannot be added up."
            raise error(message, hint="Supply the missing data.")
        return before, after

    def basis(self, service: str, before: Iterable[Group], after: Iterable[Group]) -> Basis:
        """What the step from one sound mixture to another rests on, in each hour."""
        return in_a_row(
            self._origins.of_change(old, new, dates)
            for dates, old, new in self._steps(service, before, after)
        )

    def _steps(
        self, service: str, before: Iterable[Group], after: Iterable[Group]
    ) -> Iterator[tuple[Dates, graph.Node, graph.Node]]:
        sides = (self._mixtures(service, before), self._mixtures(service, after))
        for (dates, _), old, new in zip(self.blenders, *sides, strict=True):
            assert old and new
            for days in seasons.split(dates, old.node.seasons | new.node.seasons):
                yield (
                    days,
                    seasons.fixed_on(old.node, days.start),
                    seasons.fixed_on(new.node, days.start),
                )

    def _shares(self, service: str, groups: Sequence[Group]) -> dict[Group, tuple[Floats, Inputs]]:
        self.ends(service)
        behind = set().union(*(pairing.behind(service) for _, pairing in self.redline.stretches))
        rules, tables = _rules_then_tables(
            g
            for g in groups
            if any(_can_move(e, self.stage) and e.address in behind for c in g for e in c.edits)
        )
        # Rules are changed first, with the old tables, so no effect of a table is put down to them.
        first = self._shared_out(service, groups, [], rules)
        return first | self._shared_out(service, groups, rules, tables)

    def _shared_out(
        self, service: str, groups: Sequence[Group], done: list[Group], players: list[Group]
    ) -> dict[Group, tuple[Floats, Inputs]]:
        """The shares of some of the groups, once those that are `done` have been made."""

        def with_done(coalition: shapley.Coalition) -> list[Group]:
            return [*done, *(players[index] for index in coalition)]

        def worth(coalition: shapley.Coalition, last: int | None) -> Floats:
            made = with_done(coalition)
            if (values := self._worth(service, made)) is not None:
                return values
            # It runs with every other change made, so find the fewest that it cannot do without.
            needed = [group for group in groups if group not in made]
            for group in list(needed):
                others = [other for other in needed if other is not group]
                if self._worth(service, [*made, *others]) is not None:
                    needed.remove(group)
            raise _Inseparable([players[last or 0], *needed])

        def inputs(player: int) -> Inputs:
            """A share is a mean of steps, so it rests on all that any of those steps does."""
            steps = {
                step: None
                for made in map(with_done, shapley.joins(len(players), player))
                for step in self._steps(service, made, [*made, players[player]])
            }
            return joined(self._origins.of_change(a, b, dates).inputs for dates, a, b in steps)

        shares = shapley.shares(len(players), worth)
        return {group: (shares[index], inputs(index)) for index, group in enumerate(players)}

    def _worth(self, service: str, made: Iterable[Group]) -> Floats | None:
        """A service's hours with these changes made, or None if they cannot be run alone."""
        values = np.zeros(len(self.hours.indexes))
        for (dates, _), found in zip(self.blenders, self._mixtures(service, made), strict=True):
            if found is None:
                return None
            values[self.hours.within(dates)] = found.values
        return values

    def _mixtures(self, service: str, made: Iterable[Group]) -> Iterator[_Mixture | None]:
        edits = {edit for group in made for change in group for edit in change.edits}
        for dates, blender in self.blenders:
            behind = blender.pairing.behind(service)
            here = frozenset(e for e in blender.pairing.edits if e in edits and e.address in behind)
            if (dates, service, here) not in self._known:
                self._known[dates, service, here] = self._stretch(dates, blender, service, here)
            yield self._known[dates, service, here]

    def _stretch(
        self, dates: Dates, blender: Blender, service: str, made: frozenset[Edit]
    ) -> _Mixture | None:
        if (dates, made) not in self._checkers:
            # Services that share their changes share their mixtures, but only one is kept.
            self._checkers = {(dates, made): Checker(blender.blend(made))}
        checker = self._checkers[dates, made]
        rulebook = checker.rulebook
        steps = rulebook.steps(service)
        if service not in rulebook.services or (steps and steps[0].stage > self.stage):
            return _ABSENT
        try:
            value = checker.value(
                named(service), Context(self.stage), rulebook.services[service].head
            )
        except (Failed, MethodlangError):
            return None
        if not value.unit.fits(self.units[service]):
            return None
        # Each mixture may have dates of its own, so these are read hour by hour.
        node = seasons.as_series(value.node)
        values = self.hours.evaluated(self.evaluator, node, dates)
        if not (self.allow_gaps or self._has_enough(node, dates)):
            return None
        return _Mixture(value.node, values) if np.isfinite(values).all() else None

    def _has_enough(self, node: graph.Node, dates: Dates) -> bool:
        samples = [each for each in graph.below(node) if isinstance(each, graph.History)]
        # Most samples hold enough all year, and then it does not matter which cells are read.
        if node.kind < graph.Kind.SERIES and not any(map(self._gaps, samples)):
            return True
        return not sufficiency.of_results(self.evaluator, [node], dates)


def _of_tables(group: Group) -> bool:
    return all(change.of_table for change in group)


def _rules_then_tables(groups: Iterable[Group]) -> tuple[list[Group], list[Group]]:
    every = list(groups)
    return [g for g in every if not _of_tables(g)], [g for g in every if _of_tables(g)]


def _can_move(edit: Edit, stage: Stage) -> bool:
    rules = [entry.rule for entry in (edit.old, edit.new) if entry]
    is_later = all(rule.word == "step" and getattr(rule, "stage", stage) > stage for rule in rules)
    renames = edit.kind == "renamed" and rules[0].word not in ("input", "forecast")
    return not (edit.is_support or is_later or renames)
