"""Five-minute load, wind and solar, estimated from coarser means which they keep exactly."""

from __future__ import annotations

import numpy as np

from methodlang.ercot.simulation.noise import white
from methodlang.ercot.simulation.world import averaged, refined
from methodlang.timeline import Floats

# The swings from one five-minute interval to the next that coarser means hide, as a standard
# deviation and a share of the level. The figure for load is tuned on ERCOT's plan for 2019.
SCATTER = {"load": 0.0012, "wind": 0.003, "solar": 0.003}


def smooth(means: Floats, parts: int) -> Floats:
    """A continuous curve, `parts` times finer, with very nearly these means. Gaps stay gaps."""
    known = np.flatnonzero(~np.isnan(means))
    if not len(known):
        return np.repeat(means, parts)
    bridged = np.interp(np.arange(len(means)), known, means[known])
    # Straight lines between the means cut every corner, so move the corners out until they fit.
    corners, weights = bridged, averaged(refined(np.array([0.0, 1, 0]), parts), parts)
    for _ in range(8):
        corners = corners + bridged - np.convolve(np.pad(corners, 1, "edge"), weights, "valid")
    return refined(corners, parts) + np.repeat(0 * means, parts)


def detail(guide: Floats, parts: int) -> Floats:
    """What a five-minute curve shows that its means over `parts` intervals do not, or else 0."""
    return np.nan_to_num(guide - smooth(averaged(guide, parts), parts))


def estimate(name: str, means: Floats, indexes: range, guide: Floats | None = None) -> Floats:
    """The series on these five-minute intervals. `guide` is a finer series that moves with it."""
    parts = len(indexes) // len(means)
    curve = smooth(means, parts)
    if guide is not None:
        curve += detail(guide, parts)
    curve = np.maximum(curve * (1 + SCATTER[name] * white(f"{name} estimate", indexes)), 0)
    # Scaling keeps a sunrise above zero, where shifting would not.
    found = averaged(curve, parts)
    scalable = (found > 0) & (means > 0)
    factor = np.divide(means, found, out=np.zeros(len(means)), where=scalable)
    return np.where(
        np.repeat(scalable, parts), curve * np.repeat(factor, parts), np.repeat(means, parts)
    )
