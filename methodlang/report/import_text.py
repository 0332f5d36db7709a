"""What an import made, in the terminal."""

from __future__ import annotations

import itertools
from pathlib import Path

from methodlang.data.importing import ImportSummary
from methodlang.diagnostics import wrap
from methodlang.report import layout


def imported(summary: ImportSummary, out: Path) -> str:
    parts = [[wrap(f"Wrote the dataset {out}.")]]
    for origin, group in itertools.groupby(summary.stretches, lambda stretch: stretch.origin):
        rows = [[f"  {one.name}", f"every {one.step}", str(one.dates)] for one in group]
        parts.append([origin.capitalize(), *layout.table(rows, left=3)])
    if summary.skipped:
        parts.append(
            ["Not read", *(wrap(f"{s.path}: {s.reason}", "  ", "    ") for s in summary.skipped)]
        )
    parts.append([wrap(f"{out / 'dataset.json'} says how each series was made.")])
    return layout.sections(*parts)
