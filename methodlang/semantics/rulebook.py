"""The rules in force once every amendment has been applied, and how names find them."""

from __future__ import annotations

import datetime as dt
import functools
import itertools
import sys
from collections.abc import Hashable, Iterable, Iterator, Mapping

import attrs

from methodlang.diagnostics import Diagnostic, Span, error, listing, suggest
from methodlang.syntax import nodes as n

# Each hint searches every rule, so a file full of unknown names would otherwise take minutes.
MAX_HINTS = 50


@attrs.frozen(cache_hash=True)
class Address:
    """Where a rule is: its service, if it has one, and its key."""

    service: str | None
    key: n.Key

    def __str__(self) -> str:
        space, name = self.key
        name = "require" if space == "require" and not name.isidentifier() else name
        return f"{self.service}.{name}" if self.service else name


# The same object each time is found in a dict without being compared.
@functools.lru_cache(maxsize=8192)
def _address(service: str | None, space: str, name: str) -> Address:
    return Address(service, (space, name))


def named(name: str, service: str | None = None, space: str = "name") -> Address:
    return _address(service, space, name)


def closure(start: Iterable[Address], edges: Mapping[Address, Iterable[Address]]) -> set[Address]:
    """These rules, and all that they lead to."""
    found, stack = set(), list(start)
    while stack:
        if (address := stack.pop()) not in found:
            found.add(address)
            stack += edges.get(address, ())
    return found


@attrs.frozen(eq=False)
class Rulebook:
    """A service's own entry holds its title and notes. Its steps follow in the order they apply."""

    rules: Mapping[Address, n.Rule]
    # What `--set` replaced. The new value must be in the same kind of unit.
    replaced: Mapping[Address, n.Rule] = attrs.field(factory=dict)
    # Changes to rules that an event has yet to bring in, with the event's name.
    waiting: Mapping[Span, str] = attrs.field(factory=dict)
    # Mistakes and warnings met while amending.
    problems: tuple[Diagnostic, ...] = ()
    _hints: dict[Span, str] = attrs.field(factory=dict, init=False, repr=False)

    @functools.cached_property
    def _by_service(self) -> dict[str | None, dict[Address, n.Rule]]:
        found: dict[str | None, dict[Address, n.Rule]] = {}
        for address, rule in self.rules.items():
            found.setdefault(address.service, {})[address] = rule
        return found

    def within(self, service: str | None) -> Mapping[Address, n.Rule]:
        return self._by_service.get(service, {})

    @functools.cached_property
    def services(self) -> dict[str, n.Service]:
        return {r.name: r for r in self.rules.values() if isinstance(r, n.Service)}

    @functools.cached_property
    def left_out(self) -> dict[Address, n.LeaveOut]:
        return {a: rule for a, rule in self.rules.items() if isinstance(rule, n.LeaveOut)}

    def steps(self, service: str) -> list[n.Step]:
        return [rule for rule in self.within(service).values() if isinstance(rule, n.Step)]

    @functools.cached_property
    def outline(self) -> Hashable:
        """All that checking a rule can depend on, besides the stamps of those that it uses."""

        def part(address: Address, rule: n.Rule) -> Hashable:
            if isinstance(rule, n.Setting):
                return address, rule.value
            # Whether a `publish` has a value decides what its name means.
            if isinstance(rule, n.Publish):
                return address, rule.stage, rule.value is None
            return (address, rule.stage) if isinstance(rule, n.Step | n.Require) else address

        return type(self), *itertools.starmap(part, self.rules.items())

    def stamp(self, address: Address) -> tuple[object, ...]:
        """The objects that say what a rule is here."""
        return self.rules.get(address), self.replaced.get(address)

    def setting(self, name: str) -> n.Setting | None:
        rule = self.rules.get(named(name, space="setting"))
        return rule if isinstance(rule, n.Setting) else None

    def text(self, name: str, default: str) -> str:
        setting = self.setting(name)
        return str(setting.value) if setting else default

    def date(self, name: str) -> n.StudyDate | None:
        setting = self.setting(name)
        value = setting.value if setting else None
        return value if isinstance(value, n.Recurring | dt.date) else None

    def find(self, name: n.Name, reader: Address) -> Address | None:
        """The rule that a name means where `reader` uses it."""
        if name.service:
            spaces = ("step", "name", "publish")
            options = [named(name.name, name.service, space) for space in spaces]
        else:
            options = [named(name.name, reader.service, space) for space in ("name", "publish")]
            options.append(named(name.name))
        for address in options:
            rule = self.rules.get(address)
            # `publish x` and `publish x = x` mean the x that is defined elsewhere.
            if rule and not (isinstance(rule, n.Publish) and (address == reader or not rule.value)):
                return address
        return None

    def named_by(self, rule: n.Rule, reader: Address) -> list[Address]:
        """The rules that a rule uses by name. A table does not use what it was printed from."""
        source = rule.source if isinstance(rule, n.Table) else None
        names = (node for node in rule.nodes if isinstance(node, n.Name) and node is not source)
        return [address for name in names if (address := self.find(name, reader))]

    def resolve(self, name: n.Name, reader: Address) -> Address:
        if address := self.find(name, reader):
            return address
        if name.span not in self._hints and len(self._hints) < MAX_HINTS:
            self._hints[name.span] = self._hint(name, reader)
        hint = self._hints.get(name.span, "")
        if name.service and name.service not in self.services:
            raise error(f"There is no service `{name.service}`.", name.span, hint=hint)
        raise error(f"`{name}` is not defined.", name.span, hint=hint)

    def visible(self, service: str | None) -> Iterator[str]:
        """The names that can be used inside a service, or outside all of them."""
        for address in self.rules:
            if address.key[0] == "name" and address.service in (None, service):
                yield address.key[1]
            elif address.key[0] in ("name", "step", "publish"):
                yield str(address)

    def _hint(self, name: n.Name, reader: Address) -> str:
        if name.service and name.service not in self.services:
            return suggest(name.service, self.services, f"The services: {listing(self.services)}.")
        following = name.span.source.text[name.span.end : name.span.end + 3]
        if following.lstrip(" ").startswith("=") and name.span.line > self._line(reader):
            return "If this begins a new rule, the one above it is unfinished."
        elsewhere = [
            f"`{address}`"
            for address in self.rules
            if address.service and address.key[1] == name.name and address != reader
        ]
        if elsewhere:
            return f"Did you mean {listing(elsewhere, 'or')}?"
        known = [word for word in self.visible(reader.service) if word != str(reader)]
        return suggest(str(name), known, "Define it, or declare it as an `input`.")

    def _line(self, reader: Address) -> int:
        return self.rules[reader].head.line if reader in self.rules else sys.maxsize
