"""Checks a methodology, and runs its examples, without reading any data."""

from __future__ import annotations

from methodlang.api.options import Options
from methodlang.diagnostics import Diagnostic, MethodlangError
from methodlang.semantics import audit, examples
from methodlang.semantics.checker import Checker
from methodlang.semantics.loader import Finder
from methodlang.semantics.methodology import Methodology


def check(name: str, finder: Finder | None = None) -> list[Diagnostic]:
    finder = finder or Finder()
    try:
        return audit.check(Methodology(finder.stack(finder.open(name))))
    except MethodlangError as problem:
        return list(problem.diagnostics)


def test(name: str) -> list[tuple[str, list[Diagnostic]]]:
    """Each example's title, and how it fails."""
    from methodlang.review.expectations import failures

    methodology, outcomes = Options().load(name), []
    for placed, state in methodology.examples():
        checker = Checker(methodology.rulebook(state))
        found = examples.mistakes(placed, checker)
        found = found or list(failures(examples.work(placed, checker), methodology.year))
        outcomes.append((placed.example.title, found))
    return outcomes
