"""pandas frames as sheets."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import pandas as pd
import pyarrow as pa

from methodlang.data.store import manifest
from methodlang.data.tables.cells import ArraySheet, Heading
from methodlang.data.tables.headers import TIME, split_header
from methodlang.data.tables.heading import Layout
from methodlang.data.tables.hints import Hints
from methodlang.data.tables.numbers import as_text
from methodlang.diagnostics import usage


class FrameSheet(ArraySheet):
    # As `iloc` counts.
    top_number = -1
    in_memory = True

    def __init__(self, name: str, frame: pd.DataFrame, hints: Hints) -> None:
        self.entry = manifest.from_attrs(frame.attrs, name)
        columns = [(str(header), values.copy()) for header, values in frame.items()]
        for level, title in enumerate(frame.index.names):
            values: Any = frame.index.get_level_values(level)
            taken = [header for header, _ in columns]
            if isinstance(values, pd.PeriodIndex):
                values = values.to_timestamp()
            own, rest = (Layout(Heading(headers), hints) for headers in ([str(title)], taken))
            if own.times or own.issues or own.matched or (title and frame.index.nlevels > 1):
                if split_header(str(title))[0] not in rest.positions:
                    columns.append((str(title), pd.Series(values)))
            elif frame.index.nlevels == 1 and TIME not in rest.positions and _dated(values):
                columns.append((TIME, pd.Series(values)))
                # A report may be indexed by its time of issue.
                columns += [(str(title), pd.Series(values))] if title and rest.times else []
        super().__init__(name, [header for header, _ in columns], self._array)
        self._columns = [values for _, values in columns]

    def _array(self, position: int) -> pa.Array:
        values = self._columns[position]
        if isinstance(values.dtype, pd.PeriodDtype):
            values = values.dt.to_timestamp()
        # Arrow would give every object the type, and the time zone, of the first.
        if values.dtype == object or isinstance(values.dtype, pd.CategoricalDtype):
            gaps = values.isna()
            return as_text([None if gap else cell for cell, gap in zip(values, gaps, strict=True)])
        try:
            array = pa.array(values)
        except (pa.ArrowException, TypeError):
            array = as_text(list(values))
        return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array

    def content(self) -> bytes:
        """Bytes that change whenever the frame does."""
        parts = [repr((self.top[0], self.entry)).encode()]
        for values in self._columns:
            hashable = values.astype(str) if values.dtype == object else values
            hashes = pd.util.hash_pandas_object(hashable, index=False)
            parts += [str(values.dtype).encode(), hashes.to_numpy().tobytes()]
        return b"\0".join(parts)


def _dated(index: pd.Index[Any]) -> bool:
    return index.inferred_type in ("datetime64", "datetime", "date")


def sheets_of(frames: object, hints: Hints) -> list[FrameSheet]:
    named: list[tuple[str, object, object]]
    if isinstance(frames, Mapping):
        named = [(f"data[{key!r}]", key, frame) for key, frame in frames.items()]
    elif isinstance(frames, list | tuple):
        named = [(f"data[{index}]", None, frame) for index, frame in enumerate(frames)]
    else:
        named = [("data", None, frames)]
    sheets = []
    for name, key, frame in named:
        if isinstance(frame, pd.Series) and (key or frame.name):
            series, frame = frame, frame.to_frame(key or frame.name)
            # A Series' stored label is under its old name.
            if (entry := manifest.from_attrs(series.attrs, name)) and series.name in entry.columns:
                label = entry.columns[str(series.name)]
                frame.attrs.update(
                    manifest.to_attrs(manifest.Entry({str(frame.columns[0]): label}))
                )
        if not isinstance(frame, pd.DataFrame):
            raise usage(
                f"`{name}` is not a pandas DataFrame or a Series with a name.",
                hint="Pass a DataFrame, a list or dict of them, or a dict of Series by input name.",
            )
        sheets.append(FrameSheet(name, frame, hints))
    return sheets
