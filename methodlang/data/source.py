"""One table of a dataset: a file, a sheet or a data frame."""

from __future__ import annotations

import abc
import contextlib
import functools
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import attrs
import numpy as np
import pyarrow as pa

from methodlang.data.arrays import BadCell, distinct, quoted
from methodlang.data.dataset import Origin
from methodlang.data.manifest import Entry, Label
from methodlang.data.numbers import ASCII, read_numbers
from methodlang.data.stamps import EARLIEST, ISO_HINT, LATEST, NO_TIME, Stamps, read_stamps
from methodlang.diagnostics import MethodlangError, error, listing
from methodlang.periods import FIRST_YEAR, LAST_YEAR
from methodlang.timeline import Bools, Floats, Ints
from methodlang.units import LABELS, NUMBER, Unit, parse_unit

TIME, ISSUED = "time", "issued"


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


def split_header(header: str) -> tuple[str, str]:
    """`Wind Capacity (GW)` is the series `wind_capacity` and the remark `GW`."""
    text = " ".join(header.translate(ASCII).replace("\ufeff", "").split())
    match = re.fullmatch(r"([^(\[]*)[(\[](.*)[)\]]", text)
    name, remark = match.groups() if match else (text, "")
    return name.strip().lower().replace(" ", "_"), remark.strip()


def names_time(headers: Iterable[str]) -> bool:
    return any(split_header(header)[0] == TIME for header in headers)


class Source(abc.ABC):
    # The decimal mark of a column of text that does not show its own.
    mark: str | None = "."
    # What a person calls the first row of data.
    first_row = 1

    def __init__(self, name: str, headers: Sequence[str], entry: Entry | None) -> None:
        self.name, self.headers, self.entry = name, headers, entry
        self._positions: dict[str, list[int]] = {}
        for position, header in enumerate(headers):
            self._positions.setdefault(split_header(header)[0], []).append(position)
        self.series = frozenset(self._positions) - {TIME, ISSUED, ""}
        self.forecast = ISSUED in self._positions
        self.keys = (TIME, ISSUED) if self.forecast else (TIME,)
        self._numbers: dict[Field, Floats] = {}

    @abc.abstractmethod
    def column(self, position: int) -> pa.Array:
        """One whole column, as it is stored."""

    def extents(self) -> list[Extent]:
        """The parts that can be read on their own."""
        return [extent_of(self._stamps[0])]

    def local(self) -> bool:
        """Whether `time` is written without an offset."""
        stamps = self._stamps[0]
        return bool(stamps.local[stamps.seconds != NO_TIME].all())

    def batches(self, fields: Sequence[Field], part: int) -> Iterator[Batch]:
        """The rows of one of the `extents`."""
        for field in fields:
            if field not in self._numbers:
                self._numbers[field] = self.numbers(field, self.column(self.position(field.name)))
        numbers = np.arange(len(self._stamps[0].seconds)) + self.first_row
        batch = Batch(numbers, self._stamps, [self._numbers[field] for field in fields])
        yield self.checked(batch)

    def place(self, row: int) -> str:
        return f"{self.name}, row {row}"

    def label(self, name: str) -> Label | None:
        labels = self.entry.columns if self.entry else {}
        return next((labels[key] for key in labels if split_header(key)[0] == name), None)

    def origin(self, name: str) -> Origin:
        return label.origin if (label := self.label(name)) else Origin.SUPPLIED

    def position(self, name: str) -> int:
        first, *others = self._positions[name]
        if others:
            raise error(
                f"Columns {listing(str(p + 1) for p in (first, *others))} are each named `{name}`.",
                self.name,
                hint="Rename or remove all but one.",
            )
        return first

    def unit(self, field: Field) -> Unit:
        header, label = self.headers[self.position(field.name)], self.label(field.name)
        written = split_header(header)[1] or (label and (label.unit or "number"))
        unit = parse_unit(written) if written else field.unit
        if unit is None:
            raise error(
                f"The column {quoted(header)} is in {quoted(str(written))}, which is not a unit.",
                self.name,
                hint=f"The units are {listing(LABELS)}.",
            )
        if not unit.fits(field.unit):
            example = f"{field.name} ({field.unit.label})" if field.unit != NUMBER else field.name
            raise error(
                f"The column {quoted(header)} is {unit.described()}, but the input "
                f"`{field.name}` is {field.unit.described()}.",
                self.name,
                hint=f"Convert its values, and head it `{example}`.",
            )
        return unit

    def numbers(self, field: Field, array: pa.Array, offset: int = 0) -> Floats:
        with self._naming(field.name, offset):
            return read_numbers(array, self.unit(field), self.mark)

    def stamps(self, key: str, array: pa.Array, offset: int = 0) -> Stamps:
        header = self.headers[self.position(key)]
        remark = split_header(header)[1].lower()
        if remark not in ("", "local", "utc", "gmt"):
            raise error(
                f"The header {quoted(header)} says something about its times that cannot be used.",
                self.name,
                hint=f"Head the column `{key}` or `{key} (UTC)`. {ISO_HINT}",
            )
        with self._naming(key, offset):
            stamps = read_stamps(array)
        if remark in ("utc", "gmt"):
            return Stamps(stamps.seconds, np.zeros_like(stamps.local))
        return stamps

    def checked(self, batch: Batch) -> Batch:
        """Without the rows that have neither a time nor a value, such as a footnote."""
        for at, key in enumerate(self.keys):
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
        cell = distinct(self.column(self.position(key)).slice(row - self.first_row, 1))[0][0]
        cause = f"{quoted(cell)} is not a date and time" if cell else "the cell is blank"
        return error(
            f"In `{key}`, {cause}, yet the row has values.", self.place(row), hint=ISO_HINT
        )

    @functools.cached_property
    def _stamps(self) -> list[Stamps]:
        return [self.stamps(key, self.column(self.position(key))) for key in self.keys]

    @contextlib.contextmanager
    def _naming(self, name: str, offset: int) -> Iterator[None]:
        try:
            yield
        except BadCell as bad:
            place = self.place(self.first_row + offset + bad.index)
            raise error(f"In `{name}`, {bad.message}", place, hint=bad.hint) from None
