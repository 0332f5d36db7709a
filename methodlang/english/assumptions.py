"""The other values of an assumption, in words."""

from __future__ import annotations

import re

from methodlang.diagnostics import listing
from methodlang.english.figures import typeset
from methodlang.syntax import nodes as n
from methodlang.syntax import printer

GUESSES = (
    "Each effect is only as large as the value that was chosen to try, and so is each bar. Those "
    "values are guesses by whoever wrote the file, and not from the source. The true value may lie "
    "beyond them."
)


def in_full(note: n.Note, *, typed: bool = True) -> str:
    """Its text, and any other values. Unless `typed`, those are as a paper would print them."""
    others = [f"“{x.text if typed else printed(x.text)}”" for x in note.alternatives]
    return f"{note.text} It could instead be {listing(others, 'or')}." if others else note.text


def printed(value: str, rule: n.Rule | None = None) -> str:
    """A value without code. A multiple of the rule's own formula is given as just that."""
    own = rule.value if isinstance(rule, n.Definition | n.Step | n.Publish) else None
    factor, _, rest = value.partition(" * ")
    if own and rest == printer.PLAIN.expression(own):
        return f"{factor} of its value"
    return typeset(re.sub(r"\s*\.\.\s*", " to ", value).replace(" * ", " × ").replace("_", " "))
