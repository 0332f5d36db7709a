"""The workings of a rule: its expression as written, beside the values that the engine found."""

from __future__ import annotations

import bisect
import datetime as dt
import functools
import math
from collections.abc import Iterator
from typing import assert_never

import attrs

from methodlang import timeline
from methodlang.data.dataset import Origin
from methodlang.diagnostics import Span
from methodlang.engine.evaluator import Evaluator
from methodlang.engine.origins import Origins, origins_of
from methodlang.periods import HOUR, MONTH, whole_day, whole_month
from methodlang.review.explain import bins
from methodlang.review.explain.model import (
    Chosen,
    Figure,
    Finding,
    LookedUp,
    Moved,
    Scaled,
    Spot,
    Use,
)
from methodlang.review.explain.samples import Cell, Measured, Samples, cell_at
from methodlang.semantics import graph
from methodlang.semantics.bins import written_as
from methodlang.semantics.graph import Kind, Node
from methodlang.semantics.program import Context, Program, Value
from methodlang.semantics.rulebook import Address
from methodlang.syntax import nodes as n
from methodlang.syntax.printer import PLAIN


class Values:
    """A program's values, one cell or one hour at a time."""

    def __init__(self, evaluator: Evaluator, program: Program) -> None:
        self.evaluator, self.program = evaluator, program
        self.samples = Samples(evaluator)
        self._cells = functools.cache(lambda node: evaluator.schedule(node).tolist())
        self._texts: dict[Span, str] = {}
        found = self._origins = evaluator.shared(Origins)
        self._in_month = functools.cache(
            lambda node, month: found.by_hour_ending(node, month).each()
        )
        self._on_days = functools.cache(lambda node, days: found.by_real_hour(node, days).each())

    def text(self, node: n.Rule | n.Expression) -> str:
        if node.span not in self._texts:
            text = PLAIN.rule(node) if isinstance(node, n.Rule) else PLAIN.expression(node)
            self._texts[node.span] = text
        return self._texts[node.span]

    def number(self, node: Node, spot: Spot | None) -> float | None:
        """A node's value at a spot, or None if it has many there."""
        if node.kind == Kind.QUANTITY or (spot and node.kind == Kind.SCHEDULE):
            month, hour = spot.cell if spot else (1, 1)
            return float(self._cells(node)[month - 1][hour - 1])
        if not spot or spot.instant is None or node.kind != Kind.SERIES or node.step < HOUR:
            return None
        index = int(self.evaluator.grid(HOUR).index(spot.instant))
        return float(self.evaluator.series(node, HOUR, range(index, index + 1))[0])

    def figure(self, value: Value, spot: Spot | None) -> Figure | None:
        number = self.number(value.node, spot)
        if number is None:
            return None
        return Figure(number, value.unit.shown(), self.origins(value.node, spot))

    def origins(self, node: Node, spot: Spot | None) -> tuple[Origin, ...]:
        """The origins of the data that can move a node's value at a spot."""
        if not spot or node.kind == Kind.QUANTITY:
            return ()
        if node.kind == Kind.SCHEDULE or spot.instant is None:
            return tuple(self._in_month(node, spot.month)[spot.hour - 1])
        grid = self.evaluator.grid(HOUR)
        index = int(grid.index(spot.instant))
        day = grid.dates(range(index, index + 1))
        return tuple(self._on_days(node, day)[index - grid.within(day).start])

    def origins_at(self, sample: graph.Sample, at: dt.datetime | Cell) -> tuple[Origin, ...]:
        """Of one member of a sample."""
        if not isinstance(at, dt.datetime):
            return self.origins(sample.operand, Spot(*at))
        month = whole_month(at.year, at.month)
        if not sample.sampled.fixed:
            days = month if sample.sampled == MONTH else whole_day(at.date())
            return tuple(origins_of(self._origins.inputs(sample.operand, days)))
        # A page asks about thousands of members, so a month's origins are found at once.
        grid = self.evaluator.grid(HOUR)
        place = int(grid.index(int(at.timestamp()))) - grid.within(month).start
        return tuple(self._on_days(sample.operand, month)[place])

    def holds(self, test: Node, spot: Spot | None) -> bool | None:
        number = self.number(test, spot)
        return bool(number) if number in (0, 1) else None

    def intervals(self, value: Value, spot: Spot | None) -> tuple[tuple[dt.datetime, Figure], ...]:
        node, evaluator = value.node, self.evaluator
        if not spot or spot.instant is None or node.kind != Kind.SERIES or node.step >= HOUR:
            return ()
        grid = evaluator.grid(node.step)
        indexes = range(*grid.index([spot.instant, spot.instant + HOUR.seconds]).tolist())
        values = evaluator.series(node, node.step, indexes).tolist()
        unit, origins = value.unit.shown(), self.origins(node, spot)
        return tuple(
            (timeline.local_time(start, evaluator.zone), Figure(number, unit, origins))
            for start, number in zip(grid.starts(indexes), values, strict=True)
        )


