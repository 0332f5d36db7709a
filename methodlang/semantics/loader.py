"""Finds a methodology by its path or shipped name, and follows `amends` down to the base."""

from __future__ import annotations

import os
from pathlib import Path

import attrs

from methodlang import files, shipped
from methodlang.diagnostics import Diagnostic, Source, Span, error, listing, suggest
from methodlang.syntax import nodes as n
from methodlang.syntax import texts, trees

MAX_AMENDMENTS = 50


@attrs.frozen
class Document:
    file: n.File
    # None for text that is not on disk.
    path: Path | None
    # Mistakes of syntax. The rules that hold them are in the file as stand-ins.
    problems: tuple[Diagnostic, ...] = ()

    @classmethod
    def of(cls, source: Source, path: Path | None = None) -> Document:
        # A file that is in the cache needs no parser, which takes a while to load.
        from methodlang.syntax import parser

        file, problems, _ = parser.recover(source)
        return cls(file, path, problems)

    @property
    def source(self) -> Source:
        return self.file.span.source


class Finder:
    """Looks on disk. An editor's open files, or a git revision, can stand in for that."""

    # Text that changes with every key is not worth a place in the cache.
    is_cached = True

    def exists(self, path: Path) -> bool:
        return files.is_file(path)

    def read(self, path: Path) -> Source:
        return texts.read(path)

    def parsed(self, source: Source, path: Path) -> Document:
        if self.is_cached and (file := trees.load(source)):
            return Document(file, path)
        document = Document.of(source, path)
        if self.is_cached and not document.problems:
            trees.save(document.file)
        return document

    def open(self, name: str, beside: Path = Path(), asked_at: Span | str = "") -> Document:
        paths = [beside / name, beside / f"{name}.asm"]
        for path in paths[1:] if asked_at and not name.lower().endswith(".asm") else paths:
            if self.exists(path):
                return self.parsed(self.read(path), path)
        known = shipped.methodologies()
        if path_shipped := known.get(name.lower().removesuffix(".asm")):
            return self.parsed(texts.read(path_shipped, path_shipped.name), path_shipped)
        hint = suggest(
            name, known, f"Give the path of an .asm file, or one of {listing(known, 'or')}."
        )
        if os.path.isdir(beside / name):  # noqa: PTH112 - Path.is_dir raises on a name too long
            hint = "That is a folder. Name an .asm file in it."
        if self.exists(beside / f"{name}.txt"):
            hint = (
                f"There is a {name}.txt. Notepad adds .txt unless All Files is chosen: rename it."
            )
        raise error(f"There is no methodology {name}.", asked_at, hint=hint)

    def base_of(self, document: Document) -> Document | None:
        if not (base := document.file.amends):
            return None
        beside = document.path.parent if document.path else Path()
        return self.open(base.name.replace("\\", "/"), beside, base.span)

    def stack(self, top: Document) -> tuple[Document, ...]:
        """The methodology at the bottom, then each amendment up to `top`."""
        stack = [top]
        while (file := stack[-1].file).amendment:
            if not (base := self.base_of(stack[-1])):
                raise error(
                    "This amendment does not say what it amends.",
                    file.span,
                    hint=f'Add a line such as `amends "{shipped.IN_FORCE}"` under its title.',
                )
            assert file.amends
            if any(same_file(base, other) for other in stack):
                hint = "Name the methodology that they change."
                raise error(
                    "These amendments amend each other in a circle.", file.amends.span, hint=hint
                )
            if len(stack) > MAX_AMENDMENTS:
                message = f"More than {MAX_AMENDMENTS} amendments are stacked here."
                raise error(message, file.amends.span, hint="Merge some of them.")
            stack.append(base)
        return tuple(reversed(stack))


def same_file(one: Document, other: Document) -> bool:
    return bool(one.path and other.path and one.path.resolve() == other.path.resolve())
