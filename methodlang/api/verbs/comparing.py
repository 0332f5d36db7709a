"""`compare`."""

from __future__ import annotations

import datetime as dt
import os
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from methodlang.api import comparing
from methodlang.api.verbs.arguments import Names, PathLike, make_options, warn
from methodlang.diagnostics import usage
from methodlang.report.compare import records, terminal
from methodlang.report.origins import origin_warnings


def compare(
    methodology: PathLike,
    data: object = None,
    *,
    published: PathLike,
    map: Mapping[str, str] | None = None,
    year: int | None = None,
    study: dt.date | str | None = None,
    services: Names = (),
    with_: Names = (),
    set: Mapping[str, str] | None = None,
    stage: str = "posted",
    allow_gaps: bool = False,
) -> pd.DataFrame:
    """A row of scores for each service, against the file or folder `published`.

    `attrs` holds the rest of the JSON: the worst cells, what was unmatched, and the provenance.
    """
    if not isinstance(published, str | os.PathLike):
        raise usage("`published` takes a path.", hint="Save a frame with to_csv first.")
    options = make_options(year, study, services, with_, set, stage, allow_gaps=allow_gaps, map=map)
    found = comparing.compare(os.fspath(methodology), Path(published), data, options)
    warn([*found.published.warnings, *found.run.warnings])
    warn([*terminal.unmatched_warnings(found), *origin_warnings(found.run)])
    content = records.content(found, options.given())
    frame = pd.DataFrame(content.pop("results")).astype(dict.fromkeys(records.FIGURES, float))
    frame.attrs.update(content)
    return frame
