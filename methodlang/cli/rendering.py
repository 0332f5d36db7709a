"""`render`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from methodlang.cli import common


@click.command()
@click.argument("name", metavar="METHODOLOGY")
@common.options("with_", "set")
@common.output("markdown", "html", "docx")
def render(name: str, format: str | None, out: Path | None, **given: Any) -> None:
    """Write a methodology out as the paper a Board reads. This needs no data."""
    from methodlang.api import rendering
    from methodlang.api.options import Options

    format = common.chosen_format(format, out)
    methodology = Options(**given).load(name)
    content = rendering.render(methodology, format)
    common.tell(methodology.warnings)
    common.deliver(content, out, methodology.files)
