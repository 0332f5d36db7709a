"""Finds a bare number that stands where a percentage was very likely meant."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Sequence

from methodlang import units
from methodlang.diagnostics import Diagnostic, Span
from methodlang.semantics import graph
from methodlang.semantics.program import Program
from methodlang.semantics.rulebook import Address
from methodlang.syntax import nodes as n
from methodlang.units import Unit

# Beside a percentage, 0.6 is plainly 60%. Above 1 it may be a slip, and above this it must be.
_MOST_MEANT = 10

# The units of some values that must be alike, and those of the values that are written there.
Alike = tuple[Sequence[Unit | None], Sequence[n.Expression | None]]


def bare_numbers(program: Program) -> Iterator[Diagnostic]:
    values = {span: value for (span, _), value in program.expressions.items()}
    for address, rule in program.rulebook.rules.items():
        for node in rule.nodes:
            fixed, written = _alike(node, address, program)
            if not written:
                continue
            found = {
                each.span: values[each.span] for each in written if each and each.span in values
            }
            # A count times a percentage is a count, so a product is not known to be a percentage.
            plain = [each.unit for each in found.values() if not _is_product(each.node)]
            if _has_percentage([*fixed, *plain]):
                for span, value in found.items():
                    if value.unit == units.NUMBER and not value.unit.is_share:
                        yield from _too_large(_figures(value.node), span, address)


def in_replacement(old: n.Rule, new: n.Rule, address: Address) -> Iterator[Diagnostic]:
    """An amendment that gives a bare number for a figure or table that was a percentage."""
    unit = old.unit if isinstance(old, n.Table | n.Input) else None
    if isinstance(old, n.Definition | n.Publish) and (figure := n.literal(old.value)):
        unit = figure.unit
    if isinstance(new, n.Definition | n.Publish) and new.value and _has_percentage([unit]):
        figures = filter(None, map(n.literal, _alternatives(new.value)))
        bare = [float(each.number) for each in figures if each.unit == units.NUMBER]
        yield from _too_large(bare, new.value.span, address)


def _alternatives(value: n.Expression) -> list[n.Expression]:
    if isinstance(value, n.Cases):
        return [*(case.value for case in value.cases), value.otherwise]
    return [value]


def _is_product(node: graph.Node) -> bool:
    return isinstance(node, graph.Apply) and node.operation in ("*", "/")


def _figures(root: graph.Node) -> Iterator[float]:
    """The figures that a value can be, as far as the file says: by name, case, table or sum."""
    waiting, seen = [root], {root}
    while waiting:
        if (figure := graph.constant(node := waiting.pop())) is not None:
            yield figure
        elif isinstance(node, graph.Cells | graph.Lookup):
            yield from node.values
        elif isinstance(node, graph.Apply) and node.operation == "if":
            waiting += set(node.arguments[1:]) - seen
            seen.update(node.arguments)


def _alike(node: n.Node, address: Address, program: Program) -> Alike:
    match node:
        case n.Binary(left, operator, right) if operator not in ("*", "/"):
            return (), (left, right)
        case n.Call():
            return (), node.arguments
        case n.Cases():
            return (), _alternatives(node)
        case n.Scale():
            return (), (node.low, node.high)
        case n.Statistic():
            return (), (node, node.fallback)
        case n.Lookup():
            table = program.rulebook.find(node.table, address)
            return [getattr(table and program.rulebook.rules[table], "by", None)], [node.key]
        case n.Input():
            return [node.unit], [node.fallback]
        case n.Covers():
            return [units.PERCENT], [node.aim]
        case n.Step() if node.verb != "multiply by" and address.service in program.services:
            steps = itertools.pairwise(program.services[address.service or ""].steps)
            return [one.result.unit for one, step in steps if step.rule is node], [node.value]
    return (), ()


def _has_percentage(found: Sequence[Unit | None]) -> bool:
    return any(unit and unit.label == "%" for unit in found)


def _too_large(figures: Iterable[float], at: Span, address: Address) -> Iterator[Diagnostic]:
    if abs(largest := max(figures, key=abs, default=0)) > 1:
        number, share = units.plain_number(largest), units.PERCENT.show(largest)
        yield Diagnostic(
            f"This stands for a percentage, so the bare number {number} means {share}.",
            at,
            hint=f"Write `{number}%`, or `{share}` if that is meant.",
            severity="error" if abs(largest) > _MOST_MEANT else "warning",
            rule=str(address),
        )
