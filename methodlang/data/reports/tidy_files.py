"""Files that are tidy already, which `import` takes as they are."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from pathlib import Path

import attrs
import numpy as np
import pyarrow as pa

from methodlang.data.arrays import distinct, is_text
from methodlang.data.numbers import ANSWERS, MISSING
from methodlang.data.rows import Scan, gather
from methodlang.data.series import ZONE, Series
from methodlang.data.source import Field, Source
from methodlang.data.stamps import EARLIEST, LATEST, read_stamps
from methodlang.data.store import manifest
from methodlang.data.store.write import REVISION
from methodlang.diagnostics import Diagnostic, listing, warning
from methodlang.ercot.simulation.catalog import FORECASTS, UNITS
from methodlang.periods import DAY, HOUR, MONTH, Step
from methodlang.timeline import Grid, Ints
from methodlang.units import MW, YES_NO, parse_unit

# This many equal gaps are the data's spacing, and not holes in it.
_STEADY = 12


def read(
    source: Source, warnings: list[Diagnostic], names: Collection[str] | None = None
) -> list[Series]:
    """These of a table's series, or else all that have a unit."""
    stored = bool(source.entry) and REVISION in source.headers and not source.label(REVISION)
    if names is None:
        names = [
            name
            for name in sorted(source.series - {REVISION * stored})
            if _usable(source, name, warnings)
        ]
    # A dataset records each unit, so a column with none needs one from the editions.
    usual = {name: parse_unit(UNITS.get(name, "")) for name in sorted(names)}
    usual |= {
        name: YES_NO
        for name, unit in usual.items()
        if not (unit or source.entry) and _answers(source, name)
    }
    stated = {name: source.stated_unit(Field(name, unit or MW)) for name, unit in usual.items()}
    units = {
        # This refuses a unit that every run would.
        name: source.unit(Field(name, unit))
        if unit and not source.entry
        else parse_unit(stated[name]) or unit
        for name, unit in usual.items()
    }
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
    result: list[Series] = []
    for (name, unit), values in zip(fields, rows.values, strict=True):
        known, label = ~np.isnan(values), source.label(name)
        if not len(time := rows.keys[0][known]):
            continue
        remarks = [] if stated[name] or unit == YES_NO else [f"taken to be in {unit.label}"]
        remarks += ["times taken to be Central"] * source.local()
        whole = Series(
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
        result += [whole] if source.entry else _by_step(whole)
    return result


def _answers(source: Source, name: str) -> bool:
    """Whether a column says yes and no in words. Ones and zeros could as well be a count."""
    column = source.column(source.position(name))
    if not (is_text(column) or pa.types.is_boolean(column.type)):
        return False
    cells = {cell.lower() for cell in distinct(column)[0]} - MISSING
    return cells <= ANSWERS.keys() and any(map(str.isalpha, cells))


def _usable(source: Source, name: str, warnings: list[Diagnostic]) -> bool:
    """False, with a warning, for an input of the editions that no run could take from here."""
    if source.entry or name not in UNITS or (name in FORECASTS) == source.forecast:
        return True
    if source.forecast:
        cause = "it is not a forecast, and this has an `issued` column"
        hint = "Move it to a file without one or, if it is a forecast, rename it."
    else:
        cause = "it is a forecast, and this has no `issued` column"
        hint = 'Add the time at which each row was forecast, or name it: --map "issued=Its Header".'
    warnings.append(warning(f"`{name}` is left out, as {cause}.", source.name, hint=hint))
    return False


def _by_step(series: Series) -> Iterator[Series]:
    """Apart from the rest, each stretch that is steadily coarser, such as a day of hourly rows."""
    times, slots = np.unique(series.time, return_inverse=True)
    gaps, left = np.append(np.diff(times), DAY.seconds), np.ones(len(times), bool)
    for gap in np.unique(gaps[(gaps > series.step.seconds) & (HOUR.seconds % gaps == 0)])[::-1]:
        fits = left & (times % gap == 0) & (gaps >= gap)
        stretches = np.cumsum(~fits)
        steady = np.bincount(stretches, fits & (gaps == gap)) >= _STEADY
        if (coarse := fits & steady[stretches]).any():
            yield attrs.evolve(series[coarse[slots]], step=Step(int(gap)))
            left &= ~coarse
    if left.any():
        yield series[left[slots]]


def _step(time: Ints, entry: manifest.Entry | None) -> Step:
    """The step on record if the rows are still on it, or else the longest that they are all on."""
    recorded = [Step(entry.step_seconds)] if entry and entry.step_seconds else []
    for step in (*recorded, MONTH, DAY):
        grid = Grid(step, ZONE)
        if (grid.starts(grid.index(time)) == time).all():
            return step
    return Step(int(np.gcd.reduce(np.append(time, HOUR.seconds))))
