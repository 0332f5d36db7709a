"""`list`: the shipped methodologies, or what is in one."""

from __future__ import annotations

import click

from methodlang import shipped
from methodlang.commands.options import Options
from methodlang.commands.output import Destination, Outcome


@click.command("list")
@click.argument("methodology", required=False)
def command(methodology: str | None) -> None:
    """List the shipped methodologies, or what is in one."""
    from methodlang.report import catalogue
    from methodlang.syntax import parser

    if methodology:
        loaded = Options().load(methodology)
        Destination().deliver(Outcome(loaded), {"text": lambda: catalogue.contents(loaded)})
    else:
        paths = shipped.methodologies()
        found = {name: parser.parse(parser.read(path)) for name, path in paths.items()}
        Destination().deliver(Outcome(found), {"text": lambda: catalogue.shipped(found)})
