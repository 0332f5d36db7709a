"""One series on its way into a dataset."""

from __future__ import annotations

import attrs

from methodlang.data.dataset import Origin
from methodlang.periods import Step
from methodlang.timeline import Bools, Floats, Ints, local_time

# The days and months of an imported series are on this clock, and so are the times in messages.
ZONE = "America/Chicago"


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
    # For actuals, the time of the posting that each came from, or 0 where that is not known.
    posted: Ints | None = attrs.field(default=None, kw_only=True)

    def __getitem__(self, rows: Bools | Ints) -> Series:
        names = ("time", "values", "issued", "rows", "posted")
        held = {name: getattr(self, name) for name in names}
        return attrs.evolve(self, **{name: v[rows] for name, v in held.items() if v is not None})

    def place_of(self, position: int) -> str:
        return self.place if self.rows is None else f"{self.place}, row {self.rows[position]}"


def show_time(instant: int) -> str:
    return f"{local_time(instant, ZONE):%Y-%m-%d %H:%M %Z}"
