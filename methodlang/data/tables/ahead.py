"""Decodes parts of Parquet files on a thread of their own, before any reader asks for them.

Arrow lets go of the interpreter while it decodes, so this can go on while Python imports the rest.
What to decode is a guess. A wrong one costs time and no more, since a part is handed over only if
it is just what was asked for, from the very same file.
"""

from __future__ import annotations

import os
from collections.abc import Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

# The most values that are decoded ahead, which bounds the memory that they wait in.
MAX_VALUES = 16_000_000
# By default Arrow first copies each column's compressed bytes whole, into fresh memory.
STREAMED = {"pre_buffer": False, "buffer_size": 1 << 18}


class Part(NamedTuple):
    """Some columns of one row group."""

    path: str
    # The file's number, size and time of change.
    state: str
    group: int
    columns: tuple[str, ...]


_started: dict[Part, Future[pa.Table | None]] = {}
# The first parts that this process has asked for, with the number of values in each.
asked: dict[Part, int] = {}


def state_of(status: os.stat_result) -> str:
    return f"{status.st_ino} {status.st_size} {status.st_mtime_ns}"


def start(parts: Iterable[Part]) -> None:
    pool = ThreadPoolExecutor(1)
    _started.update({part: pool.submit(_decoded, part) for part in parts})
    pool.shutdown(wait=False)


def stop() -> None:
    while _started:
        _started.popitem()[1].cancel()


def take(part: Part, rows: int) -> pa.Table | None:
    """None if it has not been begun, and the caller had better decode it than wait."""
    if sum(asked.copy().values()) + rows * len(part.columns) <= MAX_VALUES:
        asked[part] = rows * len(part.columns)
    future = _started.pop(part, None)
    return future.result() if future and not future.cancel() else None


def _decoded(part: Part) -> pa.Table | None:
    try:
        with pa.OSFile(part.path) as source:
            if state_of(os.fstat(source.fileno())) != part.state:
                return None
            return pq.ParquetFile(source, **STREAMED).read_row_group(
                part.group, part.columns, False
            )
    except (OSError, pa.ArrowException):
        return None  # The reader meets the same fault, and says what it is.
