"""Rules and worked examples in English."""

from __future__ import annotations

import datetime as dt
import itertools
from collections.abc import Iterable, Iterator
from typing import assert_never, cast

from methodlang import periods
from methodlang.diagnostics import listing
from methodlang.english import figures, times, titles
from methodlang.english.expressions import Phrases, is_arithmetic
from methodlang.english.styles import Text, bold, capital, italic, verbatim
from methodlang.english.terms import Terms
from methodlang.syntax import nodes as n

# A paragraph, and what its letters stand for.
Wording = tuple[Text, tuple[Text, ...]]

VERBS = {
    "start with": "start with",
    "add": "add",
    "subtract": "subtract",
    "multiply by": "multiply by",
    "floor at": "raise the quantity, if it is lower, to",
    "cap at": "reduce the quantity, if it is higher, to",
    "round to": "round to",
}
METHODS = {
    "inclusive": "interpolated by the inclusive method, as by Excel’s PERCENTILE.INC",
    "exclusive": "interpolated by the exclusive method, as by Excel’s PERCENTILE.EXC",
    "nearest rank": "taken by nearest rank, without interpolation",
}
_FROM_STAGE = ("", "from the monthly revision on", "on the operating day")
_AT_STAGE = ("", "after the monthly revision", "on the operating day")


def rule(written: n.Rule, terms: Terms) -> Wording:
    """`terms` must be at this rule."""
    say = Phrases(terms)
    text, where = _finished(say, _words(cast(n.AnyRule, written), say, terms))
    if not (isinstance(written, n.Require) and written.message.strip()):
        return text, where
    reason = f" “{_with_full_stop(verbatim(written.message))}”"
    return (text, (*where[:-1], where[-1] + reason)) if where else (text + reason, ())


def _words(found: n.AnyRule, say: Phrases, terms: Terms) -> Text:
    name = italic(terms.glossary.called(terms.reader, found))
    subject = capital(name)
    label = f"{bold(terms.label(terms.reader) + '.')} " if found.name or found.title else ""
    match found:
        case n.Setting():
            return _setting(found)
        case n.LeaveOut():
            days = terms.scope(found.dates)
            return f"These days are left out of every window, and are not gaps in the data: {days}"
        case n.Input():
            rest = verbatim(found.title).removeprefix(titles.of(found)).lstrip(",;:. ")
            title = _with_full_stop(capital(rest)) + " " if rest else ""
            shape = f"{'a forecast, ' if found.forecast else ''}{figures.in_unit(found.unit)}"
            text = f"{subject}: {title}{capital(shape)}, every {found.step}"
            if found.fallback:
                text += f". A missing value counts as {say.phrase(found.fallback)}"
            return text
        case n.Definition():
            return f"{subject} {say.predicate(found.value)}"
        case n.ScopeDefinition():
            return f"{subject} means {terms.scope(found.scope)}"
        case n.Blocks():
            members = "; ".join(map(terms.scope, found.members))
            many = "one block" if len(found.members) == 1 else "these blocks"
            return f"{subject} means {many}: {members}"
        case n.WindowDefinition():
            return f"{subject} means {terms.window(found.window)}"
        case n.Table():
            table = terms.table(terms.reader, found)
            made = _printed(found, terms)
            if found.by:
                how = "in a straight line between its rows, and level beyond its ends"
                return f"{subject} is {table}, read {how}{made}"
            return f"{subject} is given for each month and hour by {table}{made}"
        case n.Step():
            return label + _joined(say.guard(found.guard), _action(found, say))
        case n.Publish():
            value = found.value or n.Name(found.name, span=found.span)
            if found.value:
                text = f"publish {name}, which {say.predicate(value)}"
            else:
                text = f"publish {say.subject(value)}{f' as {name}' if found.title else ''}"
            return _joined(_FROM_STAGE[found.stage], text)
        case n.Require():
            return label + _joined(
                _FROM_STAGE[found.stage], say.guard(found.guard), _must(found, say)
            )
        case n.Covers():
            return (label if found.title else "") + _covers(found, say)
        case n.Service() | n.Event():
            raise AssertionError("A service is a section of the paper, and an event is a box.")
        case _:
            assert_never(found)


