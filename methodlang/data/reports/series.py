"""One series on its way into a dataset, and how the parts from several files are joined."""

from __future__ import annotations

from collections.abc import Sequence

import attrs
import numpy as np

from methodlang.data.dataset import Origin
from methodlang.data.simulation.world import ZONE
from methodlang.diagnostics import error, listing
from methodlang.periods import Step
from methodlang.timeline import Floats, Ints, local_time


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
    # A by-product of its report, used only if nothing else supplies the series.
    spare: bool = attrs.field(default=False, kw_only=True)

    def place_of(self, position: int) -> str:
        return self.place if self.rows is None else f"{self.place}, row {self.rows[position]}"


def show_time(instant: int) -> str:
    return f"{local_time(instant, ZONE):%Y-%m-%d %H:%M %Z}"


def joined(parts: Sequence[Series]) -> Series:
    """The parts of one series in order of time, without blanks or repeats."""
    first = parts[0]
    for part in parts:
        if _kind(part) != _kind(first):
            raise error(
                f"`{first.name}` is {_kind(part)} here, but {_kind(first)} in {first.place}.",
                part.place,
                hint="Import only one of the two, or rename the column in one.",
            )
    time = np.concatenate([part.time for part in parts])
    values = np.concatenate([part.values for part in parts])
    issued = np.concatenate([p.time if p.issued is None else p.issued for p in parts])
    order = np.lexsort((issued, time))
    order = order[~np.isnan(values[order])]
    time, issued, values = time[order], issued[order], values[order]

    repeats = np.flatnonzero((np.diff(time) == 0) & (np.diff(issued) == 0)) + 1
    if len(clashes := repeats[~np.isclose(values[repeats], values[repeats - 1], 1e-9, 1e-9)]):
        at = clashes[0]
        raise error(
            f"`{first.name}` for the interval starting {show_time(time[at])} is "
            f"{values[at]:,.10g} here, but {values[at - 1]:,.10g} in "
            f"{_place(parts, order[at - 1])}.",
            _place(parts, order[at]),
            hint="Keep the one that is right, and remove the other.",
        )
    return attrs.evolve(
        first,
        time=np.delete(time, repeats),
        values=np.delete(values, repeats),
        issued=None if first.issued is None else np.delete(issued, repeats),
        note=listing(dict.fromkeys(part.note for part in parts)),
        rows=None,
    )


def _kind(series: Series) -> str:
    kind = "a series" if series.issued is None else "a forecast"
    unit = f"in {series.unit}" if series.unit else "with no stated unit"
    return f"{kind} {unit} every {series.step}"


def _place(parts: Sequence[Series], position: int) -> str:
    ends = np.cumsum([len(part.time) for part in parts])
    which = int(np.searchsorted(ends, position, "right"))
    return parts[which].place_of(position - int(ends[which]) + len(parts[which].time))
