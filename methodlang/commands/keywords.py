"""Turns the arguments of the public functions into what the command line would have given."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from methodlang.diagnostics import usage

PathLike = str | os.PathLike[str]
Names = PathLike | Iterable[PathLike]


def text(given: object) -> str | None:
    return None if given is None else str(given)


def year(given: object) -> int | None:
    if given is not None and not str(given).isdecimal():
        raise usage(f"`{given}` is not a year.")
    return None if given is None else int(str(given))


def names(given: Names) -> tuple[str, ...]:
    """One name, or several."""
    several = [given] if isinstance(given, str | os.PathLike) else given
    return tuple(str(name) for name in several)


def paths(given: Names) -> tuple[Path, ...]:
    return tuple(Path(name) for name in names(given))


def pairs(
    keyword: str, given: object, example: str, written: Callable[[object], str] = str
) -> tuple[str, ...]:
    """A dict as `NAME=VALUE` words."""
    if not isinstance(given, Mapping | None):
        raise usage(f"`{keyword}` takes a dict.", hint=f"Write {keyword}={example}.")
    return tuple(f"{name}={written(value)}" for name, value in (given or {}).items())
