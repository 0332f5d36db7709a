"""The report of `backtest`: coverage, what was bought, and the worst shortfalls."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

import attrs

from methodlang import timeline, units
from methodlang.diagnostics import listing
from methodlang.engine.origins import origins_of
from methodlang.english import coverage, facts, figures
from methodlang.periods import merged, show_dates, whole_year
from methodlang.report import document as d
from methodlang.report import origins, provenance
from methodlang.report.result import Report
from methodlang.report.write.records import exact
from methodlang.review.backtest.scores import Backtest, Score
from methodlang.review.backtest.trial import coverages, helpers_of

T = TypeVar("T")

COLUMNS = [
    *("methodology", "service", "covered", "aimed_at", "tested", "intervals", "intervals_short"),
    *("mean_shortfall", "worst_shortfall", "worst_at", "mean", "unit", "mwh", "cost"),
    *("price_year", "same_risk", "origins"),
]
_DAYS_RECORDED, _DAYS_SHOWN = 5, 3


def report(result: Backtest, options: Mapping[str, object], prices: Sequence[Path]) -> Report:
    sources = {name: provenance.of_run(run, options, prices) for name, run in result.runs.items()}
    return Report(
        lambda: _document(result, options),
        list(sources.values()),
        result.warnings,
        origins.caveats(origins.of_runs(*result.runs.values()), *_cautions(result)),
        COLUMNS,
        lambda: _rows(result),
        lambda: _about(result, sources),
    )


def _document(result: Backtest, options: Mapping[str, object]) -> d.Document:
    last, run = list(result.runs.items())[-1]
    whose = "" if "year" in options or len(result.runs) == 1 else f", the target year of {last}"
    title = f"{facts.STAGES[run.stage]} against what happened in {result.year}{whose}"
    parts: list[d.Part] = [
        *d.alarm("Cautions", _cautions(result)),
        *_tables(result),
        *d.listed("How to read the figures", _remarks(result)),
    ]
    # What the methodologies rest on is given once if they all rest on the same.
    if all((each.origins, each.gaps) == (run.origins, run.gaps) for each in result.runs.values()):
        parts.append(origins.rests_on(run))
    else:
        parts += [origins.rests_on(x, f"Rests on, for {name}") for name, x in result.runs.items()]
    return d.Document(title, list(_facts(result)), parts, "Back-test")


def _facts(result: Backtest) -> Iterator[tuple[str, str]]:
    for label, run in result.runs.items():
        yield label, run.methodology.title
        yield from (("", f"{kind}: {said}") for kind, said in facts.amendments(run.methodology))
    if (study := run.methodology.study) and any(each.studies for each in result.runs.values()):
        yield "Studied on", str(study)
    yield "Data", run.evaluator.dataset.label


def _tables(result: Backtest) -> Iterator[d.Table]:
    """Coverage and then, if anything was ever short, the shortfalls."""
    # A lone methodology needs no column for its name.
    labels = min(len(result.runs), 2)
    names = ["Service", "Methodology"][:labels]
    headings = [*names, "Covered", "Aimed at", "Tested", "MWh bought", *["Cost"] * result.priced]
    rows = [[*(s.service, s.label)[:labels], *_coverage(result, s)] for s in result]
    note = "* These cover different risks, so their shares are not comparable."
    note = note if any(_has_another_risk(result, score) for score in result) else ""
    caption = "How much of each service's risk was covered"
    yield d.Table(headings, rows, caption, note=note, labels=labels, sheet="Coverage")
    if rows := [[*(s.service, s.label)[:labels], *x] for s in result for x in _shortfalls(s)]:
        headings = [*names, "Intervals", "Mean", "Worst days", "Interval starting"]
        caption = "When short: how often, by how much on average, and the worst days"
        yield d.Table(headings, rows, caption, labels=labels, sheet="Shortfalls")


def _has_another_risk(result: Backtest, score: Score) -> bool:
    return any(not score.same_risk(other) for other in result.scores[score.service])


def _coverage(result: Backtest, score: Score) -> list[d.Cell]:
    trial, bought = score.trial, origins.is_simulated(score.trial.amount_inputs)
    covered = figures.share(trial.covered, origins.is_simulated(trial.coverage_inputs))
    return [
        attrs.evolve(covered, flag="* " * _has_another_risk(result, score)),
        *map(figures.share, (trial.aimed_at, trial.tested)),
        figures.fixed(score.energy, units.NUMBER, 0, bought),
        *[figures.dollars(score.cost, bought)] * result.priced,
    ]


def _shortfalls(score: Score) -> Iterator[list[d.Cell]]:
    trial, days = score.trial, score.trial.worst_days(_DAYS_SHOWN)
    simulated = origins.is_simulated(trial.coverage_inputs)
    show = figures.formatter([trial.mean_shortfall, *(day.shortfall for day in days)], trial.unit)
    count = figures.fixed(len(trial.starts), units.NUMBER, 0, simulated)
    mean = show(trial.mean_shortfall, simulated).with_unit()
    for index, day in enumerate(days):
        worst = show(day.shortfall, simulated).with_unit()
        start = f"{_moment(score, day.start):%Y-%m-%d %H:%M %Z}"
        yield ["", "", worst, start] if index else [count, mean, worst, start]


def _cautions(result: Backtest) -> list[str]:
    """What was not tested, and what cannot be compared."""
    found = coverage.uncovered([_named(result, score) for score in result if not score.trial.steps])
    for score in result:
        name, tested = _named(result, score), score.trial.tested
        if score.lacking and tested:
            found.append(
                f"{name} was tested on {figures.share(tested)} of its time, and its MWh and cost "
                f"are for that time alone: {score.lacking}."
            )
        elif score.lacking:
            found.append(f"{name} was not tested: {score.lacking}.")
        days = merged(part.dates for part, _ in coverages(score.run.parts, score.service))
        if days and days != (whole_year(result.year),):
            found.append(f"{name} covers a risk only for {show_dates(days)}.")
    unlike: dict[tuple[str, str], list[str]] = {}
    for score in result:
        last = result.last_like(score)
        if not score.same_risk(last):
            unlike.setdefault((score.label, last.label), []).append(score.service)
        if score.trial.known.any() and last.trial.known.any() and not score.same_time(last):
            found.append(
                f"{score.label} and {last.label} test {score.service} on different hours, so "
                "its MWh and cost are not comparable."
            )
        if score.price_year and last.price_year and score.price_year != last.price_year:
            found.append(
                f"{score.label} and {last.label} price {score.service} from different years, so "
                "its cost is not comparable."
            )
    return found + [
        f"{one} and {other} cover different risks with {listing(services)}, so those shares "
        "are not comparable."
        for (one, other), services in unlike.items()
    ]


def _remarks(result: Backtest) -> list[str]:
    found, priced = [], []
    for entries in result.scores.values():
        helped = {s: listing(helpers_of(s.run.parts, s.service)) for s in entries}
        for name, helpers in _by_name(result, helped):
            found += [coverage.helped(name, helpers)] if helpers else []
        bought = {score: score.price_year for score in entries if not math.isnan(score.mean)}
        priced += _by_name(result, bought)
    return found + (coverage.on_prices(priced, result.year) if result.priced else [])


def _by_name(result: Backtest, said: Mapping[Score, T]) -> list[tuple[str, T]]:
    """A fact about a service, which names the methodology only if they differ on it."""
    alike = len(set(said.values())) == 1
    named = {score.service if alike else _named(result, score): f for score, f in said.items()}
    return list(named.items())


def _named(result: Backtest, score: Score) -> str:
    return f"{score.service} of {score.label}" if len(result.runs) > 1 else score.service


def _moment(score: Score, start: int) -> dt.datetime:
    return timeline.local_time(start, score.trial.hours.zone)


def _rows(result: Backtest) -> Iterator[tuple[Any, ...]]:
    for score in result:
        trial, unit = score.trial, score.trial.unit
        worst = next(iter(_days(score)), {})
        yield (
            *(score.label, score.service),
            *map(exact, (trial.covered, trial.aimed_at, trial.tested)),
            *((trial.intervals, len(trial.starts)) if trial.steps else (None, None)),
            exact(unit.from_base(trial.mean_shortfall)),
            *(worst.get("shortfall"), worst.get("at")),
            *(exact(unit.from_base(score.mean)), unit.label),
            *(exact(score.energy), exact(score.cost), score.price_year),
            score.same_risk(result.last_like(score)) if trial.steps else None,
            " ".join(origins_of(trial.coverage_inputs)),
        )


def _days(score: Score) -> list[dict[str, Any]]:
    return [
        {
            "at": _moment(score, day.start).isoformat(" "),
            "shortfall": exact(score.trial.unit.from_base(day.shortfall)),
            "intervals_short": day.intervals,
            "origins": origins_of(score.trial.coverage_inputs),
        }
        for day in score.trial.worst_days(_DAYS_RECORDED)
    ]


def _about(result: Backtest, sources: Mapping[str, provenance.Source]) -> dict[str, Any]:
    return {
        "year": result.year,
        "stage": str(next(iter(result.runs.values())).stage),
        "provenance": {name: source.record() for name, source in sources.items()},
        "worst_days": [
            {"methodology": score.label, "service": score.service, **day}
            for score in result
            for day in _days(score)
        ],
        "remarks": [*_cautions(result), *_remarks(result)],
        "warnings": [doubt.message for doubt in result.warnings],
        "results": None,
    }
