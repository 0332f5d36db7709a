"""Recognises each file of posted quantities by its headings, and joins them."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

import attrs

from methodlang.data.series import Series
from methodlang.data.store import manifest
from methodlang.data.store.merge import joined
from methodlang.data.tables.cells import Sheet
from methodlang.data.tables.headers import key
from methodlang.data.tables.heading import headed
from methodlang.data.tables.hints import Hints
from methodlang.diagnostics import Diagnostic, MethodlangError, error, listing
from methodlang.ercot import downloads, services
from methodlang.ercot.plans import grids, lists
from methodlang.ercot.plans.ledger import Ledger
from methodlang.ercot.reports import PLAN, UTC_PLAN

_EXPECTED = (
    "Give a CSV or Excel file that `methodlang run` wrote; ERCOT's daily plan, with DeliveryDate, "
    "HourEnding, AncillaryType and Quantity; a table of times with a column for each service; or a "
    "sheet with hours down and months across."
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
    found = services.with_hints(path)
    unread = set(downloads.scan(found, lambda sheets, said: _read(sheets, said, ledger), []))
    files = {file: manifest.digest(file) for file in found if str(file) not in unread}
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


def _read(sheets: list[Sheet], said: Hints, ledger: Ledger) -> str:
    """Add one file's quantities. Gives the file's name if it is passed over as a read-me."""
    others, is_read = [], False
    for cells in filter(None, (headed(sheet, said) for sheet in sheets)):
        found = downloads.recognised(cells)
        if UTC_PLAN.fits([key(header) for header in cells.heading.headers], ()):
            found = [UTC_PLAN]
        if found and found[0].elsewhere == PLAN:
            is_read |= lists.read(cells, found[0], said, ledger)
        elif not found:
            others.append(cells)
    if is_read or not sheets or grids.read(sheets, ledger):
        return ""
    own = attrs.evolve(services.OWN_TABLE, zone=ledger.zone)
    if sum(lists.read(cells, own, said, ledger) for cells in others):
        return ""
    place = sheets[0].name.partition(", sheet ")[0]
    if place.lower().endswith(".txt"):
        return place
    fault = Diagnostic("This is not a file of posted quantities.", place, hint=_EXPECTED)
    raise MethodlangError(fault, *ledger.warnings)
