"""What a run gives."""

from __future__ import annotations

import datetime as dt
import functools
from collections.abc import Iterator, Mapping

import attrs
import numpy as np

from methodlang import timeline
from methodlang.data.dataset import Origin
from methodlang.diagnostics import Diagnostic, listing, warning
from methodlang.engine.evaluator import Evaluator
from methodlang.engine.origins import Basis, Inputs, joined, origins_of
from methodlang.engine.sufficiency import Gap
from methodlang.periods import HOUR, Dates, first_of, merged
from methodlang.semantics.graph import Node
from methodlang.semantics.methodology import Methodology
from methodlang.semantics.program import Program
from methodlang.semantics.rulebook import Address
from methodlang.syntax.nodes import Note, Stage, StudyDate
from methodlang.timeline import Floats, Grid, Ints
from methodlang.units import Unit


@attrs.frozen
class Part:
    """Some days of the year, and the program that is in force on them."""

    dates: Dates
    program: Program


@attrs.frozen(eq=False)
class Period:
    """A month, or the part of one on either side of an event or of the end of some dates."""

    dates: Dates
    node: Node
    program: Program
    # In base units: one for each hour ending or, at the daily stage, for each real hour.
    values: Floats
    # What each of those values rests on.
    basis: Basis

    @functools.cached_property
    def starts(self) -> Ints:
        """When each of its real hours starts."""
        grid = Grid(HOUR, self.program.zone)
        return grid.starts(grid.within(self.dates))

    @functools.cached_property
    def hours(self) -> Ints:
        """The hour ending of each real hour."""
        return timeline.cells(self.starts, self.program.zone)[1] + 1

    @property
    def hourly(self) -> Floats:
        """The value in each real hour."""
        return self.values if self.program.stage == Stage.DAILY else self.values[self.hours - 1]


@attrs.frozen(eq=False)
class Output:
    """A service, or something that one publishes."""

    name: str
    service: str
    title: str
    unit: Unit
    periods: tuple[Period, ...]

    @property
    def is_service(self) -> bool:
        return self.name == self.service

    @property
    def days(self) -> tuple[Dates, ...]:
        return merged(period.dates for period in self.periods)

    def mean(self, month: int | None = None) -> float:
        """Its mean over the real hours of a month, or of the run, in which it has a value."""
        found = [p.hourly for p in self.periods if month in (None, p.dates.start.month)]
        values = np.concatenate([np.empty(0), *found])
        values = values[~np.isnan(values)]
        return float(values.mean()) if len(values) else float("nan")

    def inputs(self, month: int | None = None) -> Inputs:
        """The inputs that can move it in a month, or in the run."""
        return joined(p.basis.inputs for p in self.periods if month in (None, p.dates.start.month))


@attrs.frozen(eq=False)
class Run:
    methodology: Methodology
    evaluator: Evaluator
    stage: Stage
    parts: tuple[Part, ...]
    outputs: Mapping[str, Output]
    # For each service, the inputs that can move it and where they came from.
    origins: Mapping[str, Inputs]
    # Data that was too thin, and was allowed.
    gaps: tuple[Gap, ...]
    warnings: tuple[Diagnostic, ...]
    # Each `study on` that some window looked back from. An event can change it.
    studies: tuple[StudyDate, ...] = ()
    # The same for `revisions on`.
    revisions: tuple[StudyDate, ...] = ()
    # Each stretch of `leave out` that took a day from a window of these results.
    left_out: tuple[Dates, ...] = ()

    @property
    def year(self) -> int:
        return self.evaluator.year

    @property
    def dates(self) -> Dates:
        return Dates(self.parts[0].dates.start, self.parts[-1].dates.stop)

    @property
    def services(self) -> list[Output]:
        return [output for output in self.outputs.values() if output.is_service]

    def repeated_in(self, year: int) -> Run:
        """The same month's figures, standing for that month of a later year."""

        def move(day: dt.date) -> dt.date:
            # Counting from the first of the month gives 29 February somewhere to go.
            return first_of(day.year + year - self.year, day.month) + dt.timedelta(day.day - 1)

        def moved(dates: Dates) -> Dates:
            return Dates(move(dates.start), move(dates.stop))

        # A period that is only 29 February has no days in a common year.
        outputs = {}
        for name, output in self.outputs.items():
            periods = (attrs.evolve(p, dates=moved(p.dates)) for p in output.periods)
            if kept := tuple(period for period in periods if period.dates.days):
                outputs[name] = attrs.evolve(output, periods=kept)
        parts = tuple(Part(moved(p.dates), p.program) for p in self.parts if moved(p.dates).days)
        state = self.methodology.state_on
        missed = [
            name for name in state(parts[-1].dates.last) if name not in state(self.dates.start)
        ]
        note = warning(
            f"{year} is past the target year, so these figures repeat those of {self.year}"
            + (f", from before {listing(missed)}." if missed else "."),
            hint=f"To apply the rules to {year} instead, add --year {year}.",
        )
        origins = {name: inputs for name, inputs in self.origins.items() if name in outputs}
        warnings = (*self.warnings, note)
        return attrs.evolve(self, parts=parts, outputs=outputs, origins=origins, warnings=warnings)

    def rests_on(self, service: str) -> list[Origin]:
        return origins_of(self.origins[service])

    def notes(self, service: str) -> Iterator[tuple[Address, Note]]:
        """The citations and assumptions of every rule behind a service."""
        programs = [part.program for part in self.parts if service in part.program.services]
        yield from dict.fromkeys(
            (address, note)
            for program in programs
            for address in program.behind(service)
            for note in program.rulebook.rules[address].notes
        )
