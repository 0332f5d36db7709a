"""A sweep as rows and plain data, for CSV, JSON and pandas."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from methodlang.engine.origins import origins_of
from methodlang.report import provenance
from methodlang.report.numbers import exact
from methodlang.report.sweep.words import broken, cautions, remarks
from methodlang.review.sweep.axes import Axis
from methodlang.review.sweep.points import Sweep

COLUMNS = [
    *("service", "mean", "unit", "covered", "aimed_at", "tested", "cost", "price_year"),
    *("own", "breaks", "origins"),
]


def columns(result: Sweep) -> list[str]:
    return [*map(_column, result.axes), *COLUMNS]


def _column(axis: Axis) -> str:
    if axis.unit:
        return f"{axis.name} ({axis.unit.label or 'number'})"
    return f"{axis.name} (text)" if axis.name in COLUMNS else axis.name


def rows(result: Sweep) -> Iterator[tuple[Any, ...]]:
    for service in result.services:
        unit = result.run.outputs[service].unit
        for point in result.points:
            found = point.figures[service]
            for_axes = [
                (None if (n := axis.number(each)) is None else exact(n)) if axis.unit else each.text
                for axis, each in zip(result.axes, point.settings, strict=True)
            ]
            yield (
                *(*for_axes, service, exact(unit.from_base(found.mean)), unit.label),
                *map(exact, (found.covered, found.aimed_at, found.tested, found.cost)),
                *(found.price_year, point.own, " ".join(broken(point))),
                " ".join(origins_of(found.coverage_inputs)),
            )


def about(result: Sweep, options: Mapping[str, object], prices: Sequence[Path]) -> dict[str, Any]:
    """All that a sweep says, but for its rows."""
    run = result.run
    return {
        "title": run.methodology.title,
        "year": run.year,
        "stage": str(run.stage),
        "provenance": provenance.of_run(run, options, prices),
        "varied": [
            {"name": axis.name, "own": axis.own.text, "values": [s.text for s in axis.settings]}
            for axis in result.axes
        ],
        "moved": list(result.moved),
        "remarks": [*cautions(result), *remarks(result)],
        "warnings": [doubt.message for doubt in run.warnings],
    }


def content(result: Sweep, options: Mapping[str, object], prices: Sequence[Path]) -> dict[str, Any]:
    found = [dict(zip(columns(result), row, strict=True)) for row in rows(result)]
    return {**about(result, options, prices), "results": found}
