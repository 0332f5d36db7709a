"""The report of `inputs`: the data that a run needs, and what a dataset lacks."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from methodlang.data.dataset import Dataset, Origin
from methodlang.diagnostics import WIDTH, listing
from methodlang.engine.inventory import Inventory, Need
from methodlang.periods import HOUR, show_dates
from methodlang.report import document as d
from methodlang.report.result import Report

_NEEDED = ["input", "kind", "unit", "every", "from", "to", "services", "optional", "description"]


def report(inventory: Inventory, dataset: Dataset | None = None) -> Report:
    held = ["held", "origins", "missing"] if any(n.holding for n in inventory.needs) else []
    return Report(
        lambda: _document(inventory, dataset),
        warnings=inventory.warnings,
        columns=[*_NEEDED, *held],
        rows=lambda: map(_row, inventory.needs),
    )


def _document(inventory: Inventory, dataset: Dataset | None) -> d.Document:
    scope = inventory.scope
    head = f"The {scope.stage} stage of {listing(scope.services)} for {scope.year} needs"
    if not inventory.needs:
        return d.Document(f"{head} no data.", (), ())
    rows = [["Input", "Unit", "Every", "From", "To", *(["Held"] if inventory.data else [])]]
    for need in inventory.needs:
        rule, holding = need.rule, need.holding
        dates = (str(need.dates[0].start), str(need.dates[-1].last))
        held = [f"{int(holding.share * 1000) / 10:g}%"] if holding else []
        rows.append([rule.name, rule.unit.label, str(rule.step), *dates, *held])
    parts: list[d.Part] = [d.Table(rows[0], rows[1:], labels=5)]
    if inventory.data:
        parts += [*_by_month(inventory), _origins(inventory)]
        parts += [*_supplied_by_hour(inventory, dataset), *_lacks(inventory)]
    else:
        pairs = [(need.rule.name, _about(need, scope.services)) for need in inventory.needs]
        parts.append(d.Facts([pair for pair in pairs if pair[1]]))
        parts.append(d.Paragraph("Add --data PATH to see what a dataset lacks."))
    return d.Document(f"{head}:", (), parts)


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


def _by_month(inventory: Inventory) -> Iterator[d.Block]:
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
    for stop in reversed(range(len(years), 0, -room)):
        block = [[row[0], *row[max(stop - room, 0) + 1 : stop + 1]] for row in rows]
        block = [row for row in block if "".join(row[1:]).strip(".")]
        yield d.Table(block[0], block[1:], labels=len(block[0]))
    yield d.Table((), [[key]])


def _mark(share: float | None) -> str:
    if share is None:
        return "."
    return "#" if share == 1 else str(int(share * 10)) if share else "-"


def _origins(inventory: Inventory) -> d.Facts:
    found = {need.rule.name: need.holding.origins for need in inventory.needs if need.holding}
    names = {origin: [name for name in found if origin in found[name]] for origin in Origin}
    pairs = [(origin.capitalize(), listing(some)) for origin, some in names.items() if some]
    return d.Facts(pairs)


def _supplied_by_hour(inventory: Inventory, dataset: Dataset | None) -> list[d.Block]:
    """Why `run` can call an input supplied that is listed here as estimated."""
    zone = inventory.scope.zone
    names = [
        need.rule.name
        for need in inventory.needs
        if dataset is not None and need.holding and Origin.ESTIMATED in need.holding.origins
        if dataset.origins(need.rule.name, need.dates, zone, HOUR) == {Origin.SUPPLIED}
    ]
    if not names:
        return []
    text = (
        f"The hourly means of {listing(names)} are as supplied. Only the values within each hour "
        "are estimated, so a figure that uses just the means counts them as supplied."
    )
    return [d.Paragraph(text)]


def _lacks(inventory: Inventory) -> list[d.Block]:
    lacking: dict[str, list[str]] = {}
    for need in inventory.needs:
        if need.holding and need.holding.missing:
            name = need.rule.name + " (optional)" * bool(need.rule.fallback)
            lacking.setdefault(show_dates(need.holding.missing), []).append(name)
    if not lacking:
        return [d.Paragraph(f"{inventory.data} lacks nothing.")]
    fine = [name for name in inventory.scope.services if name not in inventory.stopped]
    verdicts = [f"{listing(fine)} can run."] if fine else []
    if inventory.stopped:
        verdicts.append(f"There is too little for {listing(inventory.stopped)}.")
    return [
        d.Heading(f"{inventory.data} lacks values for:"),
        d.Bullets([f"{listing(names)} on {dates}" for dates, names in lacking.items()]),
        d.Paragraph(" ".join(verdicts)),
    ]


def _row(need: Need) -> list[object]:
    rule, held = need.rule, need.holding
    row: list[object] = [
        *(rule.name, "forecast" if rule.forecast else "series", rule.unit.label, str(rule.step)),
        *(need.dates[0].start, need.dates[-1].last),
        *(" ".join(need.services), rule.fallback is not None, rule.title),
    ]
    if held:
        row += [held.share, " ".join(held.origins), ", ".join(map(str, held.missing))]
    return row
