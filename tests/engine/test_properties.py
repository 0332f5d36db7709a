import attrs
import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from methodlang.commands import sources
from methodlang.engine.evaluator import Engine
from methodlang.ercot.simulation.history import SimulatedHistory
from tests.helpers import ZONE, grid, run, series, value

X = """
input x: MW every hour
window w = same month of previous year
blocks b = HE23..HE06, HE07..HE22
"""
seeds = st.integers(0, 2**32 - 1)
ranks = st.integers(0, 1000).map(lambda tenths: tenths / 10)
groups = st.sampled_from(["", "by hour", "by b"])
measures = st.sampled_from(
    ["mean", "highest", "lowest", "stdev", "total", "latest", "68th percentile"]
)


def noise(seed, stop="2024-01-01"):
    return series(stop=stop, x=lambda t: np.random.default_rng(seed).integers(-4000, 4000, len(t)))


@given(seeds, measures, groups)
def test_row_order_makes_no_difference(seed, measure, by):
    data, statistic = noise(seed), f"{measure} of change in x over w {by}"
    assert value(statistic, data, X).equals(
        value(statistic, data.sample(frac=1, random_state=seed), X)
    )


@given(seeds, st.integers(0, 5000), st.sampled_from([("kW", 1000), ("GW", 0.001)]), st.booleans())
def test_the_units_written_make_no_difference(seed, floor, unit, in_header):
    (label, factor), data = unit, noise(seed)
    expected = value(f"max(95th percentile of x over w by b, {floor} MW)", data, X)
    data["x"] *= factor
    rules = X if in_header else X.replace("MW", label)
    data = data.rename(columns={"x": f"x ({label})"}) if in_header else data
    found = value(
        f"max({floor * factor:.3f} {label}, 95th percentile of x over w by b)", data, rules
    )
    np.testing.assert_allclose(found, expected, rtol=1e-12)


@given(seeds, ranks, ranks, groups, st.sampled_from(["inclusive", "nearest rank"]))
def test_a_higher_percentile_never_lowers_a_statistic(seed, one, other, by, method):
    engine = Engine(sources.open_data(noise(seed)))
    low, high = (
        value(f"{rank}th percentile of x over w {by}", engine, f"percentile method {method}\n{X}")
        for rank in sorted([one, other])
    )
    assert (low <= high).all(axis=None)


@given(seeds, ranks)
def test_percentiles_agree_with_pandas(seed, rank):
    data = noise(seed, "2023-12-20")
    expected = (
        data.groupby([data.time.dt.month, data.time.dt.hour]).x.quantile(rank / 100).unstack()
    )
    np.testing.assert_allclose(
        value(f"{rank}th percentile of x over w by hour", data, X), expected, atol=1e-6
    )


@given(seeds, st.integers(-900, 900), st.integers(0, 900))
def test_floors_and_caps_hold(seed, floor, room):
    steps = f"step b: floor at {floor} MW step c: cap at {floor + room} MW in HE07..HE22"
    text = f"{X}service s step a: start with mean of x over w by hour {steps} publish raw = s.a end"
    result = run(text, noise(seed))
    found, raw = grid(result), grid(result, "s.raw")
    assert (found >= floor).all(axis=None)
    assert (found.loc[:, 7:22] <= floor + room).all(axis=None)
    inside = (raw >= floor) & (raw <= floor + room)
    assert (found == raw)[inside].fillna(True).all(axis=None)


WINDOWS = ["w", "last 30 days before study", "month to date", "last 2 full months before study"]


@given(
    seeds,
    measures,
    st.sampled_from(WINDOWS),
    st.sampled_from(["x", "change in x", "x - mean of x each month"]),
)
def test_later_data_changes_nothing(seed, measure, window, operand):
    statistic, data = f"{measure} of {operand} over {window} by hour", noise(seed, "2024-03-01")
    assert value(statistic, data, X).equals(value(statistic, data[data.time < "2023-12-20"], X))


class Revised(SimulatedHistory):
    """The simulated history, with some series multiplied from the study date on."""

    def __init__(self, chosen, factor):
        super().__init__()
        self.chosen, self.factor = chosen, factor

    def read(self, requests):
        study = pd.Timestamp("2024-12-20", tz=ZONE).timestamp()
        readings = []
        for request, reading in zip(requests, super().read(requests), strict=True):
            later = (request.grid.starts(request.indexes) >= study) & self.chosen(request.name)
            values = np.where(later, reading.values * self.factor, reading.values)
            readings.append(attrs.evolve(reading, values=values))
        return readings


@settings(max_examples=3)
@given(st.sampled_from(["ercot-2025", "ercot-2024", "ercot-2023"]), st.floats(1.5, 3))
def test_later_data_moves_an_edition_only_through_projections(edition, factor):
    def results(chosen):
        result = run(f'amendment "" amends "{edition}"', Engine(Revised(chosen, factor)), year=2025)
        return {name: grid(result, name) for name in result.outputs}

    plain = results(lambda name: False)
    actuals = results(lambda name: "capacity" not in name)
    projections = results(lambda name: "capacity" in name)
    assert all(plain[name].equals(actuals[name]) for name in plain)
    moved = {name for name in plain if not plain[name].equals(projections[name])}
    assert moved == {"non_spin", "ecrs"}
