"""A table's times as they are written: in which columns, and whether they are starts or ends."""

from __future__ import annotations

import re
from collections.abc import Sequence

import attrs
import numpy as np
import pyarrow as pa

from methodlang.data.tables.arrays import BadCell, distinct, from_texts, quoted, without
from methodlang.data.tables.cells import Cells
from methodlang.data.tables.headers import (
    CENTRAL,
    ISSUED,
    TIME,
    TimeHeader,
    cleaned,
    described,
    is_flag,
    key,
    restated,
)
from methodlang.data.tables.heading import Layout
from methodlang.data.tables.hints import Hints
from methodlang.data.tables.titles import about, speaks_of_ends
from methodlang.data.times.parse import (
    NO_TIME,
    OffSeason,
    Stamps,
    read_clocks,
    read_flags,
    read_marked_stamps,
    split_ranges,
)
from methodlang.data.times.zones import Zones, say_clock
from methodlang.diagnostics import MethodlangError
from methodlang.periods import month_number
from methodlang.timeline import Bools, Ints
from methodlang.units import NUMBER

_HOUR, _DAY = 3600, 86400
_STOP = re.compile(r"(end|ended|stop|finish|until|to)(date)?(time)?")


@attrs.frozen
class Convention:
    """What is known of a published kind of table, which each copy of it need not say."""

    # The positions of its columns of times. Without them, they are found by their headers.
    columns: Sequence[int] = ()
    # Whether times are ends, where their header is silent.
    end: bool | None = None
    # The seconds that a row lasts.
    step: int | None = None
    # Whether each time is what the clock showed, to be placed as it is whatever its header says.
    moments: bool = False
    # Whether dates always have the month first, and not only where the rows leave it open.
    month_first: bool = False


@attrs.frozen(eq=False)
class Written:
    # The columns that the times come from: one, or a date and then a time of day.
    headers: list[TimeHeader]
    stamps: Stamps
    # None if nothing says. Then they are starts.
    end: bool | None
    # The rows marked as the repeated hour, or None if the table has no such marks.
    flags: Bools | None = None
    # With a column of their own, the seconds after midnight.
    clocks: Ints | None = None
    # With a column that numbers the intervals of each hour, the seconds from the hour's start.
    within: Ints | None = None
    # Where rows give their ends as well as their starts.
    stops: Stamps | None = None
    # The seconds that a row lasts, if its convention says.
    step: int | None = None


def say_which(header: TimeHeader) -> str:
    name = cleaned(header.text)
    return (
        f'Add --map "time={name} (end)" or "time={name} (start)", or set `times` in dataset.toml.'
    )


