"""A redline and its impact as plain data, for JSON and pandas."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import attrs

from methodlang.report.diff.view import View
from methodlang.report.numbers import exact
from methodlang.report.plain import ranges
from methodlang.review.diff.changes import Change

if TYPE_CHECKING:
    from methodlang.review.diff.impact import Impact, Part

_COLUMNS = ["name", "kind", "service", "sentence", "before", "after"]


def content(view: View) -> dict[str, Any]:
    redline = view.redline
    found: dict[str, Any] = {
        "year": redline.year,
        "changes": [_change(view, change) for change in _listed(view)],
        "notes": [{"name": n.name, "before": n.before, "after": n.after} for n in redline.notes],
        "provenance": view.provenance(),
    }
    return found | {"impact": _impact(view, view.impact)} if view.impact else found


def _listed(view: View) -> list[Change]:
    return [each for change in view.changes for each in (change, *change.supports)]


def _change(view: View, change: Change) -> dict[str, Any]:
    found = {
        **{column: getattr(change, column) for column in _COLUMNS},
        "subject": change.subject,
        "citations": list(change.citations),
        "reaches": list(change.reaches),
        "dates": ranges(change.dates),
    }
    return (
        found | {"cells": [attrs.asdict(cell) for cell in change.cells]} if change.cells else found
    )


def _effect(impact: Impact, part: Part) -> dict[str, Any]:
    return {
        name: exact(round(effect.mean(part.shares[name]), 9))
        for name, effect in impact.effects.items()
    }


def _impact(view: View, impact: Impact) -> dict[str, Any]:
    effects = impact.effects
    parts = [part for part in impact.parts if any(map(view.shows, part.changes))]
    found: dict[str, Any] = {
        "total": {name: exact(effect.mean(effect.change)) for name, effect in effects.items()},
        "parts": [
            {
                "changes": [
                    each.name for change in part.changes for each in (change, *change.supports)
                ],
                "effect": _effect(impact, part),
            }
            for part in parts
        ],
        "units": {name: effect.unit.label for name, effect in effects.items()},
        "sampled": list(impact.sampled),
        "remarks": view.cautions(),
    }
    if impact.dollars() is not None:
        priced = {name: effect for name, effect in effects.items() if effect.tariff}
        found["price_years"] = {name: e.tariff.year for name, e in priced.items() if e.tariff}
        found["dollars"] = {name: round(e.dollars(e.change) or 0, 2) for name, e in priced.items()}
        for entry, part in zip(found["parts"], parts, strict=True):
            entry["dollars"] = {
                name: round(e.dollars(part.shares[name]) or 0, 2) for name, e in priced.items()
            }
    return found | {"cells": list(_cells(impact))}


def _cells(impact: Impact) -> Iterator[dict[str, Any]]:
    for name, effect in impact.effects.items():
        sides = {"before": effect.before, "after": effect.after, "change": effect.change}
        grids = {
            key: effect.unit.from_base(impact.hours.by_cell(v)).ravel().tolist()
            for key, v in sides.items()
        }
        for index in range(288):
            place = {"service": name, "month": index // 24 + 1, "hour_ending": index % 24 + 1}
            yield place | {key: exact(values[index]) for key, values in grids.items()}


def columns(view: View) -> list[str]:
    impact = view.impact
    effects = [f"effect.{name}" for name in impact.effects] if impact else []
    return [
        *_COLUMNS,
        "part",
        *effects,
        *(["dollars"] if impact and impact.dollars() is not None else []),
    ]


def rows(view: View) -> Iterator[dict[str, Any]]:
    """Changes that go together share a part, whose effect is on its first row alone."""
    impact = view.impact
    for change in view.changes:
        part = next(p for p in impact.parts if change in p.changes) if impact else None
        first = next(filter(view.shows, part.changes)) if part else change
        for each in (change, *change.supports):
            row = {column: getattr(each, column) for column in _COLUMNS} | {
                "part": view.number(first)
            }
            if impact and part and each is first:
                row |= {f"effect.{name}": value for name, value in _effect(impact, part).items()}
                row["dollars"] = impact.dollars(part)
            yield row
