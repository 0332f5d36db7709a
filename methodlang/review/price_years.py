"""The same MW at the prices of each year at hand, since the choice of year can decide the cost."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import attrs
import numpy as np

from methodlang import timeline
from methodlang.diagnostics import Diagnostic, listing, warning
from methodlang.engine.results import Run
from methodlang.review import costs
from methodlang.review.costs import Prices, Tariff
from methodlang.review.hourly import Hours
from methodlang.timeline import Bools, Floats
from methodlang.units import Unit

if TYPE_CHECKING:
    from methodlang.review.diff.impact import Impact


@attrs.frozen(eq=False)
class PriceYears:
    hours: Hours
    # What is priced, in each hour: a run's quantities, or a diff's changes.
    power: Mapping[str, Floats]
    # For each year, the services that it prices in every month that they need.
    tariffs: Mapping[int, Mapping[str, Tariff]]
    warnings: tuple[Diagnostic, ...]

    @property
    def services(self) -> list[str]:
        """Those with any MW to price."""
        return [name for name, values in self.power.items() if np.nan_to_num(values).any()]

    def dollars(self, year: int) -> dict[str, float]:
        return {name: tariff.cost(self.power[name]) for name, tariff in self.tariffs[year].items()}

    def lacking(self, year: int) -> list[str]:
        """The services that a year's total leaves out."""
        return [name for name in self.services if name not in self.tariffs[year]]


def of_impact(impact: Impact, prices: Prices) -> PriceYears:
    effects = impact.effects.items()
    needs = {name: (e.unit, (e.before != 0) | (e.after != 0)) for name, e in effects}
    return _priced(prices, impact.hours, {name: e.change for name, e in effects}, needs)


def of_run(run: Run, prices: Prices) -> PriceYears:
    hours = Hours(run.dates.start.year, run.evaluator.zone)
    power = {output.name: hours.of(output) for output in run.services}
    needs = {o.name: (o.unit, np.nan_to_num(power[o.name]) != 0) for o in run.services}
    found = _priced(prices, hours, power, needs)
    priced = {name for each in found.tariffs.values() for name in each}
    if unpriced := [name for name in found.services if name not in priced]:
        doubt = warning(f"No whole year is priced for {listing(unpriced)}, so it has no dollars.")
        return attrs.evolve(found, warnings=(*found.warnings, doubt))
    return found


def _priced(
    prices: Prices,
    hours: Hours,
    power: Mapping[str, Floats],
    needs: Mapping[str, tuple[Unit, Bools]],
) -> PriceYears:
    tariffs: dict[int, dict[str, Tariff]] = {}
    warnings: list[Diagnostic] = []
    for name, (unit, needed) in needs.items():
        if name not in prices or not needed.any():
            continue
        times, values = prices[name]
        years = timeline.month_index(timeline.to_wall(times, hours.zone)) // 12 + 1970
        for year in np.unique(years).tolist():
            own = {name: (times[years == year], values[years == year])}
            tariff, doubts = costs.tariff(own, name, unit, hours, needed)
            # The table itself shows which years a service lacks, so those need no warning.
            if tariff:
                tariffs.setdefault(year, {})[name] = tariff
                warnings += doubts
    return PriceYears(hours, power, dict(sorted(tariffs.items())), tuple(warnings))