def example(found: n.Example, terms: Terms) -> Wording:
    # An example may give a named figure another value.
    say = Phrases(terms, figures=False)
    givens = []
    for given in found.givens:
        target = terms.rule(given.target)[1]
        first = terms.book.steps(target.name)[0] if isinstance(target, n.Service) else None
        earlier = ""
        if first and first.stage < found.stage:
            earlier = " before its adjustment" if first.stage else " as posted"
        givens.append(f"{terms.term(given.target)}{earlier} {say.predicate(given.value)}")
    lines = [f"Suppose that {'; and that '.join(givens)}."] if givens else []
    outcomes = _outcomes(found.expects, say)
    stage = _AT_STAGE[found.stage]
    then = f"{'Then, ' if givens else ''}{stage}, " if stage else "Then " if givens else ""
    title = bold(_with_full_stop(found.title.strip() or "Example"))
    return _finished(say, " ".join([title, *lines, capital(then + "; ".join(outcomes))]))


def timing(event: n.Event) -> str:
    if event.date:
        return f"These changes apply from {times.date(event.date)}."
    return "These changes apply upon implementation, for which no date is set."


def _printed(table: n.Table, terms: Terms) -> Text:
    source = table.source
    if not source:
        return ""
    rule = verbatim(source).rstrip(".") if isinstance(source, str) else terms.term(source)
    return f". That table is the printed result of {rule}"


def _finished(say: Phrases, text: Text) -> Wording:
    match say.explanations():
        case []:
            return f"{text}.", ()
        case [only]:
            return f"{text}, where {only}.", ()
        case where:
            return f"{text}, where:", tuple(f"{each}." for each in where)


def _with_full_stop(text: str) -> str:
    return text if text.endswith((".", "?", "!")) else f"{text}."


def _joined(*parts: Text) -> Text:
    return capital(", ".join(filter(None, parts)))


def _must(found: n.Require, say: Phrases) -> Text:
    test = found.condition
    if any(isinstance(node, n.Binary) and node.operator == "or" for node in n.walk(test)):
        return f"it must be true that {say.condition(test)}"
    return say.condition(test, "must be")


def _action(step: n.Step, say: Phrases) -> Text:
    value, verb = step.value, VERBS[step.verb]
    assert say.terms.reader.service
    if step.verb == "round to":
        return f"{verb} {say.multiple(value)}"
    if step.verb == "start with" and say.terms.book.steps(say.terms.reader.service)[0] != step:
        verb = "replace the quantity with"
    # "Subtract A less B" could be read as two steps.
    if isinstance(value, n.Cases) or (
        is_arithmetic(value) and step.verb in ("subtract", "multiply by")
    ):
        return f"{verb} {say.short(value)}"
    return f"{verb} {say.phrase(value)}"


def _covers(found: n.Covers, say: Phrases) -> Text:
    text = f"The level of cover aimed at is {say.short(found.aim)}. " if found.aim else ""
    helpers = listing(italic(say.terms.service(helper.name)) for helper in found.helpers)
    text += f"The risk that the service covers{helpers and f', together with {helpers},'} is "
    if not found.where:
        return text + say.phrase(found.risk)
    return f"{text}{say.short(found.risk)}, in intervals for which {say.condition(found.where)}"


def _outcomes(expects: Iterable[n.Require], say: Phrases) -> Iterator[Text]:
    """A run of figures that are expected of one name gives that name once."""

    def subject(expect: n.Require) -> n.Name | None:
        match expect.condition, expect.guard:
            case n.Binary(left=n.Name() as name, operator="="), n.Guard(when=None):
                return name
        return None

    for name, run in itertools.groupby(expects, subject):
        found = [f"{_must(each, say)} {say.guard(each.guard)}".strip() for each in run]
        if name:
            start = f"{say.subject(name)} must be "
            found = [start + listing(each.removeprefix(start) for each in found)]
        yield from found


def _setting(found: n.Setting) -> Text:
    value = found.value
    if isinstance(value, dt.date):
        value = times.date(value)
    elif isinstance(value, n.Recurring) and value.month:
        value = f"{periods.MONTH_NAMES[value.month - 1]} {value.day} of the previous year"
    elif isinstance(value, n.Recurring):
        value = f"day {value.day} of the previous month"
    value = verbatim(value)
    return {
        "effective": f"This methodology takes effect on {value}",
        "time zone": f"Months and hours are read on the clock of the {value} time zone",
        "study on": f"The study date, from which each month’s quantities look back, is {value}",
        "revisions on": (
            f"For monthly revisions and operating-day adjustments, the study date is {value}"
        ),
        "later months": "A month of a later year takes the posted quantities of the same month "
        "of the target year",
        "percentile method": f"Percentiles are {METHODS.get(value)}",
    }[found.name]
