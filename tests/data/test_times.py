"""Ordinary tables: their columns of times, and the faults met around the clock changes."""

import datetime as dt
from zoneinfo import ZoneInfo

import pandas as pd
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from methodlang.diagnostics import MethodlangError
from methodlang.ercot.datasets import from_frames, open_dataset
from methodlang.periods import MONTH, Ahead, Step
from tests.data.tidy_support import NAN, ZONE, ask, csv, said, same

AUTUMN, SPRING, JULY = "2024-11-03 00:00-05:00", "2024-03-10 00:00-06:00", "2024-07-15 00:00-05:00"


def day(header, date, hours):
    """A table whose rows hold 1, 2, 3 and so on."""
    return [f"{header},x", *(f"{date}{hour},{n}" for n, hour in enumerate(hours, 1))]


def read(folder, lines, start, count=None, **options):
    return ask(csv(folder, *lines), start, count or len(lines) - 1, name="x", **options)


def in_order(folder, lines, start, **options):
    found = read(folder, lines, start, **options)
    same(found.values, range(1, len(lines)))
    return " ".join(warning.message for warning in found.warnings)


def refusal(folder, lines, start):
    with pytest.raises(MethodlangError) as caught:
        read(folder, lines, start)
    return said(caught)


@pytest.mark.parametrize(
    ("header", "first"),
    [
        *(
            (name, 0)
            for name in ("Timestamp", " DATE/TIME ", "Date", "Interval Start", "date_time")
        ),
        *(
            (name, 1)
            for name in ("Interval Ending", "HourEnding", "time (hour ending)", "End Time")
        ),
        ("Time (CDT)", 0),
        ("Interval Start (UTC)", 5),
        ("INTERVAL_ENDING_GMT", 6),
        ("Timestamp (UTC-6)", -1),
        ("Timestamp (America/New_York)", 1),
        ("Hour Ending EPT", 2),
        ("Time (yyyy-mm-dd hh:mm)", 0),
    ],
)
def test_usual_headers(tmp_path, header, first):
    lines = day(header, "2024-07-15 ", [f"{first + hour}:00" for hour in (10, 11, 12)])
    assert not in_order(tmp_path, lines, "2024-07-15 10:00-05:00")


@pytest.mark.parametrize("header", ["Date,Hour Ending", "OperDay,HE", "Date,Hour", "Date,Time"])
@pytest.mark.parametrize("form", ["{}", "{:02}", "{}:00", "{:02}:00:00", "HE{:02}", "{:02}00"])
def test_hours_ending(tmp_path, header, form):
    assert not in_order(tmp_path, day(header, "7/15/2024,", map(form.format, range(1, 25))), JULY)


@pytest.mark.parametrize(
    "lines",
    [
        day("Date,Hour", "7/15/2024,", range(24)),
        day("date,time", "7/15/2024,", ["12:00 AM", "1:00 AM"]),
        day("Date,Hour Ending", "7/15/2024,", [f"{hour % 24}:00" for hour in range(1, 25)]),
        day("Date,Hour Ending", "7/15/2024,", ["00:59:59.997", "02:00:00.003"]),
        day("Hour Ending", "07/15/2024 ", [f"{hour:02}:00" for hour in range(1, 25)]),
        day("Hour Ending", "2024-07-15 ", ["00:59:59.997", "02:00:00.003"]),
        day("Timestamp,Hour Ending", "2024-07-15 ", ["01:00,1", "02:00,2"]),
        day("Timestamp,Hour Ending", "2024-07-15 ", ["00:00,1", "01:00,2"]),
        day("time,Month Ending", "2024-07-15 ", ["00:00,2024-07-31", "01:00,2024-07-31"]),
        day("Interval End,Interval Start", "2024-07-15 ", ["01:00,2024-07-15 00:00"]),
    ],
)
def test_other_ways_to_write_a_day(tmp_path, lines):
    assert not in_order(tmp_path, lines, JULY)


