"""The commands that write methodologies."""

from __future__ import annotations

from pathlib import Path

import click

from methodlang.cli import common
from methodlang.diagnostics import MethodlangError, counted, printable, usage


@click.command()
@click.argument("names", nargs=-1, required=True, metavar="FILE...")
@click.option("--check", is_flag=True, help="Change nothing, and fail if a file would change.")
def fmt(names: tuple[str, ...], check: bool) -> None:
    """Give files the standard layout. Takes folders and wildcards too."""
    from methodlang.api import writing

    changed = tidy = failed = 0
    for outcome in writing.format_files(names, write=not check):
        if isinstance(outcome, MethodlangError):
            common.tell(outcome.diagnostics)
            failed += 1
        elif outcome.changed:
            click.echo(printable(f"{'Would format' if check else 'Formatted'} {outcome.path}"))
            changed += 1
        else:
            tidy += 1
    if tidy:
        click.echo(f"{counted(tidy, 'file')} needed no change")
    if failed or (check and changed):
        raise SystemExit(1)


@click.command()
@click.argument("file", type=common.PATH)
@click.option("--from", "edition", metavar="METHODOLOGY", help="Copy this, for the next year.")
@click.option("--amends", metavar="METHODOLOGY", help="Start an amendment to this.")
@click.option("--year", type=int, metavar="YEAR", help="The year that the new file is for.")
def new(file: Path, edition: str | None, amends: str | None, year: int | None) -> None:
    """Start a methodology, next year's edition, or an amendment."""
    from methodlang.api import writing

    if edition is not None and amends is not None:
        raise usage(
            "--from and --amends cannot be used together.",
            hint="--from copies every rule. --amends starts a file that holds only changes.",
        )
    click.echo(printable(f"Wrote {writing.new(file, edition, amends, year)}"))
