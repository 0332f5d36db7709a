"""`run`: a methodology's quantities."""

from __future__ import annotations

import datetime as dt
import os
from collections.abc import Mapping
from typing import Any

import attrs
import click

from methodlang.commands import later_year, output, sources
from methodlang.commands.options import Names, Options, PathLike, parse_month, shared
from methodlang.commands.output import Destination
from methodlang.diagnostics import Diagnostic


def job(name: str, options: Options) -> output.Report:
    from methodlang.engine import runner
    from methodlang.report.run import report
    from methodlang.report.run_ranges import Extras

    methodology = options.load(name)
    later = options.repeating_year(methodology)
    month = str(parse_month(options.month or "", later)[1]) if later else options.month
    scope = attrs.evolve(options, month=month).scope(methodology)
    doubts: list[Diagnostic] = []
    prices = options.store.prices(options.prices, doubts)
    engine = sources.open_engine(options, methodology)
    with later_year.advised(["run", name], options, engine, methodology):
        result = runner.run(methodology, engine, scope, allow_gaps=options.allow_gaps)
    early = later_year.before_effective(methodology, scope.year)
    result = attrs.evolve(result, warnings=(*result.warnings, *early))
    result = result.repeated_in(later) if later else result
    extras = Extras(result)
    if prices is not None or options.range:
        from methodlang.review import price_years, ranges

        years = None if prices is None else price_years.of_run(result, prices)
        doubts += years.warnings if years else ()
        spread = ranges.of_run(result, years) if options.range else None
        extras = Extras(result, spread, years, sources.price_files(options.prices) or None)
    result = attrs.evolve(result, warnings=(*result.warnings, *doubts))
    return report(result, options.given(), options.services, extras).having_read(options.prices)


@click.command("run")
@click.argument("methodology")
@shared("data", "map", "year", "study", "services", "with_", "set", "stage", "month", "day")
@shared("allow_gaps")
@shared("scale", "prices", "range")
@output.formats()
def command(methodology: str, destination: Destination, **given: Any) -> None:
    """Compute a methodology's quantities.

    METHODOLOGY is the path of an .asm file, or a shipped name such as ercot-2026.
    """
    destination.deliver(job(methodology, Options(**given)))


def run(
    methodology: PathLike,
    data: object = None,
    *,
    map: Mapping[str, str] | None = None,
    year: int | None = None,
    study: dt.date | str | None = None,
    services: Names = (),
    with_: Names = (),
    set: Mapping[str, str] | None = None,
    scale: Mapping[str, str] | None = None,
    stage: str = "posted",
    month: int | str | None = None,
    day: dt.date | str | None = None,
    allow_gaps: bool = False,
    prices: Names = (),
    range: bool = False,
) -> output.DataFrame:
    """The quantities, with the columns of the CSV output and their provenance in `attrs`.

    `data` is a path, a frame, a list of frames, or None for the simulated history.
    """
    report = job(os.fspath(methodology), Options.from_python(locals()))
    return output.frame(report).astype({**output.DAYS, "value": float})
