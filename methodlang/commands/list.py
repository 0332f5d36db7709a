"""`list`: the shipped methodologies, or what is in one."""

from __future__ import annotations

import click

from methodlang import shipped
from methodlang.commands.options import Options
from methodlang.commands.output import Outcome, show


@click.command("list")
@click.argument("methodology", required=False)
def command(methodology: str | None) -> None:
    """List the shipped methodologies, or what is in one."""
    from methodlang.report import catalogue
    from methodlang.syntax import parser

    if methodology:
        loaded = Options().load(methodology)
        show(Outcome(loaded), catalogue.contents(loaded))
    else:
        paths = shipped.methodologies()
        found = {name: parser.parse(parser.read(path)) for name, path in paths.items()}
        show(Outcome(found), catalogue.shipped(found))
