"""Syntax trees as plain data, so that a text that was parsed before need not be parsed again.

Reading one back builds only the classes that are listed here, so nothing in the cache is ever run.
"""

from __future__ import annotations

import datetime as dt
import functools
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any

import attrs

from methodlang import periods, units
from methodlang.diagnostics import Source, Span
from methodlang.syntax import cache, days, texts
from methodlang.syntax import nodes as n

_KIND = "tree"
_CLASSES = {
    f"{module.__name__}.{each.__name__}": each
    for module in (n, days, periods, units)
    for each in vars(module).values()
    if isinstance(each, type) and attrs.has(each) and each.__module__ == module.__name__
}
# Values that are written as text, with the way to read each back.
_PLAIN: dict[type, Callable[[str], object]] = {
    Decimal: Decimal,
    Fraction: Fraction,
    dt.date: dt.date.fromisoformat,
    dt.time: dt.time.fromisoformat,
    n.Stage: lambda name: n.Stage[name.upper()],
}
_READERS = {kind.__name__: functools.cache(read) for kind, read in _PLAIN.items()}


def load(source: Source) -> n.File | None:
    texts.allow_deep_trees()
    try:
        found = _built(cache.load(_KIND, cache.recipe_of(source.text)), source)
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
        return None
    return found if isinstance(found, n.File) else None


def save(file: n.File) -> None:
    cache.save(_KIND, cache.recipe_of(file.span.source.text), _plain(file))


def _plain(part: Any) -> Any:
    """A list is the name of a kind of value, and then what it is made from."""
    kind: type = type(part)
    if kind is Span:
        return ["Span", part.start, part.end]
    if kind is tuple:
        return ["tuple", *map(_plain, part)]
    if kind in _PLAIN:
        return [kind.__name__, str(part)]
    if attrs.has(kind):
        fields = ((field, getattr(part, field.name)) for field in attrs.fields(kind))
        return [
            f"{kind.__module__}.{kind.__name__}",
            {f.name: _plain(x) for f, x in fields if x is not f.default},
        ]
    return part


def _built(part: Any, source: Source) -> Any:
    if type(part) is not list:
        return part
    kind = part[0]
    if kind == "Span":
        return Span(source, part[1], part[2])
    if kind in _READERS:
        return _READERS[kind](part[1])
    if kind == "tuple":
        return tuple([_built(each, source) for each in part[1:]])
    return _CLASSES[kind](**{name: _built(each, source) for name, each in part[1].items()})
