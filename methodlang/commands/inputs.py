"""`inputs`: the data that a methodology needs, and what a dataset lacks."""

from __future__ import annotations

import datetime as dt
import os
from collections.abc import Mapping
from typing import Any

import click

from methodlang.commands import output, sources
from methodlang.commands.options import Names, Options, PathLike, shared


def job(name: str, options: Options) -> output.Report:
    from methodlang.engine import inventory
    from methodlang.report.inputs import report

    methodology = options.load(name)
    scope = options.scope(methodology)
    has_data = options.data is not None or options.map
    engine = sources.open_engine(options, methodology) if has_data else None
    return report(inventory.take(scope, engine), engine.dataset if engine else None)


@click.command("inputs")
@click.argument("methodology")
@shared("data", help="A dataset to hold the needs against. Can be repeated.")
@shared("map", "year", "study", "services", "with_", "set", "stage", "month", "day")
def command(methodology: str, **given: Any) -> None:
    """Show the data a methodology needs, and what a dataset lacks."""
    output.Destination().deliver(job(methodology, Options(**given)))


def inputs(
    methodology: PathLike,
    data: object = None,
    *,
    map: Mapping[str, str] | None = None,
    year: int | None = None,
    study: dt.date | str | None = None,
    services: Names = (),
    with_: Names = (),
    set: Mapping[str, str] | None = None,
    stage: str = "posted",
    month: int | str | None = None,
    day: dt.date | str | None = None,
) -> output.DataFrame:
    """A row for each input that a run needs and, with `data`, how much of it is there."""
    report = job(os.fspath(methodology), Options.from_python(locals()))
    return output.frame(report).astype(output.DAYS)
