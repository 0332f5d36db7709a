"""Files as people save them."""

import datetime as dt
from pathlib import Path

import pandas as pd
import pytest
import xlsxwriter

from methodlang.data import open as opening
from methodlang.diagnostics import MethodlangError
from methodlang.ercot.datasets import from_frames, open_dataset
from methodlang.periods import MONTH, Step
from methodlang.units import PERCENT, YES_NO
from tests.data.tidy_support import NAN, ZONE, ask, csv, said, same

START = "2024-07-15 13:00-05:00"
A, B = "2024-07-15 13:00", "2024-07-15 14:00"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize(
    "lines",
    [
        ["time,load", f"{A},1234.5", f"{B},2000"],
        [" Time , LOAD (mw) ,température (furlongs)", f"{A}, 1234.5 ,é", f"{B},2000,inf"],
        ["time,load [GW]", f"{A},1.2345", f"{B},2"],
        ["time;load", f"{A};1.234,5", f"{B};2.000"],
        ["time\tload", f"{A}\t1,234.5", f"{B}\t2,000"],
        ["time,load", f'{A},"1,234.5"', f'{B}, "2,000"'],
        ["time,load", f'{A},"1\u00a0234,5"', f"{B},2 GW"],
        ["Time,of export", "", "time,load,,x", f"{A},1234.5", "", ",,", f"{B},2000", "Source: us"],
        ["time,load\r", f"{A},1234.5\r", "time,load\r", f"{B},2000\r"],
    ],
)
def test_layouts(tmp_path, lines, encoding):
    same(ask(csv(tmp_path, *lines, encoding=encoding), START, 2).values, [1234.5, 2000])


@pytest.mark.parametrize(
    "cell",
    [
        *("2024-07-15T18:00:00Z", "2024-07-15 13:00:00-05:00", "2024-07-15 12:59:59.997"),
        *("7/15/2024 13:00", "7/15/24 1:00 PM", "15/07/2024 13:00", "15.07.2024 13:00"),
        *("15-Jul-2024 13:00", '"July 15, 2024 1 pm"', "2024/07/15 13:00 CDT", "45488.5416667"),
        "2024-07-15 23:30 +0530",
    ],
)
def test_times(tmp_path, cell):
    same(ask(csv(tmp_path, "time,load", f"{cell},7"), START, 1).values, [7])


def test_header_may_say_utc(tmp_path):
    same(ask(csv(tmp_path, "Time (UTC),load", "2024-07-15 18:00,7"), START, 1).values, [7])


@pytest.mark.parametrize("cells", [("1/2/2024", "1/3/2024"), ("02/01/2024", "03/01/2024")])
def test_consecutive_days_settle_the_order_of_day_and_month(tmp_path, cells):
    data = csv(tmp_path, "time,load", f"{cells[0]} 23:00,1", f"{cells[1]} 0:00,2")
    same(ask(data, "2024-01-02 23:00-06:00", 2).values, [1, 2])


