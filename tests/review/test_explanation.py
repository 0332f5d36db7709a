import json
import math
from decimal import ROUND_HALF_UP, Decimal

import pytest

import methodlang
from methodlang.commands import sources
from methodlang.commands.options import Options
from methodlang.engine import runner
from methodlang.engine.evaluator import Engine
from methodlang.report import explain_records as records
from methodlang.review.explain.model import Spot
from methodlang.review.explain.trace import Tracer
from methodlang.semantics.program import Context
from methodlang.semantics.rulebook import named
from tests.helpers import HEADER, ROOT, cli, flat, series

pytestmark = pytest.mark.filterwarnings("ignore::methodlang.MethodlangWarning")

EDITIONS = sorted(path.stem for path in (ROOT / "methodologies").glob("*.asm"))


def rounded(value, size):
    count = Decimal(f"{value / size:.9f}").quantize(Decimal(1), ROUND_HALF_UP)
    return float(count) * size


def replayed(steps):
    """From the operands alone, checking on the way what each step says of itself."""
    value = None
    for step in steps:
        before, operand = value, step["operand"]
        if step["applied"]:
            value = {
                "start with": lambda a, b: b,
                "add": lambda a, b: a + b,
                "subtract": lambda a, b: a - b,
                "multiply by": lambda a, b: a * b,
                "floor at": max,
                "cap at": min,
                "round to": rounded,
            }[step["verb"]](
                value,
                operand / 100
                if (step["verb"], step["operand_unit"]) == ("multiply by", "%")
                else operand,
            )
        assert math.isclose(step["value"], value, abs_tol=1e-9), step
        if step["verb"] in ("floor at", "cap at") and not 0 < abs(operand - before) < 1e-9:
            assert step["bound"] == (value != before), step
    return value


def check_percentiles(explanation):
    for _, found in explanation.statistics():
        if found.position:
            place = found.rank / 100 * (len(found.sample.values) - 1) + 1
            near = {member.place: member.value for member in found.nearest}
            low, high = near[math.floor(place)], near[math.ceil(place)]
            assert math.isclose(found.value, low + (high - low) * (place % 1), abs_tol=1e-6)


@pytest.fixture(scope="module")
def engine():
    return Engine(sources.open_data(None))


@pytest.mark.parametrize("edition", EDITIONS)
def test_the_steps_give_the_result_in_every_cell(edition, engine):
    methodology = Options().load(edition)
    asked = [Options(), Options(stage="daily", day=f"{methodology.year}-11-02")]
    # The daily stage includes the monthly steps.
    for options in asked:
        run = runner.run(methodology, engine, options.scope(methodology))
        cells = 0
        for output in run.services:
            for period in output.periods:
                tracer, month = Tracer(run.evaluator, period.program), period.dates.start.month
                spots = [Spot(month, hour) for hour in range(1, 25)]
                if options.day:
                    pairs = zip(period.hours.tolist(), period.starts.tolist(), strict=True)
                    spots = [Spot(month, *pair) for pair in pairs]
                for spot, result in zip(spots, output.unit.from_base(period.values), strict=True):
                    found = tracer.explain(
                        named(output.name), Context(run.stage), period.dates, spot
                    )
                    steps = map(records.step, found.subject.moves)
                    assert math.isclose(replayed(steps), result, abs_tol=1e-9)
                    check_percentiles(found)
                    cells += 1
        assert cells >= (24 if options.day else 288) * 4


