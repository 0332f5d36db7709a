"""From a node back to text, on one line and without its notes."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal

from methodlang import periods, units
from methodlang.syntax import nodes as n

# How tightly each form binds. Cases are 0.
_LEVELS = {"or": 1, "and": 2, "not": 3, "+": 5, "-": 5, "*": 6, "/": 6}
_COMPARISON, _SUM, _UNARY, _ATOM = 4, 5, 7, 8


def number(value: Decimal) -> str:
    return f"{value:,f}"


def quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def printed_from(source: n.Name | str) -> str:
    return f"printed from {quoted(source) if isinstance(source, str) else source}"


def unit_name(unit: units.Unit) -> str:
    return unit.label or "number"


def level(node: n.Node) -> int:
    match node:
        case n.Cases():
            return 0
        case n.Binary():
            return _LEVELS.get(node.operator, _COMPARISON)
        case n.Prefix(operator="not"):
            return _LEVELS["not"]
        case n.Name() | n.Quantity() | n.Call():
            return _ATOM
    return _UNARY


class Printer:
    """`stand_in` may give other words for a name, such as its value."""

    def __init__(self, stand_in: Callable[[n.Name], str | None] = lambda _: None) -> None:
        self.stand_in = stand_in

    def expression(self, e: n.Expression, least: int = 0) -> str:
        """In brackets if it was written so, or if it binds more loosely than `least`."""
        text = self._bare(e)
        return f"({text})" if e.bracketed or level(e) < least else text

    def _bare(self, e: n.Expression) -> str:
        show = self.expression
        match e:
            case n.Broken():
                return e.span.text
            case n.Name():
                return self.stand_in(e) or str(e)
            case n.Quantity():
                if e.unit.fits(units.YES_NO) and e.number in (0, 1):
                    return e.unit.show(float(e.number))
                return e.unit.attach(number(e.number))
            case n.Prefix():
                return f"{'not ' if e.operator == 'not' else e.operator}{show(e.operand, level(e))}"
            case n.Binary():
                left = show(e.left, level(e) + (level(e) == _COMPARISON))
                return f"{left} {e.operator} {show(e.right, level(e) + 1)}"
            case n.Call():
                return f"{e.function}({', '.join(show(a, 1) for a in e.arguments)})"
            case n.Change():
                return f"change in {show(e.operand, _UNARY)}"
            case n.AsOf():
                is_clock = isinstance(e.lead, periods.DayBefore)
                lead = e.lead if isinstance(e.lead, periods.DayBefore) else show(e.lead, _ATOM)
                return f"{show(e.operand, _ATOM)} as of {lead}{'' if is_clock else ' ahead'}"
            case n.Lookup():
                return f"{e.table} at {show(e.key, _UNARY)}"
            case n.Scale():
                ends = f"from {show(e.low, _SUM)} to {show(e.high, _UNARY)}"
                scope = f"in {self.scope(e.scope, 1)}" if e.scope else ""
                return _words("scale", show(e.operand, _SUM), scope, ends)
            case n.Statistic():
                return " ".join(self.clauses(e))
            case n.Cases():
                return " ".join(self.cases(e))

    def clauses(self, e: n.Statistic) -> list[str]:
        """A statistic, in the pieces that a line can be broken between."""
        rank = f"{self.expression(e.rank, _ATOM)} " if e.rank else ""
        groups = ", ".join(map(str, e.by))
        parts = [
            f"{rank}{e.measure} of {self.expression(e.operand, 1)}",
            f"where {self.expression(e.where, 1)}" if e.where else "",
            f"over {self.window(e.over)}" if e.over else "",
            (f"by ({groups})" if e.by[1:] else f"by {groups}") if e.by else "",
            f"each {e.each}" if e.each else "",
            f"or else {self.expression(e.fallback, _UNARY)}" if e.fallback else "",
        ]
        return [part for part in parts if part]

    def cases(self, e: n.Cases) -> list[str]:
        lines = [f"{self.expression(case.value, 1)} {self.guard(case.guard)}," for case in e.cases]
        return [*lines, f"otherwise {self.expression(e.otherwise, 1)}"]

    def guard(self, guard: n.Guard | None) -> str:
        scope = f"in {self.scope(guard.scope, 1)}" if guard and guard.scope else ""
        when = f"when {self.expression(guard.when, 1)}" if guard and guard.when else ""
        return _words(scope, when)

    def scope(self, scope: n.Scope, least: int = 0) -> str:
        """From the loosest: a list, `except`, `in`, and a range or name."""
        match scope:
            case n.Name():
                text, binding = self.stand_in(scope) or str(scope), 3
            case n.Range():
                ends = dict.fromkeys([scope.first, scope.last])
                words = (
                    f"HE{i:02}" if scope.axis == "hours" else periods.MONTHS[i - 1] for i in ends
                )
                text, binding = "..".join(words), 3
            case n.Scopes():
                text, binding = ", ".join(self.scope(member, 1) for member in scope.members), 0
            case n.Narrowed():
                binding = 1 if scope.word == "except" else 2
                other = self.scope(scope.other, binding + 1)
                text = f"{self.scope(scope.scope, binding)} {scope.word} {other}"
        return f"({text})" if scope.bracketed or binding < least else text

    def window(self, window: n.Window) -> str:
        if isinstance(window, n.Name):
            return self.stand_in(window) or str(window)
        if isinstance(window, n.Together):
            return " together with ".join(map(self.window, window.members))
        count, s = ("", "") if window.count == 1 else (f"{window.count} ", "s")
        return {
            "same month": f"same month of previous {count}year{s}",
            "last days": f"last {count}day{s} before study",
            "last months": f"last {count}full month{s} before study",
        }.get(window.kind, window.kind)

    def rule(self, rule: n.Rule) -> str:
        """The whole of a rule, or the heading of a table or service."""
        show, name = self.expression, rule.name
        stage = str(stage) if (stage := getattr(rule, "stage", None)) else ""
        match rule:
            case n.Setting():
                return f"{name} {setting(rule)}"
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
                return f"blocks {name} = {', '.join(self.scope(m, 1) for m in rule.members)}"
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
                return _words(
                    stage,
                    f"step {name}{anchor}:",
                    rule.verb,
                    show(rule.value, 1),
                    self.guard(rule.guard),
                )
            case n.Publish():
                return _words(stage, "publish", name, f"= {show(rule.value)}" if rule.value else "")
            case n.Require():
                test = (show(rule.condition, 1), self.guard(rule.guard))
                return _words(
                    stage,
                    "require",
                    name and f"{name}:",
                    *test,
                    rule.message and quoted(rule.message),
                )
            case n.Covers():
                return _words(
                    f"covers {show(rule.risk, 1)}",
                    f"where {show(rule.where, 1)}" if rule.where else "",
                    *(f"together with {helper}" for helper in rule.helpers),
                    f"aiming at {show(rule.aim, 1)}" if rule.aim else "",
                )
        assert isinstance(rule, n.Service)
        return _words("service", name, rule.title and quoted(rule.title))


def setting(rule: n.Setting) -> str:
    value = rule.value
    if not isinstance(value, n.Recurring):
        return quoted(str(value)) if rule.name == "time zone" else str(value)
    if value.month:
        return f"{periods.MONTHS[value.month - 1]} {value.day} of previous year"
    return f"day {value.day} of previous month"


def _words(*parts: str) -> str:
    return " ".join(part for part in parts if part)


PLAIN = Printer()