def kind_of(value: Value) -> str:
    every = f" every {value.node.step}" if value.kind > Kind.SCHEDULE else ""
    return f"a {value.kind}{every}"


@attrs.frozen
class Workings:
    """Goes through the expressions of one rule, leaving out the cases that did not match."""

    values: Values
    address: Address
    context: Context

    def value(self, e: n.Expression) -> Value:
        return self.values.program.expressions[e.span, self.context]

    def walk(self, e: n.Expression, spot: Spot | None) -> Iterator[Finding | Use]:
        """Each kind of expression says here what its explanation shows."""
        match e:
            case n.Name():
                yield self._use(e, spot)
            case n.Cases():
                yield from self._cases(e, spot)
            case n.Statistic():
                yield from self._bins(e, None, spot) if e.bins else self._statistic(e, spot)
            case n.Lookup() if written := written_as(self._resolve(e.table)[1]):
                address, key = (
                    self._resolve(e.table)[0],
                    self.values.figure(self.value(e.key), spot),
                )
                yield Use(address, self.context, None, None, "a look-up by bins")
                yield from self.walk(e.key, spot)
                found = attrs.evolve(self, address=address)._bins(written, key, spot)
                yield from (each for each in found if not isinstance(each, Use))
            case n.Lookup():
                yield from self._look_up(e, spot)
                yield from self.walk(e.key, spot)
            case n.Scale():
                if spot:
                    yield self._scale(e, spot)
                yield from self.guard(n.Guard(e.scope, None, span=e.span), spot)
                for part in (e.operand, e.low, e.high):
                    yield from self.walk(part, spot)
            case n.Earlier():
                yield from self._earlier(e, spot)
            case n.Broken() | n.Quantity():
                pass
            case n.Prefix() | n.Binary() | n.Call() | n.Change() | n.AsOf() | n.Power():
                # The rule's own text says all there is to say, given the values of its parts.
                for child in n.children(e):
                    assert isinstance(child, n.Expression)
                    yield from self.walk(child, spot)
            case _:
                assert_never(e)

    def guard(self, guard: n.Guard, spot: Spot | None) -> Iterator[Finding | Use]:
        for name in n.walk(guard.scope) if guard.scope else ():
            # A day of the week is a name with no rule.
            if isinstance(name, n.Name) and self.values.program.rulebook.find(name, self.address):
                address, rule = self._resolve(name)
                assert isinstance(rule, n.ScopeDefinition)
                yield Use(address, self.context, spot, None, PLAIN.scope(rule.scope))
        if guard.when:
            yield from self.walk(guard.when, spot)

    def _resolve(self, name: n.Name) -> tuple[Address, n.Rule]:
        rulebook = self.values.program.rulebook
        address = rulebook.resolve(name, self.address)
        return address, rulebook.rules[address]

    def _use(self, name: n.Name, spot: Spot | None) -> Use:
        value = self.value(name)
        figure = self.values.figure(value, spot)
        about = "" if figure else kind_of(value)
        return Use(self._resolve(name)[0], self.context, spot, figure, about)

    def _cases(self, e: n.Cases, spot: Spot | None) -> Iterator[Finding | Use]:
        node, passed, lines = self.value(e).node, 0, PLAIN.cases(e)
        holds: bool | None = False
        while passed < len(e.cases):
            test, _, node = node.children
            if (holds := self.values.holds(test, spot)) is not False:
                break
            passed += 1
        values = [*(case.value for case in e.cases), e.otherwise]
        last = len(e.cases) if holds is None else passed
        if holds is not None:
            guards = tuple(PLAIN.guard(case.guard) for case in e.cases[:passed])
            yield Chosen(lines[passed].removesuffix(","), guards)
        for case in e.cases[: last + 1]:
            yield from self.guard(case.guard, spot)
        for value in values[passed : last + 1]:
            yield from self.walk(value, spot)

    def _bins(
        self, e: n.Statistic, key: Figure | None, spot: Spot | None
    ) -> Iterator[Finding | Use]:
        """Every bin of this definition, and then the statistic of the one that a key is in."""
        assert e.bins
        values, used = self.values, None
        found = values.program.bins[self.address, self.context]
        if spot:
            table = bins.of(self.address.key[1], found, key, spot, values.evaluator, values.figure)
            used = table.used
            yield table
        yield from self._statistic(e, None if used is None else spot, found.values[used or 0])
        yield from self.walk(e.bins.count, spot)
        yield from self.walk(e.bins.key, None)

    def _statistic(
        self, e: n.Statistic, spot: Spot | None, of_bin: Value | None = None
    ) -> Iterator[Finding | Use]:
        values, value = self.values, of_bin or self.value(e)
        node = value.node
        assert isinstance(node, graph.Statistic)
        fell_back = None
        if spot and not e.each and (figure := values.figure(value, spot)):
            if isinstance(node.sample, graph.Sliding):
                assert spot.instant is not None
                sample = values.samples.sliding(node.sample, spot.instant)
            else:
                sample = values.samples.at(node.sample, spot.cell)
            period = self.value(e.rank) if e.rank and e.measure == "worst" else None
            if e.fallback:
                fell_back = not len(sample.values) and not math.isnan(figure.value)
            yield Measured(
                values.text(e),
                e.measure,
                figure.value,
                figure.unit,
                sample,
                self.value(e.operand).unit.shown(),
                bool(e.where),
                fell_back,
                values.number(node.rank, spot) if node.rank else None,
                node.method,
                figure.origins,
                functools.partial(values.origins_at, node.sample),
                period.unit.show(values.number(period.node, spot) or 0) if period else "",
            )
        inside = None if e.over or e.last else spot
        unused = fell_back is False
        parts = [(e.rank, spot), (e.operand, inside), (e.where, inside), (e.last, spot)]
        for part, where in parts if unused else [*parts, (e.fallback, spot)]:
            if part:
                yield from self.walk(part, where)

    def _earlier(self, e: n.Earlier, spot: Spot | None) -> Iterator[Finding | Use]:
        value, evaluator = self.value(e), self.values.evaluator
        node = value.node
        assert isinstance(node, graph.Earlier)
        if spot and spot.instant is not None and (figure := self.values.figure(value, spot)):
            grid = evaluator.grid(node.step)
            start = int(grid.starts(grid.index(spot.instant) - node.count))
            at = timeline.local_time(start, evaluator.zone)
            yield Moved(self.values.text(e), figure, at, node.step)
        # The operand's value in this hour is not the one that was used.
        yield from self.walk(e.operand, None)
        yield from self.walk(e.lag, spot)

    def _scale(self, e: n.Scale, spot: Spot) -> Scaled:
        def figure(part: n.Expression, at: Spot = spot) -> Figure:
            found = self.values.figure(self.value(part), at)
            assert found
            return found

        node = self.value(e).node
        assert isinstance(node, graph.Scale)
        cells = self.values.evaluator.schedule(node.operand).ravel()
        among = [i for i in range(len(cells)) if not node.among or node.among.values[i]]
        extremes = (cell_at(pick(among, key=lambda i: cells[i])) for pick in (min, max))
        lowest, highest = ((figure(e.operand, Spot(*cell)), cell) for cell in extremes)
        ends, scope = (figure(e.low), figure(e.high)), PLAIN.scope(e.scope) if e.scope else ""
        return Scaled(self.values.text(e.operand), figure(e.operand), lowest, highest, ends, scope)

    def _look_up(self, e: n.Lookup, spot: Spot | None) -> Iterator[LookedUp]:
        value, key = self.value(e), self.values.figure(self.value(e.key), spot)
        node = value.node
        assert isinstance(node, graph.Lookup)
        if key and math.isfinite(key.value):
            below = max(bisect.bisect_right(node.keys, key.value) - 1, 0)
            above = min(bisect.bisect_left(node.keys, key.value), len(node.keys) - 1)
            rows = tuple(
                (Figure(node.keys[i], key.unit), Figure(node.values[i], value.unit.shown()))
                for i in range(below, above + 1)
            )
            yield LookedUp(str(e.table), key, rows)
