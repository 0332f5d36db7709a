"""`new`: the start of a methodology, next year's edition, or an amendment."""

from __future__ import annotations

import os
from pathlib import Path

import click

from methodlang import files
from methodlang.commands.options import PATH, Options, checked_year, shared
from methodlang.diagnostics import MethodlangError, Source, error, printable, usage


def job(path: Path, edition: str | None, amends: str | None, year: int | None) -> Path:
    """Write a file that passes `check`, and return its path."""
    from methodlang.commands import check, starters
    from methodlang.semantics.loader import Finder
    from methodlang.syntax import formatter

    if edition is not None and amends is not None:
        raise usage(
            "--from and --amends cannot be used together.",
            hint="--from copies every rule. --amends starts a file that holds only changes.",
        )
    if not path.name or path.suffix.lower() not in ("", ".asm"):
        raise usage(f"{path} is no name for a methodology.", hint="End the name with .asm.")
    path = path if path.suffix else path.with_suffix(".asm")
    if os.path.lexists(path):
        raise error("This exists, and `new` never overwrites.", str(path), hint="Use another name.")
    year = year if year is None else checked_year(year)
    if edition is not None:
        old = Options().load(edition, Finder())
        text = starters.next_edition(old, checked_year(old.year + 1) if year is None else year)
    elif amends is not None:
        base = Options().load(amends, Finder())
        text = starters.amendment(base, starters.amends_path(base, amends, path), year)
    else:
        text = starters.methodology(year)
    source = Source(str(path), text)
    source = Source(str(path), formatter.formatted(source))
    found = check.job(str(path), starters.DraftFinder(source))
    if errors := [problem for problem in found if problem.severity == "error"]:
        raise MethodlangError(*errors)
    files.write(path, source.text)
    return path


@click.command("new")
@click.argument("file", type=PATH)
@click.option("--from", "edition", metavar="METHODOLOGY", help="Copy this, for the next year.")
@click.option("--amends", metavar="METHODOLOGY", help="Start an amendment to this.")
@shared("year", help="The year that the new file is for.")
def command(file: Path, edition: str | None, amends: str | None, year: int | None) -> None:
    """Start a methodology, next year's edition, or an amendment."""
    click.echo(printable(f"Wrote {job(file, edition, amends, year)}"))
