"""All that a packet has to say, as figures with titles."""

from __future__ import annotations

import functools
import math
from collections.abc import Mapping, Sequence

import attrs

from methodlang import units
from methodlang.diagnostics import Diagnostic, listing
from methodlang.english import coverage, figures
from methodlang.english.figures import Figure
from methodlang.english.proposals import Titles
from methodlang.report import origins
from methodlang.report.diff_view import Effects, View
from methodlang.review.diff.changes import Change
from methodlang.review.diff.mixer import Part
from methodlang.review.ranges import ImpactRanges, Range
from methodlang.review.sensitivity import Sensitivity
from methodlang.semantics.methodology import Methodology

POINTS = attrs.evolve(units.PERCENT, label="points")


def _ends(found: Range | None) -> list[float]:
    return [found.low, found.high] if found else []


@attrs.frozen
class Row:
    before: Figure
    after: Figure
    change: Figure
    # The ends of the change's range, if it has one.
    ends: Sequence[Figure] = ()

    @property
    def spread(self) -> str:
        if not self.ends:
            return "not worked out"
        low, high = self.ends
        return "no spread" if math.isclose(low.value, high.value) else f"{low.text} to {high}"

    def with_units(self) -> Row:
        ends = [*self.ends[:1], *(end.with_unit() for end in self.ends[1:])]
        return Row(self.before.with_unit(), self.after.with_unit(), self.change.with_unit(), ends)


@attrs.frozen
class Cover:
    """The share of the earlier methodology's risk that each side covers."""

    service: str
    before: Figure
    after: Figure
    change: Range
    # What the later one covers of its own risk, if that is another.
    own: Figure | None
    helpers: Sequence[str]
    # The services that only the later methodology counts toward it, which are left out here.
    new_helpers: Sequence[str]
    # The share of the year that has actuals.
    tested: float

    @property
    def is_slight(self) -> bool:
        return coverage.is_slight(self.before, self.after)

    @property
    def row(self) -> Row:
        simulated = self.before.simulated or self.after.simulated
        change, *ends = (
            figures.change(each, POINTS, simulated)
            for each in (self.change.value, *_ends(self.change))
        )
        return Row(self.before, self.after, change.with_unit(), [ends[0], ends[1].with_unit()])


