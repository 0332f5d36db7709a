"""From the dates and local times of a report to instants, across both clock changes."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from methodlang.data.arrays import BadCell, distinct, quoted
from methodlang.data.clocks import read_clocks
from methodlang.data.numbers import read_numbers
from methodlang.data.reports.layouts import FLAG, first
from methodlang.data.reports.sheets import Sheet
from methodlang.data.series import ZONE
from methodlang.data.stamps import EARLIEST, LATEST, NO_TIME, Stamps, read_marked_stamps
from methodlang.periods import FIRST_YEAR, LAST_YEAR
from methodlang.timeline import Bools, Ints, from_wall, wall_date
from methodlang.units import YES_NO

_HOUR, _DAY = 3600, 86400
_SLASHED = re.compile(r"(\d\d?)[/-](\d\d?)[/-]\d\d")
_YEARS = f"{FIRST_YEAR} to {LAST_YEAR}"


def stamps(sheet: Sheet, column: str, local: bool = True) -> tuple[Stamps, Bools]:
    """The times in a column, and which say `DST`. If `local`, none may have an offset."""
    array = sheet.array(column)
    with sheet.naming(column):
        found, marked = read_marked_stamps(array, _day_first(array), ends=True, timed=True)
        good = (found.seconds >= EARLIEST) & (found.seconds < LATEST) & (found.local | (not local))
        if not good.all():
            row = int(good.argmin())
            cell, kind = distinct(array.slice(row, 1))[0][0], "local date" if local else "date"
            raise BadCell(
                row,
                f"{quoted(cell)} is not a {kind} or time from {_YEARS}.",
                "Write it as ERCOT does, or as 2023-08-10 18:00. Remove any row of notes.",
            )
    return found, marked


def _day_first(array: pa.Array) -> bool | None:
    """ERCOT puts the month first, which one posting may not show. None leaves it to the rows."""
    if pa.types.is_timestamp(array.type):
        return None
    matches = map(_SLASHED.match, distinct(array)[0])
    pairs = {(int(match[1]), int(match[2])) for match in matches if match}
    if not pairs or max(map(max, pairs)) > 12:
        return None
    # A first figure that changes while the second stays is likelier a day.
    return None if len({a for a, _ in pairs}) > len({b for _, b in pairs}) else False


def days(sheet: Sheet, column: str) -> Ints:
    found = stamps(sheet, column)[0].seconds
    if len(timed := np.flatnonzero(found % _DAY)):
        raise sheet.fault(timed[0], "This date has a time of day.", "Give the date alone.")
    return found


def answers(sheet: Sheet, column: str) -> Bools:
    try:
        return read_numbers(sheet.array(column), YES_NO) > 0
    except BadCell as bad:
        cell, heading = sheet.cells(column)[bad.index], sheet.header[sheet.index(column)]
        message = f"In `{str(heading).strip()}`, {quoted(str(cell))} is not Y or N."
        raise sheet.fault(bad.index, message, "Write Y or N, or true or false.") from None


def flags(sheet: Sheet, marked: Bools | None = None) -> Bools | None:
    """The rows that are said to be in the autumn's repeated hour. None if nothing says."""
    if column := first(sheet.keys, FLAG):
        return answers(sheet, column) | (False if marked is None else marked)
    return marked if marked is not None and marked.any() else None


def dated(sheet: Sheet, date: str, groups: Ints | None = None) -> Ints:
    """The start of each row's hour, from its date and hour ending."""
    midnight = days(sheet, date)
    clocks, marked = read_clocks(sheet.array("hourending")) or (midnight * 0 + NO_TIME, None)
    hours, flagged = clocks // _HOUR, flags(sheet, marked)
    good = (clocks % _HOUR == 0) & (hours >= 1) & (hours <= 24)
    if not good.all():
        length = from_wall(midnight + _DAY, ZONE)[0] - from_wall(midnight, ZONE)[0]
        good |= (clocks == 25 * _HOUR) & (length > _DAY)
        if not good.all():
            row = int(good.argmin())
            message = f"{quoted(str(sheet.cells('hourending')[row]))} is not an hour ending."
            raise sheet.fault(row, message, "Write it as ERCOT does, from 01:00 to 24:00.")
        flagged = np.zeros(len(hours), np.bool_) if flagged is None else flagged
        for rows in _around(midnight, hours == 25, groups):
            own = hours[rows]
            beside = set(own[np.roll(own == 25, 1) | np.roll(own == 25, -1)].tolist())
            # Hour 25 is the repeated one if it stands between 2 and 3. Otherwise it is the last.
            extra = {2, 3} <= beside or flagged[rows][own == 25].all()
            flagged[rows] = own == (25 if extra else 3)
            hours[rows] = np.where(own == 25, 2, own) if extra else own - (own >= 3)
    return instants(sheet, midnight + (hours - 1) * _HOUR, flagged, groups=groups)


def _around(wall: Ints, seeds: Bools, groups: Ints | None, reach: int = 0) -> Iterator[Ints]:
    """For each day that has a seed, each group's rows within `reach` days of it, in file order."""
    if not seeds.any():
        return
    day = wall // _DAY
    for seed in np.unique(day[seeds]):
        rows = np.flatnonzero(np.abs(day - seed) <= reach)
        own = np.zeros(len(rows), np.int64) if groups is None else groups[rows]
        order = np.argsort(own, kind="stable")
        for some in np.split(rows[order], np.flatnonzero(np.diff(own[order])) + 1):
            if seeds[some].any():
                yield some


