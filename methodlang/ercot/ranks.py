"""Which source gives each interval of a series, when several could.

Supplied data comes before estimated, and that before simulated. Among supplied data the order is:
a user's own table, a high sustained limit, the finer step, and the order of the table of reports.
"""

from __future__ import annotations

import collections
from collections.abc import Hashable, Iterable, Sequence

import attrs
import numpy as np

from methodlang.data.dataset import Origin
from methodlang.data.series import ZONE, Series
from methodlang.data.store.pile import Pile, whole
from methodlang.diagnostics import counted
from methodlang.ercot import reports
from methodlang.ercot.reports import FIVE_MINUTES
from methodlang.periods import Dates
from methodlang.timeline import Floats, Grid, Ints

# A stored file's origin is told for its whole span, so a piece with a few holes is cut at them.
_MOST_CUTS = 24


@attrs.frozen
class Choice:
    """One source taken in place of another, for some intervals."""

    name: str
    taken: str
    left: str
    count: int
    dates: Dates

    def __str__(self) -> str:
        return (
            f"`{self.name}` comes from {self.taken} rather than {self.left}, for "
            f"{counted(self.count, 'interval')} in {self.dates}."
        )


def by_name(series: Iterable[Series]) -> dict[str, list[Series]]:
    groups = collections.defaultdict(list)
    for one in series:
        groups[one.name].append(one)
    return dict(groups)


def rank(series: Series) -> tuple[int, bool, bool, int, int]:
    """The lowest is best."""
    report = reports.rank(series.note)
    curtailed = bool(report) and not series.note.endswith(reports.LIMIT)
    return list(Origin).index(series.origin), bool(report), curtailed, series.step.seconds, report


def source_of(series: Series) -> Hashable:
    """Parts with this in common are merged. What was made keeps its own notes and dates."""
    return rank(series), series.origin != Origin.SUPPLIED and series.place


def sources(pile: Pile, choices: list[Choice]) -> list[Series]:
    """Each source of each series in one piece, and all of a series in one unit."""
    pieces = []
    for piece, revised in pile.merged():
        pieces.append(piece)
        if len(revised):
            taken = f"the latest posting of {piece.note}"
            choices.append(_choice(piece, revised, taken, "an earlier one"))
    return pieces


def merged(parts: Iterable[Series], choices: list[Choice]) -> list[Series]:
    """The `sources` of parts that are in memory, with every issue of a forecast."""
    pile = Pile(source_of)
    for part in parts:
        pile.add(part)
    return [whole(piece) for piece in sources(pile, choices)]


def layered(pieces: Iterable[Series], choices: list[Choice], seams: bool = False) -> list[Series]:
    """Each piece without the intervals that a better one has, the best first.

    With `seams`, a coarse interval stays if five-minute data has only part of it.
    """
    result = []
    for group in by_name(pieces).values():
        kept: list[Series] = []
        for piece in sorted(group, key=rank):
            left, stops = np.ones(len(piece.time), np.bool_), ends(piece)
            for better in kept:
                held = _covered(better, stops) - _covered(better, piece.time)
                partly = seams and better.step <= FIVE_MINUTES < piece.step
                shared = left & (held > 0)
                if shared.any() and not (better.origin == piece.origin != Origin.SUPPLIED):
                    choices.append(_choice(piece, piece.time[shared], _said(better), _said(piece)))
                left &= held < stops - piece.time if partly else ~shared
            kept += [piece] if left.all() else _cut(piece, np.flatnonzero(left))
        result += kept
    return result


def _said(series: Series) -> str:
    if series.origin != Origin.SUPPLIED:
        return f"{series.origin} data"
    return series.note if reports.rank(series.note) else f"`{series.note.partition(', ')[0]}`"


def _choice(series: Series, times: Ints, taken: str, left: str) -> Choice:
    grid = Grid(series.step, ZONE)
    indexes = np.unique(grid.index(times))
    dates = grid.dates(range(indexes[0], indexes[-1] + 1))
    return Choice(series.name, taken, left, len(indexes), dates)


def runs(places: Ints) -> list[Ints]:
    return np.split(places, np.flatnonzero(np.diff(places) > 1) + 1)


def _cut(piece: Series, rows: Ints) -> list[Series]:
    parts = runs(rows)
    whole = piece.origin == Origin.SUPPLIED or len(parts) > _MOST_CUTS
    return [piece[part] for part in ([rows] if whole else parts) if len(part)]


def ends(series: Series) -> Ints:
    if series.step.fixed:
        return series.time + series.step.seconds
    grid = Grid(series.step, ZONE)
    return grid.starts(grid.index(series.time) + 1)


def stretches(pieces: Sequence[Series], gap: int = 0) -> tuple[Ints, Ints]:
    """The starts and ends of the times that these have, across any gap of up to `gap` seconds."""
    if not pieces:
        return np.empty(0, np.int64), np.empty(0, np.int64)
    starts = np.concatenate([piece.time for piece in pieces])
    order = np.argsort(starts, kind="stable")
    stops = np.maximum.accumulate(np.concatenate([ends(piece) for piece in pieces])[order])
    starts = starts[order]
    breaks = starts[1:] - stops[:-1] > gap
    return starts[np.append(True, breaks)], stops[np.append(breaks, True)]


def _covered(series: Series, instants: Ints) -> Floats:
    """The seconds that a series has before each instant."""
    starts, stops = stretches([series])
    after = np.cumsum(stops - starts)
    totals = np.column_stack([after - (stops - starts), after])
    held: Floats = np.interp(instants, np.column_stack([starts, stops]).ravel(), totals.ravel())
    return held
