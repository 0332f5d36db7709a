"""What the page and the Word file of a redline both say, beyond the view."""

from __future__ import annotations

from methodlang.diagnostics import counted, listing
from methodlang.periods import MONTHS
from methodlang.report import numbers
from methodlang.report.diff.view import View
from methodlang.review.diff.changes import Change
from methodlang.review.diff.marking import Mark
from methodlang.units import plain_number

UNCHANGED = "Cells that are blank or not shown are unchanged."


def headline(view: View) -> str:
    impact, count = view.impact, len(view.changes)
    if not count:
        return "No rule changes." + (" Only notes or titles differ." if view.redline.notes else "")
    changes = counted(count, "change")
    if not impact:
        reached = {name for change in view.changes if change.edit for name in change.reaches}
        names = [name for name in view.services or view.redline.titles if name in reached]
        return f"{changes} to the rules, reaching {listing(names) or 'no service'}."
    if not (moved := view.moved()):
        return f"{changes} to the rules, moving no figure on this data."
    words = f"{changes} to the rules, moving {counted(len(moved), 'service')}."
    effects = [impact.effects[name] for name in moved]
    if len({effect.unit.label for effect in effects}) == 1:
        most = max(effects, key=lambda effect: abs(effect.mean(effect.change)))
        size = most.unit.attach(numbers.signed(most.mean(most.change)))
        words += f" The {'largest ' if len(moved) > 1 else ''}mean change is {size}"
        words += f", in {most.service}."
    return words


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


def texts(change: Change) -> list[list[Mark]]:
    """The marked text of a change and of each definition that goes with it."""
    return [each.marks for each in (change, *change.supports) if each.before != each.after]


def notes(view: View) -> list[tuple[str, list[Mark]]]:
    """Notes that changed alike are given once."""
    alike: dict[tuple[Mark, ...], list[str]] = {}
    for note in view.redline.notes:
        alike.setdefault(tuple(note.marks), []).append(note.name)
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
