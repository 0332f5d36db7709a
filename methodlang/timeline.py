"""Arrays of instants, and the regular grids that series live on.

An instant is a count of seconds since 1970 in UTC. A *wall* time is the same count as read from a
local clock, so it repeats in autumn and skips in spring.
"""

from __future__ import annotations

import datetime as dt
import functools
from zoneinfo import ZoneInfo

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from methodlang.periods import DAY, Ahead, Dates, Lead, Step, merged

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]

_DAY = 86400
_YEAR = 31_556_952  # the mean length: the clock changes are looked up in pieces of this size
_EPOCH = dt.date(1970, 1, 1)


def _offset(zone: str, instant: int) -> int:
    moment = dt.datetime(1970, 1, 1, tzinfo=dt.UTC) + dt.timedelta(seconds=instant)
    offset = moment.astimezone(ZoneInfo(zone)).utcoffset() or dt.timedelta()
    return int(offset.total_seconds())


@functools.cache
def _changes(zone: str, piece: int) -> list[tuple[int, int]]:
    """Each (instant, offset from then on) in one year-long piece of time."""
    start = piece * _YEAR
    found = [(start, _offset(zone, start))]
    for low in range(start, start + _YEAR, 7 * _DAY):
        high = min(low + 7 * _DAY, start + _YEAR)
        if (after := _offset(zone, high)) != found[-1][1]:
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (low, middle) if _offset(zone, middle) == after else (middle, high)
            found.append((high, after))
    return found


def offsets(instants: ArrayLike, zone: str) -> Ints:
    """Seconds that the local clock is ahead of UTC at each instant."""
    times = np.asarray(instants, np.int64)
    if not times.size:
        return times
    pieces = range(int(times.min()) // _YEAR, int(times.max()) // _YEAR + 1)
    table = np.array([change for piece in pieces for change in _changes(zone, piece)], np.int64)
    return table[:, 1][np.searchsorted(table[:, 0], times, "right") - 1]


def to_wall(instants: ArrayLike, zone: str) -> Ints:
    return np.asarray(instants, np.int64) + offsets(instants, zone)


def from_wall(wall: ArrayLike, zone: str) -> tuple[Ints, Ints, Bools]:
    """The earlier and later instant of each wall time, and whether the clock ever shows it.

    The two differ only in the repeated hour. A skipped time is read with the offset before the
    change, so 02:30 becomes 03:30.
    """
    times = np.asarray(wall, np.int64)
    before, after = times - offsets(times - _DAY, zone), times - offsets(times + _DAY, zone)
    before_fits, after_fits = to_wall(before, zone) == times, to_wall(after, zone) == times
    earlier = np.where(after_fits & ~before_fits, after, before)
    return earlier, np.where(after_fits, after, before), before_fits | after_fits


def midnight(day: dt.date, zone: str) -> int:
    return int(dt.datetime.combine(day, dt.time(), ZoneInfo(zone)).timestamp())


def local_time(instant: int, zone: str) -> dt.datetime:
    return dt.datetime.fromtimestamp(int(instant), ZoneInfo(zone))


def wall_date(wall: int) -> dt.date:
    return _EPOCH + dt.timedelta(days=int(wall) // _DAY)


def month_index(wall: Ints) -> Ints:
    """Months since January 1970."""
    days = wall // _DAY
    if not days.size:
        return days
    # Casting to months is slow, so cast each day once.
    first = int(days.min())
    table = np.arange(first, int(days.max()) + 1).astype("M8[D]").astype("M8[M]")
    return table.astype(np.int64)[days - first]


def cells(instants: ArrayLike, zone: str) -> tuple[Ints, Ints]:
    """The month (0 to 11) and local hour (0 to 23, one less than hour ending) of each instant."""
    wall = to_wall(instants, zone)
    return month_index(wall) % 12, wall % _DAY // 3600


def flat_cells(instants: ArrayLike, zone: str) -> Ints:
    """Each instant's place in a flattened schedule, which has January's 24 hours first."""
    month, hour = cells(instants, zone)
    return month * 24 + hour


def deadlines(starts: Ints, lead: Lead, zone: str) -> Ints:
    """The latest issue time that `lead` allows for intervals with these starts."""
    if isinstance(lead, Ahead):
        return starts - lead.seconds
    return from_wall((to_wall(starts, zone) // _DAY - 1) * _DAY + lead.seconds, zone)[0]


@attrs.frozen
class Grid:
    """All the intervals of one step, numbered along the whole time line."""

    step: Step
    zone: str

    @functools.cached_property
    def _phase(self) -> int:
        # Hours begin on the local hour, which in India is half past in UTC.
        return -_offset(self.zone, 50 * _YEAR) % self.step.seconds

    def index(self, instants: ArrayLike) -> Ints:
        """The interval that holds each instant."""
        if self.step.fixed:
            return (np.asarray(instants, np.int64) - self._phase) // self.step.seconds
        wall = to_wall(instants, self.zone)
        return wall // _DAY if self.step == DAY else month_index(np.asarray(wall))

    def starts(self, indexes: ArrayLike | range) -> Ints:
        if isinstance(indexes, range):
            indexes = np.arange(indexes.start, indexes.stop)
        numbers: Ints = np.asarray(indexes, np.int64)
        if self.step.fixed:
            return numbers * self.step.seconds + self._phase
        if self.step != DAY:
            numbers = numbers.astype("M8[M]").astype("M8[D]").astype(np.int64)
        return from_wall(numbers * _DAY, self.zone)[0]

    def within(self, dates: Dates) -> range:
        """The intervals that start on these days."""
        return range(_first_from(self, dates.start), _first_from(self, dates.stop))

    def touching(self, dates: Dates, before: int = 0) -> range:
        """The intervals that overlap these days, or the seconds just `before` them."""
        first, stop = midnight(dates.start, self.zone) - before, _first_from(self, dates.stop)
        return range(int(self.index(first)), stop)

    def covering(self, other: Grid, indexes: range) -> range:
        """This grid's intervals that overlap those of another."""
        if other == self or not indexes:
            return indexes or range(0)
        first, stop = other.starts([indexes.start, indexes.stop])
        return range(int(self.index(first)), int(self.index(stop - 1)) + 1)

    def dates(self, indexes: range) -> Dates:
        """The days that these intervals touch."""
        first, stop = self.starts([indexes.start, indexes.stop])
        days = to_wall([first, stop - 1], self.zone) // _DAY
        return Dates(_EPOCH + dt.timedelta(int(days[0])), _EPOCH + dt.timedelta(int(days[1]) + 1))

    def days_of(self, indexes: Ints) -> tuple[Dates, ...]:
        """The days that some intervals touch. They must be in rising order."""
        if not len(indexes):
            return ()
        breaks = np.flatnonzero(np.diff(indexes) > 1)
        starts = self.starts(indexes[np.append(0, breaks + 1)])
        stops = self.starts(indexes[np.append(breaks, -1)] + 1)
        firsts, lasts = (to_wall(edge, self.zone) // _DAY for edge in (starts, stops - 1))
        return merged(
            Dates(_EPOCH + dt.timedelta(first), _EPOCH + dt.timedelta(last + 1))
            for first, last in set(zip(firsts.tolist(), lasts.tolist(), strict=True))
        )


@functools.lru_cache(maxsize=8192)
def _first_from(grid: Grid, day: dt.date) -> int:
    return int(grid.index(midnight(day, grid.zone) - 1)) + 1
