"""English that an author may well write, and how the language says it."""

from __future__ import annotations

import re

from methodlang.diagnostics import Diagnostic, Source, Span

_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\w*"
FROM_A_DATE = (
    "A change that starts on a date goes in an event: `event NAME on 2025-12-01`, "
    "then `upon NAME`, the change, and `end`."
)
_BOTH = "For some hours of some months, write `in HE06..HE09 in Dec..Feb`."
_DATE = rf"([0-9]+\w* +{_MONTH}|{_MONTH} +[0-9]+|[0-9]{{4}}-)"
_ADVICE = {
    rf"(from|starting|beginning|effective|as of|on) +{_DATE}": FROM_A_DATE,
    r"(?<=[a-z] )ago\b": "Write `x as it was 3 hours earlier`.",
    r"the +last +[0-9]+ +\w+ +before": (
        "For a window, leave out `the`: `over last 30 days before study`, or `before the day`."
    ),
    r"assuming +normal +by": "Put `assuming normal` after the groups: `by hour assuming normal`.",
    r"last +[0-9]+ +(\w+days|months?|weeks?|hours?|minutes?)\b(?! +before +the +day)": (
        "Write `last 30 days before study`, `last 3 full months before study`, "
        "`last 40 workdays before the day` or `over the last 6 hours`."
    ),
    r"same +months?\b|(previous|preceding|last|past) +(\w+ +)?years?\b(?! *[-+*/])": (
        "Write `same month of previous 3 years`, or `same month of previous year`."
    ),
    r"(less|minus)\b(?! +than)": "Write `-` for each subtraction: `load - wind - solar`.",
    r"plus\b|times\b|divided by": "Write `+`, `*` or `/`.",
    r"(for +each|for +every|per) +[0-9][0-9,]*": "Write a rate, as in `15 MW per GW * growth`.",
    r"(reduced?|decreased?|increased?|raised?|lower(ed)?) +by": (
        "Write `add` or `subtract` for an amount, or `multiply by 75%` to take off 25%."
    ),
    r"(no|not) +(less|lower) +than|at +least|minimum +of": "Write `floor at`.",
    r"(no|not) +(more|higher) +than|(never|not) +exceed|at +most|maximum +of": "Write `cap at`.",
    r"(the +)?nearest( +[0-9]+)?": "Write `round to 50 MW`.",
    r"average +of": "Write `mean of`.",
    r"percentile\b(?!\s+(of|method)\b)": (
        "A rank is just `75th`. A statistic is `75th percentile of x`."
    ),
    r"by +\(?HE[-–.HE0-9]+,?": (
        "Name the blocks, `blocks periods = HE01..HE06, HE07..HE24`, and write `by periods`."
    ),
    rf"HE[-–.HE0-9]+ *(and|,|of|during) +{_MONTH}|{_MONTH} *(and|,) +HE ?[0-9]+": _BOTH,
    rf"({_MONTH}|HE ?[0-9]+) +(through|thru|to|until)\b": (
        "Write a range with two dots: `Dec..Feb`, `HE06..HE09`."
    ),
    r"(?<=\w )over\b": "`over` belongs to a statistic, as in `latest of x over target month`.",
    r"if\b": "Write `when`: `100 MW when x > 5 GW, otherwise 0 MW`.",
}


def advice(source: Source, since: int, offset: int) -> Diagnostic | None:
    """Advice on a phrase that starts at or after `since`, and in which the parser stopped."""
    near = source.text[since : offset + 60].partition("#")[0]
    for phrase, hint in _ADVICE.items():
        for found in re.finditer(rf"(?i)\b(?:{phrase})", near):
            if found.start() <= offset - since < found.end():
                span = Span(source, since + found.start(), since + found.end())
                return Diagnostic(
                    f"`{span.text}` is not how the language says this.", span, hint=hint
                )
    return None
