"""From an expression to a node of the graph, with its kind and unit checked."""

from __future__ import annotations

from collections.abc import Callable

import attrs

from methodlang import periods, units
from methodlang.diagnostics import Span, error
from methodlang.semantics import bins, durations, graph, operators, repeats, scopes, seasons
from methodlang.semantics.graph import Kind
from methodlang.semantics.names import MAX_CHAIN, Failed, Names, too_deep
from methodlang.semantics.operators import Term
from methodlang.semantics.program import Bins, Context, Place, Value
from methodlang.semantics.rulebook import Address, named
from methodlang.syntax import nodes as n

_LONGEST_LEAD = 366 * 86400


class Expressions:
    def __init__(self, names: Names, value_of: Callable[[n.Name, Context], Value]) -> None:
        self.names = names
        self.value_of = value_of
        self._depth = 0

    def term(self, expression: n.Expression, context: Context) -> Term:
        span = expression.span
        if self._depth > 2 * MAX_CHAIN:
            raise too_deep(span)
        self._depth += 1
        try:
            value = self._value(expression, context)
        finally:
            self._depth -= 1
        if value.kind >= Kind.SERIES:
            value = Value(seasons.as_series(value.node), value.unit)
        self.names.record("expressions", (span, context), value)
        return self.placed(value, span)

    def placed(self, value: Value, span: Span) -> Term:
        if value.node.depth > MAX_CHAIN:
            raise too_deep(span)
        self.names.record("places", value.node, Place(self.names.reader, span))
        return Term(value, span)

    def terms(self, context: Context, *expressions: n.Expression) -> list[Term]:
        """Several at once, so that one that rests on a broken rule does not hide the others."""
        found = []
        for expression in expressions:
            try:
                found.append(self.term(expression, context))
            except Failed:
                continue
        if len(found) < len(expressions):
            raise Failed
        return found

    def guard(self, guard: n.Guard, context: Context) -> Term:
        parts = []
        if guard.scope:
            if self.names.has_dates(guard.scope):
                test = seasons.test_of(self.names.times(guard.scope))
                for node in graph.below(test, lambda node: not isinstance(node, graph.Cells)):
                    self.placed(Value(node, units.YES_NO), guard.scope.span)
            else:
                test = scopes.mask(self.names.cells(guard.scope))
            parts.append(Term(Value(test, units.YES_NO), guard.scope.span))
        if guard.when:
            parts.append(operators.condition(self.term(guard.when, context)))
        return Term(operators.binary("and", *parts), guard.span) if parts[1:] else parts[0]

    def _value(self, e: n.Expression, context: Context) -> Value:
        match e:
            case n.Broken():
                raise Failed
            case n.Quantity():
                return Value(graph.Constant(e.unit.exact(e.number)), e.unit)
            case n.Name():
                return self.value_of(e, context)
            case n.Prefix():
                return operators.prefix(e.operator, self.term(e.operand, context))
            case n.Binary():
                return operators.binary(e.operator, *self.terms(context, e.left, e.right))
            case n.Call():
                return operators.call(e.function, self.terms(context, *e.arguments), e.span)
            case n.Change():
                term = operators.numeric(_series(self.term(e.operand, context), "`change in`"))
                return Value(graph.Change(term.node), term.unit)
            case n.Earlier():
                term, lag = self.terms(context, e.operand, e.lag)
                node = _series(term, "`as it was`").node
                count = durations.intervals(lag, term, node.step, least=0)
                return Value(graph.Earlier(node, count), term.unit)
            case n.Power():
                _refuse_unclear(e)
                return operators.power(*self.terms(context, e.base, e.exponent))
            case n.AsOf():
                return self._as_of(e, context)
            case n.Lookup() if bins.written_as(self.names.resolve(e.table)[1]):
                found = self.binned(self.names.resolve(e.table)[0], context, e.table.span)
                key = operators.issued(self.term(e.key, context))
                operators.in_unit(key, found.key_unit, f"what `{e.table}` looks up")
                return Value(bins.at(found, key.node), found.unit)
            case n.Lookup():
                table, keys, values = self.names.look_up_table(e.table)
                key = self.term(e.key, context)
                operators.in_unit(key, table.by or units.NUMBER, f"what `{e.table}` looks up")
                return Value(graph.Lookup(keys, values, key.node), table.unit)
            case n.Scale():
                terms = self.terms(context, e.operand, e.low, e.high)
                operand, low, high = (
                    _cellwise(operators.numeric(term), "`scale`").node for term in terms
                )
                seasons.refuse_across_months(operand, "`scale`", terms[0].span)
                among = scopes.mask(self.names.cells(e.scope)) if e.scope else None
                return Value(graph.Scale(operand, low, high, among), operators.same_unit(terms[1:]))
            case n.Cases():
                return self._cases(e, context)
            case n.Statistic():
                if e.bins:
                    raise bins.not_a_value(e.span)
                return self._statistic(e, context)

    def binned(self, address: Address, context: Context, at: Span) -> Bins:
        """A definition that is a look-up by bins. `--set` must leave it in the same unit."""
        book = self.names.rulebook

        def work() -> Bins:
            written, old = bins.written_as(book.rules[address]), book.replaced.get(address)
            assert written
            found = self._bins(written, context)
            unit = old.unit if isinstance(old, n.Table) else found.unit
            if before := bins.written_as(old):
                with self.names.unrecorded():
                    unit = self._bins(before, context).unit
            operators.in_unit(Term(found.values[0], written.span), unit, f"`{address}`")
            return found

        found = self.names.once(address, context, at, work)
        self.names.record("bins", (address, context), found)
        return found

    def _bins(self, e: n.Statistic, context: Context) -> Bins:
        assert e.bins
        many, key = self.terms(context, e.bins.count, e.bins.key)
        count = bins.count(many)
        key = operators.numeric(_series(key, "`bins of`"))
        values = [
            self.placed(self._statistic(e, context, key.node, (number, count)), e.span).value
            for number in range(count)
        ]
        # The checks for slips look at one of them.
        self.names.record("expressions", (e.span, context), values[0])
        sample = getattr(values[0].node, "sample", None)
        if not isinstance(sample, graph.History):
            hint = "Use a window that is fixed for each month, as `same month of previous year` is."
            raise error("Bins are made for each target month, not each day.", e.span, hint=hint)
        edges = (Value(sample.edge(number), key.unit) for number in range(count + 1))
        return Bins(
            tuple(self.placed(each, e.span).node for each in edges), key.unit, tuple(values)
        )

    def _cases(self, e: n.Cases, context: Context) -> Value:
        *values, result = self.terms(context, *(case.value for case in e.cases), e.otherwise)
        operators.same_unit([*values, result])
        for case, value in reversed(list(zip(e.cases, values, strict=True))):
            result = self.placed(
                operators.choose(self.guard(case.guard, context), value, result), e.span
            )
        return result.value

    def _as_of(self, e: n.AsOf, context: Context) -> Value:
        term = self.term(e.operand, context)
        if term.node.kind != Kind.FORECAST:
            raise error(
                f"{term} is a {term.node.kind}, and only a forecast has issues to choose from.",
                term.span,
                hint="Put `as of` straight after the forecast, or after brackets around several.",
            )
        lead = e.lead if isinstance(e.lead, periods.DayBefore) else self._ahead(e.lead, context)

        def choose(node: graph.Node) -> graph.Node:
            return attrs.evolve(node, lead=lead) if isinstance(node, graph.Input) else node

        return Value(graph.rewrite(term.node, choose), term.unit)

    def _ahead(self, lead: n.Expression, context: Context) -> periods.Ahead:
        term = self.term(lead, context)
        seconds = graph.constant(term.node)
        if (
            not term.unit.fits(units.SECONDS)
            or seconds is None
            or not 0 <= seconds <= _LONGEST_LEAD
        ):
            raise error(
                f"{term} must be one length of time, such as `6 hours`, from 0 to a year.",
                term.span,
                hint="For a lead that varies by hour, write cases with an `as of` in each.",
            )
        return periods.Ahead(round(seconds))

    def _statistic(
        self,
        e: n.Statistic,
        context: Context,
        key: graph.Node | None = None,
        bin: tuple[int, int] = (0, 1),
    ) -> Value:
        term = operators.issued(self.term(e.operand, context))
        if e.measure in ("percentile", "worst", "stdev"):
            operators.numeric(term)
        if e.normal and not e.rank:
            hint = "Leave it out, or take a percentile or a `worst`."
            raise error(f"`assuming normal` cannot change the {e.measure}.", e.span, hint=hint)
        if e.measure == "count" and term.unit.fits(units.YES_NO):
            raise error(
                "`count` would count the noes as well as the yeses.",
                term.span,
                hint="Write `total of` to count the yeses, or `count of x where ...`.",
            )
        where = None
        if e.where:
            where = operators.issued(operators.condition(self.term(e.where, context)))
        sample = self._sample(e, term, where, context)
        if key and isinstance(sample, graph.History):
            sample = attrs.evolve(sample, key=key, bin=bin)
            window = attrs.evolve(sample.window, monthly=sample.sampled == periods.MONTH)
            sample = attrs.evolve(sample, window=window)
        if e.measure in repeats.SUMS:
            repeats.refuse_if_accidental(sample, term.span)
        unit = term.unit
        if e.measure == "count" or (unit.fits(units.YES_NO) and e.measure == "total"):
            unit = units.NUMBER
        elif unit.fits(units.YES_NO) and e.measure == "mean":
            unit = units.PERCENT
        rank, method, fallback = None, "", None
        if e.rank:
            rank = self._rank(e, self.term(e.rank, context), term, sample)
        if e.normal:
            method = "normal"
        elif e.rank:
            method = self.names.rulebook.text("percentile method", "inclusive")
            self.names.use(named("percentile method", space="setting"))
        if e.fallback:
            other = operators.in_unit(self.term(e.fallback, context), unit, "`or else`")
            fallback = _beside(sample, other, "`or else`")
            unit = unit if unit.label else other.unit
        measure = "percentile" if rank else e.measure
        return Value(graph.Statistic(measure, sample, rank, method, fallback), unit)

    def _rank(self, e: n.Statistic, given: Term, operand: Term, sample: graph.Sample) -> graph.Node:
        if e.measure == "worst":
            _series(operand, "`worst in`")
            period = Value(_beside(sample, given, "the period of a `worst`"), given.unit)
            return durations.rank_of_worst(Term(period, given.span), sample.sampled)
        rank = _beside(sample, _rank(given), "a percentile's rank")
        if e.normal and graph.constant(rank) in (0, 100):
            message = f"A normal curve has no end, so it has no percentile at {given}."
            raise error(message, given.span, hint="Use a rank between 0th and 100th.")
        return rank

    def _sample(
        self, e: n.Statistic, term: Term, where: Term | None, context: Context
    ) -> graph.Sample:
        test = where.node if where else None
        if test and term.node.kind == Kind.SERIES:
            test = seasons.as_series(test)
        if e.over:
            window = self.names.window(e.over, revising=context.revising)
            operand = _series(term, "`over`").node
            if window.moves:
                return _moving(graph.Moving(operand, test, window, self.names.groups(e.by)), e)
            history = graph.History(operand, test, window, self.names.groups(e.by))
            monthly = attrs.evolve(window, monthly=history.sampled == periods.MONTH)
            return attrs.evolve(history, window=monthly)
        if e.last:
            one = graph.Rolling(_series(term, "`over the last`").node, test, 1)
            count = durations.intervals(self.term(e.last, context), term, one.sampled, least=1)
            return attrs.evolve(one, count=count)
        if e.each:
            buckets = graph.Buckets(_series(term, "`each`").node, test, e.each)
            if e.each.meet(buckets.sampled) != buckets.sampled:
                raise error(
                    f"{term} comes every {buckets.sampled}, so it cannot be taken each {e.each}.",
                    e.span,
                    hint="`each` makes a series coarser, by a whole number of its intervals.",
                )
            return buckets
        for part in filter(None, (term, where)):
            seasons.refuse_day_by_day(part.node, "a statistic with `by` alone", part.span)
            if len(set(self.names.groups(e.by).months)) < 12:
                seasons.refuse_across_months(part.node, "This grouping", part.span)
            if part.node.kind == Kind.SERIES:
                hint = "Say which dates to use: put `over` and a window before `by`."
                raise error(f"{part} is a series, so this needs a window.", part.span, hint=hint)
        return graph.CellGroups(term.node, test, self.names.groups(e.by))


