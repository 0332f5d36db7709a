import asyncio
import itertools
import sys

import pytest
from lsprotocol import types
from pygls.lsp.client import LanguageClient


class Editor:
    """A protocol client that talks to `methodlang lsp` in another process."""

    def __init__(self):
        self.loop = asyncio.new_event_loop()
        self.client = LanguageClient("tests", "1")
        self.published = asyncio.Queue()
        self.versions = itertools.count(1)
        self.opened = set()

        @self.client.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
        def published(params):
            self.published.put_nowait(params)

        self.wait(self.client.start_io(sys.executable, "-m", "methodlang", "lsp", "--stdio"))
        self.ask("initialize", types.InitializeParams(types.ClientCapabilities()))
        self.tell("initialized", types.InitializedParams())

    def wait(self, work):
        return self.loop.run_until_complete(asyncio.wait_for(work, 60))

    def tell(self, method, params):
        async def send():
            self.client.protocol.notify(method, params)

        self.wait(send())

    def ask(self, method, params):
        async def send():
            return await self.client.protocol.send_request_async(method, params)

        return self.wait(send())

    def type(self, uri, text):
        """Open a file, or replace its text."""
        self.version = next(self.versions)
        if uri in self.opened:
            document = types.VersionedTextDocumentIdentifier(version=self.version, uri=uri)
            change = types.TextDocumentContentChangeWholeDocument(text)
            params = types.DidChangeTextDocumentParams(document, [change])
            self.tell("textDocument/didChange", params)
        else:
            item = types.TextDocumentItem(uri, "methodlang", self.version, text)
            self.tell("textDocument/didOpen", types.DidOpenTextDocumentParams(item))
        self.opened.add(uri)

    def close(self, uri):
        self.opened.remove(uri)
        document = types.TextDocumentIdentifier(uri)
        self.tell("textDocument/didClose", types.DidCloseTextDocumentParams(document))

    def problems(self, uri, text=None):
        """The next diagnostics of a file: those of `text`, if that is given."""
        if text is not None:
            self.type(uri, text)
        while True:
            params = self.wait(self.published.get())
            if params.uri == uri and (text is None or params.version == self.version):
                return list(params.diagnostics)

    def at(self, method, marked, uri="untitled:Untitled-1"):
        """Ask about the place marked `|`."""
        self.type(uri, marked.replace("|", ""))
        lines = marked.partition("|")[0].split("\n")
        position = types.Position(len(lines) - 1, len(lines[-1].encode("utf-16-le")) // 2)
        kind = getattr(types, f"{method.title()}Params")
        params = kind(text_document=types.TextDocumentIdentifier(uri), position=position)
        return self.ask(f"textDocument/{method}", params)


@pytest.fixture(scope="session")
def running_editor():
    editor = Editor()
    yield editor
    editor.ask("shutdown", None)
    editor.tell("exit", None)
    editor.wait(editor.client.stop())
    editor.loop.close()


@pytest.fixture
def editor(running_editor):
    yield running_editor
    for uri in list(running_editor.opened):
        running_editor.close(uri)
