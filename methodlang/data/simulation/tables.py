"""Simulated series as they are stored: rounded, labelled and laid out in rows."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from methodlang.data.dataset import Origin
from methodlang.data.simulation.catalog import FORECASTS, MEASURED
from methodlang.data.simulation.forecasts import HOURLY, INTRAHOUR
from methodlang.data.simulation.world import FIVE_MINUTES, World
from methodlang.data.store import Column, Table
from methodlang.periods import HOUR, Step
from methodlang.timeline import Floats

# Hours made at a time, which keeps the arrays small.
BLOCK = 2048

MEASURED_FILES = {"five_minute": FIVE_MINUTES, "hourly": HOUR}
FORECAST_FILES = {"hourly_forecasts": HOURLY, "intrahour_forecasts": INTRAHOUR}


def rounded(values: Floats) -> Floats:
    """To a tenth, which is the same number in memory, in Parquet and in CSV."""
    return np.round(values, 1)


def column(values: Floats, unit: str, note: str) -> Column:
    return Column(rounded(values), unit, Origin.SIMULATED, note)


def part(world: World, hours: range, step: Step) -> slice:
    """Where these hours lie in the world's arrays."""
    count = HOUR.seconds // step.seconds
    return slice(
        (hours.start - world.hours.start) * count, (hours.stop - world.hours.start) * count
    )


def measured_table(world: World, hours: range, names: Iterable[str], note: str) -> Table:
    """`names` share one step."""
    chosen = {name: MEASURED[name] for name in names}
    (step,) = {measured.step for measured in chosen.values()}
    rows = part(world, hours, step)
    columns = {name: column(world[m.series][rows], m.unit, note) for name, m in chosen.items()}
    return Table(world.starts(step, hours), columns, step=step)


def forecast_table(world: World, hours: range, names: Iterable[str], note: str) -> Table:
    """`names` share their issue times."""
    chosen = {name: FORECASTS[name] for name in names}
    (issues,) = {forecast.issues for forecast in chosen.values()}
    starts = world.starts(issues.step, hours)
    rows, leads = issues.all(starts)
    positions = rows + part(world, hours, issues.step).start
    columns = {n: column(f.values(world, positions, leads), "MW", note) for n, f in chosen.items()}
    return Table(starts[rows], columns, starts[rows] - leads, issues.step)
