"""What the language means by its words, which a reader of the paper alone must be told."""

from __future__ import annotations

from collections.abc import Iterator

from methodlang.english.rules import METHODS
from methodlang.semantics.methodology import Methodology
from methodlang.syntax import nodes as n

_ALWAYS = (
    "Words in italics are defined terms. A term that is defined in a service’s section belongs to "
    "that service, and there it takes the place of a shared term of the same name. Round brackets "
    "pair a term with its value. Square brackets group what is inside them. Otherwise × and ÷ come "
    "before + and −, from left to right.",
    "Quantities are set for each month of the target year, which is the year of the effective "
    "date, and for each hour ending (HE). HE01 begins at midnight. A range includes both its ends, "
    "and may run past midnight or the end of the year.",
    "Steps apply in order, each to the quantity so far. A step that is limited to some hours or to "
    "a condition leaves the rest as they are. Monthly revisions follow the posted quantity, and "
    "operating-day adjustments follow those, hour by hour. A service’s name means its quantity at "
    "the stage of the rule that uses it. Rounding takes halves away from zero.",
)
# Each is said only if the methodology uses that part of the language.
_IF_USED: dict[type[n.Node], str] = {
    n.Input: "Where data of two different intervals meet, the value for the longer interval "
    "repeats across the shorter ones. A missing value is not a zero.",
    n.Period: "A statistic over a period is worked out for each target month, and pools all hours "
    "unless it says otherwise. Every period but the target month itself ends as the study date "
    "begins, and no interval counts twice. At least 90% of a period’s intervals must have data.",
    n.Moving: "A statistic over the last days before each operating day is worked out again for "
    "every day, from data up to the midnight that begins it. A day that is left out of every "
    "period is not counted, so the count reaches further back. At least 90% of the intervals must "
    "have data.",
    n.AsOf: "A forecast “as it stood” is the last one issued at or before that time. A time "
    "“ahead” is counted back from the start of the interval, for each forecast on its own.",
    n.Earlier: "A value “as it was” earlier is moved by real time, so across a clock change it "
    "comes from another hour of the clock. A daily value is moved by whole days.",
    n.Scale: "If all the values to be rescaled are equal, they all become the second figure. "
    "A rescaled value never lies beyond the two figures.",
    n.Bins: "Bins are made for each target month, by sorting its sample and cutting it into equal "
    "parts at inclusive percentiles. A value is read from the bin that it falls in: the lower one "
    "if it is on an edge, and the nearest if it is beyond the sample.",
    n.Require: "If a requirement is not met, the calculation stops and gives no quantities.",
    n.Example: "A worked example shows what the rules must give, and sets no quantity. A value "
    "that it supposes holds in every year, month and hour unless it says otherwise.",
}
_ROLLING = (
    "A statistic over the last length of time “at each interval” takes that interval with those "
    "just before it, that long in all. It is missing where any of them is."
)
_WORST = (
    "The level that is exceeded once in some time is the percentile at 1 − interval ÷ time, with "
    "a year of 8,760 hours. It counts only time like the sample’s, such as one hour of "
    "the day in one month. A sample cannot show an event rarer than its own length: unless a "
    "normal curve is assumed, any longer time gives nearly its highest value."
)


def of(methodology: Methodology) -> Iterator[str]:
    nodes = [node for document in methodology.documents for node in n.walk(document.file)]
    used = {type(node) for node in nodes}
    yield from _ALWAYS
    yield from (text for kind, text in _IF_USED.items() if kind in used)
    statistics = [node for node in nodes if isinstance(node, n.Statistic)]
    if any(each.last for each in statistics):
        yield _ROLLING
    if any(each.measure == "worst" for each in statistics):
        yield _WORST
    ranked = any(each.rank and not each.normal for each in statistics)
    if ranked and not methodology.rulebook().setting("percentile method"):
        yield f"Percentiles are {METHODS['inclusive']}."