def instants(
    sheet: Sheet,
    wall: Ints,
    flagged: Bools | None = None,
    *,
    step: int = _HOUR,
    groups: Ints | None = None,
) -> Ints:
    """The instant of each wall time. Each of the `groups`, such as a posting, has a time once.

    `flagged` marks the second pass through the autumn's repeated hour. Without a flag, the order
    of the rows tells the two apart.
    """
    check_step(sheet, wall, step)
    earlier, later, exists = from_wall(wall, ZONE)
    for rows in _around(wall, ~exists, groups):
        skipped, held = rows[~exists[rows]], wall[rows]
        # The last interval before the change may be named by the clock at its end.
        time, before = wall[skipped].max(), wall[skipped].max() // _HOUR * _HOUR - step
        alone = (wall[skipped] == time).all() and (time + step) % _HOUR == 0
        if not alone or before in held or (step == _HOUR and before - step not in held):
            raise sheet.fault(
                skipped[0],
                "The clocks skipped this hour in spring.",
                "The report should be in Central prevailing time. Check that, or remove the row.",
            )
        earlier[skipped] = later[skipped] = earlier[skipped] - _HOUR
        if step == _HOUR:
            sheet.warn(
                skipped[0],
                f"{wall_date(time)} has an hour ending 3, which the clocks skipped, and no hour "
                "ending 2. The row is read as hour ending 2.",
            )
    second = np.zeros(len(wall), np.bool_) if flagged is None else flagged.copy()
    twice = earlier != later
    if step < _HOUR and flagged is not None:
        _follow_the_clock(wall, step, earlier, later, second, groups)
    if len(stray := np.flatnonzero(second & (earlier == later))):
        raise sheet.fault(
            stray[0],
            "This hour is marked DST, but the clocks did not repeat it.",
            "The hour that repeats is hour ending 2, on the day that the clocks go back.",
        )
    for rows in _around(wall, twice, groups, reach=1):
        # A posting of five-minute rows may well end in the first pass, and its flags say so.
        if not second[rows].any() and (flagged is None or step == _HOUR):
            for time in np.unique(wall[rows[twice[rows]]]):
                second[rows[wall[rows] == time]] = _second_pass(sheet, wall, rows, time)
    return np.where(second, later, earlier)


def check_step(sheet: Sheet, seconds: Ints, step: int) -> None:
    if len(odd := np.flatnonzero(seconds % step)):
        what = "the hour" if step == _HOUR else f"a multiple of {step // 60} minutes"
        raise sheet.fault(odd[0], f"This time is not on {what}.", "No row is moved to fit.")


def _follow_the_clock(
    wall: Ints, step: int, earlier: Ints, later: Ints, second: Bools, groups: Ints | None
) -> None:
    """Mend rows that end ..01:55, 01:00 Y, ..01:55 Y, 02:00, which is as the clock showed it."""
    closing = (earlier != later) & ((wall + step) % _HOUR == 0) & ~second
    for rows in _around(wall, closing, groups):
        for at in np.flatnonzero(closing[rows]):
            beside, time = rows[max(at - 1, 0) : at + 2], wall[rows[at]]
            if (second[rows] & (wall[rows] == time)).any():
                continue
            after = wall[beside] == time + step
            second[rows[at]] = (after | (second[beside] & (wall[beside] == time - step))).any()
    opening = np.flatnonzero(second & (earlier == later))
    ends = from_wall(wall[opening] + step, ZONE)
    opening = opening[ends[0] != ends[1]]
    earlier[opening] = later[opening] = earlier[opening] + _HOUR
    second[opening] = False


def _second_pass(sheet: Sheet, wall: Ints, near: Ints, time: int) -> list[bool]:
    """Which of the rows for one repeated time come second."""
    rows, steps = near[wall[near] == time], np.sign(np.diff(wall[near]))
    rising, falling = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    backward = falling > rising
    earliest = sheet.row(rows[-1 if backward else 0])
    second = [sheet.row(row) != earliest for row in rows]
    beside = [near[wall[near] == time + shift] for shift in (-_HOUR, _HOUR)]
    if any(second):
        # One step back is the clock's own, or the start of a second copy.
        if min(rising, falling) > max(0.1 * len(steps), 1):
            raise sheet.fault(
                rows[0],
                "The clocks repeated this hour, and its rows cannot be told apart, because the "
                "sheet is not in order of time.",
                "Use the report in the order in which it was published.",
            )
    elif len(rows) == 2 * max(map(len, beside)):
        # The two passes have the same figures, as solar's do.
        second = [at % 2 == 1 for at in range(len(rows))]
    else:
        for others in beside:
            if odd := [row for row in others if sheet.row(row) != sheet.row(others[0])]:
                raise sheet.fault(
                    others[0],
                    f"This row and row {sheet.row_numbers[odd[0]]} have the same hour, but it is "
                    "not the one that the clocks repeated.",
                    "The hour that repeats is hour ending 2. Correct the hours of that day.",
                )
        sheet.warn(
            rows[0],
            f"The clocks repeated an hour on {wall_date(time)}, but it has only one reading, "
            "which is taken as the first of the two.",
        )
    return second