def _series(term: Term, needer: str) -> Term:
    if operators.issued(term).node.kind != Kind.SERIES:
        raise error(
            f"{term} is a {term.node.kind}, but {needer} needs a series.",
            term.span,
            hint="A series comes from an `input`. A statistic of a schedule takes `by` alone.",
        )
    return term


def _refuse_unclear(e: n.Power) -> None:
    if isinstance(e.base, n.Quantity) and e.base.unit.dimension and not e.base.bracketed:
        hint = f"Write `({e.base.span.text})^{e.exponent.span.text}`."
        raise error("This power could apply to the unit or to the whole amount.", e.span, hint=hint)


def _moving(sample: graph.Moving, e: n.Statistic) -> graph.Moving:
    if e.bins:
        message = "Bins are set for each target month, so their window cannot move each day."
        raise error(message, e.span, hint="Use a window such as `last 40 days before study`.")
    if sample.sampled == periods.MONTH:
        message = "This series comes every month, but a window that moves each day is made of days."
        raise error(message, e.operand.span, hint="Use `last 3 full months before study`.")
    if sample.groups.months != graph.Groups().months:
        message = "A window that moves each day has no target months to pool."
        raise error(message, e.span, hint="Group it by hours only.")
    return sample


def _cellwise(term: Term, needer: str) -> Term:
    seasons.refuse_day_by_day(term.node, needer, term.span)
    if operators.issued(term).node.kind == Kind.SERIES:
        raise error(
            f"{term} is a series, but {needer} needs one value for each month and hour.",
            term.span,
            hint="Take a statistic of it, such as `mean of x over history by hour`.",
        )
    return term


def _beside(sample: graph.Sample, term: Term, needer: str) -> graph.Node:
    """A rank or an `or else`, which has one value for each result of the statistic."""
    if isinstance(sample, graph.Buckets) and term.node.kind != Kind.QUANTITY:
        raise error(f"With `each`, {needer} must be one quantity.", term.span)
    node = _cellwise(term, needer).node
    return seasons.as_series(node) if sample.kind == Kind.SERIES else node


def _rank(term: Term) -> Term:
    value = graph.constant(operators.in_unit(term, units.RANK, "a percentile's rank").node)
    if value is not None and not 0 <= value <= 100:
        raise error(f"{term} is not from 0th to 100th.", term.span, hint="Correct the rank.")
    return term
