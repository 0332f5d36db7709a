"""An explanation as plain data, for JSON and pandas. Numbers keep all their digits."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Iterator
from typing import Any, assert_never

from methodlang.english import findings, times
from methodlang.report import provenance
from methodlang.report.write.records import ranges
from methodlang.review.explain import model
from methodlang.review.explain.model import Answer, Entry, Explanation
from methodlang.review.explain.samples import Cell, Measured

_WHEN = ["from", "to", "hour_ending", "repeated_hour"]
COLUMNS = [
    *_WHEN,
    *("name", "text", "verb", "operand", "operand_unit", "applied", "bound", "value", "unit"),
    "origins",
]


def content(answer: Answer, source: provenance.Source) -> dict[str, Any]:
    run = answer.run
    inputs = run.origins[answer.name]
    return {
        **provenance.heading(run),
        "name": answer.name,
        "explanations": [explanation(each) for each in answer.explanations],
        "inputs": {name: sorted(map(str, origins)) for name, origins in inputs.items()},
        "provenance": source.record(),
        "warnings": [problem.message for problem in run.warnings],
    }


def rows(answer: Answer) -> Iterator[list[Any]]:
    for each in map(explanation, answer.explanations):
        for step in each["steps"] or each["rules"][:1]:
            row = step | {key: each[key] for key in _WHEN} | {"origins": " ".join(step["origins"])}
            yield [row.get(column) for column in COLUMNS]


def explanation(found: Explanation) -> dict[str, Any]:
    start = findings.start_of(found)
    return {
        **ranges([found.dates])[0],
        "rules_of": ranges([found.rules_of or found.dates])[0],
        "hour_ending": found.spot.hour,
        "repeated_hour": bool(start and start.fold),
        **_sourced(found.subject.figure),
        "steps": [step(move) for move in found.subject.moves],
        "rules": [_entry(entry) for entry in found.entries],
        "notes": [
            {"rule": str(address), "kind": note.kind, "text": note.text}
            for address, note in found.notes(everything=True)
        ],
    }


def step(move: model.Move) -> dict[str, Any]:
    return {
        "name": str(move.address),
        "text": move.text,
        "verb": move.verb,
        "operand": _number(move.operand),
        "operand_unit": move.operand.unit.label,
        "applied": move.applied,
        "bound": move.bound,
        **_sourced(move.after),
    }


def stamp(at: dt.datetime | Cell) -> str:
    return at.isoformat(" ") if isinstance(at, dt.datetime) else times.moment(at)


def _number(figure: model.Figure) -> float | None:
    return figure.unit.from_base(figure.value) if math.isfinite(figure.value) else None


def _figure(figure: model.Figure | None) -> dict[str, Any]:
    return {"value": figure and _number(figure), "unit": figure and figure.unit.label}


def _sourced(figure: model.Figure | None) -> dict[str, Any]:
    return _figure(figure) | {"origins": list(map(str, figure.origins)) if figure else []}


def _entry(entry: Entry) -> dict[str, Any]:
    return {
        "name": str(entry.address),
        "text": entry.text,
        **_sourced(entry.figure),
        "intervals": [{"time": stamp(at), **_figure(each)} for at, each in entry.intervals],
        "findings": [_finding(each) for each in entry.findings],
        "uses": [{"name": str(use.address), **_figure(use.figure)} for use in entry.uses],
    }


def _finding(found: model.Finding) -> dict[str, Any]:
    match found:
        case Measured():
            kind, rest = "statistic", _statistic(found)
        case model.Moved():
            kind, rest = "earlier", {**_sourced(found.figure), "at": stamp(found.at)}
        case model.Tested():
            kind, rest = "condition", {"holds": found.holds}
        case model.Chosen():
            kind, rest = "case", {"not_matched": list(found.passed)}
        case model.LookedUp():
            table = [[_number(key), _number(value)] for key, value in found.rows]
            kind, rest = "look-up", {**_figure(found.key), "rows": table}
        case model.Binned():
            rows = [
                {"from": _number(b.low), "to": _number(b.high), "size": b.size, **_figure(b.value)}
                for b in found.bins
            ]
            used = None if found.used is None else found.used + 1
            kind, rest = "bins", {**_figure(found.key), "bins": rows, "used": used}
        case model.Scaled():
            kind, rest = "scale", _figure(found.operand)
            extremes = {"lowest": found.lowest, "highest": found.highest}
            for (name, (value, cell)), end in zip(extremes.items(), found.ends, strict=True):
                rest[name] = {"value": _number(value), "at": stamp(cell), "gets": _number(end)}
        case _:
            assert_never(found)
    return {"kind": kind, "text": found.text, **rest}


def _statistic(found: Measured) -> dict[str, Any]:
    sample = found.sample
    return {
        "measure": found.measure,
        **_sourced(model.Figure(found.value, found.unit, found.origins)),
        "rank": found.rank if found.rank is not None and math.isfinite(found.rank) else None,
        "method": found.method or None,
        "position": found.position,
        "window": ranges(sample.window),
        "study": sample.study and str(sample.study),
        "months": list(sample.months),
        "hours": list(sample.hours),
        "expected": sample.expected,
        "before_where": sample.present,
        "size": len(sample.values),
        "or_else_used": found.fell_back,
        **({"left_out": ranges(sample.left_out)} if sample.left_out else {}),
        "nearest": [
            {
                "place": m.place,
                **_figure(model.Figure(m.value, found.sample_unit)),
                "at": stamp(m.at),
            }
            for m in found.nearest
        ],
    }
