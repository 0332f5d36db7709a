"""Tries each other value of each assumption, one at a time, on one engine."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence

import attrs
import numpy as np

from methodlang import units
from methodlang.diagnostics import Diagnostic, MethodlangError
from methodlang.engine import runner
from methodlang.engine.evaluator import Engine
from methodlang.engine.origins import Inputs, joined
from methodlang.engine.results import Run
from methodlang.engine.scope import Scope, scope_of
from methodlang.review import costs
from methodlang.review.hourly import Hours
from methodlang.semantics.alternatives import as_override
from methodlang.semantics.copies import is_copy
from methodlang.semantics.methodology import Methodology
from methodlang.semantics.rulebook import Address
from methodlang.syntax import nodes as n

NO_VALUES = "No other values are given."


@attrs.frozen
class Effect:
    """On one service: the change in its mean, in base units, and in its cost. NaN is unpriced."""

    mean: float
    unit: units.Unit
    dollars: float
    price_year: int | None
    inputs: Inputs


@attrs.frozen(eq=False)
class Trial:
    value: str
    # Only the services that move.
    effects: Mapping[str, Effect]

    def _total(self, sign: int, unit: units.Unit) -> float:
        return sum(x.mean for x in self.effects.values() if x.unit.fits(unit) and x.mean * sign > 0)

    def falls(self, unit: units.Unit) -> float:
        return self._total(-1, unit)

    def rises(self, unit: units.Unit) -> float:
        return self._total(1, unit)

    def size(self, unit: units.Unit) -> float:
        """Rises and falls are kept apart, or a shift between two services would count as none."""
        return max(self.rises(unit), -self.falls(unit))

    @property
    def dollars(self) -> float:
        """NaN if any service that moves has no prices, since the sum would be wrong."""
        return sum(each.dollars for each in self.effects.values())

    @property
    def inputs(self) -> Inputs:
        return joined(each.inputs for each in self.effects.values())


@attrs.frozen(eq=False)
class Assumption:
    address: Address
    rule: n.Rule
    trials: Sequence[Trial]


@attrs.frozen(eq=False)
class Untried:
    address: Address
    rule: n.Rule
    reason: str
    value: str = ""


@attrs.frozen(eq=False)
class Sensitivity:
    # At the file's own values, with the origins and warnings of every trial.
    run: Run
    # The unit in which services are added up and ranked.
    unit: units.Unit
    ranked: Sequence[Assumption]
    untried: Sequence[Untried]
    priced: bool


def study(
    run: Run,
    engine: Engine,
    prices: costs.Prices | None,
    progress: Callable[[str, int, int], None] | None = None,
    *,
    services: Sequence[str] = (),
    allow_gaps: bool = False,
) -> Sensitivity:
    """`services` are those that were asked for, if `run` is not of them all."""
    bench = _Bench(run, engine, prices, bool(services), allow_gaps)
    found, untried = [], []
    rules = list(_assumed(run))
    for done, (address, rule) in enumerate(rules):
        if progress:
            progress("Trying assumptions", done, len(rules))
        if reason := bench.why_not(address, rule):
            untried.append(Untried(address, rule, reason))
            continue
        trials = []
        for value, variant in _variants(run.methodology, address, rule):
            try:
                trials.append(Trial(value, bench.effects(variant, f"{address} = {value}")))
            except MethodlangError as problem:
                untried.append(Untried(address, rule, problem.diagnostics[0].message, value))
        found += [Assumption(address, rule, trials)] if trials else []
    kinds = [output.unit for output in run.services]
    unit = units.MW if any(each.fits(units.MW) for each in kinds) else kinds[0]
    found = [
        attrs.evolve(each, trials=sorted(each.trials, key=lambda trial: -trial.size(unit)))
        for each in found
    ]
    found.sort(key=lambda each: -each.trials[0].size(unit))
    moved = [x for each in found for trial in each.trials for x in trial.effects.items()]
    origins = {
        name: joined([inputs, *(effect.inputs for other, effect in moved if other == name)])
        for name, inputs in run.origins.items()
    }
    whole = attrs.evolve(run, origins=origins, warnings=tuple(dict.fromkeys(bench.warnings)))
    return Sensitivity(whole, unit, found, untried, prices is not None)


def _assumed(run: Run) -> Iterator[tuple[Address, n.Rule]]:
    """Each rule of the year that has an assumption. A copy moves with its model."""
    books = dict.fromkeys(part.program.rulebook for part in run.parts)
    rules = dict.fromkeys(
        (address, book.replaced.get(address, rule))
        for book in books
        for address, rule in book.rules.items()
    )
    for address, rule in rules:
        if not is_copy(rule) and any(note.kind == "assumed" for note in rule.notes):
            yield address, rule


def _variants(
    methodology: Methodology, address: Address, rule: n.Rule
) -> Iterator[tuple[str, Methodology]]:
    if isinstance(rule, n.Event) and not rule.date:
        switched = methodology.switched_on ^ {rule.name}
        value = "on" if rule.name in switched else "off"
        yield value, attrs.evolve(methodology, switched_on=switched)
    for note in rule.notes:
        for other in note.alternatives:
            added = (*methodology.overrides, as_override(address, note, other))
            yield other.text, attrs.evolve(methodology, overrides=added)


class _Bench:
    def __init__(
        self, run: Run, engine: Engine, prices: costs.Prices | None, only: bool, allow_gaps: bool
    ) -> None:
        self.run, self.engine, self.prices = run, engine, prices or {}
        self.only, self.allow_gaps = only, allow_gaps
        self.services = [output.name for output in run.services]
        self.hours = Hours(run.year, run.parts[0].program.zone)
        self.warnings: list[Diagnostic] = list(run.warnings)
        self._said = {each.message for each in run.warnings}
        self._tariffs: dict[tuple[str, bytes], costs.Tariff | None] = {}
        self._behind: dict[n.Stage, set[Address]] = {}

    def behind(self, stage: n.Stage) -> set[Address]:
        if stage not in self._behind:
            states = self.run.methodology.states(self.run.year)
            programs = [self.run.methodology.program(state, stage) for _, state in states]
            self._behind[stage] = {
                address
                for program in programs
                for name in self.services
                if name in program.services
                for address in program.behind(name)
            }
        return self._behind[stage]

    def why_not(self, address: Address, rule: n.Rule) -> str:
        if isinstance(rule, n.Event):
            return NO_VALUES if rule.date else ""
        if any(address in part.program.rulebook.replaced for part in self.run.parts):
            return "Its value was set for this run."
        if address.key[0] != "setting":
            stages = (stage for stage in n.Stage if stage >= self.run.stage)
            first = next((stage for stage in stages if address in self.behind(stage)), None)
            if first is None:
                return "None of these quantities rests on it."
            if first > self.run.stage:
                return f"It acts only at a later stage, the {first} one."
        if _has_values(rule):
            return ""
        if isinstance(rule, n.Table) and any(
            address in used and _has_values(part.program.rulebook.rules[user])
            for part in self.run.parts
            for user, used in part.program.uses.items()
        ):
            return "Only the figure that is read from it has other values."
        return NO_VALUES

    def effects(self, variant: Methodology, label: str) -> dict[str, Effect]:
        scope = scope_of(variant, self.run.year, self.run.stage)
        names = self.services if self.only else dict.fromkeys([*self.services, *scope.services])
        touched = [name for name in names if self._differs(scope, name)]
        runs = [self.run]
        if wanted := tuple(name for name in touched if name in scope.services):
            scope = attrs.evolve(scope, services=wanted)
            runs.append(
                runner.run(variant, self.engine, scope, allow_gaps=self.allow_gaps, whole=False)
            )
            for each in runs[1].warnings:
                if each.message not in self._said:
                    self._said.add(each.message)
                    message = f"{each.message} That is with {label}."
                    self.warnings.append(attrs.evolve(each, message=message))
        found = {name: self._effect(name, runs) for name in touched}
        return {name: effect for name, effect in found.items() if effect}

    def _differs(self, scope: Scope, name: str) -> bool:
        old, new = (
            [
                (p.dates, p.program.services[name].results)
                for p in parts
                if name in p.program.services
            ]
            for parts in (self.run.parts, scope.parts)
        )
        return old != new

    def _effect(self, name: str, runs: Sequence[Run]) -> Effect | None:
        """A side that lacks the service counts as buying none of it."""
        sides = [
            (sign, x.outputs[name])
            for sign, x in zip((-1, 1), runs, strict=False)
            if name in x.outputs
        ]
        hourly = np.array([sign * self.hours.of(output) for sign, output in sides])
        change, exists = np.nansum(hourly, axis=0), ~np.isnan(hourly).all(axis=0)
        if np.allclose(change, 0, atol=1e-9):
            return None
        unit, key = sides[0][1].unit, (name, exists.tobytes())
        if key not in self._tariffs:
            self._tariffs[key], doubts = costs.tariff(self.prices, name, unit, self.hours, exists)
            self.warnings += doubts
        tariff = self._tariffs[key]
        cost, year = (tariff.cost(change), tariff.year) if tariff else (math.nan, None)
        inputs = joined(output.inputs() for _, output in sides)
        return Effect(float(change[exists].mean()), unit, cost, year, inputs)


def _has_values(rule: n.Rule) -> bool:
    return any(note.alternatives for note in rule.notes)
