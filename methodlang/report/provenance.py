"""What a result was made from: a record for JSON, and the same in words for every other format."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs

from methodlang.diagnostics import Diagnostic, listing
from methodlang.report import document as d
from methodlang.report import left_out, scenario
from methodlang.report.origins import inputs_by_origin
from methodlang.report.write.records import ranges
from methodlang.semantics.methodology import Methodology
from methodlang.version import __version__

if TYPE_CHECKING:
    from methodlang.engine.results import Run

# The keys of a record that list files, and their labels.
_FILES = {
    "methodology": "Methodology",
    "before": "From",
    "after": "To",
    "prices": "Prices",
    "published": "Published",
}


@attrs.frozen
class Source:
    """Some methodologies, the options given, and any runs of them, which share a dataset."""

    rules: Mapping[str, Methodology]
    options: Mapping[str, object]
    runs: Sequence[Run] = ()
    # None for a command that takes no prices.
    prices: Sequence[Path] | None = None
    # The files of posted quantities, each with its digest.
    published: Mapping[Path, str] = attrs.Factory(dict)

    @property
    def files(self) -> list[Path]:
        rules = (file for methodology in self.rules.values() for file in methodology.files)
        data = (file for run in self.runs for file in run.evaluator.dataset.files)
        return [*rules, *data, *(self.prices or ()), *self.published]

    def record(self) -> dict[str, Any]:
        found: dict[str, Any] = {"version": __version__}
        for key, methodology in self.rules.items():
            # The text is hashed, so that line endings and encoding make no difference.
            texts = [document.source for document in methodology.documents]
            found[key] = [_hashed(each.name, each.text.encode()) for each in texts]
        found["options"] = {
            k: list(v) if isinstance(v, tuple) else v for k, v in self.options.items()
        }
        if not self.runs:
            return found
        dataset = self.runs[-1].evaluator.dataset
        found["data"] = {"name": dataset.label, "sha256": dataset.fingerprint()}
        if scaled := scenario.scalings(self.runs):
            found["scenario"] = [{"inputs": list(s.inputs), "percent": s.percent} for s in scaled]
        origins = found["origins"] = {}
        for run in self.runs:
            for service in run.origins:
                kinds = [*origins.get(service, ()), *map(str, run.rests_on(service))]
                origins[service] = list(dict.fromkeys(kinds))
        gaps = dict.fromkeys(gap for run in self.runs for gap in run.gaps)
        found["gaps_allowed"] = [{"input": gap.name, "missing": ranges(gap.dates)} for gap in gaps]
        if self.prices is not None:
            found["prices"] = [_hashed(str(path), path.read_bytes()) for path in self.prices]
        if self.published:
            found["published"] = [{"file": p.name, "sha256": x} for p, x in self.published.items()]
        if lost := {k: days for k, days in left_out.by_methodology(self.runs).items() if days}:
            found["left_out"] = [
                {"methodology": k, "days": ranges(days)} for k, days in lost.items()
            ]
        return found

    def entries(self) -> Iterator[tuple[str, str, str]]:
        """A label, a name and a value for each thing in the record."""
        found = self.record()
        yield "Made by", "methodlang", __version__
        for key, label in _FILES.items():
            yield from (
                (label, one["file"], f"SHA-256 {one['sha256']}") for one in found.get(key, ())
            )
        if data := found.get("data"):
            yield "Data", data["name"], f"SHA-256 {data['sha256']}"
        for scaling in scenario.scalings(self.runs):
            yield "Scenario", scaling.name, scaling.in_full()
        for name, value in found["options"].items():
            for each in value if isinstance(value, list) else [value]:
                yield "Option", name, str(each)
        for run in self.runs:
            for service in run.origins:
                named = (f"{kind}: {names}" for kind, names in inputs_by_origin(run, service))
                yield "Origins", service, "; ".join(named) or "no data"
            for gap in run.gaps:
                yield "Gaps allowed", gap.name, listing(f"{x.start} to {x.last}" for x in gap.dates)
        for name, days in left_out.by_methodology(self.runs).items():
            if days:
                yield "Left out", name, listing(map(str, days))


def of_run(run: Run, options: Mapping[str, object], prices: Sequence[Path] | None = None) -> Source:
    return Source({"methodology": run.methodology}, options, [run], prices)


def heading(run: Run) -> dict[str, Any]:
    """The keys with which the JSON of one run begins."""
    return {"title": run.methodology.title, "year": run.year, "stage": str(run.stage)}


def parts(sources: Sequence[Source], warnings: Sequence[Diagnostic]) -> list[d.Part]:
    """The end of a file. The terminal has none, which spares it the hashing of the data."""

    def sheet() -> list[d.Table]:
        rows = [
            ("Options" if row[0] == "Option" else row[0], *row[1:]) for row in _entries(sources)
        ]
        rows += [("Warnings", str(w.place), f"{w.message} {w.hint}".strip()) for w in warnings]
        return [d.Table(["Item", "Name", "Value"], rows, "Provenance", labels=3)]

    return [
        d.Only(d.PAGES, lambda: d.section("Provenance", lines(sources))),
        d.Only(d.WORKBOOK, sheet),
    ]


def lines(sources: Sequence[Source]) -> Iterator[tuple[str, str]]:
    """The entries, each as a label and a phrase."""
    joints = {
        "Made by": " ",
        "Option": ": ",
        "Scenario": ": ",
        "Origins": " rests on ",
        "Gaps allowed": ": ",
        "Left out": ": ",
    }
    for label, name, value in _entries(sources):
        yield label, f"{name}{joints.get(label, ', ')}{value}"


def _entries(sources: Sequence[Source]) -> list[tuple[str, str, str]]:
    """What several sources share is given once."""
    return list(dict.fromkeys(entry for source in sources for entry in source.entries()))


def _hashed(name: str, content: bytes) -> dict[str, str]:
    return {"file": name, "sha256": hashlib.sha256(content).hexdigest()}
