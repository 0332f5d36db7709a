"""`packet`: the one document that goes to a Board."""

from __future__ import annotations

import datetime as dt
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from methodlang.commands import later_year, output, sources
from methodlang.commands.diff import changes
from methodlang.commands.options import PATH, Names, Options, PathLike, shared
from methodlang.commands.output import Destination
from methodlang.diagnostics import Diagnostic, printable, usage

if TYPE_CHECKING:
    from methodlang.engine.evaluator import Engine
    from methodlang.report.packet.case import Case
    from methodlang.review.costs import Prices

FORMATS = ("docx", "html", "xlsx")


def job(
    before: str, after: str, options: Options, progress: output.Progress = output.no_progress
) -> output.Report:
    from methodlang.report.packet import evidence, outline

    progress("Working out the quantities", 0, 0)
    found, engine, prices = begun(before, after, options, ["packet", before, after])
    found = evidence.completed(found, engine, prices, progress, allow_gaps=options.allow_gaps)
    return outline.report(found).having_read(options.prices)


def begun(
    before: str, after: str, options: Options, call: Sequence[str]
) -> tuple[Case, Engine, Prices | None]:
    """The quantities and their cost, with what was opened for them. `call` is for advice."""
    from methodlang.report.diff_view import View
    from methodlang.report.packet import evidence
    from methodlang.review.diff import impact

    found, doubts = changes(before, after, options), list[Diagnostic]()
    engine = sources.open_engine(options, found.before, found.after)
    prices = options.store.prices(options.prices, doubts)
    stage, services = options.at_stage(), options.services
    with later_year.advised(call, options, engine, found.before, found.after):
        effects = impact.assess(
            found, engine, stage, services, prices, allow_gaps=options.allow_gaps
        )
    priced = sources.price_files(options.prices)
    view = View(found, effects, options.given(), False, options.services, priced)
    return evidence.begun(view, prices, doubts, simulated=options.data is None), engine, prices


def _destinations(format: str | None, out: Path | None, workbook: Path | None) -> list[Destination]:
    """Checked before the work, which can take a while."""
    found = [output.destination(FORMATS, format, out)] if out or format else []
    if workbook:
        if workbook.suffix.lower() != ".xlsx":
            raise usage(f"{workbook} is no name for a workbook.", hint="End it with .xlsx.")
        if out and os.path.realpath(out) == os.path.realpath(workbook):
            raise usage("The packet and its workbook cannot be one file.", hint="Name only one.")
        found.append(Destination("xlsx", workbook))
    return found


@click.command("packet")
@click.argument("before", metavar="A")
@click.argument("after", metavar="B")
@shared("data", "map", "prices", "year", "study", "services", "with_", "set", "stage", "allow_gaps")
@click.option("--format", type=click.Choice(FORMATS, case_sensitive=False), help="Or use --out.")
@click.option("--out", type=PATH, metavar="FILE", help="The packet: .docx, .html or .xlsx.")
@click.option("--workbook", type=PATH, metavar="FILE", help="Write its figures too, as .xlsx.")
def command(
    before: str,
    after: str,
    format: str | None,
    out: Path | None,
    workbook: Path | None,
    **given: Any,
) -> None:
    """Write the one document that takes a change from A to B to a Board.

    Its first page gives the proposal with MW, dollars and coverage, before and after. Both sides
    are taken as they stand in B's target year, as by `diff`.
    """
    if not (destinations := _destinations(format, out, workbook)):
        raise usage("A packet is a file.", hint="Add --out packet.docx, or .html or .xlsx.")
    with output.progress_bar() as progress:
        report = job(before, after, Options(**given), progress)
    first, *others = destinations
    first.deliver(report)
    for other in others:
        other.deliver(report, quietly=True)
    if out and all(each.format != "xlsx" for each in destinations):
        advice = f"For the figures behind it, add --workbook {out.with_suffix('.xlsx')}"
        click.echo(printable(advice), err=True)


def packet(
    before: PathLike,
    after: PathLike,
    data: object = None,
    *,
    out: PathLike | None = None,
    workbook: PathLike | None = None,
    prices: Names = (),
    map: Mapping[str, str] | None = None,
    year: int | None = None,
    study: dt.date | str | None = None,
    services: Names = (),
    with_: Names = (),
    set: Mapping[str, str] | None = None,
    stage: str = "posted",
    allow_gaps: bool = False,
) -> output.DataFrame:
    """Writes the packet to `out`, and its figures to `workbook`, if those are given.

    Gives a row for the quantity, the cost and the coverage of each service, before and after.
    """
    options = Options.from_python(locals())
    paths = (None if each is None else Path(each) for each in (out, workbook))
    destinations = _destinations(None, *paths)
    report = job(str(before), str(after), options)
    for each in destinations:
        assert each.out
        output.write_file(each.out, report.written(each.format), report.files)
    return output.frame(report)
