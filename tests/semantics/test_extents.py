"""The one account of what a node reads, held against what the engine really reads."""

import datetime as dt
import typing

import numpy as np
import pytest

from methodlang.commands import sources
from methodlang.engine import demand
from methodlang.engine.evaluator import Engine
from methodlang.periods import HOUR, Dates
from methodlang.semantics import extents, graph
from methodlang.semantics.extents import Extent
from methodlang.syntax.nodes import Stage
from tests.helpers import ZONE, load, series

RULES = """
revisions on Dec 20 of previous year
input x: MW every hour
window w = same month of previous year
blocks halves = HE01..HE12, HE13..HE24
blocks seasons = Dec..Feb, Mar..May, Jun..Aug, Sep..Nov
m = mean of x over w by hour
binned = mean of x over w by 3 bins of change in x
table t: MW by MW
  0 0
  9 18
end
"""
# Between them these hold every kind of node.
EXPRESSIONS = [
    "total of change in x over w by hour",
    "mean of (t at x) over last 40 days before study by halves",
    "mean of (highest of x each day) over w by seasons",
    "mean of change in (mean of x each month) over w",
    "mean of (change in (x in HE01..HE02, otherwise 0 MW)) over w by hour",
    "mean of x - m over w",
    "binned at m",
    "mean of (total of x over last 3 Monday..Friday before the day by halves) over w by hour",
    "mean of x as it was 3 hours earlier over w by hour",
    "total of x as it was 8 days earlier over w by hour",
    "mean of (mean of x each day) as it was 2 days earlier over w",
    "total of (total of x over the last 5 hours) over w by hour",
    "mean of (x in Monday..Friday, otherwise 0 MW) over w except Mar 5..Mar 9",
    "mean of m by (seasons, halves)",
    "scale m in HE05 in Jun..Aug from 0 MW to 1 MW",
]


def node_of(expression):
    text = f"{RULES}service s daily step a: start with {expression} end"
    return load(text).program((), Stage.DAILY).services["s"].value.node


def evaluator(data):
    return Engine(sources.open_data(data)).evaluator(2024, ZONE)


def test_the_expressions_here_hold_every_kind_of_node():
    found = {type(node) for each in EXPRESSIONS for node in graph.below(node_of(each))}
    # The engine never sees a season.
    assert found == set(typing.get_args(graph.Node)) - {graph.Season}


@pytest.mark.parametrize("expression", EXPRESSIONS)
@pytest.mark.parametrize("cell", [(3, 4), (12, 1)])
def test_data_that_is_not_demanded_cannot_move_a_cell(expression, cell):
    node, random = node_of(expression), np.random.default_rng(0)
    data = series("2022-11-01", "2024-02-01", x=lambda t: random.uniform(0, 9, len(t)))
    first = evaluator(data)
    read = demand.of(first, [(node, Extent(frozenset([cell])))])
    grid = first.grid(HOUR)
    (extent,) = read.inputs.values()
    own = demand.intervals(grid, extent)
    demanded = np.concatenate([own - back for back in range(extent.before // 3600 + 1)])
    others = ~np.isin(grid.index([time.timestamp() for time in data.time]), demanded)
    assert others.mean() > 0.5
    second = evaluator(data.assign(x=np.where(others, 9 - data.x, data.x)))
    place = (cell[0] - 1, cell[1] - 1)
    assert second.schedule(node)[place] == first.schedule(node)[place]


def test_a_window_by_blocks_reads_the_hours_of_the_block_up_to_the_study_date():
    sample = node_of("mean of x over w by halves").sample
    ((_, extent),) = extents.reads(sample, Extent(frozenset([(12, 14)])), 2024)
    assert extent.days == (Dates(dt.date(2023, 12, 1), dt.date(2023, 12, 20)),)
    assert extent.cells == {(12, hour) for hour in range(13, 25)}


def test_a_scale_reads_every_cell_of_the_year():
    node = node_of("scale m from 0 MW to 1 MW")
    assert (node.operand, extents.EVERYWHERE) in extents.reads(
        node, Extent(frozenset([(7, 1)])), 2024
    )
