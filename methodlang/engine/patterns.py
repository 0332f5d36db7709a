"""A dataset of made-up series for worked examples, which is empty for work that needs no data."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from methodlang import timeline
from methodlang.data.dataset import Dataset, Origin, Reading, Request
from methodlang.engine.evaluator import Evaluator
from methodlang.periods import FIRST_YEAR, HOUR, Dates, Step
from methodlang.semantics.graph import Kind, Node
from methodlang.semantics.seasons import as_series
from methodlang.timeline import Floats


class Patterns(Dataset):
    """Each series repeats a value that reads no data, in every year and for every issue."""

    def __init__(self, series: Mapping[str, Node]) -> None:
        self.series = series
        # Neither the year nor the zone bears on such a schedule.
        self.evaluator = Evaluator(self, FIRST_YEAR, "UTC")

    @property
    def label(self) -> str:
        return "the example"

    def names(self) -> frozenset[str]:
        return frozenset(name.lower() for name in self.series)

    def read(self, requests: Sequence[Request]) -> list[Reading]:
        return [Reading(self._values(request)) for request in requests]

    def _values(self, request: Request) -> Floats:
        if request.name not in self.series:
            return np.full(len(request.indexes), np.nan)
        node, starts = as_series(self.series[request.name]), request.grid.starts(request.indexes)
        if node.kind == Kind.SERIES and len(starts):
            evaluator = Evaluator(self, FIRST_YEAR, request.grid.zone)
            hours = evaluator.grid(HOUR).index(starts)
            span = range(int(hours[0]), int(hours[-1]) + 1)
            return np.take(evaluator.series(node, HOUR, span), hours - span.start)
        month, hour = timeline.cells(starts, request.grid.zone)
        return self.evaluator.schedule(node)[month, hour] if len(starts) else np.empty(0)

    def origins(
        self, name: str, dates: Sequence[Dates], zone: str, step: Step | None = None
    ) -> frozenset[Origin]:
        return frozenset()

    def fingerprint(self) -> str:
        return ""
