"""Loads methodologies for one target year, and back-tests them on one dataset."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

import attrs

from methodlang.api import jobs
from methodlang.api.options import Options
from methodlang.diagnostics import usage
from methodlang.engine.evaluator import Engine
from methodlang.engine.scope import scope_of
from methodlang.review.backtest import scores
from methodlang.review.backtest.scores import Backtest, Entrant


def backtest(
    names: Sequence[str], data: object, prices: Sequence[Path], options: Options
) -> Backtest:
    if not names:
        raise usage("Name a methodology to back-test.")
    loaded = options.load_together(names)
    year, stage = options.target_year(loaded[-1]), options.at_stage()
    scopes = [scope_of(methodology, year, stage) for methodology in loaded]
    wanted = {name for name in options.services if any(name in s.services for s in scopes)}
    if rest := [name for name in options.services if name not in wanted]:
        wanted.update(scope_of(loaded[-1], year, stage, rest).services)
    entrants = [
        Entrant(label, methodology, attrs.evolve(scope, services=services))
        for label, methodology, scope in zip(_labels(names), loaded, scopes, strict=True)
        if (services := tuple(name for name in scope.services if not wanted or name in wanted))
    ]
    engine, tariffs = Engine(jobs.open_data(data, options.map, *loaded)), jobs.open_prices(prices)
    return scores.backtest(entrants, engine, tariffs, allow_gaps=options.allow_gaps)


def _labels(names: Sequence[str]) -> Iterator[str]:
    short = [Path(name).name.removesuffix(".asm") for name in names]
    for index, name in enumerate(short, 1):
        yield f"{name} ({index})" if short.count(name) > 1 else name
