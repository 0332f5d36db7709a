"""`import_data` and `simulate`."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from methodlang.api import jobs
from methodlang.api.verbs.arguments import DAYS, Names, PathLike, make_options, names, warn
from methodlang.diagnostics import warning


def import_data(
    paths: Names, out: PathLike, *, fill: bool = False, map: Mapping[str, str] | None = None
) -> pd.DataFrame:
    """Turn downloads into a dataset. Gives a row for each series and origin."""
    from methodlang.data import importing

    summary = importing.import_data(
        [Path(path) for path in names(paths)], Path(out), fill=fill, maps=make_options(map=map).map
    )
    # There is no printed summary to say these.
    passed = (warning(f"Not read, since {s.reason}.", str(s.path)) for s in summary.skipped[:10])
    warn([*summary.warnings, *(warning(str(choice)) for choice in summary.choices), *passed])
    rows = [
        (one.name, str(one.step), one.dates.start, one.dates.last, str(one.origin), one.note)
        for one in summary.stretches
    ]
    return pd.DataFrame(rows, columns=["series", "every", "from", "to", "origin", "note"]).astype(
        DAYS
    )


def simulate(out: PathLike, *, year: int = 2025, years: int = 7, format: str = "parquet") -> None:
    """Write the simulated history of a target year and the `years` before it."""
    jobs.simulate(Path(out), year, years, format)
