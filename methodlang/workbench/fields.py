"""The values of a methodology as the fields of a form, which read and write an amendment."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import attrs

from methodlang import units
from methodlang.diagnostics import MethodlangError, Source, error
from methodlang.english import titles
from methodlang.semantics import drafting, liveness, overrides
from methodlang.semantics.methodology import Methodology, State
from methodlang.semantics.rulebook import Address
from methodlang.syntax import nodes as n
from methodlang.syntax import printer

_NUMBER = re.compile(r"[-−]?(?:[0-9][0-9,]*\.?[0-9]*|\.[0-9]+)")


@attrs.frozen
class Field:
    address: Address
    rule: n.Rule
    # The title of its service, if it has one.
    group: str
    # The unit of what its formula gives, if it has a formula.
    result_unit: units.Unit | None = None

    @property
    def figure(self) -> n.Quantity | None:
        found = n.literal(getattr(self.rule, "value", None))
        return found if found and not found.unit.fits(units.YES_NO) else None

    @property
    def counts_years(self) -> bool:
        return _years(self.rule) is not None

    @property
    def number_unit(self) -> units.Unit | None:
        """The unit that a bare number takes."""
        return self.figure.unit if self.figure else self.result_unit

    @property
    def unit(self) -> str:
        if unit := self.number_unit:
            return "percentile" if unit.fits(units.RANK) else unit.label
        return "years" if self.counts_years else ""

    def shown(self, rule: n.Rule) -> str:
        """A bare number if it is in the field's own unit, and otherwise the value as written."""
        other = n.literal(getattr(rule, "value", None))
        if other and other.unit == self.number_unit:
            return printer.number(other.number)
        if self.counts_years and (years := _years(rule)):
            return str(years)
        return drafting.value_of(rule)

    def written(self, typed: str) -> str:
        """What is typed, with the field's unit if it is a bare number."""
        typed = " ".join(typed.split())
        if self.counts_years and (count := re.fullmatch(r"([0-9]+)( years?)?", typed)):
            return f"same month of previous {count[1]} years"
        if self.number_unit and _NUMBER.fullmatch(typed):
            return self.number_unit.attach(typed.removesuffix("."))
        return typed

    def record(self) -> dict[str, Any]:
        rule = self.rule
        is_formula = isinstance(getattr(rule, "value", None), n.Node) and not self.figure
        return {
            "name": str(self.address),
            "title": titles.of(rule) or rule.name.replace("_", " ").capitalize(),
            "group": self.group,
            "unit": self.unit,
            "value": self.shown(rule),
            "written": drafting.value_of(rule),
            # A flat percentile is often proposed in place of one that a formula sets.
            "formula": is_formula and self.unit != "percentile",
            "notes": [
                {"kind": note.kind, "text": " ".join(note.text.split())} for note in rule.notes
            ],
        }


def _years(rule: n.Rule) -> int | None:
    window = getattr(rule, "window", None)
    return window.count if isinstance(window, n.Period) and window.kind == "same month" else None


@functools.lru_cache(maxsize=2)
def of(base: Methodology) -> dict[str, Field]:
    """By name, as the rules stand at the end of their year."""
    return {str(field.address): field for field in _fields(base)}


def _fields(base: Methodology) -> Iterator[Field]:
    state = base.states(base.year)[-1][1]
    book, dead = base.rulebook(state), liveness.dead(base)
    results = _result_units(base, state)
    for address, rule in book.rules.items():
        if overrides.is_settable(address, rule) and drafting.value_of(rule) and address not in dead:
            owner = book.services.get(address.service or "")
            if overrides.find(str(address), book.rules) == address:
                group = (owner.title or owner.name) if owner else ""
                yield Field(address, rule, group, results.get(address))


def _result_units(base: Methodology, state: State) -> dict[Address, units.Unit]:
    """Of each definition that gives a percentile or MW. Other units are for the user to write."""
    program = base.program(state)
    return {
        address: unit
        for (address, _), value in program.values.items()
        if isinstance(program.rulebook.rules[address], n.Definition)
        for unit in (units.RANK, units.MW)
        if value.unit.fits(unit)
    }


def values(file: n.File, fields: dict[str, Field]) -> dict[str, str]:
    """What the amendment gives for each field that it replaces."""
    found = ((fields.get(str(address)), rule) for address, rule in drafting.replaced(file).items())
    return {str(field.address): field.shown(rule) for field, rule in found if field}


def edited(source: Source, field: Field, typed: str) -> str:
    """The amendment with a field set. A blank, or the base's own value, takes the change away."""
    if not typed.strip():
        return drafting.without(source, field.address)
    _refuse_a_fraction(field, typed.strip())
    name = f"{field.address}="
    override = overrides.Override(field.address, Source("", name + field.written(typed)), len(name))
    try:
        rule = override.applied_to(field.rule)
    except MethodlangError as problem:
        if field.figure and not re.search("[0-9]", typed):
            hint = f"Type it in digits, such as {field.shown(field.rule)}."
            raise error(f"“{typed.strip()}” is not a number.", hint=hint) from None
        first = problem.diagnostics[0]
        raise error(first.message, hint=first.hint) from None
    if drafting.value_of(rule) == drafting.value_of(field.rule):
        return drafting.without(source, field.address)
    return drafting.with_rule(source, field.address, rule)


def _refuse_a_fraction(field: Field, typed: str) -> None:
    """Excel takes the 96th percentile as 0.96, so a bare fraction could mean either."""
    is_share = field.unit in ("%", "percentile")
    if is_share and field.number_unit and re.fullmatch(r"0?\.0*[1-9][0-9]*", typed):
        small, large = field.number_unit.attach(typed), printer.number(Decimal(typed).scaleb(2))
        hint = f"Type {large} if you mean {field.number_unit.attach(large)}, or else type {small}."
        raise error(f"{typed} could be meant in two ways.", hint=hint)
