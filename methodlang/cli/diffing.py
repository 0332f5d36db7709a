"""`diff`."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from methodlang.cli import common


@click.command()
@click.argument("before", metavar="A")
@click.argument("after", metavar="B")
@click.option("--data", type=common.PATH, help="A dataset, to work out what each change does.")
@common.options("map")
@click.option("--simulated", is_flag=True, help="Work that out on the simulated history.")
@common.options("prices", "year", "study", "services", "with_", "set", "stage", "allow_gaps")
@click.option("--cells", is_flag=True, help="List each changed cell of a table.")
@common.output("text", "json", "markdown", "html", "docx")
def diff(
    before: str,
    after: str,
    data: Path | None,
    simulated: bool,
    prices: tuple[Path, ...],
    cells: bool,
    format: str | None,
    out: Path | None,
    **given: Any,
) -> None:
    """Show what changed from A to B, and what each change does.

    Each is a path, a shipped name, or a git revision such as HEAD~1:rules.asm. Both are taken as
    they stand in B's target year. --set and amendment files apply to B. An event applies to each
    side that has it, or to B alone if A is the same file.
    """
    from methodlang.api import diffing
    from methodlang.api.options import Options
    from methodlang.report import plain
    from methodlang.report.diff import markdown, records, terminal

    format = common.chosen_format(format, out)
    view = diffing.diff(before, after, data, simulated, prices, Options(**given), cells=cells)
    common.tell(diffing.doubts(view))

    def page() -> str:
        from methodlang.report.diff import webpage

        return webpage.page(view)

    def document() -> bytes:
        from methodlang.report.diff import word_file

        return word_file.document(view)

    makers: dict[str, Callable[[], str | bytes]] = {
        "text": lambda: terminal.text(view),
        "json": lambda: plain.as_json(records.content(view)),
        "markdown": lambda: markdown.text(view),
        "html": page,
        "docx": document,
    }
    common.deliver_as(format, makers, out, [*view.files, *prices])
