"""`by N bins of`, against hand calculation and plain pandas."""

import json

import numpy as np
import pandas as pd
import pytest

import methodlang
from methodlang.diagnostics import MethodlangError, Source
from methodlang.syntax.formatter import formatted
from tests.helpers import cli, flat, load, of_origin, run, series, value, whole

INPUTS = """input x: MW every hour
input y: MW every hour
window w = same month of previous year
"""
DAILY = f"""revisions on day 20 of previous month
{INPUTS}many = 7
margin = 90th percentile of x where x > -900 MW over last 45 days before study by many bins of y
service s
  daily step base: start with margin at y
  covers x
end
"""


def read(key, data, statistic="mean of x over w by 4 bins of y", **options):
    return value(f"t at {key}", data, f"{INPUTS}t = {statistic}", **options).loc[1, 1]


def by_hour(keys):
    """Each day has these 24 keys, and x is the hour from 0 to 23."""
    return series(x=lambda t: t.hour, y=lambda t: np.array(keys)[t.hour])


@pytest.mark.parametrize(
    ("key", "mean"), [(-5, 2.5), (5.75, 2.5), (5.76, 8.5), (11.5, 8.5), (17.3, 20.5), (99, 20.5)]
)
def test_edges_and_ends(key, mean):
    # The quartiles of January's hours are 5.75, 11.5 and 17.25.
    assert read(f"{key} MW", by_hour(range(24))) == mean


def test_ties():
    low = by_hour([0] * 16 + [1, 2, 3, 4, 5, 6, 7, 8])
    # The edges are 0, 0, 0, 2.25 and 8, so the second bin is empty.
    assert [read(f"{key} MW", low) for key in (-1, 0, 0.1, 3)] == [7.5, 7.5, 16.5, 20.5]
    high = by_hour([1, 2, 3, 4, 5, 6] + [9] * 18)
    assert [read(f"{key} MW", high) for key in (9, 50)] == [14.5, 14.5]


def test_an_empty_bin_that_is_used():
    # The edges are 0, 0, 5, 10 and 10, and no key is over 0 and at most 5.
    data = by_hour([0] * 12 + [10] * 12)
    with pytest.raises(MethodlangError, match="Bin 2 of 4 holds no values in Jan"):
        read("3 MW", data)
    assert read("3 MW", data, "mean of x over w by 4 bins of y or else 7 MW") == 7
    assert read("3 MW", data, "count of x over w by 4 bins of y") == 0
    assert read("3 MW", data, "mean of x where x < 0 MW over w by 4 bins of y or else 7 MW") == 7


def test_the_edges_are_inclusive_whatever_the_method():
    statistic = "mean of x over w by 4 bins of y percentile method exclusive"
    assert read("5.5 MW", by_hour(range(24)), statistic) == 2.5


@pytest.fixture(scope="module")
def data():
    random = np.random.default_rng(3)
    frame = series("2023-10-01", "2025-01-01")
    frame["y"] = np.maximum(random.normal(300, 400, len(frame)), 0).round()
    frame["x"] = random.normal(0, 100 + frame.y)
    frame.loc[random.random(len(frame)) < 0.02, "x"] = np.nan
    frame.loc[
        (random.random(len(frame)) < 0.1) & (frame.time.dt.year == 2023) & (frame.time.dt.day == 5),
        "y",
    ] = np.nan
    return frame


@pytest.fixture
def folder(tmp_path, monkeypatch, data):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.asm").write_text(whole(DAILY))
    data.to_csv("data.csv", index=False)
    return tmp_path


def in_pandas(data, month):
    study = pd.Timestamp(2024, month, 20) - pd.DateOffset(months=1)
    local = data.time.dt.tz_localize(None)
    rows = data[(local >= study - pd.Timedelta(days=45)) & (local < study)].dropna()
    rows = rows[rows.x > -900]
    ordered = np.sort(rows.y)
    places = np.arange(1, 7) * (len(rows) - 1) / 7
    edges = np.interp(places, np.arange(len(rows)), ordered)
    table = rows.x.groupby(np.searchsorted(edges, rows.y)).quantile(0.9)
    keys = data.y[(local.dt.year == 2024) & (local.dt.month == month)]
    return table[np.searchsorted(edges, keys)].to_numpy()


def test_every_hour_of_a_year_against_pandas(folder, data):
    expected = np.concatenate([in_pandas(data, month) for month in range(1, 13)])
    found = methodlang.run("m.asm", data, stage="daily").value
    np.testing.assert_allclose(found, expected, atol=1e-6)


