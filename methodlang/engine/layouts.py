"""Which intervals or cells go in each row of a pool."""

from __future__ import annotations

import datetime as dt
import functools
from collections.abc import Sequence

import attrs
import numpy as np

from methodlang import timeline
from methodlang.engine.memory import refuse_too_many
from methodlang.engine.sliding import Stretches
from methodlang.periods import Dates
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


def _padded(lines: Sequence[Ints]) -> tuple[Ints, Bools]:
    sizes = np.array([len(line) for line in lines])
    held = np.arange(sizes.max(initial=1)) < sizes[:, None]
    members = np.zeros(held.shape, np.int64)
    members[held] = np.concatenate(lines)
    return members, held
