"""`render`: a methodology as the paper that a Board reads."""

from __future__ import annotations

from typing import Any

import click

from methodlang.commands import output
from methodlang.commands.options import Options, shared
from methodlang.commands.output import Destination, Outcome


@click.command("render")
@click.argument("methodology")
@shared("with_", "set")
@output.formats("markdown", "html", "docx", "text")
def command(methodology: str, destination: Destination, **given: Any) -> None:
    """Write a methodology out as the paper a Board reads. This needs no data."""
    from methodlang.report.paper.outline import document
    from methodlang.report.write import written

    loaded = Options(**given).load(methodology)
    outcome = Outcome(loaded, loaded.warnings, inputs=loaded.files)
    destination.deliver(outcome, lambda format: written(document(loaded), format))
