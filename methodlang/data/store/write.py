"""Writing a dataset, so that an interruption leaves the old one or the new.

The new files are written to a hidden folder. Renaming that folder is the one step that commits:
from then on readers see the new dataset (`manifest.current`), while its files move into place.
All that a rename relies on is flushed to the disk first, so a power cut is one more interruption.
"""

from __future__ import annotations

import contextlib
import itertools
import json
import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, Literal

import attrs
import numpy as np

from methodlang.data.dataset import Origin
from methodlang.data.store import lock, manifest
from methodlang.data.store.manifest import Entry, Label
from methodlang.diagnostics import error, usage
from methodlang.periods import Step
from methodlang.timeline import Floats, Ints

# A column of times beside actuals: that of the posting which each row came from.
REVISION = "revision"
_DRAFT = ".methodlang-draft"
# Small enough that a reader can skip the dates it does not need.
_ROW_GROUP = 1 << 17
# Left by file managers, so a folder with only these is empty to its owner.
_LITTER = {".DS_Store", "Thumbs.db", "desktop.ini", lock.NAME, manifest.FETCHED}


@attrs.frozen(eq=False)
class Column:
    # In `unit`. NaN is missing.
    values: Floats
    unit: str
    origin: Origin
    # Where it came from, or how it was estimated.
    note: str = ""


@attrs.frozen(eq=False)
class Table:
    # Interval starts, in seconds since 1970 in UTC. So is `issued`.
    time: Ints
    columns: Mapping[str, Column]
    issued: Ints | None = None
    step: Step | None = None
    revision: Ints | None = None


Tables = Mapping[str, Table | Iterable[Table]]
Format = Literal["parquet", "csv"]


def write_dataset(out: Path, tables: Tables, format: Format = "parquet") -> None:
    """Make `out` a dataset of these tables, in place of any that was stored there."""
    with changing(out) as store:
        store.commit(tables, format)


@contextlib.contextmanager
def changing(out: Path) -> Iterator[Store]:
    """The dataset in `out`, which no other command can change meanwhile.

    Any write that was cut short is first finished or, if it never committed, cleared away.
    """
    hint = "Choose a new or empty folder."
    if out.exists() and not out.is_dir():
        raise usage(f"{out} is a file, and a dataset is written to a folder.", hint=hint)
    with _writing(out), lock.locked(out):
        _finish(out)
        for abandoned in out.glob(f"{_DRAFT}*"):
            shutil.rmtree(abandoned)
        old = manifest.load(out)
        if old is None and any(path.name not in _LITTER for path in out.iterdir()):
            raise usage(f"{out} holds other files and is not a methodlang dataset.", hint=hint)
        yield Store(out, {name: e for name, e in (old or {}).items() if (out / name).exists()})


@attrs.frozen
class Store:
    """A dataset's folder while its lock is held."""

    folder: Path
    # The files that it had when the lock was taken.
    entries: Mapping[str, Entry]

    def commit(
        self, tables: Tables, format: Format = "parquet", keep: Mapping[str, Entry] | None = None
    ) -> None:
        """Replace the stored files with these tables, but for those to `keep` and the user's own.

        Each key is a file's stem. An iterable gives one file in chunks, which must have the same
        columns, units and origins.
        """
        out, old, entries = self.folder, self.entries, dict(keep or {})
        files = {f"{stem}.{format}": chunks for stem, chunks in tables.items()}
        _check_room(out, old, {*old, *files} - {*entries})
        draft = out / _DRAFT
        try:
            draft.mkdir()
            for name, chunks in files.items():
                if entry := _write(draft / name, [chunks] if isinstance(chunks, Table) else chunks):
                    entries[name] = entry
            if keep is None and _has_supplied(old) and entries and not _has_supplied(entries):
                message = f"{out} holds supplied data, which made-up data may not replace."
                raise usage(message, hint="Choose a new or empty folder.")
            (draft / manifest.NAME).write_text(manifest.dumps(entries), encoding="utf-8")
            for path in (*draft.iterdir(), draft, out.absolute().parent):
                _flush(path)
            draft.rename(out / manifest.PENDING)
            _finish(out)
        finally:
            shutil.rmtree(draft, ignore_errors=True)


def _flush(path: Path) -> None:
    """Wait until a file's content, or a folder's list of names, is on the disk."""
    if not path.is_dir():
        with path.open("rb+") as file:
            os.fsync(file.fileno())
        return
    # Windows and some network drives cannot flush a folder.
    with contextlib.suppress(OSError):
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


@contextlib.contextmanager
def _writing(out: Path) -> Iterator[None]:
    try:
        yield
    except OSError as cause:
        raise error(
            f"This cannot be written: {cause.strerror or cause}.",
            str(out),
            hint="Close any of its files that are open in Excel, or choose another folder.",
        ) from None


