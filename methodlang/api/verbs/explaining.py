"""`explain`."""

from __future__ import annotations

import datetime as dt
import os
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from methodlang.api import explaining
from methodlang.api.verbs.arguments import DAYS, Names, PathLike, make_options, warn
from methodlang.report.explain import records
from methodlang.report.origins import origin_warnings


def explain(
    methodology: PathLike,
    name: str,
    data: object = None,
    *,
    hour: int | str,
    month: int | str | None = None,
    day: dt.date | str | None = None,
    depth: int = 1,
    sample: PathLike | None = None,
    map: Mapping[str, str] | None = None,
    year: int | None = None,
    study: dt.date | str | None = None,
    with_: Names = (),
    set: Mapping[str, str] | None = None,
    stage: str = "posted",
    allow_gaps: bool = False,
) -> pd.DataFrame:
    """A row for each step of a service in one hour, with the rest of the explanation in `attrs`.

    Any other named value gives one row. `sample` is a .csv or .xlsx file to write the sample to.
    """
    options = make_options(year, study, (), with_, set, stage, month, day, allow_gaps, map=map)
    path = None if sample is None else Path(sample)
    answer, _ = explaining.explain(
        os.fspath(methodology), name, data, options, str(hour), depth, path
    )
    warn([*answer.run.warnings, *origin_warnings(answer.run)])
    record = records.content(answer, options.given())
    frame = pd.DataFrame(records.rows(record), columns=records.COLUMNS)
    frame.attrs.update(record)
    flags = dict.fromkeys(["applied", "bound"], "boolean")
    return frame.astype({**DAYS, **flags, "operand": float, "value": float})
