"""Lists where results break a `require`."""

from __future__ import annotations

import numpy as np

from methodlang import timeline
from methodlang.diagnostics import Diagnostic, counted
from methodlang.engine.evaluator import Evaluator
from methodlang.periods import HOUR, Dates, months_of, show_cells
from methodlang.semantics.graph import Kind
from methodlang.semantics.program import Requirement


def hour_label(instant: int, zone: str) -> str:
    moment = timeline.local_time(instant, zone)
    return f"{moment:%Y-%m-%d} HE{moment.hour + 1:02}{' (repeated)' if moment.fold else ''}"


def breach(evaluator: Evaluator, requirement: Requirement, dates: Dates) -> Diagnostic | None:
    sides = requirement.sides
    if requirement.holds.kind == Kind.SERIES:
        grid = evaluator.grid(HOUR)
        indexes = grid.within(dates)
        failed = np.flatnonzero(evaluator.series(requirement.holds, HOUR, indexes) == 0)
        values = [evaluator.series(side.node, HOUR, indexes) for side in sides]
        starts = grid.starts(indexes)
        extent = counted(len(failed), "hour")
        details = [
            hour_label(starts[i], evaluator.zone) + _compared(requirement, [v[i] for v in values])
            for i in failed
        ]
    else:
        months = months_of([dates])
        broken = np.argwhere(evaluator.schedule(requirement.holds) == 0)
        cells = [(int(m) + 1, int(h) + 1) for m, h in broken if m + 1 in months]
        if not cells:
            return None
        extent = f"{len(cells)} of {24 * len(months)} cells"
        values = [evaluator.schedule(side.node) for side in sides]
        shown = [[v[m - 1, h - 1] for v in values] for m, h in cells]
        is_split = dates.start.day > 1 or dates.stop.day > 1
        details = [show_cells(cells) + (f", within {dates}" if is_split else "")]
        if sides:
            worst = max(range(len(cells)), key=lambda i: abs(shown[i][0] - shown[i][1]))
            details.append(
                f"worst in {show_cells([cells[worst]])}{_compared(requirement, shown[worst])}"
            )
    if not details:
        return None
    rule = requirement.rule
    message = f"This is broken in {extent}. {rule.message}".strip()
    return Diagnostic(
        message, rule.condition.span, rule=str(requirement.address), details=tuple(details)
    )


def _compared(requirement: Requirement, values: list[float]) -> str:
    shown = [
        side.unit.shown().show(value) for side, value in zip(requirement.sides, values, strict=True)
    ]
    return ": " + " against ".join(shown) if shown else ""
