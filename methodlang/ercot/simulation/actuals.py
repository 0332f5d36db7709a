"""The weather, and the load, wind and solar that follow from it."""

from __future__ import annotations

import numpy as np

from methodlang.ercot.simulation import growth
from methodlang.ercot.simulation.noise import drift, white
from methodlang.ercot.simulation.world import FIVE_MINUTES, World, refined
from methodlang.periods import HOUR
from methodlang.timeline import Floats

# Load that does not depend on the weather, as a share of the year's mean, by local hour.
_ROUTINE = np.array([
    0.755, 0.735, 0.725, 0.725, 0.735, 0.765, 0.815, 0.835, 0.83, 0.825, 0.82, 0.815,
    0.81, 0.81, 0.81, 0.815, 0.825, 0.84, 0.855, 0.86, 0.865, 0.855, 0.82, 0.785,
])  # fmt: skip
# The middle of the solar fleet, in West Texas.
_LATITUDE, _LONGITUDE = np.radians(31), np.radians(-100)


def normal_temperature(world: World) -> Floats:
    """Hourly, in degF: the day's usual mean."""
    return 69.5 + 18.2 * world.yearly(203)


def weather(world: World) -> Floats:
    """Hourly, in degF above normal. Fronts make winter the less settled season."""
    times = world.middles(HOUR)
    spells = 0.85 * drift("weather", times, 79) + 0.5 * drift("weather", times, 17)
    return spells * (5.2 + 2.9 * world.yearly(20))


def temperature(world: World) -> Floats:
    return world[normal_temperature] + world[weather] + 9 * world.daily(15.5)


def zonal(world: World) -> Floats:
    """Hourly: 1 in the years of the zonal market, and then fading to 0."""
    return growth.level(growth.ZONAL, world.years)


def load(world: World) -> Floats:
    degrees = world[temperature]
    cooling = 0.0235 * 3 * np.logaddexp(0, (degrees - 68) / 3)
    # Air conditioning was a larger part of a smaller load.
    cooling += world[zonal] * (0.42 * cooling - 0.075)
    heating = 0.0125 * 3 * np.logaddexp(0, (55 - degrees) / 3)
    weekend = (world.wall // 86400 + 3) % 7 >= 5
    routine = _ROUTINE[world.wall // 3600 % 24]
    routine = np.where(weekend, 0.3 * _ROUTINE.min() + 0.7 * routine, routine)
    hourly = (routine + cooling + heating - 0.012) * growth.level(growth.MEAN_LOAD, world.years)
    wander = 0.003 * drift("load", world.middles(FIVE_MINUTES), 0.7)
    return refined(hourly) * (1 + wander + 0.0012 * white("load", world.indexes(FIVE_MINUTES)))


def wind_installed(world: World) -> Floats:
    """Hourly."""
    return growth.level(growth.WIND, world.years)


def solar_installed(world: World) -> Floats:
    """Hourly."""
    return growth.level(growth.SOLAR, world.years)


def wind(world: World) -> Floats:
    """Strongest at night and in spring, and weakest around noon in summer."""
    times = world.middles(HOUR)
    usual = -0.36 + 0.3 * world.yearly(95) + (0.42 + 0.18 * world.yearly(205)) * world.daily(23.5)
    fronts = 0.9 * drift("wind", times, 31) + 0.55 * drift("wind", times, 5.5)
    strength = refined(usual + fronts * (1 + 0.15 * world.yearly(20)))
    strength += 0.075 * drift("wind", world.middles(FIVE_MINUTES), 0.9)
    strength += 0.008 * white("wind", world.indexes(FIVE_MINUTES))
    most: Floats = 0.78 * np.repeat(world[wind_installed], 12)
    return most * _logistic(strength)


def sunshine(world: World) -> Floats:
    """Every five minutes: what tracking panels make under a clear sky, from 0 to 1."""
    tilt = np.radians(23.44) * world.yearly(172)
    angle = world.middles(FIVE_MINUTES) % 86400 * (2 * np.pi / 86400) + _LONGITUDE
    middle = np.repeat(np.sin(_LATITUDE) * np.sin(tilt), 12)
    swing = np.repeat(np.cos(_LATITUDE) * np.cos(tilt), 12)
    height = middle - swing * np.cos(angle)
    risen = np.clip((height + 0.03) / 0.45, 0, 1)
    share: Floats = risen * risen * (3 - 2 * risen) * (0.75 + 0.25 * height)
    return share


def solar(world: World) -> Floats:
    times = world.middles(HOUR)
    days = 0.9 * drift("cloud", times, 29) + 0.4 * drift("cloud", times, 5)
    cloud = refined(days - 1.45 + 0.55 * world.yearly(30))
    cloud += 0.13 * drift("cloud", world.middles(FIVE_MINUTES), 0.45)
    clear: Floats = 0.88 * np.repeat(world[solar_installed], 12) * world[sunshine]
    return clear * _logistic(-cloud)


def net_load(world: World) -> Floats:
    return world[load] - world[wind] - world[solar]


def _logistic(x: Floats) -> Floats:
    share: Floats = 1 / (1 + np.exp(-x))
    return share