@pytest.mark.parametrize("name", ["DSTFlag", "RepeatedHourFlag", "Repeated Hour Flag"])
@pytest.mark.parametrize(("no", "yes"), [("N", "Y"), ("false", "true"), ("Y", "N")])
def test_a_flag_places_the_repeated_hour_in_any_order(tmp_path, name, no, yes):
    rows = [f"2,{yes},3", f"3,{no},4", f"1,{no},1", f"2,{no},2"]
    lines = [f"Date,HourEnding,{name},x", *(f"11/03/2024,{row}" for row in rows)]
    (tmp_path / "dataset.toml").write_text('date_order = "month first"')
    assert not in_order(tmp_path, lines, AUTUMN)


@pytest.mark.parametrize(
    "lines",
    [
        day("Date,Hour Ending", "2024-11-03,", range(1, 26)),
        day("Date,Hour Ending", "2024-11-03,", [1, 2, 25, *range(3, 25)]),
        day("Date,Hour Ending", "2024-11-03,", [1, 2, 2, 3]),
        day("Date,Hour Ending", "2024-11-03,", ["01:00", "02:00", "02:00 DST", "03:00"]),
        day("Hour Ending", "2024-11-03 ", ["01:00", "02:00", "02:00 DST", "03:00"]),
        day("Hour Ending", "2024-11-03 ", ["01:00", "01:00", "02:00", "03:00"]),
    ],
)
def test_autumn(tmp_path, lines):
    assert not in_order(tmp_path, lines, AUTUMN)


@pytest.mark.parametrize("hours", [[1, 2, 4, 5], [1, 3, 4, 5]])
def test_spring(tmp_path, hours):
    assert not in_order(tmp_path, day("Date,Hour Ending", "2024-03-10,", hours), SPRING)


def test_unusual_clock_changes_are_told(tmp_path):
    spring = day("Date,HE", "2024-03-10,", range(1, 24))
    assert "23 hours, in order" in in_order(tmp_path, spring, SPRING)
    autumn = day("Date,HE", "2024-11-03,", [1, 1, 2, 3])
    assert "the one before the usual" in in_order(tmp_path, autumn, AUTUMN)


@pytest.mark.parametrize(
    ("lines", "start", "words"),
    [
        (day("Date,HE", "2024-11-03,", [1, 2, 3, 3]), AUTUMN, "not an hour that they repeat"),
        (day("Date,HE,DSTFlag", "2024-11-03,", ["2,N", "3,N", "3,Y"]), AUTUMN, "row 4: error"),
        (day("Date,HE,DSTFlag", "2024-11-03,", ["2,N", "2,?"]), AUTUMN, "`?` is not yes or no"),
        (day("Date,HE", "2024-03-10,", range(1, 25)), SPRING, "row 4: error 2024-03-10 02:00 does"),
        (day("Date,HE", "2024-07-15,", [24, 25]), JULY, "row 3: error In `time`, the hour is past"),
        (day("Date,HE", "2024-07-15,", [0, 1]), JULY, "hour ending 0 could close"),
        (day("Date,HE", "2024-07-15,", [1, "two"]), JULY, "`2024-07-15 two` is not a date"),
        (day("Date,HE", "2204-07-15,", [1, 2]), JULY, "outside 1980 to 2100"),
        (day("Date,HE", "1/2/2024,", [1, 2]), JULY, "date_order"),
        (day("Date,Hour", "2024-07-15,", [1, 2]), JULY, '--map "time=Hour (end)"'),
        (day("Timestamp", "2024-07-15 ", ["23:00", "24:00"]), JULY, '"time=Timestamp (end)"'),
        (day("Time (CST)", "2024-07-15 ", ["1:00"]), JULY, '"time=Time (CST) (UTC-6)"'),
        (day("Timestamp,HE", "2024-07-15 ", ["01:00-05:00,1"]), JULY, "start or its end"),
        (day("Hour Ending", "", [1, 2]), JULY, "no column has their dates"),
        (day("Day Ending", "2024-07-", [15, 16]), JULY, "last day or the day after"),
        (day("Time,Time", "2024-07-15,2024-07-", [16]), JULY, "Columns 1 and 2 are each"),
    ],
)
def test_what_cannot_be_told(tmp_path, lines, start, words):
    assert words in refusal(tmp_path, lines, start)


