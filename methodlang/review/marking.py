"""Marks the words that differ between two texts."""

from __future__ import annotations

import difflib
import re
from decimal import Decimal
from typing import Literal

from methodlang import units

Mark = tuple[Literal["same", "removed", "added"], str]

# Longer texts with less in common than this are easier to read whole.
_SHORT, _ALIKE = 16, 0.25

# A quantity with its unit, any other number, a name or range, or one sign.
_TOKEN = re.compile(
    r"\s*(?:([0-9][0-9,]*(?:\.[0-9]+)?) ?(%|[kMG]Wh?(?:\*s| per \w+)?|minutes?|hours?)(?!\w)"
    r"|[0-9][-0-9,.]*[0-9]\w*|\w+(?:\.\.?\w+)?|\S)"
)


def marks(before: str | None, after: str | None) -> list[Mark]:
    """The two texts as one, in runs that are the same, removed or added."""
    old, new = (list(_TOKEN.finditer(text or "")) for text in (before, after))
    matcher = difflib.SequenceMatcher(
        None, list(map(_sense, old)), list(map(_sense, new)), autojunk=False
    )
    if before and after and len(old + new) > _SHORT and matcher.ratio() < _ALIKE:
        return [("removed", before), ("same", " "), ("added", after)]
    hunks: list[tuple[bool, str, str]] = []
    for tag, a, b, c, d in matcher.get_opcodes():
        gone, come = "".join(t[0] for t in old[a:b]), "".join(t[0] for t in new[c:d])
        # One shared word between two changes is harder to read than one longer change.
        if tag != "equal" and len(hunks) > 2 and len(hunks[-1][1].split()) == 1:
            (_, *between), (_, *earlier) = hunks.pop(), hunks.pop()
            gone, come = earlier[0] + between[0] + gone, earlier[1] + between[1] + come
        hunks.append((tag == "equal", gone, come))
    found: list[Mark] = []
    for same, gone, come in hunks:
        if same:
            found.append(("same", come))
        else:
            space = " " if (come or gone).startswith(" ") else ""
            # Words struck from the start must not run into the one that now begins the text.
            gap = " " if gone and after and not (come or found) else ""
            found += [("same", space), ("removed", gone.strip() + gap), ("added", come.strip())]
    return [mark for mark in found if mark[1]]


def _sense(token: re.Match[str]) -> object:
    if token[2] and (unit := units.parse_unit(token[2])):
        return unit.exact(Decimal(token[1].replace(",", ""))), unit.dimension
    return token[0].strip()
