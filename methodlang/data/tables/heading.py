"""Where a table begins, and which of its columns is which."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence

import attrs
import numpy as np

from methodlang.data.tables.arrays import distinct, taken
from methodlang.data.tables.cells import TITLE_ROWS, Cells, Heading, Sheet
from methodlang.data.tables.headers import (
    ISSUED,
    TIME,
    cleaned,
    described,
    is_flag,
    is_interval_column,
    is_zone_column,
    key,
    restated,
    split_header,
    time_header,
    words_of,
)
from methodlang.data.tables.hints import Hints
from methodlang.data.tables.units import stated_unit, subject_of
from methodlang.diagnostics import listing
from methodlang.timeline import Ints
from methodlang.units import parse_unit

_SUFFIX = re.compile(r"(.+?)(?<!_per),?_(?:in_|-_)?([kmg]wh?|deg_?[cf])|(.*temp[a-z]*)_[cfk]")
_DATE = re.compile(r"\s*\d{1,4}[-/.](\d\d?|[A-Za-z]{3})[-/.]\d{2,4}\b")
_TOTAL = re.compile(
    r"\b((sub)?totals?|sum|average|avg|mean|max(imum)?|min(imum)?|peak|count)\b", re.IGNORECASE
)


def headed(sheet: Sheet, hints: Hints) -> Cells | None:
    """Under the wordiest row near the top that names a time: a title may say "Date" too."""
    top = [*sheet.top, []]

    def merit(at: int) -> tuple[bool, bool, int, bool, int]:
        # A row of data may say `DAY`, and a row of units may say `Interval Ending`.
        plain = not any(map(_DATE.match, top[at])), not _are_units(top[at])
        words = sum(bool(cell.strip()) and not _figure(cell) for cell in top[at])
        over_data = any(map(_figure, top[at + 1])) or _are_units(top[at + 1])
        return *plain, words, over_data, sum(map(bool, top[at]))

    rows = range(min(len(sheet.top), TITLE_ROWS))
    if found := [at for at in rows if _names_time(top[at], hints)]:
        at = max(found, key=merit)
    elif (dated := dated_column(sheet)) and key(top[dated[0]][dated[1]]) in ("", "unnamed0"):
        # pandas, for one, leaves the column of times without a header.
        at, column = dated
        top[at] = [*top[at][:column], TIME, *top[at][column + 1 :]]
    else:
        return None
    units = top[at + 1] if _are_units(top[at + 1]) else []
    title = " ".join(cell for row in top[:at] for cell in row)
    heading = Heading(top[at], at + 1 + bool(units), units, title)
    # Several units in the row above are each about the header under it.
    above = [cell if parse_unit(_bare(cell)) else "" for cell in top[at - 1]]
    if not units and sum(map(bool, above)) > 1:
        heading = attrs.evolve(heading, units=above)
    return Cells(sheet, heading, sheet.columns(heading))


def dated_column(sheet: Sheet) -> tuple[int, int] | None:
    """The row and column of the first header that has dates under it."""
    for at, (row, below) in enumerate(itertools.pairwise(sheet.top)):
        if any(row[1:]) and not any(map(_figure, row)):
            for column, cell in enumerate(below[: len(row)]):
                if _DATE.match(cell):
                    return at, column
    return None


def rows_without_data(cells: Cells, untimed: Ints) -> Ints:
    """Of the rows with no time, those that repeat the heading and those labelled as totals."""
    if not len(untimed):
        return untimed
    headers = cells.heading.headers
    models = [headers, *filter(None, [cells.heading.units])]
    repeats, totals = np.ones((len(models), len(untimed)), bool), np.zeros(len(untimed), bool)
    unlabelled = np.ones(len(untimed), bool)
    for position, header in enumerate(headers):
        texts, codes = distinct(taken(cells.column(position), untimed))
        spellings = np.array(list(map(_spelling, texts)))[codes]
        for same, model in zip(repeats, models, strict=True):
            same &= spellings == _spelling("".join(model[position : position + 1]))
        # Only the first cell that is not blank labels its row, or the hour beside its date.
        labels = np.array([len(text) < 40 and bool(_TOTAL.search(text)) for text in texts])[codes]
        totals |= labels & unlabelled & (spellings != _spelling(header))
        unlabelled &= np.array([not text or bool(_DATE.match(text)) for text in texts])[codes]
    again = repeats.any(axis=0)
    if len(numbers := np.unique(cells.numbers(untimed[totals & ~again]))):
        rows = [*map(str, numbers[:3]), *[f"{len(numbers) - 3:,} more"] * (len(numbers) > 3)]
        cells.note(f"Passed over as totals: row{'s' * (len(numbers) > 1)} {listing(rows)}.")
    return untimed[again | totals]


def _spelling(header: str) -> str:
    """What a header has in common with itself in another file."""
    return "flag" if is_flag(header) else "|".join(split_header(header))


def _names_time(row: Sequence[str], hints: Hints) -> bool:
    words = [cell for cell in row if cell and not cell[0].isdigit()]
    if TIME in hints.columns and Layout(Heading(row), hints).times:
        return True
    # Over a day's hours, the column of dates may hold more than the date.
    across = len(row) > 24 and "date" in words_of(row[0][:100])
    return across or any((one := time_header(0, cell)) and not one.issue for cell in words)


def _figure(cell: str) -> bool:
    return bool(re.match(r"\s*[-+.]?\d", cell))


def _bare(cell: str) -> str:
    return cleaned(cell).strip("()[] ")


def _are_units(row: Sequence[str]) -> bool:
    units = [cell for cell in row if parse_unit(_bare(cell)) and not time_header(0, cell)]
    return bool(units) and not any(map(_figure, row))


def _readings(text: str) -> list[tuple[str, str]]:
    """A user's `Total (GW)` is a header, or else the header `Total` with a remark."""
    match = re.fullmatch(r"(.+?) ?[(\[]([^()\[\]]*)[)\]]", cleaned(text))
    return [(text, ""), *([(match[1], match[2])] if match else [])]


