"""Stored datasets: origins, versions, and never losing a file."""

import datetime as dt
import itertools
import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from methodlang.data.dataset import Origin
from methodlang.data.store.write import Column, Table, write_dataset
from methodlang.diagnostics import MethodlangError
from methodlang.ercot.datasets import from_frames, open_dataset
from methodlang.periods import HOUR, MONTH, Dates, Step, whole_month
from tests.data.tidy_support import NAN, ZONE, ask, csv, instant, same

START = "2024-07-01 00:00-05:00"
JULY = [whole_month(2024, 7)]


def table(values, *, name="load", start=START, origin=Origin.SIMULATED, step=HOUR):
    time = instant(start) + 3600 * np.arange(len(values))
    return Table(time, {name: Column(np.array(values, float), "GW", origin)}, step=step)


@pytest.mark.parametrize("format", ["parquet", "csv"])
def test_round_trip(tmp_path, format):
    chunks = iter([table([1, NAN]), table([2.5, 3], start="2024-07-01 02:00-05:00")])
    write_dataset(tmp_path, {"a": chunks}, format)
    for data in map(open_dataset, (tmp_path, tmp_path / f"a.{format}")):
        same(ask(data, START, 4).values, [1000, NAN, 2500, 3000])
        assert data.origins("Load", JULY, ZONE) == {Origin.SIMULATED}
        assert data.origins("wind", JULY, ZONE) == set()
    entry = json.loads((tmp_path / "dataset.json").read_text())["files"][f"a.{format}"]
    assert (entry["first"], entry["last"]) == ("2024-07-01T05:00:00Z", "2024-07-01T08:00:00Z")


def test_origin_survives_a_copy_and_pandas(tmp_path):
    write_dataset(tmp_path / "set", {"a": table([1])})
    shutil.copy(tmp_path / "set" / "a.parquet", tmp_path / "b.parquet")
    frame = pd.read_parquet(tmp_path / "b.parquet")
    assert list(frame) == ["time", "load"]
    assert frame.time[0] == pd.Timestamp(START)
    frame.to_parquet(tmp_path / "c.parquet")
    files = [open_dataset(tmp_path / name) for name in ("b.parquet", "c.parquet")]
    for data in [*files, from_frames(frame), from_frames({"load": frame.set_index("time").load})]:
        assert data.origins("load", JULY, ZONE) == {Origin.SIMULATED}
        same(ask(data, START, 1).values, [1000])


def test_origins_by_date(tmp_path):
    months = {"a": (6, Origin.ESTIMATED), "b": (7, Origin.SUPPLIED), "c": (8, Origin.SIMULATED)}
    tables = {
        stem: table([1], start=f"2024-0{month}-01 00:00-05:00", origin=origin, step=MONTH)
        for stem, (month, origin) in months.items()
    }
    write_dataset(tmp_path, tables)
    data = csv(tmp_path, "time,load", "2024-09-01,5")
    assert data.origins("load", JULY, ZONE) == {Origin.SUPPLIED}
    late = [Dates(dt.date(2024, 6, 20), dt.date(2024, 6, 21)), whole_month(2024, 9)]
    assert data.origins("load", late, ZONE) == {Origin.ESTIMATED, Origin.SUPPLIED}


def test_one_stored_row_knows_its_step(tmp_path):
    write_dataset(tmp_path, {"a": table([1])})
    with pytest.raises(MethodlangError, match="--fill"):
        ask(open_dataset(tmp_path), START, 12, step=Step(300))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [('version": 1', 'version": 2', "format version 2"), ("simulated", "guessed", "damaged")],
)
def test_a_manifest_that_cannot_be_used(tmp_path, old, new, words):
    write_dataset(tmp_path, {"a": table([1])})
    path = tmp_path / "dataset.json"
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(MethodlangError, match=words):
        open_dataset(tmp_path)
    with pytest.raises(MethodlangError, match=words):
        write_dataset(tmp_path, {"a": table([1])})


def test_another_folder_is_refused(tmp_path):
    (tmp_path / "thesis.docx").touch()
    with pytest.raises(MethodlangError, match=r"holds\s+other\s+files"):
        write_dataset(tmp_path, {"a": table([1])})
    assert [path.name for path in tmp_path.iterdir()] == ["thesis.docx"]


def test_the_users_files_are_read_and_kept(tmp_path):
    write_dataset(tmp_path, {"a": table([1]), "b": table([2], name="solar")}, "csv")
    csv(tmp_path, "time,wind", "2024-07-01 00:00,7", name="mine.csv")
    write_dataset(tmp_path, {"a": table([3])}, "csv")
    before = open_dataset(tmp_path)
    assert before.names() == {"load", "wind"}
    assert before.origins("wind", JULY, ZONE) == {Origin.SUPPLIED}
    fingerprint = before.fingerprint()
    with pytest.raises(MethodlangError, match="added"):
        write_dataset(tmp_path, {"mine": table([1])}, "csv")
    edited = csv(tmp_path, "time,load", "2024-07-01 00:00,4", name="a.csv")
    with pytest.raises(MethodlangError, match="edited"):
        write_dataset(tmp_path, {"z": table([1])})
    same(ask(edited, START, 1).values, [4000])
    assert edited.fingerprint() != fingerprint


def test_an_interruption_at_any_step_leaves_the_old_or_the_new(tmp_path, monkeypatch):
    old = {"a": table([1]), "b": table([1], name="wind"), "c": table([1], name="solar")}
    new = {"a": table([2]), "d": table([2], name="wind")}

    def state(out):
        data = open_dataset(out)
        found = {name: ask(data, START, 1, name=name).values[0] for name in data.names()}
        assert all(data.origins(name, JULY, ZONE) == {Origin.SIMULATED} for name in found)
        return found

    def cut_short(real, steps, stop):
        def step(*args, **options):
            if next(steps) == stop:
                raise KeyboardInterrupt
            return real(*args, **options)

        return step

    outcomes = []
    for stop in range(6):
        out, steps = tmp_path / str(stop), itertools.count()
        write_dataset(out, old, "csv")
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            for name in ("rename", "replace", "unlink"):
                patch.setattr(Path, name, cut_short(getattr(Path, name), steps, stop))
            write_dataset(out, new, "csv")
        outcomes.append(state(out))
        write_dataset(out, new, "csv")
        assert sorted(path.name for path in out.iterdir()) == ["a.csv", "d.csv", "dataset.json"]
    assert outcomes[0] == {"load": 1000, "wind": 1000, "solar": 1000}
    assert outcomes[1:] == [{"load": 2000, "wind": 2000}] * 5


@pytest.mark.parametrize("format", ["parquet", "csv"])
def test_reading_does_not_import_pandas(tmp_path, format):
    write_dataset(tmp_path, {"a": table([1, NAN, 3, 4])}, format)
    script = (
        "import pathlib, sys; from tests.data.tidy_support import *; "
        f"print(ask(open_dataset(pathlib.Path(sys.argv[1])), {START!r}, 1).values[0], "
        "'pandas' in sys.modules)"
    )
    root = Path(__file__).parents[2]
    output = subprocess.check_output([sys.executable, "-c", script, tmp_path], cwd=root, text=True)
    assert output.split() == ["1000.0", "False"]
