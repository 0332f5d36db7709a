"""The values of a methodology as the fields of a form, which read and write an amendment."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterator
from typing import Any

import attrs

from methodlang import units
from methodlang.diagnostics import MethodlangError, Source, error
from methodlang.english import titles
from methodlang.semantics import drafting, liveness, overrides
from methodlang.semantics.methodology import Methodology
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

    @property
    def figure(self) -> n.Quantity | None:
        found = n.literal(getattr(self.rule, "value", None))
        return found if found and not found.unit.fits(units.YES_NO) else None

    @property
    def counts_years(self) -> bool:
        return _years(self.rule) is not None

    @property
    def unit(self) -> str:
        if self.figure:
            return "percentile" if self.figure.unit.fits(units.RANK) else self.figure.unit.label
        return "years" if self.counts_years else ""

    def shown(self, rule: n.Rule) -> str:
        """A bare number if it is in the field's own unit, and otherwise the value as written."""
        other = n.literal(getattr(rule, "value", None))
        if self.figure and other and other.unit == self.figure.unit:
            return printer.number(other.number)
        if self.counts_years and (years := _years(rule)):
            return str(years)
        return drafting.value_of(rule)

    def written(self, typed: str) -> str:
        """What is typed, with the field's unit if it is a bare number."""
        typed = " ".join(typed.split())
        if self.counts_years and (count := re.fullmatch(r"([0-9]+)( years?)?", typed)):
            return f"same month of previous {count[1]} years"
        if self.figure and _NUMBER.fullmatch(typed):
            return self.figure.unit.attach(typed.removesuffix("."))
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
            # A name that only stands for another, such as a percentile, is as plain as a figure.
            "formula": is_formula and not isinstance(getattr(rule, "value", None), n.Name),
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
    book, dead = base.rulebook(base.states(base.year)[-1][1]), liveness.dead(base)
    for address, rule in book.rules.items():
        if overrides.is_settable(address, rule) and drafting.value_of(rule) and address not in dead:
            owner = book.services.get(address.service or "")
            if overrides.find(str(address), book.rules) == address:
                yield Field(address, rule, (owner.title or owner.name) if owner else "")


def values(file: n.File, fields: dict[str, Field]) -> dict[str, str]:
    """What the amendment gives for each field that it replaces."""
    found = ((fields.get(str(address)), rule) for address, rule in drafting.replaced(file).items())
    return {str(field.address): field.shown(rule) for field, rule in found if field}


def edited(source: Source, field: Field, typed: str) -> str:
    """The amendment with a field set. A blank, or the base's own value, takes the change away."""
    if not typed.strip():
        return drafting.without(source, field.address)
    name = f"{field.address}="
    override = overrides.Override(field.address, Source("", name + field.written(typed)), len(name))
    try:
        rule = override.applied_to(field.rule)
    except MethodlangError as problem:
        first = problem.diagnostics[0]
        raise error(first.message, hint=first.hint) from None
    if drafting.value_of(rule) == drafting.value_of(field.rule):
        return drafting.without(source, field.address)
    return drafting.with_rule(source, field.address, rule)
