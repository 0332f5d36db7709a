"""Files that were once refused or misread, each beside another of its kind."""

import io
import json
import re
import shutil
import zipfile
from pathlib import Path

import pandas as pd
import pytest
import xlsxwriter

from tests.data.report_support import zipped
from tests.helpers import cli, flat

CASES = Path(__file__).parent / "cases"
# The load of most cases, by hour ending.
LOAD = list(range(50_000, 52_400, 100))
HOURS = pd.date_range("2024-07-15", periods=48, freq="h")


@pytest.fixture
def case(tmp_path, monkeypatch):
    def enter(name):
        monkeypatch.chdir(shutil.copytree(CASES / name, tmp_path / name))

    return enter


def write(name, *lines):
    Path(name).write_text("\n".join([*lines, ""]), encoding="utf-8")
    return name


def edited(source, name, old, new):
    text = Path(source).read_text(encoding="utf-8")
    assert old in text
    return write(name, text.replace(old, new).rstrip("\n"))


def book(name, **sheets):
    with xlsxwriter.Workbook(name, {"default_date_format": "yyyy-mm-dd hh:mm"}) as made:
        for title, rows in sheets.items():
            sheet = made.add_worksheet(title.replace("_", " "))
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
    return name


def table(*words):
    result = cli(*words, "--format", "csv")
    assert result.exit_code == 0, result.stderr
    return pd.read_csv(io.StringIO(result.stdout)), flat(result.stderr)


def run(data, *more):
    return table("run", "m.asm", "--data", data, "--month", "2025-07", *more)[0].value.tolist()


def refusal(*words):
    result = cli(*words)
    assert result.exit_code == 1
    return flat(result.stderr)


def imported(*words):
    """Each series by its UTC starts, and the warnings."""
    shutil.rmtree("out", ignore_errors=True)
    result = cli("import", *words, "--out", "out")
    assert result.exit_code == 0, result.stderr
    files = json.loads(Path("out/dataset.json").read_text())["files"]
    found = {
        name: pd.read_parquet(f"out/{file}").set_index("time")[name]
        for file, entry in files.items()
        for name in entry["columns"]
    }
    return found, flat(result.stderr)


def brief(series):
    return len(series), f"{series.index[0]:%Y-%m-%d %H:%M}", series.iloc[0]


def scored(path):
    frame, told = table("compare", "m.asm", "--published", path)
    return (frame.cells.item(), frame.error.item()), told


def cost(prices):
    frame, told = table("backtest", "m.asm", "--data", "load.csv", "--prices", prices)
    return frame.cost.item(), told


def test_celsius_is_not_read_as_fahrenheit(case):
    case("celsius-read-as-fahrenheit")
    named = edited("weather.csv", "celsius.csv", "TEMP_C", "temperature")
    suffixed = edited("weather.csv", "b.csv", "TEMP_C", "temperature_c")
    for words in (
        ["weather.csv", "--map", "temperature=TEMP_C"],
        ["weather2.csv"],
        [named],
        [suffixed],
    ):
        told = refusal("run", "m.asm", "--month", "2025-07", "--data", *words)
        assert "degC, but" in told
    hot = write("c.csv", "time,Temperature (F)", *(f"{hour},100.4" for hour in HOURS))
    assert set(run(hot)) == {500}


def test_a_row_of_data_is_no_header(case):
    case("data-row-taken-for-header")
    assert run("load.csv", "--map", "load=mw") == LOAD
    assert run(edited("load.csv", "b.csv", "DAY", "HE"), "--map", "load=mw") == LOAD


def test_an_eia_extract_of_demand_alone(case):
    case("eia-demand-only-shifted-six-hours")
    assert run("ERCO.csv") == run("ERCO.csv", "--map", "load=demand (MW)") == LOAD
    # ERCOT is not the EIA's code, so this is a table of Central starts.
    assert run(shutil.copy("ERCO.csv", "ERCOT.csv"), "--map", "load=demand (MW)")[0] == 51_800


