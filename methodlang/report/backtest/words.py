"""What every format of a back-test says beside its figures."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TypeVar

from methodlang.diagnostics import Diagnostic, listing, warning
from methodlang.periods import merged, show_dates, whole_year
from methodlang.report import scoring
from methodlang.report.origins import origin_warnings
from methodlang.review.backtest.scores import Backtest, Score
from methodlang.review.backtest.trial import coverages

T = TypeVar("T")


def side_warnings(result: Backtest) -> list[Diagnostic]:
    """For a format that has no room for what could mislead."""
    origins = (doubt for run in result.runs.values() for doubt in origin_warnings(run))
    return list(dict.fromkeys([*origins, *map(warning, cautions(result))]))


def cautions(result: Backtest) -> list[str]:
    """What was not tested, and what cannot be compared."""
    found = scoring.uncovered([_named(result, score) for score in result if not score.trial.steps])
    for score in result:
        name, tested = _named(result, score), score.trial.tested
        if score.lacking and tested:
            found.append(
                f"{name} was tested on {scoring.share(tested)} of its time, and its MWh and cost "
                f"are for that time alone: {score.lacking}."
            )
        elif score.lacking:
            found.append(f"{name} was not tested: {score.lacking}.")
        parts = coverages(score.run.parts, score.service)
        if (days := merged(part.dates for part, _ in parts)) not in (
            (),
            (whole_year(result.year),),
        ):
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


def remarks(result: Backtest) -> list[str]:
    found, priced = [], []
    for scores in result.scores.values():
        for name, helpers in _told_apart(result, {score: _helpers(score) for score in scores}):
            found += [scoring.helped(name, helpers)] if helpers else []
        bought = {score: score.price_year for score in scores if not math.isnan(score.mean)}
        priced += _told_apart(result, bought)
    return found + (scoring.on_prices(priced, result.year) if result.priced else [])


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
