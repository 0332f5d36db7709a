"""The editions of 2026 and 2027, in which ECRS and Non-Spin share one need."""

import dataclasses
import json

import numpy as np
import pandas as pd
import pytest

import methodlang
from benchmarks import pandas_reference as reference
from tests.helpers import cli, flat

KEY = ["service", "from", "to", "hour_ending"]
SERVICES = ["reg_up", "reg_down", "rrs", "non_spin", "ecrs"]
pytestmark = pytest.mark.filterwarnings("ignore::methodlang.MethodlangWarning")


def assert_agrees(ours, edition, folder, year, case):
    theirs = reference.quantities(edition, folder, year, case)
    theirs[["from", "to"]] = theirs[["from", "to"]].astype("datetime64[s]")
    both = pd.merge(ours[ours.service.isin(theirs.service)], theirs, "outer", KEY, validate="1:1")
    assert set(both.service) >= {*SERVICES, "non_spin.dispatchable_minimum"}
    assert set(both.service.value_counts()) == {288}
    allowed = both.unit_x.map({"MW": 1, "": 1e-9})
    assert ((both.value_x - both.value_y).abs() <= allowed).all()


def million_mwh(run):
    cells = run[run.service.isin(SERVICES)]
    return (cells.value * ((cells["to"] - cells["from"]).dt.days + 1)).sum() / 1e6


@pytest.mark.parametrize(("data", "year"), [("history", 2025), ("real_to_2025", 2026)])
@pytest.mark.parametrize("normal_tail", [False, True])
@pytest.mark.parametrize("edition", [2026, 2027])
def test_every_cell_agrees_within_one_mw(edition, normal_tail, data, year, request):
    folder = request.getfixturevalue(data)
    ours = methodlang.run(
        f"ercot-{edition}", folder, year=year, with_=["normal_tail"] * normal_tail
    )
    case = dataclasses.replace(reference.EDITION_CASES[edition], normal_tail=normal_tail)
    assert_agrees(ours, edition, folder, year, case)


# The limits are those of docs/validation.md, which reports the first as a miss.
@pytest.mark.parametrize(
    ("case", "total", "within"),
    [
        ("no-credit", 82.0, 0.3),
        ("new-credits", 65.3, 0.01),
        ("proposed", 65.0, 0.01),
        ("market-monitor", 33.4, 0.1),
    ],
)
def test_the_cases_of_ercots_table(real_to_2025, case, total, within):
    ours = methodlang.run(f"ercot-2027-{case}", real_to_2025, year=2026)
    assert_agrees(ours, 2027, real_to_2025, 2026, reference.TABLE_CASES[case])
    assert million_mwh(ours) == pytest.approx(total, rel=within)


def test_set_reaches_each_figure_that_is_argued_over(history):
    figures = {"look_ahead": "4 hours", "return_period": "2 years", "threshold": "2 GW"}
    figures |= {"night_credit": "30%", "night_storage_credit": "30%", "restoration": "70%"}
    figures |= {"day_credit": "10%", "day_storage_credit": "90%"}
    ours = methodlang.run("ercot-2026", history, year=2025, with_="normal_tail", set=figures)
    case = reference.Case(4, 0.3, 0.1, 0.9, 0.7, 2000, return_years=2, normal_tail=True)
    assert_agrees(ours, 2026, history, 2025, case)


def test_the_back_test_holds_both_services_against_net_risk(history):
    run = methodlang.run("ercot-2026", history, year=2024)
    cells = run.pivot_table("value", [run["from"].dt.month, "hour_ending"], "service")
    # The history of a study of 2026 holds the actuals of 2024.
    study = reference.Study(2026, history, 2026)
    forecast = reference.net(reference.as_of(study.forecasts, "6h"), "_forecast")
    risk = study.net_risk(study.hourly_net_load - forecast, reference.Case()).loc["2024"]
    held = cells.loc[list(zip(risk.index.month, risk.index.hour + 1, strict=True))]
    fast = held.reg_up + held.rrs
    left = (fast + held.ecrs + held.non_spin).to_numpy() - risk
    short = left < np.maximum(3000, fast.to_numpy())
    scores = methodlang.backtest("ercot-2026", data=history, year=2024, services="non_spin")
    (score,) = scores.itertuples()
    assert (score.intervals, score.intervals_short) == (366 * 24, short.sum())
    # The worst of about 120 days is passed on about one day in 120, and not once in ten years.
    assert 0.002 < short.mean() < 0.03


def test_everything_that_rests_on_headroom_is_marked_simulated(real_to_2025):
    origins = methodlang.run("ercot-2026", real_to_2025).attrs["provenance"]["origins"]
    assert "simulated" in origins["ecrs"] and "simulated" in origins["non_spin"]
    files = json.loads((real_to_2025 / "dataset.json").read_text("utf-8"))["files"].values()
    labels = {name: label for file in files for name, label in file["columns"].items()}
    for name in ["forced_trips", *reference.HEADROOM]:
        assert labels[name]["origin"] == "simulated"


def redline(before, after):
    found = json.loads(cli("diff", before, after, "--format", "json").stdout)
    return {change["name"]: change for change in found["changes"]}, found["notes"]


def test_the_proposal_changes_the_credits_the_threshold_and_one_condition():
    changes, notes = redline("ercot-2026", "ercot-2027")
    assert list(changes) == ["day_credit", "day_storage_credit", "threshold", "non_spin.weather"]
    assert [note["name"] for note in notes] == ["title and date", "non_spin.weather"]
    assert "proposal" in notes[0]["after"]


def test_2026_is_2025_with_a_new_method():
    rows = methodlang.diff("ercot-2025", "ercot-2026")
    assert list(rows.groupby("part").name.first()) == [
        *("rrs.pfr_minimum", "non_spin", "non_spin.dispatchable_minimum", "ecrs"),
        *("normal_tail", "nprr1257"),
    ]
    assert "renamed" not in set(rows.kind)
    assert "sized by a new method, together with" in flat(
        cli("diff", "ercot-2025", "ercot-2026").stdout
    )
