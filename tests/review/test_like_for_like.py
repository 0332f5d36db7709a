"""Coverage of one risk, over several years and some hours, and the cheapest way to keep it."""

import json

import numpy as np
import pytest

import methodlang
from methodlang import MethodlangError
from tests.helpers import cli, flat, series, whole

pytestmark = pytest.mark.filterwarnings("ignore::methodlang.MethodlangWarning")

# x is 10 times the hour ending, so N MW covers N ÷ 10 hours of each day. y is twice that.
RULES = """
input x: MW every hour
input y: MW every hour
hours evening = HE19..HE22
share = 100%
service s
  amount = 180 MW
  step a: start with amount * share
  covers x * share
  require sane: s <> 230 MW
end
service t
  amount = 400 MW
  step a: start with amount
  covers y
end
"""


@pytest.fixture
def data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.asm").write_text(whole(RULES))
    frame = series("2022-01-01", "2025-01-01", x=lambda time: 10 * (time.hour + 1))
    frame["y"] = 2 * frame.x
    # 2022 is a harder year.
    frame.loc[frame.time.dt.year == 2022, "x"] += 20
    frame.to_parquet("data.parquet")
    return frame


def shares(found, column="covered_like_for_like"):
    return pytest.approx(list(found[column]), abs=1e-12)


def test_a_smaller_risk_does_not_pass_for_more_safety(data):
    changes = {"share": "50%", "s.amount": "220 MW"}
    found = methodlang.backtest(["m.asm"] * 2, data, services="s", set=changes)
    assert shares(found, "covered") == [18 / 24, 22 / 24]
    assert shares(found) == [18 / 24, 11 / 24]


@pytest.mark.parametrize("format", ["text", "markdown", "html"])
def test_reports_lead_with_the_same_risk(data, format):
    changes = ("--set", "share=50%", "--set", "s.amount=220 MW")
    text = flat(
        cli(
            "backtest", "m.asm", "m.asm", "--data", "data.parquet", *changes, "--format", format
        ).stdout
    )
    assert text.index("falls from 75.0% to 45.8% for s") < text.index("91.7%")


def test_counting_another_helper_buys_no_coverage(data, tmp_path):
    (tmp_path / "b.asm").write_text(
        'amendment "B" amends "m.asm" service s replace covers x together with t end'
    )
    found = methodlang.backtest(["m.asm", "b.asm"], data, services="s")
    assert shares(found, "covered") == [0.75, 1]
    assert shares(found) == [0.75, 0.75]


def test_a_helper_that_is_dropped_still_counts(data, tmp_path):
    (tmp_path / "b.asm").write_text(
        'amendment "B" amends "m.asm" service s replace covers x together with t end'
    )
    found = methodlang.backtest(["b.asm", "m.asm"], data, services="s", set={"t.amount": "30 MW"})
    assert shares(found) == [1, 21 / 24]


def test_a_risk_that_takes_off_a_service_follows_what_is_bought(data, tmp_path):
    (tmp_path / "b.asm").write_text(
        'amendment "B" amends "m.asm" service s help = t / 10 replace covers x - help end'
    )
    found = methodlang.backtest(["b.asm"] * 2, data, services="s", set={"t.amount": "100 MW"})
    assert shares(found) == [22 / 24, 19 / 24]
    vary = {"t.amount": "100 MW; 400 MW"}
    assert shares(methodlang.sweep("b.asm", data, vary=vary, services="s")) == [19 / 24, 22 / 24]


def test_the_pick_counts_a_cost_that_moves_to_another_service(data):
    vary = {"s.amount": "200 MW; 220 MW"}
    changes = {"t.amount": "900 MW - 2 * s"}
    found = methodlang.sweep("m.asm", data, vary=vary, set=changes, services="s", cheapest="80%")
    assert picked(found) == [220, 460]


def test_a_sweep_holds_each_row_against_the_files_own_risk(data):
    found = methodlang.sweep("m.asm", data, vary={"share": ["50%", "100%"]})
    assert shares(found, "covered") == [0.75, 0.75]
    assert shares(found) == [9 / 24, 0.75]


@pytest.fixture
def halved(data, tmp_path):
    """A proposal that halves the risk of s, and with it the amount."""
    (tmp_path / "half.asm").write_text('amendment "Half" amends "m.asm" replace share = 50%')
    return {"vary": {"s.amount": "180 MW; 400 MW; 480 MW"}, "services": "s"}


def test_a_sweep_of_a_proposal_says_that_the_risk_is_another(data, halved):
    found = methodlang.sweep("half.asm", data, **halved)
    assert shares(found) == [18 / 24, 1, 1]
    assert any("add --risk-of m." in remark for remark in found.attrs["remarks"])
    plain = methodlang.sweep("m.asm", data, set={"t.amount": "1 MW"}, **halved)
    assert not any("--risk-of" in remark for remark in plain.attrs["remarks"])


