"""A dataset with some of its series multiplied, to ask what would follow if they were larger."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import attrs

from methodlang.data.dataset import Dataset, Origin, Reading, Request
from methodlang.diagnostics import Diagnostic, listing
from methodlang.periods import Dates, Step
from methodlang.units import plain_number


@attrs.frozen
class Scaling:
    """One input, and those that go with it."""

    name: str
    percent: float
    # The input itself comes first.
    inputs: tuple[str, ...]
    # Doubts about what was asked for, which are told wherever it is used.
    warnings: tuple[Diagnostic, ...] = ()

    def __str__(self) -> str:
        return f"{self.name} at {plain_number(self.percent)}%"

    def in_full(self) -> str:
        return f"{listing(self.inputs)} at {plain_number(self.percent)}%"


class Scenario(Dataset):
    def __init__(self, base: Dataset, scalings: Sequence[Scaling]) -> None:
        self.base, self.scalings = base, tuple(scalings)
        self._by_input = {name.lower(): each for each in scalings for name in each.inputs}

    @property
    def label(self) -> str:
        return self.base.label

    @property
    def files(self) -> tuple[Path, ...]:
        return self.base.files

    def names(self) -> frozenset[str]:
        return self.base.names()

    def read(self, requests: Sequence[Request]) -> list[Reading]:
        return list(map(self._scaled, requests, self.base.read(requests)))

    def _scaled(self, request: Request, reading: Reading) -> Reading:
        if not (scaling := self._by_input.get(request.name.lower())):
            return reading
        return attrs.evolve(reading, values=reading.values * (scaling.percent / 100))

    def origins(
        self, name: str, dates: Sequence[Dates], zone: str, step: Step | None = None
    ) -> frozenset[Origin]:
        """A scaled series keeps its own origins: scaling makes simulated data no more real."""
        found = self.base.origins(name, dates, zone, step)
        return found | {Origin.SCENARIO} if found and name.lower() in self._by_input else found

    def fingerprint(self) -> str:
        """That of the data as it is stored. Provenance lists the scalings beside it."""
        return self.base.fingerprint()


def scalings_of(dataset: Dataset) -> tuple[Scaling, ...]:
    return dataset.scalings if isinstance(dataset, Scenario) else ()
