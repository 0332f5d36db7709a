"""ERCOT's Fuel Mix Report: a row for each day and fuel, with MWh per 15 minutes across.

Intervals are named by their end, from 0:15 to 0:00. The hour skipped in spring is blank, and the
hour repeated in autumn has extra columns marked `(DST)`.
"""

from __future__ import annotations

import datetime as dt
import re
import unicodedata

import numpy as np

from methodlang.data.reports import clock
from methodlang.data.reports.sheets import Sheet
from methodlang.data.series import ZONE, Series
from methodlang.diagnostics import error
from methodlang.periods import Step
from methodlang.timeline import from_wall

QUARTER_HOUR = Step(900)
_INTERVAL = re.compile(r"(\d\d?):(00|15|30|45)(?::00)?(\D*)")


def read(sheet: Sheet, title: str) -> list[Series]:
    intervals = {i: found for i, cell in enumerate(sheet.header) if (found := _interval(cell))}
    starts = np.array([start for start, _ in intervals.values()], np.int64)
    repeated = np.array([flag for _, flag in intervals.values()], np.bool_)
    if sorted(starts[~repeated]) != list(range(0, 86400, QUARTER_HOUR.seconds)):
        raise error(
            "A Fuel Mix sheet has one column for each of the 96 intervals from 0:15 to 0:00, "
            f"but this has {np.count_nonzero(~repeated)} such columns, or one of them twice.",
            sheet.place,
            hint="Restore the headings, or download the report again.",
        )
    days = clock.days(sheet, "date")
    power = np.column_stack([sheet.numbers(column) for column in intervals]) * 4
    earlier, later, exists = from_wall(days[:, None] + starts, ZONE)
    real = exists & (~repeated | (earlier != later))
    if len(stray := np.argwhere(~real & (np.abs(power) > 0))):
        heading = sheet.header[list(intervals)[stray[0, 1]]]
        raise sheet.fault(
            stray[0, 0],
            f"There is a value under {heading}, an interval that this day did not have.",
            "The report should be in Central prevailing time. Check that, or clear the cell.",
        )
    time = np.where(repeated, later, earlier)
    rows = np.broadcast_to(sheet.row_numbers[:, None], time.shape)
    names = np.array([_name(cell) for cell in sheet.cells("fuel")])
    if "" in names:
        raise sheet.fault(int(np.argmax(names == "")), "This row names no fuel.")
    result = []
    for name in dict.fromkeys(names.tolist()):
        own = real & (names == name)[:, None]
        result.append(
            Series(
                name, QUARTER_HOUR, time[own], power[own], title, place=sheet.place, rows=rows[own]
            )
        )
    return result


def _interval(heading: object) -> tuple[int, bool] | None:
    """The interval's start in seconds after midnight, and whether it is in the repeated hour."""
    if isinstance(heading, dt.timedelta):
        heading = (dt.datetime.min + heading).time()
    if not (match := _INTERVAL.fullmatch(str(heading).strip())):
        return None
    # Any remark sets a column apart, so that a mangled (DST) is never passed over.
    end = int(match[1]) * 3600 + int(match[2]) * 60
    return (end - QUARTER_HOUR.seconds) % 86400, bool(match[3])


def _name(fuel: object) -> str:
    word = "_".join(re.findall(r"[a-z0-9]+", unicodedata.normalize("NFKD", str(fuel)).lower()))
    return word if word in ("wind", "solar", "") else f"{word}_output"
