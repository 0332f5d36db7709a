"""Checks of a whole rulebook: its header, and what is allowed but probably not meant."""

from __future__ import annotations

import itertools
import math
import zoneinfo
from collections.abc import Iterable, Iterator, Mapping, Sequence

import attrs

from methodlang import units
from methodlang.diagnostics import Diagnostic, Source, Span, suggest, warning
from methodlang.periods import show_cells
from methodlang.semantics import graph, percentages, printed, repeats
from methodlang.semantics.program import Program, Service, Step
from methodlang.semantics.rulebook import Address, Rulebook
from methodlang.semantics.scopes import ORDER
from methodlang.syntax import nodes as n
from methodlang.syntax.days import Yearly


def header(rulebook: Rulebook, top: Span) -> Iterator[Diagnostic]:
    def missing(what: str, example: str) -> Diagnostic:
        return Diagnostic(
            f"This does not say {what}.", top, hint=f"Add a line such as `{example}`."
        )

    inputs = [rule for rule in rulebook.rules.values() if isinstance(rule, n.Input)]
    if not rulebook.setting("effective"):
        yield missing("when it takes effect", "effective 2025-01-01")
    if zone := rulebook.setting("time zone"):
        yield from _zone(zone)
    elif inputs:
        yield missing("which clock its hours are on", 'time zone "America/Chicago"')
    seen: dict[str, n.Input] = {}
    for rule in inputs:
        if rule.name.lower() in ("time", "issued"):
            message = f"`{rule.name}` is the name of a dataset's own column."
            yield Diagnostic(message, rule.head, hint="Choose another name.")
        if (first := seen.setdefault(rule.name.lower(), rule)) is not rule:
            message = "These two inputs differ only in letter case, so they would read one column."
            yield Diagnostic(message, rule.head, hint="Rename one.", other=first.head)


def _zone(setting: n.Setting) -> Iterator[Diagnostic]:
    name = str(setting.value)
    try:
        zoneinfo.ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        example = 'Name a region and city, as in "America/Chicago".'
        hint = suggest(name, sorted(zoneinfo.available_timezones()), example)
        yield Diagnostic(f'"{name}" is not a time zone.', setting.head, hint=hint)


def unused(rules: Iterable[tuple[Address, n.Rule]], rulebook: Rulebook) -> Iterator[Diagnostic]:
    owners = {a.key[1]: a.service for a in rulebook.rules if a.service and a.key[0] != "step"}
    for address, rule in rules:
        owner = not address.service and owners.get(rule.name)
        yield warning(
            f"`{address}` is not used by any service, so it changes nothing.",
            rule.head,
            hint=f"To change {owner}'s own, write `replace` before it, inside `service {owner}`."
            if owner
            else "Use it in a step, or delete it.",
        )


def only_printed(rulebook: Rulebook, base: Source) -> Iterator[Diagnostic]:
    """An amendment to the rule that one of the base's tables was printed from moves no figure."""
    tables = printed.sources(rulebook)
    if any(rulebook.rules[table].span.source is not base for table in tables):
        return
    for address in printed.never_run(rulebook):
        if (rule := rulebook.rules[address]).span.source is not base:
            yield warning(
                f"`{address}` only says how a table was printed, so this changes nothing.",
                rule.head,
                hint="Replace the table too, with new figures or with the name of its rule.",
            )


def slips(program: Program) -> Iterator[Diagnostic]:
    for service in program.services.values():
        yield from _odd_steps(service)
        yield from _crossed_limits(service)
    yield from percentages.bare_numbers(program)
    values = {span: value.node for (span, _), value in program.expressions.items()}
    for address, rule in program.rulebook.rules.items():
        for node in rule.nodes:
            if isinstance(node, n.Cases) and node.span in values:
                yield from _dead_cases(node, values[node.span], address)
            elif slip := _slip(node, values):
                yield attrs.evolve(slip, rule=str(address))


def _slip(node: n.Node, values: Mapping[Span, graph.Node]) -> Diagnostic | None:
    """Something that has a meaning, but is more often a habit from prose or from Excel."""
    match node:
        case n.Binary(n.Change(bracketed=False) as change, "+" | "-", n.Name() as other):
            if (found := values.get(other.span)) and _is_level(found):
                whole = f"change in ({change.operand.span.text} {node.operator} {other})"
                hint = f"Write `{whole}`, or put brackets around `{change.span.text}`."
                return warning(f"`change in` stops before `{other}`.", node.span, hint=hint)
        case n.Days(Yearly() as first, Yearly(2, 28)) if first != node.last:
            hint = "End it on `Feb 29`, which means the end of February in every year."
            return warning("This leaves out Feb 29 in a leap year.", node.span, hint=hint)
        case n.Statistic():
            return repeats.caution(values.get(node.span), node.span)
        case n.Quantity(number, unit) if unit == units.RANK and 0 < number < 1:
            meant = unit.attach(f"{(number * 100).normalize():f}")
            return warning(
                "This rank is under the 1st.", node.span, hint=f"Did you mean `{meant}`?"
            )
        case n.Step(verb="multiply by", value=factor) if factor.span in values:
            size = graph.constant(values[factor.span]) or 0
            bare = isinstance(factor, n.Quantity) and factor.unit == units.NUMBER
            if size < 0 or (bare and size > 20):
                hint = "To take off 25%, write `multiply by 75%`."
                return warning(f"This multiplies by {size:g}.", factor.span, hint=hint)
    return None