@attrs.frozen
class TimeColumns:
    cells: Cells
    layout: Layout
    hints: Hints
    convention: Convention | None = None

    @property
    def zones(self) -> Zones:
        return Zones(self.cells, self.layout, self.hints)

    def read(self) -> Written:
        order = self._ranked()
        parts = self._date_parts(order)
        timed = [h for h in order if (h.timed or h.chosen) and h.position not in parts]
        clocks = {h: read for h in timed if (read := read_clocks(self.cells.column(h.position)))}
        if not (dated := [header for header in order if header not in clocks]):
            raise self.cells.untold(
                f"The column {quoted(order[0].text)} has times of day, and no column has "
                "their dates.",
                f'Add a column `Date`, or name both: --map "time=Its Header + {order[0].text}".',
            )
        header, clock = dated[0], next(iter(clocks), None)
        for group in (dated, list(clocks)):
            self._refuse_twins(group)
        if header.position in parts:
            found = self._dated(header, self._composed(parts), bool(clock))
        else:
            found = self._dated(header, self.cells.column(header.position), bool(clock))
        if clock and (not (found.stamps.seconds[found.stamps.good] % _DAY).any() or clock.chosen):
            found = self._joined(found, clock, *clocks[clock])
        elif clock and self.convention and not header.timed:
            row = np.argmax(found.stamps.good & (found.stamps.seconds % _DAY > 0))
            raise self.cells.fault(row, "This date has a time of day.", "Give the date alone.")
        elif clock and clock.end and found.end is None and key(header.text) != TIME:
            found = attrs.evolve(found, end=self._ends_like(found, clocks[clock][0]))
        if not found.end and found.stops is None:
            found = attrs.evolve(found, stops=self._stops(found, dated, clocks))
        for at in self.layout.flags:
            if is_flag(self.layout.written[at]):
                flags = read_flags(self.cells.column(at), found.stamps.good)
                found = attrs.evolve(
                    found, flags=flags if found.flags is None else flags | found.flags
                )
        if not any(one.zone for one in found.headers):
            found.headers[-1] = self.zones.stated(found.headers[-1], found.stamps, TIME)
        return found

    def read_issues(self, headers: Sequence[TimeHeader]) -> tuple[TimeHeader, Stamps]:
        first, *others = headers
        if others:
            raise self.cells.untold(
                f"{quoted(first.text)} and {quoted(others[0].text)} both say when a row was "
                "issued.",
                'Put the date and time in one column, and name it: --map "issued=Its Header".',
            )
        stamps = self.stamps(first, self.cells.column(first.position), ISSUED)[0]
        first = self.zones.stated(first, stamps, ISSUED)
        self.zones.check_season(first, stamps, ISSUED)
        return first, stamps

    def stamps(
        self,
        header: TimeHeader,
        array: pa.Array,
        name: str,
        ends: bool = False,
        timed: bool = False,
    ) -> tuple[Stamps, Bools]:
        self._check(header, name)
        known, order = self.convention, header.day_first
        if order is None and self.hints.date_order:
            order = self.hints.date_order == "day first"
        if order is None and known and known.month_first:
            order = False
        zone = self.hints.zone if header.season else self.zones.of(header)
        try:
            return read_marked_stamps(array, order, ends, timed or bool(known), zone, bool(known))
        except OffSeason as off:
            raise BadCell(
                off.index, off.message, say_clock(header, name, CENTRAL, off.hours)
            ) from None

    def _start_or_end(self, header: TimeHeader) -> MethodlangError:
        cause = f"{quoted(header.text)} could be each interval's start or its end."
        return self.cells.untold(cause, say_which(header))

    def _check(self, header: TimeHeader, name: str) -> None:
        if not header.understood:
            text = cleaned(header.text)
            raise self.cells.untold(
                f"The header {quoted(text)} says something about its times that cannot be used.",
                f'Say what they are, as in --map "{name}={text} (start, UTC)" or "(end, local)".',
            )

    def _ranked(self) -> list[TimeHeader]:
        """The columns that may hold the times, with the surest first."""
        headers = self.layout.times
        if self.convention and self.convention.columns:
            named = (described(at, self.layout.headers[at]) for at in self.convention.columns)
            headers = [attrs.evolve(restated(one, ""), chosen=False) for one in named]
        return sorted(
            headers,
            key=lambda h: (not h.chosen, not h.timed, h.end is None, bool(h.end), h.zone != "UTC"),
        )

    def _refuse_twins(self, group: list[TimeHeader]) -> None:
        """Two columns of times with one header may be two tables side by side."""
        twins = [h for h in group if cleaned(h.text).lower() == cleaned(group[0].text).lower()]
        if len(twins) > 1:
            raise self.cells.untold(
                f"Columns {twins[0].position + 1} and {twins[1].position + 1} are each named "
                f"{quoted(twins[0].text)}.",
                "Keep one column of times, and put any other table in a sheet or file of its own.",
            )

    def _date_parts(self, order: list[TimeHeader]) -> list[int]:
        """The columns `Year`, `Month` and `Day`, if the date is kept in them alone."""
        keys = [key(header) for header in self.layout.written]
        parts = [keys.index(part) for part in ("year", "month", "day") if part in keys]
        rest = [header for header in order if header.position not in parts]
        if "year" not in keys or "month" not in keys or (rest and "day" not in keys):
            return []
        month = self.cells.text(parts[1], 0).removesuffix(".0")
        alone = all(header.timed for header in rest)
        return parts if alone and (month_number(month) or re.fullmatch(r"\d\d?", month)) else []

    def _composed(self, parts: list[int]) -> pa.Array:
        columns = []
        for cells, codes in map(distinct, map(self.cells.column, parts)):
            columns.append(np.array([cell.removesuffix(".0") for cell in cells])[codes])
        dates = ("-".join(row) if all(row) else None for row in zip(*columns, strict=True))
        return from_texts(list(dates))

    def _dated(self, header: TimeHeader, array: pa.Array, has_clock: bool) -> Written:
        """The times of one column, which may be dates that another column completes."""
        known = self.convention or Convention()
        end = header.end
        if end is None:
            end = known.end if self.hints.times is None else self.hints.times == "end"
        if sides := split_ranges(array):
            first, last = (self.stamps(header, side, TIME, True)[0] for side in sides)
            return Written([header], first, False, stops=last, step=known.step)
        titled = end is None and speaks_of_ends(about(self.cells))
        stamps, marks = self.stamps(
            header, array, TIME, bool(end or titled or known.step), has_clock
        )
        if titled and (has_clock or (stamps.seconds[stamps.good] % _DAY).any()):
            end = True
            message = "The title or name speaks of ends, so times are read as ends unless their "
            self.cells.note(f"{message}header says otherwise.", say_which(header))
        if known.step:
            # Some reports stamp a reading a few seconds after its interval has ended.
            stamps = Stamps(
                np.where(stamps.good, stamps.seconds // 60 * 60, stamps.seconds), stamps.local
            )
        flags = marks if marks.any() else None
        return Written([header], stamps, end and not known.moments, flags, step=known.step)

    def _joined(self, dates: Written, header: TimeHeader, clocks: Ints, marks: Bools) -> Written:
        self._check(header, TIME)
        days = self._filled_down(dates, clocks)
        good = (days != NO_TIME) & (clocks != NO_TIME)
        days = days // _DAY * _DAY
        end = dates.end if header.end is None else header.end
        zeros, late = good & (clocks == 0), good & (clocks >= _DAY)
        # A spreadsheet shows 24:00 as 00:00, and the rows beside it show which day it closes.
        evening = good & (clocks >= 23 * _HOUR)
        beside = [np.roll(evening, turn) & (np.roll(days, turn) == days) for turn in (1, -1)]
        beside[0][:1] = beside[1][-1:] = False
        wraps = 2 * (zeros & (beside[0] | beside[1])).sum() > zeros.sum()
        if end is None:
            if wraps or (zeros.any() == late.any() and (header.hourly or late.any())):
                raise self._start_or_end(header)
            end = True if late.any() else False if header.hourly else None
        elif end and wraps:
            clocks = np.where(zeros, _DAY, clocks)
        elif end and header.hourly and zeros.any() and days[good].min() in days[zeros]:
            raise BadCell(
                int(np.argmax(zeros)),
                "hour ending 0 could close this day or the one before.",
                "Number the hours from 1 to 24. If they are starts, add --map "
                f'"time={cleaned(header.text)} (start)".',
            )
        keys = list(map(key, self.layout.written))
        if header.hourly and not end and "minute" in keys and not (clocks[good] % _HOUR).any():
            column = without(self.cells.column(keys.index("minute")), np.flatnonzero(~good))
            minutes = np.nan_to_num(self.cells.figures("minute", column, NUMBER))
            clocks = clocks + (minutes * 60).astype(np.int64)
        stamps = Stamps(np.where(good, days + clocks, NO_TIME), np.ones(len(days), bool))
        numbered = self.layout.intervals[:1] if header.hourly else []
        within = self._into_hour(numbered[0], stamps, dates.step) if numbered else None
        flags = marks if marks.any() else dates.flags
        return Written(
            [*dates.headers, header], stamps, end, flags, clocks, within, step=dates.step
        )

    def _filled_down(self, dates: Written, clocks: Ints) -> Ints:
        """A date that is merged down its hours is saved in the first of their rows alone."""
        days = dates.stamps.seconds
        carried = (days == NO_TIME) & (clocks != NO_TIME)
        if not carried.any():
            return days
        texts, codes = distinct(self.cells.column(dates.headers[0].position))
        carried &= np.array([not text for text in texts])[codes]
        carried &= (np.diff(clocks, prepend=clocks[:1]) >= 0) & (np.roll(clocks, 1) != NO_TIME)
        return days[np.maximum.accumulate(np.where(carried, 0, np.arange(len(days))))]

    def _into_hour(self, position: int, hours: Stamps, step: int | None) -> Ints | None:
        """Seconds into each hour, if this column numbers its intervals 1 to 4, or 1 to 12."""
        cells, codes = distinct(self.cells.column(position))
        numbers = [
            int(m[1]) if (m := re.fullmatch(r"(\d\d?)(\.0)?", cell)) else 0 for cell in cells
        ]
        parts, timed = np.array(numbers)[codes], hours.good
        count = _HOUR // step if step else int(parts[timed].max(initial=0))
        divided = len(np.unique((hours.seconds + parts)[timed])) > len(
            np.unique(hours.seconds[timed])
        )
        if count not in (4, 12) or not (divided or step):
            return None
        if len(bad := np.flatnonzero(timed & ((parts == 0) | (parts > count)))):
            cell = cells[codes[bad[0]]]
            cause = f"the interval is {quoted(cell) if cell else 'blank'}, not one of 1 to {count}."
            raise BadCell(int(bad[0]), cause, "Number the intervals of each hour from 1.")
        return np.where(timed, (parts - 1) * (_HOUR // count), 0)

    def _ends_like(self, written: Written, endings: Ints) -> bool:
        """Whether a `Timestamp` is an end, by the hour ending beside it."""
        header, stamps = written.headers[0], written.stamps
        rows = stamps.good & (stamps.seconds % _HOUR == 0)
        if self.zones.of(header) or not stamps.local[rows].all():
            raise self._start_or_end(header)
        return bool(2 * ((stamps.seconds - endings)[rows] % _DAY == 0).sum() > rows.sum())

    def _stops(
        self, starts: Written, dated: list[TimeHeader], clocks: dict[TimeHeader, tuple[Ints, Bools]]
    ) -> Stamps | None:
        """The ends that another column gives on the same clock. `Hour Ending` is only a label."""
        zone = starts.headers[-1].zone
        every = [*dated, *clocks]
        ends = [h for h in every if h.end and not h.hourly and h.zone == zone]
        if not ends and all(h.end or h in starts.headers for h in every if h.timed):
            ends, clocks = self._other_ends(starts, every, clocks)
        if not ends or ends[0] in starts.headers or not ends[0].understood:
            return None
        if starts.clocks is None and ends[0] not in clocks:
            stops = self.stamps(ends[0], self.cells.column(ends[0].position), TIME, True)[0]
            # Beside times of day, dates such as a `Month Ending` only say which period a row is in.
            timed = [(one.seconds[one.good] % _DAY).any() for one in (starts.stamps, stops)]
            is_label = timed == [True, False] and not ends[0].words & {"time", "interval"}
            # So does an end that a great many starts share.
            counts = [len(np.unique(one.seconds[one.good])) for one in (starts.stamps, stops)]
            if is_label or (stops.good.sum() > counts[0] / 2 and counts[0] >= 24 * counts[1]):
                return None
            return Stamps(stops.seconds, stops.local & (zone == "UTC" or ends[0].zone != "UTC"))
        if ends[-1] not in clocks or not starts.stamps.local.all():
            return None
        times, days = clocks[ends[-1]][0], starts.stamps.seconds // _DAY * _DAY
        if ends[0] not in clocks:
            dates = self.cells.column(ends[0].position)
            days = self.stamps(ends[0], dates, TIME, timed=True)[0].seconds
        else:
            # An end that is not after its start is on the next day.
            days = days + _DAY * (days + times <= starts.stamps.seconds)
        return Stamps(np.where(times == NO_TIME, NO_TIME, days + times), starts.stamps.local)

    def _other_ends(
        self, starts: Written, every: list[TimeHeader], clocks: dict[TimeHeader, tuple[Ints, Bools]]
    ) -> tuple[list[TimeHeader], dict[TimeHeader, tuple[Ints, Bools]]]:
        """Beside the only start: an end that names no zone or UTC, or a column such as `Until`."""
        ends = [h for h in every if h.end and not h.hourly and not h.words & {"local"}]
        ends = [h for h in ends if not h.zone or (h.zone == "UTC" and starts.clocks is None)]
        if ends or self.convention or not starts.stamps.good.any():
            return ends, clocks
        row = np.argmax(starts.stamps.good)
        for at, text in enumerate(self.layout.written):
            if _STOP.fullmatch(key(text)) and re.search(r"\d:\d\d", self.cells.text(at, row)):
                header, read = described(at, "End Time"), read_clocks(self.cells.column(at))
                return [header], {header: read} if read else {}
        return [], clocks
