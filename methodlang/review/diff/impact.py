"""What each change does: both methodologies on the same data and year, and all mixtures of them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import attrs
import numpy as np

from methodlang.diagnostics import Diagnostic, MethodlangError, error, listing, warning
from methodlang.engine import gaps, runner
from methodlang.engine.evaluator import Engine
from methodlang.engine.needs import Needs
from methodlang.engine.results import Run
from methodlang.engine.scope import Scope, scope_of
from methodlang.periods import Dates
from methodlang.review import costs
from methodlang.review.costs import Prices, Tariff
from methodlang.review.diff import shapley
from methodlang.review.diff.blend import Blender
from methodlang.review.diff.changes import Change
from methodlang.review.diff.pairing import Edit
from methodlang.review.diff.redline import Redline
from methodlang.review.hourly import Hours
from methodlang.semantics import graph
from methodlang.semantics.checker import Checker
from methodlang.semantics.methodology import Methodology
from methodlang.semantics.names import Failed
from methodlang.semantics.program import Context
from methodlang.semantics.rulebook import named
from methodlang.syntax.nodes import Stage
from methodlang.timeline import Floats
from methodlang.units import Unit

Group = tuple[Change, ...]


@attrs.frozen(eq=False)
class Effect:
    """One service under both methodologies, in base units for each hour. Absent is 0."""

    service: str
    unit: Unit
    before: Floats
    after: Floats
    tariff: Tariff | None

    @property
    def change(self) -> Floats:
        return self.after - self.before

    def mean(self, values: Floats) -> float:
        return float(self.unit.from_base(values.mean()))

    def dollars(self, values: Floats) -> float | None:
        return self.tariff.cost(values) if self.tariff else None


@attrs.frozen(eq=False)
class Part:
    """Changes that cannot be applied apart, and their share of each service's change."""

    changes: Group
    shares: Mapping[str, Floats]


@attrs.frozen(eq=False)
class Impact:
    hours: Hours
    runs: tuple[Run, Run]
    effects: Mapping[str, Effect]
    parts: tuple[Part, ...]
    # The services with too many changes for every order to be tried.
    sampled: tuple[str, ...]
    warnings: tuple[Diagnostic, ...]

    def moves(self, part: Part) -> dict[str, float]:
        """The mean change in each service that a part moves in any hour."""
        moved = {name: share for name, share in part.shares.items() if np.abs(share).max() > 1e-9}
        return {name: self.effects[name].mean(share) for name, share in moved.items()}

    def dollars(self, part: Part | None = None) -> float | None:
        """Of a part or of the whole, over the priced services. None if it moves only others."""
        names = (self.moves(part) if part else None) or self.effects
        found = [
            self.effects[name].dollars(part.shares[name] if part else self.effects[name].change)
            for name in names
        ]
        return sum(filter(None, found)) if any(each is not None for each in found) else None


def assess(
    redline: Redline,
    engine: Engine,
    stage: Stage = Stage.POSTED,
    services: Sequence[str] = (),
    prices: Prices | None = None,
    *,
    allow_gaps: bool = False,
) -> Impact:
    if (
        len({side.rulebook().text("time zone", "UTC") for side in (redline.before, redline.after)})
        > 1
    ):
        message = "The two are in different time zones, so their hours cannot be set side by side."
        raise error(message, hint="Give both the same `time zone`, or compare them without data.")
    rename = {
        old.rule.name: address.key[1]
        for _, pairing in redline.stretches
        for address, old in pairing.old.items()
        if old.rule.word == "service"
    }
    sides = ((redline.before, rename), (redline.after, dict[str, str]()))
    before, after = (
        runner.run(
            side,
            engine,
            _scope(side, redline.year, stage, services, names),
            allow_gaps=allow_gaps,
            enforce=False,
        )
        for side, names in sides
    )
    hours = Hours(redline.year, after.evaluator.zone)
    outputs = [
        {rename.get(o.name, o.name): o for o in before.services},
        {o.name: o for o in after.services},
    ]
    units = {}
    for name in (name for name in redline.titles if any(name in side for side in outputs)):
        old, new = (side.get(name) or outputs[1 - i][name] for i, side in enumerate(outputs))
        if not old.unit.fits(new.unit):
            message = f"`{name}` was {old.unit.described()}, and is now {new.unit.described()}."
            raise error(message, hint="Leave it out with --service.")
        units[name] = new.unit
    mixer = _Mixer(redline, engine, stage, hours, units, allow_gaps=allow_gaps)
    parts, sampled = mixer.attribute()
    effects = {}
    warnings = [*before.warnings, *after.warnings]
    for name, unit in units.items():
        old_values, new_values = mixer.ends(name)
        needed = (old_values != 0) | (new_values != 0)
        price, doubts = costs.tariff(prices or {}, name, unit, hours, needed)
        warnings += doubts
        effects[name] = Effect(name, unit, old_values, new_values, price)
    if prices and (unpriced := [name for name, effect in effects.items() if not effect.tariff]):
        warnings.append(
            warning(f"No whole year is priced for {listing(unpriced)}, so it has no dollars.")
        )
    return Impact(hours, (before, after), effects, parts, sampled, tuple(dict.fromkeys(warnings)))


