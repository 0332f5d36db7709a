import csv
import io
import json

import numpy as np
import pandas as pd
import pytest

import methodlang
from methodlang import MethodlangError
from tests.helpers import cli, flat, series, whole

pytestmark = pytest.mark.filterwarnings("ignore::methodlang.MethodlangWarning")

HOURS = 8784
FIXED = """
input x: MW every hour
service s
  step a: start with 100 MW
  covers x aiming at 90%
end
"""
RANKED = """
input x: MW every hour
service s
  step a: start with 95th percentile of x over same month of previous 3 years
  covers x
end
"""


@pytest.fixture
def write(tmp_path):
    def write(text, name="rules"):
        (tmp_path / f"{name}.asm").write_text(whole(text), "utf-8")
        return tmp_path / f"{name}.asm"

    return write


def year(every="h", usual=50, but=None):
    """2024, with x at its usual value but at some instants, given in UTC."""
    frame = series("2024-01-01", "2025-01-01", every, x=usual)
    for instant, value in (but or {}).items():
        frame.loc[frame.time == pd.Timestamp(instant, tz="UTC"), "x"] = value
    return frame


def saved(frame, folder):
    frame.to_parquet(folder / "data.parquet")
    return folder / "data.parquet"


def test_a_case_worked_by_hand(write):
    # The second of these is the repeated 01:00 of autumn. A risk of just 100 MW is covered.
    spikes = {"2024-03-01 18:00": 110, "2024-11-03 07:00": 160, "2024-11-04 05:00": 120}
    found = methodlang.backtest(write(FIXED), year(but={**spikes, "2024-05-05 05:00": 100}))
    row = found.iloc[0]
    assert (row.intervals, row.intervals_short, row.tested) == (HOURS, 3, 1)
    assert row.covered == pytest.approx(8781 / 8784, abs=1e-12)
    assert (row.aimed_at, row.mean_shortfall, row.worst_shortfall) == (0.9, 30, 60)
    assert (row.worst_at, row.mwh) == ("2024-11-03 01:00:00-06:00", 878_400)
    days = [(d["at"][:16], d["shortfall"], d["intervals_short"]) for d in found.attrs["worst_days"]]
    assert days == [("2024-11-03 01:00", 60, 2), ("2024-03-01 12:00", 10, 1)]


def test_a_95th_percentile_covers_95_percent_of_stationary_data(write):
    random = np.random.default_rng(1)
    data = series("2021-01-01", "2025-01-01", x=lambda time: random.normal(0, 500, len(time)))
    row = methodlang.backtest(write(RANKED), data).iloc[0]
    # The standard error is about 0.3 points.
    assert row.covered == pytest.approx(0.95, abs=0.009)
    assert row.aimed_at == 0.95


@pytest.mark.parametrize("line", ["covers x * 2", "covers x where x > 0 MW"])
def test_a_percentile_of_something_else_is_no_aim(write, line):
    data = series("2021-01-01", "2025-01-01", x=5)
    assert methodlang.backtest(write(RANKED.replace("covers x", line)), data).aimed_at.isna().all()


def test_where_helpers_and_aims_at_the_risks_own_step(write):
    rules = """
    input x: MW every 15 minutes
    service help
      step a: start with 30 MW
    end
    service s
      step a: start with 100 MW
      covers x where x > 0 MW together with help aiming at (60% in HE01..HE12, otherwise 90%)
    end
    """
    # 00:00 and 00:15 on 2 January, then 18:30 and 18:45.
    spikes = {"06:00": 125, "06:15": 140}
    spikes = {f"2024-01-02 {time}": value for time, value in spikes.items()}
    data = year("15min", -5, but={**spikes, "2024-01-03 00:30": 1, "2024-01-03 00:45": 130})
    row = methodlang.backtest(write(rules), data, services="s").squeeze()
    assert (row.intervals, row.covered, row.aimed_at, row.tested) == (4, 0.75, 0.75, 1)
    assert (row.worst_shortfall, row.worst_at) == (10, "2024-01-02 00:15:00-06:00")
    both = methodlang.backtest(write(rules), data)
    assert list(both.mwh) == [30 * HOURS, 100 * HOURS]
    assert "help has no `covers` line" in both.attrs["remarks"][0]


def test_each_day_is_under_its_own_events(write):
    rules = f"""{FIXED}
event more "More" on 2024-07-01
upon more
  service s
    step b: add 100 MW
  end
end
"""
    row = methodlang.backtest(write(rules), year(usual=150)).iloc[0]
    before = 182 * 24 - 1
    assert (row.intervals_short, row.mwh) == (before, 100 * before + 200 * (HOURS - before))


