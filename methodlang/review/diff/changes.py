"""A change to a rule, as a reader is told of it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import attrs

from methodlang.periods import Dates
from methodlang.review.diff.meaning import Entry
from methodlang.review.diff.pairing import Edit, Kind, Pairing
from methodlang.review.diff.tables import CellChange, are_like_tables, changes_no_rule, table_cells
from methodlang.semantics import copies
from methodlang.semantics.rulebook import Address, closure
from methodlang.syntax import nodes as n
from methodlang.syntax.printer import PLAIN
from methodlang.units import Unit


@attrs.frozen
class EventEdit:
    """An event that comes, goes or changes its date."""

    old: n.Event | None
    new: n.Event | None


@attrs.frozen(eq=False)
class Change:
    name: str
    kind: Kind
    # The kind of rule: step, definition, table, event and so on.
    subject: str
    before: str | None
    after: str | None
    cause: Edit | EventEdit
    # None for a shared definition or an event.
    service: str | None = None
    citations: tuple[str, ...] = ()
    # Whether those are of the rule as it was, so that they do not vouch for what it has become.
    cites_old_rule: bool = False
    # The services that it can move, its own included.
    reaches: tuple[str, ...] = ()
    # Empty if it holds all year.
    dates: tuple[Dates, ...] = ()
    cells: tuple[CellChange, ...] = ()
    # Definitions that come or go only because this change needs them, or no longer does.
    # Under a new method, the steps that make it up are here too.
    supports: tuple[Change, ...] = ()
    # The event that it waits on, if that event is off all year.
    upon: str = ""
    # For steps that were reordered, their names before and after.
    orders: tuple[list[str], list[str]] | None = None
    # Whether only printed figures differ, so that it is no change of rule.
    of_table: bool = False
    # For a new method, the other services that it sizes.
    partners: tuple[str, ...] = ()
    # The services in which it is made too, since they are like its own.
    copied_to: tuple[str, ...] = ()

    @property
    def cells_unit(self) -> Unit | None:
        rule = self.cause.entry.rule if isinstance(self.cause, Edit) else None
        return rule.unit if isinstance(rule, n.Table) else None

    @property
    def edit(self) -> Edit | None:
        """None for a change to an event that is not in force, which moves nothing."""
        return self.cause if isinstance(self.cause, Edit) and not self.upon else None

    @property
    def edits(self) -> list[Edit]:
        """All that making this change makes, but for definitions, which do nothing alone."""
        under = (each.edit for each in self.supports if each.edit and not each.edit.is_support)
        return [self.edit, *under] if self.edit else []


def rule_text(entry: Entry) -> str:
    """A rule as the redline shows it. A service is given whole, or as it differs from its model."""
    rule = entry.rule
    heading = PLAIN.rule(rule)
    if isinstance(rule, n.Service):
        rules = entry.rulebook.rules
        own, lacking = copies.differences(rules, rule.name)
        lines = [f"remove {PLAIN.rule(rules[address])}" for address in lacking]
        for address in own:
            is_replaced = rule.like and Address(rule.like.name, address.key) in rules
            lines.append(f"{'replace ' if is_replaced else ''}{PLAIN.rule(rules[address])}")
        return "\n  ".join([heading, *lines])
    return heading


def change_of(edit: Edit, pairing: Pairing, dates: tuple[Dates, ...] = ()) -> Change:
    old, new, rule = edit.old, edit.new, edit.entry.rule
    is_service = isinstance(rule, n.Service)
    before, after = (rule_text(entry) if entry else None for entry in (old, new))
    orders = None
    if edit.kind == "reordered":
        first, second = ([a.key[1] for a in side] for side in pairing.shared_steps(rule.name))
        orders = first, second
        before, after = (f"steps {', '.join(names)}" for names in orders)
    elif is_service and old and new:
        before, after = PLAIN.rule(old.rule), PLAIN.rule(new.rule)
    cells = table_cells(old, new) if old and new and are_like_tables(old, new) else ()
    own = cited(new.rule) if new else ()
    return Change(
        str(edit.address),
        edit.kind,
        rule.word,
        before,
        after,
        edit,
        service=rule.name if is_service else edit.address.service,
        citations=own or (cited(old.rule) if old else ()),
        cites_old_rule=not own and old is not None and edit.kind != "reordered",
        reaches=tuple(s for s in pairing.services if edit.address in pairing.behind(s, whole=True)),
        dates=dates,
        cells=tuple(cells),
        orders=orders,
        of_table=changes_no_rule(edit, pairing),
        copied_to=tuple(
            copy.address.service or copy.address.key[1]
            for copy, cause in pairing.causes.items()
            if cause == edit != copy
        ),
    )


def cited(rule: n.Rule) -> tuple[str, ...]:
    return tuple(note.text for note in rule.notes if note.kind == "cite")


def with_supports(changes: dict[Edit, Change], pairings: Sequence[Pairing]) -> Iterator[Change]:
    """Put each definition that comes or goes under the first change that accounts for it."""
    loose = {edit for edit in changes if edit.is_support}
    main = {}
    for edit in changes:
        if edit.is_support:
            continue
        mine = []
        for pairing in (pairing for pairing in pairings if edit in pairing.edits):
            spare = {each.address: each for each in pairing.edits if each in loose}
            edges = {address: pairing.mentions(address) for address in (edit.address, *spare)}
            used = closure([edit.address], edges) if edit.kind != "renamed" else set()
            mine += [each for address, each in spare.items() if address in used]
            loose -= set(mine)
        supports = tuple(changes[each] for each in mine)
        source = next((each for each in (changes[edit], *supports) if each.citations), None)
        main[edit] = attrs.evolve(changes[edit], supports=supports)
        if source and source in supports:
            main[edit] = attrs.evolve(
                main[edit], citations=source.citations[:1], cites_old_rule=source.cites_old_rule
            )
    yield from (
        main.get(edit, change) for edit, change in changes.items() if edit in main or edit in loose
    )