def _has_supplied(entries: Mapping[str, Entry]) -> bool:
    labels = (label for entry in entries.values() for label in entry.columns.values())
    return any(label.origin == Origin.SUPPLIED for label in labels)


def _check_room(out: Path, old: Mapping[str, Entry], names: Iterable[str]) -> None:
    """Refuse if replacing or removing these files would lose anything of the user's."""
    for name in sorted(names):
        path = out / name
        if path.exists() and (name not in old or old[name].sha256 != manifest.digest(path)):
            raise usage(
                f"{path} was {'edited' if name in old else 'added'} after the dataset was "
                "written, and writing it again would lose that file.",
                hint="Move the file out of the folder, or choose another folder.",
            )


def _finish(out: Path) -> None:
    """Move a committed dataset into place. It can be cut short and run again."""
    pending = out / manifest.PENDING
    if (new := manifest.load(pending)) is not None:
        _flush(out)
        for name, entry in (manifest.load(out) or {}).items():
            path = out / name
            if name not in new and path.exists() and manifest.digest(path) == entry.sha256:
                path.unlink()
        for name in new:
            if (pending / name).exists():
                (pending / name).replace(out / name)
        _flush(out)
        (pending / manifest.NAME).replace(out / manifest.NAME)
        _flush(out)
    if pending.is_dir():
        shutil.rmtree(pending)


def _write(path: Path, chunks: Iterable[Table]) -> Entry | None:
    """Write one file, unless there are no chunks."""
    rest = iter(chunks)
    if (first := next(rest, None)) is None:
        return None
    entry = _described(first)
    rows, ends, waiting = 0, [], []
    with contextlib.closing(_writer(path, _arrow(first).schema, entry)) as writer:
        for chunk in itertools.chain([first], rest):
            if _described(chunk) != entry:
                raise ValueError(f"The chunks of {path.name} differ in their columns or step.")
            if len(chunk.time):
                rows += len(chunk.time)
                ends += [int(chunk.time.min()), int(chunk.time.max())]
                waiting.append(_arrow(chunk))
            # Small chunks are written together, since each row group costs a reader some time.
            if 2 * sum(map(len, waiting)) >= _ROW_GROUP:
                _write_together(writer, waiting)
                waiting = []
        if waiting:
            _write_together(writer, waiting)
    entry = attrs.evolve(entry, rows=rows, sha256=manifest.digest(path))
    if not ends:
        return entry
    start, last = (f"{np.datetime64(end, 's')}Z" for end in (min(ends), max(ends)))
    return attrs.evolve(entry, first=start, last=last)


def _write_together(writer: Any, tables: list[Any]) -> None:
    import pyarrow as pa

    for batch in pa.concat_tables(tables).combine_chunks().to_batches(_ROW_GROUP):
        writer.write_batch(batch)


def _described(table: Table) -> Entry:
    labels = {name: Label(c.unit, c.origin, c.note) for name, c in table.columns.items()}
    return Entry(labels, table.step.seconds if table.step else None)


def _arrow(table: Table) -> Any:
    import pyarrow as pa

    from methodlang.data.tables.arrays import to_arrow

    arrays = {
        name: to_arrow(np.asarray(times, np.int64), pa.timestamp("s", "UTC"))
        for name, times in (
            ("time", table.time),
            ("issued", table.issued),
            (REVISION, table.revision),
        )
        if times is not None
    }
    for name, column in table.columns.items():
        arrays[name] = to_arrow(np.asarray(column.values, np.float64), pa.float64())
    return pa.Table.from_arrays(list(arrays.values()), list(arrays))


def _writer(path: Path, schema: Any, entry: Entry) -> Any:
    if path.suffix == ".csv":
        return _CsvWriter(path, schema)
    import pyarrow.parquet as pq

    times = [name for name in schema.names if name not in entry.columns]
    return pq.ParquetWriter(
        path,
        schema.with_metadata({manifest.PARQUET_KEY: json.dumps(manifest.to_attrs(entry))}),
        # Much quicker to read than the default, and no larger.
        compression="lz4",
        use_dictionary=False,
        column_encoding=dict.fromkeys(times, "DELTA_BINARY_PACKED"),
    )


class _CsvWriter:
    """Arrow's own writer needs a time zone database to print UTC, and Windows has none."""

    def __init__(self, path: Path, schema: Any) -> None:
        self.file = path.open("wb")
        self.file.write(",".join(schema.names).encode() + b"\n")

    def write_batch(self, batch: Any) -> None:
        import pyarrow as pa
        import pyarrow.compute as pc
        import pyarrow.csv

        columns = [
            pc.utf8_replace_slice(column.view(pa.timestamp("s")).cast(pa.string()), 19, 19, "Z")
            if pa.types.is_timestamp(column.type)
            else column
            for column in batch.columns
        ]
        options = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
        table = pa.Table.from_arrays(columns, batch.schema.names)
        pyarrow.csv.write_csv(table, self.file, options)

    def close(self) -> None:
        self.file.close()
