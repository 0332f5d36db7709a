"""Hourly awards, each inside its limit but for two to four hours a year."""

from __future__ import annotations

import numpy as np

from methodlang.ercot.simulation.noise import drift, rarely
from methodlang.ercot.simulation.world import World, rounded
from methodlang.periods import HOUR
from methodlang.timeline import Floats

_THIRD_OF_A_YEAR = 2922


def _award(world: World, name: str, low: float, high: float, breach: float) -> Floats:
    usual = np.interp(drift(name, world.middles(HOUR), 7), [-2.5, 2.5], [low, high])
    return rounded(np.where(rarely(name, np.array(world.hours), _THIRD_OF_A_YEAR), breach, usual))


def pfr(world: World) -> Floats:
    return _award(world, "pfr", 1400, 1900, breach=1100)


def ffr(world: World) -> Floats:
    return _award(world, "ffr", 100, 450, breach=500)


def relay_load(world: World) -> Floats:
    """It shares its limit with fast frequency response."""
    return _award(world, "relay load and ffr", 900, 1370, breach=2100) - world[ffr]


def largest_pfr(world: World) -> Floats:
    return _award(world, "largest pfr", 80, 157, breach=190)


def dispatchable(world: World) -> Floats:
    return _award(world, "dispatchable", 1430, 2600, breach=1200)
