import csv
import io
import json

import numpy as np
import pytest
from lxml import html

import methodlang
from methodlang import MethodlangError
from methodlang.commands.options import Options
from methodlang.engine import runner
from methodlang.review.sweep import axes
from methodlang.review.sweep.variants import Variants
from tests.helpers import HEADER, cli, flat, load, series, whole

pytestmark = pytest.mark.filterwarnings("ignore::methodlang.MethodlangWarning")

# x is 10 MW times the local hour, so up to 230 MW.
RULES = """
input x: MW every hour
window history = same month of previous year
share = 50%
lead = 1 hour
service up "Up"
  size = 100 MW
  step a: start with size
  covers x
  require sane: up <= 200 MW "Too much."
end
service rest
  step a: start with 500 MW - up * share
end
service still
  step a: start with 7 MW
end
service ranked
  rank = 50th
  step a: start with rank percentile of x over history
  covers x
end
"""


def hourly(start="2022-01-01", stop="2025-01-01"):
    return series(start, stop, x=lambda time: 10 * time.hour)


@pytest.fixture
def rules(tmp_path):
    (tmp_path / "rules.asm").write_text(whole(RULES), "utf-8")
    return tmp_path / "rules.asm"


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    path = tmp_path_factory.mktemp("sweep") / "data.parquet"
    hourly().to_parquet(path)
    return path


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("rank=60th..63rd step 1", "60th|61st|62nd|63rd"),
        ("rank = 90th .. 60th step 12.5", "90th|77.5th|65th"),
        ("share=0.1%..0.3% step 0.1", "0.1%|0.2%|0.3%"),
        ("size=1,000..1,500 MW step 250", "1,000 MW|1,250 MW|1,500 MW"),
        ("size=-1 GW..500 MW step 750 MW", "-1,000 MW|-250 MW|500 MW"),
        ("lead=0 hours..1 hour step 20 minutes", "0 minutes|20 minutes|40 minutes|60 minutes"),
        ("size=1,150 MW; 1,365 MW", "1,150 MW|1,365 MW"),
        ("size=1,150 MW, 1,365 MW,1.15 GW", "1,150 MW|1,365 MW"),
        ("size=max(1 MW, 2 MW), 3 MW", "max(1 MW, 2 MW)|3 MW"),
    ],
)
def test_ranges_and_lists(text, values):
    (axis,) = axes.parse([text], load(RULES), 2024)
    assert "|".join(setting.text for setting in axis.settings) == values


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ([], "Say what to vary"),
        (["size"], "gives no values"),
        (["sise=1 MW; 2 MW"], "no value `sise`"),
        (["size=100,200 MW"], "only one value"),
        (["size=1 MW..5 MW"], "does not give a step"),
        (["size=1 MW..5 MW step 0"], "is zero"),
        (["size=1 MW..5% step 1"], "do not make a range"),
        (["size=1 MW..5 GW step 1"], "either unit"),
        (["size=1 MW..x step 1"], "needs a number"),
        (["size=1..5 step 1"], "MW"),
        (["size=1 MW; 2%; 3 MW"], "percentage"),
        (["share=0.4; 0.6"], "% sign"),
        (["rank=90th..110th step 10"], "not from 0th to 100th"),
        (["size=1 MW..1,000,000,000 MW step 1"], "limit is 1,000"),
        (["size=1..40 MW step 1", "share=1..40% step 1"], "1,600 combinations"),
        (["size=1 MW; 2 MW", "up.size=3 MW; 4 MW"], "given twice"),
    ],
)
def test_a_wrong_call(rules, data, texts, message):
    result = cli("sweep", rules, "--data", data, *(f"--vary={text}" for text in texts))
    assert result.exit_code == 2 and message in flat(result.stderr)


def test_knock_on_effects_the_files_own_value_and_a_broken_require(rules, data):
    found = methodlang.sweep(rules, data, vary={"size": "50..250 MW step 100"})
    up, rest = (found[found.service == name] for name in ("up", "rest"))
    assert set(found.service) == {"up", "rest"}
    assert list(up["up.size (MW)"]) == list(up["mean"]) == [50, 100, 150, 250]
    assert list(rest["mean"]) == [475, 450, 425, 375]
    # 6, 11, 16 and 24 hours of each day. The hours that the clocks add and drop are both covered.
    assert list(up.covered) == pytest.approx([6 / 24, 11 / 24, 16 / 24, 1])
    assert (list(up.own), list(up.breaks)) == ([False, True, False, False], ["", "", "", "up.sane"])
    assert rest.covered.isna().all()
    assert not found.attrs["warnings"]


