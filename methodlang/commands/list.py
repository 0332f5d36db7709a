"""`list`: the shipped methodologies, or what is in one."""

from __future__ import annotations

import click

from methodlang.commands.options import Options
from methodlang.commands.output import Destination


@click.command("list")
@click.argument("methodology", required=False)
def command(methodology: str | None) -> None:
    """List the shipped methodologies, or what is in one."""
    from methodlang.report import catalogue
    from methodlang.report.result import Report

    found = catalogue.contents(Options().load(methodology)) if methodology else catalogue.editions()
    Destination().deliver(Report(lambda: found))
