"""From times as they are written to the starts of their intervals.

An end may be written two ways. A market adds the interval's length to its start, so that autumn has
two 02:00s and spring no 03:00. A historian reads the clock, which gives two 01:00s and no 02:00.
"""

from __future__ import annotations

import numpy as np

from methodlang.data.tables.arrays import quoted
from methodlang.data.tables.cells import Cells
from methodlang.data.times.changes import nights
from methodlang.data.times.columns import Written
from methodlang.data.times.parse import Stamps
from methodlang.data.times.spacing import STEADILY_COARSE, spacing_of
from methodlang.diagnostics import error
from methodlang.timeline import Bools, Ints, from_wall, month_index, offsets, wall_date

_HOUR, _DAY = 3600, 86400


def starts(
    cells: Cells, written: Written, zone: str, groups: Ints | None = None, forecast: bool = False
) -> Stamps:
    """Rows that only their order can place are left on the local clock.

    Each of the `groups` of rows, such as a posting, has a time once. A `forecast` has it often.
    """
    rows = np.flatnonzero(written.stamps.good)
    if not len(rows) or not (
        written.end or written.flags is not None or written.clocks is not None
    ):
        return written.stamps
    times = _Times(cells.some(rows), written, rows, zone)
    if written.end:
        times.step_back()
    times.refuse_late_hours()
    for day, near in nights(times.seconds, zone, None if groups is None else groups[rows]):
        if written.clocks is not None:
            times.count_hours(day, near)
        if written.end:
            times.close_spring(near)
            if not forecast:
                times.follow_clock(near)
                times.close_autumn(near)
    times.follow_flags()
    seconds, local = written.stamps.seconds.copy(), written.stamps.local.copy()
    seconds[rows], local[rows] = times.seconds, times.local
    return Stamps(seconds if written.within is None else seconds + written.within, local)


def stated_lengths(cells: Cells, written: Written, zone: str) -> Ints | None:
    """The seconds that each row lasts, where the rows give their ends. A blank end gives 0."""
    first, last = written.stamps, written.stops
    if last is None or not (good := first.good & last.good).any():
        return None
    ends = [np.where(good, side.seconds, first.seconds[good][0]) for side in (first, last)]
    shown = ends[1] - ends[0]
    begins, stops = (
        np.where(side.local, from_wall(times, zone)[0], times)
        for side, times in zip((first, last), ends, strict=True)
    )
    # An end such as 00:59:59 names the last second, and not the moment after it.
    lengths = np.where(good, stops - begins + (shown % 60 == 59), 0)
    usual = _commonest(lengths[good])
    # The local clock does not show how long a short row lasts while the clocks are changing.
    changing = offsets(begins - _HOUR - 1, zone) != offsets(stops + _HOUR, zone)
    lengths[good & first.local & changing & (usual <= _HOUR) & (np.abs(shown) <= 2 * _HOUR)] = usual
    if len(bad := np.flatnonzero(lengths < 0)):
        raise cells.fault(bad[0], "This row ends before it starts.")
    return lengths


