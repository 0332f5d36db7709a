"""`explain`: why one value of a methodology is what it is."""

from __future__ import annotations

import datetime as dt
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs
import click

from methodlang.commands import output, sources
from methodlang.commands.options import (
    PATH,
    Names,
    Options,
    PathLike,
    parse_date,
    parse_month,
    shared,
)
from methodlang.commands.output import Destination
from methodlang.diagnostics import printable, usage, wrap

if TYPE_CHECKING:
    from methodlang.semantics.methodology import Methodology


def job(
    methodology: str, name: str, hour: str, depth: int, sample: Path | None, options: Options
) -> tuple[output.Report, str]:
    """Writes any sample, and gives words on how to check it with the report."""
    from methodlang.report.explain import report
    from methodlang.report.sample import ENDINGS, export
    from methodlang.review.explain.question import Question, answer_to
    from methodlang.semantics.names import MAX_CHAIN

    if sample and sample.suffix.lower() not in ENDINGS:
        raise usage(f"A sample cannot be written as {sample}.", hint="End it with .csv or .xlsx.")
    if not isinstance(depth, int) or not 1 <= depth <= MAX_CHAIN:
        raise usage(f"The depth must be from 1 to {MAX_CHAIN}, not {depth}.")
    loaded = options.load(methodology)
    ending, year, stage = _parse_hour(hour), options.target_year(loaded), options.at_stage()
    month, day = _month_and_day(loaded, options)
    question = Question(name.strip(), year, stage, month, ending, day, depth)
    engine = sources.open_engine(options, loaded)
    answer = answer_to(loaded, engine, question, allow_gaps=options.allow_gaps)
    if later := options.repeating_year(loaded):
        warnings = answer.run.repeated_in(later).warnings
        answer = attrs.evolve(answer, run=attrs.evolve(answer.run, warnings=warnings))
    found, words = report(answer, options.given(), depth), ""
    if sample:
        content, words = export(answer, sample.suffix.lower(), found.sources)
        output.write_file(sample, content, found.files)
    return found, words


def _parse_hour(text: str) -> int:
    match = re.fullmatch(r"(?:HE ?)?([0-9]{1,2})", text.strip(), re.IGNORECASE)
    if not match or not 1 <= int(match[1]) <= 24:
        hint = "Write 1 to 24, as in 19 or HE19. HE19 is the hour from 18:00 to 19:00."
        raise usage(f"`{text}` is not an hour ending.", hint=hint)
    return int(match[1])


def _month_and_day(loaded: Methodology, options: Options) -> tuple[int, dt.date | None]:
    if options.day:
        day = parse_date(options.day, "day")
        if options.month and parse_month(options.month, day.year) != (day.year, day.month):
            raise usage(f"{day} is not in the month `{options.month}`.", hint="Give the day alone.")
        return day.month, day
    if not options.month:
        raise usage("Say which month or day to explain.", hint="Add --month 8, or --day DATE.")
    year = options.target_year(loaded)
    asked, month = parse_month(options.month, year)
    if asked != year and not options.repeating_year(loaded):
        options.scope(loaded)  # This refuses a month of another year, in the words of `run`.
    return month, None


@click.command("explain")
@click.argument("methodology")
@click.argument("name")
@shared("month", help="The month: 8, Aug or 2025-08.")
@click.option("--hour", required=True, metavar="HOUR", help="The hour ending: 19 or HE19.")
@shared("day", help="A day, for a split month, the daily stage or a series.")
@click.option("--depth", type=int, default=1, metavar="N", help="Open N levels of names.")
@click.option("--sample", type=PATH, metavar="FILE", help="Write the sample, as .csv or .xlsx.")
@shared("data", "map", "year", "study", "with_", "set", "stage", "allow_gaps")
@shared("scale")
@output.formats()
def command(
    methodology: str,
    name: str,
    hour: str,
    depth: int,
    sample: Path | None,
    destination: Destination,
    **given: Any,
) -> None:
    """Show why a number is what it is, step by step.

    NAME is a service, such as non_spin, or any named value, such as non_spin.coverage.
    """
    if sample and destination.out and sample.resolve() == destination.out.resolve():
        raise usage("--sample and --out name the same file.", hint="Give each its own.")
    report, words = job(methodology, name, hour, depth, sample, Options(**given))
    destination.deliver(report)
    if sample:
        click.echo(printable(f"Wrote {sample}"), err=True)
        click.echo(printable("\n".join(wrap(line, "  ") for line in words.split("\n"))), err=True)


def explain(
    methodology: PathLike,
    name: str,
    data: object = None,
    *,
    hour: int | str,
    month: int | str | None = None,
    day: dt.date | str | None = None,
    depth: int = 1,
    sample: PathLike | None = None,
    map: Mapping[str, str] | None = None,
    year: int | None = None,
    study: dt.date | str | None = None,
    with_: Names = (),
    set: Mapping[str, str] | None = None,
    scale: Mapping[str, str] | None = None,
    stage: str = "posted",
    allow_gaps: bool = False,
) -> output.DataFrame:
    """A row for each step of a service in one hour, with the rest of the explanation in `attrs`.

    Any other named value gives one row. `sample` is a .csv or .xlsx file to write the sample to.
    """
    options = Options.from_python(locals())
    path = None if sample is None else Path(sample)
    frame = output.frame(job(os.fspath(methodology), name, str(hour), depth, path, options)[0])
    flags = dict.fromkeys(["applied", "bound"], "boolean")
    return frame.astype({**output.DAYS, **flags, "operand": float, "value": float})
