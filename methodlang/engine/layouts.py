"""Which intervals or cells go in each row of a pool."""

from __future__ import annotations

import datetime as dt
import functools
import itertools
from collections.abc import Sequence

import attrs
import numpy as np

from methodlang import timeline
from methodlang.engine.memory import refuse_too_many
from methodlang.engine.sliding import Stretches
from methodlang.periods import DAY, Dates, by_day, merged
from methodlang.semantics.graph import Groups
from methodlang.semantics.windows import Window
from methodlang.timeline import Bools, Grid, Ints


@attrs.frozen(eq=False)
class Layout:
    # The interval, or cell, at each place of each row, where `held` says there is one.
    members: Ints
    held: Bools
    # The row behind each result.
    rows: Ints
    # For a window, the study date that each row ends at.
    studies: tuple[dt.date | None, ...] = ()

    @functools.cached_property
    def span(self) -> range:
        """From the first interval that it holds to the last."""
        members = self.members[self.held]
        return range(int(members.min()), int(members.max()) + 1) if len(members) else range(0)


def of_window(grid: Grid, window: Window, groups: Groups, year: int) -> Layout:
    # A day or a month belongs to all of its hours alike.
    blocks = np.array(groups.hours if grid.step.fixed else (0,) * 24)
    first_rows: dict[tuple[tuple[Dates, ...], dt.date | None], int] = {}
    lines: list[Ints] = []
    studies: list[dt.date | None] = []
    rows = np.empty((12, 24), np.int64)
    total = 0
    for month in range(1, 13):
        days = window.dates(year, month, groups.pooled_with(month))
        study = window.end(year, month)
        if (days, study) not in first_rows:
            first_rows[days, study] = len(lines)
            spans = [grid.within(dates) for dates in days]
            total += sum(map(len, spans))
            refuse_too_many(total, "A window")
            members = np.concatenate([np.arange(s.start, s.stop) for s in spans or [range(0)]])
            if blocks.any():
                block = blocks[timeline.to_wall(grid.starts(members), grid.zone) % 86400 // 3600]
                lines += [members[block == number] for number in range(blocks.max() + 1)]
            else:
                lines.append(members)
            studies += [study] * (len(lines) - len(studies))
        rows[month - 1] = first_rows[days, study] + blocks
    return Layout(*_padded(lines), rows, tuple(studies))


@functools.lru_cache(maxsize=64)
def of_cells(groups: Groups) -> Layout:
    rows = np.array(groups.months)[:, None] * (max(groups.hours) + 1) + np.array(groups.hours)
    lines = [np.flatnonzero(rows == row) for row in range(rows.max() + 1)]
    return Layout(*_padded(lines), rows)


def of_buckets(coarse: Grid, indexes: range, fine: Grid, until: dt.date | None) -> Layout:
    edges = fine.index(coarse.starts(range(indexes.start, indexes.stop + 1)))
    if until:
        edges = np.minimum(edges, fine.within(Dates(until, until)).start)
    members = edges[:-1, None] + np.arange(np.diff(edges).max(initial=1))
    return Layout(members, members < edges[1:, None], np.arange(len(indexes)))


def of_rolling(grid: Grid, count: int, results: Grid, indexes: range) -> Stretches:
    """The results may be finer than the series, if a rank or an `or else` varies by hour."""
    own = grid.covering(results, indexes)
    starts = np.arange(len(own))[None, :]
    rows = grid.index(results.starts(indexes)) - own.start
    return Stretches(np.arange(own.start - count + 1, own.stop), starts, starts + count, rows)


def of_moving(
    grid: Grid, window: Window, groups: Groups, results: Grid, indexes: range
) -> Stretches:
    """A group for each block of hours of each day that the results touch.

    The intervals are put in lanes, by their block and by which parts of the window keep their day.
    Within a lane each part is unbroken, however many weekends or holidays it steps over.
    """
    wanted, calendar = results.dates(indexes), Grid(DAY, grid.zone)
    days = [dates.start for dates in by_day([wanted])]
    spans = [[window.stretches(part, day) for part in window.parts] for day in days]
    every = merged(dates for parts in spans for part in parts for dates in part) or (wanted,)
    whole = Dates(every[0].start, every[-1].stop)
    kept = np.array([list(window.kept(part).flags(whole)) for part in window.parts]).T == "1"
    kinds, kind_of_day = np.unique(kept, axis=0, return_inverse=True)

    # A daily value belongs to all of its hours alike.
    blocks = np.array(groups.hours if grid.step.fixed else (0,) * 24)
    count, length = int(blocks.max()) + 1, whole.days + 1

    def placed(of: Grid, numbers: Ints | range, first: dt.date) -> tuple[Ints, Ints]:
        """Each interval's day, counted from the first, and its block."""
        wall = timeline.to_wall(of.starts(numbers), of.zone)
        return wall // 86400 - calendar.within(Dates(first, first)).start, blocks[
            wall % 86400 // 3600
        ]

    refuse_too_many(len(span := grid.within(whole)), "A window")
    day, block = placed(grid, span, whole.start)
    keys = (kind_of_day.ravel()[day] * count + block) * length + day
    order = np.flatnonzero(kept.any(axis=1)[day])
    order = order[np.argsort(keys[order], kind="stable")]

    lines = []
    for kind, keeps in enumerate(kinds):
        own = [merged(itertools.chain(*itertools.compress(parts, keeps))) for parts in spans]
        lanes = (kind * count + np.arange(count)) * length
        for line in itertools.zip_longest(*own, fillvalue=Dates(whole.start, whole.start)):
            edges = np.array(
                [[(d.start - whole.start).days, (d.stop - whole.start).days] for d in line]
            )
            lines.append((edges.T[:, :, None] + lanes).reshape(2, -1))
    ends = np.stack(lines or [np.zeros((2, len(days) * count), np.int64)], axis=1)
    starts, stops = np.searchsorted(keys[order], ends)
    day, block = placed(results, indexes, wanted.start)
    return Stretches(span.start + order, starts, stops, day * count + block, count)


def _padded(lines: Sequence[Ints]) -> tuple[Ints, Bools]:
    sizes = np.array([len(line) for line in lines])
    held = np.arange(sizes.max(initial=1)) < sizes[:, None]
    members = np.zeros(held.shape, np.int64)
    members[held] = np.concatenate(lines)
    return members, held
