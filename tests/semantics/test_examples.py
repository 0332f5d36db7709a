import json

import pytest

from tests.helpers import HEADER, cli, flat

RULES = f"""{HEADER}
input x: MW every 5 minutes
forecast f: MW every hour
service other step a: start with mean of x over target month end
service s
  error = mean of x each hour - f as of 6 hours ahead
  step base: start with highest of error over same month of previous year by hour
  step less: subtract other
  step least: floor at 10 MW
  example "Mine" {{}} end
end
"""


def run_example(tmp_path, lines):
    (tmp_path / "m.asm").write_text(RULES.format(lines))
    return cli("test", tmp_path / "m.asm")


@pytest.mark.parametrize(
    "lines",
    [
        "given x = 100 MW given f = -50 MW expect s = 50 MW",
        "given error = 90 MW in HE05, otherwise 0 MW given other = 20 MW expect s = 70 MW in HE05",
        "given s.less = 3 MW expect s = 10 MW expect s.less < s",
    ],
)
def test_an_example_that_holds(tmp_path, lines):
    result = run_example(tmp_path, lines)
    assert result.exit_code == 0
    assert "1 of 1 example passed" in result.stdout


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("given s.less = 30 MW expect s = 31 MW in Jan", "HE01 in Jan: 30 MW against 31 MW"),
        ("given x = 1 MW expect s = 10 MW", "rests on f, and an example reads no data"),
        ("given x = 0 MW given f = 0 MW expect 1 MW / s.less = 1", "divides by zero"),
        ("given x = 1 MW given x = 2 MW expect yes", "given twice"),
        ("given error = x expect yes", "cannot be given in terms of other data"),
    ],
)
def test_an_example_that_does_not(tmp_path, lines, message):
    result = run_example(tmp_path, lines)
    assert result.exit_code == 1
    assert "FAILED  Mine" in result.stdout
    assert message in flat(result.stderr)


@pytest.mark.parametrize("year", [2009, 2010, 2022, 2023, 2024, 2025])
def test_each_edition_has_examples_that_hold(year):
    result = cli("test", f"ercot-{year}")
    assert result.exit_code == 0
    assert result.stdout.count("ok  ") >= 2


def test_an_amendment_is_held_to_its_own_examples_alone():
    assert "has no `example`" in cli("test", "rules-for-2019").stdout


def test_check_gives_json_for_tools(tmp_path):
    (tmp_path / "m.asm").write_text(f"{HEADER}service s\n  step a: start with 5 MW + 1\nend")
    result = cli("check", tmp_path / "m.asm", "ercot-2025", "--format", "json")
    (problem,) = json.loads(result.stdout)["problems"]
    assert result.exit_code == 1
    assert [problem[key] for key in ("line", "column", "severity", "rule")] == [
        6,
        29,
        "error",
        "s.a",
    ]
