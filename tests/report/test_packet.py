"""A packet whose figures are worked out by hand.

The error is 0, 10, ... 230 MW through each day. 200 MW covers 21 hours of 24, and 150 MW covers 16.
The proposal halves the risk too, and so covers all of its own. 50 MW at $10 is $4,392,000 in 2024.
"""

import re
import shutil
import subprocess
from pathlib import Path

import docx
import pandas as pd
import pytest
from docx.oxml.ns import qn
from lxml import html
from python_calamine import CalamineWorkbook

import methodlang
from tests.helpers import HEADER, cli, flat, series

pytestmark = pytest.mark.filterwarnings("ignore::methodlang.MethodlangWarning")

OLD = """
input net_error: MW every hour "Forecast error"
base_amount = 200 MW title "Standing amount"
service reg_up "Upward Reserve"
  step first_step: start with base_amount
  covers net_error
end
"""
NEW = OLD.replace("200 MW", "150 MW").replace("covers net_error", "covers net_error / 2")
CALL = ("packet", "old.asm", "new.asm", "--data", "data.csv")


def history(stop="2025-01-01"):
    return series("2023-01-01", stop, net_error=lambda time: 10 * time.hour)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in (("old", OLD), ("new", NEW)):
        (tmp_path / f"{name}.asm").write_text(HEADER + text)
    history().rename(columns={"net_error": "net_error (MW)"}).to_csv("data.csv", index=False)
    time = series("2023-01-01", "2025-01-01").time
    prices = {
        "Delivery Date": time.dt.strftime("%m/%d/%Y"),
        "Hour Ending": (time.dt.hour + 1).map("{:02}:00".format),
        "Repeated Hour Flag": time.dt.tz_localize(None).duplicated().map({True: "Y", False: "N"}),
        "REGUP": time.dt.year.map({2023: 30, 2024: 10}),
    }
    pd.DataFrame(prices).to_csv("prices.csv", index=False)


def seen(name):
    if name.endswith("html"):
        return flat(html.fromstring(Path(name).read_text("utf-8")).body.text_content())
    if name.endswith("docx"):
        paragraphs = docx.Document(name).element.iter(qn("w:p"))
        return flat(" ".join("".join(x.text for x in p.iter(qn("w:t"))) for p in paragraphs))
    book = CalamineWorkbook.from_path(name)
    rows = (row for sheet in book.sheet_names for row in book.get_sheet_by_name(sheet).to_python())
    return flat(" ".join(str(cell) for row in rows for cell in row))


def made(name, *more, call=CALL):
    result = cli(*call, "--out", name, *more)
    assert result.exit_code == 0, result.output
    return seen(name)


def test_the_figures():
    found = methodlang.packet("old.asm", "new.asm", "data.csv", prices="prices.csv")
    own = found[found.service == "reg_up"].set_index("measure")[["before", "after", "change"]]
    assert list(own.loc["quantity"]) == [200, 150, -50]
    assert list(own.loc["cost"]) == [17_568_000, 13_176_000, -4_392_000]
    # The hour that the clocks skip and the hour that they repeat are both covered.
    assert list(own.loc["coverage"]) == pytest.approx([21 / 24, 16 / 24, -5 / 24])


@pytest.mark.parametrize("name", ["p.docx", "p.html", "p.xlsx"])
def test_a_fall_in_coverage_is_said_beside_the_saving(name):
    text = made(name, "--prices", "prices.csv")
    assert "It saves $4.4M a year." in text
    assert "Coverage falls. On the same risk, it falls from 87.5% to 66.7% for Upward" in text
    assert "cover 100.0% of that risk" in text
    assert "$13.2M at 2023’s and $4.4M at 2024’s" in text
    assert "Standing amount falls from 200 MW to 150 MW." in text
    assert "Shapley" not in text


