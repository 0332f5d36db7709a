"""Which data can move a figure. `real` is supplied, `guess` estimated and `fake` simulated."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from methodlang.commands import sources
from methodlang.commands.options import Options
from methodlang.commands.run import job as run_job
from methodlang.engine.evaluator import Engine
from methodlang.engine.origins import Origins
from methodlang.periods import whole_year
from tests.helpers import grid, of_origin, run, series

RULES = """
input real: MW every hour
input guess: MW every hour
input fake: MW every hour
window past = same month of previous year
blocks halves = HE01..HE12, HE13..HE24
blocks terms = Jan..Jun, Jul..Dec
r = mean of real over past by hour
g = mean of guess over past by hour
f = mean of fake over past by hour
"""


def data(fake=3):
    return [
        series(stop="2025-01-01", real=lambda time: time.hour),
        of_origin(series(stop="2025-01-01", guess=2), "estimated"),
        of_origin(series(stop="2025-01-01", fake=fake), "simulated"),
    ]


@pytest.fixture(scope="module")
def engine():
    return Engine(sources.open_data(data()))


def service(expression, name="s"):
    return f"service {name}\n step a: start with ({expression})\nend\n"


def marks(result):
    """The (month, hour ending) of each cell that simulated data can move."""
    return {
        (period.dates.start.month, int(hour) + 1)
        for period in result.outputs["s"].periods
        for hour in np.flatnonzero(period.basis.simulated)
    }


def cells(months=range(1, 13), hours=range(1, 25)):
    return {(month, hour) for month in months for hour in hours}


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("r + g", set()),
        ("r + f", cells()),
        ("r + 0 * f", set()),
        ("r + f - f", set()),
        # Both outcomes of the condition are the same, so it decides nothing.
        ("g + 200 MW * max(100% - 100%, 0%) when f > 1 MW, otherwise g", set()),
        ("g + 200 MW when f > 9 MW, otherwise g", cells()),
        ("f in HE03 in Jul, otherwise r", cells([7], [3])),
        # Real is the hour less one, so it is over 20 MW from HE22.
        ("f when r > 20 MW, otherwise r", cells(hours=[22, 23, 24])),
        ("1 MW when r > 20 MW and f > 1 MW, otherwise 0 MW", cells(hours=[22, 23, 24])),
        ("1 MW when r < 23 MW or f > 9 MW, otherwise 0 MW", cells(hours=[24])),
        # A floor that binds does so because of what the simulated value is.
        ("max(f, 1,000 MW)", cells()),
        ("mean of (f in HE03 in Jul, otherwise r) by halves", cells([7], range(1, 13))),
        ("mean of (f in HE03 in Jul, otherwise r) by (terms, hour)", cells(range(7, 13), [3])),
        ("mean of (fake in HE03 in Jul, otherwise real) over past by hour", cells([7], [3])),
        ("mean of (fake in Jul, otherwise real) over past by terms", cells(range(7, 13))),
        ("scale (f in HE03 in Jul, otherwise r) from 1 MW to 2 MW", cells()),
        ("scale (f in HE03, otherwise r) in HE04..HE24 from 1 MW to 2 MW", cells(hours=[3])),
        ("(f / 1 MW * 1st) percentile of real over past", cells()),
    ],
)
def test_the_cells_that_simulated_data_can_move(engine, expression, expected):
    assert marks(run(RULES + service(expression), engine)) == expected


def test_a_service_lists_only_the_inputs_that_can_move_it(engine):
    text = RULES + service("g + 0 MW when f > 1 MW, otherwise g").replace("end", "publish f\nend")
    result = run(text, engine)
    assert result.origins["s"] == {"guess": {"estimated"}}
    assert result.outputs["s.f"].inputs() == {"fake": {"simulated"}}


def test_each_month_has_the_origin_of_its_own_window():
    early = of_origin(series(stop="2023-04-01", x=1), "simulated")
    text = "input x: MW every hour\n" + service("mean of x over same month of previous year")
    assert marks(run(text, [early, series("2023-04-01", x=2)])) == cells([1, 2, 3])


def test_each_operating_day_has_its_own_origin():
    frames = [
        series("2024-01-01", "2024-01-10", x=1),
        of_origin(series("2024-01-10", "2024-02-01", x=1), "simulated"),
    ]
    text = "input x: MW every hour\nservice s\n step a: start with 1 MW\n daily step b: add x\nend"
    [period] = run(text, frames, stage="daily", month="1").outputs["s"].periods
    assert period.basis.each() == [["supplied"]] * 9 * 24 + [["simulated"]] * 22 * 24


@pytest.mark.parametrize(
    ("every", "expression", "origin"),
    [
        ("hour", "highest of x", "supplied"),
        ("5 minutes", "highest of (mean of x - 1 MW each hour)", "supplied"),
        ("5 minutes", "highest of change in (mean of 2 * x each hour)", "supplied"),
        ("5 minutes", "mean of x", "supplied"),
        ("5 minutes", "highest of x", "estimated"),
        ("5 minutes", "mean of abs(x)", "estimated"),
        ("5 minutes", "mean of x where x > 0 MW", "estimated"),
        ("5 minutes", "mean of (highest of x each hour)", "estimated"),
        ("5 minutes", "highest of (mean of x each 15 minutes)", "estimated"),
    ],
)
def test_an_estimate_that_keeps_the_supplied_means_is_supplied_as_those_means(
    every, expression, origin
):
    frame = series("2022-12-31", every="5min", x=5)
    frame = of_origin(frame, "estimated", "keeps the supplied mean of every hour")
    text = f"input x: MW every {every}\n" + service(
        f"{expression} over same month of previous year"
    )
    assert run(text, frame).rests_on("s") == [origin]


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        ("f", "f + 100 MW", []),
        ("f + r", "f + 2 * r", ["supplied"]),
        ("f", "110% * f", ["simulated"]),
        ("max(f, 1 MW)", "max(f + 100 MW, 1 MW)", ["simulated"]),
        ("round(f, 10 MW)", "round(f + 100 MW, 10 MW)", []),
        ("round(f, 10 MW)", "round(f + 5 MW, 10 MW)", ["simulated"]),
        ("round(f + 900 MW, 1 MW)", "round(f + g / 3 + 900 MW, 1 MW)", ["estimated", "simulated"]),
        ("g", "g + 5 MW when f > 1 MW, otherwise g", ["simulated"]),
    ],
)
def test_what_two_values_share_does_not_move_their_difference(engine, before, after, expected):
    result = run(RULES + service(before) + service(after, "t"), engine)
    old, new = (result.outputs[name].periods[0].node for name in "st")
    assert Origins(result.evaluator).of_change(old, new, whole_year(2024)).origins == expected


def _combined(parts):
    forms = [
        *("({} + {})", "({} - {})", "({} * {} / 1 MW)", "max({}, {})", "(0 * {} + {})"),
        *("({} in HE03..HE09, otherwise {})", "({} in Feb, otherwise {})"),
        *("({} when {} > 2 MW, otherwise {})", "({0} when {1} > 2 MW or r > 9 MW, otherwise {0})"),
        *("({} when {} > 2 MW and r > 9 MW, otherwise {})", "(mean of {} by halves)"),
        *("(mean of real * {} / 1 MW over past by hour)", "(highest of {} by (terms, hour))"),
        *("(mean of change in (real + {}) over past by hour)", "round({}, 2 MW)"),
        "(scale {} in HE01..HE09 from {} to 7 MW)",
    ]
    return st.builds(str.format, st.sampled_from(forms), parts, parts, parts)


EXPRESSIONS = st.recursive(
    st.sampled_from(["r", "g", "f", "0 MW", "3 MW"]), _combined, max_leaves=9
)


@pytest.fixture(scope="module")
def other_engine():
    return Engine(sources.open_data(data(lambda time: (time.hour * 7 + time.month * 3) % 11 - 4)))


@given(EXPRESSIONS, EXPRESSIONS)
def test_what_is_not_marked_stays_put_when_simulated_data_changes(engine, other_engine, a, b):
    text = RULES + service(a) + service(f"{a} + {b}", "t")
    one, other = run(text, engine), run(text, other_engine)
    moved = np.argwhere(~np.isclose(grid(one), grid(other))) + 1
    assert set(map(tuple, moved.tolist())) <= marks(one)

    old, new = (one.outputs[name].periods[0].node for name in "st")
    if not Origins(one.evaluator).of_change(old, new, whole_year(2024)).simulated.any():
        assert np.allclose(grid(one, "t") - grid(one), grid(other, "t") - grid(other))


def test_the_longest_chain_of_rules_is_followed(engine):
    chain = "".join(f"x{i + 1} = max(x{i}, 1 MW)\n" for i in range(190))
    assert marks(run(f"{RULES}x0 = f\n{chain}{service('x190')}", engine)) == cells()


@pytest.mark.filterwarnings("ignore::methodlang.MethodlangWarning")
def test_on_the_public_history(real):
    result = run_job("ercot-2025", Options(data=real)).sources[0].runs[0]
    assert result.origins["rrs"] == {"inertia": {"estimated"}}
    # Non-Spin itself reads load by the hour. Its five-minute estimate comes in through Reg-Up.
    text = 'amendment "A"\namends "ercot-2025"\nservice non_spin\n remove step regulation\nend'
    assert run(text, real).origins["non_spin"]["load"] == {"supplied"}