# x is the day of the month plus a hundredth of the hour ending.
RULES = """
input x: MW every hour
input extra: MW every hour or else 0 MW
blocks halves = HE01..HE12, HE13..HE24
window history = same month of previous year
level = mean of x over history by hour
table steps: MW by MW
  10 100
  20 300
end
spare = steps at level
recent = highest of x over month to date
service s "Spin"
  rank = 50th in HE01..HE02, otherwise scale level from 10th to 90th
    assumed "Made up."
  step base: start with rank percentile of x where x > 11 MW over history by hour
    cite "Page 1"
  step none: add highest of x where x > 99 MW over history by halves or else 1 MW
  step night: add 5 MW in HE23..HE24
  step low: floor at 25 MW
  step high: cap at 90 MW when recent > 0 MW
  monthly step again: add recent
  daily step more: add extra + x
  publish half = s / 2
end
event rise on 2024-06-10
upon rise
  service s
    replace step low: floor at 40 MW
  end
end
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("explain")
    (folder / "m.asm").write_text(f"{HEADER}revisions on day 10 of previous month\n{RULES}")
    frame = series(stop="2025-01-01", x=lambda t: t.day + (t.hour + 1) / 100)
    frame.to_parquet(folder / "x.parquet")
    frame[frame.time.dt.day > 9].to_parquet(folder / "thin.parquet")
    return folder


@pytest.fixture
def ask(folder):
    def ask(line, data="x.parquet"):
        return cli("explain", folder / "m.asm", *line.split(), "--data", folder / data)

    return ask


@pytest.fixture
def found(ask):
    return lambda line: json.loads(ask(f"{line} --format json").stdout)["explanations"]


def findings(explanation, name):
    return next(rule["findings"] for rule in explanation["rules"] if rule["name"] == name)


def test_a_cell_worked_by_hand(found):
    (cell,) = found("s --month Apr --hour HE02")
    # The 11th to the 30th pass `where`. Their median is between the 20th and the 21st.
    assert [step["value"] for step in cell["steps"]] == pytest.approx([20.52, 21.52, 21.52, 25, 25])
    assert [step["applied"] for step in cell["steps"]] == [True, True, False, True, True]
    assert [step["bound"] for step in cell["steps"]] == [None, None, None, True, False]
    (base,), (none,) = findings(cell, "s.base"), findings(cell, "s.none")
    assert base["window"] == [{"from": "2023-04-01", "to": "2023-04-30"}]
    assert (base["before_where"], base["size"], base["position"]) == (30, 20, 10.5)
    assert [m["at"] for m in base["nearest"]] == [
        f"2023-04-{day} 01:00:00-05:00" for day in (19, 20, 21, 22)
    ]
    assert (none["or_else_used"], none["size"], none["hours"]) == (True, 0, list(range(1, 13)))
    assert findings(cell, "s.rank")[0]["text"] == "50th in HE01..HE02"
    assert [(note["rule"], note["text"]) for note in cell["notes"]] == [
        ("s.rank", "Made up."),
        ("s.base", "Page 1"),
    ]


def test_the_text_says_where_a_cell_sits_on_a_scale(ask):
    result = ask("s --month 4 --hour 11")
    # The study cuts December to 19 days, so its HE01 has the lowest mean, 10.01.
    # April's HE11 has 15.61, and January's HE24 the highest, 16.24.
    assert (
        f"level is {(15.61 - 10.01) / (16.24 - 10.01):.1%} of the way from the year's lowest "
        "(10.01 MW in Dec HE01, which gets 10th) to its highest (16.24 MW in Jan HE24"
    ) in flat(result.stdout)
    for words in ("20 of 30 pass `where`", "from `or else`", "not applied", "is supplied"):
        assert words in flat(result.stdout)


def test_an_event_splits_a_month_only_for_what_it_changes(found):
    assert [(e["to"], e["value"]) for e in found("s --month 6 --hour 1")] == [
        ("2024-06-09", 25),
        ("2024-06-30", 40),
    ]
    assert [e["value"] for e in found("s --day 2024-06-10 --hour 1")] == [40]
    assert [e["to"] for e in found("s.base --month 6 --hour 1")] == ["2024-06-30"]


def test_the_repeated_hour_is_shown_twice(found):
    both = found("s --day 2024-11-03 --hour 2 --stage daily")
    assert [e["repeated_hour"] for e in both] == [False, True]
    assert [e["value"] for e in both] == pytest.approx([40 + 9.24 + 3.02] * 2)


def test_each_stage_sees_a_definition_its_own_way(found, ask):
    line = "recent --month 4 --hour 1 --stage monthly"
    assert [e["value"] for e in found(line)] == pytest.approx([19.24, 9.24])
    assert "9.24 MW, as the monthly steps see it" in flat(ask(line).stdout)


@pytest.mark.parametrize(
    ("line", "value"),
    [
        ("half --month 4 --hour 1", 12.5),
        ("s.none --month 4 --hour 1", 21.51),
        ("spare --month 4 --hour 10", 100 + 200 * 0.56),
        ("x --day 2023-04-07 --hour 19", 7.19),
        ("x --month 4 --hour 19", None),
        ("history --month 4 --hour 19", None),
        ("s --month 4 --hour 1 --set s.low=30MW", 30),
    ],
)
def test_any_name(found, line, value):
    assert [e["value"] for e in found(line)] == [pytest.approx(value)]


def test_depth_opens_more(found):
    shallow, deep = (found(f"s.high --month 4 --hour 1 --depth {n}")[0] for n in (1, 3))
    assert "x" not in [rule["name"] for rule in shallow["rules"]]
    assert [rule["name"] for rule in deep["rules"]] == ["s.high", "recent", "x"]


def test_thin_data_stops_any_value_unless_allowed(ask):
    line = "level --month 4 --hour 1"
    assert "too little data" in ask(line, "thin.parquet").stderr
    shown = flat(ask(f"{line} --allow-gaps", "thin.parquet").stdout)
    assert "20.01 MW" in shown and "9 missing" in shown and "gaps allowed" in shown


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("s --hour 1", "Say which month or day"),
        ("s --month 4 --hour 0", "not an hour ending"),
        ("s --month 4 --hour 19:00", "not an hour ending"),
        ("s --month 4 --day 2024-05-01 --hour 1", "not in the month"),
        ("s --day 2023-05-01 --hour 1", "not in the target year"),
        ("level --day 2023-05-01 --hour 1", "not in the target year"),
        ("s --month 2025-05 --hour 1", "not in the target year"),
        ("s --month 4 --hour 1 --stage daily", "Add --day"),
        ("s --day 2024-03-10 --hour 3 --stage daily", "has no HE03"),
        ("s.again --month 4 --hour 1", "Add --stage monthly"),
        ("levle --month 4 --hour 1", "Did you mean `level`?"),
        ("s --month 4 --hour 1 --depth 0", "The depth must be"),
        ("s --month 4 --hour 1 --sample a.pdf", ".csv or .xlsx"),
        ("s --month 6 --hour 1 --sample a.csv", "An event splits this month"),
    ],
)
def test_wrong_calls(ask, line, words):
    result = ask(line)
    assert result.exit_code == 2 and words in flat(result.stderr)


def test_the_python_verb(folder):
    frame = methodlang.explain(folder / "m.asm", "s", folder / "x.parquet", month=4, hour=2)
    assert frame.name[frame.bound.fillna(False)].tolist() == ["s.low"]
    assert frame.value.iloc[-1] == frame.attrs["explanations"][0]["value"] == 25
    assert frame.attrs["inputs"] == {"x": ["supplied"]}


def test_the_real_history(real):
    result = cli("explain", "ercot-2025", "non_spin", "--month", 8, "--hour", 19, "--data", real)
    lines = result.stdout.splitlines()
    assert max(map(len, lines)) <= 80 and len(lines) < 125
    posted = methodlang.run("ercot-2025", real, services="non_spin", month=8).value[18]
    assert f"August 2025, HE19: {posted:,.0f} MW" in result.stdout
