"""Between Arrow and NumPy. Arrow's own conversions import pandas, which costs more than a read."""

from __future__ import annotations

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
