"""Tables that are the printed result of a rule. That rule is checked, and never run."""

from __future__ import annotations

import functools
from collections.abc import Iterable

from methodlang.semantics.rulebook import Address, Rulebook
from methodlang.syntax import nodes as n


def sources(rulebook: Rulebook) -> dict[Address, n.Name]:
    """Each table that names the definition it was printed from."""
    return {
        address: rule.source
        for address, rule in rulebook.rules.items()
        if isinstance(rule, n.Table) and isinstance(rule.source, n.Name)
    }


def behind_sources(rulebook: Rulebook) -> set[Address]:
    """The definitions that tables were printed from, and all that those use."""
    found = (rulebook.find(name, table) for table, name in sources(rulebook).items())
    return _used_by(rulebook, filter(None, found))


@functools.lru_cache(maxsize=4)
def never_run(rulebook: Rulebook) -> set[Address]:
    """The rules that are there only to say how a table was made."""
    printing = behind_sources(rulebook)
    return printing - _used_by(rulebook, rulebook.rules.keys() - printing) if printing else set()


def _used_by(rulebook: Rulebook, start: Iterable[Address]) -> set[Address]:
    found, waiting = set(), list(start)
    while waiting:
        if (address := waiting.pop()) not in found:
            found.add(address)
            waiting += rulebook.named_by(rulebook.rules[address], address)
    return found