@pytest.mark.parametrize(
    "cells",
    [
        *(("2024-02-01", "2024-03-01"), ("2024-02", "2024-03"), ("Feb 2024", "Mar-24")),
        *(("2/1/2024", "3/1/2024"), ("1/2/2024", "1/3/2024")),
        *(("2024-02-01T00:00Z", "2024-03-01T00:00Z"), ("2024-02-01T06:00Z", "2024-03-01T06:00Z")),
    ],
)
def test_months(tmp_path, cells):
    data = csv(tmp_path, "time,load", f"{cells[0]},1", f"{cells[1]},2")
    same(ask(data, "2024-01-01 00:00-06:00", 4, step=MONTH).values, [NAN, 1, 2, NAN])


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["time,load", f"{A},1", "", f"{B},high"], "row 4: error In `load`, `high` is not a n"),
        (["time,load", f"{A},1", f"{B},inf"], "row 3: error In `load`, `inf` is not a number"),
        (["time,load", f"{A},1e999"], "`1e999` is not a number"),
        (["time,load", f"{A},5%"], "is a percentage, but the column is in MW"),
        (["time;load", f"{A};1.234"], "decimal mark or a thousands separator"),
        (["time,load", *(f'{A},"45,{n}"' for n in [12, *range(100, 130)])], "`45,12` has another"),
        (["time,load", f"{A},1,234"], "row 2: error This row has 3 cells"),
        (["time,load,x", f'{A},1,"oops', f"{B},2,"], "row 2: error A quotation mark"),
        (["time,load (MWh)", f"{A},1"], "is in MWh, but the input `load` is in MW"),
        (["time,load (furlongs)", f"{A},1"], "`furlongs`, which is not a unit"),
        (["time,load,Load", f"{A},1,2"], "Columns 2 and 3 are each named `load`"),
        (["time (ship's),load", f"{A},1"], "says something about its times"),
        (["time,load", "1/2/2024 13:00,1"], "could have the month or the day first"),
        (["time,load", f"{A},1", "2204-07-15 14:00,1"], "row 3: error In `time`, 2204-07-15"),
        (["time,load", f"{A},1", "2023-02-29 14:00,1"], "`2023-02-29 14:00` is not a date"),
        (["time,load", f"{A},1", "2024-07-15 24:00,1"], "hours from 00 to 23"),
        (["time,load", ",1"], "the cell is blank"),
        (["when,load", f"{A},1"], "Head the column of interval starts `time`"),
    ],
)
def test_faults(tmp_path, lines, words):
    with pytest.raises(MethodlangError) as caught:
        ask(csv(tmp_path, *lines), START, 2)
    assert words in said(caught)


def column(folder, cells, **options):
    lines = [f"2024-07-15 {13 + hour}:00,{cell}" for hour, cell in enumerate(cells)]
    return ask(csv(folder, "time,load", *lines), START, len(cells), **options).values


def test_missing_is_never_zero(tmp_path):
    same(column(tmp_path, ["1", "0", "", "N/A", "#N/A", " null "]), [1, 0, NAN, NAN, NAN, NAN])


def test_yes_and_no(tmp_path):
    cells = ["yes", "No", "Y", "n", "TRUE", "false", "1", "0", ""]
    same(column(tmp_path, cells, unit=YES_NO), [1, 0, 1, 0, 1, 0, 1, 0, NAN])
    with pytest.raises(MethodlangError, match="`2` is not yes or no"):
        column(tmp_path, ["1", "2"], unit=YES_NO)


def test_percentages(tmp_path):
    same(column(tmp_path, ["140", "140%", "2 %"], unit=PERCENT), [1.4, 1.4, 0.02])


def test_workbook(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "data.xlsx") as book:
        book.add_worksheet("Notes").write(0, 0, "Nothing here")
        sheet = book.add_worksheet("CPS1")
        sheet.write(1, 1, "A title")
        sheet.write_row(3, 1, ["Time", "cps1", "load"])
        dated = book.add_format({"num_format": "m/d/yy h:mm"})
        cells = [(1.4, "0%"), (0.985, "0.000%"), (120, "General"), (130, '0"%"')]
        for row, (value, shown) in enumerate(cells, 4):
            sheet.write_datetime(row, 1, dt.datetime(2024, 7, 15, 9 + row), dated)
            sheet.write(row, 2, value, book.add_format({"num_format": shown}))
        sheet.write(5, 3, "oops")
    (tmp_path / "~$data.xlsx").write_bytes(b"lock")
    data = open_dataset(tmp_path)
    same(ask(data, START, 4, name="cps1", unit=PERCENT).values, [1.4, 0.985, 1.2, 1.3])
    with pytest.raises(MethodlangError, match="sheet CPS1, row 6"):
        ask(data, START, 4)


