"""Parquet files, read by column and row group."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from methodlang.data.headers import ISSUED, TIME
from methodlang.data.hints import Hints
from methodlang.data.layout import Heading, Layout
from methodlang.data.source import Batch, Extent, Field, Source, extent_of
from methodlang.data.stamps import EARLIEST, LATEST, TICKS, read_stamps
from methodlang.data.store import manifest
from methodlang.diagnostics import error
from methodlang.files import unreadable

MAX_UNTIDY_ROWS = 50_000_000
_BATCH = 1 << 20
# What pandas calls an index without a name.
_INDEX = "__index_level_0__"


def open_parquet(path: Path, entry: manifest.Entry | None, hints: Hints) -> list[Source]:
    """The file's table, if it has a column of times."""
    source = ParquetSource(path, entry, hints)
    return [source] if source.layout.times else []


class ParquetSource(Source):
    def __init__(self, path: Path, entry: manifest.Entry | None, hints: Hints) -> None:
        self._path, self._footer = path, None
        with self._opened() as file:
            self._footer, self._schema = file.metadata, file.schema_arrow
        headers = self._schema.names
        if not any(one.timed or one.chosen for one in Layout(Heading(headers), hints).times):
            headers = [
                TIME if field.name == _INDEX and pa.types.is_timestamp(field.type) else field.name
                for field in self._schema
            ]
        inside = (self._schema.metadata or {}).get(manifest.PARQUET_KEY, b"{}")
        entry = manifest.from_attrs(inside, str(path)) or entry
        super().__init__(str(path), Heading(headers), entry, hints)
        self._keys = [*self.layout.times, *self.layout.issues]

    def column(self, position: int) -> pa.Array:
        if self._footer and self._footer.num_rows > MAX_UNTIDY_ROWS:
            raise error(
                f"This has more than {MAX_UNTIDY_ROWS:,} rows, the limit for untidy times.",
                self.name,
                hint="Split it, or store the starts as timestamps in one column `time`.",
            )
        with self._opened() as file:
            return file.read([self._schema.names[position]]).column(0).combine_chunks()

    def extents(self) -> list[Extent]:
        return self._groups or super().extents()

    def local(self) -> bool:
        if not self._groups:
            return super().local()
        return not self.zones[0] and not self._schema.field(self._keys[0].position).type.tz

    @property
    def zones(self) -> list[str | None]:
        return [self.hints.zone] * len(self._keys) if self._groups else super().zones

    def batches(self, fields: Sequence[Field], part: int, zone: str) -> Iterator[Batch]:
        if not self._groups:
            yield from super().batches(fields, part, zone)
            return
        keys = [self._schema.names[key.position] for key in self._keys]
        stored = {field: self._schema.names[self.position(field.name)] for field in fields}
        wanted = list(dict.fromkeys([*keys, *stored.values()]))
        offset = sum(group.rows for group in self._groups[:part])
        with self._opened() as file:
            for read in file.iter_batches(_BATCH, [part], wanted, False):
                batch = Batch(
                    np.arange(offset + 1, offset + 1 + len(read)),
                    [read_stamps(read[key]) for key in keys],
                    [self.numbers(field, read[stored[field]], offset) for field in fields],
                )
                yield self.checked(batch)
                offset += len(read)

    @functools.cached_property
    def _groups(self) -> list[Extent]:
        """Each row group's times. Empty unless they are tidy: others need their whole column."""
        fields = [self._schema.field(key.position) for key in self._keys]
        if (
            [key.text.strip().lower() for key in self._keys] not in ([TIME], [TIME, ISSUED])
            or not all(pa.types.is_timestamp(field.type) for field in fields)
            or self.layout.flags
            or self.hints.times == "end"
        ):
            return []
        assert self._footer is not None
        leaf = [column.path for column in self._footer.schema].index(fields[0].name)
        found = []
        for part in range(self._footer.num_row_groups):
            group = self._footer.row_group(part)
            if (stats := group.column(leaf).statistics) and stats.has_min_max:
                ticks = TICKS[fields[0].type.unit]
                first, last = ((t + ticks // 2) // ticks for t in (stats.min_raw, stats.max_raw))
                if EARLIEST <= first <= last < LATEST:
                    found.append(Extent(first, last, group.num_rows))
                    continue
            with self._opened() as file:
                times = file.read_row_group(part, [fields[0].name]).column(0).combine_chunks()
            found.append(extent_of(read_stamps(times)))
        return found

    @contextlib.contextmanager
    def _opened(self) -> Iterator[pq.ParquetFile]:
        """Open only while it is read, since Windows cannot replace an open file."""
        try:
            with pq.ParquetFile(self._path, metadata=self._footer) as file:
                yield file
        except (PermissionError, FileNotFoundError) as cause:
            raise unreadable(self._path, cause) from None
        except (OSError, pa.ArrowException):
            raise error(
                "This is not a Parquet file, or it is damaged.",
                str(self._path),
                hint="Copy or write it again.",
            ) from None
