"""Other ways that an author may write dates, and how the language says them."""

from __future__ import annotations

import re
from collections.abc import Sequence

from lark import Token

from methodlang.syntax.days import weekday

_FORMS = (
    "Write `2021-02-14` for a day of one year, `Feb 14` for every year, or `last Monday of May` "
    "with `first`, `second`, `third`, `fourth` or `last`."
)


def advice(read: Sequence[Token], rest: str, terminals: frozenset[str]) -> str | None:
    """A hint, if the parser stopped at some `rest` of the text because of how dates are written."""
    last, words = read[-1], [token.lower() for token in read[-3:-1]]
    after_days = last.type == "DAYS" or (last.type == "NAME" and weekday(last) is not None)
    after_filter = words[-1:] in (["on"], ["except"]) and "ON" in terminals

    def goes_on(pattern: str) -> bool:
        return re.match(rf"(?i){pattern}", rest) is not None

    if "DAYS" in terminals and goes_on("[0-9]"):
        return _FORMS
    if last.type == "NAME" and "EXCEPT" in terminals and goes_on(r"\w+day +(of|in)\b"):
        return _FORMS
    if after_days and goes_on(r"(to|through|thru|until)\b"):
        return "Write a range with two dots: `Jun 15..Sep 15`, `Monday..Friday`."
    if last.type == "DAYS" and "COMMA" in terminals and goes_on(r"and\b|[a-z]+ +[0-9]|[0-9]{4}-"):
        return "Put a comma between dates."
    if after_filter and goes_on(r"together\b"):
        return "Put `on` or `except` last, for the whole window, or give this part its own name."
    if after_filter and goes_on(","):
        return "In a window, a list of dates needs brackets: `except (storm, Dec 25)`."
    if {"ON", "EXCEPT"} <= terminals and goes_on(r"(in|during|excluding|without)\b"):
        return "For some days of a window, write `on DATES` or `except DATES`."
    if "IN" in terminals and goes_on(r"(on|during) +[a-z]"):
        return "For some days, write `in`: `in holidays`, `in Jun 15..Sep 15`."
    if "END" in terminals and goes_on(r"leave\s+out\b"):
        return (
            "`leave out` is for the whole file. For one service, write `over WINDOW except DATES`."
        )
    return None
