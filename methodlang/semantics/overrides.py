"""`--set 'name=value'`: one rule's value, changed for one run."""

from __future__ import annotations

from collections.abc import Mapping

import attrs

from methodlang.diagnostics import (
    MethodlangError,
    Source,
    Span,
    UsageError,
    listing,
    suggest,
    usage,
)
from methodlang.semantics.rulebook import Address
from methodlang.syntax import nodes as n

OPTION = "--set"
_SPACES = ("name", "publish", "step")


@attrs.frozen
class Override:
    address: Address
    # The text as typed, and where its value begins.
    source: Source
    offset: int
    # With a note, it changes the rule only in the states in which the rule has that note.
    note: n.Note | None = None
    # By the identity of each rule that it was applied to: that rule, and what it became.
    _applied: dict[int, tuple[n.Rule, n.Rule]] = attrs.field(
        factory=dict, init=False, eq=False, repr=False
    )

    @property
    def value(self) -> str:
        return self.source.text[self.offset :].strip()

    @property
    def span(self) -> Span:
        return Span(self.source, 0, len(self.source.text))

    def applied_to(self, rule: n.Rule) -> n.Rule:
        """The same object each time, so that what was made of it can be recalled."""
        if id(rule) not in self._applied:
            self._applied[id(rule)] = (rule, self._with_value(rule))
        return self._applied[id(rule)][1]

    def _with_value(self, rule: n.Rule) -> n.Rule:
        """The rule with its new value. Its title stays, but its notes spoke of the old one."""
        from methodlang.syntax import parser

        span = self.span
        blank = attrs.evolve(rule, notes=(), span=span, head=span)
        try:
            match blank:
                case n.WindowDefinition():
                    return attrs.evolve(blank, window=parser.parse_window(self.source, self.offset))
                case n.Blocks():
                    return attrs.evolve(
                        blank, members=parser.parse_scopes(self.source, self.offset)
                    )
                case n.ScopeDefinition():
                    members = parser.parse_scopes(self.source, self.offset)
                    return attrs.evolve(blank, scope=n.Scopes(members, span=span))
            value = parser.parse_value(self.source, self.offset)
        except MethodlangError as problem:
            raise UsageError(*problem.diagnostics) from None
        if isinstance(blank, n.Step | n.Publish):
            return attrs.evolve(blank, value=value)
        return n.Definition(rule.name, value, title=rule.title, span=span, head=span)


def is_settable(address: Address, rule: n.Rule) -> bool:
    return address.key[0] in _SPACES and not isinstance(rule, n.Service)


def parse(text: str, rules: Mapping[Address, n.Rule]) -> Override:
    name, equals, _ = text.partition("=")
    if not equals:
        raise usage(
            f"`{text}` does not give a value.",
            hint="Write the name, `=` and the value with its unit, all in quotes: "
            '--set "service.name=100 MW".',
        )
    return Override(find(name.strip(), rules), Source(OPTION, text), len(name) + 1)


def find(name: str, rules: Mapping[Address, n.Rule]) -> Address:
    """The value called `name` or `service.name`. The service can be left out if one has it."""
    settable = [
        address
        for space in _SPACES
        for address, rule in rules.items()
        if address.key[0] == space and is_settable(address, rule)
    ]
    exact = [address for address in settable if str(address) == name]
    found = exact or [address for address in settable if address.key[1] == name]
    names = list(dict.fromkeys(map(str, found)))
    if len(names) == 1:
        return found[0]
    if names:
        options = listing([f"`{each}`" for each in names], "or")
        raise usage(f"More than one service has a `{name}`.", hint=f"Write {options}.")
    hint = suggest(name, map(str, settable), "Name a definition, as `name` or `service.name`.")
    raise usage(f"There is no value `{name}` to set.", hint=hint)
