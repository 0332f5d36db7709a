"""What follows the first page: charts, each change with its effect, and the tracked paper."""

from __future__ import annotations

from collections.abc import Iterator

from methodlang.diagnostics import listing
from methodlang.english import figures, methods, ranges
from methodlang.periods import MONTHS
from methodlang.report import charts
from methodlang.report import document as d
from methodlang.report.packet.case import Case
from methodlang.report.paper import outline, tracked
from methodlang.report.paper.author import STAGES
from methodlang.review.diff import shapley
from methodlang.review.diff.changes import Change
from methodlang.review.diff.methods import METHOD
from methodlang.syntax import nodes as n

# A share too small to be seen in a chart.
_SLIGHT = 0.005


def pictures(case: Case) -> Iterator[d.Block]:
    for name in case.moved:
        yield from filter(None, [waterfall(case, name), _by_month_and_hour(case, name)])
    yield from filter(None, [waterfall(case)])


def waterfall(case: Case, service: str = "") -> charts.Waterfall | None:
    """Of one service, or else of the cost. One step that does nearly all needs no picture."""
    effects, impact = case.effects, case.effects.impact
    steps = [
        charts.Bar(
            label if is_sum else case.label(part, service),
            case.change(service, part).with_unit() if service else effects.cost(part),
            is_sum,
        )
        for label, part, is_sum in effects.ledger()
        if (
            service in impact.moves(part)
            if service
            else impact.moves(part) and impact.dollars(part) is not None
        )
    ]
    if sum(step.is_sum for step in steps) == 1:
        steps = [step for step in steps if not step.is_sum]
    sizes = sorted(abs(step.figure.value) for step in steps if not step.is_sum)
    if sum(sizes[:-1]) <= _SLIGHT * sum(sizes):
        return None
    if not service:
        caption = "What each change does to the cost of a year"
        return charts.Waterfall(caption, steps, charts.Bar("Total", effects.cost(), True))
    row = case.quantity(service).with_units()
    caption = f"What takes {case.titles.service(service)} from {row.before} to {row.after}"
    return charts.Waterfall(caption, steps, charts.Bar("Total", row.change, True))


def _by_month_and_hour(case: Case, name: str) -> charts.Lines | None:
    """Nothing, if the two lines could not be told apart."""
    hours, effect = case.effects.impact.hours, case.effects.impact.effects[name]
    if abs(effect.change).max() <= 4 * _SLIGHT * abs(effect.before).max():
        return None
    sides = [effect.unit.from_base(values) for values in (effect.before, effect.after)]
    views = {
        "By month": ("Month", MONTHS, [hours.by_month(x).tolist() for x in sides]),
        "By hour": (
            "Hour ending",
            [str(hour) for hour in range(1, 25)],
            [hours.by_cell(x).mean(axis=0).tolist() for x in sides],
        ),
    }
    # From zero, so that the gap between the lines is seen in proportion.
    every = [0, *(value for _, _, both in views.values() for side in both for value in side)]
    panels = [
        charts.Panel(
            charts.name_scale(axis, names),
            charts.number_scale(title, every),
            [[charts.Dot(*each) for each in enumerate(side)] for side in both],
            None,
            joined=True,
        )
        for title, (axis, names, both) in views.items()
    ]
    caption = f"{case.titles.service(name)} in {case.year}, {figures.in_unit(effect.unit)}"
    caption = figures.marked(caption, case.change(name).simulated)
    return charts.Lines(caption, panels, ["Before", "After"], "", "")


def changes(case: Case) -> Iterator[d.Block]:
    view = case.view
    for change in view.changes:
        parts: list[d.Part] = []
        if change.subject == METHOD:
            for label, old in (("Steps before", True), ("Steps after", False)):
                steps = case.titles.reworded(methods.steps(change, old=old))
                parts.append(d.Paragraph(f"{label}: {steps}", "effect"))
        if change.edit:
            parts.append(d.Paragraph(_effect(case, change), "effect"))
        whose = "Source of the old rule" if change.cites_old_rule else "Source"
        cited = f"{whose}: {'; '.join(change.citations).rstrip('.')}." * bool(change.citations)
        yield d.Clause(f"{view.number(change)}.", case.titles.sentence(change), parts, cited)


def _effect(case: Case, change: Change) -> str:
    impact, part = case.effects.impact, case.part(change)
    assert part and change.edit
    others = [
        str(case.view.number(c)) for c in part.changes if c is not change and case.view.shows(c)
    ]
    lead = f"Effect, together with {listing(others)}" if others else "Effect"
    moves = [
        f"{case.titles.service(name)} {case.change(name, part).with_unit()}"
        for name in impact.moves(part)
    ]
    rule = change.edit.entry.rule
    if not moves and isinstance(rule, n.Step) and rule.stage > impact.runs[1].stage:
        stage = STAGES[rule.stage].lower()
        return f"{lead}: not measured. It acts in the {stage}, which these figures leave out."
    if not moves and (published := case.effects.published_by(part)):
        means = case.effects.means(published, case.titles.rule)
        return f"{lead}: none on a service’s quantity. Published values that it bears on: {means}."
    if moves and impact.dollars(part) is not None:
        moves.append(f"cost {case.effects.cost(part)} a year")
    return f"{lead}: {'; '.join(moves) or 'none on the quantities of this data'}."


def paper(case: Case) -> Iterator[d.Block]:
    before, after = case.view.redline.before, case.view.redline.after
    key = (
        "Words removed are struck through, and words added are underlined. Only the paragraphs "
        "that change are given, with the numbers of the new text, and without citations, worked "
        "examples or the figures of tables."
    )
    yield d.Paragraph(f"{outline.whose(before, after)} {key}", "note")
    yield from tracked.parts(before, after)


def how_to_read(case: Case) -> list[str]:
    """Only the methods that this packet has used."""
    effects, title, found = case.effects, case.titles.service, []
    for cover in case.covers_shown:
        if cover.own:
            found.append(
                f"The new rules define the risk of {title(cover.service)} differently, and cover "
                f"{cover.own} of that risk. This cannot be set beside the {cover.before} of the "
                f"earlier rules. On the same risk they cover {cover.after}."
            )
    if effects.overlap:
        found.append(
            "Where several changes move one service, each is given its mean effect over every "
            "order of making them (its Shapley value). The effects add up before rounding."
        )
    if effects.subtotals and case.view.changes_of(tables=False):
        found.append("The rules are weighed with the old tables held, and the tables after.")
    if sampled := effects.impact.sampled:
        found.append(f"For {case.titles.services(sampled)}, {shapley.ORDERS} orders were sampled.")
    if case.ranges:
        found.append(f"{ranges.method(paired=True)} {ranges.LEFT_OUT}")
        limits = {
            limit: [title(name) for name in names if name in case.moved]
            for limit, names in case.ranges.limits.items()
        }
        found += ranges.limits({limit: names for limit, names in limits.items() if names})
    if case.moved and case.cost():
        found.append("Prices are held fixed, though buying more or less would move the market.")
        if set(case.price_years_used) - {case.year}:
            found[-1] += " Another year’s prices are taken as means by month and hour."
        if opposite := effects.opposite_moves():
            found.append(case.titles.reworded(opposite))
    return found
