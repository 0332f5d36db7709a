"""A run as rows and plain data, for CSV, JSON and pandas."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from methodlang import timeline
from methodlang.data.dataset import Origin
from methodlang.engine.results import Run
from methodlang.report import provenance
from methodlang.report.numbers import exact
from methodlang.syntax.nodes import Stage

COLUMNS = ["service", "from", "to", "hour_ending", "value", "unit"]


def columns(run: Run) -> list[str]:
    return [*COLUMNS, *["repeated_hour"] * (run.stage == Stage.DAILY), "origins"]


def rows(run: Run) -> Iterator[tuple[Any, ...]]:
    for output in run.outputs.values():
        name, unit = output.name, output.unit
        for period in output.periods:
            values = map(exact, unit.from_base(period.values).tolist())
            figures = zip(values, map(" ".join, period.basis.each()), strict=True)
            if run.stage == Stage.DAILY:
                for start, (value, origins) in zip(period.starts.tolist(), figures, strict=True):
                    moment = timeline.local_time(start, period.program.zone)
                    day, repeated = str(moment.date()), bool(moment.fold)
                    yield name, day, day, moment.hour + 1, value, unit.label, repeated, origins
            else:
                first, last = str(period.dates.start), str(period.dates.last)
                for hour, (value, origins) in enumerate(figures, 1):
                    yield name, first, last, hour, value, unit.label, origins


def content(run: Run, options: Mapping[str, object]) -> dict[str, Any]:
    results = [dict(zip(columns(run), row, strict=True)) for row in rows(run)]
    return {**about(run, options), "results": results}


def about(run: Run, options: Mapping[str, object]) -> dict[str, Any]:
    """All that a run says, but for its numbers."""
    services = {
        output.name: {
            "title": output.title,
            "unit": output.unit.label,
            "mean": exact(output.unit.from_base(output.mean())),
            "origins": [str(origin) for origin in run.rests_on(output.name)],
            "inputs": {name: _origins(found) for name, found in run.origins[output.name].items()},
            "notes": [
                {"rule": str(address), "kind": note.kind, "text": note.text}
                for address, note in run.notes(output.name)
            ],
        }
        for output in run.services
    }
    return {
        "title": run.methodology.title,
        "year": run.year,
        "stage": str(run.stage),
        "provenance": provenance.of_run(run, options),
        "services": services,
        "warnings": [problem.message for problem in run.warnings],
    }


def _origins(found: Iterable[Origin]) -> list[str]:
    return [str(origin) for origin in Origin if origin in set(found)]
