"""Random numbers that depend only on a name and a place in time.

Nothing is drawn in sequence, so any stretch can be made alone. They come from a hash and not from
NumPy's generators, whose streams may change from one release to the next.
"""

from __future__ import annotations

import functools
import statistics
import zlib

import numpy as np

from methodlang.timeline import Bools, Floats, Ints

SEED = 1970
_BITS = 12
# Steps around the unit cube that never bunch: the inverse powers of the root of x^4 = x + 1.
_STRIDES = (0.8191725133961645, 0.6710436067037893, 0.5497004779019703)


@functools.cache
def _quantiles() -> Floats:
    count, normal = 1 << _BITS, statistics.NormalDist()
    return np.array([normal.inv_cdf((i + 0.5) / count) for i in range(count)])


def white(name: str, indexes: range) -> Floats:
    """An independent standard normal number for each index."""
    # SplitMix64. Each hash is cut into four numbers.
    x = np.arange(indexes.start // 4, indexes.stop // 4 + 1).astype(np.uint64)
    x += np.uint64(zlib.crc32(name.encode(), SEED) << 32)
    x *= np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        x ^= x >> np.uint64(shift)
        x *= np.uint64(factor)
    x ^= x >> np.uint64(31)
    draws = x.astype("<u8", copy=False).view("<u2")[indexes.start % 4 :][: len(indexes)]
    numbers: Floats = _quantiles().take(draws >> (16 - _BITS))
    return numbers


def even(axis: int, hours: range, parts: int) -> Floats:
    """Standard normal numbers, `parts` to the hour, on one of three independent axes.

    Independent draws leave a month's high percentiles several percent out by luck. These cover the
    distribution evenly in each hour of the day over any run of days, as do the axes together.
    """
    offsets = 1000 * white(f"axis {axis} of {parts}", range(24))
    shares = offsets[np.arange(hours.start, hours.stop) % 24, None]
    shares = shares + _places(hours, parts) * _STRIDES[axis]
    shares -= np.floor(shares)
    numbers: Floats = _quantiles().take((shares * (1 << _BITS)).astype(int), mode="clip").ravel()
    return numbers


def _places(hours: range, parts: int) -> Ints:
    """Each part's place in the sequence of its hour of the day, shuffled to hide the rhythm."""
    shuffle = white(f"shuffle {parts}", range(parts * hours.start, parts * hours.stop))
    days = np.arange(hours.start, hours.stop)[:, None] // 24
    return parts * days + shuffle.reshape(-1, parts).argsort(axis=1, kind="stable")


def drift(name: str, times: Ints, hours: float) -> Floats:
    """A continuous path of variance 1 that forgets its past in about this many hours.

    `times` are in order. Choose `hours` that do not divide a day, or the path keeps daily time.
    """
    places = times / (hours * 3600)
    knots = range(int(np.floor(places[0])), int(np.floor(places[-1])) + 2)
    # Straight lines between the knots lose a third of their variance.
    heights = white(f"{name} {hours}", knots) * 1.5**0.5
    path: Floats = np.interp(places, np.arange(knots.start, knots.stop), heights)
    return path


def rarely(name: str, indexes: Ints, among: int) -> Bools:
    """True for one index in each run of `among`. `indexes` are in order."""
    runs, first = indexes // among, int(indexes[0]) // among
    ranks = np.searchsorted(_quantiles(), white(name, range(first, int(runs[-1]) + 1)))
    chosen: Bools = indexes % among == (ranks * among >> _BITS)[runs - first]
    return chosen
