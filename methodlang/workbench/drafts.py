"""Typing that is not yet saved, kept in the folder so that it outlives the page and the server."""

from __future__ import annotations

import contextlib
import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from methodlang import files
from methodlang.diagnostics import MethodlangError, error
from methodlang.workbench.folder import Folder

PLACE = ".methodlang-drafts"
_KEYS = ("name", "text", "known")


def keep(folder: Folder, tab: str, draft: Mapping[str, str] | None) -> None:
    """Each open page has a draft of its own, so that two never write over each other."""
    if draft:
        files.write(_path(folder, tab), json.dumps({key: draft[key] for key in _KEYS}))
    else:
        _path(folder, tab).unlink(missing_ok=True)


def take_over(folder: Folder, tab: str, text: str) -> None:
    """Drop another page's draft once this page has the very same text."""
    if (found := _read(_path(folder, tab))) and found["text"] == text:
        keep(folder, tab, None)


def every(folder: Folder) -> list[dict[str, Any]]:
    """The newest first."""
    found = []
    for path in folder.inside(PLACE).glob("*.json"):
        with contextlib.suppress(MethodlangError):
            if draft := _read(_path(folder, path.stem)):
                found.append(draft | {"tab": path.stem, "time": path.stat().st_mtime})
    return sorted(found, key=lambda draft: -draft["time"])


def _path(folder: Folder, tab: str) -> Path:
    if not re.fullmatch(r"[0-9a-f-]{8,40}", tab):
        raise error("That is no name for a page.")
    return folder.inside(Path(PLACE, f"{tab}.json"))


def _read(path: Path) -> dict[str, Any] | None:
    """None for one that is missing or damaged."""
    try:
        content = json.loads(path.read_bytes())
        return {key: str(content[key]) for key in _KEYS}
    except (OSError, ValueError, KeyError, TypeError):
        return None
