"""A redline and its impact as plain data, for JSON and pandas."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import attrs

from methodlang.english.changes import sentence
from methodlang.report import diff_bridge, diff_ranges
from methodlang.report.diff_view import Effects, View
from methodlang.report.write.records import exact, ranges
from methodlang.review.diff.changes import Change

if TYPE_CHECKING:
    from methodlang.review.diff.impact import Impact
    from methodlang.review.diff.mixer import Cause, Part

_COLUMNS = ["name", "kind", "service", "sentence", "before", "after"]


def content(view: View) -> dict[str, Any]:
    redline = view.redline
    found: dict[str, Any] = {
        "year": redline.year,
        "changes": [_change(each, c) for c in view.changes for each in (c, *c.supports)],
        "notes": [{"name": n.name, "before": n.before, "after": n.after} for n in redline.notes],
        "provenance": view.source.record(),
    }
    return found | {"impact": _impact(view.effects)} if view.effects else found


def _row(change: Change) -> dict[str, Any]:
    return {c: sentence(change) if c == "sentence" else getattr(change, c) for c in _COLUMNS}


def _kind(of_tables: bool) -> str:
    return "table" if of_tables else "rule"


def _change(change: Change, main: Change) -> dict[str, Any]:
    """`main` is the change itself, or the one that it comes or goes with."""
    found = {
        **_row(change),
        "subject": change.subject,
        "citations": list(change.citations),
        "reaches": list(change.reaches),
        "dates": ranges(change.dates),
        "part_kind": _kind(main.of_table),
        "cites_old_rule": change.cites_old_rule and bool(change.citations),
    }
    if change.cells:
        found["cells"] = [attrs.asdict(cell) for cell in change.cells]
    return found


def _effect(impact: Impact, part: Part) -> dict[str, Any]:
    return {
        name: exact(round(effect.mean(part.shares[name]), 9))
        for name, effect in impact.effects.items()
    }


def _cause(impact: Impact, cause: Cause) -> dict[str, Any]:
    return {
        "changes": [diff_bridge.name(impact, cause)],
        "title": diff_bridge.title(impact, cause),
        "meaning": diff_bridge.meaning(impact, cause),
    }


def _impact(shown: Effects) -> dict[str, Any]:
    view, impact, effects = shown.view, shown.impact, shown.impact.effects
    parts = [part for part in impact.parts if part.cause or any(map(view.shows, part.changes))]
    kinds = {_kind(each): impact.subtotal(of_tables=each) for each in (False, True)}
    kinds |= {"data": impact.of_kind("data")} if impact.start else {}
    found: dict[str, Any] = {
        "total": {name: exact(effect.mean(effect.change)) for name, effect in effects.items()},
        "parts": [
            {
                "changes": [
                    each.name for change in part.changes for each in (change, *change.supports)
                ],
                "effect": _effect(impact, part),
                "origins": part.origins,
                "kind": part.kind,
            }
            | (_cause(impact, part.cause) if part.cause else {})
            for part in parts
        ],
        "units": {name: effect.unit.label for name, effect in effects.items()},
        "sampled": list(impact.sampled),
        "remarks": shown.cautions(),
        "origins": {name: effect.basis.origins for name, effect in effects.items()},
        "by_kind": {
            kind: {"effect": _effect(impact, part), "origins": part.origins}
            for kind, part in kinds.items()
        },
    }
    if impact.start:
        found["years"] = list(diff_bridge.years(impact))
    if shown.is_priced:
        priced = {name: effect for name, effect in effects.items() if effect.tariff}
        found["price_years"] = {name: e.tariff.year for name, e in priced.items() if e.tariff}
        found["dollars"] = {name: round(e.dollars(e.change) or 0, 2) for name, e in priced.items()}
        entries = [*found["parts"], *found["by_kind"].values()]
        for entry, part in zip(entries, [*parts, *kinds.values()], strict=True):
            entry["dollars"] = {
                name: round(e.dollars(part.shares[name]) or 0, 2) for name, e in priced.items()
            }
    last = {"cells": list(_cells(shown, impact)), "published": list(_published(shown))}
    return found | diff_ranges.record(shown) | last


def _published(shown: Effects) -> Iterator[dict[str, Any]]:
    for each in shown.published:
        unit = each.after.unit
        before, after = (exact(unit.from_base(side.mean())) for side in (each.before, each.after))
        yield {"name": each.after.name, "before": before, "after": after, "unit": unit.label}


def _cells(shown: Effects, impact: Impact) -> Iterator[dict[str, Any]]:
    for name, effect in impact.effects.items():
        before = effect.before - effect.calendar
        sides = {"before": before, "after": effect.after, "change": effect.after - before}
        grids = {
            key: effect.unit.from_base(impact.hours.by_cell(v)).ravel().tolist()
            for key, v in sides.items()
        }
        for index, origins in enumerate(shown.cell_basis(name).each()):
            place = {"service": name, "month": index // 24 + 1, "hour_ending": index % 24 + 1}
            figures = {key: exact(values[index]) for key, values in grids.items()}
            yield place | figures | {"origins": origins}


def columns(view: View) -> list[str]:
    if not (shown := view.effects):
        return [*_COLUMNS, "part", "part_kind"]
    effects = [f"effect.{name}" for name in shown.impact.effects]
    return [
        *_COLUMNS,
        "part",
        *effects,
        *["dollars"] * shown.is_priced,
        "part_kind",
        "origins",
        *diff_ranges.columns(shown),
    ]


def rows(view: View) -> Iterator[dict[str, Any]]:
    """Changes that go together share a part, whose effect is on its first row alone."""
    impact = view.impact
    for change in view.changes:
        part = next(p for p in impact.parts if change in p.changes) if impact else None
        first = next(filter(view.shows, part.changes)) if part else change
        for each in (change, *change.supports):
            row = _row(each) | {
                "part": view.number(first),
                "part_kind": _kind(part.of_tables if part else change.of_table),
            }
            if impact and part and each is first:
                row |= {f"effect.{name}": value for name, value in _effect(impact, part).items()}
                row["dollars"] = impact.dollars(part)
                row["origins"] = " ".join(part.origins)
                row |= diff_ranges.dollars(view.effects, part)
            yield row
    yield from _bridge_rows(view.effects) if view.effects else ()
    yield from diff_ranges.rows(view.effects) if view.effects else ()


def _bridge_rows(shown: Effects) -> Iterator[dict[str, Any]]:
    impact = shown.impact
    for part, cause in diff_bridge.parts(impact):
        yield {
            "name": diff_bridge.name(impact, cause),
            "kind": "changed",
            "sentence": f"{diff_bridge.title(impact, cause)}. {diff_bridge.meaning(impact, cause)}",
            "part": shown.number(part),
            "part_kind": part.kind,
            "dollars": impact.dollars(part),
            "origins": " ".join(part.origins),
            **diff_ranges.dollars(shown, part),
            **{f"effect.{name}": value for name, value in _effect(impact, part).items()},
        }
