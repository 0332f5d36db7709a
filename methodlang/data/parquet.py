"""Parquet files, read by column and row group."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from methodlang.data import manifest
from methodlang.data.source import TIME, Batch, Extent, Field, Source, extent_of, names_time
from methodlang.data.stamps import EARLIEST, LATEST, TICKS
from methodlang.diagnostics import error
from methodlang.files import unreadable

_BATCH = 1 << 18
# What pandas calls an index without a name.
_INDEX = "__index_level_0__"


def open_parquet(path: Path, entry: manifest.Entry | None) -> list[Source]:
    """The file's table, if it has a `time` column."""
    source = ParquetSource(path, entry)
    return [source] if names_time(source.headers) else []


class ParquetSource(Source):
    def __init__(self, path: Path, entry: manifest.Entry | None) -> None:
        self._path, self._footer = path, None
        with self._opened() as file:
            self._footer, self._schema = file.metadata, file.schema_arrow
        headers = self._schema.names
        if not names_time(headers):
            headers = [
                TIME if field.name == _INDEX and pa.types.is_timestamp(field.type) else field.name
                for field in self._schema
            ]
        inside = (self._schema.metadata or {}).get(manifest.PARQUET_KEY, b"{}")
        super().__init__(str(path), headers, manifest.from_attrs(inside, str(path)) or entry)

    def column(self, position: int) -> pa.Array:
        with self._opened() as file:
            return file.read([self._schema.names[position]]).column(0).combine_chunks()

    def extents(self) -> list[Extent]:
        return self._groups or super().extents()

    def local(self) -> bool:
        if not self._groups:
            return super().local()
        empty = pa.nulls(1, self._schema.field(self.position(TIME)).type)
        return bool(self.stamps(TIME, empty).local.all())

    def batches(self, fields: Sequence[Field], part: int) -> Iterator[Batch]:
        if not self._groups:
            yield from super().batches(fields, part)
            return
        wanted = [*self.keys, *(field.name for field in fields)]
        stored = {name: self._schema.names[self.position(name)] for name in wanted}
        offset = sum(group.rows for group in self._groups[:part])
        with self._opened() as file:
            for read in file.iter_batches(_BATCH, [part], list(stored.values()), False):
                batch = Batch(
                    np.arange(offset + 1, offset + 1 + len(read)),
                    [self.stamps(key, read[stored[key]], offset) for key in self.keys],
                    [self.numbers(f, read[stored[f.name]], offset) for f in fields],
                )
                yield self.checked(batch)
                offset += len(read)

    @functools.cached_property
    def _groups(self) -> list[Extent]:
        """Each row group's times. Empty if they are text, which only a whole column explains."""
        fields = [self._schema.field(self.position(key)) for key in self.keys]
        if not all(pa.types.is_timestamp(field.type) for field in fields):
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
            found.append(extent_of(self.stamps(TIME, times)))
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
