"""A few real rows of each report, against a reading with pandas."""

import shutil

import pandas as pd
import pytest

from methodlang.diagnostics import MethodlangError
from methodlang.ercot.importer import import_data
from methodlang.ercot.plans.files import read_published
from methodlang.ercot.plans.ledger import Ledger
from methodlang.ercot.prices import read_prices
from methodlang.units import MW
from tests.data.report_support import read_file
from tests.helpers import ZONE

HOUR, FIVE, QUARTER = (pd.Timedelta(text) for text in ("1h", "5min", "15min"))
CODES = {"REGUP": "reg_up", "REGDN": "reg_down", "RRS": "rrs", "NSPIN": "non_spin", "ECRS": "ecrs"}


def dated(frame):
    hours = frame.iloc[:, 1].astype(str).str.partition(":")[0].astype(int)
    return pd.to_datetime(frame.iloc[:, 0]) + (hours - 1) * HOUR


def stamped(length):
    return lambda frame: pd.to_datetime(frame.iloc[:, 0], format="mixed").dt.floor("min") - length


def quarters(frame):
    return pd.to_datetime(frame.DeliveryDate + " " + frame.TimeEnding) - QUARTER


def hourly(fleet, actual, own):
    forecasts = {
        f"{fleet}_forecast": "COP_HSL_SYSTEM_WIDE",
        f"{fleet}_ercot_forecast": f"{own}_SYSTEM_WIDE",
    }
    return {fleet: actual, **forecasts}


WIND, SOLAR = (
    hourly("wind", "ACTUAL_SYSTEM_WIDE", "STWPF"),
    hourly("solar", "ACTUAL_SYSTEM_WIDE", "STPPF"),
)
# The starts of each sample's rows, the report that is credited, and the column of each series.
SAMPLES = {
    "np3-560_2019-01": (dated, "NP3-560", {"load_forecast": "SystemTotal"}),
    "np3-561_2019-01": (dated, "NP3-561", {"load_forecast": "SystemTotal"}),
    "np3-562_2026-09": (stamped(FIVE), "NP3-562", {"load_intrahour_forecast": "SystemTotal"}),
    "np3-565_2026-09": (dated, "NP3-565", {"load_forecast": "SystemTotal"}),
    "np4-442_2026-09": (dated, "NP4-442", {"wind_ercot_forecast": "Value"}),
    "np4-732_2014-04": (stamped(HOUR), "NP4-732", WIND),
    "np4-732_2016-01": (stamped(0 * HOUR), "NP4-732", WIND),
    "np4-733_2014-04": (stamped(FIVE), "NP4-733", {"wind": "SYSTEM_WIDE"}),
    "np4-733_2026-09": (stamped(FIVE), "NP4-733", {"wind": "SYSTEM_WIDE_HSL"}),
    "np4-737_2016-02": (stamped(HOUR), "NP4-737", SOLAR),
    "np4-738_2016-02": (stamped(FIVE), "NP4-738", {"solar": "SYSTEM_WIDE"}),
    "np4-738_2026-09": (stamped(FIVE), "NP4-738", {"solar": "SYSTEM_WIDE_HSL"}),
    "np4-742_2017-05": (dated, "NP4-732", WIND),
    "np4-743_2017-05": (stamped(FIVE), "NP4-733", {"wind": "SYSTEM_WIDE"}),
    "np4-745_2022-06": (dated, "NP4-737", hourly("solar", "GEN_SYSTEM_WIDE", "STPPF")),
    "np4-746_2022-06": (stamped(FIVE), "NP4-738", {"solar": "SYSTEM_WIDE_GEN"}),
    "np4-746_2026-09": (stamped(FIVE), "NP4-738", {"solar": "SYSTEM_WIDE_HSL"}),
    "np6-235_2026-09": (quarters, "NP6-235", {"load": "Demand"}),
    "np6-345_2026-09": (dated, "NP6-345", {"load": "TOTAL"}),
    "np6-346_2017-06": (dated, "NP6-346", {"load": "TOTAL"}),
}
OTHERS = ["eia930_balance_2026-07_AECI", "np4-188_2026-09", "np4-33_2026-09", "np6-331_2026-09"]
ONE_REGION = ["np4-751_2026-09", "np4-752_2026-09"]


