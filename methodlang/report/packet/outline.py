"""The order of a packet."""

from __future__ import annotations

from collections.abc import Iterator

import attrs

from methodlang.report import document as d
from methodlang.report import left_out, provenance
from methodlang.report.packet import assumptions, body, front, sheets
from methodlang.report.packet.case import Case
from methodlang.report.result import Report


@attrs.frozen
class _Packet(Report):
    def document(self) -> d.Document:
        """Warnings and provenance are placed by the body, so the first page has room."""
        return self.body()


def report(case: Case) -> Report:
    def about() -> dict[str, object]:
        return {
            "year": case.year,
            "tested_year": case.tested_year,
            "not_worked_out": list(case.lacks),
            "provenance": case.view.source.record(),
        }

    return _Packet(
        lambda: document(case),
        [case.view.source],
        case.warnings,
        front.caveats(case),
        sheets.COLUMNS,
        lambda: sheets.rows(case),
        about,
    )


def document(case: Case) -> d.Document:
    parts = [
        d.Only(d.PAGES, lambda: _pages(case)),
        d.Only(d.WORKBOOK, lambda: _workbook(case)),
    ]
    notice = front.notice(case)
    brief = attrs.evolve(notice, texts=notice.texts[:1] if notice.alarm else [])
    return d.Document(
        case.title, case.facts, parts, "Board packet", brief, for_print=True, places_notice=True
    )


def _pages(case: Case) -> Iterator[d.Part]:
    yield from front.parts(case)
    chapters: dict[str, list[d.Block]] = {
        "Charts": [*body.pictures(case), *sheets.price_years(case)] if case.moved else [],
        "Each change": list(body.changes(case)),
        "The text, with its changes": list(body.paper(case)),
        "The assumptions that matter": list(assumptions.parts(case)),
        "How to read this": list(_how_to_read(case)),
        "Provenance": [d.Facts(list(_provenance(case)))],
    }
    for number, (title, parts) in enumerate(item for item in chapters.items() if item[1]):
        yield d.Heading(title, new_page=not number)
        yield from parts


def _workbook(case: Case) -> Iterator[d.Part]:
    yield from front.words(case)
    yield from sheets.tables(case)
    yield from (d.Heading("The assumptions that matter"), *assumptions.parts(case))
    yield from (d.Heading("Each change"), *body.changes(case))
    yield from (d.Heading("How to read this"), *_how_to_read(case))
    yield from provenance.parts([case.view.source], case.warnings)


def _how_to_read(case: Case) -> Iterator[d.Block]:
    workbook = "A workbook of the figures by change, month and hour can be made with this packet."
    days = [f"Left out of the history: {x}." for x in left_out.phrases(case.effects.impact.runs)]
    yield d.Bullets([*body.how_to_read(case), *map(case.titles.reworded, days), workbook])
    said = dict.fromkeys(case.titles.reworded(each.message) for each in case.warnings)
    yield from d.alarm("Warnings", list(said))


def _provenance(case: Case) -> Iterator[tuple[str, str]]:
    """Each service's inputs are in the workbook. Here, those that are not as they were supplied."""
    yield from (line for line in provenance.lines([case.view.source]) if line[0] != "Origins")
    runs = case.effects.impact.runs
    for kind in ("simulated", "estimated"):
        titles = {
            case.titles.rule(name): None
            for run in runs
            for service, inputs in run.origins.items()
            for name, kinds in inputs.items()
            if kind in kinds and service in (case.moved or run.origins)
        }
        yield from [(kind.capitalize(), "; ".join(sorted(titles)))] if titles else []
