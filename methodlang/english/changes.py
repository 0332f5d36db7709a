"""A plain sentence for each change."""

from __future__ import annotations

import difflib
import re
from collections.abc import Container
from typing import Any

import attrs

from methodlang import units
from methodlang.diagnostics import counted, listing
from methodlang.english import methods, titles
from methodlang.english.expressions import joined_by
from methodlang.english.marking import Mark, marks
from methodlang.periods import show_cells
from methodlang.review.diff.changes import Change, EventEdit
from methodlang.review.diff.meaning import Entry
from methodlang.review.diff.methods import METHOD
from methodlang.review.diff.pairing import Edit
from methodlang.review.diff.tables import are_like_tables, place_of, table_cells
from methodlang.semantics import bins
from methodlang.semantics.times import Times
from methodlang.syntax import nodes as n
from methodlang.syntax import printer

_SHORT = 60
_STEPS = {
    "start with": "start from",
    "add": "addition of",
    "subtract": "subtraction of",
    "multiply by": "multiplication by",
    "floor at": "floor of",
    "cap at": "cap of",
    "round to": "rounding to",
}
_VERBS = {"add": "adds", "subtract": "subtracts", "multiply by": "multiplies by"}
_NOUNS = {
    "definition": "definition",
    "publish": "published value",
    "require": "requirement",
    "setting": "header line",
}


def sentence(change: Change) -> str:
    cause = change.cause
    if isinstance(cause, EventEdit):
        return _event_sentence(change, cause)
    if change.subject == METHOD:
        return methods.sentence(change)
    words = _table_sentence(cause) if change.of_table else _rule_sentence(change, cause)
    if not change.upon:
        return words
    where = f", in {change.service}" if change.service else ""
    return f"Upon {change.upon}, which is off{where}: {words}"


def remarks(change: Change) -> list[str]:
    """What follows a change's sentence: the days that it is for, and the services it reaches."""
    found = [f"For {listing(map(str, change.dates))}."] if change.dates else []
    for support in (each for each in change.supports if each.dates not in ((), change.dates)):
        found.append(f"{support.after or support.before} for {listing(map(str, support.dates))}.")
    if change.copied_to:
        verb = "are" if change.copied_to[1:] else "is"
        found.append(f"So too in {listing(change.copied_to)}, which {verb} like {change.service}.")
    if change.edit and not change.service:
        found.append(f"Reaches {listing(change.reaches) or 'no service'}.")
    return found


def marked_texts(change: Change) -> list[list[Mark]]:
    """Its marked text, and that of each definition that goes with it. A table has none."""
    found = () if change.of_table else (change, *change.supports)
    return [marks(each.before, each.after) for each in found if each.before != each.after]


def _event_sentence(change: Change, edit: EventEdit) -> str:
    old, new, name = edit.old, edit.new, change.name
    if old and new:
        return f"Event {name} moves from {old.date or 'no date'} to {new.date or 'no date'}."
    event = new or old
    assert event
    title = f": {event.title.rstrip('.')}" if event.title else ""
    advice = f" Add --year {event.date.year} to see its effect." if event.date else ""
    return f"{'Event' if event.date else 'Option'} {name} {change.kind}{title}.{advice}"


def _rule_sentence(change: Change, edit: Edit) -> str:
    words = _reordered(edit.entry, *change.orders) if change.orders else _what_changed(edit)
    # A name keeps its own letter case, even at the start of a sentence.
    rule = edit.entry.rule
    is_name = words.split()[0] == rule.name and not (rule.title or words.startswith("a step "))
    return f"{words if is_name else words[0].upper() + words[1:]}."


def _table_sentence(edit: Edit) -> str:
    """For a change of printed figures alone. These are listed together, so it names the service."""
    old, new = edit.old, edit.new
    assert old and new
    # No marked text follows, so the name is given as well as the title.
    name = f"{_quoted(new.rule)} ({edit.address})" if new.rule.title else edit.address
    if are_like_tables(old, new):
        is_ours = {note.kind for note in new.rule.notes} == {"assumed"}
        whose = ", whose figures are assumed and not the source's," if is_ours else ""
        return f"Table {name}{whose} is refreshed: {_moves(old, new)}."
    if not isinstance(new.rule, n.Table):
        return f"Table {name} gives way to the rule that made it."
    return f"The rule for {name} gives way to a table of its results."


