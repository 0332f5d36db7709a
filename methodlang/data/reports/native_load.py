"""ERCOT's Native Load workbook: hourly load by weather zone, of which the total is kept.

Hours are named by their end, from 01:00 to 24:00. Spring has no 03:00, and autumn has `02:00 DST`
after `02:00`.
"""

from __future__ import annotations

import numpy as np

from methodlang.data.reports.clock import hourly_instants
from methodlang.data.reports.series import Series
from methodlang.data.reports.sheets import Sheet
from methodlang.periods import HOUR

TITLE = "ERCOT Native Load"
HEADINGS = ("hourending", "ercot")


def read(sheet: Sheet) -> list[Series]:
    flagged = np.array(["DST" in str(cell).upper() for cell in sheet.cells("hourending")], np.bool_)
    time = hourly_instants(sheet, sheet.wall_times("hourending") - HOUR.seconds, flagged)
    values = sheet.numbers("ercot")
    return [Series("load", HOUR, time, values, TITLE, place=sheet.place, rows=sheet.row_numbers)]
