"""The kinds and units that operators and functions take and give."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence

import attrs

from methodlang import units
from methodlang.diagnostics import Span, error, suggest
from methodlang.semantics import graph, seasons
from methodlang.semantics.graph import Kind
from methodlang.semantics.program import Value
from methodlang.units import Unit

COMPARISONS = ("<", "<=", "=", "<>", ">=", ">")
FUNCTIONS = {
    "min": "two or more values: `min(a, b)`",
    "max": "two or more values: `max(a, b)`",
    "abs": "one value: `abs(x)`",
    "sqrt": "one value: `sqrt(x)`",
    "round": "a value and what to round it to: `round(x, 10 MW)`",
}


@attrs.frozen
class Term:
    """A value, with the place and the words that a message would use for it."""

    value: Value
    span: Span
    label: str = ""

    @property
    def node(self) -> graph.Node:
        return self.value.node

    @property
    def unit(self) -> Unit:
        return self.value.unit

    def __str__(self) -> str:
        text = " ".join(self.span.text.split())
        return self.label or f"`{text if len(text) <= 40 else text[:37] + '...'}`"


def apply(operation: str, terms: Sequence[Term], unit: Unit) -> Value:
    if any(term.node.kind == Kind.SERIES for term in terms):
        for term in terms:
            issued(term)
    node = graph.Apply(operation, tuple(term.node for term in terms))
    return Value(seasons.as_series(node) if node.kind >= Kind.SERIES else node, unit)


def issued(term: Term) -> Term:
    """Refuse a forecast where one value per interval is needed."""
    if term.node.kind == Kind.FORECAST:
        raise error(
            f"{term} is a forecast, with many issues for each interval.",
            term.span,
            hint="Say which one to use: add `as of 6 hours ahead` or `as of 16:00 the day before`.",
        )
    return term


def condition(term: Term) -> Term:
    if not term.unit.fits(units.YES_NO):
        example = f"x > {term.unit.attach('0')}"
        hint = f"Compare it with something, as in `{example}`."
        raise error(
            f"{term} is {term.unit.described()}, but this needs yes or no.", term.span, hint=hint
        )
    return term


def numeric(term: Term) -> Term:
    if term.unit.fits(units.YES_NO):
        hint = "Turn it into a number with cases: `(100 MW when x, otherwise 0 MW)`."
        raise error(f"{term} is yes/no, but this needs a number.", term.span, hint=hint)
    return term


def same_unit(terms: Sequence[Term]) -> Unit:
    """The unit that these share. A percentage beside a plain number stays a percentage."""
    terms = [_as_amount(term, [other.unit for other in terms]) for term in terms]
    first = terms[0]
    for term in terms[1:]:
        if not term.unit.fits(first.unit):
            odd, other = (
                (first, term) if _is_bare(first) or _is_rate_of(first, term.unit) else (term, first)
            )
            raise error(
                f"{odd} is {odd.unit.described()}, but {other} is {other.unit.described()}.",
                odd.span,
                hint=_unit_hint(odd, other.unit),
            )
    return max((term.unit for term in terms), key=lambda unit: (bool(unit.label), unit.is_share))


def in_unit(term: Term, unit: Unit, needer: str) -> Term:
    if not _as_amount(term, [unit]).unit.fits(unit):
        message = f"{term} is {term.unit.described()}, but {needer} must be {unit.described()}."
        raise error(message, term.span, hint=_unit_hint(term, unit))
    return term


def _as_amount(term: Term, beside: Sequence[Unit]) -> Term:
    """`10 MW per % * 0.03` is a smaller rate beside other rates, and 30 MW beside an amount."""
    if term.unit.may_be_amount and any(_is_rate_of(term, unit) for unit in beside):
        return attrs.evolve(term, value=Value(term.node, term.unit * units.PERCENT))
    return term


def _product_unit(left: Term, right: Term) -> Unit:
    unit = left.unit * right.unit
    factors = [graph.constant(term.node) for term in (left, right) if not term.unit.dimension]
    # Nobody who writes `3 * rate` means 300%.
    if ("%", -1) in unit.dimension and any(abs(factor or 0) <= 1 for factor in factors):
        return attrs.evolve(unit, may_be_amount=True)
    return unit


def _is_bare(term: Term) -> bool:
    return not term.label and term.unit == units.NUMBER and _digits(term) is not None


def _is_rate_of(term: Term, unit: Unit) -> bool:
    """As `10 MW per %` is of MW."""
    return (term.unit * units.PERCENT).fits(unit)


def _digits(term: Term) -> str | None:
    match = re.fullmatch(r"(-?[0-9][0-9,.]*) ?%?", term.span.text)
    return match[1] if match else None


def _unit_hint(term: Term, wanted: Unit) -> str:
    if wanted.fits(units.YES_NO) or term.unit.fits(units.YES_NO):
        return "Use `yes`, `no` or a comparison with yes/no values, and numbers with numbers."
    # A name for a plain number lacks its unit just as the number would.
    is_plain = term.unit == units.NUMBER and (wanted.fits(units.RANK) or wanted.dimension)
    number = graph.constant(term.node) if is_plain and term.span.text.isidentifier() else None
    digits = _digits(term) if number is None else units.plain_number(number)
    if digits and (term.unit == units.NUMBER or wanted.fits(units.RANK)):
        # Excel's PERCENTILE takes 0.95 for the 95th.
        is_share = term.unit == units.NUMBER and re.fullmatch(r"0\.[0-9]+", digits)
        if is_share and wanted.fits(units.RANK):
            digits = units.plain_number(float(digits) * 100)
        where = "" if number is None else f" where `{term.span.text}` is defined"
        return f"Write `{wanted.attach(digits)}`{where}."
    if wanted.fits(units.RANK):
        return "To turn a share into a rank, multiply it by `100th`."
    if _is_rate_of(term, wanted):
        return "Multiply the rate by a percentage, such as `3%`."
    if not wanted.dimension:
        return f"Divide it by something {term.unit.described()}, or check the unit."
    factor = wanted / term.unit
    if all(power < 0 for _, power in factor.dimension):
        return f"Check the unit, or divide it by something {(term.unit / wanted).described()}."
    return f"Check the unit, or multiply it by something {factor.described()}."


def binary(operator: str, left: Term, right: Term) -> Value:
    if operator in ("and", "or"):
        return apply(operator, [condition(left), condition(right)], units.YES_NO)
    if operator not in ("=", "<>"):
        left, right = numeric(left), numeric(right)
    if operator == "*":
        return apply("*", [left, right], _product_unit(left, right))
    if operator == "/":
        if graph.constant(right.node) == 0:
            raise error(f"{right} is zero, so nothing can be divided by it.", right.span)
        return apply("/", [left, right], left.unit / right.unit)
    unit = same_unit([left, right])
    return apply(operator, [left, right], units.YES_NO if operator in COMPARISONS else unit)


def power(base: Term, exponent: Term) -> Value:
    size = graph.constant(exponent.node)
    if size is None or exponent.unit.dimension:
        message = f"{exponent} must be one plain number, to be a power."
        raise error(message, exponent.span, hint="Write it as in `x^2` or `x^0.5`.")
    if (unit := numeric(base).unit.power(size)) is None:
        raise error(
            f"{base} is {base.unit.described()}, which has no power of {size:g}.",
            base.span,
            hint=f"First divide it by an amount {base.unit.described()}, to make a plain number.",
        )
    return apply("^", [base, exponent], unit)


def prefix(operator: str, term: Term) -> Value:
    if operator == "not":
        return apply("not", [condition(term)], units.YES_NO)
    numeric(term)
    return apply("negate", [term], term.unit) if operator == "-" else term.value


def call(function: str, terms: Sequence[Term], span: Span) -> Value:
    if function not in FUNCTIONS:
        known = "The functions are min, max, abs, sqrt and round. For history, write `mean of`."
        raise error(
            f"There is no function `{function}`.", span, hint=suggest(function, FUNCTIONS, known)
        )
    count = len(terms)
    if not {"min": count >= 2, "max": count >= 2, "round": count == 2}.get(function, count == 1):
        joined = count == 1 and re.search("[0-9],[0-9]", span.text)
        raise error(
            f"`{function}` takes {FUNCTIONS[function]}.",
            span,
            hint="Digits on both sides of a comma are one number. Add a space." if joined else "",
        )
    for left, right in itertools.pairwise(terms):
        both = f"{left.span.text},{right.span.text}"
        touching = left.span.end + 1 == right.span.start and both[len(left.span.text) - 1].isdigit()
        if touching and right.span.text[0].isdigit() and both.count(",") > 1:
            hint = "Put a space after each comma that separates two values."
            raise error("It is not clear which of these commas are in a number.", span, hint=hint)
    if function == "round" and (size := graph.constant(terms[1].node)) is not None and size <= 0:
        hint = "Give a size, such as `1 MW` or `0.01`, not a count of digits as in Excel."
        raise error("Values can only be rounded to something above zero.", terms[1].span, hint=hint)
    unit: Unit | None = same_unit([numeric(term) for term in terms])
    if function == "sqrt":
        unit = terms[0].unit.root()
    if unit is None:
        message = f"{terms[0]} is {terms[0].unit.described()}, which has no square root."
        raise error(message, terms[0].span, hint="Square the parts first: `sqrt(a^2 + b^2)`.")
    return apply(function, terms, unit)


def choose(test: Term, yes: Term, no: Term) -> Value:
    return apply("if", [test, yes, no], same_unit([yes, no]))
