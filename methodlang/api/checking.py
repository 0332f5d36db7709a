"""Finds the mistakes in a methodology without reading any data."""

from __future__ import annotations

from methodlang.diagnostics import Diagnostic, MethodlangError
from methodlang.semantics.loading import Finder
from methodlang.semantics.methodology import Methodology


def check(name: str, finder: Finder | None = None) -> list[Diagnostic]:
    finder = finder or Finder()
    try:
        return Methodology(finder.stack(finder.open(name))).check()
    except MethodlangError as problem:
        return list(problem.diagnostics)
