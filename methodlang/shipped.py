"""Where the grammar and the shipped methodologies are."""

from __future__ import annotations

from pathlib import Path

# A wheel holds them inside the package; a checkout holds them beside it.
_PACKAGE = Path(__file__).parent
_ROOT = _PACKAGE if (_PACKAGE / "grammar").is_dir() else _PACKAGE.parent

GRAMMAR = _ROOT / "grammar" / "methodlang.lark"
FOLDER = _ROOT / "methodologies"
# The edition that a new proposal starts from.
IN_FORCE = "ercot-2026"


def methodologies() -> dict[str, Path]:
    """Each shipped file by its name, editions first."""
    paths = sorted(FOLDER.rglob("*.asm"), key=lambda path: (len(path.parts), path))
    return {path.stem: path for path in paths}
