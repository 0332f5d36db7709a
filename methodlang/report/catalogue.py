"""What is shipped, and what is in one methodology."""

from __future__ import annotations

from methodlang import shipped
from methodlang.report import document as d
from methodlang.semantics import liveness
from methodlang.semantics.methodology import Methodology
from methodlang.syntax import nodes as n
from methodlang.syntax import parser, texts


def editions() -> d.Document:
    files = {name: parser.parse(texts.read(at)) for name, at in shipped.methodologies().items()}
    pairs = [
        (name, f"{file.title}{' (an amendment)' if file.amendment else ''}")
        for name, file in files.items()
    ]
    hint = "`methodlang list NAME` shows the services, events and values of one."
    return d.Document("", pairs, [d.Paragraph(hint)])


def contents(methodology: Methodology) -> d.Document:
    rules = methodology.every_rule()
    services = [(rule.name, rule.title) for rule in rules.values() if isinstance(rule, n.Service)]
    events = []
    for name, event in methodology.events.items():
        when = f"from {event.date}" if event.date else "off until --with"
        events.append((name, f"{event.title} ({when})".strip()))
    dead = liveness.dead(methodology)
    values = [
        (str(address), rule.value.span.text + " (not in force)" * (address in dead))
        for address, rule in rules.items()
        if isinstance(rule, n.Definition | n.Publish | n.Step)
        and isinstance(rule.value, n.Quantity)
    ]
    lists = {"Services": services, "Events": events, "Figures that --set can change": values}
    parts = [block for title, pairs in lists.items() for block in d.section(title, pairs)]
    return d.Document(methodology.title, (), parts)
