"""Starts a diff from A in its own year, or on unscaled data, and says what lies between.

A plain diff goes from A to B on one year and one dataset. This puts parts in front of it, which
take A from where it stood to there with its own rules held. The rules' parts stay as they were.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import attrs
import numpy as np

from methodlang import timeline
from methodlang.data.scenario import scalings_of
from methodlang.diagnostics import error, listing
from methodlang.engine import memory, runner
from methodlang.engine.evaluator import Engine, Evaluator
from methodlang.engine.origins import Basis, Inputs, joined
from methodlang.engine.results import Output, Run
from methodlang.engine.scope import scope_of
from methodlang.periods import MONTH
from methodlang.review.diff import shapley
from methodlang.review.diff.impact import Effect, Impact, renamed
from methodlang.review.diff.mixer import Cause, Part
from methodlang.review.diff.redline import Redline
from methodlang.review.hourly import Hours
from methodlang.semantics import graph
from methodlang.semantics.graph import Node
from methodlang.timeline import Floats

HISTORY, CALENDAR, DATED = Cause("history"), Cause("calendar"), Cause("dated rules")
_NOTHING = 1e-9


@memory.guarded()
def extend(
    impact: Impact,
    redline: Redline,
    year: int,
    engine: Engine,
    services: Sequence[str] = (),
    *,
    allow_gaps: bool = False,
) -> Impact:
    """The impact as from A in `year` on `engine`, whose data may lack the impact's scaling."""
    middle, hours, names = impact.runs[0], impact.hours, renamed(redline)
    scope = scope_of(redline.before, year, middle.stage)
    wanted = (s for s in scope.services if not services or names.get(s, s) in services)
    scope = attrs.evolve(scope, services=tuple(wanted))
    start = runner.run(redline.before, engine, scope, allow_gaps=allow_gaps, enforce=False)
    evaluators = (start.evaluator, engine.evaluator(hours.year, hours.zone))
    olds, news = ({names.get(o.name, o.name): o for o in run.services} for run in (start, middle))
    zeros = np.zeros(len(hours.indexes))
    effects = dict(impact.effects)
    shares: dict[Cause, dict[str, Floats]] = {}
    behind: dict[str, Inputs] = {}
    for name in dict.fromkeys([*effects, *olds]):
        old, new = olds.get(name), news.get(name)
        effect = effects.get(name) or Effect(
            name, olds[name].unit, zeros, zeros, None, Basis(len(zeros), {}), ({}, {})
        )
        if old and not old.unit.fits(effect.unit):
            message = f"An event changes the unit of `{name}` between {year} and {hours.year}."
            raise error(message, hint="Leave it out with --service.")
        before, steps = _steps(start, middle, old, new, evaluators, hours)
        if not all(np.isfinite(each).all() for each in steps.values()):
            message = f"`{name}` has no value on a mixture of the data of {year} and {hours.year}."
            raise error(message, hint="Leave it out with --service, or leave out --own-years.")
        for cause, share in steps.items():
            shares.setdefault(cause, {})[name] = share
        first = old.inputs() if old else {}
        behind[name] = joined([first, effect.sides[0]])
        has_moved = any(np.abs(share).max() > _NOTHING for share in steps.values())
        effects[name] = attrs.evolve(
            effect,
            before=before,
            basis=_widened(effect.basis, behind[name] if has_moved else {}),
            sides=(first, effect.sides[1]),
            calendar=-float(steps[CALENDAR][0]) if CALENDAR in steps else 0.0,
        )
    parts = [
        attrs.evolve(
            part,
            shares={name: part.shares.get(name, zeros) for name in effects},
            inputs={name: part.inputs.get(name, {}) for name in effects},
        )
        for part in impact.parts
    ]
    for cause in sorted(shares, key=lambda each: each.order):
        moved = {name: x for name, x in shares[cause].items() if np.abs(x).max() > _NOTHING}
        if moved or cause not in (CALENDAR, DATED):
            own = {name: moved.get(name, zeros) for name in effects}
            inputs = {name: behind[name] if name in moved else {} for name in effects}
            parts.append(Part((), own, inputs, cause))
    warnings = tuple(dict.fromkeys([*start.warnings, *impact.warnings]))
    return attrs.evolve(impact, effects=effects, parts=tuple(parts), warnings=warnings, start=start)


