"""A redline and its impact as one page."""

from __future__ import annotations

from typing import TYPE_CHECKING

import attrs

from methodlang.diagnostics import listing
from methodlang.english import changes as english
from methodlang.report import pages, provenance
from methodlang.report.diff import words
from methodlang.report.diff.view import NOTES, View
from methodlang.report.heat_map import HeatMap, heat_map
from methodlang.report.waterfall import Figure, Waterfall, waterfall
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
        english=english,
        notes_heading=NOTES,
        chapters=_chapters(view),
        cost=_cost(view),
        provenance=provenance.lines(view.provenance()),
        origins=listing(view.origins()),
    )


def _chapters(view: View) -> list[_Chapter]:
    """Shared terms, services, tables, then events. A service may move with no change of its own."""
    shared, last, own = [], [], {}
    for section in view.sections:
        chapter, first = _Chapter(section.title, section.changes), section.changes[0]
        if not first.edit or first.of_table:
            last.append(chapter)
        elif first.service:
            own[first.service] = chapter
        else:
            shared.append(chapter)
    titles = view.redline.titles
    if impact := view.impact:
        for name in view.moved():
            bare = _Chapter(f"{titles[name]} ({name})" if titles[name] else name, ())
            own[name] = attrs.evolve(own.get(name, bare), figures=_figures(view, impact, name))
    return [*shared, *(own[name] for name in titles if name in own), *last]


def _figures(view: View, impact: Impact, name: str) -> _Figures:
    effect = impact.effects[name]
    moves = ((label, part, is_sum, impact.moves(part)) for label, part, is_sum in view.ledger())
    steps = [
        Figure(label, means[name], view.mean(name, part), is_sum)
        for label, part, is_sum, means in moves
        if name in means
    ]
    if sum(step.is_sum for step in steps) == 1:
        # With only rules or only tables, their sum is the total.
        steps = [step for step in steps if not step.is_sum]
    total = Figure("Total", effect.mean(effect.change), view.mean(name))
    before, after = (f"{effect.mean(side):,.1f}" for side in (effect.before, effect.after))
    shaded = heat_map(impact.hours.by_cell(effect.change), effect.unit, signed=True)
    return _Figures(
        name,
        f"{before} to {effect.unit.attach(after)}",
        listing(origin for origin, names in view.origins().items() if name in names),
        waterfall(steps, total),
        shaded.marking(view.cell_basis(name).simulated.reshape(12, 24)),
    )


def _cost(view: View) -> Waterfall | None:
    impact = view.impact
    if not impact or not view.parts or (total := impact.dollars()) is None:
        return None
    steps = [
        Figure(label, impact.dollars(part) or 0, view.cost(part), is_sum)
        for label, part, is_sum in view.ledger()
    ]
    return waterfall(steps, Figure("Total", total, view.cost()))
