"""What a command hands back, which can then be written in any format."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs

from methodlang.diagnostics import Diagnostic, warning
from methodlang.report import document as d
from methodlang.report import left_out, origins, provenance, scenario
from methodlang.report.write import written
from methodlang.report.write.records import as_csv, as_json

if TYPE_CHECKING:
    from methodlang.engine.results import Run


@attrs.frozen
class Report:
    """A result as a document for people, and as records for programs. Each is made on demand."""

    body: Callable[[], d.Document]
    sources: Sequence[provenance.Source] = ()
    warnings: Sequence[Diagnostic] = ()
    # Warnings that the body states, and so are given apart only beside a file or a frame.
    caveats: Sequence[Diagnostic] = ()
    columns: Sequence[str] = ()
    rows: Callable[[], Iterable[Sequence[Any]]] = list
    # What JSON holds. If it has the key `results`, the rows go there.
    about: Callable[[], dict[str, Any]] = dict
    # Folders that were read whole, and files that no source names.
    also_read: Sequence[Path] = ()

    def __attrs_post_init__(self) -> None:
        # Only all the runs together can tell that a scenario does nothing.
        if doubts := [each for each in scenario.doubts(self._runs) if each not in self.warnings]:
            object.__setattr__(self, "warnings", [*self.warnings, *doubts])

    @property
    def _runs(self) -> list[Run]:
        return [run for source in self.sources for run in source.runs]

    @property
    def files(self) -> list[Path]:
        """What was read, which no output may overwrite."""
        return [*self.also_read, *(file for source in self.sources for file in source.files)]

    @property
    def asides(self) -> list[Diagnostic]:
        """What the body states and bare rows cannot, to be given beside a file or a frame."""
        lost = [warning(f"Left out: {days}.") for days in self._left_out()]
        scaled = [warning(f"This is a scenario: {text}") for text in scenario.words(self._runs)]
        return [*self.caveats, *lost, *scaled]

    def _left_out(self) -> list[str]:
        return left_out.phrases(self._runs)

    def having_read(self, paths: Iterable[Path], doubts: Iterable[Diagnostic] = ()) -> Report:
        """With more inputs to keep safe, and any warnings that came of reading them."""
        return attrs.evolve(self, also_read=list(paths), warnings=[*doubts, *self.warnings])

    def document(self) -> d.Document:
        """The body, with what it rests on and its warnings at the top, and its provenance last."""
        body, runs = self.body(), self._runs
        scaled = [("Scenario", text) for text in scenario.words(runs)]
        return attrs.evolve(
            body,
            facts=[*body.facts, *scaled, *(("Left out", days) for days in self._left_out())],
            parts=[*body.parts, *provenance.parts(self.sources, self.warnings)],
            notice=body.notice or (origins.notice(runs) if runs else None),
            warnings=[problem.message for problem in self.warnings],
        )

    def written(self, format: str) -> str | bytes:
        if format == "csv":
            return as_csv(self.columns, self.rows())
        if format != "json":
            return written(self.document(), format)
        content = self.about()
        if "results" in content:
            content["results"] = [dict(zip(self.columns, r, strict=True)) for r in self.rows()]
        return as_json(content)
