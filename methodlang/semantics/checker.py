"""From a rulebook to a program: definitions, then services step by step."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Iterable

from methodlang import units
from methodlang.diagnostics import Diagnostic, Span, error
from methodlang.semantics import bins, graph, operators, seasons
from methodlang.semantics.expressions import Expressions
from methodlang.semantics.graph import Kind
from methodlang.semantics.names import Failed, Names, described
from methodlang.semantics.operators import Term
from methodlang.semantics.program import (
    Context,
    Coverage,
    Program,
    Requirement,
    Service,
    Step,
    Value,
)
from methodlang.semantics.rulebook import Address, Rulebook, named
from methodlang.syntax import nodes as n
from methodlang.syntax.nodes import Stage

_OPERATORS = {"add": "+", "subtract": "-", "multiply by": "*"}
_FUNCTIONS = {"floor at": "max", "cap at": "min", "round to": "round"}


class Checker:
    # A checker that gives any rule a value of its own making must not recall, or be recalled.
    recalls = True

    def __init__(self, rulebook: Rulebook) -> None:
        self.rulebook = rulebook
        self.names = Names(rulebook, recalls=self.recalls)
        self.expressions = Expressions(self.names, self._name)

    def program(self, stage: Stage, only: Iterable[str] | None = None) -> Program:
        """The services that exist at a stage. Mistakes are left in `names.problems`."""
        services = {}
        for name in self.rulebook.services if only is None else only:
            with contextlib.suppress(Failed):
                if service := self._service(self.rulebook.services[name], stage):
                    services[name] = service
        zone = self.rulebook.text("time zone", "UTC")
        values, expressions, places, bins = self.names.tables.values()
        found = (values, expressions, places, self.names.uses, bins)
        return Program(self.rulebook, stage, zone, services, *found)

    def check_alone(self, address: Address, context: Context) -> None:
        """Check a rule that no service uses."""
        rule = self.rulebook.rules[address]
        with contextlib.suppress(Failed):
            match rule:
                case n.ScopeDefinition():
                    self.names.times_of(address, rule, rule.head)
                case n.LeaveOut():
                    self.names.line_left_out(address, rule)
                case n.Blocks():
                    self.names.blocks(address, rule, rule.head)
                case n.WindowDefinition():
                    work = functools.partial(self.names.window_parts, rule.window)
                    self.names.once(address, None, rule.head, work)
                case n.Table() if rule.by:
                    name = n.Name(rule.name, span=rule.head)
                    self.names.once(
                        address, "alone", rule.head, lambda: self.names.look_up_table(name)
                    )
                case n.Definition() if bins.written_as(rule):
                    self.expressions.binned(address, context, rule.head)
                case _:
                    self.value(address, context, rule.head)

    def check_source(self, address: Address, source: n.Name) -> None:
        """Check that a table could be what its rule gives."""
        table = self.rulebook.rules[address]
        assert isinstance(table, n.Table)

        def work() -> None:
            hint = 'For a study that cannot be run, give words: `printed from "our study"`.'
            if table.by:
                raise error("No definition gives a look-up table.", source.span, hint=hint)
            if not isinstance(rule := self.names.resolve(source)[1], n.Definition):
                message = f"`{source}` is {described(rule)}, but this needs a definition."
                raise error(message, source.span, hint=hint)
            term = _fit_for(Stage.POSTED, self.expressions.term(source, Context(Stage.POSTED)))
            operators.in_unit(term, table.unit, f"`{address}`")

        with contextlib.suppress(Failed):
            self.names.once(address, "source", table.head, work)

    # Named values

    def _name(self, name: n.Name, context: Context) -> Value:
        return self.value(self.names.resolve(name)[0], context, name.span)

    def value(self, address: Address, context: Context, at: Span) -> Value:
        rule = self.rulebook.rules[address]
        match rule:
            case n.Table(by=None):
                value = Value(self.names.table(address, rule, at), rule.unit)
            case n.Service():
                self.names.use(address)
                steps = self.rulebook.steps(rule.name)
                last = [step for step in steps if step.stage <= context.stage] or steps[:1]
                if not last:
                    raise Failed
                value = self.value(named(last[-1].name, rule.name, "step"), context, at)
            case n.Step() | n.Publish() if rule.stage > context.stage:
                message = f"`{address}` exists only at the {rule.stage} stage."
                raise error(message, at, hint=f"Mark what uses it `{rule.stage}` too.")
            case n.Step():
                value = self._step(address, at).result
            case n.Definition() if bins.written_as(rule):
                raise bins.not_a_value(at, rule.name)
            case n.Input() | n.Definition() | n.Publish():
                value = self.names.once(
                    address, context, at, lambda: self._define(address, context)
                )
            case n.Table():
                hint = f"Say what to look up: `{rule.name} at x`."
                raise error(f"`{rule.name}` is a look-up table.", at, hint=hint)
            case _:
                message = f"`{rule.name}` is {described(rule)}, not a value."
                raise error(message, at, other=rule.head)
        self.names.record("values", (address, context), value)
        return value

    def _define(self, address: Address, context: Context) -> Value:
        rule = self.rulebook.rules[address]
        if isinstance(rule, n.Input):
            return self._input(rule, context)
        assert isinstance(rule, n.Definition | n.Publish)
        if isinstance(rule, n.Publish):
            context = Context(context.stage, revising=rule.stage > Stage.POSTED)
        return self._written(
            address, rule.value or n.Name(rule.name, span=rule.head), context
        ).value

    def _written(self, address: Address, expression: n.Expression, context: Context) -> Term:
        """A rule's value, which `--set` may have changed but must leave in the same unit."""
        term = self.expressions.term(expression, context)
        old = self.rulebook.replaced.get(address)
        if isinstance(old, n.Input | n.Table):
            unit = old.unit
        elif isinstance(old, n.Definition | n.Publish | n.Step) and old.value:
            with self.names.unrecorded():
                unit = self.expressions.term(old.value, context).unit
        else:
            return term
        operators.in_unit(term, unit, f"`{address}`")
        # An example's `given` is in the file itself, and its `expect` shows up such a slip.
        is_option = expression.span.source.name.startswith("--")
        if is_option and unit.label and not (term.unit.label or term.unit.is_share):
            hint = f"Write it with its unit, as in `{unit.attach('27')}`."
            if unit == units.PERCENT:
                hint = "Write it with a % sign, since 0.6 and 60 could both be meant as 60%."
            raise error(f"`{address}` is {unit.described()}.", term.span, hint=hint)
        return term

    def _input(self, rule: n.Input, context: Context) -> Value:
        fallback = None
        if rule.fallback:
            term = self.expressions.term(rule.fallback, context)
            fallback = graph.constant(operators.in_unit(term, rule.unit, "`or else`").node)
            if fallback is None:
                raise error("An input's `or else` must be one quantity.", term.span)
        node = graph.Input(rule.name, rule.unit, rule.step, rule.forecast, fallback=fallback)
        return self.expressions.placed(Value(node, rule.unit), rule.head).value

    # Services

    def _service(self, rule: n.Service, stage: Stage) -> Service | None:
        rules = self.rulebook.within(rule.name)
        if not self.rulebook.steps(rule.name):
            message = f"Service `{rule.name}` has no steps."
            hint = "Begin with one such as `step base: start with 100 MW`."
            self.names.problems.append(Diagnostic(message, rule.head, hint=hint))
            raise Failed
        if self.rulebook.steps(rule.name)[0].stage > stage:
            return None
        steps, published, requirements, coverage = [], {}, [], None
        known = len(self.names.problems)
        whole = True
        for address, member in rules.items():
            try:
                match member:
                    case n.Step() if member.stage <= stage:
                        steps.append(self._step(address, member.head))
                    case n.Publish() if member.stage <= stage:
                        published[member.name] = self._publish(address, member, stage)
                    case n.Require() if member.stage <= stage:
                        requirements.append(self.requirement(address, member, stage))
                    case n.Covers():
                        covers = functools.partial(self._covers, address, member)
                        coverage = self.names.once(address, None, member.head, covers)
            except Failed:
                whole = False
        if not whole or len(self.names.problems) > known:
            raise Failed
        return Service(rule, tuple(steps), published, tuple(requirements), coverage)

    def _step(self, address: Address, at: Span) -> Step:
        return self.names.once(address, None, at, lambda: self._apply_step(address))

    def _apply_step(self, address: Address) -> Step:
        rule = self.rulebook.rules[address]
        assert isinstance(rule, n.Step) and address.service
        context = Context(rule.stage, revising=rule.stage > Stage.POSTED)
        operand = _fit_for(rule.stage, self._written(address, rule.value, context))
        guard = rule.guard and _fit_for(rule.stage, self.expressions.guard(rule.guard, context))
        steps = self.rulebook.steps(address.service)
        index = [step.name for step in steps].index(rule.name)
        if not index:
            if rule.verb != "start with" or guard:
                hint = "Write `start with`, with no `in` or `when`. Cases can go in brackets."
                raise error("The first step must give every hour a value.", rule.head, hint=hint)
            return Step(rule, operand.value, None, operand.value)
        earlier = steps[index - 1]
        if earlier.stage > rule.stage:
            message = f"A {rule.stage} step cannot come after a {earlier.stage} one."
            raise error(message, rule.head, hint="The order is posted, monthly, daily.")
        starts_again = rule.verb == "start with" and not guard
        with self.names.unrecorded() if starts_again else contextlib.nullcontext():
            so_far = self._step(named(earlier.name, address.service, "step"), rule.head).result
        before = Term(so_far, operand.span, f"`{address.service}` so far")
        if (
            rule.verb in ("add", "subtract")
            and operand.unit == units.PERCENT
            and so_far.unit.dimension
        ):
            hint = "To add 25%, write `multiply by 125%`. To take off 25%, `multiply by 75%`."
            raise error(
                f"{operand} is a share, but {before} is an amount.", operand.span, hint=hint
            )
        if rule.verb in _OPERATORS:
            result = operators.binary(_OPERATORS[rule.verb], before, operand)
        elif rule.verb in _FUNCTIONS:
            result = operators.call(_FUNCTIONS[rule.verb], [before, operand], operand.span)
        else:
            result = Value(operand.node, operators.same_unit([before, operand]))
        if guard:
            after = Term(result, operand.span, "the result of this step")
            operators.same_unit([before, after])
            result = operators.choose(guard, after, before)
        self.expressions.placed(result, rule.head)
        return Step(rule, operand.value, guard.node if guard else None, result)

    def _publish(self, address: Address, rule: n.Publish, stage: Stage) -> Value:
        def work() -> Value:
            value = self.value(address, Context(stage), rule.head)
            # At its own stage it must be fit to post; later it may follow a service hour by hour.
            return _fit_for(stage, Term(value, rule.head)).value

        return self.names.once(address, stage, rule.head, work)

    def requirement(self, address: Address, rule: n.Require, stage: Stage) -> Requirement:
        return self.names.once(
            address, stage, rule.head, lambda: self._require(address, rule, stage)
        )

    def _require(self, address: Address, rule: n.Require, stage: Stage) -> Requirement:
        context = Context(stage, revising=rule.stage > Stage.POSTED)
        test = operators.condition(self.expressions.term(rule.condition, context))
        if rule.guard:
            guard = self.expressions.guard(rule.guard, context)
            _fit_for(stage, guard)
            yes = Term(Value(graph.Constant(1.0), units.YES_NO), test.span)
            test = Term(operators.choose(guard, test, yes), test.span)
        compared = rule.condition
        sides: list[Term] = []
        if isinstance(compared, n.Binary) and compared.operator in operators.COMPARISONS:
            sides = self.expressions.terms(context, compared.left, compared.right)
        holds = _fit_for(stage, test).node
        return Requirement(address, rule, holds, tuple(side.value for side in sides))

    def _covers(self, address: Address, rule: n.Covers) -> Coverage:
        assert address.service
        context = Context(self.rulebook.steps(address.service)[0].stage)
        risk = operators.issued(self.expressions.term(rule.risk, context))
        for name in (n.Name(address.service, span=rule.head), *rule.helpers):
            if name.name not in self.rulebook.services:
                self.names.resolve(name)
                raise error(f"`{name}` is not a service.", name.span, hint="Name a service here.")
            unit = self.value(named(name.name), context, name.span).unit
            operators.in_unit(risk, unit, f"what `{name}` covers")
        if risk.node.kind != Kind.SERIES:
            hint = "Name what happens interval by interval, such as a forecast error."
            raise error(f"{risk} is a {risk.node.kind}, not a series.", risk.span, hint=hint)
        where = aim = None
        if rule.where:
            where = operators.issued(
                operators.condition(self.expressions.term(rule.where, context))
            )
        if rule.aim:
            aim = _fit_for(Stage.POSTED, self.expressions.term(rule.aim, context))
            if aim.unit.fits(units.RANK):
                whole = Term(Value(graph.Constant(100.0), units.RANK), aim.span)
                aim = Term(operators.binary("/", aim, whole), aim.span)
            operators.in_unit(aim, units.PERCENT, "the share aimed at")
        helpers = tuple(dict.fromkeys(name.name for name in rule.helpers))
        return Coverage(
            rule, risk.value, where.node if where else None, helpers, aim.node if aim else None
        )


def _fit_for(stage: Stage, term: Term) -> Term:
    """Refuse what a stage cannot give: it is by month and hour until the daily one is hourly."""
    if stage < Stage.DAILY and term.node.moves_daily:
        raise error(
            f"{term} rests on a window that moves each day, but a {stage} figure is the same all "
            "month.",
            term.span,
            hint="Mark the rule `daily`, or use a window such as `last 40 days before study`.",
        )
    if operators.issued(term).node.kind != Kind.SERIES:
        return term
    if stage < Stage.DAILY:
        seasons.refuse_day_by_day(term.node, "a posted or monthly figure", term.span)
        hint = "Take a statistic of it, such as `mean of x over history by hour`."
        if isinstance(term.node, graph.Statistic) and isinstance(term.node.sample, graph.Rolling):
            hint += " For the days up to the study, write `over last 30 days before study`."
        raise error(
            f"{term} is a series, but this needs one value for each month and hour.",
            term.span,
            hint=f"{hint} For the operating day itself, mark the rule `daily`.",
        )
    if term.node.step.seconds < 3600:
        message = f"{term} comes every {term.node.step}, but the daily stage is hourly."
        raise error(message, term.span, hint="Make it hourly, as in `mean of x each hour`.")
    return term
