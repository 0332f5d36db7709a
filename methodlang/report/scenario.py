"""What a report says when its data was scaled."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from methodlang.diagnostics import Diagnostic, warning

if TYPE_CHECKING:
    from methodlang.data.scenario import Scaling
    from methodlang.engine.results import Run

LIMITS = (
    "Every past and projected value is scaled, so forecast errors grow in step. "
    "Printed tables, other inputs and prices do not move."
)


def scalings(runs: Sequence[Run]) -> list[Scaling]:
    if not runs:
        # A report without data must not load NumPy.
        return []
    from methodlang.data.scenario import scalings_of

    return list(dict.fromkeys(each for run in runs for each in scalings_of(run.evaluator.dataset)))


def words(runs: Sequence[Run]) -> list[str]:
    """One text, or none if nothing was scaled."""
    scaled = "; ".join(each.in_full() for each in scalings(runs))
    return [f"{scaled}. {LIMITS}"] if scaled else []


def doubts(runs: Sequence[Run]) -> Iterator[Diagnostic]:
    read = {node.name.lower() for run in runs for node in run.evaluator.inputs}
    for scaling in scalings(runs):
        yield from scaling.warnings
        if read.isdisjoint(name.lower() for name in scaling.inputs):
            yield warning(
                f"--scale {scaling.name} changes none of these figures, since none reads it."
            )
