"""The unit of a column, as its header, a column beside it or a title gives it."""

from __future__ import annotations

import re
from collections.abc import Iterable

from methodlang.data.tables.headers import cleaned, split_header, words_of
from methodlang.units import MW, MWH, Unit, parse_unit

# Capitals run together, as in WINDMWH, so only the end of a unit need be the end of a word.
_MENTION = re.compile(
    r"(?:(?P<short>[kmg])w|(?<![a-z])tw(?=h)|(?P<long>kilo|mega|giga) ?watts?)"
    r"(?:(?P<hours>h|[ *·-]?(?:hr|hour)s?)|(?P<seconds>[ *·-]?s(?:ec(?:ond)?s?)?))?(?![a-z])"
    r"|(?<![a-z])(?:[kmg]wh|[kmg]w(?=avg|net|total|gen|load|wind|solar))"
    r"|(?:°|º|(?<![a-z])deg(?:rees?)? ?)(?P<scale>[cf])(?![a-z])|(?P<named>celsius|fahrenheit)"
    r"|(?P<percent>%|(?<![a-z])(?:percent|pct)(?![a-z]))|(?<![a-z])(?:watts|p\.?u)(?![a-z])"
)
# A rate, a price or a multiple: `MW/min`, `$/MWh`, `1000 MW`.
_QUALIFIED = re.compile(
    r"wh?\s*(/|per\b)|(/|\bper)\s*[kmg]w|(000s?|thousands?|millions?)( of)?\s*[kmg]w|x ?10"
)

# A lone letter is a scale only in brackets, or after a word for temperature.
_SCALE = re.compile(r"(?:[(\[]|temp[a-z]*\b.*\b)([cfk])[)\]]?$")


def stated_unit(header: str) -> str:
    """The unit that a header gives anywhere in it. If that is unclear, words that are no unit."""
    remark = split_header(header)[1]
    if unit := parse_unit(re.split(r"[(\[]", remark)[-1]):
        return unit.label or "number"
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=W)(?=[A-Z][a-z]{2})|_", " ", cleaned(header)).lower()
    if scale := _SCALE.search(text):
        return f"deg{scale[1].upper()}"
    found = list(dict.fromkeys(map(_spelt, _MENTION.finditer(text))))
    if found and _QUALIFIED.search(text) and not found[0].endswith("Wh"):
        return cleaned(remark or header)
    return " or ".join(found)


def _spelt(match: re.Match[str]) -> str:
    text = match[0]
    if prefix := match["short"] or match["long"]:
        text = f"{prefix[0]}w" + ("h" if match["hours"] else "*s" if match["seconds"] else "")
    elif scale := match["scale"] or match["named"]:
        text = f"deg{scale[0]}"
    unit = parse_unit("%" if match["percent"] else text)
    return unit.label if unit else text


def subject_of(header: str) -> str | None:
    """For a column of units, the series that it names, or "" for any. None for other columns."""
    pattern = r"(?:(.+)_)??(?:(?:eng|engineering)_?)?(?:units?(?:_of_measure(?:ment)?)?|uom)"
    match = re.fullmatch(pattern, "_".join(words_of(header[:100])))
    return match and (match[1] or "")


def units_among(cells: Iterable[str], declared: Unit) -> list[str]:
    """Those that could be an input's. A column `Unit` may well hold generators' names instead."""
    short = (cell for cell in cells if re.fullmatch(r"[^\d_]{1,20}(/.{1,9})?", cell))
    found = dict.fromkeys(filter(None, (stated_unit(f"({cell})") for cell in short)))
    return [
        text
        for text in found
        if not (unit := parse_unit(text)) or _electric(unit) == _electric(declared)
    ]


def _electric(unit: Unit) -> bool:
    return unit.fits(MW) or unit.fits(MWH)
