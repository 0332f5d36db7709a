"""A comparison as rows and plain data, for CSV, JSON and pandas."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from methodlang.report import provenance
from methodlang.report.numbers import exact
from methodlang.report.plain import ranges
from methodlang.review.comparison import Comparison, Score

FIGURES = [
    *("posted_mean", "run_mean", "error", "error_percent"),
    *("bias", "bias_percent", "correlation"),
]
COLUMNS = ["service", "cells", *FIGURES, "unit", "origins"]


def rows(found: Comparison) -> Iterator[tuple[Any, ...]]:
    for score in found.scores:
        name, unit = score.output.name, score.output.unit
        figures = [unit.from_base(score.posted_mean), unit.from_base(score.run_mean)]
        for value in (score.error, score.bias):
            figures += [unit.from_base(value), score.percent(value)]
        figures.append(score.correlation)
        origins = " ".join(score.origins)
        yield name, len(score.cells), *map(exact, figures), unit.label, origins


def content(found: Comparison, options: Mapping[str, object]) -> dict[str, Any]:
    run, published = found.run, found.published
    files = [{"file": path.name, "sha256": digest} for path, digest in published.files.items()]
    return {
        "title": run.methodology.title,
        "year": run.year,
        "stage": str(run.stage),
        "provenance": {**provenance.of_run(run, options), "published": files},
        "results": [dict(zip(COLUMNS, row, strict=True)) for row in rows(found)],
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
        "warnings": [problem.message for problem in (*published.warnings, *run.warnings)],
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
