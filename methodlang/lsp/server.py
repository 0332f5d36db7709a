"""Speaks the Language Server Protocol over standard input and output."""

from __future__ import annotations

import asyncio
import contextlib

from lsprotocol import types
from pygls.lsp.server import LanguageServer

from methodlang.diagnostics import MethodlangError
from methodlang.lsp import completion, hover, lookup, outline
from methodlang.lsp.analysis import Analysis
from methodlang.lsp.buffers import Buffer, EditorFinder
from methodlang.syntax import formatter
from methodlang.version import __version__

# Seconds without a keystroke before a file is checked.
_PAUSE = 0.15


class Server(LanguageServer):
    def __init__(self) -> None:
        # Editors send whole texts, because pygls would misplace an edit after a form feed.
        super().__init__("methodlang", __version__, types.TextDocumentSyncKind.Full)
        self.buffers: dict[str, Buffer] = {}
        self._changed: set[str] = set()
        self._timer: asyncio.TimerHandle | None = None

    @property
    def finder(self) -> EditorFinder:
        return EditorFinder(self.buffers.values())

    def update(self, uri: str) -> None:
        text = self.workspace.get_text_document(uri).source
        self.buffers[uri] = Buffer(uri, text, self.workspace.position_codec)
        self._changed.add(uri)
        self.check_soon()

    def check_soon(self) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = asyncio.get_running_loop().call_later(_PAUSE, self._check)

    def _check(self) -> None:
        """Check each file that changed, and every amendment, since its base may have."""
        changed, self._changed = self._changed, set()
        for uri, buffer in self.buffers.items():
            if uri in changed or _is_amendment(buffer):
                found = Analysis.of(buffer, self.finder).diagnostics()
                version = self.workspace.get_text_document(uri).version
                self.text_document_publish_diagnostics(
                    types.PublishDiagnosticsParams(uri, found, version)
                )

    def buffer(self, uri: str) -> Buffer:
        """The editor's text or, if the file is not open, the text on disk."""
        return self.buffers.get(uri) or Buffer.from_disk(uri, self.workspace.position_codec)

    def cursor(self, params: types.HoverParams | types.DefinitionParams) -> tuple[Analysis, int]:
        buffer = self.buffer(params.text_document.uri)
        return Analysis.of(buffer, self.finder), buffer.offset(params.position)


def _is_amendment(buffer: Buffer) -> bool:
    with _unless_unreadable:
        return buffer.document.file.amendment
    return False


# A text that is missing or cannot be parsed gets an empty answer, and not an error.
_unless_unreadable = contextlib.suppress(MethodlangError)
server = Server()


@server.feature(types.TEXT_DOCUMENT_DID_OPEN)
@server.feature(types.TEXT_DOCUMENT_DID_CHANGE)
def changed(params: types.DidOpenTextDocumentParams | types.DidChangeTextDocumentParams) -> None:
    server.update(params.text_document.uri)


@server.feature(types.TEXT_DOCUMENT_DID_CLOSE)
def closed(params: types.DidCloseTextDocumentParams) -> None:
    uri = params.text_document.uri
    server.buffers.pop(uri, None)
    server.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, []))
    server.check_soon()


@server.feature(types.WORKSPACE_DID_CHANGE_WATCHED_FILES)
def changed_on_disk(params: types.DidChangeWatchedFilesParams) -> None:
    server.check_soon()


@server.feature(types.TEXT_DOCUMENT_HOVER)
def describe(params: types.HoverParams) -> types.Hover | None:
    with _unless_unreadable:
        return hover.hover(*server.cursor(params))
    return None


@server.feature(types.TEXT_DOCUMENT_DEFINITION)
def define(params: types.DefinitionParams) -> types.Location | None:
    with _unless_unreadable:
        return lookup.definition(*server.cursor(params))
    return None


@server.feature(types.TEXT_DOCUMENT_COMPLETION, types.CompletionOptions(trigger_characters=["."]))
def complete(params: types.CompletionParams) -> list[types.CompletionItem]:
    with _unless_unreadable:
        buffer = server.buffer(params.text_document.uri)
        return completion.complete(buffer, server.finder, buffer.offset(params.position))
    return []


@server.feature(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
def symbols(params: types.DocumentSymbolParams) -> list[types.DocumentSymbol]:
    with _unless_unreadable:
        buffer = server.buffer(params.text_document.uri)
        return outline.outline(buffer, buffer.document.file.items)
    return []


@server.feature(types.TEXT_DOCUMENT_FORMATTING)
def lay_out(params: types.DocumentFormattingParams) -> list[types.TextEdit]:
    with _unless_unreadable:
        buffer = server.buffer(params.text_document.uri)
        text = formatter.formatted(buffer.source)
        text = text.replace("\n", "\r\n") if "\r\n" in buffer.text else text
        return [] if text == buffer.text else [types.TextEdit(buffer.whole, text)]
    return []
