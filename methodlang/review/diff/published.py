"""The values that services publish beside their quantities, where a change moves them."""

from __future__ import annotations

from collections.abc import Iterator

import attrs
import numpy as np

from methodlang.engine.results import Output, Run
from methodlang.review.diff.changes import Change
from methodlang.review.hourly import Hours
from methodlang.semantics.rulebook import Address, named
from methodlang.timeline import Floats


@attrs.frozen(eq=False)
class Moved:
    before: Output
    after: Output
    # The rules that it rests on, on either side.
    behind: frozenset[Address]

    def rests_on(self, change: Change) -> bool:
        return any(edit.address in self.behind for edit in change.edits)


def moved(before: Run, after: Run) -> Iterator[Moved]:
    """One that only one side has is left out, since the change that adds or removes it says so."""
    for name, new in after.outputs.items():
        old = before.outputs.get(name)
        if old and not new.is_service and old.unit.fits(new.unit):
            sides = (_hourly(before, old), _hourly(after, new))
            # The hours of two years do not line up, so there only the means can be compared.
            a, b = sides if before.year == after.year else (old.mean(), new.mean())
            if not np.allclose(a, b, rtol=1e-12, atol=1e-9, equal_nan=True):
                yield Moved(old, new, _behind(old) | _behind(new))


def _hourly(run: Run, output: Output) -> Floats:
    return Hours(run.year, run.evaluator.zone).of(output)


def _behind(output: Output) -> frozenset[Address]:
    address = named(output.name.partition(".")[2], output.service, "publish")
    programs = dict.fromkeys(period.program for period in output.periods)
    return frozenset(each for program in programs for each in program.reach([address]))
