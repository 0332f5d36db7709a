"""Reports that come as postings, their clock faults, and the folders and zips that hold them."""

import datetime as dt
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest

from methodlang.data.dataset import Origin, Request
from methodlang.data.store.merge import joined
from methodlang.data.tables import archive
from methodlang.data.tables.hints import NONE
from methodlang.diagnostics import MethodlangError
from methodlang.ercot import downloads
from methodlang.ercot.datasets import from_frames, open_dataset
from methodlang.ercot.downloads import read_files
from methodlang.ercot.importer import import_data
from methodlang.ercot.simulation.history import write_history
from methodlang.periods import HOUR, Ahead, Dates
from methodlang.timeline import Grid
from methodlang.units import MW
from tests.data.report_support import by_utc, read_file, zipped
from tests.data.tidy_support import instant
from tests.helpers import ZONE, flat

LOAD = "OperDay,HourEnding,NORTH,HOUSTON,TOTAL"
WIND = (
    "DELIVERY_DATE,HOUR_ENDING,SYSTEM_WIDE_GEN,COP_HSL_SYSTEM_WIDE,STWPF_SYSTEM_WIDE,"
    "SYSTEM_WIDE_HSL,DSTFlag"
)
FIVE = "INTERVAL_ENDING,SYSTEM_WIDE_GEN,LZ_WEST,SYSTEM_WIDE_HSL,DSTFlag"
ZONES = ("South", "North", "West", "Houston")
DAY = Dates(dt.date(2025, 5, 3), dt.date(2025, 5, 4))
# Issued at 01:55 and at 02:55, which revises hour ending 1.
EARLY = f"{WIND}\n05/03/2025,1,9,1,2,10,N\n05/03/2025,2,,3,4,,N\n05/03/2025,4,,40,41,,N"
LATE = f"{WIND}\n05/03/2025,1,9,1,2,11,N\n05/03/2025,2,19,3,4,,N\n05/03/2025,4,,50,51,,N"
NAMES = [f"cdr.00013028.0000000000000000.20250503.0{h}5501234.WPPHRLYAVGACTNP4732" for h in (1, 2)]


@pytest.fixture
def saved(tmp_path):
    def save(*lines, name="x_20250503_000000.csv"):
        (tmp_path / name).write_text("\n".join(lines), encoding="utf-8")
        return tmp_path / name

    return save


def refusal(job, *arguments):
    with pytest.raises(MethodlangError) as caught:
        job(*arguments)
    return flat(caught.value)


def reading(data, name, hours_ahead=None):
    grid, lead = Grid(HOUR, ZONE), None if hours_ahead is None else Ahead(hours_ahead * 3600)
    return data.read([Request(name, MW, grid, grid.within(DAY), lead)])[0]


def hours(data, name, hours_ahead=None):
    values = reading(data, name, hours_ahead).values
    return {at + 1: value for at, value in enumerate(values.tolist()) if not np.isnan(value)}


def check_wind(data):
    # A limit before output, the later posting before the earlier, and no forecast of the past.
    assert hours(data, "wind") == {1: 11, 2: 19}
    assert (hours(data, "wind_forecast", 0), hours(data, "wind_forecast", 1)) == ({4: 50}, {4: 40})
    assert hours(data, "wind_ercot_forecast", 0) == {4: 51}


PACKINGS = {
    "files": {f"{NAMES[0]}.csv": EARLY.encode(), f"{NAMES[1]}.csv": LATE.encode()},
    "renamed": {
        "w_2025-05-03_T01_55_01.csv": EARLY.encode(),
        "w_20250503_025501.csv": LATE.encode(),
    },
    "zips": {
        f"{NAMES[0]}_csv.zip": zipped({"wind.csv": EARLY, "__MACOSX/._wind.csv": "\0"}),
        f"{NAMES[1]}_csv.zip": zipped({"wind.csv": LATE}),
        "~$open.xlsx": b"lock",
    },
}
PACKINGS["nested"] = {"all.zip": zipped({f"may/{n}": c for n, c in PACKINGS["zips"].items()})}
PACKINGS["twice"] = PACKINGS["files"] | PACKINGS["nested"]


