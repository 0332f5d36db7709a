"""Recognises each file of posted quantities by its headings, and joins them."""

from __future__ import annotations

import csv
from collections.abc import Mapping
from pathlib import Path

import attrs

from methodlang.data import prices
from methodlang.data.published import grids, lists
from methodlang.data.published.ledger import Ledger
from methodlang.data.reports import sheets
from methodlang.data.series import Series
from methodlang.data.store import manifest
from methodlang.data.store.merge import joined
from methodlang.diagnostics import Diagnostic, MethodlangError, error, listing

_EXPECTED = (
    "Give a CSV or Excel file that `methodlang run` wrote; ERCOT's daily plan, with DeliveryDate, "
    "HourEnding, AncillaryType and Quantity; a plan with date, hr_beg and columns such as "
    "RRS_Quantity; or a sheet with hours down and months across."
)


@attrs.frozen
class Published:
    name: str
    # The SHA-256 hash of each file.
    files: Mapping[Path, str]
    # By service, in base units, for the hours of the target year that have a figure.
    series: Mapping[str, Series]
    warnings: tuple[Diagnostic, ...]


def read_published(path: Path, ledger: Ledger) -> Published:
    """A file, or every file in a folder."""
    files = {}
    for file in prices.files_in(path):
        if file != path and file.suffix.lower() == ".zip":  # Perhaps what these came from.
            continue
        if _read(file, ledger):
            files[file] = manifest.digest(file)
        elif file == path or file.suffix.lower() != ".txt":  # which may be a read-me
            message = "This is not a file of posted quantities."
            if file.suffix.lower() == ".zip":
                raise error(message, str(file), hint="Unzip it first.")
            raise MethodlangError(Diagnostic(message, str(file), hint=_EXPECTED), *ledger.warnings)
    if not ledger.years:
        raise error("There are no posted quantities here.", str(path), hint=_EXPECTED)
    if not ledger.parts:
        years = sorted(ledger.years)
        nearest = min(years, key=lambda year: abs(year - ledger.year))
        raise error(
            f"There is nothing here for {ledger.year}, only for {listing(map(str, years))}.",
            str(path),
            hint=f"Add --year {nearest} to apply the rules to that year.",
        )
    series = {service: joined(parts) for service, parts in ledger.parts.items()}
    return Published(path.name or str(path), files, series, tuple(dict.fromkeys(ledger.warnings)))


def _read(path: Path, ledger: Ledger) -> bool:
    found = sheets.find(path, list(lists.READERS))
    for at, sheet in found:
        list(lists.READERS.values())[at](sheet, ledger)
    try:
        return bool(found) or grids.read(path, ledger)
    except csv.Error:
        return False
