"""Checks of a whole rulebook: its header, and what is allowed but probably not meant."""

from __future__ import annotations

import zoneinfo
from collections.abc import Iterator

from methodlang.diagnostics import Diagnostic, Span, suggest, warning
from methodlang.semantics.program import Program
from methodlang.semantics.rulebook import Rulebook
from methodlang.syntax import nodes as n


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


def doubts(program: Program) -> Iterator[Diagnostic]:
    for service in program.services.values():
        if any(abs(power) > 1 for _, power in service.value.unit.dimension):
            message = f"`{service.name}` comes out {service.value.unit.described()}."
            yield warning(message, service.rule.head, hint="Multiply by a plain number or a %.")
        for earlier, step in zip(service.steps, service.steps[1:], strict=False):
            rule = step.rule
            if rule.verb == "start with" and not rule.guard and rule.stage == earlier.rule.stage:
                yield warning(
                    "This starts again, so the steps before it count for nothing.",
                    rule.head,
                    hint="Use `add`, limit it with `in` or `when`, or replace the first step.",
                    rule=f"{service.name}.{rule.name}",
                )
