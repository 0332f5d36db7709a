"""The sheets of a run's workbook: each service as ERCOT posts it, and then what is behind them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from methodlang.engine import runner
from methodlang.engine.origins import Origins
from methodlang.engine.results import Output, Period, Run
from methodlang.english import figures, times
from methodlang.periods import MONTHS
from methodlang.report import document as d
from methodlang.report import grids, origins
from methodlang.syntax import printer
from methodlang.syntax.nodes import Stage

_KINDS = {"cite": "Citation", "assumed": "Assumption"}
_OTHER_SHEETS = ("published values", "steps", "assumptions", "provenance")


def sheets(run: Run) -> Iterator[d.Table]:
    real = {hour for o in run.services for p in o.periods for _, hour, _ in grids.places(p)}
    hours = sorted(real | {(hour, False) for hour in range(1, 25)})
    headings = [times.hour_ending(*hour) for hour in hours]
    for output in run.services:
        yield _service(run, output, hours)
    published: list[list[d.Cell]] = [
        [output.name, dates.start, dates.last, *grids.across(line, hours)]
        for output in run.outputs.values()
        if not output.is_service
        for dates, line in grids.of_output(output).items()
    ]
    if published:
        labels, caption = ["Name", "From", "To"], "Published values, by hour ending"
        yield d.Table([*labels, *headings], published, caption, labels=3, sheet="Published values")
    labels = ["Service", "From", "To", "Step", "Rule"]
    caption = "The value after each step, by hour ending"
    yield d.Table([*labels, *headings], list(_steps(run, hours)), caption, labels=5, sheet="Steps")
    labels, caption = ["Service", "Rule", "Kind", "Note"], "Assumptions and citations"
    yield d.Table(labels, list(_notes(run)), caption, labels=4, sheet="Assumptions")


def _service(run: Run, output: Output, hours: Sequence[grids.Hour]) -> d.Table:
    lines = {dates: grids.across(line, hours) for dates, line in grids.of_output(output).items()}
    rows: Sequence[Sequence[d.Cell]]
    if run.stage == Stage.DAILY:
        headings = ["Day", *(times.hour_ending(*hour) for hour in hours)]
        rows = [[day.start, *line] for day, line in lines.items()]
    else:
        headings = ["Hour ending", *map(_month, output.periods)]
        rows = list(zip(range(1, 25), *lines.values(), strict=True))
    # `compare` knows a sheet of ours by these words.
    note = f"{output.name}{output.unit.label and f', in {output.unit.label}'}, by hour ending"
    own = origins.services_by_origin([(output.name, run.origins[output.name])])
    title = output.title or output.name
    name = f"{output.name} (2)" if output.name.lower() in _OTHER_SHEETS else output.name
    notice = origins.notice([run], own, origins.doubts(run.methodology, output.inputs()))
    return d.Table(headings, rows, title, note=note, sheet=name, notice=notice)


def _month(period: Period) -> str:
    first, last = period.dates.start, period.dates.last
    days = "" if times.is_whole_month(period.dates) else f" {first.day}-{last.day}"
    return f"{MONTHS[first.month - 1]}{days} {first.year}"


def _steps(run: Run, hours: Sequence[grids.Hour]) -> Iterator[list[d.Cell]]:
    basis = Origins(run.evaluator)
    for output in run.services:
        for period in output.periods:
            steps = []
            for step in period.program.services[output.name].steps:
                after = runner.period(basis, period.program, step.result.node, period.dates)
                show = figures.formatter(after.values.tolist(), step.result.unit.shown())
                words = [step.rule.name, printer.PLAIN.rule(step.rule)]
                steps.append((words, grids.of_period(after, show)))
            for dates in steps[0][1]:
                for words, grid in steps:
                    line = grids.across(grid[dates], hours)
                    yield [output.name, dates.start, dates.last, *words, *line]


def _notes(run: Run) -> Iterator[list[d.Cell]]:
    for document in run.methodology.documents:
        for note in document.file.notes:
            yield ["(all)", document.source.name, _KINDS[note.kind], note.text]
    for service in run.origins:
        for address, note in run.notes(service):
            yield [service, str(address), _KINDS[note.kind], note.text]
