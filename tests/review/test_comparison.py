import datetime as dt
import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import xlsxwriter

import methodlang
from tests.data.report_support import zipped
from tests.helpers import ZONE, cli, flat, series, whole

pytestmark = pytest.mark.filterwarnings("ignore::methodlang.MethodlangWarning")

RULES = """
event margin on 2024-06-10
input extra: MW every hour
service reg_up "Regulation Up"
  step base: start with (100 MW in HE01..HE12, otherwise 200 MW)
  daily step more: add extra
end
service non_spin
  step base: start with 1,000 MW
end
service history "=1+1"
  step base: start with 12.5%
  publish limit = 3 MW
end
upon margin
  service reg_up
    step margin after base: add 50 MW
  end
end
"""
OURS = "service,from,to,hour_ending,value,unit\n"
PLAN = "DeliveryDate,HourEnding,AncillaryType,Quantity,DSTFlag\n"
HOURS = range(1, 25)
EXTRA = series("2024-01-01", "2025-01-01", extra=lambda t: t.tz_convert("UTC").hour)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("m.asm").write_text(whole(RULES), "utf-8")


def saved(text, name="p.csv"):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text, "utf-8")
    return name


def book(**sheets):
    with xlsxwriter.Workbook("p.xlsx", {"default_date_format": "yyyy-mm-dd"}) as made:
        clock = made.add_format({"num_format": "hh:mm"})
        for name, rows in sheets.items():
            sheet = made.add_worksheet(name)
            for r, row in enumerate(rows):
                for c, cell in enumerate(row):
                    sheet.write(r, c, cell, clock if isinstance(cell, dt.time) else None)
    return "p.xlsx"


def grid(*columns, label=lambda hour: hour):
    """Each column is Reg-Up's base plus this much."""
    return [[label(h), *((100 if h <= 12 else 200) + more for more in columns)] for h in HOURS]


def scores(path, data=None, **options):
    return methodlang.compare("m.asm", data, published=path, **options).set_index("service")


def brief(path, data=None, **options):
    return {s: (r.cells, r.error) for s, r in scores(path, data, **options).iterrows()}


def refusal(path, **options):
    with pytest.raises(methodlang.MethodlangError) as caught:
        scores(path, **options)
    return flat(caught.value)


def test_scores_worked_by_hand():
    # The run has 100, 100, 200 and 200, so the differences are -10, 30, -40 and 0.
    posted = {1: 110, 2: 70, 13: 240, 14: 200}
    rows = "".join(f"reg_up,2024-01-01,2024-01-31,{h},{v},MW\n" for h, v in posted.items())
    found = scores(saved(OURS + rows))
    assert found.loc["reg_up", "cells":"correlation"].to_dict() == pytest.approx(
        {
            "cells": 4,
            "posted_mean": 155,
            "run_mean": 150,
            "error": 20,
            "error_percent": 2000 / 155,
            "bias": -5,
            "bias_percent": -500 / 155,
            "correlation": 13000 / (10000 * 18500) ** 0.5,
        }
    )
    worst = [(cell["hour_ending"], cell["difference"]) for cell in found.attrs["worst"]]
    assert worst == [(13, -40), (2, 30), (1, -10)]


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
@pytest.mark.parametrize(("stage", "cells"), [("posted", [312, 288, 288]), ("daily", [8784] * 3)])
def test_our_own_output_matches_itself(ending, stage, cells):
    EXTRA.to_parquet("extra.parquet")
    cli("run", "m.asm", "--data", "extra.parquet", "--stage", stage, "--out", f"p.{ending}")
    found = scores(f"p.{ending}", EXTRA, stage=stage)
    assert (list(found.cells), list(found.error)) == (cells, [0, 0, 0])
    assert found.attrs["unmatched"] == found.attrs["warnings"] == []


def test_a_split_month_is_averaged_by_its_own_days():
    time = pd.date_range("2024-06-01", "2024-07-01", freq="h", tz=ZONE, inclusive="left")
    utc = time.tz_convert("UTC")
    values = 100 + 100 * (time.hour >= 12) + time.day
    plan = pd.DataFrame({"date": utc.date, "hr_beg": utc.hour, "REGUP_Quantity": values})
    pd.concat([plan, plan[:40]]).sample(frac=1, random_state=1).to_csv("p.csv", index=False)
    # Days 1 to 9 average 5. Days 10 to 30 average 20, against a margin of 50.
    found = scores("p.csv").loc["reg_up"]
    assert (found.cells, found.error, found.bias) == (48, (5 + 30) / 2, (-5 + 30) / 2)


