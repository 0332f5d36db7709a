"""From times as they are written to the starts of their intervals.

An end may be written two ways. ERCOT adds the interval's length to its start, so that autumn has
two 02:00s and spring no 03:00. A historian reads the clock, which gives two 01:00s and no 02:00.
"""

from __future__ import annotations

import numpy as np

from methodlang.data.arrays import BadCell, quoted
from methodlang.data.spacing import spacing_of
from methodlang.data.stamps import Stamps
from methodlang.data.timing import Untold, Written
from methodlang.timeline import Bools, Ints, from_wall, month_index, offsets, wall_date

_HOUR, _DAY = 3600, 86400


def starts(written: Written, zone: str, forecast: bool, notes: list[str]) -> Stamps:
    """Rows that only their order can place are left on the local clock."""
    if not (written.end or written.flags.any() or written.clocks is not None):
        return written.stamps
    if not len(rows := np.flatnonzero(written.good)):
        return written.stamps
    times = _Times(written, rows, zone, notes)
    if written.end:
        times.step_back(written)
    if written.clocks is not None:
        times.count_hours(written.clocks[rows])
    if written.end:
        times.close_spring()
        if not forecast:
            times.close_autumn(labels=written.clocks is not None)
    times.follow_flags()
    seconds, local = written.stamps.seconds.copy(), written.stamps.local.copy()
    seconds[rows], local[rows] = times.seconds, times.local
    return Stamps(seconds if written.within is None else seconds + written.within, local)


