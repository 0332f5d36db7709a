import pytest

from methodlang import MethodlangError
from tests.helpers import flat, grid, run, series, value


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("1.43 GW - 430 MW", 1000),
        ("60% * 2,300 MW", 1380),
        ("27 MW per GW * 2,000 MW", 54),
        ("200 MW per % * (100% - 97%)", 600),
        ("250 GW*s / 100 s", 2500),
        ("sqrt(3 MW * 3 MW + 4 MW * 4 MW)", 5),
        ("MAX(1 MW, 3 MW, 2 MW) - min(1 MW, abs(-0.5 MW))", 2.5),
        ("round(25 MW, 10 MW)", 30),
        ("round(-25 MW, 10 MW)", -30),
        ("round(24.99 MW, 10 MW)", 20),
        ("round(1.005, 0.01)", 1.01),
        ("60% + 0.1", 70),
        ("100 MW / 5 minutes", 20),
        ("1 MW when 0.1 + 0.2 = 0.3, otherwise 0 MW", 1),
        ("1 MW when 110% * 100 MW > 110 MW, otherwise 0 MW", 0),
        ("1 MW when yes and not (1 < 2 or no), otherwise 0 MW", 0),
        ("1 MW when 1 <> 2, 2 MW when yes, otherwise 3 MW", 1),
    ],
)
def test_arithmetic_and_units(expression, expected):
    assert value(expression).loc[1, 1] == pytest.approx(expected, rel=1e-12)


def test_the_first_matching_case_wins_and_ranges_wrap():
    rules = "months winter = Dec..Feb"
    found = value(
        "1 in HE23..HE02, 2 in HE01..HE06 except winter, 3 in HE07 in Jul, otherwise 4", rules=rules
    )
    assert list(found.loc[1, [22, 23, 24, 1, 2, 3, 7]]) == [4, 1, 1, 1, 1, 4, 4]
    assert list(found.loc[7, [2, 3, 6, 7, 8]]) == [1, 2, 2, 3, 4]
    assert list(found[3]) == [4, 4, *[2] * 9, 4]


def test_scale_runs_from_the_lowest_cell_of_the_year_to_the_highest():
    found = value("scale (10 in Jan, 20 in Feb, otherwise 50) from 75th to 95th")
    assert list(found[1][:3]) == [75, 80, 95]
    assert set(value("scale 7 from 75th to 95th").stack()) == {95}


@pytest.mark.parametrize(
    "table",
    [
        "HE23..HE06 HE07..HE22\nDec..Feb 1 -2\nMar..Nov 3 1,004",
        "Mar..Nov Dec..Feb\nHE07..HE22 1,004 -2\nHE23..HE06 3 1",
    ],
)
def test_a_table_can_lie_either_way(table):
    found = value("t", rules=f"table t: MW\n{table}\nend")
    assert [found.loc[m, h] for m in (12, 3) for h in (6, 7)] == [1, -2, 3, 1004]


@pytest.mark.parametrize(("key", "expected"), [(100, 1200), (130, 1200), (250, 960), (400, 720)])
def test_a_look_up_is_linear_between_rows_and_flat_beyond(key, expected):
    rules = "table t: MW by GW*s\n370 720\n130 1,200\nend"
    assert value(f"t at {key} GW*s", rules=rules).loc[1, 1] == expected


@pytest.mark.parametrize(("unit", "cell"), [("%", "10%"), ("%", "10"), ("rank", "10th")])
def test_a_cell_may_repeat_its_tables_unit(unit, cell):
    assert value("t at 1 MW", rules=f"table t: {unit} by MW\n0 {cell}\nend").loc[1, 1] == 10


def test_steps_apply_in_order_and_can_be_named():
    result = run("""
        service later step a: start with s + s.extra end
        service s
          step base: start with 100 MW
          step extra: add 50 MW in HE01..HE02
          step less: subtract 10 MW
          step more: multiply by 110% when s.extra > 120 MW
          step low: floor at 95 MW
          step high: cap at 152.5 MW in HE02
          step special: start with 7 MW in HE24
          step posted: round to 1 MW
          publish half = s / 2
        end""")
    assert list(grid(result).loc[1, [1, 2, 3, 24]]) == [154, 153, 95, 7]
    assert grid(result, "later").loc[1, 1] == 154 + 150
    assert grid(result, "s.half").loc[1, 1] == 77


def test_statistics_of_cells():
    rules = """
        blocks halves = HE01..HE12, HE13..HE24
        blocks seasons = Dec..Feb, Mar..Nov
        x = 13 in HE01 in Jan, otherwise 1"""
    assert list(value("mean of x by halves", rules=rules).loc[1, [12, 13]]) == [2, 1]
    assert list(value("highest of x by seasons", rules=rules)[20][[12, 2, 3]]) == [13, 13, 1]
    assert list(value("total of x by (seasons, hour)", rules=rules).loc[2, [1, 2]]) == [15, 3]
    assert list(value("count of x where x > 1 by month", rules=rules)[5][:2]) == [1, 0]


def test_a_division_by_zero_is_an_error_only_where_it_is_used():
    rules = "x = 0 in Mar in HE05, otherwise 2"
    with pytest.raises(MethodlangError, match="divides by zero in Mar HE05"):
        value("min(1 / x, 5)", rules=rules)
    assert set(value("1 / x when x > 0, otherwise 9", rules=rules).stack()) == {0.5, 9}


def test_a_broken_requirement_stops_the_run_and_says_where():
    text = """
        service s
          step a: start with (11 GW in HE07..HE08 in Aug, otherwise 10 GW)
          require s <= 10 GW {} "Too high."
        end"""
    with pytest.raises(MethodlangError) as caught:
        run(text.format(""))
    assert "broken in 2 of 288 cells. Too high." in flat(caught.value)
    assert "HE07..HE08 in Aug worst in HE07 in Aug: 11,000 MW against 10,000 MW" in flat(
        caught.value
    )
    assert grid(run(text.format("in Jan..Jul"))).loc[8, 7] == 11000


def test_a_scale_takes_its_ends_from_its_scope_and_holds_the_rest_between_them():
    rules = "risk = 0 MW in HE01, 99 MW in HE02, 10 MW in HE03, 30 MW in HE04, otherwise 15 MW"
    found = value("scale risk in HE03..HE24 from 100 MW to 200 MW", rules=rules)
    # 15 is a quarter of the way from 10 to 30.
    assert list(found.loc[1, 1:5]) == [100, 200, 100, 200, 125]


def test_a_scale_needs_data_only_for_its_scope_and_the_months_asked_for():
    data = series("2023-06-01", "2023-09-01", x=lambda time: time.month)
    rules = "input x: MW every hour\nrisk = mean of x over same month of previous year"
    scaled = "scale risk in Jun..Aug from 0 MW to 10 MW in Jun..Aug, otherwise 1 MW"
    assert list(value(scaled, data, rules)[1]) == [1] * 5 + [0, 5, 10] + [1] * 4
