"""`render`: a methodology as the paper that a Board reads."""

from __future__ import annotations

from typing import Any

import click

from methodlang.commands import output
from methodlang.commands.options import Options, shared
from methodlang.commands.output import Destination


@click.command("render")
@click.argument("methodology")
@shared("with_", "set")
@output.formats(["markdown", "html", "docx", "text"])
def command(methodology: str, destination: Destination, **given: Any) -> None:
    """Write a methodology out as the paper a Board reads. This needs no data."""
    from methodlang.report.paper.outline import document
    from methodlang.report.provenance import Source
    from methodlang.report.result import Report

    loaded = Options(**given).load(methodology)
    source = Source({"methodology": loaded}, {})
    # Warnings are for the author, and have no place in the paper.
    output.tell(loaded.warnings)
    destination.deliver(Report(lambda: document(loaded), [source]))
