"""The kept downloads of one report. Each file is written whole or not at all."""

from __future__ import annotations

import json
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from methodlang import files
from methodlang.ercot.fetch.api import DAMAGED, number_of
from methodlang.ercot.fetch.orders import Posted
from methodlang.periods import Dates

UNREADABLE = "unreadable"
# Notes are hidden files, which every reader passes over.
_IMPORTED = "imported"


class Shelf:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def files(self) -> list[Path]:
        return sorted(self.folder.glob("[!.]*"))

    def held(self) -> dict[int, Path]:
        """Each posting's file. What was in one that is now damaged or gone is fetched again."""
        found: dict[int, Path] = {}
        for file in self.folder.glob("[!.]*.zip"):
            try:
                with zipfile.ZipFile(file) as kept:
                    found |= dict.fromkeys(map(number_of, kept.namelist()), file)
            except DAMAGED:
                file.replace(file.with_name(f".{file.name}.damaged"))
        return found

    def keep(self, postings: Mapping[str, bytes]) -> None:
        numbers = sorted(map(number_of, postings))
        name = f"{numbers[0]}_to_{numbers[-1]}_of_{len(numbers)}.zip"
        with files.replacing(self.folder / name) as draft, zipfile.ZipFile(draft, "w") as kept:
            for member, content in postings.items():
                kept.writestr(member, content)

    def set_aside(self, number: int, file: Path) -> None:
        """Move a posting that cannot be imported out of the way of the others in its file."""
        with zipfile.ZipFile(file) as kept:
            postings = {name: kept.read(name) for name in kept.namelist()}
        name = next(name for name in postings if number_of(name) == number)
        files.write(self.unreadable_folder / f"{number}{name[-4:]}", postings.pop(name))
        if postings:
            self.keep(postings)
        file.unlink()

    @property
    def unreadable_folder(self) -> Path:
        return self.folder.parent / UNREADABLE

    def unreadable(self) -> set[int]:
        return {number_of(file.name) for file in self.unreadable_folder.glob("*")}

    def listing(self, dates: Dates) -> list[Posted] | None:
        pairs = self.note(f"{dates.start}_{dates.last}")
        return [Posted(*pair) for pair in pairs] if pairs else None

    def keep_listing(self, dates: Dates, listed: Sequence[Posted]) -> None:
        self.write_note(f"{dates.start}_{dates.last}", [(one.number, one.wall) for one in listed])

    def waiting(self) -> list[Path]:
        """The files that are not yet in the dataset."""
        done = self.note(_IMPORTED) or ()
        return [file for file in self.files() if file.name not in done]

    def mark(self, some: Iterable[Path], *, imported: bool) -> None:
        done, names = set(self.note(_IMPORTED) or ()), {file.name for file in some}
        self.write_note(_IMPORTED, sorted(done | names if imported else done - names))

    def note(self, name: str) -> Any:
        """None if it is missing or damaged, which costs only work that is done again."""
        try:
            return json.loads((self.folder / f".{name}.json").read_bytes())
        except (OSError, ValueError):
            return None

    def write_note(self, name: str, content: object) -> None:
        files.write(self.folder / f".{name}.json", json.dumps(content))
