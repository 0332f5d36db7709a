import datetime as dt

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from methodlang.diagnostics import MethodlangError
from methodlang.ercot.prices import read_prices
from tests.data.report_support import zipped
from tests.helpers import ZONE, flat

HEAD = "Delivery Date,Hour Ending,Repeated Hour Flag,REGUP "


def saved(folder, *lines, name="prices.csv"):
    (folder / name).write_text("\n".join(lines), encoding="utf-8")
    return folder / name


def read(*paths):
    return {
        name: [
            (f"{dt.datetime.fromtimestamp(t, dt.UTC):%m-%d %H}", v)
            for t, v in zip(times.tolist(), values.tolist(), strict=True)
        ]
        for name, (times, values) in read_prices(paths).items()
    }


def refusal(*paths):
    with pytest.raises(MethodlangError) as caught:
        read_prices(paths)
    return flat(caught.value)


def test_both_clock_changes_in_any_order(tmp_path):
    rows = ["11/03/2024,02:00,Y,4", "03/10/2024,04:00,N,2", "11/03/2024,24:00,N,5"]
    rows += ["03/10/2024,02:00,N,1", "11/03/2024,02:00,N,3"]
    starts = ["03-10 07", "03-10 08", "11-03 06", "11-03 07", "11-04 05"]
    expected = list(zip(starts, [1, 2, 3, 4, 5], strict=True))
    assert read(saved(tmp_path, HEAD, *rows)) == {"reg_up": expected}


def test_blanks_and_words_are_left_out_and_other_columns_are_services(tmp_path):
    head = "Delivery Date,Hour Ending,NSPIN ($/MW),ECRS,Fast Reserve,Remark"
    path = saved(tmp_path, head, "2024-01-01,1,,,$7.50,cold", "2024-01-01,HE02,0,,8,")
    assert read(path) == {
        "non_spin": [("01-01 07", 0)],
        "fast_reserve": [("01-01 06", 7.5), ("01-01 07", 8)],
    }


def test_a_row_for_each_service(tmp_path):
    head = "DeliveryDate,HourEnding,AncillaryType,MCPC,DSTFlag"
    rows = ["11/03/2024,02:00,REGDN,1,N", "11/03/2024,02:00,RRS,2,N", "11/03/2024,02:00,RRS,3,Y"]
    assert read(saved(tmp_path, head, *rows, "11/03/2024,02:00,REGDN,4,Y")) == {
        "reg_down": [("11-03 06", 1), ("11-03 07", 4)],
        "rrs": [("11-03 06", 2), ("11-03 07", 3)],
    }


def test_a_lone_repeated_hour_is_never_taken_in_silence(tmp_path):
    path, warnings = saved(tmp_path, HEAD, "11/03/2024,01:00,N,1", "11/03/2024,02:00,N,2"), []
    assert "row 3" in refusal(path) and "happens twice" in refusal(path)
    assert read_prices([path], warnings)["reg_up"][1].tolist() == [1, 2]
    assert "here once" in warnings[0].message


def test_prices_in_a_zip(tmp_path):
    (tmp_path / "p.zip").write_bytes(zipped({"p.csv": f"{HEAD}\n01/15/2024,01:00,N,7"}))
    assert read(tmp_path) == {"reg_up": [("01-15 06", 7)]}


@pytest.mark.parametrize("style", ["h:mm", "[h]:mm:ss"])
def test_a_workbook_with_true_dates_and_times(tmp_path, style):
    with xlsxwriter.Workbook(tmp_path / "prices.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Delivery Date", "Hour Ending", "RRS"])
        for row, hour in enumerate([7, 24], 1):
            sheet.write(row, 0, dt.date(2024, 1, 1), book.add_format({"num_format": "m/d/yyyy"}))
            sheet.write(row, 1, hour / 24, book.add_format({"num_format": style}))
            sheet.write(row, 2, row)
    saved(tmp_path, "locked", name="~$prices.xlsx")
    assert read(tmp_path) == {"rrs": [("01-01 12", 1), ("01-02 05", 2)]}


def test_repeats_are_harmless_unless_they_disagree(tmp_path):
    first = saved(tmp_path, HEAD, "01/15/2024,01:00,N,1", "01/15/2024,01:00,N,1", name="a.csv")
    assert read(first, tmp_path) == {"reg_up": [("01-15 06", 1)]}
    saved(tmp_path, HEAD, "01/15/2024,01:00,N,2", name="b.csv")
    message = refusal(tmp_path)
    assert "a.csv, row 2" in message and "b.csv, row 2" in message


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("03/10/2024,03:00,N,1", "the clocks skip it"),
        ("01/15/2024,02:00,Y,1", "comes only once"),
        ("01/15/2024,02:00,maybe,1", "`maybe` is not yes or no"),
        ("01/15/2024,00:00,N,1", "hour ending 0"),
        ("01/15/2024,25:00,N,1", "past the end"),
        ("01/15/2024,01:30,N,1", "not on the hour"),
        ("01/15/2024 05:00,01:00,N,1", "time of day"),
        ("01/15/2024,01:00,N,dear", "not a number"),
    ],
)
def test_a_bad_row_is_named(tmp_path, row, cause):
    message = refusal(saved(tmp_path, HEAD, row))
    assert cause in message and "row 2" in message


def test_what_holds_no_prices_is_refused(tmp_path):
    assert "no file or folder" in refusal(tmp_path / "absent")
    assert "no prices here" in refusal(tmp_path)
    saved(tmp_path, HEAD, "01/15/2024,01:00,N,1")
    saved(tmp_path, "Date,Hour,RRS", "01/15/2023,01:00,1", name="other.csv")
    assert "other.csv" in refusal(tmp_path)


def test_the_public_files_agree_with_pandas(shared):
    folder = shared / "data" / "prices"
    frame = pd.concat(pd.read_csv(f).rename(columns=str.strip) for f in sorted(folder.iterdir()))
    # The files hold every hour, in order.
    hours = pd.date_range("2022-01-01", "2025-01-01", freq="h", tz=ZONE, inclusive="left")
    frame.index = hours.as_unit("s").asi8
    names = {"reg_up": "REGUP", "reg_down": "REGDN", "rrs": "RRS", "non_spin": "NSPIN"}
    names["ecrs"] = "ECRS"
    found = read_prices([folder])
    assert found.keys() == names.keys()
    assert len(found["rrs"][0]) == 8760 + 8760 + 8784
    for name, heading in names.items():
        expected = frame[heading].dropna()
        np.testing.assert_array_equal(found[name][0], expected.index)
        np.testing.assert_allclose(found[name][1], expected)
        assert found[name][1].sum() == pytest.approx(expected.sum())


def test_real_time_prices_stand_in_for_missing_hours(tmp_path):
    head = "DeliveryDate,DeliveryHour,DeliveryInterval,RepeatedHourFlag,ASType,MCPC"
    rows = [f"01/15/2026,{hour},{n},N,REGUP,{n}" for hour in (1, 2) for n in range(1, 5)]
    saved(tmp_path, head, *rows, name="real-time.csv")
    saved(tmp_path, HEAD, "01/15/2026,01:00,N,7")
    assert read_prices([tmp_path], warnings := [])["reg_up"][1].tolist() == [7, 2.5]
    assert "every 15 minutes" in warnings[0].message and "1 hour." in warnings[0].message
