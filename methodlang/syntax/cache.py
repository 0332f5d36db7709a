"""Keeps the parser's tables and checked files between runs, as JSON in the user's cache folder.

A file is one line of checksum and then the JSON. The checksum also covers the recipe that the
content was made from, so a file that is damaged, cut short or out of date counts as absent.
"""

from __future__ import annotations

import contextlib
import functools
import hashlib
import json
import os
import sys
from pathlib import Path
from typing import Any

import platformdirs

from methodlang import files, shipped
from methodlang.diagnostics import MethodlangError

# Past this many files, the older half goes.
MAX_FILES = 400


def load(kind: str, recipe: bytes) -> Any:
    """What was saved for this recipe, or None."""
    with contextlib.suppress(OSError, ValueError):
        if (path := _path(kind, recipe)) and path.is_file():
            checksum, _, content = path.read_bytes().partition(b"\n")
            if checksum == _checksum(recipe, content):
                return json.loads(content)
    return None


def save(kind: str, recipe: bytes, found: object) -> None:
    """If the cache cannot be written, the next run works it out again."""
    content = json.dumps(found, separators=(",", ":")).encode()
    with contextlib.suppress(OSError, MethodlangError):
        if path := _path(kind, recipe):
            # Writing over the old file would keep its permissions, which may be its fault.
            path.unlink(missing_ok=True)
            files.write(path, _checksum(recipe, content) + b"\n" + content)
            _thin_out(path.parent)


def recipe_of(*parts: object) -> bytes:
    """For what the language makes of some texts and options, which holds until its code changes."""
    return _code() + ascii(parts).encode()


@functools.cache
def _code() -> bytes:
    package = Path(__file__).parents[1]
    folders = (package, package / "syntax", package / "semantics", shipped.GRAMMAR.parent)
    entries = (entry for folder in folders for entry in os.scandir(folder) if entry.is_file())
    states = sorted((each.path, each.stat().st_size, each.stat().st_mtime_ns) for each in entries)
    return ascii((sys.version, states)).encode()


def _thin_out(folder: Path) -> None:
    entries = [each for each in os.scandir(folder) if not each.name.startswith("parser-")]
    if len(entries) > MAX_FILES:
        for entry in sorted(entries, key=lambda each: each.stat().st_mtime)[: MAX_FILES // 2]:
            Path(entry).unlink(missing_ok=True)


def _checksum(recipe: bytes, content: bytes) -> bytes:
    return hashlib.sha256(recipe + content).hexdigest().encode()


def _path(kind: str, recipe: bytes) -> Path | None:
    """Each recipe has its own file, so that two installed versions can share the folder."""
    try:
        folder = platformdirs.user_cache_path("methodlang", appauthor=False)
    except RuntimeError:  # This user has no home folder.
        return None
    name = f"{kind}-{hashlib.sha256(recipe).hexdigest()[:16]}.json"
    # A relative folder would put the cache among the user's own files.
    return folder / name if folder.is_absolute() else None
