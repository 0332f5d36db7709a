"""`--within SCOPE`: the hours of the year on which coverage is counted."""

from __future__ import annotations

from collections.abc import Sequence

import attrs
import numpy as np

from methodlang import timeline
from methodlang.diagnostics import Source, Span, UsageError, usage
from methodlang.periods import whole_year
from methodlang.review.hourly import Hours
from methodlang.semantics.methodology import Methodology
from methodlang.semantics.names import Failed, Names
from methodlang.semantics.rulebook import named
from methodlang.semantics.times import Times
from methodlang.syntax import nodes as n
from methodlang.syntax import parser
from methodlang.timeline import Bools

OPTION = "--within"


@attrs.frozen
class Within:
    text: str
    times: Times

    def mask(self, hours: Hours) -> Bools:
        year = whole_year(hours.year)
        by_hour = np.array([list(days.flags(year)) for days in self.times.by_hour]) == "1"
        days = timeline.to_wall(hours.starts, hours.zone) // 86400
        found: Bools = by_hour[hours.cells % 24, days - days[0]]
        if not found.any():
            hint = "Give other dates, or another --year."
            raise usage(f"No hour of {hours.year} is within `{self.text}`.", hint=hint)
        return found


def parse(text: str | None, methodology: Methodology, services: Sequence[str]) -> Within | None:
    """It can use the file's shared names and, if one service is asked for, that service's own."""
    if text is None:
        return None
    source = Source(OPTION, text)
    span, names = Span(source, 0, len(text)), Names(methodology.rulebook())
    reader = named(OPTION, services[0] if len(services) == 1 else None)

    def resolved() -> Times:
        return names.times(n.Scopes(parser.parse_scopes(source), span=span))

    try:
        return Within(" ".join(text.split()), names.once(reader, None, span, resolved))
    except Failed:
        raise UsageError(*(attrs.evolve(each, rule="") for each in names.problems)) from None
