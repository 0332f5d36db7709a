"""What a rule is called in a sentence. Every report takes its titles from here."""

from __future__ import annotations

import calendar
import functools
import re

from methodlang.diagnostics import Source
from methodlang.english.styles import verbatim
from methodlang.periods import MONTH_NAMES
from methodlang.syntax import nodes as n

_ALWAYS_CAPITAL = {*MONTH_NAMES, *calendar.day_name}
_CAPITALISED = re.compile(r"[A-Z][a-z]*(?:['’]s)?")


def of(rule: n.Rule, *, mid_sentence: bool = False) -> str:
    """Its title, or nothing if it has none."""
    title = verbatim(rule.title)
    if isinstance(rule, n.Service | n.Event):
        return title
    if isinstance(rule, n.Input) and not rule.titled_at:
        # The text in an input's heading may go on to describe it.
        title = re.split(r"[,;:.](?: |$)", title)[0]
    title = title.removesuffix(".")
    if mid_sentence and title and not _is_proper(title, (rule.titled_at or rule.head).source):
        return title[0].lower() + title[1:]
    return title


def with_name(rule: n.Rule, name: str) -> str:
    """For a reader who may want to type the name."""
    title = of(rule)
    return f"{title} ({name})" if title else name


def _is_proper(title: str, source: Source) -> bool:
    """Whether its first capital belongs to a name, and is not there only because it is first."""
    first, *rest = title.split()
    parts = first.split("-")
    if not _CAPITALISED.fullmatch(parts[0]) or any(part[:1].isupper() for part in parts[1:]):
        return True
    word = re.sub("['’]s$", "", parts[0])
    if word in ("A", "An", "The"):
        return False
    is_title_case = rest and (_CAPITALISED.fullmatch(rest[0]) or all(w[0].isupper() for w in rest))
    if is_title_case and not (rest[0].isupper() and not rest[1:]):
        return True
    return len(word) == 1 or word in _ALWAYS_CAPITAL or word in _proper_names(source)


@functools.lru_cache(maxsize=16)
def _proper_names(source: Source) -> frozenset[str]:
    """The words that a file's quoted texts give a capital in mid-sentence, and never go without."""
    code = re.findall(r'#[^\n]*|["“]([^"“”]*)["”]', source.text)
    prose = " . ".join(code)
    inner = re.findall(r"\b[a-z]+,?\s+([A-Z][a-z]+)\b(?!\s+[A-Z0-9])", prose)
    plain = set(re.findall(r"\b[a-z]+\b", prose))
    return frozenset(word for word in inner if word.lower() not in plain)
