"""From rows to intervals: clock changes, steps, duplicates and forecasts."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from methodlang.data import resample
from methodlang.diagnostics import MethodlangError
from methodlang.ercot.datasets import from_frames, open_dataset
from methodlang.periods import DAY, MONTH, Ahead, DayBefore, Step
from methodlang.units import YES_NO
from tests.data.tidy_support import NAN, ZONE, ask, csv, request, said, same

FIVE = Step(300)
AUTUMN, SPRING, JULY = "2024-11-03 00:00-05:00", "2024-03-10 00:00-06:00", "2024-07-01 00:00-05:00"


def series(start, every, values, local=False):
    times = pd.date_range(pd.Timestamp(start).tz_convert(ZONE), periods=len(values), freq=every)
    return pd.DataFrame({"time": times.tz_localize(None) if local else times, "load": values})


def refusal(frames, start=JULY, count=3, **options):
    with pytest.raises(MethodlangError) as caught:
        ask(from_frames(frames), start, count, **options)
    return said(caught)


@pytest.mark.parametrize("start", [AUTUMN, SPRING])
@pytest.mark.parametrize(("every", "step"), [("h", Step(3600)), ("5min", FIVE)])
@pytest.mark.parametrize(
    "arrange",
    [
        lambda frame: frame,
        lambda frame: frame[::-1],
        lambda frame: frame.sort_values("time", kind="stable"),
        lambda frame: pd.concat([frame, frame]),
    ],
)
def test_local_times_across_a_clock_change(start, every, step, arrange):
    data = from_frames(arrange(series(start, every, range(40_000, 40_060), local=True)))
    found = ask(data, start, 60, step=step)
    same(found.values, range(40_000, 40_060))
    assert not found.warnings


def test_a_gap_in_the_first_pass_of_the_repeated_hour():
    data = from_frames(series(AUTUMN, "15min", range(16), local=True).drop(6))
    same(ask(data, AUTUMN, 16, step=Step(900)).values, [*range(6), NAN, *range(7, 16)])


def test_repeated_hour_out_of_order():
    frame = series(AUTUMN, "h", range(6), local=True).iloc[[4, 2, 0, 5, 1, 3]]
    assert "either could be the earlier" in refusal(frame, AUTUMN)
    same(ask(from_frames(frame.assign(load=7)), AUTUMN, 6).values, [7] * 6)


def test_repeated_hour_given_once():
    found = ask(from_frames(series(AUTUMN, "h", range(4), local=True).drop(2)), AUTUMN, 4)
    same(found.values, [0, 1, NAN, 3])
    assert "happens twice" in found.warnings[0].message


def test_skipped_hour(tmp_path):
    lines = ["time,load", "2024-03-10 01:00,1", "2024-03-10 03:00,3"]
    same(ask(csv(tmp_path, *lines, "2024-03-10 02:00,"), SPRING, 3).values, [NAN, 1, 3])
    with pytest.raises(MethodlangError, match=r"row 4: error\s+2024-03-10 02:00 does not exist"):
        ask(csv(tmp_path, *lines, "2024-03-10 02:00,2"), SPRING, 3)


def test_days_of_23_and_25_hours():
    same(ask(from_frames(series(SPRING, "h", range(47))), SPRING, 2, step=DAY).values, [11, 34.5])
    same(ask(from_frames(series(AUTUMN, "h", range(49))), AUTUMN, 2, step=DAY).values, [12, 36.5])


def test_leap_day_counts_in_its_month():
    start = "2024-02-01 00:00-06:00"
    data = from_frames(series(start, "D", range(1, 62)))
    # Days 1 to 29 and 30 to 60. The first of April alone is not April.
    same(ask(data, start, 3, step=MONTH).values, [15, 45, NAN])


def test_daily_history_then_monthly_projection():
    frames = [series(JULY, "D", range(31)), series("2024-08-01 00:00-05:00", "MS", [50, 60])]
    same(ask(from_frames(frames), JULY, 3, step=MONTH).values, [15, 50, 60])


def test_days_at_midnight_utc():
    data = from_frames(
        {"load": pd.Series([1, 2], pd.date_range("2024-07-01", periods=2, tz="UTC"))}
    )
    same(ask(data, JULY, 2, step=DAY).values, [1, 2])


def test_partly_covered_intervals():
    values = [*range(12), *[10] * 6, *[NAN] * 6, *[20] * 5]
    found = ask(from_frames(series(JULY, "5min", values)), JULY, 4)
    same(found.values, [5.5, 10, NAN, NAN])
    assert "part of 2 intervals, first at 2024-07-01 01:00 CDT" in found.warnings[0].message


def test_mixed_resolutions_are_weighed_by_time():
    frames = [
        series(JULY, "h", [1, 2, 3]),
        series("2024-07-01 03:00-05:00", "15min", [4, 4, 4, 4, 10, 10]),
        series("2024-07-01 04:30-05:00", "5min", [20] * 6),
    ]
    found = ask(from_frames([f.rename(columns={"load": "x"}) for f in frames]), JULY, 5, name="x")
    same(found.values, [1, 2, 3, 4, 15])
    assert not found.warnings


def test_a_step_that_does_not_divide():
    data = from_frames(series(JULY, "2min", [10, 20, 30, 40, 50]))
    # (2*10 + 2*20 + 30) / 5 and (30 + 2*40 + 2*50) / 5
    same(ask(data, JULY, 2, step=FIVE).values, [18, 42])


def test_finer_yes_or_no_is_yes_if_ever_yes():
    data = from_frames(series(JULY, "30min", [False, True, False, False]))
    same(ask(data, JULY, 2, unit=YES_NO).values, [1, 0])


@pytest.mark.parametrize(
    ("frames", "step", "words"),
    [
        (series(JULY, "h", [1, 2]), FIVE, "hour"),
        (series(JULY, "15min", range(50)).drop(7), FIVE, "15 minutes"),
        (series(JULY, "5min", [1, NAN, NAN] * 20), FIVE, "15 minutes"),
        (pd.concat([series(JULY, "h", [1] * 20), series(JULY, "5min", [1] * 9)]), FIVE, "hour"),
        (series(JULY, "D", [1, 2, 3]), Step(3600), "day"),
        (series(JULY, "MS", [1, 2, 3]), DAY, "month"),
        (series(JULY, "QS", [1, 2, 3, 4]), MONTH, "3 months"),
    ],
)
def test_coarser_data_is_refused(frames, step, words):
    text = refusal(frames, count=400, step=step)
    assert f"only every {words}." in text
    assert "methodlang import --fill" in text


def test_coarser_data_on_other_dates_does_no_harm():
    frames = [series("2024-06-30 00:00-05:00", "h", [9] * 24), series(JULY, "5min", [1, 2])]
    same(ask(from_frames(frames), JULY, 2, step=FIVE).values, [1, 2])


def test_a_few_rows_a_day_are_not_coarse_data():
    data = from_frames(series("2024-07-01 17:00-05:00", "D", [5] * 20))
    assert np.flatnonzero(ask(data, JULY, 48).values == 5).tolist() == [17, 41]


@pytest.mark.parametrize(
    ("frames", "step"),
    [
        (series("2024-07-01 00:30-05:00", "h", [1, 2, 3]), Step(3600)),
        (series("2024-07-01 00:30-05:00", "h", [1]), Step(3600)),
        (
            [series(JULY, "h", range(9)).drop(1), series("2024-07-01 01:07-05:00", "h", [1])],
            Step(3600),
        ),
        (series("2024-07-01 12:00-05:00", "D", [1, 2, 3]), DAY),
        (series(JULY, "ME", [1, 2, 3]), MONTH),
    ],
)
def test_rows_off_the_grid_are_refused(frames, step):
    assert "is not the start of such an interval" in refusal(frames, step=step)


def test_an_extra_reading_counts_for_the_time_that_it_lasts():
    frames = [series(JULY, "h", range(9)), series("2024-07-01 01:15-05:00", "h", [5])]
    # A quarter of an hour at 1, and three quarters at 5.
    same(ask(from_frames(frames), JULY, 3).values, [0, 4, 2])


def test_rows_that_disagree(tmp_path):
    csv(tmp_path, "time,load", "2024-07-01 00:00,1430", "2024-07-01 01:00,", name="a.csv")
    lines = ["time,load (GW)", "2024-07-01 01:00,2", "2024-07-01T05:00Z,1.43"]
    same(ask(csv(tmp_path, *lines, name="b.csv"), JULY, 2).values, [1430, 2000])
    with pytest.raises(MethodlangError) as caught:
        ask(csv(tmp_path, *lines, "2024-07-01 00:00,1.5", name="b.csv"), JULY, 2)
    for words in ("a.csv, row 2", "b.csv, row 4", "1,430 MW", "1,500 MW"):
        assert words in said(caught)


def test_a_series_that_is_absent():
    same(ask(from_frames(series(JULY, "h", [1])), JULY, 2, name="wind").values, [NAN, NAN])


FORECASTS = [
    "time,issued,load,wind",
    "2024-07-01 00:00,2024-06-30 18:00,2,",
    "2024-07-01 00:00,2024-06-30 16:00,1,10",
    "2024-07-01 00:00,2024-06-30 18:00:01,3,30",
    "2024-07-01 01:00,2024-06-30 20:00,4,40",
]


def test_as_of(tmp_path):
    six, day = Ahead(6 * 3600), DayBefore(16 * 3600)
    asked = [("load", six), ("wind", six), ("load", day), ("LOAD", Ahead(0))]
    load, wind, early, late = csv(tmp_path, *FORECASTS).read(
        [request(JULY, 2, name=name, lead=lead) for name, lead in asked]
    )
    same([load.values, load.ages / 3600], [[2, NAN], [6, NAN]])
    same([wind.values, wind.ages / 3600], [[10, NAN], [8, NAN]])
    same([early.values, late.values], [[1, NAN], [3, 4]])


def test_finer_forecasts_use_their_intervals_deadline(tmp_path):
    data = csv(
        tmp_path,
        "time,issued,load",
        "2024-07-01 00:00,2024-06-30 23:00,10",
        "2024-07-01 00:30,2024-06-30 23:00,20",
        "2024-07-01 00:30,2024-06-30 23:30,99",
    )
    same(ask(data, JULY, 1, lead=Ahead(3600)).values, [15])


def test_forecasts_and_series_are_not_confused(tmp_path):
    assert "no `issued` column" in refusal(series(JULY, "h", [1]), lead=Ahead(0))
    with pytest.raises(MethodlangError, match="has an `issued` column"):
        ask(csv(tmp_path, *FORECASTS), JULY, 1)


@pytest.mark.parametrize("order", [["issued", "time"], ["time", "issued"]])
@pytest.mark.parametrize("seconds", [300, 3600])
def test_local_forecasts_across_the_autumn_change(seconds, order):
    issues = series("2024-11-02 12:00-05:00", f"{seconds}s", range(400)).time
    frame = pd.concat(
        pd.DataFrame({"time": issues + pd.Timedelta(seconds=seconds * n), "issued": issues}).assign(
            load=np.arange(400) * 100 + n
        )
        for n in range(1, 7)
    ).sort_values(order)
    local = frame.assign(**{key: frame[key].dt.tz_localize(None) for key in order})
    found = ask(from_frames(local), AUTUMN, 48, step=Step(seconds), lead=Ahead(2 * seconds))
    same(found.values, (np.arange(48) + 12 * 3600 // seconds - 2) * 100 + 2)


@given(st.data(), st.sampled_from([AUTUMN, SPRING, "2024-02-28 23:00-06:00"]))
def test_order_copies_files_and_units_make_no_difference(data, start):
    values = data.draw(st.lists(st.integers(1, 90_000), min_size=16, max_size=16))
    frame = series(start, "15min", values)
    rows = data.draw(st.permutations([*range(16), *data.draw(st.lists(st.integers(0, 15)))]))
    cut = data.draw(st.integers(0, len(rows)))
    unit, scale = data.draw(st.sampled_from([("GW", 0.001), ("kW", 1000), ("MW", 1)]))
    other = frame.iloc[rows[cut:]]
    frames = [frame.iloc[rows[:cut]], {"time": other.time, f"load ({unit})": other.load * scale}]
    found = ask(from_frames([pd.DataFrame(part) for part in frames]), start, 4)
    same(found.values, [sum(values[at : at + 4]) / 4 for at in range(0, 16, 4)])


@given(
    st.dictionaries(
        st.tuples(st.integers(0, 3), st.integers(-6, 3)), st.integers(0, 99) | st.none()
    ),
    st.integers(0, 4),
)
def test_as_of_agrees_with_a_plain_search(cells, lead):
    # An issue too late to use for every hour, so that sparse rows still show an hourly step.
    cells |= {(hour, 9): 0 for hour in range(4)}
    hours = pd.to_timedelta(np.ravel(list(cells)), "h") + pd.Timestamp(AUTUMN)
    frame = pd.DataFrame({"time": hours[::2], "issued": hours[1::2], "load": list(cells.values())})
    expected = [
        max(
            (
                (i, v)
                for (t, i), v in cells.items()
                if t == hour and i <= t - lead and v is not None
            ),
            default=(0, NAN),
        )[1]
        for hour in range(4)
    ]
    same(ask(from_frames(frame), AUTUMN, 4, lead=Ahead(lead * 3600)).values, expected)


@pytest.mark.parametrize("shuffled", [False, True])
def test_reading_in_stretches(tmp_path, monkeypatch, shuffled):
    monkeypatch.setattr(resample, "_STRETCH_ROWS", 500)
    start = "2024-10-20 00:00-05:00"
    frame = series(start, "5min", np.arange(8400.0), local=not shuffled)
    frame = frame.sample(frac=1, random_state=0) if shuffled else frame
    frame.to_parquet(tmp_path / "a.parquet", row_group_size=700)
    same(ask(open_dataset(tmp_path), start, 700).values, np.arange(700) * 12 + 5.5)
