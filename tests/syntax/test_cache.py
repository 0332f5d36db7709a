"""The cache may be in any state, and a run is the same."""

import json
import os
from pathlib import Path

import attrs
import pytest

from methodlang import shipped
from methodlang.diagnostics import Source
from methodlang.syntax import cache, grammar, parser, texts, trees
from tests.helpers import cli, whole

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
    """Parse an edition as a new process would, and say whether the tables came from the cache."""
    grammar.parser.cache_clear()
    assert parser.parse(texts.read(shipped.methodologies()["ercot-2025"])).items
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


RULES = whole("margin = 10 MW\nservice s step a: start with margin end")


def in_full(part):
    """Nodes compare without their places and their units' labels, so this lists everything."""
    if isinstance(part, tuple):
        return [in_full(each) for each in part]
    if isinstance(part, Source):
        return part.name
    if attrs.has(type(part)):
        return type(part), [in_full(each) for each in attrs.astuple(part, recurse=False)]
    return type(part), str(part)


@pytest.mark.parametrize("name", shipped.methodologies())
def test_a_tree_comes_back_whole(name):
    source = texts.read(shipped.methodologies()[name])
    source = attrs.evolve(source, text=source.text + "# \udc80")
    assert trees.load(source) is None
    trees.save(file := parser.parse(source))
    loaded = trees.load(source)
    assert loaded.span.source is source
    assert in_full(loaded) == in_full(file)


def mean():
    return cli("run", "m.asm", "--format", "csv").stdout.splitlines()[1].split(",")[4]


def test_a_second_run_needs_no_parser_and_an_edit_is_seen(monkeypatch):
    Path("m.asm").write_text(RULES)
    assert (mean(), cli("check", "m.asm").exit_code, cli("fmt", "m.asm").exit_code) == ("10", 0, 0)
    assert (mean(), cli("check", "m.asm").exit_code) == ("10", 0)
    with monkeypatch.context() as patch:
        patch.delattr(grammar, "parser")
        assert (mean(), cli("check", "m.asm").exit_code, cli("fmt", "m.asm").exit_code) == (
            "10",
            0,
            0,
        )
    Path("m.asm").write_text(RULES.replace("10", "20"))
    assert (mean(), cli("fmt", "--check", "m.asm").exit_code) == ("20", 1)


def test_a_warning_is_given_every_time_and_a_changed_base_is_checked_again():
    Path("m.asm").write_text(RULES)
    Path("a.asm").write_text('amendment "A" amends "m.asm" replace margin = 5 MW')
    assert cli("check", "a.asm").exit_code == 0
    Path("m.asm").write_text(RULES.replace("margin", "other") + " spare = 1 MW")
    assert cli("check", "a.asm").exit_code == 1
    assert all("spare" in cli("check", "m.asm").stderr for _ in range(2))


@pytest.mark.parametrize("damage", ["empty", "cut short", "the checksum", "not text"])
def test_a_damaged_tree_is_parsed_again(damage, tmp_path):
    Path("m.asm").write_text(RULES)
    mean()
    for path in (tmp_path / "cache" / "methodlang").glob("[ts]*"):
        path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert mean() == "10"


@pytest.mark.parametrize(
    "planted",
    [
        ["subprocess.Popen", {"args": "x"}],
        ["methodlang.syntax.nodes.File", {"x": 1}],
        [],
        3,
        ["Decimal", "x"],
    ],
)
def test_a_tree_can_name_nothing_but_nodes(planted):
    Path("m.asm").write_text(RULES)
    cache.save("tree", cache.recipe_of(RULES), planted)
    assert mean() == "10"


def test_what_other_code_found_is_not_used(monkeypatch):
    cache.save("sound", cache.recipe_of("text"), True)
    assert cache.load("sound", cache.recipe_of("text"))
    monkeypatch.setattr(cache, "_code", lambda: b"a later release")
    assert cache.load("sound", cache.recipe_of("text")) is None


def test_the_cache_stays_small(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "MAX_FILES", 10)
    for number in range(40):
        cache.save("sound", cache.recipe_of(number), True)
    assert len(list((tmp_path / "cache" / "methodlang").iterdir())) <= 10
