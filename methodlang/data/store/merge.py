"""Joining the parts of one series that several files give."""

from __future__ import annotations

from collections.abc import Sequence

import attrs
import numpy as np

from methodlang.data.series import Series, show_time
from methodlang.diagnostics import error, listing


def joined(parts: Sequence[Series], revised: list[int] | None = None) -> Series:
    """The parts of one series in order of time, without blanks or repeats.

    A later posting replaces an earlier one. The times whose value that changes go in `revised`.
    """
    first = parts[0]
    for part in parts:
        check_alike(part, first, part.step == first.step and part.unit == first.unit)
    time = np.concatenate([part.time for part in parts])
    values = np.concatenate([part.values for part in parts])
    issued = np.concatenate([p.time if p.issued is None else p.issued for p in parts])
    posted = np.concatenate([0 * p.time if p.posted is None else p.posted for p in parts])
    order = np.lexsort((-posted, issued, time))
    order = order[~np.isnan(values[order])]
    time, issued, values, posted = time[order], issued[order], values[order], posted[order]

    leads = np.ones(len(time), np.bool_)
    leads[1:] = (np.diff(time) != 0) | (np.diff(issued) != 0)
    repeats = np.flatnonzero(~leads)
    leaders = np.flatnonzero(leads)[np.cumsum(leads)[repeats] - 1]
    differs = ~np.isclose(values[repeats], values[leaders], 1e-9, 1e-9)
    older = (posted[repeats] > 0) & (posted[repeats] < posted[leaders])
    if (clashes := differs & ~older).any():
        at, other = repeats[clashes][0], leaders[clashes][0]
        issue = "" if first.issued is None else f", issued {show_time(issued[at])},"
        raise error(
            f"`{first.name}` for the interval starting {show_time(time[at])}{issue} is "
            f"{values[at]:,.10g} here, but {values[other]:,.10g} in "
            f"{_place(parts, order[other])}.",
            _place(parts, order[at]),
            hint="Keep the one that is right, and remove the other.",
        )
    if revised is not None:
        revised += np.unique(time[repeats[differs]]).tolist()
    ends = np.cumsum([len(part.time) for part in parts])
    used = np.unique(np.searchsorted(ends, order[leads], "right"))
    notes = list(dict.fromkeys(parts[at].note for at in used)) or [first.note]
    return attrs.evolve(
        first,
        time=time[leads],
        values=values[leads],
        issued=None if first.issued is None else issued[leads],
        posted=posted[leads] if posted.any() else None,
        note=listing([*notes[:3], *["others"] * (len(notes) > 3)]),
        rows=first.rows[order[leads]] if len(parts) == 1 and first.rows is not None else None,
    )


def check_alike(series: Series, other: Series, alike: bool) -> None:
    if not alike or (series.issued is None) != (other.issued is None):
        raise error(
            f"`{series.name}` is {_kind(series)} here, but {_kind(other)} in {other.place}.",
            series.place,
            hint="Import only one of the two, or rename the column in one.",
        )


def _kind(series: Series) -> str:
    kind = "a series" if series.issued is None else "a forecast"
    unit = f"in {series.unit}" if series.unit else "with no stated unit"
    return f"{kind} {unit} every {series.step}"


def _place(parts: Sequence[Series], position: int) -> str:
    ends = np.cumsum([len(part.time) for part in parts])
    which = int(np.searchsorted(ends, position, "right"))
    return parts[which].place_of(position - int(ends[which]) + len(parts[which].time))
