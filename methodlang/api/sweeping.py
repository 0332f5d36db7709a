"""Loads a methodology, and runs it over the values asked for."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from methodlang.api import jobs
from methodlang.api.options import Options
from methodlang.engine.evaluator import Engine
from methodlang.review import sweep as review
from methodlang.review import sweep_axes
from methodlang.review.sweep_variants import Variants


def sweep(
    name: str,
    vary: Sequence[str],
    data: object,
    prices: Sequence[Path],
    options: Options,
    progress: review.Progress = lambda *_: None,
) -> review.Sweep:
    methodology = options.load(name)
    scope = jobs.scope(methodology, options)
    variants = Variants(methodology, scope, sweep_axes.parse(vary, methodology, scope.year))
    engine = Engine(jobs.open_data(data, options.map, methodology))
    tariffs = jobs.open_prices(prices)
    return review.sweep(variants, engine, tariffs, progress, allow_gaps=options.allow_gaps)
