"""Changes to citations, assumptions and titles, which move no figure."""

from __future__ import annotations

from collections.abc import Iterator

import attrs

from methodlang.review.diff.pairing import Pairing
from methodlang.semantics.copies import is_copy
from methodlang.semantics.methodology import Methodology
from methodlang.semantics.rulebook import Address
from methodlang.syntax import nodes as n
from methodlang.syntax.printer import printed_from, quoted

HEADING = "title and date"


@attrs.frozen
class NoteChange:
    """A citation, an assumption or a title that was reworded."""

    name: str
    before: str | None
    after: str | None
    # Whether the rule that it belongs to changed too.
    with_rule: bool = False
    # Whether citations are all that differ.
    of_citation: bool = False


def rule_notes(pairing: Pairing, edited: set[Address]) -> Iterator[NoteChange]:
    for address, new in pairing.new.items():
        old = pairing.old.get(address)
        if old and old.rule is not new.rule and not (is_copy(old.rule) and is_copy(new.rule)):
            yield from _reworded(
                str(address), _said(old.rule), _said(new.rule), with_rule=address in edited
            )


def heading_notes(before: Methodology, after: Methodology) -> Iterator[NoteChange]:
    sides = (before, after)
    old, new = (
        [f"{quoted(side.title)}, effective {side.rulebook().date('effective')}"] for side in sides
    )
    yield from _reworded(HEADING, old, new)
    old, new = (_said(side.documents[0].file) for side in sides)
    yield from _reworded("methodology", old, new)
    for name in (name for name in after.events if name in before.events):
        yield from _reworded(name, _said(before.events[name]), _said(after.events[name]))


def _said(rule: n.Rule | n.File) -> list[str]:
    texts = [rule.title, getattr(rule, "message", "")] if isinstance(rule, n.Rule) else []
    notes = [f"{note.kind} {quoted(note.text)}" for note in rule.notes]
    notes += [f"could be {quoted(x.text)}" for note in rule.notes for x in note.alternatives]
    if isinstance(rule, n.Service) and rule.like:
        notes.append(f"like {rule.like}")
    if isinstance(rule, n.Table) and rule.source:
        notes.append(printed_from(rule.source))
    return [*(quoted(text) for text in texts if text), *notes]


def _reworded(
    name: str, old: list[str], new: list[str], *, with_rule: bool = False
) -> Iterator[NoteChange]:
    gone = [text for text in old if text not in new]
    come = [text for text in new if text not in old]
    if gone or come:
        cited = all(text.startswith("cite ") for text in (*gone, *come))
        yield NoteChange(name, " ".join(gone) or None, " ".join(come) or None, with_rule, cited)
