"""How large ERCOT's series are, so that one in the wrong unit throughout can be told."""

from __future__ import annotations

import re

import attrs

from methodlang.data.dataset import Request
from methodlang.data.plausibility import Size
from methodlang.data.series import ZONE
from methodlang.units import DEG_F, MW, MWH, PERCENT

_SUFFIX = re.compile(r"(_intrahour)?_forecast$|_capacity$")
_2005, _2017, _2026 = 1_104_537_600, 1_483_228_800, 1_767_225_600
# Before 2026 neither fleet had 45,000 MW installed.
_FLEET = (-900, 45_000, _2026)
_SIZES = {
    "load": Size("ERCOT", MW, 15_000, 55_000, 300_000),
    "wind": Size("ERCOT", MW, 500, 18_000, 150_000, since=_2005, limits=_FLEET),
    "solar": Size("ERCOT", MW, 200, 10_000, 150_000, since=_2017, limits=_FLEET),
    "inertia": Size("ERCOT", MWH, 50_000, 250_000, 1_000_000),
    "cps1": Size("ERCOT", PERCENT, 0.2, 1.7, 10, moving=False),
}
# No summer day in Texas, and no three weeks of its winter, stay under the hottest day in Celsius.
_TEMPERATURE = Size("ERCOT", DEG_F, 47, 80, 120, moving=False)


def size_of(request: Request) -> Size | None:
    """In Central time, a forecast or a capacity has the size of the series that it is of."""
    name = request.name.lower()
    size = _TEMPERATURE if "temp" in name else _SIZES.get(_SUFFIX.sub("", name))
    if not size or request.grid.zone != ZONE or not size.unit.fits(request.unit):
        return None
    return attrs.evolve(size, moving=False) if name.endswith("_capacity") else size
