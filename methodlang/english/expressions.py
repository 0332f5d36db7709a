"""Expressions in English.

Prose has no brackets, so a phrase that could run on into its neighbours stands only at the end of a
sentence. Anywhere else it becomes a letter, explained afterwards. Nested arithmetic is a formula.
"""

from __future__ import annotations

import itertools
import string
from typing import assert_never

from methodlang import periods, units
from methodlang.diagnostics import listing
from methodlang.english.styles import Text, italic
from methodlang.english.terms import Terms, quantity
from methodlang.syntax import nodes as n
from methodlang.syntax.printer import level

SIGNS = {"+": "+", "-": "−", "*": "×", "/": "÷"}
COMPARISONS = {
    "<": "less than",
    "<=": "at most",
    "=": "",
    "<>": "other than",
    ">=": "at least",
    ">": "more than",
}
MEASURES = {
    "mean": "the mean",
    "highest": "the highest value",
    "lowest": "the lowest value",
    "stdev": "the sample standard deviation",
    "total": "the total",
    "count": "the number of values",
    "latest": "the latest value",
}
_PAIRS = {
    "+": "the sum of {} and {}",
    "-": "{} less {}",
    "*": "the product of {} and {}",
    "/": "{} divided by {}",
}


def is_arithmetic(e: n.Node) -> bool:
    return isinstance(e, n.Binary) and e.operator in SIGNS


def is_condition(e: n.Node) -> bool:
    if isinstance(e, n.Prefix):
        return e.operator == "not"
    return isinstance(e, n.Binary) and e.operator not in SIGNS


def joined_by(word: str, e: n.Expression) -> list[n.Expression]:
    """The conditions in a run of `and`, or of `or`."""
    if isinstance(e, n.Binary) and e.operator == word:
        return [*joined_by(word, e.left), *joined_by(word, e.right)]
    return [e]


def _is_simple(e: n.Node) -> bool:
    return isinstance(e, n.Name) or n.literal(e) is not None


def _is_short(e: n.Node) -> bool:
    """Whether its phrase shows where it begins and ends."""
    brief = isinstance(
        e, n.Prefix | n.Change | n.AsOf | n.Earlier | n.Power | n.Lookup
    ) and not is_condition(e)
    return brief or _is_simple(e) or (isinstance(e, n.Call) and len(e.arguments) == 1)


def _is_reading(e: n.Node) -> bool:
    """Whether it is one named series at some other time, or a plain statistic of one."""
    if isinstance(e, n.Statistic):
        has_clauses = e.rank or e.by or e.bins or e.where or e.fallback
        return _is_simple(e.operand) and not has_clauses
    return isinstance(e, n.AsOf | n.Earlier | n.Change) and _is_simple(e.operand)