class Layout:
    def __init__(self, heading: Heading, hints: Hints, stored: bool = False) -> None:
        self.written = heading.headers
        # As written, but for the units and names that come from elsewhere.
        self.headers = list(heading.headers)
        for at, cell in enumerate(heading.units[: len(self.headers)]):
            self._add_unit(at, _bare(cell))
        found = [one for at, text in enumerate(self.headers) if (one := time_header(at, text))]
        self.times = [one for one in found if not one.issue]
        self.issues = [one for one in found if one.issue]
        # What tells one clock from another: the repeated hour's flag, or a zone.
        self.flags = [at for at, h in enumerate(self.headers) if is_flag(h) or is_zone_column(h)]
        # The columns that may hold units, each with the series that it is about, or "".
        subjects = enumerate(map(subject_of, self.written))
        self.units = {at: name for at, name in subjects if name is not None}
        self.positions: dict[str, list[int]] = {}
        for at, header in enumerate(self.headers):
            self.positions.setdefault(split_header(header)[0], []).append(at)
        # Those of the hints' columns that are here.
        self.matched: set[tuple[str, str]] = set()
        self._follow(hints)
        if not stored:
            self._respell()
        hourly = any(one.hourly for one in self.times)
        self.intervals = [
            at for at, h in enumerate(self.headers) if hourly and is_interval_column(h)
        ]
        keys = {one.position for one in (*self.times, *self.issues)}
        keys |= {*self.flags, *self.intervals, *(at for at, n in self.units.items() if not n)}
        # A column may answer to several names. These are the columns' own.
        own = {split_header(text)[0] for at, text in enumerate(self.headers) if at not in keys}
        self.series = frozenset(own | {name for name, _ in self.matched}) - {TIME, ISSUED, ""}

    def _add_unit(self, at: int, unit: str) -> None:
        header = self.headers[at]
        if time_header(at, header) and not described(at, unit).understood:
            return
        if unit.strip("-") and unit.lower() != split_header(header)[1].lower():
            self.headers[at] = f"{header} ({unit})"

    def _follow(self, hints: Hints) -> None:
        before = list(self.headers)
        for name, text in hints.columns.items():
            found = self._named(text, before)
            if name == TIME and not found and " + " in text:
                parts = [self._named(part, before) for part in text.split(" + ")]
                found = list(itertools.chain(*parts)) if all(parts) else []
            if not found:
                continue
            self.matched.add((name, text))
            keys = [restated(described(at, before[at]), remark) for at, remark in found]
            taken = {at for at, _ in found}
            others = [
                attrs.evolve(one, chosen=False) for one in self.times if one.position not in taken
            ]
            if name == TIME:
                self.times = keys + others
                self.issues = [one for one in self.issues if one.position not in taken]
            elif name == ISSUED:
                self.issues = keys
                self.times = [one for one in self.times if one.position not in taken]
            else:
                self.positions[name] = [at for at, _ in found]
                for at, remark in found:
                    unit = remark or stated_unit(before[at])
                    self.headers[at] = f"{name} ({unit})" if unit else name

    def _named(self, text: str, headers: Sequence[str]) -> list[tuple[int, str]]:
        """The columns that a user's `Total` or `Total (GW)` means, each with any remark added."""
        for (name, remark), whole in itertools.product(_readings(text), (True, False)):
            wanted, found = split_header(name), []
            for at, header in enumerate(headers):
                if whole and wanted == split_header(header):
                    found.append((at, remark))
                elif not whole and wanted in (
                    split_header(self.written[at]),
                    (split_header(header)[0], ""),
                ):
                    # A header's unit gives way only to one put after it: `Total (MWh) (MW)`.
                    found.append((at, "" if stated_unit(header) else remark))
            if found:
                return found
        for name, remark in _readings(text):
            if found := [(at, remark) for at, h in enumerate(headers) if key(h) == key(name) != ""]:
                return found
        return []

    def _respell(self) -> None:
        """`Load MW` is `load` in MW, and `WindCapacity` is `wind_capacity`."""
        for at, header in enumerate(self.headers):
            name, unit = split_header(header)
            short = "_".join(words_of(re.split(r"[(\[]", cleaned(header))[0]))
            if not unit and (match := _SUFFIX.fullmatch(name) or _SUFFIX.fullmatch(short)):
                short, unit = "_".join(words_of(match[1] or match[3])), stated_unit(header)
            elif unit and not parse_unit(unit) and stated_unit(header).startswith("deg"):
                self.headers[at] = f"{name} ({(unit := stated_unit(header))})"
            if short and short not in self.positions and not re.search(r"[^\w,.-]", name):
                self.positions[short] = [at]
                self.headers[at] = f"{short} ({unit})" if unit else short
