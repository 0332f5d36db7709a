"""The commands that work on methodologies alone."""

from __future__ import annotations

import click

from methodlang.cli import common
from methodlang.diagnostics import counted


@click.command()
@click.argument("methodologies", nargs=-1, required=True, metavar="METHODOLOGY...")
def check(methodologies: tuple[str, ...]) -> None:
    """Find mistakes in methodologies. This needs no data."""
    from methodlang.api import checking

    failed = False
    for name in methodologies:
        found = checking.check(name)
        common.tell(found)
        errors = sum(problem.severity == "error" for problem in found)
        warnings = f", {counted(len(found) - errors, 'warning')}" if len(found) > errors else ""
        click.echo(f"{name}: {counted(errors, 'mistake') if errors else 'no mistakes'}{warnings}")
        failed |= bool(errors)
    if failed:
        raise SystemExit(1)


@click.command("list")
@click.argument("methodology", required=False)
def list_(methodology: str | None) -> None:
    """List the shipped methodologies, or what is in one."""
    from methodlang import shipped
    from methodlang.api.options import Options
    from methodlang.report import catalogue
    from methodlang.syntax import parser

    if methodology:
        common.deliver(catalogue.contents(Options().load(methodology)))
    else:
        found = {
            name: parser.parse(parser.read(path)) for name, path in shipped.methodologies().items()
        }
        common.deliver(catalogue.shipped(found))
