"""A back-test as rows and plain data, with the notes that every format carries."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

from methodlang import timeline
from methodlang.diagnostics import Diagnostic, listing, warning
from methodlang.engine import gaps
from methodlang.periods import merged, whole_year
from methodlang.report import backtest_words as words
from methodlang.report import records
from methodlang.report.numbers import exact
from methodlang.review.backtest import Backtest, Score
from methodlang.review.backtest_trial import coverages

COLUMNS = [
    *("methodology", "service", "covered", "aimed_at", "tested", "intervals", "intervals_short"),
    *("mean_shortfall", "worst_shortfall", "worst_at", "mean", "unit", "mwh", "cost"),
    *("price_year", "same_risk"),
]
WORST_DAYS = 5

T = TypeVar("T")


def moment(score: Score, start: int) -> dt.datetime:
    return timeline.local_time(start, score.trial.hours.zone)


def rows(result: Backtest) -> Iterator[tuple[Any, ...]]:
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
            words.flag(score.same_risk(result.last_like(score))) if trial.steps else None,
        )


def _days(score: Score) -> list[dict[str, Any]]:
    return [
        {
            "at": moment(score, day.start).isoformat(" "),
            "shortfall": exact(score.trial.unit.from_base(day.shortfall)),
            "intervals_short": day.intervals,
        }
        for day in score.trial.worst_days(WORST_DAYS)
    ]


def about(
    result: Backtest, options: Mapping[str, object], prices: Sequence[Path]
) -> dict[str, Any]:
    """All that a back-test says, but for its rows."""
    return {
        "year": result.year,
        "stage": str(next(iter(result.runs.values())).stage),
        "provenance": {
            label: words.provenance(run, options, prices) for label, run in result.runs.items()
        },
        "worst_days": [
            {"methodology": score.label, "service": score.service, **day}
            for score in result
            for day in _days(score)
        ],
        "notes": [*cautions(result), *remarks(result)],
        "warnings": [doubt.message for doubt in result.warnings],
    }


def content(
    result: Backtest, options: Mapping[str, object], prices: Sequence[Path]
) -> dict[str, Any]:
    found = [dict(zip(COLUMNS, row, strict=True)) for row in rows(result)]
    return {**about(result, options, prices), "results": found}


def side_warnings(result: Backtest) -> list[Diagnostic]:
    """For a format that has no room for what could mislead."""
    origins = (doubt for run in result.runs.values() for doubt in records.origin_warnings(run))
    return list(dict.fromkeys([*origins, *map(warning, cautions(result))]))


def cautions(result: Backtest) -> list[str]:
    """What was not tested, and what cannot be compared."""
    found = words.uncovered([_named(result, score) for score in result if not score.trial.steps])
    for score in result:
        name, tested = _named(result, score), score.trial.tested
        if score.lacking and tested:
            found.append(
                f"{name} was tested on {words.share(tested)} of its time, and its MWh and cost "
                f"are for that time alone: {score.lacking}."
            )
        elif score.lacking:
            found.append(f"{name} was not tested: {score.lacking}.")
        parts = coverages(score.run.parts, score.service)
        if (days := merged(part.dates for part, _ in parts)) not in (
            (),
            (whole_year(result.year),),
        ):
            found.append(f"{name} covers a risk only for {gaps.some_dates(days)}.")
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


def remarks(result: Backtest) -> list[str]:
    found, priced = [], []
    for scores in result.scores.values():
        for name, helpers in _told_apart(result, {score: _helpers(score) for score in scores}):
            found += [words.helped(name, helpers)] if helpers else []
        bought = {score: score.price_year for score in scores if not math.isnan(score.mean)}
        priced += _told_apart(result, bought)
    return found + (words.on_prices(priced, result.year) if result.priced else [])


def _helpers(score: Score) -> str:
    parts = coverages(score.run.parts, score.service)
    return listing({name: None for _, coverage in parts for name in coverage.helpers})


def _told_apart(result: Backtest, facts: Mapping[Score, T]) -> list[tuple[str, T]]:
    """A fact about a service, which names the methodology only if they differ on it."""
    alike = len(set(facts.values())) == 1
    named = {score.service if alike else _named(result, score): f for score, f in facts.items()}
    return list(named.items())


def _named(result: Backtest, score: Score) -> str:
    return f"{score.service} of {score.label}" if len(result.runs) > 1 else score.service
