"""The files in folders and zips. Zips are read in memory, one member at a time."""

from __future__ import annotations

import io
import os
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path, PurePosixPath
from typing import BinaryIO

import attrs

from methodlang.data import hints
from methodlang.data.store import manifest
from methodlang.data.tables import MAX_CSV_BYTES, NOT_READABLE, SUFFIXES
from methodlang.diagnostics import MethodlangError, error
from methodlang.files import unreadable

ZIP = ".zip"
READABLE = (*SUFFIXES, ".txt")
# Each is for one zip together with all the zips inside it.
MAX_DEPTH = 5
MAX_MEMBERS = 1_000_000
MAX_UNPACKED_BYTES = 50 * 10**9
# Reports shrink about tenfold. A small zip is let off.
MAX_RATIO, _ALWAYS_BYTES = 200, 100 * 10**6


@attrs.frozen
class Skipped:
    path: Path
    reason: str


@attrs.frozen(eq=False)
class Item:
    """A file. One from a zip has its content, and a path that runs through the zip."""

    path: Path
    content: bytes | None = None
    # The names of the zips that hold nothing else, from the inside out.
    wrappers: tuple[str, ...] = ()
    # Any dataset.json and dataset.toml beside it in a zip.
    beside: Mapping[str, bytes] = attrs.Factory(dict)

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower()

    @property
    def names(self) -> tuple[str, ...]:
        return (self.path.name, *self.wrappers)

    @property
    def size(self) -> int:
        return self.path.stat().st_size if self.content is None else len(self.content)

    def open(self) -> BinaryIO:
        return self.path.open("rb") if self.content is None else io.BytesIO(self.content)


def is_litter(name: str) -> bool:
    """Hidden files, Excel's lock files and what a Mac adds to a zip."""
    return name.startswith((".", "~$")) or name in ("__MACOSX", "Thumbs.db", "desktop.ini")


def files_under(path: Path, skipped: list[Skipped]) -> list[Path]:
    """A file, or all that are in a folder and its subfolders, but for datasets among those."""
    if not path.exists():
        raise error(f"There is no file or folder {path}.", hint="Check the name.")
    if not path.is_dir():
        return [path]

    def refuse(cause: OSError) -> None:
        raise unreadable(cause.filename or path, cause)

    found = []
    for top, folders, names in os.walk(path, onerror=refuse):
        folder = Path(top)
        if folder != path and manifest.load(folder) is not None:
            skipped.append(Skipped(folder, "it is a dataset, which is read only if you name it"))
            folders.clear()
            continue
        folders[:] = sorted(name for name in folders if not is_litter(name))
        links = [folder / name for name in folders if (folder / name).is_symlink()]
        skipped += [
            Skipped(link, "it is a link, which is read only if you name it") for link in links
        ]
        files = manifest.current(folder) if folder == path else [folder / name for name in names]
        found += sorted(file for file in files if file.is_file() and not is_litter(file.name))
    return found


def unpacked(path: Path, skipped: list[Skipped]) -> Iterator[Item]:
    """The file itself or, for a zip, each file inside."""
    try:
        if path.suffix.lower() == ZIP:
            room = min(max(path.stat().st_size * MAX_RATIO, _ALWAYS_BYTES), MAX_UNPACKED_BYTES)
            yield from _Unpacking(path, room, skipped).members(Item(path), 1)
        elif _wanted(path, skipped):
            yield Item(path)
    except OSError as cause:
        raise unreadable(path, cause) from None


def _wanted(path: Path, skipped: list[Skipped]) -> bool:
    wanted = path.suffix.lower() in (*READABLE, ZIP)
    if not wanted and path.name not in (manifest.NAME, hints.NAME):
        skipped.append(Skipped(path, NOT_READABLE))
    return wanted


@attrs.define
class _Unpacking:
    path: Path
    room: int
    skipped: list[Skipped]
    bytes_seen: int = 0
    members_seen: int = 0

    def members(self, item: Item, depth: int) -> Iterator[Item]:
        if depth > MAX_DEPTH:
            raise self._refusal(f"has zips more than {MAX_DEPTH} deep")
        try:
            with item.open() as file, zipfile.ZipFile(file) as archive:
                members = self._listed(item, archive)
                wrappers = item.names if len(members) == 1 else ()
                for name, member in members:
                    beside = {
                        note: _read(archive, info, item.path / name.parent / note)
                        for note in (manifest.NAME, hints.NAME)
                        if (info := archive.NameToInfo.get(str(name.parent / note)))
                    }
                    if hints.NAME in beside:
                        # Its sections name other files, which must be seen to exist.
                        others = (other.name for other, _ in members if other.parent == name.parent)
                        beside |= dict.fromkeys(others, b"")
                    path = item.path / name
                    inner = Item(path, _read(archive, member, path), wrappers, beside)
                    yield from self.members(inner, depth + 1) if inner.suffix == ZIP else [inner]
        except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError):
            message = "This zip is damaged, or was cut short."
            raise error(message, str(item.path), hint="Download it again.") from None

    def _listed(
        self, item: Item, archive: zipfile.ZipFile
    ) -> list[tuple[PurePosixPath, zipfile.ZipInfo]]:
        """The members to read, once their stated sizes are known to be within the limits."""
        self.members_seen += len(archive.infolist())
        if self.members_seen > MAX_MEMBERS:
            raise self._refusal(f"holds more than {MAX_MEMBERS:,} files")
        found = []
        for member in archive.infolist():
            name = PurePosixPath(member.filename.replace("\\", "/").lstrip("/"))
            hidden = member.is_dir() or any(is_litter(part) for part in name.parts if part != "..")
            if not hidden and _wanted(item.path / name, self.skipped):
                found.append((name, member))
        self.bytes_seen += sum(member.file_size for _, member in found)
        if self.bytes_seen > self.room:
            raise self._refusal(f"unpacks to more than {self.room // 10**6:,} MB")
        return sorted(found, key=lambda pair: pair[0])

    def _refusal(self, what: str) -> MethodlangError:
        hint = "If you trust it, unzip it and name the folder."
        return error(f"This zip {what}, which is the limit.", str(self.path), hint=hint)


def _read(archive: zipfile.ZipFile, member: zipfile.ZipInfo, path: Path) -> bytes:
    if member.flag_bits & 1:
        fault = "has a password"
    elif member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        fault = "is packed by a method that cannot be read"
    elif member.file_size > MAX_CSV_BYTES:
        fault = f"is larger than {MAX_CSV_BYTES // 10**6} MB, the limit for a file in a zip"
    else:
        with archive.open(member) as file:
            # Never more than was stated, whatever the packed bytes would make.
            return file.read(member.file_size + 1)
    raise error(f"This {fault}.", str(path), hint="Unzip it, and name the folder.")
