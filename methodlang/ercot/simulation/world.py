"""A stretch of time, and the series worked out on it so far."""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping

import numpy as np

from methodlang.data.series import ZONE
from methodlang.ercot.simulation.tuning import FITTED, Tuning
from methodlang.periods import HOUR, Step
from methodlang.timeline import Floats, Grid, Ints, to_wall

MINUTE, FIVE_MINUTES, QUARTER = Step(60), Step(300), Step(900)

# A series is a function of the world, and asks the world for the other series that it needs.
Series = Callable[["World"], Floats]


class World:
    """Some whole hours. `known` stands in for the series that are not to be simulated."""

    def __init__(
        self, hours: range, known: Mapping[Series, Floats] | None = None, tuning: Tuning = FITTED
    ) -> None:
        self.hours = hours
        self.tuning = tuning
        self._values = dict(known or {})

    def __getitem__(self, series: Series) -> Floats:
        if series not in self._values:
            self._values[series] = series(self)
        return self._values[series]

    def indexes(self, step: Step, hours: range | None = None) -> range:
        """The intervals in some of the hours, or else in all."""
        hours, count = hours or self.hours, HOUR.seconds // step.seconds
        return range(hours.start * count, hours.stop * count)

    def starts(self, step: Step, hours: range | None = None) -> Ints:
        return Grid(step, ZONE).starts(self.indexes(step, hours))

    def middles(self, step: Step) -> Ints:
        return self.starts(step) + step.seconds // 2

    @functools.cached_property
    def wall(self) -> Ints:
        """The local clock at the start of each hour."""
        return to_wall(self.starts(HOUR), ZONE)

    @functools.cached_property
    def years(self) -> Floats:
        """Each hour as a year with a fraction."""
        return 1970 + self.middles(HOUR) / 31_556_952

    def yearly(self, peak_day: float) -> Floats:
        """An hourly wave from -1 to 1 that is highest on this day of the year."""
        return np.cos(2 * np.pi * (self.years - peak_day / 365))

    def daily(self, peak_hour: float) -> Floats:
        """An hourly wave from -1 to 1 that is highest at this hour of standard time."""
        hour = (self.middles(HOUR) / 3600 - 6) % 24
        return np.cos(2 * np.pi * (hour - peak_hour) / 24)


def refined(values: Floats, parts: int = 12) -> Floats:
    """Straight lines through the middle of each interval, at a step `parts` times finer."""
    places = (np.arange(len(values) * parts) + 0.5) / parts - 0.5
    return np.interp(places, np.arange(len(values)), values)


def averaged(values: Floats, parts: int = 12) -> Floats:
    means: Floats = values.reshape(-1, parts).mean(axis=1)
    return means


def around(values: Floats, width: int) -> Floats:
    """The mean of what is known in a window about each value, or NaN if nothing is."""
    known = ~np.isnan(values)
    padding = [(0, 0), (width // 2 + 1, (width - 1) // 2)]
    sums = np.cumsum(np.pad([np.where(known, values, 0), known], padding), axis=1)
    total, count = sums[:, width:] - sums[:, :-width]
    mean: Floats = total / np.where(count > 0, count, np.nan)
    return mean


def change(values: Floats) -> Floats:
    """Each value less the one before, or 0 where that one is missing."""
    steps = np.diff(values, prepend=np.nan)
    return np.where(np.isnan(steps), 0 * values, steps)


def rounded(values: Floats) -> Floats:
    """To a tenth, which is the same number in memory, in Parquet and in CSV."""
    return np.round(values, 1)
