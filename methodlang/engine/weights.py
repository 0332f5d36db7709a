"""Statistics of a pool in which each day counts as many times as a draw picked it."""

from __future__ import annotations

import functools

import attrs
import numpy as np
import numpy.typing as npt

from methodlang.engine.statistics import Pool
from methodlang.timeline import Bools, Floats, Ints

DRAWS = 200
SEED = 1
# A row for each day, and a column for each draw.
Picks = npt.NDArray[np.uint8]


@functools.lru_cache(maxsize=1024)
def _picks_in(month: int) -> Picks:
    first, stop = np.array([month, month + 1], "datetime64[M]").astype("datetime64[D]").astype(int)
    days = int(stop - first)
    # A month has a seed of its own, so a day is picked alike whatever else is being run.
    random = np.random.default_rng([SEED, month + 1970 * 12])
    return random.multinomial(days, np.full(days, 1 / days), DRAWS).T.astype(np.uint8)


def picks(days: range) -> Picks:
    """How often each draw picks each of some days, which are counted from 1 January 1970.

    Every month of every year is refilled from its own days, so each keeps its weight in a window.
    """
    first, last = np.array([days[0], days[-1]], "datetime64[D]").astype("datetime64[M]")
    months = range(int(first.astype(int)), int(last.astype(int)) + 1)
    skipped = days[0] - int(first.astype("datetime64[D]").astype(int))
    return np.concatenate([_picks_in(month) for month in months])[skipped : skipped + len(days)]


class Weighted:
    """A pool under some draws. What does not depend on a rank is worked out for all at once."""

    def __init__(self, pool: Pool, held: Bools, days: Ints, picks: Picks) -> None:
        """`days` gives each place's row in `picks`."""
        self.pool, self.held, self.days, self.picks = pool, held, days, picks
        self.kept = ~np.isnan(pool.values)

    def _summed(self, values: Floats | Bools) -> Floats:
        """Each group's weighted total, with a column for each draw."""
        groups, length = len(self.days), len(self.picks)
        places = self.days + length * np.arange(groups)[:, None]
        by_day = np.bincount(places.ravel(), values.ravel(), groups * length)
        return np.asarray(by_day.reshape(groups, length) @ self.picks.astype(np.float64))

    @functools.cached_property
    def counts(self) -> Ints:
        return self._summed(self.kept).astype(np.int64)

    @functools.cached_property
    def fullness(self) -> Floats:
        """A draw's size over the real one. It is 1 unless the window has part of some month."""
        return np.asarray(self._summed(self.held) / np.maximum(self.held.sum(axis=1), 1)[:, None])

    @functools.cached_property
    def moments(self) -> tuple[Floats, Floats]:
        """The mean, and the sum of squared differences from it."""
        # Measuring from one of the values keeps the squares small, and equal values exactly equal.
        origin = self.pool.plain("lowest")[:, None]
        offsets = np.nan_to_num(self.pool.values - origin, nan=0, posinf=0, neginf=0)
        total = self._summed(offsets)
        shift = total / np.maximum(self.counts, 1)
        return origin + shift, np.maximum(self._summed(offsets**2) - total * shift, 0)

    @functools.cached_property
    def _blocks(self) -> tuple[Floats, Ints, Ints]:
        """Sorted values and their days in short blocks, and each draw's weight before each block.

        A percentile then finds its block by bisection, and counts only within that one.
        """
        size = max(16, int(self.kept.sum()) // 20_000)
        order = np.argsort(self.pool.values, axis=1)
        values = np.take_along_axis(self.pool.values, order, axis=1)
        kept = ~np.isnan(values)
        spare = (0, -int(kept.sum()) % size)
        days = np.pad(np.take_along_axis(self.days, order, axis=1)[kept], spare).reshape(-1, size)
        weights = np.zeros((len(days) + 1, self.picks.shape[1]), np.int32)
        for column in days.T:
            weights[1:] += self.picks[column]
        return np.pad(values[kept], spare).reshape(-1, size), days, weights.cumsum(axis=0).T.copy()

    def sorted_at(self, draw: int, places: Ints) -> Floats:
        values, days, before = self._blocks
        if not len(values):
            return np.full(places.shape, np.nan)
        counts = self.counts[:, draw]
        wanted = places + (np.cumsum(counts) - counts)[self.pool.rows]
        block = np.clip(np.searchsorted(before[draw], wanted, "right") - 1, 0, len(values) - 1)
        running = self.picks[:, draw][days[block]].cumsum(axis=-1, dtype=np.int32)
        inside = (running > (wanted - before[draw][block])[..., None]).argmax(axis=-1)
        return np.asarray(values[block, inside])


@attrs.frozen(eq=False)
class DrawnPool:
    """One of those draws. It answers the same questions as a `statistics.Pool`."""

    every: Weighted
    draw: int

    @property
    def rows(self) -> Ints:
        return self.every.pool.rows

    @property
    def present(self) -> Ints:
        return self.every.pool.present

    @property
    def undefined(self) -> Bools:
        return self.every.pool.undefined

    @property
    def counts(self) -> Ints:
        return self.every.counts[:, self.draw]

    @property
    def fullness(self) -> Floats:
        return self.every.fullness[:, self.draw]

    def sorted_at(self, places: Ints) -> Floats:
        return self.every.sorted_at(self.draw, places)

    def plain(self, name: str) -> Floats:
        counts = self.counts
        if name in ("highest", "lowest"):
            places = np.maximum(counts - 1, 0) * (name == "highest")
            result = np.full(len(counts), np.nan)
            result[self.rows] = self.sorted_at(places[self.rows])
            return result
        # A count or a total must not vary only because a draw gave its window more days.
        if name == "count":
            return np.asarray(counts / self.fullness)
        mean, squares = (each[:, self.draw] for each in self.every.moments)
        if name == "total":
            return np.where(counts > 0, mean * counts / self.fullness, 0.0)
        if name == "mean":
            return mean
        return np.where(counts > 1, np.sqrt(squares / (counts - 1)), np.inf)
