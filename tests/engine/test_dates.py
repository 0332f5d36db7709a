"""Dates in windows and as scopes, against plain pandas and figures worked out by hand."""

import json

import numpy as np
import pytest

import methodlang
from methodlang.diagnostics import MethodlangError
from tests.helpers import cli, flat, grid, run, series, value, whole

RULES = """
input x: MW every hour
dates storm = 2023-02-14..2023-02-20
dates holidays = Jan 1, last Monday of May, Jul 4, fourth Thursday of Nov
dates workdays = Monday..Friday except holidays
dates summer = Jun 15..Sep 15
window history = same month of previous year
"""
HOLIDAYS = ["01-01", "05-29", "07-04", "11-23"]
DATA = series(stop="2025-01-01", x=lambda t: np.random.default_rng(0).uniform(0, 1000, len(t)))
DATA.loc[DATA.time.dt.strftime("%y%m%d") == "230215", "x"] += 900
PAST = DATA.set_index("time").x[:"2023-12-19"]
DAY = PAST.index.strftime("%m-%d")
WORKDAY = (PAST.index.day_of_week < 5) & ~DAY.isin(HOLIDAYS)
STORM = (DAY >= "02-14") & (DAY <= "02-20")
SUMMER = (DAY >= "06-15") & (DAY <= "09-15")


def by_cell(values):
    return values.groupby([values.index.month, values.index.hour + 1])


def service(*steps):
    lines = (
        f"{'daily ' * ('daily' in s)}step s{i}: {s.removeprefix('daily ')}"
        for i, s in enumerate(steps)
    )
    return RULES + "service s\n" + "\n".join(lines) + "\nend\n"


def periods(result, hour=1):
    found = result.outputs["s"].periods
    return {f"{p.dates.start:%m-%d} {p.dates.last:%m-%d}": p.values[hour - 1] for p in found}


def messages(result):
    return " ".join(each.message for each in result.warnings)


@pytest.mark.parametrize(
    ("window", "kept"),
    [
        ("history on workdays", WORKDAY),
        ("history except workdays", ~WORKDAY),
        ("history on Sunday", PAST.index.day_of_week == 6),
        ("history on Fri..Mon except storm", PAST.index.day_of_week.isin([4, 5, 6, 0]) & ~STORM),
        ("history together with history except (storm, Jul 4)", ~STORM & (DAY != "07-04")),
    ],
)
def test_a_window_holds_only_its_days(window, kept):
    # Both clock changes are on a Sunday, so the counts show the short day and the long one.
    for statistic, expected in [
        ("90th percentile", by_cell(PAST[kept]).quantile(0.9)),
        ("count", by_cell(PAST[kept]).count()),
    ]:
        found = value(f"{statistic} of x over {window} by hour", DATA, RULES)
        np.testing.assert_allclose(found, expected.unstack())


def test_each_part_of_a_window_keeps_its_own_days():
    rules = RULES + "window sundays = history on Sunday"
    found = value("count of x over sundays together with last 3 days before study", DATA, rules)
    # January 2023 has five Sundays. December 17 is a Sunday too, and counts once.
    assert (found.loc[1, 1], found.loc[12, 1]) == (24 * (5 + 3), 24 * (2 + 3))


def test_days_that_are_left_out_need_no_data():
    text = service("start with mean of x over history by hour")
    holed = DATA[~DATA.time.isin(PAST.index[STORM])]
    with pytest.raises(MethodlangError, match="too little data"):
        run(text, holed)
    result = run(text + "leave out storm", holed)
    np.testing.assert_allclose(grid(result), by_cell(PAST[~STORM]).mean().unstack())
    assert (result.gaps, result.warnings) == ((), ())
    assert list(map(str, result.left_out)) == ["2023-02-14 to 2023-02-20"]


def test_a_monthly_value_stays_while_any_day_of_its_month_does():
    rules = RULES + "leave out 2023-02-01..2023-02-05"
    result = run(
        rules + "\nservice s step a: start with mean of (mean of x each month) over history end",
        DATA,
    )
    assert grid(result).loc[2, 1] == pytest.approx(PAST["2023-02"].mean())
    assert "`each month` still takes in 2023-02-01 to 2023-02-05" in messages(result)


def test_an_empty_window_stops_the_run_unless_its_month_is_passed_over():
    mean = "mean of x over history on summer"
    with pytest.raises(MethodlangError, match=r"holds no interval in Jan(?s:.*)`on`"):
        run(service(f"start with {mean}"), DATA)
    found = periods(run(service("start with 1 MW", f"start with {mean} in summer"), DATA))
    assert found["06-01 06-14"] == 1
    assert found["06-15 06-30"] == pytest.approx(PAST["2023-06-15":"2023-06-30"].mean())


