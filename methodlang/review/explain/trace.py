"""Follows a value from rule to rule, and chooses which of them to show."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence

import attrs

from methodlang import units
from methodlang.engine.evaluator import Evaluator
from methodlang.periods import Dates
from methodlang.review.explain.model import (
    Entry,
    Explanation,
    Figure,
    Finding,
    Move,
    Spot,
    Tested,
    Use,
)
from methodlang.review.explain.samples import Measured
from methodlang.review.explain.workings import Values, Workings, kind_of
from methodlang.semantics import graph
from methodlang.semantics.graph import Kind, Node
from methodlang.semantics.names import described
from methodlang.semantics.program import Context, Program, Step, Value
from methodlang.semantics.rulebook import Address, named
from methodlang.syntax import nodes as n
from methodlang.syntax.nodes import Stage
from methodlang.syntax.printer import PLAIN

_Key = tuple[Address, Context, Spot | None]


class Tracer:
    def __init__(self, evaluator: Evaluator, program: Program) -> None:
        self.program = program
        self.values = Values(evaluator, program)

    def explain(
        self, address: Address, context: Context, dates: Dates, spot: Spot, depth: int = 1
    ) -> Explanation:
        """`depth` levels of names, and below them the way to the sample and rank that decide."""
        found: dict[object, Entry] = {}
        visited: dict[tuple[_Key, bool], int] = {}

        def visit(key: _Key, depth: int, leading: bool) -> None:
            if visited.get((key, leading), -1) >= depth:
                return
            visited[key, leading] = depth
            entry = self.entry(*key)
            value = self.program.values.get(key[:2])
            is_step = isinstance(entry.rule, n.Step)
            entry = found.setdefault(key[0] if is_step else (key[0], value, key[2]), entry)
            if isinstance(entry.rule, n.Service):
                for move in entry.moves:
                    decides = move.verb == "start with" or bool(move.bound)
                    visit((move.address, key[1], key[2]), depth, leading and decides)
            leading &= not any(isinstance(each, Measured) for each in entry.findings)
            for use in entry.uses:
                leads = leading and self._leads_to_sample(use)
                if depth > 1 or leads or (use.figure and use.figure.unit.fits(units.RANK)):
                    visit((use.address, use.context, use.spot), max(depth - 1, 1), leads)

        visit((address, context, spot), depth, True)
        subject, *others = found.values()
        if isinstance(subject.rule, n.Step):
            subject = attrs.evolve(
                subject, moves=self._moves(address.service, self._steps(address), spot)
            )
        # A bare number has been shown where it is used.
        others = [entry for entry in others if not _is_number(entry.rule)]
        return Explanation(self.program, context, dates, spot, (subject, *others))

    def _leads_to_sample(self, use: Use) -> bool:
        if not use.figure or isinstance(self.program.rulebook.rules[use.address], n.Service):
            return False
        return _has_window(self.program.values[use.address, use.context].node)

    # Rules

    def entry(self, address: Address, context: Context, spot: Spot | None) -> Entry:
        rule = self.program.rulebook.rules[address]
        text = self.values.text(rule)
        if isinstance(rule, n.Service):
            service = self.program.services[rule.name]
            so_far = tuple(step for step in service.steps if step.rule.stage <= context.stage)
            steps = attrs.evolve(service, steps=so_far).live_steps
            moves = self._moves(rule.name, steps, spot) if spot else ()
            return Entry(
                address, rule, text, self.values.figure(steps[-1].result, spot), moves=moves
            )
        found: list[Finding | Use] = []
        value = self.program.values.get((address, context))
        if isinstance(rule, n.Step):
            step = self._steps(address)[-1]
            value, context = step.result, Context(rule.stage, rule.stage > Stage.POSTED)
            workings = Workings(self.values, address, context)
            found += workings.walk(rule.value, spot)
            if rule.guard and step.guard:
                found.append(Tested(PLAIN.guard(rule.guard), self.values.holds(step.guard, spot)))
                found += workings.guard(rule.guard, spot)
        elif isinstance(rule, n.Definition | n.Publish):
            if isinstance(rule, n.Publish):
                context = Context(context.stage, rule.stage > Stage.POSTED)
            written = rule.value or n.Name(rule.name, span=rule.head)
            found += Workings(self.values, address, context).walk(written, spot)
        return Entry(
            address,
            rule,
            text,
            self.values.figure(value, spot) if value else None,
            self._about(rule, value, spot),
            self.values.intervals(value, spot) if value else (),
            findings=tuple(each for each in found if not isinstance(each, Use)),
            uses=tuple(dict.fromkeys(each for each in found if isinstance(each, Use))),
        )

    def _steps(self, address: Address) -> Sequence[Step]:
        """A step, after those that lead up to it."""
        service = self.program.services[address.service or ""]
        count = [step.rule.name for step in service.steps].index(address.key[1]) + 1
        return attrs.evolve(service, steps=service.steps[:count]).live_steps

    def _moves(self, service: str | None, steps: Sequence[Step], spot: Spot) -> tuple[Move, ...]:
        def figure(value: Value) -> Figure:
            return self.values.figure(value, spot) or Figure(math.nan, value.unit.shown())

        moves: list[Move] = []
        for step in steps:
            rule, after = step.rule, figure(step.result)
            applied = self.values.holds(step.guard, spot) if step.guard else True
            bound = None
            if rule.verb in ("floor at", "cap at"):
                bound = abs(after.value - moves[-1].after.value) > 0
            address, text = named(rule.name, service, "step"), self.values.text(rule)
            moves.append(
                Move(address, text, rule.verb, figure(step.operand), applied, bound, after, rule)
            )
        return tuple(moves)

    def _about(self, rule: n.Rule, value: Value | None, spot: Spot | None) -> str:
        if not value:
            return described(rule)
        node = value.node
        if isinstance(node, graph.Input) and node.fallback is not None:
            read = self.values.number(attrs.evolve(node, fallback=None), spot)
            if read is not None and math.isnan(read):
                return "not in the data for this hour, so `or else` gives it"
        has_figure = node.kind <= Kind.SCHEDULE and self.values.figure(value, spot)
        return "" if has_figure else kind_of(value)


@functools.lru_cache(maxsize=4096)
def _has_window(node: Node) -> bool:
    return any(isinstance(each, graph.History | graph.Moving) for each in graph.below(node))


def _is_number(rule: n.Rule) -> bool:
    return isinstance(rule, n.Definition | n.Publish) and isinstance(rule.value, n.Quantity)
