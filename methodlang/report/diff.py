"""The report of `diff`: the redline, and what each change does."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Sequence

import attrs

from methodlang.diagnostics import counted, listing
from methodlang.english import changes as english
from methodlang.english import facts, figures, times
from methodlang.english.figures import Figure
from methodlang.english.marking import marks
from methodlang.periods import MONTHS
from methodlang.report import charts, diff_records, origins, provenance
from methodlang.report import document as d
from methodlang.report.diff_view import Effects, View
from methodlang.report.write import Report
from methodlang.review.diff.changes import Change
from methodlang.review.diff.notes import HEADING, NoteChange
from methodlang.units import plain_number

_PICTURES = frozenset({"html", "docx", "xlsx"})
_PLAIN_TEXT = frozenset({"text", "markdown"})


def report(view: View) -> Report:
    columns = diff_records.columns(view)
    return Report(
        lambda: document(view),
        columns,
        lambda: ([row.get(column) for column in columns] for row in diff_records.rows(view)),
        lambda: diff_records.content(view),
        rows_in_json=False,
    )


def document(view: View) -> d.Document:
    impact, effects = view.impact, view.effects
    runs, warnings = (impact.runs, impact.warnings) if impact else ((), ())
    parts = [
        d.Only(d.FILES, lambda: _opening(view)),
        d.Only(d.TERMINAL, lambda: _headline(view) if impact else ()),
        *_chapters(view),
        d.Only(d.FILES, lambda: _together(effects) if effects else ()),
        d.Only(d.FILES, lambda: _notes(view.redline.notes)),
        d.Only(d.TERMINAL, lambda: _closing(view)),
    ]
    notice = origins.notice(effects.origins, runs) if effects else None
    title, about = view.redline.after.title, list(_facts(view))
    body = d.Document(title, about, parts, "Redline", notice, title_in_terminal=False)
    return provenance.completed(body, lambda: [view.provenance()], runs, warnings)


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


def _headline(view: View) -> list[d.Block]:
    return [d.Paragraph(text, "lead", tight=bool(i)) for i, text in enumerate(view.headline())]


def _opening(view: View) -> Iterator[d.Part]:
    """A file gives the totals first, where the terminal gives them last."""
    yield from _headline(view)
    if effects := view.effects:
        yield attrs.evolve(_totals(effects), caption="Impact")
        rounding = ["Parts add up to their totals before rounding."] if effects.parts else []
        yield d.Notice("How to read the figures", [" ".join([*effects.method(), *rounding])])
    elif view.changes:
        yield d.Paragraph("No data was given, so no effect is worked out.", "note")
    if view.changes or view.redline.notes:
        key = "Words removed are struck through, and words added are underlined."
        yield d.only(d.PAGES, d.Paragraph(key, "note"))


def _closing(view: View) -> Iterator[d.Part]:
    # Two titles that differ are already at the top.
    retitled = view.redline.before.title != view.redline.after.title
    notes = [note for note in view.redline.notes if not (retitled and note.name == HEADING)]
    yield from _notes(notes, brief=True)
    if effects := view.effects:
        yield from (d.Heading("Impact"), _totals(effects))
        if effects.parts:
            yield from (_attribution(effects), _by_month(effects))
        yield from _asked_grids(effects)
        yield d.Paragraph(" ".join(effects.cautions()))
    elif view.changes:
        yield d.Paragraph("Add --data PATH or --simulated to see what each change does.")


def _chapters(view: View) -> Iterator[d.Part]:
    """Shared terms, services, tables and events. A service may move with no change of its own."""
    effects = view.effects
    moved = effects.moved if effects else []
    for title, service, changes in view.chapters:
        if changes:
            yield d.Heading(title)
            yield from (_change(view, change) for change in changes)
        elif service in moved:
            words = "Its own rules do not change. It moves with changes made elsewhere."
            yield d.only(d.FILES, d.Heading(title), d.Paragraph(words))
        if effects and service and service in moved:
            yield d.Only(_PICTURES, functools.partial(_pictures, effects, service))


def _change(view: View, change: Change) -> d.Clause:
    text = [("same", " ".join([english.sentence(change), *english.remarks(change)]))]
    for citation in change.citations:
        text += [("same", " "), ("cite", citation)]
    parts: list[d.Part] = [d.Marked(each) for each in english.marked_texts(change)]
    if change.cells:
        # A page can fold the cells away, so it has them whether or not they were asked for.
        tracked = frozenset({"html", "docx"} if view.cells else {"html"})
        parts.append(d.Only(tracked, lambda: [_cell_grid(change, folded=not view.cells)]))
    if change.cells and view.cells:
        parts.append(d.Only(_PLAIN_TEXT | d.WORKBOOK, lambda: [_cell_list(change)]))
    if view.effects and change.edit:
        parts.append(d.Paragraph(view.effects.sentence(change), "effect"))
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


def _notes(notes: Sequence[NoteChange], *, brief: bool = False) -> Iterator[d.Block]:
    """Notes that changed alike are given once. If `brief`, those of changed rules are named."""
    alike: dict[tuple[str | None, str | None], list[str]] = {}
    for note in (note for note in notes if not (brief and note.with_rule)):
        alike.setdefault((note.before, note.after), []).append(note.name)
    if notes:
        yield d.Heading("Notes and titles, which move no figure")
    for texts, names in alike.items():
        yield d.Clause("", listing(names), [d.Marked(marks(*texts))])
    if brief and (named := [note.name for note in notes if note.with_rule]):
        text = f"Notes also changed with the rules of {listing(named)}."
        yield d.Paragraph(text, "note", tight=True)


def _together(effects: Effects) -> Iterator[d.Part]:
    if not effects.parts:
        return
    yield d.Heading("All services together")
    if effects.is_priced:
        steps = [charts.Bar(label, effects.cost(part), s) for label, part, s in effects.ledger()]
        steps = [bar for bar in steps if bar.figure.text != "-"]
        caption = f"Change in the year's cost, at unchanged prices. {_rests(effects)}"
        yield charts.Waterfall(caption.strip(), steps, charts.Bar("Total", effects.cost(), True))
    labels = {effects.unit(name).label for name in effects.moved}
    unit = (
        ", in each service's unit"
        if len(labels) > 1
        else "".join(x and f", in {x}" for x in labels)
    )
    yield attrs.evolve(_attribution(effects), caption=f"What each change does{unit}")
    yield attrs.evolve(_by_month(effects), caption=f"All changes, by month{unit}")
    yield d.Only(_PLAIN_TEXT, lambda: _asked_grids(effects))


def _rests(effects: Effects, service: str = "") -> str:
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
    yield charts.Waterfall(f"{caption} {_rests(effects, name)}".strip(), steps, total)
    cells = [figure.with_sign() for figure in effects.cells(name)]
    shades = charts.shades(cells, effects.unit(name), signed=True)
    caption = f"Change in {name}, by hour ending, {figures.in_unit(effects.unit(name))}"
    yield attrs.evolve(_grid(name, cells), caption=caption, shades=shades)


def _asked_grids(effects: Effects) -> Iterator[d.Block]:
    asked = (name for name in effects.view.services if name in effects.impact.effects)
    return (_grid(name, effects.cells(name)) for name in asked)


def _grid(name: str, cells: Sequence[Figure]) -> d.Table:
    rows: list[list[d.Cell]] = [[f"{hour + 1:02}", *cells[hour::24]] for hour in range(24)]
    caption = f"Change in {name}, by hour ending"
    return d.Table(["HE", *MONTHS], rows, caption, sheet=f"Change in {name}")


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
    return d.Table(headings, rows, note=effects.contrary(), totals=[len(effects.impact.effects)])


def _attribution(effects: Effects) -> d.Table:
    names, priced = effects.moved, effects.is_priced
    rows: list[list[d.Cell]] = []
    totals = []
    for label, part, is_sum in [*effects.ledger(), ("Total", None, True)]:
        moves = names if is_sum or not part else effects.impact.moves(part)
        cells = [effects.mean(name, part) if name in moves else "" for name in names]
        totals += [len(rows)] if is_sum else []
        rows.append([label, *cells, *[effects.cost(part)] * priced])
    headings = ["Mean change", *names, *["Dollars"] * priced]
    return d.Table(headings, rows, totals=totals, sheet="By change")


def _by_month(effects: Effects) -> d.Table:
    rows = list(zip(MONTHS, *map(effects.by_month, effects.moved), strict=True))
    return d.Table(["Mean change", *effects.moved], rows, gap=3, sheet="By month")