def test_an_eia_subregion_is_not_the_system(case):
    case("eia-subregion-read-as-system-load")
    balance = write(
        "b.csv",
        "Balancing Authority,Data Date,Hour Number,Sub-Region,Demand (MW),UTC Time at End of Hour",
        "ERCO,07/15/2024,1,COAS,12000,07/15/2024 6:00:00 AM",
        "ERCO,07/15/2024,1,EAST,1500,07/15/2024 6:00:00 AM",
    )
    for name in ("ERCO-COAS.csv", balance):
        assert "parts of ERCOT" in refusal("import", name, "--out", "out")
        assert "parts of ERCOT" in refusal("run", "m.asm", "--data", name)
    assert run("ERCO-COAS.csv", "--map", "load=demand (MW)")[0] == 12_000


def test_a_row_lasts_to_its_end(case):
    case("end-time-ignored")
    expected = [*[0] * 8, 300, *[0] * 6, *[200] * 4, *[0] * 5]
    apart = write(
        "b.csv",
        "Date,Start Time,End Time,request",
        "7/15/2024,15:00,19:00,200",
        "7/16/2024,8:00,9:00,300",
    )
    assert run("requests.csv") == run(apart) == expected
    assert imported("requests.csv", "--map", "request=request (MW)")[0]["request"].tolist() == [
        *[200] * 4,
        300,
    ]
    # Begun before the window, and so before the rows that a run looks at first.
    long = write("c.csv", "Start Time,End Time,request", "2024-07-01 00:00,2024-07-15 02:00,5")
    assert run(long) == [5, 5, *[0] * 22]
    assert run(edited(long, "d.csv", "07-15 02:00", "07-16 00:00")) == [5] * 24


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (
            ["Start Time,End Time", "2024-07-15 15:00,2024-07-15 14:00"],
            "row 2: error This row ends before",
        ),
        (
            ["Start Time,End Time", "2024-07-15 15:00,2024-07-15 19:00", "2024-07-16 15:00,"],
            "row 3: error This row has no end",
        ),
        (
            ["Start Date,End Date", "2024-07-01,2024-07-03", "2024-07-15,2024-07-16"],
            "gives only dates",
        ),
    ],
)
def test_an_end_that_cannot_be_followed(case, lines, words):
    case("end-time-ignored")
    path = write("b.csv", f"{lines[0]},request", *(f"{line},5" for line in lines[1:]))
    assert words in refusal("run", "m.asm", "--data", path)


@pytest.mark.parametrize(
    ("header", "row", "maps"),
    [
        ("Start Time,Until", "2024-07-15 15:00,2024-07-15 19:00", []),
        ("time,End", "2024-07-15 15:00,2024-07-15 19:00", []),
        ("Date,Start Time,Stop Time", "2024-07-15,15:00,19:00", []),
        ("From,To", "2024-07-15 15:00,2024-07-15 19:00", ["--map", "time=From"]),
        ("Start Time,End Time (UTC)", "2024-07-15 15:00,2024-07-16 00:00", []),
        (
            "Start Time,End Time",
            "2024-07-15 20:00,2024-07-16 00:00",
            ["--map", "time=Start Time (UTC)"],
        ),
    ],
)
def test_an_end_under_another_header(case, header, row, maps):
    case("end-time-ignored")
    log = write("b.csv", f"{header},request", f"{row},200")
    assert run(log, *maps) == [*[0] * 15, *[200] * 4, *[0] * 5]


def test_an_end_that_all_rows_share_is_a_label(case):
    case("error-cell-in-csv")
    rows = (f"{hour},2024-07-31 23:59,{LOAD[hour.hour]}" for hour in HOURS)
    assert run(write("b.csv", "time,Period End,load", *rows)) == LOAD


def test_hourly_rows_with_one_value_a_day(case):
    case("end-time-ignored")
    rows = (f"{hour},{'' if hour.hour else 70}" for hour in HOURS)
    assert run(write("b.csv", "time,request", *rows)) == [70, *[0] * 23]


def test_ranges_of_time(case):
    case("entsoe-time-ranges-refused")
    load = "load=Actual Total Load [MW] - BZN|XX"
    found, _ = imported(
        "load.csv", "--map", load, "--map", "time=Time (CET/CEST) (start, Europe/Zurich)"
    )
    assert brief(found["load"]) == (48, "2024-07-14 22:00", 7000)
    rows = [
        f"27.10.2024 {a}:00 - 27.10.2024 {b}:00,{n}"
        for n, (a, b) in enumerate(["12", "23", "23", "34"])
    ]
    found, _ = imported(write("b.csv", "Time (Europe/Zurich),load", *rows))
    assert (found["load"].tolist(), found["load"].index.hour.tolist()) == (
        [0, 1, 2, 3],
        [23, 0, 1, 2],
    )


