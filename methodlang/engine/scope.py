"""What a run is asked for, and which program is in force on each of its days."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import attrs

from methodlang.diagnostics import MethodlangError, error, listing, suggest, usage
from methodlang.engine import demand
from methodlang.engine.evaluator import Engine, Evaluator
from methodlang.engine.results import Part
from methodlang.periods import Dates, whole_year
from methodlang.semantics.extents import Read
from methodlang.semantics.graph import Node
from methodlang.semantics.methodology import Methodology
from methodlang.syntax.nodes import Stage


@attrs.frozen
class Scope:
    """What is asked for: some services, at one stage, for some days of one year."""

    year: int
    stage: Stage
    parts: tuple[Part, ...]
    services: tuple[str, ...]

    @property
    def zone(self) -> str:
        return self.parts[0].program.zone

    def roots(self, service: str) -> Iterator[tuple[Part, list[Node]]]:
        for part in self.parts:
            if service in part.program.services:
                yield part, part.program.services[service].roots

    def planned(self, engine: Engine) -> Evaluator:
        """The evaluator for this year and zone, told of all that will be asked of it."""
        evaluator = engine.evaluator(self.year, self.zone)
        for service in self.services:
            for part, roots in self.roots(service):
                evaluator.plan(roots, part.dates)
        return evaluator

    def results(self, *services: str) -> list[Read]:
        """What is asked of these services, or of all its services if none is named."""
        return [
            read
            for service in services or self.services
            for part, roots in self.roots(service)
            for read in demand.on_days(roots, part.dates)
        ]


def scope_of(
    methodology: Methodology,
    year: int,
    stage: Stage = Stage.POSTED,
    services: Sequence[str] = (),
    dates: Dates | None = None,
) -> Scope:
    dates = dates or whole_year(year)
    if dates.start.year != year:
        hint = f"Add --year {dates.start.year} to apply these rules to that year."
        raise usage(f"{dates} is not in the target year, {year}.", hint=hint)
    parts = tuple(
        Part(*dated)
        for days, state in methodology.states(year)
        if (shared := days.overlap(dates)).days > 0
        for dated in methodology.program(state, stage).by_date(shared)
    )
    present = list(dict.fromkeys(name for part in parts for name in part.program.services))
    outputs = {
        name: service.name
        for part in parts
        for service in part.program.services.values()
        for name in service.outputs
    }
    for name in services:
        if name not in outputs:
            raise _absent(name, present, methodology, parts)
    services = [outputs[name] for name in services]
    if not present:
        later = any(part.program.rulebook.services for part in parts)
        hint = "Its services begin at a later stage: add --stage daily." if later else "Add one."
        raise error(f"There is no service to run in {year}.", methodology.name, hint=hint)
    return Scope(
        year, stage, parts, tuple(name for name in present if not services or name in services)
    )


def _absent(
    name: str, present: list[str], methodology: Methodology, parts: Sequence[Part]
) -> MethodlangError:
    for part in parts:
        if steps := part.program.rulebook.steps(name):
            stage = steps[0].stage
            return usage(
                f"`{name}` exists only from the {stage} stage.", hint=f"Add --stage {stage}."
            )
    for event in methodology.events:
        if name in methodology.rulebook(methodology.state_with((), event)).services:
            return usage(f"`{name}` exists only upon `{event}`.", hint=f"Add --with {event}.")
    hint = suggest(name, present, f"The services are {listing(present)}.")
    return usage(f"There is no service `{name}`.", hint=hint)