@pytest.mark.parametrize("packing", PACKINGS)
def test_postings_in_place_and_imported(tmp_path, packing):
    (folder := tmp_path / "in").mkdir()
    for name, content in PACKINGS[packing].items():
        (folder / name).write_bytes(content)
    check_wind(open_dataset(folder))
    summary = import_data([folder], tmp_path / "out", fill=False)
    check_wind(open_dataset(tmp_path / "out"))
    assert "the latest posting of" in str(*summary.choices) and not summary.skipped


@pytest.mark.parametrize("order", [1, -1])
def test_the_latest_posting_wins_whenever_it_is_imported(saved, tmp_path_factory, order):
    out = tmp_path_factory.mktemp("out")
    for text, name in list(zip([EARLY, LATE], NAMES, strict=True))[::order]:
        import_data([saved(text, name=f"{name}.csv")], out, fill=False)
    check_wind(open_dataset(out))


def test_a_posting_needs_a_time_of_issue(saved, tmp_path):
    assert "time of issue is not known" in refusal(open_dataset, saved(EARLY, name="wind.csv"))
    # A zip of many postings was made when they were downloaded.
    (bulk := tmp_path / "20250503_015501.zip").write_bytes(zipped({"a.csv": EARLY, "b.csv": LATE}))
    assert "time of issue is not known" in refusal(open_dataset, bulk)
    assert "over 16 days" in refusal(open_dataset, saved(EARLY, name="20250305_015501.csv"))


def test_an_issue_in_the_repeated_hour_is_left_out(saved):
    contents = read_file(saved(WIND, "11/02/2025,9,,1,2,,N", name="20251102_013000.csv"))
    assert not contents.series and "either of two" in contents.warnings[0].message


def test_the_second_posting_of_the_repeated_hour_revises_the_first(saved, tmp_path):
    saved(WIND, "11/02/2025,1,,1,2,5,N", name="b_20251102_015500.csv")
    saved(WIND, "11/02/2025,1,,1,2,6,N", "11/02/2025,2,,1,2,7,N", name="a_20251102_015500.csv")
    contents = read_files(dict.fromkeys(tmp_path.iterdir(), NONE))
    assert by_utc(contents, "wind") == {"11-02 05:00": 6, "11-02 06:00": 7}


def test_reports_beside_other_files(saved, tmp_path):
    saved(LATE, name=f"{NAMES[1]}.csv")
    saved("Delivery Date,Hour Ending,REGDN,REGUP", "05/03/2025,01:00,1,2", name="prices.csv")
    own = {"own.csv": "time,wind (GW),load\n2025-05-03 00:00,7,8\n2025-05-03 05:00,6,9"}
    (tmp_path / "own.zip").write_bytes(zipped(own))
    data = open_dataset(tmp_path)
    assert (hours(data, "wind"), hours(data, "load")) == ({1: 7000, 2: 19, 6: 6000}, {1: 8, 6: 9})
    told = " ".join(map(flat, reading(data, "wind").warnings))
    assert "from `own.csv` rather than ERCOT NP4-732" in told and "--prices" in told


def test_a_mapped_column_of_a_report(saved):
    data = open_dataset(saved(LATE, name=f"{NAMES[1]}.csv"), ["wind_forecast=STWPF_SYSTEM_WIDE"])
    assert hours(data, "wind_forecast", 0) == {4: 51}


def test_a_zipped_dataset_keeps_its_origins(tmp_path):
    write_history(tmp_path / "made", DAY, format="csv")
    files = {f"made/{path.name}": path.read_bytes() for path in (tmp_path / "made").iterdir()}
    (tmp_path / "made.zip").write_bytes(zipped(files))
    assert open_dataset(tmp_path / "made.zip").origins("load", [DAY], ZONE) == {Origin.SIMULATED}


@pytest.mark.parametrize("form", ["frame", "indexed", "csv", "parquet", "naive"])
def test_gridstatus(tmp_path, form):
    starts = pd.to_datetime([f"2025-05-03 0{h}:00" for h in (0, 1, 3)] * 2).tz_localize(ZONE)
    issues = pd.to_datetime(["2025-05-03 01:55"] * 3 + ["2025-05-03 02:55"] * 3).tz_localize(ZONE)
    frame = pd.DataFrame(
        {
            "Time": starts,
            "Interval Start": starts,
            "Interval End": starts + pd.Timedelta("1h"),
            "Publish Time": issues,
            "GEN SYSTEM WIDE": [9, None, None, 9, 19, None],
            "COP HSL SYSTEM WIDE": [1, 3, 40, 1, 3, 50],
            "STWPF SYSTEM WIDE": [2, 4, 41, 2, 4, 51],
            "HSL SYSTEM WIDE": [10, None, None, 11, None, None],
        }
    )
    if form == "naive":
        frame = frame.apply(lambda c: c.dt.tz_localize(None) if c.dtype.kind == "M" else c)
    if form in ("csv", "parquet"):
        getattr(frame, f"to_{form}")(tmp_path / f"wind.{form}")
        check_wind(open_dataset(tmp_path))
    else:
        check_wind(from_frames([frame.set_index("Interval Start") if form == "indexed" else frame]))


