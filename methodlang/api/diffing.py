"""Loads two methodologies, and finds what changed and what that does."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from methodlang.api.options import Options
from methodlang.diagnostics import Diagnostic, listing, suggest, usage
from methodlang.report.diff.view import View
from methodlang.review.diff import redline
from methodlang.review.diff.redline import Redline


def changes(first: str, second: str, options: Options) -> Redline:
    before, after = options.load_together([first, second])
    year = options.target_year(after)
    for side in (before, after):
        for _, state in side.states(year):
            side.program(state)
    found = redline.compare(before, after, year)
    for name in options.services:
        if name not in found.titles:
            hint = suggest(name, found.titles, f"The services are {listing(found.titles)}.")
            raise usage(f"There is no service `{name}`.", hint=hint)
    return found


def diff(
    first: str,
    second: str,
    data: object,
    simulated: bool,
    prices: Sequence[Path],
    options: Options,
    *,
    cells: bool = False,
) -> View:
    if simulated and data is not None:
        raise usage("Give --data or --simulated, not both.")
    if prices and data is None and not simulated:
        raise usage("Dollars need MW.", hint="Add --data or --simulated to --prices.")
    found = changes(first, second, options)
    if data is None and not simulated and not options.map:
        return View(found, None, options.given(), cells, options.services)
    from methodlang.api import jobs
    from methodlang.engine.evaluator import Engine
    from methodlang.review.diff import impact

    engine = Engine(jobs.open_data(data, options.map, found.before, found.after))
    asked = (options.at_stage(), options.services, jobs.open_prices(prices))
    assessed = impact.assess(found, engine, *asked, allow_gaps=options.allow_gaps)
    return View(found, assessed, options.given(), cells, options.services, jobs.price_files(prices))


def doubts(view: View) -> list[Diagnostic]:
    found, impact = view.redline, view.impact
    sides = (found.before, found.after)
    own = [doubt for side in sides for doubt in (*side.warnings, *side.idle(found.year))]
    return list(dict.fromkeys([*own, *(impact.warnings if impact else ())]))
