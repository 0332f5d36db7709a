"""The real series that stand in for those that the simulator would make up."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from methodlang.ercot.simulation import actuals, conditions
from methodlang.ercot.simulation.world import Series, World, around, averaged
from methodlang.timeline import Floats


def known_series(
    hours: range,
    power: Mapping[str, Floats],
    installed: Mapping[str, Floats],
    quarters: Mapping[str, Floats],
) -> dict[Series, Floats]:
    """From five-minute load, wind and solar, and each fleet's hourly capacity and quarter hours."""
    load = averaged(power["load"])
    return {
        actuals.load: power["load"],
        actuals.wind: power["wind"],
        actuals.solar: power["solar"],
        actuals.wind_installed: installed["wind"],
        actuals.solar_installed: installed["solar"],
        actuals.weather: _weather(World(hours), load),
        conditions.usual_load: np.repeat(around(load, 24 * 365), 12),
        conditions.wind_quarters: quarters["wind"],
        conditions.solar_quarters: quarters["solar"],
    }


def _weather(world: World, load: Floats) -> Floats:
    """Degrees above normal. A day of high load is a hot one in summer and a cold one in winter."""
    excess = around(load, 24) / np.maximum(around(load, 24 * 30), 1) - 1
    season = np.clip((world[actuals.normal_temperature] - 62) / 6, -1.5, 1)
    return np.clip(45 * excess * season, -35, 10) + 0 * load
