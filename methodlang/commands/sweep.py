"""`sweep`: a methodology over a range of values."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs
import click

from methodlang.commands import output, sources
from methodlang.commands.options import (
    PATH,
    Names,
    Options,
    PathLike,
    as_pairs,
    parse_years,
    several_years,
    shared,
)
from methodlang.commands.output import Destination
from methodlang.diagnostics import Diagnostic, printable, usage


def job(
    name: str,
    vary: Sequence[str],
    options: Options,
    progress: output.Progress = output.no_progress,
    *,
    years: Sequence[int] = (),
    cheapest: object = None,
    amendment: Path | None = None,
    risk_of: str | None = None,
) -> output.Report:
    """`amendment` is where the pick will be saved, which decides how it names its base."""
    from methodlang.commands.starters import amends_path
    from methodlang.report.cheapest import Pick
    from methodlang.report.sweep import report
    from methodlang.review.backtest import within
    from methodlang.review.sweep import axes, points
    from methodlang.review.sweep import cheapest as choosing
    from methodlang.review.sweep.variants import Variants

    share = choosing.parse(cheapest)
    _check_amendment(amendment, share, options)
    *models, methodology = options.load_together([risk_of, name] if risk_of else [name])
    tested = options.tested_years(years, methodology)
    varied = axes.parse(vary, methodology, tested[-1])
    scopes = [attrs.evolve(options, year=year).scope(methodology) for year in tested]
    variants = [Variants(methodology, scope, varied, *models) for scope in scopes]
    variants = [each.with_all_that_move() for each in variants] if share else variants
    hours, gaps = within.parse(options.within, methodology, options.services), options.allow_gaps
    engine, doubts = sources.open_engine(options, *models, methodology), list[Diagnostic]()
    prices = options.store.prices(options.prices, doubts)
    result = points.over_years(
        [
            points.sweep(each, yearly, prices, progress, hours, allow_gaps=gaps)
            for each, yearly in zip(
                variants, sources.for_each_year(engine, len(tested)), strict=True
            )
        ]
    )
    pick = None
    if share:
        progress("Testing the pick on other years", 0, 1)
        choice = choosing.choose(result, share, options.services)
        choice = choosing.checked(choice, variants[-1], engine, tested, hours, allow_gaps=gaps)
        pick = Pick(result, choice)
        if choice.pick and not choice.pick.point.own and not options.with_:
            pick = pick.amending(
                variants[-1], amends_path(methodology, name, amendment or Path("pick.asm"))
            )
    given = options.for_years(years) | {"vary": vary} | ({"cheapest": pick.target} if pick else {})
    given |= {"risk_of": risk_of} if risk_of else {}
    found = report(result, pick, given, sources.price_files(options.prices))
    return found.having_read([*options.prices, *(f for each in models for f in each.files)], doubts)


def _check_amendment(path: Path | None, share: float | None, options: Options) -> None:
    if path and not share:
        raise usage("--amendment saves what --cheapest picks.", hint="Add --cheapest 95%.")
    if path and path.suffix.lower() != ".asm":
        raise usage(f"{path} is no name for an amendment.", hint="End it with .asm.")
    if path and path.exists():
        raise usage(f"{path} is already there.", hint="Choose another name for the amendment.")
    if path and options.with_:
        hint = "Sweep the amendment itself, and leave out --with."
        raise usage("An amendment has one base, so it cannot hold what --with adds.", hint=hint)


def _save(report: output.Report, path: Path) -> str:
    """Gives what to tell the user."""
    if not (text := report.about()["cheapest"]["amendment"]):
        return f"There is no change to make, so {path} was not written."
    output.write_file(path, text, report.files)
    return f"Wrote {path}"


@click.command("sweep")
@click.argument("methodology")
@click.option(
    "--vary",
    multiple=True,
    metavar="NAME=VALUES",
    help='A range, "non_spin.night_percentile=60th..90th step 5", or a list, '
    '"rrs.pfr_minimum=1,150 MW; 1,365 MW". Repeat it for every combination.',
)
@click.option("--cheapest", metavar="SHARE", help="Pick the cheapest that covers this: 95%.")
@click.option("--amendment", type=PATH, metavar="FILE", help="Save that pick, as an .asm file.")
@click.option(
    "--risk-of",
    metavar="METHODOLOGY",
    help="Measure coverage against this one's risk, such as the edition that a proposal amends.",
)
@shared("data", "map", "prices")
@several_years
@shared("within", "study", "services", "with_", "set", "stage", "allow_gaps", "scale")
@output.formats()
def command(
    methodology: str,
    vary: tuple[str, ...],
    cheapest: str | None,
    amendment: Path | None,
    risk_of: str | None,
    year: str | None,
    destination: Destination,
    **given: Any,
) -> None:
    """Try a range of values, and show MW, coverage and cost at each."""
    years, options = parse_years(year), Options(**given)
    with output.progress_bar() as progress:
        report = job(
            methodology,
            vary,
            options,
            progress,
            years=years,
            cheapest=cheapest,
            amendment=amendment,
            risk_of=risk_of,
        )
    destination.deliver(report)
    if amendment:
        click.echo(printable(_save(report, amendment)), err=True)


def sweep(
    methodology: PathLike,
    data: object = None,
    *,
    vary: Mapping[str, str | Iterable[object]],
    cheapest: str | float | None = None,
    amendment: PathLike | None = None,
    risk_of: PathLike | None = None,
    prices: Names = (),
    map: Mapping[str, str] | None = None,
    year: int | str | range | None = None,
    within: str | None = None,
    study: dt.date | str | None = None,
    services: Names = (),
    with_: Names = (),
    set: Mapping[str, str] | None = None,
    scale: Mapping[str, str] | None = None,
    stage: str = "posted",
    allow_gaps: bool = False,
) -> output.DataFrame:
    """A row for each service that moves at each combination, with the columns of the CSV output.

    `vary` gives each name a range, `"60th..90th step 5"`, or a list. `attrs` holds the rest.
    """
    options = Options.from_python(locals() | {"year": None})
    varied = as_pairs("vary", vary, '{"service.name": "60th..90th step 5"}', _range_or_list)
    path, years = None if amendment is None else Path(amendment), parse_years(year)
    report = job(
        str(methodology),
        varied,
        options,
        years=years,
        cheapest=cheapest,
        amendment=path,
        risk_of=None if risk_of is None else str(risk_of),
    )
    if path:
        _save(report, path)
    figures = ["mean", "covered", "aimed_at", "tested", "cost", "covered_like_for_like"]
    return output.frame(report).astype(dict.fromkeys(figures, float))


def _range_or_list(values: object) -> str:
    if isinstance(values, str) or not isinstance(values, Iterable):
        return str(values)
    return "".join(f"{value};" for value in values)
