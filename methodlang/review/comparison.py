"""Scores a run against the quantities that were posted."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

import attrs
import numpy as np

from methodlang import timeline
from methodlang.data.dataset import Origin
from methodlang.diagnostics import Diagnostic
from methodlang.engine.results import Output, Period, Run
from methodlang.ercot.plans.files import Published
from methodlang.periods import Dates, by_day, merged, whole_day
from methodlang.review.hourly import Hours
from methodlang.syntax.nodes import Stage
from methodlang.timeline import Floats

WORST = 5


@attrs.frozen
class Cell:
    """A month and hour ending or, at the daily stage, one real hour. Values are in base units."""

    dates: Dates
    hour: int
    repeated: bool
    run: float
    posted: float
    # The origins of the data that can move the run's figure.
    origins: tuple[Origin, ...] = ()

    @property
    def difference(self) -> float:
        # Averaging, and a file's twelve digits, leave noise that is no difference.
        same = math.isclose(self.run, self.posted, rel_tol=1e-11)
        return 0.0 if same else self.run - self.posted


@attrs.frozen
class Score:
    """Every cell counts once, however many days it stands for."""

    output: Output
    cells: tuple[Cell, ...]

    @property
    def origins(self) -> list[Origin]:
        return [origin for origin in Origin if any(origin in c.origins for c in self.cells)]

    @property
    def run_mean(self) -> float:
        return float(np.mean([cell.run for cell in self.cells]))

    @property
    def posted_mean(self) -> float:
        return float(np.mean([cell.posted for cell in self.cells]))

    @property
    def error(self) -> float:
        return float(np.mean([abs(cell.difference) for cell in self.cells]))

    @property
    def bias(self) -> float:
        return float(np.mean([cell.difference for cell in self.cells]))

    def percent(self, value: float) -> float:
        """A value as a percentage of the posted mean, or NaN if that is zero."""
        return 100 * value / abs(mean) if (mean := self.posted_mean) else math.nan

    @property
    def correlation(self) -> float:
        """NaN if either side is the same in every cell."""
        sides = np.array([(cell.run, cell.posted) for cell in self.cells]).T
        if (np.ptp(sides, axis=1) <= 1e-11 * np.abs(sides).max(axis=1)).any():
            return math.nan
        return float(np.corrcoef(sides)[0, 1])

    @property
    def worst(self) -> list[Cell]:
        differing = (cell for cell in self.cells if cell.difference)
        return sorted(differing, key=lambda cell: -round(abs(cell.difference), 9))[:WORST]


@attrs.frozen
class Unmatched:
    """Days on which a service has hours on one side only. With no days, it is so all year."""

    service: str
    side: str  # "run" or "published"
    dates: tuple[Dates, ...] = ()
    # Whether other hours of those days are on both sides.
    partly: bool = False


@attrs.frozen
class Comparison:
    run: Run
    published: Published
    scores: tuple[Score, ...]
    unmatched: tuple[Unmatched, ...]

    @property
    def warnings(self) -> list[Diagnostic]:
        return [*self.published.warnings, *self.run.warnings]


def compare(run: Run, published: Published, left_out: Mapping[str, str]) -> Comparison:
    """`left_out` says, for each service that only one side has, which side that is."""
    year = Hours(run.year, run.evaluator.zone)
    scores, unmatched = [], [Unmatched(service, side) for service, side in left_out.items()]
    for output in run.services:
        series = published.series[output.name]
        posted = np.full(len(year.indexes), np.nan)
        posted[year.grid.index(series.time) - year.indexes.start] = series.values
        cells = tuple(c for p in output.periods for c in _cells(p, posted[year.within(p.dates)]))
        if cells:
            scores.append(Score(output, cells))
        ours, theirs = ~np.isnan(year.of(output)), ~np.isnan(posted)
        shared = set(by_day(year.days(ours & theirs)))
        for side, alone in (("run", ours & ~theirs), ("published", theirs & ~ours)):
            days = set(by_day(year.days(alone)))
            for some, partly in ((days - shared, False), (days & shared, True)):
                if some:
                    unmatched.append(Unmatched(output.name, side, merged(some), partly))
    return Comparison(run, published, tuple(scores), tuple(unmatched))


def _cells(period: Period, posted: Floats) -> Iterator[Cell]:
    """`posted` has a value or NaN for each real hour of the period."""
    known = ~np.isnan(posted) & ~np.isnan(period.hourly)
    origins = list(map(tuple, period.basis.each()))
    if period.program.stage == Stage.DAILY:
        for at in np.flatnonzero(known).tolist():
            moment = timeline.local_time(period.starts[at], period.program.zone)
            values = float(period.values[at]), float(posted[at]), origins[at]
            yield Cell(whole_day(moment.date()), moment.hour + 1, bool(moment.fold), *values)
        return
    for hour in np.unique(period.hours[known]).tolist():
        mean = posted[known & (period.hours == hour)].mean()
        values = float(period.values[hour - 1]), float(mean), origins[hour - 1]
        yield Cell(period.dates, hour, False, *values)
