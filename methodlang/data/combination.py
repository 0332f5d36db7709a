"""Several datasets read as one.

Where two have a value for the same interval, supplied data comes before estimated, and that before
simulated. Two supplied values must agree. Of two that were made, the one given first is taken.
"""

from __future__ import annotations

import collections
import hashlib
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from methodlang.data.dataset import Dataset, Origin, Reading, Request, UnmatchedMap
from methodlang.data.tables import hints
from methodlang.diagnostics import Diagnostic, counted, error, listing, warning
from methodlang.periods import DAY, Dates, Step
from methodlang.timeline import Bools, Floats, Grid, Ints, local_time

# Opens a dataset with some of the maps.
Opener = Callable[[Sequence[str]], Dataset]
_SUPPLIED, _ABSENT = 0, 100


def combined(openers: Sequence[Opener], maps: Sequence[str]) -> Dataset:
    """Each map applies wherever its column is, which must be somewhere."""
    members, misses = [], collections.Counter[str]()
    for opener in openers:
        own = list(maps)
        while True:
            try:
                members.append(opener(own))
                break
            except UnmatchedMap as unmatched:
                misses[unmatched.name] += 1
                rest = [one for one in own if unmatched.name not in hints.load(None, [one]).maps]
                if rest == own or misses[unmatched.name] == len(openers):
                    raise
                own = rest
    return Combination(members)


class Combination(Dataset):
    def __init__(self, members: Sequence[Dataset]) -> None:
        self._members = members
        # By series and member, the days on which its values have been taken so far.
        self._days: dict[tuple[str, int], set[Dates]] = collections.defaultdict(set)

    @property
    def label(self) -> str:
        return listing(member.label for member in self._members)

    @property
    def files(self) -> tuple[Path, ...]:
        return tuple(file for member in self._members for file in member.files)

    def names(self) -> frozenset[str]:
        return frozenset(name for member in self._members for name in member.names())

    def fingerprint(self) -> str:
        each = " ".join(member.fingerprint() for member in self._members)
        return hashlib.sha256(each.encode()).hexdigest()

    def read(self, requests: Sequence[Request]) -> list[Reading]:
        answers = zip(*(member.read(requests) for member in self._members), strict=True)
        return [self._one(*pair) for pair in zip(requests, answers, strict=True)]

    def origins(
        self, name: str, dates: Sequence[Dates], zone: str, step: Step | None = None
    ) -> frozenset[Origin]:
        """A member does not count on days when all its values gave way to another's."""
        found = set[Origin]()
        for at, member in enumerate(self._members):
            shared = (
                Dates(max(given.start, asked.start), min(given.stop, asked.stop))
                for given in self._days[name.lower(), at]
                for asked in dates
                if given.start < asked.stop and asked.start < given.stop
            )
            if taken := list(shared):
                found |= member.origins(name, taken, zone, step)
        every = (one for member in self._members for one in member.origins(name, dates, zone, step))
        return frozenset(found or every)

    def _one(self, request: Request, readings: Sequence[Reading]) -> Reading:
        warnings = [doubt for reading in readings for doubt in reading.warnings]
        values = np.array([reading.values for reading in readings])
        ranks = np.where(np.isnan(values), _ABSENT, _SUPPLIED)
        shared = (ranks != _ABSENT).sum(axis=0) > 1
        for at, member in enumerate(self._members):
            if len(places := np.flatnonzero(shared & (ranks[at] != _ABSENT))):
                ranks[at, places] = _ranks(member, request, places)
        best, every = ranks.argmin(axis=0), np.arange(len(request.indexes))
        for at in range(len(self._members)):
            taken = np.flatnonzero((best == at) & (ranks[at] != _ABSENT)) + request.indexes.start
            self._days[request.name.lower(), at].update(request.grid.days_of(taken))
            differs = (ranks[at] != _ABSENT) & ~np.isclose(values[at], values[best, every], 1e-9)
            if len(clashes := np.flatnonzero(differs & (ranks[at] == _SUPPLIED))):
                raise self._clash(request, values, int(clashes[0]), at, int(best[clashes[0]]))
            for other in np.unique(best[differs]).tolist():
                warnings.append(self._choice(request, differs & (best == other), other, at))
        ages = [reading.ages for reading in readings if reading.ages is not None]
        return Reading(
            values[best, every],
            np.array(ages)[best, every] if ages else None,
            tuple(dict.fromkeys(warnings)),
            any(reading.averaged for reading in readings),
        )

    def _choice(self, request: Request, intervals: Bools, taken: int, left: int) -> Diagnostic:
        places = np.flatnonzero(intervals)
        dates = request.grid.dates(request.indexes[places[0] : places[-1] + 1])
        kinds = self._members[left].origins(request.name, [dates], request.grid.zone)
        made = listing(sorted(kinds - {Origin.SUPPLIED}), "or")
        return warning(
            f"`{request.name}` comes from {self._members[taken].label} rather than the {made} data "
            f"in {self._members[left].label}, for {counted(len(places), 'interval')} in {dates}."
        )

    def _clash(self, request: Request, values: Floats, at: int, one: int, other: int) -> Exception:
        start = int(request.grid.starts([request.indexes[at]])[0])
        unit = request.unit
        here, there = (unit.attach(f"{unit.from_base(values[m, at]):,.10g}") for m in (one, other))
        return error(
            f"`{request.name}` for {local_time(start, request.grid.zone):%Y-%m-%d %H:%M %Z} is "
            f"{here} here, but {there} in {self._members[other].label}.",
            self._members[one].label,
            hint="Both are supplied, so neither outranks the other. Remove it from one of them.",
        )


def _ranks(member: Dataset, request: Request, places: Ints) -> Ints:
    """The rank of a member's origin at each of these places, by day. The lowest is best."""
    grid = Grid(DAY, request.grid.zone)
    days = grid.index(request.grid.starts(places + request.indexes.start))
    dates = grid.dates(range(days[0], days[-1] + 1))
    found = [list(Origin).index(one) for one in member.origins(request.name, [dates], grid.zone)]
    if len(found) > 1 and days[0] < days[-1]:
        early = days <= (days[0] + days[-1]) // 2
        return np.concatenate([_ranks(member, request, places[half]) for half in (early, ~early)])
    # A day of mixed origins ranks between them.
    return np.full(len(places), min(found, default=0) + max(found, default=0))
