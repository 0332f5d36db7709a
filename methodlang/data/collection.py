"""The dataset that tables with a column of times make."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import attrs
import numpy as np

from methodlang.data.dataset import Dataset, Origin, Reading, Request
from methodlang.data.plausibility import SizeOf
from methodlang.data.resample import read_together
from methodlang.data.table import Extent, Table
from methodlang.diagnostics import Diagnostic, error
from methodlang.periods import MONTH, Dates, Step
from methodlang.timeline import Grid, from_wall, midnight

MAX_INTERVALS = 100_000_000
_THREADS = 2


@attrs.define(eq=False)
class TableDataset(Dataset):
    _label: str
    _sources: Sequence[Table]
    _fingerprint: Callable[[], str]
    _size_of: SizeOf
    _files: tuple[Path, ...] = ()
    _warnings: tuple[Diagnostic, ...] = ()

    @property
    def label(self) -> str:
        return self._label

    @property
    def files(self) -> tuple[Path, ...]:
        return self._files

    def names(self) -> frozenset[str]:
        return frozenset(name for source in self._sources for name in source.names)

    def fingerprint(self) -> str:
        return self._fingerprint()

    def read(self, requests: Sequence[Request]) -> list[Reading]:
        readings: dict[int, Reading] = {}
        groups: dict[tuple[tuple[Table, ...], Grid], list[int]] = {}
        for at, request in enumerate(requests):
            if len(request.indexes) > MAX_INTERVALS:
                raise error(
                    f"`{request.name}` is needed for {len(request.indexes):,} intervals, and the "
                    f"limit is {MAX_INTERVALS:,}.",
                    hint="Declare a longer step, or use a shorter window.",
                )
            if (sources := self._holding(request)) and request.indexes:
                groups.setdefault((sources, request.grid), []).append(at)
            else:
                blank = np.full(len(request.indexes), np.nan)
                readings[at] = Reading(blank, None if request.lead is None else blank.copy())
        # Arrow and NumPy let go of the interpreter, so separate tables are read side by side.
        groups = dict(sorted(groups.items(), key=lambda group: -_rows(group[0][0])))
        tables = [source for sources, _ in groups for source in sources]
        with ThreadPoolExecutor(_THREADS if len(set(tables)) == len(tables) else 1) as pool:
            asked = ([requests[at] for at in members] for members in groups.values())
            read = functools.partial(read_together, size_of=self._size_of)
            answers = pool.map(read, (sources for sources, _ in groups), asked)
            for members, found in zip(groups.values(), answers, strict=True):
                readings.update(zip(members, found, strict=True))
        # Each warning once, however many requests it touches.
        result, told = [], set[Diagnostic]()
        for at in range(len(requests)):
            every = dict.fromkeys([*self._warnings, *readings[at].warnings])
            fresh = tuple(w for w in every if w not in told)
            told.update(fresh)
            result.append(attrs.evolve(readings[at], warnings=fresh))
        return result

    def origins(
        self, name: str, dates: Sequence[Dates], zone: str, step: Step | None = None
    ) -> frozenset[Origin]:
        sources = [source for source in self._sources if name.lower() in source.names]
        found = frozenset(source.origin(name.lower(), step) for source in sources)
        if len(found) < 2:
            return found
        asked = [(midnight(days.start, zone), midnight(days.stop, zone)) for days in dates]
        return frozenset(
            source.origin(name.lower(), step)
            for source in sources
            for first, last in (_reach(source, extent, zone) for extent in source.extents())
            if any(first < stop and start <= last for start, stop in asked)
        )

    def _holding(self, request: Request) -> tuple[Table, ...]:
        name, forecast = request.name, request.lead is not None
        named = [source for source in self._sources if name.lower() in source.names]
        found = tuple(source for source in named if source.forecast == forecast)
        if found or not named:
            return found
        if forecast:
            raise error(
                f"`{name}` is a forecast, but this has no `issued` column.",
                named[0].name,
                hint="Add a column `issued` with the time at which each row was forecast, or "
                'name it: --map "issued=Its Header".',
            )
        raise error(
            f"`{name}` is declared with `input`, but this has an `issued` column, so it holds "
            "forecasts.",
            named[0].name,
            hint=f"Move `{name}` to a file without `issued`, or declare it with `forecast`.",
        )


def _rows(sources: Sequence[Table]) -> int:
    return sum(extent.rows for source in sources for extent in source.extents())


def _reach(source: Table, extent: Extent, zone: str) -> tuple[int, int]:
    """The first and last instant that some rows speak for. A monthly row lasts its month."""
    ends = np.array(extent[:2])
    months, stated = Grid(MONTH, zone), source.entry and source.entry.step_seconds
    dated = from_wall(ends, zone)[0]
    if stated in (None, MONTH.seconds):
        for starts in (ends, dated):
            if (months.starts(index := months.index(starts)) == starts).all():
                return int(starts[0]), int(months.starts(index + 1)[1]) - 1
    first, last = dated if source.local() else ends
    return int(first), int(last)
