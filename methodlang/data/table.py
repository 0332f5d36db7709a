"""One table of a dataset: a sheet's cells, read as rows that have a time and values."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from methodlang.data.dataset import Origin
from methodlang.data.store.manifest import Label
from methodlang.data.tables import titles, units
from methodlang.data.tables.arrays import distinct, quoted, without
from methodlang.data.tables.cells import Cells
from methodlang.data.tables.headers import ISSUED, TIME, TimeHeader, cleaned, split_header
from methodlang.data.tables.heading import Layout, rows_without_data
from methodlang.data.tables.hints import Hints
from methodlang.data.times import ends
from methodlang.data.times.changes import Batch
from methodlang.data.times.columns import Convention, TimeColumns, Written, say_which
from methodlang.data.times.parse import EARLIEST, ISO_HINT, LATEST, NO_TIME, Stamps
from methodlang.diagnostics import MethodlangError, error, listing
from methodlang.periods import FIRST_YEAR, LAST_YEAR, Step
from methodlang.timeline import Floats, Grid, Ints, from_wall
from methodlang.units import LABELS, MW, MWH, NUMBER, PERCENT, Unit, parse_unit

_HOUR, _DAY = 3600, 86400
# A log's rows are cut into equal pieces, and this many of them fit in memory.
_MOST_PIECES = 20_000_000


class Field(NamedTuple):
    """A series, and the unit that it is declared in."""

    name: str
    unit: Unit


class Extent(NamedTuple):
    """The first and last time, as written, of some rows."""

    first: int
    last: int
    rows: int


def extent_of(stamps: Stamps, stops: Stamps | None = None) -> Extent:
    """With no good time it is all of time, so that every read comes upon the fault."""
    if not len(good := stamps.seconds[stamps.good]):
        return Extent(EARLIEST, LATEST if len(stamps.seconds) else EARLIEST, len(stamps.seconds))
    last = good.max() if stops is None else (stops.seconds[stops.good] - 1).max(initial=good.max())
    return Extent(int(good.min()), int(last), len(stamps.seconds))


class Table:
    def __init__(self, cells: Cells, hints: Hints, convention: Convention | None = None) -> None:
        self.cells, self.name, self.entry = cells, cells.sheet.name, cells.sheet.entry
        # A stored file's times and numbers are as they were written.
        self.hints = Hints(hints.columns) if self.entry else hints
        self.layout = Layout(cells.heading, self.hints, stored=bool(self.entry))
        self.times = TimeColumns(cells, self.layout, self.hints, convention)
        self.headers, self.series = self.layout.headers, self.layout.series
        self.names = frozenset(self.layout.positions) - {TIME, ISSUED, ""}
        # The issues of a published report are read by what knows that report.
        self.forecast = bool(self.layout.issues) and not convention
        self._figures: dict[tuple[int, Unit], Floats] = {}
        self._starts: dict[str, Stamps] = {}

    def extents(self) -> list[Extent]:
        """The parts that can be read on their own."""
        return [extent_of(self.written.stamps, self.written.stops)]

    def local(self) -> bool:
        """Whether the times have no offset, and no zone but the methodology's."""
        stamps = self.written.stamps
        return not self.zones[0] and bool(stamps.local[stamps.seconds != NO_TIME].all())

    @property
    def zones(self) -> list[str | None]:
        """Of `time` and any `issued`, where they have no offset. None is the methodology's."""
        headers = self.written.headers
        own = [header.zone for header in headers if not header.season]
        time = next(filter(None, [*own, *map(self.times.zones.of, headers)]), None)
        return [time, *(self.times.zones.of(header) or time for header, _ in self._issues)]

    @functools.cached_property
    def written(self) -> Written:
        with self.cells.naming(TIME):
            return self.times.read()

    def batches(self, fields: Sequence[Field], part: int, grid: Grid) -> Iterator[Batch]:
        """The rows of one of the `extents`, stamped with their starts."""
        zone = self.zones[0] or grid.zone
        if zone not in self._starts:
            self._starts[zone] = self.starts(zone)
        values = [self.figures(self.position(one.name), self.unit(one), one.name) for one in fields]
        issued = (_in_zone(found, self.zones[1]) for _, found in self._issues)
        batch = self.checked([self._starts[zone], *issued], values)
        lengths = ends.stated_lengths(self.cells, self.written, zone)
        is_log = lengths is not None and ends.is_log(self.cells, self.written, lengths)
        yield (
            self._in_pieces(batch, lengths, zone, grid.step)
            if lengths is not None and is_log
            else batch
        )

    def starts(self, zone: str, groups: Ints | None = None) -> Stamps:
        written = self.written
        found = ends.starts(self.cells, written, zone, groups, self.forecast)
        for header in written.headers:
            self.times.zones.check_season(header, found, TIME)
        if _look_like_ends(written):
            self.cells.note(
                f"{quoted(cleaned(written.headers[-1].text))} is read as each interval's start, "
                "but it runs from just after midnight to midnight, as ends do.",
                say_which(written.headers[-1]),
            )
        if self._issues and not (written.stamps.local[written.stamps.good].any() or self.zones[1]):
            header, issued = self._issues[0]
            if issued.local[issued.good].any():
                message = (
                    "Its times have offsets and its issues have none, so those are read as local."
                )
                hint = f'If they are not, add --map "issued={cleaned(header.text)} (UTC)".'
                self.cells.note(message, hint)
        return _in_zone(found, self.zones[0])

    def figures(self, position: int, unit: Unit, name: str = "") -> Floats:
        """A whole column in base units, with nothing in the rows that are passed over."""
        if (position, unit) not in self._figures:
            array = without(self.cells.column(position), self.passed)
            name, mark = name or cleaned(self.layout.written[position]), self.hints.decimal_mark
            self._figures[position, unit] = self.cells.figures(name, array, unit, mark)
        return self._figures[position, unit]

    def checked(self, stamps: list[Stamps], values: list[Floats], offset: int = 0) -> Batch:
        """Rows from `offset` on, without those that have neither a time nor a value."""
        batch = Batch(np.arange(offset, offset + len(stamps[0].seconds)), stamps, values)
        for at, name in enumerate((TIME, ISSUED)[: len(stamps)]):
            seconds = batch.stamps[at].seconds
            if len(seconds) and not EARLIEST <= seconds.min() <= seconds.max() < LATEST:
                good = batch.stamps[at].good
                if len(bad := batch.filled(np.flatnonzero(~good))):
                    raise self._bad_time(name, int(batch.rows[bad[0]]), int(seconds[bad[0]]))
                batch = batch[good]
        return batch

    def label(self, name: str) -> Label | None:
        labels = self.entry.columns if self.entry else {}
        return next((labels[key] for key in labels if split_header(key)[0] == name), None)

    def origin(self, name: str, step: Step | None = None) -> Origin:
        """Of a column's values or, with a `step`, of their means over it."""
        label = self.label(name)
        return Origin.SUPPLIED if not label or (step and label.keeps(step)) else label.origin

    def position(self, name: str) -> int:
        first, *others = self.layout.positions[name]
        if others:
            raise error(
                f"Columns {listing(str(p + 1) for p in (first, *others))} are each named `{name}`.",
                self.name,
                hint=f'Name the one that is meant, as in --map "{name}='
                f'{cleaned(self.layout.written[first])}", or rename the others.',
            )
        return first

    def stated_unit(self, field: Field, position: int | None = None) -> str:
        """As its header, its label or a column of units gives it. Empty if none does."""
        position = self.position(field.name) if position is None else position
        if written := split_header(self.headers[position])[1]:
            return written
        if label := self.label(field.name):
            return label.unit or "number"
        names = (field.name, split_header(self.layout.written[position])[0], "value")
        for at, cells in self._unit_cells.items():
            subject = self.layout.units[at]
            found = units.units_among(cells, field.unit) if subject in ("", *names) else []
            if len(found) == 1 and (subject or len(self.series) == 1):
                return found[0]
            if any(parse_unit(text) != field.unit for text in found):
                raise error(
                    f"The column {quoted(self.layout.written[at])} says {listing(found[:5])}, and "
                    f"it is not clear which values of `{field.name}` that is about.",
                    self.name,
                    hint=f"If they share a unit, give it, as in {self._map(field, position)}.",
                )
        return ""

    def unit(self, field: Field, position: int | None = None) -> Unit:
        """The unit of a field's column, or of the one at `position`, if it fits the field."""
        position = self.position(field.name) if position is None else position
        column = f"The column {quoted(cleaned(self.layout.written[position]))}"
        written = self.stated_unit(field, position) or self._titled_unit(field, position)
        unit = parse_unit(written) if written else field.unit
        if unit is None:
            hint = f"Give its unit, as in {self._map(field, position)}. "
            hint += f"The units are {listing(LABELS)}."
            raise error(
                f"{column} is in {quoted(written)}, which is not a unit.", self.name, hint=hint
            )
        if not unit.fits(field.unit):
            example = f"{field.name} ({field.unit.label})" if field.unit != NUMBER else field.name
            hint = f"Convert its values, and head it `{example}`."
            if unit.fits(MWH) and field.unit.fits(MW):
                power = unit.label.removesuffix("h")
                hint += f" If each row is an hour, add {self._map(field, position, power)}."
            wanted = f"the input `{field.name}` is {field.unit.described()}"
            raise error(f"{column} is {unit.described()}, but {wanted}.", self.name, hint=hint)
        if unit == PERCENT and not self.cells.sheet.shows_percent:
            raise error(
                f"`{field.name}` is a percentage, and in this kind of workbook a cell that shows "
                "140% cannot be told from one that shows 1.4.",
                self.name,
                hint="Save the workbook as .xlsx.",
            )
        return unit

    def _titled_unit(self, field: Field, position: int) -> str:
        """Another unit than the field's that the table's title or name gives. Empty if none."""
        own = split_header(self.headers[position])[0]
        named = titles.units_in(titles.about(self.cells), field.unit, own, self.series - {own})
        if not named or field.unit in named:
            return ""
        said = f"The title or name speaks of {listing(unit.label for unit in named)}"
        hint = f"If that is not its unit, give it, as in {self._map(field, position)}."
        if len(named) == 1 and named[0].label.endswith("Wh") and field.unit.fits(MW):
            times = np.unique(self.written.stamps.seconds[self.written.stamps.good])
            gaps = np.diff(times)
            if len(gaps) and gaps.min() == _HOUR and self.written.within is None:
                power = named[0].label.removesuffix("h")
                cause = f"{said} and the rows are hourly, so `{field.name}` is read in {power}."
                self.cells.note(cause, hint)
                return power
        if len(named) > 1 or not named[0].fits(field.unit):
            raise error(
                f"{said}, but `{field.name}` is {field.unit.described()}.", self.name, hint=hint
            )
        self.cells.note(f"{said}, so `{field.name}` is read in that unit.", hint)
        return named[0].label

    def _map(self, field: Field, position: int, unit: str = "") -> str:
        header = cleaned(self.layout.written[position])
        if any(row := self.cells.heading.units[position : position + 1]):
            header += f" ({cleaned(row[0]).strip('()[]')})"
        return f'--map "{field.name}={header} ({unit or field.unit.label or "number"})"'

    @functools.cached_property
    def _unit_cells(self) -> dict[int, list[str]]:
        return {at: distinct(self.cells.column(at))[0] for at in self.layout.units}

    def _bad_time(self, name: str, row: int, seconds: int) -> MethodlangError:
        if seconds != NO_TIME:
            cause = f"{np.datetime64(seconds, 's')} is outside {FIRST_YEAR} to {LAST_YEAR}"
            return self.cells.fault(row, f"In `{name}`, {cause}.", "Correct the year.")
        headers = self.written.headers if name == TIME else self.layout.issues[:1]
        cells = [self.cells.text(header.position, row) for header in headers]
        cell = " ".join(cells)
        cause = f"{quoted(cell)} is not a date and time" if all(cells) else "the cell is blank"
        hint = ISO_HINT if len(cells) == 1 else "Give every row its date and its hour."
        if name == TIME and re.search(r"24:00|dst", cell, re.IGNORECASE) and len(cells) == 1:
            hint += f' If these are ends, add --map "time={cleaned(headers[0].text)} (end)".'
        return self.cells.fault(row, f"In `{name}`, {cause}, yet the row has values.", hint)

    def _in_pieces(self, batch: Batch, lengths: Ints, zone: str, step: Step) -> Batch:
        """Each row of a log as equal pieces from its start to its end, none longer than `step`."""
        first, own = batch.stamps[0], lengths[batch.rows]
        if len(blank := batch.filled(np.flatnonzero(own == 0))):
            raise self.cells.fault(batch.rows[blank[0]], "This row has no end after its start.")
        begins = np.where(first.local, from_wall(first.seconds, zone)[0], first.seconds)
        size = int(np.gcd.reduce([*begins, *own, _HOUR, step.seconds]))
        if (counts := own // size).sum() > _MOST_PIECES:
            message = "These rows are too long to be followed to the second."
            raise error(message, self.name, hint="Round their starts and ends to the minute.")
        pieces = batch[np.repeat(np.arange(len(own)), counts)]
        turns = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        pieces.stamps[0] = Stamps(np.repeat(begins, counts) + turns * size, turns < 0)
        return pieces

    @functools.cached_property
    def _issues(self) -> list[tuple[TimeHeader, Stamps]]:
        with self.cells.naming(ISSUED):
            return [self.times.read_issues(self.layout.issues)] if self.forecast else []

    @functools.cached_property
    def passed(self) -> Ints:
        """The rows that hold totals, or the heading again."""
        return rows_without_data(self.cells, np.flatnonzero(self.written.stamps.seconds == NO_TIME))


def _in_zone(stamps: Stamps, zone: str | None) -> Stamps:
    """Times that are said to be in UTC are instants already."""
    return Stamps(stamps.seconds, np.zeros_like(stamps.local)) if zone == "UTC" else stamps


def _look_like_ends(written: Written) -> bool:
    """Whether times that nothing calls starts or ends run from just after midnight to midnight."""
    stamps = written.stamps[written.stamps.good]
    if written.end is not None or cleaned(written.headers[-1].text).lower() == TIME:
        return False
    if not stamps.local.all() or len(times := np.unique(stamps.seconds)) < 3:
        return False
    step = times[1] - times[0]
    return bool(step <= _HOUR and times[0] % _DAY == step and times[-1] % _DAY == 0)
