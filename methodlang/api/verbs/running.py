"""`run`, `check` and `inputs`."""

from __future__ import annotations

import datetime as dt
import os
from collections.abc import Mapping

import pandas as pd

from methodlang.api import checking, jobs
from methodlang.api.verbs.arguments import DAYS, Names, PathLike, make_options, warn
from methodlang.diagnostics import FIELDS
from methodlang.report import inventory
from methodlang.report.origins import origin_warnings
from methodlang.report.run import records


def run(
    methodology: PathLike,
    data: object = None,
    *,
    map: Mapping[str, str] | None = None,
    year: int | None = None,
    study: dt.date | str | None = None,
    services: Names = (),
    with_: Names = (),
    set: Mapping[str, str] | None = None,
    stage: str = "posted",
    month: int | str | None = None,
    day: dt.date | str | None = None,
    allow_gaps: bool = False,
) -> pd.DataFrame:
    """The quantities, with the columns of the CSV output and their provenance in `attrs`.

    `data` is a path, a frame, a list of frames, or None for the simulated history.
    """
    options = make_options(
        year, study, services, with_, set, stage, month, day, allow_gaps, map=map
    )
    result = jobs.run(os.fspath(methodology), data, options)
    warn([*result.warnings, *origin_warnings(result)])
    frame = pd.DataFrame(records.rows(result), columns=records.columns(result))
    frame.attrs.update(records.about(result, options.given()))
    return frame.astype({**DAYS, "value": float})


def check(methodology: PathLike) -> pd.DataFrame:
    """A row for each mistake or warning. It is empty if there is none."""
    found = checking.check(os.fspath(methodology))
    return pd.DataFrame([problem.record() for problem in found], columns=FIELDS)


def inputs(
    methodology: PathLike,
    data: object = None,
    *,
    map: Mapping[str, str] | None = None,
    year: int | None = None,
    study: dt.date | str | None = None,
    services: Names = (),
    with_: Names = (),
    set: Mapping[str, str] | None = None,
    stage: str = "posted",
    month: int | str | None = None,
    day: dt.date | str | None = None,
) -> pd.DataFrame:
    """A row for each input that a run needs and, with `data`, how much of it is there."""
    options = make_options(year, study, services, with_, set, stage, month, day, map=map)
    found = jobs.inputs(os.fspath(methodology), data, options)
    warn(found.warnings)
    return pd.DataFrame(inventory.rows(found), columns=inventory.columns(found)).astype(DAYS)
