"""Telling what a file is from its headings, and reading it."""

from __future__ import annotations

from pathlib import Path

import attrs

from methodlang.data.reports import fuel_mix, hourly_wind, native_load, sheets, tidy_files
from methodlang.data.reports.series import Series
from methodlang.diagnostics import Diagnostic

# Each module has TITLE, the HEADINGS by which it is known, and `read`.
REPORTS = (fuel_mix, native_load, hourly_wind)
SUFFIXES = (*sheets.WORKBOOKS, *sheets.TEXTS, ".parquet", ".pq")


@attrs.frozen
class Contents:
    series: list[Series] = attrs.Factory(list)
    warnings: list[Diagnostic] = attrs.Factory(list)


def read_file(path: Path) -> Contents:
    contents = Contents()
    found = sheets.find(path, [report.HEADINGS for report in REPORTS])
    for at, sheet in found:
        contents.series.extend(REPORTS[at].read(sheet))
        contents.warnings.extend(sheet.warnings)
    if not found:
        contents.series.extend(tidy_files.read(path, contents.warnings))
    return contents