def test_a_grid_with_prices(rules, data, monkeypatch):
    starts = hourly("2024-01-01").time.astype("datetime64[s, UTC]").astype("int64").to_numpy()
    prices = {"rest": (starts, np.full(len(starts), 2.0))}
    monkeypatch.setattr("methodlang.commands.sources.Store.prices", lambda *_: prices)
    vary = {"size": ["0.1 GW", "200 MW"], "share": "50%, 100%"}
    found = methodlang.sweep(rules, data, vary=vary, services="rest")
    assert list(found.cost) == [2 * 8784 * size for size in (450, 400, 400, 300)]
    assert list(found.own) == [True, False, False, False]


def test_a_percentile_is_audited_once_and_agrees_with_numpy(rules, monkeypatch):
    random = np.random.default_rng(2)
    frame = series("2023-01-01", "2025-01-01", x=lambda time: random.normal(size=len(time)))
    runs, run = [], runner.run
    monkeypatch.setattr(runner, "run", lambda *a, **k: runs.append(1) or run(*a, **k))
    found = methodlang.sweep(rules, frame, vary={"rank": "10th..90th step 20"})
    assert len(runs) == 1
    past, now = frame[frame.time < "2023-12-20"], frame[frame.time >= "2024-01-01"]
    for rank, row in zip(range(10, 91, 20), found.itertuples(), strict=True):
        held = now.time.dt.month.map(past.groupby(past.time.dt.month).x.quantile(rank / 100))
        expected = (held.mean(), (now.x <= held).mean(), rank / 100)
        assert (row.mean, row.covered, row.aimed_at) == pytest.approx(expected)


def test_a_long_sweep_starts_afresh_with_the_same_answers(rules, data, monkeypatch):
    vary = {"rank": "10th..90th step 10"}
    expected = methodlang.sweep(rules, data, vary=vary)
    monkeypatch.setattr("methodlang.review.sweep.points._VALUES_KEPT", 2)
    assert methodlang.sweep(rules, data, vary=vary).equals(expected)


def test_a_value_that_needs_more_data_or_has_no_answer_is_audited(rules, data):
    windows = [f"same month of previous {count} years" for count in (2, 3)]
    with pytest.raises(MethodlangError) as thin:
        methodlang.sweep(rules, data, vary={"history": windows})
    assert f"That is with history = {windows[1]}" in flat(thin.value)
    found = methodlang.sweep(rules, data, vary={"history": windows}, allow_gaps=True)
    assert found.attrs["provenance"]["gaps_allowed"][0]["input"] == "x"
    rules.write_text(whole(RULES.replace("up * share", "up * ranked / (ranked * share)")), "utf-8")
    with pytest.raises(MethodlangError) as zero:
        methodlang.sweep(rules, data, vary={"share": "0%; 10%"})
    assert "That is with share = 0%" in flat(zero.value)


def test_without_actuals_there_are_still_megawatts(rules):
    found = methodlang.sweep(rules, hourly(stop="2024-01-01"), vary={"size": "1 MW; 2 MW"})
    assert list(found["mean"][:3]) == [1, 2, 100] and found.covered.isna().all()
    notes = " ".join(found.attrs["remarks"])
    assert "coverage of up is blank: the data lacks x" in notes and "--year 2023" in notes


def test_a_value_that_changes_the_risk_is_pointed_out(rules, data):
    rules.write_text(whole(RULES.replace("covers x", "covers x * share", 1)), "utf-8")
    notes = methodlang.sweep(rules, data, vary={"share": "10%; 20%"}).attrs["remarks"]
    assert any("change the risk that up is held against" in note for note in notes)


@pytest.mark.parametrize(
    "vary",
    [
        ["size=50..250 MW step 2"],
        ["size=50 MW; 150 MW", "share=10..90% step 10"],
        ["size=max(1 MW, 2 MW); 3 MW"],
        ["lead=1..3 hours step 1"],
    ],
)
def test_text_fits_and_the_page_is_whole(rules, data, vary):
    call = ["sweep", rules, "--data", data, *(f"--vary={text}" for text in vary)]
    lines = cli(*call).stdout.splitlines()
    assert max(len(line) for line in lines if str(data) not in line) <= 80
    assert any(line.endswith("own") for line in lines)
    page = html.fromstring(cli(*call, "--format", "html").stdout)
    assert page.xpath("//figure/svg") and not page.xpath("//*[@src or @href] | //script")


