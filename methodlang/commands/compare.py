"""`compare`: a run against the quantities that were posted."""

from __future__ import annotations

import datetime as dt
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs
import click

from methodlang.commands import output, sources
from methodlang.commands.options import PATH, Names, Options, PathLike, shared
from methodlang.commands.output import Destination
from methodlang.diagnostics import error, listing, usage


def job(name: str, path: Path, options: Options) -> output.Report:
    """Read what was posted, and run the services that it has."""
    from methodlang.engine import runner
    from methodlang.ercot.plans.files import read_published
    from methodlang.ercot.plans.ledger import Ledger
    from methodlang.periods import show_dates
    from methodlang.report.compare import report
    from methodlang.review import comparison

    methodology = options.load(name)
    scope = options.scope(methodology)
    services = {s.name: s for part in scope.parts for s in part.program.services.values()}
    ledger = Ledger(
        scope.year,
        scope.zone,
        {name: service.value.unit.shown() for name, service in services.items()},
        {name: service.rule.title for name, service in services.items()},
        scope.services[0] if len(scope.services) == 1 else None,
    )
    published = read_published(path, ledger)
    common = tuple(service for service in scope.services if service in published.series)
    if not common:
        raise error(
            f"For {scope.year} this has {listing(published.series)}, but the run has "
            f"{listing(scope.services)}.",
            str(path),
            hint="Choose another file or service, or give a service one name in both.",
        )
    left_out = {service: "run" for service in scope.services if service not in common}
    if not options.services:
        left_out |= {service: "published" for service in published.series if service not in common}
    engine = sources.open_engine(options, methodology)
    scope = attrs.evolve(scope, services=common)
    run = runner.run(methodology, engine, scope, allow_gaps=options.allow_gaps)
    found = comparison.compare(run, published, left_out)
    if not found.scores:
        sides = [
            f"only {'the run' if each.side == 'run' else 'this'} has {each.service} for "
            + show_dates(each.dates)
            for each in found.unmatched
            if each.dates
        ]
        hint = "Check the dates of the file, and of the methodology's events."
        raise error(f"No hour is on both sides: {listing(sides)}.", str(path), hint=hint)
    return report(found, options.given()).having_read([path])


@click.command("compare")
@click.argument("methodology")
@click.option(
    "--published",
    type=PATH,
    required=True,
    help="What was posted: a CSV file, a workbook, or a folder of them.",
)
@shared("data", "map", "year", "study", "services", "with_", "set", "stage", "allow_gaps")
@output.formats()
def command(methodology: str, published: Path, destination: Destination, **given: Any) -> None:
    """Score a run against the quantities that were posted.

    It reads ERCOT's plan, a workbook with hours down and months across, and the CSV or Excel
    output of `run`.
    """
    destination.deliver(job(methodology, published, Options(**given)))


def compare(
    methodology: PathLike,
    data: object = None,
    *,
    published: PathLike,
    map: Mapping[str, str] | None = None,
    year: int | None = None,
    study: dt.date | str | None = None,
    services: Names = (),
    with_: Names = (),
    set: Mapping[str, str] | None = None,
    stage: str = "posted",
    allow_gaps: bool = False,
) -> output.DataFrame:
    """A row of scores for each service, against the file or folder `published`.

    `attrs` holds the rest of the JSON: the worst cells, what was unmatched, and the provenance.
    """
    from methodlang.report.compare import FIGURES

    if not isinstance(published, str | os.PathLike):
        raise usage("`published` takes a path.", hint="Save a frame with to_csv first.")
    report = job(os.fspath(methodology), Path(published), Options.from_python(locals()))
    return output.frame(report).astype(dict.fromkeys(FIGURES, float))
