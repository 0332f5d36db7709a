"""Reading a column of hours or times of day, and the marks of the repeated hour."""

from __future__ import annotations

import re

import numpy as np
import pyarrow as pa

from methodlang.data.arrays import BadCell, distinct, from_texts, quoted
from methodlang.data.numbers import ASCII, read_numbers
from methodlang.data.stamps import NO_TIME, REPEATED
from methodlang.timeline import Bools, Ints
from methodlang.units import YES_NO

_DAY = 86400
_CLOCK = re.compile(
    r"(?:h[eb] ?)?(?P<hour>\d\d?)(?:[.,]0|[:.]?(?P<minute>[0-5]\d)"
    r"(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?)? ?(?P<half>[ap]m)?"
)
# How Excel hands over a cell that holds only a time, and one that holds 24:00.
_EXCEL = re.compile(r"(?P<late>1 day,|1900-01-01)|1899-12-3[01]|0 days")


def read_clocks(array: pa.Array) -> tuple[Ints, Bools] | None:
    """Seconds after midnight, and which cells say `DST`. None if the column is something else."""
    if pa.types.is_timestamp(array.type) or pa.types.is_date(array.type):
        return None
    if pa.types.is_duration(array.type):
        array = from_texts([None if cell is None else str(cell) for cell in array.to_pylist()])
    sample = [cell for cell in distinct(array[:200])[0] if re.search(r"\d", cell)]
    if sample and 2 * sum(_clock(cell) != NO_TIME for cell in sample) <= len(sample):
        return None
    cells, codes = distinct(array)
    seconds = np.array([_clock(cell) for cell in cells])
    if (seconds == NO_TIME).all():
        return None
    return seconds[codes], np.array([bool(REPEATED.search(cell)) for cell in cells])[codes]


def _clock(cell: str) -> int:
    text = " ".join(REPEATED.sub("", cell[:60].translate(ASCII)).lower().split())
    if re.fullmatch(r"0[.,](\d{3,}|[27]?5)", text):
        return round(float(text.replace(",", ".")) * _DAY)
    late = 0
    if excel := _EXCEL.match(text):
        text, late = text[excel.end() :].strip() or "0", _DAY * bool(excel["late"])
    if not (match := _CLOCK.fullmatch(text)):
        return NO_TIME
    hour = int(match["hour"])
    if hour > (12 if match["half"] else 25):
        return NO_TIME
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"] == "pm")
    second = round(float((match["second"] or "0").replace(",", ".")))
    return late + hour * 3600 + int(match["minute"] or 0) * 60 + second


def read_flags(array: pa.Array, timed: Bools) -> Bools:
    """A column such as `DSTFlag`. It may hold anything in a row that has no time."""
    cells, codes = distinct(array)
    flags = np.zeros(len(cells), bool)
    for code in np.unique(codes[timed]):
        try:
            cell = "yes" if REPEATED.fullmatch(cells[code]) else cells[code]
            flags[code] = read_numbers(from_texts([cell]), YES_NO)[0] == 1
        except BadCell as bad:
            row = int(np.argmax(timed & (codes == code)))
            cause = f"the repeated-hour flag {quoted(cells[code])} is not yes or no."
            raise BadCell(row, cause, bad.hint) from None
    return flags[codes]
