"""The report of `sensitivity`: the assumptions by their effect, and those that were not tried."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from methodlang.diagnostics import counted
from methodlang.engine.origins import origins_of
from methodlang.english import assumptions, coverage, facts, figures
from methodlang.english.figures import Figure
from methodlang.english.styles import capital
from methodlang.english.terms import Glossary
from methodlang.periods import whole_year
from methodlang.report import charts, origins, provenance
from methodlang.report import document as d
from methodlang.report.result import Report
from methodlang.report.write.records import exact
from methodlang.review.sensitivity import Assumption, Sensitivity, Trial, Untried
from methodlang.syntax import nodes as n
from methodlang.syntax import printer

COLUMNS = [
    *("name", "value", "service", "effect", "unit", "dollars", "price_year"),
    *("rank", "title", "origins"),
]
# More bars than this do not fit on a page. The table has them all.
MAX_BARS = 15
_HEADINGS = ["Value tried", "Service", "Mean", "Cost"]
_ALL = "All together"


class View:
    """A study's figures and titles, for its own report and for a packet."""

    def __init__(self, result: Sensitivity) -> None:
        self.result = result
        self._glossary = Glossary(result.run.methodology)
        self.moving = [x for x in result.ranked if any(trial.effects for trial in x.trials)]

    def service(self, name: str) -> str:
        output = self.result.run.outputs.get(name)
        return (output and output.title) or self._glossary.label(name)

    def title(self, of: Assumption | Untried) -> str:
        if isinstance(of.rule, n.Setting):
            return "Date of the study" if of.rule.name == "study on" else capital(of.rule.name)
        title = self._glossary.called(of.address, of.rule, mid_sentence=False)
        return f"{self.service(of.address.service)}: {title}" if of.address.service else title

    def value(self, of: Assumption, trial: Trial) -> str:
        if isinstance(of.rule, n.Event):
            return f"switched {trial.value}"
        return assumptions.printed(trial.value, of.rule)

    def amount(self, value: float, trial: Trial) -> Figure:
        simulated = origins.is_simulated(trial.inputs)
        return figures.change(value, self.result.unit, simulated).with_unit()

    def net(self, trial: Trial) -> float:
        return trial.rises(self.result.unit) + trial.falls(self.result.unit)

    def dollars(self, trial: Trial) -> Figure:
        return figures.dollars(trial.dollars, origins.is_simulated(trial.inputs), sign=True)

    def tornadoes(self) -> Iterator[charts.Tornado]:
        unit = self.result.unit
        yield from self._chart(
            "Mean quantity: the services that fall are added up on the left, and those that rise "
            "on the right.",
            lambda trial: [self.amount(x, trial) for x in (trial.falls(unit), trial.rises(unit))],
        )
        yield from self._chart(
            "Cost for the year, all services together.", lambda x: [self.dollars(x)]
        )

    def _chart(
        self, caption: str, measure: Callable[[Trial], list[Figure]]
    ) -> Iterator[charts.Tornado]:
        swings = []
        for each in self.moving:
            bars = [charts.Bar(self.value(each, t), x) for t in each.trials for x in measure(t)]
            down = max((bar for bar in bars if bar.figure.value < 0), key=_length, default=None)
            up = max((bar for bar in bars if bar.figure.value > 0), key=_length, default=None)
            swings += [charts.Swing(self.title(each), down, up)] if down or up else []
        swings.sort(key=lambda swing: -max(_length(swing.down), _length(swing.up)))
        caption += " The bars are as long as the values that we chose to try."
        if len(swings) > MAX_BARS:
            caption += f" These are the largest {MAX_BARS} of {len(swings)}."
        yield from [charts.Tornado(caption, swings[:MAX_BARS])] if swings else []

    def remarks(self) -> Iterator[str]:
        run = self.result.run
        yield (
            "Each value is tried alone, with all that follows from it in other services. Effects "
            "are changes in the mean over the year, and those of two assumptions do not add up."
        )
        yield (
            "The order is by the sum of the rises or of the falls, whichever is larger, so a shift "
            "from one service to another counts."
        )
        for output in run.services:
            if output.days != (whole_year(run.year),):
                yield f"The mean of {self.service(output.name)} is over its own days."
        if self.result.priced:
            effects = (x for a in self.moving for t in a.trials for x in t.effects.items())
            priced = ((self.service(name), effect.price_year) for name, effect in effects)
            yield from coverage.on_prices(priced, run.year)

    def still(self) -> Iterator[d.Block]:
        if still := [self.title(x) for x in self.result.ranked if x not in self.moving]:
            yield d.Paragraph(f"No service moves at the values tried for: {'; '.join(still)}.")


def _length(bar: charts.Bar | None) -> float:
    return abs(bar.figure.value) if bar else 0


def report(result: Sensitivity, options: Mapping[str, object], prices: Sequence[Path]) -> Report:
    run, view = result.run, View(result)
    source = provenance.of_run(run, options, prices)

    def about() -> dict[str, Any]:
        return {
            **provenance.heading(run),
            "provenance": source.record(),
            "not_tried": [
                {
                    "name": str(x.address),
                    "value": x.value or None,
                    "title": view.title(x),
                    "reason": x.reason,
                }
                for x in result.untried
            ],
            "remarks": [assumptions.GUESSES, *view.remarks()],
            "warnings": [doubt.message for doubt in run.warnings],
            "results": None,
        }

    names = {each.address for each in result.untried}
    left = (
        [f"Not tried, in whole or in part: {counted(len(names), 'assumption')}."] if names else []
    )
    return Report(
        lambda: d.Document(
            run.methodology.title, [*facts.of_run(run)], [*_parts(view)], "Sensitivity"
        ),
        [source],
        run.warnings,
        origins.caveats(origins.of_runs(run), assumptions.GUESSES, *left),
        COLUMNS,
        lambda: _rows(view),
        about,
    )


