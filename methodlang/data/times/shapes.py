"""Tables that have a day in each row and its hours across, turned to have a row for each time."""

from __future__ import annotations

import functools
import re

import attrs
import numpy as np
import pyarrow as pa

from methodlang.data.tables.arrays import from_texts, is_text, taken, to_numpy
from methodlang.data.tables.cells import Cells
from methodlang.data.tables.headers import time_header
from methodlang.data.tables.numbers import as_text
from methodlang.data.times.parse import NO_TIME, REPEATED, clock_of, read_marked_stamps
from methodlang.timeline import Bools, from_wall

_HOUR, _DAY = 3600, 86400
# A day's hours, on the shortest day.
_FEWEST = 23


def hours_across(cells: Cells) -> list[int]:
    """The columns that are headed by times of day, if that is how the table is laid out."""
    headers = cells.heading.headers
    across = [at for at, text in enumerate(headers) if clock_of(text) != NO_TIME]
    others = [text for at, text in enumerate(headers) if at not in across]
    # Numbered columns beside a column of times, or with numbers past 25, are something else.
    timed = any((one := time_header(0, text)) and one.timed for text in others)
    return [] if timed or len(across) < _FEWEST or any(map(str.isdecimal, others)) else across


def lengthwise(cells: Cells, name: str, zone: str | None = None) -> Cells:
    """With the figures in a last column `name`, after one of times. Other tables stay as they are.

    Given the `zone`, a zero under an hour that its day did not have is dropped as a filler.
    """
    if not (across := hours_across(cells)):
        return cells
    headers = cells.heading.headers
    labels = [headers[at] for at in across]
    others = [at for at in range(len(headers)) if at not in across]
    arrays = [cells.column(at) for at in across]
    if any(map(is_text, arrays)) or len({array.type for array in arrays}) > 1:
        arrays = [as_text(array.to_pylist(), cells.sheet.mark == ",") for array in arrays]
    values, days = pa.concat_arrays(arrays), len(arrays[0])
    rows, slots = np.divmod(np.arange(len(values)), len(across))
    kept = to_numpy(values.is_valid().cast(pa.int8()), np.int8, 0)[slots * days + rows] == 1
    if zone:
        kept &= ~_fillers(cells, labels, arrays, zone).ravel()
    rows, slots = rows[kept], slots[kept]
    long = cells.some(rows)
    added = [taken(from_texts(labels), slots), taken(values, slots * days + rows)]
    units = (
        [*(cells.heading.units[at] for at in others), "", cells.heading.units[across[0]]]
        if len(cells.heading.units) == len(headers)
        else []
    )
    heading = attrs.evolve(
        cells.heading, headers=[*(headers[at] for at in others), _header(labels), name], units=units
    )

    @functools.cache
    def column(at: int) -> pa.Array:
        return long.column(others[at]) if at < len(others) else added[at - len(others)]

    return attrs.evolve(long, heading=heading, column=column)


def _header(labels: list[str]) -> str:
    """What to call a column of these labels. Without a word, their range tells starts from ends."""
    clocks = [clock_of(label) for label in labels if not REPEATED.search(label)]
    noun = "Time" if any(clock % _HOUR for clock in clocks) else "Hour"
    ending = clocks[0] > clocks[-1] == 0 or re.match(r"\s*(h\.?e|hour ending)", labels[0], re.I)
    return f"{noun} Ending" if ending else noun


def _fillers(cells: Cells, labels: list[str], arrays: list[pa.Array], zone: str) -> Bools:
    """By day and label, for labels that are the ends of their intervals."""
    date = next(at for at, text in enumerate(cells.heading.headers) if time_header(at, text))
    with cells.naming("time"):
        days = read_marked_stamps(cells.column(date), None, timed=True, month_first=True)[0]
    ends = np.array([clock_of(label) or _DAY for label in labels])
    earlier, later, exists = from_wall(
        np.where(days.good, days.seconds, 0)[:, None] + ends - 1, zone
    )
    marked = np.array([bool(REPEATED.search(label)) for label in labels])
    unreal: Bools = ~exists | (marked & (earlier == later))
    for slot in np.flatnonzero(unreal.any(axis=0)):
        unreal[:, slot] &= [str(cell) in ("0", "0.0") for cell in arrays[slot].to_pylist()]
    return unreal
