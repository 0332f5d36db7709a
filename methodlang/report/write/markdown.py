"""A document as Markdown, for a pull request or a wiki."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import assert_never

from methodlang.diagnostics import printable
from methodlang.report import document as d
from methodlang.report.charts import Lines, Tornado, Waterfall

_STYLES = {
    "italic": "*{}*",
    "cite": "*{}*",
    "bold": "**{}**",
    "removed": "<del>{}</del>",
    "added": "<ins>{}</ins>",
}


def write(document: d.Document) -> str:
    head: list[d.Block] = [d.Heading(document.full_title, 0), d.Facts(document.facts)]
    return _joined([*head, *document.blocks("markdown")]) + "\n"


def escaped(words: str) -> str:
    """Text that Markdown shows as it is. An underscore inside a word needs no help."""
    special = r"[\\`*\[\]<>|~&$#!@]|(?<![^\W_])_|_(?![^\W_])"
    return re.sub(special, lambda found: "\\" + found[0], printable(words))


def _inline(cell: d.Cell) -> str:
    styled = (_STYLES.get(style, "{}").format(escaped(words)) for style, words in d.runs(cell))
    return "".join(styled).replace("\n", "<br>")


def _joined(parts: Iterable[d.Part]) -> str:
    pieces = (piece for block in d.chosen(parts, "markdown") for piece in _pieces(block))
    return "\n\n".join(filter(None, pieces))


def _quoted(parts: Iterable[d.Part]) -> str:
    return "\n".join(f"> {line}".rstrip() for line in _joined(parts).split("\n"))


def _pieces(block: d.Block) -> Iterator[str]:
    match block:
        case d.Heading():
            yield f"#{'#' * block.level} {_inline(block.text)}"
        case d.Paragraph():
            yield _inline(block.text)
        case d.Facts():
            yield "\n".join(
                f"- **{_inline(label)}:** {_inline(text)}" if label else f"  - {_inline(text)}"
                for label, text in block.pairs
            )
        case d.Bullets():
            yield "\n".join(f"- {_inline(item)}" for item in block.items)
        case d.Notice():
            yield _quoted([d.Paragraph([("bold", block.title)]), *map(d.Paragraph, block.texts)])
        case d.Marked():
            yield f"> {_inline(block.marks)}"
        case d.Table():
            yield from _table(block)
        case d.Clause():
            # Markdown would renumber a paragraph that begins with a plain `5.`
            number = f"**{block.number}**" if block.number.endswith(".") else block.number
            remark = f" <sub>{_inline(block.remark)}</sub>" if block.remark else ""
            yield f"{number} {_inline(block.text)}{remark}".strip()
            yield _joined(block.parts)
        case d.Box():
            yield _quoted(block.headed)
        case Lines() | Waterfall() | Tornado():
            pass  # A document gives the same figures in a table.
        case _:
            assert_never(block)


def _table(table: d.Table) -> Iterator[str]:
    caption = _inline(table.caption)
    yield "<details><summary>Details</summary>" if table.folded else ""
    yield f"**{caption}**" if caption else ""
    head, *body = (list(map(_inline, row)) for row in (table.headings, *table.rows))
    rule = ["---" if column < table.labels else "---:" for column in range(len(head))]
    yield "\n".join(f"| {' | '.join(row)} |" for row in (head, rule, *body))
    yield _inline(table.note)
    yield "</details>" if table.folded else ""
