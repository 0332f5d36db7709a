"""A `title` is written as a note, and kept as the title of its rule."""

from __future__ import annotations

import attrs

from methodlang.diagnostics import error
from methodlang.syntax import nodes as n


def taken(rule: n.Rule) -> n.Rule:
    """The rule, with any `title` moved out of its notes."""
    if isinstance(rule, n.Setting):
        refused(rule.notes)
    for note in [note for note in rule.notes if note.kind == "title"]:
        if rule.title:
            message = f'`{rule.name or rule.word}` already has the title "{rule.title}".'
            raise error(message, note.span, hint="Keep one.")
        if not note.text.strip():
            raise error("This title is empty.", note.span, hint="Give it words, or delete it.")
        others = tuple(other for other in rule.notes if other is not note)
        rule = attrs.evolve(rule, title=note.text.strip(), titled_at=note.span, notes=others)
    return rule


def refused(notes: tuple[n.Note, ...]) -> tuple[n.Note, ...]:
    """The notes of something that can have no `title`."""
    for note in notes:
        if note.kind == "title":
            hint = "Put it after a definition, a step or another rule that has a name."
            raise error("A `title` does not belong here.", note.span, hint=hint)
    return notes
