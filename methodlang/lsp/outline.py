"""The rules of a file as a tree, for an editor's outline."""

from __future__ import annotations

from collections.abc import Iterable

from lsprotocol import types
from lsprotocol.types import SymbolKind

from methodlang.diagnostics import Span
from methodlang.lsp.buffers import Buffer
from methodlang.syntax import nodes as n

_KINDS = {
    "service": SymbolKind.Module,
    "step": SymbolKind.Method,
    "input": SymbolKind.Field,
    "forecast": SymbolKind.Field,
    "table": SymbolKind.Array,
    "event": SymbolKind.Event,
    "upon": SymbolKind.Event,
    "setting": SymbolKind.Property,
    "leave out": SymbolKind.Property,
    "require": SymbolKind.Boolean,
    "example": SymbolKind.Boolean,
}


def outline(buffer: Buffer, items: Iterable[n.Item]) -> list[types.DocumentSymbol]:
    return [_symbol(buffer, item) for item in items]


def _symbol(buffer: Buffer, item: n.Item) -> types.DocumentSymbol:
    subject = item.rule if isinstance(item, n.Replace) else item
    match subject:
        case n.Rule():
            name, word, head = subject.name, subject.word, subject.head
        case n.Upon():
            name, word, head = subject.event.name, "upon", subject.event.span
        case n.Remove():
            name, word, head = subject.target.name, "remove", subject.target.span
        case n.Example():
            name, word, head = subject.title, "example", subject.span
    # Editors refuse a symbol with no name, or one whose name lies outside it.
    whole = Span(head.source, min(item.span.start, head.start), max(item.span.end, head.end))
    return types.DocumentSymbol(
        name=" ".join(name.split()) or word,
        detail=word if subject is item else f"replace {word}",
        kind=_KINDS.get(word, SymbolKind.Variable),
        range=buffer.range(whole),
        selection_range=buffer.range(head),
        children=outline(buffer, subject.items if isinstance(subject, n.Service | n.Upon) else ()),
    )
