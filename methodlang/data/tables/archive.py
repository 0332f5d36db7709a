"""The files in folders and zips. Zips are read in memory, one member at a time."""

from __future__ import annotations

import os
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path

import attrs

from methodlang.data.store import manifest
from methodlang.data.tables import hints
from methodlang.data.tables.cells import NOT_READABLE, READABLE, ZIP, File, Skipped, is_litter
from methodlang.diagnostics import MethodlangError, error
from methodlang.files import unreadable

MAX_MEMBER_BYTES = 500 * 10**6
# Each is for one zip together with all the zips inside it.
MAX_DEPTH = 5
MAX_MEMBERS = 1_000_000
MAX_UNPACKED_BYTES = 50 * 10**9
# Reports shrink about tenfold. A small zip is let off.
MAX_RATIO, _ALWAYS_BYTES = 200, 100 * 10**6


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
        if manifest.FETCHED in folders and manifest.NAME in names:
            # The dataset has what is in its own downloads already.
            folders.remove(manifest.FETCHED)
        links = [folder / name for name in folders if (folder / name).is_symlink()]
        skipped += [
            Skipped(link, "it is a link, which is read only if you name it") for link in links
        ]
        files = manifest.current(folder) if folder == path else [folder / name for name in names]
        found += sorted(file for file in files if file.is_file() and not is_litter(file.name))
    return found


def unpacked(path: Path, skipped: list[Skipped]) -> Iterator[File]:
    """The file itself or, for a zip, each file inside."""
    try:
        if path.suffix.lower() == ZIP:
            room = min(max(path.stat().st_size * MAX_RATIO, _ALWAYS_BYTES), MAX_UNPACKED_BYTES)
            yield from _Unpacking(path, room, skipped).members(File(path), 1)
        elif _wanted(path, skipped):
            yield File(path)
    except OSError as cause:
        raise unreadable(path, cause) from None


def _wanted(path: Path, skipped: list[Skipped]) -> bool:
    wanted = path.suffix.lower() in READABLE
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

    def members(self, file: File, depth: int) -> Iterator[File]:
        if depth > MAX_DEPTH:
            raise self._refusal(f"has zips more than {MAX_DEPTH} deep")
        try:
            with file.open() as opened, zipfile.ZipFile(opened) as archive:
                members = self._listed(file, archive)
                wrappers = file.names if len(members) == 1 else ()
                notes = _notes(file, archive)
                for name, member in members:
                    path, beside = file.path / name, notes.get(name.rpartition("/")[0], {})
                    inner = File(path, _read(archive, member, path), wrappers, beside)
                    yield from self.members(inner, depth + 1) if inner.suffix == ZIP else [inner]
        except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError):
            message = "This zip is damaged, or was cut short."
            raise error(message, str(file.path), hint="Download it again.") from None

    def _listed(self, file: File, archive: zipfile.ZipFile) -> list[tuple[str, zipfile.ZipInfo]]:
        """The members to read, once their stated sizes are known to be within the limits."""
        self.members_seen += len(archive.infolist())
        if self.members_seen > MAX_MEMBERS:
            raise self._refusal(f"holds more than {MAX_MEMBERS:,} files")
        found = []
        for member in archive.infolist():
            name = _name(member)
            parts = (part for part in name.split("/") if part not in (".", ".."))
            if member.is_dir() or any(map(is_litter, parts)):
                continue
            if name.lower().endswith(READABLE) or _wanted(file.path / name, self.skipped):
                found.append((name, member))
        self.bytes_seen += sum(member.file_size for _, member in found)
        if self.bytes_seen > self.room:
            raise self._refusal(f"unpacks to more than {self.room // 10**6:,} MB")
        return sorted(found, key=lambda pair: pair[0])

    def _refusal(self, what: str) -> MethodlangError:
        hint = "If you trust it, unzip it and name the folder."
        return error(f"This zip {what}, which is the limit.", str(self.path), hint=hint)


def _name(member: zipfile.ZipInfo) -> str:
    return member.filename.replace("\\", "/").lstrip("/")


def _notes(file: File, archive: zipfile.ZipFile) -> dict[str, dict[str, bytes]]:
    """What `File.beside` holds, for each folder of a zip that has a note on its files."""
    found: dict[str, dict[str, bytes]] = {}
    members = [(*_name(member).rpartition("/"), member) for member in archive.infolist()]
    for folder, _, name, member in members:
        if name in (manifest.NAME, hints.NAME):
            others = {other: b"" for where, _, other, _ in members if where == folder}
            found.setdefault(folder, others)[name] = _read(
                archive, member, file.path / folder / name
            )
    return found


def _read(archive: zipfile.ZipFile, member: zipfile.ZipInfo, path: Path) -> bytes:
    if member.flag_bits & 1:
        fault = "has a password"
    elif member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        fault = "is packed by a method that cannot be read"
    elif member.file_size > MAX_MEMBER_BYTES:
        fault = f"is larger than {MAX_MEMBER_BYTES // 10**6} MB, the limit for a file in a zip"
    else:
        with archive.open(member) as file:
            # Never more than was stated, whatever the packed bytes would make.
            return file.read(member.file_size + 1)
    raise error(f"This {fault}.", str(path), hint="Unzip it, and name the folder.")