@pytest.mark.parametrize(
    ("lines", "name", "expected"),
    [
        ([FIVE, "05/03/2025 00:05,1,0,2,N"], "wind", {"05-03 05:00": 2}),
        (
            ["INTERVAL_ENDING,SYSTEM_WIDE,DSTFlag", "05/03/2025 01:05:00 PM,900,N"],
            "solar", {"05-03 18:00": 900},
        ),
        (
            ["DeliveryDate,HourEnding,Coast,SystemTotal,Model,InUseFlag,DSTFlag",
             "05/03/2025,1:00,0,1,A3,N,N", "05/03/2025,1:00,0,2,E,Y,N"],
            "load_forecast", {"05-03 05:00": 2},
        ),
        (
            ["IntervalEnding,Coast,SystemTotal,Model,InUseFlag,DSTFlag",
             "05/03/2025 00:10,0,1,A,true,false", "05/03/2025 00:10,0,2,B,false,false"],
            "load_intrahour_forecast", {"05-03 05:05": 1},
        ),
        (
            ["postedDatetime,intervalEnding,region,value,model,inUseFlag",
             *(f"2025-05-04T10:00:00,2025-05-04T10:10:00,{r},{v},A,True"
               for v, r in enumerate(["PANHANDLE", "COASTAL", "SOUTH", "WEST", "NORTH"]))],
            "wind_intrahour_forecast", {"05-04 15:05": 10},
        ),
        (
            ["IntervalEnding,Region,Value,Model,InUseFlag,DSTFlag",
             "05/03/2025 10:10,FarWest,1,A,Y,N", "05/03/2025 10:10,SYSTEM_WIDE,5,A,Y,N"],
            "solar_intrahour_forecast", {"05-03 15:05": 5},
        ),
        (
            ["Balancing Authority,Data Date,Hour Number,UTC Time at End of Hour,Demand (MW)",
             "PJM,07/01/2024,1,07/01/2024 5:00:00 AM,1",
             'ERCO,07/01/2024,1,07/01/2024 6:00:00 AM,"55,100"'],
            "load", {"07-01 05:00": 55_100},
        ),
        (
            ["Time,Interval Start,Interval End,Load",
             "x,2024-11-03 01:55:00-05:00,2024-11-03 01:00:00-06:00,4"],
            "load", {"11-03 06:55": 4},
        ),
    ],
)  # fmt: skip
def test_each_layout(saved, lines, name, expected):
    assert by_utc(read_file(saved(*lines)), name) == expected


def test_what_cannot_be_the_whole_system(saved):
    head = "IntervalEnding,Region,Value,Model"
    assert "cannot be added up" in refusal(read_file, saved(head, "05/03/2025 10:10,WEST,1,A"))
    lines = ["INTERVAL_ENDING,SYSTEM_WIDE_GEN", "05/03/2025 00:05,9000"]
    assert "put `wind` in" in refusal(read_file, saved(*lines))
    assert by_utc(read_file(saved(*lines, name="wind.csv")), "wind") == {"05-03 05:00": 9000}


def day_of(saved, date, rows, flag=""):
    """Each row is an hour ending, a value and perhaps a flag."""
    lines = [f"{date},{row.replace(',', ',0,0,', 1)}" for row in rows]
    return read_file(saved(LOAD + flag, *lines, name="load.csv"))


