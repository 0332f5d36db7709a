"""One writer for each format. Each is imported only when its format is asked for."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import attrs

from methodlang.report.document import Document
from methodlang.report.write.records import as_csv, as_json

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


@attrs.frozen
class Report:
    """A result as a document for people, and as records for programs. Each is made on demand."""

    document: Callable[[], Document]
    columns: Sequence[str]
    rows: Callable[[], Iterable[Sequence[Any]]]
    # The rest of what JSON holds, and whether it holds the rows too, as `results`.
    about: Callable[[], dict[str, Any]]
    rows_in_json: bool = True

    def written(self, format: str) -> str | bytes:
        if format == "csv":
            return as_csv(self.columns, self.rows())
        if format != "json":
            return written(self.document(), format)
        content = self.about()
        if self.rows_in_json:
            content["results"] = [dict(zip(self.columns, r, strict=True)) for r in self.rows()]
        return as_json(content)
