"""What `--range` and several years of prices add to the report of `diff`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from methodlang.diagnostics import Diagnostic, listing, warning
from methodlang.english import figures
from methodlang.english import ranges as english
from methodlang.report import document as d
from methodlang.report import price_years
from methodlang.report.write.records import exact

if TYPE_CHECKING:
    from methodlang.report.diff_view import Effects
    from methodlang.review.diff.mixer import Part
    from methodlang.review.ranges import ImpactRanges, Range


def headline(effects: Effects) -> list[str]:
    """Whether each change is more than noise."""
    if not (found := effects.view.ranges):
        return []
    verdicts: dict[str, list[str]] = {}
    for name in effects.moved:
        verdicts.setdefault(english.verdict(found.change[name]), []).append(name)
    words = {
        "does not include zero": "For {}, the change's 90% range does not include zero: it is more "
        "than the luck of which days were sampled.",
        "includes zero": "For {}, the change's 90% range includes zero: it could be noise.",
        "the same in every draw": "For {}, the change is the same whichever days are sampled.",
    }
    said = [text.format(listing(verdicts[key])) for key, text in words.items() if key in verdicts]
    if narrow := [x for x in effects.moved if any(x in each for each in found.limits.values())]:
        said.append(f"But the range understates the noise in {listing(narrow)}: see below.")
    return [" ".join(said)] if said else []


def tables(effects: Effects) -> Iterator[d.Part]:
    found, years = effects.view.ranges, effects.view.price_years
    if found:
        yield _table(effects, found)
    if years and len(years.tariffs) > 1 and years.services:
        yield price_years.table(
            years,
            found.by_year if found else {},
            lambda names: any(effects.mean(name).simulated for name in names),
            of_change=True,
        )


def _table(effects: Effects, found: ImpactRanges) -> d.Table:
    def row(label: str, ends: list[figures.Figure], unit: str, change: Range) -> list[d.Cell]:
        return [label, english.verdict(change).capitalize(), *ends, unit]

    rows = []
    for name, change in found.change.items():
        unit, mark = effects.unit(name), effects.mean(name).simulated
        rows.append(row(name, english.shown(change, unit, mark, sign=True), unit.label, change))
    if found.dollars:
        total = found.dollars.total
        ends = english.shown(total, figures.DOLLARS, effects.cost().simulated, sign=True)
        rows.append(row("Dollars", ends, "", total))
    headings = ["Year's mean", "Range", "Change", "Low", "High", "Unit"]
    return d.Table(headings, rows, "Is it noise? The 90% range", labels=2, sheet="Range")


def method(found: ImpactRanges | None) -> list[str]:
    if not found:
        return []
    return [english.method(paired=True), english.LEFT_OUT, *english.limits(found.limits)]


def caveats(found: ImpactRanges | None) -> list[Diagnostic]:
    return [warning(text) for text in english.limits(found.limits)] if found else []


def _ends(effects: Effects, found: Mapping[str, Range]) -> dict[str, list[Any]]:
    return {
        name: [exact(round(effects.unit(name).from_base(x), 9)) for x in (each.low, each.high)]
        for name, each in found.items()
    }


def record(effects: Effects) -> dict[str, Any]:
    found, years, record = effects.view.ranges, effects.view.price_years, dict[str, Any]()
    if found:
        record = {
            "range": _ends(effects, found.change),
            "range_before": _ends(effects, found.before),
            "range_after": _ends(effects, found.after),
            "range_limits": {str(limit): names for limit, names in found.limits.items()},
        }
        record |= {"range_dollars": price_years.ends(found.dollars)} if found.dollars else {}
    if years and years.tariffs:
        record["dollars_by_price_year"] = price_years.record(years, found.by_year if found else {})
    return record


def columns(effects: Effects) -> list[str]:
    years = effects.view.price_years
    several = years.tariffs if years and len(years.tariffs) > 1 else {}
    return [*(f"dollars.{year}" for year in several), *["low", "high"] * bool(effects.view.ranges)]


def dollars(effects: Effects | None, part: Part) -> dict[str, float | None]:
    """A part's cost at each year's prices. It is blank if the year lacks a service that moves."""
    if not (effects and (years := effects.view.price_years)):
        return {}
    moved = effects.impact.moves(part)
    return {
        f"dollars.{year}": round(sum(tariffs[name].cost(part.shares[name]) for name in moved), 2)
        for year, tariffs in years.tariffs.items()
        if moved.keys() <= tariffs.keys()
    }


def rows(effects: Effects) -> Iterator[dict[str, Any]]:
    """One for each service. Their effects are blank, so that each column still adds up."""
    if not (found := effects.view.ranges):
        return
    for name, (low, high) in _ends(effects, found.change).items():
        verdict = english.verdict(found.change[name])
        yield {
            "name": name,
            "kind": "range",
            "service": name,
            "sentence": f"All changes: {effects.mean(name).with_unit()}. 90% range: {verdict}.",
            "origins": " ".join(effects.impact.effects[name].basis.origins),
            "low": low,
            "high": high,
        }