@pytest.mark.parametrize(
    ("flag", "rows"),
    [
        (",DSTFlag", ["01:00,1,N", "02:00,2,N", "02:00,3,Y", "03:00,4,N"]),
        (",RepeatedHourFlag", ["3,4,false", "2,3,true", "1,1,false", "2,2,false"]),
        ("", ["1,1", "02,2", "02:00 DST,3", "3:00,4"]),
        ("", ["1,1", "2,2", "2,3", "3,4"]),
        ("", ["3,4", "2,3", "2,2", "1,1"]),
        ("", ["1,1", "2,2", "25,3", "3,4"]),
        ("", ["1,1", "2,2", "2,3", "3,4"] * 2),
        ("", ["00:59:59.997,1", "02:00:00.003,2", "2,3", "3,4"]),
    ],
)
def test_the_autumn_change(saved, flag, rows):
    contents = day_of(saved, "11/03/2024", rows, flag)
    assert by_utc(contents, "load") == {f"11-03 0{4 + n}:00": n for n in (1, 2, 3, 4)}
    assert not contents.warnings


def test_an_autumn_day_of_25_hours(saved):
    found = by_utc(day_of(saved, "11/03/2024", [f"{n},{n}" for n in range(1, 26)]), "load")
    hourly = pd.date_range("2024-11-03 05:00", periods=25, freq="h").strftime("%m-%d %H:%M")
    assert found == dict(zip(hourly, range(1, 26), strict=True))


def test_a_repeated_hour_with_the_same_figures(saved):
    assert len(by_utc(day_of(saved, "11/03/2024", ["1,0", "2,0", "2,0", "3,0"]), "load")) == 4


@pytest.mark.parametrize(
    ("date", "rows", "words"),
    [
        ("11/03/2024", ["1,1", "2,2", "3,3", "3,4"], "row 5: error `load` for the interval"),
        ("03/10/2024", ["1,1", "2,2", "3,3", "4,4"], "row 4: error 2024-03-10 02:00 does not"),
        ("07/10/2024", ["25,1"], "past the end of 2024-07-10"),
    ],
)
def test_hours_that_did_not_happen(saved, date, rows, words):
    assert words in refusal(lambda: by_utc(day_of(saved, date, rows), "load"))


def test_the_hour_before_the_usual_repeated_is_read_as_in_any_table(saved):
    contents = day_of(saved, "11/03/2024", ["1,1", "1,2", "2,3", "3,4"])
    assert by_utc(contents, "load") == {f"11-03 0{4 + n}:00": n for n in (1, 2, 3, 4)}
    assert "the one before the usual" in contents.warnings[0].message


def test_the_wrong_spring_hour_skipped(saved):
    contents = day_of(saved, "03/10/2024", ["1,1", "3,2", "4,3"])
    assert by_utc(contents, "load") == {"03-10 06:00": 1, "03-10 07:00": 2, "03-10 08:00": 3}
    assert "read as hour ending 2" in contents.warnings[0].message


@pytest.mark.parametrize("window", [slice(None), slice(2, 14), slice(13, 25), slice(24, 30)])
@pytest.mark.parametrize("shown", [False, True])
def test_five_minutes_in_autumn(saved, shown, window):
    starts = pd.date_range("2024-11-03 05:55", periods=30, freq="5min", tz="UTC")[window]
    step, lines = pd.Timedelta("5min"), []
    for number, start in enumerate(starts):
        at = (start + step * int(shown)).tz_convert(ZONE)
        end = at.tz_localize(None) + step * int(not shown)
        lines.append(f"{end:%m/%d/%Y %H:%M},{number},0,,{'NY'[at.fold]}")
    expected = {f"{start:%m-%d %H:%M}": number for number, start in enumerate(starts)}
    assert by_utc(read_file(saved(FIVE, *lines)), "wind") == expected


@pytest.mark.parametrize("end", ["02:00", "03:00"])
def test_five_minutes_in_spring(saved, end):
    lines = [f"03/10/2024 {end},1,0,,N", "03/10/2024 03:05,2,0,,N"]
    assert by_utc(read_file(saved(FIVE, *lines)), "wind") == {"03-10 07:55": 1, "03-10 08:00": 2}


def test_a_header_again_and_rows_that_disagree(saved, tmp_path):
    again = f"\ufeff{LOAD},RepeatedHourFlag"
    path = saved(f"{LOAD},DSTFlag", "05/03/2025,24:00,0,0,2,N", again, "05/03/2025,1,0,0,1,false")
    assert hours(open_dataset(path), "load") == {1: 1, 24: 2}
    saved(LOAD, "05/03/2025,1,0,0,5", name="other.csv")
    message = refusal(open_dataset, tmp_path)
    assert "other.csv, row 2" in message and "000000.csv, row 4" in message


def nested(depth):
    return zipped({"a.zip": nested(depth - 1)} if depth > 1 else {"a.csv": LOAD})


