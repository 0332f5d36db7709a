"""The report of `diff`: the redline, and what each change does."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from methodlang.diagnostics import counted, listing
from methodlang.english import changes as english
from methodlang.english import facts, figures, times
from methodlang.english.figures import Figure
from methodlang.english.marking import marks
from methodlang.periods import MONTHS
from methodlang.report import charts, diff_bridge, diff_method, diff_ranges, diff_records, origins
from methodlang.report import document as d
from methodlang.report.diff_view import Effects, View
from methodlang.report.result import Report
from methodlang.review.diff.changes import Change
from methodlang.review.diff.methods import METHOD
from methodlang.review.diff.notes import HEADING, NoteChange
from methodlang.semantics import liveness
from methodlang.units import plain_number

_PICTURES = frozenset({"html", "docx", "xlsx"})
_PLAIN_TEXT = frozenset({"text", "markdown"})
# With more changed citations than this, a terminal only counts them.
_MOST_CITATIONS = 20


def report(view: View) -> Report:
    redline, columns = view.redline, diff_records.columns(view)
    sides = (redline.before, redline.after)
    warnings = [w for side in sides for w in (*side.warnings, *liveness.idle(side, redline.year))]
    warnings += view.impact.warnings if view.impact else ()
    return Report(
        lambda: document(view),
        [view.source],
        list(dict.fromkeys(warnings)),
        [
            *origins.caveats(view.effects.origins if view.effects else {}),
            *diff_ranges.caveats(view.ranges),
        ],
        columns,
        lambda: ([row.get(column) for column in columns] for row in diff_records.rows(view)),
        lambda: diff_records.content(view),
    )


def document(view: View) -> d.Document:
    effects, title = view.effects, view.redline.after.title
    runs = view.source.runs
    notice = origins.notice(runs, effects.origins, effects.doubts()) if effects else None
    return d.Document(title, list(_facts(view)), list(_parts(view)), "Redline", notice)


def _facts(view: View) -> Iterator[tuple[str, str]]:
    redline = view.redline
    yield "From", facts.as_amended(redline.before)
    yield "To", facts.as_amended(redline.after)
    rules, tables = (len(view.changes_of(tables=each)) for each in (False, True))
    count = counted(rules, "change") if rules else "No change"
    yield "Rules", f"{count}, with both as they stand in {redline.year}"
    if tables:
        yield "Tables", f"{counted(tables, 'change')} to printed figures alone"
    if view.impact:
        run = view.impact.runs[1]
        stage = f", at the {run.stage} stage" if run.stage else ""
        yield "Data", f"{run.evaluator.dataset.label}{stage}"
        yield from diff_bridge.facts(view.impact)


def _parts(view: View) -> Iterator[d.Part]:
    effects, notes = view.effects, view.redline.notes
    yield from (d.Paragraph(text, "lead") for text in view.headline())
    if effects:
        yield from (d.Paragraph(text, "lead") for text in diff_bridge.headline(effects))
        yield from (d.Paragraph(text, "lead") for text in diff_ranges.headline(effects))
        yield _totals(effects)
        if effects.published:
            words = effects.means(effects.published)
            yield d.Paragraph(f"Published values that move, as means for the year: {words}.")
        yield from diff_ranges.tables(effects)
        rounding = ["Parts add up to their totals before rounding."] if effects.parts[1:] else []
        if words := " ".join([*effects.method(), *rounding]):
            yield d.Notice("How to read the figures", [words])
    elif view.changes:
        yield d.Paragraph("No data was given, so no effect is worked out.", "note")
    if view.changes or notes:
        key = "Words removed are struck through, and words added are underlined."
        yield d.only(d.PAGES, d.Paragraph(key, "note"))
    yield from _chapters(view)
    yield from diff_bridge.chapter(effects) if effects else ()
    yield from _together(effects) if effects and effects.parts else ()
    yield d.only(d.PAGES | d.WORKBOOK, *_notes(notes))
    yield d.only(d.TERMINAL, *_notes_in_brief(view))
    if effects:
        yield d.only(d.TERMINAL, d.Paragraph(" ".join(effects.rests_on())))
    elif view.changes:
        hint = "Add --data PATH or --simulated to see what each change does."
        yield d.only(d.TERMINAL, d.Paragraph(hint))


def _chapters(view: View) -> Iterator[d.Part]:
    """Shared terms, services, tables and events. A service may move with no change of its own."""
    effects = view.effects
    for title, service, changes in view.chapters:
        if changes:
            yield d.Heading(title)
            yield from (_change(view, change) for change in changes)
        if effects and service and service in effects.moved:
            words = "Its own rules do not change. It moves with changes made elsewhere."
            lead: list[d.Part] = [] if changes else [d.Heading(title), d.Paragraph(words)]
            formats = _PICTURES | _PLAIN_TEXT if service in view.services else _PICTURES
            yield d.only(formats, *lead, *_pictures(effects, service))


def _change(view: View, change: Change) -> d.Clause:
    text = [("same", " ".join([english.sentence(change), *english.remarks(change)]))]
    for citation in change.citations:
        text += [
            ("same", " "),
            ("cite", f"Old rule: {citation}" if change.cites_old_rule else citation),
        ]
    parts: list[d.Part] = [d.Marked(each) for each in english.marked_texts(change)]
    if change.subject == METHOD:
        parts = list(diff_method.summary(change))
    if change.cells:
        # A page can fold the cells away, so it has them whether or not they were asked for.
        tracked = frozenset({"html", "docx"} if view.cells else {"html"})
        parts.append(d.Only(tracked, lambda: [_cell_grid(change, folded=not view.cells)]))
    if change.cells and view.cells:
        parts.append(d.Only(_PLAIN_TEXT | d.WORKBOOK, lambda: [_cell_list(change)]))
    if view.effects and change.edit:
        parts.append(d.Paragraph(view.effects.sentence(change), "effect"))
    if change.subject == METHOD:
        parts += diff_method.details(change, view.redline.after)
    return d.Clause(f"{view.number(change)}.", text, parts, label=f"change {view.number(change)}")


def _cell_list(change: Change) -> d.Table:
    assert change.cells_unit
    unit = change.cells_unit

    def figure(value: float | None) -> d.Cell:
        return "-" if value is None else Figure(unit.to_base(value), unit, plain_number(value))

    rows = [[cell.place, figure(cell.before), figure(cell.after)] for cell in change.cells]
    return d.Table(["Cell", "Before", "After"], rows, sheet=change.name)


def _cell_grid(change: Change, *, folded: bool) -> d.Table:
    """A table's changed cells, with hours down and months across."""
    marked: dict[str, d.Cell] = {}
    for cell in change.cells:
        old, new = ("" if v is None else plain_number(v) for v in (cell.before, cell.after))
        marked[cell.place] = [("removed", old), ("same", " "), ("added", new)]
    headings, rows = ["Hour", *MONTHS], []
    for hour in range(1, 25):
        row = [marked.get(times.moment((month, hour)), "") for month in range(1, 13)]
        rows += [[times.hour_ending(hour), *row]] if any(row) else []
    if not rows:  # It is a look-up table.
        headings, rows = ["Row", "Value"], [[place, cell] for place, cell in marked.items()]
    caption = f"Changed cells of {change.name} ({len(marked)})"
    note = "Cells that are blank or not shown are unchanged."
    return d.Table(headings, rows, caption, note=note, folded=folded)


