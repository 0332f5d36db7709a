"""Every input of the editions from 2022 on, around the series that were supplied."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor

import attrs
import numpy as np

from methodlang.data.dataset import Origin
from methodlang.data.series import Series
from methodlang.data.store.manifest import Entry
from methodlang.data.store.write import Table
from methodlang.diagnostics import Diagnostic, counted, listing, warning
from methodlang.ercot.fill.estimates import FLEETS, POWER, Estimator, is_coarse
from methodlang.ercot.fill.known import known_series
from methodlang.ercot.ranks import runs
from methodlang.ercot.simulation import tables
from methodlang.ercot.simulation.catalog import CAPACITIES, FILLED, FORECASTS, MEASURED, STEPS
from methodlang.ercot.simulation.world import World
from methodlang.periods import HOUR
from methodlang.timeline import Floats

_NOTE = "made up around the real series"
_CHUNK_HOURS = 8192


@attrs.frozen
class Completion:
    estimated: list[Series]
    # Each is one file, made as it is written.
    simulated: list[tuple[str, Iterator[Table]]]
    warnings: list[Diagnostic]


def was_filled(entry: Entry) -> bool:
    """Whether a stored file holds only what `complete` makes."""
    labels = entry.columns.values()
    return all(label.origin == Origin.ESTIMATED or label.note == _NOTE for label in labels)


def complete(supplied: Mapping[str, Sequence[Series]]) -> Completion:
    """What is lacking. Only load, wind and solar are made again, and only at a finer step."""
    estimator = Estimator(supplied)
    power = {name: estimator.five_minute(name) for name in POWER}
    installed = {fleet: estimator.capacity(fleet, power[fleet]) for fleet in FLEETS}
    estimator.inertia()
    quarters = {fleet: estimator.quarter_hours(fleet) for fleet in FLEETS}
    hours = estimator.world.hours
    world = World(hours, known_series(hours, power, installed, quarters))

    made = {series.name for series in estimator.made}
    # Series that share a file must share their dates, since the file's are recorded as theirs.
    groups: dict[tuple[str, range], list[str]] = {}
    for name in [name for name in FILLED if name not in (*POWER, *CAPACITIES, *made)]:
        if any(piece.step > STEPS[name] for piece in supplied.get(name, ())):
            continue
        extent = _extent(world, name)
        free = np.flatnonzero(estimator.unsupplied(name, HOUR)) + world.hours.start
        for run in filter(len, runs(free[(free >= extent.start) & (free < extent.stop)])):
            groups.setdefault((tables.stem(name), range(run[0], run[-1] + 1)), []).append(name)
            made.add(name)
    simulated = [(stem, _chunks(world, hours, names)) for (stem, hours), names in groups.items()]

    warnings = list(_too_little(power))
    if missing := [name for name in FILLED if name not in (*supplied, *made)]:
        absent = [name for name in POWER if np.isnan(power[name]).all()]
        cause = (
            f"there is no usable {listing(absent, 'or')}"
            if absent
            else "load, wind and solar share no dates"
        )
        hint = "ERCOT's Fuel Mix workbooks give wind and solar, and Native Load gives load."
        warnings.append(warning(f"Could not fill {listing(missing)}, as {cause}.", hint=hint))
    warnings += [
        warning(
            f"`{name}` is supplied every {series.step} and is left as it is, though the editions "
            f"need it every {STEPS[name]}."
        )
        for name, pieces in supplied.items()
        for series in pieces
        if name in FILLED and not is_coarse(series) and series.step > STEPS[name]
    ]
    return Completion(estimator.made, simulated, warnings)


def _too_little(power: Mapping[str, Floats]) -> Iterator[Diagnostic]:
    """From five-minute load, wind and solar over the whole span."""
    if not (held := {n: ~np.isnan(v) for n, v in power.items() if not np.isnan(v).all()}):
        return
    shared = np.all(list(held.values()), axis=0)
    days, span = int(shared.sum()) // 288, len(shared) // 288
    hint = "The editions look back two to five years. Import more, and --fill again."
    if shared.mean() < 0.9:
        message = f"Only {days:,} of the {counted(span, 'day')} spanned have {listing(held)}"
        yield warning(f"{message}, and little can be filled on the rest.", hint=hint)
    elif days < 365:
        message = f"There is only enough to fill {counted(days, 'day')}"
        yield warning(f"{message}, and capacity estimated from so few is unreliable.", hint=hint)


def _extent(world: World, name: str) -> range:
    """The hours from a series' first value to its last."""
    values = world[FORECASTS[name].actual if name in FORECASTS else MEASURED[name].series]
    known = np.flatnonzero(~np.isnan(values)) // (len(values) // len(world.hours))
    return world.hours[known[0] : known[-1] + 1] if len(known) else range(0)


def _chunks(world: World, hours: range, names: list[str]) -> Iterator[Table]:
    """Each is made on another core while the one before is being written."""
    with ThreadPoolExecutor(1) as pool:
        waiting = None
        for start in range(0, len(hours), _CHUNK_HOURS):
            some = hours[start : start + _CHUNK_HOURS]
            ready, waiting = waiting, pool.submit(tables.table, world, some, names, _NOTE)
            if ready:
                yield ready.result()
        if waiting:
            yield waiting.result()
