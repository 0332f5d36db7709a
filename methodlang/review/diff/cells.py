"""The cells in which two tables differ."""

from __future__ import annotations

from typing import Any

import attrs

from methodlang.periods import MONTHS
from methodlang.review.diff.meaning import Entry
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
