"""One writer for each format. Each is imported only when its format is asked for."""

from __future__ import annotations

import importlib

from methodlang.report.document import Document

_WRITERS = {
    "text": "terminal",
    "markdown": "markdown",
    "html": "page",
    "docx": "word",
    "xlsx": "workbook",
}


def written(document: Document, format: str) -> str | bytes:
    content: str | bytes = importlib.import_module(f"{__name__}.{_WRITERS[format]}").write(document)
    return content
