"""The sample behind one cell of a statistic, and where the result falls in it."""

from __future__ import annotations

import datetime as dt
import functools
import math
from collections.abc import Callable

import attrs
import numpy as np

from methodlang import timeline
from methodlang.data.dataset import Origin
from methodlang.engine import statistics
from methodlang.engine.evaluator import Evaluator
from methodlang.periods import Dates, Step, whole_day
from methodlang.semantics import graph, left_out
from methodlang.timeline import Floats, Ints
from methodlang.units import Unit

# A month and an hour ending, both counted from 1.
Cell = tuple[int, int]
# A sample this small is shown whole.
_FEW = 6


@attrs.frozen
class Member:
    # Its place from the lowest, counting from 1.
    place: int
    value: float
    # The local start of its interval, or its cell.
    at: dt.datetime | Cell


@attrs.frozen(eq=False)
class Sample:
    """One group's values, which several cells and several statistics may share."""

    evaluator: Evaluator
    # A sample of cells has no step, window or study date.
    step: Step | None
    window: tuple[Dates, ...]
    study: dt.date | None
    # A sample that slides is for no target month, and a rolling one is for no hours either.
    months: tuple[int, ...]
    hours: tuple[int, ...]
    # The intervals or cells in the group, and those of them that have a value.
    expected: int
    present: int
    # What `where` kept, in time order: each value, and the number of its interval or cell.
    values: Floats
    numbers: Ints
    # The days that `leave out` took from the window.
    left_out: tuple[Dates, ...] = ()
    # If it is one bin, its number from 1.
    bin: int = 0

    @functools.cached_property
    def _order(self) -> Ints:
        return np.argsort(self.values, kind="stable")

    def times(self, numbers: Ints) -> list[dt.datetime | Cell]:
        if not self.step:
            return [cell_at(number) for number in numbers.tolist()]
        starts = self.evaluator.grid(self.step).starts(numbers)
        return [timeline.local_time(start, self.evaluator.zone) for start in starts]

    def members(self, first: int, last: int) -> tuple[Member, ...]:
        """The members from one place in the sorted order to another, as far as there are any."""
        first = max(first, 1)
        chosen = self._order[first - 1 : last]
        pairs = zip(self.values[chosen].tolist(), self.times(self.numbers[chosen]), strict=True)
        return tuple(Member(place, *pair) for place, pair in enumerate(pairs, first))

    def deciding(self, measure: str, position: float | None) -> tuple[Member, ...]:
        """The values that settle a statistic, or that lie nearest to it."""
        size = len(self.values)
        if position is not None:
            return self.members(math.floor(position) - 1, math.ceil(position) + 1)
        if size and measure in ("lowest", "highest", "latest"):
            latest = int(np.argmax(self._order)) + 1
            place = {"lowest": 1, "highest": size}.get(measure, latest)
            return self.members(place, place)
        return self.members(1, size) if size <= _FEW else ()


@attrs.frozen(eq=False)
class Measured:
    """A statistic at one cell."""

    text: str
    measure: str
    value: float
    unit: Unit
    sample: Sample
    sample_unit: Unit
    filtered: bool
    # None where there is no `or else`.
    fell_back: bool | None
    rank: float | None
    method: str
    # The origins of the data that can move its value.
    origins: tuple[Origin, ...]
    # The same for one member of the sample, by its time or cell.
    origins_at: Callable[[dt.datetime | Cell], tuple[Origin, ...]]
    # The period of a `worst`, in words.
    period: str = ""

    @property
    def position(self) -> float | None:
        """Where a percentile falls among the sorted values, counting from 1."""
        size = len(self.sample.values)
        if self.rank is None or self.method == "normal" or not (size and math.isfinite(self.value)):
            return None
        place = statistics.position(np.asarray(self.rank), np.asarray(size), self.method)
        return round(float(place) + 1, 9)

    @property
    def nearest(self) -> tuple[Member, ...]:
        return self.sample.deciding(self.measure, self.position)


def cell_at(number: int) -> Cell:
    return number // 24 + 1, number % 24 + 1


class Samples:
    """Takes each group out of its pool once."""

    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator = evaluator
        self._found: dict[tuple[graph.Sample, int, tuple[int, ...]], Sample] = {}

    def at(self, node: graph.Sample, cell: Cell) -> Sample:
        assert isinstance(node, graph.History | graph.CellGroups)
        row = int(self.evaluator.layout(node).rows[cell[0] - 1, cell[1] - 1])
        key = (node, row, tuple(node.groups.pooled_with(cell[0])))
        if key not in self._found:
            self._found[key] = self._take(node, row, cell[0], key[2])
        return self._found[key]

    def sliding(self, node: graph.Sliding, instant: int) -> Sample:
        """The group behind a series' value at an instant."""
        evaluator = self.evaluator
        index = int(evaluator.grid(node.step).index(instant))
        pool = evaluator.sliding_pool(node, node.step, range(index, index + 1))
        places = pool.layout.places(int(pool.rows[0]))
        members, values = pool.layout.members[places], pool.values[places]
        days, kept = evaluator.grid(node.sampled).days_of(members), ~np.isnan(values)
        hours: tuple[int, ...] = ()
        lost: tuple[Dates, ...] = ()
        if isinstance(node, graph.Moving):
            moment, blocks = timeline.local_time(instant, evaluator.zone), node.groups.hours
            days = node.window.behind([whole_day(moment.date())])
            lost = left_out.lost_by_day(node, [whole_day(moment.date())])
            hours = tuple(h + 1 for h in range(24) if blocks[h] == blocks[moment.hour])
        counts = len(places), int(pool.there[places].sum())
        return Sample(
            evaluator,
            node.sampled,
            days,
            None,
            (),
            hours,
            *counts,
            values[kept],
            members[kept],
            lost,
        )

    def _take(
        self, node: graph.History | graph.CellGroups, row: int, month: int, months: tuple[int, ...]
    ) -> Sample:
        evaluator = self.evaluator
        layout, values = evaluator.layout(node), evaluator.pool(node).values[row]
        window: tuple[Dates, ...] = ()
        lost: tuple[Dates, ...] = ()
        step = study = None
        if isinstance(node, graph.History):
            step, study = node.sampled, layout.studies[row]
            window = node.days(evaluator.year, month)
            lost = left_out.lost(node, evaluator.year, [month])
        kept = ~np.isnan(values)
        return Sample(
            evaluator,
            step,
            window,
            study,
            months,
            tuple((np.flatnonzero(layout.rows[month - 1] == row) + 1).tolist()),
            int(layout.held[row].sum()),
            int(evaluator.pool(node).present[row]),
            values[kept],
            layout.members[row][kept],
            lost,
            node.bin[0] + 1 if isinstance(node, graph.History) and node.key else 0,
        )
