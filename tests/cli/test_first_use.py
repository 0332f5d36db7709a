"""What someone new to the editions of 2026 and 2027 meets first."""

import pytest

import methodlang
from methodlang.ercot.simulation import history
from methodlang.units import RANK
from tests.helpers import cli, of_origin, series


@pytest.mark.parametrize(
    "ordinal", ["86.1st", "82.73rd", "99.2nd", "97.5th", "99.11th", "1st", "12th", "93rd"]
)
def test_an_ordinal_ends_as_its_last_digits_do(ordinal):
    assert RANK.attach(ordinal[:-2]) == ordinal


@pytest.mark.parametrize(
    ("given", "first", "last"),
    [({}, 2018, 2027), ({"year": 2024}, 2017, 2024), ({"years": 2}, 2023, 2025)],
)
def test_the_years_that_simulate_writes(given, first, last, tmp_path, monkeypatch):
    written = []
    monkeypatch.setattr(history, "write_history", lambda out, dates, format: written.append(dates))
    methodlang.simulate(tmp_path, **given)
    flags = [f"--{name}={value}" for name, value in given.items()]
    cli("simulate", "--out", tmp_path, *flags)
    assert [(dates.start.year, dates.last.year) for dates in written] == [(first, last)] * 2


@pytest.mark.parametrize(
    ("line", "said", "unsaid"),
    [
        ("replace look ahead = 3 hours", "`look_ahead`", "does not belong"),
        ("replace look-ahead = 3 hours", "`look_ahead`", "does not belong"),
        ("leave 2021-02-14..2021-02-20", "`leave out`", "`021`"),
        ("exclude 2021-02-14..2021-02-20", "`leave out`", "does not belong"),
    ],
)
def test_a_slip_is_named(line, said, unsaid, tmp_path):
    path = tmp_path / "slip.asm"
    path.write_text(f'amendment "A"\namends "ercot-2026"\n{line}\n')
    output = cli("check", path).output
    assert said in output
    assert unsaid not in output


@pytest.mark.parametrize(
    ("note", "is_said"), [("keeps the supplied mean of every hour", True), ("a guess", False)]
)
def test_inputs_says_when_the_hourly_means_of_an_estimate_are_supplied(note, is_said, tmp_path):
    path = tmp_path / "m.asm"
    path.write_text(
        'methodology "M"\neffective 2024-01-01\ntime zone "America/Chicago"\n'
        "study on Dec 20 of previous year\ninput x: MW every 5 minutes\n"
        "service s\n  step base: start with highest of x over same month of previous year\nend\n"
    )
    of_origin(series("2022-12-31", every="5min", x=5), "estimated", note).to_parquet(
        data := tmp_path / "x.parquet"
    )
    output = cli("inputs", path, "--data", data).output
    assert "Estimated  x" in output
    assert ("The hourly means of x are as supplied." in output) == is_said