@pytest.fixture
def sample(shared):
    return lambda name: shared / "samples" / f"{name}.csv"


def seconds(starts):
    return [int(start.timestamp()) for start in starts.dt.tz_localize(ZONE)]


def test_no_sample_is_left_out(shared):
    assert {path.stem for path in (shared / "samples").glob("*.csv")} == {
        *SAMPLES,
        *OTHERS,
        *ONE_REGION,
    }


@pytest.mark.parametrize("name", SAMPLES)
def test_a_report(sample, tmp_path, name):
    starts_of, report, columns = SAMPLES[name]
    frame = pd.read_csv(sample(name))
    frame = frame[frame.InUseFlag == "Y"] if "InUseFlag" in frame else frame
    frame = frame[frame.Region == "SYSTEM_TOTAL"] if "Region" in frame else frame
    starts = starts_of(frame)
    # Posted before its rows it gives only forecasts, and after them only actuals. The name is not
    # ERCOT's, so the headings alone must tell what it is.
    for issue, ahead in ((starts.min() - HOUR, True), (starts.max() + HOUR, False)):
        wanted = {one: column for one, column in columns.items() if ("forecast" in one) == ahead}
        if wanted:
            contents = read_file(shutil.copy(sample(name), tmp_path / f"{issue:%Y%m%d_%H%M%S}.csv"))
            assert {
                one.name: (one.time.tolist(), one.values.tolist()) for one in contents.series
            } == {
                one: (seconds(starts), pytest.approx(frame[column].tolist()))
                for one, column in wanted.items()
            }
            assert all(report in one.note for one in contents.series) and not contents.warnings


@pytest.mark.parametrize("name", ONE_REGION)
def test_one_region_is_not_the_system(sample, tmp_path, name):
    with pytest.raises(MethodlangError, match="cannot be added up"):
        read_file(shutil.copy(sample(name), tmp_path / "20260907_120000.csv"))


def test_two_zonings_of_one_forecast_are_ranked(sample, tmp_path):
    (folder := tmp_path / "in").mkdir()
    for name in ("np3-560_2019-01", "np3-561_2019-01"):
        shutil.copy(sample(name), folder / f"{name}.20181231.233000.csv")
    (choice,) = import_data([folder], tmp_path / "out", fill=False).choices
    assert (choice.taken, choice.left, choice.count) == ("ERCOT NP3-561", "ERCOT NP3-560", 3)


def test_the_eia_balance_file(sample, tmp_path):
    path = sample("eia930_balance_2026-07_AECI")
    assert read_file(path).skipped[0].reason == "it has no ERCO values"
    (own := tmp_path / "a.csv").write_text(path.read_text().replace("AECI", "ERCO"))
    frame, contents = pd.read_csv(own), read_file(own)
    starts = pd.to_datetime(frame["UTC Time at End of Hour"], format="mixed", utc=True) - HOUR
    wind = "Net Generation (MW) from Wind without Integrated Battery Storage"
    columns = {"load": "Demand (MW)", "eia_load_forecast": "Demand Forecast (MW)", "wind": wind}
    assert not contents.warnings
    assert {one.name: (one.time.tolist(), one.values.tolist()) for one in contents.series} == {
        name: ([start.timestamp() for start in starts], frame[column].tolist())
        for name, column in columns.items()
    }


@pytest.mark.parametrize(
    ("name", "kind"), [("np4-188_2026-09", "AncillaryType"), ("np6-331_2026-09", "ASType")]
)
def test_prices(sample, name, kind):
    frame = pd.read_csv(sample(name))
    frame["start"] = seconds(dated(frame))
    found = read_prices([sample(name)], [])
    assert {one: dict(zip(*prices, strict=True)) for one, prices in found.items()} == {
        CODES[code]: rows.groupby("start").MCPC.mean().to_dict()
        for code, rows in frame.groupby(kind)
    }


def test_the_plan(sample):
    frame = pd.read_csv(path := sample("np4-33_2026-09"))
    found = read_published(path, Ledger(2026, ZONE, dict.fromkeys(CODES.values(), MW), {}, None))
    assert {
        name: (one.time.tolist(), one.values.tolist()) for name, one in found.series.items()
    } == {
        CODES[code]: (seconds(dated(rows)), rows.Quantity.tolist())
        for code, rows in frame.groupby("AncillaryType")
    }
