"""`import` and `simulate`."""

from __future__ import annotations

from pathlib import Path

import click

from methodlang.cli import common

_OUT = click.option(
    "--out", type=common.PATH, metavar="DIR", required=True, help="The dataset's folder."
)


@click.command("import")
@click.argument("paths", nargs=-1, required=True, type=common.PATH)
@_OUT
@click.option("--fill", is_flag=True, help="Estimate or simulate the series that the files lack.")
@common.options("map")
def import_(paths: tuple[Path, ...], out: Path, fill: bool, map: tuple[str, ...]) -> None:
    """Turn downloads into a dataset, or add them to one."""
    from methodlang.data import importing
    from methodlang.report import import_summary

    with common.progress() as progress:
        summary = importing.import_data(paths, out, fill=fill, maps=map, progress=progress)
    common.tell(summary.warnings)
    common.deliver(import_summary.imported(summary, out))


@click.command()
@_OUT
@click.option("--year", default=2025, show_default=True, help="The last year to write.")
@click.option("--years", default=7, show_default=True, help="How many years before it to write.")
@click.option(
    "--format",
    type=click.Choice(["parquet", "csv"], case_sensitive=False),
    default="parquet",
    show_default=True,
)
def simulate(out: Path, year: int, years: int, format: str) -> None:
    """Write the simulated history as a dataset."""
    from methodlang.api import jobs

    with common.progress() as progress:
        progress("Simulating", 0, 1)
        dates = jobs.simulate(out, year, years, format)
    common.deliver(f"Wrote simulated history for {dates} to {out}.\n")