@pytest.mark.parametrize("cell", ["#DIV/0!", "#VALUE!", "#REF!"])
def test_an_error_cell_is_missing(case, cell):
    case("error-cell-in-csv")
    assert run(edited("load.csv", "b.csv", "#DIV/0!", cell)) == LOAD


def test_a_padded_dash_is_zero(case):
    case("excel-dash-for-zero")
    assert run("outages.csv")[0] == pytest.approx((24 * 1200 + 20 * 1100) / 48)
    found, told = imported(edited("outages.csv", "b.csv", " -   ", "-"))
    assert len(found["forced_outages"]) == 44 and "says `-` in 4 rows" in told


def test_the_older_fuel_mix(case):
    case("fuel-mix-2014-to-2016-refused")
    found, _ = imported("IntGenByFuel2016.xlsx")
    assert {name: len(one) for name, one in found.items()} == dict.fromkeys(
        ["wind", "solar", "coal_output"], 192
    )
    assert brief(found["wind"]) == (192, "2016-01-15 06:00", 4000)
    ends = [f"{m // 60 % 24}:{m % 60:02}" for m in range(15, 1441, 15)]
    rows = [
        ["11/05/16-Wind", 0, *[1] * 96, 0, 0, 0, 0],
        ["11/06/16-Wind", 0, *[1] * 96, 2, 3, 4, 5],
    ]
    header = ["Date-Fuel", "Total", *ends, "DST1", "DST2", "DST3", "DST4"]
    wind = imported(book("b.xlsx", Nov16=[header, *rows]))[0]["wind"]
    assert len(wind) == 196
    assert wind["2016-11-06 06:45":"2016-11-06 08:00"].tolist() == [4, 8, 12, 16, 20, 4]


def test_exports_of_gridstatus(case):
    case("gridstatus-export-not-recognised")
    found, told = imported("wind_forecasts.csv")
    assert brief(found["wind_forecast"]) == (24, "2025-01-15 06:00", 11_000) and not told
    assert brief(found["wind_ercot_forecast"]) == (24, "2025-01-15 06:00", 12_000)
    stored = pd.read_parquet(next(Path("out").glob("*.parquet")))
    assert set(stored.time - stored.issued) == {pd.Timedelta("24h")}
    header = "interval_start_utc,interval_end_utc,publish_time_utc,system_total,model,in_use_flag"
    for minutes, name in ((5, "load_intrahour_forecast"), (59, "load_forecast")):
        end = f"06:{minutes:02}:{'59' if minutes == 59 else '00'}".replace("06:59:59", "07:00")
        row = f"2025-01-15 06:00,2025-01-15 {end},2025-01-15 05:00,50000,A,True"
        assert brief(imported(write("b.csv", header, row))[0][name]) == (
            1,
            "2025-01-15 06:00",
            50_000,
        )


def test_prices_and_plans_by_interval_start(case):
    case("gridstatus-prices-and-plan-refused")
    hours = pd.date_range("2025-02-11", periods=24, freq="h")
    plain = write("a.csv", "time,rrs", *(f"{hour},10" for hour in hours))
    wide = write(
        "b.csv", "Interval Start,Market,Responsive Reserves", *(f"{h}-06:00,DAM,10" for h in hours)
    )
    assert [cost(path)[0] for path in ("prices.csv", plain, wide)] == [240_000] * 3
    assert scored("plan.csv")[0] == (24, 100)
    assert scored(plain)[0] == (24, 990)


def test_columns_that_nobody_asked_for(case):
    case("import-stopped-by-unwanted-columns")
    noisy = edited("entsoe.csv", "b.csv", "n/e", "lots")
    for words in (["vendor.csv", "--map", "load=ERCOT (RTLOAD)"], ["entsoe.csv"], [noisy]):
        found, told = imported(*words)
        assert {name: brief(one) for name, one in found.items()} == {
            "load": (48, "2024-07-15 05:00", 50_000)
        }
        assert run(*words) == LOAD
    assert "`biomass` is left out. In `biomass`, `lots` is not a number" in told
    assert "`lots` is not a number" in refusal(
        "import", noisy, "--out", "new", "--map", "bio=Biomass"
    )


