"""ERCOT's Hourly Aggregated Wind Output, which is the public source of installed wind.

Each stamp is what the clock showed when the hour ended, so spring has no 02:00, and autumn has
01:00 twice with no flag.
"""

from __future__ import annotations

import numpy as np

from methodlang.data.reports.clock import hourly_instants
from methodlang.data.reports.series import Series, joined
from methodlang.data.reports.sheets import Sheet
from methodlang.data.simulation.world import ZONE
from methodlang.periods import HOUR, MONTH
from methodlang.timeline import Grid

TITLE = "ERCOT Hourly Wind Output"
HEADINGS = ("timehourending", "ercotload", "ercotwindgen", "totalwindinstalledmw")


def read(sheet: Sheet) -> list[Series]:
    stamp, *columns = HEADINGS
    time = hourly_instants(sheet, sheet.wall_times(stamp)) - HOUR.seconds
    place, rows = sheet.place, sheet.row_numbers
    load, wind, installed = (
        Series(name, HOUR, time, sheet.numbers(column), TITLE, place=place, rows=rows, spare=True)
        for name, column in zip(("load", "wind", "wind_capacity"), columns, strict=True)
    )
    return [load, wind, _at_month_end(joined([installed]))]


def _at_month_end(hourly: Series) -> Series:
    """Each month's last reading, if that is on its last day."""
    grid = Grid(MONTH, ZONE)
    months = grid.index(hourly.time)
    last = np.flatnonzero(np.diff(months, append=months[-1:] + 1))
    last = last[grid.starts(months[last] + 1) - hourly.time[last] <= 86400]
    time, values = grid.starts(months[last]), hourly.values[last]
    return Series(hourly.name, MONTH, time, values, TITLE, place=hourly.place)