@pytest.mark.parametrize("column", ["x", "y"])
def test_thin_data_stops_a_run(column):
    data = by_hour(range(24))
    data.loc[(data.time.dt.month == 1) & (data.time.dt.day < 9), column] = np.nan
    with pytest.raises(MethodlangError, match=f"{column}: values are missing for 2023-01-01"):
        read("1 MW", data)


def test_small_bins_draw_a_warning():
    text = (
        f"{INPUTS}t = mean of x over w by 100 bins of y service s step a: start with t at 1 MW end"
    )
    data = series(x=1, y=lambda t: t.day * 24 + t.hour)
    # December has 456 hours before the study date, so its first edge is past the fifth.
    assert [w.message for w in run(text, data).warnings] == [
        "Some of these bins hold as few as 5 values."
    ]


def test_a_figure_rests_on_the_keys_too():
    text = f"{INPUTS}t = mean of x over w by 4 bins of y service s step a: start with t at 1 MW end"
    result = run(text, of_origin(by_hour(range(24)), "simulated"))
    assert {name: set(map(str, each)) for name, each in result.origins["s"].items()} == {
        "x": {"simulated"},
        "y": {"simulated"},
    }


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ("t = mean of x over w by 1 bins of y", "whole number from 2 to 100"),
        ("t = mean of x over w by 2.5 bins of y", "whole number from 2 to 100"),
        ("t = mean of x over w by 4 bins of 3 MW", "`bins of` needs a series"),
        ("t = mean of x over w by 4 bins of y / x", "what `t` looks up"),
        ("t = mean of x over w by 4 bins of y u = t + 1 MW", "`t` is a look-up"),
        ("t = mean of x over w by 4 bins of y u = 2 * mean of x over w by 4 bins of y", "not one"),
        ("t = mean of x over w by 4 bins of t at y", "depends on itself"),
    ],
)
def test_mistakes(rules, message):
    with pytest.raises(MethodlangError) as found:
        load(f"{INPUTS}{rules} service s step a: start with t at 1 MW end")
    assert message in flat(found.value)


def test_bins_is_still_a_name():
    rules = f"{INPUTS}blocks bins = HE01..HE12, HE13..HE24\nm = mean of x over w by bins\nof = 1"
    assert value("m * of", by_hour(range(24)), rules).loc[1, 1] == 5.5


def test_explain_shows_the_bins_and_the_one_used(folder, data):
    when = ("--stage", "daily", "--day", "2024-03-01", "--hour", 1, "--data", "data.csv")
    [why] = json.loads(cli("explain", "m.asm", "s", *when, "--format", "json").stdout)[
        "explanations"
    ]
    table, statistic = why["rules"][1]["findings"]
    used = table["bins"][table["used"] - 1]
    assert used["value"] == statistic["value"] == pytest.approx(in_pandas(data, 3)[0])
    assert used["size"] == statistic["size"]
    assert cli("explain", "m.asm", "s", *when).output.count("(used)") == 1
    assert "margin has 7 bins this month" in cli("explain", "m.asm", "margin", *when).output


def test_the_paper_the_redline_and_the_layout(folder):
    assert "taking each of 7 (*many*) bins of *y* apart" in cli("render", "m.asm").output
    (folder / "n.asm").write_text(whole(DAILY.replace("many bins of y", "many bins of x")))
    assert "margin has x in place of y" in flat(cli("diff", "m.asm", "n.asm").output)
    (folder / "n.asm").write_text(whole(DAILY.replace("many bins", "5 bins")))
    assert "margin now has 5 bins, not 7." in flat(cli("diff", "m.asm", "n.asm").output)
    text = formatted(Source("m", whole(DAILY.replace("bins of", "BINS\n OF"))))
    assert "by many bins of y" in text


def test_a_worked_example(folder):
    example = """daily example "Two levels"
      given y = 100 MW in HE01..HE12, otherwise 900 MW
      given x = 10 MW in HE01..HE12, otherwise 90 MW
      expect s = 10 MW in HE01
      expect s = 90 MW in HE24
    end"""
    (folder / "m.asm").write_text(whole(DAILY + example))
    assert cli("test", "m.asm").exit_code == 0
    (folder / "m.asm").write_text(whole(DAILY + example.replace("s = 90", "s = 10")))
    assert cli("test", "m.asm").exit_code == 1