def test_a_difference_in_a_column_that_nobody_asked_for(case):
    case("import-stopped-by-unwanted-columns")
    header, rows = (
        "time,load,flow (MW),ties (MW)",
        ["2024-07-15 00:00,5,1,3", "2024-07-15 00:00,5,2,3"],
    )
    apart = [write("a.csv", header, rows[0]), write("b.csv", header, rows[1])]
    for files in (apart, [write("c.csv", header, *rows)]):
        found, told = imported(*files)
        assert {name: one.item() for name, one in found.items()} == {"load": 5, "ties": 3}
        assert "`flow` is left out" in told
        assert "here, but" in refusal("import", *files, "--out", "new", "--map", "flow=flow")


def test_a_file_that_nobody_asked_for(case):
    case("import-stopped-by-unwanted-columns")
    found, told = imported("entsoe.csv", write("b.csv", "Date,Hour,flow (MW)", "2024-07-15,3,7"))
    assert list(found) == ["load"] and '--map "time=Hour (end)"' in told


def test_issues_are_on_the_clock_of_their_times(case):
    case("issue-time-left-in-local-zone")
    bare = edited("forecast.csv", "b.csv", "time (UTC)", "time")
    assert set(run("forecast.csv")) == set(run(bare, "--map", "time=time (UTC)")) == {50_600}
    mixed = write("c.csv", "time,issued,load_forecast", "2024-07-15 05:00Z,2024-07-14 17:00,5")
    assert "its issues have none" in imported(mixed)[1]


def test_merged_dates_and_hours_across(case):
    case("merged-dates-and-hours-across")
    rows = [
        f"{f'7/{day}/2024' * (n == 1)},{n},{LOAD[n - 1]}" for day in (15, 16) for n in range(1, 25)
    ]
    saved = write("b.csv", "Date,HE,load", *rows)
    starts = book(
        "c.xlsx", load=[["Day", *range(24), "Total"], *([day, *LOAD, 1] for day in HOURS[::24])]
    )
    assert run("merged.xlsx") == run("load.csv") == run(saved) == run(starts) == LOAD
    other = shutil.copy("load.csv", "Demand 2024.csv")
    assert '--map "INPUT=Demand"' in refusal("run", "m.asm", "--data", other)
    assert run(other, "--map", "load=Demand") == LOAD


def test_a_sheet_that_declares_a_wrong_size(case):
    case("native-load-2016-refused")
    load = imported("native_Load_2016.xlsx")[0]["load"]
    assert (brief(load), load.iloc[-1]) == ((24, "2016-01-01 06:00", 32_000), 32_184)
    with zipfile.ZipFile("native_Load_2016.xlsx") as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    sheet, stray = "xl/worksheets/sheet1.xml", b'<row r="999999"><c r="ZZ999999"><v>1</v></c></row>'
    parts[sheet] = parts[sheet].replace(b"</sheetData>", stray + b"</sheetData>")
    Path("b.xlsx").write_bytes(zipped(parts))
    assert "stray cells" in refusal("import", "b.xlsx", "--out", "out")


@pytest.mark.parametrize("header", ["SETTLEMENTDATE", "SCEDTimestamp"])
def test_an_unknown_header_of_times_is_named_with_its_map(case, header):
    case("no-column-of-times")
    words = [edited("demand.csv", "b.csv", "SETTLEMENTDATE", header), "--map", "load=TOTALDEMAND"]
    assert f'"time={header} (end)"' in refusal("import", *words, "--out", "out")
    found, _ = imported(*words, "--map", f"time={header} (end, UTC+10)")
    assert brief(found["load"]) == (24, "2024-07-14 14:00", 7000)


@pytest.mark.parametrize("seconds", [":30 AM", ":15 AM"])
def test_seconds_after_the_end(case, seconds):
    case("np4-746-seconds-refused")
    solar = imported(edited("solar_20260907_120500.csv", "b.csv", ":30 AM", seconds))[0]["solar"]
    assert (solar.tolist(), brief(solar)[1]) == ([30_500, 30_560, 30_620], "2026-09-07 16:05")