@attrs.frozen(eq=False)
class Case:
    view: View
    covers: Sequence[Cover] = ()
    tested_year: int | None = None
    ranges: ImpactRanges | None = None
    # The change in each service's cost, at each year's prices.
    by_price_year: Mapping[int, Mapping[str, float]] = attrs.Factory(dict)
    # The effects of the assumptions, before and after.
    assumptions: Sequence[Sensitivity] = ()
    # What could not be worked out, and why.
    lacks: Sequence[str] = ()
    warnings: Sequence[Diagnostic] = ()
    is_all_simulated: bool = False

    @functools.cached_property
    def titles(self) -> Titles:
        return Titles(self.view.redline)

    @property
    def effects(self) -> Effects:
        assert self.view.effects
        return self.view.effects

    @property
    def year(self) -> int:
        return self.view.redline.year

    @property
    def moved(self) -> list[str]:
        return self.effects.moved

    @property
    def title(self) -> str:
        """That of the amendment, if the proposal is one."""
        before, after = self.view.redline.before, self.view.redline.after
        old = [document.file.title for document in before.documents]
        new = [x.file.title for x in after.documents if x.file.title not in old]
        return listing(new) or f"Changes to {after.title}"

    def called(self, side: Methodology) -> str:
        extras = [f"“{document.file.title}”" for document in side.documents[1:]]
        extras += [
            f"“{side.events[name].title or self.titles.rule(name)}”"
            for name in sorted(side.switched_on)
        ]
        extras += [f"“{self.titles.rule(str(x.address))}” set to {x.value}" for x in side.overrides]
        return f"{side.title}, with {listing(extras)}" if extras else side.title

    @property
    def facts(self) -> list[tuple[str, str]]:
        redline, stage = self.view.redline, self.effects.impact.runs[1].stage
        at = f", at the {stage} stage" if stage else ""
        only = self.view.services and f", for {self.titles.services(list(self.view.services))} only"
        later = redline.after.year
        early = f". The new rules are meant for {later}." if later > self.year else ""
        return [
            ("Before", self.called(redline.before)),
            ("After", self.called(redline.after)),
            ("Figures", f"Both run for {self.year}{at}, on the same data{only or ''}{early}"),
        ]

    @property
    def origins(self) -> list[str]:
        """The kinds of data behind the services that move, or else behind them all."""
        kinds = self.effects.origins.items()
        return [kind for kind, names in kinds if not self.moved or set(names) & set(self.moved)]

    @property
    def covers_shown(self) -> list[Cover]:
        """A service that stays as it is may still lose the help of another."""
        return [
            each
            for each in self.covers
            if each.service in self.moved or not math.isclose(each.before.value, each.after.value)
        ]

    @property
    def price_years_used(self) -> list[int]:
        tariffs = (self.effects.impact.effects[name].tariff for name in self.moved)
        return sorted({tariff.year for tariff in tariffs if tariff})

    def amount(self, value: float, service: str, simulated: bool, *, sign: bool = False) -> Figure:
        """Whole MW, since the ranges leave no meaning to a tenth of all but the smallest."""
        unit = self.effects.unit(service)
        if abs(unit.from_base(value)) >= 9.95:
            found = figures.fixed(value, unit, 0, simulated)
            return found.with_sign() if sign else found
        found = figures.change(value, unit, simulated)
        return found if sign else attrs.evolve(found, text=found.text.removeprefix("+"))

    def change(self, service: str, part: Part | None = None) -> Figure:
        exact = self.effects.mean(service, part)
        return self.amount(exact.value, service, exact.simulated, sign=True)

    def quantity(self, service: str) -> Row:
        before, after = (
            self.amount(x.value, service, x.simulated) for x in self.effects.sides(service)
        )
        change = self.change(service)
        ends = _ends(self.ranges.change[service] if self.ranges else None)
        shown = [self.amount(end, service, change.simulated, sign=True) for end in ends]
        return Row(before, after, change, shown)

    def cost(self, service: str = "") -> Row | None:
        """Of one service, or else of all that have prices."""
        every = self.effects.impact.effects
        priced = [x for name, x in every.items() if x.tariff and service in ("", name)]
        if not priced or not (service or any(each.service in self.moved for each in priced)):
            return None
        before, after = (
            figures.dollars(
                sum(each.dollars((each.before, each.after)[side]) or 0 for each in priced),
                origins.is_simulated(*(each.sides[side] for each in priced)),
            )
            for side in (0, 1)
        )
        change, spread = (
            self.effects.cost(service=service),
            self.ranges.dollars if self.ranges else None,
        )
        ends = _ends(spread.services.get(service, spread.total) if spread else None)
        shown = [figures.dollars(end, change.simulated, sign=True) for end in ends]
        return Row(before, after, change, shown)

    def cost_at(self, year: int, service: str = "") -> Figure:
        found = self.by_price_year[year]
        # A sum that lacked some service's prices would be too small.
        is_whole = len(found) == max(map(len, self.by_price_year.values()))
        value = found.get(service) if service else sum(found.values()) if is_whole else None
        return figures.dollars(value, self.effects.cost(service=service).simulated, sign=True)

    def part(self, change: Change) -> Part | None:
        return next((x for x in self.effects.impact.parts if change in x.changes), None)

    def size(self, change: Change) -> float:
        part = self.part(change)
        return sum(map(abs, self.effects.impact.moves(part).values())) if part else 0

    def label(self, part: Part, service: str = "") -> str:
        """Its changes by number and title. A chart of one service need not name that again."""
        own = f"{self.titles.service(service)}: " if service else ""
        found = []
        for change in filter(self.view.shows, part.changes):
            words = self.titles.subject(change).removeprefix(own)
            found.append(f"{self.view.number(change)}. {words[0].upper()}{words[1:]}")
        return "; ".join(found)
