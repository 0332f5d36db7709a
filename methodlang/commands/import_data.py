"""`import`: downloads turned into a dataset."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from methodlang.commands import keywords, output
from methodlang.commands.keywords import Names, PathLike
from methodlang.commands.options import PATH, Options, shared
from methodlang.commands.output import Outcome
from methodlang.diagnostics import warning

if TYPE_CHECKING:
    import pandas as pd

    from methodlang.ercot.importer import ImportSummary


def job(
    paths: Sequence[Path],
    out: Path,
    fill: bool,
    options: Options,
    progress: output.Progress = output.no_progress,
) -> Outcome[ImportSummary]:
    from methodlang.ercot import importer

    summary = importer.import_data(paths, out, fill=fill, maps=options.map, progress=progress)
    skipped = [warning(f"Not read, since {s.reason}.", str(s.path)) for s in summary.skipped[:10]]
    choices = [warning(str(choice)) for choice in summary.choices]
    return Outcome(summary, summary.warnings, [*choices, *skipped])


@click.command("import")
@click.argument("paths", nargs=-1, required=True, type=PATH)
@output.DATASET_FOLDER
@click.option("--fill", is_flag=True, help="Estimate or simulate the series that the files lack.")
@shared("map")
def command(paths: tuple[Path, ...], out: Path, fill: bool, **given: Any) -> None:
    """Turn downloads into a dataset, or add them to one."""
    from methodlang.report import import_summary

    with output.progress_bar() as progress:
        outcome = job(paths, out, fill, Options(**given), progress)
    output.show(outcome, import_summary.document(outcome.result, out))


def import_data(
    paths: Names, out: PathLike, *, fill: bool = False, map: Mapping[str, str] | None = None
) -> pd.DataFrame:
    """Turn downloads into a dataset. Gives a row for each series and origin."""
    import pandas as pd

    outcome = job(keywords.paths(paths), Path(out), fill, Options.from_python(locals()))
    output.warn(outcome)
    rows = [
        (one.name, str(one.step), one.dates.start, one.dates.last, str(one.origin), one.note)
        for one in outcome.result.stretches
    ]
    frame = pd.DataFrame(rows, columns=["series", "every", "from", "to", "origin", "note"])
    return frame.astype(output.DAYS)
