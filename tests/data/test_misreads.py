"""What a file says about itself is honoured or refused, by `--data` and by `import` alike."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

from methodlang.diagnostics import MethodlangError
from methodlang.ercot.datasets import from_frames, open_dataset
from methodlang.ercot.importer import import_data
from methodlang.periods import Step
from tests.data.tidy_support import NAN, ask, instant, said, same

JULY = "2024-07-15 00:00-05:00"
LOAD = "OperDay,HourEnding,NORTH,HOUSTON,TOTAL,DSTFlag{}\n07/15/2024,11:00,1,1,40000,N{}"
REPORT = LOAD.format("", "")
TWO_HOURS = "time,load\n2024-07-15 00:00,7\n2024-07-15 01:00,8"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "in").mkdir()
    return tmp_path / "in"


@pytest.fixture(params=["data", "import"])
def read(request, folder):
    """The values from a start, and all that was said on the way."""

    def read(text, *maps, start="2024-07-15 10:00-05:00", count=1, **options):
        if text:
            (folder / "a.csv").write_text(text + "\n", encoding="utf-8")
        told, path = [], folder
        if request.param == "import":
            summary = import_data([folder], path := folder.parent / "out", fill=False, maps=maps)
            told, maps = [*summary.warnings, *summary.skipped], ()
        found = ask(open_dataset(path, maps), start, count, **options)
        return found.values, " ".join(" ".join(map(str, [*told, *found.warnings])).split())

    return read


def refusal(read, *given, **options):
    with pytest.raises(MethodlangError) as caught:
        read(*given, **options)
    return said(caught)


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        *[(h, 2000) for h in ("Total (GW, avg)", "GW Total", "TOTAL_GW_AVG", "TotalGWAvg", "GW")],
        *[(h, 2) for h in ("Total (MW, net)", "Bagwell", "MW Hourly", "Total 2024 MW")],
        ("Total in kilowatts", 0.002),
    ],
)
def test_a_unit_anywhere_in_a_header(read, header, expected):
    same(read(f'time,"{header}"\n2024-07-15 10:00,2', f"load={header}")[0], [expected])


@pytest.mark.parametrize(
    "header",
    [
        *("Total (MWh, net)", "Gen MWH Total", "MWh Total", "Total [MWh/15min]", "X_MWH_15MIN"),
        *("MWh", "TOTALMWH", "MWHTOTAL", "Total MW-hr", "Megawatt hours", "Total (MW/min)"),
        *("Total (1000 MW)", "Total, % of peak", "GW or MW", "TWh total"),
    ],
)
def test_another_kind_of_unit_stops_until_it_is_overruled(read, header):
    text = f'time,"{header}"\n2024-07-15 10:00,2'
    assert f"The column `{header}` is " in refusal(read, text, f"load={header}")
    same(read(text, f"load={header} (MW)")[0], [2])


def test_energy_is_not_stored_as_load(read):
    text = "time,load (MWh)\n2024-07-15 10:00,2"
    assert '--map "load=load (MWh) (MW)"' in refusal(read, text)
    same(read(text, "load=load (MWh) (MW)")[0], [2])


@pytest.mark.parametrize(("zone", "expected"), [("America/Chicago", 8), ("UTC-6", 7)])
def test_cst_in_summer_cells(read, zone, expected):
    text = "time,load\n7/15/2024 0:00 CST,7\n7/15/2024 1:00 CST,8"
    assert f'--map "time=time ({zone})"' in refusal(read, text)
    same(read(text, f"time=time ({zone})", start="2024-07-15 01:00-05:00")[0], [expected])


def test_seasons_in_cells(read):
    assert "says daylight time" in refusal(read, "time,load\n1/15/2024 0:00 CDT,7")
    text = "time,load\n2024-11-03 01:00 CST,8\n2024-11-03 01:00 CDT,7"
    same(read(text, start="2024-11-03 01:00-05:00", count=2)[0], [7, 8])


@pytest.mark.parametrize(
    ("header", "cells", "maps"),
    [
        ("time,load,Time Zone", "15:00,2000,UTC", []),
        ("time,load,Zone", "15:00,2000,UTC", []),
        ("time,load,Zone", "10:00,2000,Mountain", []),
        ("time,load,TZ", "10:00,2000,CDT", []),
        ("time,load,UTC Offset", "11:00,2000,-04:00", []),
        ("time,load,Time Zone", "10:00-05:00,2000,UTC", []),
        ("time,load,Time Zone", "15:00,2000,Mars", ["time=time (UTC)"]),
        ("UTCTimestamp,load", "15:00,2000", ["time=UTCTimestamp"]),
        ("TSUTC,load", "15:00,2000", ["time=TSUTC"]),
        ("HOURENDINGUTC,load", "16:00,2000", []),
        ("time,load,Unit", "10:00,2000000,kW", []),
        ("time,Value,UOM", "10:00,2,GW", ["load=Value"]),
        ("time,load,wind,Load Units", "10:00,2,5,GW", []),
        ("time,load,wind,Unit", "10:00,2000,5,MW", []),
        ("time,load,Unit", "10:00,2000,STP_GW1", []),
    ],
)
def test_zones_and_units_beside_the_values(read, header, cells, maps):
    same(read(f"{header}\n2024-07-15 {cells}", *maps)[0], [2000])


def test_a_column_of_zones_in_parquet(read, folder):
    frame = pd.DataFrame({"time": [dt.datetime(2024, 7, 15, 15)], "load": 7, "tz": "UTC"})
    frame.to_parquet(folder / "a.parquet")
    same(read("")[0], [7])


@pytest.mark.parametrize(
    ("header", "first", "second", "words"),
    [
        ("Time Zone", "UTC", "CDT", "is not the zone of the other rows"),
        ("Time Zone", "Mars", "Mars", "is not a known zone"),
        ("Time Zone", "CST", "CST", "standard time"),
        ("Unit", "MW", "kW", "says MW and kW"),
        ("Unit", "MWh", "MWh", "is in MWh"),
        ("wind,Unit", "1,kW", "1,kW", "says kW"),
    ],
)
def test_unclear_zones_and_units(read, header, first, second, words):
    text = f"time,load,{header}\n2024-07-15 00:00,1,{first}\n2024-07-15 01:00,1,{second}"
    assert words in refusal(read, text)


def posting(folder, stamp):
    text = "DELIVERY_DATE,HOUR_ENDING,STWPF_SYSTEM_WIDE\n07/15/2024,1,9200\n"
    (folder / f"wind_{stamp}.csv").write_text(text)
    import_data([folder], out := folder.parent / "out", fill=False)
    return pd.read_parquet(next(out.glob("*.parquet")))["issued"][0].timestamp()


@pytest.mark.parametrize(
    "clock",
    [
        *("T20_55_01Z", "T20_55_01.123Z", "_205501_UTC", "_T03_55_01_PM", "T16_55_01-0400"),
        *("T22_55_01+02_00", "_155501_CDT", "_155501-0001", "_155501_amended", "_145501_UTC-6"),
    ],
)
def test_what_follows_the_time_in_a_name(folder, clock):
    assert posting(folder, f"2024-07-14{clock}") == instant("2024-07-14 15:55:01-05:00")


@pytest.mark.parametrize(
    "stamp",
    ["20240714_155501_EST", "20240714_155501_CST", "20240714_155501_AM", "UTC_20240714_155501"],
)
def test_an_unclear_time_in_a_name(folder, stamp):
    assert "more than one way" in refusal(posting, folder, stamp)


def test_a_unit_for_a_reports_column(read):
    assert "only kW, MW or GW" in refusal(read, REPORT, "load=TOTAL (MWh)")
    assert "no such column" in refusal(read, REPORT, "load=Totl")
    same(read(REPORT, "load=TOTAL (kW)")[0], [40])


@pytest.mark.parametrize("setting", ['zone = "UTC"', 'times = "start"', 'date_order = "day first"'])
def test_a_setting_that_a_report_contradicts(read, folder, setting):
    (folder / "dataset.toml").write_text(setting)
    assert f"dataset.toml says {setting}" in refusal(read, REPORT)


def test_a_report_made_a_table_takes_a_zone(read, folder):
    toml = 'zone = "UTC"\ncolumns = { time = "OperDay + HourEnding", load = "TOTAL" }'
    (folder / "dataset.toml").write_text(toml)
    same(read(REPORT, start="2024-07-15 10:00Z")[0], [40_000])


def test_a_column_added_to_a_report(read):
    assert "has a column `Time Zone`" in refusal(read, LOAD.format(",Time Zone", ",UTC"))
    text = LOAD.format(",wind (GW),imports", ",9,1")
    assert "no part of ERCOT NP6-346: `wind (GW)` and `imports`." in read(text)[1]
    same(read(text, "wind=wind (GW)", name="wind")[0], [9000])


@pytest.mark.parametrize("first", [REPORT, "time,load\n2024-07-15 10:00,40000"])
def test_every_sheet_of_numbers_is_read_or_named(read, folder, first):
    sheets = {
        "First": first,
        "More": TWO_HOURS.replace("time", "Whenn"),
        "Mine": "Timestamp,load\n2024-07-15 11:00,5\n2024-07-15 12:00,6",
        "Notes": "From the historian\nin July",
    }
    with pd.ExcelWriter(folder / "a.xlsx") as book:
        for name, text in sheets.items():
            rows = pd.DataFrame(line.split(",") for line in text.splitlines())
            rows.to_excel(book, sheet_name=name, header=False, index=False)
    values, told = read("", count=3)
    same(values, [40_000, 5, 6])
    assert [name for name in sheets if f"sheet {name}" in told] == ["More"]


def test_other_files_in_a_folder(folder):
    (folder / "2023").mkdir()
    (folder / "a.txt").write_text(TWO_HOURS.replace(",", "\t"), "utf-16")
    for name in ("b.csv.gz", "2023/c.csv", "README.txt", "paper.docx"):
        (folder / name).write_text("Notes of 15 July, 2024.")
    found = ask(open_dataset(folder), JULY, 2)
    same(found.values, [7, 8])
    assert {w.place for w in found.warnings} == {str(folder / n) for n in ("b.csv.gz", "2023")}


def test_a_forecast_is_not_stored_without_its_issue(folder):
    (folder / "a.csv").write_text("time,Made,load_forecast\n2024-07-15 00:00,2024-07-14 00:00,7")
    out = folder.parent / "out"
    assert "no `issued` column" in refusal(import_data, [folder], out, fill=False)
    summary = import_data([folder], out, fill=False, maps=["issued=Made"])
    assert [one.name for one in summary.stretches] == ["load_forecast"]


@pytest.mark.parametrize("fill", [False, True])
def test_an_overlap_of_part_of_an_hour_is_listed(folder, fill):
    (folder / "a.csv").write_text("time,load\n2024-07-15 10:30,7\n2024-07-15 10:35,8")
    rows = (f"07/{day}/2024,{hour}:00,1,1,40000,N" for day in (15, 16) for hour in range(1, 25))
    (folder / "b.csv").write_text("\n".join([REPORT, *rows]))
    (choice,) = import_data([folder], folder.parent / "out", fill=fill).choices
    assert (choice.taken, choice.left, choice.count) == ("`a.csv`", "ERCOT NP6-346", 1)


@pytest.mark.parametrize("steps", [("h", "5min"), ("5min", "h")])
def test_the_hourly_day_of_a_file_is_filled(folder, steps):
    days = [
        pd.date_range(f"2024-07-{day}", f"2024-07-{day} 23:55", freq=step).to_series()
        for day, step in enumerate(steps, 15)
    ]
    time = pd.concat(days)
    pd.DataFrame({"time": time, "load": 50_000 + time.dt.hour}).to_csv(
        folder / "a.csv", index=False
    )
    import_data([folder], out := folder.parent / "out", fill=True)
    values = ask(open_dataset(out), JULY, 576, step=Step(300)).values
    same(values.reshape(48, 12).mean(axis=1), 50_000 + np.arange(48) % 24)


def test_a_historians_states_are_missing(read):
    cells = ["7", "No Data", "Bad", "I/O Timeout", "Shutdown", "8"]
    text = "\n".join(["time,load", *(f"2024-07-15 1{h}:00,{c}" for h, c in enumerate(cells))])
    assert "`Badger` is not a number" in refusal(read, text.replace("Bad", "Badger"), count=6)
    values, told = read(text, count=6)
    same(values, [7, NAN, NAN, NAN, NAN, 8])
    assert "in 4 rows, first in row 3" in told


@pytest.mark.parametrize("parts", [4, 12])
@pytest.mark.parametrize(
    ("start", "hours"),
    [
        (JULY, range(1, 25)),
        ("2024-03-10 00:00-06:00", [1, 2, *range(4, 25)]),
        ("2024-11-03 00:00-05:00", [1, 2, *range(2, 25)]),
        ("2024-11-03 00:00-05:00", range(1, 26)),
    ],
)
def test_numbered_intervals_of_an_hour(read, start, hours, parts):
    keys = [f"{start[:10]},{hour},{part + 1}" for hour in hours for part in range(parts)]
    text = "\n".join(["Date,Hour Ending,Interval,load", *(f"{k},{i}" for i, k in enumerate(keys))])
    values = read(text, start=start, count=len(keys), step=Step(3600 // parts))[0]
    same(values, range(len(keys)))


@pytest.mark.parametrize("name", ["x", "load"])
def test_a_daily_figure_is_not_stuck(name):
    time = pd.date_range("2024-03-01", "2024-04-01", freq="h", tz="America/Chicago")
    data = from_frames(pd.DataFrame({"time": time, name: 50_000 + time.day}))
    assert not ask(data, "2024-03-01 00:00-06:00", 743, name=name).warnings
