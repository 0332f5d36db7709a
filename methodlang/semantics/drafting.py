"""Writes the text of an amendment that replaces some values."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping, Sequence

import attrs

from methodlang.diagnostics import Source
from methodlang.semantics.overrides import Override
from methodlang.semantics.rulebook import Address
from methodlang.syntax import formatter, printer
from methodlang.syntax import nodes as n

_WIDTH = 98


def amendment(
    title: str,
    base: str,
    overrides: Sequence[Override],
    rules: Mapping[Address, n.Rule],
    comment: str = "",
) -> str:
    """What these `--set` values do to a base that has these rules, as a file."""
    lines = [f"# {line}" for line in textwrap.wrap(comment, _WIDTH)]
    lines += ["", f"amendment {printer.quoted(title)}", f"amends {printer.quoted(base)}"]
    by_service: dict[str | None, list[str]] = {}
    for each in overrides:
        by_service.setdefault(each.address.service, []).append(replacement(each, rules))
    for service, found in by_service.items():
        lines += ["", *([f"service {service}", *found, "end"] if service else found)]
    return formatter.formatted(Source("amendment", "\n".join(lines)))


def replacement(override: Override, rules: Mapping[Address, n.Rule]) -> str:
    rule = override.applied_to(rules[override.address])
    # A step keeps its place without being told it again.
    rule = attrs.evolve(rule, anchor=None) if isinstance(rule, n.Step) else rule
    return f"replace {printer.PLAIN.rule(rule)}"
