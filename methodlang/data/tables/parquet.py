"""Parquet files, read by column and row group."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator, Sequence
from typing import Any

import pyarrow as pa

from methodlang.data.store import manifest
from methodlang.data.tables.cells import Columns, File, Heading, Sheet
from methodlang.data.tables.headers import TIME, time_header
from methodlang.diagnostics import error
from methodlang.files import unreadable

MAX_UNTIDY_ROWS = 50_000_000
_BATCH = 1 << 20
# What pandas calls an index without a name.
_INDEX = "__index_level_0__"


class ParquetSheet(Sheet):
    top_number = 0

    def __init__(self, file: File) -> None:
        super().__init__(str(file.path), [file])
        self._file, self._footer = file, None
        with self._opened() as opened:
            self._footer, self.schema = opened.metadata, opened.schema_arrow
            groups = map(opened.metadata.row_group, range(opened.metadata.num_row_groups))
            self._groups = list(groups)
        self.group_sizes: list[int] = [group.num_rows for group in self._groups]
        inside = (self.schema.metadata or {}).get(manifest.PARQUET_KEY, b"{}")
        self.entry = manifest.from_attrs(inside, self.name)

    def rows(self) -> Iterator[Sequence[object]]:
        timed = any((one := time_header(0, name)) and one.timed for name in self.schema.names)
        yield [
            TIME
            if not timed and one.name == _INDEX and pa.types.is_timestamp(one.type)
            else one.name
            for one in self.schema
        ]

    def columns(self, heading: Heading) -> Columns:
        return self._column

    def _column(self, position: int) -> pa.Array:
        if sum(self.group_sizes) > MAX_UNTIDY_ROWS:
            raise error(
                f"This has more than {MAX_UNTIDY_ROWS:,} rows, the limit for untidy times.",
                self.name,
                hint="Split it, or store the starts as timestamps in one column `time`.",
            )
        with self._opened() as file:
            return file.read([self.schema.names[position]]).column(0).combine_chunks()

    def bounds(self, group: int, position: int) -> tuple[int, int] | None:
        """The least and greatest of a column's raw values in one row group, if it records them."""
        assert self._footer is not None
        leaf = [column.path for column in self._footer.schema].index(self.schema.names[position])
        stats = self._groups[group].column(leaf).statistics
        return (stats.min_raw, stats.max_raw) if stats and stats.has_min_max else None

    def pieces(self, group: int, positions: Sequence[int]) -> Iterator[list[pa.Array]]:
        """These columns of one row group, some rows at a time."""
        names = [self.schema.names[position] for position in positions]
        distinct = tuple(dict.fromkeys(names))
        with self._opened() as file:
            if decoded := self._decoded_ahead(group, distinct):
                batches = decoded.to_batches(_BATCH)
            else:
                batches = file.iter_batches(_BATCH, [group], distinct, False)
            for read in batches:
                yield [read[name] for name in names]

    def _decoded_ahead(self, group: int, columns: tuple[str, ...]) -> pa.Table | None:
        from methodlang.data.tables import ahead

        file = self._file
        if file.content is not None:
            return None
        state = ahead.state_of(os.fstat(file.handle.fileno()) if file.handle else file.path.stat())
        part = ahead.Part(str(file.path.absolute()), state, group, columns)
        return ahead.take(part, self.group_sizes[group])

    @contextlib.contextmanager
    def _opened(self) -> Iterator[Any]:
        import pyarrow.parquet as pq

        from methodlang.data.tables.ahead import STREAMED

        path, content = self._file.path, self._file.content
        try:
            source = (self._file.handle or path) if content is None else pa.BufferReader(content)
            with pq.ParquetFile(source, metadata=self._footer, **STREAMED) as file:
                yield file
        except (PermissionError, FileNotFoundError) as cause:
            raise unreadable(path, cause) from None
        except (OSError, pa.ArrowException):
            message = "This is not a Parquet file, or it is damaged."
            raise error(message, self.name, hint="Copy or write it again.") from None
