"""The report of `compare`: how far a run is from what was posted."""

from __future__ import annotations

import collections
from collections.abc import Iterator, Mapping
from typing import Any

import attrs

from methodlang import units
from methodlang.diagnostics import listing
from methodlang.english import facts, figures, times
from methodlang.periods import show_dates
from methodlang.report import document as d
from methodlang.report import origins, provenance
from methodlang.report.result import Report
from methodlang.report.write.records import exact, ranges
from methodlang.review.comparison import Comparison, Score
from methodlang.syntax.nodes import Stage

FIGURES = [
    *("posted_mean", "run_mean", "error", "error_percent"),
    *("bias", "bias_percent", "correlation"),
]
COLUMNS = ["service", "cells", *FIGURES, "unit", "origins"]
_SIDES = {"run": "the run", "published": "the file"}


def report(found: Comparison, options: Mapping[str, object]) -> Report:
    source = attrs.evolve(provenance.of_run(found.run, options), published=found.published.files)
    return Report(
        lambda: _document(found),
        [source],
        found.warnings,
        origins.caveats(origins.of_runs(found.run), *_unmatched(found)),
        COLUMNS,
        lambda: _rows(found),
        lambda: _about(found, source),
    )


def _document(found: Comparison) -> d.Document:
    run = found.run
    headings = ["Service", "Cells", "Posted mean", "Error", "%", "Bias", "%", "Correlation"]
    cell = "one hour" if run.stage == Stage.DAILY else "a month and hour ending"
    key = (
        f"A cell is {cell}. Error is the mean absolute difference, and bias the mean of the run "
        "less the posted figure. Percentages are of the posted mean."
    )
    worst = [row for score in found.scores for row in _worst_rows(score)]
    worst_headings = ["Worst cells", "", "Run", "Posted", "Difference"]
    parts: list[d.Part] = [
        d.Heading("Scores"),
        d.Table(headings, list(map(_scores, found.scores)), note=key),
        d.Heading("Largest differences"),
        d.Table(worst_headings, worst, labels=2)
        if worst
        else d.Paragraph("Every cell compared is the same."),
        *d.listed("Not compared", _unmatched(found)),
        origins.rests_on(run),
    ]
    about = [*facts.of_run(run), ("Against", found.published.name)]
    return d.Document(run.methodology.title, about, parts, "Comparison")


def _scores(score: Score) -> list[d.Cell]:
    unit, simulated = score.output.unit, "simulated" in score.origins
    error, bias = figures.alike([score.error, score.bias], unit, [simulated] * 2)

    def number(value: float, decimals: int) -> figures.Figure:
        return figures.fixed(value, units.NUMBER, decimals, simulated)

    return [
        score.output.name,
        figures.fixed(len(score.cells), units.NUMBER, 0),
        figures.amount(score.posted_mean, unit),
        *(error.with_unit(), number(score.percent(score.error), 1)),
        *(bias.with_sign().with_unit(), number(score.percent(score.bias), 1).with_sign()),
        number(score.correlation, 2),
    ]


def _worst_rows(score: Score) -> Iterator[list[d.Cell]]:
    unit, worst = score.output.unit, score.worst
    show = figures.formatter([value for cell in worst for value in (cell.run, cell.posted)], unit)
    gap = figures.formatter([cell.difference for cell in worst], unit)
    for index, cell in enumerate(worst):
        simulated = "simulated" in cell.origins
        yield [
            "" if index else score.output.name,
            f"{times.short_days(cell.dates)} {times.hour_ending(cell.hour, cell.repeated)}",
            *(show(cell.run, simulated), show(cell.posted)),
            gap(cell.difference, simulated).with_sign().with_unit(),
        ]


def _unmatched(found: Comparison) -> list[str]:
    alike = collections.defaultdict(list)
    for each in found.unmatched:
        hours = "some hours of " * each.partly
        when = f" for {hours}{show_dates(each.dates)}" if each.dates else ""
        alike[_SIDES[each.side], when].append(each.service)
    return [f"Only {side} has {listing(names)}{when}." for (side, when), names in alike.items()]


def _rows(found: Comparison) -> Iterator[tuple[Any, ...]]:
    for score in found.scores:
        name, unit = score.output.name, score.output.unit
        figures = [unit.from_base(score.posted_mean), unit.from_base(score.run_mean)]
        for value in (score.error, score.bias):
            figures += [unit.from_base(value), score.percent(value)]
        figures.append(score.correlation)
        origins = " ".join(score.origins)
        yield name, len(score.cells), *map(exact, figures), unit.label, origins


def _about(found: Comparison, source: provenance.Source) -> dict[str, Any]:
    run = found.run
    return {
        **provenance.heading(run),
        "provenance": source.record(),
        "results": None,
        "worst": [cell for score in found.scores for cell in _worst(score)],
        "unmatched": [
            {
                "service": each.service,
                "only_in": each.side,
                "dates": ranges(each.dates or [run.dates]),
                "whole_days": not each.partly,
            }
            for each in found.unmatched
        ],
        "warnings": [problem.message for problem in found.warnings],
    }


def _worst(score: Score) -> Iterator[dict[str, Any]]:
    unit = score.output.unit
    for cell in score.worst:
        values = {"run": cell.run, "posted": cell.posted, "difference": cell.difference}
        yield {
            "service": score.output.name,
            **ranges([cell.dates])[0],
            "hour_ending": cell.hour,
            "repeated_hour": cell.repeated,
            **{name: exact(unit.from_base(value)) for name, value in values.items()},
            "origins": list(cell.origins),
        }
