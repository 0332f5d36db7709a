"""`STAT of X over WINDOW by 10 bins of Y`: a look-up, made of one statistic for each bin."""

from __future__ import annotations

from methodlang import units
from methodlang.diagnostics import MethodlangError, Span, error
from methodlang.semantics import graph
from methodlang.semantics.graph import Node
from methodlang.semantics.operators import Term
from methodlang.semantics.program import Bins
from methodlang.syntax import nodes as n

MOST = 100


def written_as(rule: n.Rule | None) -> n.Statistic | None:
    """The statistic of a definition that is a look-up by bins."""
    value = rule.value if isinstance(rule, n.Definition) else None
    return value if isinstance(value, n.Statistic) and value.bins else None


def count(term: Term) -> int:
    number = graph.constant(term.node)
    if term.unit != units.NUMBER or number is None or number % 1 or not 2 <= number <= MOST:
        raise error(f"The number of bins must be a whole number from 2 to {MOST}.", term.span)
    return int(number)


def not_a_value(at: Span, name: str = "") -> MethodlangError:
    if name:
        return error(f"`{name}` is a look-up.", at, hint=f"Say what to look up: `{name} at x`.")
    hint = "Give it a name of its own, as in `margin = ...`, and use `margin at x`."
    return error("A statistic by bins is a look-up, and not one value.", at, hint=hint)


def at(bins: Bins, key: Node) -> Node:
    """The value of the bin that a key is in, found by halves so that the chain stays short."""
    # Where the highest values tie, the last bins are empty, and the nearest is the one with those.
    key = graph.Apply("min", (key, bins.edges[-1]))

    def among(first: int, stop: int) -> Node:
        if stop - first == 1:
            return bins.values[first].node
        middle = (first + stop) // 2
        is_lower = graph.Apply("<=", (key, bins.edges[middle]))
        return graph.Apply("if", (is_lower, among(first, middle), among(middle, stop)))

    return among(0, len(bins.values))
