"""The inputs that a run needs, in the terminal and as rows for pandas."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from methodlang.data.dataset import Origin
from methodlang.diagnostics import WIDTH, listing, wrap
from methodlang.engine.inventory import Inventory, Need
from methodlang.periods import show_dates
from methodlang.report import layout


def text(inventory: Inventory) -> str:
    scope = inventory.scope
    head = f"The {scope.stage} stage of {listing(scope.services)} for {scope.year} needs"
    if not inventory.needs:
        return wrap(f"{head} no data.") + "\n"
    rows = [["Input", "Unit", "Every", "From", "To", *(["Held"] if inventory.data else [])]]
    for need in inventory.needs:
        rule, holding = need.rule, need.holding
        dates = (str(need.dates[0].start), str(need.dates[-1].last))
        held = [f"{int(holding.share * 1000) / 10:g}%"] if holding else []
        rows.append([rule.name, rule.unit.label, str(rule.step), *dates, *held])
    table = layout.table(rows, left=5)
    if inventory.data:
        parts = (_coverage(inventory), _origins(inventory), _lacks(inventory))
        return layout.sections([wrap(f"{head}:")], table, *parts)
    pairs = [(need.rule.name, _about(need, scope.services)) for need in inventory.needs]
    about = layout.labelled((pair for pair in pairs if pair[1]), "")
    ending = ["Add --data PATH to see what a dataset lacks."]
    return layout.sections([wrap(f"{head}:")], table, about, ending)


def _about(need: Need, services: Sequence[str]) -> str:
    rule = need.rule
    parts = [rule.title.rstrip(".")] if rule.title else []
    if need.leads:
        parts.append(f"Issues as of {listing(map(str, need.leads))}")
    if rule.fallback:
        parts.append("Optional")
    if len(need.services) < len(services):
        parts.append(f"For {listing(need.services)}")
    return " ".join(f"{part}." for part in parts)


def _coverage(inventory: Inventory) -> list[str]:
    """A mark for each input and month."""
    held = {need.rule.name: need.holding.months for need in inventory.needs if need.holding}
    years = sorted({year for months in held.values() for year, _ in months})
    rows = [["", *map(str, years)], ["By month", *["JFMAMJJASOND"] * len(years)]]
    for name, months in held.items():
        marks = ([_mark(months.get((year, month))) for month in range(1, 13)] for year in years)
        rows.append([name, *map("".join, marks)])
    key = "# all   9 at least 90%, and so on down to 0   - none   . not needed"
    # The years that do not fit go below, with only the inputs that they concern.
    room = max((WIDTH - max(len(row[0]) for row in rows)) // 13, 1)
    lines = []
    for stop in reversed(range(len(years), 0, -room)):
        block = [[row[0], *row[max(stop - room, 0) + 1 : stop + 1]] for row in rows]
        block = [row for row in block if "".join(row[1:]).strip(".")]
        lines += [*layout.table(block, left=len(block[0]), gap=1), ""]
    return [*lines, key]


def _mark(share: float | None) -> str:
    if share is None:
        return "."
    return "#" if share == 1 else str(int(share * 10)) if share else "-"


def _origins(inventory: Inventory) -> list[str]:
    found = {need.rule.name: need.holding.origins for need in inventory.needs if need.holding}
    names = {origin: [name for name in found if origin in found[name]] for origin in Origin}
    pairs = [(origin.capitalize(), listing(some)) for origin, some in names.items() if some]
    return layout.labelled(pairs, "")


def _lacks(inventory: Inventory) -> list[str]:
    lacking: dict[str, list[str]] = {}
    for need in inventory.needs:
        if need.holding and need.holding.missing:
            name = need.rule.name + " (optional)" * bool(need.rule.fallback)
            lacking.setdefault(show_dates(need.holding.missing), []).append(name)
    if not lacking:
        return [wrap(f"{inventory.data} lacks nothing.")]
    fine = [name for name in inventory.scope.services if name not in inventory.stopped]
    verdicts = [f"{listing(fine)} can run." if fine else ""]
    verdicts.append(
        f"There is too little for {listing(inventory.stopped)}." if inventory.stopped else ""
    )
    return [
        wrap(f"{inventory.data} lacks values for:"),
        *(wrap(f"{listing(names)} on {dates}", "  ", "    ") for dates, names in lacking.items()),
        wrap(" ".join(verdicts).strip()),
    ]


def columns(inventory: Inventory) -> list[str]:
    needed = ["input", "kind", "unit", "every", "from", "to", "services", "optional", "description"]
    held = any(need.holding for need in inventory.needs)
    return [*needed, "held", "origins", "missing"] if held else needed


def rows(inventory: Inventory) -> list[dict[str, Any]]:
    found = []
    for need in inventory.needs:
        rule, holding = need.rule, need.holding
        row: dict[str, Any] = {
            "input": rule.name,
            "kind": "forecast" if rule.forecast else "series",
            "unit": rule.unit.label,
            "every": str(rule.step),
            "from": need.dates[0].start,
            "to": need.dates[-1].last,
            "services": " ".join(need.services),
            "optional": rule.fallback is not None,
            "description": rule.title,
        }
        if holding:
            row["held"] = holding.share
            row["origins"] = " ".join(holding.origins)
            row["missing"] = ", ".join(map(str, holding.missing))
        found.append(row)
    return found
