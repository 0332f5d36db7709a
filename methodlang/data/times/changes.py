"""From times on a local clock, which skips in spring and repeats in autumn, to instants."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from methodlang.data.tables.cells import Cells
from methodlang.data.times.parse import Stamps
from methodlang.timeline import Bools, Floats, Ints, from_wall

_DAY = 86400
_HINT = "Give the times an offset, as in 2024-11-03 01:00-05:00, or write them in UTC."


@attrs.frozen(eq=False)
class Batch:
    """Some rows of a table in its own order, with values in base units."""

    rows: Ints
    # `time` and, for a forecast, `issued`.
    stamps: list[Stamps]
    values: list[Floats]

    def __getitem__(self, rows: Bools | Ints | slice) -> Batch:
        return Batch(
            self.rows[rows], [s[rows] for s in self.stamps], [v[rows] for v in self.values]
        )

    def filled(self, rows: Ints) -> Ints:
        """Those of these rows that hold any value."""
        return rows[~np.isnan([values[rows] for values in self.values]).all(axis=0)]

    def between(self, start: int, stop: int) -> Batch:
        seconds = self.stamps[0].seconds
        if self._is_in_order:
            return self[slice(*np.searchsorted(seconds, [start, stop]))]
        return self[np.flatnonzero((seconds >= start) & (seconds < stop))]

    @functools.cached_property
    def _is_in_order(self) -> bool:
        seconds = self.stamps[0].seconds
        return bool((seconds[1:] >= seconds[:-1]).all())


def nights(wall: Ints, zone: str, groups: Ints | None) -> Iterator[tuple[int, Ints]]:
    """Each day on which the clocks change, with each group's rows within a day of it."""
    days = wall // _DAY
    dates = np.arange(days.min(), days.max() + 2) if len(days) else days
    for day in dates[:-1][np.diff(from_wall(dates * _DAY, zone)[0]) != _DAY]:
        rows = np.flatnonzero(np.abs(days - day) <= 1)
        own = np.zeros(len(rows), np.int64) if groups is None else groups[rows]
        order = np.argsort(own, kind="stable")
        for near in np.split(rows[order], np.flatnonzero(np.diff(own[order])) + 1):
            if (days[near] == day).any():
                yield int(day) * _DAY, near


