"""`run`: a methodology's quantities."""

from __future__ import annotations

import datetime as dt
import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import attrs
import click

from methodlang.commands import output, sources
from methodlang.commands.keywords import Names, PathLike
from methodlang.commands.options import Options, parse_month, shared
from methodlang.commands.output import Destination, Outcome

if TYPE_CHECKING:
    import pandas as pd

    from methodlang.engine.results import Run


def job(name: str, options: Options) -> Outcome[Run]:
    from methodlang.engine import runner
    from methodlang.report.origins import origin_warnings

    methodology = options.load(name)
    if later := options.repeating_year(methodology):
        _, month = parse_month(options.month or "", later)
        options = attrs.evolve(options, month=str(month))
    scope = options.scope(methodology)
    engine = sources.open_engine(options, methodology)
    result = runner.run(methodology, engine, scope, allow_gaps=options.allow_gaps)
    if later:
        result = result.repeated_in(later)
    return Outcome(result, result.warnings, origin_warnings(result), result.files)


@click.command("run")
@click.argument("methodology")
@shared("data", "map", "year", "study", "services", "with_", "set", "stage", "month", "day")
@shared("allow_gaps")
@output.formats(*output.EVERY_FORMAT)
def command(methodology: str, destination: Destination, **given: Any) -> None:
    """Compute a methodology's quantities.

    METHODOLOGY is the path of an .asm file, or a shipped name such as ercot-2025.
    """
    from methodlang.report.run import report

    options = Options(**given)
    outcome = job(methodology, options)
    destination.deliver(outcome, report(outcome.result, options.given(), options.services).written)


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
    stage: str = "posted",
    month: int | str | None = None,
    day: dt.date | str | None = None,
    allow_gaps: bool = False,
) -> pd.DataFrame:
    """The quantities, with the columns of the CSV output and their provenance in `attrs`.

    `data` is a path, a frame, a list of frames, or None for the simulated history.
    """
    from methodlang.report.run import report

    options = Options.from_python(locals())
    outcome = job(os.fspath(methodology), options)
    output.warn(outcome)
    frame = output.frame(report(outcome.result, options.given()))
    return frame.astype({**output.DAYS, "value": float})
