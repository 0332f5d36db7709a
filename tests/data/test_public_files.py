"""Every public file, through the command that it is meant for, against a reading with pandas."""

import fnmatch
import json

import pandas as pd
import pytest
from click.testing import CliRunner

from methodlang.commands import import_data as import_
from methodlang.diagnostics import MethodlangError
from methodlang.ercot.plans.files import read_published
from methodlang.ercot.plans.ledger import Ledger
from methodlang.ercot.prices import read_prices
from methodlang.units import MW
from tests.helpers import ZONE

SERVICES = {"reg_up": "REGUP", "reg_down": "REGDN", "rrs": "RRS", "non_spin": "NSPIN"}


def excel(path, sheet=0):
    return pd.read_excel(path, sheet, engine="calamine")


def hourly_wind(path):
    frame = pd.read_csv(path, index_col=0, parse_dates=True)
    capacity = frame["Total Wind Installed, MW"].shift(-1, freq="h").resample("MS").last()
    return {"load": frame["ERCOT.LOAD"], "wind": frame["ERCOT.WIND.GEN"], "wind_capacity": capacity}


def wind_of_2015(path):
    frame = excel(path, "numbers").set_index("time-date stamp")
    return {
        "load": frame["ERCOT Load, MW"].rolling(2).mean(),
        "wind": frame["Total Wind Output, MW"].rolling(2).mean(),
        "wind_capacity": frame["Total Wind Installed, MW"].shift(-1, "h").resample("MS").last(),
    }


def posting(path):
    """Saved at 16:36, in the 49th of its hours."""
    frame, fleet = pd.read_csv(path), path.name.partition("_")[0]
    return {
        fleet: frame["SYSTEM_WIDE_HSL"],
        f"{fleet}_forecast": frame["COP_HSL_SYSTEM_WIDE"][49:],
        f"{fleet}_ercot_forecast": frame.filter(regex="ST.PF_SYSTEM").squeeze()[49:],
    }


def day_ahead(path):
    frame, fleet = pd.read_parquet(path), path.name.split("_")[1]
    own = frame.filter(regex="ST.PFSystem").squeeze()
    return {f"{fleet}_forecast": frame["COPHSLSystemWide"], f"{fleet}_ercot_forecast": own}


def eia(path):
    frame = pd.read_csv(path, na_values=["MISSING", "EMPTY"])
    return {"load": frame["demand (MW)"], "eia_load_forecast": frame["forecast demand (MW)"]}


FUEL_MIX = {year: f"history/fuel-mix/IntGenbyFuel{year}.xlsx" for year in range(2017, 2025)}
IMPORTED = {
    "history/native-load/*": lambda path: {"load": excel(path)["ERCOT"]},
    "history/wind-capacity/*": hourly_wind,
    "formats/rpt.*": wind_of_2015,
    "formats/NP6-346*": lambda path: {"load": pd.read_csv(path)["TOTAL"]},
    "formats/wind_*": posting,
    "formats/solar_*": posting,
    "formats/sysfcst_*": lambda path: {"load_forecast": pd.read_csv(path)["SystemTotal"][17:]},
    "formats/df_*": day_ahead,
    "formats/ERCO_*": eia,
}


def stored(out, note=None, filters=None):
    return {
        name: pd.read_parquet(out / file, columns=[name], filters=filters)[name]
        for file, entry in json.loads((out / "dataset.json").read_text())["files"].items()
        for name, label in entry["columns"].items()
        if note in (None, label["note"])
    }


def check(found, expected):
    assert {n: len(v) for n, v in found.items()} == {n: v.count() for n, v in expected.items()}
    for name, values in expected.items():
        assert found[name].sum() == pytest.approx(values.sum(), rel=1e-9)


def test_no_file_is_left_out(shared):
    names = [p.relative_to(shared / "data").as_posix() for p in (shared / "data").rglob("*.*")]
    patterns = [*IMPORTED, *FUEL_MIX.values(), "prices/*", "published/as_plan.csv", "README.md"]
    assert [name for name in names if not any(fnmatch.fnmatch(name, p) for p in patterns)] == []


@pytest.mark.parametrize("pattern", IMPORTED)
def test_import(shared, tmp_path, pattern):
    paths = sorted((shared / "data").glob(pattern))
    assert paths
    for path in paths:
        out = tmp_path / path.stem
        result = CliRunner().invoke(import_.command, [str(path), "--out", str(out)])
        assert result.exit_code == 0
        assert "no part of" not in result.output
        check(stored(out), IMPORTED[pattern](path))


@pytest.mark.parametrize("year", FUEL_MIX)
def test_fuel_mix(shared, real, year):
    """The history is imported once for all tests, with wind and solar kept beside estimates."""
    book = excel(shared / "data" / FUEL_MIX[year], None)
    sheets = [sheet for sheet in book.values() if "Settlement Type" in sheet]
    expected = {}
    for fuel, rows in pd.concat(sheet.set_index("Fuel").iloc[:, 3:] for sheet in sheets).groupby(
        lambda fuel: str(fuel).lower().replace("-", "_")
    ):
        name = f"{fuel}_supplied" if fuel in ("wind", "solar") else f"{fuel}_output"
        if (mwh := pd.Series(rows.to_numpy(float).ravel())).count():
            expected[name] = 4 * mwh
    start, stop = (pd.Timestamp(f"{y}-01-01", tz=ZONE).tz_convert("UTC") for y in (year, year + 1))
    found = stored(real, "ERCOT Fuel Mix", [("time", ">=", start), ("time", "<", stop)])
    check({name: values for name, values in found.items() if len(values)}, expected)


@pytest.mark.parametrize("year", [2022, 2023, 2024])
def test_prices(shared, year):
    path = shared / "data" / "prices" / f"DAM_CapPrices{year}.csv"
    frame = pd.read_csv(path).rename(columns=str.strip).iloc[:, 3:]
    found, headings = read_prices([path]), SERVICES | {"ecrs": "ECRS"}
    assert {headings[name]: len(v) for name, (_, v) in found.items()} == frame.count().to_dict()
    totals = {headings[name]: v.sum() for name, (_, v) in found.items()}
    assert totals == pytest.approx(frame.sum().to_dict())


@pytest.mark.parametrize("year", range(2014, 2020))
def test_the_plan(shared, tmp_path, year):
    path = shared / "data" / "published" / "as_plan.csv"
    frame, ledger = pd.read_csv(path), Ledger(year, ZONE, dict.fromkeys(SERVICES, MW), {}, None)
    if year == 2015:
        # The file has two plans for one day, which is an error until one is removed.
        with pytest.raises(MethodlangError, match="2015-06-30"):
            read_published(path, Ledger(year, ZONE, ledger.units, {}, None))
        frame = frame.drop_duplicates(["date", "hr_beg"])
        frame.to_csv(path := tmp_path / "plan.csv", index=False)
    starts = pd.to_datetime(frame["date"], utc=True) + pd.to_timedelta(frame["hr_beg"], "h")
    hours = frame[starts.dt.tz_convert(ZONE).dt.year == year].groupby(["date", "hr_beg"])
    found = read_published(path, ledger).series
    for name, code in SERVICES.items():
        # An hour with two different figures is left out.
        column = hours[f"{code}_Quantity"]
        expected = column.first()[column.nunique() == 1]
        assert (len(found[name].values), found[name].values.sum()) == (
            len(expected),
            expected.sum(),
        )