def test_a_sweep_can_be_held_against_the_risk_of_another(data, halved):
    found = methodlang.sweep("half.asm", data, risk_of="m.asm", cheapest="80%", **halved)
    # It buys 90, 200 and 240 MW.
    assert shares(found) == [9 / 24, 20 / 24, 1]
    assert shares(found, "covered") == [18 / 24, 1, 1]
    assert list(found[found.cheapest]["mean"]) == [200]
    assert not any("--risk-of" in remark for remark in found.attrs["remarks"])
    others = found.attrs["cheapest"]["other_years"]
    assert [(row["year"], row["own"], row["pick"]) for row in others] == [
        (2022, pytest.approx(7 / 24), pytest.approx(18 / 24)),
        (2023, pytest.approx(9 / 24), pytest.approx(20 / 24)),
    ]


def test_the_picks_amendment_keeps_its_lines_in_the_terminal(data):
    vary = ("--vary", "s.amount=200 MW; 220 MW", "--cheapest", "90%")
    text = cli("sweep", "m.asm", "--data", "data.parquet", *vary).stdout
    assert '\n  amends "m.asm"\n  service s\n    replace amount = 220 MW\n  end\n' in text


@pytest.mark.parametrize("years", ["2022..2024", "2022-2024", range(2022, 2025)])
def test_years_are_pooled_by_their_intervals(data, years):
    pooled = (365 * 16 + 731 * 18) / (1096 * 24)
    found = methodlang.backtest("m.asm", data, services="s", year=years)
    assert shares(found) == [pooled]
    assert (found.intervals[0], found.mwh[0]) == (1096 * 24, 1096 * 24 * 180)
    assert [row["covered"] for row in found.attrs["by_year"]] == pytest.approx([2 / 3, 0.75, 0.75])
    swept = methodlang.sweep("m.asm", data, vary={"s.amount": ["180 MW", "1 GW"]}, year=years)
    assert shares(swept) == [pooled, 1]
    assert list(swept["mean"]) == pytest.approx([180, 1000])


@pytest.mark.parametrize(
    ("scope", "hours", "short"),
    [
        ("HE17..HE20 in Jun..Sep", 122 * 4, 122 * 2),
        ("evening in Feb", 29 * 4, 29 * 4),
        ("2024-11-03", 25, 6),
        ("HE03 in 2024-03-09..2024-03-11", 2, 0),
        ("Saturday, Sunday", 104 * 24, 104 * 6),
    ],
)
def test_only_the_hours_within_count(data, scope, hours, short):
    row = methodlang.backtest("m.asm", data, services="s", within=scope).iloc[0]
    assert (row.intervals, row.intervals_short, row.tested) == (hours, short, 1)
    assert row.mwh == 180 * hours
    swept = methodlang.sweep("m.asm", data, vary={"s.amount": ["180 MW", "1 GW"]}, within=scope)
    assert shares(swept) == [1 - short / hours, 1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"within": "evenning"}, "`evenning` is not defined"),
        ({"within": "HE19 to HE22"}, "two dots"),
        ({"within": "2021-02-14"}, "No hour of 2024 is within"),
        ({"year": "2024..2022"}, "Write 2024, or 2022..2024"),
        ({"year": "2023..2024", "study": "2022-12-20"}, "cannot serve several years"),
        ({"year": "2024..2025"}, "what happened in 2025"),
    ],
)
def test_bad_hours_and_years(data, options, message):
    with pytest.raises(MethodlangError) as problem:
        methodlang.backtest("m.asm", data, **options)
    assert message in flat(problem.value)


def test_shortfalls_by_month_and_hour(data):
    found = methodlang.backtest("m.asm", data, services="s").attrs["shortfalls"]
    assert {row["hour_ending"] for row in found} == set(range(19, 25))
    assert {row["hours_short"] for row in found if row["month"] == 2} == {29}


VARY = {"s.amount": "200 MW..240 MW step 10", "t.amount": "420 MW..480 MW step 20"}


def picked(found):
    rows = found[found.cheapest]
    assert list(rows.service) == ["s", "t"]
    return list(rows["mean"])


