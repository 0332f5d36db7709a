"""Changes to tables: the cells that differ, and whether any rule changes with them."""

from __future__ import annotations

from typing import Any

import attrs

from methodlang.periods import MONTHS
from methodlang.review.diff.meaning import Entry
from methodlang.review.diff.pairing import Edit, Pairing
from methodlang.semantics.rulebook import closure
from methodlang.syntax import nodes as n


@attrs.frozen
class CellChange:
    """One cell of a table, or one row of a look-up table, in the unit of the newer."""

    place: str
    before: float | None
    after: float | None


def table_cells(old: Entry, new: Entry) -> list[CellChange]:
    assert isinstance(old.rule, n.Table) and isinstance(new.rule, n.Table)
    unit = new.rule.unit

    def shown(side: Entry, key: Any) -> float | None:
        return round(unit.from_base(side.table[key]), 9) if key in side.table else None

    keys = sorted(old.table.keys() | new.table.keys())
    changed = (key for key in keys if old.table.get(key) != new.table.get(key))
    return [
        CellChange(place_of(new.rule, key), shown(old, key), shown(new, key)) for key in changed
    ]


def are_like_tables(old: Entry | None, new: Entry | None) -> bool:
    if not (old and new and isinstance(old.rule, n.Table) and isinstance(new.rule, n.Table)):
        return False
    keys = [rule.by and rule.by.dimension for rule in (old.rule, new.rule)]
    return old.rule.unit.fits(new.rule.unit) and keys[0] == keys[1]


def place_of(rule: n.Table, key: Any) -> str:
    return rule.by.show(key) if rule.by else f"{MONTHS[key[0] - 1]} HE{key[1]:02}"


def changes_no_rule(edit: Edit, pairing: Pairing) -> bool:
    """Whether a printed table was refreshed, or it and the rule that made it changed places."""
    old, new = edit.old, edit.new
    if edit.kind != "changed" or not (old and new):
        return False
    if isinstance(old.rule, n.Table) and isinstance(new.rule, n.Table):
        if not are_like_tables(old, new):
            return False
        if not (old.source and new.source):
            # Figures that do not say where they come from are their author's own proposal.
            return bool(old.rule.source) and new.rule.source == old.rule.source
    elif not (old.source or new.source):
        return False
    before, after = _rule_behind(old), _rule_behind(new)
    # If anything that the rule uses has changed, the new figures are how that takes effect.
    changed = {each.address for each in pairing.causes if each.kind == "changed"}
    same = before.meaning(pairing.rename) == after.meaning()
    return same and not closure(after.leans_on, pairing.edges) & changed


def _rule_behind(entry: Entry) -> Entry:
    """A table's source, or the definition that a bare name stands for, or else the rule itself."""
    rule = entry.rule
    if isinstance(rule, n.Definition) and isinstance(rule.value, n.Name) and entry.links:
        [address] = entry.links.values()
        return Entry(address, entry.rulebook.rules[address], entry.rulebook)
    return entry.source or entry
