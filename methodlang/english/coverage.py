"""What several reports say of coverage and prices."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from methodlang.diagnostics import listing
from methodlang.english.figures import Figure
from methodlang.semantics.methodology import Methodology

UNCHANGED = "Dollars are at unchanged prices: buying more or less would move the market."


def uncovered(services: Sequence[str]) -> list[str]:
    has = "has" if len(services) == 1 else "have"
    return [f"{listing(services)} {has} no `covers` line, so no coverage."] if services else []


def is_slight(before: Figure, after: Figure) -> bool:
    """Whether two shares read the same."""
    return before.text == after.text


def how_far(before: Figure, after: Figure) -> str:
    if is_slight(before, after):
        return f"by under 0.1 point, from {before},"
    return f"from {before} to {after}"


def helped(service: str, helpers: str) -> str:
    return f"The coverage of {service} counts {helpers} toward it."


def whose_risk(model: Methodology | None) -> str:
    return (
        f"{model.documents[-1].source.name.removesuffix('.asm')}'s" if model else "the file's own"
    )


def same_risk(whose: str) -> str:
    return (
        f"“Same risk” holds every row against {whose} risk, with the same services counted toward "
        "it. A rule can cover more of its own risk just by defining a smaller one."
    )


def of_years(said: Mapping[int, Sequence[str]]) -> list[str]:
    """Each sentence once, with its years unless it holds in all of them."""
    years: dict[str, list[str]] = {}
    for year, sentences in said.items():
        for sentence in dict.fromkeys(sentences):
            years.setdefault(sentence, []).append(str(year))
    return [
        sentence if len(some) == len(said) else f"In {listing(some)}: {sentence}"
        for sentence, some in years.items()
    ]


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
