"""A methodology as a paper."""

from __future__ import annotations

from methodlang.report.paper import sections, writers
from methodlang.semantics.methodology import Methodology


def render(methodology: Methodology, format: str) -> bytes:
    content = writers.FORMATS[format](sections.paper(methodology))
    return content.encode() if isinstance(content, str) else content
