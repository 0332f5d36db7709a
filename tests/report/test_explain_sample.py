import csv
import re
import shutil
import statistics
import subprocess
import zipfile

import pytest
from python_calamine import CalamineWorkbook

from tests.helpers import HEADER, cli, flat, series

MEASURES = ["mean", "highest", "lowest", "stdev", "total", "count", "latest", "37.3th percentile"]
METHODS = ["inclusive", "exclusive", "nearest rank"]
NASTY = "=1+1 <script>"


def export(folder, name, method="inclusive", measures=MEASURES):
    terms = [f"{each} of x over history by hour" for each in measures]
    terms = [f"1 MW * {term}" if "count" in term else term for term in terms]
    terms.append("1 MW * mean of x > 1 MW over history by hour")
    text = f"""percentile method {method}
    input x: MW every hour
    window history = same month of previous year
    service s "{NASTY}"
      step a: start with {" + ".join(terms)} cite "{NASTY}"
    end"""
    (folder / "m.asm").write_text(HEADER.replace("Test", NASTY) + text)
    series(x=lambda t: (t.day * 7 % 31) / 7).to_parquet(folder / "x.parquet")
    where = ["--month", 1, "--hour", 5, "--data", folder / "x.parquet"]
    return cli("explain", folder / "m.asm", "s", *where, "--sample", folder / name)


def test_a_csv_keeps_every_digit_and_names_the_formula(tmp_path):
    result = export(tmp_path, "s.csv", "exclusive", ["25th percentile"])
    rows = list(csv.DictReader((tmp_path / "s.csv").read_text().splitlines()))
    values = [float(row["value"]) for row in rows]
    assert values == [day * 7 % 31 / 7 for day in range(1, 32)]
    assert (rows[0]["time"], rows[0]["k"]) == ("2023-01-01 04:00:00-06:00", "0.25")
    quartile = statistics.quantiles(values, method="exclusive")[0]
    assert f"=PERCENTILE.EXC(B2:B32,D2) gives {quartile:g} MW" in flat(result.stderr)
    assert NASTY in result.stdout


def test_a_sample_never_replaces_an_input(tmp_path):
    export(tmp_path, "s.csv")
    data = tmp_path / "x.csv"
    series(x=1).to_csv(data, index=False)
    where = ["--month", 1, "--hour", 5, "--data", data, "--sample", data]
    assert "not be overwritten" in flat(cli("explain", tmp_path / "m.asm", "s", *where).stderr)


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_a_spreadsheet_works_out_the_same_figures(tmp_path):
    blanked = []
    for method in METHODS:
        export(tmp_path, "s.xlsx", method)
        blanked.append(tmp_path / f"{method}.xlsx")
        with zipfile.ZipFile(tmp_path / "s.xlsx") as old, zipfile.ZipFile(blanked[-1], "w") as new:
            for name in old.namelist():
                # With no stored result, the formula has to be worked out.
                part, count = re.subn(rb"</f><v>[^<]*</v>", b"</f>", old.read(name))
                assert count == ("worksheets/sheet" in name)
                new.writestr(name, part)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "ods", "--outdir", tmp_path]
    subprocess.run([*command, *blanked], check=True, capture_output=True)
    percentiles = set()
    for path in blanked:
        book = CalamineWorkbook.from_path(path.with_suffix(".ods"))
        sheets = [book.get_sheet_by_name(name).to_python() for name in book.sheet_names]
        assert len(sheets) == len(MEASURES) + 1
        for rows in sheets:
            assert rows[1][4] == pytest.approx(rows[2][4], rel=1e-12)
        percentiles.add(sheets[-2][1][4])
    assert len(percentiles) == len(METHODS)
