"""Parquet files, read by column and row group."""

from __future__ import annotations

import contextlib
import functools
import itertools
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from methodlang.data import manifest
from methodlang.data.source import TIME, Batch, Extent, Field, Source, names_time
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

    def batches(self, fields: Sequence[Field], start: int, stop: int) -> Iterator[Batch]:
        if not self._groups:
            yield from super().batches(fields, start, stop)
            return
        wanted = [*self.keys, *(field.name for field in fields)]
        stored = {name: self._schema.names[self.position(name)] for name in wanted}
        offsets = itertools.accumulate((group.rows for group in self._groups), initial=0)
        with self._opened() as file:
            for index, (group, offset) in enumerate(zip(self._groups, offsets, strict=False)):
                if group.last < start or group.first >= stop:
                    continue
                for part in file.iter_batches(_BATCH, [index], list(stored.values())):
                    batch = Batch(
                        np.arange(offset + 1, offset + 1 + len(part)),
                        [self.stamps(key, part[stored[key]], offset) for key in self.keys],
                        [self.numbers(f, part[stored[f.name]], offset) for f in fields],
                    )
                    yield self.checked(batch).between(start, stop)
                    offset += len(part)

    @functools.cached_property
    def _groups(self) -> list[Extent]:
        """Each row group's times. Empty if they are text, which only a whole column explains."""
        fields = [self._schema.field(self.position(key)) for key in self.keys]
        if not all(pa.types.is_timestamp(field.type) for field in fields):
            return []
        assert self._footer is not None
        leaf = [column.path for column in self._footer.schema].index(fields[0].name)
        found = []
        for group in map(self._footer.row_group, range(self._footer.num_row_groups)):
            first, last, stats = EARLIEST, LATEST, group.column(leaf).statistics
            if stats and stats.has_min_max and not stats.null_count:
                ticks = TICKS[fields[0].type.unit]
                first, last = ((t + ticks // 2) // ticks for t in (stats.min_raw, stats.max_raw))
            found.append(Extent(first, last, group.num_rows))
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
