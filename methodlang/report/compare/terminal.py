"""A comparison in the terminal."""

from __future__ import annotations

import collections
import math

from methodlang.data.dataset import Origin
from methodlang.diagnostics import Diagnostic, listing, printable, warning, wrap
from methodlang.periods import MONTHS, show_dates, whole_month
from methodlang.report import layout, numbers
from methodlang.report.facts import run_facts
from methodlang.report.origins import rests_on
from methodlang.review.comparison import Cell, Comparison, Score
from methodlang.syntax.nodes import Stage

_SIDES = {"run": "the run", "published": "the file"}


def text(found: Comparison) -> str:
    run = found.run
    facts = [*run_facts(run), ("Against", found.published.name)]
    header = ["Service", "Cells", "Posted mean", "Error", "%", "Bias", "%", "Correlation"]
    cell = "one hour" if run.stage == Stage.DAILY else "a month and hour ending"
    key = (
        f"A cell is {cell}. Error is the mean absolute difference, and bias the mean of the run "
        "less the posted figure. Percentages are of the posted mean."
    )
    alone = [wrap(line, "  ", "    ") for line in _unmatched(found)]
    report = layout.sections(
        [wrap(run.methodology.title), *layout.labelled(facts, "")],
        layout.table([header, *map(_scores, found.scores)]),
        [wrap(key)],
        _worst(found),
        ["Not compared", *alone] if alone else [],
        rests_on(run),
    )
    return printable(report)


def unmatched_warnings(found: Comparison) -> list[Diagnostic]:
    """For a format that has no room to say what was not compared."""
    return [warning(line) for line in _unmatched(found)]


def _scores(score: Score) -> list[str]:
    unit, error, bias = score.output.unit, score.error, score.bias

    def shown(value: float, format: str) -> str:
        return "-" if math.isnan(value) else f"{value:{format}}"

    amount = numbers.formatter([error, bias], unit)
    figures = [
        unit.attach(amount(error)),
        shown(score.percent(error), ".1f"),
        "+" * (bias > 0) + unit.attach(amount(bias)),
        shown(score.percent(bias), "+z.1f" if bias else ".1f"),
        shown(score.correlation, ".2f"),
    ]
    return [
        score.output.name,
        f"{len(score.cells):,}",
        unit.attach(numbers.formatter([score.posted_mean], unit)(score.posted_mean)),
        *(numbers.marked(figure, Origin.SIMULATED in score.origins) for figure in figures),
    ]


def _worst(found: Comparison) -> list[str]:
    rows = [["Worst cells", "", "Run", "Posted", "Difference"]]
    for score in found.scores:
        unit, worst = score.output.unit, score.worst
        show = numbers.formatter([v for cell in worst for v in (cell.run, cell.posted)], unit)
        gap = numbers.formatter([cell.difference for cell in worst], unit)
        for index, cell in enumerate(worst):
            name = "" if index else score.output.name
            difference = "+" * (cell.difference > 0) + unit.attach(gap(cell.difference))
            ours, difference = (
                numbers.marked(figure, Origin.SIMULATED in cell.origins)
                for figure in (show(cell.run), difference)
            )
            rows.append([name, _when(cell), ours, show(cell.posted), difference])
    return layout.table(rows, left=2) if rows[1:] else ["Every cell compared is the same."]


def _when(cell: Cell) -> str:
    first, last = cell.dates.start, cell.dates.last
    days = f" {first.day}" if first == last else f" {first.day}-{last.day}"
    days = "" if cell.dates == whole_month(first.year, first.month) else days
    return f"{MONTHS[first.month - 1]}{days} HE{cell.hour:02}{' repeated' * cell.repeated}"


def _unmatched(found: Comparison) -> list[str]:
    alike = collections.defaultdict(list)
    for each in found.unmatched:
        hours = "some hours of " * each.partly
        when = f" for {hours}{show_dates(each.dates)}" if each.dates else ""
        alike[_SIDES[each.side], when].append(each.service)
    return [f"Only {side} has {listing(names)}{when}." for (side, when), names in alike.items()]
