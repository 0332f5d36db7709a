"""Ranges, against known true values and against resampling done the long way."""

import json
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

import methodlang
from methodlang import units
from methodlang.engine import weights
from methodlang.english import figures
from methodlang.english import ranges as english
from methodlang.review import price_years, ranges, resampling
from methodlang.review.hourly import Hours
from tests.helpers import HEADER, ZONE, cli, flat, run, series

pytestmark = pytest.mark.filterwarnings("ignore::methodlang.MethodlangWarning")

YEAR, TWO = "same month of previous year", "same month of previous 2 years"
# The hours in two Marches. A draw may pick the 23-hour day twice, and a total is scaled to suit.
MARCHES = 2 * 743


def weather(seed):
    """Normal with a mean of 1,000 and a deviation of 100, most of it shared by a whole day."""

    def values(time):
        random, days = np.random.default_rng(seed), pd.factorize(time.date)[0]
        return 1000 + 80 * random.normal(size=days[-1] + 1)[days] + random.normal(0, 60, len(time))

    return values


DATA = series("2021-12-01", "2024-02-01", x=weather(1), y=weather(2))
INPUTS = "input x: MW every hour\ninput y: MW every hour\n"


def service(expression, name="s"):
    return f"service {name}\n step a: start with ({expression})\nend\n"


def written(folder, name, rules):
    (folder / name).write_text(HEADER + rules, "utf-8")
    return folder / name


def drawn(rules, **options):
    result = run(INPUTS + rules, DATA, **options)
    output = result.outputs["s"]
    found = resampling.resample([(result, output)])
    return [found.values[period] for period in output.periods], found.limits[output]


def repeated(frame, draw):
    """The rows of a frame, each as often as a draw picks its day."""
    days = frame.time.dt.tz_localize(None).to_numpy().astype("datetime64[D]").astype(int)
    counts = weights.picks(range(days[0], days[-1] + 1))[days - days[0], draw]
    return frame.loc[frame.index.repeat(counts)]


def in_upper_bin(rows):
    return rows.x[rows.y > rows.y.median()].mean()


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (f"95th percentile of x over {TWO}", lambda r: r.x.quantile(0.95)),
        (
            f"70th percentile of x where y > 1000 MW over {TWO} by hour",
            lambda r: r.x[(r.y > 1000) & (r.time.dt.hour == 0)].quantile(0.7),
        ),
        (f"mean of x over {TWO}", lambda r: r.x.mean()),
        (f"stdev of x over {TWO}", lambda r: r.x.std()),
        (
            f"total of x where y > 1000 MW over {TWO}",
            lambda r: r.x[r.y > 1000].sum() * MARCHES / len(r),
        ),
        (f"count of x where y > 1000 MW over {TWO}", lambda r: (r.y > 1000).mean() * MARCHES),
        (f"highest of x over {TWO} - lowest of y over {TWO}", lambda r: r.x.max() - r.y.min()),
        (f"90th percentile of change in x over {TWO}", lambda r: r.change.quantile(0.9)),
        (f"mean of (total of x over the last 30 hours) over {TWO}", lambda r: r.rolling_.mean()),
        (
            f"mean of x where x > (80th percentile of x over {TWO}) over {TWO}",
            lambda r: r.x[r.x > r.x.quantile(0.8)].mean(),
        ),
        ("binned at 5000 MW", in_upper_bin),
        (f"mean of x over {TWO} except Mar 3..Mar 9", lambda r: r.x[~r.week].mean()),
    ],
)
def test_a_draw_is_the_statistic_of_the_days_that_it_picks(expression, expected):
    frame = DATA.assign(
        change=DATA.x.diff(), rolling_=DATA.x.rolling(30).sum(), week=DATA.time.dt.day.between(3, 9)
    )
    binned = f"binned = mean of x over {TWO} by 2 bins of y\n" * ("binned" in expression)
    march = drawn(binned + service(expression), month="3")[0][0]
    for draw in (0, 57, 199):
        rows = repeated(frame[frame.time.dt.month == 3], draw)
        assert march[draw, 0] == pytest.approx(expected(rows))


def test_a_draw_reaches_through_scale_and_other_services():
    rules = service(f"mean of x over {YEAR}", "t") + service("scale t from 10 MW to 20 MW")
    months, _ = drawn(rules)
    rows = repeated(DATA[(DATA.time >= "2023-01-01") & (DATA.time < "2023-12-20")], 3)
    means = rows.groupby(rows.time.dt.month).x.mean()
    expected = 10 + 10 * (means - means.min()) / (means.max() - means.min())
    assert [month[3, 0] for month in months] == pytest.approx(list(expected))


