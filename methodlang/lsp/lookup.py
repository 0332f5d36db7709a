"""Which rule the name under the cursor means."""

from __future__ import annotations

import itertools
from collections.abc import Iterable

import attrs
from lsprotocol import types

from methodlang.diagnostics import Span
from methodlang.lsp.analysis import Analysis
from methodlang.semantics.items import address_of
from methodlang.semantics.rulebook import Address, Rulebook, named
from methodlang.syntax import nodes as n


@attrs.frozen
class Meaning:
    # The words under the cursor.
    span: Span
    address: Address
    rulebook: Rulebook

    @property
    def rule(self) -> n.Rule:
        return self.rulebook.rules[self.address]


def definition(analysis: Analysis, offset: int) -> types.Location | None:
    if base := amended_file(analysis, offset):
        return analysis.location(Span(base.span.source, base.span.start, base.span.start))
    found = meaning(analysis, offset, as_amended=False)
    return analysis.location(found.rule.head) if found else None


def amended_file(analysis: Analysis, offset: int) -> n.File | None:
    """The base, if the cursor is on the line that names it."""
    if len(analysis.documents) < 2:
        return None
    base, file = (document.file for document in analysis.documents[-2:])
    line = file.span.source.position(offset)[0]
    return base if file.amends and file.amends.span.line == line else None


def meaning(analysis: Analysis, offset: int, *, as_amended: bool = True) -> Meaning | None:
    """Unless `as_amended`, the name after `replace` means the rule that it replaces."""
    path = _path(analysis.documents[-1].file, offset) if analysis.documents else []
    if not path:
        return None
    *outer, node = path
    service = next((each.name for each in outer if isinstance(each, n.Service)), None)
    event = next((each.event.name for each in outer if isinstance(each, n.Upon)), None)
    current = analysis.rulebooks(event)
    earlier = itertools.chain(analysis.rulebooks() if event else (), analysis.rulebooks(base=True))
    match outer[-1], node:
        case n.Anchor(), n.Name():
            return _first_found(node.span, [named(node.name, service, "step")], current, earlier)
        case n.Upon(), n.Name():
            return _first_found(node.span, [named(node.name, space="event")], current)
        case n.Remove(word=word), n.Name():
            spaces = [word] if word in n.SPACES else ["name", "publish"]
            return _first_found(node.span, [named(node.name, service, s) for s in spaces], earlier)
        case n.Replace(), n.Rule() if not as_amended:
            return _first_found(node.head, _addresses(node, service), earlier, current)
        case _, n.Rule():
            return _first_found(node.head, _addresses(node, service), current)
        case _, n.Name():
            if node.service and offset <= node.span.start + len(node.service):
                prefix = attrs.evolve(node.span, end=node.span.start + len(node.service))
                return _first_found(prefix, [named(node.service)], current)
            rule = next((r for r in reversed(outer) if isinstance(r, n.Rule)), None)
            reader = Address(service, rule.key) if rule else named("", service)
            for rulebook in current:
                if address := rulebook.find(node, reader):
                    return Meaning(node.span, address, rulebook)
    return None


def _addresses(rule: n.Rule, service: str | None) -> list[Address]:
    # `replace x = ...` reaches `publish x = ...` too.
    return [address_of(rule, service), named(rule.name, service, "publish")]


def _first_found(
    span: Span, addresses: list[Address], *books: Iterable[Rulebook]
) -> Meaning | None:
    for rulebook in itertools.chain(*books):
        for address in addresses:
            if address in rulebook.rules:
                return Meaning(span, address, rulebook)
    return None


def _path(file: n.File, offset: int) -> list[n.Node]:
    """The nodes from the file down to the name at an offset, or to the rule that it names."""
    stack: list[list[n.Node]] = [[file]]
    found: list[n.Node] = []
    while stack:
        node = (path := stack.pop())[-1]
        span = node.head if isinstance(node, n.Rule) else node.span
        if isinstance(node, n.Rule | n.Name) and span.start <= offset <= span.end:
            found = path
        stack += ([*path, child] for child in n.children(node))
    return found
