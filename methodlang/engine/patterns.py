"""A dataset of made-up series for worked examples, which is empty for work that needs no data."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from methodlang import timeline
from methodlang.data.dataset import Dataset, Origin, Reading, Request
from methodlang.engine.evaluator import Evaluator
from methodlang.periods import FIRST_YEAR, Dates, Step
from methodlang.semantics.graph import Node
from methodlang.timeline import Floats


class Patterns(Dataset):
    """Each series repeats a schedule that reads no data, in every year and for every issue."""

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
        month, hour = timeline.cells(request.grid.starts(request.indexes), request.grid.zone)
        return self.evaluator.schedule(self.series[request.name])[month, hour]

    def origins(
        self, name: str, dates: Sequence[Dates], zone: str, step: Step | None = None
    ) -> frozenset[Origin]:
        return frozenset()

    def fingerprint(self) -> str:
        return ""