def _what_changed(edit: Edit) -> str:
    old, new, rule = edit.old, edit.new, edit.entry.rule
    if isinstance(rule, n.LeaveOut):
        return f"windows {'now' if new else 'no longer'} leave out {_dates(edit.entry, rule.dates)}"
    name = titles.of(rule) or rule.name
    if not (old and new):
        if isinstance(rule, n.Step) and rule.verb in _VERBS:
            step = f"a step, {_quoted(rule)}," if rule.title else "a step"
            return f"{step} {'now' if new else 'no longer'} {_noun(edit.entry, _VERBS)}"
        if isinstance(rule, n.Service) and rule.like:
            model = _quoted(edit.entry.rulebook.services[rule.like.name])
            return f"{_noun(edit.entry)}, which is like {model}, {edit.kind}"
        return f"{_noun(edit.entry)} {edit.kind}"
    if edit.kind == "renamed":
        column = ", and reads that column" if isinstance(rule, n.Input) else ""
        if old.rule.name == rule.name:
            return f"{name} moves from {old.address.service or 'the shared terms'}"
        return f"{_kind(rule)} {old.rule.name} is renamed {rule.name}{column}"
    if old.address.key[0] != new.address.key[0]:
        same = getattr(old.rule, "value", None) == getattr(rule, "value", None)
        state = "now" if isinstance(rule, n.Publish) else "no longer"
        return f"{name} is {state} published{'' if same else ', and is defined differently'}"
    if are_like_tables(old, new):
        return f"table {_quoted(rule)}: {_moves(old, new)}"
    if isinstance(old.rule, n.Table) != isinstance(rule, n.Table):
        if isinstance(rule, n.Table):
            return f"{name} is now a table, in place of a formula"
        return f"{name} is now worked out, in place of a table"
    if isinstance(old.rule, n.Step) and isinstance(rule, n.Step):
        if conditions := _any_or_all(old.rule, rule):
            return conditions
        # A name that both use may have a change of its own, which is not this one's doing.
        shared = old.links.keys() & new.links.keys()
        both = _noun(old, keep=shared), _noun(new, keep=shared)
        plain = (_noun(side, keep=shared, titled=False) for side in (old, new))
        if max(map(len, plain)) <= _SHORT and both[0] != both[1]:
            return f"{both[0]} becomes {'an' if both[1][0] in 'aeiou' else 'a'} {both[1]}"
    elif isinstance(old.rule, n.Definition | n.Publish) and isinstance(
        rule, n.Definition | n.Publish
    ):
        found = old.rule.value and rule.value and _value(old, old.rule.value, new, rule.value)
        if found:
            return f"{name} {found}"
    return f"{name or 'a requirement'}{_difference(old, new)}"


def _any_or_all(old: n.Step, new: n.Step) -> str:
    """For a step whose conditions are the same but are joined the other way. Else it is empty."""
    if (old.verb, old.value, old.stage) != (new.verb, new.value, new.stage):
        return ""
    if not (old.guard and new.guard and old.guard.when and new.guard.when):
        return ""
    if old.guard.scope != new.guard.scope:
        return ""
    called = new.title or f"step {new.name}"
    for was, now, words in (
        ("and", "or", "any one of {} holds, and not only when all do"),
        ("or", "and", "all of {} hold, and no longer when just one does"),
    ):
        parts = _conditions(now, new.guard.when)
        if len(parts) > 1 and parts == _conditions(was, old.guard.when):
            return f"{called} now applies when {words.format(listing(parts))}"
    return ""


def _conditions(word: str, condition: n.Expression) -> list[str]:
    return [printer.PLAIN.expression(each) for each in joined_by(word, condition)]


def _kind(rule: n.Rule) -> str:
    return _NOUNS.get(rule.word, rule.word)


def _quoted(rule: n.Rule) -> str:
    """What a rule is called after the word for its kind."""
    return f"“{title}”" if (title := titles.of(rule)) else rule.name


def _title(entry: Entry, name: str) -> str | None:
    """The title of a name that a rule uses."""
    address = entry.links.get(name)
    rule = entry.rulebook.rules[address] if address else None
    # Another service's step or term would lose its owner.
    return titles.of(rule, mid_sentence=True) if rule and "." not in name else None


