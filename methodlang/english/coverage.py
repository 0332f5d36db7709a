"""What a back-test and a sweep both say of coverage and prices."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from methodlang.diagnostics import listing
from methodlang.review import costs


def uncovered(services: Sequence[str]) -> list[str]:
    has = "has" if len(services) == 1 else "have"
    return [f"{listing(services)} {has} no `covers` line, so no coverage."] if services else []


def helped(service: str, helpers: str) -> str:
    return f"The coverage of {service} counts {helpers} toward it."


def on_prices(priced: Iterable[tuple[str, int | None]], target: int) -> list[str]:
    """Sentences on which year's prices each service takes, and which has none."""
    years: dict[int | None, list[str]] = {}
    for service, year in dict.fromkeys(priced):
        years.setdefault(year, []).append(service)
    found = costs.sources({year: names for year, names in years.items() if year}, target)
    none = [f"No whole year is priced for {listing(years[None])}."] if None in years else []
    return [*found, *none, *([costs.UNCHANGED] if found else [])]
