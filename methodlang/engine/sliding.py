"""Statistics of many overlapping stretches of one array, at a cost that their width does not move.

A stretch is never copied out. Sums and extremes join running figures that hold only the stretch's
own values, so no rounding drifts in from outside it. Percentiles count their way down the bits of
each value's place in sorted order.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator

import attrs
import numpy as np

from methodlang.timeline import Bools, Floats, Ints


@attrs.frozen(eq=False)
class Stretches:
    """Groups of intervals, each made of one or more stretches of `members` that do not overlap."""

    members: Ints
    # Places in `members`, with a column for each group and a row for each of its stretches.
    starts: Ints
    stops: Ints
    # The group behind each result.
    rows: Ints
    # For a window that moves each day, how many groups a day has. They are side by side.
    per_day: int = 1

    def tally(self, marked: Bools) -> Ints:
        """How many of each group's members are marked."""
        before = _marked_before(marked)
        counts: Ints = (before[self.stops] - before[self.starts]).sum(axis=0)
        return counts

    def places(self, group: int) -> Ints:
        """Where one group's members are, in time order."""
        found = np.concatenate(list(map(np.arange, self.starts[:, group], self.stops[:, group])))
        in_order: Ints = found[np.argsort(self.members[found])]
        return in_order


@attrs.frozen(eq=False)
class SlidingPool:
    """The values of those groups. It answers the same questions as a `statistics.Pool`."""

    layout: Stretches
    # One for each member, with NaN where it is missing or `where` left it out.
    values: Floats
    # The members that had a value before `where`, and those where data can matter.
    there: Bools
    needing: Bools

    @property
    def rows(self) -> Ints:
        return self.layout.rows

    @functools.cached_property
    def counts(self) -> Ints:
        return self.layout.tally(~np.isnan(self.values))

    @functools.cached_property
    def needed(self) -> Ints:
        return self.layout.tally(self.needing)

    @functools.cached_property
    def lacking(self) -> Ints:
        return self.layout.tally(self.needing & ~self.there)

    @functools.cached_property
    def shares(self) -> Floats:
        there = self.needed - self.lacking
        return np.where(self.needed > 0, there / np.maximum(self.needed, 1), 1.0)

    @functools.cached_property
    def present(self) -> Ints:
        """A group that lacks all the data that it needs has no value, whatever else it holds.

        One with no intervals lacks no data, so it counts as one that `where` left nothing of.
        """
        there = np.maximum(self.layout.tally(self.there), self.needed == 0)
        return np.where(self.shares > 0, there, 0)

    @functools.cached_property
    def undefined(self) -> Bools:
        return self.layout.tally(np.isinf(self.values)) > 0

    def thinner_than(self, of_day: float, of_group: float) -> Bools:
        """The groups that hold less than a share of their values, or whose day does."""
        size = self.layout.per_day
        lacking, needed = (
            each.reshape(-1, size).sum(axis=1) for each in (self.lacking, self.needed)
        )
        days = (needed - lacking) / np.maximum(needed, 1)
        thin_days = np.repeat((days < of_day) & (needed > 0), size)
        return np.asarray(thin_days | (self.shares < of_group))

    def plain(self, name: str) -> Floats:
        if name == "count":
            return np.asarray(self.counts, np.float64)
        if name in ("highest", "lowest"):
            return self._folded(np.fmax if name == "highest" else np.fmin, self.values, np.nan)
        if name == "latest":
            order = np.argsort(self.layout.members, kind="stable")
            turns = np.where(np.isnan(self.values), 0.0, np.argsort(order) + 1.0)
            last = self._folded(np.fmax, turns, 0.0).astype(np.int64)
            return np.append(np.nan, self.values[order])[last]
        if name == "stdev":
            return self._stdev()
        total = self._folded(np.add, np.where(np.isnan(self.values), 0.0, self.values), 0.0)
        return total if name == "total" else total / self.counts

    def _folded(self, join: np.ufunc, values: Floats, nothing: float) -> Floats:
        result = np.full(len(self.counts), nothing)
        running = functools.partial(join.accumulate, axis=1)
        for groups, found in _pieces(self.layout, values, lambda blocks: [running(blocks)]):
            result[groups] = join(result[groups], found[0])
        return result

    def _stdev(self) -> Floats:
        count, mean, squares = np.zeros((3, len(self.counts)))
        for groups, (more, its_mean, its_squares) in _pieces(self.layout, self.values, _moments):
            # This is Chan's rule for joining two samples.
            share = more / np.maximum(count[groups] + more, 1)
            gap = np.where(more > 0, its_mean - mean[groups], 0.0)
            squares[groups] += its_squares + gap**2 * count[groups] * share
            mean[groups] += gap * share
            count[groups] += more
        return np.where(count > 1, np.sqrt(squares / (count - 1)), np.inf)

    def sorted_at(self, places: Ints) -> Floats:
        """The value at some places of each result's sorted group, counting from 0."""
        kept = ~np.isnan(self.values)
        if not kept.any():
            return np.full(places.shape, np.nan)
        values, before = self.values[kept], _marked_before(kept)
        order = np.argsort(values)
        ranks = np.empty_like(order)
        ranks[order] = np.arange(len(order))
        starts, stops = (before[at][:, self.rows] for at in (self.layout.starts, self.layout.stops))
        found = [_nth_lowest(ranks, starts, stops, each) for each in places]
        return np.asarray(np.take(values[order], found, mode="clip"))


