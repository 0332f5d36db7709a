"""From a Python caller's arguments to the options of a job, and what all the verbs give back."""

from __future__ import annotations

import datetime as dt
import os
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

from methodlang.api.options import Options
from methodlang.diagnostics import Diagnostic, MethodlangWarning, usage

PathLike = str | os.PathLike[str]
Names = PathLike | Iterable[PathLike]

# The types of the columns that hold days, in every frame that has them.
DAYS = {"from": "datetime64[s]", "to": "datetime64[s]"}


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
    map: Mapping[str, str] | None = None,
) -> Options:
    def text(value: object) -> str | None:
        return None if value is None else str(value)

    if not isinstance(set, Mapping | None):
        raise usage("`set` takes a dict.", hint='Write set={"service.name": "100 MW"}.')
    if not isinstance(map, Mapping | None):
        raise usage("`map` takes a dict.", hint='Write map={"load": "ERCOT Total"}.')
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
        tuple(f"{name}={header}" for name, header in (map or {}).items()),
    )


def warn(found: Iterable[Diagnostic]) -> None:
    for problem in found:
        warnings.warn(str(problem).removeprefix("warning: "), MethodlangWarning, stacklevel=3)
