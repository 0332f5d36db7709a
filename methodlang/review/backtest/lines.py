"""The `covers` lines of a year, and one methodology's quantities under another's line."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import attrs

from methodlang.diagnostics import Span
from methodlang.engine.results import Part
from methodlang.periods import Dates, merged
from methodlang.semantics import graph
from methodlang.semantics.checker import Checker
from methodlang.semantics.graph import Node
from methodlang.semantics.program import Context, Coverage, Program, Value
from methodlang.semantics.rulebook import Address, closure
from methodlang.syntax import nodes as n


def coverages(parts: Sequence[Part], service: str) -> Iterator[tuple[Part, Coverage]]:
    for part in parts:
        if (found := part.program.services.get(service)) and found.coverage:
            yield part, found.coverage


def helpers_of(parts: Sequence[Part], service: str) -> list[str]:
    """The services that count toward a service's coverage."""
    return list({name: None for _, found in coverages(parts, service) for name in found.helpers})


def watched(coverage: Coverage) -> tuple[Node, ...]:
    """The risk and its `where`: two lines that agree on these cover the same thing."""
    return (coverage.risk.node, coverage.where) if coverage.where else (coverage.risk.node,)


def same_lines(one: Sequence[Part], other: Sequence[Part], service: str) -> bool:
    """Whether a service has the same risk and helpers in both, day by day."""

    def days_by_line(parts: Sequence[Part]) -> dict[object, tuple[Dates, ...]]:
        found: dict[object, tuple[Dates, ...]] = {}
        for part, coverage in coverages(parts, service):
            line = (watched(coverage), frozenset(coverage.helpers))
            found[line] = merged([*found.get(line, ()), part.dates])
        return found

    return days_by_line(one) == days_by_line(other)


def borrowed(model: Sequence[Part], parts: Sequence[Part], service: str) -> Iterator[Part]:
    """The parts with the model's line, on the days on which both have the service.

    The helpers go with the risk, so that to count more of them cannot pass for more safety.
    """
    for first, coverage in coverages(model, service):
        for part in parts:
            dates, bought = first.dates.overlap(part.dates), _bought(first.program, part.program)
            if dates.days > 0 and service in bought:
                helpers = tuple(name for name in coverage.helpers if name in bought)
                line = _net_of(bought, first.program, service) or coverage
                line = attrs.evolve(line, helpers=helpers, aim=coverage.aim)
                services = dict(part.program.services)
                services[service] = attrs.evolve(services[service], coverage=line)
                yield Part(dates, attrs.evolve(part.program, services=services))


def _bought(model: Program, other: Program) -> dict[str, Value]:
    """What the other buys of each of the model's services, if that is in the same kind of unit."""
    return {
        name: service.value
        for name, service in other.services.items()
        if name in model.services and service.value.unit.fits(model.services[name].value.unit)
    }


def _net_of(bought: Mapping[str, Value], model: Program, service: str) -> Coverage | None:
    """A risk that takes off other services must take off what is now bought of them.

    None if that makes no difference.
    """
    book = model.rulebook
    address, rule = next(x for x in book.within(service).items() if isinstance(x[1], n.Covers))
    assert isinstance(rule, n.Covers)
    written = (node for part in (rule.risk, rule.where) if part for node in n.walk(part))
    used = (book.find(name, address) for name in written if isinstance(name, n.Name))
    behind = (book.rules.get(each) for each in closure(filter(None, used), model.uses))
    credited = {each.name for each in behind if isinstance(each, n.Service)} & model.services.keys()
    if all(bought.get(name) == model.services[name].value for name in credited):
        return None
    return _Crediting(model, bought).line(address, rule)


class _Crediting(Checker):
    """Reads the model's rules, with each service's name standing for what another buys of it."""

    recalls = False

    def __init__(self, model: Program, bought: Mapping[str, Value]) -> None:
        super().__init__(model.rulebook)
        self.model, self.bought = model, bought

    def line(self, address: Address, rule: n.Covers) -> Coverage:
        return self.names.once(address, None, rule.head, lambda: self._covers(address, rule))

    def value(self, address: Address, context: Context, at: Span) -> Value:
        rule = self.rulebook.rules[address]
        if not isinstance(rule, n.Service) or rule.name not in self.model.services:
            return super().value(address, context, at)
        nothing = Value(graph.Constant(0.0), self.model.services[rule.name].value.unit)
        return self.bought.get(rule.name, nothing)