def _notes(notes: Sequence[NoteChange]) -> Iterator[d.Block]:
    """Notes that changed alike are given once."""
    alike: dict[tuple[str | None, str | None], list[str]] = {}
    for note in notes:
        alike.setdefault((note.before, note.after), []).append(note.name)
    if notes:
        yield d.Heading("Notes and titles, which move no figure")
    for texts, names in alike.items():
        yield d.Clause("", listing(names), [d.Marked(marks(*texts))])


def _notes_in_brief(view: View) -> Iterator[d.Block]:
    """Those of changed rules are only named, and two titles that differ are already at the top."""
    redline = view.redline
    shown = HEADING if redline.before.title != redline.after.title else None
    alone = [note for note in redline.notes if not note.with_rule and note.name != shown]
    cited = [note for note in alone if note.of_citation]
    is_recited = len(cited) > _MOST_CITATIONS
    yield from _notes([note for note in alone if not (is_recited and note.of_citation)])
    if is_recited:
        words = f"The citations of {len(cited)} unchanged rules differ. Other formats list them."
        yield d.Paragraph(words)
    if named := [note.name for note in redline.notes if note.with_rule]:
        yield d.Paragraph(f"The titles or notes of these changed too: {listing(named)}.")


def _together(effects: Effects) -> Iterator[d.Part]:
    yield d.Heading("All services together")
    if effects.is_priced:
        steps = [charts.Bar(label, effects.cost(part), s) for label, part, s in effects.ledger()]
        steps = [bar for bar in steps if bar.figure.text != "-"]
        caption = f"Change in the year's cost, at unchanged prices. {_rests_on(effects)}"
        yield charts.Waterfall(caption.strip(), steps, charts.Bar("Total", effects.cost(), True))
    label, *others = {effects.unit(name).label for name in effects.moved}
    unit = ", in each service's unit" if others else label and f", in {label}"
    yield _attribution(effects, f"What each change does{unit}")
    rows = list(zip(MONTHS, *map(effects.by_month, effects.moved), strict=True))
    caption = f"All changes, by month{unit}"
    yield d.Table(["Mean change", *effects.moved], rows, caption, sheet="By month")


