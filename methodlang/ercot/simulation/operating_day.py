"""What operators see and ask for on the day, by the hour."""

from __future__ import annotations

import numpy as np

from methodlang.ercot.simulation.actuals import net_load
from methodlang.ercot.simulation.noise import drift, rarely
from methodlang.ercot.simulation.world import Series, World, averaged
from methodlang.periods import HOUR
from methodlang.timeline import Floats


def _spells(world: World, name: str, hours: int) -> Floats:
    """1 for four hours on end, once in about this many hours, and otherwise 0."""
    return rarely(name, np.array(world.hours) // 4, hours // 4).astype(float)


def _alert(world: World) -> Floats:
    """When every condition holds and operators ask for more. It is missing where net load is."""
    return np.where(np.isnan(averaged(world[net_load])), np.nan, _spells(world, "alert", 1000))


def condition(name: str) -> Series:
    """Yes in an alert, and in spells of its own."""
    return lambda world: np.maximum(world[_alert], _spells(world, name, 40))


def non_spin_request(world: World) -> Floats:
    """Some requests come outside an alert, and some are for more than the editions allow."""
    asked = np.maximum(world[_alert], _spells(world, "request", 2000))
    hundreds = np.round(8 + 4 * drift("request", world.middles(HOUR), 29)).clip(2, 15)
    request: Floats = asked * hundreds * 100
    return request


def increase(service: str, amount: float) -> Series:
    """This much, about twice a year."""
    return lambda world: amount * _spells(world, f"{service} increase", 4400)