def is_log(cells: Cells, written: Written, lengths: Ints) -> bool:
    """Whether rows last longer or shorter than their spacing shows, as in a log of outages."""
    rows = np.flatnonzero(lengths)
    times, firsts = np.unique(written.stamps.seconds[rows], return_index=True)
    if not len(rows):
        return False
    own, gaps = lengths[rows][firsts], np.diff(times)
    # Months are regular, whether each is said to end on its last day or on the next one's first.
    starts_month = month_index(times + _DAY // 2) != month_index(times - _DAY // 2)
    if (starts_month & (own >= 27 * _DAY - _HOUR) & (own <= 31 * _DAY + _HOUR)).all():
        return False
    is_daily = (np.abs(own - _DAY) <= _HOUR).all()
    # An end may be written as the last minute of its interval.
    meets = np.abs(gaps - own[:-1]) <= (_HOUR if is_daily else 60)
    steady = np.ptp(own) == 0 and (own[0] <= _HOUR or len(times) >= STEADILY_COARSE)
    if (steady or is_daily) and 2 * meets.sum() > len(gaps):
        return False
    assert written.stops is not None
    midnights = not (times % _DAY).any() and not (written.stops.seconds[rows] % _DAY).any()
    if midnights and written.clocks is None and written.headers[0].words & {"date", "day"}:
        message = (
            "This row gives only dates, so it could end on its last day or as that day begins."
        )
        raise cells.fault(rows[0], message, "Head them `Start Time` and `End Time`, with times.")
    return True


def _commonest(numbers: Ints) -> int:
    values, counts = np.unique(numbers, return_counts=True)
    return int(values[counts.argmax()])


class _Times:
    """The rows that have a time. Each method that takes `near` mends one group's clock change."""

    def __init__(self, cells: Cells, form: Written, rows: Ints, zone: str) -> None:
        self.cells, self.form, self.zone = cells, form, zone
        self.written = form.stamps.seconds[rows]
        self.seconds, self.local = self.written.copy(), form.stamps.local[rows]
        self.flags = np.zeros(len(rows), bool) if form.flags is None else form.flags[rows]
        self.days = None if form.clocks is None else self.written - form.clocks[rows]
        # A posting of short rows may well end within the repeated hour, so its flags alone count.
        self.flags_suffice = form.flags is not None and (form.step or _HOUR) < _HOUR

    def _fix(self, rows: Bools | Ints, instants: Ints) -> None:
        self.seconds[rows], self.local[rows], self.flags[rows] = instants, False, False

    def step_back(self) -> None:
        header, ends, name = self.form.headers[-1], self.written, self.cells.sheet.name
        if self.form.step:
            self.seconds -= self.form.step if self.form.within is None else _HOUR
            return
        wall = np.where(self.local, ends, ends + offsets(ends, self.zone))
        if header.hourly and not ((wall % _HOUR).any() and (ends % _HOUR).any()):
            self.seconds -= _HOUR
        elif self.days is None and not ((wall % _DAY).any() and (ends % _DAY).any()):
            dates = ends if (wall % _DAY).any() else wall
            months = month_index(dates)
            if (month_index(dates + _DAY) != months).all():
                self.seconds = months.astype("M8[M]").astype("M8[s]").astype(np.int64)
                self.local[:] = True
            elif header.end:
                raise error(
                    f"{quoted(header.text)} has only dates, which could be each interval's last "
                    "day or the day after it.",
                    name,
                    hint="Give each row the first day of its interval, and head the column `Date`.",
                )
        elif len(np.unique(ends)) < 2:
            message = (
                f"{quoted(header.text)} has one time, which does not show how long a row lasts."
            )
            raise error(
                message, name, hint="Give the interval's start, and head the column `time`."
            )
        else:
            # Around a change of the clocks, one of the two axes has a gap that is not real.
            lengths = _lengths(np.where(self.local, from_wall(ends, self.zone)[0], ends))
            self.seconds -= np.minimum(lengths, _lengths(ends)) if self.local.any() else lengths

    def refuse_late_hours(self) -> None:
        if self.days is None:
            return
        late = np.flatnonzero(self.seconds - self.days >= _DAY)
        days = self.days[late]
        lengths = from_wall(days + _DAY, self.zone)[0] - from_wall(days, self.zone)[0]
        if len(over := late[self.seconds[late] - days >= lengths]):
            raise self.cells.fault(
                over[0],
                f"In `time`, the hour is past the end of {wall_date(self.days[over[0]])} "
                f"in {self.zone}.",
                "Only the day that the clocks go back has a 25th hour. Correct the date or hour.",
            )

    def count_hours(self, day: int, near: Ints) -> None:
        """A day whose hours are counted from midnight: 1 to 25 in autumn, or 1 to 23 in spring."""
        assert self.days is not None
        rows = near[self.days[near] == day]
        midnight, following = from_wall([day, day + _DAY], self.zone)[0]
        into = self.seconds[rows] - day
        hours, extra = into // _HOUR, into // _HOUR == 24
        if following - midnight < _DAY:
            if set(hours.tolist()) == set(range(23)):
                self.cells.note(
                    f"The hours of {wall_date(day)} run on through the one that the clocks skip, "
                    "and stop one short. They are read as that day's 23 hours, in order."
                )
                self._fix(rows, midnight + into)
        elif extra.any():
            beside = set(hours[np.roll(extra, 1) | np.roll(extra, -1)].tolist())
            if {1, 2} <= beside or self.flags[rows[extra]].all():
                # Hour 25 is flagged, or stands between hours 2 and 3, so it is the repeated one.
                self.seconds[rows[extra]] -= 23 * _HOUR
                self.flags[rows] = extra
            else:
                self._fix(rows, midnight + into)

    def close_spring(self, near: Ints) -> None:
        """An interval that ends as the clocks go forward may be stamped with the new time."""
        held = self.written[near]
        for row in near[self.local[near] & ~from_wall(self.seconds[near], self.zone)[2]]:
            end, _, exists = from_wall(self.written[row : row + 1], self.zone)
            old = int((end + offsets(end - 1, self.zone))[0])
            # In an hourly report, only the hour before shows that this one is not simply wrong.
            hourly_report = self.form.step == _HOUR
            if not exists[0] or old in held or (hourly_report and old - _HOUR not in held):
                continue
            self._fix(np.array([row]), end - (self.written[row] - self.seconds[row]))
            if hourly_report and self.days is not None:
                message = f"{wall_date(old)} has an hour ending 3, which the clocks skipped, and "
                self.cells.note(
                    f"{message}no hour ending 2. The row is read as hour ending 2.", row=row
                )

    def follow_clock(self, near: Ints) -> None:
        """Short rows that end ..01:55, 01:00 Y, ..01:55 Y, 02:00, as the clock showed."""
        start, end, flags = self.seconds[near], self.written[near], self.flags[near]
        if not (self.flags_suffice or flags.any()) or (end - start >= _HOUR).any():
            return
        first, second, _ = from_wall(start, self.zone)
        earlier, later, _ = from_wall(end, self.zone)
        starts_twice, ends_twice = first != second, earlier != later
        if (flags & ~starts_twice & ~ends_twice).any():
            return
        closing = starts_twice & ~ends_twice
        for at in np.flatnonzero(closing) if not (closing & flags).any() else ():
            # The last row of the second pass has no flag, but its neighbours show what it is.
            beside = slice(max(at - 1, 0), at + 2)
            after_flagged = flags[beside] & (end[beside] == start[at])
            self.flags[near[at]] = (after_flagged | (start[beside] == end[at])).any()
        opening = flags & ends_twice & ~starts_twice
        self._fix(near[opening], (later - (end - start))[opening])

    def close_autumn(self, near: Ints) -> None:
        """An interval that ends as the clocks go back may show the new time, which comes twice."""
        held, local = self.written[near], self.local[near]
        earlier, later, _ = from_wall(held, self.zone)
        first, second, _ = from_wall(self.seconds[near], self.zone)
        for time in np.unique(held[local & (earlier != later) & (first == second)]):
            rows = np.flatnonzero(local & (held == time))
            shift = int(later[rows[0]] - earlier[rows[0]])
            # Copies of the whole day have as many of the one as of the other.
            if len(rows) != 2 * max(int(np.sum(held == time + shift)), 1):
                continue
            around = held[max(rows[0] - 1, 0) : rows[1] + 2]
            forward, backward = around[0] < around[-1], around[0] > around[-1]
            between = held[rows[0] : rows[1]]
            if not (forward or backward) or ((between < time) | (between >= time + shift)).any():
                continue
            self.seconds[near[rows[1::2] if forward else rows[::2]]] += shift
            self.flags[near[np.abs(held - time) <= shift]] = False
            self.flags_suffice = False
            if self.days is not None:
                self.cells.note(
                    f"On {wall_date(time)} the hour that comes twice is the one before the usual. "
                    "The rows are read as the clock at each interval's end, in their order."
                )

    def follow_flags(self) -> None:
        if not ((self.flags & self.local).any() or self.flags_suffice):
            return
        first, second, _ = from_wall(self.seconds, self.zone)
        twice, flags = self.local & (first != second), self.flags
        if (stray := flags & self.local & ~twice).any():
            # Some files set the flag through all of daylight time, and so on the first pass.
            ahead = offsets(first, self.zone)
            least = offsets(first[stray][0] + np.arange(-6, 7) * 30 * _DAY, self.zone).min()
            summer = self.local & ~twice & (ahead > least)
            if not flags[summer].all() or stray.sum() < 2:
                raise self.cells.fault(
                    np.argmax(stray),
                    f"This is marked as the repeated hour, but in {self.zone} it comes only once.",
                    "The hour that repeats is hour ending 2, on the day that the clocks go back.",
                )
            flags = ~flags
        days = self.seconds // _DAY
        rows = twice & (self.flags_suffice | np.isin(days, days[twice & flags]))
        self._fix(rows, np.where(flags, second, first)[rows])


def _lengths(ends: Ints) -> Ints:
    times, slots = np.unique(ends, return_inverse=True)
    if len(times) < 2:
        return np.full(len(ends), _HOUR)
    return spacing_of(np.diff(times)[::-1])[::-1][slots]
