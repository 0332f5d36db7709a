"""What makes a day hard to forecast, in MW every five minutes.

All of it is read from load, wind and solar, so under `--fill` it is each day's real weather.
"""

from __future__ import annotations

import numpy as np

from methodlang.ercot.simulation import actuals, growth
from methodlang.ercot.simulation.world import World, around, averaged, refined
from methodlang.timeline import Floats

# Median roughness in ERCOT's Fuel Mix of 2024, as a share of `wind_slope` and of `daylight`.
_USUAL_GUSTS, _USUAL_CLOUD = 0.0085, 0.0165
# The share of its capacity that the solar fleet reaches under a clear sky.
_CLEAR_SHARE = 0.8


def usual_load(world: World) -> Floats:
    """The mean of the year around."""
    return np.repeat(growth.level(growth.MEAN_LOAD, world.years), 12)


def load_ramp(world: World) -> Floats:
    return _ramp(world[actuals.load])


def wind_ramp(world: World) -> Floats:
    return _ramp(world[actuals.wind])


def solar_ramp(world: World) -> Floats:
    return _ramp(world[actuals.solar])


def load_swings(world: World) -> Floats:
    """How unevenly load moves in the hour around."""
    return np.nan_to_num(_wiggles(averaged(world[actuals.load], 3), 2))


def wind_quarters(world: World) -> Floats:
    """Every 15 minutes. Under `--fill` it is missing where only coarser data was supplied."""
    return averaged(world[actuals.wind], 3)


def solar_quarters(world: World) -> Floats:
    """As `wind_quarters`."""
    return averaged(world[actuals.solar], 3)


def wind_slope(world: World) -> Floats:
    """Greatest on the steep middle of the power curve, where a change of speed matters most."""
    output = np.maximum(world[actuals.wind], 0)
    spare = np.maximum(np.repeat(world[actuals.wind_installed], 12) - output, 0)
    slope: Floats = np.sqrt(output * spare)
    return slope


def gusts(world: World) -> Floats:
    """How rough wind output is in the hour around."""
    return _roughness(world[wind_quarters], _USUAL_GUSTS * world[wind_slope])


def lasting_gusts(world: World) -> Floats:
    """The same in the six hours around."""
    lasting: Floats = np.sqrt(around(world[gusts] ** 2, 73))
    return lasting


def daylight(world: World) -> Floats:
    """Rises faster than solar output does, since a low sun is as hard to forecast as a high one."""
    installed = np.repeat(world[actuals.solar_installed], 12)
    # Meters read a little above zero at night.
    output = np.maximum(world[actuals.solar] - 0.001 * installed, 0)
    light: Floats = np.sqrt(output * installed)
    return light


def cloud(world: World) -> Floats:
    """How rough solar output is in the hour around, which is the mark of broken cloud."""
    light = world[daylight]
    return _roughness(world[solar_quarters], _USUAL_CLOUD * light) * np.sign(light)


def shade(world: World) -> Floats:
    """How far solar output is under that of a clear sky."""
    clear = _CLEAR_SHARE * np.repeat(world[actuals.solar_installed], 12) * world[actuals.sunshine]
    lost: Floats = np.maximum(clear - world[actuals.solar], 0) * np.sign(world[daylight])
    return lost


def _ramp(values: Floats) -> Floats:
    """The change in five minutes, without the scatter of single intervals. It is 0 beside a gap."""
    return refined(np.nan_to_num(np.gradient(averaged(values, 3))) / 3, 3)


def _roughness(quarters: Floats, usual: Floats) -> Floats:
    """Measured where there are quarter hours to measure it by, and otherwise what is usual."""
    # A fourth difference is blind to the smooth curve of a sunrise, where a second one is not.
    measured = _wiggles(quarters, 4) / 3
    return np.where(np.isnan(measured), usual, measured)


def _wiggles(quarters: Floats, order: int) -> Floats:
    """The root mean square of the differences of this order, over five quarter hours."""
    differences = np.diff(np.pad(quarters, order // 2, constant_values=np.nan), order)
    return np.repeat(np.sqrt(around(differences**2, 5)), 3)
