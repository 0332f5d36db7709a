"""A paper as Markdown, HTML or Word."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING

from methodlang.report.markdown import escaped, markdown_table
from methodlang.report.paper.model import Block, Box, Clause, Grid, Heading, Paper, Text, runs

if TYPE_CHECKING:
    from methodlang.report.word import Writer


def markdown(paper: Paper) -> str:
    def labelled(pairs: Iterable[tuple[str, str]]) -> str:
        return "\n".join(f"- **{label}:** {escaped(words)}" for label, words in pairs)

    parts = [f"# {escaped(paper.title)}", labelled(paper.facts), *_markdown(paper.blocks)]
    return "\n\n".join([*parts, "## Provenance", labelled(paper.provenance)]) + "\n"


def _markdown(blocks: Iterable[Block]) -> Iterator[str]:
    def inline(text: Text) -> str:
        marks = {"italic": "*", "bold": "**"}
        return "".join(
            marks.get(style, "") + escaped(words) + marks.get(style, "")
            for style, words in runs(text)
        )

    for block in blocks:
        match block:
            case Heading():
                yield f"#{'#' * block.level} {escaped(block.words)}"
            case Clause():
                remark = f" <sub>{inline(block.remark)}</sub>" if block.remark else ""
                yield f"{block.number} {inline(block.text)}{remark}".strip()
                if block.where:
                    yield "\n".join(f"- {inline(text)}" for text in block.where)
            case Grid():
                yield f"**{block.label}.** {escaped(block.caption)}"
                yield "\n".join(markdown_table(block.rows))
            case Box():
                parts = [f"### {block.label}. {escaped(block.title)}", *_markdown(block.blocks)]
                yield "\n".join(f"> {line}".rstrip() for line in "\n\n".join(parts).split("\n"))


def html(paper: Paper) -> str:
    from methodlang.report import pages

    def anchor(label: str) -> str:
        return re.sub(r"\W+", "-", label.lower()).strip("-")

    return pages.render("paper.html", paper=paper, runs=runs, anchor=anchor, type=type)


def docx(paper: Paper) -> bytes:
    from methodlang.report.word import Writer

    out = Writer(paper.title, footer=paper.title)
    out.labelled(paper.facts)
    _docx(out, paper.blocks)
    out.paragraph("Provenance", "Heading 1")
    out.labelled(paper.provenance)
    return out.to_bytes()


def _docx(out: Writer, blocks: Iterable[Block]) -> None:
    for block in blocks:
        match block:
            case Heading():
                out.paragraph(block.words, f"Heading {block.level}")
            case Clause():
                text = f"{block.number}\t{block.text}" if block.number else block.text
                style = "Numbered" if block.number else "Prose"
                out.paragraph(runs(text), style, with_next=bool(block.where or block.remark))
                for text in block.where:
                    out.paragraph(runs(text), "Where", with_next=bool(block.remark))
                if block.remark:
                    out.paragraph(runs(block.remark), "Source")
            case Grid():
                out.paragraph(f"{block.label}. {block.caption}", "Caption")
                out.table(block.rows, first=0.8)
            case Box():
                with out.box():
                    out.paragraph(f"{block.label}. {block.title}", "Heading 2")
                    _docx(out, block.blocks)


FORMATS: dict[str, Callable[[Paper], str | bytes]] = {
    "markdown": markdown,
    "html": html,
    "docx": docx,
}
