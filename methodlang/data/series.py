"""One series on its way into a dataset."""

from __future__ import annotations

from collections.abc import Sequence

import attrs
import numpy as np

from methodlang.data.dataset import Origin
from methodlang.periods import Step
from methodlang.timeline import Bools, Floats, Ints, local_time

# The days and months of an imported series are on this clock, and so are the times in messages.
ZONE = "America/Chicago"


@attrs.frozen
class Places:
    """The file or sheet of each row, where the numbers of rows may run on through many files."""

    names: Sequence[str]
    # For each file, how many rows of data come before it. A stack has one header, in row 1.
    before: Sequence[int] = (0,)
    # Whether the numbers of rows mean anything to a person.
    numbered: bool = True

    def file(self, rows: Ints) -> Ints:
        """Which of the files each of these rows is in."""
        return np.searchsorted(self.before[1:], rows - 1)

    def of(self, row: int) -> str:
        file = int(self.file(np.array(row)))
        return self.names[file] + f", row {row - self.before[file]}" * self.numbered


@attrs.frozen(eq=False)
class Series:
    name: str
    step: Step
    # Interval starts, in seconds since 1970 in UTC.
    time: Ints
    values: Floats
    note: str
    unit: str = attrs.field(default="MW", kw_only=True)
    origin: Origin = attrs.field(default=Origin.SUPPLIED, kw_only=True)
    issued: Ints | None = attrs.field(default=None, kw_only=True)
    # For messages: the file or sheet, and each value's row in it.
    place: str = attrs.field(default="", kw_only=True)
    rows: Ints | None = attrs.field(default=None, kw_only=True)
    # Set if those rows run on through several files.
    places: Places | None = attrs.field(default=None, kw_only=True)
    # For actuals, the time of the posting that each came from, or 0 where that is not known.
    posted: Ints | None = attrs.field(default=None, kw_only=True)

    def __getitem__(self, rows: Bools | Ints) -> Series:
        names = ("time", "values", "issued", "rows", "posted")
        held = {name: getattr(self, name) for name in names}
        return attrs.evolve(self, **{name: v[rows] for name, v in held.items() if v is not None})

    def place_of(self, position: int) -> str:
        places = self.places or Places([self.place])
        return self.place if self.rows is None else places.of(int(self.rows[position]))


def show_time(instant: int) -> str:
    return f"{local_time(instant, ZONE):%Y-%m-%d %H:%M %Z}"
