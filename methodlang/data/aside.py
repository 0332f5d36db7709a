"""What people leave around a table's data: titles, totals, and the heading again."""

from __future__ import annotations

import re

import numpy as np

from methodlang.data.arrays import distinct, quoted, taken
from methodlang.data.headers import TIME, cleaned, split_header
from methodlang.data.layout import Heading
from methodlang.data.timing import Columns, Written, say_which
from methodlang.timeline import Ints
from methodlang.units import MW, Unit, parse_unit

_HOUR, _DAY = 3600, 86400
_TOTAL = re.compile(
    r"\b((sub)?totals?|sum|average|avg|mean|max(imum)?|min(imum)?|peak|count)\b", re.IGNORECASE
)


def rows_without_data(column: Columns, heading: Heading, untimed: Ints) -> tuple[Ints, Ints]:
    """Of the rows with no time, those that repeat the heading and those labelled as totals."""
    if not len(untimed):
        return untimed, untimed
    models = [heading.headers, *filter(None, [heading.units])]
    repeats, totals = np.ones((len(models), len(untimed)), bool), np.zeros(len(untimed), bool)
    blank = np.ones(len(untimed), bool)
    for position in range(len(heading.headers)):
        cells, codes = distinct(taken(column(position), untimed))
        parts = [split_header(cell) for cell in cells]
        for same, model in zip(repeats, models, strict=True):
            wanted = split_header("".join(model[position : position + 1]))
            same &= np.array([part == wanted for part in parts])[codes]
        # Only the first cell that is not blank labels its row, or the hour beside its date.
        labels = np.array([len(cell) < 40 and bool(_TOTAL.search(cell)) for cell in cells])
        header = split_header(heading.headers[position])
        labels &= np.array([part != header for part in parts])
        totals |= labels[codes] & blank
        blank &= np.array([not cell or _dated(cell) for cell in cells])[codes]
    again = repeats.any(axis=0)
    return untimed[again], untimed[totals & ~again]


def _dated(cell: str) -> bool:
    return bool(re.fullmatch(r"\w+[-/.]\w+[-/.]\w+( 00:00:00)?", cell))


def unit_in(title: str, unit: Unit) -> str | None:
    """A unit of power or energy that a title names, if it does not name this one."""
    named = re.findall(r"\b[kMG]Wh?\b", title) if unit.fits(MW) else []
    return named[0] if named and unit not in map(parse_unit, named) else None


def about_times(written: Written, title: str, zone: str | None) -> tuple[str, str] | None:
    """A doubt, and its remedy, about times that are taken as local starts for want of a word."""
    header, times = written.headers[-1], written.stamps.seconds[written.good]
    name, local = cleaned(header.text), written.stamps.local[written.good]
    if not (times % _DAY).any():
        return None
    if not zone and local.any() and re.search(r"\b(UTC|GMT)\b", title):
        fix = f'Add --map "time={name} (UTC)", or set `zone` in dataset.toml.'
        return f"The title speaks of UTC, but {quoted(name)} is read as local time.", fix
    if written.end is not None:
        return None
    taken_as = f"{quoted(name)} is read as each interval's start"
    if re.search(r"(hour|interval|period)[- ]end", title, re.IGNORECASE):
        return f"The title speaks of ends, but {taken_as}.", say_which(header)
    if name.lower() != TIME and len(times := np.unique(times)) > 2 and local.all():
        step = times[1] - times[0]
        if step <= _HOUR and times[0] % _DAY == step and times[-1] % _DAY == 0:
            doubt = "but it runs from just after midnight to midnight, as ends do"
            return f"{taken_as}, {doubt}.", say_which(header)
    return None
