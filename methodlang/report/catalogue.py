"""What is shipped, and what is in one methodology."""

from __future__ import annotations

from collections.abc import Mapping

from methodlang.diagnostics import wrap
from methodlang.report import layout
from methodlang.semantics.methodology import Methodology
from methodlang.syntax import nodes as n


def shipped(files: Mapping[str, n.File]) -> str:
    pairs = [
        (name, f"{file.title}{' (an amendment)' if file.amendment else ''}")
        for name, file in files.items()
    ]
    hint = "`methodlang list NAME` shows the services, events and values of one."
    return layout.sections(layout.labelled(pairs, ""), [hint])


def contents(methodology: Methodology) -> str:
    rules = methodology.every_rule()
    services = [(rule.name, rule.title) for rule in rules.values() if isinstance(rule, n.Service)]
    events = [
        (
            name,
            f"{event.title} ({f'from {event.date}' if event.date else 'off until --with'})".strip(),
        )
        for name, event in methodology.events.items()
    ]
    values = [
        (str(address), rule.value.span.text)
        for address, rule in rules.items()
        if isinstance(rule, n.Definition | n.Publish | n.Step)
        and isinstance(rule.value, n.Quantity)
    ]
    lists = {"Services": services, "Events": events, "Figures that --set can change": values}
    parts = ([title, *layout.labelled(pairs)] for title, pairs in lists.items() if pairs)
    return layout.sections([wrap(methodology.title)], *parts)
