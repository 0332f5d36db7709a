"""`backtest`: each service against what then happened."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs
import click

from methodlang.commands import output, sources
from methodlang.commands.options import Names, Options, as_names, parse_years, several_years, shared
from methodlang.commands.output import Destination
from methodlang.diagnostics import Diagnostic, usage

if TYPE_CHECKING:
    from methodlang.review.backtest.scores import Entrant
    from methodlang.semantics.methodology import Methodology


def job(
    names: Sequence[str],
    options: Options,
    years: Sequence[int] = (),
    progress: output.Progress = output.no_progress,
) -> output.Report:
    from methodlang.report.backtest import report
    from methodlang.review.backtest import scores, within

    if not names:
        raise usage("Name a methodology to back-test.")
    loaded = options.load_together(names)
    tested = options.tested_years(years, loaded[-1])
    entrants = _entrants(dict(zip(_labels(names), loaded, strict=True)), options, tested)
    hours = within.parse(options.within, loaded[-1], options.services)
    engine, doubts = sources.open_engine(options, *loaded), list[Diagnostic]()
    prices = options.store.prices(options.prices, doubts)
    results = []
    for done, yearly in enumerate(sources.for_each_year(engine, len(entrants))):
        progress("Testing", done, len(entrants))
        results.append(
            scores.backtest(entrants[done], yearly, prices, hours, allow_gaps=options.allow_gaps)
        )
    priced = sources.price_files(options.prices)
    found = report(scores.over_years(results), options.for_years(years), priced)
    # A methodology that has none of the services asked for was read, though it was not run.
    return found.having_read([*options.prices, *(f for m in loaded for f in m.files)], doubts)


def _entrants(
    loaded: Mapping[str, Methodology], options: Options, years: Sequence[int]
) -> list[list[Entrant]]:
    """For each year, the methodologies that then have any of the services asked for."""
    from methodlang.engine.scope import scope_of
    from methodlang.review.backtest.scores import Entrant

    stage = options.at_stage()
    scopes = {(x, year): scope_of(m, year, stage) for year in years for x, m in loaded.items()}
    wanted = {x for x in options.services if any(x in each.services for each in scopes.values())}
    # The last methodology resolves, or refuses, each name that is not plainly a service.
    if rest := [name for name in options.services if name not in wanted]:
        wanted.update(scope_of([*loaded.values()][-1], years[-1], stage, rest).services)
    found: dict[int, list[Entrant]] = {}
    for (label, year), scope in scopes.items():
        if services := tuple(name for name in scope.services if not wanted or name in wanted):
            entrant = Entrant(label, loaded[label], attrs.evolve(scope, services=services))
            found.setdefault(year, []).append(entrant)
    return list(found.values())


def _labels(names: Sequence[str]) -> Iterator[str]:
    short = [Path(name).name.removesuffix(".asm") for name in names]
    for index, name in enumerate(short, 1):
        yield f"{name} ({index})" if short.count(name) > 1 else name


@click.command("backtest")
@click.argument("methodologies", metavar="METHODOLOGY...", nargs=-1, required=True)
@shared("data", "map", "prices")
@several_years
@shared("within", "study", "services", "with_", "set", "stage", "allow_gaps", "scale")
@output.formats()
def command(
    methodologies: tuple[str, ...], year: str | None, destination: Destination, **given: Any
) -> None:
    """Hold each service against what then happened.

    Several methodologies go side by side, on the risk of the first and in the target year of the
    last. --set and amendment
    files apply to the last. An event applies to each that has it, or to the last alone where
    another is the same file.
    """
    with output.progress_bar() as progress:
        report = job(methodologies, Options(**given), parse_years(year), progress)
    destination.deliver(report)


def backtest(
    methodologies: Names,
    data: object = None,
    *,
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
    """A row for each service of one methodology or a list, with the columns of the CSV output.

    `attrs` holds the worst days, the remarks and the provenance.
    """
    options = Options.from_python(locals() | {"year": None})
    frame = output.frame(job(as_names(methodologies), options, parse_years(year)))
    figures = ["covered", "aimed_at", "tested", "mean_shortfall", "worst_shortfall", "mean", "mwh"]
    return frame.astype(dict.fromkeys([*figures, "cost", "covered_like_for_like"], float))
