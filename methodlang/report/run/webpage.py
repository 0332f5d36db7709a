"""A run as one page: a heat map for each service, and the explanation of each cell."""

from __future__ import annotations

import base64
import hashlib
import json
from collections.abc import Iterator, Mapping
from importlib import resources

import attrs
import numpy as np

from methodlang import timeline
from methodlang.data.dataset import Origin
from methodlang.diagnostics import listing, printable, usage
from methodlang.engine.results import Output, Run
from methodlang.periods import MONTHS, merged, whole_day
from methodlang.report import numbers, pages, provenance
from methodlang.report.explain import words
from methodlang.report.facts import KEY, run_facts
from methodlang.report.heat_map import HeatMap, level_map
from methodlang.report.origins import doubtful, has_marks, inputs_by_origin, is_simulated
from methodlang.report.run import terminal
from methodlang.review.explain.model import Explanation, Spot
from methodlang.review.explain.trace import Tracer
from methodlang.semantics.program import Context
from methodlang.semantics.rulebook import named
from methodlang.syntax.nodes import Stage

# At the daily stage every hour has an explanation of its own.
MAX_DAYS = 31
# The columns that leave room for an explanation beside them.
_NARROW = 15

_Tree = str | tuple["_Tree", ...]
_NOTES = {"cite": "Cited", "assumed": "Assumed"}


class _Shared:
    """Cells say much the same, so each text and each list is stored once, and known by number."""

    def __init__(self) -> None:
        self._numbers: dict[str | tuple[int, ...], int] = {}

    def add(self, tree: _Tree) -> int:
        item = tree if isinstance(tree, str) else tuple(map(self.add, tree))
        return self._numbers.setdefault(item, len(self._numbers))

    def json(self) -> str:
        items = [printable(item) if isinstance(item, str) else item for item in self._numbers]
        # No text may end the element that holds it.
        return json.dumps(items, separators=(",", ":")).replace("<", "\\u003c")


@attrs.frozen
class _Chapter:
    output: Output
    heat_map: HeatMap
    # The label of each row, and the number of each cell's explanation by row and column.
    hours: list[str]
    cells: list[list[int | None]]
    mean: str
    published: list[tuple[str, str]]
    assumed: list[tuple[str, str]]
    origins: list[tuple[str, str]]


def page(run: Run, options: Mapping[str, object]) -> str:
    if run.stage == Stage.DAILY and run.dates.days > MAX_DAYS:
        raise usage(
            "At the daily stage a page holds one month at most.",
            hint="Add --month or --day, or write the year as .xlsx or .csv.",
        )
    shared = _Shared()
    chapters = [_chapter(run, output, shared) for output in run.services]
    script = resources.files("methodlang.report").joinpath("templates/run.js").read_text("utf-8")
    return pages.render(
        "run.html",
        run=run,
        facts=run_facts(run),
        chapters=chapters,
        wide=any(len(chapter.heat_map.columns) > _NARROW for chapter in chapters),
        listing=listing,
        cautions=list(_cautions(run)),
        provenance=provenance.lines(provenance.of_run(run, options)),
        headings=words.STEP_HEADINGS,
        explanations=shared.json(),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _cautions(run: Run) -> Iterator[tuple[str, str]]:
    for origin, names in doubtful(run).items():
        more = f" {KEY}" if origin == Origin.SIMULATED else ""
        yield f"Rests on {origin} data", f"This applies to {listing(names)}.{more}"
    if has_marks(run) and Origin.SIMULATED not in doubtful(run):
        yield "Rests on simulated data", KEY
    if run.warnings:
        yield "Warnings", " ".join(problem.message for problem in run.warnings)


def _chapter(run: Run, output: Output, shared: _Shared) -> _Chapter:
    found = {(column, hour): each for column, hour, each in _explanations(run, output)}
    columns = list(dict.fromkeys(column for column, _ in found))
    hours = sorted({hour for _, hour in found})
    values = np.full((len(columns), len(hours)), np.nan)
    simulated = np.zeros(values.shape, np.bool_)
    cells: list[list[int | None]] = [[None] * len(columns) for _ in hours]
    for (column, hour), explanation in found.items():
        across, down = columns.index(column), hours.index(hour)
        assert explanation.subject.figure
        values[across, down] = explanation.subject.figure.value
        simulated[across, down] = explanation.subject.figure.simulated
        cells[down][across] = shared.add(_told(explanation))
    mean = output.unit.attach(numbers.formatter([output.mean()], output.unit)(output.mean()))
    return _Chapter(
        output,
        level_map(values, output.unit, columns).marking(simulated),
        hours,
        cells,
        numbers.marked(mean, is_simulated(output.inputs())),
        list(_published(run, output.name)),
        _assumed(run, output.name),
        [(origin.title(), names) for origin, names in inputs_by_origin(run, output.name)],
    )


def _explanations(run: Run, output: Output) -> Iterator[tuple[str, str, Explanation]]:
    """Each with the labels of its column and row."""
    address, context = named(output.name), Context(run.stage)
    tracers = {period.program: Tracer(run.evaluator, period.program) for period in output.periods}
    for period in output.periods:
        tracer, month = tracers[period.program], period.dates.start.month
        if run.stage < Stage.DAILY:
            column = " ".join(terminal.column_label(period)).strip()
            for hour in range(1, 25):
                found = tracer.explain(address, context, period.dates, Spot(month, hour))
                yield column, f"{hour:02}", found
            continue
        for start in period.starts.tolist():
            local = timeline.local_time(start, period.program.zone)
            day = whole_day(local.date())
            found = tracer.explain(address, context, day, Spot(month, local.hour + 1, start))
            yield (
                f"{MONTHS[month - 1]} {local.day}",
                f"{local.hour + 1:02}{'*' * local.fold}",
                found,
            )


def _told(explanation: Explanation) -> _Tree:
    """The headline, the steps, and each rule with its lines, as `run.js` reads them."""
    subject, *entries = explanation.entries
    home = words.home_of(explanation)
    rules: _Tree = tuple(
        (
            words.heading(entry, home),
            *((label, said.replace("`", '"')) for label, said in words.details(entry)),
            *((_NOTES[note.kind], note.text) for note in entry.rule.notes),
        )
        for entry in entries
    )
    return words.headline(explanation), tuple(map(words.step_row, subject.moves)), rules


def _published(run: Run, service: str) -> Iterator[tuple[str, str]]:
    for output in run.outputs.values():
        values = np.concatenate([period.values for period in output.periods])
        values = values[~np.isnan(values)]
        if output.service == service and not output.is_service and len(values):
            spread = numbers.spread(values.min(), values.max(), output.unit)
            spread = numbers.marked(spread, is_simulated(output.inputs()))
            days = merged(period.dates for period in output.periods)
            whole = days == merged(period.dates for period in run.outputs[service].periods)
            yield output.name, spread if whole else f"{spread}, for {listing(map(str, days))}"


def _assumed(run: Run, service: str) -> list[tuple[str, str]]:
    """Those of another service are left to its own section, if the page has one."""
    notes = [(address, note) for address, note in run.notes(service) if note.kind == "assumed"]
    others = dict.fromkeys(
        a.service for a, _ in notes if a.service != service and a.service in run.outputs
    )
    return [
        *((str(address), note.text) for address, note in notes if address.service not in others),
        *((str(other), "Its assumptions carry over: see its own section.") for other in others),
    ]