def test_copies_repeats_and_disorder(tmp_path):
    header, *rows = day("Date,HE,DSTFlag", "2024-11-03,", ["1,N", "2,N", "2,Y", "3,N"])
    csv(tmp_path, header, *rows, name="copy.csv")
    found = read(tmp_path, [header, rows[3], rows[2], header.upper(), *rows[:3]], AUTUMN, 4)
    same(found.values, [1, 2, 3, 4])
    assert not found.warnings
    text = refusal(tmp_path, [header, "2024-11-03,2,Y,9"], AUTUMN)
    assert "copy.csv, row 4" in text
    assert "data.csv, row 2" in text


def test_totals_and_units(tmp_path):
    lines = ["Date,2024-08-01", "Date,HE,x", ",,(GW)", "2024-07-15,1,1", "2024-07-15,Total,1"]
    lines += ["Date,HE,x", ",,(GW)", "2024-07-15,2,2", "Grand total,,3", "Average,,#DIV/0!"]
    found = read(tmp_path, lines, JULY, 2)
    same(found.values, [1000, 2000])
    assert [w.message for w in found.warnings] == ["Passed over as totals: rows 5, 9 and 10."]


@pytest.mark.parametrize(
    ("title", "words", "start", "scale"),
    [
        ("Times in UTC", "of UTC", "2024-07-15 00:00Z", 1),
        ("All times are Eastern Prevailing Time", "of Eastern", "2024-07-15 00:00-04:00", 1),
        ("Zone: Europe/Berlin", "of Europe/Berlin", "2024-07-15 00:00+02:00", 1),
        ("Hour ending values", "of ends", "2024-07-14 23:00-05:00", 1),
        ("All in GW", "of GW", JULY, 1000),
        ("All times ET", "of ET", "2024-07-15 00:00-04:00", 1),
        ("Time zone: US/Eastern", "of US/Eastern", "2024-07-15 00:00-04:00", 1),
        ("Converted from UTC to Eastern time", "of Eastern", "2024-07-15 00:00-04:00", 1),
        ("Stamped at the end of each hour", "of ends", "2024-07-14 23:00-05:00", 1),
        ("HE 1-24", "of ends", "2024-07-14 23:00-05:00", 1),
        ("In thousands of MW", "of GW", JULY, 1000),
        ("Values in gigawatts", "of GW", JULY, 1000),
        ("X in GW and the rest in MW", "of GW", JULY, 1000),
        ("All in MWh", "rows are hourly", JULY, 1),
        ("All in GWh", "rows are hourly", JULY, 1000),
    ],
)
@pytest.mark.parametrize("row", [0, 1, 3], ids=["above", "under the header", "at the foot"])
def test_a_title_is_honoured(tmp_path, title, words, start, scale, row):
    lines = day("Timestamp", "2024-07-15 ", ["00:00", "01:00"])
    lines.insert(row, title)
    found = read(tmp_path, lines, start, 2)
    same(found.values, [scale, 2 * scale])
    assert words in found.warnings[0].message


@pytest.mark.parametrize(
    ("title", "words"),
    [
        ("All in MWh", "of MWh"),
        ("UTC and EPT", "more than one"),
        ("In CST", "standard time"),
        ("Times in LST", "not a known zone"),
        ("UTC+5:30", "not a known zone"),
        ("All in local standard time", "not a known zone"),
    ],
)
def test_a_title_that_cannot_be_honoured(tmp_path, title, words):
    assert words in refusal(
        tmp_path, [title, *day("Timestamp", "2024-07-15 ", ["0:00", "0:15"])], JULY
    )


@pytest.mark.parametrize(
    "title",
    [
        "Exported 2024-07-16 09:00 UTC",
        "North Central",
        "A 2 GW fleet",
        "Prices in $/MWh",
        "Exported at 9 AM EST",
        "Run 09:00:00.123 Eastern Time",
        "Converted from UTC",
        "Local time (not UTC)",
        "For the period ending 2024-07-31",
        "Period ended July 31",
        "Peak at hour ending 17",
        "Hour beginning (not hour ending)",
        "All times CPT",
        "Load/Wind",
    ],
)
def test_a_title_that_only_seems_to_say_so(tmp_path, title):
    found = read(tmp_path, [title, *day("Timestamp", "2024-07-15 ", ["0:00", "1:00"])], JULY, 2)
    same(found.values, [1, 2])
    assert not found.warnings


