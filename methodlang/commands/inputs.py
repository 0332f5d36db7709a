"""`inputs`: the data that a methodology needs, and what a dataset lacks."""

from __future__ import annotations

import datetime as dt
import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import click

from methodlang.commands import output, sources
from methodlang.commands.keywords import Names, PathLike
from methodlang.commands.options import Options, shared
from methodlang.commands.output import Outcome

if TYPE_CHECKING:
    import pandas as pd

    from methodlang.engine.inventory import Inventory


def job(name: str, options: Options) -> Outcome[Inventory]:
    from methodlang.engine import inventory

    methodology = options.load(name)
    scope = options.scope(methodology)
    has_data = options.data is not None or options.map
    found = inventory.take(scope, sources.open_engine(options, methodology) if has_data else None)
    return Outcome(found, found.warnings)


@click.command("inputs")
@click.argument("methodology")
@shared("data", help="A dataset to hold the needs against. Can be repeated.")
@shared("map", "year", "study", "services", "with_", "set", "stage", "month", "day")
def command(methodology: str, **given: Any) -> None:
    """Show the data a methodology needs, and what a dataset lacks."""
    from methodlang.report.inputs import document

    outcome = job(methodology, Options(**given))
    output.show(outcome, document(outcome.result))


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
) -> pd.DataFrame:
    """A row for each input that a run needs and, with `data`, how much of it is there."""
    import pandas as pd

    from methodlang.report.inputs import columns, rows

    outcome = job(os.fspath(methodology), Options.from_python(locals()))
    output.warn(outcome)
    frame = pd.DataFrame(rows(outcome.result), columns=columns(outcome.result))
    return frame.astype(output.DAYS)
