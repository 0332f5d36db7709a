"""What a paper is made of, in any format."""

from __future__ import annotations

import re

import attrs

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
    return [(_STYLES.get(mark, "plain"), words) for mark, words in found]


@attrs.frozen
class Heading:
    level: int
    words: str
    label: str = ""


@attrs.frozen
class Clause:
    """A paragraph, which may have a number."""

    number: str
    text: Text
    # What each letter of a formula stands for.
    where: tuple[Text, ...] = ()
    # Citations and cross-references.
    remark: Text = ""
    label: str = ""


@attrs.frozen
class Grid:
    label: str
    caption: str
    rows: tuple[tuple[str, ...], ...]


@attrs.frozen
class Box:
    label: str
    title: str
    blocks: tuple[Block, ...]


Block = Heading | Clause | Grid | Box


@attrs.frozen
class Paper:
    title: str
    facts: tuple[tuple[str, str], ...]
    blocks: tuple[Block, ...]
    provenance: tuple[tuple[str, str], ...]
