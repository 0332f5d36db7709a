"""What only the zonal editions read."""

from __future__ import annotations

import numpy as np

from methodlang.ercot.simulation import actuals
from methodlang.ercot.simulation.noise import drift, rarely
from methodlang.ercot.simulation.world import QUARTER, World, averaged, rounded
from methodlang.periods import HOUR
from methodlang.timeline import Floats


def rrs_deployed(world: World) -> Floats:
    """Every minute. About once a week a unit trips, and reserve covers it for 15 minutes."""
    trips = rarely("trip", np.array(world.indexes(QUARTER)), 7 * 96)
    sizes = np.maximum(600 + 200 * drift("trip", world.middles(QUARTER), 7), 100)
    return np.outer(trips * sizes, np.interp(range(15), [-1, 4, 8, 15], [0, 1, 1, 0])).ravel()


def wind_down_instructions(world: World) -> Floats:
    """Every 15 minutes, and never positive: the wind that the lines from the west cannot carry."""
    share = 0.52 + 0.06 * drift("export limit", world.middles(QUARTER), 11)
    limit = share * np.repeat(world[actuals.wind_installed], 4)
    return rounded(np.minimum(limit - averaged(world[actuals.wind], 3), 0))


def wind_metered(world: World) -> Floats:
    return rounded(world[actuals.wind]) + np.repeat(world[wind_down_instructions], 3)


def schedules(world: World) -> Floats:
    times = world.middles(QUARTER)
    miss = 0.036 * drift("schedules", times, 7) + 0.018 * drift("schedules", times, 0.9)
    return averaged(world[actuals.load], 3) * (1 + miss)


def balancing(world: World) -> Floats:
    """Up is positive: the load that was not scheduled."""
    return averaged(world[actuals.load], 3) - world[schedules]


def balancing_up_deployed(world: World) -> Floats:
    return np.maximum(world[balancing], 0)


def balancing_down_deployed(world: World) -> Floats:
    return np.maximum(-world[balancing], 0)


def planned_capacity(world: World) -> Floats:
    """Hourly: load, 4,500 MW of reserves, and a margin that now and then runs out."""
    margin = 0.09 + 0.04 * drift("plans", world.middles(HOUR), 17)
    return averaged(world[actuals.load]) * (1 + margin) + 4500


def severe_stress(world: World) -> Floats:
    """Hourly, and the same all through a local day. About four days a year."""
    return rarely("stress", world.wall // 86400, 91).astype(float)


def north_central_temperature(world: World) -> Floats:
    """Every five minutes. Inland, the seasons are sharper."""
    return np.repeat(world[actuals.temperature] + 4 * world.yearly(203), 12)


def coast_temperature(world: World) -> Floats:
    """Every five minutes. The Gulf tempers both heat and cold."""
    return np.repeat(0.8 * world[actuals.temperature] + 17, 12)
