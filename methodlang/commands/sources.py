"""Opens the data and the prices that the options name."""

from __future__ import annotations

import functools
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from methodlang.diagnostics import Diagnostic, suggest, usage

if TYPE_CHECKING:
    from methodlang.commands.options import Options
    from methodlang.data.dataset import Dataset
    from methodlang.engine.evaluator import Engine
    from methodlang.review.costs import Prices
    from methodlang.semantics.methodology import Methodology


class Store:
    """Where a job gets its files. A command opens each afresh, and the workbench keeps them."""

    def methodology(self, name: str, options: Options) -> Methodology:
        from methodlang.semantics import revisions

        return options.checked(*revisions.locate(name))

    def engine(self, options: Options) -> Engine:
        from methodlang.engine.evaluator import Engine

        return Engine(open_data(options.data, options.map))

    def prices(self, paths: Sequence[Path], warnings: list[Diagnostic]) -> Prices | None:
        if not paths:
            return None
        from methodlang.ercot.prices import read_prices

        return read_prices(paths, warnings)


def open_engine(options: Options, *methodologies: Methodology) -> Engine:
    """An engine on the data of `--data`, `--map` and `--scale`, for these methodologies."""
    from methodlang.engine.evaluator import Engine

    if options.map and options.data is None:
        raise usage("--map names a column of a dataset, but there is none.", hint="Add --data.")
    if options.map:
        _check_maps(options.map, methodologies)
    if options.scale:
        from methodlang.commands import scale
        from methodlang.data.scenario import Scenario

        scalings = scale.parse(options.scale, methodologies)
        return Engine(Scenario(open_data(options.data, options.map), scalings))
    return options.store.engine(options)


def for_each_year(engine: Engine, count: int) -> Iterator[Engine]:
    """Years share nothing but their data, so each one's memory can go when it is done."""
    from methodlang.engine.evaluator import Engine

    return (Engine(engine.dataset) if count > 1 else engine for _ in range(count))


def open_data(data: object, maps: Sequence[str] = ()) -> Dataset:
    """`data` is a path, a list of paths, pandas frames, or None for the simulated history."""
    if data is None:
        from methodlang.ercot.simulation.history import SimulatedHistory

        return SimulatedHistory()
    from methodlang.ercot import datasets

    if isinstance(data, str | os.PathLike):
        return datasets.open_dataset(Path(data), maps)
    if isinstance(data, list | tuple) and any(isinstance(one, str | os.PathLike) for one in data):
        from methodlang.data.combination import combined

        openers = [functools.partial(open_data, one) for one in data if one is not None]
        return openers[0](maps) if len(openers) == 1 else combined(openers, maps)
    return datasets.from_frames(data, maps)


def _check_maps(maps: Sequence[str], methodologies: Sequence[Methodology]) -> None:
    from methodlang.data.tables import hints
    from methodlang.syntax.nodes import Input

    rules = [rule for each in methodologies for rule in each.every_rule().values()]
    known = ["time", "issued", *(rule.name.lower() for rule in rules if isinstance(rule, Input))]
    for name in hints.load(None, maps).maps:
        if name not in known:
            hint = suggest(name, known, "Write the input first, and then its column.")
            raise usage(f"--map names `{name}`, but there is no such input.", hint=hint)


def price_files(paths: Sequence[Path]) -> list[Path]:
    if not paths:
        return []
    from methodlang.ercot.services import files_in

    return [file for path in paths for file in files_in(path)]
