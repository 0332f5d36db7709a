"""Reports as the tables of a dataset, with no import."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from methodlang.data.arrays import to_arrow
from methodlang.data.headers import ISSUED, TIME
from methodlang.data.hints import NONE, Hints
from methodlang.data.layout import Heading
from methodlang.data.reports import sheets, tidy_files
from methodlang.data.reports.downloads import Skipped
from methodlang.data.reports.reading import Contents, Reader
from methodlang.data.series import Series
from methodlang.data.source import Source
from methodlang.data.store.manifest import Entry, Label
from methodlang.diagnostics import Diagnostic, counted, warning
from methodlang.ercot import ranks


class SeriesSource(Source):
    def __init__(self, series: Series, label: str) -> None:
        self._times = [times for times in (series.time, series.issued) if times is not None]
        self._values = series.values
        headers = [*(TIME, ISSUED)[: len(self._times)], series.name]
        labels = {series.name: Label(series.unit, series.origin, series.note)}
        entry = Entry(labels, series.step.seconds)
        super().__init__(f"{label} ({series.note})", Heading(headers), entry, NONE)

    def column(self, position: int) -> pa.Array:
        if position < len(self._times):
            return to_arrow(self._times[position].astype(np.int64), pa.timestamp("s", "UTC"))
        return to_arrow(self._values, pa.float64())

    def place(self, row: int) -> str:
        return self.name


def sources(contents: Contents, label: str) -> tuple[list[Source], list[Diagnostic]]:
    """All the tables, with one source for each interval of a series that any report gives."""
    parts, warnings = list(contents.series), list(contents.warnings)
    names = {part.name for part in parts}
    for table in contents.tables:
        if shared := names & table.names:
            parts += tidy_files.read(table, warnings, shared)
            table.names, table.series = table.names - shared, table.series - shared
    choices: list[ranks.Choice] = []
    pieces = ranks.layered(ranks.merged(parts, choices), choices)
    warnings += [warning(str(choice), label) for choice in choices]
    warnings += _passed_over(contents.skipped)
    return [*contents.tables, *(SeriesSource(piece, label) for piece in pieces)], warnings


def _passed_over(skipped: list[Skipped]) -> list[Diagnostic]:
    reasons: dict[str, list[Path]] = {}
    for file in skipped:
        reasons.setdefault(file.reason, []).append(file.path)
    return [
        warning(
            f"This is not read, since {reason}."
            + f" The same goes for {counted(len(others), 'other file')}." * bool(others),
            str(path),
        )
        for reason, (path, *others) in reasons.items()
    ]


def from_frames(frames: object, said: Hints) -> tuple[Contents, object]:
    """The reports among some frames, and the frames that are left, or None."""
    named: dict[Any, object]
    if isinstance(frames, Mapping):
        named = dict(frames)
    else:
        named = dict(enumerate(frames)) if isinstance(frames, list | tuple) else {None: frames}
    contents, rest = Contents(), {}
    for name, frame in named.items():
        place = "data" if name is None else f"data[{name!r}]"
        if (found := _frame(place, frame, said)) is None:
            rest[name] = frame
        else:
            contents.add(found)
    if len(rest) == len(named):
        return contents, frames
    return contents, (rest if isinstance(frames, Mapping) else list(rest.values())) or None


def _frame(place: str, frame: object, said: Hints) -> Contents | None:
    import pandas as pd

    from methodlang.data.frames import FrameSource

    if not isinstance(frame, pd.DataFrame):
        return None
    reader = Reader([place], said)
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    if not (cut := reader.wanted([sheets.key(header) for header in (*frame.columns, *levels)])):
        return None
    table = FrameSource(place, frame.reset_index(levels) if levels else frame, NONE)
    kept = {at: text for at, text in enumerate(table.heading.headers) if sheets.is_kept(text, cut)}
    sheet = sheets.from_arrays(place, list(kept.values()), list(map(table.column, kept)), cut, 0)
    return reader.read(Path(place), [sheet])
