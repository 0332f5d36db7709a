"""Warnings about values that can be read but are hard to believe. No value is changed."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

import attrs
import numpy as np

from methodlang.data.dataset import Request
from methodlang.data.rows import shown
from methodlang.diagnostics import Diagnostic, listing, warning
from methodlang.periods import MONTH
from methodlang.timeline import Bools, Floats, Ints
from methodlang.units import MW, MWH, YES_NO, Unit

_DAY = 86400
_HOLE_DAYS = 7
# A value is stuck after a day, and at least this many intervals.
_STUCK = 12
_SAMPLE = 2000
# Nearer to a thousand than anything that weather does.
_THOUSANDFOLD = 250


@attrs.frozen
class _Size:
    """Generous bounds on a typical day's highest value in ERCOT, in base units."""

    least: float
    most: float
    unit: Unit = MW
    # The instant from which it was this large.
    since: int = 0


_2005, _2017 = 1_104_537_600, 1_483_228_800
# Forecasts and capacities are held against the series that they are of.
_SIZES = {
    "load": _Size(15_000, 300_000),
    "wind": _Size(500, 150_000, since=_2005),
    "solar": _Size(200, 150_000, since=_2017),
    "inertia": _Size(50_000, 1_000_000, MWH),
}


def doubts(
    request: Request, values: Floats, place: str, deliberate: bool, finer: Mapping[int, float]
) -> list[Diagnostic]:
    """A constant may be `deliberate`. `finer` has any wild rows that were averaged, by time."""
    series = _Series(request, values)
    found = list(series.holes())
    if series.count and not request.unit.fits(YES_NO):
        constant = np.fmin.reduce(values) == np.fmax.reduce(values)
        if not (constant and deliberate):
            found += [*series.stuck(constant), *series.sizes(finer)]
    return [warning(f"`{request.name}` {text}", place, hint=hint) for text, hint in found]


