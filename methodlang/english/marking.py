"""Marks the words that differ between two texts."""

from __future__ import annotations

import difflib
import itertools
import re
from typing import Literal

from methodlang.english.figures import COUNTS, UNIT

Mark = tuple[Literal["same", "removed", "added"], str]

# Longer texts with less in common than this are easier to read whole.
_SHORT, _ALIKE = 16, 0.25

# A quantity with its unit, any other number, a name or range, or one sign.
_TOKEN = re.compile(
    rf"[-−]?[0-9][0-9,]*(?:\.[0-9]+)? ?(?:%|°[FC]|[kMG]Wh?(?:[*·]s| per \w+)|{UNIT})(?!\w)"
    rf"|(?:{'|'.join(COUNTS)})[ -]{UNIT}\b|[0-9]+(?:st|nd|rd|th) percentile\b|−[0-9]\b"
    r"|[-−]?[0-9][-0-9,.]*[0-9]\w*|\w+(?:\.\.?\w+)?|\S"
)


def marks(before: str | None, after: str | None) -> list[Mark]:
    """The two texts as one, in runs from which either comes back to the letter."""
    before, after = before or "", after or ""
    found: list[Mark] = []
    done_old = done_new = 0
    for old, new in _shared(list(_TOKEN.finditer(before)), list(_TOKEN.finditer(after))):
        found += [
            *_between(before[done_old : old.start()], after[done_new : new.start()]),
            ("same", new[0]),
        ]
        done_old, done_new = old.end(), new.end()
    found += _between(before[done_old:], after[done_new:])
    runs = itertools.groupby((mark for mark in found if mark[1]), lambda mark: mark[0])
    return [(kind, "".join(words for _, words in run)) for kind, run in runs]


def spaced(found: list[Mark]) -> list[Mark]:
    """With the space before a replacement inside both of its halves, so that they stand apart.

    Word sets an insertion hard against the deletion before it, so that two figures read as one.
    """
    found = list(found)
    for index in range(len(found) - 2):
        (lead, before), (first, old), (second, new) = found[index : index + 3]
        if (lead, first, second) == ("same", "removed", "added") and before.endswith(" "):
            found[index : index + 3] = [
                (lead, before[:-1]),
                (first, f" {old}"),
                (second, f" {new}"),
            ]
    return [mark for mark in found if mark[1]]


def _shared(
    old: list[re.Match[str]], new: list[re.Match[str]]
) -> list[tuple[re.Match[str], re.Match[str]]]:
    matcher = difflib.SequenceMatcher(
        None, [t[0] for t in old], [t[0] for t in new], autojunk=False
    )
    if len(old + new) > _SHORT and matcher.ratio() < _ALIKE:
        return []
    return [
        pair
        for a, b, size in matcher.get_matching_blocks()
        # One shared word between two changes is harder to read than one longer change.
        if size > 1 or a == b == 0 or (a + size, b + size) == (len(old), len(new))
        for pair in zip(old[a : a + size], new[b : b + size], strict=True)
    ]


def _between(old: str, new: str) -> list[Mark]:
    start = " " if old[:1] == new[:1] == " " else ""
    old, new = old.removeprefix(start), new.removeprefix(start)
    end = " " if old[-1:] == new[-1:] == " " else ""
    old, new = old.removesuffix(end), new.removesuffix(end)
    middle: list[Mark] = [("same", new)] if old == new else [("removed", old), ("added", new)]
    return [("same", start), *middle, ("same", end)]
