"""When a posting was issued: from a column, or else from its file's name."""

from __future__ import annotations

import contextlib
import datetime as dt
import re
from collections.abc import Sequence

import attrs
import numpy as np

from methodlang.data.reports import clock
from methodlang.data.reports.layouts import ISSUE, first
from methodlang.data.reports.series import Series, show_time
from methodlang.data.reports.sheets import Sheet
from methodlang.data.simulation.world import ZONE
from methodlang.diagnostics import MethodlangError, error
from methodlang.timeline import Bools, Ints, from_wall

# As in `.20250503.155501234.`, `_20250503_155501` and `2025-05-03_T15_55_01`.
_STAMP = re.compile(
    r"(?<!\d)(20\d\d)-?(\d\d)-?(\d\d)[._ T-]{1,2}(\d\d)[_:.-]?(\d\d)[_:.-]?(\d\d)(?:\d{3})?(?!\d)"
)
# No report looks further ahead or back than this.
_REACH = 16 * 86400


def issues(sheet: Sheet, names: Sequence[str]) -> tuple[Ints, Bools] | None:
    """Each row's time of issue, and whether it is in doubt. One in doubt is the later."""
    size = len(sheet.row_numbers)
    if column := first(sheet.keys, ISSUE):
        stamps = clock.stamps(sheet, column, local=False)[0]
        seconds, local = stamps.seconds, stamps.local
    elif (wall := next(filter(None, map(_in_name, names)), None)) is not None:
        seconds, local = np.array([wall]), np.array([True])
    else:
        return None
    earlier, later, _ = from_wall(seconds, ZONE)
    return (
        np.resize(np.where(local, later, seconds), size),
        np.resize(local & (earlier != later), size),
    )


def in_order(series: Series, doubtful: Ints) -> Series:
    """A posting in the repeated hour is of its first pass, unless it has later actuals."""
    if series.posted is None:
        return series
    posted = series.posted.copy()
    for issue in np.unique(doubtful):
        rows = series.posted == issue
        if (series.time[rows] + series.step.seconds <= issue - 3600).all():
            posted[rows] -= 3600
    return attrs.evolve(series, posted=posted)


def _in_name(name: str) -> int | None:
    for match in _STAMP.finditer(name):
        with contextlib.suppress(ValueError):
            moment = dt.datetime.strptime("".join(match.groups()), "%Y%m%d%H%M%S")
            return int(moment.replace(tzinfo=dt.UTC).timestamp())
    return None


def unissued(sheet: Sheet, title: str) -> MethodlangError:
    return error(
        f"This is a posting of {title}, but its time of issue is not known: it has no column "
        "`postedDatetime` or `Publish Time`, and its name has no date and time.",
        sheet.place,
        hint="Keep the name that ERCOT gave it, put the time in its name, as in "
        "wind_20250503_155500.csv, or add such a column.",
    )


def check_reach(sheet: Sheet, time: Ints, issued: Ints) -> None:
    if len(far := np.flatnonzero(np.abs(time - issued) > _REACH)):
        raise sheet.fault(
            far[0],
            f"This row is for {show_time(time[far[0]])}, over {_REACH // 86400} days from its "
            f"issue at {show_time(issued[far[0]])}.",
            "Check the date, which has the month first, and any time in the file's name.",
        )
