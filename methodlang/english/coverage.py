"""What several reports say of coverage and prices."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from methodlang.diagnostics import listing

UNCHANGED = "Dollars are at unchanged prices: buying more or less would move the market."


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
    unpriced, found = years.pop(None, None), []
    for year, services in years.items():
        whose = f" for {listing(services)}" if len(years) > 1 else ""
        how = "hour by hour" if year == target else "as means by month and hour"
        found.append(f"Prices{whose} are those of {year}, {how}.")
    found += [f"No whole year is priced for {listing(unpriced)}."] if unpriced else []
    return [*found, UNCHANGED] if years else found
