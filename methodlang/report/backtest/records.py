"""A back-test as rows and plain data, for CSV, JSON and pandas."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from methodlang import timeline
from methodlang.engine.origins import origins_of
from methodlang.report import provenance
from methodlang.report.backtest.words import cautions, remarks
from methodlang.report.numbers import exact
from methodlang.review.backtest.scores import Backtest, Score

COLUMNS = [
    *("methodology", "service", "covered", "aimed_at", "tested", "intervals", "intervals_short"),
    *("mean_shortfall", "worst_shortfall", "worst_at", "mean", "unit", "mwh", "cost"),
    *("price_year", "same_risk", "origins"),
]
WORST_DAYS = 5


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
            score.same_risk(result.last_like(score)) if trial.steps else None,
            " ".join(origins_of(trial.coverage_inputs)),
        )


def _days(score: Score) -> list[dict[str, Any]]:
    return [
        {
            "at": moment(score, day.start).isoformat(" "),
            "shortfall": exact(score.trial.unit.from_base(day.shortfall)),
            "intervals_short": day.intervals,
            "origins": origins_of(score.trial.coverage_inputs),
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
            label: provenance.of_run(run, options, prices) for label, run in result.runs.items()
        },
        "worst_days": [
            {"methodology": score.label, "service": score.service, **day}
            for score in result
            for day in _days(score)
        ],
        "remarks": [*cautions(result), *remarks(result)],
        "warnings": [doubt.message for doubt in result.warnings],
    }


def content(
    result: Backtest, options: Mapping[str, object], prices: Sequence[Path]
) -> dict[str, Any]:
    found = [dict(zip(COLUMNS, row, strict=True)) for row in rows(result)]
    return {**about(result, options, prices), "results": found}
