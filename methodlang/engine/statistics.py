"""Statistics of many groups of values at once."""

from __future__ import annotations

import functools
from statistics import NormalDist
from typing import Protocol

import attrs
import numpy as np

from methodlang.timeline import Bools, Floats, Ints

# Keeps a rank such as 100th * (100% - 70%) from landing a hair past a value.
_SLACK = 1e-9


class Grouped(Protocol):
    """What a statistic asks of its groups. `Pool` says what each answer means."""

    @property
    def rows(self) -> Ints: ...
    @property
    def present(self) -> Ints: ...
    @property
    def counts(self) -> Ints: ...
    @property
    def undefined(self) -> Bools: ...
    def plain(self, name: str) -> Floats: ...
    def sorted_at(self, places: Ints) -> Floats: ...


@attrs.frozen(eq=False)
class Pool:
    """A row for each group, in time order. NaN fills the places that hold nothing."""

    values: Floats
    # How many values each group had before `where`.
    present: Ints
    # How many of its places need data, and those of them whose value was missing.
    needed: Ints
    missing: Bools
    # The row behind each result: 12 by 24 for a schedule, or one for each interval.
    rows: Ints

    @functools.cached_property
    def counts(self) -> Ints:
        counts: Ints = np.count_nonzero(~np.isnan(self.values), axis=1)
        return counts

    @functools.cached_property
    def shares(self) -> Floats:
        """The share of each group's values that are there. An empty group lacks none."""
        there = self.needed - np.count_nonzero(self.missing, axis=1)
        return np.where(self.needed > 0, there / np.maximum(self.needed, 1), 1.0)

    @functools.cached_property
    def ordered(self) -> Floats:
        return np.sort(self.values, axis=1)

    @functools.cached_property
    def undefined(self) -> Bools:
        return np.asarray(np.isinf(self.values).any(axis=1))

    def plain(self, name: str) -> Floats:
        """A statistic that has no rank, for each group."""
        return _plain(name, self)

    def sorted_at(self, places: Ints) -> Floats:
        """The value at some places of each result's sorted group, counting from 0."""
        return np.asarray(self.ordered[self.rows, places])


def pool(values: Floats, where: Floats | None, held: Bools, needed: Bools, rows: Ints) -> Pool:
    """Group values that are already laid out in rows.

    `held` marks the places that are in use, and `needed` those of them where data can matter.
    """
    present = held & ~np.isnan(values)
    kept = present
    if where is not None:
        present = present & ~np.isnan(where)
        kept = present & (where != 0)
        values = np.where(np.isinf(where), np.inf, values)
    # A group that lacks all the data that it needs has no value, whatever else it holds.
    has_data = (present & needed).any(axis=1) | ~needed.any(axis=1)
    counts = np.count_nonzero(present, axis=1) * has_data, np.count_nonzero(needed, axis=1)
    return Pool(np.where(kept, values, np.nan), *counts, needed & ~present, rows)


def measure(
    name: str, pool: Grouped, rank: Floats | None, method: str, fallback: Floats | None
) -> Floats:
    """A statistic for each result. One that `where` left nothing for is infinite."""
    rows = pool.rows
    with np.errstate(all="ignore"):
        if rank is None:
            result = pool.plain(name)[rows]
        else:
            result = _normal(pool, rank) if method == "normal" else _percentile(pool, rank, method)
    empty = pool.counts[rows] == 0
    if fallback is not None:
        result = np.where(empty, fallback, result)
    elif name not in ("count", "total"):
        result = np.where(empty, np.inf, result)
    result = np.where(pool.undefined[rows], np.inf, result)
    return np.where(pool.present[rows] > 0, result, np.nan)


def _plain(name: str, pool: Pool) -> Floats:
    values, counts = pool.values, pool.counts
    if name == "count":
        return np.asarray(counts, np.float64)
    if name in ("highest", "lowest"):
        return np.asarray((np.fmax if name == "highest" else np.fmin).reduce(values, axis=1))
    if name == "latest":
        last = values.shape[1] - 1 - np.argmax(~np.isnan(values[:, ::-1]), axis=1)
        return np.asarray(values[np.arange(len(values)), last])
    total: Floats = np.nansum(values, axis=1)
    if name == "total":
        return total
    if name == "mean":
        return total / counts
    squares = np.nansum((values - (total / counts)[:, None]) ** 2, axis=1)
    # The mean of equal values can be a hair off them, which must not pass for a spread.
    squares[_plain("highest", pool) == _plain("lowest", pool)] = 0
    return np.where(counts > 1, np.sqrt(squares / (counts - 1)), np.inf)


def position(rank: Floats, count: Ints, method: str) -> Floats:
    """Where a percentile falls among sorted values, counting from 0."""
    if method == "exclusive":
        return rank * (count + 1) / 100 - 1
    if method == "nearest rank":
        return np.asarray(np.maximum(np.ceil(rank * count / 100 - _SLACK) - 1, 0))
    if method == "bin edge":
        # It is inclusive, but a third of the way must not land a hair short of a value.
        return np.round(rank * (count - 1) / 100, 6)
    return rank * (count - 1) / 100


def z_score(rank: float) -> float:
    """How many standard deviations above its mean a normal curve has this percentile."""
    return NormalDist().inv_cdf(rank / 100) if 0 < rank < 100 else np.inf


def _normal(pool: Grouped, rank: Floats) -> Floats:
    ranks, which = np.unique(rank, return_inverse=True)
    z = np.array([z_score(each) for each in ranks.tolist()])[which].reshape(np.shape(rank))
    result = pool.plain("mean")[pool.rows] + z * pool.plain("stdev")[pool.rows]
    return np.where(np.isnan(rank), np.nan, np.where(np.isfinite(result), result, np.inf))


def _percentile(pool: Grouped, rank: Floats, method: str) -> Floats:
    count = pool.counts[pool.rows]
    last = np.maximum(count - 1, 0)
    place = position(rank, count, method)
    possible = (
        (rank >= -_SLACK) & (rank <= 100 + _SLACK) & (place >= -_SLACK) & (place <= last + _SLACK)
    )
    place = np.clip(np.where(possible, place, 0), 0, last)
    below = place.astype(np.int64)
    low, high = pool.sorted_at(np.stack([below, np.minimum(below + 1, last)]))
    result = np.minimum(low + (high - low) * (place - below), high)
    return np.where(np.isnan(rank), np.nan, np.where(possible, result, np.inf))
