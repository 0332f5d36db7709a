"""Forecasts: what happened, plus an error that grows with the lead."""

from __future__ import annotations

from typing import ClassVar

import attrs
import numpy as np

from methodlang.data.series import ZONE
from methodlang.ercot.simulation.noise import drift, even
from methodlang.ercot.simulation.world import FIVE_MINUTES, Series, World, averaged
from methodlang.periods import HOUR, DayBefore, Step
from methodlang.timeline import Floats, Ints, deadlines


@attrs.frozen
class Issues:
    """When a kind of forecast is issued."""

    step: Step
    # Seconds from each issue to the interval's start, shortest first.
    leads: tuple[int, ...]
    # One more issue, where it comes before all of those.
    day_ahead: DayBefore | None

    def _earliest(self, starts: Ints) -> Ints:
        if self.day_ahead is None:
            return np.full(len(starts), self.leads[-1])
        return (starts - deadlines(starts, self.day_ahead, ZONE)).clip(self.leads[-1])

    def all(self, starts: Ints) -> tuple[Ints, Ints]:
        """Every issue of these intervals, oldest first: its interval's position, and its lead."""
        regular = np.broadcast_to(self.leads[::-1], (len(starts), len(self.leads)))
        leads = np.column_stack([self._earliest(starts), regular])
        wanted = np.diff(leads, append=0) != 0
        return np.nonzero(wanted)[0], leads[wanted]

    def latest(self, starts: Ints, deadline: Ints) -> Floats:
        """The lead of each interval's last issue by its deadline, or NaN if there is none."""
        needed = starts - deadline
        leads = np.append(self.leads, np.nan)[np.searchsorted(self.leads, needed)]
        if np.isnan(leads).any():
            earliest = self._earliest(starts)
            leads = np.where(np.isnan(leads) & (earliest >= needed), earliest, leads)
        return leads


HOURLY = Issues(HOUR, tuple(range(3600, 86401, 3600)), DayBefore(16 * 3600))
INTRAHOUR = Issues(FIVE_MINUTES, (300, 900, 1800), None)


@attrs.frozen
class HourlyForecast:
    issues: ClassVar[Issues] = HOURLY

    actual: Series
    # The error's standard deviation a day ahead. It and the two biases are every five minutes.
    spread: Series
    unit: str = "MW"
    # Errors grow as the lead to this power.
    growth: float = 0.3
    # How far every issue is too high.
    bias: Series | None = None
    # How far the issue of a day ahead is too high. This shrinks with the lead, as errors do.
    lean: Series | None = None
    # Tells apart the errors of two forecasts of one series.
    maker: str = ""

    def _parts(self, world: World) -> Floats:
        """What every issue shares: the outcome, its lean and two independent errors."""
        name, times = f"{self.actual.__name__} forecast{self.maker}", world.middles(HOUR)
        actual, spread, bias, lean = (
            averaged(world[series]) if series else np.zeros(len(times))
            for series in (self.actual, self.spread, self.bias, self.lean)
        )
        errors = [spread * drift(f"{name} {i}", times, 5.3 * i) for i in (1, 1.7)]
        return np.stack([actual + bias, lean, *errors])

    def values(self, world: World, positions: Ints | slice, leads: Floats | Ints) -> Floats:
        """The issues with these leads, for these of the world's intervals."""
        actual, lean, near, far = world[self._parts][:, positions]
        # Issues near in time mix the two errors alike, so they are wrong in the same way.
        reach = leads / HOURLY.leads[-1]
        mix = reach / (1 + reach) * 1.6
        error = (near * (1 - mix) + far * mix) / np.sqrt((1 - mix) ** 2 + mix**2)
        forecast: Floats = np.maximum(actual + (lean + error) * reach**self.growth, 0)
        return forecast


@attrs.frozen
class IntrahourForecast:
    """Every issue shares a quick error, new in each interval.

    Earlier issues add more and more of a slow one, which lasts a quarter of an hour.
    """

    issues: ClassVar[Issues] = INTRAHOUR
    unit: ClassVar[str] = "MW"

    actual: Series
    # Four rows: the spread and bias of the quick error, and those of the slow one.
    sizes: Series
    # Which of the three axes of `even` its errors are drawn from.
    axis: int

    def _parts(self, world: World) -> Floats:
        """The last issue, and how far the first differs from it."""
        quick_spread, quick_bias, slow_spread, slow_bias = world[self.sizes]
        quick = quick_bias + quick_spread * even(self.axis, world.hours, 12)
        slow = slow_bias + slow_spread * np.repeat(even(self.axis, world.hours, 4), 3)
        return np.stack([world[self.actual] + quick, slow])

    def values(self, world: World, positions: Ints | slice, leads: Floats | Ints) -> Floats:
        """The issues with these leads, for these of the world's intervals."""
        last, slow = world[self._parts][:, positions]
        shortest, longest = INTRAHOUR.leads[0], INTRAHOUR.leads[-1]
        forecast: Floats = np.maximum(last + slow * (leads - shortest) / (longest - shortest), 0)
        return forecast


Forecast = HourlyForecast | IntrahourForecast
