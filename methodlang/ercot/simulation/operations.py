"""What the control room sees as it follows net load."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from methodlang.ercot.simulation.actuals import load, net_load, zonal
from methodlang.ercot.simulation.errors import quick_net_spread
from methodlang.ercot.simulation.noise import drift, white
from methodlang.ercot.simulation.world import FIVE_MINUTES, World, averaged, change, rounded
from methodlang.periods import HOUR
from methodlang.timeline import Floats


def inertia_from(thermal: Floats) -> Floats:
    """GW*s, from hourly thermal output in MW. Units stay on line for the day's peak.

    The coefficients are a fit to ERCOT's readings of 2021.
    """
    around = sliding_window_view(np.pad(thermal, (12, 11), "edge"), 24)
    peak: Floats = np.fmax.reduce(around, axis=1)
    return 53.11 + (3.87 * thermal + 1.48 * peak) / 1000


def inertia(world: World) -> Floats:
    # Some units run whatever the wind and sun do.
    thermal = np.maximum(0.9 * averaged(world[net_load]), 0.3 * averaged(world[load]))
    return inertia_from(thermal) + 5 * drift("inertia", world.middles(HOUR), 19)


def regulation(world: World) -> Floats:
    """Up is positive. It takes up part of each ramp, and whatever else dispatch has missed."""
    tuning, ramp = world.tuning, change(world[net_load])
    load_ramp = change(world[load])
    followed = tuning.regulation_load * load_ramp + tuning.regulation_weather * (ramp - load_ramp)
    missed = world[quick_net_spread] * drift("regulation", world.middles(FIVE_MINUTES), 0.13)
    deployed = followed + tuning.regulation_rest * missed
    if (early := np.repeat(world[zonal], 12)).any():
        deployed += early * (0.25 * ramp + _missed_by_zones(world) - deployed)
    return deployed


def _missed_by_zones(world: World) -> Floats:
    """Dispatch every 15 minutes left more, and on-peak schedules began and ended all at once."""
    times = world.middles(FIVE_MINUTES)
    clock = np.repeat(world.wall % 86400, 12) + times % 3600
    swings = np.zeros(len(times))
    for hour, usual in ((6, 0.4), (22, -0.4)):
        near = (clock - hour * 3600) / 540
        size = usual + 0.6 * drift(f"swing {hour}", times, 13)
        swings -= size * near * np.exp(-near * near / 2)
    return (0.0095 * drift("regulation", times, 0.83) + 0.017 * swings) * world[load]


def reg_up_deployed(world: World) -> Floats:
    return np.maximum(world[regulation], 0)


def reg_down_deployed(world: World) -> Floats:
    return np.maximum(-world[regulation], 0)


def reg_up_by_minute(world: World) -> Floats:
    return _by_minute(world[reg_up_deployed])


def reg_down_by_minute(world: World) -> Floats:
    return _by_minute(world[reg_down_deployed])


def _by_minute(deployed: Floats) -> Floats:
    """A curve that is never negative, and keeps each five-minute mean as it is stored."""
    means = rounded(deployed)[:, None]
    padded = np.pad(means, [(1, 1), (0, 0)], "edge")
    # A harmonic mean, so that the curve comes down to 0 beside an interval with none.
    edges = 2 * padded[:-1] * padded[1:] / np.maximum(padded[:-1] + padded[1:], 0.1)
    along = np.linspace(0.1, 0.9, 5)
    arch = 6 * along * (1 - along) * (means - (edges[:-1] + edges[1:]) / 2)
    running = np.maximum(edges[:-1] * (1 - along) + edges[1:] * along + arch, 1e-6).cumsum(axis=1)
    # Rounding the running total loses nothing from the sum.
    return np.diff(rounded(5 * means * running / running[:, -1:]), prepend=0).ravel()


def ace(world: World) -> Floats:
    """Negative when generation is short."""
    scatter = 0.001 * world[load] * white("ace", world.indexes(FIVE_MINUTES))
    return scatter - 0.15 * world[regulation]


def cps1(world: World) -> Floats:
    """Near 170%, or 125% in the zonal years, but for poor spells that are worst on steep ramps."""
    poor = np.clip((drift("cps1", world.middles(HOUR), 1000) - 1.2) / 0.4, 0, 1)
    strain = averaged(np.abs(world[regulation]) / world[load]) / 0.002
    lost = (8 + 42 * poor) * strain
    lost += world[zonal] * (46 + 16 * drift("zonal cps1", world.middles(HOUR), 900) - 0.8 * lost)
    return np.minimum(178 - lost + 8 * white("cps1", world.hours), 200)


def forced_trips(world: World) -> Floats:
    """What trips or is derated during the hour."""
    return np.where(np.isnan(averaged(world[load])), np.nan, world[_trips])


def forced_outages(world: World) -> Floats:
    """What has tripped or been derated since local midnight, less what has come back."""
    trips = world[_trips]
    days, still_out = world.wall // 86400, trips.copy()
    for age in range(1, 25):
        today = days[age:] == days[:-age]
        still_out[age:] += today * trips[:-age] * np.exp(-age / world.tuning.outage_hours)
    return np.where(np.isnan(averaged(world[load])), np.nan, still_out)


def _trips(world: World) -> Floats:
    tuning = world.tuning
    # Most hours lose nothing. The divisor is the mean of what it divides.
    trips: Floats = np.maximum(white("outages", world.hours) - 0.25, 0) / 0.2863
    # Units fail most often as they start up for the day.
    return trips * (tuning.outage_rate * (1 + tuning.outage_morning * world.daily(6)))
