"""Tells a change of printed figures from a change of rule."""

from __future__ import annotations

from methodlang.review.diff.cells import are_like_tables
from methodlang.review.diff.meaning import Entry
from methodlang.review.diff.pairing import Edit, Pairing
from methodlang.semantics.rulebook import closure
from methodlang.syntax import nodes as n


def changes_no_rule(edit: Edit, pairing: Pairing) -> bool:
    """Whether a printed table was refreshed, or it and the rule that made it changed places."""
    old, new = edit.old, edit.new
    if edit.kind != "changed" or not (old and new):
        return False
    if isinstance(old.rule, n.Table) and isinstance(new.rule, n.Table):
        if not are_like_tables(old, new):
            return False
        if not (old.source and new.source):
            # Figures that do not say where they come from are their author's own proposal.
            return bool(old.rule.source) and new.rule.source == old.rule.source
    elif not (old.source or new.source):
        return False
    before, after = _rule_behind(old), _rule_behind(new)
    # If anything that the rule uses has changed, the new figures are how that takes effect.
    changed = {each.address for each in pairing.edits if each.kind == "changed"}
    same = before.meaning(pairing.rename) == after.meaning()
    return same and not closure(after.leans_on, pairing.edges) & changed


def _rule_behind(entry: Entry) -> Entry:
    """A table's source, or the definition that a bare name stands for, or else the rule itself."""
    rule = entry.rule
    if isinstance(rule, n.Definition) and isinstance(rule.value, n.Name) and entry.links:
        [address] = entry.links.values()
        return Entry(address, entry.rulebook.rules[address], entry.rulebook)
    return entry.source or entry