def test_a_repeated_hour_with_one_utc_time_is_left_out_but_other_clashes_stop():
    rows = "date,hr_beg,NSPIN_Quantity\n2024-11-03,5,990\n2024-11-03,6,1\n2024-11-03,6,2\n"
    found = scores(saved(rows))
    assert (found.cells.item(), found.error.item()) == (1, 10)
    assert "repeated HE02 on 2024-11-03" in found.attrs["warnings"][0]
    assert "p.csv, row 5" in (message := refusal(saved(rows + "2024-11-03,5,991\n")))
    assert "991 here, but 990 in p.csv, row 2" in message


def test_a_folder_of_daily_plans_across_the_autumn_change():
    first = "11/03/2024,02:00,REGUP,156,N\n11/03/2024,02:00,NSPIN,900,N\n"
    saved(PLAN + first, "plans/a.csv")
    saved(PLAN + "11/03/2024,02:00,REGUP,160,Y\n11/03/2024,02:00,ECRS,5,Y\n" + first, "plans/b.csv")
    assert brief("plans") == {"reg_up": (1, 8), "non_spin": (1, 100)}
    daily = scores("plans", EXTRA, stage="daily", services="reg_up")
    assert [(c["repeated_hour"], c["difference"]) for c in daily.attrs["worst"]] == [(True, -3)]
    text = flat(cli("compare", "m.asm", "--published", "plans").stdout)
    assert "Only the run has history. Only the file has ecrs." in text
    assert "reg_up and non_spin for 2024-01-01 to 2024-11-02 and 2024-11-04 to 2024-12-31" in text
    assert "for some hours of 2024-11-03" in text


def test_the_last_posting_of_a_plan_counts():
    Path("plans").mkdir()
    for day, quantity in ((12, 900), (14, 990), (13, 950)):
        name = f"cdr.00012316.0000000000000000.202407{day}.050000.DAMASPLANNP433"
        content = zipped({f"{name}.csv": f"{PLAN}07/15/2024,01:00,NSPIN,{quantity},N\n"})
        Path(f"plans/{name}_csv.zip").write_bytes(content)
    assert brief("plans") == {"non_spin": (1, 10)}


@pytest.mark.parametrize(
    "label",
    [
        lambda h: f"HE{h:02}",
        lambda h: f"HE {h}",
        lambda h: f"{h}:00",
        lambda h: f"{h:02}00",
        lambda h: f"Hour Ending {h}",
        lambda h: dt.time(h % 24),
    ],
)
def test_hour_labels(label):
    rows = [["2024 plan"], [], ["", "Jan", "Feb"], *grid(1, 3, label=label), ["Average", 151, 153]]
    assert brief(book(**{"Reg-Up": rows})) == {"reg_up": (48, 2)}


@pytest.mark.parametrize(
    "header",
    [
        [["HE", "May", "Jun 1-9", "Jun 10-30"]],
        [["HE", "May-24", "June 1 – June 9", "June 10th to 30th"]],
        [["HE", "2024-05", "6/1-6/9", "6/10/2024 - 6/30/2024"]],
        [["HE", dt.date(2024, 5, 31), dt.date(2024, 6, 1), dt.date(2024, 6, 10)]],
        [["HE", "MAY", "June", ""], ["", "", "1-9", "10-30"]],
        [["Hour", "May 2024", "1-9 Jun", "Jun. (10-30)"], ["", "MW", "MW", "MW"]],
    ],
)
def test_month_headings(header):
    found = scores(book(Sheet1=[["Regulation Up, 2024"], *header, *grid(0, 0, 50)]))
    assert (found.cells.item(), found.error.item(), found.attrs["warnings"]) == (72, 0, [])


def test_months_by_number_and_hours_in_blocks():
    rows = [["HE", *range(1, 13)], ["23-2", *[990] * 12], ["HE3-HE22", *[1000] * 12]]
    assert brief(book(**{"NSRS 2024": rows})) == {"non_spin": (288, pytest.approx(10 / 6))}


def test_one_column_shows_the_decimal_mark_of_the_others_text():
    rows = [["HE", "Jan", "Feb", "Mar"], [1, "1.002,5", "1.004", 999.125]]
    assert brief(book(**{"NSPIN 2024": rows})) == {
        "non_spin": (3, pytest.approx((2.5 + 4 + 0.875) / 3))
    }


