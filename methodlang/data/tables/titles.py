"""What a table says of its zone, its units and its times in a title, a footnote or a name."""

from __future__ import annotations

import re
from collections.abc import Collection

import attrs

from methodlang.data.tables.arrays import distinct, is_text
from methodlang.data.tables.cells import Cells
from methodlang.data.tables.headers import TimeHeader, described, words_of
from methodlang.data.tables.units import stated_unit
from methodlang.units import MW, Unit, parse_unit

_FOOTNOTE_ROWS = 10
# A remark that stands beside the headers.
_REMARK = re.compile(r"\b(times|values|figures) (are|in)\b", re.IGNORECASE)
_REGION = "(?:eastern|central|mountain|pacific)"
# A bare `Central`, `ET` or `est` is more often something else, so it must follow `times`.
_ZONE = (
    r"(?i:\b(?:utc|gmt)\b(?: ?[-+] ?\d\d?(?::?[034][05])?(?!-?\d))?"
    rf"|\b{_REGION} (?:(?:prevailing|standard|daylight) )?time\b|\bstandard time\b"
    r"|\b(?:[cmp][sd]t|edt|[ce]pt)\b)"
    r"|\b(?:[CEMP][SDP]T|CES?T|BST|AEST|LST|Zulu)\b|\b(?:[A-Z][a-z]+|US)/[A-Z]\w+"
)
_ABROAD = {
    "CET": "Europe/Brussels",
    "CEST": "Europe/Brussels",
    "BST": "Europe/London",
    "AEST": "Australia/Brisbane",
    "Zulu": "UTC",
}
_AFTER_TIMES = rf"(?i:\b(?:times|time ?zone)(?::| are| in)* ({_REGION}|[cemp]s?t)\b(?! \w+ time))"
_CLOCK = r"(?:\d:\d\d(?:\.\d+)?|\d{6}|\d{8} \d{4}|[T ]\d\d[ -]\d\d[ -]\d\d|\d(?= ?[AaPp][Mm]))"
# The zone of one moment, as of an export, and a zone that the times are said not to be in.
_OTHER_ZONE = re.compile(
    rf"{_CLOCK}(?: ?[AaPp][Mm])?[ (]*(?:{_ZONE})|\b(?i:from|not|not in) (?:{_ZONE})"
    rf"|(?:{_ZONE}) to\b"
)
_MONTH = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
# `Hour ending 17` and `period ended July 31` are about one time, and not about every row's.
_ENDS = re.compile(
    r"(?<!not )(?:\b(?:hour|interval|period)[- ]?end(?:ing|ed|s)?|(?-i:\bHE)"
    r"|\bend of (?:the |each )?(?:hour|interval))\b"
    rf"(?!:? (?:on )?(?:{_MONTH}|(?!0?1(?::00)? ?(?:-|to)|20\d\d\b(?![-/]))\d))",
    re.IGNORECASE,
)
_DEGREES = r"(?<!\d)(?<!\d )(?:°|\bdeg(?:rees?)? ?)[cf]\b|celsius|fahrenheit"
# Those of `200 MW`, `$/MWh` and `MW/min` are no column's unit.
_POWER = (
    r"(?<![\d/])(?<![\d/] )(?<!per )(?<!usd )\b(?:[kmg]wh?|(?:kilo|mega|giga)watt(?:[- ]hour)?s?)\b"
    r"(?![*·-]s\b| ?/| per\b)"
)


def about(cells: Cells) -> str:
    """A table's title and notes, and the names of its sheet and its file, with `|` between."""
    sheet, heading = cells.sheet, cells.heading
    if sheet.entry:
        return ""
    stem = re.sub(r"_|(?<=[a-z]{2})(?=[A-Z])", " ", sheet.stem)
    remarks = filter(_REMARK.search, heading.headers)
    return " | ".join([heading.title, *remarks, *_notes(cells), sheet.tab, stem])


def _notes(cells: Cells) -> list[str]:
    """The words that stand alone in the first column, just under the header or at the foot."""
    filled = [at for at, header in enumerate(cells.heading.headers) if header]
    # A container that is stored by column has no notes, and one posting's are not its stack's.
    if len(cells.sheet.top) < 2 or len(cells.sheet.file_names) > 1:
        return []
    if len(filled) < 2 or not is_text(first := cells.column(filled[0])):
        return []
    notes = []
    for start, count in ((0, 1), (max(len(first) - _FOOTNOTE_ROWS, 1), _FOOTNOTE_ROWS)):
        texts, codes = distinct(first.slice(start, count))
        for row, code in enumerate(codes, start):
            if re.match(r"\D", texts[code]) and not cells.text(filled[1], row):
                notes.append(texts[code])
    return notes


def speaks_of_ends(title: str) -> bool:
    return bool(_ENDS.search(title))


def zones_in(title: str) -> list[TimeHeader]:
    """Each zone that a title gives its times. One that cannot be followed has no `zone`."""
    found = re.findall(f"{_AFTER_TIMES}|({_ZONE})", _OTHER_ZONE.sub("", title))
    said = [described(0, _ABROAD.get(text, text)) for text in map("".join, found)]
    # `Load/Wind` has the form of a zone's name.
    said = [one for one in said if one.zone or "/" not in one.text]
    return [one if one.understood else attrs.evolve(one, zone=None) for one in said]


def units_in(title: str, declared: Unit, own: str, others: Collection[str]) -> list[Unit]:
    """The units that a title may give the column `own`. In `Wind in GW`, load is given none."""
    if declared.label.startswith("deg"):
        pattern = _DEGREES
    elif declared.fits(MW) or declared.label.endswith("Wh"):
        pattern = _POWER
    else:
        return []
    text = re.sub(r"(\bthousands?|(?<![\d,.])000s?)( of)? mw", "gw", title.lower())
    # The year in `load 2024 GW` is no amount.
    text = re.sub(r"\b20\d\d([- ]?\d\d){0,2} (?=[kg]w)", "", text)
    ours, general = list[str](), list[str]()
    for before, unit in re.findall(f"([^|]*?)({pattern})", text[:2000]):
        words = set(words_of(before))
        if words.issuperset(words_of(own)):
            ours.append(unit)
        elif not any(words.issuperset(words_of(other)) for other in others):
            general.append(unit)
    return list(dict.fromkeys(filter(None, map(parse_unit, map(stated_unit, ours or general)))))
