"""The texts that an editor has open, and its way of counting places in them."""

from __future__ import annotations

import bisect
import functools
import os
import re
from collections.abc import Iterable
from pathlib import Path

import attrs
from lsprotocol import types
from pygls import uris
from pygls.workspace import PositionCodec

from methodlang import files
from methodlang.diagnostics import Source, Span, error
from methodlang.semantics.loader import Document, Finder
from methodlang.syntax import texts


@attrs.frozen(eq=False)
class Buffer:
    """A text as the editor holds it, with the line endings and marks that the parser drops."""

    uri: str
    text: str = attrs.field(repr=False)
    # Whether columns count UTF-16 units, as is usual, or something else that the editor asked for.
    codec: PositionCodec = attrs.field(factory=PositionCodec)

    @classmethod
    def from_disk(cls, uri: str, codec: PositionCodec) -> Buffer:
        """A file as an editor would show it. Raises MethodlangError if it cannot be read."""
        path = cls(uri, "").path
        if not path or not Finder().exists(path):
            raise error("There is no such file.", uri)
        raw = texts.read_bytes(path, str(path))
        texts.decode(raw, str(path))  # This refuses a file that is too large, or is not text.
        return cls(uri, raw.decode(files.encoding_of(raw)).removeprefix("\ufeff"), codec)

    @functools.cached_property
    def path(self) -> Path | None:
        path = uris.to_fs_path(self.uri)
        return Path(path) if path else None

    @functools.cached_property
    def source(self) -> Source:
        """Raises MethodlangError for what is too large, or is not text."""
        return _decoded(self._plain.text, str(self.path or self.uri))

    @functools.cached_property
    def document(self) -> Document:
        """Raises MethodlangError for a mistake that the parser cannot get past."""
        return Document.of(self.source, self.path)

    @property
    def whole(self) -> types.Range:
        return types.Range(types.Position(0, 0), self._position(len(self._plain.text)))

    def offset(self, position: types.Position) -> int:
        """Where in the source an editor's position is."""
        starts = self._plain.line_starts
        if position.line >= len(starts):
            return len(self.source.text)
        index, left = starts[position.line], position.character
        for character in self._plain.line(position.line + 1):
            if (left := left - self.codec.client_num_units(character)) < 0:
                break
            index += 1
        return bisect.bisect_left(self._plain_offsets, index)

    def range(self, span: Span) -> types.Range:
        kept = self._plain_offsets
        start = kept[span.start] if span.start < len(kept) else len(self._plain.text)
        end = kept[min(span.end, len(kept)) - 1] + 1 if kept else 0
        return types.Range(self._position(start), self._position(max(start, end)))

    def _position(self, index: int) -> types.Position:
        line, column = self._plain.position(index)
        before = self._plain.text[index - column + 1 : index]
        return types.Position(line - 1, self.codec.client_num_units(before))

    @functools.cached_property
    def _plain(self) -> Source:
        """The text with one kind of line ending, from which the parser only drops characters."""
        return Source(self.uri, re.sub("\r\n?", "\n", self.text))

    @functools.cached_property
    def _plain_offsets(self) -> list[int]:
        """Where each character of the source stands in the plain text."""
        text = self._plain.text
        dropped = {each for each in set(text) if not _decoded(each, self.uri).text}
        return [index for index, each in enumerate(text) if each not in dropped]


def _decoded(text: str, name: str) -> Source:
    return texts.decode(text.encode("utf-8", "replace"), name)


class EditorFinder(Finder):
    """Reads a file that is open in the editor from there, with its unsaved changes."""

    is_cached = False

    def __init__(self, buffers: Iterable[Buffer]) -> None:
        self.buffers = {_identity(buffer.path): buffer for buffer in buffers if buffer.path}

    def exists(self, path: Path) -> bool:
        return _identity(path) in self.buffers or super().exists(path)

    def read(self, path: Path) -> Source:
        buffer = self.buffers.get(_identity(path))
        return buffer.source if buffer else super().read(path)

    def buffer_of(self, document: Document) -> Buffer | None:
        buffer = self.buffers.get(_identity(document.path)) if document.path else None
        # A shipped name always means the installed text.
        return buffer if buffer and buffer.source is document.source else None


def _identity(path: Path) -> str:
    """The same for every spelling of a path, such as `C:` and `c:` on Windows."""
    try:
        return os.path.normcase(os.path.realpath(path))
    except (OSError, ValueError):
        return str(path)
