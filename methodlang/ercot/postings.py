"""When a posting was issued: from a column, or else from its file's name."""

from __future__ import annotations

import contextlib
import datetime as dt
import re
from collections.abc import Sequence

import attrs
import numpy as np

from methodlang.data.arrays import BadCell, from_texts
from methodlang.data.headers import words_of
from methodlang.data.reports import clock
from methodlang.data.reports.layouts import ISSUE, first
from methodlang.data.reports.sheets import Sheet
from methodlang.data.series import ZONE, Series, show_time
from methodlang.data.stamps import NO_TIME, Stamps, read_stamps
from methodlang.diagnostics import MethodlangError, error
from methodlang.timeline import Bools, Ints, from_wall

# As in `.20250503.155501234.`, `_20250503_155501` and `2025-05-03_T15_55_01`.
_STAMP = re.compile(
    r"(?<!\d)(20\d\d)-?(\d\d)-?(\d\d)[._ T-]{1,2}(\d\d)[_:.-]?(\d\d)[_:.-]?(\d\d)(?:\d{3})?(?!\d)"
)
# What may follow that: a fraction of a second, the half of the day, and a zone or an offset.
_SUFFIX = re.compile(
    r"(?:\.\d{1,6})?(?:[._ -]?(?P<half>[ap]m)(?![a-z]))?"
    r"(?:[._ (-]{0,2}(?P<zone>z|utc|gmt|[cemp][sdp]t|eastern|mountain|pacific)(?![a-z]))?"
    r"(?:(?P<hours>\+\d\d?|-(?:0[1-9]|1[0-2])(?=[:_-]?00)|(?<=utc|gmt)-\d\d?)"
    r"(?:[:_-]?(?P<minutes>\d\d))?(?!\d))?"
)
# No report looks further ahead or back than this.
_REACH = 16 * 86400


def issues(sheet: Sheet, names: Sequence[str]) -> tuple[Ints, Bools] | None:
    """Each row's time of issue, and whether it is in doubt. One in doubt is the later."""
    size = len(sheet.row_numbers)
    if column := first(sheet.keys, ISSUE):
        stamps = clock.stamps(sheet, column, local=False)[0]
        seconds, local = stamps.seconds, stamps.local
    elif found := next(filter(None, (_in_name(name, sheet.place) for name in names)), None):
        seconds, local = found.seconds, found.local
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


def _in_name(name: str, place: str) -> Stamps | None:
    for match in _STAMP.finditer(name):
        try:
            moment = dt.datetime.strptime("".join(match.groups()), "%Y%m%d%H%M%S")
        except ValueError:
            continue
        rest = _SUFFIX.match(name[match.end() :].lower())
        assert rest
        half, zone, hours, minutes = rest.groups("")
        offset = hours and f"{int(hours):+03d}:{minutes or '00'}"
        text = f"{moment} {half} {zone.replace('cpt', '')}{offset}".strip()
        with contextlib.suppress(BadCell):
            found = read_stamps(from_texts([text]))
            # Elsewhere in the name, UTC may be about the rows or the issue.
            astray = found.local[0] and {"utc", "gmt"}.intersection(words_of(name))
            if found.seconds[0] != NO_TIME and not astray:
                return found
        raise error(
            f"The time of issue in the name `{name}` could be read in more than one way.",
            place,
            hint="Write it in Central time on the 24-hour clock, as in wind_20250503_155500.csv, "
            "or in UTC, as in wind_20250503_205500Z.csv.",
        )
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
