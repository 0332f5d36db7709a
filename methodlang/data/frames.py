"""pandas frames as tables."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import pandas as pd
import pyarrow as pa

from methodlang.data.headers import TIME, split_header
from methodlang.data.hints import NONE, Hints
from methodlang.data.layout import Heading, Layout
from methodlang.data.numbers import as_text
from methodlang.data.source import Source
from methodlang.data.store import manifest
from methodlang.diagnostics import error, usage


class FrameSource(Source):
    # As `iloc` counts.
    first_row = 0
    in_memory = True

    def __init__(self, name: str, frame: pd.DataFrame, hints: Hints) -> None:
        entry = manifest.from_attrs(frame.attrs, name)
        columns = [(str(header), values.copy()) for header, values in frame.items()]
        for level, title in enumerate(frame.index.names):
            values: Any = frame.index.get_level_values(level)
            taken = [header for header, _ in columns]
            if isinstance(values, pd.PeriodIndex):
                values = values.to_timestamp()
            own, rest = (Layout(Heading(headers), hints) for headers in ([str(title)], taken))
            if own.times or own.issues or own.matched:
                if split_header(str(title))[0] not in rest.positions:
                    columns.append((str(title), pd.Series(values)))
            elif frame.index.nlevels == 1 and TIME not in rest.positions and _dated(values):
                columns.append((TIME, pd.Series(values)))
        super().__init__(name, Heading([header for header, _ in columns]), entry, hints)
        self._columns = [values for _, values in columns]
        if not self.layout.times:
            raise error(
                "This has no `time` column, and its index is not of times.",
                name,
                hint='Name the column of interval starts `time`, or pass map={"time": "Its Name"}.',
            )

    def column(self, position: int) -> pa.Array:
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
        parts = [repr((self.headers, self.entry, *sorted(self.layout.matched))).encode()]
        for values in self._columns:
            hashable = values.astype(str) if values.dtype == object else values
            hashes = pd.util.hash_pandas_object(hashable, index=False)
            parts += [str(values.dtype).encode(), hashes.to_numpy().tobytes()]
        return b"\0".join(parts)


def _dated(index: pd.Index[Any]) -> bool:
    return index.inferred_type in ("datetime64", "datetime", "date")


def frame_sources(frames: object, hints: Hints = NONE) -> list[FrameSource]:
    named: list[tuple[str, object, object]]
    if isinstance(frames, Mapping):
        named = [(f"data[{key!r}]", key, frame) for key, frame in frames.items()]
    elif isinstance(frames, list | tuple):
        named = [(f"data[{index}]", None, frame) for index, frame in enumerate(frames)]
    else:
        named = [("data", None, frames)]
    sources = []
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
        sources.append(FrameSource(name, frame, hints))
    return sources
