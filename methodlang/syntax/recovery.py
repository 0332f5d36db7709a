"""Gets past a mistake in the syntax, so that the rest of the file can be checked too."""

from __future__ import annotations

import datetime as dt
import re

import attrs
from lark import Token

from methodlang.diagnostics import Span
from methodlang.syntax import nodes as n
from methodlang.syntax.grammar import parser, spellings
from methodlang.syntax.mistakes import Mistake

_BLOCKS = ("service", "upon", "example", "replace", "remove", "given", "expect", "end")
_RULES = (
    *("step", "monthly", "daily", "publish", "require", "covers", "input", "forecast", "table"),
    *("hours", "months", "dates", "blocks", "window", "event"),
    *("effective", "time zone", "study on", "revisions on", "percentile method", "leave out"),
)
_NEXT_RULE = re.compile(rf"(?im)^[^\S\n]*+(?=\w+\s*=|({'|'.join(_BLOCKS + _RULES)})\b|$)|\Z")
_END = re.compile(r"(?im)^[^\S\n]*end\b")
_HEADING = re.compile(r"(?i)(?:(monthly|daily)\s+)?(?:(\w+)\s+)?(\w+)")


@attrs.frozen
class Repair:
    """Text to skip, and the kind of token to read in its place after the first `after` tokens."""

    span: Span
    after: int
    kind: str

    @property
    def token(self) -> Token:
        text = spellings().get(self.kind, self.span.text)
        return Token(self.kind, text, self.span.start, 1, 1, 1, 1, self.span.end)


def repair(mistake: Mistake) -> Repair | None:
    """Put in the keyword that was meant, or else skip the rule that holds the mistake."""
    stop, text = mistake.stop, mistake.stop.source.text
    if mistake.final:
        return None
    if mistake.meant:
        kind = next(name for name, words in spellings().items() if words == mistake.meant)
        return Repair(
            Span(stop.source, stop.offset, stop.offset + mistake.length), len(stop.read), kind
        )
    line = text.rfind("\n", 0, stop.offset) + 1
    begins_line = not text[line : stop.offset].strip()
    if begins_line and "BROKEN" in stop.terminals and stop.rest[:1].isalpha():
        first, start = len(stop.read), stop.offset
    elif (found := _start_of_rule(mistake)) is not None:
        first, start = found, stop.read[found].start_pos or 0
    else:
        return None
    place = mistake.problem.place
    earliest = min(line, place.start) if isinstance(place, Span) else line
    closing = _END.search(text, start) if re.match(r"(?i)table\s+\w+\s*:", text[start:]) else None
    # A blank line ends the rule too, in case the next rule's own keyword is misspelt.
    following = _NEXT_RULE.search(text, max(start + 1, earliest))
    end = closing or following
    if not end or end.end() <= start:
        return None
    return Repair(Span(stop.source, start, end.end()), first, "BROKEN")


def _start_of_rule(mistake: Mistake) -> int | None:
    """Which token begins the rule that the mistake is in. None if it is in no plain rule."""
    again, found = parser().parse_interactive("", "start"), None
    for index, token in enumerate(mistake.stop.read):
        word = spellings().get(token.type)
        if word in _BLOCKS:
            found = None
        elif "BROKEN" in again.choices() and (token.type == "DEFINED" or word in _RULES):
            found = index
        again.feed_token(token)
    return found


def stand_in(span: Span) -> n.Rule:
    """Takes the name of a rule that could not be read, so that uses of the name are no error."""
    heading = _HEADING.match(span.text)
    stage, word, name = heading.groups("") if heading else ("", "", "")
    words, value = f"{word} {name}".lower().strip(), n.Broken(span=span)
    at_stage = n.Stage[stage.upper()] if stage else n.Stage.POSTED
    if words.startswith(("effective", "study on", "revisions on")):
        name = "effective" if words.startswith("effective") else words
        return n.Setting(name, dt.date(2000, 1, 1), span=span, head=span)
    if words == "time zone":
        return n.Setting(words, "UTC", span=span, head=span)
    match word.lower():
        case "step":
            return n.Step(name, at_stage, "start with", value, None, span=span, head=span)
        case "publish":
            return n.Publish(name, at_stage, value, span=span, head=span)
        case "event":
            return n.Event(name, "", None, span=span, head=span)
        case "covers":
            return n.Covers("covers", value, None, (), None, span=span, head=span)
        case "require":
            name = name if re.match(rf"[\w\s]*?\b{name}\s*:", span.text) else ""
            return n.Require(name, at_stage, value, None, "", span=span, head=span)
        case "leave":
            return n.Setting(f"leave out at line {span.line}", "", span=span, head=span)
        case "percentile":
            return n.Setting("percentile method", "inclusive", span=span, head=span)
    return n.Definition(name or f"line {span.line}", value, span=span, head=span)