class Phrases:
    """The wording of one paragraph. Without `figures`, a named figure is given by name alone."""

    def __init__(self, terms: Terms, *, figures: bool = True) -> None:
        self.terms, self._figures = terms, figures
        self._lettered: list[tuple[Text, n.Expression]] = []
        rounds = itertools.chain([""], map(str, itertools.count(2)))
        letters = (letter + suffix for suffix in rounds for letter in string.ascii_uppercase)
        self._letters = (x for x in letters if not {x, x.lower()} & terms.glossary.names)

    def letter(self, e: n.Expression) -> Text:
        self._lettered.append((italic(next(self._letters)), e))
        return self._lettered[-1][0]

    def explanations(self) -> list[Text]:
        # The list grows as it is read, since one explanation may need more letters.
        return [f"{letter} {self.predicate(e)}" for letter, e in self._lettered]

    def predicate(self, e: n.Expression) -> Text:
        return f"holds when {self.condition(e)}" if is_condition(e) else f"is {self.phrase(e)}"

    def short(self, e: n.Expression) -> Text:
        """For the middle of a sentence."""
        if is_arithmetic(e):
            return f"[{self.formula(e)}]"
        return self.phrase(e) if _is_short(e) else self.letter(e)

    def _enclosed(self, e: n.Expression) -> Text:
        """For a part that the words after it could be taken to belong to."""
        return self.short(e) if _is_simple(e) or is_arithmetic(e) else self.letter(e)

    def phrase(self, e: n.Expression) -> Text:
        """For the end of a sentence."""
        short = self.short
        if figure := self._figure(e):
            words = quantity(figure[0])
            words = f"the {words} percentile" if figure[0].unit.fits(units.RANK) else words
            return f"{words} ({self.terms.term(e)}{figure[1]})" if isinstance(e, n.Name) else words
        if is_condition(e):
            return self.letter(e)
        match e:
            case n.Name():
                return self.terms.term(e)
            case n.Prefix():
                return f"{'the negative of ' if e.operator == '-' else ''}{short(e.operand)}"
            case n.Binary():
                return self._arithmetic(e)
            case n.Call():
                return self._call(e)
            case n.Change():
                interval = self.terms.interval(e)
                return f"the change in {short(e.operand)} from the {interval} before"
            case n.Earlier():
                return f"the value of {self._enclosed(e.operand)} as it was {short(e.lag)} earlier"
            case n.Power():
                base, power = self._enclosed(e.base), n.literal(e.exponent)
                if power and power.number == 2 and not power.unit.label:
                    return f"the square of {base}"
                return f"{base} to the power of {short(e.exponent)}"
            case n.AsOf():
                lead = e.lead
                clock = isinstance(lead, periods.DayBefore)
                subject = f"the value of {short(e.operand)} as it stood"
                when = lead if isinstance(lead, periods.DayBefore) else short(lead)
                return f"{subject} at {when}" if clock else f"{subject} {when} ahead"
            case n.Lookup():
                return f"the value read from {self.terms.term(e.table)} at {short(e.key)}"
            case n.Scale():
                among = f" in {self.terms.scope(e.scope)}" if e.scope else ""
                return (
                    f"{short(e.operand)} rescaled in a straight line, so that its lowest value of "
                    f"the year{among} becomes {short(e.low)} and its highest {short(e.high)}"
                )
            case n.Statistic():
                return self._statistic(e)
            case n.Cases():
                cases = [f"{short(case.value)} {self.guard(case.guard)}" for case in e.cases]
                pause = ";" if cases[1:] else ","
                return f"{'; failing that, '.join(cases)}{pause} and otherwise {short(e.otherwise)}"
            case n.Quantity() | n.Broken():
                raise AssertionError("Figures are worded above, and broken files are refused.")
            case _:
                assert_never(e)

    def formula(self, e: n.Expression, least: int = 0) -> Text:
        if isinstance(e, n.Binary) and is_arithmetic(e):
            left, right = self.formula(e.left, level(e)), self.formula(e.right, level(e) + 1)
            text = f"{left} {SIGNS[e.operator]} {right}"
            return f"[{text}]" if level(e) < least or (least and e.bracketed) else text
        figure = self._figure(e)
        if isinstance(e, n.Name):
            return self.terms.term(e) + (f" ({quantity(figure[0])}{figure[1]})" if figure else "")
        return quantity(figure[0]) if figure else self.letter(e)

    def condition(self, e: n.Expression, verb: str = "is", inside: str = "") -> Text:
        """`verb` can be "must be". `inside` is the `and` or `or` that this is part of."""
        holds = "holds" if verb == "is" else "must hold"
        if isinstance(e, n.Prefix) and is_condition(e):
            return f"{self.short(e.operand)} {'does' if verb == 'is' else 'must'} not hold"
        if not (isinstance(e, n.Binary) and is_condition(e)):
            return f"{self.subject(e)} {holds}"
        if e.operator in COMPARISONS:
            left = self.subject(e.left)
            right = self.formula(e.right) if is_arithmetic(e.right) else self.short(e.right)
            words = (left, verb, COMPARISONS[e.operator], right)
            return " ".join(filter(None, words))
        joined = joined_by(e.operator, e)
        if len(joined) > 2 and all(isinstance(x, n.Name) for x in joined):
            some = "each" if e.operator == "and" else "at least one"
            text = f"{some} of {listing(map(self.subject, joined))} {holds}"
        else:
            sides = [self.condition(side, verb, e.operator) for side in (e.left, e.right)]
            text = f" {e.operator} ".join(sides)
        return f"[{text}]" if inside not in ("", e.operator) else text

    def subject(self, e: n.Expression) -> Text:
        return self.formula(e) if isinstance(e, n.Name) or is_arithmetic(e) else self.short(e)

    def guard(self, guard: n.Guard | None) -> Text:
        scope = ""
        if guard and guard.scope:
            word = "during" if self.terms.is_days(guard.scope) else "in"
            scope = f"{word} {self.terms.scope(guard.scope)}"
        when = f"when {self.condition(guard.when)}" if guard and guard.when else ""
        return f"{scope}, and only {when}" if scope and when else scope or when

    def multiple(self, e: n.Expression) -> Text:
        return f"the nearest {'' if self._figure(e) else 'multiple of '}{self.short(e)}"

    def _figure(self, e: n.Expression) -> tuple[n.Quantity, Text] | None:
        if isinstance(e, n.Name):
            return self.terms.figure(e) if self._figures else None
        return (found, "") if (found := n.literal(e)) else None

    def _arithmetic(self, e: n.Binary) -> Text:
        right = e.right
        # A function or statistic opens with words of its own, and any clause after it is plainly
        # its own too, so it can end the phrase without brackets.
        plain = (isinstance(right, n.Call) and right.function != "round") or (
            isinstance(right, n.Statistic) and not right.fallback
        )
        if _is_simple(e.left) and (plain or _is_short(right)):
            return _PAIRS[e.operator].format(self.phrase(e.left), self.phrase(right))
        if e.operator in "-/" and _is_reading(e.left) and (_is_simple(right) or _is_reading(right)):
            # The comma closes the first part, so the second cannot be taken to belong inside it.
            return _PAIRS[e.operator].format(f"{self.phrase(e.left)},", self.phrase(right))
        return self.formula(e)

    def _call(self, e: n.Call) -> Text:
        if e.function == "round":
            return f"{self.short(e.arguments[0])} rounded to {self.multiple(e.arguments[1])}"
        two = len(e.arguments) == 2
        words = {
            "min": "lesser" if two else "least",
            "max": "greater" if two else "greatest",
            "abs": "absolute value",
            "sqrt": "square root",
        }[e.function]
        return f"the {words} of {listing([self.short(each) for each in e.arguments])}"

    def _bins(self, bins: n.Bins) -> Text:
        return f"taking each of {self.short(bins.count)} bins of {self.short(bins.key)} apart"

    def _tail(self, e: n.Statistic) -> Text:
        if e.normal:
            return "read from a normal curve with the sample’s mean and standard deviation"
        if e.measure != "worst":
            return ""
        if size := self.terms.glossary.too_short(e):
            return (
                "which in practice is close to the highest value, since a sample of "
                f"{size:,} values or fewer is too short to show so rare an event"
            )
        return "which is close to the highest value if the sample is shorter than that time"

    def _statistic(self, e: n.Statistic) -> Text:
        if not e.rank:
            head = f"{MEASURES[e.measure]} of {self.short(e.operand)}"
        elif e.measure == "worst":
            head = (
                f"the level that {self._enclosed(e.operand)} exceeds once in {self.short(e.rank)}"
            )
        elif self._figure(e.rank):
            head = f"{self.phrase(e.rank)} of {self.short(e.operand)}"
        else:
            head = f"the percentile of {self.short(e.operand)} at the rank given by "
            head += self.short(e.rank)
        values = "values" if e.by and not e.over else "intervals"
        if e.over:
            plain = isinstance(e.operand, n.Name) and not e.rank
            head += f"{'' if plain else ','} over {self.terms.window(e.over)}"
        if e.last:
            head += f"{',' if e.rank else ''} over the last {self.short(e.last)} at each interval"
        parts = [
            f"{head} within each {e.each}" if e.each else head,
            " and ".join(map(self.terms.group, e.by)),
            self._bins(e.bins) if e.bins else "",
            f"counting only {values} for which {self.condition(e.where)}" if e.where else "",
            self._tail(e),
            f"with {self.short(e.fallback)} standing in if none counts" if e.fallback else "",
        ]
        return ", ".join(filter(None, parts))