class _Times:
    def __init__(self, written: Written, rows: Ints, zone: str, notes: list[str]) -> None:
        self.rows, self.zone, self.notes = rows, zone, notes
        self.written = written.stamps.seconds[rows]
        self.seconds, self.local = self.written.copy(), written.stamps.local[rows]
        self.flags = written.flags[rows]

    def _fix(self, rows: Bools | Ints, instants: Ints) -> None:
        self.seconds[rows], self.local[rows], self.flags[rows] = instants, False, False

    def step_back(self, written: Written) -> None:
        header, ends = written.headers[-1], self.written
        wall = np.where(self.local, ends, ends + offsets(ends, self.zone))
        if header.hourly and not ((wall % _HOUR).any() and (ends % _HOUR).any()):
            self.seconds -= _HOUR
        elif written.clocks is None and not ((wall % _DAY).any() and (ends % _DAY).any()):
            dates = ends if (wall % _DAY).any() else wall
            months = month_index(dates)
            if (month_index(dates + _DAY) != months).all():
                self.seconds = months.astype("M8[M]").astype("M8[s]").astype(np.int64)
                self.local[:] = True
            elif header.end:
                raise Untold(
                    f"{quoted(header.text)} has only dates, which could be each interval's last "
                    "day or the day after it.",
                    "Give each row the first day of its interval, and head the column `Date`.",
                )
        elif len(np.unique(ends)) < 2:
            raise Untold(
                f"{quoted(header.text)} has one time, which does not show how long a row lasts.",
                "Give the interval's start, and head the column `time`.",
            )
        else:
            # Around a change of the clocks, one of the two axes has a gap that is not real.
            instants = np.where(self.local, from_wall(ends, self.zone)[0], ends)
            lengths = _lengths(instants)
            self.seconds -= np.minimum(lengths, _lengths(ends)) if self.local.any() else lengths

    def count_hours(self, clocks: Ints) -> None:
        """Days whose hours are counted from midnight: 1 to 25 in autumn, or 1 to 23 in spring."""
        days = self.written - clocks
        into = self.seconds - days
        dates = np.unique(days)
        midnights = from_wall(dates, self.zone)[0]
        lengths = from_wall(dates + _DAY, self.zone)[0] - midnights
        if (over := (into >= _DAY) & (into >= lengths[np.searchsorted(dates, days)])).any():
            raise BadCell(
                int(self.rows[np.argmax(over)]),
                f"the hour is past the end of {wall_date(days[over][0])} in {self.zone}.",
                "Only the day that the clocks go back has a 25th hour. Correct the date or hour.",
            )
        for at in np.flatnonzero(lengths != _DAY):
            rows = np.flatnonzero(days == dates[at])
            hours = into[rows] // _HOUR
            if lengths[at] < _DAY and set(hours.tolist()) == set(range(23)):
                self.notes.append(
                    f"The hours of {wall_date(dates[at])} run on through the one that the clocks "
                    "skip, and stop one short. They are read as that day's 23 hours, in order."
                )
            elif lengths[at] < _DAY or hours.max() < 24:
                continue
            elif {1, 2} <= set(hours[np.roll(hours == 24, 1) | np.roll(hours == 24, -1)].tolist()):
                # Hour 25 stands between hours 2 and 3, so it is the repeated one.
                self.seconds[rows[hours == 24]] -= 23 * _HOUR
                self.flags[rows] = hours == 24
                continue
            self._fix(rows, midnights[at] + into[rows])

    def close_spring(self) -> None:
        """An interval that ends as the clocks go forward may be stamped with the new time."""
        skipped = self.local & ~from_wall(self.seconds, self.zone)[2]
        for row in np.flatnonzero(skipped):
            end, _, exists = from_wall(self.written[row : row + 1], self.zone)
            old = end + offsets(end - 1, self.zone)
            if exists[0] and old[0] not in self.written:
                self._fix(np.array([row]), end - (self.written[row] - self.seconds[row]))

    def close_autumn(self, labels: bool) -> None:
        """One that ends as they go back may be too, and then that time comes twice."""
        earlier, later, _ = from_wall(self.written, self.zone)
        first, second, _ = from_wall(self.seconds, self.zone)
        opening = self.local & (earlier != later) & (first == second)
        for time in np.unique(self.written[opening]):
            rows = np.flatnonzero(self.local & (self.written == time))
            shift = int(later[rows[0]] - earlier[rows[0]])
            closing = np.flatnonzero(self.written == time + shift)
            # Copies of the whole day have as many of the one as of the other.
            if len(rows) != 2 * max(len(closing), 1):
                continue
            near = self.written[max(rows[0] - 1, 0) : rows[1] + 2]
            forward, backward = near[0] < near[-1], near[0] > near[-1]
            between = self.written[rows[0] : rows[1]]
            if not (forward or backward) or ((between < time) | (between >= time + shift)).any():
                continue
            self.seconds[rows[1::2] if forward else rows[::2]] += shift
            self.flags[np.abs(self.written - time) <= shift] = False
            if labels:
                self.notes.append(
                    f"On {wall_date(time)} the hour that comes twice is the one before ERCOT's. "
                    "The rows are read as the clock at each interval's end, in their order."
                )

    def follow_flags(self) -> None:
        if not (self.flags & self.local).any():
            return
        first, second, _ = from_wall(self.seconds, self.zone)
        twice, flags = self.local & (first != second), self.flags
        if (stray := flags & self.local & ~twice).any():
            # Some files set the flag through all of daylight time, and so on the first pass.
            ahead = offsets(first, self.zone)
            least = offsets(first[stray][0] + np.arange(-6, 7) * 30 * _DAY, self.zone).min()
            summer = self.local & ~twice & (ahead > least)
            if not flags[summer].all() or stray.sum() < 2:
                raise BadCell(
                    int(self.rows[np.argmax(stray)]),
                    f"this is marked as the repeated hour, but in {self.zone} it comes only once.",
                    "The hour that repeats is hour ending 2, on the day that the clocks go back.",
                )
            flags = ~flags
        for day in np.unique(self.seconds[twice & flags] // _DAY):
            rows = twice & self.local & (self.seconds // _DAY == day)
            self._fix(rows, np.where(flags, second, first)[rows])


def _lengths(ends: Ints) -> Ints:
    times, slots = np.unique(ends, return_inverse=True)
    if len(times) < 2:
        return np.full(len(ends), _HOUR)
    return spacing_of(np.diff(times)[::-1])[::-1][slots]
