"""The rows of several tables as one set, with each time once."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from methodlang.data.table import Field, Table
from methodlang.data.times.changes import Batch, instants
from methodlang.data.times.parse import Stamps
from methodlang.diagnostics import Diagnostic, error
from methodlang.timeline import Floats, Grid, Ints, from_wall, local_time, offsets

_DAY = 86400
_NEARBY = np.array([-_DAY, _DAY])
_WRONG_HOUR = " The clocks change near this time, but this is not an hour that they repeat."
_HELD_ROWS = 2_500_000
# How far a stretch reaches back into the one before it.
_OVERLAP = 4 * _DAY


@attrs.frozen(eq=False)
class Rows:
    """Plain rows are in time order. A forecast's rows for one time are in order of issue."""

    # The instants of `time` and, for a forecast, `issued`.
    keys: list[Ints]
    values: list[Floats]
    sources: Sequence[Table]
    # Each row's table, and its index there.
    tables: NDArray[np.int32]
    indexes: Ints

    def __getitem__(self, rows: Ints) -> Rows:
        keys, values = [key[rows] for key in self.keys], [v[rows] for v in self.values]
        return Rows(keys, values, self.sources, self.tables[rows], self.indexes[rows])

    def place(self, row: int) -> str:
        return self.sources[int(self.tables[row])].cells.place(self.indexes[row])


def shown(instant: int, zone: str) -> str:
    moment = local_time(instant, zone)
    return f"{moment:%Y-%m-%d %H:%M}{f':{moment:%S}' if moment.second else ''} {moment:%Z}"


class Scan:
    """A pass forward through one table, which keeps the part that the next stretch begins in."""

    def __init__(self, source: Table, fields: Sequence[Field]) -> None:
        self.source, self.extents, self._fields = source, source.extents(), fields
        self._held: dict[int, Iterable[Batch]] = {}

    def between(self, start: int, stop: int, grid: Grid) -> Iterator[Batch]:
        held, self._held, room = self._held, {}, _HELD_ROWS
        for part, (first, last, rows) in enumerate(self.extents):
            if first < stop and last >= start:
                batches = held.pop(part, None) or self.source.batches(self._fields, part, grid)
                if last >= stop - _OVERLAP and rows <= room:
                    batches = self._held[part] = list(batches)
                    room -= rows
                yield from (batch.between(start, stop) for batch in batches)


def gather(
    scans: Sequence[Scan],
    fields: Sequence[Field],
    grid: Grid,
    span: tuple[int, int],
    warnings: list[Diagnostic],
) -> Rows | None:
    """The rows whose time, as written, is in the span."""
    parts, sources = [], [scan.source for scan in scans]
    for table, source in enumerate(sources):
        batches = [batch for batch in scans[table].between(*span, grid) if len(batch.rows)]
        if not batches:
            continue
        zones = [zone or grid.zone for zone in source.zones]
        batch, keys = instants(source.cells, _joined(batches), zones)
        del batches
        if not grid.step.fixed and not (keys[0] % _DAY).any() and not batch.stamps[0].local.any():
            # Midnight UTC on every row is a way of writing dates.
            keys[0] = from_wall(keys[0], grid.zone)[0]
        tables = np.full(len(batch.rows), table, np.int32)
        parts.append(Rows(keys, batch.values, sources, tables, batch.rows))
    warnings += [note for one in sources for note in one.cells.notes if note not in warnings]
    if not any(len(part.indexes) for part in parts):
        return None
    rows = Rows(
        _columns([part.keys for part in parts]),
        _columns([part.values for part in parts]),
        sources,
        _stacked([part.tables for part in parts]),
        _stacked([part.indexes for part in parts]),
    )
    if any(_rising(*keys) for keys in (rows.keys, rows.keys[::-1])):
        return rows
    return _without_copies(rows[np.argsort(_packed(rows.keys), kind="stable")], fields, grid.zone)


def _stacked(arrays: Sequence[NDArray[Any]]) -> NDArray[Any]:
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays)


def _columns(parts: Sequence[Sequence[NDArray[Any]]]) -> list[NDArray[Any]]:
    return [_stacked(column) for column in zip(*parts, strict=True)]


def _joined(batches: Sequence[Batch]) -> Batch:
    stamps = [
        Stamps(*_columns([(part.seconds, part.local) for part in column]))
        for column in zip(*(batch.stamps for batch in batches), strict=True)
    ]
    indexes = _stacked([batch.rows for batch in batches])
    return Batch(indexes, stamps, _columns([batch.values for batch in batches]))


def _rising(major: Ints, minor: Ints | None = None) -> bool:
    rises = major[1:] > major[:-1]
    if minor is not None:
        rises |= (major[1:] == major[:-1]) & (minor[1:] > minor[:-1])
    return bool(rises.all())


def _packed(keys: Sequence[Ints]) -> Ints:
    """One number that sorts as the keys do. Every time that is allowed fits in 32 bits."""
    return keys[0] if len(keys) == 1 else (keys[0] - 2**31) * 2**32 + keys[1]


def _without_copies(rows: Rows, fields: Sequence[Field], zone: str) -> Rows:
    """Sorted rows with each time once. A blank gives way to a value."""
    packed = _packed(rows.keys)
    firsts = np.flatnonzero(np.append(True, packed[1:] != packed[:-1]))
    if len(firsts) == len(packed):
        return rows
    merged = []
    for field, values in zip(fields, rows.values, strict=True):
        low, high = np.fmin.reduceat(values, firsts), np.fmax.reduceat(values, firsts)
        # The same figure in GW and in MW may differ in its last bit.
        if len(clashes := np.flatnonzero(high - low > 1e-12 * np.abs(high))):
            same = np.flatnonzero(packed == packed[firsts[clashes[0]]])
            one, other = sorted(same[[np.nanargmin(values[same]), np.nanargmax(values[same])]])
            when = ", issued ".join(shown(key[one], zone) for key in rows.keys)
            raise error(
                f"`{field.name}` for {when} is {_figure(values[one], field)} here, but "
                f"{_figure(values[other], field)} in {rows.place(other)}.",
                rows.place(one),
                hint="Remove or correct one of the two rows."
                + _WRONG_HOUR * bool(np.ptp(offsets(rows.keys[0][one] + _NEARBY, zone))),
            )
        merged.append(high)
    return attrs.evolve(rows[firsts], values=merged)


def _figure(value: float, field: Field) -> str:
    """In full, since two figures that clash may round alike."""
    if field.unit.show(value) in ("yes", "no"):
        return field.unit.show(value)
    return field.unit.attach(f"{field.unit.from_base(value):,.13g}")
