"""Runs worked examples. They read no data: a series that they need must be given."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from methodlang import timeline
from methodlang.data.dataset import Dataset, Origin, Reading, Request
from methodlang.diagnostics import Diagnostic, listing
from methodlang.engine import requirements, runner
from methodlang.engine.demand import Demand
from methodlang.engine.evaluator import Evaluator
from methodlang.engine.results import Part
from methodlang.periods import Dates, Step, whole_year
from methodlang.semantics import graph
from methodlang.semantics.examples import Worked
from methodlang.semantics.program import Requirement
from methodlang.timeline import Floats

_MOST_SHOWN = 4


class _Given(Dataset):
    """Each given series, the same in every year and for every issue."""

    def __init__(self, worked: Worked, year: int) -> None:
        self.series = worked.series
        self.evaluator = Evaluator(self, year, worked.program.zone)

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
        # Not through `series`, as a month is coarser than the hours of a schedule.
        month, hour = timeline.cells(request.grid.starts(request.indexes), request.grid.zone)
        return self.evaluator.schedule(self.series[request.name])[month, hour]

    def origins(
        self, name: str, dates: Sequence[Dates], zone: str, step: Step | None = None
    ) -> frozenset[Origin]:
        return frozenset()

    def fingerprint(self) -> str:
        return ""


def failures(worked: Worked, year: int) -> Iterator[Diagnostic]:
    evaluator, part = _Given(worked, year).evaluator, Part(whole_year(year), worked.program)
    for expectation in worked.expectations:
        evaluator.plan([expectation.holds], part.dates)
        if problem := _unanswered(worked, evaluator, expectation, part) or _broken(
            evaluator, expectation, part
        ):
            yield attrs.evolve(problem, rule=f'example "{worked.example.title}"')


def _unanswered(
    worked: Worked, evaluator: Evaluator, expectation: Requirement, part: Part
) -> Diagnostic | None:
    inputs = Demand(evaluator.year).add([expectation.holds], part.dates).inputs
    lacking = {
        node.name: node
        for node in inputs
        if node.name not in worked.series and node.fallback is None
    }
    if not lacking:
        return next(runner.without_value(evaluator, part, expectation.holds), None)
    first: graph.Input = next(iter(lacking.values()))
    return Diagnostic(
        f"This rests on {listing(lacking)}, and an example reads no data.",
        expectation.rule.condition.span,
        hint=f"Add a line such as `given {first.name} = {first.unit.attach('1')}` for each, "
        "or give a value that is worked out from them.",
    )


def _broken(evaluator: Evaluator, expectation: Requirement, part: Part) -> Diagnostic | None:
    found = requirements.breach(evaluator, expectation, part.dates)
    if not found:
        return None
    hint = "Correct the rule, or the example."
    return attrs.evolve(found, details=found.details[:_MOST_SHOWN], hint=hint)
