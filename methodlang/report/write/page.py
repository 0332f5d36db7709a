"""A document as one web page, which needs no other file and no network."""

from __future__ import annotations

import base64
import hashlib
import html
import itertools
import json
import re
from collections.abc import Iterable, Iterator
from importlib import resources
from typing import assert_never

from methodlang.diagnostics import printable
from methodlang.english.figures import MARK, Figure, tied, true_minus
from methodlang.report import document as d
from methodlang.report.charts import Lines, Shades, Tornado, Waterfall
from methodlang.report.write import palette

# A text, or an element as its tag, its attributes and then its children. A text is always escaped
# when it is written, unless it is `_Markup`.
Node = str | tuple["Node", ...]

_TAGS = {"italic": "i", "bold": "b", "cite": "cite", "removed": "del", "added": "ins"}
_ON_OWN_LINE = {"p", "tr", "dd", "li", "div", "h1", "h2", "h3", "h4", "figure", "meta", "title"}
# The most columns that leave room for an explanation beside a heat map.
_NARROW = 16
_HELP = (
    "Click a cell to see why it is what it is. By keyboard: Tab to a grid, move with the arrow "
    "keys, and press Enter. Tab again reaches the explanation, and Escape goes back."
)


class _Markup(str):
    """Text of our own that is already HTML."""


def write(document: d.Document) -> str:
    page = _Page()
    main = _tag("main", *page.blocks(document.blocks("html")))
    policy, scripts = "default-src 'none'; style-src 'unsafe-inline'", []
    if page.stored:
        script = _Markup(resource("grid.js") + resource("page.js"))
        policy += f"; script-src {allowing(script)}"
        # No text may end the element that holds it.
        data = json.dumps(list(page.stored), separators=(",", ":"), ensure_ascii=False)
        data = data.replace("<", "\\u003c")
        scripts = [
            _tag("script", _Markup(data), type="application/json", id="explanations"),
            _tag("script", script),
        ]
    head = _tag(
        "head",
        _tag("meta", charset="utf-8"),
        _tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        _tag("meta", http_equiv="Content-Security-Policy", content=policy),
        _tag("title", document.full_title),
        _tag("style", resource("page.css"), *map(_Markup, page.colours.values())),
    )
    header = _header(document, page)
    if document.for_print:
        header, main = _tied(header), _tied(main)
    body = _tag("body", header, main, *scripts, class_=document.kind.lower() or "paper")
    return f"<!DOCTYPE html>\n{_html(_tag('html', head, body, lang='en'))}\n"


def fragment(parts: Iterable[d.Part]) -> str:
    """Some blocks, with the colours of their shades, to go inside another page."""
    page = _Page()
    return _with_colours(page, page.blocks(parts))


def inner(document: d.Document) -> str:
    """A whole document, to go inside another page."""
    page = _Page()
    nodes = [_header(document, page), *page.blocks(document.blocks("html"))]
    return _with_colours(page, [_tag("div", *nodes, class_=document.kind.lower())])


