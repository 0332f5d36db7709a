"""A value written as a known amount plus multiples of unknown parts, cell by cell.

In this form it is plain what a value does not depend on: a part that is multiplied by zero drops
out, and so does one that two values share when one is taken from the other.
"""

from __future__ import annotations

import functools
from collections.abc import Mapping

import attrs
import numpy as np

from methodlang.semantics.graph import Node
from methodlang.timeline import Bools, Floats

SHAPE = (12, 24)


@attrs.frozen(eq=False)
class Sum:
    known: Floats
    # The multiple of each unknown part, in every cell.
    terms: Mapping[Node, Floats] = attrs.field(factory=dict)

    @functools.cached_property
    def is_known(self) -> Bools:
        """The cells that have no unknown part."""
        found = np.ones(SHAPE, np.bool_)
        for multiple in self.terms.values():
            found &= multiple == 0
        return found

    def __add__(self, other: Sum) -> Sum:
        terms = dict(self.terms)
        for node, multiple in other.terms.items():
            terms[node] = terms[node] + multiple if node in terms else multiple
        return _tidy(self.known + other.known, terms)

    def __neg__(self) -> Sum:
        return Sum(-self.known, {node: -multiple for node, multiple in self.terms.items()})

    def __sub__(self, other: Sum) -> Sum:
        return self + -other

    def scaled(self, factor: Floats) -> Sum:
        def times(values: Floats) -> Floats:
            # Zero wins even over a missing value, which is then of no account.
            return np.where((factor == 0) | (values == 0), 0.0, factor * values)

        return _tidy(times(self.known), {node: times(each) for node, each in self.terms.items()})

    def times(self, other: Sum, otherwise: Sum) -> Sum:
        """The product where either side is known. Elsewhere it is no sum, so `otherwise`."""
        by_other = choose(other.is_known, self.scaled(other.known), otherwise)
        return choose(self.is_known, other.scaled(self.known), by_other)


def known(value: float) -> Sum:
    return Sum(np.full(SHAPE, value))


def choose(mask: Bools, yes: Sum, no: Sum) -> Sum:
    if mask.all() or not mask.any():
        return yes if mask.all() else no
    return yes.scaled(mask.astype(float)) + no.scaled((~mask).astype(float))


def _tidy(amount: Floats, terms: Mapping[Node, Floats]) -> Sum:
    return Sum(amount, {node: multiple for node, multiple in terms.items() if multiple.any()})
