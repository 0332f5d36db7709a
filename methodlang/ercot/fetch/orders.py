"""Which postings some inputs need, judged from the times at which they were posted."""

from __future__ import annotations

import datetime as dt
import itertools
import math
from collections.abc import Container, Iterator, Sequence

import attrs
import numpy as np

from methodlang import timeline
from methodlang.data.series import ZONE
from methodlang.ercot.fetch.archives import (
    ARCHIVES,
    DAY,
    MINUTE,
    PLAN,
    PRICES,
    WORKBOOKS,
    Archive,
    Workbooks,
)
from methodlang.periods import HOUR, Dates, Lead, Step, by_month, merged, whole_year
from methodlang.timeline import Bools, Grid, Ints

# The most postings in a page of a listing, and in a download.
BATCH = 1000
# The time in a listing may differ a little from that in the file's name, by which the import goes.
_LEEWAY = MINUTE
# A first and a last instant.
Span = tuple[int, int]


@attrs.frozen
class Want:
    """One input, as the engine says that a run reads it."""

    name: str
    step: Step
    zone: str
    dates: tuple[Dates, ...]
    leads: tuple[Lead, ...] = ()
    # The seconds before each stretch of days that are read too.
    before: int = 0

    def edges(self) -> Iterator[Ints]:
        """For each stretch of days, its intervals' starts and then its end."""
        grid, earlier = Grid(self.step, self.zone), math.ceil(self.before / self.step.seconds)
        for span in map(grid.touching, self.dates):
            yield grid.starts(range(span.start - earlier, span.stop + 1))


@attrs.frozen
class Posted:
    """A document in an archive's listing."""

    number: int
    # By the Central clock, as seconds since 1970.
    wall: int

    @property
    def clock(self) -> dt.datetime:
        return dt.datetime(1970, 1, 1) + dt.timedelta(seconds=self.wall)


