"""CSV and JSON as text."""

from __future__ import annotations

import csv
import datetime as dt
import io
import json
from collections.abc import Iterable, Sequence
from typing import Any

from methodlang.periods import Dates
from methodlang.report.numbers import digits


def as_csv(header: Sequence[str], lines: Iterable[Sequence[Any]]) -> str:
    def cell(value: Any) -> str:
        if isinstance(value, bool):
            return "Y" if value else "N"
        if isinstance(value, str):
            # Excel would run text that begins like a formula.
            return f"'{value}" if value[:1] in ("=", "+", "-", "@", "\t", "\r") else value
        return str(value) if isinstance(value, dt.date) else digits(value)

    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerows([cell(value) for value in line] for line in (header, *lines))
    return buffer.getvalue()


def as_json(content: object) -> str:
    return json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False, default=str) + "\n"


def ranges(days: Iterable[Dates]) -> list[dict[str, str]]:
    return [{"from": str(dates.start), "to": str(dates.last)} for dates in days]
