"""Simulated series as they are stored: rounded, labelled and laid out in rows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from methodlang.data.dataset import Origin
from methodlang.data.store.write import Column, Table
from methodlang.ercot.simulation.catalog import FORECASTS, MEASURED, UNITS, Measured
from methodlang.ercot.simulation.forecasts import HOURLY
from methodlang.ercot.simulation.world import World, rounded
from methodlang.periods import HOUR, Step
from methodlang.timeline import Floats


def column(values: Floats, unit: str, note: str) -> Column:
    return Column(rounded(values), unit, Origin.SIMULATED, note)


def part(world: World, hours: range, step: Step) -> slice:
    """Where these hours lie in the world's arrays."""
    count = HOUR.seconds // step.seconds
    return slice(
        (hours.start - world.hours.start) * count, (hours.stop - world.hours.start) * count
    )


def stem(name: str, measured: Mapping[str, Measured] = MEASURED) -> str:
    """The file that a series is stored in. Series in one file share their times."""
    if name in FORECASTS:
        return "hourly_forecasts" if FORECASTS[name].issues is HOURLY else "intrahour_forecasts"
    return step_name(measured[name].step)


def step_name(step: Step) -> str:
    return "every_" + str(step).replace(" ", "_")


def table(
    world: World,
    hours: range,
    names: Sequence[str],
    note: str,
    measured: Mapping[str, Measured] = MEASURED,
) -> Table:
    """Some hours of these series, which share a stem."""
    if names[0] in measured:
        step = measured[names[0]].step
        chosen, rows = {name: measured[name] for name in names}, part(world, hours, step)
        columns = {name: column(world[m.series][rows], m.unit, note) for name, m in chosen.items()}
        return Table(world.starts(step, hours), columns, step=step)
    issues = FORECASTS[names[0]].issues
    starts = world.starts(issues.step, hours)
    owners, leads = issues.all(starts)
    positions = owners + part(world, hours, issues.step).start
    columns = {
        n: column(FORECASTS[n].values(world, positions, leads), UNITS[n], note) for n in names
    }
    return Table(starts[owners], columns, starts[owners] - leads, issues.step)
