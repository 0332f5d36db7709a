"""Writes and edits the text of an amendment, one replaced value at a time."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence

import attrs

from methodlang.diagnostics import MethodlangError, Source, Span, error
from methodlang.semantics.items import address_of
from methodlang.semantics.overrides import Override
from methodlang.semantics.rulebook import Address
from methodlang.syntax import formatter, parser, printer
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
        rule = each.applied_to(rules[each.address])
        by_service.setdefault(each.address.service, []).append(_replacement(rule))
    for service, found in by_service.items():
        lines += ["", *([f"service {service}", *found, "end"] if service else found)]
    return formatter.formatted(Source("amendment", "\n".join(lines)))


def _replacement(rule: n.Rule) -> str:
    # A step keeps its place without being told it again.
    rule = attrs.evolve(rule, anchor=None) if isinstance(rule, n.Step) else rule
    return f"replace {printer.PLAIN.rule(rule)}"


def _value(rule: n.Rule) -> n.Expression | n.Window | n.Scope | None:
    match rule:
        case n.Definition() | n.Step() | n.Publish():
            return rule.value
        case n.WindowDefinition():
            return rule.window
        case n.ScopeDefinition():
            return rule.scope
    return None


def value_of(rule: n.Rule) -> str:
    """What `--set` would replace, in the standard spelling. It is empty if there is none."""
    if isinstance(rule, n.WindowDefinition):
        return printer.PLAIN.window(rule.window)
    if isinstance(rule, n.ScopeDefinition):
        return printer.PLAIN.scope(rule.scope)
    value = rule.value if isinstance(rule, n.Definition | n.Step | n.Publish) else None
    return printer.PLAIN.expression(value) if value and not isinstance(value, n.Broken) else ""


# Editing leaves the rest of the text as it was typed, with its comments and its layout.


def replaced(file: n.File) -> dict[Address, n.Rule]:
    """The rules that it replaces all year, and so not inside an `upon`."""
    return {address: item.rule for address, item, _ in _replacements(file)}


def with_rule(source: Source, address: Address, rule: n.Rule) -> str:
    file, text = _sound(source), source.text
    if old := replaced(file).get(address):
        if (value := _value(old)) and not isinstance(old, n.Step):
            return _spliced(text, value.span, value_of(rule))
        text = without(source, address)
        file = parser.parse(Source(source.name, text))
    line = _replacement(rule)
    blocks = (item for item in file.items if isinstance(item, n.Service))
    if block := next((each for each in blocks if each.name == address.service), None):
        before, after = text[: block.span.end - len("end")], text[block.span.end - len("end") :]
        return f"{before.rstrip()}\n  {line}\n{after}"
    lines = f"service {address.service}\n  {line}\nend" if address.service else line
    return f"{text.rstrip()}\n\n{lines}\n"


def without(source: Source, address: Address) -> str:
    """Less that replacement, and less its service's block if nothing else is in it."""
    for found, item, block in _replacements(_sound(source)):
        if found == address:
            is_alone = block and len(block.items) == 1 and "#" not in block.span.text
            span = block.span if block and is_alone and not block.notes else item.span
            before, after = source.text[: span.start].rstrip(" "), source.text[span.end :]
            return re.sub(r"\n\n+\Z", "\n", before + after.lstrip(" ").removeprefix("\n"))
    return source.text


def rebased(source: Source, base: str) -> str:
    file = _sound(source)
    if not file.amends:
        raise error("This has no `amends` line to change.", hint="Start a new proposal.")
    return _spliced(source.text, file.amends.span, printer.quoted(base))


def _sound(source: Source) -> n.File:
    try:
        return parser.parse(source)
    except MethodlangError:
        raise error("The text has a mistake.", hint="Mend that first.") from None


def _replacements(file: n.File) -> Iterator[tuple[Address, n.Replace, n.Service | None]]:
    for outer in file.items:
        block = outer if isinstance(outer, n.Service) else None
        for item in block.items if block else [outer]:
            if isinstance(item, n.Replace):
                yield address_of(item.rule, block.name if block else None), item, block


def _spliced(text: str, span: Span, words: str) -> str:
    return text[: span.start] + words + text[span.end :]
