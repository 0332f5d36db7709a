"""A dataset for taking stock of, in which a series that a run would refuse counts as absent."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from methodlang.data.dataset import Dataset, Origin, Reading, Request
from methodlang.diagnostics import MethodlangError
from methodlang.periods import Dates, Step


class Usable(Dataset):
    def __init__(self, dataset: Dataset) -> None:
        self._dataset = dataset
        # Why each such series is refused, as when its step is too coarse.
        self.refusals: dict[str, str] = {}

    @property
    def label(self) -> str:
        return self._dataset.label

    def names(self) -> frozenset[str]:
        return self._dataset.names()

    def read(self, requests: Sequence[Request]) -> list[Reading]:
        try:
            return self._dataset.read(requests)
        except MethodlangError as fault:
            if len(requests) > 1:
                return [self.read([request])[0] for request in requests]
            self.refusals[requests[0].name] = fault.diagnostics[0].message
            nothing = np.full(len(requests[0].indexes), np.nan)
            return [Reading(nothing, nothing if requests[0].lead else None)]

    def origins(
        self, name: str, dates: Sequence[Dates], zone: str, step: Step | None = None
    ) -> frozenset[Origin]:
        return self._dataset.origins(name, dates, zone, step)

    def fingerprint(self) -> str:
        return self._dataset.fingerprint()
