"""What a dataset holds once new series are added to the old."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import attrs
import numpy as np

from methodlang.data.dataset import Origin
from methodlang.data.series import Series
from methodlang.data.store.pile import Pile
from methodlang.ercot.fill.estimates import POWER, is_coarse
from methodlang.ercot.ranks import Choice, layered, rank, sources

# Coarse readings are kept under another name where a five-minute estimate has theirs.
_ASIDE = "_supplied"


def related(names: Iterable[str]) -> set[str]:
    """These, and those that are settled together with them."""
    names = set(names)
    both = [(name, name + _ASIDE) for name in POWER]
    return names.union(*(pair for pair in both if names.intersection(pair)))


def restored(part: Series) -> Series:
    """Readings that were set aside under their own name again, and any other part as it is."""
    if not part.name.endswith(_ASIDE):
        return part
    plain = attrs.evolve(part, name=part.name.removesuffix(_ASIDE))
    return plain if is_coarse(plain) else part


class Holdings:
    """Parts are added as they are read, and then settled once."""

    def __init__(self, pile: Pile) -> None:
        self._pile = pile
        # The readings that were stored beside an estimate.
        self._aside: list[Series] = []
        # For each interval the best, and any coarse one that finer data has only a part of.
        self.supplied: list[Series] = []
        self.made: list[Series] = []

    def add(self, part: Series) -> None:
        if (plain := restored(part)) is not part:
            self._aside.append(plain)
        self._pile.add(plain)

    def settle(self, choices: list[Choice]) -> None:
        pieces = sources(self._pile, choices)
        supplied = [piece for piece in pieces if piece.origin == Origin.SUPPLIED]
        self.made = [piece for piece in pieces if piece.origin != Origin.SUPPLIED]
        self.supplied = layered(supplied, choices, seams=True)

    def given(self) -> list[Series]:
        """What to fill around."""
        return layered([*self.supplied, *self.made], [], seams=True)

    def filled(self, estimated: Sequence[Series]) -> list[Series]:
        given = self.given()
        aside = [_set_aside(piece) for piece in given if is_coarse(piece)]
        return aside + layered([*(p for p in given if not is_coarse(p)), *estimated], [])

    def unfilled(self, choices: list[Choice]) -> list[Series]:
        """An estimate stays for as long as the readings that it was made from do."""
        aside, rest = [], []
        for piece in self.supplied:
            same = np.zeros(len(piece.time), np.bool_)
            for old in self._aside:
                if old.name == piece.name and rank(old) == rank(piece):
                    _, here, there = np.intersect1d(piece.time, old.time, return_indices=True)
                    same[here] |= piece.values[here] == old.values[there]
            aside += [_set_aside(piece[same])] if same.any() else []
            rest += [] if same.all() else [piece[~same]]
        return aside + layered([*layered(rest, []), *self.made], choices)


def _set_aside(piece: Series) -> Series:
    return attrs.evolve(piece, name=piece.name + _ASIDE)
