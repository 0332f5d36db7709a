"""The report of `import`: what it made, and from what."""

from __future__ import annotations

import itertools
from pathlib import Path

from methodlang.diagnostics import counted, listing, warning
from methodlang.ercot.importer import ImportSummary
from methodlang.report import document as d
from methodlang.report.result import Report

_LISTED = 3


def report(summary: ImportSummary, out: Path) -> Report:
    skipped = [warning(f"Not read, since {s.reason}.", str(s.path)) for s in summary.skipped[:10]]
    return Report(
        lambda: _document(summary, out),
        warnings=summary.warnings,
        caveats=[*(warning(str(choice)) for choice in summary.choices), *skipped],
        columns=["series", "every", "from", "to", "origin", "note"],
        rows=lambda: [
            (one.name, str(one.step), one.dates.start, one.dates.last, str(one.origin), one.note)
            for one in summary.stretches
        ],
    )


def _document(summary: ImportSummary, out: Path) -> d.Document:
    parts: list[d.Part] = []
    for origin, group in itertools.groupby(summary.stretches, lambda stretch: stretch.origin):
        rows = [[f"  {one.name}", f"every {one.step}", str(one.dates)] for one in group]
        parts += [d.Heading(origin.capitalize()), d.Table((), rows, labels=3)]
    parts += d.listed("Read from", _sources(summary))
    parts += d.listed("Where sources overlap", list(map(str, summary.choices)))
    parts += d.listed("Not read", _skipped(summary))
    parts.append(d.Paragraph(f"{out / 'dataset.json'} says how each series was made."))
    done = f"Added to the dataset {out}." if summary.added_to else f"Wrote the dataset {out}."
    title = done if summary.changed else f"The dataset {out} has all of this already."
    return d.Document(title, (), parts)


def _sources(summary: ImportSummary) -> list[str]:
    names: dict[str, dict[str, None]] = {}
    for one in summary.stretches:
        if one.origin == "supplied":
            names.setdefault(one.note, {})[one.name] = None
    return [f"{note}: {listing(held)}" for note, held in names.items()]


def _skipped(summary: ImportSummary) -> list[str]:
    lines = []
    for reason in dict.fromkeys(file.reason for file in summary.skipped):
        paths = [file.path for file in summary.skipped if file.reason == reason]
        lines += [f"{path}: {reason}" for path in paths[:_LISTED]]
        if len(paths) > _LISTED:
            lines.append(f"The same goes for {counted(len(paths) - _LISTED, 'more file')}.")
    return lines
