"""The size of the system over the years, in MW.

Figures to 2024 are round ones near ERCOT's. Later ones are made up.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from methodlang.timeline import Floats, Ints

# Each is the level at the end of a year.
MEAN_LOAD = {
    **{1979: 16_000, 1990: 24_000, 2000: 32_500, 2009: 35_500, 2013: 38_200, 2016: 40_300},
    **{2018: 43_400, 2020: 44_000, 2021: 47_000, 2022: 50_000, 2024: 54_000, 2030: 68_000},
    **{2050: 90_000, 2101: 110_000},
}
WIND = {
    **{1998: 0, 2001: 800, 2005: 1_900, 2006: 2_900, 2007: 4_800, 2008: 8_000, 2009: 8_900},
    **{2013: 11_100, 2014: 12_500, 2015: 15_800, 2017: 20_700, 2019: 24_000, 2020: 30_000},
    **{2021: 34_200, 2022: 36_500, 2024: 39_400, 2030: 45_000, 2050: 55_000, 2101: 65_000},
}
SOLAR = {
    **{2010: 0, 2015: 300, 2016: 600, 2017: 1_100, 2018: 1_800, 2019: 2_400, 2020: 5_000},
    **{2021: 9_000, 2022: 14_000, 2023: 20_000, 2024: 27_000, 2025: 33_000, 2030: 50_000},
    **{2050: 65_000, 2101: 80_000},
}
# How far the system behaves as it did under the zonal market. Nothing of that is left by 2015.
LAST_ZONAL_YEAR = 2010
ZONAL = {LAST_ZONAL_YEAR: 1, 2013: 0}


def level(table: Mapping[int, int], years: Floats) -> Floats:
    return np.interp(years - 1, list(table), list(table.values()))


def at_month_end(table: Mapping[int, int], months: Ints) -> Floats:
    """`months` count from January 1970."""
    return level(table, 1970 + (months + 1) / 12)
