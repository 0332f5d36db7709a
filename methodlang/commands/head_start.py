"""Starts on the data that the same command read last time, while Python is still importing."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence

from methodlang.syntax import cache

_KIND = "reads"


@contextlib.contextmanager
def reading(arguments: Sequence[str]) -> Iterator[None]:
    """The cache holds only the names of files and columns, and none of their values."""
    if "--data" not in arguments or "serve" in arguments[:1]:
        yield
        return
    from methodlang.data.tables import ahead

    recipe, last = cache.recipe_of(*arguments), []
    with contextlib.suppress(TypeError, ValueError):
        saved = cache.load(_KIND, recipe) or ()
        last = [ahead.Part(str(a), str(b), int(c), tuple(map(str, d))) for a, b, c, d in saved]
    ahead.start(last)
    try:
        yield
    finally:
        ahead.stop()
        if ahead.asked and ahead.asked.keys() != set(last):
            # The largest go first, since the readers can do the small ones for themselves.
            cache.save(_KIND, recipe, sorted(ahead.asked, key=lambda part: -ahead.asked[part]))
