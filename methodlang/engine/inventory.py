"""What a run needs, and how much of it a dataset has."""

from __future__ import annotations

from collections.abc import Mapping

import attrs

from methodlang.data.dataset import Origin
from methodlang.diagnostics import Diagnostic
from methodlang.engine import cautions, runner, sufficiency
from methodlang.engine.evaluator import Engine
from methodlang.engine.scope import Scope
from methodlang.periods import Dates, Lead, merged, whole_month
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


@attrs.frozen
class Inventory:
    scope: Scope
    needs: tuple[Need, ...]
    # The rest is empty without data.
    data: str = ""
    stopped: tuple[str, ...] = ()
    warnings: tuple[Diagnostic, ...] = ()


def take(scope: Scope, engine: Engine | None) -> Inventory:
    everything = scope.demand(*scope.services)
    users = {name: {node.name for node in scope.demand(name).inputs} for name in scope.services}
    rules = {
        rule.name: rule
        for part in scope.parts
        for address, rule in part.program.rulebook.rules.items()
        if isinstance(rule, n.Input) and address == named(rule.name)
    }
    needs = []
    for name, rule in rules.items():
        if wanted := {node: days for node, days in everything.inputs.items() if node.name == name}:
            dates = merged(dates for days in wanted.values() for dates in days)
            leads = sorted({node.lead for node in wanted if node.lead}, key=repr)
            services = tuple(service for service, names in users.items() if name in names)
            holding = _holding(scope, engine, wanted) if engine else None
            needs.append(Need(rule, dates, tuple(leads), services, holding))
    if not engine:
        return Inventory(scope, tuple(needs))
    evaluator = scope.planned(engine)
    stopped = tuple(name for name in scope.services if runner.thin_data(evaluator, scope, name))
    warnings = tuple(dict.fromkeys(cautions.about(evaluator, everything)))
    return Inventory(scope, tuple(needs), engine.dataset.label, stopped, warnings)


def _holding(scope: Scope, engine: Engine, wanted: dict[graph.Input, tuple[Dates, ...]]) -> Holding:
    evaluator = scope.planned(engine)
    shares: list[float] = []
    missing: list[Dates] = []
    origins: set[Origin] = set()
    months: dict[tuple[int, int], float] = {}
    for node, days in wanted.items():
        shares.append(sufficiency.share_held(evaluator, [node], node.step, days))
        missing += sufficiency.missing_days(evaluator, node, days)
        origins |= engine.dataset.origins(node.name, days, scope.zone)
        for month, parts in _by_month(days).items():
            share = sufficiency.share_held(evaluator, [node], node.step, parts)
            months[month] = min(share, months.get(month, 1.0))
    return Holding(min(shares), merged(missing), tuple(o for o in Origin if o in origins), months)


def _by_month(days: tuple[Dates, ...]) -> dict[tuple[int, int], list[Dates]]:
    found: dict[tuple[int, int], list[Dates]] = {}
    for dates in days:
        start = dates.start
        while start < dates.stop:
            stop = min(whole_month(start.year, start.month).stop, dates.stop)
            found.setdefault((start.year, start.month), []).append(Dates(start, stop))
            start = stop
    return found
