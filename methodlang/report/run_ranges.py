"""What `--range` and `--prices` add to the report of `run`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from methodlang.diagnostics import Diagnostic, warning
from methodlang.engine.results import Output, Period, Run
from methodlang.english import figures
from methodlang.english import ranges as english
from methodlang.report import document as d
from methodlang.report import grids, origins, price_years
from methodlang.report.write.records import exact
from methodlang.syntax.nodes import Stage

if TYPE_CHECKING:
    from methodlang.review.price_years import PriceYears
    from methodlang.review.ranges import RunRanges


@attrs.frozen(eq=False)
class Extras:
    run: Run
    ranges: RunRanges | None = None
    years: PriceYears | None = None
    price_files: Sequence[Path] | None = None

    @property
    def columns(self) -> list[str]:
        years = self.years.tariffs if self.years else {}
        return [*(f"dollars.{year}" for year in years), *["low", "high"] * bool(self.ranges)]

    @property
    def caveats(self) -> list[Diagnostic]:
        return [warning(text) for text in english.limits(self.ranges.limits)] if self.ranges else []

    def cells(self, output: Output, period: Period) -> list[Sequence[Any]]:
        """For each of its columns, an entry for each of a period's values."""
        found: list[Sequence[Any]] = []
        for tariffs in self.years.tariffs.values() if self.years else ():
            costs = np.full(len(period.values), np.nan)
            if self.years and (tariff := tariffs.get(output.name)):
                costs = period.hourly * tariff.values[self.years.hours.within(period.dates)]
                if self.run.stage != Stage.DAILY:
                    costs = np.bincount(period.hours - 1, np.nan_to_num(costs), 24).astype(float)
            found.append([exact(round(cost, 2)) for cost in costs.tolist()])
        for end in self.ranges.cells[period] if self.ranges else ():
            found.append(list(map(exact, output.unit.from_base(end).tolist())))
        return found

    def summary(self) -> Iterator[d.Part]:
        run, found = self.run, self.ranges
        if found:
            headings = ["Service", "Mean", "Low", "High", "A typical cell's width", "Unit"]
            rows = [self._row(found, output) for output in run.services]
            yield d.Table(headings, rows, "The 90% range", sheet="Range")
        if self.years and self.years.tariffs:
            yield price_years.table(
                self.years,
                found.by_year if found else {},
                lambda names: origins.is_simulated(*(run.origins[name] for name in names)),
                of_change=False,
            )
        if found:
            yield d.Notice("How to read the range", [" ".join(self._remarks(found))])

    def _row(self, found: RunRanges, output: Output) -> list[d.Cell]:
        mark, unit = origins.is_simulated(output.inputs()), output.unit
        ends = np.concatenate([found.cells[period] for period in output.periods], axis=1)
        widths = (ends[1] - ends[0])[~np.isnan(ends[0])]
        width = float(np.median(widths)) if len(widths) else np.nan
        # A width has no zero point, which matters for a temperature.
        typical = figures.alike([width + unit.to_base(0.0)], unit, [mark])
        mean = english.shown(found.means[output.name], unit, mark)
        return [output.name, *mean, *typical, unit.label]

    def _remarks(self, found: RunRanges) -> list[str]:
        return [english.method(paired=False), english.LEFT_OUT, *english.limits(found.limits)]

    def grids(self, output: Output) -> Iterator[d.Table]:
        """The low end of each cell, and then the high end."""
        if not (found := self.ranges):
            return
        if all(np.array_equal(*found.cells[p], equal_nan=True) for p in output.periods):
            return
        for side, word in enumerate(("low", "high")):
            periods = (attrs.evolve(p, values=found.cells[p][side]) for p in output.periods)
            grid = grids.of_output(attrs.evolve(output, periods=tuple(periods)))
            table = (grids.days_down if self.run.stage == Stage.DAILY else grids.hours_down)(grid)
            unit = output.unit.label and f" in {output.unit.label}"
            caption = f"The {word} end of the 90% range of {output.name}{unit}"
            yield attrs.evolve(table, caption=caption, sheet=f"Range {word} {output.name}")

    def record(self) -> dict[str, Any]:
        found, record = self.ranges, dict[str, Any]()
        if found:
            record["range"] = {
                name: [exact(self.run.outputs[name].unit.from_base(x)) for x in (r.low, r.high)]
                for name, r in found.means.items()
            }
            record["range_limits"] = {str(limit): names for limit, names in found.limits.items()}
            record["remarks"] = self._remarks(found)
        if self.years:
            spread = found.by_year if found else {}
            record["dollars_by_price_year"] = price_years.record(self.years, spread)
        return record
