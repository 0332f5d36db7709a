"""What can be told of a file's items before any is applied."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator

from methodlang import periods
from methodlang.diagnostics import MethodlangError, error
from methodlang.semantics.rulebook import Address, named
from methodlang.syntax import nodes as n
from methodlang.syntax.days import lone_weekday
from methodlang.syntax.phrases import FROM_A_DATE

MAX_RULES = 2000
_RESERVED = {"not", "scale", "yes", "no", "otherwise"}


def address_of(rule: n.Rule, service: str | None) -> Address:
    if isinstance(rule, n.Require) and not rule.name:
        # With no name to go by, two are the same only if they are the same words.
        return named(f"{rule.stage} {' '.join(rule.span.text.split())}", service, "require")
    return named(rule.key[1], service, rule.key[0])


def walk(
    items: Iterable[n.Item], service: str | None = None, event: str | None = None
) -> Iterator[tuple[n.Item, str | None, str | None]]:
    """Each item at any depth, with the service and the `upon` that it is written inside."""
    for item in items:
        yield item, service, event
        match item:
            case n.Replace():
                yield from walk([item.rule], service, event)
            case n.Service():
                yield from walk(item.items, item.name, event)
            case n.Upon():
                yield from walk(item.items, service, item.event.name)


def targets(items: Iterable[n.Item]) -> list[Address]:
    """The rules that these items add or replace."""
    return [address_of(item, owner) for item, owner, _ in walk(items) if isinstance(item, n.Rule)]


def replacements(items: Iterable[n.Item]) -> list[tuple[Address, n.Rule]]:
    found = ((item.rule, owner) for item, owner, _ in walk(items) if isinstance(item, n.Replace))
    return [(address_of(rule, owner), rule) for rule, owner in found]


def is_whole(service: n.Service) -> bool:
    """Whether this defines a service, rather than opening one to amend it."""
    if service.like:
        return True
    steps = [item for item in service.items if isinstance(item, n.Step)]
    first = steps[0] if steps else None
    starts = first is not None and first.verb == "start with" and not (first.anchor or first.guard)
    return starts and all(isinstance(item, n.Rule | n.Example) for item in service.items)


def clash(rule: n.Rule, existing: n.Rule, *, amending: bool) -> MethodlangError:
    hint = "To change it, write `replace` before it." if amending else "Rename or delete one."
    if amending and rule.key == ("setting", "effective"):
        hint = FROM_A_DATE
    message = f"`{rule.name or rule.word}` is already defined."
    return error(message, rule.head, hint=hint, other=existing.head)


def check_name(rule: n.Rule) -> None:
    name = rule.name.lower()
    is_scope = isinstance(rule, n.ScopeDefinition | n.Blocks)
    calendar = periods.month_number(name) or (name[:2] == "he" and name[2:].isdigit())
    calendar = calendar or (rule.word == "dates" and lone_weekday(rule.name) is not None)
    if (rule.key[0] == "name" and name in _RESERVED) or (
        is_scope and (calendar or name in ("hour", "month"))
    ):
        message = f"`{rule.name}` already has a meaning in the language."
        raise error(message, rule.head, hint="Choose another name.")


def refuse_too_many(files: Iterable[n.File]) -> None:
    every = (item for f in files for item, _, _ in walk(f.items) if not isinstance(item, n.Replace))
    if extra := next(itertools.islice(every, MAX_RULES, None), None):
        message = f"A methodology and its amendments can hold at most {MAX_RULES:,} rules."
        raise error(message, extra.span, hint="Put figures that vary by month and hour in tables.")
