"""Inputs and imports in the terminal."""

from __future__ import annotations

from methodlang.diagnostics import listing, wrap
from methodlang.engine.gaps import some_dates
from methodlang.engine.inventory import Inventory, Need
from methodlang.report import layout


def inputs(inventory: Inventory) -> str:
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
    about = layout.labelled(((need.rule.name, _about(need)) for need in inventory.needs), "")
    return layout.sections([wrap(f"{head}:")], layout.table(rows, left=5), about, _lacks(inventory))


def _about(need: Need) -> str:
    rule, holding = need.rule, need.holding
    parts = [rule.title.rstrip(".")] if rule.title else []
    if need.leads:
        parts.append(f"Issues as of {listing(map(str, need.leads))}")
    if rule.fallback:
        parts.append("Optional")
    parts.append(f"For {listing(need.services)}")
    if holding and holding.origins:
        parts.append(listing(holding.origins).capitalize())
    return ". ".join(parts) + "."


def _lacks(inventory: Inventory) -> list[str]:
    if not inventory.data:
        return ["Add --data PATH to see what a dataset lacks."]
    pairs = [
        (need.rule.name, some_dates(need.holding.missing))
        for need in inventory.needs
        if need.holding and need.holding.missing
    ]
    if not pairs:
        return [wrap(f"{inventory.data} lacks nothing.")]
    fine = [name for name in inventory.scope.services if name not in inventory.stopped]
    verdicts = [f"{listing(fine)} can run." if fine else ""]
    verdicts.append(
        f"There is too little for {listing(inventory.stopped)}." if inventory.stopped else ""
    )
    return [
        wrap(f"{inventory.data} lacks values on:"),
        *layout.labelled(pairs),
        wrap(" ".join(verdicts).strip()),
    ]
