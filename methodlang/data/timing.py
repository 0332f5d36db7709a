"""A table's times as they are written: in which columns, on which clock, and start or end."""

from __future__ import annotations

from collections.abc import Callable

import attrs
import numpy as np
import pyarrow as pa

from methodlang.data.arrays import BadCell, quoted
from methodlang.data.clocks import read_clocks, read_flags
from methodlang.data.headers import CENTRAL, ISSUED, TIME, TimeHeader, cleaned, is_flag
from methodlang.data.hints import Hints
from methodlang.data.layout import Layout
from methodlang.data.qualifiers import into_hour, zoned
from methodlang.data.stamps import EARLIEST, LATEST, NO_TIME, OffSeason, Stamps, read_marked_stamps
from methodlang.timeline import Bools, Ints, from_wall, offsets

_HOUR, _DAY = 3600, 86400
Columns = Callable[[int], pa.Array]


class Untold(Exception):
    """The columns of times cannot be read without guessing. It holds the cause and the fix."""


@attrs.frozen(eq=False)
class Written:
    # The columns that the times come from: one, or a date and then a time of day.
    headers: list[TimeHeader]
    stamps: Stamps
    # None if nothing says. Then they are starts.
    end: bool | None
    # The rows marked as the repeated hour.
    flags: Bools
    # With a column of their own, the seconds after midnight.
    clocks: Ints | None = None
    # With a column that numbers the intervals of each hour, the seconds from the hour's start.
    within: Ints | None = None

    @property
    def good(self) -> Bools:
        return (self.stamps.seconds >= EARLIEST) & (self.stamps.seconds < LATEST)


def say_which(header: TimeHeader) -> str:
    name = cleaned(header.text)
    return (
        f'Add --map "time={name} (end)" or "time={name} (start)", or set `times` in dataset.toml.'
    )


def ranked(layout: Layout) -> list[TimeHeader]:
    """The columns that may hold the times, with the surest first."""
    return sorted(
        layout.times,
        key=lambda h: (not h.chosen, not h.timed, h.end is None, h.zone != "UTC", bool(h.end)),
    )


def zone_of(header: TimeHeader, hints: Hints) -> str | None:
    """None for the methodology's own."""
    return (hints.zone or header.zone) if header.season else (header.zone or hints.zone)


def day_first(header: TimeHeader, hints: Hints) -> bool | None:
    if header.day_first is None and hints.date_order:
        return hints.date_order == "day first"
    return header.day_first


def check(header: TimeHeader, key: str) -> None:
    if not header.understood:
        name = cleaned(header.text)
        raise Untold(
            f"The header {quoted(name)} says something about its times that cannot be used.",
            f'Say what they are, as in --map "{key}={name} (start, UTC)" or "(end, local)".',
        )


