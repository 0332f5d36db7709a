"""The clock that a column of times is on, by its header, a column of zones or the title."""

from __future__ import annotations

import re

import attrs
import numpy as np

from methodlang.data.tables.arrays import BadCell, distinct, quoted, taken
from methodlang.data.tables.cells import Cells
from methodlang.data.tables.headers import CENTRAL, TimeHeader, cleaned, described, is_flag, key
from methodlang.data.tables.heading import Layout
from methodlang.data.tables.hints import Hints
from methodlang.data.tables.titles import about, zones_in
from methodlang.data.times.parse import NO_TIME, Stamps
from methodlang.timeline import Ints, from_wall, offsets

_HOUR, _DAY = 3600, 86400
_ZONE_CELL = re.compile(r"(utc|gmt).*|[cemp][sdp]t|america/.*", re.IGNORECASE)


@attrs.frozen
class Zones:
    cells: Cells
    layout: Layout
    hints: Hints

    def of(self, header: TimeHeader) -> str | None:
        """None for the methodology's own."""
        told = self.hints.zone
        return (told or header.zone) if header.season else (header.zone or told)

    def check_season(self, header: TimeHeader, stamps: Stamps, name: str) -> None:
        """`CST` on a July date is either the prevailing time or an hour from it."""
        if not (header.season and header.zone) or self.hints.zone:
            return
        times = stamps.seconds[stamps.local & stamps.good]
        meant = int(offsets([0 if header.season == "standard" else 200 * _DAY], header.zone)[0])
        if (offsets(from_wall(times, header.zone)[0], header.zone) != meant).any():
            raise self.cells.untold(
                f"{quoted(cleaned(header.text))} is said to be in {header.season} time, on dates "
                "when the clocks do not keep it.",
                say_clock(header, name, header.zone, meant // _HOUR),
            )

    def stated(self, header: TimeHeader, stamps: Stamps, name: str) -> TimeHeader:
        """With the zone of a column `Time Zone`, or else the title's, if the times have none."""
        timed = np.flatnonzero(stamps.local & (stamps.seconds != NO_TIME))
        if header.zone or not len(timed):
            return header
        columns = [at for at in self.layout.flags if not is_flag(self.layout.written[at])]
        said = [zone for at in columns[:1] for zone in self._zone_cells(at, timed, header, name)]
        if not said and not self.hints.zone and not header.words & {"local", "prevailing"}:
            said = zones_in(about(self.cells)) if (stamps.seconds[timed] % _DAY).any() else []
            hint = f'Name the zone of its times, as in --map "{name}={cleaned(header.text)} (UTC)".'
            if unknown := [one.text for one in said if not one.zone]:
                cause = f"The title or name speaks of {unknown[0]}, which is not a known zone."
                raise self.cells.untold(cause, hint)
            if len({one.zone for one in said}) > 1:
                raise self.cells.untold(
                    "The title and name speak of more than one time zone.", hint
                )
            if said and said[0].zone != CENTRAL:
                self.cells.note(
                    f"The title or name speaks of {said[0].text}, so "
                    f"{quoted(cleaned(header.text))} is read in that zone.",
                    hint,
                )
        if not said:
            return header
        # CST and CDT together are the prevailing time.
        season = {said[0].season or ""} if len({one.season for one in said}) == 1 else set()
        return attrs.evolve(header, zone=said[0].zone, words=header.words | season - {""})

    def _zone_cells(self, at: int, rows: Ints, header: TimeHeader, name: str) -> list[TimeHeader]:
        title = cleaned(self.layout.written[at])
        cells, codes = distinct(taken(self.cells.column(at), rows))
        used = [cell for cell in cells if cell]
        # A plain `Zone` is more often a part of the grid.
        if key(title) == "zone" and not any(map(_ZONE_CELL.fullmatch, used)):
            return []
        said = [described(0, re.sub(r"^(?=[-+]?\d)\+?(-)?|^Z$", _utc, cell)) for cell in used]
        for cell, one in zip(used, said, strict=True):
            if not one.understood or one.zone != said[0].zone:
                fault = "the zone of the other rows" if one.understood else "a known zone"
                raise BadCell(
                    int(rows[np.argmax(codes == cells.index(cell))]),
                    f"{quoted(cell)} under {quoted(title)} is not {fault}.",
                    "Write each time with its offset or, if all are in one zone, name it, as in "
                    f'--map "{name}={cleaned(header.text)} (America/Chicago)".',
                )
        return said


def _utc(match: re.Match[str]) -> str:
    return "UTC" if match[0] == "Z" else f"UTC{match[1] or '+'}"


def say_clock(header: TimeHeader, name: str, zone: str, hours: int) -> str:
    mapped = f"{name}={cleaned(header.text)}"
    return (
        f'If its times follow the clocks, add --map "{mapped} ({zone})". If they never change, '
        f'add --map "{mapped} (UTC{hours:+d})".'
    )
