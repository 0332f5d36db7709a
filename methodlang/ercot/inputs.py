"""The series of a table of one's own, in the units and kinds that the editions' inputs have."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Iterator
from pathlib import Path

import attrs
import numpy as np
import pyarrow as pa

from methodlang.data.rows import Scan, gather
from methodlang.data.series import ZONE, Series
from methodlang.data.store import manifest
from methodlang.data.store.merge import Clash
from methodlang.data.store.write import REVISION
from methodlang.data.table import Field, Table
from methodlang.data.tables.arrays import distinct, is_text
from methodlang.data.tables.cells import Skipped
from methodlang.data.tables.headers import cleaned
from methodlang.data.tables.numbers import MISSING, answer
from methodlang.data.times.parse import EARLIEST, LATEST, read_stamps
from methodlang.data.times.spacing import STEADILY_COARSE, shares, spacing_of
from methodlang.diagnostics import Diagnostic, MethodlangError, counted, listing, warning
from methodlang.ercot import ranks
from methodlang.ercot.downloads import left_out
from methodlang.ercot.simulation.catalog import FORECASTS, UNITS
from methodlang.periods import DAY, HOUR, MONTH, Step
from methodlang.timeline import Grid, Ints
from methodlang.units import MW, YES_NO, Unit, parse_unit

# How many row groups of a stored forecast are read together.
_GROUPS = 12


def read(
    source: Table,
    warnings: list[Diagnostic],
    names: Collection[str] | None = None,
    span: tuple[int, int] = (EARLIEST, LATEST),
) -> list[Series]:
    """These of a table's series, or else all that can be kept.

    A fault stops the import only in a column that is an input of the editions, or that was mapped.
    """
    stored = bool(source.entry) and REVISION in source.headers and not source.label(REVISION)
    asked = {*_asked(source), *(names or ())}
    if names is None:
        names = [
            name for name in source.series - {REVISION * stored} if _usable(source, name, warnings)
        ]
    fields, unknown = [], []
    for name in sorted(names):
        try:
            if not (unit := _unit(source, name)):
                unknown.append(name)
                continue
            if name not in asked and not source.entry:
                source.figures(source.position(name), unit, name)
            fields.append(Field(name, unit))
        except MethodlangError as fault:
            if name in asked:
                raise
            warnings.append(left_out(f"`{name}`", fault))
    if unknown:
        header = cleaned(source.layout.written[source.position(unknown[0])])
        message = f"Left out, as no unit is given: {listing(f'`{name}`' for name in unknown)}."
        hint = f'To keep a column, add --map "INPUT={header}", or put a unit in its heading, as in '
        warnings.append(
            warning(message, source.name, hint=f"{hint}`imports (MW)` or `count (number)`.")
        )
    try:
        return _series(source, fields, stored, span, warnings) if fields else []
    except MethodlangError:
        if source.entry:
            raise
    # The fault may be in one column alone, as where a repeated row differs in it.
    found, faults = [], dict[str, tuple[MethodlangError, list[str]]]()
    for field in fields:
        try:
            found += _series(source, [field], stored, span, warnings)
        except MethodlangError as fault:
            if field.name in asked:
                raise
            faults.setdefault(str(fault), (fault, []))[1].append(f"`{field.name}`")
    for cause, left in faults.values():
        warnings.append(left_out(left[0] if len(left) == 1 else f"Each of {listing(left)}", cause))
    return found


def read_all(
    tables: list[Table], warnings: list[Diagnostic], skipped: list[Skipped]
) -> Iterator[Series]:
    """Empties `tables`. A series that nobody asked for is left out if two of them differ on it."""
    asked, extras = set[str]().union(*map(_asked, tables)), list[Series]()
    while tables:
        table = tables.pop(0)
        if not (found := read(table, warnings)):
            skipped.append(Skipped(Path(table.name), "it has no values that can be kept"))
        yield from (one for one in found if one.name in asked)
        extras += [one for one in found if one.name not in asked]
    for name, parts in ranks.by_name(extras).items():
        try:
            ranks.merged(parts, [])
        except Clash as clash:
            warnings.append(left_out(f"`{name}`", clash))
        else:
            yield from parts


def _asked(source: Table) -> set[str]:
    stored = source.series if source.entry else ()
    return {*UNITS, *stored, *(name for name, _ in source.layout.matched)}


def read_in_parts(source: Table, warnings: list[Diagnostic]) -> Iterator[Series]:
    """A stored forecast may be too large for memory, so it is read some row groups at a time."""
    firsts = sorted({extent.first for extent in source.extents()}) if source.forecast else []
    for span in itertools.pairwise([EARLIEST, *firsts[_GROUPS::_GROUPS], LATEST]):
        yield from read(source, warnings, span=span)


def _unit(source: Table, name: str) -> Unit | None:
    """A dataset records each unit, so a column with none needs one from the editions."""
    usual = parse_unit(UNITS.get(name, ""))
    if usual and not source.entry:
        # This refuses a unit that every run would.
        return source.unit(Field(name, usual))
    stated = parse_unit(source.stated_unit(Field(name, usual or MW))) or usual
    return stated or (YES_NO if not source.entry and _answers(source, name) else None)


def _series(
    source: Table,
    fields: list[Field],
    stored: bool,
    span: tuple[int, int],
    warnings: list[Diagnostic],
) -> list[Series]:
    # With a daily grid, a column that is all midnight UTC is read as dates.
    recorded = source.entry and source.entry.step_seconds
    grid = Grid(HOUR if recorded and Step(recorded).fixed else DAY, ZONE)
    if (rows := gather([Scan(source, fields)], fields, grid, span, warnings)) is None:
        return []

    posted = None
    if stored:
        revisions = read_stamps(source.cells.column(source.headers.index(REVISION))).seconds
        posted = np.maximum(revisions[rows.indexes], 0)
    result: list[Series] = []
    for (name, unit), values in zip(fields, rows.values, strict=True):
        known, label = ~np.isnan(values), source.label(name)
        if not len(time := rows.keys[0][known]):
            continue
        remarks = (
            []
            if source.stated_unit(Field(name, unit)) or unit == YES_NO
            else [f"taken to be in {unit.label}"]
        )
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
            rows=source.cells.numbers(rows.indexes[known]),
            posted=None if posted is None else posted[known],
        )
        result += [whole] if source.entry else _by_step(_evened(whole, warnings))
    return result


def _answers(source: Table, name: str) -> bool:
    """Whether a column says yes and no in words. Ones and zeros could as well be a count."""
    column = source.cells.column(source.position(name))
    if not (is_text(column) or pa.types.is_boolean(column.type)):
        return False
    cells = {cell.lower() for cell in distinct(column)[0]} - MISSING
    return None not in map(answer, cells) and any(map(str.isalpha, cells))


def _usable(source: Table, name: str, warnings: list[Diagnostic]) -> bool:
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


def _evened(series: Series, warnings: list[Diagnostic]) -> Series:
    """With any extra readings between the regular ones averaged in, by the time that each lasts."""
    if series.issued is not None or not series.step.fixed or len(series.time) < 2:
        return series
    usual = int(spacing_of(np.diff(series.time)).min())
    extra = series.time % usual > 0
    inside = np.isin(series.time[extra] // usual * usual, series.time)
    if HOUR.seconds % usual or not extra.any() or 2 * extra.sum() > len(extra) or not inside.all():
        return series
    grid = Grid(Step(usual), ZONE)
    indexes = range(int(grid.index(series.time[0])), int(grid.index(series.time[-1])) + 1)
    parts = shares(series.time, grid, range(0))
    means, _ = parts.mean(series.values, indexes)
    means = np.ceil(means.round(9)) if series.unit == YES_NO.label else means
    message = (
        f"`{series.name}` has {counted(int(extra.sum()), 'reading')} off its step of {grid.step}."
    )
    hint = "Each is averaged into its interval, by the time that it lasts."
    warnings.append(warning(message, series.place_of(int(extra.argmax())), hint=hint))
    regular = series[~extra]
    return attrs.evolve(
        regular, step=grid.step, values=means[grid.index(regular.time) - indexes.start]
    )


def _by_step(series: Series) -> Iterator[Series]:
    """Apart from the rest, each stretch that is steadily coarser, such as a day of hourly rows."""
    times, slots = np.unique(series.time, return_inverse=True)
    gaps, left = np.append(np.diff(times), DAY.seconds), np.ones(len(times), bool)
    for gap in np.unique(gaps[(gaps > series.step.seconds) & (HOUR.seconds % gaps == 0)])[::-1]:
        fits = left & (times % gap == 0) & (gaps >= gap)
        stretches = np.cumsum(~fits)
        steady = np.bincount(stretches, fits & (gaps == gap)) >= STEADILY_COARSE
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
