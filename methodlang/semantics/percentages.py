"""Finds a bare number that stands where a percentage was very likely meant."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence

from methodlang import units
from methodlang.diagnostics import Diagnostic
from methodlang.semantics.program import Program
from methodlang.semantics.rulebook import Address
from methodlang.syntax import nodes as n
from methodlang.units import Unit

# Beside a percentage, 0.6 is plainly 60%. Above 1 it may be a slip, and above this it must be.
_MOST_MEANT = 10

# The units of some values that must be alike, and those of the values that are written there.
Alike = tuple[Sequence[Unit | None], Sequence[n.Expression | None]]


def bare_numbers(program: Program) -> Iterator[Diagnostic]:
    unit_at = {span: value.unit for (span, _), value in program.expressions.items()}
    for address, rule in program.rulebook.rules.items():
        for node in n.walk(rule):
            fixed, written = _alike(node, address, program)
            found = [each for each in written if each and each.span in unit_at]
            if _has_percentage([*fixed, *(unit_at[each.span] for each in found)]):
                yield from filter(None, (_too_large(each, address, program) for each in found))


def in_replacement(old: n.Rule, new: n.Rule, address: Address) -> Diagnostic | None:
    """An amendment that gives a bare number for a figure or table that was a percentage."""
    unit = old.unit if isinstance(old, n.Table | n.Input) else None
    if isinstance(old, n.Definition | n.Publish) and (figure := n.literal(old.value)):
        unit = figure.unit
    if isinstance(new, n.Definition | n.Publish) and new.value and _has_percentage([unit]):
        return _too_large(new.value, address)
    return None


def _alike(node: n.Node, address: Address, program: Program) -> Alike:
    match node:
        case n.Binary(left, operator, right) if operator not in ("*", "/"):
            return (), (left, right)
        case n.Call():
            return (), node.arguments
        case n.Cases():
            return (), (*(case.value for case in node.cases), node.otherwise)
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


def _too_large(
    written: n.Expression, address: Address, program: Program | None = None
) -> Diagnostic | None:
    """The number may be written in place, or be a definition that is named there."""
    figure = n.literal(written)
    if program and isinstance(written, n.Name) and (to := program.rulebook.find(written, address)):
        figure = n.literal(getattr(program.rulebook.rules[to], "value", None))
    if not figure or figure.unit != units.NUMBER or abs(figure.number) <= 1:
        return None
    number = units.plain_number(float(figure.number))
    share = units.PERCENT.show(float(figure.number))
    return Diagnostic(
        f"This stands for a percentage, so the bare number {number} means {share}.",
        written.span,
        hint=f"Write `{number}%`, or `{share}` if that is meant.",
        severity="error" if abs(figure.number) > _MOST_MEANT else "warning",
        rule=str(address),
    )
