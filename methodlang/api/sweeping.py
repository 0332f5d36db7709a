"""Loads a methodology, and runs it over the values asked for."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from methodlang.api import jobs
from methodlang.api.options import Options
from methodlang.engine.evaluator import Engine
from methodlang.review.sweep import axes, points
from methodlang.review.sweep.variants import Variants


def sweep(
    name: str,
    vary: Sequence[str],
    data: object,
    prices: Sequence[Path],
    options: Options,
    progress: points.Progress = lambda *_: None,
) -> points.Sweep:
    methodology = options.load(name)
    scope = jobs.scope(methodology, options)
    variants = Variants(methodology, scope, axes.parse(vary, methodology, scope.year))
    engine = Engine(jobs.open_data(data, options.map, methodology))
    tariffs = jobs.open_prices(prices)
    return points.sweep(variants, engine, tariffs, progress, allow_gaps=options.allow_gaps)
