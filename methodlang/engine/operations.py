"""Operators and functions on arrays.

NaN is a missing value. Infinity marks one that has no answer, such as a division by zero: it is
kept apart so that it is never dropped from a sample as if it were a gap.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from methodlang.timeline import Bools, Floats

# Values this close, relative to their size, are equal: 60% of 2,300 MW is not over 1,380 MW.
_TOLERANCE = 1e-12


def round_to(values: Floats, size: Floats) -> Floats:
    """To the nearest multiple, with halves away from zero."""
    count = np.sign(values) * np.floor(np.abs(values) / size * (1 + _TOLERANCE) + 0.5)
    # 3 * 0.1 is not the 0.3 that a person means, but 3 / 10 is.
    parts = np.rint(1 / size)
    rounded = np.where((size < 1) & (parts * size == 1), count / parts, count * size)
    return np.where(size <= 0, np.inf, rounded + 0.0)


def _equal(a: Floats, b: Floats) -> Bools:
    if not b.ndim and b == 0:
        return np.asarray(a == 0)
    return np.abs(a - b) <= _TOLERANCE * np.maximum(np.abs(a), np.abs(b))


def _comparison(test: Callable[[Floats, Floats], Bools]) -> Callable[[Floats, Floats], Floats]:
    return lambda a, b: np.where(np.isnan(a) | np.isnan(b), np.nan, test(a, b))


_OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    # NumPy would make 1 of a missing value to the power of 0.
    "^": lambda a, b: np.where(np.isnan(a), a, np.power(a, b)),
    "negate": np.negative,
    "abs": np.abs,
    "sqrt": np.sqrt,
    "min": lambda *values: np.minimum.reduce(np.broadcast_arrays(*values)),
    "max": lambda *values: np.maximum.reduce(np.broadcast_arrays(*values)),
    "round": round_to,
    "=": _comparison(_equal),
    "<>": _comparison(lambda a, b: ~_equal(a, b)),
    "<": _comparison(lambda a, b: (a < b) & ~_equal(a, b)),
    ">": _comparison(lambda a, b: (a > b) & ~_equal(a, b)),
    "<=": _comparison(lambda a, b: (a < b) | _equal(a, b)),
    ">=": _comparison(lambda a, b: (a > b) | _equal(a, b)),
    "not": lambda a: 1 - a,
    "and": np.minimum,
    "or": np.maximum,
}


def apply(operation: str, arguments: Sequence[Floats]) -> Floats:
    if operation == "if":
        test, yes, no = arguments
        return np.where(test == 1, yes, np.where(test == 0, no, test))
    result = guarded(_OPERATIONS[operation], arguments, partial=operation in ("/", "sqrt", "^"))
    if operation in ("and", "or"):
        # One side can settle it, so `a > 0 MW and b / a > 5%` never minds the division.
        settled = float(operation == "or")
        return np.where((arguments[0] == settled) | (arguments[1] == settled), settled, result)
    return result


def guarded(
    function: Callable[..., Any], arguments: Sequence[Floats], *, partial: bool = False
) -> Floats:
    """Call a function so that an argument with no answer gives a result with none.

    A `partial` function can also have no answer for ordinary arguments.
    """
    with np.errstate(all="ignore"):
        result: Floats = np.asarray(function(*arguments), np.float64)
    broken = [found for argument in arguments if (found := np.isinf(argument)).any()]
    if partial:
        failed = ~np.isfinite(result)
        for argument in arguments:
            failed = failed & ~np.isnan(argument)
        broken.append(failed)
    for mask in broken:
        result = np.where(mask, np.inf, result)
    return result


def look_up(keys: Sequence[float], values: Sequence[float], at: Floats) -> Floats:
    # With one row, np.interp would answer for a missing value too.
    return guarded(lambda x: np.where(np.isnan(x), x, np.interp(x, keys, values)), [at])


def scale(values: Floats, low: Floats, high: Floats, among: Floats | None = None) -> Floats:
    """The cells `among` set the two ends. Any other cell is held between them."""

    def linear(values: Floats, least: Floats, most: Floats, low: Floats, high: Floats) -> Floats:
        share = np.where(_equal(least, most), 1 + 0 * values, (values - least) / (most - least))
        return np.where(share >= 1, high, low + (high - low) * np.maximum(share, 0))

    ends = values if among is None else np.broadcast_to(values, (12, 24))[among == 1]
    return np.broadcast_to(guarded(linear, [values, ends.min(), ends.max(), low, high]), (12, 24))
