"""`backtest`: each service against what then happened."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs
import click

from methodlang.commands import output, sources
from methodlang.commands.options import Names, Options, as_names, shared
from methodlang.commands.output import Destination
from methodlang.diagnostics import Diagnostic, usage


def job(names: Sequence[str], options: Options) -> output.Report:
    from methodlang.engine.scope import scope_of
    from methodlang.report.backtest import report
    from methodlang.review.backtest import scores

    if not names:
        raise usage("Name a methodology to back-test.")
    loaded = options.load_together(names)
    year, stage = options.target_year(loaded[-1]), options.at_stage()
    scopes = [scope_of(methodology, year, stage) for methodology in loaded]
    wanted = {name for name in options.services if any(name in s.services for s in scopes)}
    # The last methodology resolves, or refuses, each name that is not plainly a service.
    if rest := [name for name in options.services if name not in wanted]:
        wanted.update(scope_of(loaded[-1], year, stage, rest).services)
    entrants = [
        scores.Entrant(label, methodology, attrs.evolve(scope, services=services))
        for label, methodology, scope in zip(_labels(names), loaded, scopes, strict=True)
        if (services := tuple(name for name in scope.services if not wanted or name in wanted))
    ]
    engine, doubts = sources.open_engine(options, *loaded), list[Diagnostic]()
    prices = sources.open_prices(options.prices, doubts)
    result = scores.backtest(entrants, engine, prices, allow_gaps=options.allow_gaps)
    found = report(result, options.given(), sources.price_files(options.prices))
    # A methodology that has none of the services asked for was read, though it was not run.
    return found.having_read([*options.prices, *(f for m in loaded for f in m.files)], doubts)


def _labels(names: Sequence[str]) -> Iterator[str]:
    short = [Path(name).name.removesuffix(".asm") for name in names]
    for index, name in enumerate(short, 1):
        yield f"{name} ({index})" if short.count(name) > 1 else name


@click.command("backtest")
@click.argument("methodologies", metavar="METHODOLOGY...", nargs=-1, required=True)
@shared("data", "map", "prices", "year", "study", "services", "with_", "set", "stage", "allow_gaps")
@shared("scale")
@output.formats()
def command(methodologies: tuple[str, ...], destination: Destination, **given: Any) -> None:
    """Hold each service against what then happened.

    Several methodologies go side by side, in the target year of the last. --set and amendment
    files apply to the last. An event applies to each that has it, or to the last alone where
    another is the same file.
    """
    destination.deliver(job(methodologies, Options(**given)))


def backtest(
    methodologies: Names,
    data: object = None,
    *,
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
) -> output.DataFrame:
    """A row for each service of one methodology or a list, with the columns of the CSV output.

    `attrs` holds the worst days, the remarks and the provenance.
    """
    frame = output.frame(job(as_names(methodologies), Options.from_python(locals())))
    figures = ["covered", "aimed_at", "tested", "mean_shortfall", "worst_shortfall", "mean", "mwh"]
    return frame.astype(dict.fromkeys([*figures, "cost"], float))
