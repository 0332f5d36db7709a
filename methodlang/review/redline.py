"""What changed between two methodologies, as they stand in one target year."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterator, Sequence

import attrs

from methodlang.periods import Dates, merged, whole_year
from methodlang.review import meaning, wording
from methodlang.review.marking import Mark, marks
from methodlang.review.meaning import Entry
from methodlang.review.pairing import Edit, Kind, Pairing
from methodlang.review.wording import CellChange
from methodlang.semantics.methodology import Methodology, State
from methodlang.semantics.rulebook import Address, named
from methodlang.syntax import nodes as n
from methodlang.syntax.printer import PLAIN, quoted

HEADING = "title and date"


@attrs.frozen(eq=False)
class Change:
    name: str
    kind: Kind
    # The kind of rule: step, definition, table, event and so on.
    subject: str
    before: str | None
    after: str | None
    sentence: str
    # None for a shared definition or an event.
    service: str | None = None
    citations: tuple[str, ...] = ()
    # The services that it can move, its own included.
    reaches: tuple[str, ...] = ()
    # Empty if it holds all year.
    dates: tuple[Dates, ...] = ()
    cells: tuple[CellChange, ...] = ()
    # Definitions that come or go only because this change needs them, or no longer does.
    supports: tuple[Change, ...] = ()
    # None for a change to an event that is not in force, which moves nothing.
    edit: Edit | None = None

    @property
    def marks(self) -> list[Mark]:
        return marks(self.before, self.after)


@attrs.frozen
class NoteChange:
    """A citation, an assumption or a title that was reworded."""

    name: str
    before: str | None
    after: str | None
    # Whether the rule that it belongs to changed too.
    with_rule: bool = False

    @property
    def marks(self) -> list[Mark]:
        return marks(self.before, self.after)


@attrs.frozen
class Section:
    title: str
    changes: tuple[Change, ...]


@attrs.frozen(eq=False)
class Redline:
    before: Methodology
    after: Methodology
    year: int
    # The parts of the year between the events of either side.
    stretches: tuple[tuple[Dates, Pairing], ...]
    # Without their supports, in the order of `sections`.
    changes: tuple[Change, ...]
    notes: tuple[NoteChange, ...]

    @property
    def every_change(self) -> list[Change]:
        return [each for change in self.changes for each in (change, *change.supports)]

    @functools.cached_property
    def titles(self) -> dict[str, str]:
        """Each service of either side."""
        return {
            name: getattr(
                (pairing.new.get(named(name)) or pairing.old[named(name)]).rule, "title", ""
            )
            for _, pairing in reversed(self.stretches)
            for name in pairing.services
        }

    @property
    def sections(self) -> list[Section]:
        def title(change: Change) -> str:
            if not change.edit:
                return "Events and options"
            if not change.service:
                return "Shared terms"
            words = self.titles[change.service]
            return f"{words} ({change.service})" if words else change.service

        return [
            Section(words, tuple(group)) for words, group in itertools.groupby(self.changes, title)
        ]


def compare(before: Methodology, after: Methodology, year: int) -> Redline:
    edges = sorted(
        {
            d
            for side in (before, after)
            for dates, _ in side.states(year)
            for d in (dates.start, dates.stop)
        }
    )
    stretches = tuple(
        (
            Dates(start, stop),
            Pairing(*(side.rulebook(side.state_on(start)) for side in (before, after))),
        )
        for start, stop in itertools.pairwise(edges)
    )
    found: dict[Edit, tuple[Pairing, list[Dates]]] = {}
    for dates, pairing in stretches:
        for edit in pairing.edits:
            found.setdefault(edit, (pairing, []))[1].append(dates)
    changes = {
        edit: _change(edit, pairing, _unless_all(days, year))
        for edit, (pairing, days) in found.items()
    }
    order = [
        None,
        *dict.fromkeys(name for _, pairing in reversed(stretches) for name in pairing.services),
    ]
    ranked = sorted(
        _folded(changes, [pairing for _, pairing in stretches]),
        key=lambda change: order.index(change.service),
    )
    options = _options(before, after, year)
    events = _events(before, after, year, stretches[-1][1], options)
    edited = {edit.address for edit in found if edit.kind == "changed"}
    notes = [
        *_heading_notes(before, after),
        *(
            note
            for p in (*(p for _, p in stretches), *options.values())
            for note in _notes(p, edited)
        ),
    ]
    return Redline(before, after, year, stretches, (*ranked, *events), tuple(dict.fromkeys(notes)))


def _unless_all(days: Sequence[Dates], year: int) -> tuple[Dates, ...]:
    return () if merged(days) == (whole_year(year),) else merged(days)


def _change(edit: Edit, pairing: Pairing, dates: tuple[Dates, ...] = ()) -> Change:
    old, new, rule = edit.old, edit.new, edit.entry.rule
    is_service = isinstance(rule, n.Service)
    before, after = (wording.text(entry) if entry else None for entry in (old, new))
    if edit.kind == "reordered":
        before, after = (
            f"steps {', '.join(a.key[1] for a in side)}" for side in pairing.shared_steps(rule.name)
        )
    elif is_service and old and new:
        before, after = PLAIN.rule(old.rule), PLAIN.rule(new.rule)
    cells = (
        wording.table_cells(old, new) if old and new and wording.are_like_tables(old, new) else ()
    )
    return Change(
        str(edit.address),
        edit.kind,
        rule.word,
        before,
        after,
        wording.sentence(edit, pairing),
        service=rule.name if is_service else edit.address.service,
        citations=_citations(new) or _citations(old),
        reaches=tuple(s for s in pairing.services if edit.address in pairing.behind(s, whole=True)),
        dates=dates,
        cells=tuple(cells),
        edit=edit,
    )


def _citations(entry: Entry | None) -> tuple[str, ...]:
    return tuple(note.text for note in entry.rule.notes if note.kind == "cite") if entry else ()


def _folded(changes: dict[Edit, Change], pairings: Sequence[Pairing]) -> Iterator[Change]:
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
            used = meaning.closure([edit.address], edges) if edit.kind != "renamed" else set()
            mine += [each for address, each in spare.items() if address in used]
            loose -= set(mine)
        supports = tuple(changes[each] for each in mine)
        cited = changes[edit].citations or tuple(c for s in supports for c in s.citations)[:1]
        main[edit] = attrs.evolve(changes[edit], supports=supports, citations=cited)
    yield from (
        main.get(edit, change) for edit, change in changes.items() if edit in main or edit in loose
    )


def _events(
    before: Methodology, after: Methodology, year: int, last: Pairing, options: dict[str, Pairing]
) -> Iterator[Change]:
    """Changes to events. What an event in force does is already in the rules."""
    day = whole_year(year).last
    for name in dict.fromkeys([*after.events, *before.events]):
        old, new = before.events.get(name), after.events.get(name)
        off = [
            side
            for side in (before, after)
            if name in side.events and name not in side.state_on(day)
        ]
        event = new or old
        assert event
        cited = tuple(note.text for note in event.notes if note.kind == "cite")
        if not (old and new):
            if off:
                text = "\n".join(
                    [PLAIN.rule(attrs.evolve(event, title="")), *_contents(off[0], name, year)]
                )
                kind: Kind = "added" if new else "removed"
                title = f": {event.title.rstrip('.')}" if event.title else ""
                words = f"{'Event' if event.date else 'Option'} {name} {kind}{title}."
                if event.date:
                    words += f" Add --year {event.date.year} to see its effect."
                yield Change(
                    name,
                    kind,
                    "event",
                    None if new else text,
                    text if new else None,
                    words,
                    citations=cited,
                )
            continue
        if old.date != new.date:
            words = f"Event {name} moves from {old.date or 'no date'} to {new.date or 'no date'}."
            yield Change(
                name, "changed", "event", PLAIN.rule(old), PLAIN.rule(new), words, citations=cited
            )
        if pairing := options.get(name):
            for edit in pairing.edits:
                if edit not in last.edits:
                    change = _change(edit, pairing)
                    where = f", in {change.service}" if change.service else ""
                    words = f"Upon {name}, which is off{where}: {change.sentence}"
                    yield attrs.evolve(
                        change, name=f"{name}: {change.name}", sentence=words, edit=None
                    )


def _options(before: Methodology, after: Methodology, year: int) -> dict[str, Pairing]:
    """The two sides with each event on that both have, and that is off all year in both."""
    sides = (before, after)
    off = [side.events.keys() - side.state_on(whole_year(year).last) for side in sides]
    return {
        name: Pairing(*(side.rulebook(_adding(side, name, year)) for side in sides))
        for name in after.events
        if name in off[0] & off[1]
    }


def _adding(side: Methodology, event: str, year: int) -> State:
    return side.state_with(side.state_on(whole_year(year).last), event)


def _contents(side: Methodology, event: str, year: int) -> Iterator[str]:
    now = side.rulebook(side.state_on(whole_year(year).last))
    for edit in Pairing(now, side.rulebook(_adding(side, event, year))).edits:
        where = f"{edit.address.service}: " if edit.address.service else ""
        verb = {"added": "", "removed": "remove "}.get(edit.kind, "replace ")
        yield f"  {where}{verb}{wording.text(edit.entry)}".replace("\n", "\n  ")


def _said(rule: n.Rule | n.File) -> list[str]:
    title = getattr(rule, "title", "") or getattr(rule, "message", "")
    notes = [f"{note.kind} {quoted(note.text)}" for note in rule.notes]
    return [quoted(title), *notes] if title and isinstance(rule, n.Rule) else notes


def _reworded(
    name: str, old: list[str], new: list[str], *, with_rule: bool = False
) -> Iterator[NoteChange]:
    gone, come = (
        [text for text in old if text not in new],
        [text for text in new if text not in old],
    )
    if gone or come:
        yield NoteChange(name, " ".join(gone) or None, " ".join(come) or None, with_rule)


def _notes(pairing: Pairing, edited: set[Address]) -> Iterator[NoteChange]:
    for address, new in pairing.new.items():
        if old := pairing.old.get(address):
            yield from _reworded(
                str(address), _said(old.rule), _said(new.rule), with_rule=address in edited
            )


def _heading_notes(before: Methodology, after: Methodology) -> Iterator[NoteChange]:
    sides = (before, after)
    old, new = (
        [f"{quoted(side.title)}, effective {side.rulebook().date('effective')}"] for side in sides
    )
    yield from _reworded(HEADING, old, new)
    old, new = (_said(side.documents[0].file) for side in sides)
    yield from _reworded("methodology", old, new)
    for name in (name for name in after.events if name in before.events):
        yield from _reworded(name, _said(before.events[name]), _said(after.events[name]))
