"""What is shipped, and what is in one methodology."""

from __future__ import annotations

from collections.abc import Mapping

from methodlang.report import document as d
from methodlang.semantics.methodology import Methodology
from methodlang.syntax import nodes as n


def shipped(files: Mapping[str, n.File]) -> d.Document:
    pairs = [
        (name, f"{file.title}{' (an amendment)' if file.amendment else ''}")
        for name, file in files.items()
    ]
    hint = "`methodlang list NAME` shows the services, events and values of one."
    return d.Document("", pairs, [d.Paragraph(hint)])


def contents(methodology: Methodology) -> d.Document:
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
    parts = [block for title, pairs in lists.items() for block in d.section(title, pairs)]
    return d.Document(methodology.title, (), parts)