def _parts(view: View) -> Iterator[d.Part]:
    result = view.result
    yield d.Heading("The assumptions that matter")
    if result.ranked:
        yield d.Paragraph(assumptions.GUESSES)
    else:
        yield d.Paragraph('Nothing was tried. After an `assumed` note, add `could be "..."`.')
    yield d.Only(d.PAGES, view.tornadoes)
    yield from [_ranking(view)] if view.moving else []
    yield from view.still()
    if view.moving:
        yield d.Only(d.PAGES | d.TERMINAL, lambda: _details(view))
        yield d.Only(d.WORKBOOK, lambda: _sheet(view))
    reasons: dict[str, list[str]] = {}
    for each in result.untried:
        value = f" ({assumptions.printed(each.value, each.rule)})" if each.value else ""
        reasons.setdefault(each.reason, []).append(view.title(each) + value)
    items = [
        [("bold", f"{reason} "), ("same", "; ".join(dict.fromkeys(titles)) + ".")]
        for reason, titles in reasons.items()
    ]
    yield from d.listed("Not tried, and so of unknown effect", items)
    yield from d.listed("How to read the figures", list(view.remarks()) if view.moving else [])
    yield origins.rests_on(result.run)


def _ranking(view: View) -> d.Table:
    """The chart's figures, for the formats that have no chart."""
    unit, rows = view.result.unit, list[list[d.Cell]]()
    for rank, each in enumerate(view.moving, 1):
        down = min(each.trials, key=lambda trial: trial.falls(unit))
        up = max(each.trials, key=lambda trial: trial.rises(unit))
        ends = [
            figures.change(value, unit, origins.is_simulated(trial.inputs))
            for value, trial in ((down.falls(unit), down), (up.rises(unit), up))
        ]
        rows.append([f"{rank}. {view.title(each)}", *ends])
    caption = f"The most that services fall and rise, in mean {unit.label}"
    return d.Table(["Assumption", "Fall", "Rise"], rows, caption, sheet="Ranking")


def _lines(view: View, of: Assumption) -> list[list[d.Cell]]:
    """For each value, a row for each service that moves and one for them all."""
    rows: list[list[d.Cell]] = []
    for trial in of.trials:
        value = view.value(of, trial)
        for name, effect in trial.effects.items():
            simulated = origins.is_simulated(effect.inputs)
            mean = figures.change(effect.mean, effect.unit, simulated).with_unit()
            cost = figures.dollars(effect.dollars, simulated, sign=True)
            rows.append([value, view.service(name), mean, cost])
        if len(trial.effects) != 1:
            rows.append([value, _ALL, view.amount(view.net(trial), trial), view.dollars(trial)])
    return [row[: 4 if view.result.priced else 3] for row in rows]


def _details(view: View) -> Iterator[d.Block]:
    for rank, each in enumerate(view.moving, 1):
        yield d.Heading(f"{rank}. {view.title(each)}", 2)
        if (own := getattr(each.rule, "value", None)) and n.literal(own) is not None:
            yield d.Paragraph(f"The file has {assumptions.printed(printer.PLAIN.expression(own))}.")
        rows = _lines(view, each)
        totals = [index for index, row in enumerate(rows) if row[1] == _ALL]
        for index in reversed(range(1, len(rows))):
            if rows[index][0] == rows[index - 1][0]:
                rows[index][0] = ""
        yield d.Table(_HEADINGS[: len(rows[0])], rows, labels=2, totals=totals)
        moves = [{name: x.mean for name, x in trial.effects.items()} for trial in each.trials]
        if any(first and first == second for first, second in itertools.pairwise(moves)):
            yield d.Paragraph(
                "Two values give the same figures. The data may be too coarse to tell them apart, "
                "or a floor or cap may hold.",
                "note",
            )


def _sheet(view: View) -> Iterator[d.Table]:
    rows = [[view.title(each), *row] for each in view.moving for row in _lines(view, each)]
    totals = [index for index, row in enumerate(rows) if row[2] == _ALL]
    headings = ["Assumption", *_HEADINGS][: len(rows[0])]
    yield d.Table(headings, rows, "Effects", assumptions.GUESSES, 3, totals, sheet="Effects")


def _rows(view: View) -> Iterator[tuple[Any, ...]]:
    run = view.result.run
    for rank, each in enumerate(view.result.ranked, 1):
        for trial in each.trials:
            lead, tail = (str(each.address), trial.value), (rank, view.title(each))
            for name, x in sorted(trial.effects.items(), key=lambda pair: -abs(pair[1].mean)):
                effect = (exact(x.unit.from_base(x.mean)), x.unit.label, exact(x.dollars))
                yield (*lead, name, *effect, x.price_year, *tail, " ".join(origins_of(x.inputs)))
            for output in (x for x in run.services if x.name not in trial.effects):
                nothing = (0.0, output.unit.label, 0.0 if view.result.priced else None, None)
                yield (*lead, output.name, *nothing, *tail, " ".join(run.rests_on(output.name)))
