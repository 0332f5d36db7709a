"""What each rule means, apart from how it is written, and which other rules it leans on."""

from __future__ import annotations

import functools
from collections.abc import Callable, Hashable
from typing import Any

import attrs

from methodlang.semantics import scopes
from methodlang.semantics.names import Names
from methodlang.semantics.rulebook import Address, Rulebook, named
from methodlang.semantics.times import Times
from methodlang.syntax import nodes as n
from methodlang.syntax.days import lone_weekday
from methodlang.units import Unit

# These are words for people, or say where a rule goes. They are compared elsewhere.
_WORDING = {"name", "notes", "title", "message", "anchor", "items", "like"}
_ZONE, _METHOD = named("time zone", space="setting"), named("percentile method", space="setting")
_DATES = (named("study on", space="setting"), named("revisions on", space="setting"))

Rename = Callable[[Address], Address]


@attrs.frozen(eq=False)
class Entry:
    """A rule of one side."""

    address: Address
    rule: n.Rule
    rulebook: Rulebook

    @functools.cached_property
    def parts(self) -> list[n.Node]:
        rule = self.explicit
        if isinstance(rule, n.Service):
            return []  # It has copies of the rules of a service that it is like, so uses none.
        if isinstance(rule, n.Table):
            labels = (row.label for row in rule.rows)
            return [*rule.columns, *(label for label in labels if isinstance(label, n.Node))]
        return list(rule.nodes)

    @functools.cached_property
    def links(self) -> dict[str, Address]:
        """The rule that each of its names means."""
        names = (node for node in self.parts if isinstance(node, n.Name))
        found = {str(name): self.rulebook.find(name, self.address) for name in names}
        return {text: address for text, address in found.items() if address}

    @functools.cached_property
    def source(self) -> Entry | None:
        """The definition that a table is printed from. The table's value does not lean on it."""
        name = self.rule.source if isinstance(self.rule, n.Table) else None
        address = self.rulebook.find(name, self.address) if isinstance(name, n.Name) else None
        return Entry(address, self.rulebook.rules[address], self.rulebook) if address else None

    @functools.cached_property
    def explicit(self) -> n.Rule:
        """With `publish x` spelt out as `publish x = x`."""
        rule = self.rule
        if isinstance(rule, n.Publish) and not rule.value:
            return attrs.evolve(rule, value=n.Name(rule.name, span=rule.head))
        return rule

    @functools.cached_property
    def leans_on(self) -> set[Address]:
        """All that its value can depend on directly, header lines and earlier steps included."""
        rule, found = self.rule, set(self.links.values())
        for node in self.parts:
            if isinstance(node, n.Statistic):
                found |= {
                    *(_DATES if node.over else ()),
                    *([_METHOD] if node.rank and not node.normal else ()),
                }
            if isinstance(node, n.Statistic) and node.over:
                found.update(self.rulebook.left_out)
        if isinstance(rule, n.Input):
            found.add(_ZONE)
        service = rule.name if isinstance(rule, n.Service) else self.address.service
        if service and isinstance(rule, n.Service | n.Step):
            steps = [step.name for step in self.rulebook.steps(service)]
            earlier = steps[: steps.index(rule.name)] if isinstance(rule, n.Step) else steps
            found |= {named(step, service, "step") for step in earlier[-1:]}
        return found

    @property
    def mentions(self) -> list[Address]:
        """The rules that it names."""
        return [*self.links.values(), *([self.source.address] if self.source else [])]

    def cells(self, scope: n.Scope) -> scopes.CellSet | Times:
        """The cells of a scope or, if months and hours cannot say it, its times."""
        names = Names(self.rulebook)

        def work() -> scopes.CellSet | Times:
            if not names.has_dates(scope):
                return names.cells(scope)
            return (found := names.times(scope)).cells or found

        return names.once(self.address, "cells", scope.span, work)

    @functools.cached_property
    def table(self) -> dict[Any, float]:
        """A table's values, by (month, hour ending) or by what is looked up."""
        rule = self.rule
        assert isinstance(rule, n.Table)
        if rule.by:
            return dict(zip(*scopes.look_up_rows(rule), strict=True))
        values = Names(self.rulebook).table(self.address, rule, rule.head).values
        return dict(zip(scopes.ORDER, values, strict=True))

    def is_as(self, other: Entry) -> bool:
        """A quick test for the very same rule, as two sides have that share their base."""
        is_plain = not isinstance(self.rule, n.Service) and not (
            isinstance(self.rule, n.Table) and self.links
        )
        return self.rule is other.rule and is_plain and self.links == other.links

    def meaning(self, rename: Rename = lambda address: address) -> Hashable:
        """Its meaning, with the rules that it uses called what `rename` calls them."""
        moved = any(rename(address) != address for address in self.links.values())
        return self._meaning(rename) if moved else self._as_written

    @functools.cached_property
    def _as_written(self) -> Hashable:
        return self._meaning(lambda address: address)

    def _meaning(self, rename: Rename) -> Hashable:
        rule = self.explicit
        if isinstance(rule, n.Table):
            return rule.unit.dimension, rule.by and rule.by.dimension, tuple(self.table.items())
        return self._reduce(rule, rename)

    def _reduce(self, part: Any, rename: Rename) -> Hashable:
        match part:
            case n.Name() if str(part) not in self.links and lone_weekday(part.name):
                return self.cells(part)
            case n.Name():
                address = self.links.get(str(part))
                return rename(address) if address else part.name.lower()
            case n.Quantity():
                return part.unit.exact(part.number), part.unit.dimension
            case n.Prefix(operator="+"):
                return self._reduce(part.operand, rename)
            case n.Range() | n.Days() | n.Narrowed() | n.Scopes() if not self._has_names(part):
                return self.cells(part)
            case n.Scopes() | n.Together() | n.Blocks():
                return type(part).__name__, frozenset(self._reduce(m, rename) for m in part.members)
            case n.ScopeDefinition():
                return self._reduce(part.scope, rename)
            case n.Statistic():
                groups = frozenset(self._reduce(name, rename) for name in part.by) - {"month"}
                return groups, self._fields(part, rename, skip="by")
            case n.Node():
                return self._fields(part, rename)
            case tuple():
                return tuple(self._reduce(member, rename) for member in part)
            case Unit():
                return part.dimension, part.scale
        result: Hashable = part
        return result

    def _fields(self, node: n.Node, rename: Rename, skip: str = "") -> Hashable:
        names = [name for name in n.compared(type(node)) if name not in _WORDING and name != skip]
        return type(node), *[self._reduce(getattr(node, name), rename) for name in names]

    def _has_names(self, node: n.Node) -> bool:
        names = (each for each in n.walk(node) if isinstance(each, n.Name))
        return any(str(name) in self.links or not lone_weekday(name.name) for name in names)


@functools.lru_cache(maxsize=16)
def entries(rulebook: Rulebook) -> dict[Address, Entry]:
    """Every rule that bears on results. `effective` only picks the year, and events are states."""
    return {
        address: Entry(address, rule, rulebook)
        for address, rule in rulebook.rules.items()
        if not isinstance(rule, n.Event)
        and address.key != ("setting", "effective")
        and not (address == _METHOD and rulebook.text("percentile method", "") == "inclusive")
    }
