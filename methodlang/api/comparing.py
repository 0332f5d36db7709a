"""Reads what was posted, and runs the services that it has."""

from __future__ import annotations

from pathlib import Path

import attrs

from methodlang.api import jobs
from methodlang.api.options import Options
from methodlang.data.published.ledger import Ledger
from methodlang.data.published.reading import read_published
from methodlang.diagnostics import error, listing
from methodlang.engine import runner
from methodlang.engine.evaluator import Engine
from methodlang.periods import show_dates
from methodlang.review import comparison


def compare(name: str, path: Path, data: object, options: Options) -> comparison.Comparison:
    methodology = options.load(name)
    scope = jobs.scope(methodology, options)
    services = {s.name: s for part in scope.parts for s in part.program.services.values()}
    ledger = Ledger(
        scope.year,
        scope.zone,
        {name: service.value.unit.shown() for name, service in services.items()},
        {name: service.rule.title for name, service in services.items()},
        scope.services[0] if len(scope.services) == 1 else None,
    )
    published = read_published(path, ledger)
    shared = tuple(service for service in scope.services if service in published.series)
    if not shared:
        raise error(
            f"For {scope.year} this has {listing(published.series)}, but the run has "
            f"{listing(scope.services)}.",
            str(path),
            hint="Choose another file or service, or give a service one name in both.",
        )
    left_out = {service: "run" for service in scope.services if service not in shared}
    if not options.services:
        left_out |= {service: "published" for service in published.series if service not in shared}
    engine = Engine(jobs.open_data(data, options.map, methodology))
    scope = attrs.evolve(scope, services=shared)
    run = runner.run(methodology, engine, scope, allow_gaps=options.allow_gaps)
    found = comparison.compare(run, published, left_out)
    if not found.scores:
        sides = [
            f"only {'the run' if each.side == 'run' else 'this'} has {each.service} for "
            + show_dates(each.dates)
            for each in found.unmatched
            if each.dates
        ]
        hint = "Check the dates of the file, and of the methodology's events."
        raise error(f"No hour is on both sides: {listing(sides)}.", str(path), hint=hint)
    return found
