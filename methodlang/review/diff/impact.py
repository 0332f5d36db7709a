"""What each change does: both methodologies on the same data and year."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from methodlang.diagnostics import Diagnostic, error, listing, warning
from methodlang.engine import memory, runner
from methodlang.engine.evaluator import Engine
from methodlang.engine.origins import Basis, Inputs, joined
from methodlang.engine.results import Run
from methodlang.engine.scope import scope_of
from methodlang.review import costs
from methodlang.review.costs import Prices, Tariff
from methodlang.review.diff import published
from methodlang.review.diff.mixer import Mixer, Part
from methodlang.review.diff.redline import Redline
from methodlang.review.hourly import Hours
from methodlang.semantics import rarity
from methodlang.semantics.methodology import Methodology
from methodlang.syntax.nodes import Stage
from methodlang.timeline import Floats
from methodlang.units import Unit


@attrs.frozen(eq=False)
class Effect:
    """One service under both methodologies, in base units for each hour. An absent one is 0."""

    service: str
    unit: Unit
    before: Floats
    after: Floats
    tariff: Tariff | None
    # What the change in each hour rests on.
    basis: Basis
    # What the mean before, and the mean after, rest on.
    sides: tuple[Inputs, Inputs]
    # What was added to each hour of `before`, so that its mean is that of its own year's calendar.
    calendar: float = 0.0

    @property
    def change(self) -> Floats:
        return self.after - self.before

    def mean(self, values: Floats) -> float:
        return float(self.unit.from_base(values.mean()))

    def dollars(self, values: Floats) -> float | None:
        return self.tariff.cost(values) if self.tariff else None


@attrs.frozen(eq=False)
class Impact:
    hours: Hours
    runs: tuple[Run, Run]
    effects: Mapping[str, Effect]
    parts: tuple[Part, ...]
    # The services with too many changes for every order to be tried.
    sampled: tuple[str, ...]
    warnings: tuple[Diagnostic, ...]
    # Where a bridge begins: A in its own year, or on unscaled data.
    start: Run | None = None

    def published(self) -> list[published.Moved]:
        return list(published.moved(self.start or self.runs[0], self.runs[1]))

    def subtotal(self, *, of_tables: bool) -> Part:
        """All the changes of rules, or all those of printed tables, as one part."""
        return self.of_kind("table" if of_tables else "rule")

    def of_kind(self, kind: str) -> Part:
        parts = [part for part in self.parts if part.kind == kind]
        nothing = np.zeros(len(self.hours.indexes))
        return Part(
            tuple(change for part in parts for change in part.changes),
            {name: sum((part.shares[name] for part in parts), nothing) for name in self.effects},
            {name: joined(part.inputs[name] for part in parts) for name in self.effects},
        )

    def moves(self, part: Part) -> dict[str, float]:
        """The mean change in each service that a part moves in any hour."""
        moved = {name: share for name, share in part.shares.items() if np.abs(share).max() > 1e-9}
        return {name: self.effects[name].mean(share) for name, share in moved.items()}

    def dollars(self, part: Part | None = None) -> float | None:
        """The cost of a part or of the whole, or None if it moves no service that has prices."""
        names = (self.moves(part) if part else None) or self.effects
        found = [
            self.effects[name].dollars(part.shares[name] if part else self.effects[name].change)
            for name in names
        ]
        return sum(filter(None, found)) if any(each is not None for each in found) else None


def renamed(redline: Redline) -> dict[str, str]:
    """The second side's name for each service of the first."""
    return {
        old.rule.name: address.key[1]
        for _, pairing in redline.stretches
        for address, old in pairing.old.items()
        if old.rule.word == "service"
    }


@memory.guarded()
def assess(
    redline: Redline,
    engine: Engine,
    stage: Stage = Stage.POSTED,
    services: Sequence[str] = (),
    prices: Prices | None = None,
    *,
    allow_gaps: bool = False,
) -> Impact:
    zones = {side.rulebook().text("time zone", "UTC") for side in (redline.before, redline.after)}
    if len(zones) > 1:
        message = "The two are in different time zones, so their hours cannot be set side by side."
        raise error(message, hint="Give both the same `time zone`, or compare them without data.")
    rename = renamed(redline)

    def run(side: Methodology, names: Mapping[str, str]) -> Run:
        scope = scope_of(side, redline.year, stage)
        wanted = (s for s in scope.services if not services or names.get(s, s) in services)
        scope = attrs.evolve(scope, services=tuple(wanted))
        return runner.run(side, engine, scope, allow_gaps=allow_gaps, enforce=False)

    before, after = run(redline.before, rename), run(redline.after, {})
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
    mixer = Mixer(redline, engine, stage, hours, units, allow_gaps=allow_gaps)
    parts, sampled = mixer.attribute()
    effects = {}
    olds, news = ([part.program for part in side.parts] for side in (before, after))
    warnings = [*before.warnings, *after.warnings, *rarity.understated(olds, news, hours.year)]
    for name, unit in units.items():
        old_values, new_values = mixer.ends(name)
        needed = (old_values != 0) | (new_values != 0)
        price, about_prices = costs.tariff(prices or {}, name, unit, hours, needed)
        warnings += about_prices
        old_inputs, new_inputs = (side[name].inputs() if name in side else {} for side in outputs)
        basis = mixer.basis(name, [], [redline.changes])
        effects[name] = Effect(
            name, unit, old_values, new_values, price, basis, (old_inputs, new_inputs)
        )
    if prices and (unpriced := [name for name, effect in effects.items() if not effect.tariff]):
        warnings.append(
            warning(f"No whole year is priced for {listing(unpriced)}, so it has no dollars.")
        )
    return Impact(hours, (before, after), effects, parts, sampled, tuple(dict.fromkeys(warnings)))
