"""A new method in a few words: its steps, those that it replaces, and its figures."""

from __future__ import annotations

from collections.abc import Iterator

from methodlang.diagnostics import listing
from methodlang.english import rules, titles
from methodlang.english.styles import Text
from methodlang.english.terms import Glossary, Terms
from methodlang.review.diff.changes import Change
from methodlang.semantics.methodology import Methodology
from methodlang.syntax import nodes as n
from methodlang.syntax.printer import PLAIN


def sentence(method: Change) -> str:
    assert method.edit
    services = method.edit.entry.rulebook.services
    own, *others = (services[name].title or name for name in (method.name, *method.partners))
    shared = f", together with {listing(others)}" if others else ""
    return f"{own} is sized by a new method{shared}."


def steps(method: Change, *, old: bool) -> str:
    """Each by its title, or else as it is written."""
    edits = [change.edit for change in method.supports if change.edit]
    side = [entry.rule for edit in edits if (entry := edit.old if old else edit.new)]
    words = (
        titles.of(rule) or f"{rule.verb} {PLAIN.expression(rule.value)}"
        for rule in side
        if isinstance(rule, n.Step)
    )
    return f"{'; '.join(words)}."


def figures(method: Change) -> Iterator[str]:
    """The plain figures that come with it."""
    for edit in (change.edit for change in method.supports if change.kind == "added"):
        rule = edit.entry.rule if edit else None
        if isinstance(rule, n.Definition) and n.literal(rule.value):
            yield f"{titles.with_name(rule, rule.name)}: {PLAIN.expression(rule.value)}"


def in_words(method: Change, methodology: Methodology) -> Iterator[Text]:
    """The formulas that come with it and then its steps, as the paper has them."""
    glossary = Glossary(methodology)
    entries = [edit.new for each in method.supports if (edit := each.edit) and edit.new]
    for entry in sorted(entries, key=lambda entry: isinstance(entry.rule, n.Step)):
        rule = entry.rule
        if isinstance(rule, n.Step) or (
            isinstance(rule, n.Definition) and not n.literal(rule.value)
        ):
            text, where = rules.rule(rule, Terms(glossary, entry.rulebook, (), entry.address))
            yield " ".join([text, *where])