@pytest.mark.parametrize("year", [2023, 2024, 2031])
def test_a_stretch_splits_its_months_in_every_target_year(year):
    text = service("start with 100 MW", "multiply by 110% in HE15..HE18 in summer")
    result = run(text, year=year)
    raised = [days for days, each in periods(result, 15).items() if each == pytest.approx(110)]
    assert raised == ["06-15 06-30", "07-01 07-31", "08-01 08-31", "09-01 09-15"]
    assert list(periods(result, 14).values()) == [100] * 14


@pytest.mark.parametrize(("year", "last"), [(2023, "02-28"), (2024, "02-29")])
def test_a_stretch_may_wrap_and_end_on_february_29(year, last):
    found = periods(run(service("start with (1 MW in Dec 15..Feb 29, otherwise 0 MW)"), year=year))
    assert [d for d, each in found.items() if each] == [
        "01-01 01-31",
        f"02-01 {last}",
        "12-15 12-31",
    ]


def test_dates_split_only_the_outputs_that_they_change_and_mix_with_events():
    text = service("start with 1 MW", "add 10 MW in summer")
    text += "service t step a: start with 5 MW end\nevent e on 2024-06-20\n"
    result = run(text + "upon e service s step more: add 100 MW end end")
    june = {days: each for days, each in periods(result).items() if days.startswith("06")}
    assert june == {"06-01 06-14": 1, "06-15 06-19": 11, "06-20 06-30": 111}
    assert len(result.outputs["t"].periods) == 12


@pytest.mark.parametrize(
    ("operand", "expected"),
    [
        ("x * factor", PAST * np.where(SUMMER, 2, 1)),
        ("x where factor < 2 or x > 500 MW", PAST[~SUMMER | (PAST > 500)]),
        ("x * (mean of factor by hour)", PAST * np.where(SUMMER, 2, 1)),
        ("(x in workdays, otherwise 0 MW)", PAST * WORKDAY),
    ],
)
def test_an_interval_of_history_goes_by_its_own_date(operand, expected):
    rules = "factor = 2 in summer, otherwise 1"
    result = run(service(f"start with mean of {operand} over history by hour") + rules, DATA)
    assert len(result.outputs["s"].periods) == 12
    np.testing.assert_allclose(grid(result), by_cell(expected).mean().unstack())


def test_a_daily_step_goes_by_the_local_day_across_both_clock_changes():
    steps = ("start with 1 MW", "add 10 MW in summer", "daily add x in (Sunday, Jul 4)")
    result = run(service(*steps, "daily add 7 MW in HE02 in Nov 3"), DATA, stage="daily")
    x = DATA.set_index("time").x["2024"]
    day = x.index.strftime("%m-%d")
    expected = 1 + 10 * ((day >= "06-15") & (day <= "09-15"))
    expected = expected + x * ((x.index.day_of_week == 6) | (day == "07-04"))
    expected += 7 * ((day == "11-03") & (x.index.hour == 1))
    found = np.concatenate([period.values for period in result.outputs["s"].periods])
    np.testing.assert_allclose(found, expected)


def test_a_requirement_holds_only_on_its_dates():
    text = service("start with (9 MW in summer, otherwise 1 MW)").removesuffix("end\n")
    run(text + "require s > 5 MW in summer end")
    with pytest.raises(MethodlangError, match="within 2024-06-10 to 2024-06-14"):
        run(text + "require s > 5 MW in Jun 10..Sep 15 end")


def test_dates_of_one_year_apply_in_that_year_and_are_warned_of_in_any_other():
    text = service("start with 1 MW", "add 1 MW in 2024-03-05..2024-03-06")
    assert periods(run(text))["03-05 03-06"] == 2
    later = run(text, year=2025)
    assert list(periods(later).values()) == [1] * 12
    assert "none of these dates is in that year" in messages(later)


def test_other_dates_can_be_set():
    text = service("start with (1 MW in summer, otherwise 0 MW)")
    found = periods(run(text, set=["summer=Mar 2..Mar 3, May"]))
    assert [days for days, each in found.items() if each] == ["03-02 03-03", "05-01 05-31"]


class TestAmendments:
    TEXT = service("start with count of x over history") + "leave out storm"

    def hours(self, *amendments):
        """The hours of February, April and June, and the warnings."""
        others = {f"a{i}": f'amendment "A"\n{text}' for i, text in enumerate(amendments)}
        result = run(self.TEXT, DATA, others, with_=[f"{name}.asm" for name in others])
        return list(grid(result).loc[[2, 4, 6], 1] / 24), messages(result)

    def test_each_adds_its_own(self):
        assert self.hours("leave out Apr 1", "leave out Jun 1..2") == ([21, 29, 28], "")

    def test_a_line_can_be_removed_or_its_dates_replaced(self):
        assert self.hours("remove leave out storm\nremove dates storm") == ([28, 30, 30], "")
        assert self.hours("replace dates storm = Apr 1..Apr 3") == ([28, 27, 30], "")

    def test_replacing_tells_of_another_amendments_days(self):
        found, said = self.hours("leave out Apr 1", "replace leave out Jun 1")
        assert found == [28, 30, 29]
        assert "This drops `leave out Apr 1`, from a0.asm." in said

    @pytest.mark.parametrize("line", ["leave out 2011-02-01..2011-02-05", "leave out storm"])
    def test_one_that_takes_no_day_is_warned_of_once(self, line):
        found, said = self.hours(line)
        assert found == [21, 30, 30]
        assert said.count("changes nothing in 2024") == 1


