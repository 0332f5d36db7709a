"""Every road by which a result can read what was not known when it was decided."""

import pandas as pd
import pytest

import methodlang
from tests.helpers import HEADER, grid, run, series

pytestmark = pytest.mark.filterwarnings("ignore::methodlang.MethodlangWarning")

INPUTS = """
input x: MW every hour
input asked: MW every hour
input peak: MW every day
input capacity: MW every month
forecast f: MW every hour
"""
HOURS = series("2022-11-01", "2025-01-01", x=lambda t: t.hour, asked=1)
DATA = [
    HOURS,
    series("2022-11-01", "2025-01-01", "D", peak=23),
    series("2022-11-01", "2025-01-01", "MS", capacity=23),
    *(
        pd.DataFrame({"time": HOURS.time, "issued": HOURS.time - pd.Timedelta(hours=lead), "f": 23})
        for lead in (6, 48)
    ),
]


@pytest.fixture
def backtest(tmp_path):
    def backtest(body, header=HEADER, data=DATA, covers="x", **options):
        (tmp_path / "a.asm").write_text(f"{header}{INPUTS}service s\n{body}\ncovers {covers} end")
        found = methodlang.backtest(tmp_path / "a.asm", data, services="s", **options)
        warned = [" ".join(w.split()) for w in found.attrs["warnings"] if "is sized on" in w]
        return found.covered[0], warned[0].split("values of ")[1].split()[0] if warned else None

    return backtest


@pytest.mark.parametrize(
    ("expression", "unknown"),
    [
        ("highest of x over target month", "x"),
        ("highest of (highest of x each day) over target month", "x"),
        ("latest of (highest of x each month) over target month", "x"),
        ("highest of peak over target month", "peak"),
        ("highest of f as of 6 hours ahead over target month", "f"),
        ("highest of x over target month together with last 30 days before study", "x"),
        ("(highest of x over target month in Jul, otherwise 23 MW)", "x"),
        ("latest of capacity over target month", None),
        ("highest of x over same month of previous year", None),
        ("highest of (highest of x each month) over last 60 days before study", None),
        ("(highest of x over target month when no, otherwise 23 MW)", None),
    ],
)
def test_posted_figures(backtest, expression, unknown):
    assert backtest(f"step a: start with {expression}") == (1, unknown)


@pytest.mark.parametrize(
    ("expression", "unknown"),
    [
        ("x", "x"),
        ("23 MW + 0 * change in x in HE05..HE24", "x"),
        ("highest of (f as of 6 hours ahead) each day", "f"),
        ("highest of (f as of 16:00 the day before) each month", "f"),
        ("f as of 6 hours ahead", None),
        ("23 MW + change in f as of 6 hours ahead", None),
        ("highest of (f as of 16:00 the day before) each day", None),
        ("23 * asked", None),
        ("23 * highest of asked each day", "asked"),
    ],
)
def test_operating_days(backtest, expression, unknown):
    body = f"step a: start with 4 MW daily step b: floor at {expression}"
    assert backtest(body, stage="daily") == (1, unknown)


def test_a_helper(backtest):
    header = HEADER + "service peek step a: start with highest of x over target month end"
    assert backtest("step a: start with 0 MW", header, covers="x together with peek") == (1, "x")


def test_a_fixed_study_date_after_the_year_that_is_tested(backtest):
    header = HEADER.replace("Dec 20 of previous year", "2024-12-20")
    body = "step a: start with highest of x over last 90 days before study"
    assert backtest(body, header, year=2023) == (1, "x")
    assert backtest(body, header, year=2024, study="2024-01-01") == (1, None)
    assert backtest(body, header, year=2024, study="2024-01-02") == (1, "x")


def test_a_monthly_input_is_no_projection_if_it_is_the_risk_or_a_mean_of_finer_data(backtest):
    body = "step a: start with latest of capacity over target month"
    assert backtest(body, covers="capacity") == (1, "capacity")
    assert backtest(body, data=HOURS.assign(capacity=23)) == (1, "capacity")
    daily = "step a: start with 0 MW daily step b: add capacity + 1 MW"
    assert backtest(daily, data=HOURS.assign(capacity=23), stage="daily") == (1, "capacity")
    assert backtest(daily, stage="daily") == (1, None)


MONTHLY = HEADER.replace("Dec 20 of previous year", "day 20 of previous month")
RECENT = "input x: MW every hour\nm = mean of x over last 9 days before study\n"


@pytest.mark.parametrize(
    ("expression", "months"),
    [("highest of m by halves", "Jan..May, Jul..Nov"), ("scale m from 0 MW to 9 MW", "Jan..Nov")],
)
def test_a_run_warns_of_a_month_that_uses_one_studied_later(expression, months):
    rules = (
        f"{RECENT}blocks halves = Jan..Jun, Jul..Dec\nservice s step a: start with {expression} end"
    )
    (found,) = run(MONTHLY + rules, HOURS).warnings
    assert f"after its study date in {months}," in found.message
    assert not run(HEADER + rules, HOURS).warnings


def test_a_run_warns_of_a_monthly_mean_that_runs_past_the_study_date():
    text = "input x: MW every month\nservice s step a: start with mean of x over month to date end"
    result = run(text, series(x=lambda t: t.day))
    assert grid(result).loc[1, 1] == pytest.approx(16)
    assert "some of which comes after the study date, 2023-12-20" in result.warnings[0].message
    assert not run(text, series(every="MS", x=1)).warnings


@pytest.mark.parametrize("edition", ["ercot-2010", "ercot-2025"])
def test_a_shipped_edition_draws_no_such_warning(edition):
    found = methodlang.backtest(edition, stage="daily")
    assert not [each for each in found.attrs["warnings"] if "sized on" in each or "study" in each]
