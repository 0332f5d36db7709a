"""A new method in a redline: first in words, and then its rules apart from those of the old one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from methodlang.diagnostics import listing
from methodlang.english import methods
from methodlang.english.changes import marked_texts
from methodlang.english.styles import runs
from methodlang.report import document as d
from methodlang.review.diff.changes import Change
from methodlang.semantics.methodology import Methodology


def summary(method: Change) -> Iterator[d.Part]:
    yield _labelled("Before", methods.steps(method, old=True))
    yield _labelled("Now", methods.steps(method, old=False))


def details(method: Change, methodology: Methodology) -> Iterator[d.Part]:
    if figures := list(methods.figures(method)):
        yield _labelled("New figures")
        yield d.Bullets(figures)

    def in_words() -> list[d.Part]:
        sentences = methods.in_words(method, methodology)
        return [_labelled("The new method in words"), d.Bullets(list(map(runs, sentences)))]

    yield d.Only(d.PAGES, in_words)
    terms = [each for each in method.supports if each.edit and each.edit.is_support]
    yield _labelled("Steps")
    yield from _marked([each for each in method.supports if each not in terms])
    if added := [each for each in terms if each.after]:
        yield _labelled("New terms")
        yield from _marked(added)
    if gone := [each for each in terms if not each.after]:
        label = "Terms that go with the old method"
        names = listing(each.name.removeprefix(f"{method.service}.") for each in gone)
        yield d.only(d.TERMINAL, _labelled(label, f"{names}."))
        yield d.only(d.PAGES | d.WORKBOOK, _labelled(label), *_marked(gone))


def _labelled(label: str, words: str = "") -> d.Paragraph:
    return d.Paragraph([("bold", f"{label}:"), ("same", words and f" {words}")])


def _marked(changes: Sequence[Change]) -> list[d.Marked]:
    return [d.Marked(text) for change in changes for text in marked_texts(change)]
