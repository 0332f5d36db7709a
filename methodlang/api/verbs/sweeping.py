"""`sweep`."""

from __future__ import annotations

import datetime as dt
import os
from collections.abc import Iterable, Mapping
from pathlib import Path

import pandas as pd

from methodlang.api import jobs, sweeping
from methodlang.api.verbs.arguments import Names, PathLike, make_options, names, warn
from methodlang.diagnostics import usage
from methodlang.report.sweep import records, words


def sweep(
    methodology: PathLike,
    data: object = None,
    *,
    vary: Mapping[str, str | Iterable[object]],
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
    """A row for each service that moves at each combination, with the columns of the CSV output.

    `vary` gives each name a range, `"60th..90th step 5"`, or a list. `attrs` holds the rest.
    """
    if not isinstance(vary, Mapping):
        raise usage(
            "`vary` takes a dict.", hint='Write vary={"service.name": "60th..90th step 5"}.'
        )
    texts = tuple(f"{name}={_written(values)}" for name, values in vary.items())
    options = make_options(year, study, services, with_, set, stage, allow_gaps=allow_gaps, map=map)
    paths = [Path(path) for path in names(prices)]
    result = sweeping.sweep(os.fspath(methodology), texts, data, paths, options)
    warn([*result.run.warnings, *words.side_warnings(result)])
    frame = pd.DataFrame(records.rows(result), columns=records.columns(result))
    asked = {**options.given(), "vary": texts}
    frame.attrs.update(records.about(result, asked, jobs.price_files(paths)))
    return frame.astype(dict.fromkeys(["mean", "covered", "aimed_at", "tested", "cost"], float))


def _written(values: object) -> str:
    if isinstance(values, str) or not isinstance(values, Iterable):
        return str(values)
    return "".join(f"{value};" for value in values)
