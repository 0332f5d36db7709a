"""`explain`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from methodlang.cli import common
from methodlang.diagnostics import printable, usage, wrap


@click.command()
@click.argument("methodology")
@click.argument("name")
@click.option("--month", metavar="MONTH", help="The month: 8, Aug or 2025-08.")
@click.option("--hour", required=True, metavar="HOUR", help="The hour ending: 19 or HE19.")
@click.option(
    "--day", metavar="DATE", help="A day, for a split month, the daily stage or a series."
)
@click.option("--depth", type=int, default=1, metavar="N", help="Open N levels of names.")
@click.option(
    "--sample", type=common.PATH, metavar="FILE", help="Write the sample, as .csv or .xlsx."
)
@common.options("data", "year", "study", "with_", "set", "stage", "allow_gaps")
@common.output("text", "json")
def explain(
    methodology: str,
    name: str,
    hour: str,
    depth: int,
    sample: Path | None,
    data: Path | None,
    format: str | None,
    out: Path | None,
    **given: Any,
) -> None:
    """Show why a number is what it is, step by step.

    NAME is a service, such as non_spin, or any named value, such as non_spin.coverage.
    """
    from methodlang.api import explaining
    from methodlang.api.options import Options
    from methodlang.report.explain import records, terminal
    from methodlang.report.origins import origin_warnings
    from methodlang.report.plain import as_json

    format = common.chosen_format(format, out)
    if sample and out and sample.resolve() == out.resolve():
        raise usage("--sample and --out name the same file.", hint="Give each its own.")
    options = Options(**given)
    answer, words = explaining.explain(methodology, name, data, options, hour, depth, sample)
    common.tell(answer.run.warnings)
    if format != "text" or out:
        common.tell(origin_warnings(answer.run))
    makers = {
        "text": lambda: terminal.text(answer, depth),
        "json": lambda: as_json(records.content(answer, options.given())),
    }
    common.deliver_as(format, makers, out, answer.run.files)
    if sample:
        click.echo(f"Wrote {sample}", err=True)
        click.echo(printable("\n".join(wrap(line, "  ") for line in words.split("\n"))), err=True)
