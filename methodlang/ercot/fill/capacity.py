"""Installed capacity by month, estimated from the records that output sets."""

from __future__ import annotations

import numpy as np

from methodlang.timeline import Floats, Ints

# The share of its capacity that a fleet reaches on its best day, used if none is supplied.
BEST_SHARE = {"wind": 0.75, "solar": 0.8}
TREND_MONTHS = 24


def monthly_peaks(output: Floats, months: Ints, count: int) -> Floats:
    """The peak of each of `count` months, given each value's month in order.

    It is the 99.9th percentile, so that one wild reading does not count.
    """
    pieces = np.split(output, np.searchsorted(months, np.arange(1, count)))
    known = [piece[~np.isnan(piece)] for piece in pieces]
    return np.array([np.percentile(piece, 99.9) if len(piece) else np.nan for piece in known])


def estimate(fleet: str, peaks: Floats, supplied: Floats) -> Floats:
    """Capacity in every month, from peaks and supplied figures, each NaN where it is unknown."""
    months = np.arange(len(peaks))
    capacity = np.full(len(peaks), np.nan)
    if len(seen := np.flatnonzero(~np.isnan(peaks))):
        # Records come in the windy or sunny season, while building goes on all year.
        records = np.flatnonzero(peaks == np.fmax.accumulate(peaks))
        envelope = _continued(np.interp(months[: records[-1] + 1], records, peaks[records]), months)
        envelope = np.maximum(envelope, 0)
        # Meet the supplied figures, so that there is no step where they begin or end.
        both = np.flatnonzero((supplied > 0) & (envelope > 0))
        ratios = supplied[both] / envelope[both]
        ratio = np.interp(months, both, ratios) if len(both) else 1 / BEST_SHARE[fleet]
        capacity[seen] = (envelope * ratio)[seen]
    capacity = np.where(np.isnan(supplied), capacity, supplied)
    known = np.flatnonzero(~np.isnan(capacity))
    return _continued(np.interp(months[: known[-1] + 1], known, capacity[known]), months)


def _continued(values: Floats, months: Ints) -> Floats:
    """The values, then their recent trend if it is rising, to the end of the months."""
    span = min(TREND_MONTHS, len(values) - 1)
    # Less than a year shows the season, and no trend.
    slope = max((values[-1] - values[-1 - span]) / span, 0) if span >= 12 else 0
    return np.append(values, values[-1] + slope * (months[len(values) :] - len(values) + 1))
