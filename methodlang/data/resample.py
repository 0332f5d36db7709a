"""Answering requests from tables, a stretch of time at once so that memory stays bounded."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from methodlang.data import plausibility
from methodlang.data.dataset import Reading, Request
from methodlang.data.rows import Rows, Scan, gather, shown
from methodlang.data.table import Field, Table
from methodlang.data.times.spacing import LEAST_COVER, Misfit, Shares, shares
from methodlang.diagnostics import Diagnostic, MethodlangError, counted, error, warning
from methodlang.periods import HOUR, MONTH, Lead, Step
from methodlang.timeline import Bools, Floats, Grid, Ints, deadlines
from methodlang.units import YES_NO

_STRETCH_ROWS = 125_000
# A file in no order is read once per stretch, so it gets few and large ones.
_MOST_PASSES = 16
_DAY = 86400


def read_together(
    sources: Sequence[Table], requests: Sequence[Request], size_of: plausibility.SizeOf
) -> list[Reading]:
    """Answer requests that are on one grid and whose series are in the same tables."""
    grid = requests[0].grid
    fields = list(dict.fromkeys(map(_field, requests)))
    for source, field in itertools.product(sources, fields):
        source.unit(field)
    answers = [_Answer(request, size_of(request)) for request in requests]
    warnings: list[Diagnostic] = []
    # Enough for any offset from UTC, and to see the spacing of the rows at either end.
    margin = 2 * _DAY + (0 if grid.step.fixed else grid.step.seconds)
    scans = [Scan(source, fields) for source in sources]
    for indexes in _stretches(scans, grid, [request.indexes for request in requests]):
        start, stop = map(int, grid.starts([indexes.start, indexes.stop]))
        rows = gather(scans, fields, grid, (start - margin, stop + margin), warnings)
        if rows is None:
            continue
        stretch = _Stretch(rows, fields, grid, indexes)
        for answer in answers:
            answer.fill(stretch, indexes)
    place = sources[0].name if len(sources) == 1 else ""
    deliberate = all(source.cells.sheet.in_memory for source in sources)
    return [answer.reading(warnings, place, deliberate) for answer in answers]


def _field(request: Request) -> Field:
    return Field(request.name.lower(), request.unit)


def _stretches(scans: Sequence[Scan], grid: Grid, asked: Sequence[range]) -> Iterator[range]:
    """The intervals asked for, in runs that hold about the same number of rows."""
    hull = range(min(r.start for r in asked), max(r.stop for r in asked))
    cuts = np.unique(np.linspace(hull.start, hull.stop, 1000).round().astype(np.int64))
    instants, before, size = grid.starts(cuts), np.zeros(len(cuts)), _STRETCH_ROWS
    for scan in scans:
        reread = np.zeros(len(cuts))
        for first, last, rows in scan.extents:
            before += rows * np.clip((instants - first) / (last - first + 1), 0, 1)
            reread += rows * ((first < instants) & (instants < last))
        size = max(size, int(reread.max()) // _MOST_PASSES)
    inner = cuts[1:][np.diff((before - before[0]) // size) > 0].tolist()
    for start, stop in itertools.pairwise(sorted({hull.start, *inner, hull.stop})):
        if any(start < r.stop and r.start < stop for r in asked):
            yield range(start, stop)


class _Stretch:
    """Some rows, and the work on their times that requests share."""

    def __init__(self, rows: Rows, fields: Sequence[Field], grid: Grid, indexes: range) -> None:
        self.rows, self.fields, self.grid, self.indexes = rows, fields, grid, indexes
        # Columns without blanks are all known by None, and so share what is worked out for one.
        self._blanks = [np.isnan(values) for values in rows.values]
        self._kinds = [at if blank.any() else None for at, blank in enumerate(self._blanks)]
        self._shares: dict[int | None, Shares] = {}
        self._picks: dict[tuple[int | None, Lead], tuple[Ints, Floats]] = {}

    @functools.cached_property
    def times(self) -> tuple[Ints, Ints]:
        """Rising times, and each row's place among them."""
        time = self.rows.keys[0]
        if len(self.rows.keys) == 1:
            return time, np.arange(len(time))
        if self.grid.step.fixed:
            intervals = self.grid.index(time)
            if (self.grid.starts(intervals) == time).all():
                first, last = int(intervals.min()), int(intervals.max())
                return self.grid.starts(range(first, last + 1)), intervals - first
        return np.unique(time, return_inverse=True)

    def _present(self, kind: int | None) -> Bools | slice:
        return slice(None) if kind is None else ~self._blanks[kind]

    def shares(self, field: Field) -> Shares:
        kind = self._kinds[self.fields.index(field)]
        if kind not in self._shares:
            times, slots = self.times
            held = np.zeros(len(times), bool)
            held[slots[self._present(kind)]] = True
            kept = np.flatnonzero(held)
            try:
                self._refuse_stated_step(kind)
                # Below an hour, a column with regular blanks is coarse data that can be filled.
                has_blanks = kind is not None and self.grid.step == HOUR
                every = np.unique(self.rows.keys[0]) if has_blanks else None
                found = shares(times[kept], self.grid, self.indexes, every)
            except Misfit as misfit:
                raise self._refusal(field, kind, misfit) from None
            self._shares[kind] = Shares(kept[found.rows], found.intervals, found.weights)
        return self._shares[kind]

    def values(self, field: Field, lead: Lead | None) -> tuple[Floats, Floats | None]:
        """The value at each time and, for a forecast, the age of its issue."""
        at = self.fields.index(field)
        if lead is None:
            return self.rows.values[at], None
        if (key := (self._kinds[at], lead)) not in self._picks:
            self._picks[key] = self._latest(*key)
        picks, ages = self._picks[key]
        values = self.rows.values[at][picks]
        values[picks < 0] = np.nan
        return values, ages

    def _latest(self, kind: int | None, lead: Lead) -> tuple[Ints, Floats]:
        """For each time, the row of the last issue allowed, or -1, and that issue's age."""
        (times, slots), issued = self.times, self.rows.keys[1]
        starts = self.grid.starts(self.grid.index(times))
        allowed = issued <= deadlines(starts, lead, self.grid.zone)[slots]
        rows = np.flatnonzero(allowed if kind is None else allowed & ~self._blanks[kind])
        picks = np.full(len(times), -1)
        np.maximum.at(picks, slots[rows], rows)
        return picks, np.where(picks < 0, np.nan, starts - issued[picks])

    def _refuse_stated_step(self, kind: int | None) -> None:
        """A stored file knows its step, however few its rows. An edit may have outdated that."""
        for table, source in enumerate(self.rows.sources):
            step = Step(source.entry.step_seconds or 0) if source.entry else Step(0)
            if step > self.grid.step:
                present = self._present(kind)
                times = self.rows.keys[0][present][self.rows.tables[present] == table]
                stated, intervals = Grid(step, self.grid.zone), self.grid.index(times)
                asked = (intervals >= self.indexes.start) & (intervals < self.indexes.stop)
                if asked.any() and (stated.starts(stated.index(times)) == times).all():
                    raise Misfit(int(times[asked].min()), str(step))

    def _refusal(self, field: Field, kind: int | None, misfit: Misfit) -> MethodlangError:
        rows = np.flatnonzero(self.rows.keys[0] == misfit.time)
        place = self.rows.place(rows[0 if kind is None else self._blanks[kind][rows].argmin()])
        when, step = shown(misfit.time, self.grid.zone), self.grid.step
        if misfit.step:
            return error(
                f"`{field.name}` is needed every {step}, but from {when} it has a value only every "
                f"{misfit.step}.",
                place,
                hint="Supply finer data, or have it estimated with `methodlang import --fill`.",
            )
        return error(
            f"`{field.name}` is needed every {step}, but {when} is not the start of such an "
            "interval.",
            place,
            hint="Stamp each month on its first day, at midnight."
            if step == MONTH
            else "Stamp each row with its interval's start. No row is moved to fit.",
        )


