"""A run as a workbook: a sheet for each service as ERCOT posts it, and then what is behind them."""

from __future__ import annotations

import datetime as dt
import functools
import math
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from methodlang import timeline
from methodlang.data.dataset import Origin
from methodlang.diagnostics import listing
from methodlang.engine import runner
from methodlang.engine.origins import Origins
from methodlang.engine.results import Output, Period, Run
from methodlang.periods import HOUR, MONTHS, Dates, whole_day
from methodlang.report import provenance
from methodlang.report.excel import Banner, Book, Cell, Figures, number_format, sheet_names
from methodlang.report.facts import KEY, run_facts
from methodlang.report.origins import has_marks, inputs_by_origin
from methodlang.syntax import printer
from methodlang.syntax.nodes import Stage
from methodlang.units import Unit

PUBLISHED, STEPS, ASSUMPTIONS, PROVENANCE = OTHERS = (
    "Published values",
    "Steps",
    "Assumptions",
    "Provenance",
)
_KINDS = {"cite": "Citation", "assumed": "Assumption"}
_DATES = [("From", 11), ("To", 11)]

# An hour ending, and 1 if it is the second pass through it.
Hour = tuple[int, int]


def workbook(run: Run, options: Mapping[str, object]) -> bytes:
    book, lines = Book(run.methodology.title), _Lines(run)
    for name, output in zip(sheet_names(run.origins, OTHERS), run.services, strict=True):
        _service(book, name, run, output, lines)
    named = max(10, *(min(len(name), 40) + 2 for name in run.origins))
    if extras := [output for output in run.outputs.values() if not output.is_service]:
        banner = _banner(run, "Published values, by hour ending")
        labels = [("Name", max(min(len(output.name), 50) for output in extras) + 2), *_DATES]
        rows = _published(extras, lines)
        book.table(PUBLISHED, banner, labels, lines.headings, rows, filters=True)
    banner = _banner(run, "The value after each step, by hour ending")
    labels = [("Service", named), *_DATES, ("Step", 18), ("Rule", 60)]
    rows = _steps(run, lines)
    book.table(STEPS, banner, labels, lines.headings, rows, frozen=4, filters=True)
    banner = _banner(run, "Assumptions and citations")
    labels = [("Service", named), ("Rule", 34), ("Kind", 13), ("Note", 90)]
    book.table(ASSUMPTIONS, banner, labels, [], _notes(run), frozen=0, filters=True)
    labels = [("Item", 16), ("Name", 44), ("Value", 80)]
    rows = _provenance(run, options)
    book.table(PROVENANCE, _banner(run, "Provenance"), labels, [], rows, frozen=0)
    return book.close()


class _Lines:
    """Lays a period out with hours across: in one line or, at the daily stage, one for each day."""

    def __init__(self, run: Run) -> None:
        self.daily = run.stage == Stage.DAILY
        self._days = functools.cache(self._by_day)
        found = {(hour, 0) for hour in range(1, 25)}
        for period in (p for output in run.services for p in output.periods if self.daily):
            found.update(*self._days(period.dates, period.program.zone).values())
        self.hours = sorted(found)
        self.headings = [f"HE{hour:02}{' repeated' * again}" for hour, again in self.hours]

    def of(self, period: Period, unit: Unit, format: str) -> dict[Dates, Figures]:
        values, marks = period.values.tolist(), period.basis.simulated.tolist()
        if not self.daily:
            return {period.dates: Figures(values, unit, format, marks)}
        return {
            whole_day(day): Figures(
                [values[at[hour]] if hour in at else math.nan for hour in self.hours],
                unit,
                format,
                [hour in at and marks[at[hour]] for hour in self.hours],
            )
            for day, at in self._days(period.dates, period.program.zone).items()
        }

    def of_output(self, output: Output) -> Iterator[tuple[Dates, Figures]]:
        format = _format(output)
        for period in output.periods:
            yield from self.of(period, output.unit, format).items()

    @staticmethod
    def _by_day(dates: Dates, zone: str) -> dict[dt.date, dict[Hour, int]]:
        grid = timeline.Grid(HOUR, zone)
        found: dict[dt.date, dict[Hour, int]] = {}
        for index, start in enumerate(grid.starts(grid.within(dates)).tolist()):
            moment = timeline.local_time(start, zone)
            found.setdefault(moment.date(), {})[moment.hour + 1, moment.fold] = index
        return found


