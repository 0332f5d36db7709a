"""How far a change in coverage could be from the luck of which days were tested."""

from __future__ import annotations

import numpy as np

from methodlang import timeline
from methodlang.engine.weights import DRAWS, SEED
from methodlang.review.backtest.trial import Trial
from methodlang.review.ranges import ENDS, Range


def of_change(before: Trial, after: Trial) -> Range:
    """The 90% range of the change, from resampling whole days, the same on both sides."""
    clock = timeline.to_wall(before.clock, before.zone) // 86400
    _, day = np.unique(clock, return_inverse=True)
    counted, short = (
        np.array([np.bincount(day, getattr(each, name)) for each in (before, after)])
        for name in ("counted", "short")
    )
    tested = counted.any(axis=0)
    count = int(tested.sum())
    picks = np.random.default_rng(SEED).multinomial(count, np.full(count, 1 / count), DRAWS).T
    with np.errstate(invalid="ignore"):
        missed = (short[:, tested] @ picks) / (counted[:, tested] @ picks)
    low, high = np.nanpercentile(missed[0] - missed[1], ENDS)
    return Range(after.covered - before.covered, float(low), float(high))
