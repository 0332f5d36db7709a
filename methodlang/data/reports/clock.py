"""From the local clock of a report to instants, across both clock changes."""

from __future__ import annotations

import numpy as np

from methodlang.data.reports.sheets import Sheet
from methodlang.data.simulation.world import ZONE
from methodlang.diagnostics import warning
from methodlang.timeline import Bools, Ints, from_wall


def hourly_instants(sheet: Sheet, wall: Ints, flagged: Bools | None = None) -> Ints:
    """The instant of each row's wall time, which is on the hour.

    `flagged` marks the second pass through the autumn's repeated hour. Without a flag, the order
    of the rows tells the two apart.
    """
    if len(odd := np.flatnonzero(wall % 3600)):
        raise sheet.fault(odd[0], "This time is not on the hour.", "The report has a row an hour.")
    earlier, later, exists = from_wall(wall, ZONE)
    if not exists.all():
        raise sheet.fault(
            int(np.argmin(exists)),
            "The clocks skipped this hour in spring.",
            "The report should be in Central prevailing time. Check that, or remove the row.",
        )
    second = np.zeros(len(wall), np.bool_) if flagged is None else flagged.copy()
    if len(stray := np.flatnonzero(second & (earlier == later))):
        raise sheet.fault(stray[0], "This hour is marked DST, but the clocks did not repeat it.")
    for time in np.unique(wall[earlier != later]):
        rows = np.flatnonzero(wall == time)
        if not second[rows].any():
            second[rows] = _second_pass(sheet, wall, rows)
    return np.where(second, later, earlier)


def _second_pass(sheet: Sheet, wall: Ints, rows: Ints) -> list[bool]:
    """Which of the rows for one repeated hour come second."""
    steps = np.sign(np.diff(wall))
    rising, falling = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    first = sheet.rows[rows[-1] if falling > rising else rows[0]]
    second = [sheet.rows[row] != first for row in rows]
    if not any(second):
        sheet.warnings.append(
            warning(
                "The clocks repeated this hour, but it has only one reading, which is taken as "
                "the first of the two.",
                sheet.place_of(rows[0]),
            )
        )
    elif min(rising, falling) > 0.1 * len(steps):
        raise sheet.fault(
            rows[0],
            "The clocks repeated this hour, and its rows cannot be told apart, because the "
            "sheet is not in order of time.",
            "Use the report in the order in which it was published.",
        )
    return second
