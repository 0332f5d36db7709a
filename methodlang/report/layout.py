"""Tables and paragraphs for a terminal 80 columns wide."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from methodlang.diagnostics import WIDTH, wrap
from methodlang.report.numbers import MARK


def table(rows: Sequence[Sequence[str]], left: int = 1, gap: int = 2) -> list[str]:
    """Columns, the first `left` of them aligned left. Those that do not fit continue below."""
    # A mark hangs to the right of its column, so that the digits still line up.
    hanging = {i for row in rows for i, cell in enumerate(row) if i >= left and cell.endswith(MARK)}
    rows = [
        [cell + " " * (i in hanging and not cell.endswith(MARK)) for i, cell in enumerate(row)]
        for row in rows
    ]
    widths = [max(len(row[i]) for row in rows) for i in range(len(rows[0]))]
    if sum(widths) + gap * (len(widths) - 1) > WIDTH:
        gap = 1
    blocks = [[0]]
    for index in range(1, len(widths)):
        if len(blocks[-1]) > 1 and sum(widths[i] + gap for i in blocks[-1]) + widths[index] > WIDTH:
            blocks.append([0])
        blocks[-1].append(index)
    lines: list[str] = []
    for block in blocks:
        lines += [""] if lines else []
        for row in rows:
            cells = (
                row[i].ljust(widths[i]) if i < left else row[i].rjust(widths[i]) for i in block
            )
            lines.append((" " * gap).join(cells).rstrip())
    return lines


def labelled(pairs: Iterable[tuple[str, str]], indent: str = "  ") -> list[str]:
    """Labels down the left, and beside each a text that wraps."""
    found = list(pairs)
    width = min(max((len(label) for label, _ in found), default=0), 32) + 2
    lines = []
    for label, text in found:
        if len(label) + 2 > width:
            lines.append(indent + label)
            label = ""
        lines.append(
            wrap(text, indent + label.ljust(width), indent + " " * width) or indent + label
        )
    return lines


def sections(*parts: Sequence[str]) -> str:
    return "\n\n".join("\n".join(part) for part in parts if part) + "\n"
