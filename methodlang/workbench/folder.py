"""The files that the workbench may touch: those in its folder, and the data that it was given."""

from __future__ import annotations

import hashlib
import os
import re
from collections.abc import Iterator
from pathlib import Path

import attrs

from methodlang import files, shipped
from methodlang.diagnostics import error
from methodlang.syntax import texts

# Where dropped files are kept, and the dataset that they are imported into.
DOWNLOADS, PRICES, DATASET = "downloads", "prices", "dataset"
# Windows forbids these characters and names, so no name here has them.
_NAME = re.compile(r'(?!(?i:con|prn|aux|nul|com\d|lpt\d)(\.|$))[^\s.][^\x00-\x1f<>:"/\\|?*]{0,199}')


@attrs.frozen
class Folder:
    """Every path is absolute, with its symbolic links followed."""

    root: Path
    data: tuple[Path, ...] = ()
    prices: tuple[Path, ...] = ()

    def inside(self, path: Path | str, *others: Path) -> Path:
        """The real path, if it is in the folder or in one of `others`."""
        try:
            real = Path(os.path.realpath(self.root / path))
        except ValueError:
            raise error("This is no name for a file.") from None
        if not any(real.is_relative_to(place) for place in (self.root, *others)):
            message = "This is outside the workbench's folder, so it is not opened."
            raise error(message, str(path), hint=f"Copy it into {self.root}.")
        return real

    def file(self, name: str, *under: str) -> Path:
        """A file that the page names, which is never a path."""
        if not _NAME.fullmatch(name) or name.endswith((".", " ")):
            hint = 'Leave out the folder, and any of < > : " / \\ | ? *.'
            raise error(f"`{name}` cannot be the name of a file here.", hint=hint)
        return self.inside(Path(*under, name))

    # Methodologies

    def methodologies(self) -> list[str]:
        return [path.name for path in self._entries() if path.suffix.lower() == ".asm"]

    def readable(self, path: Path) -> Path:
        """A methodology may be a shipped one too."""
        return self.inside(path, shipped.FOLDER.resolve())

    def read(self, name: str) -> tuple[str, str]:
        """Its text, and the digest by which a save can tell that it has not changed since."""
        raw = texts.read_bytes(self._methodology(name), name)
        return texts.decode(raw, name).text, _digest(raw)

    def save(self, name: str, text: str, known: str) -> str:
        """`known` is the digest of the file as it was last read, or empty if it is new."""
        path, raw = self._methodology(name), text.encode(errors="replace")
        if len(raw) > texts.MAX_BYTES:
            raise texts.too_large(name)
        if path.exists() and _digest(texts.read_bytes(path, name)) != known:
            was = "has changed since this page opened it" if known else "is already there"
            hint = "Nothing was saved. Give yours another name, or open that file."
            raise error(f"{name} {was}.", hint=hint)
        files.write(path, raw)
        return _digest(raw)

    def _methodology(self, name: str) -> Path:
        if not name.lower().endswith(".asm"):
            raise error(f"`{name}` is no name for a proposal.", hint="End it with .asm.")
        return self.file(name)

    # Data and prices

    def datasets(self) -> dict[str, tuple[Path, ...]]:
        """By the names that the page shows. All that was given is one choice."""
        from methodlang.data.store.manifest import NAME

        found = {p.name: (p,) for p in self._entries() if (p / NAME).is_file()}
        return self._given(self.data) | found

    def price_folders(self) -> dict[str, tuple[Path, ...]]:
        found = {p.name: (p,) for p in self._entries() if p.name == PRICES and p.is_dir()}
        return self._given(self.prices) | found

    def chosen(self, name: str, choices: dict[str, tuple[Path, ...]]) -> tuple[Path, ...]:
        """The paths of a choice, as they would be typed in the folder. No name is no choice."""
        if name and name not in choices:
            raise error(f"There is no `{name}` here any more.", hint="Choose again at the top.")
        for path in choices.get(name, ()):
            self.refuse_links_out(path)
        return tuple(map(self._typed, choices.get(name, ())))

    def refuse_links_out(self, path: Path) -> None:
        """A reader opens whatever it finds in a folder, so each link there must stay in bounds."""
        bounds, waiting, seen = (*self.data, *self.prices), [path], set()
        if path.is_file():
            # The notes on a single file are beside it.
            links = (path.with_name(f"dataset.{kind}") for kind in ("json", "toml"))
            waiting += [link for link in links if link.is_symlink()]
        while waiting:
            real = self.inside(waiting.pop(), *bounds)
            if real.is_dir() and real not in seen:
                seen.add(real)
                with os.scandir(real) as entries:
                    waiting += [Path(x.path) for x in entries if x.is_symlink() or x.is_dir()]

    def _given(self, paths: tuple[Path, ...]) -> dict[str, tuple[Path, ...]]:
        return {" and ".join(str(self._typed(path)) for path in paths): paths} if paths else {}

    def _typed(self, path: Path) -> Path:
        return path.relative_to(self.root) if path.is_relative_to(self.root) else path

    def _entries(self) -> Iterator[Path]:
        for path in sorted(self.root.iterdir()):
            if not path.name.startswith(".") and path.resolve().is_relative_to(self.root):
                yield path


def _digest(raw: bytes) -> str:
    return hashlib.sha256(raw).hexdigest()
