"""Warnings about values that can be read but are hard to believe. No value is changed."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Mapping

import attrs
import numpy as np

from methodlang.data.dataset import Request
from methodlang.data.rows import shown
from methodlang.diagnostics import Diagnostic, listing, warning
from methodlang.periods import MONTH
from methodlang.timeline import Bools, Floats, Ints, cells
from methodlang.units import MW, MWH, YES_NO, Unit

_DAY = 86400
HOLE_HINT = "Look for a download that is missing or was cut short."
_HOLE_DAYS = 7
# A value is stuck after a day, and at least this many intervals.
_STUCK = 12
_SAMPLE = 2000
# Changes in a day's highest value, as powers of ten. The first is abrupt, the second is more than
# weather does, and the third is more than growth or an erratic series does.
_ABRUPT, _SLIP, _GREAT_SLIP = np.log10([5, 30, 250])
# A fleet can grow manyfold in a gap that is longer than this.
_GROWTH_DAYS = 90
_FACTORS = {2: "a hundred", 3: "a thousand", 6: "a million"}
_KEPT = "The values are used as they are."
_Doubt = tuple[str, str]


@attrs.frozen
class Size:
    """What is known of a series in some power system, in base units."""

    system: str
    unit: Unit
    # A day's highest value: the least that is typical in any year, a middling one, and the most.
    least: float
    middle: float
    most: float
    # The instant from which it was this large.
    since: int = 0
    # The lowest and highest value that was possible, and the instant until which that holds.
    limits: tuple[float, float, int] | None = None
    # Whether it never rests at a level.
    moving: bool = True


SizeOf = Callable[[Request], Size | None]


def doubts(
    request: Request,
    values: Floats,
    size: Size | None,
    place: str,
    deliberate: bool,
    finer: Mapping[int, float],
) -> list[Diagnostic]:
    """A constant may be `deliberate`. `finer` has any wild rows that were averaged, by time."""
    series = _Series(request, values, size)
    found = list(series.holes())
    if series.count and not request.unit.fits(YES_NO):
        constant = np.fmin.reduce(values) == np.fmax.reduce(values)
        if not (constant and deliberate):
            found += [*series.stuck(constant), *series.sizes(finer)]
    return [warning(f"`{request.name}` {text}", place, hint=hint) for text, hint in found]


def wild(values: Floats, unit: Unit, usual: Floats | None = None) -> Ints:
    """The places of the values that are far outside the range of the `usual` ones, or of all."""
    usual = values if usual is None else usual
    # A stride that is prime to the day sees every hour of it.
    sample = usual[:: len(usual) // _SAMPLE // 30 * 30 + (1 if len(usual) < 7 * _SAMPLE else 7)]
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
    # A series with many lesser spikes has them by nature.
    if np.count_nonzero((values > 2 * size) & ~outside) > 5:
        outside &= (values < least) | (values > 10 * size)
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
    def __init__(self, request: Request, values: Floats, size: Size | None) -> None:
        self.request, self.values, self.grid = request, values, request.grid
        self.blank = np.isnan(values)
        self.count = len(values) - int(np.count_nonzero(self.blank))
        self.per_day = max(_DAY // self.grid.step.seconds, 1)
        self.size = size if size and self._time(int(np.argmin(self.blank))) >= size.since else None
        self.moving = bool(self.size and self.size.moving)
        # The intervals that a warning about size has already named.
        self.named = np.zeros(len(values), bool)
        # Each day's highest size, and whether it is mostly there. A part may be only its night.
        self.day_starts = np.arange(0, len(values), self.per_day)
        self.highs = np.fmax.reduceat(np.abs(values), self.day_starts)
        self.whole = 4 * np.add.reduceat(~self.blank, self.day_starts) > 3 * self.per_day
        # The days whose size can be judged: the whole ones that are not all 0, if there are any.
        live = self.highs > 0
        self.judged = np.flatnonzero(live & self.whole if (live & self.whole).any() else live)

    def _time(self, at: int) -> int:
        return int(self.grid.starts([self.request.indexes.start + at])[0])

    def _dates(self, runs: list[list[int]]) -> str:
        spans = [self.request.indexes[start:stop] for start, stop in runs[:3]]
        return _some([str(self.grid.dates(span)) for span in spans], len(runs))

    def holes(self) -> Iterator[_Doubt]:
        if self.count in (0, len(self.values)):
            return
        first, stop = np.argmin(self.blank), len(self.blank) - np.argmin(self.blank[::-1])
        least = max((_HOLE_DAYS * _DAY - 3600) // self.grid.step.seconds, 1)
        runs = [run for run in _runs(self.blank, least) if first < run[0] < stop]
        if runs and 2 * self.count > stop - first:
            yield (
                f"has no values for {self._dates(runs)}, though it has them before and after.",
                HOLE_HINT,
            )

    def stuck(self, constant: bool) -> Iterator[_Doubt]:
        values, moving = self.values, self.moving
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
                f"{_KEPT} If a meter failed, leave those cells blank.",
            )

    def _steps_daily(self, same: Bools) -> bool:
        """Whether it is a daily figure repeated: it changes on most days, and never twice."""
        changes = np.flatnonzero(~same & ~self.blank[1:] & ~self.blank[:-1])
        if self.per_day == 1 or not 0 < self.count <= 2 * self.per_day * len(changes):
            return False
        return bool((np.diff(changes) * self.grid.step.seconds >= _DAY - 3600).all())

    def sizes(self, finer: Mapping[int, float]) -> Iterator[_Doubt]:
        unit = self.request.unit
        if unit.label in ("degF", "degC") and "temp" in self.request.name.lower():
            fahrenheit = self.values if unit.label == "degF" else self.values * 1.8 + 32
            yield from self._other_scale(fahrenheit)
            yield from self._wild_values((fahrenheit < -80) | (fahrenheit > 135), finer)
            return
        shifts, raised = self._shifts()
        yield from self._other_unit(shifts)
        rest = np.where(self.named, np.nan, self.values) if self.named.any() else self.values
        # A long run of wild values must not set the range that it is judged by.
        raised |= shifts > 0
        usual = np.where(self._intervals(raised), np.nan, rest) if raised.any() else rest
        outside = self._dips(rest)
        outside[wild(rest, unit, usual)] = True
        if self.size and self.size.limits:
            low, high, until = self.size.limits
            before = max(int(self.grid.index(until)) - self.request.indexes.start, 0)
            outside[:before] |= (rest[:before] < low) | (rest[:before] > high)
        yield from self._wild_values(outside, finer)

    def _intervals(self, days: Bools) -> Bools:
        return np.repeat(days, self.per_day)[: len(self.values)]

    def _shifts(self) -> tuple[Ints, Bools]:
        """Each day's power of ten beside the rest, and the days that are abruptly higher.

        A day is held against the week before it, so growth is no shift however far it goes.
        """
        shifts, raised = np.zeros(len(self.highs), np.int64), np.zeros(len(self.highs), bool)
        if 2 * np.count_nonzero(self.highs == 0) >= np.count_nonzero(self.highs > 0):
            return shifts, raised
        days = self.judged
        levels = np.log10(self.highs[days])
        breaks = np.flatnonzero(np.abs(np.diff(levels)) > _ABRUPT) + 1
        erratic = len(breaks) > max(len(days) // 10, 4)
        before = levels[: breaks[0]] if len(breaks) else levels
        for start, stop in itertools.pairwise([*breaks, len(days)]):
            level = np.median(levels[start:stop][:7])
            jump, power = level - np.median(before[-7:]), 0
            loose = erratic or days[start] - days[start - 1] > _GROWTH_DAYS
            if abs(jump) > (_GREAT_SLIP if loose else _SLIP):
                power = int(np.sign(jump) * max(round(abs(jump)), 2))
            elif not loose and level - before[-30:].max() > _ABRUPT:
                raised[days[start:stop]] = True
                if stop - start < 7:
                    continue
            shifts[days[start] : days[stop - 1] + 1] = power
            before = np.append(before[-30:], levels[start:stop] - power)
        raised &= 2 * np.count_nonzero(raised) < len(days)
        # A day that is partly there or all 0 goes with the last that was judged.
        last = np.maximum(days.searchsorted(np.arange(len(shifts)), "right") - 1, 0)
        return shifts[days[last]] - self._right_shift(shifts[days]), raised

    def _right_shift(self, shifts: Ints) -> int:
        """Of the judged days' shifts, that which fits the known size, or else the commonest."""

        def merit(power: int) -> tuple[bool, int, int]:
            highs = self.highs[self.judged[shifts == power]]
            fits = self.size is not None and self.size.least <= np.median(highs) <= self.size.most
            return bool(fits), len(highs), -abs(power)

        return int(max(np.unique(shifts), key=merit))

    def _other_unit(self, shifts: Ints) -> Iterator[_Doubt]:
        """Days that are a hundred times or more off the rest, or all days off the known size."""
        unit, size = self.request.unit, self.size
        hint = f"{_KEPT} If the unit is another, convert them."
        if unit.fits(MW) or unit.fits(MWH):
            example = f"{self.request.name} ({'GW' if unit.fits(MW) else 'GW*s'})"
            hint = f"{_KEPT} If the unit is another, put it in the header, as in `{example}`."
        for power in np.unique(shifts[np.abs(shifts) > 1]).tolist():
            found = (self._exactly(start, stop, power) for start, stop in _runs(shifts == power))
            if runs := [run for run in found if run]:
                text = f"is about {_factor(power)} times {'larger' if power > 0 else 'smaller'}"
                yield f"{text} for {self._name(runs)} than elsewhere.", hint
        if not size or not len(self.judged):
            return
        usual = float(np.median(self.highs[self.judged[shifts[self.judged] == 0]]))
        power = round(np.log10(usual / size.middle))
        if abs(power) in _FACTORS and not size.least <= usual <= size.most:
            dates = self._name(_runs(~self.named & self._span()))
            text = f"is near {unit.show(usual)} at its daily high for {dates}"
            word = "more" if power > 0 else "less"
            yield f"{text}, about {_factor(power)} times {word} than {size.system}'s.", hint

    def _span(self) -> Bools:
        """The intervals from the first value to the last."""
        known = ~self.blank
        return np.logical_or.accumulate(known) & np.logical_or.accumulate(known[::-1])[::-1]

    def _name(self, runs: list[list[int]]) -> str:
        for start, stop in runs:
            self.named[start:stop] = True
        return self._dates(runs)

    def _exactly(self, first_day: int, stop_day: int, power: int) -> list[int] | None:
        """The very intervals that are off by this power, in and around some days that are."""
        day, sizes = self.per_day, np.abs(self.values)
        start, stop = first_day * day, min(stop_day * day, len(sizes))
        level = np.nanmedian(self.highs[first_day:stop_day])
        if power > 0:
            inside = np.flatnonzero(sizes[start:stop] > level / 10 ** (power - 1)) + start
            # Less than a day of them is named with its times, as wild values.
            return [inside[0], inside[-1] + 1] if inside[-1] + 1 - inside[0] >= day else None
        normal = np.flatnonzero(sizes > 5 * np.nanmax(self.highs[first_day:stop_day]))
        start = max(normal[normal < start].max(initial=-1) + 1, start - day)
        stop = min(normal[normal >= stop - day].min(initial=len(sizes)), stop + day)
        inside = np.flatnonzero(sizes[start:stop] > 0) + start
        return [inside[0], inside[-1] + 1] if 4 * len(inside) > day else None

    def _dips(self, values: Floats) -> Bools:
        """Where a series falls fiftyfold or more at once, and later jumps back by about as much."""
        dips = np.zeros(len(values), bool)
        if not len(self.judged):
            return dips
        runs = _runs(values < np.median(self.highs[self.judged]) / 10**_SLIP)
        # A series that often comes near 0 does so by nature.
        if len(runs) > max(len(self.judged) // 20, 3):
            return dips
        for start, stop in runs:
            long_enough = stop - start >= (1 if self.moving else 3)
            if long_enough and start > 0 and stop < len(values) and values[start:stop].min() > 0:
                less, more = np.sort(values[[start - 1, stop]] / values[[start, stop - 1]])
                dips[start:stop] = less > 50 and more < 2 * less
        return dips

    def _other_scale(self, fahrenheit: Floats) -> Iterator[_Doubt]:
        """Stretches of a temperature that are in Celsius, or were converted from it needlessly."""
        declared, cold = self.request.unit.label, _in_celsius(fahrenheit, self.grid.step.fixed)
        if self.size and self.grid.step != MONTH:
            cold |= self._too_cold(fahrenheit, self.size.least)
        # In a column of degC it is the other side of the same jump that is wrong.
        hot = np.nanmax(np.where(cold, -np.inf, fahrenheit)) > 120
        if runs := _runs(self._span() & (~cold if hot and cold.any() else cold)):
            other = "degF" if declared == "degC" else "converted twice" if hot else "degC"
            yield (
                f"is read as {declared}, but looks as if it were {other} for {self._name(runs)}.",
                f"{_KEPT} If they are on another scale, convert them.",
            )

    def _too_cold(self, fahrenheit: Floats, least: float) -> Bools:
        """Days that never pass the least high, in summer or for longer than a freeze lasts."""
        highs = np.fmax.reduceat(fahrenheit, self.day_starts)
        starts = self.grid.starts(self.day_starts + self.request.indexes.start)
        months = cells(starts, self.grid.zone)[0] + 1
        found = np.zeros(len(highs), bool)
        for start, stop in _runs(highs <= least):
            summer = self.whole[start:stop] & (months[start:stop] >= 5) & (months[start:stop] <= 9)
            found[start:stop] = summer.any() or stop - start >= 21
        return self._intervals(found)

    def _wild_values(self, outside: Bools, finer: Mapping[int, float]) -> Iterator[_Doubt]:
        """`finer` rows stand in for the intervals that they were averaged into."""
        first = self.request.indexes.start
        rows = {t: v for t, v in finer.items() if not self.named[int(self.grid.index(t)) - first]}
        outside = outside & ~self.named
        outside[self.grid.index(np.array(list(rows), np.int64)) - first] = False
        places = np.flatnonzero(outside)
        times = np.append(self.grid.starts(places + first), np.array(list(rows), np.int64))
        order = np.argsort(times)
        times, values = times[order], np.append(self.values[places], list(rows.values()))[order]
        if not len(times):
            return
        runs = np.split(
            np.arange(len(times)), np.flatnonzero(np.diff(self.grid.index(times)) > 1) + 1
        )
        texts = [self._run_of(times[run], values[run]) for run in runs[:3]]
        yield (
            f"is far outside its usual range: {_some(texts, len(runs))}.",
            f"{_KEPT} Correct any that is wrong, or leave it blank.",
        )

    def _run_of(self, times: Ints, values: Floats) -> str:
        low, high = (self.request.unit.show(value) for value in (values.min(), values.max()))
        first, last = (shown(time, self.grid.zone) for time in times[[0, -1]])
        when = f"at {first}" if first == last else f"from {first} to {last}"
        return f"{low} {when}" if low == high else f"{low} to {high} {when}"


def _factor(power: int) -> str:
    return _FACTORS.get(abs(power), f"{10 ** abs(power):,}")


def _in_celsius(values: Floats, hourly: bool) -> Bools:
    """From where a temperature drops at once to about its figure in Celsius, until it goes back."""
    found = np.zeros(len(values), bool)
    warm, cold = np.maximum(values[:-1], values[1:]), np.minimum(values[:-1], values[1:])
    switches = np.flatnonzero((warm - cold > 20) & (np.abs((warm - 32) / 1.8 - cold) < 6)) + 1
    falls = values[switches] < values[switches - 1]
    if hourly and len(switches):
        found[: switches[0]] = not falls[0]
        for start, stop, fell in zip(switches, [*switches[1:], len(values)], falls, strict=True):
            found[start:stop] = fell
    return found
