"""Forecasts: what happened, plus an error that grows with the lead."""

from __future__ import annotations

import attrs
import numpy as np

from methodlang.data.simulation import actuals
from methodlang.data.simulation.noise import drift
from methodlang.data.simulation.world import FIVE_MINUTES, ZONE, Series, World, averaged, change
from methodlang.periods import HOUR, DayBefore, Step
from methodlang.timeline import Floats, Ints, deadlines


@attrs.frozen
class Issues:
    """When a kind of forecast is issued, and how its errors behave."""

    step: Step
    # Seconds from each issue to the interval's start, shortest first.
    leads: tuple[int, ...]
    # One more issue, where it comes before all of those.
    day_ahead: DayBefore | None
    # Errors grow as the lead to this power.
    growth: float
    # How many hours an error lasts.
    memory: float
    # How much of the ramp between issue and interval goes unforeseen.
    lag: float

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


HOURLY = Issues(HOUR, tuple(range(3600, 86401, 3600)), DayBefore(16 * 3600), 0.3, 5.3, 0)
INTRAHOUR = Issues(FIVE_MINUTES, (300, 900, 1800), None, 0.85, 0.37, 0.08)


@attrs.frozen
class Forecast:
    issues: Issues
    actual: Series
    # What errors are in proportion to, every five minutes.
    exposure: Series
    # The error's standard deviation at the longest regular lead, as a share of the exposure.
    spread: float
    unit: str = "MW"
    # Hourly: how far every issue is too high, as a share of the exposure.
    bias: Series | None = None
    # Tells apart the errors of two forecasts of one series.
    maker: str = ""

    def _parts(self, world: World) -> Floats:
        """What every issue shares: the outcome, its ramp and two independent errors."""
        step, name = self.issues.step, f"{self.actual.__name__} forecast{self.maker}"
        actual, exposure = world[self.actual], world[self.exposure]
        if step == HOUR:
            actual, exposure = averaged(actual), averaged(exposure)
        if self.bias:
            actual = actual + world[self.bias] * exposure
        times = world.middles(step)
        errors = [drift(f"{name} {i}", times, self.issues.memory * i) for i in (1, 1.7)]
        return np.stack([actual, change(actual), *(e * exposure * self.spread for e in errors)])

    def values(self, world: World, positions: Ints | slice, leads: Floats | Ints) -> Floats:
        """The issues with these leads, for these of the world's intervals."""
        issues = self.issues
        actual, ramp, near, far = world[self._parts][:, positions]
        # Issues near in time mix the two errors alike, so they are wrong in the same way.
        reach = leads / issues.leads[-1]
        mix = reach / (1 + reach) * 1.6
        error = (near * (1 - mix) + far * mix) / np.sqrt((1 - mix) ** 2 + mix**2)
        unforeseen = issues.lag * ramp * leads / issues.step.seconds
        forecast: Floats = np.maximum(actual - unforeseen + error * reach**issues.growth, 0)
        return forecast


def load_bias(world: World) -> Floats:
    """In the zonal years, load is forecast too high by night and a little low in the afternoon."""
    return world[actuals.zonal] * (0.006 + 0.012 * world.daily(2))


def wind_exposure(world: World) -> Floats:
    """Wind is hardest to forecast on the steep middle of the power curve."""
    output = np.maximum(world[actuals.wind], 0)
    spare = np.maximum(np.repeat(world[actuals.wind_installed], 12) - output, 0)
    exposure: Floats = 2 * np.sqrt(output * spare)
    return exposure


def solar_exposure(world: World) -> Floats:
    return np.repeat(world[actuals.solar_installed], 12) * world[actuals.sunshine]
