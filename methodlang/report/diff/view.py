"""A redline and its impact as the words and tables that every format shows."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Mapping, Sequence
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
    from methodlang.review.diff.impact import Impact, Part

Table = list[list[str]]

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
        count = counted(len(self.changes), "change") if self.changes else "No change"
        yield "Rules", f"{count}, with both as they stand in {redline.year}"
        if impact:
            run = impact.runs[1]
            stage = f", at the {run.stage} stage" if run.stage else ""
            yield "Data", f"{run.evaluator.dataset.label}{stage}"

    def remarks(self, change: Change) -> list[str]:
        """What to say of a change after its sentence and its citations."""
        found = []
        if change.dates:
            found.append(f"For {listing(map(str, change.dates))}.")
        for support in (each for each in change.supports if each.dates != change.dates):
            days = listing(map(str, support.dates)) or "the whole year"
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

    def label(self, part: Part) -> str:
        shown = [change for change in part.changes if self.shows(change)]
        return ", ".join(f"{self.number(change)} {change.name}" for change in shown)

    def effect(self, change: Change) -> str:
        """One change's effect as a sentence, or nothing without data."""
        impact = self.impact
        if not impact or not change.edit:
            return ""
        part = next(part for part in impact.parts if change in part.changes)
        others = [str(self.number(c)) for c in part.changes if c is not change and self.shows(c)]
        moves = [
            f"{name} {impact.effects[name].unit.attach(numbers.signed(mean))}"
            for name, mean in impact.moves(part).items()
        ]
        if moves and (cost := impact.dollars(part)) is not None:
            moves.append(numbers.dollars(cost))
        return (
            f"Effect{f', with {listing(others)}' if others else ''}: {', '.join(moves) or 'none'}."
        )

    def totals(self) -> Table:
        impact = self.impact
        assert impact
        priced = impact.dollars() is not None
        rows = [
            [
                "Mean over the year",
                "Before",
                "After",
                "Change",
                "Unit",
                *(["Dollars"] if priced else []),
            ]
        ]
        for name, effect in impact.effects.items():
            means = [f"{effect.mean(values):,.1f}" for values in (effect.before, effect.after)]
            cost = [numbers.dollars(effect.dollars(effect.change))] if priced else []
            rows.append(
                [name, *means, numbers.signed(effect.mean(effect.change)), effect.unit.label, *cost]
            )
        return (
            [*rows, ["All", "", "", "", "", numbers.dollars(impact.dollars())]] if priced else rows
        )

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

    def attribution(self) -> Table:
        impact, names = self.impact, self.moved()
        assert impact
        priced = impact.dollars() is not None
        rows = [["Mean change", *names, *(["Dollars"] if priced else [])]]
        for part in self.parts:
            moves = impact.moves(part)
            cells = [numbers.signed(moves[name]) if name in moves else "" for name in names]
            rows.append(
                [
                    self.label(part),
                    *cells,
                    *([numbers.dollars(impact.dollars(part))] if priced else []),
                ]
            )
        sums = [
            numbers.signed(impact.effects[name].mean(impact.effects[name].change)) for name in names
        ]
        return [*rows, ["Total", *sums, *([numbers.dollars(impact.dollars())] if priced else [])]]

    def by_month(self) -> Table:
        impact, names = self.impact, self.moved()
        assert impact
        effects = [impact.effects[name] for name in names]
        columns = [
            effect.unit.from_base(impact.hours.by_month(effect.change)) for effect in effects
        ]
        rows = [
            [month, *(numbers.signed(column[i]) for column in columns)]
            for i, month in enumerate(MONTHS)
        ]
        return [["Mean change", *names], *rows]

    def grid(self, service: str) -> Table:
        """A service's change by hour ending and month."""
        assert self.impact
        effect = self.impact.effects[service]
        cells = self.impact.hours.by_cell(effect.change)
        show = numbers.formatter(cells.ravel(), effect.unit)
        return [["HE", *MONTHS], *([f"{h + 1:02}", *map(show, cells[:, h])] for h in range(24))]

    def provenance(self) -> provenance.Record:
        sides = {"before": self.redline.before, "after": self.redline.after}
        runs = self.impact.runs if self.impact else ()
        return provenance.record(sides, self.options, runs, self.prices)

    def origins(self) -> dict[str, list[str]]:
        """The services that rest on each origin of data."""
        found: dict[str, dict[str, None]] = {}
        for run in self.impact.runs if self.impact else ():
            for service in run.origins:
                for origin in run.rests_on(service):
                    found.setdefault(str(origin), {})[service] = None
        return {origin: list(services) for origin, services in found.items()}

    def origin_warnings(self) -> list[Diagnostic]:
        doubtful = {
            origin: names for origin, names in self.origins().items() if origin != "supplied"
        }
        return [
            warning(f"The effect on {listing(names)} rests on {origin} data.")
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
            found.append(facts.SIMULATED)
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


def _side(methodology: Methodology) -> str:
    extras = [words for label, words in facts.amendments(methodology) if label != "Events"]
    extras += sorted(methodology.switched_on)
    base = f"{methodology.title} ({methodology.documents[0].source.name})"
    return f"{base}, with {listing(extras)}" if extras else base
