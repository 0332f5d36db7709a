"""Every figure of some runs under each draw of days, and where those draws say too little."""

from __future__ import annotations

import enum
from collections.abc import Iterator, Mapping, Sequence

import attrs
import numpy as np

from methodlang.diagnostics import usage
from methodlang.engine import demand, memory
from methodlang.engine.draws import Draws, is_resampled
from methodlang.engine.results import Output, Period, Run
from methodlang.engine.weights import DRAWS
from methodlang.periods import HOUR, MONTH
from methodlang.semantics import graph
from methodlang.semantics.extents import Extent
from methodlang.syntax.nodes import Stage
from methodlang.timeline import Bools, Floats

# With fewer values than this beyond a percentile, the true one lies outside the whole sample more
# than one time in twenty, and no draw can reach it.
FEWEST_BEYOND = 3
FEWEST_DAYS = 10


class Limit(enum.StrEnum):
    """A reason why a range is too narrow."""

    EXTREME = "extreme"
    FEW_DAYS = "few days"
    NO_ANSWER = "no answer"
    MONTHLY = "monthly"


@attrs.frozen(eq=False)
class Resampled:
    # For each period, a row of its values for each draw.
    values: Mapping[Period, Floats]
    limits: Mapping[Output, frozenset[Limit]]

    def moves(self, period: Period) -> Floats:
        """How far each draw is from the real figure, in each real hour."""
        moves = np.nan_to_num(self.values[period] - period.values)
        return moves if period.program.stage == Stage.DAILY else moves[:, period.hours - 1]


@memory.guarded()
def resample(outputs: Sequence[tuple[Run, Output]]) -> Resampled:
    """A draw picks the same days for every output, whatever its run, year or window."""
    values: dict[Period, Floats] = {}
    limits = {}
    for evaluator in dict.fromkeys(run.evaluator for run, _ in outputs):
        draws = Draws(evaluator)
        reads = {o: _read(run, o) for run, o in outputs if run.evaluator is evaluator}
        periods = [period for output in reads for period in output.periods]
        values |= {period: np.tile(period.values, (DRAWS, 1)) for period in periods}
        varying = [period for period in periods if draws.varies(period.node)]
        for period in varying:
            draws.plan([period.node], period.dates)
        for number in range(DRAWS):
            draws.turn_to(number)
            for period in varying:
                values[period][number] = _values(draws, period)
        for output, read in reads.items():
            found = {x for node, extent in read.items() for x in _limits(draws, node, extent)}
            for period in output.periods:
                if (failed := ~np.isfinite(values[period]) & np.isfinite(period.values)).any():
                    values[period] = np.where(failed, period.values, values[period])
                    found.add(Limit.NO_ANSWER)
            limits[output] = frozenset(found)
    return Resampled(values, limits)


def _values(draws: Draws, period: Period) -> Floats:
    if period.program.stage == Stage.DAILY:
        return draws.series(period.node, HOUR, draws.grid(HOUR).within(period.dates))
    return np.asarray(draws.schedule(period.node)[period.dates.start.month - 1])


def _read(run: Run, output: Output) -> dict[graph.Statistic, Extent]:
    results = (each for p in output.periods for each in demand.on_days([p.node], p.dates))
    read = demand.of(run.evaluator, results)
    if read.of_kind(graph.Moving):
        raise usage(
            f"`{output.name}` has a window that moves each day, and --range cannot resample one.",
            hint="Leave out --stage daily, or choose other services with --service.",
        )
    return read.of_kind(graph.Statistic)


def _limits(draws: Draws, node: graph.Statistic, extent: Extent) -> Iterator[Limit]:
    sample = node.sample
    if not isinstance(sample, graph.History) or node.measure == "latest":
        return
    if not is_resampled(node):
        if any(isinstance(x, graph.Input) and x.step != MONTH for x in graph.below(sample)):
            yield Limit.MONTHLY
        return
    pool = draws.real.pool(sample)
    counts = pool.counts[pool.rows]
    cells: Bools = demand.mask_of(extent.cells) & (counts > 0)
    if not cells.any() or node.method == "bin edge":
        return
    if (cells & draws.stood_in.get(node, False)).any():
        yield Limit.NO_ANSWER
    # The typical cell decides, so that a few thin ones do not put a warning on everything.
    days = np.where(draws.layout(sample).held, draws.days(sample)[0], -1)
    lengths = np.array([len(np.unique(row[row >= 0])) for row in days])
    if np.median(lengths[pool.rows][cells]) < FEWEST_DAYS:
        yield Limit.FEW_DAYS
    if node.measure in ("highest", "lowest"):
        yield Limit.EXTREME
    elif node.rank and node.method != "normal":
        rank = draws.real.schedule(node.rank)
        if np.median((counts * np.minimum(rank, 100 - rank) / 100)[cells]) < FEWEST_BEYOND:
            yield Limit.EXTREME
