"""Joining the parts of one series that several files give."""

from __future__ import annotations

from collections.abc import Sequence

import attrs
import numpy as np

from methodlang.data.series import Series, show_time
from methodlang.diagnostics import Diagnostic, MethodlangError
from methodlang.timeline import Ints


class Clash(MethodlangError):
    """Two parts of a series that cannot both be right."""

    def __init__(self, diagnostic: Diagnostic, *parts: Series) -> None:
        super().__init__(diagnostic)
        self.parts = parts


@attrs.frozen(eq=False)
class Merge:
    series: Series
    # The times whose value a later posting changed.
    revised: Ints
    # The notes of the parts that gave any value.
    notes: frozenset[str]


def joined(parts: Sequence[Series]) -> Series:
    """The parts of one series in order of time, without blanks or repeats."""
    return merge(parts).series


def merge(parts: Sequence[Series]) -> Merge:
    """Join parts. A later posting replaces an earlier one, and any other difference is a clash."""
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

    # The first row for a time and issue is from its latest posting, and leads its repeats.
    leads = np.ones(len(time), np.bool_)
    leads[1:] = (np.diff(time) != 0) | (np.diff(issued) != 0)
    repeats = np.flatnonzero(~leads)
    leaders = np.flatnonzero(leads)[np.cumsum(leads)[repeats] - 1]
    differs = ~np.isclose(values[repeats], values[leaders], 1e-9, 1e-9)
    older = (posted[repeats] > 0) & (posted[repeats] < posted[leaders])
    if (clashes := differs & ~older).any():
        raise _clash(parts, order[repeats[clashes][0]], order[leaders[clashes][0]])
    series = Series(
        first.name,
        first.step,
        time[leads],
        values[leads],
        first.note,
        unit=first.unit,
        origin=first.origin,
        issued=None if first.issued is None else issued[leads],
        posted=posted[leads] if posted.any() else None,
        place=first.place,
        places=first.places,
        rows=first.rows[order[leads]] if len(parts) == 1 and first.rows is not None else None,
    )
    owners = np.repeat(np.arange(len(parts)), [len(part.time) for part in parts])
    used = np.flatnonzero(np.bincount(owners[order[leads]]))
    notes = frozenset(parts[at].note for at in used.tolist())
    return Merge(series, np.unique(time[repeats[differs]]), notes)


def _clash(parts: Sequence[Series], position: int, other_position: int) -> Clash:
    """The error for two rows, which are counted through all the parts."""
    (part, row), (other, other_row) = _row(parts, position), _row(parts, other_position)
    issue = "" if part.issued is None else f", issued {show_time(part.issued[row])},"
    message = (
        f"`{part.name}` for the interval starting {show_time(part.time[row])}{issue} is "
        f"{part.values[row]:,.10g} here, but {other.values[other_row]:,.10g} in "
        f"{other.place_of(other_row)}."
    )
    hint = "Keep the one that is right, and remove the other."
    return Clash(Diagnostic(message, part.place_of(row), hint=hint), part, other)


def _row(parts: Sequence[Series], position: int) -> tuple[Series, int]:
    ends = np.cumsum([len(part.time) for part in parts])
    which = int(np.searchsorted(ends, position, "right"))
    return parts[which], position - int(ends[which]) + len(parts[which].time)


def check_alike(series: Series, other: Series, alike: bool) -> None:
    if not alike or (series.issued is None) != (other.issued is None):
        message = f"`{series.name}` is {_kind(series)} here, but {_kind(other)} in {other.place}."
        hint = "Import only one of the two, or rename the column in one."
        raise Clash(Diagnostic(message, series.place, hint=hint), series, other)


def _kind(series: Series) -> str:
    kind = "a series" if series.issued is None else "a forecast"
    unit = f"in {series.unit}" if series.unit else "with no stated unit"
    return f"{kind} {unit} every {series.step}"