@attrs.frozen(eq=False)
class Order:
    """What is wanted of one archive."""

    archive: Archive
    series: tuple[str, ...]
    # When the postings were made that are of use.
    spans: tuple[Span, ...]
    # For forecasts, each moment at which the latest issue is read.
    deadlines: Ints

    @property
    def dates(self) -> tuple[Dates, ...]:
        return merged(Dates(_day(a), _day(b - 1) + dt.timedelta(1)) for a, b in self.spans)

    @property
    def listings(self) -> list[Dates]:
        """The days to list at a time. A month is little to lose to an interruption."""
        return list(self.dates if self.archive.every >= DAY else by_month(self.dates))

    def chosen(self, listed: Sequence[Posted], lost: Container[int] = ()) -> list[Posted]:
        """In order of time. Others stand in for the `lost` document numbers, as far as they can."""
        gone = np.sort(_instants([one for one in listed if one.number in lost])[0])
        listed = [one for one in listed if one.number not in lost]
        listed.sort(key=lambda one: (one.wall, one.number))
        times, later = _instants(listed)
        # A listing does not tell the two passes of the repeated hour apart, so all of it is taken.
        wanted = (times != later) & (self._inside(times) | self._inside(later))
        wanted[times == later] = self._needed(times[times == later])
        if reach := self.archive.reach:
            wanted |= gone.searchsorted(times - reach) < gone.searchsorted(times + reach)
        return list(itertools.compress(listed, wanted))

    def holes(self, listed: Sequence[Posted]) -> list[Span]:
        return [hole for span in self.spans for hole in holes(listed, span, self.archive.every)]

    def overdue(self, held: Sequence[Posted]) -> Ints:
        """The age of the forecast that is read at each deadline, if over twice the usual wait."""
        times = np.unique(np.concatenate(_instants(held)))
        latest = times.searchsorted(self.deadlines, "right") - 1
        ages: Ints = self.deadlines[latest >= 0] - times[latest[latest >= 0]]
        return ages[(ages > 2 * self.archive.every) & (ages < self.archive.horizon)]

    def forecast(self) -> tuple[int, int]:
        """The postings and the requests that it would take, were the archive whole."""
        every = self.archive.every
        days = [np.arange(*instants_of(dates), every) + every // 2 for dates in self.listings]
        postings = int(self._needed(np.concatenate(days)).sum())
        pages = sum(math.ceil(len(times) / BATCH) for times in days)
        return postings, pages + math.ceil(postings / BATCH)

    def _inside(self, times: Ints) -> Bools:
        inside: Bools = np.any([(a <= times) & (times <= b) for a, b in self.spans], axis=0)
        return inside

    def _needed(self, times: Ints) -> Bools:
        if self.archive.forecasts:
            return _latest_by(times, self.deadlines)
        wanted = self._inside(times)
        if self.archive.reach and wanted.any():
            wanted[wanted] = _thinned(times[wanted], self.archive)
        return wanted


@attrs.frozen
class Plan:
    orders: tuple[Order, ...]
    # Each with its years.
    workbooks: tuple[tuple[Workbooks, tuple[int, ...]], ...]

    @property
    def series(self) -> set[str]:
        return {name for order in self.orders for name in order.series}


def plan(wants: Sequence[Want], year: int, now: int, workbooks: bool) -> Plan:
    """For a run in `year`. A cost rests on that year's prices, or else on the last year's."""
    extras = [
        Want(PRICES, HOUR, ZONE, merged(map(whole_year, (year - 1, year)))),
        Want(PLAN, HOUR, ZONE, (whole_year(year),)),
    ]
    orders = (_order(archive, [*wants, *extras], now) for archive in ARCHIVES)
    books = ((one, _years(one, wants, _day(now).year)) for one in WORKBOOKS if workbooks)
    return Plan(tuple(o for o in orders if o.spans), tuple(pair for pair in books if pair[1]))


def holes(listed: Sequence[Posted], span: Span, every: int) -> list[Span]:
    """Where a posting is overdue by half the usual wait: the times on either side."""
    times = np.unique(np.concatenate(_instants(listed)))
    edges = np.concatenate([[span[0]], times[(span[0] < times) & (times < span[1])], [span[1]]])
    if not len(times):
        return [span]
    return [
        (int(edges[i]), int(edges[i + 1])) for i in np.flatnonzero(np.diff(edges) > 1.5 * every)
    ]


def instants_of(dates: Dates) -> Span:
    return timeline.midnight(dates.start, ZONE), timeline.midnight(dates.stop, ZONE)


def _order(archive: Archive, wants: Sequence[Want], now: int) -> Order:
    names, spans, moments = [], [], [np.empty(0, np.int64)]
    for want in wants:
        if want.name.lower() not in (archive.forecasts if want.leads else archive.actuals):
            continue
        names.append(want.name)
        for edges in want.edges():
            due = [timeline.deadlines(edges[:-1], lead, want.zone) for lead in want.leads]
            moments += due
            spans += [(int(d.min()) - 2 * archive.every, int(d.max()) + _LEEWAY) for d in due]
            if not due:
                spans.append((int(edges[0]) + archive.delay[0], int(edges[-1]) + archive.delay[1]))
    joined: list[Span] = []
    for first, last in sorted((first, min(last, now)) for first, last in spans if first < now):
        if joined and first <= joined[-1][1]:
            first, last = joined[-1][0], max(joined.pop()[1], last)
        joined.append((first, last))
    deadlines = np.unique(np.concatenate(moments))
    return Order(archive, tuple(names), tuple(joined), deadlines[deadlines <= now])


def _years(books: Workbooks, wants: Sequence[Want], this_year: int) -> tuple[int, ...]:
    days = [dates for want in wants if want.name.lower() in books.series for dates in want.dates]
    # Capacity is read into the target year, but is projected from the years of the other series.
    past = [d for want in wants if want.step.fixed for d in want.dates] or days
    last = min(this_year, max((dates.last.year for dates in past), default=0))
    years = {year for dates in days for year in range(dates.start.year, dates.last.year + 1)}
    return tuple(sorted(year for year in years if books.first_year <= year <= last))


def _latest_by(times: Ints, deadlines: Ints) -> Bools:
    """The last posting before each deadline, and any that is too close to it to tell."""
    first = np.maximum(times.searchsorted(deadlines - _LEEWAY, "right") - 1, 0)
    stop = times.searchsorted(deadlines + _LEEWAY, "right")
    size = len(times) + 1
    open_ranges = np.cumsum(np.bincount(first, minlength=size) - np.bincount(stop, minlength=size))
    return open_ranges[:-1] > 0


def _thinned(times: Ints, archive: Archive) -> Bools:
    """Postings that are within reach of each other, and all those around a hole.

    They are the first in fixed slots of time, so that a later fetch chooses the same ones.
    """
    slot = (archive.reach // archive.every - 1) * archive.every
    kept = np.diff(times // slot, prepend=-1) > 0
    kept[-1] = True
    is_far = np.diff(times[kept], append=times[-1]) > archive.reach
    thinned: Bools = kept | is_far[np.cumsum(kept) - 1]
    return thinned


def _instants(listed: Sequence[Posted]) -> tuple[Ints, Ints]:
    """The earlier and the later reading of each time, which differ in the repeated hour."""
    walls = np.array([one.wall for one in listed], np.int64)
    return timeline.from_wall(walls, ZONE)[:2] if listed else (walls, walls)


def _day(instant: int) -> dt.date:
    return timeline.local_time(instant, ZONE).date()
