"""`simulate`: the simulated history, written as a dataset."""

from __future__ import annotations

from pathlib import Path

import click

from methodlang.commands import output
from methodlang.commands.options import PathLike, checked_year
from methodlang.diagnostics import printable, usage

MAX_YEARS = 30
YEAR, YEARS = 2025, 7
# With neither given, the history runs on to the year of the latest edition.
LATEST_YEAR = 2027


def job(out: Path, year: int | None, years: int | None, format: str) -> str:
    """Write the history of a target year and the `years` before it, and say so."""
    from methodlang.ercot.simulation.history import write_history
    from methodlang.periods import FIRST_YEAR, Dates, first_of

    if year is None and years is None:
        year, years = LATEST_YEAR, YEARS + LATEST_YEAR - YEAR
    year, years = YEAR if year is None else year, YEARS if years is None else years
    if not 0 <= years <= MAX_YEARS:
        raise usage(f"The number of years must be from 0 to {MAX_YEARS}, not {years}.")
    if format not in ("parquet", "csv"):
        raise usage(f"There is no format `{format}`.", hint="Use parquet or csv.")
    dates = Dates(first_of(max(checked_year(year) - years, FIRST_YEAR), 1), first_of(year + 1, 1))
    write_history(out, dates, "csv" if format == "csv" else "parquet")
    return printable(f"Wrote simulated history for {dates} to {out}.")


@click.command("simulate")
@output.DATASET_FOLDER
@click.option(
    "--year",
    type=int,
    help=f"The last year to write: {LATEST_YEAR}, or {YEAR} if --years is given.",
)
@click.option(
    "--years",
    type=int,
    help=f"How many years before it: back to {YEAR - YEARS}, or {YEARS} if --year is given.",
)
@click.option(
    "--format",
    type=click.Choice(["parquet", "csv"], case_sensitive=False),
    default="parquet",
    show_default=True,
)
def command(out: Path, year: int | None, years: int | None, format: str) -> None:
    """Write the simulated history as a dataset."""
    with output.progress_bar() as progress:
        progress("Simulating", 0, 1)
        summary = job(out, year, years, format)
    click.echo(summary)


def simulate(
    out: PathLike, *, year: int | None = None, years: int | None = None, format: str = "parquet"
) -> None:
    """Write the simulated history of a target year and the `years` before it.

    With neither, that is 2018 to 2027. With only one, `year` is 2025 or `years` is 7.
    """
    job(Path(out), year, years, format)
