"""The public functions. They take and return pandas frames; docs/python.md describes them."""

from __future__ import annotations

import datetime as dt
import os
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from methodlang.api import checking, jobs
from methodlang.api.options import Options
from methodlang.diagnostics import FIELDS, Diagnostic, MethodlangWarning, usage
from methodlang.report import records

PathLike = str | os.PathLike[str]
Names = PathLike | Iterable[PathLike]


def run(
    methodology: PathLike,
    data: object = None,
    *,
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
    options = make_options(year, study, services, with_, set, stage, month, day, allow_gaps)
    result = jobs.run(os.fspath(methodology), data, options)
    warn([*result.warnings, *records.origin_warnings(result)])
    frame = pd.DataFrame(records.rows(result), columns=records.columns(result))
    frame.attrs.update(records.about(result, options.given()))
    return frame.astype({"from": "datetime64[s]", "to": "datetime64[s]", "value": float})


def check(methodology: PathLike) -> pd.DataFrame:
    """A row for each mistake or warning. It is empty if there is none."""
    found = checking.check(os.fspath(methodology))
    return pd.DataFrame([problem.record() for problem in found], columns=FIELDS)


def inputs(
    methodology: PathLike,
    data: object = None,
    *,
    year: int | None = None,
    study: dt.date | str | None = None,
    services: Names = (),
    with_: Names = (),
    set: Mapping[str, str] | None = None,
    stage: str = "posted",
) -> pd.DataFrame:
    """A row for each input that a run needs and, with `data`, how much of it is there."""
    options = make_options(year, study, services, with_, set, stage)
    found = jobs.inputs(os.fspath(methodology), data, options)
    warn(found.warnings)
    return pd.DataFrame(records.input_rows(found))


def import_data(paths: Names, out: PathLike, *, fill: bool = False) -> pd.DataFrame:
    """Turn downloads into a dataset. Gives a row for each series and origin."""
    from methodlang.data import importing

    summary = importing.import_data([Path(path) for path in names(paths)], Path(out), fill=fill)
    warn(summary.warnings)
    rows = [
        (one.name, str(one.step), one.dates.start, one.dates.last, str(one.origin), one.note)
        for one in summary.stretches
    ]
    return pd.DataFrame(rows, columns=["series", "every", "from", "to", "origin", "note"])


def simulate(out: PathLike, *, year: int = 2025, years: int = 7, format: str = "parquet") -> None:
    """Write the simulated history of a target year and the `years` before it."""
    jobs.simulate(Path(out), year, years, format)


def names(given: Names) -> tuple[str, ...]:
    several = [given] if isinstance(given, str | os.PathLike) else given
    return tuple(str(name) for name in several)


def make_options(
    year: int | None = None,
    study: dt.date | str | None = None,
    services: Names = (),
    with_: Names = (),
    set: Mapping[str, Any] | None = None,
    stage: str = "posted",
    month: int | str | None = None,
    day: dt.date | str | None = None,
    allow_gaps: bool = False,
) -> Options:
    def text(value: object) -> str | None:
        return None if value is None else str(value)

    if not isinstance(set, Mapping | None):
        raise usage("`set` takes a dict.", hint='Write set={"service.name": "100 MW"}.')
    if not (year is None or str(year).isdecimal()):
        raise usage(f"`{year}` is not a year.")
    values = tuple(f"{name}={value}" for name, value in (set or {}).items())
    return Options(
        None if year is None else int(year),
        text(study),
        names(with_),
        values,
        names(services),
        stage,
        text(month),
        text(day),
        allow_gaps,
    )


def warn(found: Iterable[Diagnostic]) -> None:
    for problem in found:
        warnings.warn(str(problem).removeprefix("warning: "), MethodlangWarning, stacklevel=3)
