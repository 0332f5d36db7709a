"""The names, keywords and units that can be typed at the cursor."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator

import attrs
from lsprotocol import types
from lsprotocol.types import CompletionItemKind as Kind

from methodlang import shipped, units
from methodlang.diagnostics import Span
from methodlang.lsp.analysis import Analysis
from methodlang.lsp.buffers import Buffer, EditorFinder
from methodlang.semantics.names import described
from methodlang.semantics.operators import FUNCTIONS
from methodlang.semantics.rulebook import Address
from methodlang.syntax import grammar, parser
from methodlang.syntax import nodes as n
from methodlang.syntax.days import WEEKDAYS
from methodlang.syntax.mistakes import Stop

# What to type, its icon, and a few words about it.
Offer = tuple[str, Kind, str]

_VALUES = ("definition", "input", "forecast", "table", "service", "step", "publish")
_PERIODS = ("minutes", "hour", "hours", "day", "month")
# A comment or a quoted text, in which nothing is completed but the name after `amends`.
_PROSE = re.compile(r'#[^\n]*|["“][^"”]*(?P<closed>["”])?')


def complete(buffer: Buffer, finder: EditorFinder, offset: int) -> list[types.CompletionItem]:
    items: dict[str, types.CompletionItem] = {}
    for start, (label, kind, detail) in _offers(buffer, finder, offset):
        if label not in items:
            edit = types.TextEdit(buffer.range(Span(buffer.source, start, offset)), label)
            items[label] = types.CompletionItem(label, kind=kind, detail=detail, text_edit=edit)
    return list(items.values())


def _offers(buffer: Buffer, finder: EditorFinder, offset: int) -> Iterator[tuple[int, Offer]]:
    """Each offer, with the offset at which the text that it would replace begins."""
    source = buffer.source
    before = source.text[:offset]
    prose = [match for match in _PROSE.finditer(before) if match.end() == offset]
    if prose and not prose[0]["closed"]:
        stop = parser.stop_at(source, prose[0].start())
        if prose[0][0][0] != "#" and stop and _last(stop) == "AMENDS":
            for name in shipped.methodologies():
                yield prose[0].start() + 1, (name, Kind.File, "a shipped methodology")
        return
    line = before.rfind("\n") + 1
    words = list(re.compile(r"[^\W\d]\w*").finditer(before, max(line, offset - 200)))
    # A keyword of several words may be half typed.
    for word in words:
        typed = re.sub(r"\s+", " ", before[word.start() :].lower())
        phrases = [each for each in grammar.spellings().values() if each.startswith(typed)]
        if " " in typed and phrases and (stop := parser.stop_at(source, word.start())):
            for phrase in (each for each in phrases if each in stop.keywords):
                yield word.start(), (phrase, Kind.Keyword, "")
    start = words[-1].start() if words and words[-1].end() == offset else offset
    if stop := parser.stop_at(source, start):
        offers = itertools.chain(_names(stop, buffer, finder), _words(stop))
        yield from ((start, offer) for offer in offers)


def _words(stop: Stop) -> Iterator[Offer]:
    if "UNIT" in stop.terminals:
        period = _last(stop, 2 if _last(stop) == "NUMBER" else 1) in ("EVERY", "EACH")
        yield from ((unit, Kind.Unit, "a unit") for unit in (_PERIODS if period else units.LABELS))
    if _is_value(stop):
        yield from ((name, Kind.Function, about) for name, about in FUNCTIONS.items())
    if "DAYS" in stop.terminals:
        yield from ((day, Kind.Constant, "a day of the week") for day in WEEKDAYS)
    if _is_group(stop):
        yield from ((word, Kind.Keyword, "") for word in ("hour", "month"))
    yield from ((word, Kind.Keyword, "") for word in stop.keywords if word[0].isalpha())


def _names(stop: Stop, buffer: Buffer, finder: EditorFinder) -> Iterator[Offer]:
    if not stop.terminals & {"NAME", "DEFINED", "COUNTED"}:
        return
    service, last = _service_around(stop), _last(stop)
    rules = _rules(stop, buffer, finder)
    amending = {last, _last(stop, 2)} & {"REPLACE", "REMOVE"}
    owners: tuple[str | None, ...] = (service, None)
    wanted: tuple[str, ...]
    if last == "DOT":
        owners, wanted = (str(stop.read[-2]),), _VALUES
    elif last in ("REPLACE", "REMOVE"):
        owners, wanted = (service,), tuple(r.word for r in rules.values() if r.key[0] == "name")
    elif last == "SERVICE" or (amending and last != "NAME"):
        owners, wanted = (service,), (last.lower(),)
    elif last in ("AFTER", "BEFORE"):
        owners, wanted = (service,), ("step",)
    else:
        wanted = _wanted(stop)
    for owner in owners:
        for address, rule in rules.items():
            # As a value, a step must be written `service.step`, so its bare name is not offered.
            hidden = rule.word == "step" and len(owners) > 1
            if address.service == owner and rule.word in wanted and not hidden:
                about = "an event" if rule.word == "event" else described(rule)
                yield rule.name, Kind.Variable, getattr(rule, "title", "") or about


def _wanted(stop: Stop) -> tuple[str, ...]:
    """The kinds of rule that a name here can mean. There are none for a new name."""
    last = _last(stop)
    if _is_value(stop) or last == "GIVEN":
        return _VALUES
    if "COUNTED" in stop.terminals:
        return ("dates",)
    if "HOURS" in stop.terminals:
        return ("dates", "months") if last in ("ON", "LEAVE_OUT") else ("hours", "months", "dates")
    if "target month" in stop.keywords:
        return ("window",)
    if _is_group(stop):
        return ("blocks",)
    if last == "LIKE":
        return ("service",)
    return {"UPON": ("event",), "PUBLISH": _VALUES, "TOGETHER_WITH": ("service",)}.get(last, ())


def _rules(stop: Stop, buffer: Buffer, finder: EditorFinder) -> dict[Address, n.Rule]:
    """The file's rules, read without the cursor's line, whose rule may swallow the next."""
    lines = stop.source.text.split("\n")
    # A service's heading must stay, or its `end` would be a mistake.
    heading = f"service {_service_around(stop)}" if _last(stop) == "LIKE" else ""
    lines[stop.source.position(stop.offset)[0] - 1] = heading
    analysis = Analysis.of(attrs.evolve(buffer, text="\n".join(lines)), finder)
    if not analysis.documents:
        analysis = Analysis.of(buffer, finder)
    return {
        address: rule
        for rulebook in analysis.rulebooks()
        for address, rule in rulebook.rules.items()
        if rule.name.isidentifier()
    }


def _service_around(stop: Stop) -> str | None:
    services = (index for index in stop.still_open() if stop.read[index].type == "SERVICE")
    return next((str(stop.read[i + 1]) for i in services if i + 1 < len(stop.read)), None)


def _last(stop: Stop, back: int = 1) -> str:
    """A token before the cursor: a keyword as TOGETHER_WITH, or else the name of its terminal."""
    kind = stop.read[-back].type if len(stop.read) >= back else ""
    words = grammar.spellings().get(kind, "")
    return words.upper().replace(" ", "_") if words[:1].isalpha() else kind


def _is_value(stop: Stop) -> bool:
    return {"NAME", "NUMBER"} <= stop.terminals


def _is_group(stop: Stop) -> bool:
    kinds = (token.type for token in reversed(stop.read))
    opening = next((kind for kind in kinds if kind not in ("LPAR", "COMMA", "NAME")), "")
    return opening == "BY" and "NAME" in stop.terminals