def test_the_cheapest_meets_the_share_in_every_service(data):
    found = methodlang.sweep("m.asm", data, vary=VARY, cheapest="90%", amendment="pick.asm")
    assert picked(found) == [220, 440]
    assert methodlang.run("pick.asm", data).groupby("service").value.mean().tolist() == [220, 440]
    assert cli("fmt", "--check", "pick.asm").exit_code == 0
    about = found.attrs["cheapest"]
    # The file's own values are on the frontier too, and 230 MW breaks a `require`.
    covered = [each["covered_like_for_like"] * 24 for each in about["frontier"]]
    assert covered == pytest.approx([18, 20, 21, 22, 23, 24])
    others = {(x["year"], x["service"]): x["pick"] * 24 for x in about["other_years"]}
    assert others == pytest.approx(
        {(2022, "s"): 20, (2022, "t"): 22, (2023, "s"): 22, (2023, "t"): 22}
    )
    assert "the pick misses 90% for s in 2022." in " ".join(found.attrs["remarks"])


def test_an_option_that_breaks_a_requirement_is_not_picked(data):
    assert picked(methodlang.sweep("m.asm", data, vary=VARY, cheapest=0.95)) == [240, 460]


def test_prices_can_change_the_pick(data, tmp_path):
    (tmp_path / "n.asm").write_text(
        whole("""input x: MW every hour
        split = 0 MW
        service rrs step a: start with 100 MW + split covers x together with ecrs end
        service ecrs step a: start with 140 MW - split / 2 end""")
    )
    rows = [
        f"{day:%m/%d/%Y},{hour:02}:00,N,1,10"
        for day in data.time[data.time.dt.year == 2023].dt.date.unique()
        for hour in range(1, 25)
        if (day.month, day.day, hour) != (3, 12, 3)
    ]
    heading = "Delivery Date,Hour Ending,Repeated Hour Flag,RRS,ECRS"
    (tmp_path / "prices.csv").write_text("\n".join([heading, *rows]))

    def split(**prices):
        found = methodlang.sweep(
            "n.asm", data, vary={"split": "0 MW; 100 MW"}, cheapest=1, **prices
        )
        return set(found[found.cheapest]["split (MW)"])

    assert (split(), split(prices="prices.csv")) == ({0}, {100})


def test_no_option_may_be_enough(data, tmp_path):
    vary = ("--vary", "s.amount=190 MW; 200 MW", "--data", "data.parquet")
    result = cli(
        "sweep", "m.asm", *vary, "--cheapest", "95%", "--amendment", "a.asm", "--format", "json"
    )
    assert "No option covers 95%" in flat(result.stderr)
    assert not any(row["cheapest"] for row in json.loads(result.stdout)["results"])
    assert not (tmp_path / "a.asm").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cheapest": "105"}, "Write --cheapest 95%"),
        ({"cheapest": "1.5"}, "Write --cheapest 95%"),
        ({"amendment": "a.asm"}, "Add --cheapest"),
        ({"cheapest": "9%", "amendment": "m.asm"}, "already there"),
    ],
)
def test_bad_picks(data, options, message):
    with pytest.raises(MethodlangError) as problem:
        methodlang.sweep("m.asm", data, vary=VARY, **options)
    assert message in flat(problem.value)


def test_the_range_of_a_change_in_coverage(data, tmp_path):
    """Each day has 0 or 12 hours that only the higher amount covers, so it is a coin's toss."""
    tosses = np.random.default_rng(3).integers(0, 2, 366)
    frame = series("2024-01-01", "2025-01-01", x=0, y=0)
    frame["x"] = 150.0 * tosses[frame.time.dt.day_of_year - 1] * (frame.time.dt.hour >= 12)
    found = methodlang.packet("m.asm", "m.asm", frame, services="s", set={"s.amount": "100 MW"})
    row = found[found.measure == "coverage"].iloc[0]
    width = 2 * 1.645 * 0.5 * tosses.std() / np.sqrt(366)
    assert row.low < row.change < row.high
    assert (row.high - row.low) / -row.change == pytest.approx(width / (tosses.mean() / 2), rel=0.2)


def test_larger_credits_shrink_the_risk_and_cover_less_of_the_old_one():
    found = methodlang.backtest(["ercot-2026", "ercot-2027"], services="non_spin")
    assert found.covered_like_for_like[1] < min(found.covered)


@pytest.mark.parametrize("share", ["75%", "75", 75, 0.75])
def test_a_share_as_people_type_it(data, share):
    # Three quarters of the day is 18 hours.
    found = methodlang.sweep(
        "m.asm", data, vary={"s.amount": "170 MW..190 MW step 10"}, cheapest=share
    )
    assert found.attrs["cheapest"]["pick"]["values"] == {"s.amount": "180 MW"}


@pytest.mark.parametrize(("share", "is_said"), [("70%", True), ("75%", False)])
def test_a_pick_at_the_end_of_the_values_says_so(data, share, is_said):
    found = methodlang.sweep(
        "m.asm", data, vary={"s.amount": "170 MW..190 MW step 10"}, cheapest=share
    )
    assert ("may lie beyond these values" in " ".join(found.attrs["remarks"])) == is_said
