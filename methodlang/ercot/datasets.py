"""Opening a dataset: a file, a folder or pandas frames, with any reports among them."""

from __future__ import annotations

import functools
import hashlib
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from methodlang.data.collection import TableDataset
from methodlang.data.dataset import Dataset
from methodlang.data.open import check_hints, table_from, tables_in
from methodlang.data.store import manifest
from methodlang.data.table import Table
from methodlang.data.tables import hints
from methodlang.data.tables.cells import NOT_READABLE, PARQUET, READABLE, File, Skipped, is_litter
from methodlang.data.tables.heading import headed
from methodlang.data.tables.parquet import ParquetSheet
from methodlang.diagnostics import Diagnostic, MethodlangError, counted, error, warning
from methodlang.ercot.sizes import size_of
from methodlang.files import unreadable

if TYPE_CHECKING:
    from methodlang.ercot.downloads import Contents

_OTHER_DATA = re.compile(
    r"\.(gz|tgz|bz2|xz|zst|7z|rar|tar|xlsb|ods|numbers|json|xml|dat|prn|tab|feather|arrow|h5|pkl)"
)
_NO_TIME = 'Head the column of interval starts `time`, or name it with --map "time=COLUMN".'


def open_dataset(path: Path, maps: Sequence[str] = ()) -> Dataset:
    """A stored dataset stays as it was when it was opened, though an import may then change it."""
    folder = path if path.is_dir() else path.parent
    return manifest.between_commits(folder, lambda: _open(path, maps))


def _open(path: Path, maps: Sequence[str]) -> Dataset:
    said = hints.load(path, maps)
    try:
        passed: dict[Path, str] = {}
        entries = _folder(path, passed) if path.is_dir() else _file(path, passed)
        tidy = {file: entry for file, entry in entries.items() if entry or _plainly_tidy(file)}
        opened = {file: File.held(file) if entry else File(file) for file, entry in entries.items()}
        sources = [s for file, entry in tidy.items() for s in tables_in(opened[file], entry, said)]
    except OSError as cause:
        raise unreadable(cause.filename or path, cause) from None
    warnings: list[Diagnostic] = []
    others = [file for file in entries if file not in tidy]
    if others or passed:
        from methodlang.ercot import downloads

        contents = downloads.read_files(dict.fromkeys(others, said))
        contents.tables[:0] = sources
        contents.skipped.extend(Skipped(*one) for one in passed.items())
        check_hints(contents.unused(said), contents.tables, bool(contents.series))
        sources, warnings = _tables(contents, str(path))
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
        digests = [file.digest() for file in opened.values()]
        # A posting's name may be all that tells its time of issue.
        names = [file.name for file in others if any(map(str.isdigit, file.name))]
        extras = [*[said] * (said != hints.NONE), *[names] * bool(others and contents.series)]
        return _digest([repr((digests, labels, *extras)).encode()])

    files = [*entries, *filter(Path.is_file, [path / manifest.NAME]), *filter(None, [said.path])]
    return TableDataset(str(path), sources, fingerprint, size_of, tuple(files), tuple(warnings))


def from_frames(frames: object, maps: Sequence[str] = ()) -> Dataset:
    """A DataFrame, a list or dict of them, or a dict of Series by name."""
    from methodlang.data.tables import frame
    from methodlang.ercot import downloads

    said, contents = hints.load(None, maps), downloads.Contents()
    sheets = frame.sheets_of(frames, said.about(""))
    for sheet in sheets:
        if not headed(sheet, said.about("")):
            hint = 'Name the column of interval starts `time`, or pass map={"time": "Its Name"}.'
            raise error(
                "This has no `time` column, and its index is not of times.", sheet.name, hint=hint
            )
        contents.add(downloads.read_sheets([sheet], said.about("")))
    check_hints(contents.unused(said), contents.tables, bool(contents.series))
    sources, warnings = _tables(contents, "data")

    @functools.cache
    def fingerprint() -> str:
        return _digest([*(sheet.content() for sheet in sheets), repr(sorted(maps)).encode()])

    return TableDataset("data frames", sources, fingerprint, size_of, (), tuple(warnings))


def _tables(contents: Contents, label: str) -> tuple[list[Table], list[Diagnostic]]:
    """All the tables, with one source for each interval of a series that any report gives."""
    from methodlang.ercot import inputs, ranks

    parts, warnings = list(contents.series), list(contents.warnings)
    names = {part.name for part in parts}
    for table in contents.tables:
        warnings += table.cells.notes
        if shared := names & table.names:
            parts += inputs.read(table, warnings, shared)
            table.names, table.series = table.names - shared, table.series - shared
    choices: list[ranks.Choice] = []
    pieces = ranks.layered(ranks.merged(parts, choices), choices)
    warnings += [warning(str(choice), label) for choice in choices]
    reasons: dict[str, list[Path]] = {}
    for file in contents.skipped:
        reasons.setdefault(file.reason, []).append(file.path)
    for reason, (path, *others) in reasons.items():
        more = f" The same goes for {counted(len(others), 'other file')}." if others else ""
        warnings.append(warning(f"This is not read, since {reason}.{more}", str(path)))
    return [*contents.tables, *(table_from(piece, label) for piece in pieces)], warnings


def _plainly_tidy(file: Path) -> bool:
    """Whether it is headed `time` and is no report, so that their readers need not be loaded."""
    if file.suffix.lower() in PARQUET:
        headers = ParquetSheet(File(file)).top[0]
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
        if is_litter(file.name) or file.name == manifest.NAME:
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
        return file.suffix.lower() in READABLE
    with file.open("rb") as text:
        head = text.read(1 << 16).replace(b"\0", b"")
    return bool(re.search(rb'(?m)\d[-/.:]\d.{0,99}[,;\t|] *"?-?\d|^\d.{0,99}[,;\t|]', head))


def _file(path: Path, passed: dict[Path, str]) -> Mapping[Path, manifest.Entry | None]:
    if not path.exists():
        raise error("There is no such file or folder.", str(path), hint="Check the name.")
    if path.name == manifest.NAME:
        return _folder(path.parent, passed)
    return {path: (manifest.load(path.parent) or {}).get(path.name)}