def test_every_month_keeps_its_length_and_its_picks_in_any_window():
    # Days 19,723 and 19,754 are the first of January and of February 2024.
    both = weights.picks(range(19723, 19783))
    assert set(both[:31].sum(axis=0)) == {31}
    assert set(both[31:].sum(axis=0)) == {29}
    assert (weights.picks(range(19750, 19760)) == both[27:37]).all()


@pytest.mark.parametrize(
    "expression",
    [
        f"latest of x over {YEAR}",
        f"mean of (mean of x each month) over {TWO}",
        f"count of x over {TWO} on Jan 1..Jan 15",
    ],
)
def test_what_is_not_a_sample_does_not_move(expression):
    assert np.ptp(drawn(service(expression), month="1")[0][0], axis=0) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("expression", "limits"),
    [
        (f"90th percentile of x over {TWO} by hour", set()),
        (f"99th percentile of x over {TWO} by hour", {"extreme"}),
        (f"highest of x over {TWO}", {"extreme"}),
        (f"worst in 10 years of x over {TWO}", {"extreme"}),
        (f"worst in 10 years of x over {TWO} assuming normal", set()),
        (f"mean of x over {TWO} on Jan 4", {"few days", "no answer"}),
        (f"mean of (mean of x each month) over {TWO}", {"monthly"}),
    ],
)
def test_a_range_that_is_too_narrow_says_so(expression, limits):
    assert drawn(service(expression), month="1")[1] == limits


def coverage(folder, seeds):
    """The shares of cells, and of changes in the year's mean, whose range holds the true value."""
    data = series("2022-01-01", **{f"x{seed}": weather(seed) for seed in seeds})

    def rules(rank, window):
        return "".join(
            f"input x{n}: MW every hour\n"
            + service(f"{rank}th percentile of x{n} over {window}", f"s{n}")
            for n in seeds
        )

    a, b = written(folder, "a.asm", rules(80, YEAR)), written(folder, "b.asm", rules(90, TWO))
    old, new = (NormalDist(1000, 100).inv_cdf(share) for share in (0.8, 0.9))
    cells = methodlang.run(b, data, range=True)
    changes = methodlang.diff(a, b, data, range=True).attrs["impact"]["range"].values()
    return (
        ((cells.low <= new) & (new <= cells.high)).mean(),
        np.mean([low <= new - old <= high for low, high in changes]),
    )


def test_the_range_holds_the_true_value_about_nine_times_in_ten(tmp_path):
    # These are 360 cells and 30 changes, so the limits are about three standard errors.
    cells, changes = coverage(tmp_path, range(30))
    assert 0.85 <= cells <= 0.95
    assert changes >= 0.73


def widths(folder):
    """Of a change's range: the product's, and that of a bootstrap that shares nothing with it."""
    a = written(folder, "a.asm", INPUTS + service(f"95th percentile of x over {YEAR} by hour"))
    b = written(folder, "b.asm", INPUTS + service(f"85th percentile of x over {TWO} by hour"))
    low, high = methodlang.diff(a, b, DATA, range=True).attrs["impact"]["range"]["s"]
    time, random, changes = DATA.time.dt, np.random.default_rng(7), np.zeros(400)
    table = DATA.pivot_table("x", [time.year, time.month, time.day], time.hour).ffill()
    for month in range(1, 13):
        old, new = (table.loc[year, month].to_numpy() for year in (2022, 2023))
        old, new = (days[random.integers(len(days), size=(400, len(days)))] for days in (old, new))
        after = np.percentile(np.concatenate([old, new], axis=1), 85, axis=1)
        changes += (after - np.percentile(new, 95, axis=1)).mean(axis=1) / 12
    return high - low, np.ptp(np.percentile(changes, [5, 95]))


def test_an_independent_bootstrap_is_about_as_wide(tmp_path):
    ours, theirs = widths(tmp_path)
    assert ours == pytest.approx(theirs, rel=0.2)


