"""`render`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from methodlang.cli import common


@click.command()
@click.argument("methodology")
@common.options("with_", "set")
@common.output("markdown", "html", "docx")
def render(methodology: str, format: str | None, out: Path | None, **given: Any) -> None:
    """Write a methodology out as the paper a Board reads. This needs no data."""
    from methodlang.api import rendering
    from methodlang.api.options import Options

    format = common.chosen_format(format, out)
    loaded = Options(**given).load(methodology)
    content = rendering.render(loaded, format)
    common.tell(loaded.warnings)
    common.deliver(content, out, loaded.files)
