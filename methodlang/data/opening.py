"""Opening a dataset: a file, a folder of files, or pandas frames."""

from __future__ import annotations

import functools
import hashlib
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from methodlang.data import hints, manifest
from methodlang.data.dataset import Dataset
from methodlang.data.tables import SUFFIXES, check_hints, tables_in
from methodlang.data.tidy import TidyDataset
from methodlang.diagnostics import error, warning
from methodlang.files import unreadable

_NO_TIME = "Name the column of interval starts `time`. ERCOT's reports need `methodlang import`."


def open_dataset(path: Path, maps: Sequence[str] = ()) -> Dataset:
    said = hints.load(path, maps)
    try:
        entries = _folder(path) if path.is_dir() else _file(path)
        tables = {file: tables_in(file, entry, said) for file, entry in entries.items()}
    except OSError as cause:
        raise unreadable(cause.filename or path, cause) from None
    sources = [source for found in tables.values() for source in found]
    check_hints(said, sources)
    if not sources:
        lack = "No file here has a" if path.is_dir() else "This has no"
        raise error(f"{lack} `time` column.", str(path), hint=_NO_TIME)
    unused = tuple(
        warning("This has no `time` column, so it is not read.", str(file), hint=_NO_TIME)
        for file, found in tables.items()
        if not found
    )

    @functools.cache
    def fingerprint() -> str:
        labels = [source.entry and manifest.to_attrs(source.entry) for source in sources]
        digests = [manifest.digest(file) for file, found in tables.items() if found]
        return _digest([repr((digests, labels, *[said] * (said != hints.NONE))).encode()])

    files = [*tables, *filter(Path.is_file, [path / manifest.NAME]), *filter(None, [said.path])]
    return TidyDataset(str(path), sources, fingerprint, tuple(files), unused)


def from_frames(frames: object, maps: Sequence[str] = ()) -> Dataset:
    """A DataFrame, a list or dict of them, or a dict of Series by name."""
    from methodlang.data.frames import frame_sources

    said = hints.load(None, maps)
    sources = frame_sources(frames, said.about(""))
    check_hints(said, sources)
    fingerprint = functools.cache(lambda: _digest(source.content() for source in sources))
    return TidyDataset("data frames", sources, fingerprint)


def _digest(parts: Iterable[bytes]) -> str:
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).hexdigest()


def _folder(path: Path) -> Mapping[Path, manifest.Entry | None]:
    found = {
        file: entry
        for file, entry in sorted(manifest.current(path).items(), key=lambda item: item[0].name)
        if file.suffix.lower() in SUFFIXES and not file.name.startswith(("~$", "."))
    }
    if not found:
        raise error(
            "This folder has no Parquet, CSV or Excel file.",
            str(path),
            hint="Name the folder that holds the files: those inside it are not searched.",
        )
    return found


def _file(path: Path) -> Mapping[Path, manifest.Entry | None]:
    if not path.exists():
        raise error("There is no such file or folder.", str(path), hint="Check the name.")
    if path.name == manifest.NAME:
        return _folder(path.parent)
    return {path: (manifest.load(path.parent) or {}).get(path.name)}