@pytest.mark.parametrize("name", ["p.docx", "p.html"])
def test_titles_and_true_minus_signs(name):
    text = made(name, "--prices", "prices.csv").partition("Provenance")[0]
    assert not re.search(r"[a-z]_[a-z]| -\$?\d", text)
    assert "−50 MW" in text and "−$4.4M" in text


def test_word_tracks_the_paper_and_ties_units_to_figures():
    made("p.docx")
    body = docx.Document("p.docx").element
    assert body.xpath("//w:del//w:delText/text()")[0] == " 200\xa0MW"
    assert body.xpath("//w:ins//w:t/text()")[0] == " 150\xa0MW"


def test_the_workbook_keeps_numbers_and_is_written_only_when_asked(tmp_path):
    assert "--workbook p.xlsx" in cli(*CALL, "--out", "p.docx").stderr
    assert not (tmp_path / "p.xlsx").exists()
    made("p.docx", "--workbook", "p.xlsx")
    rows = CalamineWorkbook.from_path("p.xlsx").get_sheet_by_name("Before and after").to_python()
    assert rows[4][:5] == ["Mean quantity", "Upward Reserve", 200, 150, -50]


def test_coverage_is_of_the_latest_year_that_the_data_has():
    text = made("p.html", "--year", "2026")
    assert "run for 2024, the latest year that the data has" in text and "66.7%" in text


def test_a_change_that_comes_after_the_year_tested_is_not_called_safe_in_silence(tmp_path):
    later = 'event cut "Cut" on 2026-01-01\nupon cut replace base_amount = 150 MW end'
    (tmp_path / "new.asm").write_text(HEADER + OLD + later)
    assert "so coverage may leave out some of the change" in made("p.html", "--year", "2026")


def test_what_cannot_be_worked_out_is_said(tmp_path):
    (tmp_path / "old.asm").write_text(HEADER + OLD.replace("covers net_error", ""))
    text = made("p.html")
    assert "Whether it is as safe is not known." in text and "No prices were given" in text
    assert "On average it buys 50 MW less Upward Reserve." in text


def test_the_range_is_that_of_diff(tmp_path):
    sized = OLD.replace(
        "with base_amount", "with 50th percentile of net_error over same month of previous year"
    )
    (tmp_path / "old.asm").write_text(HEADER + sized)
    (tmp_path / "new.asm").write_text(HEADER + sized.replace("50th", "80th"))
    data = series("2023-01-01", "2025-01-01", net_error=lambda time: time.day**2 + time.hour)
    row = methodlang.packet("old.asm", "new.asm", data, out="p.html").iloc[0]
    ends = methodlang.diff("old.asm", "new.asm", data, range=True).attrs["impact"]["range"]
    assert row.low < row.change < row.high
    assert [row.low, row.high] == pytest.approx(ends["reg_up"])
    assert f"{row.low:+.0f} to {row.high:+.0f} MW" in seen("p.html")


def test_no_change():
    text = made("p.docx", call=("packet", "old.asm", "old.asm", "--data", "data.csv"))
    assert "No rule that is in force changes." in text and "No quantity moves" in text


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ((), "Add --out packet.docx"),
        (("--out", "p.csv"), ".docx, .html or .xlsx"),
        (("--out", "p.xlsx", "--workbook", "p.xlsx"), "cannot be one file"),
        (("--out", "p.docx", "--workbook", "data.csv"), "End it with .xlsx"),
    ],
)
def test_wrong_calls(more, words):
    result = cli(*CALL, *more)
    assert result.exit_code == 2 and words in flat(result.output)


@pytest.mark.skipif(not all(map(shutil.which, ["soffice", "pdftotext"])), reason="No LibreOffice")
def test_the_first_page_stands_alone_on_simulated_data(tmp_path):
    assert cli("packet", "ercot-2022", "ercot-2026", "--out", "p.docx").exit_code == 0
    profile = f"-env:UserInstallation={(tmp_path / 'office').as_uri()}"
    subprocess.run(["soffice", profile, "--headless", "--convert-to", "pdf", "p.docx"], check=True)
    pages = subprocess.check_output(["pdftotext", "p.pdf", "-"], encoding="utf-8").split("\f")
    assert "the whole history is simulated" in flat(pages[0])
    assert "twice what ERCOT found" in flat(pages[0])
    assert pages[1].startswith("Charts")


