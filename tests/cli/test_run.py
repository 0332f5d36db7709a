import json
import subprocess
import sys

import pytest

import methodlang
from tests.helpers import HEADER, cli, flat, series

TEXT = f"""{HEADER}
input x: MW every hour "The input"
service s "A service"
  size = 100 MW assumed "A guess."
  step a: start with size + mean of x over same month of previous year by hour
  publish share = 60%
end
event change on 2024-06-10
upon change service s step more: add 1,000 MW end end
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.asm").write_text(TEXT)
    series(x=lambda t: t.hour / 2).to_csv("data.csv", index=False)
    return tmp_path


def test_csv(folder):
    lines = cli("run", "m.asm", "--data", "data.csv", "--format", "csv").stdout.splitlines()
    assert lines[:3] == [
        "service,from,to,hour_ending,value,unit,origins",
        "s,2024-01-01,2024-01-31,1,100,MW,supplied",
        "s,2024-01-01,2024-01-31,2,100.5,MW,supplied",
    ]
    assert "s,2024-06-01,2024-06-09,1,100,MW,supplied" in lines
    assert "s,2024-06-10,2024-06-30,1,1100,MW,supplied" in lines
    assert "s.share,2024-02-01,2024-02-29,24,60,%," in lines
    assert len(lines) == 1 + 13 * 24 + 12 * 24


def test_json_carries_origins_and_notes(folder):
    assert (
        cli("run", "m.asm", "--data", "data.csv", "--set", "size=1 GW", "--out", "r.json").exit_code
        == 0
    )
    found = json.loads((folder / "r.json").read_text())
    assert found["results"][0]["value"] == 1000
    assert found["services"]["s"]["inputs"] == {"x": ["supplied"]}
    assert found["provenance"]["options"] == {"set": ["size=1 GW"]}
    plain = json.loads(cli("run", "m.asm", "--data", "data.csv", "--format", "json").stdout)
    assert plain["services"]["s"]["notes"] == [
        {"rule": "s.size", "kind": "assumed", "text": "A guess."}
    ]


def test_the_summary_weights_a_split_month_by_its_days(folder):
    # 105.75 MW for 9 days, and 1,000 MW more for 21.
    assert "Jun 806" in flat(cli("run", "m.asm", "--data", "data.csv").stdout)


@pytest.mark.parametrize(
    "arguments",
    [
        "run ercot-2023",
        "run ercot-2023 --service non_spin",
        "inputs ercot-2025",
        "list",
        "list ercot-2025",
        "--help",
        "run --help",
    ],
)
def test_output_fits_eighty_columns(arguments):
    result = cli(*arguments.split())
    assert result.exit_code == 0
    assert 20 < max(map(len, result.stdout.splitlines())) <= 80


@pytest.mark.parametrize("format", ["text", "csv", "json"])
def test_the_simulated_history_is_always_labelled(format):
    assert "simulated" in cli("run", "ercot-2025", "--service", "rrs", "--format", format).output


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("run nothing.asm", 1, "There is no methodology nothing.asm"),
        ("run ercot2025", 1, "Did you mean `ercot-2025`"),
        ("run m.asm", 1, "x: not in the dataset; needed for 2023-01-01 to 2023-12-19"),
        ("run m.asm --data nowhere", 1, "nowhere"),
        ("run m.asm --data data.csv --year 2026", 1, "too little data to run s for 2026"),
        ("run m.asm --data data.csv --year 2025 --year 2024", 2, "--year is given more than once"),
        (f"run m.asm --data data.csv --out {'x' * 300}.csv", 1, "too long"),
        ("import nowhere --out made", 1, "no file or folder"),
        ("run .", 1, "That is a folder"),
        ("run m.asm --service t", 2, "There is no service `t`"),
        ("run m.asm --with chnge", 2, "Did you mean `change`"),
        ("run m.asm --with m.asm", 2, "not an amendment"),
        ("run m.asm --year 24", 2, "from 1980 to 2100"),
        ("run m.asm --study 12/20/2023", 2, "year-month-day"),
        ("run m.asm --set size=5", 2, "Write `5 MW`"),
        ("run m.asm --out r.pdf", 2, "End its name with"),
        ("run m.asm --data data.csv --out data.csv", 2, "will not be overwritten"),
        ("run m.asm --data data.csv --format csv --out m.asm", 2, "cannot write a .asm file"),
        ("run m.asm --data data.csv --out m.asm/r.csv", 1, "cannot be written"),
        ("run ercot-2023 --year 2022 --service ecrs", 2, "Add --with nprr863"),
    ],
)
def test_a_fault_has_a_message_and_a_status_and_loses_nothing(folder, arguments, status, message):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    result = cli(*arguments.split())
    assert (result.exit_code, result.stdout) == (status, "")
    assert message in flat(result.stderr)
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_inputs_says_what_a_dataset_lacks(folder):
    series(stop="2023-11-01", x=1).to_csv("short.csv", index=False)
    text = flat(cli("inputs", "m.asm", "--data", "short.csv").stdout)
    assert "x MW hour 2023-01-01 2023-12-19 86.1%" in text
    assert "x on 2023-11-01 to 2023-12-19 There is too little for s." in text


def test_check_gives_the_file_line_column_and_source(folder):
    (folder / "bad.asm").write_text(TEXT.replace("with size", "with sise"))
    result = cli("check", "m.asm", "bad.asm")
    assert result.exit_code == 1
    assert result.stdout == "m.asm: no mistakes\nbad.asm: 1 mistake\n"
    assert "bad.asm:9:22: error in s.a" in result.stderr
    assert "step a: start with sise" in result.stderr


def test_the_python_api_takes_and_returns_frames(folder):
    result = methodlang.run("m.asm", series(x=7), set={"s.size": "0.5 GW"}, services="s")
    assert list(result.columns) == [
        "service",
        "from",
        "to",
        "hour_ending",
        "value",
        "unit",
        "origins",
    ]
    assert result.value[0] == 507
    assert methodlang.check("m.asm").empty
    assert list(methodlang.inputs("m.asm", series(x=7)).loc[0, ["input", "held"]]) == ["x", 1]
    with pytest.warns(methodlang.MethodlangWarning, match="simulated"):
        methodlang.run("ercot-2025", services="rrs")


@pytest.mark.parametrize(
    ("arguments", "heavy"), [("check ercot-2025", "numpy"), ("run ercot-2025", "pandas")]
)
def test_commands_leave_out_the_libraries_they_do_not_need(arguments, heavy):
    command = [sys.executable, "-X", "importtime", "-m", "methodlang", *arguments.split()]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert " click\n" in imports
    assert f" {heavy}\n" not in imports


def test_an_empty_path_is_a_wrong_call(folder):
    assert cli("run", "m.asm", "--data", "").exit_code == 2


def test_a_score_is_not_written_among_the_published_files(folder):
    cli("run", "m.asm", "--data", "data.csv", "--out", "posted/run.csv")
    result = cli(
        "compare",
        "m.asm",
        "--data",
        "data.csv",
        "--published",
        "posted",
        "--out",
        "posted/score.csv",
    )
    assert result.exit_code == 2
    assert [path.name for path in (folder / "posted").iterdir()] == ["run.csv"]


def test_explain_counts_a_sample_at_the_step_of_a_finer_condition(folder):
    statistic = "mean of d where x > 5 MW over same month of previous year"
    text = f"{HEADER} input d: MW every day input x: MW every hour"
    (folder / "m.asm").write_text(f"{text} service s step a: start with {statistic} end")
    series(x=lambda t: t.day, d=10).to_csv("data.csv", index=False)
    said = flat(
        cli("explain", "m.asm", "s", "--month", 1, "--hour", 13, "--data", "data.csv").stdout
    )
    assert "none missing; 624 of 744 pass" in said


def test_the_header_of_a_revision_gives_both_dates():
    said = flat(cli("run", "ercot-2025", "--stage", "monthly", "--service", "reg_up").stdout)
    assert "studied on 2024-12-20, each revised on day 20 of the month before" in said


def test_list_marks_a_figure_that_an_amendment_has_made_dead(tmp_path):
    step = "service rrs\n step flat before posted: start with 3,000 MW\nend"
    (tmp_path / "a.asm").write_text(f'amendment "A"\namends "ercot-2025"\n{step}', "utf-8")
    said = flat(cli("list", tmp_path / "a.asm").stdout)
    assert "rrs.minimum 2,300 MW (not in force)" in said and "3,000 MW (not" not in said
