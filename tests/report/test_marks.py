"""In every format, a figure that rests on simulated data is marked, and no other is."""

import io
import json
import re
import zipfile

import pytest
from lxml import html

from tests.helpers import cli, flat

DIFF = "diff m.asm m.asm --set share=200%"
# In conftest.py's rules the mean of s is (111 + 23 * 222) / 24, or 217.4 MW, and doubling
# it adds as much again.
CASES = {
    "run m.asm": ("217", "333"),
    "run m.asm --service s": ("222", "111"),
    "run m.asm --day 2024-01-02": ("222", "111"),
    "run m.asm --format html": ("222", "111"),
    DIFF: ("+217.4", "+333.0"),
    f"{DIFF} --service s": ("222", "111"),
    f"{DIFF} --format markdown": ("+217.4", "+333.0"),
    f"{DIFF} --format html": ("+222", "+111"),
    "sweep m.asm --vary share=100%;200%": ("435", "666"),
    "sweep m.asm --vary share=100%;200% --format html": ("435", "666"),
    # 333 MW for 8,784 hours.
    "backtest m.asm": ("100.0%", "2,925,072"),
    "explain m.asm s --month 1 --hour 2 --depth 2": ("222", "100%"),
}


def assert_marked(text, marked, plain):
    assert re.search(rf"{re.escape(marked)}( MW)?†", text)
    assert plain in text and not re.search(rf"{re.escape(plain)}( MW)?†", text)
    assert "† marks a figure that rests on simulated data" in text


@pytest.mark.parametrize("call", CASES)
def test_text_and_pages(output, call):
    text = output(call)
    assert_marked(
        flat(html.fromstring(text).text_content() if "html" in call else text), *CASES[call]
    )


def test_a_workbook_keeps_its_numbers_and_marks_them_in_their_format(output, tmp_path):
    output("run m.asm --out run.xlsx")
    book = zipfile.ZipFile(io.BytesIO((tmp_path / "run.xlsx").read_bytes()))
    styles = book.read("xl/styles.xml").decode()
    codes = dict(re.findall(r'numFmtId="(\d+)" formatCode="(.*?)"', styles))
    used = re.findall(r'<xf numFmtId="(\d+)"', styles.partition("<cellXfs")[2])
    cells = re.findall(r's="(\d+)"><v>(111|222)<', book.read("xl/worksheets/sheet1.xml").decode())
    assert {(value, "†" in codes[used[int(style)]]) for style, value in cells} == {
        ("111", False),
        ("222", True),
    }


def test_rows_name_their_origins(output):
    lines = output("run m.asm --format csv").splitlines()
    assert [line.split(",")[-3:] for line in lines[1:3]] == [
        ["111", "MW", "supplied"],
        ["222", "MW", "simulated"],
    ]
    cells = json.loads(output(f"{DIFF} --format json"))["impact"]["cells"]
    assert [cell["origins"] for cell in cells[:2]] == [["supplied"], ["simulated"]]
    for call in ("backtest m.asm", "sweep m.asm --vary share=100%;200%"):
        assert (
            output(f"{call} --format csv").splitlines()[-1].split(",")[-2] == "supplied simulated"
        )


def test_a_real_hour_is_explained_as_real(output):
    assert "simulated" not in output("explain m.asm s --month 1 --hour 1")


@pytest.mark.parametrize(
    ("rule", "shown"),
    [
        # January 2023 has 31 values of 111 and 713 of 222, so place 31.5 lies between the two.
        (
            "(100th * 30.5 / 743) percentile of mixed over past",
            ["place 31: 111 MW,", "place 32: 222 MW†,"],
        ),
        ("mean of s by pairs", ["111 MW, Jan HE01", "222 MW†, Jan HE02"]),
        ("scale s from 1 MW to 2 MW", ["111 MW in Jan HE01", "222 MW† in Jan HE02"]),
        ("latest of (mean of mixed each day) over past", ["From 217.38 MW†, 2023-01-31"]),
        ("latest of (mean of real each month) over past", ["From 111 MW, 2023-01-01"]),
    ],
)
def test_the_values_beside_a_figure_have_their_own_marks(output, tmp_path, rule, shown):
    with (tmp_path / "m.asm").open("a") as file:
        file.write("mixed = real in HE01, otherwise fake\nblocks pairs = HE01..HE02, HE03..HE24\n")
        file.write(f"service u step a: start with {rule} end\n")
    text = flat(output("explain m.asm u --month 1 --hour 1"))
    assert [words for words in shown if words not in text] == []


def test_an_input_that_cannot_move_a_figure_is_not_spoken_for(output):
    text = flat(output("explain m.asm s --month 1 --hour 1"))
    assert "every input that can move these figures is supplied" in text


@pytest.mark.parametrize("format", ["text", "html"])
@pytest.mark.parametrize(
    "call",
    [
        ("run", "ercot-2026"),
        ("diff", "ercot-2026", "ercot-2026", "--simulated", "--set", "day_credit=40%"),
        ("sweep", "ercot-2026", "--vary", "day_credit=20%; 40%"),
    ],
)
def test_a_files_note_on_a_simulated_input_goes_with_its_figures(call, format):
    for service, is_said in (("non_spin", True), ("rrs", False)):
        result = cli(*call, "--service", service, "--format", format)
        assert result.exit_code == 0
        assert ("worth about twice" in flat(result.stdout).partition("Assumptions")[0]) == is_said
