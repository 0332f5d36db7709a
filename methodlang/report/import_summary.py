"""What an import made, in the terminal."""

from __future__ import annotations

import itertools
from pathlib import Path

from methodlang.data.importing import ImportSummary
from methodlang.diagnostics import counted, listing, wrap
from methodlang.report import layout

_LISTED = 3


def imported(summary: ImportSummary, out: Path) -> str:
    done = f"Added to the dataset {out}." if summary.added_to else f"Wrote the dataset {out}."
    parts = [[wrap(done if summary.changed else f"The dataset {out} has all of this already.")]]
    for origin, group in itertools.groupby(summary.stretches, lambda stretch: stretch.origin):
        rows = [[f"  {one.name}", f"every {one.step}", str(one.dates)] for one in group]
        parts.append([origin.capitalize(), *layout.table(rows, left=3)])
    sections = {
        "Read from": _sources(summary),
        "Where sources overlap": list(map(str, summary.choices)),
        "Not read": _skipped(summary),
    }
    for title, lines in sections.items():
        if lines:
            parts.append([title, *(wrap(line, "  ", "    ") for line in lines)])
    parts.append([wrap(f"{out / 'dataset.json'} says how each series was made.")])
    return layout.sections(*parts)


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
