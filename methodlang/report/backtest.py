"""The report of `backtest`: coverage, what was bought, and the worst shortfalls."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

import attrs

from methodlang import timeline, units
from methodlang.diagnostics import listing
from methodlang.engine.origins import origins_of
from methodlang.english import coverage, facts, figures, times
from methodlang.periods import merged, show_dates, whole_year
from methodlang.report import document as d
from methodlang.report import origins, provenance, shortfalls
from methodlang.report.result import Report
from methodlang.report.write.records import exact
from methodlang.review.backtest.lines import coverages, helpers_of
from methodlang.review.backtest.scores import Backtest, Score

T = TypeVar("T")

COLUMNS = [
    *("methodology", "service", "covered", "aimed_at", "tested", "intervals", "intervals_short"),
    *("mean_shortfall", "worst_shortfall", "worst_at", "mean", "unit", "mwh", "cost"),
    *("price_year", "same_risk", "origins", "covered_like_for_like"),
]
_DAYS_RECORDED = 5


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
    years = times.years([each.year for each in result.by_year])
    title = f"{facts.STAGES[run.stage]} against what happened in {years}{whose}"
    parts: list[d.Part] = [
        *(d.Paragraph(each, "lead") for each in _verdicts(result)),
        *d.alarm("Cautions", _cautions(result)),
        *_tables(result),
        *shortfalls.parts(result),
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
    if result.within:
        yield "Within", result.within.text


def _verdicts(result: Backtest) -> Iterator[str]:
    """What each later methodology does to the coverage of the first one's risk."""
    for label in list(result.runs)[1:]:
        moves = []
        for first, *later in result.scores.values():
            for score in (each for each in later if each.label == label):
                change = score.like_for_like - first.like_for_like
                if abs(change) > 1e-12:
                    verb = "rises" if change > 0 else "falls"
                    how_far = coverage.how_far(_like(first), _like(score))
                    moves.append(f"{verb} {how_far} for {score.service}")
        if moves:
            yield f"On the same risk, coverage under {label} {listing(moves)}."


def _like(score: Score) -> figures.Figure:
    simulated = bool(score.like and origins.is_simulated(score.like.coverage_inputs))
    return figures.share(score.like_for_like, simulated)


def _tables(result: Backtest) -> Iterator[d.Table]:
    """Coverage, over all the years and then in each."""
    # A lone methodology needs no column for its name.
    labels = min(len(result.runs), 2)
    names = ["Service", "Methodology"][:labels]
    unlike = any(_has_another_risk(score) for year in result.by_year for score in year)
    shares = ["Same risk", "Own risk"] if unlike else ["Covered"]
    headings = [*names, *shares, "Aimed at", "Tested", "MWh bought", *["Cost"] * result.priced]
    rows = [[*(s.service, s.label)[:labels], *_coverage(result, s, unlike)] for s in result]
    note = "* This risk differs from the first methodology's, so do not compare the two."
    caption = "How much of each service's risk was covered"
    yield d.Table(headings, rows, caption, note=note * unlike, labels=labels, sheet="Coverage")
    if result.pooled_from:
        shares_of = [{(s.service, s.label): _like(s) for s in year} for year in result.pooled_from]
        rows = [
            [*(s.service, s.label)[:labels], *(x.get((s.service, s.label), "-") for x in shares_of)]
            for s in result
        ]
        headings = [*names, *(str(year.year) for year in result.pooled_from)]
        caption = f"Covered in each year{', on the same risk' * unlike}"
        yield d.Table(headings, rows, caption, labels=labels, sheet="By year")


def _has_another_risk(score: Score) -> bool:
    return bool(score.like) and score.like is not score.trial


def _coverage(result: Backtest, score: Score, unlike: bool) -> list[d.Cell]:
    trial, bought = score.trial, origins.is_simulated(score.trial.amount_inputs)
    own = figures.share(trial.covered, origins.is_simulated(trial.coverage_inputs))
    yearly = (s for year in result.by_year for s in year.scores.get(score.service, ()))
    starred = bool(trial.steps) and any(
        _has_another_risk(s) for s in yearly if s.label == score.label
    )
    return [
        *[_like(score)] * unlike,
        attrs.evolve(own, flag="* " * starred),
        *map(figures.share, (trial.aimed_at, trial.tested)),
        figures.fixed(score.energy, units.NUMBER, 0, bought),
        *[figures.dollars(score.cost, bought)] * result.priced,
    ]


def _cautions(result: Backtest) -> list[str]:
    return coverage.of_years({year.year: _cautions_of_year(year) for year in result.by_year})


def _cautions_of_year(result: Backtest) -> list[str]:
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
        f"{one} and {other} cover different risks with {listing(services)}, so the shares of their "
        "own risks are not comparable."
        for (one, other), services in unlike.items()
    ]


def _remarks(result: Backtest) -> list[str]:
    found = coverage.of_years({year.year: _remarks_of_year(year) for year in result.by_year})
    if any(_has_another_risk(score) for year in result.by_year for score in year):
        found.insert(0, coverage.same_risk("the first methodology's"))
    if result.pooled_from:
        found.append("Each year is sized by its own study. MWh and cost are for all the years.")
    if result.within:
        found.append(f"Every figure is for {result.within.text} alone.")
    return found


def _remarks_of_year(result: Backtest) -> list[str]:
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
            " ".join(origins_of(trial.coverage_inputs, (score.like or trial).coverage_inputs)),
            exact(score.like_for_like),
        )


def _days(score: Score) -> list[dict[str, Any]]:
    return [
        {
            "at": timeline.local_time(day.start, score.trial.zone).isoformat(" "),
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
        "by_year": [
            {"year": year.year, **dict(zip(COLUMNS, row, strict=True))}
            for year in result.by_year
            for row in _rows(year)
        ],
        "shortfalls": list(shortfalls.records(result)),
    }
