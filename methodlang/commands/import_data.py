"""`import`: downloads turned into a dataset."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import click

from methodlang.commands import output
from methodlang.commands.options import PATH, Names, Options, PathLike, as_paths, shared


def job(
    paths: Sequence[Path],
    out: Path,
    fill: bool,
    options: Options,
    progress: output.Progress = output.no_progress,
) -> output.Report:
    from methodlang.ercot import importer
    from methodlang.report.import_summary import report

    summary = importer.import_data(paths, out, fill=fill, maps=options.map, progress=progress)
    return report(summary, out)


@click.command("import")
@click.argument("paths", nargs=-1, type=PATH)
@output.DATASET_FOLDER
@click.option("--fill", is_flag=True, help="Estimate or simulate the series that the files lack.")
@shared("map")
def command(paths: tuple[Path, ...], out: Path, fill: bool, **given: Any) -> None:
    """Turn downloads into a dataset, or add them to one.

    With --fill and no PATHS, it fills the dataset as it stands.
    """
    with output.progress_bar() as progress:
        report = job(paths, out, fill, Options(**given), progress)
    output.Destination().deliver(report)


def import_data(
    paths: Names, out: PathLike, *, fill: bool = False, map: Mapping[str, str] | None = None
) -> output.DataFrame:
    """Turn downloads into a dataset. Gives a row for each series and origin."""
    report = job(as_paths(paths), Path(out), fill, Options.from_python(locals()))
    return output.frame(report).astype(output.DAYS)
