import datetime as dt
import io
import os
import re
import subprocess
import sys
import zipfile
from xml.etree import ElementTree

import pytest
from python_calamine import CalamineWorkbook

from tests.helpers import cli, series
from tests.report.support import run_as

SPLIT = """
event margin on 2024-06-10
service s "Spinning"
  step base: start with (100 MW in HE01..HE06, otherwise 300 MW)
    cite "Section 1"
  step least: floor at 150 MW
    assumed "The text gives no floor."
  publish share = 60%
end
upon margin
  service s
    step more after least: add 5 MW
  end
end
"""
DAILY = """
input extra: MW every hour
service s
  step base: start with 100 MW
  daily step more: add extra
end
"""
GAPPY = """
input x: MW every hour
service s
  step a: start with mean of x over same month of previous year
end
"""


def written(text, data=None, **options):
    return run_as("xlsx", text, data, **options)


def sheets(content):
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def xml(content, pattern):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = [archive.read(name) for name in archive.namelist() if re.search(pattern, name)]
    return [part.decode() for part in parts if ElementTree.fromstring(part) is not None]


def test_hours_go_down_and_a_split_month_has_two_columns():
    book = sheets(written(SPLIT))
    assert list(book) == ["s", "Published values", "Steps", "Assumptions", "Provenance"]
    title, _, _, header, *rows = book["s"]
    assert title[0] == "Spinning"
    assert header[5:9] == ["May 2024", "Jun 1-9 2024", "Jun 10-30 2024", "Jul 2024"]
    assert rows == [
        [hour, *[base] * 6, *[base + 5] * 7]
        for hour in range(1, 25)
        for base in [150 if hour <= 6 else 300]
    ]


def test_the_further_sheets():
    book = sheets(written(SPLIT))
    late = [row for row in book["Steps"] if row[1] == dt.date(2024, 6, 10)]
    assert [(row[3], row[5], row[28]) for row in late] == [
        ("base", 100, 300),
        ("least", 150, 300),
        ("more", 155, 305),
    ]
    assert late[1][4] == "step least: floor at 150 MW"
    assert len(book["Steps"][4:]) == 6 * 2 + 7 * 3
    january = ["s.share", dt.date(2024, 1, 1), dt.date(2024, 1, 31)]
    assert book["Published values"][4] == [*january, *[0.6] * 24]
    assert book["Assumptions"][4:] == [
        ["s", "s.base", "Citation", "Section 1"],
        ["s", "s.least", "Assumption", "The text gives no floor."],
    ]


def test_units_are_number_formats_and_every_sheet_is_fit_to_read_and_print():
    content = written(SPLIT)
    formats = re.findall('formatCode="(.*?)"', xml(content, "styles")[0])
    assert {"#,##0&quot; MW&quot;", "#,##0%"} <= set(formats)
    pages = xml(content, "worksheets/sheet")
    assert [('state="frozen"' in p, 'fitToPage="1"' in p) for p in pages] == [(True, True)] * 5
    assert "<autoFilter" in pages[2]


def test_days_go_down_at_the_daily_stage():
    data = series("2024-01-01", "2025-01-01", extra=lambda t: t.tz_convert("UTC").hour)
    book = sheets(written(DAILY, data, stage="daily"))
    header, *rows = book["s"][3:]
    days = {row[0]: row[1:5] for row in rows}
    assert header[:5] == ["Day", "HE01", "HE02", "HE02 repeated", "HE03"]
    assert len(days) == 366
    assert days[dt.date(2024, 3, 10)] == [106, 107, "", ""]
    assert days[dt.date(2024, 11, 3)] == [105, 106, 107, 108]
    autumn = [row[5:9] for row in book["Steps"] if row[1] == dt.date(2024, 11, 3)]
    assert autumn == [[100] * 4, [105, 106, 107, 108]]


def test_provenance_and_gaps():
    data = series(
        x=lambda t: [float("nan") if (d.month, d.day < 11) == (3, True) else 7 for d in t]
    )
    book = sheets(written(GAPPY, data, allow_gaps=True))
    rows = {row[0]: row[1:3] for row in book["Provenance"][4:]}
    assert book["s"][2][0].startswith("Rests on supplied data. Gaps in the data were allowed.")
    assert all(re.fullmatch("SHA-256 [0-9a-f]{64}", rows[k][1]) for k in ("Methodology", "Data"))
    assert rows["Options"] == ["allow_gaps", "True"]
    assert rows["Origins"] == ["s", "supplied: x"]
    assert rows["Gaps allowed"] == ["x", "2023-03-01 to 2023-03-10"]
    assert "Gaps allowed in x" in rows["Warnings"][1]


def test_every_sheet_says_that_it_rests_on_simulated_data(tmp_path):
    assert not cli("run", "ercot-2025", "--service", "rrs", "--out", tmp_path / "a.xlsx").exit_code
    lines = [rows[2][0] for rows in sheets((tmp_path / "a.xlsx").read_bytes()).values()]
    assert len(lines) == 5
    assert all(line.startswith("Rests on simulated data.") for line in lines)


def test_awkward_service_names_each_get_a_sheet():
    names = ["history", "steps", "x" * 40 + "a", "X" * 40 + "b", "x" * 40 + "c"]
    text = "".join(f"service {n}\n step a: start with {i} MW\nend\n" for i, n in enumerate(names))
    book = sheets(written(text))
    expected = ["history (2)", "steps (2)", "x" * 31, "X" * 27 + " (2)", "x" * 27 + " (3)"]
    assert [book[name][4][1] for name in expected] == [0, 1, 2, 3, 4]


@pytest.mark.parametrize(
    "text", ["=1+1", "{=1+1}", "http://example.org", "<script>", "<r><t>a&</r>", "_x0041_", "007"]
)
def test_text_stays_text(text):
    content = written(
        f'methodology "{text}"\neffective 2024-01-01\n'
        f'service s "{text}"\n step a: start with 1 MW\n assumed "{text}"\nend'
    )
    book = sheets(content)
    assert book["s"][0][0] == book["Assumptions"][4][3] == text
    assert not re.search("<f[ >]|<hyperlink|<script", "".join(xml(content, "xml$")))


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_the_same_inputs_give_the_same_bytes_in_another_process(ending, tmp_path):
    command = [sys.executable, "-m", "methodlang", "run", "ercot-2023", "--out"]
    outs = {seed: tmp_path / f"{seed}.{ending}" for seed in ("1", "2")}
    for seed, out in outs.items():
        environment = {**os.environ, "PYTHONHASHSEED": seed}
        subprocess.run([*command, out], env=environment, check=True, capture_output=True)
    assert outs["1"].read_bytes() == outs["2"].read_bytes()
