"""The parser's cache may be in any state, and a run is the same."""

import json
import os
from pathlib import Path

import pytest

from methodlang import shipped
from methodlang.syntax import grammar
from tests.helpers import cli

pytestmark = pytest.mark.skipif(os.name == "nt", reason="Windows does not use XDG_CACHE_HOME")


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    yield
    grammar.parser.cache_clear()


def check():
    """Check an edition as a new process would, and say whether the tables came from the cache."""
    grammar.parser.cache_clear()
    result = cli("check", "ercot-2025")
    assert (result.exit_code, result.output) == (0, "ercot-2025: no mistakes\n")
    return "cached" if grammar.parser().source_path == "<deserialized>" else "built"


@pytest.fixture
def saved(tmp_path):
    assert check() == "built"
    (path,) = (tmp_path / "cache" / "methodlang").iterdir()
    return path


def test_the_tables_are_json_and_are_used(saved):
    assert set(json.loads(saved.read_bytes().partition(b"\n")[2])) == {"data", "memo", "states"}
    assert check() == "cached"


def test_cached_tables_parse_as_built_ones_do(saved):
    built = grammar.parser()
    assert check() == "cached"
    for path in shipped.methodologies().values():
        text = path.read_text("utf-8")
        assert grammar.parser().parse(text, "start") == built.parse(text, "start")


DAMAGE = {
    "empty": lambda raw: b"",
    "cut short": lambda raw: raw[: len(raw) // 2],
    "one letter, and still JSON": lambda raw: raw.replace(b"a:service", b"a:servise"),
    "the checksum": lambda raw: b"x" + raw[1:],
    "not text": lambda raw: bytes(range(256)),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_cache_is_replaced(saved, damage):
    saved.write_bytes(DAMAGE[damage](saved.read_bytes()))
    assert [check(), check()] == ["built", "cached"]


def test_the_tables_of_another_grammar_are_not_used_even_under_this_name(
    saved, tmp_path, monkeypatch
):
    other = tmp_path / "other.lark"
    other.write_bytes(shipped.GRAMMAR.read_bytes().replace(b'"cap at"', b'"cap to"'))
    with monkeypatch.context() as patch:
        patch.setattr(shipped, "GRAMMAR", other)
        grammar.parser.cache_clear()
        grammar.parser()
    (stale,) = set(saved.parent.iterdir()) - {saved}
    stale.replace(saved)
    assert [check(), check()] == ["built", "cached"]


def test_a_folder_in_the_place_of_the_cache(saved):
    saved.unlink()
    saved.mkdir()
    assert check() == "built"


def test_a_cache_that_cannot_be_written(tmp_path):
    (tmp_path / "cache").write_text("A file, where the folder should be.")
    assert [check(), check()] == ["built", "built"]


@pytest.mark.parametrize("passed_on", [False, True])
def test_a_relative_folder_is_neither_read_nor_written(saved, tmp_path, monkeypatch, passed_on):
    planted = (tmp_path / "cache").rename(tmp_path / "work" / "cache")
    before = sorted((tmp_path / "work").rglob("*"))
    monkeypatch.setenv("XDG_CACHE_HOME", planted.name)
    if passed_on:  # Older versions of platformdirs pass a relative folder on.
        monkeypatch.setattr("platformdirs.user_cache_path", lambda name, **_: Path("cache", name))
    assert check() == "built"
    assert sorted((tmp_path / "work").rglob("*")) == before
