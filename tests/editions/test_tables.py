"""The inline tables against the transcribed ones."""

import pandas as pd
import pytest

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
