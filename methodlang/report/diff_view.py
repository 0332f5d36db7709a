"""A redline and its impact as numbered changes, figures and sentences, for any report of them."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import attrs

from methodlang.diagnostics import counted, listing
from methodlang.english import coverage, facts, figures, ranges
from methodlang.english.figures import Figure
from methodlang.report import diff_bridge, diff_ranges, origins, provenance
from methodlang.review.diff.changes import Change
from methodlang.review.diff.redline import Redline
from methodlang.syntax import nodes as n
from methodlang.units import Unit

if TYPE_CHECKING:
    from methodlang.engine.origins import Basis
    from methodlang.review.diff.impact import Impact
    from methodlang.review.diff.mixer import Part
    from methodlang.review.diff.published import Moved
    from methodlang.review.price_years import PriceYears
    from methodlang.review.ranges import ImpactRanges


_KINDS = {"Rules": "rule", "Tables": "table", "Data": "data"}


@attrs.frozen(eq=False)
class View:
    redline: Redline
    impact: Impact | None
    options: Mapping[str, object]
    # Whether to list each changed cell of a table.
    cells: bool = False
    # Show only the changes that reach these.
    services: Sequence[str] = ()
    prices: Sequence[Path] = ()
    price_years: PriceYears | None = None
    ranges: ImpactRanges | None = None

    @property
    def source(self) -> provenance.Source:
        sides = {"before": self.redline.before, "after": self.redline.after}
        runs = self.impact.runs if self.impact else ()
        start = [self.impact.start] if self.impact and self.impact.start else []
        return provenance.Source(sides, self.options, [*start, *runs], self.prices)

    @functools.cached_property
    def effects(self) -> Effects | None:
        return Effects(self, self.impact) if self.impact else None

    def shows(self, change: Change) -> bool:
        return not (
            self.services and change.reaches and set(change.reaches).isdisjoint(self.services)
        )

    @functools.cached_property
    def changes(self) -> list[Change]:
        return list(filter(self.shows, self.redline.changes))

    def changes_of(self, *, tables: bool) -> list[Change]:
        """Those of printed tables, or else those of rules."""
        return [change for change in self.changes if change.of_table == tables]

    def number(self, change: Change) -> int:
        """Changes are numbered in the order shown, so that tables and charts can refer to them."""
        return self.changes.index(change) + 1

    @property
    def chapters(self) -> Iterator[tuple[str, str | None, list[Change]]]:
        """Each one's title, its service if it is for one, and its changes, which may be none."""
        in_force = [change for change in self.changes if change.edit]
        rules = [change for change in in_force if not change.of_table]
        yield "Shared terms", None, [change for change in rules if not change.service]
        for name, title in self.redline.titles.items():
            yield facts.titled(name, title), name, [c for c in rules if c.service == name]
        yield "Printed tables, which change no rule", None, [c for c in in_force if c.of_table]
        yield "Events and options", None, [change for change in self.changes if not change.edit]

    def headline(self) -> list[str]:
        """What the changes of rules do and then, apart from that, what new printed figures do."""
        rules, tables = (self.changes_of(tables=each) for each in (False, True))
        if not self.changes:
            return ["No rule changes." + " Only notes or titles differ." * bool(self.redline.notes)]
        found = ["No rule changes."]
        if rules:
            found = [
                f"{counted(len(rules), 'change')} to the rules, {self._what_they_do(tables=False)}."
            ]
        if tables:
            count = f"{counted(len(tables), 'change')} to printed tables"
            found.append(f"Apart from the rules, {count}, {self._what_they_do(tables=True)}.")
        return found

    def _what_they_do(self, *, tables: bool) -> str:
        if not (effects := self.effects):
            reached = {name for c in self.changes_of(tables=tables) if c.edit for name in c.reaches}
            names = [name for name in self.services or self.redline.titles if name in reached]
            return f"reaching {listing(names) or 'no service'}"
        # The old rules' own events are no edit, so they are not among the changes counted here.
        edits = tuple(part for part in effects.impact.parts if not part.cause)
        return effects.moving(attrs.evolve(effects.impact, parts=edits).subtotal(of_tables=tables))


