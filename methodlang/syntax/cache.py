"""Keeps the parser's tables between runs, as JSON in the user's cache folder.

A file is one line of checksum and then the JSON. The checksum also covers the recipe that the
tables were made from, so a file that is damaged, cut short or out of date counts as absent.
"""

from __future__ import annotations

import contextlib
import hashlib
import json
from pathlib import Path
from typing import Any

import platformdirs

from methodlang import files
from methodlang.diagnostics import MethodlangError


def load(recipe: bytes) -> Any:
    """What was saved for this recipe, or None."""
    with contextlib.suppress(OSError):
        if (path := _path(recipe)) and path.is_file():
            checksum, _, content = path.read_bytes().partition(b"\n")
            if checksum == _checksum(recipe, content):
                return json.loads(content)
    return None


def save(recipe: bytes, tables: object) -> None:
    """If the cache cannot be written, the next run works the tables out again."""
    content = json.dumps(tables, separators=(",", ":")).encode()
    with contextlib.suppress(OSError, MethodlangError):
        if path := _path(recipe):
            # Writing over the old file would keep its permissions, which may be its fault.
            path.unlink(missing_ok=True)
            files.write(path, _checksum(recipe, content) + b"\n" + content)


def _checksum(recipe: bytes, content: bytes) -> bytes:
    return hashlib.sha256(recipe + content).hexdigest().encode()


def _path(recipe: bytes) -> Path | None:
    """Each recipe has its own file, so that two installed versions can share the folder."""
    try:
        folder = platformdirs.user_cache_path("methodlang", appauthor=False)
    except RuntimeError:  # This user has no home folder.
        return None
    name = f"parser-{hashlib.sha256(recipe).hexdigest()[:16]}.tables"
    # A relative folder would put the cache among the user's own files.
    return folder / name if folder.is_absolute() else None
