"""From a place where parsing stopped to a plain sentence about it."""

from __future__ import annotations

import difflib
import functools
import re
from collections.abc import Sequence

import attrs
from lark import Token, UnexpectedInput

from methodlang.diagnostics import Diagnostic, Source, Span, listing
from methodlang.syntax import date_phrases, phrases
from methodlang.syntax.grammar import parser, spellings, terminals_after
from methodlang.syntax.lexer import span_of

_KINDS = {
    "NUMBER": "a number",
    "NAME": "a name",
    "COUNTED": "the name of some dates",
    "STRING": "text in double quotes",
    "DATE": "a date such as 2024-06-10",
    "CLOCK": "a time such as 16:00",
    "HOURS": "hours such as HE07..HE22",
    "MONTHS": "months such as Dec..Feb",
    "DAYS": "dates such as Jun 15..Sep 15",
    "UNIT": "a unit",
}
# What a definition can be besides a value, by the word that declares it.
_DECLARED = {
    "window": "a window",
    "hours": "a set of hours",
    "months": "a set of months",
    "dates": "a set of dates",
}


@attrs.frozen
class Stop:
    """Where the parser stopped, what it had read, and what it would have taken."""

    source: Source
    start: str
    offset: int
    read: Sequence[Token]

    @functools.cached_property
    def terminals(self) -> frozenset[str]:
        # The parser that met the mistake has already moved on, so the tokens are read again.
        return terminals_after(self.read, self.start)

    def back(self) -> Stop:
        """As if the parser had stopped one token sooner."""
        return Stop(self.source, self.start, self.read[-1].start_pos or 0, self.read[:-1])

    def still_open(self) -> list[int]:
        """Where in `read` each block or bracket that is not yet closed begins, outermost first."""
        opened: list[int] = []
        for index, token in enumerate(self.read):
            after_remove = index > 0 and self.read[index - 1].type == "REMOVE"
            if token.type in ("SERVICE", "TABLE", "UPON", "EXAMPLE", "LPAR") and not after_remove:
                opened.append(index)
            elif token.type in ("END", "RPAR"):
                opened.pop()
        return opened

    @property
    def keywords(self) -> list[str]:
        return sorted(text for name, text in spellings().items() if name in self.terminals)

    @property
    def rest(self) -> str:
        return self.source.text[self.offset : self.offset + 200]

    @property
    def span(self) -> Span:
        if not self.rest:
            return self.at(self.read[-1]) if self.read else Span(self.source, 0, 0)
        word = re.match(r"[\w.]+|.?", self.rest)
        return Span(self.source, self.offset, self.offset + (word.end() if word else 1))

    def at(self, token: Token) -> Span:
        return span_of(token, self.source)


@attrs.frozen
class Mistake:
    stop: Stop
    problem: Diagnostic
    # The keyword that was probably meant, and how many characters it would replace.
    meant: str = ""
    length: int = 0
    # Whether parsing must stop here, because any later mistake might only be caused by this one.
    final: bool = False


def explain(stop: Stop) -> Mistake:
    """The first guess at the cause that fits, or else a list of what was expected."""
    guesses = (
        _unclosed_quote,
        _outside_service,
        _missing_kind,
        _scope_after_covers,
        _other_dates,
        _misspelt_window,
        _other_wording,
        _stray_comma,
        _misspelt,
        _spaced_name,
        _leave_without_out,
        _unclosed,
        _misspelt_phrase,
        _common_slip,
        _two_words,
    )
    for guess in guesses if stop.read else (_misspelt, _missing_title):
        if found := guess(stop):
            return found if isinstance(found, Mistake) else Mistake(stop, found)
    place = f"`{stop.span.text}` does not belong here" if stop.rest else "The text ends too soon"
    return Mistake(stop, Diagnostic(f"{place}.", stop.span, hint=f"Expected {_expected(stop)}."))


