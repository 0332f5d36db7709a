"""No output takes the place of an input, or of any part of a stored dataset."""

import shutil

import pytest

import methodlang
from tests.helpers import HEADER, cli, flat, series

RULES = f"""{HEADER}
input inertia: GW*s every hour
service s
  step a: start with mean of inertia over target month
end
"""


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    out = tmp_path_factory.mktemp("overwriting") / "sim"
    methodlang.simulate(out, year=2024, years=0, format="csv")
    return out


@pytest.fixture
def folder(simulated, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(simulated, "sim")
    (tmp_path / "rule.asm").write_text(RULES)
    return tmp_path


def refused(folder, call):
    def contents():
        return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}

    before = contents()
    result = cli(*call.split())
    assert (result.exit_code, result.stdout) == (2, "")
    assert "will not be overwritten" in flat(result.stderr)
    assert contents() == before


@pytest.mark.parametrize("data", ["sim/dataset.json", "sim/every_hour.csv", "sim"])
def test_the_manifest_is_kept_and_the_data_stays_simulated(folder, data):
    refused(folder, f"run rule.asm --data {data} --out sim/dataset.json")
    rows = cli("run", "rule.asm", "--data", "sim", "--format", "csv").stdout.splitlines()[1:]
    assert {row.rpartition(",")[2] for row in rows} == {"simulated"}


@pytest.mark.parametrize(
    "call",
    [
        "run rule.asm --data sim/every_hour.csv --out sim/every_5_minutes.csv",
        "run rule.asm --out sim/dataset.json",
        "diff rule.asm rule.asm --out sim/dataset.json",
        "render rule.asm --format markdown --out sim/every_hour.csv",
        "explain rule.asm s --month 1 --hour 1 --sample sim/every_hour.csv",
        "run rule.asm --data sim/dataset.json --out sim/../sim/dataset.json",
    ],
)
def test_a_dataset_is_kept_whole_even_where_the_command_did_not_read_it(folder, call):
    refused(folder, call)


def test_a_link_to_the_manifest_is_the_manifest(folder):
    (folder / "results.json").symlink_to("sim/dataset.json")
    refused(folder, "run rule.asm --data sim/every_hour.csv --out results.json")


def test_the_hints_beside_a_file_are_an_input(folder):
    series("2024-01-01", "2025-01-01", inertia=200).to_csv("own.csv", index=False)
    (folder / "dataset.toml").write_text('zone = "America/Chicago"\n')
    refused(folder, "run rule.asm --data own.csv --format json --out dataset.toml")


def test_a_methodology_that_has_none_of_the_services_asked_for_is_still_an_input(folder):
    (folder / "old.txt").write_text(RULES.replace("service s", "service t"))
    (folder / "rule.asm").write_text(RULES.replace("end\n", "covers inertia\nend\n"))
    refused(folder, "backtest old.txt rule.asm --service s --data sim --out old.txt")


@pytest.mark.parametrize("out", ["sim/results.json", "dataset.json"])
def test_other_files_can_be_written_and_written_again(folder, out):
    for _ in range(2):
        assert not cli("run", "rule.asm", "--data", "sim/every_hour.csv", "--out", out).exit_code
