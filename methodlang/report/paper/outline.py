"""The order of the paper, and the words between its rules."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable
from decimal import Decimal
from pathlib import PurePath

from methodlang.diagnostics import listing
from methodlang.english import conventions, figures, implementation, times
from methodlang.english.styles import capital, italic, link, runs, verbatim
from methodlang.english.terms import Terms
from methodlang.report import document as d
from methodlang.report.paper import boxes
from methodlang.report.paper.author import Author
from methodlang.report.paper.draft import PREAMBLE
from methodlang.semantics import examples
from methodlang.semantics.loader import Document
from methodlang.semantics.methodology import Methodology
from methodlang.syntax import nodes as n
from methodlang.syntax import printer

APPLIED = "What has been applied"
_TERMS = (n.Definition, n.ScopeDefinition, n.Blocks, n.WindowDefinition, n.Table)


def document(methodology: Methodology) -> d.Document:
    author = Author(methodology)
    lead, blocks = write(author), author.out.blocks
    title = verbatim(methodology.title) + (", as amended" if _amended(author) else "")
    opening = [d.Notice("Whose text this is", [whose(methodology)]), lead, *_contents(blocks)]
    return d.Document(title, _facts(author), [*opening, *blocks], for_print=True)


def whose(*methodologies: Methodology) -> str:
    names = (each.source.name for one in methodologies for each in one.documents)
    files = list(dict.fromkeys(PurePath(name).name for name in names))
    return (
        f"methodlang wrote this text from {listing(files)}. It is the reading of whoever wrote "
        f"{'those files' if files[1:] else 'that file'}, and not the official document of any "
        "body that it names or cites. Where the two differ, the official document governs."
    )


def _contents(blocks: Iterable[d.Part]) -> list[d.Block]:
    sections = (each for each in blocks if isinstance(each, d.Heading) and each.level == 1)
    lines = [
        [("link", each.label), ("same", f": {each.text.partition(' ')[2]}")] for each in sections
    ]
    return d.listed("Contents", lines)


def write(author: Author) -> d.Paragraph:
    """Fills the author's draft, and gives the paragraph that introduces it."""
    out, book, documents = author.out, author.terms.book, author.methodology.documents
    if notes := documents[0].file.notes:
        out.say("These notes bear on the whole methodology.", notes, label=PREAMBLE)
    _shared(author, "Effective date and timetable", n.Setting, n.LeaveOut)
    _amendments(author)
    _shared(author, "Data used", n.Input)
    _shared(author, "Shared terms", *_TERMS)
    services = []
    for name in book.services:
        place = out.section(author.terms.service(name), f"service {name}")
        services.append(f"{italic(author.terms.service(name))} ({link(place)})")
        author.service(name, author.terms, author.state)
    if loose := [p for p in author.examples_of(author.state) if not p.service]:
        out.section("Worked examples")
        author.worked_examples(loose, author.terms)
    if author.changes:
        out.section("Changes upon implementation")
        out.say("Each box amends the rules above, once its event has happened.")
    for change in author.changes:
        services += boxes.box(author, change)
    _tables(author)
    reading = out.section("How to read this paper")
    for text in conventions.of(author.methodology):
        out.clause(text)
    if out.assumptions:
        out.section("Assumptions")
        out.say("The source document does not state these points. Each is a chosen reading.")
        out.list_assumptions()
    lead = f"This methodology sets the quantity of {listing(services)}. " if services else ""
    lead += f"Words in italics are defined terms. {link(reading)} says how to read the rules."
    return d.Paragraph(runs(lead))


def _amended(author: Author) -> bool:
    found = author.methodology
    return bool(found.documents[1:] or found.overrides or found.switched_on)


def _facts(author: Author) -> tuple[tuple[str, str], ...]:
    found, effective = author.methodology, author.terms.book.date("effective")
    assert isinstance(effective, dt.date)
    return (
        ("Effective", times.date(effective)),
        *(("Amended by", verbatim(document.file.title)) for document in found.documents[1:]),
        *(("Set", verbatim(f"{each.address} = {each.value}")) for each in found.overrides),
        *(("In force", author.title(found.events[name])) for name in author.state),
    )


def _amendments(author: Author) -> None:
    out, found = author.out, author.methodology
    if not (_amended(author) or author.state):
        return
    out.section(APPLIED)
    for document in found.documents[1:]:
        title = verbatim(document.file.title)
        out.clause(f"The amendment “{title}” is written into this text.", (), document.file.notes)
        _removed(author, [document], None)
    for name in author.state:
        event = found.events[name]
        notes = implementation.notes(found, event)
        text = f"“{author.title(event)}” is taken to be in force all year"
        out.clause(f"{text}, and is written into this text.", (), notes)
        _removed(author, found.documents, name)
    for override in found.overrides:
        what = author.called(override.address.service, override.address.key[1])
        out.clause(f"{capital(what)} is set to {verbatim(override.value)} for this paper.")
    if sum(len(examples.find(each.file.items)) for each in found.documents) > len(author.examples):
        out.say(
            "Worked examples that were written for the rules before these changes are left out."
        )


def _removed(author: Author, documents: Iterable[Document], event: str | None) -> None:
    for service, removal in implementation.removals(documents, event):
        what = author.called(service, removal.target.name, removal.word)
        author.out.clause(f"It removes {what}.", (), removal.notes)


def _shared(author: Author, title: str, *kinds: type[n.Rule]) -> None:
    rules = author.terms.book.within(None)
    if addresses := [address for address, rule in rules.items() if isinstance(rule, kinds)]:
        author.out.section(title)
    for address in addresses:
        author.rule(address, author.terms)


def _tables(author: Author) -> None:
    if author.glossary.tables:
        author.out.section("Tables")
    for (address, rule), (label, seen) in author.glossary.tables.items():
        author.out.keys[label] = address
        author.out.blocks.append(_grid(label, rule, seen))


def _grid(label: str, rule: n.Table, seen: Terms) -> d.Table:
    def heading(cells: n.Name | n.Range | Decimal) -> str:
        if isinstance(cells, n.Name):
            return seen.label(seen.rule(cells)[0])
        return times.span_of(cells, brief=True) if isinstance(cells, n.Range) else figure(cells)

    def figure(number: Decimal) -> str:
        return printer.number(number).replace("-", "−")

    owner = f"{seen.service(seen.reader.service)}: " if seen.reader.service else ""
    name = seen.label(seen.reader)
    head = ("", *map(heading, rule.columns))
    if rule.by:
        head = (f"At ({figures.typeset(printer.unit_name(rule.by))})", name)
    rows = ((heading(row.label), *map(figure, row.values)) for row in rule.rows)
    caption = f"{label}. {owner}{name}, {figures.in_unit(rule.unit)}"
    return d.Table(head, list(rows), caption, label=label)
