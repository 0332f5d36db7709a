"""How large the errors of each forecast are, in MW every five minutes.

A spread is a standard deviation, and a bias is how far the forecast is too high.
"""

from __future__ import annotations

import numpy as np

from methodlang.ercot.simulation import actuals, conditions
from methodlang.ercot.simulation.world import World
from methodlang.timeline import Floats

# Hourly forecasts, a day ahead.


def load_spread(world: World) -> Floats:
    return world.tuning.hourly_load * world[actuals.load]


def load_bias(world: World) -> Floats:
    """In the zonal years, load is forecast too high by night and a little low in the afternoon."""
    share = world[actuals.zonal] * (0.006 + 0.012 * world.daily(2))
    return np.repeat(share, 12) * world[actuals.load]


def wind_spread(world: World) -> Floats:
    return _together(
        world.tuning.hourly_wind * world[conditions.wind_slope],
        world.tuning.hourly_gusts * world[conditions.lasting_gusts],
    )


def ercot_wind_spread(world: World) -> Floats:
    return 0.85 * world[wind_spread]


def solar_spread(world: World) -> Floats:
    return _together(
        world.tuning.hourly_daylight * world[conditions.daylight],
        world.tuning.hourly_shade * world[conditions.shade],
    )


def wind_lean(world: World) -> Floats:
    return world.tuning.hourly_wind_bias * world[wind_spread]


def solar_lean(world: World) -> Floats:
    return world.tuning.hourly_solar_bias * world[solar_spread]


def temperature_spread(world: World) -> Floats:
    """In degF."""
    return np.full(12 * len(world.hours), 1.5)


# Intra-hour forecasts. Each function gives the quick spread and bias, and then the slow ones.


def intrahour_load(world: World) -> Floats:
    tuning, usual = world.tuning, world[conditions.usual_load]
    late = tuning.quick_lag * world[conditions.load_ramp]
    swings = world[conditions.load_swings]
    spread = _together(tuning.quick_load * usual, tuning.quick_swings * swings)
    quick = [spread, -tuning.quick_bias * usual - late]
    return np.stack([*quick, tuning.slow_load * world[actuals.load], np.zeros(len(usual))])


def intrahour_wind(world: World) -> Floats:
    tuning, gusts, ramp = world.tuning, world[conditions.gusts], world[conditions.wind_ramp]
    quick = [tuning.quick_gusts * gusts, -tuning.quick_lag * ramp]
    return np.stack([*quick, tuning.slow_wind_ramp * np.abs(ramp), np.zeros(len(ramp))])


def intrahour_solar(world: World) -> Floats:
    tuning, cloud, ramp = world.tuning, world[conditions.cloud], world[conditions.solar_ramp]
    spread = _together(
        tuning.quick_cloud * cloud,
        tuning.quick_daylight * world[conditions.daylight],
        tuning.quick_solar_ramp * ramp,
    )
    quick = [spread, -tuning.quick_lag * ramp]
    return np.stack([*quick, tuning.slow_cloud * cloud, tuning.slow_haste * ramp])


def quick_net_spread(world: World) -> Floats:
    """Of net load, five minutes ahead."""
    return _together(*(world[f][0] for f in (intrahour_load, intrahour_wind, intrahour_solar)))


def _together(*spreads: Floats) -> Floats:
    """The spread of a sum of independent errors."""
    total: Floats = np.sqrt(sum(spread * spread for spread in spreads))
    return total
