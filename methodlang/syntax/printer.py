"""From a node back to text, on one line and without its notes.

Each `match` ends in `assert_never`, so a kind of node that it lacks fails type checking.
"""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal
from typing import assert_never, cast

from methodlang import periods, units
from methodlang.periods import MONTHS
from methodlang.syntax import nodes as n

# How tightly each form binds, from the loosest. An operand that binds too loosely gets brackets.
_CASES, _OR, _AND, _NOT, _COMPARISON, _SUM, _PRODUCT, _UNARY, _ATOM = range(9)
_OPERATORS = {"or": _OR, "and": _AND, "+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT}
# The same for scopes.
_LIST, _EXCEPT, _IN, _RANGE = range(4)


def number(value: Decimal) -> str:
    return f"{value:,f}"


def quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def printed_from(source: n.Name | str) -> str:
    return f"printed from {quoted(source) if isinstance(source, str) else source}"


def unit_name(unit: units.Unit) -> str:
    return unit.label or "number"


def level(node: n.Binary) -> int:
    """How tightly its operator binds."""
    return _OPERATORS.get(node.operator, _COMPARISON)


class Printer:
    """`stand_in` may give other words to print in place of a name, such as its value."""

    def __init__(self, stand_in: Callable[[n.Name], str | None] = lambda _: None) -> None:
        self.stand_in = stand_in

    def expression(self, e: n.Expression, least: int = _CASES) -> str:
        """In brackets if it was written so, or if it binds more loosely than `least`."""
        binding, text = self._form(e)
        return f"({text})" if e.bracketed or binding < least else text

    def _form(self, e: n.Expression) -> tuple[int, str]:
        """How tightly an expression binds, and its text without brackets around it."""
        show = self.expression
        match e:
            case n.Broken():
                return _UNARY, e.span.text
            case n.Name():
                return _ATOM, self.stand_in(e) or str(e)
            case n.Quantity() if e.unit.fits(units.YES_NO) and e.number in (0, 1):
                return _ATOM, e.unit.show(float(e.number))
            case n.Quantity():
                return _ATOM, e.unit.attach(number(e.number))
            case n.Prefix() if e.operator == "not":
                return _NOT, f"not {show(e.operand, _NOT)}"
            case n.Prefix():
                return _UNARY, f"{e.operator}{show(e.operand, _UNARY)}"
            case n.Binary():
                # Operators group to the left, except comparisons, which cannot be chained.
                left = show(e.left, _SUM if level(e) == _COMPARISON else level(e))
                return level(e), f"{left} {e.operator} {show(e.right, level(e) + 1)}"
            case n.Call():
                return _ATOM, f"{e.function}({', '.join(show(a, _OR) for a in e.arguments)})"
            case n.Change():
                return _UNARY, f"change in {show(e.operand, _UNARY)}"
            case n.Earlier():
                return _UNARY, f"{show(e.operand, _ATOM)} as it was {show(e.lag, _ATOM)} earlier"
            case n.Power():
                return _UNARY, f"{show(e.base, _ATOM)}^{show(e.exponent, _UNARY)}"
            case n.AsOf():
                lead = e.lead
                when = lead if isinstance(lead, periods.DayBefore) else f"{show(lead, _ATOM)} ahead"
                return _UNARY, f"{show(e.operand, _ATOM)} as of {when}"
            case n.Lookup():
                return _UNARY, f"{e.table} at {show(e.key, _UNARY)}"
            case n.Scale():
                ends = f"from {show(e.low, _SUM)} to {show(e.high, _UNARY)}"
                scope = f"in {self.scope(e.scope, _EXCEPT)}" if e.scope else ""
                return _UNARY, _words("scale", show(e.operand, _SUM), scope, ends)
            case n.Statistic():
                return _UNARY, self._statistic(e)
            case n.Cases():
                return _CASES, " ".join(self.cases(e))
            case _:
                assert_never(e)

    def _statistic(self, e: n.Statistic) -> str:
        rank = f"{self.expression(e.rank, _ATOM)} " if e.rank else ""
        groups = ", ".join(map(str, e.by))
        measure = f"worst in {rank}of" if e.measure == "worst" else f"{rank}{e.measure} of"
        return _words(
            f"{measure} {self.expression(e.operand, _OR)}",
            f"where {self.expression(e.where, _OR)}" if e.where else "",
            f"over {self.window(e.over)}" if e.over else "",
            (f"by ({groups})" if e.by[1:] else f"by {groups}") if e.by else "",
            self._bins(e.bins) if e.bins else "",
            f"each {e.each}" if e.each else "",
            f"over the last {self.expression(e.last, _ATOM)}" if e.last else "",
            "assuming normal" if e.normal else "",
            f"or else {self.expression(e.fallback, _UNARY)}" if e.fallback else "",
        )

    def _bins(self, bins: n.Bins) -> str:
        return f"by {self.expression(bins.count)} bins of {self.expression(bins.key, _SUM)}"

    def cases(self, e: n.Cases) -> list[str]:
        show = self.expression
        lines = [f"{show(case.value, _OR)} {self.guard(case.guard)}," for case in e.cases]
        return [*lines, f"otherwise {show(e.otherwise, _OR)}"]

    def guard(self, guard: n.Guard | None) -> str:
        scope = f"in {self.scope(guard.scope, _EXCEPT)}" if guard and guard.scope else ""
        when = f"when {self.expression(guard.when, _OR)}" if guard and guard.when else ""
        return _words(scope, when)

    def scope(self, scope: n.Scope, least: int = _LIST) -> str:
        match scope:
            case n.Name():
                binding, text = _RANGE, self.stand_in(scope) or str(scope)
            case n.Range():
                ends = dict.fromkeys([scope.first, scope.last])
                words = (f"HE{i:02}" if scope.axis == "hours" else MONTHS[i - 1] for i in ends)
                binding, text = _RANGE, "..".join(words)
            case n.Days():
                binding, text = (
                    _RANGE,
                    "..".join(map(str, dict.fromkeys([scope.first, scope.last]))),
                )
            case n.Scopes():
                binding, text = _LIST, self._members(scope.members)
            case n.Narrowed():
                binding = _EXCEPT if scope.word == "except" else _IN
                other = self.scope(scope.other, binding + 1)
                text = f"{self.scope(scope.scope, binding)} {scope.word} {other}"
            case _:
                assert_never(scope)
        return f"({text})" if scope.bracketed or binding < least else text

    def _members(self, members: tuple[n.Scope, ...]) -> str:
        return ", ".join(self.scope(member, _EXCEPT) for member in members)

    def window(self, window: n.Window) -> str:
        match window:
            case n.Name():
                return self.stand_in(window) or str(window)
            case n.Together():
                return " together with ".join(map(self.window, window.members))
            case n.Filtered():
                dates = self.scope(window.dates, _RANGE)
                return f"{self.window(window.window)} {window.word} {dates}"
            case n.Moving():
                count, plain = ("", "day") if window.count == 1 else (str(window.count), "days")
                dates = self.scope(window.dates, _RANGE) if window.dates else plain
                return _words("last", count, dates, "before the day")
            case n.Period():
                return _period(window)
            case _:
                assert_never(window)

    def rule(self, rule: n.Rule) -> str:
        """The whole of a rule, or the heading of a table or service."""
        rule = cast(n.AnyRule, rule)
        show, name = self.expression, rule.name
        stage = str(stage) if (stage := getattr(rule, "stage", None)) else ""
        match rule:
            case n.Setting():
                return f"{name} {_setting(rule)}"
            case n.LeaveOut():
                return f"leave out {self.scope(rule.dates)}"
            case n.Event():
                on = f"on {rule.date}" if rule.date else ""
                return _words("event", name, rule.title and quoted(rule.title), on)
            case n.Input():
                fallback = f"or else {show(rule.fallback, _UNARY)}" if rule.fallback else ""
                shape = f"{rule.word} {name}: {unit_name(rule.unit)} every {rule.step}"
                return _words(shape, fallback, rule.title and quoted(rule.title))
            case n.Definition():
                return f"{name} = {show(rule.value)}"
            case n.ScopeDefinition():
                return f"{rule.axis} {name} = {self.scope(rule.scope)}"
            case n.Blocks():
                return f"blocks {name} = {self._members(rule.members)}"
            case n.WindowDefinition():
                return f"window {name} = {self.window(rule.window)}"
            case n.Table():
                return _words(
                    f"table {name}: {unit_name(rule.unit)}",
                    f"by {unit_name(rule.by)}" if rule.by else "",
                    printed_from(rule.source) if rule.source else "",
                )
            case n.Step():
                anchor = f" {rule.anchor.word} {rule.anchor.step}" if rule.anchor else ""
                action = f"{rule.verb} {show(rule.value, _OR)}"
                return _words(stage, f"step {name}{anchor}:", action, self.guard(rule.guard))
            case n.Publish():
                return _words(stage, "publish", name, f"= {show(rule.value)}" if rule.value else "")
            case n.Require():
                test = (show(rule.condition, _OR), self.guard(rule.guard))
                message = rule.message and quoted(rule.message)
                return _words(stage, "require", name and f"{name}:", *test, message)
            case n.Covers():
                return _words(
                    f"covers {show(rule.risk, _OR)}",
                    f"where {show(rule.where, _OR)}" if rule.where else "",
                    *(f"together with {helper}" for helper in rule.helpers),
                    f"aiming at {show(rule.aim, _OR)}" if rule.aim else "",
                )
            case n.Service():
                like = f"like {rule.like}" if rule.like else ""
                return _words("service", name, rule.title and quoted(rule.title), like)
            case _:
                assert_never(rule)


def _period(period: n.Period) -> str:
    count, s = ("", "") if period.count == 1 else (f"{period.count} ", "s")
    match period.kind:
        case "same month":
            return f"same month of previous {count}year{s}"
        case "last days":
            return f"last {count}day{s} before study"
        case "last months":
            return f"last {count}full month{s} before study"
        case "target month" | "month to date":
            return period.kind
        case _:
            assert_never(period.kind)


def _setting(rule: n.Setting) -> str:
    value = rule.value
    if not isinstance(value, n.Recurring):
        return quoted(str(value)) if rule.name == "time zone" else str(value)
    if value.month:
        return f"{MONTHS[value.month - 1]} {value.day} of previous year"
    return f"day {value.day} of previous month"


def _words(*parts: str) -> str:
    return " ".join(part for part in parts if part)


PLAIN = Printer()
