"""One table of a dataset: a file, a sheet or a data frame."""

from __future__ import annotations

import abc
import contextlib
import functools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import attrs
import numpy as np
import pyarrow as pa

from methodlang.data import aside, timing
from methodlang.data.arrays import BadCell, distinct, quoted, without
from methodlang.data.column_units import units_among
from methodlang.data.dataset import Origin
from methodlang.data.headers import ISSUED, TIME, TimeHeader, cleaned
from methodlang.data.headers import split_header as split_header
from methodlang.data.hints import Hints
from methodlang.data.layout import Heading, Layout
from methodlang.data.numbers import historian_states, read_numbers
from methodlang.data.stamps import EARLIEST, ISO_HINT, LATEST, NO_TIME, Stamps
from methodlang.data.starts import starts
from methodlang.data.store.manifest import Entry, Label
from methodlang.diagnostics import Diagnostic, MethodlangError, counted, error, listing, warning
from methodlang.periods import FIRST_YEAR, LAST_YEAR, Step
from methodlang.timeline import Bools, Floats, Ints
from methodlang.units import LABELS, MW, MWH, NUMBER, Unit, parse_unit


class Field(NamedTuple):
    """A series, and the unit that it is declared in."""

    name: str
    unit: Unit


class Extent(NamedTuple):
    """The first and last time, as written, of some rows."""

    first: int
    last: int
    rows: int


@attrs.frozen(eq=False)
class Batch:
    """Rows in their file's order, with values in base units."""

    numbers: Ints
    # `time` and, for a forecast, `issued`.
    stamps: list[Stamps]
    values: list[Floats]

    def __getitem__(self, rows: Bools | Ints | slice) -> Batch:
        return Batch(
            self.numbers[rows], [s[rows] for s in self.stamps], [v[rows] for v in self.values]
        )

    def filled(self, rows: Ints) -> Ints:
        """Those of these rows that hold any value."""
        return rows[~np.isnan([values[rows] for values in self.values]).all(axis=0)]

    def between(self, start: int, stop: int) -> Batch:
        seconds = self.stamps[0].seconds
        rows = np.flatnonzero((seconds >= start) & (seconds < stop))
        together = len(rows) and rows[-1] - rows[0] + 1 == len(rows)
        return self[slice(rows[0], rows[-1] + 1) if together else rows]


def extent_of(stamps: Stamps) -> Extent:
    """With no good time it is all of time, so that every read comes upon the fault."""
    seconds = stamps.seconds
    if not len(seconds):
        return Extent(EARLIEST, EARLIEST, 0)
    good = seconds[(seconds >= EARLIEST) & (seconds < LATEST)]
    if not len(good):
        return Extent(EARLIEST, LATEST, len(seconds))
    return Extent(int(good.min()), int(good.max()), len(seconds))


