"""Files that are tidy already, which `import` takes as they are."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path

import numpy as np

from methodlang.data import manifest
from methodlang.data.reports.series import Series
from methodlang.data.rows import Scan, gather
from methodlang.data.simulation.catalog import UNITS
from methodlang.data.simulation.world import ZONE
from methodlang.data.source import Field, Source, split_header
from methodlang.data.stamps import EARLIEST, LATEST, read_stamps
from methodlang.data.store import REVISION
from methodlang.diagnostics import Diagnostic, listing, warning
from methodlang.periods import DAY, HOUR, MONTH, Step
from methodlang.timeline import Grid, Ints
from methodlang.units import parse_unit


def read(
    source: Source, warnings: list[Diagnostic], names: Collection[str] | None = None
) -> list[Series]:
    """These of a table's series, or else all that have a unit."""
    stored = bool(source.entry) and REVISION in source.headers and not source.label(REVISION)
    names = source.series - {REVISION * stored} if names is None else names
    stated = {name: _stated_unit(source, name) for name in sorted(names)}
    # A dataset records each unit, so a column with none needs one from the editions.
    units = {name: parse_unit(unit or UNITS.get(name, "")) for name, unit in stated.items()}
    if unknown := [f"`{name}`" for name, unit in units.items() if unit is None]:
        hint = (
            "To keep a column, put a unit in its heading, as in `imports (MW)` or `count (number)`."
        )
        warnings.append(
            warning(f"Left out, for want of a unit: {listing(unknown)}.", source.name, hint=hint)
        )
    fields = [Field(name, unit) for name, unit in units.items() if unit]
    # With a daily grid, a column that is all midnight UTC is read as dates.
    grid, span = Grid(DAY, ZONE), (EARLIEST, LATEST)
    if not fields or (rows := gather([Scan(source, fields)], fields, grid, span, warnings)) is None:
        return []

    posted = None
    if stored:
        revisions = read_stamps(source.column(source.headers.index(REVISION))).seconds
        posted = np.maximum(revisions[rows.numbers - source.first_row], 0)
    result = []
    for (name, unit), values in zip(fields, rows.values, strict=True):
        known, label = ~np.isnan(values), source.label(name)
        if not len(time := rows.keys[0][known]):
            continue
        remarks = [] if stated[name] else [f"taken to be in {unit.label}"]
        remarks += ["times taken to be Central"] * source.local()
        result.append(
            Series(
                name,
                _step(time, source.entry),
                time,
                unit.from_base(values[known]),
                label.note if label else ", ".join([Path(source.name).name, *remarks]),
                unit=unit.label or "number",
                origin=source.origin(name),
                issued=rows.keys[1][known] if source.forecast else None,
                place=source.name,
                rows=rows.numbers[known],
                posted=None if posted is None else posted[known],
            )
        )
    return result


def _stated_unit(source: Source, name: str) -> str:
    label = source.label(name)
    written = split_header(source.headers[source.position(name)])[1]
    return written or (label.unit or "number" if label else "")


def _step(time: Ints, entry: manifest.Entry | None) -> Step:
    """The step on record if the rows are still on it, or else the longest that they are all on."""
    recorded = [Step(entry.step_seconds)] if entry and entry.step_seconds else []
    for step in (*recorded, MONTH, DAY):
        grid = Grid(step, ZONE)
        if (grid.starts(grid.index(time)) == time).all():
            return step
    return Step(int(np.gcd.reduce(np.append(time, HOUR.seconds))))
