"""`render`: a methodology as the paper that a Board reads."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from methodlang.commands import output
from methodlang.commands.options import Options, shared
from methodlang.commands.output import Destination, Outcome

if TYPE_CHECKING:
    from methodlang.semantics.methodology import Methodology


def content(methodology: Methodology, format: str) -> bytes:
    from methodlang.report.paper import sections, writers

    written = writers.FORMATS[format](sections.paper(methodology))
    return written.encode() if isinstance(written, str) else written


@click.command("render")
@click.argument("methodology")
@shared("with_", "set")
@output.formats("markdown", "html", "docx")
def command(methodology: str, destination: Destination, **given: Any) -> None:
    """Write a methodology out as the paper a Board reads. This needs no data."""
    loaded = Options(**given).load(methodology)
    outcome = Outcome(loaded, loaded.warnings, inputs=loaded.files)
    destination.deliver(outcome, {destination.format: lambda: content(loaded, destination.format)})