def check_season(header: TimeHeader, stamps: Stamps, hints: Hints, key: str) -> None:
    """`CST` on a July date is either the prevailing time or an hour from it."""
    if not (header.season and header.zone) or hints.zone:
        return
    times = stamps.seconds[stamps.local & (stamps.seconds >= EARLIEST) & (stamps.seconds < LATEST)]
    meant = int(offsets([0 if header.season == "standard" else 200 * _DAY], header.zone)[0])
    if (offsets(from_wall(times, header.zone)[0], header.zone) != meant).any():
        raise Untold(
            f"{quoted(cleaned(header.text))} is in {header.season} time, on dates when the clocks "
            "do not keep it.",
            _say_clock(header, key, header.zone, meant // _HOUR),
        )


def _say_clock(header: TimeHeader, key: str, zone: str, hours: int) -> str:
    mapped = f"{key}={cleaned(header.text)}"
    return (
        f'If its times follow the clocks, add --map "{mapped} ({zone})". If they never change, '
        f'add --map "{mapped} (UTC{hours:+d})".'
    )


def _stamps(
    header: TimeHeader, column: Columns, hints: Hints, key: str, ends: bool, timed: bool
) -> tuple[Stamps, Bools]:
    zone = hints.zone if header.season else zone_of(header, hints)
    try:
        return read_marked_stamps(
            column(header.position), day_first(header, hints), ends, timed, zone
        )
    except OffSeason as off:
        raise BadCell(off.index, off.message, _say_clock(header, key, CENTRAL, off.hours)) from None


def _zoned(
    header: TimeHeader, stamps: Stamps, layout: Layout, column: Columns, key: str
) -> TimeHeader:
    """With the zone of any column `Time Zone`, if the times have none of their own."""
    timed = stamps.local & (stamps.seconds != NO_TIME)
    for at in layout.flags:
        if not header.zone and not is_flag(layout.written[at]):
            header = zoned(header, layout.written[at], column(at), timed, key)
    return header


def read_issues(layout: Layout, column: Columns, hints: Hints) -> tuple[TimeHeader, Stamps]:
    first, *others = layout.issues
    if others:
        raise Untold(
            f"{quoted(first.text)} and {quoted(others[0].text)} both say when a row was issued.",
            'Put the date and time in one column, and name it: --map "issued=Its Header".',
        )
    check(first, ISSUED)
    stamps = _stamps(first, column, hints, ISSUED, False, False)[0]
    first = _zoned(first, stamps, layout, column, ISSUED)
    check_season(first, stamps, hints, ISSUED)
    return first, stamps


def read_times(layout: Layout, column: Columns, hints: Hints) -> Written:
    order = ranked(layout)
    read = {h: read_clocks(column(h.position)) for h in order if h.timed or h.chosen}
    clocks = {header: times for header, times in read.items() if times}
    if not (dated := [header for header in order if header not in clocks]):
        raise Untold(
            f"The column {quoted(order[0].text)} has times of day, and no column has their dates.",
            f'Add a column `Date`, or name both: --map "time=Its Header + {order[0].text}".',
        )
    header, clock = dated[0], next(iter(clocks), None)
    for group in (dated, list(clocks)):
        _refuse_twins(group)
    check(header, "time")
    said = None if hints.times is None else hints.times == "end"
    end = said if header.end is None else header.end
    stamps, flags = _stamps(header, column, hints, TIME, bool(end), bool(clock))
    found = Written([header], stamps, end, flags)
    if clock and (not (stamps.seconds[found.good] % _DAY).any() or clock.chosen):
        check(clock, "time")
        found = _joined(found, clock, *clocks[clock])
        for at in layout.intervals[:1] if clock.hourly else ():
            within = into_hour(column(at), found.stamps.seconds, found.good)
            found = attrs.evolve(found, within=within)
    elif clock and clock.end and end is None and header.text.strip().lower() != "time":
        found = attrs.evolve(found, end=_ends_like(found, clocks[clock][0], zone_of(header, hints)))
    for at in layout.flags:
        if is_flag(layout.written[at]):
            found = attrs.evolve(found, flags=found.flags | read_flags(column(at), found.good))
    if not any(one.zone for one in found.headers):
        found.headers[-1] = _zoned(found.headers[-1], found.stamps, layout, column, TIME)
    return found


def _ends_like(written: Written, endings: Ints, zone: str | None) -> bool:
    """Whether a `Timestamp` is an end, by the hour ending beside it."""
    header, stamps = written.headers[0], written.stamps
    rows = written.good & (stamps.seconds % _HOUR == 0)
    if zone or not stamps.local[rows].all():
        raise _start_or_end(header)
    return bool(2 * ((stamps.seconds - endings)[rows] % _DAY == 0).sum() > rows.sum())


def _start_or_end(header: TimeHeader) -> Untold:
    cause = f"{quoted(header.text)} could be each interval's start or its end."
    return Untold(cause, say_which(header))


def _refuse_twins(group: list[TimeHeader]) -> None:
    """Two columns of times with one header may be two tables side by side."""
    twins = [h for h in group if cleaned(h.text).lower() == cleaned(group[0].text).lower()]
    if len(twins) > 1:
        raise Untold(
            f"Columns {twins[0].position + 1} and {twins[1].position + 1} are each named "
            f"{quoted(twins[0].text)}.",
            "Keep one column of times, and put any other table in a sheet or file of its own.",
        )


def _joined(dates: Written, header: TimeHeader, clocks: Ints, flags: Bools) -> Written:
    good = (dates.stamps.seconds != NO_TIME) & (clocks != NO_TIME)
    days = dates.stamps.seconds // _DAY * _DAY
    end = dates.end if header.end is None else header.end
    zeros, late = good & (clocks == 0), good & (clocks >= _DAY)
    # A spreadsheet shows 24:00 as 00:00, and the rows beside it show which day it closes.
    evening = good & (clocks >= 23 * _HOUR)
    beside = [np.roll(evening, turn) & (np.roll(days, turn) == days) for turn in (1, -1)]
    beside[0][:1] = beside[1][-1:] = False
    wraps = 2 * (zeros & (beside[0] | beside[1])).sum() > zeros.sum()
    if end is None:
        if wraps or (zeros.any() == late.any() and (header.hourly or late.any())):
            raise _start_or_end(header)
        end = True if late.any() else False if header.hourly else None
    elif end and wraps:
        clocks = np.where(zeros, _DAY, clocks)
    elif end and header.hourly and zeros.any() and days[good].min() in days[zeros]:
        raise BadCell(
            int(np.argmax(zeros)),
            "hour ending 0 could close this day or the one before.",
            f"Number the hours from 1 to 24. If they are starts, add --map "
            f'"time={cleaned(header.text)} (start)".',
        )
    stamps = Stamps(np.where(good, days + clocks, NO_TIME), np.ones(len(days), bool))
    return Written([*dates.headers, header], stamps, end, flags | dates.flags, clocks)
