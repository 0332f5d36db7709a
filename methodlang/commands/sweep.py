"""`sweep`: a methodology over a range of values."""

from __future__ import annotations

import datetime as dt
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import click

from methodlang.commands import output, sources
from methodlang.commands.options import Names, Options, PathLike, as_pairs, shared
from methodlang.commands.output import Destination
from methodlang.diagnostics import Diagnostic


def job(
    name: str, vary: Sequence[str], options: Options, progress: output.Progress = output.no_progress
) -> output.Report:
    from methodlang.report.sweep import report
    from methodlang.review.sweep import axes, points
    from methodlang.review.sweep.variants import Variants

    methodology = options.load(name)
    scope = options.scope(methodology)
    variants = Variants(methodology, scope, axes.parse(vary, methodology, scope.year))
    engine, doubts = sources.open_engine(options, methodology), list[Diagnostic]()
    prices = sources.open_prices(options.prices, doubts)
    result = points.sweep(variants, engine, prices, progress, allow_gaps=options.allow_gaps)
    found = report(result, {**options.given(), "vary": vary}, sources.price_files(options.prices))
    return found.having_read(options.prices, doubts)


@click.command("sweep")
@click.argument("methodology")
@click.option(
    "--vary",
    multiple=True,
    metavar="NAME=VALUES",
    help='A range, "non_spin.night_percentile=60th..90th step 5", or a list, '
    '"rrs.pfr_minimum=1,150 MW; 1,365 MW". Repeat it for every combination.',
)
@shared("data", "map", "prices", "year", "study", "services", "with_", "set", "stage", "allow_gaps")
@shared("scale")
@output.formats()
def command(
    methodology: str, vary: tuple[str, ...], destination: Destination, **given: Any
) -> None:
    """Try a range of values, and show MW, coverage and cost at each."""
    with output.progress_bar() as progress:
        report = job(methodology, vary, Options(**given), progress)
    destination.deliver(report)


def sweep(
    methodology: PathLike,
    data: object = None,
    *,
    vary: Mapping[str, str | Iterable[object]],
    prices: Names = (),
    map: Mapping[str, str] | None = None,
    year: int | None = None,
    study: dt.date | str | None = None,
    services: Names = (),
    with_: Names = (),
    set: Mapping[str, str] | None = None,
    scale: Mapping[str, str] | None = None,
    stage: str = "posted",
    allow_gaps: bool = False,
) -> output.DataFrame:
    """A row for each service that moves at each combination, with the columns of the CSV output.

    `vary` gives each name a range, `"60th..90th step 5"`, or a list. `attrs` holds the rest.
    """
    options = Options.from_python(locals())
    varied = as_pairs("vary", vary, '{"service.name": "60th..90th step 5"}', _range_or_list)
    frame = output.frame(job(os.fspath(methodology), varied, options))
    return frame.astype(dict.fromkeys(["mean", "covered", "aimed_at", "tested", "cost"], float))


def _range_or_list(values: object) -> str:
    if isinstance(values, str) or not isinstance(values, Iterable):
        return str(values)
    return "".join(f"{value};" for value in values)
