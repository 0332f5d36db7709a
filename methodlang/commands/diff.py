"""`diff`: what changed between two methodologies, and what each change does."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import click

from methodlang.commands import diff_bridge, later_year, output, sources
from methodlang.commands.options import Names, Options, PathLike, shared
from methodlang.commands.output import Destination
from methodlang.diagnostics import Diagnostic, listing, suggest, usage

if TYPE_CHECKING:
    from methodlang.review.diff.redline import Redline


def job(
    before: str,
    after: str,
    options: Options,
    *,
    simulated: bool = False,
    cells: bool = False,
    own_years: bool = False,
) -> output.Report:
    from methodlang.report.diff import report
    from methodlang.report.diff_view import View

    has_data = simulated or options.data is not None
    if simulated and options.data is not None:
        raise usage("Give --data or --simulated, not both.")
    if options.prices and not has_data:
        raise usage("Dollars need MW.", hint="Add --data or --simulated to --prices.")
    if options.range and not has_data:
        raise usage("A range needs history.", hint="Add --data or --simulated to --range.")
    diff_bridge.check(options, own_years=own_years, has_data=has_data)
    found = changes(before, after, options)
    effects, years, spread, doubts = None, None, None, list[Diagnostic]()
    if has_data or options.map:
        from methodlang.review import price_years, ranges
        from methodlang.review.diff import impact

        engine = sources.open_engine(options, found.before, found.after)
        prices = options.store.prices(options.prices, doubts)
        stage, services = options.at_stage(), options.services
        call = ["diff", before, after, *["--simulated"] * simulated, *["--own-years"] * own_years]
        with later_year.advised(call, options, engine, found.before, found.after):
            effects = impact.assess(
                found, engine, stage, services, prices, allow_gaps=options.allow_gaps
            )
        effects = diff_bridge.extended(effects, found, engine, options, own_years=own_years)
        doubts += later_year.before_effective(found.after, found.year)
        years = price_years.of_impact(effects, prices) if prices else None
        doubts += [each for each in years.warnings if each not in effects.warnings] if years else []
        spread = ranges.of_impact(effects, found, years) if options.range else None
    priced = sources.price_files(options.prices)
    given = options.given() | ({"own_years": True} if own_years else {})
    view = View(found, effects, given, cells, options.services, priced, years, spread)
    return report(view).having_read(options.prices, doubts)


def changes(first: str, second: str, options: Options) -> Redline:
    from methodlang.review.diff import redline

    before, after = options.load_together([first, second])
    year = options.target_year(after)
    # Each side must check in every state that it passes through in this year.
    for side in (before, after):
        for _, state in side.states(year):
            side.program(state)
    found = redline.compare(before, after, year)
    for name in options.services:
        if name not in found.titles:
            hint = suggest(name, found.titles, f"The services are {listing(found.titles)}.")
            raise usage(f"There is no service `{name}`.", hint=hint)
    return found


@click.command("diff")
@click.argument("before", metavar="A")
@click.argument("after", metavar="B")
@shared("data", help="A dataset, to work out what each change does. Can be repeated.")
@shared("map")
@click.option("--simulated", is_flag=True, help="Work that out on the simulated history.")
@shared("prices", "year", "study", "services", "with_", "set", "stage", "allow_gaps")
@click.option("--cells", is_flag=True, help="List each changed cell of a table.")
@click.option("--own-years", is_flag=True, help="Go from A in its own year to B in its own.")
@shared("scale", "range")
@output.formats()
def command(
    before: str,
    after: str,
    simulated: bool,
    cells: bool,
    own_years: bool,
    destination: Destination,
    **given: Any,
) -> None:
    """Show what changed from A to B, and what each change does.

    Each is a path, a shipped name, or a git revision such as HEAD~1:rules.asm. Both are taken as
    they stand in B's target year. --set and amendment files apply to B. An event or --scale applies
    to each side that has it, or to B alone if A is the same file.
    """
    destination.deliver(
        job(before, after, Options(**given), simulated=simulated, cells=cells, own_years=own_years)
    )


def diff(
    before: PathLike,
    after: PathLike,
    data: object = None,
    *,
    simulated: bool = False,
    own_years: bool = False,
    prices: Names = (),
    map: Mapping[str, str] | None = None,
    year: int | None = None,
    study: dt.date | str | None = None,
    services: Names = (),
    with_: Names = (),
    set: Mapping[str, str] | None = None,
    scale: Mapping[str, str] | None = None,
    stage: str = "posted",
    allow_gaps: bool = False,
    range: bool = False,
) -> output.DataFrame:
    """A row for each change and, with data, a column of effects for each service.

    `attrs` holds all that the JSON output does.
    """
    options = Options.from_python(locals())
    report = job(str(before), str(after), options, simulated=simulated, own_years=own_years)
    return output.frame(report)
