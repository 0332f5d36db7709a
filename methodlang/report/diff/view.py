"""A redline and its impact as the words and tables that every format shows."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import attrs

from methodlang.diagnostics import Diagnostic, counted, listing, warning
from methodlang.periods import MONTHS
from methodlang.report import facts, numbers, provenance
from methodlang.review.diff.changes import Change
from methodlang.review.diff.redline import Redline, Section
from methodlang.semantics.methodology import Methodology
from methodlang.units import plain_number

if TYPE_CHECKING:
    from methodlang.engine.origins import Basis, Inputs
    from methodlang.review.diff.impact import Impact
    from methodlang.review.diff.mixer import Part

Table = list[list[str]]

RULES, TABLES = "Rules", "Tables"
NOTES = "Notes and titles, which move no figure"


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

    @property
    def files(self) -> list[Path]:
        data = self.impact.runs[1].evaluator.dataset.files if self.impact else ()
        return [*self.redline.before.files, *self.redline.after.files, *data, *self.prices]

    def shows(self, change: Change) -> bool:
        return (
            not self.services
            or not change.reaches
            or bool(set(change.reaches) & set(self.services))
        )

    @property
    def sections(self) -> list[Section]:
        found = (
            Section(s.title, tuple(filter(self.shows, s.changes))) for s in self.redline.sections
        )
        return [section for section in found if section.changes]

    @property
    def changes(self) -> list[Change]:
        return [change for section in self.sections for change in section.changes]

    def changes_of(self, *, tables: bool) -> list[Change]:
        """Those of printed tables, or else those of rules."""
        return [change for change in self.changes if change.of_table == tables]

    def number(self, change: Change) -> int:
        """Changes are numbered in the order shown, so that tables and charts can refer to them."""
        return self._numbers[change]

    @functools.cached_property
    def _numbers(self) -> dict[Change, int]:
        return {change: number for number, change in enumerate(self.changes, 1)}

    def facts(self) -> Iterator[tuple[str, str]]:
        redline, impact = self.redline, self.impact
        yield "From", _side(redline.before)
        yield "To", _side(redline.after)
        rules, tables = (len(self.changes_of(tables=each)) for each in (False, True))
        count = counted(rules, "change") if rules else "No change"
        yield "Rules", f"{count}, with both as they stand in {redline.year}"
        if tables:
            yield "Tables", f"{counted(tables, 'change')} to printed figures alone"
        if impact:
            run = impact.runs[1]
            stage = f", at the {run.stage} stage" if run.stage else ""
            yield "Data", f"{run.evaluator.dataset.label}{stage}"

    def remarks(self, change: Change) -> list[str]:
        """What to say of a change after its sentence and its citations."""
        found = []
        if change.dates:
            found.append(f"For {listing(map(str, change.dates))}.")
        for support in (each for each in change.supports if each.dates not in ((), change.dates)):
            days = listing(map(str, support.dates))
            found.append(f"{support.after or support.before} for {days}.")
        if change.edit and not change.service:
            found.append(f"Reaches {listing(change.reaches) or 'no service'}.")
        return found

    # The rest needs an impact.

    @functools.cached_property
    def parts(self) -> list[Part]:
        """Those that move something, in the order of the changes."""
        impact = self.impact
        return [part for part in impact.parts if impact.moves(part)] if impact else []

    @functools.cached_property
    def subtotals(self) -> dict[str, Part]:
        """Rules and tables, each as one part. Empty unless a printed table is among the changes."""
        impact = self.impact
        if not impact or not self.changes_of(tables=True):
            return {}
        return {RULES: impact.subtotal(of_tables=False), TABLES: impact.subtotal(of_tables=True)}

    def label(self, part: Part) -> str:
        shown = [change for change in part.changes if self.shows(change)]
        return ", ".join(f"{self.number(change)} {change.name}" for change in shown)

    def mean(self, service: str, part: Part | None = None, *, unit: bool = False) -> str:
        """A part's share of a service's mean change, or else the whole change."""
        assert self.impact
        effect = self.impact.effects[service]
        figure = numbers.signed(effect.mean(part.shares[service] if part else effect.change))
        simulated = self.is_simulated([service], part)
        return numbers.marked(effect.unit.attach(figure) if unit else figure, simulated)

    def cost(self, part: Part | None = None) -> str:
        assert self.impact
        priced = [name for name, effect in self.impact.effects.items() if effect.tariff]
        figure = numbers.dollars(self.impact.dollars(part))
        return numbers.marked(figure, self.is_simulated(priced, part))

    def is_simulated(self, services: Iterable[str], part: Part | None = None) -> bool:
        assert self.impact
        effects = self.impact.effects
        found = (part.inputs[name] if part else effects[name].basis.inputs for name in services)
        return any(map(_has_simulated, found))

    def moves(self, part: Part) -> list[str]:
        """What a part does to each service that it moves, and to the year's cost."""
        assert self.impact
        found = [f"{name} {self.mean(name, part, unit=True)}" for name in self.impact.moves(part)]
        priced = found and self.impact.dollars(part) is not None
        return [*found, self.cost(part)] if priced else found

    def effect(self, change: Change) -> str:
        """One change's effect as a sentence, or nothing without data."""
        impact = self.impact
        if not impact or not change.edit:
            return ""
        part = next(part for part in impact.parts if change in part.changes)
        others = [str(self.number(c)) for c in part.changes if c is not change and self.shows(c)]
        lead = f"Effect, with {listing(others)}" if others else "Effect"
        rests = f" Rests on {listing(part.origins)} data." if part.origins else ""
        return f"{lead}: {', '.join(self.moves(part)) or 'none'}.{rests}"

    def totals(self) -> Table:
        impact, apart = self.impact, self.subtotals
        assert impact
        priced = impact.dollars() is not None
        rows = [["Year's mean", "Before", "After", *apart, "Change", "Unit", *["Dollars"] * priced]]
        for name, effect in impact.effects.items():
            sides = (
                numbers.marked(f"{effect.mean(values):,.1f}", _has_simulated(inputs))
                for values, inputs in zip((effect.before, effect.after), effect.sides, strict=True)
            )
            means = (self.mean(name, part) for part in (*apart.values(), None))
            cost = numbers.dollars(effect.dollars(effect.change))
            cost = numbers.marked(cost, self.is_simulated([name]))
            rows.append([name, *sides, *means, effect.unit.label, *[cost] * priced])
        last = ["All", "", "", *map(self.cost, apart.values()), "", "", self.cost()]
        return [*rows, last] if priced else rows

    def contrary(self) -> str:
        """Explains totals that would look like a mistake."""
        effects = self.impact.effects.values() if self.impact else ()
        names = [
            e.service for e in effects if e.mean(e.change) * (e.dollars(e.change) or 0) < -1e-6
        ]
        why = "dollars and MW move opposite ways, as prices vary by hour"
        return f"For {listing(names)}, {why}." if names else ""

    def moved(self) -> list[str]:
        """The services that any change moves."""
        impact = self.impact
        names = {name for part in self.parts for name in impact.moves(part)} if impact else set()
        return [name for name in (impact.effects if impact else ()) if name in names]

    def ledger(self) -> Iterator[tuple[str, Part, bool]]:
        """Each part with its label and, if it is the sum of those above it, a yes."""
        for tables, (name, total) in enumerate(self.subtotals.items()):
            yield from ((self.label(p), p, False) for p in self.parts if p.of_tables == tables)
            yield f"All {name.lower()}", total, True
        if not self.subtotals:
            yield from ((self.label(part), part, False) for part in self.parts)

    def attribution(self) -> Table:
        impact, names = self.impact, self.moved()
        assert impact
        priced = impact.dollars() is not None
        rows = [["Mean change", *names, *["Dollars"] * priced]]
        for label, part, is_sum in self.ledger():
            moves = impact.moves(part)
            cells = [self.mean(name, part) if is_sum or name in moves else "" for name in names]
            rows.append([label, *cells, *[self.cost(part)] * priced])
        return [*rows, ["Total", *map(self.mean, names), *[self.cost()] * priced]]

    def by_month(self) -> Table:
        impact = self.impact
        assert impact
        columns = [["Mean change", *MONTHS]]
        for name in self.moved():
            effect = impact.effects[name]
            means = map(numbers.signed, effect.unit.from_base(impact.hours.by_month(effect.change)))
            marks = effect.basis.grouped(impact.hours.cells // 24, 12).simulated
            columns.append([name, *map(numbers.marked, means, marks)])
        return [list(row) for row in zip(*columns, strict=True)]

    def cell_basis(self, service: str) -> Basis:
        """Of a service's change in each month and hour ending."""
        assert self.impact
        return self.impact.effects[service].basis.grouped(self.impact.hours.cells, 288)

    def grid(self, service: str) -> Table:
        """A service's change by hour ending and month."""
        assert self.impact
        effect = self.impact.effects[service]
        cells = self.impact.hours.by_cell(effect.change).ravel()
        figures = map(numbers.formatter(cells, effect.unit), cells)
        shown = list(map(numbers.marked, figures, self.cell_basis(service).simulated))
        return [["HE", *MONTHS], *([f"{hour + 1:02}", *shown[hour::24]] for hour in range(24))]

    def provenance(self) -> provenance.Record:
        sides = {"before": self.redline.before, "after": self.redline.after}
        runs = self.impact.runs if self.impact else ()
        return provenance.record(sides, self.options, runs, self.prices)

    def origins(self) -> dict[str, list[str]]:
        """The services that rest on each origin of data."""
        if not (impact := self.impact):
            return {}
        from methodlang.data.dataset import Origin
        from methodlang.engine.origins import origins_of

        behind = {
            name: origins_of(*effect.sides, *(part.inputs[name] for part in impact.parts))
            for name, effect in impact.effects.items()
        }
        found = {str(o): [name for name in behind if o in behind[name]] for o in Origin}
        return {origin: names for origin, names in found.items() if names}

    def origin_warnings(self) -> list[Diagnostic]:
        doubtful = {
            origin: names for origin, names in self.origins().items() if origin != "supplied"
        }
        return [
            warning(f"The figures for {listing(names)} rest on {origin} data.")
            for origin, names in doubtful.items()
        ]

    def cautions(self) -> list[str]:
        """How the figures were made, and what they rest on."""
        impact = self.impact
        if not impact:
            return []
        from methodlang.review import costs
        from methodlang.review.diff import shapley

        found = ["Each effect is a Shapley value: its mean over every order of making the changes."]
        if self.subtotals:
            found.append("The rules are weighed with the old tables held, and the tables after.")
        if impact.sampled:
            found.append(
                f"For {listing(impact.sampled)}, {shapley.ORDERS} orders were sampled, "
                f"with seed {shapley.SEED}."
            )
        years: dict[int, list[str]] = {}
        for name, effect in impact.effects.items():
            if effect.tariff:
                years.setdefault(effect.tariff.year, []).append(name)
        if years:
            found += [costs.UNCHANGED, *costs.sources(years, impact.hours.year)]
            if unpriced := [name for name in self.moved() if not impact.effects[name].tariff]:
                found.append(f"The dollars leave out {listing(unpriced)}, for want of prices.")
        found += [
            f"{origin.capitalize()} data is behind {listing(names)}."
            for origin, names in self.origins().items()
        ]
        if "simulated" in self.origins():
            found.append(facts.KEY)
        if thin := {gap.name: None for run in impact.runs for gap in run.gaps}:
            found.append(f"Gaps were allowed in {listing(thin)}.")
        return found


def cell_rows(change: Change) -> Table:
    def show(value: float | None) -> str:
        return "-" if value is None else plain_number(value)

    return [
        ["Cell", "Before", "After"],
        *([c.place, show(c.before), show(c.after)] for c in change.cells),
    ]


def _has_simulated(inputs: Inputs) -> bool:
    return any("simulated" in origins for origins in inputs.values())


def _side(methodology: Methodology) -> str:
    extras = [words for label, words in facts.amendments(methodology) if label != "Events"]
    extras += sorted(methodology.switched_on)
    base = f"{methodology.title} ({methodology.documents[0].source.name})"
    return f"{base}, with {listing(extras)}" if extras else base