class TestCommands:
    @pytest.fixture(autouse=True)
    def files(self, tmp_path, monkeypatch):
        monkeypatch.chdir(tmp_path)
        text = service("start with mean of x over history", "add 100 MW in summer")
        text = text.removesuffix("end\n") + "covers x end"
        (tmp_path / "a.asm").write_text(whole(text))
        changes = "leave out storm\nreplace dates summer = Jun 1..Sep 15"
        (tmp_path / "b.asm").write_text(f'amendment "B" amends "a.asm"\n{changes}')
        DATA.to_csv("data.csv", index=False)

    @pytest.mark.parametrize("format", ["text", "markdown", "html", "csv", "json"])
    @pytest.mark.parametrize(
        "command",
        ["run b.asm", "backtest b.asm", "diff a.asm b.asm", "explain b.asm s --month 2 --hour 1"],
    )
    def test_results_list_the_days_left_out(self, command, format):
        result = cli(*command.split(), "--data", "data.csv", "--format", format)
        if format == "json":
            assert '"left_out"' in result.stdout
            assert "2023-02-20" in json.dumps(json.loads(result.stdout))
        else:
            assert "2023-02-14 to 2023-02-20, from every window" in flat(result.output)

    def test_a_long_list_of_days_is_given_as_it_was_written(self, tmp_path):
        (tmp_path / "c.asm").write_text('amendment "C" amends "b.asm" leave out Sunday')
        found = flat(cli("run", "c.asm", "--data", "data.csv").stdout)
        assert "Left out 2023-02-14 to 2023-02-20; Sunday, from every window" in found

    def test_a_redline_shares_out_the_change(self):
        found = cli("diff", "a.asm", "b.asm", "--data", "data.csv").stdout
        storm = PAST["2023-02"][~STORM[PAST.index.month == 2]].mean() - PAST["2023-02"].mean()
        effects = [100 * 14 / 366, storm * 29 / 366]
        assert [f"Effect: s {each:+.1f} MW" in found for each in effects] == [True, True]
        assert "Windows now leave out 2023-02-14 to 2023-02-20 (storm)." in found

    @pytest.mark.filterwarnings("ignore::methodlang.MethodlangWarning")
    def test_the_same_days_in_other_words_are_no_change(self, tmp_path):
        other = "replace dates summer = Jul..Aug, june 15th-30th, Sep 1..Sep 15"
        (tmp_path / "c.asm").write_text(f'amendment "C" amends "a.asm"\n{other}')
        assert methodlang.diff("a.asm", "c.asm").empty

    def test_a_sweep_moves_the_splits(self):
        found = methodlang.sweep(
            "a.asm", data="data.csv", vary={"summer": ["Jun 1..Jun 10", "Jul 2..Jul 31"]}
        )
        own, short, long = found["mean"]
        assert (own - short, long - short) == pytest.approx((100 * 83 / 366, 100 * 20 / 366))

    def test_a_back_test_holds_each_day_against_its_own_figure(self):
        x = DATA.set_index("time").x["2024"]
        day = x.index.strftime("%m-%d")
        held = PAST.groupby(PAST.index.month).mean()[x.index.month].to_numpy()
        held = held + 100 * ((day >= "06-15") & (day <= "09-15"))
        (covered,) = methodlang.backtest("a.asm", data="data.csv").covered
        assert covered == pytest.approx((x <= held).mean())

    def test_an_explanation_gives_each_side_of_a_split(self):
        found = cli(
            "explain", "a.asm", "s", "--month", "Jun", "--hour", 1, "--data", "data.csv"
        ).stdout
        assert found.index("`in summer` does not hold") < found.index("`in summer` holds")

    def test_worked_examples(self, tmp_path):
        examples = """
        example "right" given x = 1 MW in Jun 1..Jun 15, otherwise 3 MW
          expect s = 102 MW in Jun 15..Jun 30  expect s = 2 MW in Jun except summer end
        daily example "a day" given x = 0 MW expect s = 100 MW in Jul 4 end
        example "wrong" given x = 0 MW expect s = 100 MW in Jun 14..Jun 30 end
        """
        (tmp_path / "a.asm").write_text((tmp_path / "a.asm").read_text() + examples)
        assert flat(cli("test", "a.asm").stdout).startswith("ok right ok a day FAILED wrong")
