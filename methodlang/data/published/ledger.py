"""Where the readers put what they find, and what they need to know of the methodology."""

from __future__ import annotations

import collections
import re
from collections.abc import Mapping

import attrs
import numpy as np

from methodlang import timeline
from methodlang.data import prices
from methodlang.data.arrays import from_texts
from methodlang.data.numbers import decimal_mark, read_numbers
from methodlang.data.reports.sheets import Sheet, key
from methodlang.data.series import Series
from methodlang.diagnostics import Diagnostic, error
from methodlang.periods import HOUR, Dates
from methodlang.timeline import Floats, Grid, Ints
from methodlang.units import NUMBER, Unit, parse_unit

_SPELLINGS = prices.SERVICES | {
    "regulationup": "reg_up",
    "regulationdown": "reg_down",
    "responsive": "rrs",
    "nsrs": "non_spin",
    "nonspinning": "non_spin",
    "contingencyreserve": "ecrs",
}
_LONGEST_NAME = 6  # words


@attrs.define
class Ledger:
    year: int
    zone: str
    # Of each service in the methodology.
    units: Mapping[str, Unit]
    titles: Mapping[str, str]
    # The service of a table that names none.
    default: str | None
    parts: dict[str, list[Series]] = attrs.Factory(lambda: collections.defaultdict(list))
    years: set[int] = attrs.Factory(set)
    warnings: list[Diagnostic] = attrs.Factory(list)

    def service(self, code: str) -> str:
        """The service that a whole name or code stands for, or else the code itself."""
        return code if code in self.units else self._names().get(key(code), code)

    def mentioned(self, text: str) -> set[str]:
        """The services that a title names."""
        words, names = re.findall("[a-z]+|[0-9]+", text.lower()), self._names()
        if whole := names.get("".join(words)):
            return {whole}
        phrases = (
            "".join(words[start : start + count])
            for start in range(len(words))
            for count in range(1, _LONGEST_NAME + 1)
        )
        return {names[phrase] for phrase in phrases if phrase in names}

    def _names(self) -> dict[str, str]:
        titles = {key(title): name for name, title in self.titles.items()}
        names = _SPELLINGS | titles | {key(name): name for name in self.units}
        return {spelling: name for spelling, name in names.items() if spelling}

    def unit(self, service: str, written: str, place: str) -> Unit:
        """The unit of a service's figures: the one written beside them, or else its own."""
        own = self.units.get(service)
        if own is None or written in ("", own.label):
            return own or parse_unit(written) or NUMBER
        unit = parse_unit(written)
        if not (unit and unit.fits(own)):
            message = f"`{service}` is in {written} here, but the run's is {own.described()}."
            raise error(message, place, hint="Correct the unit.")
        return unit

    def add(self, service: str, time: Ints, values: Floats, place: str, rows: Ints) -> None:
        """Base values for the hours with these starts. Of other years, only the year is kept."""
        known = ~np.isnan(values)
        years = timeline.month_index(timeline.to_wall(time, self.zone)) // 12 + 1970
        self.years.update(np.unique(years[known]).tolist())
        if (kept := known & (years == self.year)).any():
            part = Series(service, HOUR, time[kept], values[kept], "", place=place, rows=rows[kept])
            self.parts[service].append(part)

    def add_cells(
        self, service: str, dates: Dates, hours: Ints, values: Floats, place: str, rows: Ints
    ) -> None:
        """Each value stands for its hour ending on every one of these days."""
        grid = Grid(HOUR, self.zone)
        starts = grid.starts(grid.within(dates))
        cell, real = np.nonzero(hours[:, None] == timeline.cells(starts, self.zone)[1] + 1)
        self.add(service, starts[real], values[cell], place, rows[cell])


def figures(sheet: Sheet, column: str | int, unit: Unit) -> Floats:
    """A column in base units. A cell may carry a unit of its own, as `2,300 MW` does."""
    cells = sheet.cells(column)
    # Only text depends on the decimal mark, which any of the sheet's columns may show.
    texts = (cell for row in sheet.rows[:500] for cell in row if isinstance(cell, str))
    typed = from_texts([None if type(cell) is float else str(cell) or None for cell in cells])
    with sheet.naming(column):
        values = read_numbers(typed, unit, decimal_mark(texts) or sheet.mark)
    true = np.array([cell if type(cell) is float else np.nan for cell in cells], np.float64)
    return np.where(np.isnan(true), values, unit.to_base(true))