def _format(output: Output) -> str:
    return number_format(np.concatenate([p.values for p in output.periods]).tolist(), output.unit)


def _service(book: Book, name: str, run: Run, output: Output, lines: _Lines) -> None:
    # `compare` knows a sheet of ours by these words.
    unit = f", in {output.unit.label}" if output.unit.label else ""
    opening = f"{output.name}{unit}, by hour ending. "
    banner = _banner(run, output.title or output.name, opening, [output.name])
    rows: list[list[Cell]]
    if lines.daily:
        rows = [[dates.start, figures] for dates, figures in lines.of_output(output)]
        book.table(name, banner, [("Day", 12)], lines.headings, rows)
        return
    format = _format(output)
    rows = []
    for hour in range(24):
        values = [period.values[hour] for period in output.periods]
        marks = [period.basis.simulated[hour] for period in output.periods]
        rows.append([hour + 1, Figures(values, output.unit, format, marks)])
    months = [_month(period) for period in output.periods]
    book.table(name, banner, [("Hour ending", 12)], months, rows)


def _month(period: Period) -> str:
    first, last = period.dates.start, period.dates.last
    days = "" if period.is_whole_month else f" {first.day}-{last.day}"
    return f"{MONTHS[first.month - 1]}{days} {first.year}"


def _banner(run: Run, title: str, opening: str = "", services: Iterable[str] = ()) -> Banner:
    (_, results), *facts = run_facts(run)
    about = [run.methodology.title, results, *(f"{label}: {text}" for label, text in facts)]
    found = {origin for service in services or run.origins for origin in run.rests_on(service)}
    origins = [str(origin) for origin in reversed(Origin) if origin in found]
    rests = [f"Rests on {listing(origins)} data." if found else "Rests on the rules alone."]
    if Origin.SIMULATED in found or (not services and has_marks(run)):
        rests.append(KEY)
    if run.gaps:
        rests.append("Gaps in the data were allowed.")
    if run.warnings:
        rests.append(f"See the warnings under {PROVENANCE}.")
    caution = bool(found - {Origin.SUPPLIED} or run.warnings)
    return Banner(title, f"{opening}{'. '.join(about)}.", " ".join(rests), caution)


def _published(extras: list[Output], lines: _Lines) -> Iterator[list[Cell]]:
    for output in extras:
        for dates, figures in lines.of_output(output):
            yield [output.name, dates.start, dates.last, figures]


def _steps(run: Run, lines: _Lines) -> Iterator[list[Cell]]:
    origins = Origins(run.evaluator)
    for output in run.services:
        for period in output.periods:
            steps = []
            for step in period.program.services[output.name].steps:
                after = runner.period(origins, period.program, step.result.node, period.dates)
                unit = step.result.unit.shown()
                found = lines.of(after, unit, number_format(after.values.tolist(), unit))
                steps.append((step.rule.name, printer.PLAIN.rule(step.rule), found))
            for dates in steps[0][2]:
                for name, rule, found in steps:
                    yield [output.name, dates.start, dates.last, name, rule, found[dates]]


def _notes(run: Run) -> Iterator[list[Cell]]:
    for document in run.methodology.documents:
        for note in document.file.notes:
            yield ["(all)", document.source.name, _KINDS[note.kind], note.text]
    for service in run.origins:
        for address, note in run.notes(service):
            yield [service, str(address), _KINDS[note.kind], note.text]


def _provenance(run: Run, options: Mapping[str, object]) -> Iterator[list[Cell]]:
    """A sheet has room to name the inputs of each origin, and to say where there is nothing."""
    entries = list(provenance.entries(provenance.of_run(run, options)))
    for label, name, value in entries:
        if label in ("Made by", "Methodology", "Data"):
            yield [label, name, value]
    sections = {
        "Options": [entry[1:] for entry in entries if entry[0] == "Option"],
        "Origins": [
            (service, f"{origin}: {names}")
            for service in run.origins
            for origin, names in inputs_by_origin(run, service)
        ],
        "Gaps allowed": [entry[1:] for entry in entries if entry[0] == "Gap allowed"],
        "Warnings": [(str(w.place), f"{w.message} {w.hint}".strip()) for w in run.warnings],
    }
    for item, pairs in sections.items():
        for name, value in pairs or [("", "none")]:
            yield [item, name, value]