@pytest.mark.parametrize(
    ("name", "start", "scale"),
    [
        ("LoadUTC", "2024-07-15 00:00Z", 1),
        ("load_UTC-07-15", "2024-07-15 00:00Z", 1),
        ("load_CET", "2024-07-15 00:00+02:00", 1),
        ("load_edt", "2024-07-15 00:00-04:00", 1),
        ("load_hourending", "2024-07-14 23:00-05:00", 1),
        ("load_2024_GW", JULY, 1000),
        ("wind_gw", JULY, 1),
        ("load_est", JULY, 1),
        ("load_20241218_0900_UTC", JULY, 1),
        ("export_2024-12-18_09-00-00_UTC", JULY, 1),
        ("load_utc_to_local", JULY, 1),
    ],
)
def test_what_a_name_says(tmp_path, name, start, scale):
    lines = ["time,load,wind", "2024-07-15 00:00,1,5", "2024-07-15 01:00,2,6"]
    same(ask(csv(tmp_path, *lines, name=f"{name}.csv"), start, 2).values, [scale, 2 * scale])


def test_minutes_in_a_column_of_their_own(tmp_path):
    rows = [f"2024,7,15,{hour},{minute},{hour + minute}" for hour in (0, 1) for minute in (0, 30)]
    same(ask(csv(tmp_path, "Year,Month,Day,Hour,Minute,load", *rows), JULY, 2).values, [15, 16])


def test_units_above_the_headers(tmp_path):
    data = csv(tmp_path, ",GW,MW", "time,load,wind", "2024-07-15 00:00,50,7")
    same([ask(data, JULY, 1, name=name).values[0] for name in ("load", "wind")], [50_000, 7])


def test_hours_across_under_a_caption(tmp_path):
    hours = ",".join(map(str, range(1, 25)))
    data = csv(
        tmp_path, ",Hour Ending", f"Date,{hours}", f"2024-07-15,{hours}", name="load_utc.csv"
    )
    same(ask(data, "2024-07-15 00:00Z", 24).values, range(1, 25))


def test_starts_that_look_like_ends(tmp_path):
    lines = day("Timestamp", "2024-07-15 ", [f"{hour}:00" for hour in range(1, 24)])
    found = read(tmp_path, [*lines, "2024-07-16 0:00,24"], JULY, 2)
    same(found.values, [NAN, 1])
    assert "as ends do" in found.warnings[0].message


@pytest.mark.parametrize("header", ["Wind Capacity", "WindCapacity", "wind_capacity_mw"])
def test_month_ends(tmp_path, header):
    data = csv(tmp_path, f"Month Ending,{header}", "1/31/2024,1", "2/29/2024,2")
    found = ask(data, "2024-01-01 00:00-06:00", 2, name="wind_capacity", step=MONTH)
    same(found.values, [1, 2])


@pytest.mark.parametrize("lines", [["x MWh"], ["x_mwh"], ["x", ",MWh"], ["X [MWh]"]])
def test_energy_is_not_power(tmp_path, lines):
    text = refusal(tmp_path, [f"Timestamp,{lines[0]}", *lines[1:], "2024-07-15 00:00,5"], JULY)
    assert "is in MWh, but the input" in text
    fix = text.split('--map "')[1].split('"')[0]
    same(ask(open_dataset(tmp_path, [fix]), JULY, 1, name="x").values, [5])