def _is_level(node: graph.Node) -> bool:
    series = graph.series_below(node) if node.kind == graph.Kind.SERIES else ()
    return bool(series) and not any(
        isinstance(each, graph.Change | graph.Earlier) for each in series
    )


def _odd_steps(service: Service) -> Iterator[Diagnostic]:
    if any(abs(power) > 1 for _, power in service.value.unit.dimension):
        message = f"`{service.name}` comes out {service.value.unit.described()}."
        yield warning(message, service.rule.head, hint="Multiply by a plain number or a %.")
    for earlier, step in itertools.pairwise(service.steps):
        rule = step.rule
        if step.starts_again and rule.stage == earlier.rule.stage:
            yield warning(
                "This starts again, so the steps before it count for nothing.",
                rule.head,
                hint="Use `add`, limit it with `in` or `when`, or replace the first step.",
                rule=f"{service.name}.{rule.name}",
            )


def _crossed_limits(service: Service) -> Iterator[Diagnostic]:
    """A floor above a cap, with nothing between them that moves the value."""
    limits: list[Step] = []
    for step in service.steps:
        verb = step.rule.verb
        if verb not in ("floor at", "cap at"):
            limits = limits if verb == "round to" else []
            continue
        for other in (other for other in limits if other.rule.verb != verb):
            floor, cap = (step, other) if verb == "floor at" else (other, step)
            parts = [
                _known(each)
                for each in (floor.operand.node, cap.operand.node, floor.guard, cap.guard)
            ]
            cells = zip(ORDER, *parts, strict=True)
            if crossed := [c for c, low, high, *on in cells if low > high and on == [1, 1]]:
                yield Diagnostic(
                    f"The floor `{floor.rule.name}` is above the cap `{cap.rule.name}` in "
                    f"{show_cells(crossed)}, so the later of them always wins.",
                    step.rule.head,
                    hint="Check both figures.",
                    severity="warning",
                    rule=f"{service.name}.{step.rule.name}",
                    other=other.rule.head,
                )
        limits.append(step)


def _known(node: graph.Node | None, depth: int = 8) -> Sequence[float]:
    """Each cell's value where no data is needed to tell it, and else NaN. No guard is a yes."""
    if isinstance(node, graph.Cells):
        return node.values
    if isinstance(node, graph.Apply) and node.operation == "if" and depth:
        cells = zip(*(_known(each, depth - 1) for each in node.arguments), strict=True)
        return [yes if test == 1 else no if test == 0 else math.nan for test, yes, no in cells]
    value = graph.constant(node) if node else 1.0
    return [math.nan if value is None else value] * len(ORDER)


def _dead_cases(cases: n.Cases, node: graph.Node, address: Address) -> Iterator[Diagnostic]:
    earlier: list[tuple[set[int], graph.Node | None]] = []
    for case in cases.cases:
        guard, _, node = node.children
        # A guard is its scope, its condition, or the two joined by `and`.
        scope, test = (guard, None) if case.guard.scope else (None, guard)
        if case.guard.scope and case.guard.when:
            scope, test = guard.children
        # Dates are not known cell by cell, so they may match anywhere but are sure to nowhere.
        cells = {index for index, inside in enumerate(_known(scope)) if inside}
        sure = {index for index, inside in enumerate(_known(scope)) if inside == 1}
        if cells <= set().union(*(taken for taken, other in earlier if _implies(test, other))):
            yield warning(
                "This case can never match, since an earlier one always matches first.",
                case.span,
                hint="The first match wins, so put the narrower case first.",
                rule=str(address),
            )
        earlier.append((sure, test))


def _implies(test: graph.Node | None, other: graph.Node | None) -> bool:
    """Whether `other` plainly holds wherever `test` does, as `x < 140%` does for `x < 100%`."""
    if other is None or test == other:
        return True
    if not (isinstance(test, graph.Apply) and isinstance(other, graph.Apply)):
        return False
    way = test.operation[0]
    if way not in "<>" or "<>" in (test.operation, other.operation) or way != other.operation[0]:
        return False
    limit, wider = graph.constant(test.arguments[1]), graph.constant(other.arguments[1])
    if test.arguments[0] != other.arguments[0] or limit is None or wider is None:
        return False
    if limit == wider:
        return other.operation.endswith("=")
    return limit < wider if way == "<" else limit > wider
