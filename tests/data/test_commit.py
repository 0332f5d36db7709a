"""An import that is killed, or that runs beside other commands, loses nothing."""

import json
import os
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import pandas as pd
import pytest

from methodlang.commands.sources import open_data
from methodlang.data.store import write
from methodlang.ercot.importer import import_data
from tests.data.tidy_support import ask

ROOT = Path(__file__).parents[2]
START = "2024-07-15 00:00-05:00"
# Each copy of a dataset is imported into by a child that is killed one step later than the last.
KILLER = """
import itertools, os, shutil, signal, sys
from pathlib import Path
import filelock, pyarrow.parquet
from methodlang.ercot.importer import import_data

new, first, copies = map(Path, sys.argv[1:])
for turn in itertools.count():
    out = copies / str(turn)
    if first.exists():
        shutil.copytree(first, out)
    if not (child := os.fork()):
        steps, fsync = itertools.count(), os.fsync

        def step(event, _):
            changes = ("os.mkdir", "os.rename", "os.remove", "os.rmdir", "flush")
            if event in changes and next(steps) == turn:
                os.kill(os.getpid(), signal.SIGKILL)

        sys.addaudithook(step)
        os.fsync = lambda descriptor: (step("flush", ()), fsync(descriptor))
        import_data([new], out, fill=False)
        os._exit(0)
    if (status := os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])) != -signal.SIGKILL:
        sys.exit(status)
"""


def table(path, hours=range(48), **levels):
    """Each series is its level plus the number of the hour."""
    times = pd.Timestamp(START) + pd.to_timedelta(list(hours), "h")
    columns = {f"{name} (MW)": [level + hour for hour in hours] for name, level in levels.items()}
    pd.DataFrame({"time": times, **columns}).to_csv(path, index=False)
    return path


def held(data):
    """The values of every series, without the hours that it lacks."""
    found = {name: ask(data, START, 96, name=name).values.tolist() for name in data.names()}
    return {name: [v for v in values if v == v] for name, values in found.items()}


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def first(tmp_path):
    """A dataset of two files, and an input that changes one of them and splits it in two."""
    a = table(tmp_path / "a.csv", imports=100, exports=200)
    import_data([a, table(tmp_path / "b.csv", range(24), ties=300)], tmp_path / "first", fill=False)
    table(tmp_path / "new.csv", range(48, 96), imports=100)
    return tmp_path / "first"


OLD = {"imports": [*range(100, 148)], "exports": [*range(200, 248)], "ties": [*range(300, 324)]}
NEW = OLD | {"imports": [*range(100, 196)]}


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.parametrize("adding", [True, False])
def test_a_kill_at_each_step_leaves_the_old_or_the_new(tmp_path, first, adding):
    new, copies = tmp_path / "new.csv", tmp_path / "copies"
    start = first if adding else tmp_path / "nothing"
    subprocess.run([sys.executable, "-c", KILLER, new, start, copies], cwd=ROOT, check=True)
    *killed, whole = sorted(copies.iterdir(), key=lambda path: int(path.name))
    before, after = (OLD, NEW) if adding else (None, {"imports": [*range(148, 196)]})
    assert held(open_data(whole)) == after and len(killed) > 10
    seen = []
    for out in killed:
        committed = (out / "dataset.json").exists() or (out / ".methodlang-pending").exists()
        seen.append([before, after].index(held(open_data(out)) if committed else None))
        import_data([new], out, fill=False)
        assert files(out) == files(whole)
    assert seen == sorted(seen) and set(seen) == {0, 1}


@pytest.mark.skipif(sys.platform == "win32", reason="cannot flush a folder")
def test_all_is_flushed_before_the_rename_that_commits(tmp_path, first, monkeypatch):
    flushed, rename, unflushed = set(), Path.rename, []
    monkeypatch.setattr(os, "fsync", lambda descriptor: flushed.add(os.fstat(descriptor).st_ino))

    def checked(draft, target):
        unflushed.append([p for p in (draft, *draft.iterdir()) if p.stat().st_ino not in flushed])
        return rename(draft, target)

    monkeypatch.setattr(Path, "rename", checked)
    import_data([tmp_path / "new.csv"], first, fill=False)
    assert unflushed == [[]] and first.stat().st_ino in flushed


def started(path, out):
    command = [sys.executable, "-m", "methodlang", "import", path, "--out", out]
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, cwd=ROOT, text=True, **pipes)


def test_an_import_waits_for_the_one_under_way(tmp_path):
    out, running = tmp_path / "out", []
    import_data([table(tmp_path / "first.csv", imports=100)], out, fill=False)

    def start_another(doing, *_):
        if doing == "Estimating" and not running:
            running.append(started(table(tmp_path / "quick.csv", exports=200), out))
            assert running[0].stderr.readline().startswith(f"Another command is writing to {out}.")

    slow = table(tmp_path / "slow.csv", load=50_000)
    import_data([slow], out, fill=True, progress=start_another)
    running[0].communicate()
    data = open_data(out)
    assert running[0].returncode == 0 and "load" in data.names()
    for name in ("imports", "exports"):
        assert ask(data, START, 48, name=name).values.tolist() == OLD[name]


def test_several_imports_at_once_into_a_new_folder(tmp_path):
    out = tmp_path / "new" / "out"
    days = [table(tmp_path / f"{d}.csv", range(24 * d, 24 * d + 24), imports=100) for d in range(4)]
    (tmp_path / "bad.csv").write_text("a,b\n1,2\n")
    paths = [tmp_path / "bad.csv", *days, table(tmp_path / "other.csv", exports=200)]
    running = [started(path, out) for path in paths]
    for process in running:
        process.communicate()
    assert [process.returncode for process in running] == [1, 0, 0, 0, 0, 0]
    assert held(open_data(out)) == {"imports": NEW["imports"], "exports": OLD["exports"]}
    listed = json.loads((out / "dataset.json").read_text())
    assert listed["format_version"] == 1 and files(out).keys() == {"dataset.json", *listed["files"]}


@pytest.mark.skipif(sys.platform == "win32", reason="cannot replace an open file")
def test_a_reader_keeps_the_dataset_that_it_opened(tmp_path, first):
    copy = shutil.copytree(first, tmp_path / "copy")
    data = open_data(first)
    import_data([tmp_path / "new.csv"], first, fill=False)
    assert held(data) == OLD and data.fingerprint() == open_data(copy).fingerprint()


@pytest.mark.skipif(sys.platform == "win32", reason="cannot replace an open file")
@pytest.mark.parametrize("format", ["parquet", "csv"])
def test_readers_during_commits_see_one_dataset(tmp_path, format):
    def store(level):
        time = pd.date_range(START, periods=level, freq="h").as_unit("s").asi8
        column = write.Column(time * 0.0 + level, "MW", "simulated")
        # The files change their names and their sizes.
        tables = {
            f"f{(level + i) % 4}": write.Table(time, {n: column}) for i, n in enumerate("abc")
        }
        write.write_dataset(tmp_path, tables, format)

    store(1)
    writer = threading.Thread(target=lambda: [store(level) for level in range(2, 60)])
    writer.start()
    try:
        while True:
            found = held(open_data(tmp_path))
            level = len(found["a"])
            assert found == dict.fromkeys("abc", [level] * level)
            if not writer.is_alive():
                break
    finally:
        writer.join()