def _scope(
    side: Methodology, year: int, stage: Stage, services: Sequence[str], rename: Mapping[str, str]
) -> Scope:
    scope = scope_of(side, year, stage)
    wanted = tuple(
        name for name in scope.services if not services or rename.get(name, name) in services
    )
    return attrs.evolve(scope, services=wanted)


class _Inseparable(Exception):
    def __init__(self, groups: Iterable[Group]) -> None:
        self.groups = set(groups)


class _Mixer:
    """Works out each service with any set of the changes made."""

    def __init__(
        self,
        redline: Redline,
        engine: Engine,
        stage: Stage,
        hours: Hours,
        units: Mapping[str, Unit],
        *,
        allow_gaps: bool,
    ) -> None:
        self.redline, self.engine, self.stage, self.hours = redline, engine, stage, hours
        self.units, self.allow_gaps = units, allow_gaps
        self.blenders = [(dates, Blender(pairing)) for dates, pairing in redline.stretches]
        self._known: dict[tuple[Dates, str, frozenset[Edit]], Floats | None] = {}
        self._sound: set[tuple[Dates, graph.Node]] = set()

    def attribute(self) -> tuple[tuple[Part, ...], tuple[str, ...]]:
        groups: list[Group] = [(change,) for change in self.redline.changes]
        while True:
            try:
                shares = {service: self._shares(service, groups) for service in self.units}
                break
            except _Inseparable as found:
                joined = tuple(
                    change for group in groups if group in found.groups for change in group
                )
                groups = list(
                    dict.fromkeys(joined if group in found.groups else group for group in groups)
                )
        nothing = np.zeros(len(self.hours.indexes))
        parts = (
            Part(group, {s: each.get(group, nothing) for s, each in shares.items()})
            for group in groups
        )
        return tuple(parts), tuple(
            s for s, each in shares.items() if len(each) > shapley.MOST_EXACT
        )

    def ends(self, service: str) -> tuple[Floats, Floats]:
        before, after = self._worth(service, []), self._worth(service, [self.redline.changes])
        if before is None or after is None:
            raise _blank(service)
        return before, after

    def _shares(self, service: str, groups: Sequence[Group]) -> dict[Group, Floats]:
        self.ends(service)
        behind = set().union(*(pairing.behind(service) for _, pairing in self.redline.stretches))
        players = [
            g
            for g in groups
            if any(c.edit and _can_move(c.edit, self.stage) and c.edit.address in behind for c in g)
        ]

        def worth(coalition: shapley.Coalition, last: int | None) -> Floats:
            made = [players[index] for index in coalition]
            if (values := self._worth(service, made)) is not None:
                return values
            # With all the others it works, so drop each of them that it can do without.
            needed = [group for group in groups if group not in made]
            for group in list(needed):
                if (
                    self._worth(service, [*made, *(g for g in needed if g is not group)])
                    is not None
                ):
                    needed.remove(group)
            raise _Inseparable([players[last or 0], *needed])

        return dict(zip(players, shapley.shares(len(players), worth), strict=True))

    def _worth(self, service: str, made: Iterable[Group]) -> Floats | None:
        """None if these changes make no sense, or lack data, without others."""
        edits = {change.edit for group in made for change in group}
        values = np.zeros(len(self.hours.indexes))
        for dates, blender in self.blenders:
            pairing = blender.pairing
            here = frozenset(
                e for e in pairing.edits if e in edits and e.address in pairing.behind(service)
            )
            if (dates, service, here) not in self._known:
                self._known[dates, service, here] = self._stretch(dates, blender, service, here)
            if (found := self._known[dates, service, here]) is None:
                return None
            values[self.hours.within(dates)] = found
        return values

    def _stretch(
        self, dates: Dates, blender: Blender, service: str, made: frozenset[Edit]
    ) -> Floats | None:
        rulebook = blender.blend(made)
        steps = rulebook.steps(service)
        if service not in rulebook.services or (steps and steps[0].stage > self.stage):
            return np.zeros(())
        try:
            value = Checker(rulebook).value(
                named(service), Context(self.stage), rulebook.services[service].head
            )
        except (Failed, MethodlangError):
            return None
        node, evaluator = (
            value.node,
            self.engine.evaluator(self.hours.year, rulebook.text("time zone", "UTC")),
        )
        if not value.unit.fits(self.units[service]):
            return None
        values = self.hours.evaluated(evaluator, node, dates)
        samples = {(dates, each) for each in graph.below(node) if isinstance(each, graph.History)}
        if not self.allow_gaps and not samples <= self._sound:
            windows = Needs(self.hours.year).add([node], dates).windows
            if gaps.in_windows(
                evaluator, {s: m for s, m in windows.items() if (dates, s) not in self._sound}
            ):
                return None
            self._sound |= samples
        return values if np.isfinite(values).all() else None


def _can_move(edit: Edit, stage: Stage) -> bool:
    rules = [entry.rule for entry in (edit.old, edit.new) if entry]
    is_later = all(rule.word == "step" and getattr(rule, "stage", stage) > stage for rule in rules)
    renames = edit.kind == "renamed" and rules[0].word not in ("input", "forecast")
    return not (edit.is_support or is_later or renames)


def _blank(service: str) -> MethodlangError:
    return error(
        f"`{service}` is blank in some hours, so its change cannot be added up.",
        hint="Supply the missing data.",
    )
