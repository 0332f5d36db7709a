"""`sweep`."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from methodlang.cli import common


@click.command()
@click.argument("methodology")
@click.option(
    "--vary",
    multiple=True,
    metavar="NAME=VALUES",
    help='A range, "non_spin.night_percentile=60th..90th step 5", or a list, '
    '"rrs.pfr_minimum=1,150 MW; 1,365 MW". Repeat it for every combination.',
)
@common.options("data", "prices", "year", "study", "services", "with_", "set", "stage")
@common.options("allow_gaps")
@common.output("text", "csv", "json", "html")
def sweep(
    methodology: str,
    vary: tuple[str, ...],
    data: Path | None,
    prices: tuple[Path, ...],
    format: str | None,
    out: Path | None,
    **given: Any,
) -> None:
    """Try a range of values, and show MW, coverage and cost at each."""
    from methodlang.api import jobs, sweeping
    from methodlang.api.options import Options
    from methodlang.report import plain
    from methodlang.report.sweep import records, terminal, words

    format = common.chosen_format(format, out)
    options = Options(**given)
    with common.progress() as progress:
        result = sweeping.sweep(methodology, vary, data, prices, options, progress)
    common.tell(result.run.warnings)
    if format != "text" or out:
        common.tell(words.side_warnings(result))
    asked, priced = {**options.given(), "vary": vary}, jobs.price_files(prices)

    def page() -> str:
        from methodlang.report.sweep import webpage

        return webpage.page(result, asked, priced)

    makers: dict[str, Callable[[], str | bytes]] = {
        "text": lambda: terminal.text(result),
        "csv": lambda: plain.as_csv(records.columns(result), records.rows(result)),
        "json": lambda: plain.as_json(records.content(result, asked, priced)),
        "html": page,
    }
    common.deliver_as(format, makers, out, [*result.run.files, *priced, *prices])
