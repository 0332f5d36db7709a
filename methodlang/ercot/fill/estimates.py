"""The series that can be worked out from those supplied."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from methodlang.data.dataset import Origin
from methodlang.data.series import ZONE, Series, show_time
from methodlang.data.store.manifest import keeping_means
from methodlang.diagnostics import error
from methodlang.ercot.fill import capacity, five_minute
from methodlang.ercot.ranks import runs, stretches
from methodlang.ercot.simulation.operations import inertia_from
from methodlang.ercot.simulation.world import FIVE_MINUTES, QUARTER, World
from methodlang.periods import HOUR, MONTH, Step
from methodlang.timeline import Bools, Floats, Grid, Ints
from methodlang.units import MW, parse_unit

MAX_YEARS = 40
# A gap in supplied data stays a gap unless it is longer than this.
LONGEST_GAP = 31 * 86400
POWER = ("load", "wind", "solar")
FLEETS = ("wind", "solar")
_THERMAL = ("coal_output", "gas_output", "gas_cc_output", "nuclear_output")
_MINOR = ("solar", "biomass_output", "hydro_output", "other_output", "wsl_output")


class Estimator:
    """Each method returns its series over the whole span, and adds to `made` what is new."""

    def __init__(self, supplied: Mapping[str, Sequence[Series]]) -> None:
        self.supplied = supplied
        self.usable = {
            name: [piece for piece in supplied.get(name, ()) if _is_usable(piece)]
            for name in (*POWER, *_THERMAL, *_MINOR)
        }
        self.world = World(_span([piece for pieces in self.usable.values() for piece in pieces]))
        self.made: list[Series] = []

    def unsupplied(self, name: str, step: Step) -> Bools:
        """The intervals that lie outside every stretch of a series' supplied data."""
        starts, stops = stretches(self.supplied.get(name, ()), LONGEST_GAP)
        time = self.world.starts(step)
        free: Bools = starts.searchsorted(time + step.seconds) == stops.searchsorted(time, "right")
        return free

    def five_minute(self, name: str) -> Floats:
        indexes, time = self.world.indexes(FIVE_MINUTES), self.world.starts(FIVE_MINUTES)
        guide = self._generation() if name == "load" else None
        values = self._means(name, FIVE_MINUTES)
        ways = [
            (self._means(name, step, alone=True), guide, keeping_means(step))
            for step in sorted({piece.step for piece in self.usable[name] if is_coarse(piece)})
        ]
        if guide is not None and (free := self.unsupplied(name, FIVE_MINUTES)).any():
            note = "the sum of all fuels, since no load was supplied"
            ways.append((np.where(free, guide, np.nan), None, note))
        for means, shape, note in ways:
            estimate = five_minute.estimate(name, means, indexes, shape)
            new = np.isnan(values) & ~np.isnan(estimate)
            values = np.where(new, estimate, values)
            self._add(name, FIVE_MINUTES, time[new], estimate[new], note)
        return values

    def quarter_hours(self, name: str) -> Floats:
        """Supplied means alone, so missing wherever the data is coarser."""
        return self._means(name, QUARTER)

    def inertia(self) -> None:
        values = inertia_from(self._total(_THERMAL, HOUR)).round(1)
        time, note = self.world.starts(HOUR), "from coal, gas and nuclear output"
        for run in runs(np.flatnonzero(self.unsupplied("inertia", HOUR))):
            self._add("inertia", HOUR, time[run], values[run], note, "GW*s")

    def capacity(self, fleet: str, output: Floats) -> Floats:
        """Hourly, from five-minute output. What is made runs to the end of the coming year."""
        name, grid = f"{fleet}_capacity", Grid(MONTH, ZONE)
        given = self.supplied.get(name, ())
        held = grid.index(self.world.starts(FIVE_MINUTES))
        stamped = grid.index(np.concatenate([piece.time for piece in given]) if given else [])
        first = int(np.concatenate([held[:1], stamped]).min())
        stop = max((int(held[-1]) // 12 + 2) * 12, int(stamped.max(initial=0)) + 1)
        months = grid.starts(range(first, stop))
        supplied = np.full(len(months), np.nan)
        for piece in filter(_is_power, given):
            supplied[grid.index(piece.time) - first] = _in_mw(piece)
        peaks = capacity.monthly_peaks(output, held - first, len(months))
        if not len(known := np.flatnonzero(~np.isnan(peaks) | ~np.isnan(supplied))):
            return np.full(len(self.world.hours), np.nan)
        values = capacity.estimate(fleet, peaks, supplied).round()

        # Months can be added only to a series that is itself by month.
        if all(piece.step == MONTH and _is_power(piece) for piece in given):
            places = np.arange(len(months))
            wanted = np.isnan(supplied) & (places >= known[0])
            for note, chosen in (
                (f"from the records of {fleet} output", places <= known[-1]),
                ("projected from the recent trend", places > known[-1]),
            ):
                for run in runs(np.flatnonzero(wanted & chosen)):
                    self._add(name, MONTH, months[run], values[run], note)
        ends = grid.starts(range(first + 1, stop + 1))
        return np.interp(self.world.starts(HOUR), ends, values)

    def _add(
        self, name: str, step: Step, time: Ints, values: Floats, note: str, unit: str = "MW"
    ) -> None:
        if (known := ~np.isnan(values)).any():
            origin = Origin.ESTIMATED
            self.made.append(
                Series(name, step, time[known], values[known], note, unit=unit, origin=origin)
            )

    def _means(self, name: str, step: Step, alone: bool = False) -> Floats:
        """Supplied data in MW, from pieces of this step or, unless `alone`, of any finer one."""
        indexes = self.world.indexes(step)
        total, held = np.zeros(len(indexes)), np.zeros(len(indexes))
        for piece in self.usable[name]:
            if piece.step == step or (piece.step < step and not alone):
                slots = piece.time // step.seconds - indexes.start
                share = piece.step.seconds / step.seconds
                total += np.bincount(slots, _in_mw(piece) * share, len(indexes))
                held += np.bincount(slots, minlength=len(indexes)) * share
        means: Floats = total / np.where(held > 1 - 1e-9, held, np.nan)
        return means

    def _total(self, names: tuple[str, ...], step: Step) -> Floats:
        total: Floats = np.sum([self._means(name, step) for name in names], axis=0)
        return total

    def _generation(self) -> Floats | None:
        """All fuels together every five minutes, if the main ones are there."""
        minor = np.nansum([self._means(name, QUARTER) for name in _MINOR], axis=0)
        total = self._total((*_THERMAL, "wind"), QUARTER) + minor
        return None if np.isnan(total).all() else five_minute.smooth(total, 3)


def is_coarse(series: Series) -> bool:
    """Whether a five-minute estimate is made from it."""
    return series.name in POWER and _is_usable(series) and series.step > FIVE_MINUTES


def _is_usable(series: Series) -> bool:
    return _is_power(series) and _nests(series.step)


def _is_power(series: Series) -> bool:
    return series.issued is None and (parse_unit(series.unit) or MW).fits(MW)


def _in_mw(series: Series) -> Floats:
    return (parse_unit(series.unit) or MW).to_base(series.values)


def _nests(step: Step) -> bool:
    return step <= FIVE_MINUTES or (step.fixed and step.seconds % FIVE_MINUTES.seconds == 0)


def _span(series: list[Series]) -> range:
    if not series:
        raise error(
            "There is nothing to fill around: no file gives load, wind, solar or the fuel mix, in "
            "MW and at least every hour.",
            hint="Add ERCOT's Fuel Mix and Native Load workbooks, or leave out --fill.",
        )
    first, last = min(s.time[0] for s in series), max(s.time[-1] for s in series)
    if last - first > MAX_YEARS * 366 * 86400:
        raise error(
            f"The data runs from {show_time(first)} to {show_time(last)}, and --fill takes at "
            f"most {MAX_YEARS} years.",
            hint="Look for a mistyped year at either end.",
        )
    if sum(np.diff(stretches(series), axis=0)[0]) < 86400:
        raise error(
            "There is under a day of load, wind and solar, which is too little to fill around.",
            hint="Add ERCOT's Fuel Mix and Native Load workbooks, or leave out --fill.",
        )
    return range(first // 3600, last // 3600 + 1)