def test_the_daily_stage_is_held_hour_by_hour(write):
    rules = FIXED.replace("  covers", "  daily step b: floor at x - 5 MW\n  covers")
    row = methodlang.backtest(write(rules), year(but={"2024-03-01": 300}), stage="daily").iloc[0]
    assert (row.worst_shortfall, row.mwh) == (5, 100 * HOURS + 195)


@pytest.mark.parametrize("declared", ["every hour", "every hour or else 0 MW"])
def test_missing_actuals_are_not_covered_bought_or_paid_for(write, declared, monkeypatch):
    data = year(but={"2024-01-10": 200})
    starts = data.time.astype("datetime64[s, UTC]").astype("int64").to_numpy()
    prices = {"s": (starts, np.full(HOURS, 3.0))}
    monkeypatch.setattr("methodlang.commands.sources.Store.prices", lambda *_: prices)
    found = methodlang.backtest(write(FIXED.replace("every hour", declared)), data[:744])
    row = found.iloc[0]
    assert (row.covered, row.tested) == pytest.approx((743 / 744, 744 / HOURS))
    assert (row.mwh, row.cost, row.price_year) == (74_400, 223_200, 2024)
    assert "tested on 8.5%" in found.attrs["remarks"][0]


def test_a_year_without_actuals_points_to_one_that_has_them(write):
    with pytest.raises(MethodlangError, match="Add --year 2022"):
        methodlang.backtest(write(FIXED), series("2022-01-01", "2023-01-01", x=1))
    with pytest.raises(MethodlangError, match="`covers` line"):
        methodlang.backtest(write("service s\n step a: start with 1 MW\nend"), year())


def test_side_by_side_in_the_last_ones_year(write, tmp_path):
    old = write(whole(FIXED).replace("2024-01-01", "2020-01-01"), "old")
    other = write(FIXED.replace("covers x", "covers 3 * x"), "other")
    data = saved(year(), tmp_path)
    text = flat(cli("backtest", old, write(FIXED), "--data", data).stdout)
    assert "2024, the target year of rules" in text and "different risks" not in text
    assert "old and other cover different risks" in flat(
        cli("backtest", old, other, "--data", data).stdout
    )
    found = methodlang.backtest([old, other], data)
    assert (list(found.covered), list(found.same_risk)) == ([1, 0], [False, True])


def test_set_changes_the_last_alone(write):
    found = methodlang.backtest([write(FIXED)] * 2, year(), set={"s.a": "40 MW"})
    assert list(found.methodology) == ["rules (1)", "rules (2)"]
    assert list(found.covered) == [1, 0]


def test_hindsight_is_pointed_out(write):
    rules = write(RANKED.replace("same month of previous 3 years", "target month"))
    assert (
        "sized on days that it is tested on"
        in methodlang.backtest(rules, year()).attrs["warnings"][0]
    )


def test_a_share_with_any_shortfall_is_not_shown_as_all(write, tmp_path):
    data = saved(year(but={"2024-03-01": 101}), tmp_path)
    assert ">99.9%" in cli("backtest", write(FIXED), "--data", data).stdout


def test_a_name_stays_text_and_json_has_provenance(write, tmp_path):
    call = ["backtest", write(FIXED, "=1+1"), "--data", saved(year(), tmp_path), "--format"]
    assert next(csv.DictReader(io.StringIO(cli(*call, "csv").stdout)))["methodology"] == "'=1+1"
    found = json.loads(cli(*call, "json").stdout)
    assert found["results"][0]["mwh"] == 878_400
    assert found["provenance"]["=1+1"]["origins"] == {"s": ["supplied"]}


def test_on_the_real_history(real, shared):
    """What RRS bought is checked against a run, by way of pandas."""
    found = methodlang.backtest("ercot-2024", real, prices=shared / "data/prices", services="rrs")
    posted = methodlang.run("ercot-2024", real, services="rrs").query("service == 'rrs'")
    hours = year().time
    cells = posted.set_index([posted["from"].dt.month, "hour_ending"]).value
    bought = cells.loc[list(zip(hours.dt.month, hours.dt.hour + 1, strict=True))].sum()
    row = found.iloc[0]
    assert (row.mwh, row.aimed_at, row.price_year) == (bought, 0.7, 2024)
    with pytest.raises(MethodlangError, match="Add --year 2024"):
        methodlang.backtest("ercot-2025", real, services="rrs")
