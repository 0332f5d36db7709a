"""`--map` and `dataset.toml`."""

import json
from pathlib import Path

import pytest

import methodlang
from methodlang.diagnostics import MethodlangError
from methodlang.ercot.datasets import open_dataset
from tests.data.tidy_support import ask, csv, said, same
from tests.helpers import HEADER, cli, flat, series

JULY = "2024-07-01 00:00-05:00"


@pytest.mark.parametrize(
    ("header", "cells", "maps"),
    [
        ("time,load,ERCOT Total", "2024-07-01 00:00,1,2000", ["Load = ercot  total"]),
        ("time,Total", "2024-07-01 00:00,2", ["load=Total (GW)"]),
        ("time,Total (GW)", "2024-07-01 00:00,2", ["load=Total"]),
        ("time,Total (GW)", "2024-07-01 00:00,2", ["load=Total (MW)"]),
        ("time,Total GW", "2024-07-01 00:00,2", ["load=Total GW"]),
        ("time,Load (East),Load (All)", "2024-07-01 00:00,1,2000", ["load=Load (All)"]),
        ("When,time,load", "2024-07-01 05:00,2020-01-01,2000", ["time=When (UTC)"]),
        ("Date,Hour,load", "2024-07-01,1,2000", ["time=Hour (end)"]),
        ("Datum,Stunde,load", "1.7.2024,0,2000", ["time=Datum + Stunde (start)"]),
        ("Time (CST),load", "2024-06-30 23:00,2000", ["time=Time (CST) (UTC-6)"]),
        ("Time (CST),load", "2024-07-01 00:00,2000", ["time=Time (CST) (America/Chicago)"]),
    ],
)
def test_maps(tmp_path, header, cells, maps):
    (tmp_path / "a.csv").write_text(f"{header}\n{cells}\n")
    same(ask(open_dataset(tmp_path, maps), JULY, 1).values, [2000])


def test_the_file_in_the_manual(tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "data.md").read_text(encoding="utf-8")
    (tmp_path / "dataset.toml").write_text(page.split("```toml")[1].split("```")[0], "utf-16")
    (tmp_path / "Wind 2024.csv").write_text(
        "Stamp;Output\n1/7/2024 5:30;1,250\n1/7/2024 6:00;1,750"
    )
    data = csv(tmp_path, "Date,Hour,ERCOT Total", "2024-07-01,1,50000")
    same(ask(data, JULY, 1).values, [50_000])
    same(ask(data, JULY, 1, name="wind").values, [1500])
    same(ask(open_dataset(tmp_path / "data.csv"), JULY, 1).values, [50_000])
    assert tmp_path / "dataset.toml" in data.files
    assert data.fingerprint() != open_dataset(tmp_path, ["load=ERCOT Total (GW)"]).fingerprint()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('zones = "UTC"', "no key `zones`. Did you mean `zone`?"),
        ('zone = "America/Chicgo"', "Did you mean `America/Chicago`?"),
        ("zone = [1]", "no time zone"),
        ('times = "ending"', 'Write "start" or "end".'),
        ("times = end", "line 1"),
        ("columns = 3", "wrong form"),
        ('[columns]\nload = "Totl"', "no such column. Did you mean `Total`?"),
        ('[columns]\nzone = "UTC"', "a setting, not an input"),
        ('[files."dta.csv"]\nzone = "UTC"', "Did you mean `data.csv`?"),
        ('[files.data.csv]\nzone = "UTC"', "Quote a name"),
    ],
)
def test_faults_in_the_file(tmp_path, text, words):
    (tmp_path / "dataset.toml").write_text(text)
    with pytest.raises(MethodlangError) as caught:
        csv(tmp_path, "time,Total", "2024-07-01,1")
    assert "dataset.toml" in said(caught)
    assert words in said(caught)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.asm").write_text(
        f"""{HEADER}
        input x: MW every hour
        service s
          size = 0 MW
          step a: start with size + mean of x over same month of previous year
          covers x
        end"""
    )
    series(Total=2).to_csv("data.csv", index=False)
    return tmp_path


def test_a_map_is_used_and_recorded(folder):
    words = ("run", "m.asm", "--data", "data.csv", "--map", "x=Total (GW)", "--format", "json")
    found = json.loads(cli(*words).stdout)
    assert found["results"][0]["value"] == 2000
    assert found["provenance"]["options"] == {"map": ["x=Total (GW)"]}
    assert set(methodlang.run("m.asm", series(Total=2), map={"x": "Total"}).value) == {2}


@pytest.mark.parametrize(
    "words",
    [
        "run m.asm",
        "inputs m.asm",
        "diff m.asm m.asm",
        "explain m.asm s --month 1 --hour 1",
        "backtest m.asm",
        "sweep m.asm --vary s.size=1MW;2MW",
        "compare m.asm --published plan.csv",
    ],
)
def test_every_command_takes_a_map(folder, words):
    cli("run", "m.asm", "--data", "data.csv", "--map", "x=Total", "--out", "plan.csv")
    result = cli(*words.split(), "--data", "data.csv", "--map", "x=Totl")
    assert result.exit_code == 1
    assert "no such column. Did you mean `Total`?" in flat(result.stderr)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--map x=Total", "Add --data."),
        ("--data data.csv --map Total", "does not name an input and a column"),
        ("--data data.csv --map Total=x", "no such input"),
        ("--data data.csv --map x=Total --map x=time", "two columns"),
    ],
)
def test_wrong_calls(folder, words, message):
    result = cli("run", "m.asm", *words.split())
    assert result.exit_code == 2
    assert message in flat(result.stderr)
