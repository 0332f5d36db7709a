"""Opens the data, and runs a methodology on it."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path

import attrs

from methodlang.api.options import Options, checked_year
from methodlang.data.dataset import Dataset
from methodlang.diagnostics import suggest, usage
from methodlang.engine import inventory, runner
from methodlang.engine.evaluator import Engine
from methodlang.engine.results import Run
from methodlang.engine.scope import Scope, scope_of
from methodlang.periods import FIRST_YEAR, Dates, first_of
from methodlang.review.costs import Prices
from methodlang.semantics.methodology import Methodology
from methodlang.syntax.nodes import Input, Stage

MAX_SIMULATED_YEARS = 30


def open_data(data: object, maps: Sequence[str] = (), *readers: Methodology) -> Dataset:
    """A path, pandas frames, or None for the simulated history. `maps` name `readers`' inputs."""
    if maps and data is None:
        raise usage("--map names a column of a dataset, but there is none.", hint="Add --data.")
    if maps and readers:
        _check_maps(maps, readers)
    if data is None:
        from methodlang.data.simulation.history import SimulatedHistory

        return SimulatedHistory()
    from methodlang.data import opening

    if isinstance(data, str | os.PathLike):
        return opening.open_dataset(Path(data), maps)
    return opening.from_frames(data, maps)


def _check_maps(maps: Sequence[str], readers: Sequence[Methodology]) -> None:
    from methodlang.data import hints

    rules = [rule for reader in readers for rule in reader.every_rule().values()]
    known = ["time", "issued", *(rule.name.lower() for rule in rules if isinstance(rule, Input))]
    for name in hints.load(None, maps).maps:
        if name not in known:
            hint = suggest(name, known, "Write the input first, and then its column.")
            raise usage(f"--map names `{name}`, but there is no such input.", hint=hint)


def open_prices(paths: Sequence[Path]) -> Prices | None:
    if not paths:
        return None
    from methodlang.data.prices import read_prices

    return read_prices(paths)


def price_files(paths: Sequence[Path]) -> list[Path]:
    if not paths:
        return []
    from methodlang.data.prices import files_in

    return [file for path in paths for file in files_in(path)]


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
    engine = Engine(open_data(data, options.map, methodology))
    result = runner.run(methodology, engine, wanted, allow_gaps=options.allow_gaps)
    return result.repeated_in(later) if later else result


def inputs(name: str, data: object, options: Options) -> inventory.Inventory:
    methodology = options.load(name)
    wanted = scope(methodology, options)
    if data is None and not options.map:
        return inventory.take(wanted, None)
    return inventory.take(wanted, Engine(open_data(data, options.map, methodology)))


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
