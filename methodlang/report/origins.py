"""What a report rests on: supplied, estimated or simulated data."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from methodlang.diagnostics import Diagnostic, listing, warning
from methodlang.english.figures import KEY
from methodlang.report import document as d
from methodlang.syntax import nodes as n

if TYPE_CHECKING:
    from methodlang.engine.origins import Inputs
    from methodlang.engine.results import Run
    from methodlang.semantics.methodology import Methodology

# Origins go by name here, because `Origin` would load NumPy for commands that have no data.
_DOUBTFUL = ("scenario", "simulated", "estimated")


def is_simulated(*inputs: Inputs) -> bool:
    return any("simulated" in origins for each in inputs for origins in each.values())


def services_by_origin(pairs: Iterable[tuple[str, Inputs]]) -> dict[str, list[str]]:
    """From services with their inputs. The most trustworthy origin comes first."""
    held = [(name, origins) for name, inputs in pairs for origins in inputs.values()]
    return {
        origin: names
        for origin in ("supplied", *reversed(_DOUBTFUL))
        if (names := list(dict.fromkeys(name for name, origins in held if origin in origins)))
    }


def of_runs(*runs: Run) -> dict[str, list[str]]:
    return services_by_origin(pair for run in runs for pair in run.origins.items())


def caveats(origins: Mapping[str, Sequence[str]], *others: str) -> list[Diagnostic]:
    """For a format that has no room to say what is not real data, or what else could mislead."""
    found = [
        f"{listing(names)} {'rests' if len(names) == 1 else 'rest'} on {origin} data."
        for origin in _DOUBTFUL
        if (names := origins.get(origin))
    ]
    return list(map(warning, [*found, *others]))


def behind(origins: Mapping[str, Sequence[str]]) -> list[str]:
    return [f"{kind.capitalize()} data is behind {listing(s)}." for kind, s in origins.items()]


def doubts(methodology: Methodology, *inputs: Inputs) -> list[str]:
    """The file's own notes on the simulation of any of these inputs."""
    simulated = {name for each in inputs for name, kinds in each.items() if "simulated" in kinds}
    return [
        " ".join(note.text.split())
        for rule in methodology.rulebook().rules.values()
        if isinstance(rule, n.Input) and rule.name in simulated
        for note in rule.notes
        if note.kind == "assumed" and "simulated" in note.text
    ]


def _doubts_of(*runs: Run) -> list[str]:
    found = (x for run in runs for x in doubts(run.methodology, *run.origins.values()))
    return list(dict.fromkeys(found))


def notice(
    runs: Sequence[Run],
    origins: Mapping[str, Sequence[str]] | None = None,
    doubts: Sequence[str] | None = None,
    *,
    marks: bool = False,
) -> d.Notice:
    """`origins` and `doubts` are those of the runs, unless a report is about only a part of them.

    `marks` says that some figure is marked, even if no service rests on simulated data.
    """
    origins = of_runs(*runs) if origins is None else origins
    title = f"Rests on {listing(reversed(list(origins)))} data"
    doubtful = {origin: origins[origin] for origin in _DOUBTFUL if origin in origins}
    # The title says it all, if every origin is behind the same services.
    is_mixed = len(set(map(tuple, origins.values()))) > 1
    texts = [" ".join(behind(doubtful))] if is_mixed else []
    texts += [KEY] if marks or "simulated" in origins else []
    texts += _doubts_of(*runs) if doubts is None else doubts
    texts += ["Gaps in the data were allowed."] if any(run.gaps for run in runs) else []
    is_alarm = bool(texts) or "estimated" in origins or "scenario" in origins
    return d.Notice(title if origins else "Rests on the rules alone", texts, is_alarm)


def inputs_by_origin(run: Run, service: str) -> Iterator[tuple[str, str]]:
    inputs = run.origins[service]
    for origin in run.rests_on(service):
        yield str(origin), ", ".join(sorted(name for name in inputs if origin in inputs[name]))


def rests_on(run: Run, title: str = "Rests on", *, marks: bool = False) -> d.Only:
    """The closing section of a report in the terminal, which has no notice at its top."""
    from methodlang.engine import sufficiency

    everywhere = of_runs(run)
    pairs = [
        ("" if index else service, f"{origin}: {names}")
        for service in run.origins
        for index, (origin, names) in enumerate(inputs_by_origin(run, service))
    ]
    if len(everywhere) == 1:
        pairs = [("data", f"every input that can move these figures is {next(iter(everywhere))}")]
    pairs += [("gaps allowed", sufficiency.describe(gap, run.evaluator)) for gap in run.gaps]
    key = (
        [d.Paragraph(" ".join([KEY, *_doubts_of(run)]))]
        if marks or "simulated" in everywhere
        else []
    )
    return d.only(d.TERMINAL, *d.section(title, pairs), *key)