def _missing_kind(stop: Stop) -> Diagnostic | None:
    """A definition that would be sound with a word such as `window` before it."""
    name = next((token for token in reversed(stop.read) if token.type == "DEFINED"), None)
    if name is None:
        return None
    after = stop.source.text[stop.offset :].partition("\n")[0]
    written = stop.source.text[name.start_pos : stop.offset] + after
    word = next((word for word in _DECLARED if _is_one_rule(f"{word} {written}")), None)
    if word == "hours" and not re.search(r"(?i)\bHE ?[0-9]", written):
        has_days = re.search(r"(?i)=.*(\b[0-9]|(mon|tues|nes|urs|fri|tur|sun)day)", written)
        word = "dates" if has_days else "months"
    if not word:
        return None
    message = f"`{name}` is {_DECLARED[word]}, so the word `{word}` must come before it."
    return Diagnostic(message, stop.at(name), hint=f"Write `{word} {name} = ...`.")


def _is_one_rule(text: str) -> bool:
    try:
        tree = parser().parse(f'amendment "" {text}', "start")
    except UnexpectedInput:
        return False
    return len(list(tree.find_data("rule"))) == 1


def _scope_after_covers(stop: Stop) -> Diagnostic | None:
    line = stop.source.text[: stop.offset].rpartition("\n")[2]
    is_covers = re.match(r"(?i)\s*(replace\s+)?covers\b", line) and "CITE" in stop.terminals
    if not is_covers or not re.match(r"(?i)in\b|HE ?[0-9]", stop.rest):
        return None
    hint = "To count only some, write `where (yes in HE19..HE22, otherwise no)`."
    return Diagnostic("`covers` takes no hours or months of its own.", stop.span, hint=hint)


def _other_dates(stop: Stop) -> Diagnostic | None:
    hint = date_phrases.advice(stop.read, stop.rest, stop.terminals)
    message = f"`{stop.span.text}` does not belong here."
    return Diagnostic(message, stop.span, hint=hint) if hint else None


def _other_wording(stop: Stop) -> Diagnostic | None:
    """The phrase's first words may have passed for names, so the search starts a little earlier."""
    line = stop.source.text.rfind("\n", 0, stop.offset) + 1
    since = max(line, stop.read[max(len(stop.read) - 4, 0)].start_pos or 0)
    return phrases.advice(stop.source, since, stop.offset)


def _misspelt_window(stop: Stop) -> Mistake | None:
    """A window with one wrong letter is misspelt, which `_other_wording` would not notice."""
    return _misspelt(stop.back(), 0.95) if stop.read[-1].type == "NAME" else None


def _outside_service(stop: Stop) -> Mistake | None:
    word = re.match(r"(?i)((monthly|daily)\s+)?(step|publish|require|covers)\b", stop.rest)
    if not word or "SERVICE" not in stop.terminals:
        return None
    hint = "Put it between `service NAME` and that service's `end`."
    problem = Diagnostic(f"`{word[0]}` belongs inside a service.", stop.span, hint=hint)
    return Mistake(stop, problem, final=True)


def _common_slip(stop: Stop) -> Diagnostic | None:
    """Common slips, which a list of the expected words would not explain."""
    last, keywords = stop.read[-1], stop.keywords
    before = stop.at(last)
    if "," in keywords and "CITE" not in stop.terminals and ")" not in keywords:
        if not re.match(r"(?i)otherwise\b|[-(0-9]|\w+ +(in|when)\b", stop.rest):
            hint = "End them with `, otherwise` and the value for all the rest."
            return Diagnostic("These cases do not say what applies otherwise.", before, hint=hint)
        return Diagnostic("A comma is missing after this case.", before, hint="Put one here.")
    if "," in keywords and re.match(r"(?i)HE ?[0-9]|[a-z]{3}\.\.", stop.rest):
        return Diagnostic("A comma is missing after this.", before, hint="Put one between ranges.")
    if (
        "over" in keywords
        and "DEFINED" not in stop.terminals
        and not re.match(r"[^\w\s]", stop.rest)
    ):
        hint = "Add `over` and a window, as in `over same month of previous 2 years by hour`."
        return Diagnostic("This statistic does not say what it is taken over.", before, hint=hint)
    if last.type == "NUMBER" and re.match(r"[0-9]{3}\b", stop.rest):
        return Diagnostic("A number cannot hold a space.", stop.span, hint="Write 1,430 or 1430.")
    if stop.rest[:1] in ("'", "‘", "’"):
        return Diagnostic("Text goes in double quotes.", stop.span, hint='Write "like this".')
    if stop.rest[:1] == ";":
        hint = "Put commas between a function's values, and nothing at the end of a rule."
        return Diagnostic("The language has no semicolons.", stop.span, hint=hint)
    return None