class Source(abc.ABC):
    # The decimal mark of a column of text that does not show its own.
    mark: str | None = "."
    # What a person calls the first row of data.
    first_row = 1
    # Whether it was made in a program, where a constant column is no accident.
    in_memory = False

    def __init__(self, name: str, heading: Heading, entry: Entry | None, hints: Hints) -> None:
        # A stored file's times and numbers are as they were written.
        self.hints = Hints(hints.columns) if entry else hints
        self.name, self.heading, self.entry = name, heading, entry
        self.layout = Layout(heading, self.hints, stored=bool(entry))
        self.headers, self.series = self.layout.headers, self.layout.series
        self.names = frozenset(self.layout.positions) - {TIME, ISSUED, ""}
        self.forecast = bool(self.layout.issues)
        self.first_row += heading.rows
        # What was passed over or assumed in reading it, so far.
        self.notes: list[Diagnostic] = []
        self._numbers: dict[Field, Floats] = {}
        self._starts: dict[str, Stamps] = {}

    @abc.abstractmethod
    def column(self, position: int) -> pa.Array:
        """One whole column, as it is stored."""

    def extents(self) -> list[Extent]:
        """The parts that can be read on their own."""
        return [extent_of(self._written.stamps)]

    def local(self) -> bool:
        """Whether the times have no offset, and no zone but the methodology's."""
        stamps = self._written.stamps
        return not self.zones[0] and bool(stamps.local[stamps.seconds != NO_TIME].all())

    @property
    def zones(self) -> list[str | None]:
        """Of `time` and any `issued`, where they have no offset. None is the methodology's."""
        zones = [timing.zone_of(header, self.hints) for header in self._written.headers]
        own = [header.zone for header in self._written.headers if not header.season]
        time = next(filter(None, own + zones), None)
        return [time, *(timing.zone_of(header, self.hints) for header, _ in self._issues)]

    def batches(self, fields: Sequence[Field], part: int, zone: str) -> Iterator[Batch]:
        """The rows of one of the `extents`, stamped with their starts."""
        if zone not in self._starts:
            self._starts[zone] = self._started(self.zones[0] or zone)
        for field in fields:
            if field not in self._numbers:
                array = without(self.column(self.position(field.name)), self._passed)
                self._numbers[field] = self.numbers(field, array)
        issued = (in_utc(found) if self.zones[1] == "UTC" else found for _, found in self._issues)
        stamps = [self._starts[zone], *issued]
        numbers = np.arange(len(stamps[0].seconds)) + self.first_row
        yield self.checked(Batch(numbers, stamps, [self._numbers[field] for field in fields]))

    def place(self, row: int) -> str:
        return f"{self.name}, row {row}"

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
                hint="Rename or remove all but one.",
            )
        return first

    def stated_unit(self, field: Field) -> str:
        """As its header, its label or a column of units gives it. Empty if none does."""
        position, label = self.position(field.name), self.label(field.name)
        if written := split_header(self.headers[position])[1]:
            return written
        if label:
            return label.unit or "number"
        names = (field.name, split_header(self.layout.written[position])[0], "value")
        for at, cells in self._unit_cells.items():
            subject = self.layout.units[at]
            found = units_among(cells, field.unit) if subject in ("", *names) else []
            if len(found) == 1 and (subject or len(self.series) == 1):
                return found[0]
            if any(parse_unit(text) != field.unit for text in found):
                raise error(
                    f"The column {quoted(self.layout.written[at])} says {listing(found[:5])}, and "
                    f"it is not clear which values of `{field.name}` that is about.",
                    self.name,
                    hint=f'If they share a unit, give it, as in --map "{self._mapped(field)}".',
                )
        return ""

    @functools.cached_property
    def _unit_cells(self) -> dict[int, list[str]]:
        return {at: distinct(self.column(at))[0] for at in self.layout.units}

    def unit(self, field: Field) -> Unit:
        header = cleaned(self.layout.written[self.position(field.name)])
        written = self.stated_unit(field)
        unit = parse_unit(written) if written else field.unit
        if unit is None:
            raise error(
                f"The column {quoted(header)} is in {quoted(written)}, which is not a unit.",
                self.name,
                hint=f'Give its unit, as in --map "{self._mapped(field)}". The units are '
                f"{listing(LABELS)}.",
            )
        if not unit.fits(field.unit):
            example = f"{field.name} ({field.unit.label})" if field.unit != NUMBER else field.name
            hint = f"Convert its values, and head it `{example}`."
            if unit.fits(MWH) and field.unit.fits(MW):
                power = unit.label.removesuffix("h")
                hint += f' If each row is an hour, add --map "{self._mapped(field, power)}".'
            raise error(
                f"The column {quoted(header)} is {unit.described()}, but the input "
                f"`{field.name}` is {field.unit.described()}.",
                self.name,
                hint=hint,
            )
        if not written and (other := aside.unit_in(self.heading.title, unit)):
            self._note(
                f"The title speaks of {other}, but `{field.name}` is read as {unit.label}.",
                f'Say which it is in, as in --map "{self._mapped(field)}".',
            )
        return unit

    def numbers(self, field: Field, array: pa.Array, offset: int = 0) -> Floats:
        with self._naming(field.name, offset):
            reading = (self.unit(field), self.mark, self.hints.decimal_mark)
            try:
                return read_numbers(array, *reading)
            except BadCell:
                rows, states = historian_states(array)
                if not states:
                    raise
            self._note(
                f"`{field.name}` says {listing(map(quoted, states[:3]), 'or')} in "
                f"{counted(len(rows), 'row')}, first in row {self.first_row + offset + rows[0]}. "
                "Such a cell is read as missing."
            )
            return read_numbers(without(array, rows), *reading)

    def _mapped(self, field: Field, unit: str = "") -> str:
        position = self.position(field.name)
        header = cleaned(self.layout.written[position])
        if any(row := self.heading.units[position : position + 1]):
            header += f" ({cleaned(row[0]).strip('()[]')})"
        return f"{field.name}={header} ({unit or field.unit.label or 'number'})"

    def checked(self, batch: Batch) -> Batch:
        """Without the rows that have neither a time nor a value, such as a footnote."""
        for at, key in enumerate((TIME, ISSUED)[: len(batch.stamps)]):
            seconds = batch.stamps[at].seconds
            if len(seconds) and not EARLIEST <= seconds.min() <= seconds.max() < LATEST:
                good = (seconds >= EARLIEST) & (seconds < LATEST)
                if len(bad := batch.filled(np.flatnonzero(~good))):
                    raise self._bad_time(key, int(batch.numbers[bad[0]]), int(seconds[bad[0]]))
                batch = batch[good]
        return batch

    def _bad_time(self, key: str, row: int, seconds: int) -> MethodlangError:
        if seconds != NO_TIME:
            cause = f"{np.datetime64(seconds, 's')} is outside {FIRST_YEAR} to {LAST_YEAR}"
            return error(f"In `{key}`, {cause}.", self.place(row), hint="Correct the year.")
        headers = self._written.headers if key == TIME else self.layout.issues[:1]
        cells = [
            distinct(self.column(header.position).slice(row - self.first_row, 1))[0][0]
            for header in headers
        ]
        cell = " ".join(cells)
        cause = f"{quoted(cell)} is not a date and time" if all(cells) else "the cell is blank"
        hint = ISO_HINT if len(cells) == 1 else "Give every row its date and its hour."
        if key == TIME and re.search(r"24:00|dst", cell, re.IGNORECASE) and len(cells) == 1:
            hint += f' If these are ends, add --map "time={cleaned(headers[0].text)} (end)".'
        return error(f"In `{key}`, {cause}, yet the row has values.", self.place(row), hint=hint)

    @functools.cached_property
    def _written(self) -> timing.Written:
        with self._naming(TIME):
            return timing.read_times(self.layout, self.column, self.hints)

    def _started(self, zone: str) -> Stamps:
        written, notes = self._written, list[str]()
        with self._naming(TIME):
            found = starts(written, zone, self.forecast, notes)
            for header in written.headers:
                timing.check_season(header, found, self.hints, TIME)
        for note in notes:
            self._note(note)
        if doubt := aside.about_times(written, self.heading.title, self.zones[0]):
            self._note(*doubt)
        return in_utc(found) if self.zones[0] == "UTC" else found

    @functools.cached_property
    def _issues(self) -> list[tuple[TimeHeader, Stamps]]:
        with self._naming(ISSUED):
            return (
                [timing.read_issues(self.layout, self.column, self.hints)] if self.forecast else []
            )

    @functools.cached_property
    def _passed(self) -> Ints:
        """The rows that hold totals, or the heading again."""
        untimed = np.flatnonzero(self._written.stamps.seconds == NO_TIME)
        repeats, totals = aside.rows_without_data(self.column, self.heading, untimed)
        if len(totals):
            rows = [str(row + self.first_row) for row in totals[:3]]
            rows += [f"{len(totals) - 3:,} more"] * (len(totals) > 3)
            self._note(f"Passed over as totals: row{'s' * (len(totals) > 1)} {listing(rows)}.")
        return np.append(repeats, totals)

    def _note(self, message: str, hint: str = "") -> None:
        if (note := warning(message, self.name, hint=hint)) not in self.notes:
            self.notes.append(note)

    @contextlib.contextmanager
    def _naming(self, name: str, offset: int = 0) -> Iterator[None]:
        try:
            yield
        except BadCell as bad:
            place = self.place(self.first_row + offset + bad.index)
            raise error(f"In `{name}`, {bad.message}", place, hint=bad.hint) from None
        except timing.Untold as untold:
            raise error(untold.args[0], self.name, hint=untold.args[1]) from None


def in_utc(stamps: Stamps) -> Stamps:
    return Stamps(stamps.seconds, np.zeros_like(stamps.local))