class _Answer:
    def __init__(self, request: Request, size: plausibility.Size | None) -> None:
        self.request, self.size = request, size
        self.values = np.full(len(request.indexes), np.nan)
        self.ages = None if request.lead is None else self.values.copy()
        self.partial: list[Ints] = []
        self.averaged = False
        # The times and values of finer rows that stand out, which a mean would hide.
        self.wild: dict[int, float] = {}

    def fill(self, stretch: _Stretch, indexes: range) -> None:
        asked, field = self.request.indexes, _field(self.request)
        indexes = range(max(indexes.start, asked.start), min(indexes.stop, asked.stop))
        if not indexes:
            return
        into = slice(indexes.start - asked.start, indexes.stop - asked.start)
        parts = stretch.shares(field)
        values, ages = stretch.values(field, self.request.lead)
        if parts.weights is None:
            parts.place(values, indexes, self.values[into])
            if ages is not None and self.ages is not None:
                parts.place(ages, indexes, self.ages[into])
            return
        means, cover = parts.mean(values, indexes)
        self.averaged = True
        for row in plausibility.wild(values, field.unit):
            time = int(stretch.times[0][row])
            if int(stretch.grid.index(time)) in indexes:
                self.wild[time] = float(values[row])
        if field.unit.fits(YES_NO):
            means = np.ceil(means.round(9))
        self.values[into] = np.where(cover < LEAST_COVER, np.nan, means)
        if ages is not None and self.ages is not None:
            self.ages[into] = np.where(cover < LEAST_COVER, np.nan, parts.mean(ages, indexes)[0])
        self.partial.append(np.flatnonzero((cover > 0) & (cover < 1)) + into.start)

    def reading(self, warnings: Sequence[Diagnostic], place: str, deliberate: bool) -> Reading:
        found = list(dict.fromkeys(warnings))
        if self.averaged and self.request.unit.label.endswith("Wh"):
            found.append(
                warning(
                    f"`{self.request.name}` is energy, and its finer rows are averaged, not added.",
                    hint="Declare the input at the data's own step, and use `total of ... each`.",
                )
            )
        if len(partial := np.concatenate([np.empty(0, np.int64), *self.partial])):
            grid, dropped = self.request.grid, int(np.isnan(self.values[partial]).sum())
            first = shown(int(grid.starts([self.request.indexes[partial[0]]])[0]), grid.zone)
            found.append(
                warning(
                    f"`{self.request.name}` covers only part of "
                    f"{counted(len(partial), 'interval')}, first at {first}. Those at least half "
                    f"covered ({len(partial) - dropped:,}) take the mean of what is there, and the "
                    f"rest ({dropped:,}) are missing."
                )
            )
        found += plausibility.doubts(
            self.request, self.values, self.size, place, deliberate, self.wild
        )
        return Reading(self.values, self.ages, tuple(found), self.averaged)
