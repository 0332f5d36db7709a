"""Each file under tests/broken has the messages that `check` gives it in a .txt beside it.

Run with UPDATE_SNAPSHOTS=1 to write them again, and read the difference.
"""

import os
from pathlib import Path

import pytest

from tests.helpers import cli

FILES = sorted(
    path for path in (Path(__file__).parent / "broken").rglob("*.asm") if path.stem != "study"
)


@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_messages(path, monkeypatch):
    monkeypatch.chdir(path.parent)
    result = cli("check", path.name)
    assert result.exit_code == (0 if path.parent.name == "warnings" else 1)
    assert f"{path.name}:" in result.stderr
    if os.environ.get("UPDATE_SNAPSHOTS"):
        path.with_suffix(".txt").write_text(result.stderr, "utf-8")
    assert result.stderr == path.with_suffix(".txt").read_text("utf-8")
