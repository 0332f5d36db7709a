"""A back-test in the terminal."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence

from methodlang.diagnostics import wrap
from methodlang.report import layout, numbers, scoring
from methodlang.report.backtest import records, words
from methodlang.report.facts import STAGES, amendments
from methodlang.report.origins import is_simulated, rests_on
from methodlang.review.backtest.scores import Backtest, Score

_DAYS_SHOWN = 3


def text(result: Backtest, *, year_given: bool) -> str:
    def coverage(score: Score) -> list[list[str]]:
        trial = score.trial
        covered, aimed, tested = map(scoring.share, (trial.covered, trial.aimed_at, trial.tested))
        unlike = any(not score.same_risk(other) for other in result.scores[score.service])
        energy = "-" if math.isnan(score.energy) else f"{score.energy:,.0f}"
        cost = [scoring.dollars(score.cost)] if result.priced else []
        covered = numbers.marked(covered, is_simulated(trial.coverage_inputs))
        bought = (numbers.marked(f, is_simulated(trial.amount_inputs)) for f in (energy, *cost))
        return [[f"{'* ' * unlike}{covered}", aimed, tested, *bought]]

    headings = ["Covered", "Aimed at", "Tested", "MWh bought", *(["Cost"] * result.priced)]
    short = ["Intervals", "Mean", "Worst days", "Interval starting"]
    notes = [
        wrap(f"{'*' if 'different risks' in note else '-'} {note}", "", "  ")
        for note in (*words.cautions(result), *words.remarks(result))
    ]
    return layout.sections(
        _heading(result, year_given=year_given),
        _table(result, ["Service", *headings], coverage),
        _table(result, ["When short", *short], _shortfalls),
        notes,
        *_origins(result),
    )


def _heading(result: Backtest, *, year_given: bool) -> list[str]:
    last, run = list(result.runs.items())[-1]
    whose = "" if year_given or len(result.runs) == 1 else f", the target year of {last}"
    lines = [wrap(f"{STAGES[run.stage]} against what happened in {result.year}{whose}")]
    pairs = []
    for label, each in result.runs.items():
        pairs.append((label, each.methodology.title))
        pairs += [("", f"{kind}: {said}") for kind, said in amendments(each.methodology)]
    if study := run.methodology.study:
        pairs.append(("Studied on", str(study)))
    return lines + layout.labelled([*pairs, ("Data", run.evaluator.dataset.label)], "")


def _table(
    result: Backtest, headings: Sequence[str], cells: Callable[[Score], list[list[str]]]
) -> list[str]:
    rows = [list(headings)]
    several = len(result.runs) > 1
    for service, scores in result.scores.items():
        found = [
            ["" if index else f"  {score.label}" if several else service, *line]
            for score in scores
            for index, line in enumerate(cells(score))
        ]
        if several and found:
            rows.append([service, *[""] * (len(headings) - 1)])
        rows += found
    return layout.table(rows) if len(rows) > 1 else []


def _shortfalls(score: Score) -> list[list[str]]:
    trial, days = score.trial, score.trial.worst_days(_DAYS_SHOWN)
    if not days:
        return []
    digits = numbers.formatter([trial.mean_shortfall, *(day.shortfall for day in days)], trial.unit)

    simulated = is_simulated(trial.coverage_inputs)

    def show(value: float) -> str:
        return numbers.marked(trial.unit.attach(digits(value)), simulated)

    first = [numbers.marked(f"{len(trial.starts):,}", simulated), show(trial.mean_shortfall)]
    return [
        [
            *(["", ""] if index else first),
            show(day.shortfall),
            f"{records.moment(score, day.start):%Y-%m-%d %H:%M %Z}",
        ]
        for index, day in enumerate(days)
    ]


def _origins(result: Backtest) -> Iterator[list[str]]:
    """Once for methodologies that rest on the same."""
    alike: dict[tuple[str, ...], list[str]] = {}
    for label, run in result.runs.items():
        alike.setdefault(tuple(rests_on(run)), []).append(label)
    for lines, labels in alike.items():
        if lines:
            title = lines[0] if len(alike) == 1 else wrap(f"{lines[0]}, for {', '.join(labels)}")
            yield [title, *lines[1:]]
