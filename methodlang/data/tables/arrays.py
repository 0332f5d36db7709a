"""Between Arrow and NumPy. Arrow's own conversions import pandas, which costs more than a read."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import DTypeLike, NDArray


def to_arrow(values: NDArray[Any], kind: pa.DataType) -> pa.Array:
    """An array of a fixed-width type with the same bytes. NaN becomes null."""
    present = ~np.isnan(values)
    bitmap = None if present.all() else pa.py_buffer(np.packbits(present, bitorder="little"))
    data = pa.py_buffer(np.ascontiguousarray(values))
    return pa.Array.from_buffers(kind, len(values), [bitmap, data])


def from_texts(texts: Sequence[str | None]) -> pa.Array:
    cells = [(text or "").encode(errors="replace") for text in texts]
    ends = np.cumsum([0, *map(len, cells)], dtype=np.int64)
    present = np.packbits(np.array([text is not None for text in texts], bool), bitorder="little")
    buffers = [pa.py_buffer(part) for part in (present, ends, b"".join(cells))]
    return pa.Array.from_buffers(pa.large_string(), len(cells), buffers)


def to_numpy(array: pa.Array, dtype: DTypeLike, missing: float) -> NDArray[Any]:
    """The bytes of a fixed-width array read as `dtype`, with `missing` for null."""
    if not len(array):
        return np.empty(0, dtype)
    bitmap, data = array.buffers()[:2]
    stop = array.offset + len(array)
    values = np.frombuffer(data, dtype, stop)[array.offset :]
    if not array.null_count:
        return values
    present = np.unpackbits(np.frombuffer(bitmap, np.uint8), count=stop, bitorder="little")
    return np.where(present[array.offset :].view(bool), values, missing)


def distinct(array: pa.Array) -> tuple[list[str], NDArray[np.int64]]:
    """Each different cell as trimmed text, and which of them each row holds."""
    try:
        encoded = array.cast(pa.large_string()).dictionary_encode()
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        texts = [None if cell is None else str(cell) for cell in array.to_pylist()]
        encoded = from_texts(texts).dictionary_encode()
    cells = [*(text.strip() for text in encoded.dictionary.to_pylist()), ""]
    return cells, to_numpy(encoded.indices, np.int32, len(cells) - 1).astype(np.int64)


def taken(array: pa.Array, rows: NDArray[np.int64]) -> pa.Array:
    return array.take(to_arrow(rows, pa.int64()))


def without(array: pa.Array, rows: NDArray[np.int64]) -> pa.Array:
    """With these rows blank."""
    if not len(rows):
        return array
    places = np.arange(len(array), dtype=float)
    places[rows] = np.nan
    return array.take(to_arrow(places, pa.float64()).cast(pa.int64()))


def is_text(array: pa.Array) -> bool:
    return array.type in (pa.string(), pa.large_string())


class BadCell(Exception):
    """A cell that cannot be read. The catcher knows the file and the row's number."""

    def __init__(self, index: int, message: str, hint: str) -> None:
        super().__init__(message)
        self.index, self.message, self.hint = index, message, hint


def quoted(cell: str) -> str:
    return f"`{cell if len(cell) <= 40 else cell[:37] + '...'}`"
