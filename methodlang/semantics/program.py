"""What the checker makes of a rulebook, for one stage."""

from __future__ import annotations

import datetime as dt
import itertools
from collections.abc import Iterable, Mapping
from typing import Any

import attrs

from methodlang.diagnostics import Span
from methodlang.periods import Dates
from methodlang.semantics import graph, seasons
from methodlang.semantics.rulebook import Address, Rulebook, closure, named
from methodlang.syntax import nodes as n
from methodlang.units import Unit


@attrs.frozen
class Value:
    node: graph.Node
    unit: Unit

    @property
    def kind(self) -> graph.Kind:
        return self.node.kind


@attrs.frozen
class Bins:
    """A look-up for each target month."""

    # From the lowest key to the highest, so there is one more of these than there are bins.
    edges: tuple[graph.Node, ...]
    key_unit: Unit
    values: tuple[Value, ...]

    @property
    def unit(self) -> Unit:
        return self.values[0].unit


@attrs.frozen
class Context:
    """Who is asking. A definition can mean one thing to a posted step and another to a revision."""

    # Services are seen as they stand at this stage.
    stage: n.Stage
    # Whether windows look back from the revision date rather than the study date.
    revising: bool = False


@attrs.frozen
class Place:
    address: Address
    span: Span


@attrs.frozen
class Step:
    rule: n.Step
    operand: Value
    # Where the step applies, or None for everywhere.
    guard: graph.Node | None
    result: Value

    @property
    def starts_again(self) -> bool:
        return self.rule.verb == "start with" and not self.guard


@attrs.frozen
class Requirement:
    address: Address
    rule: n.Require
    holds: graph.Node
    # The two sides of a comparison, to show when it fails.
    sides: tuple[Value, ...]


@attrs.frozen
class Coverage:
    rule: n.Covers
    risk: Value
    where: graph.Node | None
    helpers: tuple[str, ...]
    # The share of intervals aimed at, as a plain ratio.
    aim: graph.Node | None


@attrs.frozen
class Service:
    rule: n.Service
    steps: tuple[Step, ...]
    published: Mapping[str, Value]
    requirements: tuple[Requirement, ...]
    coverage: Coverage | None

    @property
    def name(self) -> str:
        return self.rule.name

    @property
    def value(self) -> Value:
        return self.steps[-1].result

    @property
    def outputs(self) -> dict[str, Value]:
        extras = {f"{self.name}.{name}": value for name, value in self.published.items()}
        return {self.name: self.value, **extras}

    @property
    def live_steps(self) -> tuple[Step, ...]:
        """Without those that a later step of their own stage throws away by starting again."""
        restarts = [
            index
            for index, (earlier, step) in enumerate(itertools.pairwise(self.steps), 1)
            if step.starts_again and step.rule.stage == earlier.rule.stage
        ]
        return self.steps[max(restarts, default=0) :]

    @property
    def results(self) -> object:
        """Equal for two services that give the same figures and back-test on any data."""
        risk = self.coverage
        covered = risk and (risk.risk.node, risk.where, risk.helpers, risk.aim)
        return list(self.outputs), self.roots, covered

    @property
    def roots(self) -> list[graph.Node]:
        """All that a run must work out for this service."""
        conditions = [requirement.holds for requirement in self.requirements]
        return [*(value.node for value in self.outputs.values()), *conditions]


@attrs.frozen(eq=False)
class Program:
    rulebook: Rulebook
    stage: n.Stage
    zone: str
    services: Mapping[str, Service]
    # Every named value, in each context that uses it.
    values: Mapping[tuple[Address, Context], Value]
    # The value of each expression that was written, in each context that uses it.
    expressions: Mapping[tuple[Span, Context], Value]
    # Where each node was first written.
    places: Mapping[graph.Node, Place]
    # The rules that each rule uses directly.
    uses: Mapping[Address, set[Address]]
    # Each look-up by bins, in each context that uses it.
    bins: Mapping[tuple[Address, Context], Bins]
    # If this is the program for one day, the program for all days that it was made from.
    undated: Program | None = None

    def by_date(self, dates: Dates, *others: graph.Node) -> list[tuple[Dates, Program]]:
        """The stretches of some days between which its figures, or other values, can change."""
        roots = (root for service in self.services.values() for root in service.roots)
        found = {days for node in (*self.places, *roots, *others) for days in node.seasons}
        if not found:
            return [(dates, self)]
        return [(each, self._on(each.start)) for each in seasons.split(dates, found)]

    def _on(self, day: dt.date) -> Program:
        places = {
            version: place
            for node, place in reversed(list(self.places.items()))
            for version in (seasons.as_series(node), seasons.fixed_on(node, day))
        }
        return attrs.evolve(
            self,
            services=fixed_on(self.services, day),
            values=fixed_on(self.values, day),
            expressions=fixed_on(self.expressions, day),
            places=places,
            undated=self,
        )

    def reach(self, start: Iterable[Address]) -> list[Address]:
        """These rules and all that they use, in the order of the rulebook."""
        found = closure(start, self.uses)
        return [address for address in self.rulebook.rules if address in found]

    def behind(self, service: str) -> list[Address]:
        """Every rule that a service's outputs rest on."""
        found = self.services[service]
        return self.reach(
            [
                named(service),
                named(found.steps[-1].rule.name, service, "step"),
                *(named(name, service, "publish") for name in found.published),
                *(requirement.address for requirement in found.requirements),
            ]
        )


def fixed_on(part: Any, day: dt.date) -> Any:
    """Any part of a program, with each of its nodes as it stands on one day."""
    match part:
        case _ if isinstance(part, graph.Node):
            return seasons.fixed_on(part, day)
        case Value() | Step() | Requirement() | Coverage() | Service():
            fields = attrs.asdict(part, recurse=False)
            return type(part)(**fixed_on(fields, day))
        case Mapping():
            return {key: fixed_on(value, day) for key, value in part.items()}
        case tuple():
            return tuple(fixed_on(each, day) for each in part)
    return part
