"""Which days lie behind a series' values on some days, through its lags and moving windows."""

from __future__ import annotations

import datetime as dt
import math

import attrs

from methodlang.periods import DAY, HOUR, Dates, Step, merged
from methodlang.semantics import graph
from methodlang.semantics.windows import Window


@attrs.frozen
class Lag:
    """From this many days back to that many."""

    nearest: int
    furthest: int


@attrs.frozen(cache_hash=True)
class Lookback:
    # The one that is nearest to the result comes first.
    hops: tuple[Lag | Window, ...] = ()

    def through(self, node: graph.Node) -> Lookback:
        """As it is seen from a node that reads the series."""
        match node:
            case graph.Earlier():
                lag = _lag(node.step, node.count, node.count)
            case graph.Rolling():
                lag = _lag(node.step, 0, node.count - 1)
            case graph.Moving():
                return Lookback((node.window, *self.hops))
            case _:
                return self
        # Lags are added up, so that a chain of them does not give a path for every choice.
        if self.hops and isinstance(first := self.hops[0], Lag):
            lag = Lag(lag.nearest + first.nearest, lag.furthest + first.furthest)
            return Lookback((lag, *self.hops[1:]))
        return Lookback((lag, *self.hops))

    def days(self, days: tuple[Dates, ...]) -> tuple[Dates, ...]:
        for hop in self.hops:
            if isinstance(hop, Window):
                days = hop.behind(days)
            else:
                far, near = dt.timedelta(hop.furthest), dt.timedelta(hop.nearest)
                days = merged(Dates(each.start - far, each.stop - near) for each in days)
        return days


def _lag(step: Step, fewest: int, most: int) -> Lag:
    if not step.fixed or not most:
        return Lag(fewest, most)
    # A clock change can move either end by an hour.
    near, far = fewest * step.seconds - HOUR.seconds, most * step.seconds + HOUR.seconds
    return Lag(max(near, 0) // DAY.seconds, math.ceil(far / DAY.seconds))
