"""Opens the data, and runs a methodology on it."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path

import attrs

from methodlang.api.options import Options, checked_year
from methodlang.data.dataset import Dataset
from methodlang.diagnostics import usage
from methodlang.engine import inventory, runner
from methodlang.engine.evaluator import Engine
from methodlang.engine.results import Run
from methodlang.engine.scope import Scope, scope_of
from methodlang.periods import FIRST_YEAR, Dates, first_of
from methodlang.review.costs import Prices
from methodlang.semantics.methodology import Methodology
from methodlang.syntax.nodes import Stage

MAX_SIMULATED_YEARS = 30


def open_data(data: object) -> Dataset:
    """A path, pandas frames, or None for the simulated history."""
    if data is None:
        from methodlang.data.simulation.history import SimulatedHistory

        return SimulatedHistory()
    from methodlang.data import opening

    if isinstance(data, str | os.PathLike):
        return opening.open_dataset(Path(data))
    return opening.from_frames(data)


def open_prices(paths: Sequence[Path]) -> Prices | None:
    if not paths:
        return None
    from methodlang.data.prices import read_prices

    return read_prices(paths)


def scope(methodology: Methodology, options: Options) -> Scope:
    year = options.target_year(methodology)
    return scope_of(methodology, year, options.at_stage(), options.services, options.dates(year))


def run(name: str, data: object, options: Options) -> Run:
    methodology = options.load(name)
    year = options.target_year(methodology)
    dates = options.dates(year)
    repeats = options.month and options.at_stage() == Stage.POSTED
    later = None
    if (
        repeats
        and dates
        and dates.start.year > year
        and methodology.rulebook().setting("later months")
    ):
        later, options = dates.start.year, attrs.evolve(options, month=str(dates.start.month))
    wanted = scope(methodology, options)
    result = runner.run(methodology, Engine(open_data(data)), wanted, allow_gaps=options.allow_gaps)
    return result.repeated_in(later) if later else result


def inputs(name: str, data: object, options: Options) -> inventory.Inventory:
    wanted = scope(options.load(name), options)
    return inventory.take(wanted, None if data is None else Engine(open_data(data)))


def simulate(out: Path, year: int, years: int, format: str) -> Dates:
    """Write the history of a target year and the `years` before it."""
    from methodlang.data.simulation.history import write_history

    if not 0 <= years <= MAX_SIMULATED_YEARS:
        raise usage(f"The number of years must be from 0 to {MAX_SIMULATED_YEARS}, not {years}.")
    if format not in ("parquet", "csv"):
        raise usage(f"There is no format `{format}`.", hint="Use parquet or csv.")
    dates = Dates(first_of(max(checked_year(year) - years, FIRST_YEAR), 1), first_of(year + 1, 1))
    write_history(out, dates, "csv" if format == "csv" else "parquet")
    return dates
