"""Worked examples: the rules with some values given, and what is expected of them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import attrs

from methodlang.diagnostics import Diagnostic, MethodlangError, error
from methodlang.semantics import graph
from methodlang.semantics.checker import Checker
from methodlang.semantics.graph import Kind
from methodlang.semantics.items import walk
from methodlang.semantics.names import Failed, described
from methodlang.semantics.program import Context, Program, Requirement
from methodlang.semantics.rulebook import Address, Rulebook, named
from methodlang.syntax import nodes as n


@attrs.frozen
class Placed:
    """An example, and the service and `upon` that it is written inside."""

    example: n.Example
    service: str | None
    event: str | None


@attrs.frozen(eq=False)
class Worked:
    example: n.Example
    program: Program
    # The quantity or schedule that each given series repeats, by the name of its input.
    series: Mapping[str, graph.Node]
    expectations: tuple[Requirement, ...]


def find(items: Iterable[n.Item]) -> list[Placed]:
    return [Placed(item, *within) for item, *within in walk(items) if isinstance(item, n.Example)]


def work(placed: Placed, plain: Checker) -> Worked:
    """Check an example against rules that have no mistakes of their own."""
    example, rules = placed.example, dict(plain.rulebook.rules)
    replaced: dict[Address, n.Rule] = {}
    sources: dict[str, Address] = {}
    for given in example.givens:
        address = _target(given, placed, plain.rulebook)
        if address in replaced:
            raise error(f"`{given.target}` is given twice.", given.span, hint="Keep one.")
        rule, head = rules[address], given.target.span
        value = plain.value(address, Context(example.stage), head)
        # It stands for the old rule, to hold the given value to the same unit.
        shape = (value.kind == Kind.FORECAST, value.unit, value.node.step)
        like = n.Input(str(address), *shape, fallback=None, title="", span=head, head=head)
        replaced[address] = like
        if isinstance(rule, n.Step):
            rules[address] = attrs.evolve(rule, verb="start with", value=given.value, guard=None)
        elif value.kind < Kind.SERIES:
            rules[address] = n.Definition(rule.name, given.value, span=given.span, head=head)
        else:
            source = sources[like.name] = named(f"given {address}", placed.service)
            rules[source] = n.Definition(like.name, given.value, span=given.span, head=head)
            rules[address] = replaced[source] = like
    tests = {}
    for expect in example.expects:
        address = named(f"example at {expect.span}", placed.service, "require")
        tests[address] = rules[address] = attrs.evolve(expect, stage=example.stage)
    checker = Checker(Rulebook(rules, replaced))
    try:
        series = {name: _repeated(checker, address) for name, address in sources.items()}
        expectations = [
            checker.requirement(address, rule, example.stage) for address, rule in tests.items()
        ]
    except Failed:
        raise MethodlangError(*checker.names.problems) from None
    return Worked(example, checker.program(example.stage, only=()), series, tuple(expectations))


def mistakes(placed: Placed, plain: Checker) -> list[Diagnostic]:
    try:
        work(placed, plain)
    except MethodlangError as problem:
        return [attrs.evolve(each, rule="an example") for each in problem.diagnostics]
    except Failed:
        pass
    return []


def _target(given: n.Given, placed: Placed, rulebook: Rulebook) -> Address:
    """A service stands for its posted figure, so for its last step of the first stage it has."""
    address = rulebook.resolve(given.target, named("", placed.service, "require"))
    rule = rulebook.rules[address]
    if isinstance(rule, n.Service):
        steps = rulebook.steps(rule.name)
        last = [step for step in steps if step.stage == steps[0].stage][-1]
        return named(last.name, rule.name, "step")
    if not isinstance(rule, n.Definition | n.Publish | n.Input | n.Table | n.Step):
        raise error(
            f"`{given.target}` is {described(rule)}, and only a value can be given.", given.span
        )
    return address


def _repeated(checker: Checker, address: Address) -> graph.Node:
    span = checker.rulebook.rules[address].span
    node = checker.value(address, Context(n.Stage.POSTED), span).node
    if any(isinstance(each, graph.Input) for each in graph.below(node)):
        hint = "Give a quantity, or cases by month and hour."
        raise error("A series cannot be given in terms of other data.", span, hint=hint)
    return node