def locked():
    content = bytearray(zipped({"a.csv": LOAD}))
    content[content.index(b"PK\x01\x02") + 8] |= 1
    return bytes(content)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (zipped({"a.csv": EARLY})[:-30], "a.zip: error This zip is damaged"),
        (zipped({"a.csv": EARLY}, zipfile.ZIP_STORED).replace(b"40,41", b"40,42"), "damaged"),
        (zipped({"b.zip": "not a zip"}), "b.zip: error This zip is damaged"),
        (locked(), "has a password"),
        (nested(6), "more than 5 deep"),
        (zipped({"b.zip": zipped({f"{n}.csv": "" for n in range(10)})}), "more than 10 files"),
        (zipped({"b.zip": zipped({"a.csv": " " * 2_000_000})}), "unpacks to more than 1 MB"),
    ],
    ids=range(7),
)
def test_a_bad_zip(tmp_path, monkeypatch, content, words):
    monkeypatch.setattr(archive, "MAX_MEMBERS", 10)
    monkeypatch.setattr(archive, "MAX_UNPACKED_BYTES", 10**6)
    (tmp_path / "a.zip").write_bytes(content)
    assert words in refusal(open_dataset, tmp_path)


def test_only_what_is_needed_is_loaded(saved, tmp_path):
    write_history(tmp_path / "made", DAY)
    code = (
        "import sys, pathlib; from methodlang.ercot.datasets import open_dataset\n"
        "open_dataset(pathlib.Path(sys.argv[1]))\n"
        "assert 'methodlang.ercot.reports' not in sys.modules\n"
        "open_dataset(pathlib.Path(sys.argv[2]))\n"
        "assert 'pandas' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code, tmp_path / "made", saved(EARLY)], check=True)


def cdr(stamp, number=13028, suffix="", document=""):
    return f"{document}cdr.{number:08}.0000000000000000.{stamp}.REPORT{suffix}.csv"


@pytest.mark.parametrize("digits", ["13071", "14788", "16554"])
def test_a_reports_number_is_a_field_of_its_name(saved, digits):
    lines = ["INTERVAL_ENDING,SYSTEM_WIDE_GEN", "05/03/2025 13:05,900"]
    for number, fleet in ((13484, "solar"), (int(digits), "wind")):
        name = cdr("20250503.131008412", number, document=f"1275{digits}2.")
        assert by_utc(read_file(saved(*lines, name=name)), fleet) == {"05-03 18:00": 900}


@pytest.mark.parametrize("header", ["postedDatetime", "postDatetime", "Publish Time"])
def test_the_apis_headings(saved, header):
    path = saved(
        f"{header},deliveryDate,hourEnding,STWPFSystemWide,genLoadZoneWest,COPHSLLoadZoneWest",
        "2025-05-03T01:55:00,2025-05-03,4,7,1,1",
        name="wind.csv",
    )
    (series,) = (contents := read_file(path)).series
    assert series.issued.tolist() == [instant("2025-05-03 01:55-05:00")] and not contents.warnings


@pytest.mark.parametrize("named", [cdr, lambda stamp, suffix="": f"wind_{stamp}{suffix}.csv"])
def test_both_postings_of_the_repeated_hour_are_kept(saved, tmp_path, named):
    saved(WIND, "11/02/2025,9,,1,2,,N", name=named("20251102.013000123"))
    saved(WIND, "11/02/2025,9,,3,4,,N", name=named("20251102.013000456", suffix="_xhr"))
    contents = read_files(dict.fromkeys(tmp_path.iterdir(), NONE))
    found = joined([one for one in contents.series if one.name == "wind_forecast"])
    issues = [instant(f"2025-11-02 01:30{offset}") for offset in ("-05:00", "-06:00")]
    assert (found.issued.tolist(), found.values.tolist()) == (issues, [1, 3])


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("TotalResourceMW,TotalIRRMW", "10,3"),
        (
            ",".join(f"Total{kind}MWZone{zone}" for kind in ("Resource", "IRR") for zone in ZONES),
            "1,2,3,4,0,0,1,2",
        ),
    ],
)
def test_outages(saved, header, cells):
    contents = read_file(saved(f"Date,HourEnding,{header}", f"05/03/2025,2,{cells}"))
    assert by_utc(contents, "resource_outage_forecast") == {"05-03 06:00": 10}
    assert by_utc(contents, "renewable_outage_forecast") == {"05-03 06:00": 3}
    assert not contents.warnings