def wild(values: Floats, unit: Unit) -> Ints:
    """The places of the values that are far outside the range of the rest."""
    # A stride that is prime to the day sees every hour of it.
    sample = values[:: len(values) // _SAMPLE // 30 * 30 + (1 if len(values) < 7 * _SAMPLE else 7)]
    sample = np.sort(sample[~np.isnan(sample)])
    # A series that is nearly always 0 is made of exceptions.
    if len(sample) < 12 or 4 * np.count_nonzero(sample) < len(sample) or unit.fits(YES_NO):
        return np.empty(0, np.int64)
    spare = len(sample) // 100 + 1
    low, high = sample[spare], sample[-1 - spare]
    size, physical = max(-low, high), unit.fits(MW) or unit.fits(MWH)
    least, most = -4 * size, 4 * size
    if physical and low > high / 4:
        least, most = low / 4, 2 * high
    elif physical and low > -high / 100:
        least = -high / 5
    if not size or not (outside := (values < least) | (values > most)).any():
        return np.empty(0, np.int64)
    # A storm lasts, and is not ten times the usual high.
    brief = np.zeros(len(values), bool)
    for start, stop in _runs(outside):
        brief[start:stop] = stop - start <= 3
    return np.flatnonzero(outside & (brief | (values < least) | (values > 10 * size)))


def _runs(mask: Bools, least: int = 1) -> list[list[int]]:
    """The start and stop of each stretch of at least so many that are true."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)
    found: list[list[int]] = edges[edges[:, 1] - edges[:, 0] >= least].tolist()
    return found


def _some(texts: list[str], count: int) -> str:
    return listing([*texts[:3], *[f"{count - 3:,} more"] * (count > 3)])


class _Series:
    def __init__(self, request: Request, values: Floats) -> None:
        self.request, self.values, self.grid = request, values, request.grid
        self.blank = np.isnan(values)
        self.count = len(values) - int(np.count_nonzero(self.blank))
        self.per_day = max(_DAY // self.grid.step.seconds, 1)
        name = re.sub(r"(_intrahour)?_forecast$|_capacity$", "", request.name.lower())
        size = _SIZES.get(name) if self.grid.zone == "America/Chicago" else None
        known = size and size.unit.fits(request.unit) and self.count
        known = known and size and self._time(int(np.argmin(self.blank))) >= size.since
        self.size = size if known else None

    def _time(self, at: int) -> int:
        return int(self.grid.starts([self.request.indexes.start + at])[0])

    def _dates(self, runs: list[list[int]]) -> str:
        spans = [self.request.indexes[start:stop] for start, stop in runs[:3]]
        return _some([str(self.grid.dates(span)) for span in spans], len(runs))

    def holes(self) -> Iterator[tuple[str, str]]:
        if self.count in (0, len(self.values)):
            return
        first, stop = np.argmin(self.blank), len(self.blank) - np.argmin(self.blank[::-1])
        least = max((_HOLE_DAYS * _DAY - 3600) // self.grid.step.seconds, 1)
        runs = [run for run in _runs(self.blank, least) if first < run[0] < stop]
        if runs and 2 * self.count > stop - first:
            yield (
                f"has no values for {self._dates(runs)}, though it has them before and after.",
                "Look for a download that is missing or was cut short.",
            )

    def stuck(self, constant: bool) -> Iterator[tuple[str, str]]:
        values, moving = self.values, self.size and "capacity" not in self.request.name.lower()
        if self.grid.step == MONTH or (constant and not moving):
            return
        same = values[1:] == values[:-1]
        if self._steps_daily(same):
            return
        runs = [[a, b + 1] for a, b in _runs(same, max(self.per_day, _STUCK) - 1)]
        if not moving:
            # Limits, awards and outages hold a level by nature, and so does anything at 0.
            rest = self.count - sum(stop - start for start, stop in runs)
            changes = self.count - np.count_nonzero(same)
            runs = [run for run in runs if values[run[0]] and changes > max(0.9 * rest, _STUCK)]
            runs = runs if rest > _STUCK else []
        if runs:
            level = self.request.unit.show(values[runs[0][0]])
            level = level if len({values[start] for start, _ in runs}) == 1 else "one value"
            yield (
                f"is stuck at {level} for {self._dates(runs)}.",
                "The values are used as they are. If a meter failed, leave those cells blank.",
            )

    def _steps_daily(self, same: Bools) -> bool:
        """Whether it is a daily figure repeated: it changes on most days, and never twice."""
        changes = np.flatnonzero(~same & ~self.blank[1:] & ~self.blank[:-1])
        if self.per_day == 1 or not 0 < self.count <= 2 * self.per_day * len(changes):
            return False
        return bool((np.diff(changes) * self.grid.step.seconds >= _DAY - 3600).all())

    def sizes(self, finer: Mapping[int, float]) -> Iterator[tuple[str, str]]:
        values, unit, name = self.values, self.request.unit, self.request.name
        edges = np.arange(0, len(values), self.per_day)
        tops = np.fmax.reduceat(np.abs(values), edges)
        # Part of a day may be only its night.
        whole = 4 * np.add.reduceat(~self.blank, edges) > 3 * self.per_day
        sure = tops[whole & (tops > 0)]
        if not len(days := np.flatnonzero(tops > 0)):
            return
        usual = float(np.sort(sure if len(sure) else tops[days])[(len(sure) or len(days)) // 2])
        hint = (
            "The values are used as they are. If the unit is another, put it in the header, as in "
            f"`{name} ({'GW*s' if unit.fits(MWH) else 'GW'})`."
        )
        odd = np.zeros(len(values), bool)
        lively = 2 * np.count_nonzero(tops == 0) < len(days)
        jumps = np.abs(np.diff(np.log(tops[days]))) > np.log(_THOUSANDFOLD / 2)
        if lively and jumps.any() and (unit.fits(MW) or unit.fits(MWH)):
            for word, off in (
                ("smaller", whole & (tops > 0) & (tops < usual / _THOUSANDFOLD)),
                ("larger", tops > usual * _THOUSANDFOLD),
            ):
                if runs := self._thousandfold(off, word == "larger", usual):
                    for start, stop in runs:
                        odd[start:stop] = True
                    dates = self._dates(runs)
                    yield f"is about a thousand times {word} for {dates} than elsewhere.", hint
        if (size := self.size) and not odd.any() and not size.least <= usual <= size.most:
            for word, scaled in (("less", usual * 1000), ("more", usual / 1000)):
                if size.least <= scaled <= size.most:
                    dates = self._dates([[int(np.argmin(self.blank)), self._stop()]])
                    text = f"is near {unit.show(usual)} at its daily high for {dates}"
                    yield f"{text}, about a thousand times {word} than ERCOT's.", hint
        rest = np.where(odd, np.nan, values) if odd.any() else values
        first = self.request.indexes.start
        found = {t: v for t, v in finer.items() if not odd[int(self.grid.index(t)) - first]}
        if not found:
            places = wild(rest, unit)
            found = dict(zip(self.grid.starts(places + first).tolist(), rest[places], strict=True))
        if found:
            times = sorted(found)[:3]
            texts = [f"{unit.show(found[t])} at {shown(t, self.grid.zone)}" for t in times]
            yield (
                f"is far outside its usual range: {_some(texts, len(found))}.",
                "The values are used as they are. Correct any that is wrong, or leave it blank.",
            )

    def _stop(self) -> int:
        return len(self.blank) - int(np.argmin(self.blank[::-1]))

    def _thousandfold(self, off: Bools, larger: bool, usual: float) -> list[list[int]]:
        """Some days that are off in size, taken out to the very intervals where that is so."""
        found, day = [], self.per_day
        for start, stop in _runs(off):
            first = start * day if larger else max(start - 1, 0) * day
            sizes = np.abs(self.values[first : (stop + (not larger)) * day])
            if larger:
                inside = np.flatnonzero(sizes > usual * _THOUSANDFOLD / 10)
                # A few such values are wild, and not a change of unit.
                if len(inside) > min(3, day - 1):
                    found.append([first + int(inside[0]), first + int(inside[-1]) + 1])
                continue
            inside = np.flatnonzero((sizes > 0) & (sizes < usual / _THOUSANDFOLD)) + first
            normal = np.flatnonzero(sizes >= usual / _THOUSANDFOLD) + first
            low = normal[normal < start * day].max(initial=-1)
            high = normal[normal >= stop * day].min(initial=len(self.values))
            inside = inside[(inside > low) & (inside < high)]
            if 4 * len(inside) > day:
                found.append([int(inside[0]), int(inside[-1]) + 1])
        return found
