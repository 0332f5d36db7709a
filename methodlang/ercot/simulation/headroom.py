"""Spare capacity beyond the reserves, in MW by the hour.

The round figures here give about the on-line and off-line capacity that ERCOT reported in early
2025. ERCOT's own totals for 2027 imply far less, so `Tuning.headroom_share` scales all three down.
"""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from methodlang.ercot.simulation import actuals, conditions
from methodlang.ercot.simulation.noise import drift
from methodlang.ercot.simulation.world import World, averaged
from methodlang.periods import HOUR
from methodlang.timeline import Floats


def online(world: World) -> Floats:
    """Units stay on line for the day's peak, so more is spare the further net load is under it."""
    net_load = averaged(world[actuals.net_load])
    day_around = sliding_window_view(np.pad(net_load, 12, "edge"), 25)
    under_peak: Floats = np.fmax.reduce(day_around, axis=1) - net_load
    spare = 0.1 * averaged(world[conditions.usual_load]) + 0.6 * under_peak
    return spare * world[_share]


def offline(world: World) -> Floats:
    return 0.1 * averaged(world[conditions.usual_load]) * world[_share]


def storage(world: World) -> Floats:
    """Storage has been built alongside solar, so the size of that fleet stands in for its own."""
    return 0.1 * world[actuals.solar_installed] * world[_share]


def _share(world: World) -> Floats:
    """All three are short in the same spells. It is missing where net load is."""
    spells = np.exp(0.25 * drift("headroom", world.middles(HOUR), 19))
    unknown = np.isnan(averaged(world[actuals.net_load]))
    return np.where(unknown, np.nan, world.tuning.headroom_share * spells)
