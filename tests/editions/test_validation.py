import pandas as pd
import pytest

import methodlang
from benchmarks import pandas_reference

COLUMNS = {"rrs": "RRS_Quantity", "reg_up": "REGUP_Quantity", "reg_down": "REGDN_Quantity"}

pytestmark = pytest.mark.filterwarnings("ignore::methodlang.MethodlangWarning")


def scores_of(ours, theirs):
    """In plain pandas, sharing nothing with `compare`."""
    return {
        "cells": len(theirs),
        "error": abs(ours - theirs).mean(),
        "error_percent": 100 * abs(ours - theirs).mean() / theirs.mean(),
        "bias_percent": 100 * (ours - theirs).mean() / theirs.mean(),
        "correlation": pd.Series(ours).corr(pd.Series(theirs)),
    }


def independent_scores(run, plan_file):
    plan = pd.read_csv(plan_file)
    start = pd.to_datetime(plan["date"], utc=True) + pd.to_timedelta(plan["hr_beg"], unit="h")
    rows = {}
    for service, column in COLUMNS.items():
        readings = plan[column].groupby(start)
        hourly = readings.first()[readings.nunique() == 1].tz_convert("America/Chicago")
        hourly = hourly[hourly.index.year == 2019]
        theirs = hourly.groupby([hourly.index.month, hourly.index.hour]).mean().to_numpy()
        rows[service] = scores_of(run[run.service == service].value.to_numpy(), theirs)
    return pd.DataFrame(rows).T


@pytest.fixture
def recent(shared):
    if not (shared / "recent").is_dir():
        pytest.skip("needs ERCOT's data of 2025 in ../shared/recent")
    return shared / "recent"


def test_the_2019_plan_is_matched(real, shared):
    plan = shared / "data" / "published" / "as_plan.csv"
    scores = methodlang.compare("rules-for-2019", real, published=plan, services=COLUMNS)
    expected = independent_scores(methodlang.run("rules-for-2019", real, services=COLUMNS), plan)
    scores = scores.set_index("service").loc[expected.index, expected.columns]
    assert scores.to_numpy() == pytest.approx(expected.to_numpy(), rel=1e-9)
    assert set(scores["cells"]) == {288}
    assert (scores["error_percent"] <= [2.5, 16, 18]).all()
    assert (scores["correlation"][["rrs", "reg_up"]] >= 0.9).all()


def test_what_was_held_in_2025_is_matched(real, recent):
    limits = pd.Series({"rrs": 1.8, "reg_up": 13, "reg_down": 12, "ecrs": 20})
    file = recent / "held-2025.csv"
    held = pd.read_csv(file, parse_dates=["from"])
    both = held.merge(methodlang.run("ercot-2025", real), on=["service", "from", "hour_ending"])
    expected = pd.DataFrame(
        {name: scores_of(cells.value_y, cells.value_x) for name, cells in both.groupby("service")}
    ).T.loc[limits.index]
    scores = methodlang.compare("ercot-2025", real, published=file).set_index("service")
    scores = scores.loc[expected.index, expected.columns]
    assert scores.to_numpy() == pytest.approx(expected.to_numpy(), rel=1e-9)
    assert set(scores["cells"]) == {120}
    assert (scores["error_percent"] <= limits).all()
    assert (scores["correlation"] >= 0.85).all()


@pytest.mark.parametrize(("year", "posted"), [(2023, 3349), (2024, 2684), (2025, 2886)])
def test_the_yearly_mean_of_non_spin(real, year, posted):
    cells = methodlang.run(f"ercot-{year}", real, services="non_spin").query(
        "service == 'non_spin'"
    )
    days = (cells["to"] - cells["from"]).dt.days + 1
    assert (cells.value * days).sum() / days.sum() == pytest.approx(posted, rel=0.1)


@pytest.mark.parametrize(
    ("service", "name", "table", "within"),
    [
        ("non_spin", "wind_rate", "non_spin_wind", 0.1),
        ("non_spin", "solar_rate", "non_spin_solar", 0.2),
        ("ecrs", "solar_rate", "ecrs_solar", 0.2),
        ("non_spin", "outage_margin", "non_spin_outages", 0.05),
    ],
)
def test_the_formulas_of_2025_come_near_the_printed_tables(
    real, tmp_path, service, name, table, within
):
    amendment = tmp_path / "show.asm"
    amendment.write_text(
        f'amendment "Show"\namends "ercot-2025"\nservice {service}\n  publish copy = {name}\nend\n'
    )
    run = methodlang.run(amendment, real, year=2024, services=service)
    ours = run[run.service == f"{service}.copy"].groupby("hour_ending").value.mean()
    printed = pandas_reference.table(2024, table).mean()
    assert ours.mean() == pytest.approx(printed.mean(), rel=within)
    assert ours.corr(printed) > 0.75


def test_deployments_follow_the_readings_of_2025(recent, real_to_2025):
    readings = pd.read_csv(
        recent / "other" / "regulation_deployed_2025.csv", index_col="time", parse_dates=True
    )
    made = pd.read_parquet(real_to_2025 / "simulated_every_5_minutes.parquet")
    made = made.set_index("time").loc[readings.index, readings.columns]
    hours = readings.index.tz_convert("America/Chicago").hour
    ours, theirs = (frame.groupby(hours).quantile(0.95) for frame in (made, readings))
    assert list(ours.mean()) == pytest.approx(list(theirs.mean()), rel=0.15)
    assert (ours.corrwith(theirs) > 0.9).all()