def test_the_page_draws_the_figures(rules, data):
    call = ["sweep", rules, "--data", data, "--vary", "size=0..300 MW step 100", "--format", "html"]
    chart = html.fromstring(cli(*call).stdout).xpath("//figure/svg")[0]
    # The first line is the mean, as `M x y L x y` and so on. It rises by equal steps.
    line = chart.xpath(".//path[contains(@style, 'fill: none; stroke: #0072b2')]")[0]
    heights = [float(y) for y in line.get("d").split()[2::3]]
    assert np.diff(heights) == pytest.approx([(heights[3] - heights[0]) / 3] * 3, abs=0.01)
    assert heights[3] < heights[0]
    ring = chart.xpath(".//use[contains(@style, 'fill-opacity: 0')]")[0]
    assert float(ring.get("y")) == pytest.approx(heights[1], abs=0.01)
    assert {"the file's own", "breaks a require"} <= set(chart.xpath(".//text/text()"))


@pytest.mark.parametrize("words", ["<script>alert(1)</script>", "=1+1"])
def test_a_users_words_stay_text(rules, data, words):
    text = RULES.replace("Too much.", words).replace("Up", words)
    rules.write_text(HEADER.replace("Test", words) + text, "utf-8")
    call = ["sweep", rules, "--data", data, "--vary", "size=-1 MW + 2 MW; 300 MW", "--format"]
    page = html.fromstring(cli(*call, "html").stdout)
    assert not page.xpath("//script") and page.findtext(".//h1") == words
    assert words in page.find(".//aside").text_content()
    assert json.loads(cli(*call, "json").stdout)["title"] == words
    assert "'-1 MW + 2 MW" in [row[0] for row in csv.reader(io.StringIO(cli(*call, "csv").stdout))]


def test_on_the_real_history_a_point_is_a_backtest_with_set(real, shared):
    asked = {"prices": shared / "data/prices", "services": "non_spin"}
    found = methodlang.sweep("ercot-2024", real, vary={"reg_up.coverage": "80th; 99th"}, **asked)
    assert set(found.service) == {"reg_up", "non_spin"}
    found = found[found.service == "non_spin"]
    alone = methodlang.backtest("ercot-2024", real, set={"reg_up.coverage": "99th"}, **asked)
    columns = ["mean", "covered", "aimed_at", "cost"]
    assert list(found[columns].iloc[-1]) == list(alone[columns].iloc[0])
    assert found["mean"].is_monotonic_decreasing


@pytest.mark.parametrize(("edition", "stage"), [("ercot-2023", "daily"), ("ercot-2025", "posted")])
def test_lowering_in_part_gives_the_program_that_lowering_it_all_does(edition, stage):
    options = Options(stage=stage)
    methodology = options.load(edition)
    scope = options.scope(methodology)
    for text in [
        "reg_up.coverage=80th; 90th",
        "rounding=5 MW; 10 MW",
        "four_hours=HE01..HE12, HE13..HE24; HE01..HE24",
        "ecrs.history=last 30 days before study; last 400 days before study",
        "reg_up.base=1 MW; 2 MW",
    ]:
        variants = Variants(methodology, scope, axes.parse([text], methodology, scope.year))
        settings = variants.grid[0]
        assert nodes(variants.scope_at(settings)) != nodes(scope)
        assert nodes(variants.scope_at(settings)) == nodes(options.scope(variants.at(settings)))


def nodes(scope):
    services = (service for part in scope.parts for service in part.program.services.values())
    return [(s.roots, s.coverage.risk, s.coverage.where, s.coverage.aim) for s in services]


CHAIN = """
input x: MW every hour
size = 10 MW
spare = 1 MW
service a step a: start with size covers x together with b end
service b step a: start with 20 MW covers x together with c end
service c step a: start with 30 MW covers x together with {} end
service d step a: start with 40 MW end
"""


@pytest.mark.parametrize("last", ["d", "a"])
def test_a_helper_may_have_a_helper(tmp_path, last):
    (tmp_path / "a.asm").write_text(whole(CHAIN.format(last)))
    data = series("2024-01-01", "2024-01-08", x=lambda t: 25 + 10 * (t.hour % 2))
    found = methodlang.sweep(tmp_path / "a.asm", data, vary={"size": "10 MW; 20 MW"}, services="a")
    assert list(found.query("service == 'a'").covered) == [0.5, 1]
    assert not found.attrs["warnings"]


def test_varying_what_no_service_uses_warns(tmp_path):
    (tmp_path / "a.asm").write_text(whole(CHAIN.format("d")))
    found = methodlang.sweep(tmp_path / "a.asm", hourly(), vary={"spare": "1 MW; 2 MW"})
    assert ["No value of `spare` changes" in each for each in found.attrs["warnings"]] == [True]


def test_a_value_that_is_set_is_not_idle_just_because_another_service_is_varied(rules):
    vary = {"history": "same month of previous 2 years; last 9 days before study"}
    found = methodlang.sweep(rules, hourly(), vary=vary, set={"still.a": "8 MW"})
    assert not found.attrs["warnings"]
