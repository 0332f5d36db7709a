"""Opening a dataset: a file, a folder of files, or pandas frames."""

from __future__ import annotations

import functools
import hashlib
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from methodlang.data import hints
from methodlang.data.dataset import Dataset
from methodlang.data.store import manifest
from methodlang.data.tables import NOT_READABLE, SUFFIXES, check_hints, tables_in
from methodlang.data.tidy import TidyDataset
from methodlang.diagnostics import Diagnostic, MethodlangError, error
from methodlang.files import unreadable

_OTHER_DATA = re.compile(
    r"\.(gz|tgz|bz2|xz|zst|7z|rar|tar|xlsb|ods|numbers|json|xml|dat|prn|tab|feather|arrow|h5|pkl)"
)
_NO_TIME = 'Head the column of interval starts `time`, or name it with --map "time=COLUMN".'


def open_dataset(path: Path, maps: Sequence[str] = ()) -> Dataset:
    said = hints.load(path, maps)
    try:
        passed: dict[Path, str] = {}
        entries = _folder(path, passed) if path.is_dir() else _file(path, passed)
        tidy = {file: entry for file, entry in entries.items() if entry or _plainly_tidy(file)}
        sources = [s for file, entry in tidy.items() for s in tables_in(file, entry, said)]
    except OSError as cause:
        raise unreadable(cause.filename or path, cause) from None
    warnings: list[Diagnostic] = []
    others = [file for file in entries if file not in tidy]
    if others or passed:
        from methodlang.data.reports import downloads, in_place, reading

        contents = reading.read_files(dict.fromkeys(others, said))
        contents.tables[:0] = sources
        contents.skipped.extend(downloads.Skipped(*one) for one in passed.items())
        check_hints(contents.unused(said), contents.tables, bool(contents.series))
        sources, warnings = in_place.sources(contents, str(path))
        details = tuple(f"{file.path}: {file.reason}" for file in contents.skipped[:10])
    else:
        check_hints(said, sources)
        details = ()
    if not sources:
        message = "There is no data here that can be read."
        raise MethodlangError(Diagnostic(message, str(path), hint=_NO_TIME, details=details))

    @functools.cache
    def fingerprint() -> str:
        labels = [source.entry and manifest.to_attrs(source.entry) for source in sources]
        digests = [manifest.digest(file) for file in entries]
        # A posting's name may be all that tells its time of issue.
        names = [file.name for file in others if any(map(str.isdigit, file.name))]
        extras = [*[said] * (said != hints.NONE), *[names] * bool(others and contents.series)]
        return _digest([repr((digests, labels, *extras)).encode()])

    files = [*entries, *filter(Path.is_file, [path / manifest.NAME]), *filter(None, [said.path])]
    return TidyDataset(str(path), sources, fingerprint, tuple(files), tuple(warnings))


def from_frames(frames: object, maps: Sequence[str] = ()) -> Dataset:
    """A DataFrame, a list or dict of them, or a dict of Series by name."""
    from methodlang.data.frames import frame_sources
    from methodlang.data.reports import in_place

    said = hints.load(None, maps)
    contents, rest = in_place.from_frames(frames, said.about(""))
    own = frame_sources(rest, said.about("")) if rest is not None or frames is None else []
    contents.tables.extend(own)
    check_hints(contents.unused(said), own, bool(contents.series))
    sources, warnings = in_place.sources(contents, "data")

    @functools.cache
    def fingerprint() -> str:
        arrays = (a for s in contents.series for a in (s.time, s.issued, s.posted, s.values))
        reports = [array.tobytes() for array in arrays if array is not None]
        reports += [series.name.encode() for series in contents.series]
        return _digest([*(source.content() for source in own), *reports])

    return TidyDataset("data frames", sources, fingerprint, (), tuple(warnings))


def _plainly_tidy(file: Path) -> bool:
    """Whether it is headed `time` and is no report, so that their readers need not be loaded."""
    if file.suffix.lower() == ".parquet":
        import pyarrow as pa
        import pyarrow.parquet as pq

        try:
            with pq.ParquetFile(file) as opened:
                headers = opened.schema_arrow.names
        except (OSError, pa.ArrowException):
            return True  # The reader of tables will say what is wrong.
    elif file.suffix.lower() == ".csv":
        with file.open(encoding="utf-8-sig", errors="replace") as text:
            headers = text.readline(1 << 16).strip().split(",")
    else:
        return False
    return "time" in headers and not any("interval" in header.lower() for header in headers)


def _digest(parts: Iterable[bytes]) -> str:
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).hexdigest()


def _folder(path: Path, passed: dict[Path, str]) -> Mapping[Path, manifest.Entry | None]:
    """The files to read. Others that look like data go in `passed`, with the reason."""
    found = {}
    for file, entry in sorted(manifest.current(path).items(), key=lambda item: item[0].name):
        if file.name.startswith(("~$", ".", "__MACOSX")) or file.name == manifest.NAME:
            continue
        if file.is_dir():
            if os.access(file, os.R_OK) and any(map(_is_table, file.iterdir())):
                passed[file] = "it is a subfolder, which only `methodlang import` searches"
        elif _is_table(file):
            found[file] = entry
        elif _OTHER_DATA.fullmatch(file.suffix.lower()):
            passed[file] = NOT_READABLE
    if not found:
        raise error(
            "This folder has no Parquet, CSV, Excel or zip file.",
            str(path),
            hint="Name the folder that holds the files: those inside it are not searched. "
            "`methodlang import` searches them.",
        )
    return found


def _is_table(file: Path) -> bool:
    """A text file counts if it has rows of figures, and so is not just notes."""
    if file.suffix.lower() != ".txt" or not file.is_file():
        return file.suffix.lower() in (*SUFFIXES, ".zip")
    with file.open("rb") as text:
        head = text.read(1 << 16).replace(b"\0", b"")
    return bool(re.search(rb'(?m)\d[-/.:]\d.{0,99}[,;\t|] *"?-?\d|^\d.{0,99}[,;\t|]', head))


def _file(path: Path, passed: dict[Path, str]) -> Mapping[Path, manifest.Entry | None]:
    if not path.exists():
        raise error("There is no such file or folder.", str(path), hint="Check the name.")
    if path.name == manifest.NAME:
        return _folder(path.parent, passed)
    return {path: (manifest.load(path.parent) or {}).get(path.name)}
