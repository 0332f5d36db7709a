"""`sensitivity`: which assumptions matter."""

from __future__ import annotations

import datetime as dt
import os
from collections.abc import Mapping
from typing import Any

import attrs
import click

from methodlang.commands import later_year, output, sources
from methodlang.commands.options import Names, Options, PathLike, shared
from methodlang.commands.output import Destination
from methodlang.diagnostics import Diagnostic


def job(
    name: str, options: Options, progress: output.Progress = output.no_progress
) -> output.Report:
    from methodlang.engine import runner
    from methodlang.report.sensitivity import report
    from methodlang.review.sensitivity import study

    methodology, doubts = options.load(name), list[Diagnostic]()
    scope = options.scope(methodology)
    prices = options.store.prices(options.prices, doubts)
    engine = sources.open_engine(options, methodology)
    with later_year.advised(["sensitivity", name], options, engine, methodology):
        run = runner.run(methodology, engine, scope, allow_gaps=options.allow_gaps)
    early = later_year.before_effective(methodology, scope.year)
    run = attrs.evolve(run, warnings=(*run.warnings, *early))
    result = study(
        run, engine, prices, progress, services=options.services, allow_gaps=options.allow_gaps
    )
    found = report(result, options.given(), sources.price_files(options.prices))
    return found.having_read(options.prices, doubts)


@click.command("sensitivity")
@click.argument("methodology")
@shared("data", "map", "prices", "year", "study", "services", "with_", "set", "stage", "allow_gaps")
@shared("scale")
@output.formats()
def command(methodology: str, destination: Destination, **given: Any) -> None:
    """Rank the assumptions by how far they move MW and dollars.

    It tries each value that an `assumed` note lists after `could be`, one at a time.
    """
    with output.progress_bar() as progress:
        report = job(methodology, Options(**given), progress)
    destination.deliver(report)


def sensitivity(
    methodology: PathLike,
    data: object = None,
    *,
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
    """A row for each assumption, value and service, largest first. `attrs` has those not tried."""
    report = job(os.fspath(methodology), Options.from_python(locals()))
    return output.frame(report).astype({"effect": float, "dollars": float})