def _steps(
    start: Run,
    middle: Run,
    old: Output | None,
    new: Output | None,
    evaluators: tuple[Evaluator, Evaluator],
    hours: Hours,
) -> tuple[Floats, dict[Cause, Floats]]:
    """One service at the start, in the hours of B's year, and each step to the middle."""
    own = Hours(start.year, hours.zone)
    zeros = np.zeros(len(hours.indexes))
    before = laid = np.nan_to_num(hours.of(old)) if old and own == hours else zeros
    steps: dict[Cause, Floats] = {}
    if own != hours:
        laid = _laid_out(old, hours) if old else zeros
        # A leap day changes the weight of February in the year's mean, and no figure.
        offset = float(np.nan_to_num(own.of(old)).mean() - laid.mean()) if old else 0.0
        before = laid + offset
        steps[CALENDAR] = zeros - offset
        mixtures = _Mixtures(new, evaluators, hours)
        steps[DATED] = mixtures.worth(frozenset()) - laid
        found = shapley.shares(len(mixtures.causes), lambda newer, _: mixtures.worth(newer))
        steps |= zip(mixtures.causes, found, strict=True)
    if middle.evaluator.dataset is not start.evaluator.dataset:
        scaled = listing(map(str, scalings_of(middle.evaluator.dataset)))
        reached = before + sum(steps.values(), zeros)
        end = np.nan_to_num(hours.of(new)) if new else zeros
        steps[Cause("scenario", scaled)] = end - reached
    return before, steps


def _laid_out(output: Output, hours: Hours) -> Floats:
    """A year's figures on the same dates of another year. 29 February goes with the 28th."""
    days = hours.grid.starts(hours.indexes)
    # Months and days, as 229 for 29 February.
    wall = timeline.to_wall(days, hours.zone).astype("datetime64[s]")
    in_month = wall.astype("datetime64[D]") - wall.astype("datetime64[M]")
    places = (hours.cells // 24 + 1) * 100 + in_month.astype(int) + 1
    values = np.zeros(len(days))
    for period in output.periods:
        first, stop = (day.month * 100 + day.day for day in (period.dates.start, period.dates.stop))
        inside = (places >= first) & (places < (stop if stop > first else 1300))
        values[inside] = period.values[hours.cells[inside] % 24]
    return values


class _Mixtures:
    """A service under one year's rules, with each statistic taken from one year or the other."""

    def __init__(
        self, output: Output | None, evaluators: tuple[Evaluator, Evaluator], hours: Hours
    ) -> None:
        self.periods = output.periods if output else ()
        self.evaluators, self.hours = evaluators, hours
        self.cause_of = {
            statistic: _cause(statistic)
            for node in dict.fromkeys(period.node for period in self.periods)
            for statistic in _statistics(node)
        }
        self.causes = list(dict.fromkeys(self.cause_of.values()))

    def worth(self, newer: shapley.Coalition) -> Floats:
        """Its hours with the causes in `newer` from the second year."""
        known: dict[Node, Node] = {}
        for statistic, cause in self.cause_of.items():
            cells = self.evaluators[self.causes.index(cause) in newer].schedule(statistic)
            known[statistic] = graph.Cells(tuple(cells.ravel().tolist()))
        values = np.zeros(len(self.hours.indexes))
        for period in self.periods:
            node = _replaced(period.node, known)
            values[self.hours.within(period.dates)] = self.hours.evaluated(
                self.evaluators[1], node, period.dates
            )
        return values


def _statistics(root: Node) -> Iterator[Node]:
    """The outermost statistics over a window. Only through these does a schedule know its year."""

    def is_one(node: Node) -> bool:
        return isinstance(node, graph.Statistic) and isinstance(node.sample, graph.History)

    seen, stack = set[Node](), [root]
    while stack:
        if (node := stack.pop()) not in seen:
            seen.add(node)
            if is_one(node):
                yield node
            else:
                stack += reversed(node.children)


def _cause(statistic: Node) -> Cause:
    """A monthly input is a cause of its own where a statistic reads nothing else."""
    inputs = [node for node in graph.below(statistic) if isinstance(node, graph.Input)]
    if len({node.name for node in inputs}) == 1 and all(node.step == MONTH for node in inputs):
        return Cause("input", inputs[0].name)
    return HISTORY


def _replaced(part: Any, known: dict[Node, Node]) -> Any:
    if isinstance(part, tuple) and part and isinstance(part[0], Node):
        return tuple(_replaced(each, known) for each in part)
    if not isinstance(part, Node) or not part.children:
        return part
    if part not in known:
        known[part] = type(part)(**{k: _replaced(v, known) for k, v in part.parts().items()})
    return known[part]


def _widened(basis: Basis, inputs: Inputs) -> Basis:
    """A change of year can move every hour, by any data that either year reads."""
    everywhere = np.ones(basis.size, np.bool_)
    more = {(name, origin): everywhere for name, origins in inputs.items() for origin in origins}
    return Basis(basis.size, {**basis.moves, **more})