def _spaced_name(stop: Stop) -> Mistake | None:
    """A name typed as a paper prints it, as in `replace look ahead = 3 hours`."""
    typed = re.match(r"[^\W\d]\w*(?:[ -]\w+)+(?= *=(?!=))", stop.rest)
    if not typed or not stop.read or stop.read[-1].type != "REPLACE":
        return None
    span = Span(stop.source, stop.offset, stop.offset + typed.end())
    hint = f"If it is one name, join it with _: `{re.sub('[ -]', '_', typed[0])}`."
    return Mistake(stop, Diagnostic("A name cannot hold a space or a hyphen.", span, hint=hint))


def _leave_without_out(stop: Stop) -> Mistake | None:
    typed = re.match(r"(leave|exclude|omit|ignore) +(?=\w)", stop.rest, re.IGNORECASE)
    if not typed or "leave out" not in stop.keywords:
        return None
    hint = "Did you mean `leave out`?"
    problem = Diagnostic(f"`{typed[1]}` is not understood.", stop.span, hint=hint)
    return Mistake(stop, problem, "leave out", len(typed[1]))


def _two_words(stop: Stop) -> Diagnostic | None:
    """Two words side by side are one name with a space in it only if the file says as much."""
    last, word = stop.read[-1], re.match(r"[^\W\d]\w*(?![.\w])", stop.rest)
    if not word or last.type != "NAME" or stop.at(last).line != stop.span.line:
        return None
    joined = f"{last}_{word[0]}"
    is_declared = re.match(r"\w+ *(=|((before|after) +\w+ *)?:)", stop.rest)
    if is_declared or re.search(rf"\b{joined}\b", stop.source.text):
        hint = f"If it is one name, join it with _: `{joined}`."
    elif "CITE" in stop.terminals and word[0].lower() not in spellings().values():
        hint = "Put an operator such as `+` or `*` between two values. A name holds no space."
    else:
        return None
    return Diagnostic(f"`{word[0]}` cannot follow `{last}`.", stop.span, hint=hint)


def _missing_title(stop: Stop) -> Diagnostic | None:
    if "METHODOLOGY" not in stop.terminals:
        return None
    return Diagnostic(
        "A file must begin with its kind and title.",
        stop.span,
        hint='Begin with `methodology "Title"` or `amendment "Title"`.',
    )


def _unclosed_quote(stop: Stop) -> Diagnostic | None:
    span = stop.span
    if (
        stop.read[-1].type == "STRING"
        and "\n" in stop.read[-1]
        and stop.read[-1].end_pos == stop.offset
    ):
        span = stop.at(stop.read[-1])
    elif not (stop.rest[:1] in ('"', "“") and "STRING" in stop.terminals):
        return None
    return Diagnostic("This text has no closing quote.", span, hint='End it with ".')


