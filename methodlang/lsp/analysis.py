"""An open file on top of the files that it amends, and the mistakes in it."""

from __future__ import annotations

from collections.abc import Iterator

import attrs
from lsprotocol import types

from methodlang.diagnostics import Diagnostic, MethodlangError, Span
from methodlang.lsp.buffers import Buffer, EditorFinder
from methodlang.semantics import audit
from methodlang.semantics.loader import Document
from methodlang.semantics.methodology import Methodology
from methodlang.semantics.rulebook import Rulebook

_SEVERITIES = {"error": types.DiagnosticSeverity.Error, "warning": types.DiagnosticSeverity.Warning}


@attrs.frozen(eq=False)
class Analysis:
    buffer: Buffer
    finder: EditorFinder
    # The base comes first. A base that cannot be read is left out, as is the file itself.
    documents: tuple[Document, ...]
    # Why any of them could not be read.
    failures: tuple[Diagnostic, ...] = ()

    @classmethod
    def of(cls, buffer: Buffer, finder: EditorFinder) -> Analysis:
        try:
            document = buffer.document
        except MethodlangError as problem:
            return cls(buffer, finder, (), problem.diagnostics)
        try:
            return cls(buffer, finder, finder.stack(document))
        except MethodlangError as problem:
            return cls(buffer, finder, (document,), (*problem.diagnostics, *document.problems))

    def rulebooks(self, event: str | None = None, *, base: bool = False) -> Iterator[Rulebook]:
        """The rules in each state of the events, those in which `event` has happened first."""
        if documents := self.documents[:-1] if base else self.documents:
            methodology = Methodology(documents)
            if len(methodology.events) <= audit.MAX_EVENTS:
                states = sorted(methodology.sample_states(), key=lambda state: event not in state)
                yield from map(methodology.rulebook, states)

    def location(self, span: Span) -> types.Location | None:
        if span.source is self.buffer.source:
            return types.Location(self.buffer.uri, self.buffer.range(span))
        for document in self.documents:
            if document.source is span.source and document.path:
                uri, codec = document.path.resolve().as_uri(), self.buffer.codec
                buffer = self.finder.buffer_of(document) or Buffer.from_disk(uri, codec)
                return types.Location(buffer.uri, buffer.range(span))
        return None

    def diagnostics(self) -> list[types.Diagnostic]:
        try:
            found = self.failures or audit.check(Methodology(self.documents))
        except MethodlangError as problem:
            found = problem.diagnostics
        return [self._diagnostic(problem) for problem in found]

    def _diagnostic(self, problem: Diagnostic) -> types.Diagnostic:
        place, message = problem.place, problem.message
        related = [(problem.other, "See also this.")]
        # A mistake in a base is shown on this file's `amends` line.
        amends = self.documents[-1].file.amends if self.documents else None
        if amends and not (isinstance(place, Span) and place.source is self.buffer.source):
            if isinstance(place, Span):
                related.insert(0, (place, message))
            place, message = amends.span, f"In {place}: {message}" if place else message
        start = types.Position(0, 0)
        return types.Diagnostic(
            self.buffer.range(place) if isinstance(place, Span) else types.Range(start, start),
            "\n".join(filter(None, [message, *problem.details, problem.hint])),
            severity=_SEVERITIES[problem.severity],
            code=problem.rule or None,
            source="methodlang",
            related_information=[
                types.DiagnosticRelatedInformation(location, words)
                for span, words in related
                if span and (location := self.location(span))
            ],
        )
