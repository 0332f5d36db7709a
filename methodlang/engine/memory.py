"""Bounds on the memory that an evaluator takes."""

from __future__ import annotations

import contextlib
from collections import Counter
from collections.abc import Hashable, Iterator
from typing import Any

from methodlang.diagnostics import error

# Counts of values, which take eight bytes each: in one array, in all the arrays that are in use at
# one time, and in the arrays that are kept in case they are asked for again.
MAX_VALUES = 50_000_000
MAX_IN_USE = 250_000_000
MAX_KEPT = 40_000_000

_HINT = "Use a shorter window, or declare the inputs at a longer step."


def refuse_too_many(count: int, what: str, limit: int = MAX_VALUES) -> None:
    if count > limit:
        raise error(f"{what} would hold {count:,} values, and the limit is {limit:,}.", hint=_HINT)


@contextlib.contextmanager
def guarded() -> Iterator[None]:
    """Gives a plain message on a computer that has less memory than the limits allow for."""
    try:
        yield
    except MemoryError:
        raise error("This computer has too little free memory for this run.", hint=_HINT) from None


class Cache:
    """Large arrays that can be worked out again. Those unused for longest are let go first."""

    def __init__(self) -> None:
        self._entries: dict[Hashable, tuple[Any, int]] = {}
        self._size = 0
        # How many calculations are waiting for each entry. Such an entry is never let go.
        self.awaited: Counter[Hashable] = Counter()
        # The values that were read from the dataset, which stay for good and count as in use.
        self.read = 0

    @property
    def held(self) -> int:
        return self.read + self._size

    def __contains__(self, key: Hashable) -> bool:
        return key in self._entries

    def get(self, key: Hashable) -> Any:
        self._entries[key] = entry = self._entries.pop(key)
        return entry[0]

    def put(self, key: Hashable, value: object, size: int) -> None:
        self.drop(key)
        self.make_room(size)
        self._entries[key] = (value, size)
        self._size += size

    def drop(self, key: Hashable) -> None:
        self._size -= self._entries.pop(key, (None, 0))[1]

    def make_room(self, size: int) -> None:
        """Let go of what is spare until this many more values fit, or refuse."""
        if self._size + size > MAX_KEPT:
            for key in list(self._entries):
                if self._size + size > MAX_KEPT and not self.awaited[key]:
                    self.drop(key)
        in_use = self.held + size
        refuse_too_many(in_use, "The series that are needed at one time", MAX_IN_USE)