def _spelt_out(entry: Entry, keep: Container[str] = (), *, titled: bool = True) -> printer.Printer:
    """A printer that gives named figures, and short sets of hours, by their values.

    Without `titled` it keeps the other names, by whose length a sentence is judged.
    """

    def stand_in(name: n.Name) -> str | None:
        address = entry.links.get(str(name))
        rule = entry.rulebook.rules[address] if address and str(name) not in keep else None
        if isinstance(rule, n.Definition | n.Publish) and rule.value and n.literal(rule.value):
            return printer.PLAIN.expression(rule.value)
        axis = rule.axis if isinstance(rule, n.ScopeDefinition) else None
        if axis in ("hours", "months") and not isinstance(cells := entry.cells(name), Times):
            parts = show_cells(cells).split("; ")
            called = _title(entry, str(name)) or f"the {name} {axis}"
            return " and in ".join(parts) if len(parts) <= 2 else called
        return _title(entry, str(name)) if titled else None

    return printer.Printer(stand_in)


def _prose(words: str) -> str:
    words = re.sub(r"\.\.(?=[0-9]{4}-|\w+ [0-9])", " to ", words)
    return re.sub(r"(?<=\w)\.\.(HE)?(?=\w)", "–", words)


def _noun(
    entry: Entry, verbs: dict[str, str] = _STEPS, keep: Container[str] = (), *, titled: bool = True
) -> str:
    """A rule, as the subject of a sentence."""
    rule, show = entry.rule, _spelt_out(entry, keep, titled=titled)
    if isinstance(rule, n.Step):
        stage = f" at the {rule.stage} stage" if rule.stage else ""
        value, guard = show.expression(rule.value), show.guard(rule.guard)
        words = f"{value} {guard}".strip()
        words = words if len(words) <= 2 * _SHORT else f"the amount in step {_quoted(rule)}"
        return _prose(f"{verbs[rule.verb]} {words}{stage}")
    if isinstance(rule, n.Definition | n.Publish) and rule.value and n.literal(rule.value):
        return f"{_kind(rule)} {_quoted(rule)} of {show.expression(rule.value)}"
    if isinstance(rule, n.Covers):
        return "the risk to cover"
    return f"{_kind(rule)} {_quoted(rule)}".strip()


def _value(old: Entry, before: n.Expression, new: Entry, after: n.Expression) -> str:
    show = printer.PLAIN.expression
    if (first := n.literal(before)) and (second := n.literal(after)):
        rise = second.unit.exact(second.number) - first.unit.exact(first.number)
        comparable = first.unit.fits(second.unit) and not second.unit.fits(units.YES_NO)
        verb = ("rises" if rise > 0 else "falls") if comparable else "changes"
        return f"{verb} from {show(before)} to {show(after)}"
    (was, usual), (now, usual_now) = _cases(old, before), _cases(new, after)
    moved = {
        "now": [case for case in now if case not in was],
        "no longer": [case for case in was if case not in now],
    }
    parts = (f"is {word} {listing(cases)}" for word, cases in moved.items() if cases)
    return ", and ".join(parts) if usual == usual_now else ""


def _cases(entry: Entry, value: n.Expression) -> tuple[list[str], n.Expression]:
    """Each special case in words, and what applies otherwise."""
    if not isinstance(value, n.Cases):
        return [], value
    show, found = _spelt_out(entry), []
    for case in value.cases:
        words, call = show.expression(case.value), case.value
        if isinstance(call, n.Call) and call.function in ("min", "max"):
            others = [argument for argument in call.arguments if argument != value.otherwise]
            if len(others) == 1:
                bound = "at least" if call.function == "max" else "at most"
                words = f"{bound} {show.expression(others[0])}"
        found.append(_prose(f"{words} {show.guard(case.guard)}"))
    return found, value.otherwise