def test_tables_stacked_or_side_by_side():
    up = [["2024 Reg Up", ""], ["HE", "Jan"], *grid(4)]
    spin = [["2024 Non-Spin (GW)", ""], ["HE", "Jan"], *([h, 1.25] for h in HOURS)]
    expected = {"reg_up": (24, 4), "non_spin": (24, 250)}
    assert brief(book(Plan=[*up, [], *spin])) == expected
    assert brief(book(Plan=[[*a, "", *b] for a, b in zip(up, spin, strict=True)])) == expected


def test_a_bare_table_takes_its_service_from_the_option_and_says_what_it_assumed():
    path = book(Sheet1=[["HE", "Jan", "Febuary"], *grid(7, 0)], Notes=[["Posted in", "December"]])
    assert "add --service" in refusal(path)
    found = scores(path, services="reg_up")
    assert (found.cells.item(), found.error.item()) == (24, 7)
    assert "`Febuary` is not a month" in found.attrs["warnings"][0]
    assert "taken to be for 2024" in found.attrs["warnings"][1]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([["HE", "Jan"], *grid(0, label=lambda h: h - 1)], "`0` is not an hour ending"),
        ([["Hour beginning", "Jan"], *grid(0)], "by hour beginning"),
        ([["HE", "Jun", "June"], *grid(0, 50)], "but 100 in p.xlsx, sheet REGUP, column `Jun`"),
        ([["HE", "Jun 10-31"], *grid(0)], "no such days"),
        ([["HE", "Jan"], [1, 5], [2, "TBD"]], "row 3: error In `Jan`, `TBD` is not a number"),
        ([["HE", "Jan"], [1, 5], ["two", 6]], "`two` is not an hour ending"),
        ([["Non-Spin"], ["HE", "Jan"], *grid(0)], "named for reg_up, but its title is non_spin"),
        ([["HE", "Jan 2022", "Jan 2023"], *grid(0, 0)], "for 2024, only for 2022 and 2023"),
        ([["Needs for 2023"], ["HE", "Jan"], *grid(0)], "Add --year 2023"),
        ([["Feb", "Jan", "HE"], [2200, 2100, 1]], "not a file of posted quantities"),
        ([["load"], [1]], "not a file of posted quantities"),
    ],
)
def test_faults_in_a_workbook(rows, words):
    assert words in refusal(book(REGUP=rows))


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("reg_up,2024-01-01,2024-01-31,25,1,MW", "`25` is not an hour from 1 to 24"),
        ("reg_up,2024-01-01,2024-02-29,1,1,MW", "spans months"),
        ("reg_up,2024-01-31,2024-01-01,1,1,MW", "`to` is before `from`"),
        ("reg_up,2024-01-01,2024-01-31,1,1,MWh", "is in MWh here"),
        ("rrs,2024-01-01,2024-01-31,1,1,MW", "this has rrs, but the run has reg_up"),
        ("reg_up,2024-01-01,2024-01-31,1,,MW", "no posted quantities"),
    ],
)
def test_faults_in_a_csv(row, words):
    assert words in refusal(saved(OURS + row))


def test_formats_and_the_file_is_never_overwritten():
    path = saved(
        OURS + "non_spin,2024-01-01,2024-01-31,1,0.8,GW\n=2+2,2024-01-01,2024-01-31,1,1,\n"
    )
    command = ["compare", "m.asm", "--published", path]
    result = cli(*command, "--format", "csv")
    assert result.stdout.splitlines()[1:] == ["non_spin,1,800,1000,200,25,200,25,,MW,"]
    assert "Only the file has =2+2" in result.stderr
    content = json.loads(cli(*command, "--format", "json").stdout)
    assert [file["file"] for file in content["provenance"]["published"]] == ["p.csv"]
    assert max(map(len, cli(*command).stdout.splitlines())) <= 80
    assert cli(*command, "--out", path).exit_code == 2


def test_the_command_does_not_import_pandas():
    path = book(REGUP=[["HE", "Jan 2024"], *grid(0)])
    command = [sys.executable, "-X", "importtime", "-m", "methodlang", "compare", "m.asm"]
    done = subprocess.run([*command, "--published", path], capture_output=True, check=True)
    assert b"numpy" in done.stderr and b"pandas" not in done.stderr.replace(b"pandas_", b"")
