"""The parts of a diff that no edit causes, in words: another year's data, or a scenario."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from methodlang.diagnostics import listing
from methodlang.english import titles
from methodlang.report import document as d
from methodlang.report import scenario
from methodlang.syntax import nodes as n

if TYPE_CHECKING:
    from methodlang.report.diff_view import Effects
    from methodlang.review.diff.impact import Impact
    from methodlang.review.diff.mixer import Cause, Part


def parts(impact: Impact) -> list[tuple[Part, Cause]]:
    return [(part, part.cause) for part in impact.parts if part.cause]


def years(impact: Impact) -> tuple[int, int]:
    return (impact.start or impact.runs[0]).year, impact.hours.year


def name(impact: Impact, cause: Cause) -> str:
    """What CSV and JSON call it."""
    return cause.subject if cause.what == "input" else title(impact, cause).lower().split(":")[0]


def title(impact: Impact, cause: Cause) -> str:
    first, last = years(impact)
    if cause.what == "input":
        rules = impact.runs[0].methodology.every_rule().values()
        rule = next(r for r in rules if isinstance(r, n.Input) and r.name == cause.subject)
        return titles.of(rule) or cause.subject
    return {
        "history": "Newer history" if first < last else "Older history",
        "calendar": "Leap day",
        "dated rules": "Dated rules",
        "scenario": f"Scenario: {cause.subject}",
    }[cause.what]


def meaning(impact: Impact, cause: Cause) -> str:
    first, last = years(impact)
    match cause.what:
        case "history":
            return (
                f"The windows of history move from those for {first} to those for {last}. This "
                "holds all that differs in them: weather, demand, forecasts, and the output and "
                "errors of all that was built in between. It is not weather alone."
            )
        case "input":
            return (
                "This holds only what the old rules work out from that input alone, such as its "
                f"growth, taken for {last} in place of {first}. If growth slows, this part can "
                "fall while the amount itself rises. What the amount has already done to output "
                "and errors is counted with the history."
            )
        case "calendar":
            return "February's weight in the year's mean changes. No posted figure moves."
        case "dated rules":
            own = impact.runs[0].methodology.events
            low, high = sorted((first, last))
            events = [e.name for e in own.values() if e.date and low <= e.date.year <= high]
            which = f"The old rules upon {listing(events)}" if events else "Some old rules"
            return f"{which} are in force on other days of {last} than of {first}."
        case "scenario":
            return "The data is scaled on the second side alone."


def facts(impact: Impact) -> Iterator[tuple[str, str]]:
    first, last = years(impact)
    if first != last:
        yield "Years", f"From the first in {first} to the second in {last}"
    if any(cause.what == "scenario" for _, cause in parts(impact)):
        yield "Scaled", "The second side alone"
    elif scenario.scalings(impact.runs):
        yield "Scaled", "Both sides"


def headline(effects: Effects) -> Iterator[str]:
    impact = effects.impact
    first, last = years(impact)
    for part, cause in parts(impact):
        if cause.what == "dated rules":
            yield f"The old rules' own dates count with the rules too, {effects.moving(part)}."
    if impact.start:
        subject = "The scenario" if first == last else f"The change of data from {first} to {last}"
        yield f"{subject} is counted apart, {effects.moving(impact.of_kind('data'))}."


def chapter(effects: Effects) -> Iterator[d.Part]:
    impact = effects.impact
    if found := parts(impact):
        first, last = years(impact)
        yield d.Heading(
            "The scenario" if first == last else f"From {first} to {last}, with no edit"
        )
    for part, cause in found:
        text = f"{title(impact, cause)}. {meaning(impact, cause)}"
        effect = d.Paragraph(effects.of_part(part), "effect")
        number = effects.number(part)
        yield d.Clause(f"{number}.", [("same", text)], [effect], label=f"change {number}")


def method(impact: Impact, *, is_priced: bool) -> Iterator[str]:
    first, last = years(impact)
    if first != last:
        yield f"The data is weighed under the old rules, and the edits on the data for {last}."
        if is_priced:
            yield f"Both years are costed on the hours of {last}, at one set of prices."
    elif impact.start and impact.parts[0].changes:
        yield "The scenario is weighed under the old rules, and the edits on the scaled data."
