"""What each figure rests on: the supplied, estimated and simulated data that can move it."""

from __future__ import annotations

import datetime as dt
import functools
import itertools
from collections.abc import Callable, Iterable, Mapping

import attrs
import numpy as np

from methodlang import timeline
from methodlang.data.dataset import Origin
from methodlang.engine import demand
from methodlang.engine.evaluator import Evaluator
from methodlang.engine.influence import Influence, Reach
from methodlang.periods import HOUR, Dates, Step, by_day
from methodlang.semantics.graph import Node
from methodlang.timeline import Bools, Ints

# Some inputs, each with the origins of the values that count.
Inputs = Mapping[str, frozenset[Origin]]

_ALL_TIME = Dates(dt.date(1900, 1, 1), dt.date(2200, 1, 1))


@attrs.frozen(eq=False)
class Basis:
    """For a row of figures, which of them each input can move, and by data of which origin."""

    size: int
    moves: Mapping[tuple[str, Origin], Bools]

    def moved_by(self, origin: Origin) -> Bools:
        masks = (mask for (_, other), mask in self.moves.items() if other == origin)
        return functools.reduce(np.logical_or, masks, np.zeros(self.size, np.bool_))

    @functools.cached_property
    def simulated(self) -> Bools:
        return self.moved_by(Origin.SIMULATED)

    @functools.cached_property
    def inputs(self) -> Inputs:
        return joined({name: frozenset([o])} for (name, o), on in self.moves.items() if on.any())

    @property
    def origins(self) -> list[Origin]:
        return origins_of(self.inputs)

    def each(self) -> list[list[Origin]]:
        """The origins behind each figure."""
        rows = list(zip(*(self.moved_by(origin).tolist() for origin in Origin), strict=True))
        origins = {row: list(itertools.compress(Origin, row)) for row in set(rows)}
        return [origins[row].copy() for row in rows]

    def only(self, places: Ints | Bools) -> Basis:
        size = len(np.arange(self.size)[places])
        return Basis(size, {key: mask[places] for key, mask in self.moves.items()})

    def grouped(self, groups: Ints, count: int) -> Basis:
        """The basis of each group's total or mean. `groups` numbers each figure's from 0."""
        moves = {key: np.bincount(groups, on, count) > 0 for key, on in self.moves.items()}
        return Basis(count, moves)


def in_a_row(bases: Iterable[Basis]) -> Basis:
    found = list(bases)
    keys = dict.fromkeys(key for basis in found for key in basis.moves)
    moves = {
        key: np.concatenate([b.moves.get(key, np.zeros(b.size, np.bool_)) for b in found])
        for key in keys
    }
    return Basis(sum(basis.size for basis in found), moves)


def joined(many: Iterable[Inputs]) -> Inputs:
    found: dict[str, frozenset[Origin]] = {}
    for inputs in many:
        for name, origins in inputs.items():
            found[name] = found.get(name, frozenset()) | origins
    return found


def origins_of(*many: Inputs) -> list[Origin]:
    found = frozenset[Origin]().union(*joined(many).values())
    return [origin for origin in Origin if origin in found]


class Origins:
    """Finds the basis of any value on one evaluator."""

    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator = evaluator
        self._held = functools.cache(self._held_on)
        self._cells = functools.cache(self._cells_on)
        self._influences = {
            origin: Influence(evaluator, functools.partial(self._has, origin)) for origin in Origin
        }
        self._months: dict[tuple[Node, int], Basis] = {}
        self._inputs: dict[tuple[Node, Dates], Inputs] = {}

    def by_hour_ending(self, node: Node, month: int) -> Basis:
        """The basis of a quantity or schedule in the 24 hours of one month."""
        if (node, month) not in self._months:
            moves = {
                (name, origin): cells[month - 1]
                for origin, influence in self._influences.items()
                for (name, _, _), cells in influence.on_value(node).items()
            }
            self._months[node, month] = Basis(24, moves)
        return self._months[node, month]

    def by_real_hour(self, node: Node, dates: Dates) -> Basis:
        return self._on_days(lambda influence: influence.on_value(node), dates)

    def inputs(self, node: Node, dates: Dates) -> Inputs:
        """The inputs that can move any of a value's figures on some days."""
        if (node, dates) not in self._inputs:
            reaches = self._reaches(lambda influence: influence.on_value(node))
            cells = np.flatnonzero(np.bincount(self._cells(dates)))
            self._inputs[node, dates] = self._on_stretch(reaches, dates, cells).inputs
        return self._inputs[node, dates]

    def of_change(self, before: Node, after: Node, dates: Dates) -> Basis:
        """The basis of the difference between two values, in each real hour."""
        return self._on_days(lambda influence: influence.on_change(before, after), dates)

    def _reaches(self, reach_of: Callable[[Influence], Reach]) -> dict[Origin, Reach]:
        return {origin: reach_of(influence) for origin, influence in self._influences.items()}

    def _on_days(self, reach_of: Callable[[Influence], Reach], dates: Dates) -> Basis:
        reaches = self._reaches(reach_of)
        read = {
            (name, step, back) for each in reaches.values() for name, step, back in each if step
        }
        stretches = [dates]
        if any(len(self._held(name, back.days((dates,)), step)) > 1 for name, step, back in read):
            stretches = list(by_day([dates]))
        return in_a_row(self._on_stretch(reaches, days, self._cells(days)) for days in stretches)

    def _on_stretch(self, reaches: Mapping[Origin, Reach], dates: Dates, places: Ints) -> Basis:
        moves = {
            (name, origin): cells.ravel()[places]
            for origin, reach in reaches.items()
            for (name, _, _), cells in self._influences[origin].on_days(reach, (dates,)).items()
        }
        return Basis(len(places), moves)

    def _cells_on(self, dates: Dates) -> Ints:
        grid = self.evaluator.grid(HOUR)
        return timeline.flat_cells(grid.starts(grid.within(dates)), grid.zone)

    def _held_on(self, name: str, days: tuple[Dates, ...] | None, step: Step) -> frozenset[Origin]:
        evaluator = self.evaluator
        if days is None:
            return evaluator.dataset.origins(name, [_ALL_TIME], evaluator.zone, step)
        nodes = [node for node in evaluator.inputs if node.name == name]
        # Where `or else` gives every value, the dataset has no part in the figure.
        optional = nodes and all(node.fallback is not None for node in nodes)
        if optional and not any(demand.is_held(evaluator, node, days) for node in nodes):
            return frozenset()
        return evaluator.dataset.origins(name, days, evaluator.zone, step)

    def _has(self, origin: Origin, name: str, days: tuple[Dates, ...] | None, step: Step) -> bool:
        return origin in self._held(name, days, step)
