"""A run as rows and plain data, for CSV, JSON and pandas."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from methodlang import timeline
from methodlang.data.dataset import Origin
from methodlang.diagnostics import Diagnostic, listing, warning
from methodlang.engine.inventory import Inventory
from methodlang.engine.results import Run
from methodlang.report.numbers import exact
from methodlang.report.plain import as_csv, as_json, hashes, ranges
from methodlang.syntax.nodes import Stage
from methodlang.version import __version__

COLUMNS = ["service", "from", "to", "hour_ending", "value", "unit"]


def columns(run: Run) -> list[str]:
    return [*COLUMNS, "repeated_hour"] if run.stage == Stage.DAILY else COLUMNS


def rows(run: Run) -> Iterator[tuple[Any, ...]]:
    for output in run.outputs.values():
        name, unit = output.name, output.unit
        for period in output.periods:
            values = map(exact, unit.from_base(period.values).tolist())
            if run.stage == Stage.DAILY:
                for start, value in zip(period.starts.tolist(), values, strict=True):
                    moment = timeline.local_time(start, period.program.zone)
                    day, repeated = str(moment.date()), "Y" if moment.fold else "N"
                    yield name, day, day, moment.hour + 1, value, unit.label, repeated
            else:
                first, last = str(period.dates.start), str(period.dates.last)
                for hour, value in enumerate(values, 1):
                    yield name, first, last, hour, value, unit.label


def run_csv(run: Run) -> str:
    return as_csv(columns(run), rows(run))


def run_json(run: Run, options: Mapping[str, object]) -> str:
    results = [dict(zip(columns(run), row, strict=True)) for row in rows(run)]
    return as_json({**about(run, options), "results": results})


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
        "provenance": provenance(run, options),
        "services": services,
        "warnings": [problem.message for problem in run.warnings],
    }


def provenance(run: Run, options: Mapping[str, object]) -> dict[str, Any]:
    dataset = run.evaluator.dataset
    return {
        "version": __version__,
        "methodology": hashes(run.methodology),
        "data": {"name": dataset.label, "sha256": dataset.fingerprint()},
        "options": {name: list(v) if isinstance(v, tuple) else v for name, v in options.items()},
        "origins": {name: _origins(run.rests_on(name)) for name in run.origins},
        "gaps_allowed": [{"input": gap.name, "missing": ranges(gap.dates)} for gap in run.gaps],
    }


def origin_warnings(run: Run) -> list[Diagnostic]:
    """For a format that has no room to say what is not real data."""
    found = []
    for origin in (Origin.SIMULATED, Origin.ESTIMATED):
        if names := [name for name in run.origins if origin in run.rests_on(name)]:
            rest = "rests" if len(names) == 1 else "rest"
            found.append(warning(f"{listing(names)} {rest} on {origin} data."))
    return found


def input_rows(inventory: Inventory) -> list[dict[str, Any]]:
    found = []
    for need in inventory.needs:
        rule, holding = need.rule, need.holding
        row: dict[str, Any] = {
            "input": rule.name,
            "kind": "forecast" if rule.forecast else "series",
            "unit": rule.unit.label,
            "every": str(rule.step),
            "from": need.dates[0].start,
            "to": need.dates[-1].last,
            "services": " ".join(need.services),
            "optional": rule.fallback is not None,
            "description": rule.title,
        }
        if holding:
            row["held"] = holding.share
            row["origins"] = " ".join(holding.origins)
            row["missing"] = ", ".join(map(str, holding.missing))
        found.append(row)
    return found


def _origins(found: Iterable[Origin]) -> list[str]:
    return [str(origin) for origin in Origin if origin in set(found)]