@attrs.frozen(eq=False)
class Effects:
    """The part of a view that needs data. Where no `part` is given, a figure is for the whole."""

    view: View
    impact: Impact

    @functools.cached_property
    def parts(self) -> list[Part]:
        """Those that move something, in the order of the changes."""
        return [part for part in self.impact.parts if self.impact.moves(part)]

    @functools.cached_property
    def moved(self) -> list[str]:
        """The services that any change moves."""
        names = {name for part in self.parts for name in self.impact.moves(part)}
        return [name for name in self.impact.effects if name in names]

    @functools.cached_property
    def published(self) -> list[Moved]:
        """The values that move, of those that services publish beside their quantities."""
        return self.impact.published()

    def published_by(self, part: Part) -> list[Moved]:
        return [each for each in self.published if any(map(each.rests_on, part.changes))]

    def from_and_to(self, moved: Moved) -> str:
        sides, unit = (moved.before, moved.after), moved.after.unit
        marks = (origins.is_simulated(side.inputs()) for side in sides)
        before, after = figures.alike([side.mean() for side in sides], unit, marks)
        return f"from {before.with_unit()} to {after.with_unit()}"

    def means(self, published: Iterable[Moved], title: Callable[[str], str] = str) -> str:
        return listing(f"{title(each.after.name)} {self.from_and_to(each)}" for each in published)

    @functools.cached_property
    def subtotals(self) -> dict[str, Part]:
        """Rules, tables and data, each as one part. Empty if there are only rules, or only data."""
        others = ["Tables"] * bool(self.view.changes_of(tables=True))
        kinds = {part.kind for part in self.impact.parts}
        others += ["Data"] * ("data" in kinds and len(kinds) > 1)
        names = ["Rules", *others] if others else []
        return {name: self.impact.of_kind(_KINDS[name]) for name in names}

    @functools.cached_property
    def origins(self) -> dict[str, list[str]]:
        """The services that rest on each origin of data."""
        return origins.services_by_origin(
            (name, inputs)
            for name, effect in self.impact.effects.items()
            for inputs in (*effect.sides, *(part.inputs[name] for part in self.impact.parts))
        )

    @property
    def is_priced(self) -> bool:
        return self.impact.dollars() is not None

    def ledger(self) -> Iterator[tuple[str, Part, bool]]:
        """Each part with its label, and with whether it is the sum of those above it."""
        for name, total in self.subtotals.items():
            yield from ((self._label(p), p, False) for p in self.parts if p.kind == _KINDS[name])
            yield f"All {name.lower()}", total, True
        if not self.subtotals:
            yield from ((self._label(part), part, False) for part in self.parts)

    def number(self, part: Part) -> int:
        """Of a part that no edit causes. These are numbered on from the changes."""
        return len(self.view.changes) + [p for p in self.impact.parts if p.cause].index(part) + 1

    def moving(self, part: Part) -> str:
        impact = self.impact
        moves = [f"{name} by {self.mean(name, part).with_unit()}" for name in impact.moves(part)]
        if not moves and (published := self.published_by(part)):
            names = listing(each.after.name for each in published)
            return f"moving no service's quantity, but the published {names}"
        if not moves:
            return "moving no figure on this data"
        is_priced = impact.dollars(part) is not None
        cost = f", and the year's cost by {self.cost(part)}" if is_priced else ""
        return f"moving the mean of {listing(moves)}{cost}"

    def _label(self, part: Part) -> str:
        if part.cause:
            return f"{self.number(part)} {diff_bridge.title(self.impact, part.cause)}"
        shown = filter(self.view.shows, part.changes)
        return ", ".join(f"{self.view.number(change)} {change.name}" for change in shown)

    def unit(self, service: str) -> Unit:
        return self.impact.effects[service].unit

    def sides(self, service: str) -> list[Figure]:
        """A service's mean before, and its mean after."""
        effect = self.impact.effects[service]
        found = [
            figures.fixed(float(values.mean()), effect.unit, 1, origins.is_simulated(inputs))
            for values, inputs in zip((effect.before, effect.after), effect.sides, strict=True)
        ]
        # Both are rounded as their change is, so that the three figures agree.
        noise = self.view.ranges.after[service].width if self.view.ranges else 0.0
        return [ranges.coarse(each, self._width(service) or min(noise, 1.0)) for each in found]

    def _width(self, service: str) -> float:
        """Of the range of its change, or 0 without one."""
        return self.view.ranges.change[service].width if self.view.ranges else 0.0

    def mean(self, service: str, part: Part | None = None) -> Figure:
        effect = self.impact.effects[service]
        value = float((part.shares[service] if part else effect.change).mean())
        figure = figures.change(value, effect.unit, self._is_simulated([service], part))
        return ranges.coarse(figure, self._width(service), sign=True)

    def cost(self, part: Part | None = None, service: str = "") -> Figure:
        """The change in the year's cost, of one service or else of all that have prices."""
        if effect := self.impact.effects.get(service):
            names, value = [service], effect.dollars(effect.change)
        else:
            names = [name for name, each in self.impact.effects.items() if each.tariff]
            value = self.impact.dollars(part)
        figure = figures.dollars(value, self._is_simulated(names, part), sign=True)
        spread = self.view.ranges.dollars if self.view.ranges else None
        width = spread.services.get(service, spread.total).width if spread else 0.0
        return ranges.coarse(figure, width, sign=True)

    def by_month(self, service: str) -> list[Figure]:
        effect, hours = self.impact.effects[service], self.impact.hours
        means = hours.by_month(effect.change + effect.calendar).tolist()
        marks = effect.basis.grouped(hours.cells // 24, 12).simulated.tolist()
        found = (figures.change(x, effect.unit, mark) for x, mark in zip(means, marks, strict=True))
        return [ranges.coarse(each, self._width(service), sign=True) for each in found]

    def cell_basis(self, service: str) -> Basis:
        return self.impact.effects[service].basis.grouped(self.impact.hours.cells, 288)

    def cells(self, service: str) -> list[Figure]:
        """A service's change in each hour ending of January, then of February, and so on."""
        effect = self.impact.effects[service]
        values = self.impact.hours.by_cell(effect.change + effect.calendar).ravel().tolist()
        return figures.alike(values, effect.unit, self.cell_basis(service).simulated.tolist())

    def _is_simulated(self, services: Iterable[str], part: Part | None) -> bool:
        effects = self.impact.effects
        found = (part.inputs[name] if part else effects[name].basis.inputs for name in services)
        return origins.is_simulated(*found)

    def sentence(self, change: Change) -> str:
        """What one change does to each service that it moves, and to the year's cost."""
        view, impact = self.view, self.impact
        part = next(part for part in impact.parts if change in part.changes)
        others = [str(view.number(c)) for c in part.changes if c is not change and view.shows(c)]
        lead = f"Effect, with {listing(others)}" if others else "Effect"
        rule = change.edit.entry.rule if change.edit else None
        if (
            isinstance(rule, n.Step)
            and rule.stage > impact.runs[1].stage
            and not impact.moves(part)
        ):
            return f"{lead}: none at this stage. Add --stage {rule.stage} to see it."
        return self.of_part(part, lead)

    def of_part(self, part: Part, lead: str = "Effect") -> str:
        impact = self.impact
        moves = [f"{name} {self.mean(name, part).with_unit()}" for name in impact.moves(part)]
        if moves and impact.dollars(part) is not None:
            moves.append(str(self.cost(part)))
        rests = f" Rests on {listing(part.origins)} data." if part.origins else ""
        if not moves and (published := self.published_by(part)):
            names = listing(each.after.name for each in published)
            return f"{lead}: none on a service's quantity. It bears on the published {names}."
        return f"{lead}: {', '.join(moves) or 'none'}.{rests}"

    def opposite_moves(self) -> str:
        """Explains totals that would look like a mistake."""
        effects = self.impact.effects.values()
        names = [
            e.service for e in effects if e.mean(e.change) * (e.dollars(e.change) or 0) < -1e-6
        ]
        why = "dollars and MW move opposite ways, as prices vary by hour"
        return f"For {listing(names)}, {why}." if names else ""

    @property
    def overlap(self) -> bool:
        """Whether several changes move one service, so that its change had to be shared out."""
        moved = [(name, p.kind) for p in self.parts for name in self.impact.moves(p)]
        return len(moved) > len(set(moved))

    def method(self) -> list[str]:
        """How the figures were made."""
        from methodlang.review.diff import shapley

        impact = self.impact
        found = []
        if self.overlap:
            found.append(
                "Each effect is a Shapley value: its mean over every order of making the changes."
            )
        if "Tables" in self.subtotals:
            found.append("The rules are weighed with the old tables held, and the tables after.")
        found += diff_bridge.method(impact, is_priced=self.is_priced)
        if impact.sampled:
            found.append(
                f"For {listing(impact.sampled)}, {shapley.ORDERS} orders were sampled, "
                f"with seed {shapley.SEED}."
            )
        if priced := [(name, e.tariff.year) for name, e in impact.effects.items() if e.tariff]:
            *years, unchanged = coverage.on_prices(priced, impact.hours.year)
            found += [unchanged, *years]
            if unpriced := [name for name in self.moved if not impact.effects[name].tariff]:
                found.append(f"The dollars leave out {listing(unpriced)}: no prices were found.")
        return [*found, *diff_ranges.method(self.view.ranges)]

    def cautions(self) -> list[str]:
        """How the figures were made, and what they rest on."""
        return [*self.method(), *self.rests_on()]

    def rests_on(self) -> list[str]:
        found = origins.behind(self.origins)
        if "simulated" in self.origins:
            found += [figures.KEY, *self.doubts()]
        if thin := {gap.name: None for run in self.view.source.runs for gap in run.gaps}:
            found.append(f"Gaps were allowed in {listing(thin)}.")
        return found

    def doubts(self) -> list[str]:
        """The new file's notes on the simulation of inputs that are behind the changes."""
        inputs = (each for part in self.impact.parts for each in part.inputs.values())
        return origins.doubts(self.view.redline.after, *inputs)