def test_a_workbook_with_cells_of_dates_and_times(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        for at, form in enumerate(["h:mm", "[h]:mm", "General"]):
            sheet = book.add_worksheet()
            sheet.write_row(1, 0, ["Date", "Hour Ending", "X"])
            dated, timed = (book.add_format({"num_format": f}) for f in ("m/d/yy", form))
            for hour in range(1, 25):
                sheet.write_datetime(hour + 1, 0, dt.date(2024, 7, 15 + at), dated)
                sheet.write(hour + 1, 1, hour if form == "General" else hour / 24, timed)
                sheet.write(hour + 1, 2, 24 * at + hour)
    same(ask(open_dataset(tmp_path), JULY, 72, name="x").values, range(1, 73))


def test_frames_and_parquet(tmp_path):
    ends = pd.date_range("2024-07-15 00:15", periods=4, freq="15min", name="Interval Ending")
    frame = pd.DataFrame({"Total": [1, 2, 3, 4]}, ends)
    frame.to_parquet(tmp_path / "a.parquet")
    for data in (from_frames(frame, ["load=Total"]), open_dataset(tmp_path, ["load=total"])):
        same(ask(data, JULY, 4, step=Step(900)).values, [1, 2, 3, 4])


def test_a_forecast_by_hour_ending(tmp_path):
    rows = ["2024-07-15,1,2024-07-14 18:00,1", "2024-07-15,1,2024-07-14 23:30,2"]
    csv(tmp_path, "Date,HE,Posted,load", *rows)
    same(ask(open_dataset(tmp_path, ["issued=Posted"]), JULY, 1, lead=Ahead(3600)).values, [1])


CHANGES = {
    ZONE: ["2024-03-10", "2024-11-03"],
    "America/Los_Angeles": ["2023-03-12", "2023-11-05"],
    "Europe/Berlin": ["2024-03-31", "2024-10-27"],
    "Australia/Sydney": ["2024-10-06", "2024-04-07"],
    "Etc/GMT+6": ["2024-03-10", "2024-11-03"],
    "UTC": ["2024-03-10", "2024-11-03"],
}


def written(start, length, zone, convention):
    """An interval's time cells, by the standard library's own arithmetic."""
    local, end = (moment.astimezone(ZoneInfo(zone)) for moment in (start, start + length))
    wall = local.replace(tzinfo=None)
    since = wall + length - dt.datetime.combine(wall, dt.time())
    if convention == "counted":
        since = start + length - dt.datetime.combine(wall, dt.time(), ZoneInfo(zone))
    label = "{:02}:{:02}".format(*divmod(since // dt.timedelta(minutes=1), 60))
    return {
        "start": {"Interval Start": f"{wall}"},
        "start with offset": {"Timestamp": local.isoformat()},
        "end with offset": {"Interval End": end.isoformat()},
        "end by the clock": {"Interval Ending": f"{end:%Y-%m-%d %H:%M}"},
        "end as ERCOT's": {"Interval Ending": f"{wall.date()} {label}"},
        "marked": {"Interval Ending": f"{wall.date()} {label}{' DST' * local.fold}"},
        "flagged": {"Date": f"{wall.date()}", "End Time": label, "DSTFlag": "NY"[local.fold]},
        "counted": {"Date": f"{wall.date()}", "End Time": label},
    }[convention]


ANY_ORDER = ["start with offset", "end with offset", "marked", "flagged"]


@settings(max_examples=120)
@given(
    st.sampled_from([(zone, date) for zone, dates in CHANGES.items() for date in dates]),
    st.sampled_from([*ANY_ORDER, "start", "end by the clock", "end as ERCOT's", "counted"]),
    st.sampled_from([5, 15, 60]),
    st.sampled_from([ZONE, "Europe/London"]),
    st.sampled_from(["forward", "backward", "shuffled"]),
    st.randoms(use_true_random=True),
)
def test_round_trip(tmp_path_factory, change, convention, minutes, asked_in, order, random):
    (zone, date), length = change, dt.timedelta(minutes=minutes)
    midnight = dt.datetime.fromisoformat(date).replace(tzinfo=ZoneInfo(zone))
    first = midnight.astimezone(dt.UTC) - dt.timedelta(hours=random.randrange(4))
    values = [random.randrange(40_000, 40_003) for _ in range(30 * 60 // minutes)]
    rows = [
        {**written(first + n * length, length, zone, convention), "load": str(value)}
        for n, value in enumerate(values)
    ]
    if order == "shuffled" and convention in ANY_ORDER:
        random.shuffle(rows)
    folder = tmp_path_factory.mktemp("trip")
    if zone != asked_in:
        (folder / "dataset.toml").write_text(f'zone = "{zone}"')
    lines = [",".join(row.values()) for row in rows[:: -1 if order == "backward" else 1]]
    data = csv(folder, ",".join(rows[0]), *lines)
    found = ask(data, str(first), len(values), step=Step(60 * minutes), zone=asked_in)
    same(found.values, values)
