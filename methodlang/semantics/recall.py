"""Remembers how rules were checked, so that a rulebook that differs in a few redoes only those.

An edit, an event or a value that is tried changes a few rules and leaves the rest as the very same
objects. What was made of a rule holds for as long as it, and all that it used, are still those.
"""

from __future__ import annotations

import functools
import operator
from collections.abc import Hashable
from typing import Any

import attrs

from methodlang.semantics.rulebook import Address, Rulebook

Key = tuple[Address, Hashable]
# Enough for a rule to be at hand before a change and after it, with a few other tries between.
_VERSIONS_KEPT = 6


@attrs.define(eq=False)
class Work:
    """One rule being checked in one way, with everything that this leaves behind."""

    key: Key
    # The objects that it was made from.
    stamp: tuple[object, ...]
    result: Any = None
    # In order: the works that it needed, and its entries in tables as (table, key, value).
    trail: list[Work | tuple[str, Any, Any]] = attrs.Factory(list)
    needs: list[Work] = attrs.Factory(list)
    uses: set[Address] = attrs.Factory(set)
    reached: set[Address] = attrs.Factory(set)
    # Whether what it now names is only something that it is checked against.
    is_aside: bool = False


@functools.lru_cache(maxsize=24)
def _works_of(outline: Hashable) -> dict[Key, tuple[Work, ...]]:
    return {}


class Recall:
    """The works of earlier checks that hold in one rulebook."""

    def __init__(self, rulebook: Rulebook) -> None:
        self._rulebook, self._works = rulebook, _works_of(rulebook.outline)
        self._holding: dict[Work, bool] = {}

    def find(self, key: Key) -> Work | None:
        found = next(filter(self._holds, self._works.get(key, ())), None)
        if found:
            self.keep(found)
        return found

    def keep(self, work: Work) -> None:
        others = (each for each in self._works.get(work.key, ()) if each is not work)
        self._works[work.key] = (work, *others)[:_VERSIONS_KEPT]

    def _holds(self, work: Work) -> bool:
        if work not in self._holding:
            is_same = all(map(operator.is_, work.stamp, self._rulebook.stamp(work.key[0])))
            self._holding[work] = is_same and all(map(self._holds, work.needs))
        return self._holding[work]
