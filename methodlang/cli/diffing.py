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
    from methodlang.report import diff_data, diff_text, diff_view, plain

    format = common.chosen_format(format, out)
    options = Options(**given)
    redline, impact = diffing.diff(before, after, data, simulated, prices, options)
    view = diff_view.View(
        redline, impact, options.given(), cells, options.services, diffing.price_files(prices)
    )
    common.tell(diffing.doubts(redline, impact))

    def page() -> str:
        from methodlang.report import diff_html

        return diff_html.page(view)

    def document() -> bytes:
        from methodlang.report import diff_word

        return diff_word.document(view)

    makers: dict[str, Callable[[], str | bytes]] = {
        "text": lambda: diff_text.text(view),
        "json": lambda: plain.as_json(diff_data.content(view)),
        "markdown": lambda: diff_text.markdown(view),
        "html": page,
        "docx": document,
    }
    common.deliver_as(format, makers, out, view.files)
