"""Where the readers put what they find, and what they need to know of the methodology."""

from __future__ import annotations

import collections
import re
from collections.abc import Mapping

import attrs
import numpy as np

from methodlang import timeline
from methodlang.data.series import Series
from methodlang.data.tables.headers import key
from methodlang.diagnostics import Diagnostic, error
from methodlang.ercot.services import SERVICES
from methodlang.periods import HOUR, Dates
from methodlang.timeline import Floats, Grid, Ints
from methodlang.units import NUMBER, Unit, parse_unit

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
        names = SERVICES | titles | {key(name): name for name in self.units}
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

    def add(self, series: Series) -> None:
        """A service's hours, in base units. Of other years, only the year is kept."""
        known = ~np.isnan(series.values)
        years = timeline.month_index(timeline.to_wall(series.time, self.zone)) // 12 + 1970
        self.years.update(np.unique(years[known]).tolist())
        if (kept := known & (years == self.year)).any():
            self.parts[series.name].append(series[kept])

    def add_cells(
        self, service: str, dates: Dates, hours: Ints, values: Floats, place: str, rows: Ints
    ) -> None:
        """Each value stands for its hour ending on every one of these days."""
        grid = Grid(HOUR, self.zone)
        starts = grid.starts(grid.within(dates))
        cell, real = np.nonzero(hours[:, None] == timeline.cells(starts, self.zone)[1] + 1)
        self.add(
            Series(service, HOUR, starts[real], values[cell], "", place=place, rows=rows[cell])
        )