def instants(
    cells: Cells, batch: Batch, zones: Sequence[str], groups: Ints | None = None
) -> tuple[Batch, list[Ints]]:
    """The rows that exist, and the instants of their `time` and any `issued`.

    `groups` is for all of the table's rows. Each group, such as a posting, has a time once.
    """
    if not any(stamps.local.any() for stamps in batch.stamps):
        return batch, [stamps.seconds for stamps in batch.stamps]
    earlier, later, real = [], [], np.ones(len(batch.rows), bool)
    for stamps, zone in zip(batch.stamps, zones, strict=True):
        first, second, exists = from_wall(stamps.seconds, zone)
        skipped = stamps.local & ~exists
        if len(bad := batch.filled(np.flatnonzero(skipped))):
            raise cells.fault(
                batch.rows[bad[0]],
                f"{_shown(stamps.seconds[bad[0]])} does not exist in {zone}: the clocks skip it, "
                "so no interval starts then.",
                "Remove the row if it is only a filler. If the times are ends, or on a clock that "
                "never changes, set `times` or `zone` in dataset.toml.",
            )
        real &= ~skipped
        earlier.append(np.where(stamps.local, first, stamps.seconds))
        later.append(np.where(stamps.local, second, stamps.seconds))
    low, high = np.array(earlier), np.array(later)
    if not real.all():
        batch, low, high = batch[real], low[:, real], high[:, real]
    repeated = (low != high).any(axis=0)
    # Changes are months apart, and each is settled by the rows of its own group around it.
    days = np.unique(low[0, repeated] // _DAY)
    for near in np.split(days, np.flatnonzero(np.diff(days) > 60) + 1) if len(days) else ():
        around = np.flatnonzero((low[0] >= (near[0] - 1) * _DAY) & (low[0] < (near[-1] + 2) * _DAY))
        own = np.zeros(len(around), np.int64) if groups is None else groups[batch.rows[around]]
        for group in np.unique(own[repeated[around]]):
            rows = around[own == group]
            low[:, rows] = _settled(cells, batch[rows], low[:, rows], high[:, rows], repeated[rows])
    return batch, list(low)


def _settled(cells: Cells, batch: Batch, low: Ints, high: Ints, repeated: Bools) -> Ints:
    """Choose between the two readings of each row around one autumn change."""
    forecast, direction = len(low) > 1, _direction(low[:, ~repeated])
    rows = np.flatnonzero(repeated)[:: direction or 1]
    # Once the clock has been seen to go back, the rest of the hour is its second pass.
    back = np.cumsum(np.diff(low[0, rows], prepend=0) < 0) > 0
    second_pass = set(rows[back].tolist()) if direction and not forecast else set()
    alike: dict[tuple[int, ...], list[int]] = {}
    for row in rows.tolist():
        alike.setdefault(tuple(low[:, row]), []).append(row)
    values = np.column_stack(batch.values)
    chosen = low.copy()
    for group in alike.values():
        contents = [values[row].tobytes() for row in group]
        different = list(dict.fromkeys(contents))
        meanings = _meanings(low[:, group[0]], high[:, group[0]], len(group))
        if len(group) == 1:
            chosen[:, group[0]] = meanings[-1 if group[0] in second_pass else 0]
        elif len(different) > 1 and not direction:
            other = group[contents.index(different[1])]
            raise cells.fault(
                batch.rows[group[0]],
                f"This row and row {cells.number(batch.rows[other])} are in the hour that repeats "
                "when the clocks go back. The rows are not in time order, so either could be the "
                "earlier.",
                _HINT,
            )
        else:
            # Copies of a row go together. Any row too many is left to clash with the last.
            copies = len(group) > len(meanings) and len(different) > 1
            for turn, (row, content) in enumerate(zip(group, contents, strict=True)):
                at = different.index(content) if copies else turn
                chosen[:, row] = meanings[min(at, len(meanings) - 1)]
    if not forecast and (chosen == low).all() and len(batch.filled(rows)):
        cells.note(
            f"The hour of {_shown(batch.stamps[0].seconds[rows].min())} happens twice, and is "
            "here once. It is read as the first, and the second is missing.",
            _HINT,
            batch.rows[rows[0]],
        )
    return chosen


def _meanings(low: Ints, high: Ints, count: int) -> list[tuple[int, ...]]:
    """What `count` rows with the same times as written could mean, in time order."""
    meanings = sorted(set(itertools.product(*zip(low.tolist(), high.tolist(), strict=True))))
    if len(low) == 1:
        return meanings
    time_repeats, issue_repeats = low != high
    if not (time_repeats and issue_repeats):
        # An issue in doubt is the later one, so that no forecast is used before it was made.
        return meanings[-1:] if count == 1 and issue_repeats else meanings
    # Both are in the repeated hour, and a forecast is not issued after its own time.
    possible = [meaning for meaning in meanings if meaning[1] <= meaning[0]]
    if len(possible) < 3:
        return possible
    both_first, across_the_change, both_second = possible
    if count == 1:
        # A forecast that looks less than an hour ahead would have a twin in the other pass.
        return [across_the_change]
    return [both_first, both_second] if count == 2 else possible


def _direction(keys: Ints) -> int:
    """1 if the rows run forward in time, -1 if backward, or 0. Copies of a row do not count."""
    for order in (keys, keys[::-1]):
        _, firsts = np.unique(order, axis=1, return_index=True)
        for direction in (1, -1):
            if (np.diff(firsts) * direction > 0).all():
                return direction
    return 0


def _shown(wall: int) -> str:
    return str(np.datetime64(int(wall), "s")).replace("T", " ").removesuffix(":00")
