"""`run` and `inputs`."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from methodlang.cli import common


@click.command()
@click.argument("methodology")
@common.options(
    "data", "year", "study", "services", "with_", "set", "stage", "month", "day", "allow_gaps"
)
@common.output("text", "csv", "json", "xlsx", "html")
def run(
    methodology: str, data: Path | None, format: str | None, out: Path | None, **given: Any
) -> None:
    """Compute a methodology's quantities.

    METHODOLOGY is the path of an .asm file, or a shipped name such as ercot-2025.
    """
    from methodlang.api import jobs
    from methodlang.api.options import Options
    from methodlang.report import plain
    from methodlang.report.origins import origin_warnings
    from methodlang.report.run import records, terminal

    format = common.chosen_format(format, out)
    options = Options(**given)
    result = jobs.run(methodology, data, options)
    common.tell(result.warnings)
    if format != "text" or out:
        common.tell(origin_warnings(result))
    names = options.services

    def workbook() -> bytes:
        from methodlang.report.run import spreadsheet

        return spreadsheet.workbook(result, options.given())

    def page() -> str:
        from methodlang.report.run import webpage

        return webpage.page(result, options.given())

    makers: dict[str, Callable[[], str | bytes]] = {
        "text": lambda: terminal.grids(result, names) if names else terminal.summary(result),
        "csv": lambda: plain.as_csv(records.columns(result), records.rows(result)),
        "json": lambda: plain.as_json(records.content(result, options.given())),
        "xlsx": workbook,
        "html": page,
    }
    common.deliver_as(format, makers, out, result.files)


@click.command()
@click.argument("methodology")
@click.option("--data", type=common.PATH, help="A dataset to hold the needs against.")
@common.options("map", "year", "study", "services", "with_", "set", "stage", "month", "day")
def inputs(methodology: str, data: Path | None, **given: Any) -> None:
    """Show the data a methodology needs, and what a dataset lacks."""
    from methodlang.api import jobs
    from methodlang.api.options import Options
    from methodlang.report.inventory import text

    found = jobs.inputs(methodology, data, Options(**given))
    common.tell(found.warnings)
    common.deliver(text(found))
