"""What the control room sees as it follows net load."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from methodlang.data.simulation.actuals import load, net_load
from methodlang.data.simulation.noise import drift, white
from methodlang.data.simulation.world import FIVE_MINUTES, World, averaged, change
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
    """Up is positive. It takes up part of each ramp, and whatever else dispatch has missed.

    Both figures are tuned on ERCOT's plan for 2019.
    """
    missed = 0.0028 * world[load] * white("regulation", world.indexes(FIVE_MINUTES))
    return 0.25 * change(world[net_load]) + missed


def reg_up_deployed(world: World) -> Floats:
    return np.maximum(world[regulation], 0)


def reg_down_deployed(world: World) -> Floats:
    return np.maximum(-world[regulation], 0)


def ace(world: World) -> Floats:
    """Negative when generation is short."""
    scatter = 0.001 * world[load] * white("ace", world.indexes(FIVE_MINUTES))
    return scatter - 0.15 * world[regulation]


def cps1(world: World) -> Floats:
    """Near 170%, but for poor spells of a month or so, which are worst on steep ramps."""
    poor = np.clip((drift("cps1", world.middles(HOUR), 1000) - 1.2) / 0.4, 0, 1)
    strain = averaged(np.abs(world[regulation]) / world[load]) / 0.0025
    return np.minimum(178 - (8 + 42 * poor) * strain + 8 * white("cps1", world.hours), 200)


def forced_outages(world: World) -> Floats:
    """Trips and derates, added up from local midnight."""
    trips = 0.009 * averaged(world[load]) * np.maximum(white("outages", world.hours) - 0.75, 0)
    total = np.nancumsum(trips)
    starts_day = np.diff(world.wall // 86400, prepend=0) != 0
    before = np.maximum.accumulate(np.where(starts_day, np.append(0, total[:-1]), 0))
    return np.where(np.isnan(trips), np.nan, total - before)
