"""A sweep as the tables and sentences that people are shown."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence

from methodlang.diagnostics import Diagnostic, counted, listing, warning
from methodlang.report import numbers, scoring
from methodlang.report.facts import run_facts
from methodlang.report.origins import is_simulated, origin_warnings
from methodlang.review.backtest.trial import coverages
from methodlang.review.sweep.points import Point, Sweep


def side_warnings(result: Sweep) -> list[Diagnostic]:
    """For a format that has no room for what could mislead."""
    return [*origin_warnings(result.run), *map(warning, cautions(result))]


def facts(result: Sweep) -> Iterator[tuple[str, str]]:
    yield from run_facts(result.run)
    for axis in result.axes:
        values = counted(len(axis.settings), "value")
        yield "Varied", f"{axis.name}, over {values}. The file's own is {axis.own.text}."


def label(point: Point) -> str:
    return "; ".join(setting.text for setting in point.settings)


def broken(point: Point) -> list[str]:
    return list(dict.fromkeys(breach.rule for breach in point.breaches))


def title(result: Sweep, service: str) -> str:
    words = result.run.outputs[service].title
    return f"{words} ({service})" if words else service


def table(result: Sweep, service: str) -> list[list[str]]:
    """Headings, then a row for each point. A column with nothing in it is left out."""
    unit = result.run.outputs[service].unit
    found = [point.figures[service] for point in result.points]
    means = [each.mean for each in found]
    show = numbers.formatter(means, unit)
    costs = [each.cost for each in found]
    amounts = [is_simulated(each.amount_inputs) for each in found]
    shares = [is_simulated(each.coverage_inputs) for each in found]
    figures = [
        _column(f"Mean {unit.label}".strip(), map(show, means), amounts),
        _column("Covered", (scoring.share(each.covered) for each in found), shares),
        ["Aimed at", *(scoring.share(each.aimed_at) for each in found)],
        *_costs(result, costs, amounts),
    ]
    return _with_points(result, [column for column in figures if set(column[1:]) != {"-"}])


def total_costs(result: Sweep) -> list[list[str]]:
    """Of all the services that move, if there are several and each has prices."""
    costs = [sum(point.figures[name].cost for name in result.moved) for point in result.points]
    if len(result.moved) < 2 or any(map(math.isnan, costs)):
        return []
    marks = [
        is_simulated(*(point.figures[name].amount_inputs for name in result.moved))
        for point in result.points
    ]
    return _with_points(result, _costs(result, costs, marks))


def _costs(result: Sweep, costs: Sequence[float], marks: Sequence[bool]) -> list[list[str]]:
    """The cost at each point, and how far that is from the file's own."""
    own = result.points.index(result.own)
    changes = (_change(cost - costs[own]) for cost in costs)
    return [
        _column("Cost", map(scoring.dollars, costs), marks),
        _column("Change", changes, [mark or marks[own] for mark in marks]),
    ]


def _column(heading: str, figures: Iterable[str], marks: Sequence[bool]) -> list[str]:
    return [heading, *map(numbers.marked, figures, marks)]


def _change(dollars: float) -> str:
    return numbers.dollars(None if math.isnan(dollars) else dollars)


def _with_points(result: Sweep, figures: Sequence[Sequence[str]]) -> list[list[str]]:
    short = [axis.address.key[1] for axis in result.axes]
    names = short if len(set(short)) == len(short) else [axis.name for axis in result.axes]
    settings = [
        [name, *(p.settings[i].text for p in result.points)] for i, name in enumerate(names)
    ]
    marks = [
        "",
        *(" ".join(["own"] * p.own + ["breaks"] * bool(p.breaches)) for p in result.points),
    ]
    return [list(row) for row in zip(*settings, *figures, marks, strict=True)]


def cautions(result: Sweep) -> list[str]:
    own, year = result.own.figures, result.run.year
    found = [] if result.moved else ["No service moves over these values."]
    found += scoring.uncovered([name for name in result.services if math.isnan(own[name].tested)])
    for name, why in result.lacking.items():
        if tested := own[name].tested:
            found.append(
                f"The coverage of {name} is for {scoring.share(tested)} of {year}, while its mean "
                f"and cost are for all of it: {why}."
            )
        else:
            found.append(f"The coverage of {name} is blank: {why}.")
    found += filter(None, [result.advice])
    if result.risk_varies:
        found.append(
            f"These values change the risk that {listing(result.risk_varies)} is held against, "
            "so its shares are not comparable from row to row."
        )
    for rule in dict.fromkeys(rule for point in result.points for rule in broken(point)):
        points = [point for point in result.points if rule in broken(point)]
        first = next(breach for breach in points[0].breaches if breach.rule == rule)
        found.append(
            f"{len(points):,} of {len(result.points):,} rows break `{rule}`, so `run` would stop "
            f"there. At {label(points[0])}: {first.message}"
        )
    return found


def remarks(result: Sweep) -> list[str]:
    own, year = result.own.figures, result.run.year
    found = []
    if still := [name for name in own if name not in result.services]:
        found.append(f"{listing(still)} {'does' if len(still) == 1 else 'do'} not move.")
    for name in result.services:
        covers = coverages(result.run.parts, name)
        if helpers := dict.fromkeys(helper for _, cover in covers for helper in cover.helpers):
            found.append(scoring.helped(name, listing(helpers)))
    if result.priced:
        found += scoring.on_prices(((name, own[name].price_year) for name in result.services), year)
    if any(own[name].tested > 0 for name in result.services):
        found.append(
            f"A value chosen for its coverage here is tuned on {year}. Test it on another year."
        )
    return found
