"""The inline tables against the transcribed ones, and the rules that they were printed from."""

import pandas as pd
import pytest

import methodlang
from tests.helpers import ROOT, grid, run

LOCAL = {"wind": "wind_rate", "solar": "solar_rate", "outages": "outage_margin"}


@pytest.mark.parametrize(
    "path", sorted((ROOT / "benchmarks" / "tables").glob("20*.csv")), ids=lambda p: p.stem
)
def test_every_cell_is_as_printed(path):
    year, name = path.stem.split("-")
    service, kind = name.rsplit("_", 1)
    text = f"""amendment "" amends "ercot-{year}"
        service {service} publish copy = {LOCAL[kind]} end"""
    result = run(text, year=2024, services=(service,))
    expected = pd.read_csv(path, index_col="month").to_numpy()
    assert grid(result, f"{service}.copy").to_numpy() == pytest.approx(expected)


@pytest.mark.parametrize("name", ["reg_up_wind", "reg_up_solar", "reg_down_wind", "reg_down_solar"])
def test_proofreading_2022_changed_only_the_misread_digits(name, shared):
    misread = {
        "reg_up_wind": {("Jun", "2"): 1.1, ("Sep", "3"): 1.1},
        "reg_up_solar": {("Jan", "4"): 0, ("Mar", "4"): 0},
        "reg_down_wind": {("Jan", "11"): 1.3},
    }
    ours, scanned = (
        pd.read_csv(folder / "tables" / f"2022-{name}.csv", index_col="month").stack().dropna()
        for folder in (ROOT / "benchmarks", shared / "ercot")
    )
    changed = {cell: ours[cell] for cell, value in scanned.items() if ours[cell] != value}
    assert changed == misread.get(name, {})


@pytest.mark.parametrize(
    ("edition", "service", "table"),
    [
        *((year, "non_spin", table) for year in (2022, 2023, 2024) for table in LOCAL.values()),
        *((year, "ecrs", "solar_rate") for year in (2023, 2024)),
    ],
)
def test_a_table_is_printed_from_the_rule_that_2025_runs(edition, service, table):
    def figures(year, name):
        text = f'amendment "" amends "ercot-{year}" service {service} publish copy = {name} end'
        return grid(run(text, year=2025, services=(service,), month="7"), f"{service}.copy")

    assert figures(edition, f"{table}_rule").equals(figures(2025, table))


@pytest.mark.parametrize("edition", [2022, 2023, 2024, 2025])
def test_only_the_edition_with_no_outage_table_needs_outages(edition):
    needed = set(methodlang.inputs(f"ercot-{edition}")["input"])
    assert ("forced_outages" in needed) == (edition == 2025)
