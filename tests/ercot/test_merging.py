"""Postings are merged a period at a time, through a scratch file when they are many."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from methodlang.data.series import Series
from methodlang.data.store import pile, write
from methodlang.diagnostics import MethodlangError
from methodlang.ercot import inputs, ranks
from methodlang.ercot.importer import import_data
from methodlang.periods import HOUR

FIRST = 1_700_002_800
# These hours lie in four periods.
HOURS = st.sampled_from([0, 1, 2, 800, 801, 1700, 9000])


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    st.dictionaries(st.integers(1, 30), st.dictionaries(HOURS, st.integers(0, 3)), min_size=1),
    st.sampled_from([0, 100, 10**6]),
)
def test_a_pile_keeps_the_last_actual_and_every_forecast(tmp_path_factory, postings, held):
    parts = pile.Pile(ranks.source_of, tmp_path_factory.getbasetemp())
    actuals, forecasts = {}, {}
    for issue, rows in sorted(postings.items()):
        actuals |= {(FIRST + 3600 * hour,): value for hour, value in rows.items()}
        forecasts |= {(FIRST + 3600 * hour, issue): value for hour, value in rows.items()}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pile, "_HELD_ROWS", held)
        for issue, rows in [*postings.items()] * 2:
            time = FIRST + 3600 * np.array(list(rows), np.int64)
            values, issues = np.array(list(rows.values()), float), np.full(len(rows), issue)
            parts.add(Series("actual", HOUR, time, values, "note", posted=issues))
            parts.add(Series("forecast", HOUR, time, values, "note", issued=issues))
        found = {one.name: pile.whole(one) for one in ranks.sources(parts, [])}
    parts.close()
    assert found.keys() == ({"actual", "forecast"} if actuals else set())
    for name, one in found.items():
        keys = zip(*(key for key in (one.time, one.issued) if key is not None), strict=True)
        expected = actuals if name == "actual" else forecasts
        assert list(zip(keys, one.values, strict=True)) == sorted(expected.items())


def posting(folder, issued, zone, **days):
    """A load forecast for the first hour of some days, as in `Mar01=40_000`."""
    folder.mkdir(exist_ok=True)
    rows = [
        f"{pd.Timestamp(f'2024 {day[:3]} {day[3:]}'):%m/%d/%Y},1:00,1,{value},N"
        for day, value in days.items()
    ]
    path = folder / f"{zone}_{issued}_003000.csv"
    path.write_text("\n".join([f"DeliveryDate,HourEnding,{zone},SystemTotal,DSTFlag", *rows]))


def stored(out):
    """The forecasts by report, day of issue and day."""
    frames = [pd.read_parquet(path) for path in out.glob("*.parquet")]
    return sorted(
        (
            frame.attrs["methodlang"]["columns"]["load_forecast"]["note"][6:],
            f"{i:%m%d}",
            f"{t:%m%d}",
            value,
        )
        for frame in frames
        for t, i, value in frame[["time", "issued", "load_forecast"]].itertuples(index=False)
    )


@pytest.fixture
def out(tmp_path, monkeypatch):
    monkeypatch.setattr(pile, "_HELD_ROWS", 0)
    # Stored files are then read back a row or two at a time.
    monkeypatch.setattr(write, "_ROW_GROUP", 1)
    monkeypatch.setattr(inputs, "_GROUPS", 1)
    return tmp_path / "out"


def test_two_reports_of_one_posting_are_ranked_and_do_not_clash(tmp_path, out):
    posting(tmp_path / "in", "20240301", "Houston", Mar02=37_269.30554, Mar03=1)
    posting(tmp_path / "in", "20240301", "Coast", Mar02=37_269.3056, Mar04=2)
    posting(tmp_path / "in", "20240229", "Coast", Mar02=3, Mar04=4)
    summary = import_data([tmp_path / "in"], out, fill=False)
    (choice,) = summary.choices
    assert (choice.taken, choice.left) == ("ERCOT NP3-561", "ERCOT NP3-560")
    assert stored(out) == [
        ("NP3-560", "0301", "0303", 1),
        ("NP3-561", "0229", "0302", 3),
        ("NP3-561", "0229", "0304", 4),
        ("NP3-561", "0301", "0302", 37_269.3056),
        ("NP3-561", "0301", "0304", 2),
    ]


def test_forecasts_are_added_to_those_stored_and_a_clash_names_its_row(tmp_path, out):
    posting(tmp_path / "a", "20240101", "Houston", Jan02=1, Jan03=2)
    posting(tmp_path / "b", "20240601", "Houston", Jun02=3)
    posting(tmp_path / "b", "20240102", "Houston", Jan03=4)
    posting(tmp_path / "c", "20240601", "Houston", Jun03=5, Jun02=6)
    changes = [import_data([tmp_path / name], out, fill=False).changed for name in "abab"]
    assert changes == [True, True, False, False]
    assert [row[-1] for row in stored(out)] == [1, 2, 4, 3]
    with pytest.raises(MethodlangError, match=r"(?s)003000.csv, row 3.*is\s+6\s+here,\s+but\s+3"):
        import_data([tmp_path / "c"], out, fill=False)


def test_a_stored_hour_at_midnight_utc_is_not_taken_for_a_date(tmp_path, out):
    for day in (2, 3):
        (path := tmp_path / f"load_2024010{day}_003000.csv").write_text(
            f"DeliveryDate,HourEnding,Houston,SystemTotal,DSTFlag\n01/0{day}/2024,19:00,1,{day},N"
        )
        import_data([path], out, fill=False)
    (times,) = (pd.read_parquet(path).time for path in out.glob("*.parquet"))
    assert list(map(str, times)) == ["2024-01-03 00:00:00+00:00", "2024-01-04 00:00:00+00:00"]
