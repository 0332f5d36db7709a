"""Values that are hard to believe are kept, and named with their dates."""

import numpy as np
import pandas as pd
import pytest

from methodlang.commands import inputs
from methodlang.commands.options import Options
from methodlang.ercot.datasets import from_frames, open_dataset
from methodlang.units import parse_unit
from tests.data.tidy_support import NAN, ZONE, ask, same
from tests.helpers import HEADER, cli, flat, series

START, HOURS = "2024-06-01 00:00-05:00", 60 * 24
WAVE = np.sin(np.arange(HOURS) / 3.82) + np.sin(np.arange(HOURS) / 41)
WIND, LOAD = 12_000 + 5_000 * WAVE, 55_000 + 8_000 * WAVE


def frame(name, values, every="h"):
    times = pd.date_range("2024-06-01", periods=len(values), freq=every, tz=ZONE)
    return pd.DataFrame({"time": times, name: values})


def doubts(name, values):
    found = ask(from_frames(frame(name, values)), START, len(values), name=name)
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


@pytest.mark.parametrize("name", ["wind", "load", "x"])
@pytest.mark.parametrize(
    ("factor", "words"),
    [
        (100, "a hundred times larger"),
        (1000, "a thousand times larger"),
        (0.01, "a hundred times smaller"),
        (0.001, "a thousand times smaller"),
    ],
)
@pytest.mark.parametrize(
    ("start", "stop", "dates"),
    [
        (0, 100, "2024-06-01 to 2024-06-05"),
        (246, 300, "2024-06-11 to 2024-06-13"),
        (750, HOURS, "2024-07-02 to 2024-07-30"),
    ],
)
def test_days_in_another_unit(name, factor, words, start, stop, dates):
    values = changed(LOAD if name == "load" else WIND, start, stop, lambda v: v * factor)
    assert doubts(name, values) == [f"is about {words} for {dates} than elsewhere."]


@pytest.mark.parametrize("factor", [100, 1000, 0.01, 0.001])
def test_the_days_of_ercots_size_are_right_however_few(factor):
    (message,) = doubts("load", changed(LOAD, 120, HOURS, lambda v: v * factor))
    assert "for 2024-06-06 to 2024-07-30 than elsewhere" in message
    (message,) = doubts("load", LOAD * factor)
    assert "for 2024-06-01 to 2024-07-30, about a" in message


@pytest.mark.parametrize("name", ["wind", "x"])
@pytest.mark.parametrize("factor", [25, 100, 1000, 0.01, 0.001])
def test_hours_of_the_wrong_size_are_named_with_their_times(name, factor):
    (message,) = doubts(name, changed(WIND, 28, 48, lambda v: v * factor))
    assert message.endswith("from 2024-06-02 04:00 CDT to 2024-06-02 23:00 CDT.")


def test_twelve_wild_hours_in_a_fortnight():
    wind = 9000 + 400.0 * ((7 * np.arange(336)) % 24)
    wind[100:112] = 200_000 + 1000 * np.arange(12)
    assert doubts("wind", wind) == [
        "is far outside its usual range: 200,000 MW to 211,000 MW from 2024-06-05 04:00 CDT to "
        "2024-06-05 15:00 CDT."
    ]


def test_more_wind_than_was_ever_installed():
    (message,) = doubts("wind", changed(WIND, 24, 48, lambda v: v + 45_000))
    assert message.endswith("from 2024-06-02 00:00 CDT to 2024-06-02 23:00 CDT.")


SUMMER = 85 + 8 * np.sin(np.arange(HOURS) / 3.82)
WINTER = {"first": "2024-01-01"}


def celsius(values):
    return (values - 32) / 1.8


def temperature_doubts(values, unit="degF", first="2024-06-01"):
    times = pd.date_range(first, periods=len(values), freq="h", tz=ZONE)
    data = from_frames(pd.DataFrame({"time": times, "temperature": values}))
    found = ask(data, str(times[0]), len(values), name="temperature", unit=parse_unit(unit))
    return [warning.message for warning in found.warnings]


@pytest.mark.parametrize(
    ("values", "options", "words"),
    [
        (changed(SUMMER, 100, 110, 999.9), {}, "from 2024-06-05 04:00 CDT to 2024-06-05 13:00"),
        (changed(SUMMER, 60, 1300, celsius), {}, "were degC for 2024-06-03 to 2024-07-25."),
        (changed(SUMMER, 30, 36, celsius), {}, "were degC for 2024-06-02."),
        (celsius(SUMMER), {}, "were degC for 2024-06-01 to 2024-07-30."),
        (celsius(SUMMER - 35), WINTER, "were degC for 2024-01-01 to 2024-02-29."),
        (changed(SUMMER - 35, 0, 50, celsius), WINTER, "2024-01-01 to 2024-01-03."),
        (changed(celsius(SUMMER), 48, 72, SUMMER[48:72]), {"unit": "degC"}, "degF for 2024-06-03."),
        (celsius(SUMMER) + 273.15, {}, "from 2024-06-01 00:00 CDT to 2024-07-30 23:00 CDT."),
    ],
)
def test_a_temperature_on_another_scale(values, options, words):
    (message,) = temperature_doubts(values, **options)
    assert words in message


def test_a_hard_freeze_is_weather():
    # It falls 45 degrees in nine hours, and stays there for ten days.
    freeze = np.interp(np.arange(HOURS), [500, 509, 750, 800], [0, 45, 45, 0])
    assert not temperature_doubts(SUMMER - 30 - freeze, first="2021-01-20")
    assert not temperature_doubts(celsius(SUMMER), "degC")


def test_growth_is_no_change_of_unit():
    hours = np.arange(14 * 8760)
    cloud = np.random.default_rng(1).uniform(0.15, 1, 14 * 365).repeat(24)
    solar = (
        np.maximum(-np.cos(hours * np.pi / 12), 0) * cloud * np.geomspace(30, 30_000, len(hours))
    )
    times = pd.date_range("2012-01-01", periods=len(hours), freq="h", tz=ZONE)
    rows = pd.DataFrame({"time": times, "solar": solar})
    for some in (rows, rows[rows.time.dt.year.isin([2017, 2025])]):
        assert not ask(from_frames(some), str(times[0]), len(hours), name="solar").warnings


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