@pytest.fixture
def call(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    DATA.to_parquet("x.parquet")
    for name, what in {"a": "x", "more": "(x + 40 MW)", "other": "(x + (y - 1000 MW) / 9)"}.items():
        written(tmp_path, f"{name}.asm", INPUTS + service(f"mean of {what} over {TWO}"))
    return lambda words: cli(*words.split(), "--data", "x.parquet", "--range")


def test_both_sides_take_the_same_days(call):
    impact = json.loads(call("diff a.asm more.asm --format json").stdout)["impact"]
    assert impact["range"]["s"] == pytest.approx([40, 40])
    # The mean of 730 days that deviate by 81 MW has a 90% range about 10 MW wide.
    assert np.ptp(impact["range_before"]["s"]) == pytest.approx(9.9, rel=0.2)
    assert "the same whichever days" in flat(call("diff a.asm more.asm").stdout)


def test_a_change_says_whether_it_could_be_noise(call):
    text = flat(call("diff a.asm other.asm").stdout)
    assert "includes zero: it could be noise" in text
    assert "leaves out weather that lasts for days" in text
    lines = call("diff a.asm other.asm --format csv").stdout.splitlines()
    low, high = map(float, lines[-1].split(",")[-2:])
    assert lines[0].endswith(",low,high")
    assert low < 0 < high


def test_own_years_resamples_each_side_in_its_own_year(call, tmp_path):
    text = HEADER + INPUTS + service(f"mean of x over {YEAR}")
    (tmp_path / "new.asm").write_text(text)
    (tmp_path / "old.asm").write_text(text.replace("2024-01-01", "2023-01-01"))
    found = json.loads(call("diff old.asm new.asm --own-years --format json").stdout)["impact"]
    # Two separate years of 365 days: 3.29 * 81 MW * sqrt(2 / 365).
    assert np.ptp(found["range"]["s"]) == pytest.approx(19.7, rel=0.2)


@pytest.mark.parametrize("command", ["run a.asm", "diff a.asm other.asm"])
@pytest.mark.parametrize("ending", ["md", "html", "docx", "xlsx"])
def test_every_format_is_written_alike_each_time(call, tmp_path, command, ending):
    assert not any(call(f"{command} --out {name}.{ending}").exit_code for name in "pq")
    content = (tmp_path / f"p.{ending}").read_bytes()
    assert content == (tmp_path / f"q.{ending}").read_bytes()
    assert ending in ("docx", "xlsx") or b"90% range" in content


def test_an_operating_day_keeps_its_own_data_and_a_moving_window_is_refused(call, tmp_path):
    rules = INPUTS + service(f"mean of x over {TWO}").replace("end", " daily step b: add {}\nend")
    written(tmp_path, "day.asm", rules.format("y"))
    day = methodlang.run("day.asm", DATA, stage="daily", day="2024-01-05", range=True)
    posted = methodlang.run("a.asm", DATA, month=1, range=True)
    assert list(day.high - day.value) == pytest.approx(list(posted.high - posted.value))
    written(tmp_path, "day.asm", rules.format("mean of y over last 9 days before the day"))
    refused = call("run day.asm --stage daily --day 2024-01-05")
    assert refused.exit_code == 2
    assert "a window that moves each day" in flat(refused.output)


def test_a_range_needs_data():
    with pytest.raises(methodlang.MethodlangError, match="A range needs history"):
        methodlang.diff("ercot-2024", "ercot-2025", range=True)


@pytest.mark.parametrize(
    ("value", "width", "text"),
    [(-304.4, 120, "-300"), (41.26, 12, "+41"), (41.26, 0.6, "+41.3"), (3.2, 120, "+3")],
)
def test_a_figure_is_no_finer_than_its_range(value, width, text):
    assert english.coarse(figures.change(value, units.MW), width, sign=True).text == text


def test_each_year_of_prices_gives_its_own_dollars():
    def flat_prices(dollars):
        starts = [Hours(year, ZONE).starts for year in dollars]
        return np.concatenate(starts), np.repeat(list(dollars.values()), list(map(len, starts)))

    result = run(INPUTS + service(f"mean of x over {TWO}") + service("100 MW", "t"), DATA)
    prices = {"s": flat_prices({2023: 3.0}), "t": flat_prices({2022: 2.0, 2023: 5.0})}
    years = price_years.of_run(result, prices)
    assert (years.dollars(2022), years.lacking(2022)) == ({"t": 100 * 8784 * 2}, ["s"])
    assert (years.dollars(2023)["t"], years.lacking(2023)) == (100 * 8784 * 5, [])
    found = ranges.of_run(result, years)
    assert found.by_year[2023].total.width == pytest.approx(found.means["s"].width * 8784 * 3)


def test_the_rows_of_a_priced_run_and_diff_add_up_to_their_totals(shared):
    prices = shared / "data" / "prices"
    rows = methodlang.run("ercot-2025", services="rrs", prices=prices)
    changes = methodlang.diff(
        "ercot-2024", "ercot-2025", simulated=True, services="reg_up", prices=prices
    )
    for frame, about in ((rows, rows.attrs), (changes, changes.attrs["impact"])):
        assert list(about["dollars_by_price_year"]) == ["2022", "2023", "2024"]
        for year, found in about["dollars_by_price_year"].items():
            assert frame[f"dollars.{year}"].sum() == pytest.approx(found["total"], abs=2)