def _rests_on(effects: Effects, service: str = "") -> str:
    kinds = [kind for kind, names in effects.origins.items() if not service or service in names]
    return f"Rests on {listing(kinds)} data." if kinds else ""


def _pictures(effects: Effects, name: str) -> Iterator[d.Block]:
    steps = [
        charts.Bar(label, effects.mean(name, part), is_sum)
        for label, part, is_sum in effects.ledger()
        if name in effects.impact.moves(part)
    ]
    if sum(step.is_sum for step in steps) == 1:
        # With only rules or only tables, their sum is the total.
        steps = [step for step in steps if not step.is_sum]
    before, after = effects.sides(name)
    caption = f"What moves the mean of {name} from {before} to {after.with_unit()}."
    total = charts.Bar("Total", effects.mean(name), is_sum=True)
    yield charts.Waterfall(f"{caption} {_rests_on(effects, name)}".strip(), steps, total)
    cells = [figure.with_sign() for figure in effects.cells(name)]
    shades = charts.shades(cells, effects.unit(name), signed=True)
    caption = f"Change in {name}, by hour ending, {figures.in_unit(effects.unit(name))}"
    rows: list[list[d.Cell]] = [[f"{hour + 1:02}", *cells[hour::24]] for hour in range(24)]
    yield d.Table(["HE", *MONTHS], rows, caption, shades=shades, sheet=f"Change in {name}")


def _totals(effects: Effects) -> d.Table:
    """The changes of rules and of printed tables have a column each, if there are both kinds."""
    apart, priced = effects.subtotals, effects.is_priced
    headings = ["Year's mean", "Before", "After", *apart, "Change", "Unit", *["Dollars"] * priced]
    rows: list[list[d.Cell]] = [
        [
            name,
            *effects.sides(name),
            *(effects.mean(name, part) for part in (*apart.values(), None)),
            effects.unit(name).label,
            *[effects.cost(service=name)] * priced,
        ]
        for name in effects.impact.effects
    ]
    if priced:
        rows.append(["All", "", "", *map(effects.cost, apart.values()), "", "", effects.cost()])
    last = len(effects.impact.effects)
    return d.Table(headings, rows, "Impact", effects.opposite_moves(), totals=[last])


def _attribution(effects: Effects, caption: str) -> d.Table:
    names, priced = effects.moved, effects.is_priced
    rows: list[list[d.Cell]] = []
    totals = []
    for label, part, is_sum in [*effects.ledger(), ("Total", None, True)]:
        moves = names if is_sum or not part else effects.impact.moves(part)
        cells = [effects.mean(name, part) if name in moves else "" for name in names]
        totals += [len(rows)] if is_sum else []
        rows.append([label, *cells, *[effects.cost(part)] * priced])
    headings = ["Mean change", *names, *["Dollars"] * priced]
    return d.Table(headings, rows, caption, totals=totals, sheet="By change")
