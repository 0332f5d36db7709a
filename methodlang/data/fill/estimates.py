"""The series that can be worked out from those supplied."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from methodlang.data.dataset import Origin
from methodlang.data.fill import capacity, five_minute
from methodlang.data.reports.series import Series, show_time
from methodlang.data.simulation.operations import inertia_from
from methodlang.data.simulation.world import FIVE_MINUTES, QUARTER, ZONE, World
from methodlang.diagnostics import error
from methodlang.periods import HOUR, MONTH, Step
from methodlang.timeline import Floats, Grid, Ints
from methodlang.units import MW, parse_unit

MAX_YEARS = 40
POWER = ("load", "wind", "solar")
FLEETS = ("wind", "solar")
_THERMAL = ("coal_output", "gas_output", "gas_cc_output", "nuclear_output")
_MINOR = ("solar", "biomass_output", "hydro_output", "other_output", "wsl_output")


class Estimator:
    """Each method returns its series over the whole span, and adds to `made` what is new."""

    def __init__(self, supplied: Mapping[str, Series]) -> None:
        self.supplied = supplied
        self.usable = {
            name: series
            for name, series in supplied.items()
            if name in (*POWER, *_THERMAL, *_MINOR) and _is_power(series) and _nests(series.step)
        }
        self.world = World(_span(list(self.usable.values())))
        self.made: list[Series] = []

    def five_minute(self, name: str) -> Floats:
        indexes = self.world.indexes(FIVE_MINUTES)
        guide = self._generation() if name == "load" else None
        if name in self.usable:
            step = self.usable[name].step
            if step <= FIVE_MINUTES:
                return self._means(name, FIVE_MINUTES)
            values = five_minute.estimate(name, self._means(name, step), indexes, guide)
            note = f"keeps the supplied mean of every {step}"
        elif guide is not None and name not in self.supplied:
            values = five_minute.estimate(name, guide, indexes)
            note = "the sum of all fuels, since no load was supplied"
        else:
            return np.full(len(indexes), np.nan)
        self._add(name, FIVE_MINUTES, self.world.starts(FIVE_MINUTES), values, note)
        return values

    def inertia(self) -> None:
        if "inertia" not in self.supplied:
            values = inertia_from(self._total(_THERMAL, HOUR)).round(1)
            note = "from coal, gas and nuclear output"
            self._add("inertia", HOUR, self.world.starts(HOUR), values, note, "GW*s")

    def capacity(self, fleet: str, output: Floats) -> Floats:
        """Hourly, from five-minute output. What is made runs to the end of the coming year."""
        name, grid = f"{fleet}_capacity", Grid(MONTH, ZONE)
        given = self.supplied.get(name)
        held = grid.index(self.world.starts(FIVE_MINUTES))
        stamped = grid.index(given.time if given else [])
        first = int(np.concatenate([held[:1], stamped]).min())
        stop = max((int(held[-1]) // 12 + 2) * 12, int(stamped.max(initial=0)) + 1)
        months = grid.starts(range(first, stop))
        supplied = np.full(len(months), np.nan)
        if given and _is_power(given):
            supplied[stamped - first] = _in_mw(given)
        peaks = capacity.monthly_peaks(output, held - first, len(months))
        if not len(known := np.flatnonzero(~np.isnan(peaks) | ~np.isnan(supplied))):
            return np.full(len(self.world.hours), np.nan)
        values = capacity.estimate(fleet, peaks, supplied).round()

        # Months can be added only to a series that is itself by month.
        if not given or (given.step == MONTH and _is_power(given)):
            places = np.arange(len(months))
            wanted = np.isnan(supplied) & (places >= known[0])
            for note, chosen in (
                (f"from the records of {fleet} output", places <= known[-1]),
                ("projected from the recent trend", places > known[-1]),
            ):
                for run in _runs(np.flatnonzero(wanted & chosen)):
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

    def _means(self, name: str, step: Step) -> Floats:
        """A supplied series in MW at a step no finer than its own, or else NaN."""
        indexes, series = self.world.indexes(step), self.usable.get(name)
        if series is None or series.step > step:
            return np.full(len(indexes), np.nan)
        slots = series.time // step.seconds - indexes.start
        counts = np.bincount(slots, minlength=len(indexes))
        whole = counts >= step.seconds // series.step.seconds
        return np.bincount(slots, _in_mw(series), len(indexes)) / np.where(whole, counts, np.nan)

    def _total(self, names: tuple[str, ...], step: Step) -> Floats:
        total: Floats = np.sum([self._means(name, step) for name in names], axis=0)
        return total

    def _generation(self) -> Floats | None:
        """All fuels together every five minutes, if the main ones are there."""
        minor = np.nansum([self._means(name, QUARTER) for name in _MINOR], axis=0)
        total = self._total((*_THERMAL, "wind"), QUARTER) + minor
        return None if np.isnan(total).all() else five_minute.smooth(total, 3)


def _is_power(series: Series) -> bool:
    return series.issued is None and (parse_unit(series.unit) or MW).fits(MW)


def _in_mw(series: Series) -> Floats:
    return (parse_unit(series.unit) or MW).to_base(series.values)


def _nests(step: Step) -> bool:
    return step <= FIVE_MINUTES or (step.fixed and step.seconds % FIVE_MINUTES.seconds == 0)


def _runs(places: Ints) -> list[Ints]:
    return np.split(places, np.flatnonzero(np.diff(places) > 1) + 1)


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
    return range(first // 3600, last // 3600 + 1)
