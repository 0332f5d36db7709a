"""What a run rests on: supplied, estimated or simulated data."""

from __future__ import annotations

from collections.abc import Iterator

from methodlang.data.dataset import Origin
from methodlang.diagnostics import Diagnostic, listing, warning, wrap
from methodlang.engine import sufficiency
from methodlang.engine.origins import Inputs, origins_of
from methodlang.engine.results import Run
from methodlang.report import layout
from methodlang.report.facts import KEY


def is_simulated(*inputs: Inputs) -> bool:
    return Origin.SIMULATED in origins_of(*inputs)


def has_marks(run: Run) -> bool:
    """Whether simulated data is behind a service, or behind something that one publishes."""
    return is_simulated(*run.origins.values(), *(o.inputs() for o in run.outputs.values()))


def doubtful(run: Run) -> dict[Origin, list[str]]:
    """The services that rest on each kind of data that is not real."""
    return {
        origin: names
        for origin in (Origin.SIMULATED, Origin.ESTIMATED)
        if (names := [name for name in run.origins if origin in run.rests_on(name)])
    }


def origin_warnings(run: Run) -> list[Diagnostic]:
    """For a format that has no room to say what is not real data."""
    return [
        warning(f"{listing(names)} {'rests' if len(names) == 1 else 'rest'} on {origin} data.")
        for origin, names in doubtful(run).items()
    ]


def inputs_by_origin(run: Run, service: str) -> Iterator[tuple[Origin, str]]:
    inputs = run.origins[service]
    for origin in run.rests_on(service):
        yield origin, ", ".join(sorted(name for name in inputs if origin in inputs[name]))


def rests_on(run: Run, *, published: bool = False) -> list[str]:
    """The closing section of a report in the terminal, which may show `published` values too."""
    everywhere = {origin for service in run.origins for origin in run.rests_on(service)}
    pairs = []
    if len(everywhere) == 1:
        pairs.append(("every input", f"is {next(iter(everywhere))}"))
    for service in run.origins if len(everywhere) > 1 else ():
        for index, (origin, names) in enumerate(inputs_by_origin(run, service)):
            pairs.append(("" if index else service, f"{origin}: {names}"))
    pairs += [("gaps allowed", sufficiency.describe(gap, run.evaluator)) for gap in run.gaps]
    marks = has_marks(run) if published else Origin.SIMULATED in everywhere
    caution = [wrap(KEY, "  ")] if marks else []
    return ["Rests on", *layout.labelled(pairs), *caution] if pairs or caution else []
