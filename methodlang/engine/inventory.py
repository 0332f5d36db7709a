"""What a run needs, and how much of it a dataset has."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping

import attrs
import numpy as np

from methodlang.data.dataset import Origin
from methodlang.diagnostics import Diagnostic
from methodlang.engine import cautions, demand, memory, runner, sufficiency
from methodlang.engine.evaluator import Engine, Evaluator
from methodlang.engine.patterns import Patterns
from methodlang.engine.scope import Scope
from methodlang.periods import Dates, Lead, by_month, merged
from methodlang.semantics import graph
from methodlang.semantics.rulebook import named
from methodlang.syntax import nodes as n


@attrs.frozen
class Holding:
    # The share of the intervals needed that have a value.
    share: float
    missing: tuple[Dates, ...]
    origins: tuple[Origin, ...]
    # That share in each (year, month) that is needed.
    months: Mapping[tuple[int, int], float]


@attrs.frozen
class Need:
    rule: n.Input
    dates: tuple[Dates, ...]
    leads: tuple[Lead, ...]
    services: tuple[str, ...]
    # None without data.
    holding: Holding | None
    # The seconds before each stretch of `dates` that are read too, as `change in` does.
    before: int = 0


@attrs.frozen
class Inventory:
    scope: Scope
    needs: tuple[Need, ...]
    # The rest is empty without data.
    data: str = ""
    stopped: tuple[str, ...] = ()
    warnings: tuple[Diagnostic, ...] = ()


@memory.guarded()
def take(scope: Scope, engine: Engine | None) -> Inventory:
    # What is listed must be enough for any data, so the dataset in hand has no say in it.
    blank = Engine(Patterns({})).evaluator(scope.year, scope.zone)
    everything = demand.of(blank, scope.results(), any_data=True).inputs
    users = {
        name: {node.name for node in demand.of(blank, scope.results(name), any_data=True).inputs}
        for name in scope.services
    }
    rules = {
        rule.name: rule
        for part in scope.parts
        for address, rule in part.program.rulebook.rules.items()
        if isinstance(rule, n.Input) and address == named(rule.name)
    }
    needs = []
    for name, rule in rules.items():
        wanted = {node: e.reached for node, e in everything.items() if node.name == name and e.days}
        if wanted:
            dates = merged(dates for days in wanted.values() for dates in days)
            leads = sorted({node.lead for node in wanted if node.lead}, key=repr)
            services = tuple(service for service, names in users.items() if name in names)
            holding = _holding(scope, engine, wanted) if engine else None
            extents = [everything[node] for node in wanted]
            before = max(each.before if each.reached == each.days else 0 for each in extents)
            needs.append(Need(rule, dates, tuple(leads), services, holding, before))
    if not engine:
        return Inventory(scope, tuple(needs))
    evaluator = scope.planned(engine)
    stopped = tuple(name for name in scope.services if runner.thin_data(evaluator, scope, name))
    found = cautions.about(evaluator, demand.of(evaluator, scope.results()), scope.parts[0].program)
    warnings = tuple(dict.fromkeys(found))
    return Inventory(scope, tuple(needs), engine.dataset.label, stopped, warnings)


def _holding(scope: Scope, engine: Engine, wanted: dict[graph.Input, tuple[Dates, ...]]) -> Holding:
    evaluator = scope.planned(engine)
    shares: list[float] = []
    missing: list[Dates] = []
    origins: set[Origin] = set()
    months: dict[tuple[int, int], float] = {}
    for node, days in wanted.items():
        missing += sufficiency.missing_days(evaluator, node, days)
        origins |= engine.dataset.origins(node.name, days, scope.zone)
        shares.append(_share_held(evaluator, node, days))
        for month, parts in itertools.groupby(by_month(days), _month_of):
            months[month] = min(_share_held(evaluator, node, parts), months.get(month, 1.0))
    return Holding(min(shares), merged(missing), tuple(o for o in Origin if o in origins), months)


def _month_of(dates: Dates) -> tuple[int, int]:
    return dates.start.year, dates.start.month


def _share_held(evaluator: Evaluator, node: graph.Input, days: Iterable[Dates]) -> float:
    spans = map(evaluator.grid(node.step).within, days)
    values = np.concatenate([evaluator.series(node, node.step, span) for span in spans])
    return float(np.mean(~np.isnan(values))) if len(values) else 1.0
