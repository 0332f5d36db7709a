"""Methodologies as they stood in a git revision: `HEAD~1:methodologies/x.asm`."""

from __future__ import annotations

import posixpath
import re
from pathlib import Path
from typing import TYPE_CHECKING

from methodlang.diagnostics import Source, error
from methodlang.semantics.loader import Finder
from methodlang.syntax import texts

if TYPE_CHECKING:
    import subprocess


class Revision(Finder):
    """Paths carry their revision, so an amendment finds its base in the same one."""

    def __init__(self, name: str) -> None:
        self.revision, _, path = name.partition(":")
        # As in git, a path is from the top of the repository unless it begins with a dot.
        self.here = "./" if path.startswith(("./", "../", ".\\", "..\\")) else ""
        self.root = Path(f"<{self.revision.replace('/', '|')}>")
        self.name = str(self.root / path.replace("\\", "/"))
        if (said := self._git(Path(self.name), "-s")).returncode:
            reason = said.stderr.decode(errors="replace").partition("\n")[0].removeprefix("fatal: ")
            hint = "Write REVISION:PATH as for `git show`, inside the repository."
            raise error(
                f"git says: {reason}",
                name,
                hint=hint,
            )

    def _spec(self, path: Path) -> str:
        inside = posixpath.normpath(path.relative_to(self.root).as_posix())
        return f"{self.revision}:{self.here}{inside}"

    def _git(self, path: Path, what: str) -> subprocess.CompletedProcess[bytes]:
        import subprocess

        try:
            return subprocess.run(
                ["git", "cat-file", what, self._spec(path)], capture_output=True, check=False
            )
        except OSError:
            raise error("A revision needs git, which is not installed.", self._spec(path)) from None

    def exists(self, path: Path) -> bool:
        if not path.is_relative_to(self.root):
            return super().exists(path)
        return self._git(path, "-t").stdout.strip() == b"blob"

    def read(self, path: Path) -> Source:
        if not path.is_relative_to(self.root):
            return super().read(path)
        if int(self._git(path, "-s").stdout) > texts.MAX_BYTES:
            raise texts.too_large(self._spec(path))
        return texts.decode(self._git(path, "blob").stdout, self._spec(path))


def locate(name: str) -> tuple[str, Finder]:
    """A methodology's name, and where to look for it. A Windows drive is not a revision."""
    finder = Finder()
    if re.match(r"[^-:][^:]+:.", name) and not finder.exists(Path(name)):
        revision = Revision(name)
        return revision.name, revision
    return name, finder