def test_an_assumption_past_the_head_of_the_ranking_is_not_said_to_move_nothing(tmp_path):
    rules = "".join(f'a{k} = 1 MW assumed "Guess." could be "{k} MW" ' for k in range(1, 12))
    total = " + ".join(f"a{k}" for k in range(1, 12))
    (tmp_path / "n.asm").write_text(f"{HEADER} {rules} service s step x: start with {total} end")
    cli("packet", "n.asm", "n.asm", "--set", "s.x=" + total + " + 1 MW", "--out", "n.html")
    text = (tmp_path / "n.html").read_text("utf-8")
    assert "come from 2 assumptions" in text
    assert "No service moves at the values tried for: A1." in text


PUBLISHING = OLD.replace("  covers", '  publish cap = 40 MW title "Load limit"\n  covers')


@pytest.mark.parametrize("name", ["p.docx", "p.html", "p.xlsx"])
def test_a_published_value_that_moves_alone(name):
    Path("old.asm").write_text(HEADER + PUBLISHING)
    Path("new.asm").write_text(HEADER + PUBLISHING.replace("40 MW", "70 MW"))
    text = made(name)
    assert "No service’s quantity moves" in text
    assert "Upward Reserve: Load limit from 40 MW to 70 MW" in text
    assert "none on the quantities" not in text


def test_a_move_too_small_to_see_does_not_set_the_headline():
    # One hour of 8,784 is a hundredth of a point.
    data = history().rename(columns={"net_error": "net_error (MW)"})
    data.loc[len(data) - 10, "net_error (MW)"] = 203
    data.to_csv("data.csv", index=False)
    Path("old.asm").write_text(HEADER + OLD.replace("200 MW", "205 MW"))
    Path("new.asm").write_text(HEADER + OLD)
    text = made("p.html")
    assert "Coverage is about the same. On the same risk, it falls by under 0.1 point" in text
    assert "falls by under 0.1 point, from 87.5%" in flat(cli("backtest", *CALL[1:]).stdout)


def test_the_first_page_names_the_assumption_that_moves_the_change_most():
    # A share of 50% halves the fall of 50 MW. The extra is larger, but is the same on both sides.
    rules = """
share = 100% title "Share bought" assumed "A guess." could be "50%"
extra = 0 MW title "Extra" assumed "A guess too." could be "900 MW"
"""
    for name, text in (("old", OLD), ("new", NEW)):
        text = text.replace("with base_amount", "with base_amount * share + extra")
        Path(f"{name}.asm").write_text(HEADER + rules + text)
    first = made("p.html").partition("Each change")[0]
    assert "“Share bought” matters most here" in first and "differ by +25.0 MW" in first


def test_an_amendment_is_tracked_as_its_rules_alone(tmp_path):
    amendment = 'amendment "Less" amends "old.asm" replace base_amount = 150 MW'
    (tmp_path / "new.asm").write_text(amendment)
    made("p.docx")
    inserted = docx.Document("p.docx").element.xpath("//w:ins//w:t/text()")
    assert set(inserted) == {" 150\xa0MW"}


def test_the_first_page_cuts_its_notes_before_it_leaves_out_a_change(tmp_path):
    def first_page(count):
        for name, text, size in (("old", OLD, 2), ("new", NEW, 1)):
            steps = "".join(f"step more_{x}: add {size} MW\n" for x in range(count))
            (tmp_path / f"{name}.asm").write_text(HEADER + text.replace("covers", steps + "covers"))
        text = made("p.html", "--prices", "prices.csv")
        return "at 2023’s" in text, "more change" in text

    # Whether it has the dollars of other years, and whether it leaves changes out.
    assert first_page(1) == (True, False)
    assert first_page(30) == (False, True)
