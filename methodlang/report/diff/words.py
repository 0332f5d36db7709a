"""What the page and the Word file of a redline both say, beyond the view."""

from __future__ import annotations

from methodlang.diagnostics import counted, listing
from methodlang.english import marking
from methodlang.english.marking import Mark
from methodlang.periods import MONTHS
from methodlang.report.diff.view import View
from methodlang.review.diff.changes import Change
from methodlang.units import plain_number

UNCHANGED = "Cells that are blank or not shown are unchanged."


def headline(view: View) -> list[str]:
    """What the changes of rules do and then, apart from that, what new printed figures do."""
    rules, tables = (view.changes_of(tables=each) for each in (False, True))
    if not view.changes:
        return ["No rule changes." + (" Only notes or titles differ." * bool(view.redline.notes))]
    found = ["No rule changes."]
    if rules:
        found = [f"{counted(len(rules), 'change')} to the rules{_doing(view, of_tables=False)}."]
    if tables:
        count = f"{counted(len(tables), 'change')} to printed tables"
        found.append(f"Apart from the rules, {count}{_doing(view, of_tables=True)}.")
    return found


def _doing(view: View, *, of_tables: bool) -> str:
    if not view.impact:
        changes = view.changes_of(tables=of_tables)
        reached = {name for change in changes if change.edit for name in change.reaches}
        names = [name for name in view.services or view.redline.titles if name in reached]
        return f", reaching {listing(names) or 'no service'}"
    part = view.impact.subtotal(of_tables=of_tables)
    moves = [f"{name} by {view.mean(name, part, unit=True)}" for name in view.impact.moves(part)]
    if not moves:
        return ", moving no figure on this data"
    priced = view.impact.dollars(part) is not None
    cost = f", and the year's cost by {view.cost(part)}" if priced else ""
    return f", moving the mean of {listing(moves)}{cost}"


def cautions(view: View) -> list[str]:
    doubts = view.impact.warnings if view.impact else ()
    return list(dict.fromkeys([*view.cautions(), *(doubt.message for doubt in doubts)]))


def alarm(view: View) -> str:
    """The heading for cautions that no reader may miss."""
    origins = view.origins()
    if "simulated" not in origins:
        return ""
    return f"These figures rest {'partly ' if len(origins) > 1 else ''}on simulated data"


def in_units(view: View) -> str:
    """The end of a caption for a table with a column for each moved service."""
    assert view.impact
    labels = {view.impact.effects[name].unit.label for name in view.moved()}
    if len(labels) > 1:
        return ", in each service's unit"
    return "".join(f", in {label}" for label in labels if label)


def notes(view: View) -> list[tuple[str, list[Mark]]]:
    """Notes that changed alike are given once."""
    alike: dict[tuple[Mark, ...], list[str]] = {}
    for note in view.redline.notes:
        alike.setdefault(tuple(marking.marks(note.before, note.after)), []).append(note.name)
    return [(listing(names), list(marks)) for marks, names in alike.items()]


def cell_grid(change: Change) -> list[list[list[Mark]]]:
    """A table's changed cells, with hours down and months across. Unchanged cells are blank."""
    marked: dict[str, list[Mark]] = {}
    for cell in change.cells:
        old, new = ("" if v is None else plain_number(v) for v in (cell.before, cell.after))
        marked[cell.place] = [("removed", old), ("same", " "), ("added", new)]
    hours = [f"HE{hour:02}" for hour in range(1, 25)]
    hours = [hour for hour in hours if any(f"{month} {hour}" in marked for month in MONTHS)]
    if not hours:
        return [_plain("Row", "Value"), *([*_plain(at), marks] for at, marks in marked.items())]
    rows = ([*_plain(h), *(marked.get(f"{month} {h}", []) for month in MONTHS)] for h in hours)
    return [_plain("Hour", *MONTHS), *rows]


def _plain(*cells: str) -> list[list[Mark]]:
    return [[("same", words)] for words in cells]
