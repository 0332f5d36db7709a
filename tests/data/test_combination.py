"""`--data` given more than once."""

import datetime as dt
import json

import numpy as np
import pandas as pd
import pytest

import methodlang
from methodlang.commands.sources import open_data
from methodlang.data.dataset import Origin
from methodlang.data.store.write import Column, Table, write_dataset
from methodlang.diagnostics import MethodlangError
from methodlang.periods import HOUR, Ahead, whole_day
from tests.data.tidy_support import NAN, ZONE, ask, instant, said, same
from tests.helpers import HEADER, cli

START = "2023-07-01 00:00-05:00"
SUPPLIED, ESTIMATED, SIMULATED = Origin.SUPPLIED, Origin.ESTIMATED, Origin.SIMULATED
RULES = """
input x: MW every hour
input y: MW every hour
service s
  step a: start with mean of x + y over same month of previous year
end
"""


def stored(folder, *stretches, name="x"):
    """Each stretch is its origin, its first day of July, its number of days and its value."""
    tables = {}
    for origin, day, days, value in stretches:
        time = instant(START) + 3600 * np.arange(24 * (day - 1), 24 * (day - 1 + days))
        column = Column(np.full(len(time), float(value)), "MW", origin)
        tables[f"{origin}_{day}"] = Table(time, {name: column}, step=HOUR)
    write_dataset(folder, tables)
    return folder


def by_day(data, days):
    """The first value of each day, each day's origins, and the warnings about overlaps."""
    reading = ask(data, START, 24 * days, name="x")
    dates = [whole_day(dt.date(2023, 7, 1 + day)) for day in range(days)]
    origins = [set(data.origins("x", [one], ZONE)) for one in dates]
    return reading.values[::24], origins, [w.message for w in reading.warnings]


def test_different_days_are_joined_and_keep_their_origins(tmp_path):
    first = stored(tmp_path / "a", (SIMULATED, 1, 1, 10))
    second = stored(tmp_path / "b", (SUPPLIED, 3, 1, 30))
    values, origins, warnings = by_day(open_data([first, second]), 3)
    same(values, [10, NAN, 30])
    assert (origins[0], origins[2], warnings) == ({SIMULATED}, {SUPPLIED}, [])


@pytest.mark.parametrize("order", [1, -1])
def test_the_better_origin_is_taken_in_any_order(tmp_path, order):
    days = (SUPPLIED, 1, 1, 1), (SIMULATED, 2, 2, 2), (SUPPLIED, 4, 1, 4)
    first, second = stored(tmp_path / "a", *days), stored(tmp_path / "b", (ESTIMATED, 1, 2, 7))
    values, origins, warnings = by_day(open_data([first, second][::order]), 4)
    same(values, [1, 7, 2, 4])
    assert origins == [{SUPPLIED}, {ESTIMATED}, {SIMULATED}, {SUPPLIED}]
    assert sorted(warnings) == [
        f"`x` comes from {first} rather than the estimated data in {second}, for 24 intervals in "
        "2023-07-01.",
        f"`x` comes from {second} rather than the simulated data in {first}, for 24 intervals in "
        "2023-07-02.",
    ]


def test_of_two_that_were_made_the_first_is_taken(tmp_path):
    both = [stored(tmp_path / str(value), (SIMULATED, 1, 1, value)) for value in (5, 3)]
    values, _, warnings = by_day(open_data(both), 1)
    assert values.tolist() == [5] and len(warnings) == 1


def test_supplied_values_must_agree(tmp_path):
    a, b, c = (
        stored(tmp_path / n, (SUPPLIED, 1, 1, v)) for n, v in zip("abc", (5, 5, 5.01), strict=True)
    )
    assert by_day(open_data([a, b]), 1)[2] == []
    with pytest.raises(MethodlangError) as caught:
        by_day(open_data([a, c]), 1)
    assert "`x` for 2023-07-01 00:00 CDT is 5.01 MW here, but 5 MW in" in said(caught)
    assert caught.value.diagnostics[0].place == str(c)


def test_a_forecast_keeps_the_age_of_the_issue_that_is_taken(tmp_path):
    (tmp_path / "a.csv").write_text("time,issued,x\n2023-07-01 00:00,2023-06-30 22:00,1\n")
    frame = pd.DataFrame({"time": ["2023-07-01 01:00"], "issued": ["2023-06-30 20:00"], "x": [2]})
    found = ask(open_data([tmp_path / "a.csv", frame]), START, 2, name="x", lead=Ahead(3600))
    assert (found.values.tolist(), found.ages.tolist()) == ([1, 2], [2 * 3600, 5 * 3600])


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.asm").write_text(HEADER + RULES)
    stored(tmp_path / "made", (SIMULATED, 1, 31, 100))
    times = pd.date_range("2023-07-01", periods=744, freq="h")
    pd.DataFrame({"time": times, "Mine": 20}).to_csv("own.csv", index=False)
    return ["m.asm", "--data", "made", "--data", "own.csv", "--month", "7"]


def test_a_run_takes_a_series_from_each(files):
    result = json.loads(cli("run", *files, "--map", "y=Mine", "--format", "json").stdout)
    assert result["provenance"]["data"]["name"] == "made and own.csv"
    assert result["provenance"]["origins"] == {"s": ["supplied", "simulated"]}
    with pytest.warns(match="rests on simulated data"):
        frame = methodlang.run("m.asm", ["made", "own.csv"], month="7", map={"y": "Mine"})
    assert set(frame.value) == {120}


def test_a_map_must_match_somewhere(files):
    assert "`y` is mapped to `Yours`" in cli("run", *files, "--map", "y=Yours").stderr


def test_no_output_goes_over_any_of_them(files):
    result = cli("run", *files, "--map", "y=Mine", "--out", "own.csv")
    assert result.exit_code == 2 and "one of this command's inputs" in result.stderr