def pool(layout: Stretches, values: Floats, where: Floats | None, needing: Bools) -> SlidingPool:
    there = ~np.isnan(values)
    if where is not None:
        there = there & ~np.isnan(where)
        values = np.where(there & (where != 0), np.where(np.isinf(where), np.inf, values), np.nan)
    return SlidingPool(layout, values, there, needing)


def _marked_before(marked: Bools) -> Ints:
    """For each place, and for the end, how many earlier places are marked."""
    counts = np.zeros(len(marked) + 1, np.int64)
    np.cumsum(marked, out=counts[1:])
    return counts


def _pieces(
    layout: Stretches, values: Floats, running: Callable[[Floats], list[Floats]]
) -> Iterator[tuple[Ints, list[Floats]]]:
    """Some groups, with the figures of one piece of each, until all their pieces are given.

    The values are cut into blocks, over half as long as a stretch and no longer. The stretch is
    then the end of one block, perhaps the whole of the next, and perhaps the start of another.
    `running` gives figures for each value of a block together with those before it.
    """
    powers = np.frexp(layout.stops - layout.starts)[1]
    for power in np.flatnonzero(np.bincount(powers.ravel())[1:]).tolist():
        size = 2**power
        # No stretch is short enough to start in a block that needs padding.
        blocks = np.append(values, np.full(-len(values) % size, np.nan)).reshape(-1, size)
        heads = [each.ravel() for each in running(blocks)]
        tails = [each[:, ::-1].ravel() for each in running(blocks[:, ::-1])]
        for starts, stops, own in zip(layout.starts, layout.stops, powers, strict=True):
            groups = np.flatnonzero(own == power + 1)
            start, stop = starts[groups], stops[groups]
            yield groups, [each[start] for each in tails]
            edge = (start // size + 1) * size
            whole, more = stop > edge + size, stop > edge
            yield groups[whole], [each[edge[whole] + size - 1] for each in heads]
            yield groups[more], [each[stop[more] - 1] for each in heads]


def _moments(blocks: Floats) -> list[Floats]:
    """The running count, mean and sum of squared differences from the mean."""
    kept = ~np.isnan(blocks)
    # Measuring from one of the values keeps the squares small, and equal values exactly equal.
    first = np.take_along_axis(blocks, kept.argmax(axis=1)[:, None], axis=1)
    offsets = np.where(kept, blocks - first, 0.0)
    count, total = np.cumsum(kept, axis=1, dtype=np.float64), np.cumsum(offsets, axis=1)
    shift = total / np.maximum(count, 1)
    return [count, first + shift, np.maximum(np.cumsum(offsets**2, axis=1) - total * shift, 0)]


def _nth_lowest(ranks: Ints, starts: Ints, stops: Ints, nth: Ints) -> Ints:
    """The `nth` lowest of the ranks in each column's stretches, by a wavelet matrix.

    Each round settles one bit of every answer, from the highest. It then moves the ranks with a 0
    in that bit ahead of those with a 1, in order, so that each stretch is still a stretch.
    """
    found = np.zeros_like(nth)
    for bit in reversed(range(len(ranks).bit_length())):
        is_low = (ranks & (1 << bit)) == 0
        before = _marked_before(is_low)
        low_starts, low_stops = before[starts], before[stops]
        lows = (low_stops - low_starts).sum(axis=0)
        is_high = nth >= lows
        nth, found = nth - lows * is_high, 2 * found + is_high
        starts = np.where(is_high, before[-1] + starts - low_starts, low_starts)
        stops = np.where(is_high, before[-1] + stops - low_stops, low_stops)
        ranks = np.concatenate([ranks.compress(is_low), ranks.compress(~is_low)])
    return found