def test_older_hourly_postings(case):
    case("older-np4-732-and-737-refused")
    found, _ = imported(wind := "wind_20140515_005500.csv", "solar_20160215_125500.csv")
    assert brief(found["wind"])[1:] == ("2014-05-15 02:00", 4000)
    assert brief(found["solar"])[1:] == ("2016-02-15 15:00", 200)
    assert (len(found["wind"]), len(found["solar"])) == (3, 3)
    assert brief(found["wind_forecast"])[1] == "2014-05-15 06:00"
    found, _ = imported(edited(wind, f"b{wind}", "HOUR_ENDING", "HOUR_BEGINNING"))
    assert brief(found["wind"])[1:] == ("2014-05-15 03:00", 4000)


@pytest.mark.parametrize("label", ["1-2 & 23-24", '"HE23, HE24, HE1 and HE2"'])
def test_a_posted_row_of_several_ranges(case, label):
    case("posted-block-row-dropped")
    assert scored(edited("posted.csv", "b.csv", "1-2 & 23-24", label))[0] == (48, 100)


def test_a_posted_row_that_names_no_hours_is_not_dropped(case):
    case("posted-block-row-dropped")
    path = edited("posted.csv", "b.csv", "1-2 & 23-24", "Overnight")
    assert "row 3: error `Overnight` is not an hour" in refusal(
        "compare", "m.asm", "--published", path
    )


def test_extras_in_posted_tables(case):
    case("posted-workbook-extras")
    found = [scored(path)[0] for path in ("posted.xlsx", "quarters.csv", "exported.csv")]
    assert found == [(48, 100), (144, 100), (48, 100)]
    assert scored(edited("quarters.csv", "b.csv", "Q1 avg", "Winter"))[0] == (144, 100)
    assert scored(edited("exported.csv", "c.csv", "Exported 2024-12-18", "Revised 12/18/2024"))[
        0
    ] == (48, 100)
    rows = [["HE", "Jan"], *([hour, 1100] for hour in range(1, 25))]
    result, told = scored(book("d.xlsx", RRS_vs_2024=[["HE", "Jan"], [1, 5]], RRS_2025=rows))
    assert result == (24, 100) and "named as a change" in told


def test_prices_with_one_repeated_hour(case):
    case("prices-lone-repeated-hour")
    dollars, told = cost("prices.csv")
    assert dollars == 240_000 and "happens twice, and is here once" in told
    free = edited("prices.csv", "b.csv", "02/11/2025,01:00,10", "02/11/2025,01:00, $-   ")
    assert cost(free)[0] == 230_000


def test_extra_readings(case):
    case("two-extra-readings-stop-a-run")
    assert run("load.csv")[0] == 50_000
    found, told = imported("load.csv")
    assert len(found["load"]) == 576 and "lacks" not in told and run("out")[0] == 50_000
    # 600 MW more for the 126 seconds to 00:09:40, on one of two days.
    higher = edited("load.csv", "b.csv", "00:07:34,50000", "00:07:34,50600")
    imported(higher)
    assert [run(higher)[0], run("out")[0]] == pytest.approx([50_000 + 600 * 126 / 7200] * 2)


@pytest.mark.parametrize("year", [2009, 2010])
def test_the_early_wind_workbooks(case, year):
    case("wind-workbooks-2007-to-2011")
    name = f"ERCOT_{year}_Hourly_Wind_Output.xlsx"
    text = pd.read_excel(name, engine="calamine").to_csv(index=False)
    for path in (name, write("b.csv", re.sub("^Unnamed: 0", "", text))):
        found, _ = imported(path)
        assert brief(found["load"]) == (24, f"{year}-01-01 06:00", 32_050)
        assert brief(found["wind"]) == (24, f"{year}-01-01 06:00", 1010)


def test_a_date_in_three_columns(case):
    case("year-month-day-columns")
    assert (
        run("load.csv") == run("load.csv", "--map", "time=Year + Month + Day + Hour Ending") == LOAD
    )
    rows = [f"{t.day},{t:%b},{t.year},{t.hour},{LOAD[t.hour]}" for t in HOURS]
    assert run(write("b.csv", "DAY,MONTH,YEAR,HOUR,load", *rows)) == LOAD
