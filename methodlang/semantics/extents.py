"""What each kind of node reads of its children in time. This is the only account of that.

The engine's plan for reading data, its checks for thin data and for look-ahead, the search for the
cause of a missing value and the origins of a figure are all worked out from `reads`.
"""

from __future__ import annotations

import datetime as dt
import functools
import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from typing import assert_never

import attrs

from methodlang.periods import DAY, HOUR, MONTH, Dates, Step, by_month, first_of, merged, months_of
from methodlang.semantics import graph
from methodlang.semantics.graph import Kind, Node
from methodlang.semantics.scopes import EVERY_CELL, ORDER, CellSet
from methodlang.semantics.windows import Window

_EVERY_HOUR = frozenset(range(1, 25))


@attrs.frozen(cache_hash=True)
class Extent:
    """Where a value is wanted: in some cells or, for a series, on some days in those cells."""

    cells: CellSet
    days: tuple[Dates, ...] = ()
    # The intervals up to this many seconds before each of those are wanted too.
    before: int = 0
    # A lag wants none that is nearer than this many seconds before, not even those themselves.
    nearest: int = 0

    @property
    def months(self) -> list[int]:
        return list(_hours_by_month(self.cells))

    @property
    def touched(self) -> CellSet:
        """Its cells, and those that the intervals before them can fall in."""
        return _with_earlier(self.cells, self.before) if self.before else self.cells

    @property
    def reached(self) -> tuple[Dates, ...]:
        """Its days, and those that a lag or a rolling statistic reads before them.

        The last hour before a day, which is all that `change in` reads, does not count as a day.
        """
        if self.before <= HOUR.seconds:
            return self.days
        margin = dt.timedelta(math.ceil(self.before / DAY.seconds))
        return merged(Dates(each.start - margin, each.stop) for each in self.days)

    def __or__(self, other: Extent) -> Extent:
        if self == other:
            return self
        days = merged(self.days + other.days)
        before, nearest = max(self.before, other.before), min(self.nearest, other.nearest)
        return Extent(self.cells | other.cells, days, before, nearest)

    def within(self, cells: CellSet) -> Extent:
        if self.before:
            # An interval outside these cells may come just after one that is inside them.
            return self if self.touched & cells else NOWHERE
        return _narrowed(self, cells)

    def whole(self, step: Step) -> Extent:
        """Widened to take in the whole of each interval of a step that it touches."""
        if step.fixed:
            before = math.ceil(self.before / step.seconds) * step.seconds
            return attrs.evolve(
                self, before=before, nearest=self.nearest - self.nearest % step.seconds
            )
        margin = dt.timedelta(math.ceil(self.before / DAY.seconds))
        days = [Dates(each.start - margin, each.stop) for each in self.days]
        if step == MONTH:
            days = [Dates(each.start.replace(day=1), _next_first(each.stop)) for each in days]
        return on_days(days)

    def with_previous(self, step: Step, count: int = 1) -> Extent:
        """With the intervals of a step that come before each of its own. One month is the most."""
        whole = self.whole(step)
        if step.fixed:
            return attrs.evolve(whole, before=whole.before + count * step.seconds)
        return attrs.evolve(whole, before=count * DAY.seconds).whole(step)

    def earlier(self, step: Step, count: int) -> Extent:
        """Moved back by some intervals of a step, which is a day at most."""
        whole, seconds = self.whole(step), count * step.seconds
        # Real time and the clock can differ by an hour, so a day is moved only with that to spare.
        spare = HOUR.seconds if step.fixed and seconds > DAY.seconds else 0
        days = (seconds - spare) // DAY.seconds if spare or not step.fixed else 0
        back, rest = dt.timedelta(days), seconds - days * DAY.seconds
        if days:
            moved = tuple(Dates(each.start - back, each.stop - back) for each in whole.days)
            hours = frozenset(hour for _, hour in whole.cells)
            whole = attrs.evolve(whole, cells=_cells(months_of(moved), hours), days=moved)
        before, nearest = whole.before + rest + spare, whole.nearest + rest - spare
        return attrs.evolve(whole, before=before, nearest=nearest)


NOWHERE, EVERYWHERE = Extent(frozenset()), Extent(EVERY_CELL)

Read = tuple[Node, Extent]
# The cells in which a condition may give an answer, yes or no, for all that the caller knows.
MayBe = Callable[[Node, bool], CellSet]


@functools.lru_cache(maxsize=1024)
def _narrowed(extent: Extent, cells: CellSet) -> Extent:
    if extent.cells <= cells:
        return extent
    months = _hours_by_month(left := extent.cells & cells)
    return Extent(
        left, merged(each for each in by_month(extent.days) if each.start.month in months)
    )


def on_days(days: Iterable[Dates], hours: frozenset[int] = _EVERY_HOUR) -> Extent:
    found = merged(days)
    return Extent(_cells(months_of(found), hours), found)


def reads(node: Node, wanted: Extent, year: int, may_be: MayBe | None = None) -> list[Read]:
    """The values that a node is made from where it is wanted, and where each of those is wanted.

    Without `may_be`, every case is taken to apply everywhere.
    """
    return [
        (child, Extent(extent.touched) if extent.days and child.kind < Kind.SERIES else extent)
        for child, extent in _reads(node, wanted, year, may_be)
        if extent.cells
    ]


