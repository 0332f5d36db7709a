"""Rows as CSV, and plain data as JSON."""

from __future__ import annotations

import csv
import datetime as dt
import functools
import io
import json
import math
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from methodlang.diagnostics import printable
from methodlang.periods import Dates


def as_csv(header: Sequence[str], lines: Iterable[Sequence[Any]]) -> str:
    # Most cells repeat. True is not 1 here, so the cache tells types apart.
    @functools.lru_cache(maxsize=4096, typed=True)
    def cell(value: Any) -> str:
        if isinstance(value, bool):
            return "Y" if value else "N"
        if isinstance(value, str):
            # Excel would run text that begins like a formula.
            is_risky = value[:1] in ("=", "+", "-", "@", "\t", "\r")
            return "'" * is_risky + printable(value)
        if value is None:
            return ""
        return str(value) if isinstance(value, dt.date) else format(Decimal(str(value)), "f")

    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerows([cell(value) for value in line] for line in (header, *lines))
    return buffer.getvalue()


def as_json(content: object) -> str:
    text = json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False, default=str)
    # JSON need not escape these control characters, but a terminal would obey them.
    return re.sub("[\x7f-\x9f]", lambda found: f"\\u{ord(found[0]):04x}", text) + "\n"


def exact(value: float) -> float | int | None:
    """A number without the noise of binary arithmetic, or None for a missing value."""
    if math.isnan(value):
        return None
    rounded = float(f"{value:.12g}")
    return int(rounded) if rounded.is_integer() else rounded


def ranges(days: Iterable[Dates]) -> list[dict[str, str]]:
    return [{"from": str(dates.start), "to": str(dates.last)} for dates in days]
