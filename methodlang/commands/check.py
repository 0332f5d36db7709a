"""`check`: the mistakes in a methodology, found without any data."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

import click

from methodlang.commands import output
from methodlang.commands.options import PathLike
from methodlang.diagnostics import FIELDS, Diagnostic, MethodlangError, counted, printable

if TYPE_CHECKING:
    from methodlang.semantics.loader import Finder


def job(name: str, finder: Finder | None = None) -> list[Diagnostic]:
    from methodlang.semantics import audit
    from methodlang.semantics.loader import Finder
    from methodlang.semantics.methodology import Methodology

    finder = finder or Finder()
    try:
        return audit.check(Methodology(finder.stack(finder.open(name))), cached=finder.is_cached)
    except MethodlangError as problem:
        return list(problem.diagnostics)


@click.command("check")
@click.argument("methodologies", nargs=-1, required=True, metavar="METHODOLOGY...")
@click.option(
    "--format",
    type=click.Choice(["text", "json"], case_sensitive=False),
    default="text",
    help="JSON is for tools.",
)
def command(methodologies: tuple[str, ...], format: str) -> None:
    """Find mistakes in methodologies. This needs no data."""
    problems = []
    for name in methodologies:
        found = job(name)
        problems += found
        if format == "text":
            output.tell(found)
            click.echo(printable(f"{name}: {_tally(found)}"))
    if format == "json":
        from methodlang.report.write.records import as_json

        record = {"problems": [problem.record() for problem in problems]}
        click.echo(as_json(record).encode(errors="replace"), nl=False)
    if any(problem.severity == "error" for problem in problems):
        raise SystemExit(1)


def _tally(found: list[Diagnostic]) -> str:
    errors = sum(problem.severity == "error" for problem in found)
    mistakes = counted(errors, "mistake") if errors else "no mistakes"
    warnings = len(found) - errors
    return f"{mistakes}, {counted(warnings, 'warning')}" if warnings else mistakes


def check(methodology: PathLike) -> output.DataFrame:
    """A row for each mistake or warning. It is empty if there is none."""
    import pandas as pd

    found = job(os.fspath(methodology))
    return pd.DataFrame([problem.record() for problem in found], columns=FIELDS)