def _stray_comma(stop: Stop) -> Diagnostic | None:
    if not stop.rest.startswith(","):
        return None
    if re.match(",[0-9]", stop.rest) and stop.read[-1].type == "NUMBER":
        return Diagnostic(
            "A comma in a number must be followed by exactly three digits.",
            stop.span,
            hint="Write 1,430 for thousands and 1.43 for decimals.",
        )
    if "CITE" in stop.terminals:
        return Diagnostic(
            "This comma does not belong here.",
            stop.span,
            hint="In a step, put brackets around cases, `add (5 MW in night, otherwise 0 MW)`, "
            "and around a list of hours, `in (HE06, HE22)`.",
        )
    return None


def _misspelt_phrase(stop: Stop) -> Mistake | None:
    """The first word of a mistyped phrase passes for a name, so look one word back."""
    return _misspelt(stop.back(), 0.8) if stop.read[-1].type in ("NAME", "UNIT") else None


def _misspelt(stop: Stop, likeness: float = 0.7) -> Mistake | None:
    matches = list(re.finditer(r"[^\W\d]\w*|\d+|\S", stop.rest))
    words = [match[0].lower() for match in matches]
    # A word just after a value, on the same line, was hardly meant to begin the next rule.
    goes_on = "CITE" in stop.terminals and stop.at(stop.read[-1]).line == stop.span.line
    scores = [
        (difflib.SequenceMatcher(None, typed, keyword).ratio(), keyword, typed)
        for keyword in stop.keywords
        if (typed := " ".join(words[: len(keyword.split())])) != keyword
        and not (goes_on and keyword in _first_words())
    ]
    score, keyword, typed = max(scores, default=(0, "", ""))
    if score < likeness or typed in spellings().values():
        return None
    length = matches[len(typed.split()) - 1].end()
    span = Span(stop.source, stop.offset, stop.offset + length)
    problem = Diagnostic(f"`{typed}` is not understood.", span, hint=f"Did you mean `{keyword}`?")
    return Mistake(stop, problem, keyword, length)


@functools.cache
def _first_words() -> frozenset[str]:
    """The keywords that can begin a rule, inside a service or outside."""
    found = set()
    for opening in ('amendment "" replace', 'amendment "" service s replace'):
        reader = parser().parse_interactive(opening, "start")
        reader.exhaust_lexer()
        found |= set(reader.choices())
    return frozenset(text for name, text in spellings().items() if name in found)


def _unclosed(stop: Stop) -> Mistake | Diagnostic | None:
    if not (opened := stop.still_open()):
        return None
    first = stop.read[opened[-1]]
    if first.type == "LPAR" and "RPAR" in stop.terminals and not stop.rest.startswith(";"):
        return Diagnostic("This bracket is not closed.", stop.at(first), other=stop.span)
    outer = re.match(r"(?i)\s*$|(service|upon|event|input|forecast)\b", stop.rest)
    if "END" in stop.terminals and (outer or (first.type == "TABLE" and stop.rest[0] in ":=")):
        span = stop.at(first).through(stop.at(stop.read[opened[-1] + 1]))
        hint = "Add `end` after its last line."
        problem = Diagnostic(f"`{span.text}` has no `end`.", span, hint=hint)
        # A table takes the words after it for labels, so there is no telling where it ended.
        return Mistake(stop, problem, "end", final=first.type == "TABLE")
    return None


def _expected(stop: Stop) -> str:
    terminals = stop.terminals
    if "DEFINED" in terminals:
        return "the rule above to go on, or a new one to begin"
    if {"NUMBER", "NAME"} <= terminals:
        return "a value: a number with its unit, a name, or a statistic"
    if "CELL" in terminals:
        return "a number, a label or `end`"
    kinds = [text for name, text in _KINDS.items() if name in terminals]
    keywords = stop.keywords
    if "SIGN" in terminals:
        # A value can be continued in too many ways to list, so those are left out.
        longer = {"and", "or", "as of", "at", "percentile of", "per", "(", ".", "=", "or else"}
        keywords, kinds = [word for word in keywords if word not in longer], []
    return listing([*(f"`{word}`" for word in keywords), *kinds], "or")
