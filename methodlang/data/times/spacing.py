"""How long each row lasts, and so how rows of any spacing make the intervals of a grid."""

from __future__ import annotations

import attrs
import numpy as np

from methodlang.periods import DAY, MONTH, Step
from methodlang.timeline import Bools, Floats, Grid, Ints, month_index, to_wall

# An interval with data for less than this part of its length is missing.
LEAST_COVER = 0.5
_HOUR, _DAY = 3600, 86400
# This many equal gaps in a row are the data's spacing, and not holes in it.
_STEADY = 3
# The same for gaps wider than the declared step, where being wrong would refuse good data.
STEADILY_COARSE = 12


@attrs.define
class Misfit(Exception):
    """The row at `time` is off the grid or, if it has a `step`, too coarse for it."""

    time: int
    step: str = ""


@attrs.frozen(eq=False)
class Shares:
    """The part of an interval that each row fills. A row across a boundary comes twice."""

    rows: Ints
    intervals: Ints
    # None when each row is one whole interval.
    weights: Floats | None = None

    def place(self, values: Floats, indexes: range, out: Floats) -> None:
        """Put each interval's value in `out`, where each row is a whole interval."""
        first, stop = np.searchsorted(self.intervals, [indexes.start, indexes.stop])
        whole = stop - first == len(indexes)
        slots = slice(None) if whole else self.intervals[first:stop] - indexes.start
        out[slots] = values[self.rows[first:stop]]

    def mean(self, values: Floats, indexes: range) -> tuple[Floats, Floats]:
        """Each interval's mean, and the part of the interval that it rests on."""
        values, size = values[self.rows], len(indexes)
        used = (self.intervals >= indexes.start) & (self.intervals < indexes.stop)
        used &= ~np.isnan(values)
        slots, means = self.intervals[used] - indexes.start, np.full(size, np.nan)
        weights = np.ones(len(slots)) if self.weights is None else self.weights[used]
        covered = np.bincount(slots, weights, size).astype(float)
        # Averaging differences from one of the rows keeps a constant exactly itself.
        means[slots] = values[used]
        extra = np.bincount(slots, (values[used] - means[slots]) * weights, size)
        return means + extra / np.where(covered > 0, covered, 1), covered.round(9)


def shares(times: Ints, grid: Grid, indexes: range, every: Ints | None = None) -> Shares:
    """For values at these rising times. Those outside `indexes` only help to show the spacing.

    Where `every` row's time is given, blank rows too, those tell whether the data is coarse.
    """
    intervals = grid.index(times)
    starts = grid.starts(intervals)
    aligned = times == starts
    asked = (intervals >= indexes.start) & (intervals < indexes.stop)
    _refuse_coarse(times if every is None else every, grid, indexes)
    rows = np.arange(len(times))
    if aligned.all():
        return Shares(rows, intervals)
    stops = grid.starts(intervals + 1)
    axis, shortest, whole = times, grid.step.seconds, np.zeros(len(times), bool)
    if not grid.step.fixed:
        shortest = 23 * _HOUR if grid.step == DAY else 28 * _DAY
        whole = _whole(times, aligned, stops, _HOUR if grid.step == DAY else _DAY + _HOUR)
        if not (to_wall(times, grid.zone) % _DAY).any():
            # On the wall clock every day is as long as the next.
            axis, starts, stops = (to_wall(t, grid.zone) for t in (times, starts, stops))
    gaps = np.diff(axis)
    spacing = spacing_of(gaps) if len(gaps) else stops - starts
    # A row inside an interval that has a row at its start is an extra reading, and not a misfit.
    extra = grid.step.fixed & np.isin(intervals, intervals[aligned])
    if len(off := np.flatnonzero(asked & ~aligned & ~extra & (spacing >= shortest))):
        raise Misfit(int(times[off[0]]))
    ends = np.where(whole | (spacing >= shortest), stops, axis + spacing)
    ends[:-1] = np.minimum(ends[:-1], axis[1:])
    lengths, over = stops - starts, np.flatnonzero(ends > stops)
    inside = (np.minimum(ends, stops) - axis) / lengths
    if not len(over):
        return Shares(rows, intervals, inside)
    following = grid.starts(intervals[over] + 2) - grid.starts(intervals[over] + 1)
    return Shares(
        np.append(rows, over),
        np.append(intervals, intervals[over] + 1),
        np.append(inside, (ends - stops)[over] / following),
    )


def _whole(times: Ints, aligned: Bools, stops: Ints, finer: int) -> Bools:
    """The rows that stand for a whole day or month, and are not the tail of finer data."""
    alone = aligned & np.append(times[1:] >= stops[:-1], True)
    apart = np.append(True, np.diff(times) > finer)
    found: Bools = alone & (apart | np.append(alone[1:], False))
    return found


def _run_lengths(gaps: Ints) -> Ints:
    """For each gap, how many equal gaps it stands among."""
    edges = np.flatnonzero(np.concatenate([[True], gaps[1:] != gaps[:-1], [True]]))
    return np.repeat(np.diff(edges), np.diff(edges))


def spacing_of(gaps: Ints) -> Ints:
    """For each row, the spacing of the data around it."""
    steady = np.append(_run_lengths(gaps) >= _STEADY, False)
    if not steady.any():
        sizes, counts = np.unique(gaps, return_counts=True)
        return np.full(len(steady), sizes[counts.argmax()])
    marks = np.flatnonzero(steady)
    spacing = np.append(gaps, 0)
    loose = np.flatnonzero(~steady)
    at = np.searchsorted(marks, loose)
    before, after = marks[np.maximum(at - 1, 0)], marks[np.minimum(at, len(marks) - 1)]
    # The row that ends a steady run belongs to it.
    spacing[loose] = np.where(
        before == loose - 1, gaps[before], np.minimum(gaps[before], gaps[after])
    )
    return spacing


def _refuse_coarse(times: Ints, grid: Grid, indexes: range) -> None:
    """Tell coarse data from data with holes: it is regular, on a step that people use."""
    gaps = np.diff(times)
    wide = gaps > grid.step.seconds + (0 if grid.step.fixed else _HOUR)
    if not wide.any() or (wide.sum() < STEADILY_COARSE and not wide.all()):
        return
    wall = to_wall(times, grid.zone)
    if grid.step == MONTH:
        gaps = np.diff(month_index(wall))
        usual = np.full(len(gaps), len(gaps) >= _STEADY)
    else:
        dated = (wall % _DAY == 0) | (times % _DAY == 0)
        usual = np.where(gaps < _DAY - _HOUR, _DAY % gaps == 0, dated[1:] & dated[:-1])
        monthly = (month_index(wall + _DAY) != month_index(wall - _DAY)) & dated
        days = np.where(monthly[1:] & monthly[:-1], MONTH.seconds, (gaps + _HOUR) // _DAY * _DAY)
        gaps = np.where(gaps < _DAY - _HOUR, gaps, days)
    runs = _run_lengths(gaps)
    steady = (runs >= STEADILY_COARSE) | (wide.all() & (gaps == gaps.min()))
    if grid.step == MONTH:
        steady &= runs >= _STEADY
    intervals = grid.index(times[:-1])
    asked = (intervals >= indexes.start) & (intervals < indexes.stop)
    if len(found := np.flatnonzero(asked & wide & usual & steady)):
        gap = int(gaps[found[0]])
        step = f"{gap} months" if grid.step == MONTH else str(Step(gap))
        raise Misfit(int(times[found[0]]), step)
