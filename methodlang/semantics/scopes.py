"""Resolves whatever is made of months and hours: scopes, blocks and the layout of tables."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Sequence
from decimal import Decimal

from methodlang.diagnostics import MethodlangError, Span, error
from methodlang.periods import cycle, show_cells
from methodlang.semantics import graph
from methodlang.syntax import nodes as n

# (month, hour ending) pairs.
CellSet = frozenset[tuple[int, int]]
Members = Sequence[tuple[CellSet, Span]]
Finder = Callable[[n.Name], CellSet]

ORDER = tuple(itertools.product(range(1, 13), range(1, 25)))
EVERY_CELL: CellSet = frozenset(ORDER)


def cells_of(scope: n.Scope, find: Finder) -> CellSet:
    match scope:
        case n.Name():
            return find(scope)
        case n.Days():
            raise not_cells(scope)
        case n.Range():
            return _range(scope.axis, scope.first, scope.last)
        case n.Scopes():
            members = [cells_of(member, find) for member in scope.members]
            if {"hours", "months"} <= set(map(axis_of, members)):
                hint = "For some hours of some months, write `HE06..HE09 in Dec..Feb`."
                message = "This list means those hours all year, and those months all day."
                raise error(message, scope.span, hint=hint)
            return frozenset().union(*members)
    outer, other = cells_of(scope.scope, find), cells_of(scope.other, find)
    if found := outer & other if scope.word == "in" else outer - other:
        return found
    raise error("No hour of any month is left in this.", scope.span, hint="Check both ranges.")


def not_cells(dates: n.Name | n.Days) -> MethodlangError:
    return error(
        f"`{dates.span.text}` goes by the date, but this needs hours or whole months.",
        dates.span,
        hint="Dates can follow `in` in a case or a step, and `on` or `except` in a window.",
    )


@functools.cache
def _range(axis: str, first: int, last: int) -> CellSet:
    if axis == "hours":
        return frozenset(itertools.product(range(1, 13), cycle(first, last, 24)))
    return frozenset(itertools.product(cycle(first, last, 12), range(1, 25)))


@functools.lru_cache(maxsize=256)
def mask(cells: CellSet) -> graph.Cells:
    return graph.Cells(tuple(float(cell in cells) for cell in ORDER))


@functools.lru_cache(maxsize=256)
def axis_of(cells: CellSet) -> str | None:
    """Whether these are whole `months` or the same `hours` all year. Everything is both."""
    months, hours = ({cell[i] for cell in cells} for i in (0, 1))
    if len(cells) == len(EVERY_CELL):
        return "both"
    if len(cells) == 24 * len(months):
        return "months"
    return "hours" if len(cells) == 12 * len(hours) else None


def blocks(rule: n.Blocks, find: Finder) -> tuple[str, tuple[int, ...]]:
    """The axis that the blocks divide, and the block of each month or hour."""
    members = [(cells_of(member, find), member.span) for member in rule.members]
    axes = {axis_of(cells) for cells, _ in members}
    if len(axes) > 1 or None in axes:
        raise error(
            "Blocks must be all hours or all months.",
            rule.head,
            hint="Define each kind apart, and use both: `by (seasons, four_hours)`.",
        )
    owner = _partition(members, rule.head, "block")
    first = rule.members[0]
    if axes == {"months"} or (axes == {"both"} and getattr(first, "axis", "") == "months"):
        axis, numbers = "months", [owner[month, 1] for month in range(1, 13)]
    else:
        axis, numbers = "hours", [owner[1, hour] for hour in range(1, 25)]
    # Number them as first met, so that the order they were written in makes no difference.
    order = list(dict.fromkeys(numbers))
    return axis, tuple(map(order.index, numbers))


def table(rule: n.Table, find: Finder) -> graph.Cells:
    labels = [row.label for row in rule.rows if not isinstance(row.label, Decimal)]
    columns, rows = (
        tuple((cells_of(label, find), label.span) for label in side)
        for side in (rule.columns, labels)
    )
    return _laid_out(rule, columns, rows)


# Each state of the events, and each mixture of two methodologies, meets the same tables again.
@functools.lru_cache(maxsize=256)
def _laid_out(rule: n.Table, columns: Members, rows: Members) -> graph.Cells:
    across, down = ({axis_of(cells) for cells, _ in side} - {"both"} for side in (columns, rows))
    if None in across | down or len(across) > 1 or len(down) > 1 or across & down:
        raise error(
            "A table has hours one way and months the other.",
            rule.head,
            hint="Label the columns HE01, HE02 and so on, and the rows Jan, Feb and so on.",
        )
    column, row = _partition(columns, rule.head, "column"), _partition(rows, rule.head, "row")
    values = [[rule.unit.exact(value) for value in line.values] for line in rule.rows]
    return graph.Cells(tuple(values[row[cell]][column[cell]] for cell in ORDER))


def look_up_rows(rule: n.Table) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """The keys of a look-up table in rising order, and its values."""
    found: dict[float, n.Row] = {}
    for row in rule.rows:
        assert rule.by and isinstance(row.label, Decimal)
        if (earlier := found.setdefault(rule.by.exact(row.label), row)) is not row:
            message = f"There are two rows for {rule.by.attach(str(row.label))}."
            raise error(message, row.span, hint="Keep one.", other=earlier.span)
    keys = tuple(sorted(found))
    return keys, tuple(rule.unit.exact(found[key].values[0]) for key in keys)


def _partition(members: Members, head: Span, noun: str) -> dict[tuple[int, int], int]:
    """The member that each cell is in, of which there must be exactly one."""
    owner: dict[tuple[int, int], int] = {}
    for index, (cells, span) in enumerate(members):
        if shared := cells & owner.keys():
            earlier_cells, earlier = members[owner[min(shared)]]
            raise error(
                f"Two {noun}s overlap in {show_cells(cells & earlier_cells)}.",
                span,
                hint="Ranges include both their ends.",
                other=earlier,
            )
        owner |= dict.fromkeys(cells, index)
    if missing := EVERY_CELL - owner.keys():
        hint = f"The {noun}s must cover the day, or the year, exactly once."
        raise error(f"No {noun} holds {show_cells(missing)}.", head, hint=hint)
    return owner