def _reads(node: Node, wanted: Extent, year: int, may_be: MayBe | None) -> Iterable[Read]:
    match node:
        case graph.Constant() | graph.Cells() | graph.Season() | graph.OnDays() | graph.Input():
            return ()
        case graph.Apply("if", (test, yes, no)) if may_be:
            if_yes, if_no = (wanted.within(may_be(test, answer)) for answer in (True, False))
            return [(test, wanted), (yes, if_yes), (no, if_no)]
        case graph.Apply("and" | "or", sides) if may_be:
            # One side can settle it. A side that needs no data is asked first.
            first, second = sorted(sides, key=lambda side: side.reads_data)
            unsettled = wanted.within(may_be(first, node.operation == "and"))
            return [(first, wanted), (second, unsettled)]
        case graph.Apply() | graph.Lookup() | graph.Statistic():
            return _children(node, wanted)
        case graph.Change():
            return _children(node, wanted.with_previous(node.step))
        case graph.Earlier():
            return _children(node, wanted.earlier(node.step, node.count))
        case graph.Rolling():
            return _children(node, wanted.with_previous(node.step, node.count - 1))
        case graph.Scale():
            ends = frozenset(itertools.compress(ORDER, node.among.values)) if node.among else None
            return [(node.operand, Extent(ends or EVERY_CELL)), *_children(node, wanted)]
        case graph.CellGroups():
            return _children(node, Extent(_pooled(wanted.cells, node.groups)))
        case graph.Buckets():
            whole = wanted.whole(node.each)
            if node.until:
                whole = on_days(each.overlap(Dates(dt.date.min, node.until)) for each in whole.days)
            return _children(node, whole)
        case graph.Moving():
            whole = wanted.whole(DAY) if wanted.before else wanted
            hours = _in_blocks({hour for _, hour in whole.cells}, node.groups.hours)
            days = node.window.behind(whole.days)
            return _children(node, on_days(days, hours if node.sampled.fixed else _EVERY_HOUR))
        case graph.History():
            return _in_windows(node, wanted.cells, year)
        case _:
            assert_never(node)


def _children(node: Node, extent: Extent) -> Iterator[Read]:
    return ((child, extent) for child in node.children)


@functools.lru_cache(maxsize=4096)
def _in_windows(sample: graph.History, cells: CellSet, year: int) -> tuple[Read, ...]:
    return tuple(
        (graph.cut_short(child, end), extent)
        for end, extent in _held(sample.window, sample.groups, sample.sampled, cells, year)
        for child in sample.children
    )


@functools.lru_cache(maxsize=4096)
def _held(
    window: Window, groups: graph.Groups, step: Step, cells: CellSet, year: int
) -> tuple[tuple[dt.date | None, Extent], ...]:
    """What a window holds for some cells, with the study date at which each such extent ends."""
    found: dict[tuple[dt.date | None, frozenset[int]], list[Dates]] = {}
    for month, hours in _hours_by_month(cells).items():
        days = window.dates(year, month, groups.pooled_with(month))
        if step == MONTH:
            # An interval is in a window only if its start is.
            days = tuple(Dates(_next_first(each.start), each.stop) for each in days)
        # A daily or monthly value belongs to every hour.
        hours = _in_blocks(hours, groups.hours) if step.fixed else _EVERY_HOUR
        found.setdefault((window.end(year, month), hours), []).extend(days)
    return tuple((end, on_days(days, hours)) for (end, hours), days in found.items())


def _next_first(day: dt.date) -> dt.date:
    """The first of a month, on or after a day."""
    return day if day.day == 1 else first_of(day.year, day.month + 1)


def _in_blocks(members: Iterable[int], blocks: tuple[int, ...]) -> frozenset[int]:
    """The months or hours that share a block with any of these."""
    chosen = {blocks[member - 1] for member in members}
    return frozenset(member for member, block in enumerate(blocks, 1) if block in chosen)


@functools.lru_cache(maxsize=1024)
def _pooled(cells: CellSet, groups: graph.Groups) -> CellSet:
    return frozenset().union(
        *(
            _cells(_in_blocks([month], groups.months), _in_blocks(hours, groups.hours))
            for month, hours in _hours_by_month(cells).items()
        )
    )


@functools.lru_cache(maxsize=1024)
def _with_earlier(cells: CellSet, seconds: int) -> CellSet:
    # The spring clock change skips an hour, so count one more.
    count = math.ceil(seconds / 3600) + 1
    if count > 48:
        back = range(1 + math.ceil(count / (28 * 24)))
        months = {(month - 1 - each) % 12 + 1 for month in _hours_by_month(cells) for each in back}
        return _cells(frozenset(months), _EVERY_HOUR)
    earlier = {(month, hour - back) for month, hour in cells for back in range(count + 1)}
    # An hour of an earlier day can be in an earlier month.
    return frozenset(
        ((month - 1 - back) % 12 + 1, (hour - 1) % 24 + 1)
        for month, hour in earlier
        for back in range(1 + math.ceil((1 - hour) / (28 * 24)))
    )


@functools.lru_cache(maxsize=1024)
def _cells(months: frozenset[int], hours: frozenset[int]) -> CellSet:
    return frozenset(itertools.product(months, hours))


@functools.lru_cache(maxsize=1024)
def _hours_by_month(cells: CellSet) -> dict[int, frozenset[int]]:
    months = itertools.groupby(sorted(cells), key=lambda cell: cell[0])
    return {month: frozenset(hour for _, hour in found) for month, found in months}
