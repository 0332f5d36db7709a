import datetime as dt

import numpy as np
import pytest
import xlsxwriter

from methodlang.data.store.merge import joined
from methodlang.diagnostics import MethodlangError
from methodlang.periods import DAY, HOUR, MONTH, Step
from tests.data.report_support import read_file

INTERVALS = [f"{m // 60 % 24}:{m % 60:02}" for m in range(15, 1441, 15)]
REPEATED = ["01:15 (DST)", "01:30 (DST)", "01:45 (DST)", "02:00 (DST)"]
FUEL_MIX = ["Date", "Fuel", "Settlement Type", "Total", *INTERVALS]
WIND = 'Time (Hour-Ending),Date,ERCOT.LOAD,ERCOT.WIND.GEN,"Total Wind Installed, MW"'


@pytest.fixture
def workbook(tmp_path):
    def make(*rows):
        path = tmp_path / "report.xlsx"
        with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
            book.add_worksheet("Disclaimer").write(0, 0, "Not data")
            sheet = book.add_worksheet("Data")
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        return path

    return make


@pytest.fixture
def text(tmp_path):
    def make(*lines, encoding="utf-8"):
        (tmp_path / "report.csv").write_text("\n".join(lines), encoding)
        return tmp_path / "report.csv"

    return make


def read(path, name):
    return joined([part for part in read_file(path).series if part.name == name])


def by_utc(path, name):
    series = read(path, name)
    times = series.time.astype("M8[s]").astype("M8[m]").astype(str)
    return dict(zip(times.tolist(), series.values.tolist(), strict=True))


def refusal(path, name="load"):
    with pytest.raises(MethodlangError) as caught:
        read(path, name)
    return " ".join(str(caught.value).split())


def test_fuel_mix_is_energy_by_interval_end(workbook):
    day = dt.date(2023, 7, 1)
    path = workbook(
        FUEL_MIX, [day, "Wind", "FINAL", 0, *range(1, 97)], [day, "Gas-CC", "FINAL", 0, *[10] * 96]
    )
    wind = by_utc(path, "wind")
    assert (len(wind), wind["2023-07-01T05:00"], wind["2023-07-02T04:45"]) == (96, 4, 384)
    assert set(by_utc(path, "gas_cc_output").values()) == {40}


def test_fuel_mix_in_spring(workbook):
    energy = [*range(1, 9), "", "", "", "", *range(13, 97)]
    wind = by_utc(workbook(FUEL_MIX, [dt.date(2023, 3, 12), "Wind", "FINAL", 0, *energy]), "wind")
    assert (len(wind), wind["2023-03-12T07:45"], wind["2023-03-12T08:00"]) == (92, 32, 52)


@pytest.mark.parametrize("mark", [" (DST)", "（DST）", " dst", "*"])
def test_fuel_mix_in_autumn(workbook, mark):
    path = workbook(
        FUEL_MIX + [heading.replace(" (DST)", mark) for heading in REPEATED],
        [dt.date(2023, 11, 4), "Wind", "FINAL", 0, *[0] * 96],
        [dt.date(2023, 11, 5), "Wind", "FINAL", 0, *range(1, 97), 101, 102, 103, 104],
    )
    wind = by_utc(path, "wind")
    assert len(wind) == 196
    picked = [wind[f"2023-11-05T{time}"] for time in ("06:45", "07:00", "07:45", "08:00")]
    assert picked == [32, 404, 416, 36]


def test_fuel_mix_refuses_intervals_that_did_not_happen(workbook):
    spring = workbook(FUEL_MIX, [dt.date(2023, 3, 12), "Wind", "FINAL", 0, *[1] * 96])
    assert "sheet Data, row 2: error 2023-03-12 02:00 does not exist" in refusal(spring)
    summer = workbook(FUEL_MIX + REPEATED, [dt.date(2023, 7, 1), "Wind", "FINAL", 0, *[1] * 100])
    assert "row 2: error This is marked as the repeated hour" in refusal(summer)
    short = workbook(FUEL_MIX[:-1], [dt.date(2023, 7, 1), "Wind", "FINAL", 0, *[1] * 95])
    assert "95 such columns" in refusal(short)


