"""Italics, bold type and links inside a sentence."""

from __future__ import annotations

import re

from methodlang.diagnostics import printable

# Words, in which control characters mark the styles, so that sentences can be put together as
# strings. A user's text comes in through `verbatim`, which leaves it no such character.
Text = str
_STYLES = {"\x01": "italic", "\x02": "bold", "\x03": "link"}
_END = "\x04"


def verbatim(words: str) -> Text:
    return printable(" ".join(words.split()))


def italic(words: str) -> Text:
    return f"\x01{verbatim(words)}{_END}"


def bold(words: str) -> Text:
    return f"\x02{verbatim(words)}{_END}"


def link(label: str) -> Text:
    """To the part of the paper that has this label, such as `Table 2`."""
    return f"\x03{label}{_END}"


def capital(text: Text) -> Text:
    return re.sub("^[\x01-\x03]?.", lambda found: found[0].upper(), text)


def runs(text: Text) -> list[tuple[str, str]]:
    """(style, words) pairs."""
    found = re.findall("([\x01-\x03]?)([^\x01-\x04]+)", text)
    return [(_STYLES.get(mark, "same"), words) for mark, words in found]
