"""The days that `leave out` took from the windows behind a report."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from methodlang.periods import Dates, merged, show_dates

if TYPE_CHECKING:
    from methodlang.engine.results import Run

_MOST_SHOWN = 8


def by_methodology(runs: Iterable[Run]) -> dict[str, tuple[Dates, ...]]:
    found: dict[str, tuple[Dates, ...]] = {}
    for run in runs:
        name = run.methodology.name
        found[name] = merged([*found.get(name, ()), *run.left_out])
    return found


def phrases(runs: Iterable[Run]) -> list[str]:
    """One for all the methodologies if they agree, and otherwise one for each that has any."""
    found = by_methodology(runs)
    agree = len(set(found.values())) == 1
    return list(
        dict.fromkeys(
            f"{show_dates(days, _MOST_SHOWN)}, from every window{'' if agree else f' of {name}'}"
            for name, days in found.items()
            if days
        )
    )