def test_outages_with_no_time_of_issue_stop_nothing(saved, tmp_path):
    path = saved("Date,HourEnding,TotalResourceMW", "2025-05-03,2,10", name="outages.csv")
    saved("time,load", "2025-05-03 00:00,8", name="load.csv")
    found = reading(open_dataset(tmp_path), "load")
    assert found.values[0] == 8 and "time of issue is not known" in flat(found.warnings[0])
    assert hours(open_dataset(path, ["out=TotalResourceMW"]), "out") == {2: 10}


@pytest.mark.parametrize("midnight", ["05/02/2025,24:00", "05/03/2025,00:00", "05/02/2025,00:00"])
def test_demand_by_the_quarter_hour(saved, midnight):
    path = saved(
        "DeliveryDate,TimeEnding,Demand,DSTFlag", "05/02/2025,23:45,1,N", f"{midnight},2,N"
    )
    assert by_utc(read_file(path), "load") == {"05-03 04:30": 1, "05-03 04:45": 2}


def five_minute_postings(first, count):
    """An hour of rows each, ending as ERCOT's do. A row's value is its start, in minutes."""
    step, found = pd.Timedelta("5min"), {}
    for issue in pd.date_range(first, periods=count, freq="5min", tz="UTC"):
        starts = [(issue - n * step).tz_convert(ZONE) for n in range(12, 0, -1)]
        rows = [
            f"{at.tz_localize(None) + step:%m/%d/%Y %H:%M},"
            f"{at.timestamp() / 60 % 9999},0,,{'NY'[at.fold]}"
            for at in starts
        ]
        local = issue.tz_convert(ZONE)
        name = cdr(f"{local:%Y%m%d.%H%M%S}123", 13071, "_xhr" * local.fold)
        found[name] = "\r\n".join([FIVE, *rows, ""])
    return found


@pytest.mark.parametrize("first", ["2024-11-03 05:00", "2024-03-10 06:00"])
def test_postings_are_read_in_stacks(tmp_path, monkeypatch, first):
    monkeypatch.setattr(downloads, "_STACK_FILES", 25)
    (tmp_path / "a.zip").write_bytes(zipped(five_minute_postings(first, 60)))
    contents = read_files({tmp_path / "a.zip": NONE})
    wind = joined(contents.series)
    assert len(contents.series) == 3 and not contents.warnings
    assert wind.time.tolist() == [instant(f"{first}Z") + 300 * n for n in range(-12, 59)]
    assert wind.values.tolist() == (wind.time / 60 % 9999).tolist()


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [(",0,,N", ",0,lots,N", "`lots` is not a number"), (",0,,N\r\n", ",0,,N,9\r\n", "has 6 cells")],
)
def test_a_fault_in_a_stack_names_its_own_file(tmp_path, old, new, words):
    postings = five_minute_postings("2024-07-01 12:00", 9)
    name = list(postings)[5]
    postings[name] = postings[name].replace(old, new, 1)
    (tmp_path / "a.zip").write_bytes(zipped(postings))
    message = refusal(open_dataset, tmp_path)
    assert f"{name}, row 2" in message and words in message


def test_a_clash_in_a_stack_names_both_files(saved, tmp_path):
    saved(LOAD, "05/02/2025,1,0,0,1", "05/02/2025,2,0,0,2", name="a_20250503_060000.csv")
    saved(LOAD, "05/02/2025,2,0,0,9", name="b_20250503_060000.csv")
    message = refusal(open_dataset, tmp_path)
    assert "a_20250503_060000.csv, row 3" in message and "b_20250503_060000.csv, row 2" in message


def test_wind_and_solar_with_one_heading_are_kept_apart(saved, tmp_path):
    for name, region, value in (("a", "COASTAL", 1), ("b", "FarEast", 2)):
        rows = [f"05/03/2025 10:10,{one},{value},A,Y" for one in (region, "SYSTEM_TOTAL")]
        saved(
            "IntervalEnding,Region,Value,Model,InUseFlag", *rows, name=f"{name}_20250503_100000.csv"
        )
    contents = read_files(dict.fromkeys(tmp_path.iterdir(), NONE))
    found = {one.name: one.values.tolist() for one in contents.series}
    assert found == {"wind_intrahour_forecast": [1], "solar_intrahour_forecast": [2]}
