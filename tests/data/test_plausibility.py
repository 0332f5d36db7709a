"""Values that are hard to believe are kept, and named with their dates."""

import numpy as np
import pandas as pd
import pytest

from methodlang.commands import inputs
from methodlang.commands.options import Options
from methodlang.data.opening import from_frames, open_dataset
from tests.data.tidy_support import NAN, ZONE, ask, same
from tests.helpers import HEADER, cli, flat, series

START, HOURS = "2024-06-01 00:00-05:00", 60 * 24
WAVE = np.sin(np.arange(HOURS) / 3.82) + np.sin(np.arange(HOURS) / 41)
WIND, LOAD = 12_000 + 5_000 * WAVE, 55_000 + 8_000 * WAVE


def frame(name, values, every="h"):
    times = pd.date_range("2024-06-01", periods=len(values), freq=every, tz=ZONE)
    return pd.DataFrame({"time": times, name: values})


def doubts(name, values):
    found = ask(from_frames(frame(name, values)), START, HOURS, name=name)
    same(found.values, values)
    return [warning.message.removeprefix(f"`{name}` ") for warning in found.warnings]


def changed(values, start, stop, to):
    result = values.copy()
    result[start:stop] = to(result[start:stop]) if callable(to) else to
    return result


@pytest.mark.parametrize("name", ["wind", "x"])
@pytest.mark.parametrize(
    ("start", "stop", "to", "words"),
    [
        (240, 576, NAN, "has no values for 2024-06-11 to 2024-06-24,"),
        (30, 31, 267_825, "usual range: 267,825 MW at 2024-06-02 06:00 CDT."),
        (30, 31, -9999, "usual range: -9,999 MW at 2024-06-02 06:00 CDT."),
        (30, 31, 12e6, "usual range: 12,000,000 MW at 2024-06-02 06:00 CDT."),
        (48, 120, 7000, "is stuck at 7,000 MW for 2024-06-03 to 2024-06-05."),
        (60, 250, lambda v: v / 1000, "times smaller for 2024-06-03 to 2024-06-11 than"),
        (60, 250, lambda v: v * 1000, "times larger for 2024-06-03 to 2024-06-11 than"),
    ],
)
def test_one_fault_gives_one_warning(name, start, stop, to, words):
    (message,) = doubts(name, changed(WIND, start, stop, to))
    assert words in message


def test_faults_of_ercots_own_series():
    assert "2024-06-01 to 2024-07-30, about a thousand times less" in doubts("load", LOAD / 1000)[0]
    assert "0 MW at 2024-06-01 05:00 CDT" in doubts("load", changed(LOAD, 5, 6, 0))[0]
    assert "stuck at 0 MW" in doubts("wind", changed(WIND, 48, 120, 0))[0]


def test_a_mean_does_not_hide_a_wild_row():
    data = from_frames(frame("wind", changed(WIND, 13, 14, 267_825), "5min"))
    (warning,) = ask(data, START, HOURS // 12, name="wind").warnings
    assert "267,825 MW at 2024-06-01 01:05 CDT" in warning.message


def test_a_constant_is_doubted_only_in_a_file(tmp_path):
    assert not doubts("load", np.full(HOURS, 100.0))
    frame("load", np.full(HOURS, 50_000)).to_csv(tmp_path / "a.csv", index=False)
    (warning,) = ask(open_dataset(tmp_path), START, HOURS).warnings
    assert "stuck at 50,000 MW for 2024-06-01 to 2024-07-30" in warning.message


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("load", LOAD),
        ("x", LOAD / 1000),
        ("solar", np.maximum(np.sin(np.arange(HOURS) / 3.82), 0) * 15_000),
        ("x", changed(changed(WIND, 0, 22, NAN), 22, 24, 1)),
        ("increase", changed(changed(np.zeros(HOURS), 5, 7, 900), 99, 200, 1)),
        ("limit", np.repeat([1400.0, 1430, 1375], HOURS // 3)),
        ("outages", changed(WIND / 10, 100, 190, lambda v: v + 10_000)),
        ("load", changed(LOAD, 48, HOURS - 48, NAN)),
    ],
)
def test_what_is_ordinary(name, values):
    assert not doubts(name, values)


@pytest.mark.parametrize("data", ["real", "history"])
def test_whole_histories_are_not_doubted(request, data):
    assert not inputs.job("ercot-2025", Options(data=request.getfixturevalue(data))).warnings


def test_inputs_shows_coverage_by_month_with_the_warnings(tmp_path):
    rules = "input x: MW every hour service s step a: start with mean of x over"
    (tmp_path / "m.asm").write_text(f"{HEADER} {rules} same month of previous year end")
    rows = series(start="2023-02-01", x=1)
    days = rows.time.dt.tz_convert(ZONE).dt.strftime("%m-%d")
    rows[(days < "04-11") | (days > "04-24")].to_csv(tmp_path / "a.csv", index=False)
    result = cli("inputs", str(tmp_path / "m.asm"), "--data", str(tmp_path / "a.csv"))
    # 16 of April's 30 days are there.
    assert "2023 By month JFMAMJJASOND x -##5########" in flat(result.stdout)
    assert "no values for 2023-04-11 to 2023-04-24" in flat(result.stderr)
