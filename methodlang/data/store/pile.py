"""Merging more postings than memory holds.

Parts are filed by source and by period as they arrive, and go to a scratch file once they are
many. Only rows of one period can repeat each other, so each period is merged on its own. What is
left of actuals is small. A forecast keeps every issue, so its rows stay in the pile, and an
`Outline` stands for them until they are written.
"""

from __future__ import annotations

import collections
import functools
import pickle
import tempfile
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import IO

import attrs
import numpy as np

from methodlang.data.series import Series
from methodlang.data.store.merge import check_alike, merge
from methodlang.diagnostics import listing
from methodlang.timeline import Ints
from methodlang.units import NUMBER, parse_unit

_PERIOD_SECONDS = 32 * 86400
# About 80 MB.
_HELD_ROWS = 2_000_000
# The objects of a part take as much memory as this many rows.
_PART_ROWS = 30


@attrs.frozen(eq=False)
class Outline(Series):
    """The last issue for each interval of a forecast. To drop a row drops all its issues."""

    periods: Callable[[], Iterable[Series]] = attrs.field(kw_only=True)


def chunks(series: Series) -> Iterator[Series]:
    """All the rows of a series, or all that an outline stands for, in order of time."""
    if not isinstance(series, Outline):
        yield series
        return
    for period in series.periods():
        found = series.time.searchsorted(period.time).clip(max=len(series.time) - 1)
        if (kept := series.time[found] == period.time).any():
            yield period if kept.all() else period[kept]


def whole(series: Series) -> Series:
    """The same rows in one piece."""
    return attrs.evolve(_end_to_end(list(chunks(series))), note=series.note)


@attrs.define
class _Shelf:
    """The parts of one source in one period."""

    held: list[Series] = attrs.Factory(list)
    # Where the earlier parts begin in the scratch file.
    offsets: list[int] = attrs.Factory(list)


@attrs.define
class _Source:
    shelves: dict[int, _Shelf] = attrs.Factory(lambda: collections.defaultdict(_Shelf))
    # The keys are the notes of its parts, in the order of their arrival.
    notes: dict[str, None] = attrs.Factory(dict)


class Pile:
    """Parts that `source_of` tells apart are not merged. The scratch file goes in `folder`."""

    def __init__(self, source_of: Callable[[Series], Hashable], folder: Path | None = None) -> None:
        self._source_of, self._folder = source_of, folder
        self._sources: dict[str, dict[Hashable, _Source]] = {}
        self._firsts: dict[str, Series] = {}
        self._held_rows = 0
        self._file: IO[bytes] | None = None

    def add(self, part: Series) -> None:
        """A series takes the unit of its first part."""
        if not len(part.time):
            return
        if part.name not in self._firsts:
            self._firsts[part.name] = part[np.arange(1)]
        part = _in_unit_of(part, self._firsts[part.name])
        sources = self._sources.setdefault(part.name, collections.defaultdict(_Source))
        source = sources[self._source_of(part)]
        source.notes[part.note] = None
        for period, piece in _by_period(part):
            self._hold(source.shelves[period], piece)

    def merged(self) -> Iterator[tuple[Series, Ints]]:
        """Each source in one piece, with the times whose value a later posting changed."""
        for source in self._every_source():
            pieces, revised, used = [], [], set[str]()
            for _, shelf in sorted(source.shelves.items()):
                found = merge(self._parts(shelf))
                shelf.held, shelf.offsets = [], []
                revised.append(found.revised)
                used |= found.notes
                if found.series.issued is not None:
                    self._hold(shelf, found.series)
                pieces.append(_last_issues(found.series))
            if not (notes := [note for note in source.notes if note in used]):
                continue
            note = listing([*notes[:3], *["others"] * (len(notes) > 3)])
            series = attrs.evolve(_end_to_end(pieces), note=note)
            if series.issued is not None:
                periods = functools.partial(self._periods, source)
                series = Outline(**attrs.asdict(series, recurse=False), periods=periods)
            yield series, np.concatenate(revised)

    def close(self) -> None:
        if self._file:
            self._file.close()

    def _every_source(self) -> Iterator[_Source]:
        return (source for sources in self._sources.values() for source in sources.values())

    def _periods(self, source: _Source) -> Iterator[Series]:
        return (part for _, shelf in sorted(source.shelves.items()) for part in self._parts(shelf))

    def _hold(self, shelf: _Shelf, part: Series) -> None:
        shelf.held.append(part)
        self._held_rows += len(part.time) + _PART_ROWS
        if self._folder and self._held_rows > _HELD_ROWS:
            self._put_away()

    def _put_away(self) -> None:
        # The file is private to this process, and the system removes it however that ends.
        self._file = self._file or tempfile.TemporaryFile(dir=self._folder, prefix=".")  # noqa: SIM115
        self._file.seek(0, 2)
        for source in self._every_source():
            for shelf in source.shelves.values():
                if shelf.held:
                    shelf.offsets.append(self._file.tell())
                    pickle.dump(shelf.held, self._file, pickle.HIGHEST_PROTOCOL)
                    shelf.held = []
        self._held_rows = 0

    def _parts(self, shelf: _Shelf) -> list[Series]:
        parts = []
        for offset in shelf.offsets:
            assert self._file
            self._file.seek(offset)
            parts += pickle.load(self._file)
        return parts + shelf.held


def _in_unit_of(part: Series, other: Series) -> Series:
    if part.unit == other.unit:
        check_alike(part, other, True)
        return part
    own, unit = (parse_unit(one.unit) or NUMBER for one in (part, other))
    check_alike(part, other, own.fits(unit))
    return attrs.evolve(part, values=unit.from_base(own.to_base(part.values)), unit=other.unit)


def _by_period(part: Series) -> Iterator[tuple[int, Series]]:
    periods = part.time // _PERIOD_SECONDS
    if (periods == periods[0]).all():
        yield int(periods[0]), part
        return
    order = np.argsort(periods, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(periods[order])) + 1):
        yield int(periods[rows[0]]), part[rows]


def _last_issues(series: Series) -> Series:
    return series[np.diff(series.time, append=-1) != 0]


def _end_to_end(pieces: Sequence[Series]) -> Series:
    """Merged pieces of one source, which follow each other in time."""
    posted = np.concatenate([0 * p.time if p.posted is None else p.posted for p in pieces])
    issued = [piece.issued for piece in pieces if piece.issued is not None]
    return attrs.evolve(
        pieces[0],
        time=np.concatenate([piece.time for piece in pieces]),
        values=np.concatenate([piece.values for piece in pieces]),
        issued=np.concatenate(issued) if issued else None,
        posted=posted if posted.any() else None,
        rows=None,
    )
