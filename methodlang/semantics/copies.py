"""`service B like A`: the rules of A, copied so that they are B's own."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import attrs

from methodlang.diagnostics import Diagnostic, Span, error, listing, suggest
from methodlang.semantics.rulebook import Address, named
from methodlang.syntax import nodes as n

Rules = Mapping[Address, n.Rule]


def model_of(rules: Rules, service: str | None) -> str | None:
    """The service that another is like."""
    rule = rules.get(named(service or ""))
    return rule.like.name if isinstance(rule, n.Service) and rule.like else None


def is_copy(rule: n.Rule) -> bool:
    """Whether a service has this rule only because the service that it is like has it."""
    return bool(rule.span.copied_to)


def follows(rules: Rules, address: Address) -> Address | None:
    """The rule that this one is a copy of, or would be if there were such a rule."""
    if not (model := model_of(rules, address.service)):
        return None
    source = Address(model, address.key)
    is_own = not is_copy(rules[address]) if address in rules else source in rules
    return None if is_own else source


def followers(rules: Rules, address: Address) -> Iterator[tuple[Address, Address]]:
    """Each copy of a rule, then the copies of that copy, with the rule that each follows."""
    if not address.service:
        return
    for other in [each for each in rules if each.key == address.key]:
        if is_copy(rules[other]) and follows(rules, other) == address:
            yield other, address
            yield from followers(rules, other)


def differences(rules: Rules, service: str) -> tuple[list[Address], list[Address]]:
    """A service's own rules, and those of the service it is like that it does without."""
    model = model_of(rules, service)
    own = [a for a, rule in rules.items() if a.service == service and not is_copy(rule)]
    theirs = (address for address in rules if model and address.service == model)
    return own, [address for address in theirs if Address(service, address.key) not in rules]


def models(rules: Rules, service: n.Service, removed: bool) -> list[str]:
    """The service that this one is like, then the one which that is like, and so on."""
    assert service.like
    name, at = service.like.name, service.like.span
    if not isinstance(rules.get(named(name)), n.Service):
        others = [r.name for r in rules.values() if isinstance(r, n.Service) and r is not service]
        hint = suggest(name, others, f"The services: {listing(others) or 'no other'}.")
        if removed:
            hint = f"It is removed, or waits for an event. Do the same with `{service.name}`."
        raise error(f"There is no service `{name}` for `{service.name}` to be like.", at, hint=hint)
    chain = [service.name]
    while (model := model_of(rules, chain[-1])) and model not in chain:
        chain.append(model)
    if model == service.name:
        message = f"`{model}` is like itself: {' is like '.join([*chain, model])}."
        raise error(message, at, hint="Write one of them out in full.")
    return chain[1:]


def copied(rules: Rules, address: Address, service: str) -> n.Rule:
    """A rule for another service. Where it names its own service, it then names that one."""
    model = address.service
    assert model

    def is_hidden(name: str) -> bool:
        return any(named(name, model, space) in rules for space in ("name", "publish"))

    def visit(part: Any) -> Any:
        if isinstance(part, Span):
            return attrs.evolve(part, copied_to=service)
        if isinstance(part, tuple):
            return tuple(map(visit, part))
        # Notes and the rows of a table have no value of their own to keep apart.
        if not isinstance(part, n.Node) or isinstance(part, n.Note | n.Row):
            return part
        node = type(part)(
            **{f.name: visit(getattr(part, f.name)) for f in attrs.fields(type(part))}
        )
        if isinstance(node, n.Name) and node.service == model:
            return attrs.evolve(node, service=service)
        if node == n.Name(model, span=node.span) and not is_hidden(model):
            if is_hidden(service):
                message = f"In `{service}` this would mean `{service}.{service}`, not the service."
                raise error(message, node.span, hint="Rename one of the two.")
            return attrs.evolve(node, name=service)
        return node

    result: n.Rule = visit(rules[address])
    return result


def stand_in(service: n.Service) -> n.Step:
    """The one step of a service that could not be copied, so that the mistake is told once."""
    at = service.head
    return n.Step("", n.Stage.POSTED, "start with", n.Broken(span=at), None, span=at, head=at)


def helps_itself(rules: Rules, service: n.Service) -> Iterator[Diagnostic]:
    """A covers together with B, so a copy of that line would count B twice."""
    covers = rules.get(named("covers", service.name, "covers"))
    helpers = covers.helpers if isinstance(covers, n.Covers) and is_copy(covers) else ()
    if any(helper.name == service.name for helper in helpers):
        message = f"`{service.name}` would cover its risk together with itself."
        yield Diagnostic(message, service.head, hint="Write `replace covers ...` inside it.")
