"""`backtest`."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from methodlang.cli import common


@click.command()
@click.argument("methodologies", metavar="METHODOLOGY...", nargs=-1, required=True)
@common.options("data", "prices", "year", "study", "services", "with_", "set", "stage")
@common.options("allow_gaps")
@common.output("text", "csv", "json")
def backtest(
    methodologies: tuple[str, ...],
    data: Path | None,
    prices: tuple[Path, ...],
    format: str | None,
    out: Path | None,
    **given: Any,
) -> None:
    """Hold each service against what then happened.

    Several methodologies go side by side, in the target year of the last. --set and amendment
    files apply to the last. An event applies to each that has it, or to the last alone where
    another is the same file.
    """
    from methodlang.api import backtesting, jobs
    from methodlang.api.options import Options
    from methodlang.report import plain
    from methodlang.report.backtest import records, terminal, words

    format = common.chosen_format(format, out)
    options = Options(**given)
    result = backtesting.backtest(methodologies, data, prices, options)
    common.tell(result.warnings)
    if format != "text" or out:
        common.tell(words.side_warnings(result))
    priced = jobs.price_files(prices)
    makers: dict[str, Callable[[], str | bytes]] = {
        "text": lambda: terminal.text(result, year_given=options.year is not None),
        "csv": lambda: plain.as_csv(records.COLUMNS, records.rows(result)),
        "json": lambda: plain.as_json(records.content(result, options.given(), priced)),
    }
    read = [file for run in result.runs.values() for file in run.files]
    common.deliver_as(format, makers, out, [*read, *priced, *prices])
