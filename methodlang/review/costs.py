"""What MW cost at given prices. Prices are held fixed, though buying more would move them."""

from __future__ import annotations

from collections.abc import Mapping

import attrs
import numpy as np

from methodlang import timeline, units
from methodlang.diagnostics import Diagnostic, counted, warning
from methodlang.engine.sufficiency import ENOUGH
from methodlang.periods import show_dates
from methodlang.review.hourly import Hours
from methodlang.timeline import Bools, Floats, Ints

# For each service, the starts of some hours and their prices in dollars per MW per hour.
Prices = Mapping[str, tuple[Ints, Floats]]


@attrs.frozen(eq=False)
class Tariff:
    """A price for each hour of the target year that needs one."""

    values: Floats
    # The year they come from. For any but the target year, they are means by month and hour.
    year: int

    def cost(self, power: Floats) -> float:
        return float(np.nansum(power * self.values))


def tariff(
    prices: Prices, service: str, unit: units.Unit, hours: Hours, needed: Bools
) -> tuple[Tariff | None, list[Diagnostic]]:
    """From the target year if it is priced, or else the nearest one that is: of two, the earlier.

    Prices spike, so a few missing days can be much of a year's cost. Each gap gets a warning.
    """
    if service not in prices or not unit.fits(units.MW) or not len(prices[service][0]):
        return None, []
    times, values = prices[service]
    ends = timeline.month_index(timeline.to_wall([times.min(), times.max()], hours.zone)) // 12
    years = range(int(ends[0]) + 1970, int(ends[1]) + 1971)
    warnings = []
    for year in sorted(years, key=lambda year: (abs(year - hours.year), year)):
        own = Hours(year, hours.zone)
        places = own.grid.index(times) - own.indexes.start
        inside = (places >= 0) & (places < len(own.indexes))
        if not inside.any():
            continue
        hourly = np.full(len(own.indexes), np.nan)
        hourly[places[inside]] = values[inside]
        typical = own.by_cell(hourly).ravel()[hours.cells]
        found = np.where(np.isnan(hourly), typical, hourly) if year == hours.year else typical
        # A few missing hours take their month's mean, but a few days must not stand for a month.
        held = own.by_cell(np.where(np.isnan(hourly), 0.0, 1.0)).ravel()[hours.cells] >= ENOUGH
        wanted = np.bincount(hours.cells[needed], minlength=288)[own.cells] > 0
        if year == hours.year:
            held, wanted = held | ~np.isnan(hourly), needed
        is_enough = held[needed].all()
        if (missing := np.isnan(hourly) & wanted).any():
            outcome = "Those hours take their month's mean" if is_enough else f"{year} is not used"
            lack = f"{counted(int(missing.sum()), 'hour')}, on {show_dates(own.days(missing))}"
            warnings.append(warning(f"The prices of {service} lack {lack}. {outcome}."))
        if is_enough:
            return Tariff(found, year), warnings
    return None, warnings