def allowing(script: str) -> str:
    """The words by which a page's security policy lets this one script run."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"


def _with_colours(page: _Page, nodes: list[Node]) -> str:
    colours = [_tag("style", *map(_Markup, page.colours.values()))] if page.colours else []
    return "".join(map(_html, [*colours, *nodes]))


def _header(document: d.Document, page: _Page) -> Node:
    kind, title = _tag("p", document.kind, class_="kind"), _tag("h1", document.title)
    return _tag("header", kind, title, *page.blocks([d.Facts(document.facts)]))


def resource(name: str) -> _Markup:
    return _Markup(resources.files(__package__).joinpath(name).read_text("utf-8"))


def _tag(name: str, /, *children: Node, **attributes: str) -> Node:
    pairs = ((key.rstrip("_").replace("_", "-"), v) for key, v in attributes.items() if v)
    return (name, tuple(pairs), *children)


def _html(node: Node) -> str:
    if isinstance(node, str):
        return node if isinstance(node, _Markup) else html.escape(printable(node))
    name, attributes, *children = node
    opening = "".join(f' {pair[0]}="{_html(pair[1])}"' for pair in attributes)
    rest = "" if name == "meta" else f"{''.join(map(_html, children))}</{name}>"
    return f"<{name}{opening}>{rest}" + "\n" * (name in _ON_OWN_LINE)


def _anchor(label: str) -> str:
    return re.sub(r"\W+", "-", label.lower()).strip("-")


def _tied(node: Node) -> Node:
    if isinstance(node, str):
        return node if isinstance(node, _Markup) else tied(node)
    return (*node[:2], *map(_tied, node[2:]))


def _inline(cell: d.Cell, *, as_typed: bool = False) -> Iterator[Node]:
    """`as_typed` is for what quotes a file, where a hyphen is not to be taken for a minus."""
    for style, words in d.runs(cell):
        words = words if as_typed else true_minus(words)
        if style == "link":
            yield _tag("a", words, href=f"#{_anchor(words)}")
        elif isinstance(cell, Figure) and words.endswith(MARK):
            yield from (words.removesuffix(MARK), _tag("sup", MARK))
        else:
            # A browser may end a line between a minus and a dollar sign.
            pieces = [words] if isinstance(cell, Figure) else re.split(r"(−\$[\d,.]*\d\w?)", words)
            nodes = [_tag("span", x, class_="whole") if i % 2 else x for i, x in enumerate(pieces)]
            for each in reversed(style.split()):
                nodes = [_tag(_TAGS[each], *nodes)] if each in _TAGS else nodes
            yield from filter(None, nodes)


class _Page:
    def __init__(self) -> None:
        # Explanations say much the same, so each node is stored once, and known by its number.
        self.stored: dict[str | tuple[int, ...], int] = {}
        # The style sheet's rule for each shade that is used.
        self.colours: dict[str, str] = {}
        self._charts = itertools.count(1)

    def blocks(self, parts: Iterable[d.Part]) -> list[Node]:
        return [self._block(block) for block in d.chosen(parts, "html")]

    def _block(self, block: d.Block) -> Node:
        match block:
            case d.Heading():
                level, anchor = f"h{block.level + 1}", _anchor(block.label)
                words = _inline(block.marks or block.text, as_typed=block.style == "rule")
                return _tag(level, *words, id=anchor, class_=block.style + " page" * block.new_page)
            case d.Paragraph():
                return _tag("p", *_inline(block.text), class_=block.style)
            case d.Facts():
                pairs = ((_tag("dt", label), _tag("dd", text)) for label, text in block.pairs)
                return _tag("dl", *itertools.chain(*pairs))
            case d.Bullets():
                return _tag("ul", *(_tag("li", *_inline(item)) for item in block.items))
            case d.Notice():
                title, texts = (
                    _tag("strong", block.title),
                    (_tag("p", *_inline(t)) for t in block.texts),
                )
                return _tag("aside", title, *texts, class_="alarm" * block.alarm, role="note")
            case d.Marked():
                return _tag("p", *_inline(block.marks, as_typed=True), class_="marked")
            case d.Table():
                return self._figure(block)
            case d.Clause():
                figure = _inline([(d.revision(block.text) or "same", block.number)])
                number = [_tag("span", *figure, class_="number"), " "] if block.number else []
                remark = [d.Paragraph(block.remark, "note")] if block.remark else []
                text = _tag("p", *number, *_inline(block.text, as_typed=True))
                rest = [*block.parts, *remark]
                kind = "numbered" if block.number else ""
                return _tag(
                    "article", text, *self.blocks(rest), id=_anchor(block.label), class_=kind
                )
            case d.Box():
                inner = self.blocks(block.headed)
                return _tag("section", *inner, id=_anchor(block.label), class_="box")
            case Waterfall() | Lines() | Tornado():
                from methodlang.report.write import drawing

                picture = _Markup(drawing.svg(block, next(self._charts)))
                kind = type(block).__name__.lower()
                return _tag("figure", _tag("figcaption", block.caption), picture, class_=kind)
            case _:
                assert_never(block)

    def _figure(self, table: d.Table) -> Node:
        """A table, with its caption, its legend and any panel for explanations."""
        is_first_grid = not self.stored
        content = [_tag("div", self._table(table), class_="scroll")]
        if shades := table.shades:
            keys = (_tag("span", x, class_=self._shade(shades, band)) for band, x in shades.legend)
            unit = f" {shades.unit.label}"
            content.append(_tag("p", "Shaded up to ", *keys, unit, class_="legend"))
        content += self.blocks([d.Paragraph(table.note, "note")] if table.note else [])
        if table.folded:
            return _tag("details", _tag("summary", table.caption), *content)
        caption = [_tag("figcaption", table.caption)] if table.caption else []
        style = "map" if shades else "narrow" if len(table.headings) < 4 else ""
        figure = _tag("figure", *caption, *content, id=_anchor(table.label), class_=style)
        if not table.workings:
            return figure
        no_script = _tag("noscript", "Explanations need JavaScript. The figures do not.")
        about = {"role": "region", "aria_label": f"Explanation for {table.sheet}", "tabindex": "0"}
        headline = _tag("h3", "Choose a cell to see its explanation.", aria_live="polite")
        panel = _tag("div", headline, _tag("div", no_script), class_="why unchosen", **about)
        is_wide = len(table.headings) > _NARROW
        pair = _tag("div", figure, panel, class_="pair wide" if is_wide else "pair")
        prompt = _tag("p", _HELP, id="help", class_="note")
        return _tag("div", prompt, pair) if is_first_grid else pair

    def _table(self, table: d.Table) -> Node:
        workings = table.workings() if table.workings else {}

        def cell(row: int, column: int, value: d.Cell) -> Node:
            style = "words" if column < table.labels or not table.headings[column] else ""
            if table.shades and isinstance(value, Figure):
                style = self._shade(table.shades, table.shades.band(value))
            if not column:
                return _tag("th", *_inline(value), scope="row")
            blocks = workings.get((row, column))
            number = str(self._store(tuple(self.blocks(blocks)))) if blocks else ""
            return _tag("td", *_inline(value), class_=style, data_n=number)

        head = (
            _tag("th", words, scope="col", class_="words" * (column < table.labels))
            for column, words in enumerate(table.headings)
        )
        rows = (
            _tag(
                "tr",
                *(cell(row, column, value) for column, value in enumerate(values)),
                class_="total" * (row in table.totals),
            )
            for row, values in enumerate(table.rows)
        )
        grid = {"role": "grid", "aria_readonly": "true", "aria_describedby": "help"}
        return _tag(
            "table",
            _tag("thead", _tag("tr", *head)),
            _tag("tbody", *rows),
            class_="heat" if table.shades else "figures",
            **(grid | {"aria_label": table.caption} if table.workings else {}),
        )

    def _shade(self, shades: Shades, band: int) -> str:
        """The name of a class that has this band's colours."""
        paper, ink = palette.shade(shades, band)
        self.colours[paper] = f".s{paper} {{ background: #{paper}; color: #{ink}; }}\n"
        return f"s{paper}"

    def _store(self, node: Node) -> int:
        item = printable(node) if isinstance(node, str) else tuple(map(self._store, node))
        return self.stored.setdefault(item, len(self.stored))
