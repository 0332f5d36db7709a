"""Decoding ahead is a guess, so no state of the cache or the files may change a result."""

import csv
import os
import subprocess
import sys

import pytest

from methodlang.commands import head_start
from methodlang.data.tables import ahead
from methodlang.syntax import cache
from tests.helpers import ROOT, cli, series, whole

RULES = """
input x: MW every hour
service s step a: start with highest of x over same month of previous year end
"""
CALL = ["run", "m.asm", "--data", "d.parquet", "--format", "csv"]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    (tmp_path / "m.asm").write_text(whole(RULES))
    series(x=7).to_parquet("d.parquet")


def values(text):
    return {row["value"] for row in csv.DictReader(text.splitlines())}


def run(monkeypatch, meanwhile=lambda: None):
    """The values, and how many parts were handed over already decoded."""
    take, taken = ahead.take, []
    with monkeypatch.context() as patch:
        patch.setattr(ahead, "asked", {})
        patch.setattr(ahead, "take", lambda *asked: taken.append(take(*asked)) or taken[-1])
        with head_start.reading(CALL):
            for future in ahead._started.values():
                future.result()
            meanwhile()
            found = values(cli(*CALL).stdout)
    return found, sum(each is not None for each in taken)


def test_the_second_run_takes_what_was_decoded_ahead(monkeypatch):
    assert [run(monkeypatch) for _ in range(3)] == [({"7"}, 0), ({"7"}, 1), ({"7"}, 1)]


def rewrite():
    series(x=8).to_parquet("new.parquet")
    os.replace("new.parquet", "d.parquet")  # noqa: PTH105


def test_a_file_that_changed_since_the_last_run_is_read_afresh(monkeypatch):
    run(monkeypatch)
    rewrite()
    assert [run(monkeypatch) for _ in range(2)] == [({"8"}, 0), ({"8"}, 1)]


def test_a_file_that_changes_after_it_was_decoded_is_read_afresh(monkeypatch):
    run(monkeypatch)
    assert run(monkeypatch, rewrite) == ({"8"}, 0)


@pytest.mark.parametrize(
    "saved", [7, "text", [[1]], [["gone.parquet", "", 0, ["x"]]], [["d.parquet", "", "a", []]]]
)
def test_a_wrong_guess_changes_nothing(monkeypatch, saved):
    cache.save("reads", cache.recipe_of(*CALL), saved)
    assert run(monkeypatch) == ({"7"}, 0)


def test_no_more_than_the_limit_is_decoded_ahead(monkeypatch):
    # A year of hours, with a time and a value for each.
    monkeypatch.setattr(ahead, "MAX_VALUES", 2 * 8760 - 1)
    assert [run(monkeypatch) for _ in range(2)] == [({"7"}, 0)] * 2


def test_the_real_command_gives_the_same_twice():
    command, settings = [sys.executable, "-m", "methodlang", *CALL], {"PYTHONPATH": str(ROOT)}
    for _ in range(2):
        done = subprocess.run(command, env=os.environ | settings, capture_output=True, text=True)
        assert values(done.stdout) == {"7"}
