"""Reading a column of numbers, however they were typed."""

from __future__ import annotations

import contextlib
import itertools
import math
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal

import numpy as np
import pyarrow as pa

from methodlang.data.tables.arrays import BadCell, distinct, from_texts, is_text, quoted, to_numpy
from methodlang.timeline import Floats, Ints
from methodlang.units import NUMBER, YES_NO, Unit, parse_unit

_BLANKS = "n/a n/e n.a. na <na> nan null none missing empty"
_EXCEL_ERRORS = "#n/a #div/0! #value! #ref! #name? #num! #null! #spill! #calc!"
MISSING = frozenset(["", *_BLANKS.split(), *_EXCEL_ERRORS.split()])
# Excel's Comma and Accounting styles save zero as a padded dash.
_ZERO = r"^\s*(\$\s*-\s*|-\s{2,3})$"
# A bare dash, which might have been zero, and what a historian writes in place of a reading.
_STATES = re.compile(
    r"[-–—]+|"
    r"(\[-?\d+\] ?)?(no (good )?(data|value|sample|result|events found).*|bad( (input|data|value|"
    r"quality|total))?|(i/o|scan) timeout|timeout|shutdown|intf shut|comm (fail|failure|error)|"
    r"(calc )?failed|calc off|scan off|pt created|configure|not connect(ed)?|out of serv(ice)?|"
    r"(over|under) range|arc off-line|off-?line|unit down|invalid data|tag not found)"
)
_ANSWERS = dict.fromkeys(("yes", "y", "true", "1", "1.0"), 1.0) | dict.fromkeys(
    ("no", "n", "false", "0", "0.0"), 0.0
)
# Spaces of several widths and apostrophes also set thousands apart.
_SPACES = " \u00a0\u202f\u2009'’"


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?:[{other}{_SPACES}]\d{{3}})+|\d+"
    number = rf"[-+]?(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?"
    return re.compile(rf"({number})\s*((?:[%°º]|[^\W\d]).*)?")


# By decimal mark.
_NUMBERS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_PLAIN = {
    ".": str.maketrans("", "", "," + _SPACES),
    ",": str.maketrans(",", ".", "." + _SPACES),
}
# Full-width forms and the typeset minus, as their plain twins.
ASCII = {code + 0xFEE0: code for code in range(0x21, 0x7F)} | {ord("−"): ord("-")}


def unmarked(number: float, power: int = 0) -> str:
    """A number times a power of ten, with no decimal mark to misread."""
    sign, digits, exponent = Decimal(str(number).removesuffix(".0")).scaleb(power).as_tuple()
    return f"{'-' * sign}{''.join(map(str, digits))}" + (f"e{exponent}" if exponent else "")


def as_text(cells: Sequence[object], commas: bool = False) -> pa.Array:
    """A column of mixed cells. Among decimal commas, a true 1.234 is written without its point."""
    commas = commas or any(isinstance(cell, str) and "," in cell for cell in cells)

    def text(cell: object) -> str | None:
        if commas and isinstance(cell, float) and math.isfinite(cell):
            return unmarked(cell)
        return None if cell is None else str(cell) or None

    return from_texts([text(cell) for cell in cells])


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark shown by the cells that read only one way, if they are more than a stray slip."""
    marked = itertools.islice((cell for cell in cells if "." in cell or "," in cell), 500)
    readings = [[mark for mark in _NUMBERS if _split(cell.strip(), mark)] for cell in marked]
    least = sum(map(bool, readings)) / 20
    mark = max(_NUMBERS, key=lambda mark: readings.count([mark]))
    return mark if readings.count([mark]) > least else None


def read_numbers(
    array: pa.Array, unit: Unit, mark: str | None = ".", told: str | None = None
) -> Floats:
    """A column in base units. Its decimal mark is as `told`, or as its cells show, or `mark`."""
    if pa.types.is_floating(array.type) or pa.types.is_integer(array.type):
        told = mark = "."
    mark = told or mark
    values = None if unit.fits(YES_NO) else _as_they_are(array, mark)
    if values is not None and not np.isinf(values).any():
        return unit.to_base(values)
    cells, codes = distinct(_with_zeros(array))
    mark = told or decimal_mark(cells) or mark
    found = np.empty(len(cells))
    for code, cell in enumerate(cells):
        try:
            found[code] = _value(cell, unit, mark)
        except ValueError as fault:
            cause, hint = fault.args
            raise BadCell(int(np.argmax(codes == code)), f"{quoted(cell)} {cause}.", hint) from None
    return found[codes]


def no_readings(array: pa.Array) -> tuple[Ints, list[str]]:
    """The rows that say `No Data` or its like, and what they say."""
    cells, codes = distinct(_with_zeros(array))
    found = [code for code, cell in enumerate(cells) if _STATES.fullmatch(cell.lower())]
    return np.flatnonzero(np.isin(codes, found)), [cells[code] for code in found]


def answer(cell: str) -> bool | None:
    """Whether a cell says yes or no. None if it says neither."""
    found = _ANSWERS.get(cell.lower())
    return None if found is None else bool(found)


def _with_zeros(array: pa.Array) -> pa.Array:
    import pyarrow.compute as pc

    return pc.replace_substring_regex(array, _ZERO, "0") if is_text(array) else array


def _as_they_are(array: pa.Array, mark: str | None) -> Floats | None:
    """The quick way, for a column that needs no interpreting."""
    if array.type == pa.float64():
        return to_numpy(array, np.float64, np.nan)
    numeric = pa.types.is_integer(array.type) or pa.types.is_floating(array.type)
    if numeric or (is_text(array) and mark == "."):
        with contextlib.suppress(pa.ArrowInvalid):
            return to_numpy(array.cast(pa.float64()), np.float64, np.nan)
    return None


def _split(cell: str, mark: str) -> tuple[float, Unit | None] | None:
    """The number in a cell, and any unit written after it."""
    cell = cell.translate(ASCII)
    if cell.startswith("(") and cell.endswith(")"):
        cell = "-" + cell[1:-1]
    if not (match := _NUMBERS[mark].fullmatch(cell)):
        return None
    if match[2] and not parse_unit(match[2]):
        return None
    return float(match[1].translate(_PLAIN[mark])), parse_unit(match[2]) if match[2] else None


def _value(cell: str, unit: Unit, mark: str | None) -> float:
    if cell.lower() in MISSING:
        return math.nan
    if unit.fits(YES_NO):
        if cell.lower() not in _ANSWERS:
            raise ValueError("is not yes or no", "Write yes or no, Y or N, true or false, 1 or 0.")
        return _ANSWERS[cell.lower()]
    if unit == NUMBER and "$" in cell:
        cell = re.sub(r"\$\s*", "", cell)
    found = _split(cell, mark or ".")
    if found is None or math.isinf(found[0]):
        if found is None and _split(cell, "." if mark == "," else ","):
            raise ValueError(
                "has another decimal mark than the rest of its column",
                "Write every number in the column the same way.",
            )
        raise ValueError("is not a number", "Correct it, or leave it blank if it is missing.")
    if mark is None and found != _split(cell, ","):
        raise ValueError(
            "could have a decimal mark or a thousands separator, and no other cell shows which",
            'Put decimal_mark = "." or "," in a file dataset.toml beside this one.',
        )
    number, written = found
    if written and not written.fits(unit):
        raise ValueError(
            f"is {written.described()}, but the column is {unit.described()}", "Correct the cell."
        )
    return (written or unit).to_base(number)
