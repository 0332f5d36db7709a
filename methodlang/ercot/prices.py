"""ERCOT's prices for reserves, in dollars per MW per hour."""

from __future__ import annotations

import collections
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from methodlang.data.series import Series
from methodlang.data.store.merge import joined
from methodlang.data.tables.cells import Sheet
from methodlang.data.tables.headers import key
from methodlang.data.tables.heading import headed
from methodlang.data.tables.hints import Hints
from methodlang.data.tables.titles import about
from methodlang.diagnostics import Diagnostic, counted, error, warning
from methodlang.ercot import downloads, services
from methodlang.ercot.postings import Posting
from methodlang.ercot.reports import PRICES
from methodlang.periods import HOUR, Step
from methodlang.timeline import Floats, Ints
from methodlang.units import NUMBER, Unit

_PER_MW = re.compile(r"\(\s*\$\s*(?:/|per)\s*MW(?:h|\s*(?:/|per)\s*h(?:our)?)?\s*\)", re.IGNORECASE)
_OTHER_UNIT = re.compile(r"(?:\$|dollars|usd) ?(?:/|per) ?[kg]wh?\b|\bcents\b|¢", re.IGNORECASE)
_EXPECTED = (
    "A price file has columns of times, such as Delivery Date and Hour Ending, and either a column "
    "for each service or the columns AncillaryType and MCPC."
)


def read_prices(
    paths: Sequence[Path], warnings: list[Diagnostic] | None = None
) -> dict[str, tuple[Ints, Floats]]:
    """For each service, the starts of its priced hours in UTC, in order, and their prices.

    With nowhere to put `warnings`, a doubt about an hour is an error.
    """
    parts: dict[str, dict[Step, list[Series]]] = collections.defaultdict(dict)
    doubts: list[Diagnostic] = []
    for path in paths:
        found = list(downloads.scan(services.with_hints(path), _read, []))
        if not any(contents.series for contents in found):
            raise error("There are no prices here.", str(path), hint=_EXPECTED)
        for contents in found:
            doubts += contents.warnings
            for part in contents.series:
                parts[part.name].setdefault(part.step, []).append(part)
    prices = {name: _hourly(list(map(joined, own.values())), doubts) for name, own in parts.items()}
    if warnings is not None:
        warnings += downloads.shortened(doubts)
    elif doubts:
        raise error(doubts[0].message, doubts[0].place, hint=doubts[0].hint)
    return prices


def _hourly(pieces: list[Series], doubts: list[Diagnostic]) -> tuple[Ints, Floats]:
    """An hour without a price of its own takes the mean of its shorter intervals."""
    times, values = np.empty(0, np.int64), np.empty(0)
    for piece in sorted(pieces, key=lambda piece: piece.step, reverse=True):
        hours, slots = np.unique(piece.time // 3600 * 3600, return_inverse=True)
        new = ~np.isin(hours, times)
        means = np.bincount(slots, piece.values) / np.bincount(slots)
        times, values = np.append(times, hours[new]), np.append(values, means[new])
        if piece.step != HOUR:
            message = (
                f"`{piece.name}` is priced every {piece.step}, as in real time. The mean of an "
                f"hour's prices is used where it has no hourly price: in "
                f"{counted(int(new.sum()), 'hour')}."
            )
            doubts.append(warning(message, piece.place))
    return np.sort(times), values[np.argsort(times)]


def _read(sheets: list[Sheet], said: Hints) -> downloads.Contents:
    contents, is_priced = downloads.Contents(), False
    for cells in filter(None, (headed(sheet, said) for sheet in sheets)):
        report = next(iter(downloads.recognised(cells)), services.OWN_TABLE)
        if report is not services.OWN_TABLE and report.elsewhere != PRICES:
            continue
        posting = Posting(cells, report, said)
        if not any(one.timed for one in posting.table.layout.times) and not _has_hours(posting):
            continue
        heading = cells.heading
        if other := _OTHER_UNIT.search(" ".join([about(cells), *heading.headers, *heading.units])):
            message = f"This speaks of {other[0]}, but prices are read in dollars per MW per hour."
            hint = "Convert any price that is not, and remove those words."
            raise error(message, cells.sheet.name, hint=hint)
        found = list(services.by_service(posting, "mcpc", _service))
        is_priced = True
        contents.series.extend(one for one in found if not np.isnan(one.values).all())
        contents.warnings.extend(cells.notes)
    # Passing over a year in silence would price it from another. A .txt may be a read-me.
    if sheets and not is_priced and not sheets[0].name.lower().endswith(".txt"):
        place = sheets[0].name.partition(", sheet ")[0]
        raise error("This is not a file of prices.", place, hint=_EXPECTED)
    return contents


def _has_hours(posting: Posting) -> bool:
    """A column `Date` may hold the time of day too. Prices by the day or month are not read."""
    stamps = posting.table.written.stamps
    return bool((stamps.seconds[stamps.good] % 86400).any())


def _service(heading: str) -> tuple[str, Unit] | None:
    words = _PER_MW.sub("", heading)
    name = services.SERVICES.get(key(words)) or "_".join(re.findall(r"\w+", words.lower()))
    return (name, NUMBER) if name else None