def test_other_columns_show_the_decimal_mark(tmp_path):
    rows = [["time", "load", "wind", "solar", "cps1"], [A, "37.001", "1.234,5", 1.234]]
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        for at, row in enumerate(rows):
            sheet.write_row(at, 0, row)
        sheet.write(1, 4, 0.985, book.add_format({"num_format": "0.0%"}))
    data = csv(tmp_path, "time,load,wind", f'{B},37.002,"1,5"', "")
    same(ask(data, START, 2).values, [37_001, 37_002])
    same(ask(data, START, 1, name="solar").values, [1.234])
    same(ask(data, START, 1, name="cps1", unit=PERCENT).values, [0.985])


@pytest.mark.parametrize("name", ["a.parquet", "a.xlsx", "a.xls", "a.csv", "a.zip"])
@pytest.mark.parametrize("content", [b"", b"PK\x03\x04\x00\xff rubbish"])
def test_damaged_files(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(MethodlangError, match=name):
        open_dataset(tmp_path / name)


def test_size_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(opening, "MAX_CSV_BYTES", 10)
    with pytest.raises(MethodlangError, match="the limit"):
        csv(tmp_path, "time,load", f"{A},1")


def test_a_file_left_out_is_named(tmp_path):
    (tmp_path / "other.csv").write_text("when,load\n")
    (warning,) = ask(csv(tmp_path, "time,load", f"{A},1"), START, 1).warnings
    assert "other.csv" in str(warning)


TIMES = pd.date_range(A, periods=2, freq="h")
FRAMES = [
    pd.DataFrame({"time": TIMES, "Load": [1, 2], "junk": [[1], [2, 3]]}),
    pd.DataFrame({"load": pd.array([1, 2], "Int32")}, TIMES.tz_localize(ZONE)),
    pd.DataFrame({"time": [A, B], "load": ["1", "2"]}),
    pd.DataFrame({"time": TIMES.as_unit("ns"), "load": pd.Categorical([1, 2])}).set_index("time"),
]


@pytest.mark.parametrize(
    "frames",
    [
        *FRAMES,
        [FRAMES[0][:1], FRAMES[1][1:]],
        {"anything": FRAMES[0]},
        {"load (GW)": pd.Series([0.001, 0.002], TIMES)},
        pd.DataFrame({"time": [TIMES[0], pd.Timestamp("2024-07-15 19:00Z")], "load": [1, "2"]}),
    ],
)
def test_frames(frames):
    data = from_frames(frames)
    same(ask(data, START, 3).values, [1, 2, NAN])
    assert data.fingerprint() != from_frames(FRAMES[0].assign(Load=[1, 3])).fingerprint()


@pytest.mark.parametrize("statistics", [True, False])
@pytest.mark.parametrize("frame", FRAMES)
def test_parquet_from_pandas(tmp_path, frame, statistics):
    frame.to_parquet(tmp_path / "a.parquet", write_statistics=statistics, row_group_size=1)
    same(ask(open_dataset(tmp_path), START, 3).values, [1, 2, NAN])


def test_a_true_number_among_decimal_commas():
    data = from_frames(pd.DataFrame({"time": TIMES, "load（GW）": [1.234, "２,5"]}))
    same(ask(data, START, 2).values, [1234, 2500])


def test_parquet_names_the_row(tmp_path):
    frame = pd.DataFrame({"time": TIMES, "load": [1, float("inf")]})
    frame.to_parquet(tmp_path / "a.parquet", row_group_size=1)
    with pytest.raises(MethodlangError, match=r"a\.parquet, row 2"):
        ask(open_dataset(tmp_path), START, 2)


@pytest.mark.parametrize("frames", [42, [pd.Series([1])], pd.DataFrame({"load": [1]})])
def test_what_is_not_a_frame_of_times(frames):
    with pytest.raises(MethodlangError):
        from_frames(frames)


def test_the_example_in_the_manual(tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "data.md").read_text(encoding="utf-8")
    data = csv(tmp_path, page.split("```csv")[1].split("```")[0].strip())
    same(ask(data, START, 2, step=Step(300)).values, [78_200, 78_400])
