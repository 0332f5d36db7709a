"""`compare`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from methodlang.cli import common


@click.command()
@click.argument("methodology")
@click.option(
    "--published",
    type=common.PATH,
    required=True,
    help="What was posted: a CSV file, a workbook, or a folder of them.",
)
@common.options("data", "year", "study", "services", "with_", "set", "stage", "allow_gaps")
@common.output("text", "csv", "json")
def compare(
    methodology: str,
    published: Path,
    data: Path | None,
    format: str | None,
    out: Path | None,
    **given: Any,
) -> None:
    """Score a run against the quantities that were posted.

    It reads ERCOT's plan, a workbook with hours down and months across, and the CSV or Excel
    output of `run`.
    """
    from methodlang.api import comparing
    from methodlang.api.options import Options
    from methodlang.report import plain
    from methodlang.report.compare import records, terminal
    from methodlang.report.origins import origin_warnings

    format = common.chosen_format(format, out)
    options = Options(**given)
    found = comparing.compare(methodology, published, data, options)
    common.tell([*found.published.warnings, *found.run.warnings])
    if format != "text" or out:
        common.tell([*terminal.unmatched_warnings(found), *origin_warnings(found.run)])
    makers = {
        "text": lambda: terminal.text(found),
        "csv": lambda: plain.as_csv(records.COLUMNS, records.rows(found)),
        "json": lambda: plain.as_json(records.content(found, options.given())),
    }
    common.deliver_as(format, makers, out, [*found.run.files, *found.published.files, published])
