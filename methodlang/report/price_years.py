"""Dollars at each year's prices, as a table and as plain data, for `run` and `diff`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

from methodlang.diagnostics import listing
from methodlang.english import coverage, figures, ranges
from methodlang.report import document as d

if TYPE_CHECKING:
    from methodlang.review.price_years import PriceYears
    from methodlang.review.ranges import Dollars, Range


def table(
    years: PriceYears,
    spread: Mapping[int, Dollars],
    is_simulated: Callable[[Iterable[str]], bool],
    *,
    of_change: bool,
) -> d.Table:
    """Years go across. A total that lacks a service is starred, as it is not like the others."""

    def column(year: int) -> list[d.Cell]:
        dollars, found = years.dollars(year), spread.get(year)
        cells: list[d.Cell] = []
        for name in years.services:
            figure = figures.dollars(dollars.get(name), is_simulated([name]), sign=of_change)
            width = found.services[name].width if found and name in dollars else 0
            cells.append(ranges.coarse(figure, width, sign=of_change))
        mark = is_simulated(dollars)
        totals = [figures.dollars(sum(dollars.values()), mark, sign=of_change)]
        if found:
            totals = ranges.shown(found.total, figures.DOLLARS, mark, sign=of_change)
        flag = "* " * bool(years.lacking(year))
        return [*cells, *(figures.Figure(x.value, x.unit, x.text, mark, flag) for x in totals)]

    labels = [*years.services, "All", *["90% range: low", "90% range: high"] * bool(spread)]
    lacking = [x for x in years.services if any(x in years.lacking(y) for y in years.tariffs)]
    notes = [f"* Leaves out {listing(lacking, 'or')}: the year's prices are incomplete."]
    notes = notes if lacking else []
    if not of_change:
        notes += [f"Prices of any year but {years.hours.year} are means by month and hour."]
        notes += [coverage.UNCHANGED]
    what = "Change in the year's cost" if of_change else "Cost"
    return d.Table(
        ["Prices of", *map(str, years.tariffs)],
        list(zip(labels, *map(column, years.tariffs), strict=True)),
        f"{what}, at each year's prices",
        " ".join(notes),
        totals=[len(years.services)],
        sheet="Dollars by price year",
    )


def record(years: PriceYears, spread: Mapping[int, Dollars]) -> dict[str, Any]:
    found = {}
    for year in years.tariffs:
        dollars = years.dollars(year)
        found[str(year)] = {
            "services": {name: round(value, 2) for name, value in dollars.items()},
            "total": round(sum(dollars.values()), 2),
            "leaves_out": years.lacking(year),
        } | ({"range": ends(spread[year])} if spread else {})
    return found


def ends(dollars: Dollars) -> dict[str, Any]:
    def pair(found: Range) -> list[float]:
        return [round(found.low, 2), round(found.high, 2)]

    services = {name: pair(each) for name, each in dollars.services.items()}
    return {"services": services, "total": pair(dollars.total)}
