"""Columns that say more about a table's times: their zone, or the part of the hour."""

from __future__ import annotations

import re

import attrs
import numpy as np
import pyarrow as pa

from methodlang.data.arrays import BadCell, distinct, quoted, taken
from methodlang.data.headers import TimeHeader, cleaned, described, words_of
from methodlang.timeline import Bools, Ints

_CLOCKS = re.compile(r"(utc|gmt).*|[cemp][sdp]t|america/.*", re.IGNORECASE)


def zoned(header: TimeHeader, title: str, array: pa.Array, timed: Bools, key: str) -> TimeHeader:
    """With the zone that the column `title` gives to the rows that are `timed`."""
    cells, codes = distinct(array)
    used = [code for code in np.unique(codes[timed]) if cells[code]]
    # A plain `Zone` is more often a part of the grid.
    if words_of(title) == ["zone"] and not any(_CLOCKS.fullmatch(cells[code]) for code in used):
        return header
    said = [described(0, re.sub(r"^(?=[-+]?\d)\+?(-)?|^Z$", _utc, cells[code])) for code in used]
    for code, one in zip(used, said, strict=True):
        if not one.understood or one.zone != said[0].zone:
            fault = "is not the zone of the other rows" if one.understood else "is not a known zone"
            raise BadCell(
                int(np.argmax(timed & (codes == code))),
                f"{quoted(cells[code])} under {quoted(cleaned(title))} {fault}.",
                "Write each time with its offset or, if all are in one zone, name it, as in "
                f'--map "{key}={cleaned(header.text)} (America/Chicago)".',
            )
    if not said:
        return header
    # CST and CDT together are the prevailing time.
    season = {said[0].season or ""} if len({one.season for one in said}) == 1 else set()
    return attrs.evolve(header, zone=said[0].zone, words=header.words | season - {""})


def _utc(match: re.Match[str]) -> str:
    return "UTC" if match[0] == "Z" else f"UTC{match[1] or '+'}"


def into_hour(array: pa.Array, hours: Ints, timed: Bools) -> Ints | None:
    """Seconds from each hour's start, if this column numbers its intervals 1 to 4, or 1 to 12."""
    cells, codes = distinct(array)
    numbers = [int(m[1]) if (m := re.fullmatch(r"(\d\d?)(\.0)?", cell)) else 0 for cell in cells]
    parts = np.array(numbers)[codes]
    count = int(parts[timed].max(initial=0))
    divided = len(np.unique((hours + parts)[timed])) > len(np.unique(hours[timed]))
    if count not in (4, 12) or not divided:
        return None
    if len(bad := np.flatnonzero(timed & (parts == 0))):
        cell = distinct(taken(array, bad[:1]))[0][0]
        cause = f"the interval is {quoted(cell) if cell else 'blank'}, not one of 1 to {count}."
        raise BadCell(int(bad[0]), cause, "Number the intervals of each hour from 1.")
    return np.where(timed, (parts - 1) * (3600 // count), 0)