@pytest.mark.parametrize("heading", ["HourEnding", "Hour Ending", " HOUR_ENDING "])
def test_native_load(workbook, heading):
    path = workbook(
        [heading, "COAST", "ERCOT"],
        ["03/13/2022 02:00", 0, 1],
        ["03/13/2022 04:00", 0, 2],
        ["11/06/2022 02:00 DST", 0, 4],
        ["11/06/2022 02:00", 0, 3],
        ["11/06/2022 03:00", 0, 5],
        ["11/30/2022 24:00", 0, 6],
        [dt.datetime(2022, 12, 1, 0, 59, 59, 997000), 0, 7],
        ["12/01/2022 02:00", 0, ""],
    )
    assert by_utc(path, "load") == {
        "2022-03-13T07:00": 1,
        "2022-03-13T08:00": 2,
        "2022-11-06T06:00": 3,
        "2022-11-06T07:00": 4,
        "2022-11-06T08:00": 5,
        "2022-12-01T05:00": 6,
        "2022-12-01T06:00": 7,
    }


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("03/13/2022 03:00,1", "the clocks skip it"),
        ("07/13/2022 02:00 DST,1", "marked as the repeated hour"),
        ("07/13/2022 02:30,1", "not on the hour"),
        ("07/13/2204 02:00,1", "outside 1980 to 2100"),
        ("07/13/2022 02:00,lots", "`lots` is not a number"),
        ("07/13/2022 02:00,41,000", "has 3 cells"),
        ("07/13/2022 02:00", "has 1 cell"),
        ("01/13/2022 01:00,2", "is 2 here, but 1 in"),
    ],
)
def test_a_bad_row_is_named(text, row, words):
    message = refusal(text("Hour Ending,ERCOT", "01/13/2022 01:00,1", row))
    assert "report.csv, row 3" in message and words in message


def test_a_report_saved_in_europe_with_a_title(text):
    header = "Hour Ending;ERCOT"
    rows = ["13.01.2022 01:00;41.000,5", "", header, "13.01.2022 02:00;42.000"]
    path = text("Load", "", header, *rows, rows[0], encoding="utf-16")
    assert by_utc(path, "load") == {"2022-01-13T06:00": 41000.5, "2022-01-13T07:00": 42000}


@pytest.mark.parametrize("order", [1, -1])
def test_hourly_wind_is_stamped_by_the_clock_at_the_end(text, order):
    stamps = ["03-13 01", "03-13 03", "11-06 00", "11-06 01", "11-06 01", "11-06 02"]
    rows = [f"2022-{stamp}:00:00,,0,{i},9" for i, stamp in enumerate(stamps)]
    assert by_utc(text(WIND, *rows[::order]), "wind") == {
        "2022-03-13T06:00": 0,
        "2022-03-13T07:00": 1,
        "2022-11-06T04:00": 2,
        "2022-11-06T05:00": 3,
        "2022-11-06T06:00": 4,
        "2022-11-06T07:00": 5,
    }


def test_a_repeated_hour_that_cannot_be_placed(text):
    rows = [f"2022-11-06 0{hour}:00:00,,0,{i},9" for i, hour in enumerate([3, 1, 4, 0, 1, 2])]
    assert "either could be the earlier" in refusal(text(WIND, *rows))
    (warning,) = read_file(text(WIND, *rows[3:])).warnings
    assert "here once" in warning.message


def test_capacity_is_that_of_the_last_hour_of_a_month(text):
    path = text(
        WIND,
        "2022-01-31 23:00:00,,0,0,100",
        "2022-02-01 00:00:00,,0,0,110",
        "2022-02-01 01:00:00,,0,0,120",
    )
    assert by_utc(path, "wind_capacity") == {"2022-01-01T06:00": 110}


def test_a_damaged_workbook(tmp_path):
    (tmp_path / "cut.xlsx").write_bytes(b"PK\x03\x04")
    assert "damaged" in refusal(tmp_path / "cut.xlsx")


@pytest.mark.parametrize(
    ("times", "step"),
    [
        (["2024-01-01", "2024-03-01"], MONTH),
        (["2024-01-01T00:00Z", "2024-02-01T00:00Z"], MONTH),
        (["2024-03-09", "2024-03-11"], DAY),
        (["2024-01-01 00:00", "2024-01-01 01:00"], HOUR),
        (["2024-01-01 00:15", "2024-01-01 00:45"], Step(900)),
    ],
)
def test_a_tidy_file_keeps_its_step_and_unit(text, times, step):
    series = read(text("time,Load (GW)", *(f"{time},41.5" for time in times)), "load")
    assert (series.step, series.unit) == (step, "GW")
    np.testing.assert_equal(series.values, [41.5, 41.5])


def test_a_tidy_column_without_a_unit(text):
    contents = read_file(text("time,inertia,remark", "2024-01-01 05:00,250,calm"))
    (inertia,), (warning,) = contents.series, contents.warnings
    assert inertia.unit == "GW*s" and "taken to be in GW*s" in inertia.note
    assert "`remark`" in warning.message
