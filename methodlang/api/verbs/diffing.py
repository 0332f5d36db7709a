"""`diff`."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from methodlang.api import diffing
from methodlang.api.verbs.arguments import Names, PathLike, make_options, names, warn
from methodlang.report.diff import records


def diff(
    before: PathLike,
    after: PathLike,
    data: object = None,
    *,
    simulated: bool = False,
    prices: Names = (),
    map: Mapping[str, str] | None = None,
    year: int | None = None,
    study: dt.date | str | None = None,
    services: Names = (),
    with_: Names = (),
    set: Mapping[str, str] | None = None,
    stage: str = "posted",
    allow_gaps: bool = False,
) -> pd.DataFrame:
    """A row for each change and, with data, a column of effects for each service.

    `attrs` holds all that the JSON output does.
    """
    options = make_options(year, study, services, with_, set, stage, allow_gaps=allow_gaps, map=map)
    paths = [Path(path) for path in names(prices)]
    view = diffing.diff(str(before), str(after), data, simulated, paths, options)
    warn([*diffing.doubts(view), *view.origin_warnings()])
    frame = pd.DataFrame(records.rows(view), columns=records.columns(view))
    frame.attrs.update(records.content(view))
    return frame
