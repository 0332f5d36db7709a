"""Where a table begins, and which of its columns is which."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence

import attrs

from methodlang.data.column_units import stated_unit, subject_of
from methodlang.data.headers import (
    ISSUED,
    TIME,
    cleaned,
    described,
    is_flag,
    is_interval_column,
    is_zone_column,
    restated,
    split_header,
    time_header,
    words_of,
)
from methodlang.data.hints import Hints
from methodlang.units import parse_unit

# How far down a header may be.
TITLE_ROWS = 50
_SUFFIX = re.compile(r"(.+?)(?<!_per),?_(?:in_|-_)?([kmg]wh?)")


@attrs.frozen
class Heading:
    """The rows above a table's data."""

    headers: Sequence[str]
    # How many there are.
    rows: int = 0
    # A row of units under the headers.
    units: Sequence[str] = ()
    title: str = ""


def find_heading(rows: Sequence[Sequence[object]], hints: Hints) -> Heading | None:
    """By the wordiest row near the top that names a time: a title may say "Date" too."""
    top = [[str(cell) for cell in row] for row in rows[: TITLE_ROWS + 1]] + [[]]

    def merit(at: int) -> tuple[int, bool]:
        words = sum(bool(cell.strip()) and not _figure(cell) for cell in top[at])
        return words, any(map(_figure, top[at + 1])) or _are_units(top[at + 1])

    timed = [at for at, row in enumerate(top[:TITLE_ROWS]) if Layout(Heading(row), hints).times]
    # `Interval Ending, MWh` is a row of units only if there is another header.
    found = [at for at in timed if not _are_units(top[at])] or timed
    if not found:
        return None
    at = max(found, key=merit)
    units = top[at + 1] if _are_units(top[at + 1]) else []
    title = " ".join(cell for row in top[:at] for cell in row)
    return Heading(top[at], at + 1 + bool(units), units, title)


def _figure(cell: str) -> bool:
    return bool(re.match(r"\s*[-+.]?\d", cell))


def _bare(cell: str) -> str:
    return cleaned(cell).strip("()[] ")


def _are_units(row: Sequence[str]) -> bool:
    units = [cell for cell in row if parse_unit(_bare(cell)) and not time_header(0, cell)]
    return bool(units) and not any(map(_figure, row))


def readings(text: str) -> list[tuple[str, str]]:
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
                parts = [self._named(part, before) for part in text.split(" + ", 1)]
                found = parts[0] + parts[1] if all(parts) else []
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
        for (name, remark), whole in itertools.product(readings(text), (True, False)):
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
        return []

    def _respell(self) -> None:
        """`Load MW` is `load` in MW, and `WindCapacity` is `wind_capacity`."""
        for at, header in enumerate(self.headers):
            name, unit = split_header(header)
            short = "_".join(words_of(re.split(r"[(\[]", cleaned(header))[0]))
            if not unit and (match := _SUFFIX.fullmatch(name) or _SUFFIX.fullmatch(short)):
                short, unit = "_".join(words_of(match[1])), stated_unit(header)
            if short and short not in self.positions and not re.search(r"[^\w,.-]", name):
                self.positions[short] = [at]
                self.headers[at] = f"{short} ({unit})" if unit else short
