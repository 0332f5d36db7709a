"""The days that `leave out` took from the windows behind a report."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from methodlang.diagnostics import listing
from methodlang.periods import Dates, merged
from methodlang.semantics.rulebook import Rulebook, named
from methodlang.syntax import nodes as n
from methodlang.syntax.printer import PLAIN, Printer

if TYPE_CHECKING:
    from methodlang.engine.results import Run

_MOST_SHOWN = 8


def by_methodology(runs: Iterable[Run]) -> dict[str, tuple[Dates, ...]]:
    found: dict[str, tuple[Dates, ...]] = {}
    for run in runs:
        name = run.methodology.name
        found[name] = merged([*found.get(name, ()), *run.left_out])
    return found


def phrases(runs: Sequence[Run]) -> list[str]:
    """One for all the methodologies if they agree, and otherwise one for each that has any."""
    found, said = by_methodology(runs), []
    for run in runs:
        name = run.methodology.name
        whose = "" if len(set(found.values())) == 1 else f" of {name}"
        if days := found[name]:
            # A long list would bury a storm among the weekends.
            text = _as_written(run) if len(days) > _MOST_SHOWN else listing(map(str, days))
            said.append(f"{text}, from every window{whose}")
    return list(dict.fromkeys(said))


def _as_written(run: Run) -> str:
    lines = (line for part in run.parts for line in _lines(part.program.rulebook))
    return "; ".join(dict.fromkeys(lines)).replace("..", " to ")


def _lines(rulebook: Rulebook) -> list[str]:
    def days_of(name: n.Name) -> str | None:
        scope = getattr(rulebook.rules.get(named(name.name)), "scope", None)
        return PLAIN.scope(scope) if isinstance(scope, n.Days) else None

    return [Printer(days_of).scope(rule.dates) for rule in rulebook.left_out.values()]
