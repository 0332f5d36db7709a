"""Finds the services that are sized by a new method, and makes one change of each.

Their old steps taken out one at a time would be a list of changes that nobody proposed, and the
effect of each would be measured on a mixture of two methods.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import attrs

from methodlang.review.diff.changes import Change
from methodlang.review.diff.pairing import Pairing
from methodlang.semantics.rulebook import Address, closure, named
from methodlang.syntax import nodes as n

METHOD = "method"
# With fewer old steps gone, the changes are as easy to read one by one.
_FEWEST_DROPPED = 2


def with_methods(changes: Sequence[Change], pairings: Sequence[Pairing]) -> list[Change]:
    """The changes, with those that make up a new method put under one."""
    found = list(changes)
    for pairing in pairings:
        rebuilt = {
            service: own for service in pairing.services if (own := _steps(pairing, service))
        }
        for service, steps in rebuilt.items():
            parts = [
                change
                for change in found
                if change.edit in pairing.edits
                and change.service == service
                and change.subject != METHOD
                and change.edit
                and (change.edit.address in steps or change.subject == "covers")
            ]
            start = next((c for c in parts if c.edit and c.edit.address == steps[0]), None)
            if start and all(part.dates == start.dates for part in parts):
                partners = tuple(_partners(pairing, service, list(rebuilt)))
                found[found.index(start)] = _method(service, start, parts, partners)
                found = [change for change in found if change not in parts]
    return found


def _steps(pairing: Pairing, service: str) -> list[Address]:
    """The steps that size a service on either side, its start first, if the sides share none.

    That is, it starts from something else altogether, and every old step that followed is gone.
    Rounding and later stages are no part of the method.
    """
    old, new = (
        [address for address in steps if _sizes(side[address].rule, side[steps[0]].rule)]
        for side, steps in zip((pairing.old, pairing.new), pairing.steps(service), strict=True)
    )
    if not new or len(old) <= _FEWEST_DROPPED or old[0] != new[0]:
        return []
    before, after = pairing.old[old[0]], pairing.new[new[0]]
    is_kept = before.meaning(pairing.rename) == after.meaning()
    shares_names = set(map(pairing.rename, before.mentions)) & set(after.mentions)
    if is_kept or shares_names or any(address in pairing.new for address in old[1:]):
        return []
    return [*new, *old[1:]]


def _sizes(step: n.Rule, first: n.Rule) -> bool:
    assert isinstance(step, n.Step) and isinstance(first, n.Step)
    return step.stage == first.stage and step.verb != "round to"


def _partners(pairing: Pairing, service: str, rebuilt: Sequence[str]) -> Iterator[str]:
    """The other services with a new method that uses some of the same new definitions."""
    edges = {address: entry.leans_on for address, entry in pairing.new.items()}
    fresh = closure([named(service)], edges) - pairing.old.keys()
    for other in rebuilt:
        if other != service and fresh & closure([named(other)], edges):
            yield other


def _method(
    service: str, start: Change, parts: Sequence[Change], partners: tuple[str, ...]
) -> Change:
    members = [attrs.evolve(part, supports=()) for part in parts]
    return attrs.evolve(
        start,
        name=service,
        subject=METHOD,
        before=None,
        after=None,
        reaches=tuple(dict.fromkeys(name for part in parts for name in part.reaches)),
        supports=(*members, *(support for part in parts for support in part.supports)),
        partners=partners,
    )