def _difference(old: Entry, new: Entry) -> str:
    before, after = (printer.PLAIN.rule(entry.rule) for entry in (old, new))
    changed = [mark for mark in marks(before, after) if mark[0] != "same"]
    if not changed:
        return " now takes one of its names from another definition"
    if isinstance(old.rule, n.WindowDefinition) and isinstance(new.rule, n.WindowDefinition):
        was, now = _window(old, old.rule.window), _window(new, new.rule.window)
        return _prose(f" is now the {now}, not the {was}")
    if isinstance(old.rule, n.ScopeDefinition) and isinstance(new.rule, n.ScopeDefinition):
        was, now = (printer.PLAIN.scope(rule.scope) for rule in (old.rule, new.rule))
        if new.rule.axis == "dates" and len(was + now) <= 2 * _SHORT:
            return f" is now {now}, not {was}".replace("..", " to ")
    one, other = (bins.written_as(entry.rule) for entry in (old, new))
    if one and one.bins and other and other.bins and one.bins.key == other.bins.key:
        counts = [
            _spelt_out(e).expression(b.count) for e, b in ((old, one.bins), (new, other.bins))
        ]
        if attrs.evolve(one, bins=other.bins) == other and counts[0] != counts[1]:
            return f" now has {counts[1]} bins, not {counts[0]}"
    if [words.strip() for _, words in changed] == ["assuming normal"]:
        if changed[0][0] == "added":
            return " is now read from a normal curve, not from the sample itself"
        return " is now read from the sample itself, not from a normal curve"
    swapped = [kind for kind, _ in changed] == ["removed", "added"]
    if swapped and sum(len(words) for _, words in changed) <= _SHORT:
        gone, come = changed[0][1], changed[1][1]
        if (titled := (_title(old, gone) or gone, _title(new, come) or come))[0] != titled[1]:
            gone, come = titled
        if isinstance(new.rule, n.Definition) and before.endswith(f"= {changed[0][1]}"):
            return _prose(f" is now {come}, not {gone}")
        return _prose(f" has {come} in place of {gone}")
    if isinstance(old.rule, n.Definition) and isinstance(new.rule, n.Definition):
        sides = ((old, old.rule.value), (new, new.rule.value))
        was, now = (_spelt_out(side).expression(value) for side, value in sides)
        plain = (_spelt_out(side, titled=False).expression(value) for side, value in sides)
        if sum(map(len, plain)) <= 2 * _SHORT:
            return _prose(f" is now {now}, not {was}")
    return " is defined differently"


def _dates(entry: Entry, scope: n.Scope) -> str:
    """With the days that a name stands for, if they can be said briefly."""
    text = printer.PLAIN.scope(scope)
    rule = entry.rulebook.rules[entry.links[text]] if text in entry.links else None
    if (
        isinstance(rule, n.ScopeDefinition)
        and len(days := printer.PLAIN.scope(rule.scope)) <= _SHORT
    ):
        text = f"{days} ({text})"
    return text.replace("..", " to ")


def _window(entry: Entry, window: n.Window) -> str:
    def stand_in(name: n.Name) -> str | None:
        address = entry.links.get(str(name))
        if address and isinstance(rule := entry.rulebook.rules[address], n.WindowDefinition):
            return _window(Entry(address, rule, entry.rulebook), rule.window)
        return None

    return printer.Printer(stand_in).window(window)


def _moves(old: Entry, new: Entry) -> str:
    rule, count = new.rule, len(table_cells(old, new))
    assert isinstance(rule, n.Table)
    extent = counted(count, "row") if rule.by else f"{count} of {len(new.table)} cells"
    keys = sorted(old.table.keys() | new.table.keys())
    key = max(keys, key=lambda key: round(abs(_at(new, key) - _at(old, key)), 12))
    before, after = (units.plain_number(rule.unit.from_base(_at(side, key))) for side in (old, new))
    move = f"{before} to {rule.unit.attach(after)} at {place_of(rule, key)}"
    return f"{extent} changed; the largest move is {move}"


def _at(entry: Entry, key: Any) -> float:
    """A table's value, which for a look-up may be between its rows or beyond them."""
    table = entry.table
    if key in table:
        return table[key]
    low = max((k for k in table if k < key), default=min(table))
    high = min((k for k in table if k > key), default=max(table))
    share = float((key - low) / (high - low)) if high > low else 0
    return table[low] + share * (table[high] - table[low])


def _reordered(service: Entry, before: list[str], after: list[str]) -> str:
    called = {step.name: _quoted(step) for step in service.rulebook.steps(service.rule.name)}
    blocks = difflib.SequenceMatcher(None, before, after, autojunk=False).get_matching_blocks()
    stayed = {name for _, start, size in blocks for name in after[start : start + size]}
    moves = [
        f"{called[name]} now comes {f'after {called[after[index - 1]]}' if index else 'first'}"
        for index, name in enumerate(after)
        if name not in stayed
    ]
    return f"steps are reordered: {listing(moves)}"
