"""Lays out methodology files, and starts new ones."""

from __future__ import annotations

import glob
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

import attrs

from methodlang import files
from methodlang.api import starters
from methodlang.api.checking import check
from methodlang.api.options import Options, checked_year
from methodlang.diagnostics import MethodlangError, Source, error, usage
from methodlang.semantics.loader import Finder
from methodlang.semantics.methodology import Methodology
from methodlang.syntax import formatter, parser


@attrs.frozen
class Formatted:
    path: Path
    changed: bool


def format_files(names: Iterable[str], write: bool) -> Iterator[Formatted | MethodlangError]:
    """An outcome for each file, so that a broken one does not hold up the rest."""
    seen: set[str] = set()
    for name in names:
        if not (paths := _files(name)):
            hint = "Give the path of an .asm file, a folder of them, or a wildcard such as *.asm."
            yield error("There is no .asm file here.", name, hint=hint)
        for path in paths:
            if (real := os.path.realpath(path)) not in seen:
                seen.add(real)
                try:
                    yield Formatted(path, _format(path, write))
                except MethodlangError as problem:
                    yield problem


def _files(name: str) -> list[Path]:
    finder = Finder()
    if finder.exists(Path(name)):
        return [Path(name)]
    # Windows shells leave wildcards to the program. Path.glob cannot take a whole path.
    matches = glob.glob(glob.escape(name)) or glob.glob(name, recursive=True)  # noqa: PTH207
    found = (path for match in map(Path, matches) for path in (match, *match.rglob("*")))
    return sorted(path for path in found if path.suffix.lower() == ".asm" and finder.exists(path))


def _format(path: Path, write: bool) -> bool:
    raw = parser.read_bytes(path, str(path))
    text = formatter.formatted(parser.decode(raw, str(path)))
    if "\r\n" in raw.decode(files.encoding_of(raw)):
        text = text.replace("\n", "\r\n")
    content = text.encode()
    formatter.refuse_if_too_large(str(path), content)
    if write and content != raw:
        files.write(path, content)
    return content != raw


def new(path: Path, edition: str | None, amends: str | None, year: int | None) -> Path:
    """Write a file that passes `check`, and return its path."""
    if not path.name or path.suffix.lower() not in ("", ".asm"):
        raise usage(f"{path} is no name for a methodology.", hint="End the name with .asm.")
    path = path if path.suffix else path.with_suffix(".asm")
    if os.path.lexists(path):
        raise error("This exists, and `new` never overwrites.", str(path), hint="Use another name.")
    year = year if year is None else checked_year(year)
    if edition is not None:
        old = Options().load(edition, Finder())
        text = starters.next_edition(old, checked_year(old.year + 1) if year is None else year)
    elif amends is not None:
        base = Options().load(amends, Finder())
        text = starters.amendment(base, _way_to(base, amends, path), year)
    else:
        text = starters.methodology(year)
    source = Source(str(path), text)
    source = Source(str(path), formatter.formatted(source))
    if errors := [p for p in check(str(path), _Unwritten(source)) if p.severity == "error"]:
        raise MethodlangError(*errors)
    files.write(path, source.text)
    return path


def _way_to(base: Methodology, name: str, amendment: Path) -> str:
    """What `amends` must say, since it is read from the amendment's own folder."""
    finder, target, folder = Finder(), base.files[-1].resolve(), amendment.resolve().parent
    if not any(finder.exists(Path(name + ending)) for ending in ("", ".asm")):
        rival = folder / f"{target.stem}.asm"
        if rival == amendment.resolve() or (finder.exists(rival) and rival != target):
            raise error(
                f'There, `amends "{target.stem}"` would mean {rival.name}, not the shipped file.',
                str(amendment),
                hint="Use another name or folder, or give --amends the path of the file you mean.",
            )
        return target.stem
    try:
        return Path(os.path.relpath(target, folder)).as_posix()
    except ValueError:  # It is on another Windows drive.
        return target.as_posix()


class _Unwritten(Finder):
    """The disk as it will be once a file is written, perhaps in a new folder."""

    def __init__(self, source: Source) -> None:
        self.source = source

    def exists(self, path: Path) -> bool:
        return str(path) == self.source.name or super().exists(Path(os.path.realpath(path)))

    def read(self, path: Path) -> Source:
        return self.source if str(path) == self.source.name else super().read(path.resolve())
