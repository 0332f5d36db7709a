"""From Lark's tree to typed nodes.

A rule of the grammar is built by the method of its name. If there is none, the rule's parts become
the fields, in order, of the node of its name: `as_of` makes an `AsOf`.
"""

from __future__ import annotations

import calendar
from decimal import Decimal
from typing import Any

import attrs
from lark import Token, Tree

from methodlang import periods, units
from methodlang.diagnostics import Diagnostic, MethodlangError, Source, Span, error
from methodlang.syntax import literals, printer, recovery, table_cells, titles
from methodlang.syntax import nodes as n
from methodlang.syntax.lexer import span_of

MAX_NESTING = 200

# Other ways to type an operator, and its standard spelling.
OPERATORS = {
    **{"−": "-", "–": "-", "‑": "-", "×": "*", "÷": "/"},
    **{"==": "=", "!=": "<>", "≠": "<>", "≤": "<=", "≥": ">="},
}


class _Reported(Exception):
    """Abandons the nodes above a mistake that is already in `Builder.problems`."""


def _words(token: Token) -> str:
    """A keyword as the grammar spells it."""
    lines = (line.partition("#")[0] for line in token.casefold().splitlines())
    return " ".join(" ".join(lines).split())


class Builder:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.problems: list[Diagnostic] = []

    def build(self, tree: Tree[Token]) -> Any:
        try:
            return self._build(tree, 0)
        except _Reported:
            raise MethodlangError(*self.problems) from None

    def _build(self, tree: Any, depth: int) -> Any:
        if not isinstance(tree, Tree):
            return tree
        meta = tree.meta
        span = Span(self.source, *((0, 0) if meta.empty else (meta.start_pos, meta.end_pos)))
        if depth > MAX_NESTING:
            message = f"This is nested more than {MAX_NESTING} deep."
            raise error(message, span, hint="Give some of its parts names of their own.")
        parts, failed = [], False
        for child in tree.children:
            try:
                parts.append(self._build(child, depth + 1))
            except _Reported:
                failed = True
        try:
            if not failed:
                return self.maker(tree.data)(span, *parts)
        except MethodlangError as problem:
            self.problems += problem.diagnostics
        # A rule with a mistake gets a stand-in, so that the rest of the file can be checked.
        if tree.data == "rule" and tree.children[0].data != "service":
            return recovery.stand_in(span)
        raise _Reported

    def maker(self, rule: str) -> Any:
        """The function that builds this rule of the grammar from its span and its parts."""
        if method := getattr(self, rule, None):
            return method
        node = getattr(n, rule.title().replace("_", ""))
        return lambda span, *parts: node(*parts, span=span)

    def _at(self, token: Token) -> Span:
        return span_of(token, self.source)

    def _text(self, token: Token | None) -> str:
        return literals.string(self._at(token)) if token else ""

    # Files and amendments

    def methodology(self, span: Span, title: Token, notes: Any, *items: n.Item) -> n.File:
        return n.File(False, self._text(title), None, titles.refused(notes), items, span=span)

    def amendment(self, span: Span, title: Token, base: Token, notes: Any, *items: Any) -> n.File:
        amends = n.Name(self._text(base), span=self._at(base)) if base else None
        return n.File(True, self._text(title), amends, titles.refused(notes), items, span=span)

    def rule(self, span: Span, rule: n.Rule, notes: tuple[n.Note, ...]) -> n.Rule:
        return titles.taken(attrs.evolve(rule, notes=rule.notes + notes, span=span))

    def broken(self, span: Span, _: Token) -> n.Rule:
        return recovery.stand_in(span)

    def notes(self, span: Span, *notes: n.Note) -> tuple[n.Note, ...]:
        return notes

    def note(self, span: Span, kind: Token, text: Token, others: Any) -> n.Note:
        if others and _words(kind) != "assumed":
            hint = 'Put `assumed "..."` before it, to say why the value is in doubt.'
            raise error("`could be` follows only an `assumed` note.", others[0].span, hint=hint)
        return n.Note(_words(kind), self._text(text), others or (), span=span)

    def could_be(self, span: Span, *texts: Token) -> tuple[n.Alternative, ...]:
        return tuple(
            n.Alternative(" ".join(self._text(x).split()), span=self._at(x)) for x in texts
        )

    def replacement(self, span: Span, rule: n.Rule) -> n.Replace:
        return n.Replace(rule, span=span)

    def removal(self, span: Span, _: Token, word: str | None, name: n.Name, notes: Any) -> n.Remove:
        return n.Remove(word, name, titles.refused(notes), span=span)

    def covers_removal(self, span: Span, _: Token, word: Token, notes: Any) -> n.Remove:
        return self.removal(span, word, "covers", n.Name("covers", span=self._at(word)), notes)

    def leave_out_removal(self, span: Span, _: Token, __: Token, dates: Any, notes: Any) -> Any:
        line = n.Name(self.leave_out(span, dates).name, span=dates.span)
        return self.removal(span, _, "leave out", line, notes)

    def upon(self, span: Span, event: n.Name, notes: Any, *items: n.Item) -> n.Upon:
        return n.Upon(event, titles.refused(notes), items, span=span)

    def _keyword(self, span: Span, token: Token) -> str:
        return _words(token)

    rule_word = verb = _keyword

    def _only(self, span: Span, part: Any) -> Any:
        return part

    where = among = fallback = lone_value = lone_window = _only

    def _all(self, span: Span, *parts: Any) -> tuple[Any, ...]:
        return parts

    groups = helpers = lone_scopes = _all

    # The header

    def _setting(self, span: Span, name: str, value: Any) -> n.Setting:
        if isinstance(value, Token):
            value = literals.date(self._at(value))
        return n.Setting(name, value, span=span, head=span)

    def effective(self, span: Span, date: Token) -> n.Setting:
        return self._setting(span, "effective", date)

    def zone(self, span: Span, name: Token) -> n.Setting:
        return self._setting(span, "time zone", self._text(name))

    def study(self, span: Span, date: Token | n.Recurring) -> n.Setting:
        return self._setting(span, "study on", date)

    def revisions(self, span: Span, date: Token | n.Recurring) -> n.Setting:
        return self._setting(span, "revisions on", date)

    def repeat(self, span: Span) -> n.Setting:
        return self._setting(span, "later months", "repeat the target year")

    def method(self, span: Span, _: Token, name: Token) -> n.Setting:
        return self._setting(span, "percentile method", _words(name))

    def leave_out(self, span: Span, dates: n.Scope) -> n.LeaveOut:
        return n.LeaveOut(f"leave out {printer.PLAIN.scope(dates)}", dates, span=span, head=span)

    def yearly(self, span: Span, month: Token, day: Token, _: Token | None) -> n.Recurring:
        months = literals.months(self._at(month))
        if months.first != months.last:
            raise error("A study date is in one month.", months.span)
        days = calendar.monthrange(2001, months.first)[1]
        return n.Recurring(literals.count(self._at(day), days, "day"), months.first)

    def monthly(self, span: Span, day: Token) -> n.Recurring:
        return n.Recurring(literals.count(self._at(day), 28, "day"))

    def event(self, span: Span, name: n.Name, title: Token | None, on: Token | None) -> n.Event:
        date = literals.date(self._at(on)) if on else None
        return n.Event(name.name, self._text(title), date, span=span, head=name.span)

    def input(self, span: Span, word: Token, name: n.Name, *rest: Any) -> n.Input:
        _, unit, _, step, fallback, title = rest
        parts = (_words(word) == "forecast", unit, step, fallback, self._text(title))
        return n.Input(name.name, *parts, span=span, head=name.span)

    def period(self, span: Span, size: Token | None, word: Token) -> periods.Step:
        return literals.step(span, literals.number(self._at(size)) if size else Decimal(1), word)

    def unit(self, span: Span, above: Token, below: Token | None) -> units.Unit:
        return literals.unit(span, f"{above} per {below}" if below else str(above))

    # Definitions

    def definition(self, span: Span, name: Token, value: n.Expression) -> n.Definition:
        return n.Definition(str(name), value, span=span, head=self._at(name))

    def scope_definition(self, span: Span, axis: Token, name: n.Name, _: Token, scope: Any) -> Any:
        return n.ScopeDefinition(name.name, _words(axis), scope, span=span, head=name.span)

    def blocks(self, span: Span, name: n.Name, *members: n.Scope) -> n.Blocks:
        return n.Blocks(name.name, members, span=span, head=name.span)

    def window_definition(self, span: Span, name: n.Name, window: n.Window) -> n.Rule:
        return n.WindowDefinition(name.name, window, span=span, head=name.span)

    def table(self, span: Span, name: n.Name, unit: Any, by: Any, *rest: Any) -> n.Table:
        source, notes, *tokens = rest
        cells = [(token.type, self._at(token)) for token in table_cells.split(tokens)]
        head = name.span
        body: tuple[tuple[n.Name | n.Range, ...], tuple[n.Row, ...]]
        if by:
            body = (), table_cells.look_up(cells, unit, by, head)
        else:
            body = table_cells.grid(cells, unit, head)
        return n.Table(name.name, unit, by, *body, source, notes=notes, span=span, head=head)

    def printed_from(self, span: Span, source: n.Name | Token) -> n.Name | str:
        return source if isinstance(source, n.Name) else self._text(source)

    # Services

    def service(self, span: Span, name: n.Name, title: Token, like: Any, *rest: Any) -> n.Service:
        text, notes, items = self._text(title), rest[0], rest[1:]
        return n.Service(name.name, text, items, like, notes=notes, span=span, head=name.span)

    def stage(self, span: Span, word: Token) -> n.Stage:
        return n.Stage[word.upper()]

    def step(self, span: Span, stage: Any, name: n.Name, anchor: Any, *action: Any) -> n.Step:
        verb, value, guard = action
        stage = stage or n.Stage.POSTED
        return n.Step(name.name, stage, verb, value, guard, anchor, span=span, head=name.span)

    def anchor(self, span: Span, word: Token, step: n.Name) -> n.Anchor:
        return n.Anchor(_words(word), step, span=span)

    def guard(self, span: Span, scope: n.Scope | None, when: n.Expression | None) -> n.Guard | None:
        return n.Guard(scope, when, span=span) if scope or when else None

    def condition(self, span: Span, when: n.Expression) -> n.Guard:
        return n.Guard(None, when, span=span)

    def publish(self, span: Span, stage: Any, name: n.Name, value: Any) -> n.Publish:
        return n.Publish(name.name, stage or n.Stage.POSTED, value, span=span, head=name.span)

    def require(self, span: Span, stage: Any, test: Any, guard: Any, text: Any) -> n.Require:
        stage = stage or n.Stage.POSTED
        return n.Require("", stage, test, guard, self._text(text), span=span, head=test.span)

    def named_require(self, span: Span, stage: Any, name: Token, *rest: Any) -> n.Require:
        return attrs.evolve(self.require(span, stage, *rest), name=str(name), head=self._at(name))

    def covers(self, span: Span, risk: Any, where: Any, helpers: Any, aim: Any) -> n.Covers:
        return n.Covers("covers", risk, where, helpers, aim, span=span, head=risk.span)

    def example(self, span: Span, stage: Any, title: Token, *lines: Any) -> n.Example:
        givens = tuple(line for line in lines if isinstance(line, n.Given))
        stage = stage or n.Stage.POSTED
        return n.Example(stage, self._text(title), givens, lines[len(givens) :], span=span)

    def expect(self, span: Span, test: n.Expression, guard: n.Guard | None) -> n.Require:
        return self.require(span, None, test, guard, None)

    # Expressions

    def cases(self, span: Span, *parts: Any) -> n.Cases:
        return n.Cases(parts[:-1], parts[-1], span=span)

    def binary(self, span: Span, left: n.Expression, sign: Token, right: n.Expression) -> n.Binary:
        last = left
        while isinstance(last, n.Binary) and not last.bracketed:
            last = last.right
        if isinstance(last, n.Scale) and not last.bracketed and sign.type in ("SIGN", "TIMES"):
            raise error(
                f"This `{sign}` could apply to the top of the scale or to the whole of it.",
                self._at(sign),
                hint="Put brackets around the one you mean.",
            )
        return n.Binary(left, OPERATORS.get(sign, sign.lower()), right, span=span)

    def prefix(self, span: Span, sign: Token, operand: n.Expression) -> n.Prefix:
        return n.Prefix(OPERATORS.get(sign, sign.lower()), operand, span=span)

    def scale(self, span: Span, operand: n.Expression, scope: Any, low: Any, high: Any) -> n.Scale:
        return n.Scale(operand, low, high, scope, span=span)

    def as_of_day_before(self, span: Span, operand: n.Expression, clock: Token) -> n.AsOf:
        return n.AsOf(operand, literals.clock(self._at(clock)), span=span)

    def statistic(self, span: Span, measure: Any, operand: Any, where: Any, *rest: Any) -> Any:
        (name, rank), (extent, normal, fallback) = measure, rest
        extent = {**extent, "normal": bool(normal)}
        return n.Statistic(name, rank, operand, where, **extent, fallback=fallback, span=span)

    def measure(self, span: Span, *parts: Any) -> tuple[str, n.Expression | None]:
        return _words(parts[-1]).removesuffix(" of"), parts[0] if len(parts) == 2 else None

    def worst(self, span: Span, period: n.Expression) -> tuple[str, n.Expression]:
        return "worst", period

    def normal(self, span: Span, _: Token) -> bool:
        return True

    def rolling(self, span: Span, length: n.Expression) -> dict[str, Any]:
        return {"last": length}

    def over(self, span: Span, window: n.Window, groups: Any) -> dict[str, Any]:
        return {"over": window, "by": groups or ()}

    def binned(self, span: Span, window: n.Window, bins: n.Bins) -> dict[str, Any]:
        return {"over": window, "bins": bins}

    def bin_count(self, span: Span, number: Token) -> n.Quantity:
        return self.quantity(span, number, None)

    def by(self, span: Span, groups: Any) -> dict[str, Any]:
        return {"by": groups}

    def each(self, span: Span, step: periods.Step) -> dict[str, Any]:
        return {"each": step}

    def quantity(self, span: Span, number: Token, unit: units.Unit | None) -> n.Quantity:
        return n.Quantity(literals.number(self._at(number)), unit or units.NUMBER, span=span)

    def rank(self, span: Span, number: Token, _: Token) -> n.Quantity:
        return self.quantity(span, number, units.RANK)

    def truth(self, span: Span, word: Token) -> n.Quantity:
        return n.Quantity(Decimal(_words(word) == "yes"), units.YES_NO, span=span)

    def call(self, span: Span, function: Token, *arguments: n.Expression) -> n.Call:
        return n.Call(function.lower(), arguments, span=span)

    def bracketed(self, span: Span, inside: n.Node) -> n.Node:
        return attrs.evolve(inside, bracketed=True, span=span)

    def reference(self, span: Span, first: Token, second: Token | None) -> n.Name:
        parts = (str(second), str(first)) if second else (str(first), None)
        return n.Name(*parts, span=span)

    def name(self, span: Span, token: Token) -> n.Name:
        return n.Name(str(token), span=span)

    # Windows and scopes

    def together(self, span: Span, *members: n.Window) -> n.Together:
        return n.Together(members, span=span)

    def filtered(self, span: Span, window: n.Window, word: Token, dates: n.Scope) -> n.Filtered:
        return n.Filtered(window, "on" if _words(word) == "on" else "except", dates, span=span)

    def _count(self, token: Token | None, per_year: int, what: str) -> int:
        most = periods.MAX_YEARS * per_year
        return literals.count(self._at(token), most, f"number of {what}") if token else 1

    def same_month(self, span: Span, years: Token | None = None) -> n.Period:
        return n.Period("same month", self._count(years, 1, "years"), span=span)

    def last_days(self, span: Span, days: Token | None) -> n.Period:
        return n.Period("last days", self._count(days, 365, "days"), span=span)

    def moving(self, span: Span, days: Token | None, dates: n.Scope | None = None) -> n.Moving:
        return n.Moving(self._count(days, 365, "days"), dates, span=span)

    def last_months(self, span: Span, months: Token | None) -> n.Period:
        return n.Period("last months", self._count(months, 12, "months"), span=span)

    def target_month(self, span: Span) -> n.Period:
        return n.Period("target month", span=span)

    def month_to_date(self, span: Span) -> n.Period:
        return n.Period("month to date", span=span)

    def scopes(self, span: Span, *members: n.Scope) -> n.Scope:
        for member in members[:-1]:
            if isinstance(member, n.Narrowed) and member.word == "except" and not member.bracketed:
                raise error(
                    "It is not clear whether what follows the comma is left out too.",
                    member.span,
                    hint="Use brackets: `A except (B, C)` or `(A except B), C`.",
                )
        return n.Scopes(members, span=span) if len(members) > 1 else members[0]

    def narrowed(self, span: Span, scope: n.Scope, word: Token, other: n.Scope) -> n.Narrowed:
        return n.Narrowed(scope, "in" if _words(word) == "in" else "except", other, span=span)

    def hours(self, span: Span, _: Token) -> n.Range:
        return literals.hours(span)

    def days(self, span: Span, _: Token) -> n.Days:
        return literals.days(span)

    def months(self, span: Span, _: Token) -> n.Range:
        return literals.months(span)
