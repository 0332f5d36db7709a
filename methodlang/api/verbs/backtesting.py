"""`backtest`."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from methodlang.api import backtesting, jobs
from methodlang.api.verbs.arguments import Names, make_options, names, warn
from methodlang.report.backtest import records, words

_FIGURES = ["covered", "aimed_at", "tested", "mean_shortfall", "worst_shortfall", "mean", "mwh"]


def backtest(
    methodologies: Names,
    data: object = None,
    *,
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
    """A row for each service of one methodology or a list, with the columns of the CSV output.

    `attrs` holds the worst days, the remarks and the provenance.
    """
    options = make_options(year, study, services, with_, set, stage, allow_gaps=allow_gaps, map=map)
    paths = [Path(path) for path in names(prices)]
    result = backtesting.backtest(names(methodologies), data, paths, options)
    warn([*result.warnings, *words.side_warnings(result)])
    frame = pd.DataFrame(records.rows(result), columns=records.COLUMNS)
    frame.attrs.update(records.about(result, options.given(), jobs.price_files(paths)))
    return frame.astype(dict.fromkeys([*_FIGURES, "cost"], float))
