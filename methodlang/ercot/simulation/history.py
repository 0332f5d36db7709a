"""The built-in history, made on demand."""

from __future__ import annotations

import functools
import hashlib
import itertools
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Literal

import numpy as np

from methodlang.data.dataset import Dataset, Origin, Reading, Request
from methodlang.data.series import ZONE
from methodlang.data.store.write import Table, write_dataset
from methodlang.data.times.spacing import LEAST_COVER, shares
from methodlang.diagnostics import error
from methodlang.ercot.simulation import growth, tables
from methodlang.ercot.simulation.catalog import (
    BY_MINUTE,
    CAPACITIES,
    FORECASTS,
    MEASURED,
    STEPS,
    UNITS,
    ZONAL,
)
from methodlang.ercot.simulation.noise import SEED
from methodlang.ercot.simulation.world import World, rounded
from methodlang.periods import HOUR, MONTH, Dates, Step, first_of
from methodlang.timeline import Floats, Grid, deadlines
from methodlang.units import MW, YES_NO, Unit, parse_unit
from methodlang.version import __version__

LABEL = "simulated history"
_NOTE = "built-in simulation"
# Hours made at a time, and those on each side for the series that look at their neighbours.
_BLOCK, _MARGIN = 2048, 26


class SimulatedHistory(Dataset):
    @property
    def label(self) -> str:
        return LABEL

    def names(self) -> frozenset[str]:
        return frozenset(STEPS)

    def read(self, requests: Sequence[Request]) -> list[Reading]:
        return [self._read(request) for request in requests]

    def origins(
        self, name: str, dates: Sequence[Dates], zone: str, step: Step | None = None
    ) -> frozenset[Origin]:
        return frozenset([Origin.SIMULATED] if name.lower() in self.names() else [])

    def fingerprint(self) -> str:
        return hashlib.sha256(f"{LABEL} {__version__} {SEED}".encode()).hexdigest()

    def _read(self, request: Request) -> Reading:
        name, grid, indexes = request.name.lower(), request.grid, request.indexes
        if name not in self.names() or not indexes:
            nothing = np.full(len(indexes), np.nan)
            return Reading(nothing, nothing if request.lead else None)
        step, unit = STEPS[name], parse_unit(UNITS[name]) or MW
        by_minute = name in BY_MINUTE and grid.step.seconds % step.seconds > 0
        if by_minute:
            step = BY_MINUTE[name].step
        _check(request, step, unit)
        if name in CAPACITIES:
            return Reading(_capacity(name, indexes))

        hours = Grid(HOUR, ZONE).covering(grid, indexes)
        stored = World(hours).indexes(step)
        starts = Grid(step, ZONE).starts(stored)

        def gathered(values: Floats) -> Floats:
            if grid == Grid(step, ZONE):
                return values[indexes.start - stored.start :][: len(indexes)]
            # As a stored dataset is read: an interval that is under half covered is missing.
            means, cover = shares(starts, grid, indexes).mean(values, indexes)
            if unit.fits(YES_NO):
                means = np.ceil(means.round(9))
            return np.where(cover < LEAST_COVER, np.nan, means)

        if request.lead is None:
            series = (BY_MINUTE if by_minute else MEASURED)[name].series
            pieces = [w[series][tables.part(w, some, step)] for w, some in _blocks(hours)]
            return Reading(gathered(unit.to_base(rounded(np.concatenate(pieces)))))
        requested = grid.starts(grid.index(starts))
        leads = FORECASTS[name].issues.latest(starts, deadlines(requested, request.lead, grid.zone))
        return Reading(gathered(_issued(name, hours, leads)), gathered(leads - starts + requested))


def write_history(out: Path, dates: Dates, format: Literal["parquet", "csv"] = "parquet") -> None:
    """Store the history of these days, with capacity to the end of the year after them.

    What only the zonal editions read is bulky, so it is left out unless the days reach their years.
    """
    hours = Grid(HOUR, ZONE).within(dates)
    zonal = dates.start.year <= growth.LAST_ZONAL_YEAR
    measured = MEASURED | BY_MINUTE if zonal else MEASURED
    wanted = [name for name in (*MEASURED, *FORECASTS) if zonal or name not in ZONAL]
    stem_of = functools.partial(tables.stem, measured=measured)

    def chunks(names: list[str]) -> Iterable[Table]:
        return (tables.table(world, some, names, _NOTE, measured) for world, some in _blocks(hours))

    files: dict[str, Table | Iterable[Table]] = {
        stem: chunks(list(names))
        for stem, names in itertools.groupby(sorted(wanted, key=stem_of), stem_of)
    }
    grid = Grid(MONTH, ZONE)
    months = grid.within(Dates(dates.start.replace(day=1), first_of(dates.last.year + 2, 1)))
    columns = {name: tables.column(_capacity(name, months), "MW", _NOTE) for name in CAPACITIES}
    files[tables.step_name(MONTH)] = Table(grid.starts(months), columns, step=MONTH)
    write_dataset(out, files, format)


@functools.lru_cache(maxsize=48)
def _world(block: int) -> World:
    return World(range(block * _BLOCK - _MARGIN, (block + 1) * _BLOCK + _MARGIN))


def _blocks(hours: range) -> Iterator[tuple[World, range]]:
    """An hour is always made in the same block, so it is the same whatever span is asked for."""
    for block in range(hours.start // _BLOCK, (hours.stop - 1) // _BLOCK + 1):
        first, stop = block * _BLOCK, (block + 1) * _BLOCK
        yield _world(block), range(max(first, hours.start), min(stop, hours.stop))


def _issued(name: str, hours: range, leads: Floats) -> Floats:
    forecast, whole = FORECASTS[name], World(hours)
    step = forecast.issues.step
    pieces = [
        forecast.values(
            world, tables.part(world, some, step), leads[tables.part(whole, some, step)]
        )
        for world, some in _blocks(hours)
    ]
    return rounded(np.concatenate(pieces))


def _capacity(name: str, months: range) -> Floats:
    return rounded(growth.at_month_end(CAPACITIES[name], np.array(months)))


def _check(request: Request, step: Step, unit: Unit) -> None:
    is_forecast = request.name.lower() in FORECASTS
    if not unit.fits(request.unit):
        fault = (
            f"is {unit.described()} here, but is declared as one that is {request.unit.described()}"
        )
    elif step > request.grid.step:
        fault = f"has a value every {step} here, but is needed every {request.grid.step}"
    elif step == request.grid.step == HOUR and request.grid.starts([0])[0] % HOUR.seconds:
        fault = f"is by the hour in UTC here, and hours in {request.grid.zone} begin at other times"
    elif is_forecast != (request.lead is not None):
        kinds = ["a plain series", "a forecast"]
        fault = f"is {kinds[is_forecast]} here, but is declared as {kinds[not is_forecast]}"
    else:
        return
    hint = "Change its declaration, or give data of your own with --data."
    raise error(f"The series `{request.name}` {fault}.", LABEL, hint=hint)
