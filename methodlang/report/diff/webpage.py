"""A redline and its impact as one page."""

from __future__ import annotations

from typing import TYPE_CHECKING

import attrs

from methodlang.diagnostics import listing
from methodlang.report import numbers, pages, provenance
from methodlang.report.diff import words
from methodlang.report.diff.view import NOTES, View
from methodlang.report.heat_map import HeatMap, heat_map
from methodlang.report.waterfall import Waterfall, waterfall
from methodlang.review.diff.changes import Change

if TYPE_CHECKING:
    from methodlang.review.diff.impact import Impact


@attrs.frozen
class _Figures:
    service: str
    span: str
    origins: str
    waterfall: Waterfall
    heat_map: HeatMap


@attrs.frozen
class _Chapter:
    title: str
    changes: tuple[Change, ...]
    figures: _Figures | None = None


def page(view: View) -> str:
    return pages.render(
        "diff.html",
        view=view,
        words=words,
        notes_heading=NOTES,
        chapters=_chapters(view),
        cost=_cost(view),
        provenance=provenance.lines(view.provenance()),
        origins=listing(view.origins()),
    )


def _chapters(view: View) -> list[_Chapter]:
    """Shared terms, the services, then events. A service may move with no change of its own."""
    shared, events, own = [], [], {}
    for section in view.sections:
        chapter, first = _Chapter(section.title, section.changes), section.changes[0]
        if not first.edit:
            events.append(chapter)
        elif first.service:
            own[first.service] = chapter
        else:
            shared.append(chapter)
    titles = view.redline.titles
    if impact := view.impact:
        for name in view.moved():
            bare = _Chapter(f"{titles[name]} ({name})" if titles[name] else name, ())
            own[name] = attrs.evolve(own.get(name, bare), figures=_figures(view, impact, name))
    return [*shared, *(own[name] for name in titles if name in own), *events]


def _figures(view: View, impact: Impact, name: str) -> _Figures:
    effect = impact.effects[name]
    moves = ((view.label(part), impact.moves(part)) for part in view.parts)
    steps = [(label, means[name]) for label, means in moves if name in means]
    before, after = (f"{effect.mean(side):,.1f}" for side in (effect.before, effect.after))
    return _Figures(
        name,
        f"{before} to {effect.unit.attach(after)}",
        listing(origin for origin, names in view.origins().items() if name in names),
        waterfall(steps, effect.mean(effect.change), numbers.signed),
        heat_map(impact.hours.by_cell(effect.change), effect.unit, signed=True),
    )


def _cost(view: View) -> Waterfall | None:
    impact = view.impact
    if not impact or not view.parts or (total := impact.dollars()) is None:
        return None
    steps = [(view.label(part), impact.dollars(part) or 0) for part in view.parts]
    return waterfall(steps, total, numbers.dollars)
