"""What a result was made from: a record for JSON, and the same in words for every other format."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs

from methodlang.diagnostics import Diagnostic, listing
from methodlang.report import document as d
from methodlang.report.origins import inputs_by_origin, notice_of
from methodlang.report.write.records import ranges
from methodlang.semantics.methodology import Methodology
from methodlang.version import __version__

if TYPE_CHECKING:
    from methodlang.engine.results import Run

Record = dict[str, Any]

# The keys of a record that list files, and their labels.
_FILES = {
    "methodology": "Methodology",
    "before": "From",
    "after": "To",
    "prices": "Prices",
    "published": "Published",
}


def record(
    rules: Mapping[str, Methodology],
    options: Mapping[str, object],
    runs: Sequence[Run] = (),
    prices: Sequence[Path] | None = None,
) -> Record:
    """The runs share a dataset. `prices` is None for a command that takes none."""
    found: Record = {
        "version": __version__,
        **{key: _hashes(methodology) for key, methodology in rules.items()},
        "options": {name: list(v) if isinstance(v, tuple) else v for name, v in options.items()},
    }
    if not runs:
        return found
    dataset = runs[-1].evaluator.dataset
    origins: dict[str, dict[str, None]] = {}
    for run in runs:
        for service in run.origins:
            origins.setdefault(service, {}).update(dict.fromkeys(map(str, run.rests_on(service))))
    gaps = dict.fromkeys(gap for run in runs for gap in run.gaps)
    found |= {
        "data": {"name": dataset.label, "sha256": dataset.fingerprint()},
        "origins": {service: list(kinds) for service, kinds in origins.items()},
        "gaps_allowed": [{"input": gap.name, "missing": ranges(gap.dates)} for gap in gaps],
    }
    return found if prices is None else found | {"prices": _file_hashes(prices)}


def of_run(run: Run, options: Mapping[str, object], prices: Sequence[Path] | None = None) -> Record:
    return record({"methodology": run.methodology}, options, [run], prices)


def heading(run: Run) -> Record:
    """The keys with which the JSON of one run begins."""
    return {"title": run.methodology.title, "year": run.year, "stage": str(run.stage)}


def completed(
    document: d.Document,
    records: Callable[[], Iterable[Record]],
    runs: Sequence[Run] = (),
    warnings: Sequence[Diagnostic] = (),
) -> d.Document:
    """The document with what it rests on and its warnings at the top, and its provenance last.

    `records` hashes the data, so it is called only for a format that shows the provenance.
    """
    last = [
        d.Only(d.PAGES, lambda: d.section("Provenance", lines(records()))),
        d.Only(d.WORKBOOK, lambda: [_sheet(_entries(records()), runs, warnings)]),
    ]
    notice = document.notice or (notice_of(*runs) if runs else None)
    messages = [problem.message for problem in warnings]
    return attrs.evolve(document, parts=[*document.parts, *last], notice=notice, warnings=messages)


def _sheet(
    entries: Sequence[tuple[str, str, str]], runs: Sequence[Run], warnings: Sequence[Diagnostic]
) -> d.Table:
    """A sheet has room to name the inputs of each origin, and to say where there is nothing."""
    sections = {
        "Options": [entry[1:] for entry in entries if entry[0] == "Option"],
        "Origins": [
            (service, f"{origin}: {names}")
            for run in runs
            for service in run.origins
            for origin, names in inputs_by_origin(run, service)
        ],
        "Gaps allowed": [entry[1:] for entry in entries if entry[0] == "Gap allowed"],
        "Warnings": [(str(w.place), f"{w.message} {w.hint}".strip()) for w in warnings],
    }
    rows = [entry for entry in entries if entry[0] not in ("Option", "Origins", "Gap allowed")]
    for item, pairs in sections.items():
        rows += [(item, name, value) for name, value in dict.fromkeys(pairs or [("", "none")])]
    return d.Table(["Item", "Name", "Value"], rows, "Provenance", labels=3)


def _entries(records: Iterable[Record]) -> list[tuple[str, str, str]]:
    """What several records share is given once."""
    return list(dict.fromkeys(entry for found in records for entry in _entries_of(found)))


def _entries_of(found: Record) -> Iterator[tuple[str, str, str]]:
    """A label, a name and a value for each thing in a record."""
    yield "Made by", "methodlang", found["version"]
    for key, label in _FILES.items():
        yield from ((label, one["file"], f"SHA-256 {one['sha256']}") for one in found.get(key, ()))
    if data := found.get("data"):
        yield "Data", data["name"], f"SHA-256 {data['sha256']}"
    for name, value in found["options"].items():
        for each in value if isinstance(value, list) else [value]:
            yield "Option", name, str(each)
    for service, kinds in found.get("origins", {}).items():
        yield "Origins", service, f"{listing(kinds) or 'no'} data"
    for gap in found.get("gaps_allowed", ()):
        days = listing(f"{dates['from']} to {dates['to']}" for dates in gap["missing"])
        yield "Gap allowed", gap["input"], days


def lines(records: Iterable[Record]) -> Iterator[tuple[str, str]]:
    """The entries, each as a label and a phrase."""
    joints = {"Made by": " ", "Option": ": ", "Origins": " rests on ", "Gap allowed": ": "}
    for label, name, value in _entries(records):
        yield label, f"{name}{joints.get(label, ', ')}{value}"


def _hashes(methodology: Methodology) -> list[dict[str, str]]:
    """Of each file's text, so that line endings and encoding make no difference."""
    sources = [document.source for document in methodology.documents]
    return [
        {"file": s.name, "sha256": hashlib.sha256(s.text.encode()).hexdigest()} for s in sources
    ]


def _file_hashes(paths: Iterable[Path]) -> list[dict[str, str]]:
    return [{"file": str(p), "sha256": hashlib.sha256(p.read_bytes()).hexdigest()} for p in paths]
