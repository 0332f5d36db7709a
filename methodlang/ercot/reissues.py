"""A report that is published again, whose figures take the place of those that are stored."""

from __future__ import annotations

import collections
from collections.abc import Iterable, Iterator

import numpy as np

from methodlang.data.series import Series
from methodlang.diagnostics import Diagnostic, counted, warning
from methodlang.ercot import ranks, reports
from methodlang.ercot.holdings import restored
from methodlang.timeline import Floats
from methodlang.units import NUMBER, parse_unit


class Reissue:
    def __init__(self, parts: Iterable[Series] = ()) -> None:
        self._parts = ranks.by_name(part for part in parts if reports.rank(part.note))
        self._revised = collections.Counter[tuple[str, str]]()

    def standing(self, stored: Series) -> Series:
        """A stored part without the figures that the same report now gives otherwise."""
        plain = restored(stored)
        revised = np.zeros(len(stored.time), np.bool_)
        for new in self._parts.get(plain.name, ()):
            if ranks.rank(new) == ranks.rank(plain):
                _, here, there = np.intersect1d(plain.time, new.time, return_indices=True)
                was, now = _in_base(plain)[here], _in_base(new)[there]
                revised[here] |= ~np.isnan(now) & ~np.isclose(was, now, 1e-12, 1e-12)
        if not revised.any():
            return stored
        self._revised[plain.note, plain.name] += int(revised.sum())
        return stored[~revised]

    def warnings(self) -> Iterator[Diagnostic]:
        for note in dict.fromkeys(note for note, _ in self._revised):
            counts = ", ".join(
                f"{counted(count, 'value')} of `{name}`"
                for (source, name), count in self._revised.items()
                if source == note
            )
            message = f"A new copy of {note} replaces what was stored from it: {counts}."
            yield warning(message, hint="Results that read those values may change.")


def _in_base(part: Series) -> Floats:
    return (parse_unit(part.unit) or NUMBER).to_base(part.values)
