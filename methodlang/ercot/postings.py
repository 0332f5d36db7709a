"""The rows of a report: which of them count, when each starts, and when it was issued."""

from __future__ import annotations

import contextlib
import datetime as dt
import functools
import re

import attrs
import numpy as np

from methodlang.data.series import ZONE, Series, show_time
from methodlang.data.table import Table
from methodlang.data.tables.arrays import BadCell, distinct, from_texts, quoted
from methodlang.data.tables.cells import Cells
from methodlang.data.tables.headers import ISSUED, described, key, restated, words_of
from methodlang.data.tables.hints import Hints
from methodlang.data.tables.numbers import answer
from methodlang.data.times import changes, ends
from methodlang.data.times.columns import Convention
from methodlang.data.times.parse import Stamps, read_flags, read_stamps
from methodlang.diagnostics import error
from methodlang.ercot.reports import DATE, IN_USE, INTERVAL, ISSUE, Report, first, has
from methodlang.periods import HOUR, Step
from methodlang.timeline import Bools, Floats, Ints, from_wall

# As in `.20250503.155501234.`, `_20250503_155501` and `2025-05-03_T15_55_01`.
STAMP = re.compile(
    r"(?<!\d)(20\d\d)-?(\d\d)-?(\d\d)[._ T-]{1,2}(\d\d)[_:.-]?(\d\d)[_:.-]?(\d\d)(?:\d{3})?(?!\d)"
)
# What may follow that: a fraction of a second, the half of the day, and a zone or an offset.
_SUFFIX = re.compile(
    r"(?:\.\d{1,6})?(?:[._ -]?(?P<half>[ap]m)(?![a-z]))?"
    r"(?:[._ (-]{0,2}(?P<zone>z|utc|gmt|[cemp][sdp]t|eastern|mountain|pacific)(?![a-z]))?"
    r"(?:(?P<hours>\+\d\d?|-(?:0[1-9]|1[0-2])(?=[:_-]?00)|(?<=utc|gmt)-\d\d?)"
    r"(?:[:_-]?(?P<minutes>\d\d))?(?!\d))?"
)
# No report looks further ahead or back than this.
_REACH = 16 * 86400
_HOUR = HOUR.seconds


@attrs.frozen(eq=False)
class Placed:
    """The rows of a table that have an interval."""

    rows: Ints
    # Their times, places and any times of posting, as a series that has no name or values yet.
    blank: Series
    # The rows whose time of issue could be either pass of the repeated hour. They have the later.
    doubtful: Bools

    def series(self, name: str, note: str, values: Floats) -> Series:
        """From a whole column of the table."""
        return attrs.evolve(self.blank, name=name, note=note, values=values[self.rows])


class Posting:
    """A table that is read as a report. It may be a stack of many postings with one heading."""

    def __init__(self, cells: Cells, report: Report, said: Hints) -> None:
        self.report, self.keys = report, [key(header) for header in cells.heading.headers]
        self.all_cells = self.cells = cells
        self.cells = self._own_rows(cells)
        self._names = cells.sheet.file_names
        if report.posted and any(map(STAMP.search, self._names[0])):
            # A zone in the name of a posting is that of its time of issue.
            cells.sheet.stem = ""
        headings = INTERVAL if has(self.keys, INTERVAL) and report.times else report.times
        if any("hourending" in one for one in headings) and report.times[0] not in (DATE, "from"):
            headings = (*headings, f"{DATE}|date")
        columns = [self.position(one) for one in headings if first(self.keys, one)]
        step = report.step.seconds if report.step else None
        is_divided = any("interval" in one for one in self.keys)
        if not step and first(self.keys, "hourending|he") and not is_divided:
            step = _HOUR
        convention = Convention(
            columns, True if columns else None, step, report.shown, month_first=len(self._names) > 1
        )
        self.table = Table(self.cells, said, convention)

    def position(self, spellings: str) -> int:
        found = first(self.keys, spellings) or spellings
        if self.keys.count(found) > 1:
            message = (
                f"Two columns are headed `{self.cells.heading.headers[self.keys.index(found)]}`."
            )
            raise error(message, self.cells.sheet.name, hint="Remove or rename one.")
        return self.keys.index(found)

    def labels(self, spellings: str) -> tuple[list[str], Ints]:
        """The different texts of a column, and which of them each row has."""
        return distinct(self.cells.column(self.position(spellings)))

    @functools.cached_property
    def lengths(self) -> Ints | None:
        """The seconds that each row lasts, if the rows give their ends as gridstatus's do."""
        return ends.stated_lengths(self.cells, self.table.written, self._zone)

    def placed(
        self, values: list[Floats], labels: Ints | None = None, ahead: bool = False
    ) -> Placed:
        """A time comes once for each issue and each of the `labels`. `ahead` is for forecasts."""
        cells, table, places = self.cells, self.table, self.cells.sheet.places
        numbers = cells.numbers(np.arange(len(values[0])))
        files = places.file(numbers)
        issues = self._issues(files) if self.report.posted else None
        if ahead and issues is None:
            raise error(
                f"This is a posting of {self.report.title}, but its time of issue is not known: it "
                "has no column `postedDatetime` or `Publish Time`, and its name has no date "
                "and time.",
                cells.sheet.name,
                hint="Keep the name that ERCOT gave it, put the time in its name, as in "
                "wind_20250503_155500.csv, or add such a column.",
            )
        groups = (files << 12) + (0 if labels is None else labels)
        groups = groups if issues is None else (groups << 32) + issues[0] % 2**32
        batch = table.checked([table.starts(self._zone, groups)], values)
        if IN_USE in self.keys:
            with cells.naming(IN_USE):
                read_flags(cells.column(self.position(IN_USE)), table.written.stamps.good)
        batch, (time,) = changes.instants(cells, batch, [self._zone], groups)
        rows, step = batch.rows, self._step(time, batch.rows)
        time = time - step.seconds * self.report.shown
        posted, doubtful = None, np.zeros(len(rows), bool)
        if issues is not None:
            posted, doubtful = issues[0][rows], issues[1][rows]
            if ahead or len(self._names) > 1:
                self._check_reach(rows, time, posted)
        blank = Series(
            "", step, time, np.zeros(len(time)), "", posted=posted, place=cells.sheet.name
        )
        return Placed(rows, attrs.evolve(blank, rows=numbers[rows], places=places), doubtful)

    @property
    def _zone(self) -> str:
        return self.table.zones[0] or self.report.zone

    def _own_rows(self, cells: Cells) -> Cells:
        """Without the rows of other utilities, and those of models that are not in use."""
        if self.report.only:
            texts, codes = self.labels(self.report.only[0])
            wanted = [text.upper() == self.report.only[1] for text in texts]
        elif IN_USE in self.keys:
            texts, codes = self.labels(IN_USE)
            wanted = [bool(text) and answer(text) is not False for text in texts]
        else:
            return cells
        kept = np.array(wanted)[codes]
        files = cells.sheet.places.file(cells.numbers(np.arange(len(codes))))
        if not self.report.only and len(unused := np.flatnonzero(~np.isin(files, files[kept]))):
            count = len(np.unique(files[unused])) - 1
            others = f"The same goes for {count:,} other files." if count else ""
            cells.note(
                "No model is marked as in use, so this posting is left out.", others, unused[0]
            )
        return cells.some(np.flatnonzero(kept))

    def _step(self, time: Ints, rows: Ints) -> Step:
        """The report's step, or else the one that its rows show, once every row is known to fit."""
        lengths, step = self.lengths, self.table.written.step
        if lengths is not None and len(rows):
            step = step or int(lengths[rows[0]])
            if len(odd := rows[(lengths[rows] != step) | (step <= 0 or _HOUR % step != 0)]):
                message = f"This interval lasts {lengths[odd[0]] / 60:g} minutes, which is not the "
                raise self.cells.fault(
                    odd[0], f"{message}step of {self.report.title}.", "Keep each report apart."
                )
        step = step or int(np.gcd.reduce(np.append(time, _HOUR)))
        if len(odd := rows[time % step > 0]):
            what = "the hour" if step == _HOUR else f"a multiple of {step // 60} minutes"
            raise self.cells.fault(
                odd[0], f"This time is not on {what}.", "No row is moved to fit."
            )
        return Step(step)

    def _issues(self, files: Ints) -> tuple[Ints, Bools] | None:
        """Each row's time of issue, and whether it is in doubt. One in doubt is the later."""
        zone = ZONE
        if column := first(self.keys, ISSUE):
            at = self.position(column)
            header = restated(described(at, self.cells.heading.headers[at]), "")
            with self.cells.naming(ISSUED):
                stamps = self.table.times.stamps(header, self.cells.column(at), ISSUED)[0]
                if len(bad := np.flatnonzero(self.table.written.stamps.good & ~stamps.good)):
                    cause = f"{quoted(self.cells.text(at, bad[0]))} is not a date and time."
                    raise BadCell(int(bad[0]), cause, "Write it as 2023-08-10 18:00.")
            zone = header.zone or ZONE
        elif (named := self._in_names()) is not None:
            stamps = named[files]
        else:
            return None
        seconds = np.where(stamps.good, stamps.seconds, stamps.seconds.max(initial=0))
        earlier, later, _ = from_wall(seconds, zone)
        doubtful = stamps.local & (earlier != later)
        if doubtful.any():
            # ERCOT puts `xhr` in the names of the second pass, so a name of its own without it, or
            # one beside such names, is of the first.
            texts = [" ".join(names).lower() for names in self._names]
            second = np.array(["xhr" in text for text in texts])[files]
            told = np.array(["cdr." in text for text in texts])[files] | second
            told |= np.isin(seconds // _HOUR, seconds[second & doubtful] // _HOUR)
            later, doubtful = np.where(told & ~second, earlier, later), doubtful & ~told
        return np.where(stamps.local, later, seconds), doubtful

    def _in_names(self) -> Stamps | None:
        """For each file, the time in its name or in that of a zip that holds it alone."""
        found = [next(filter(None, map(_stamp_in, names)), None) for names in self._names]
        if not (known := list(filter(None, found))):
            return None
        with contextlib.suppress(BadCell):
            stamps = read_stamps(from_texts([one and one[1] for one in found]))
            # Elsewhere in the name, UTC may be about the rows or the issue.
            astray = [
                {"utc", "gmt"} & {*words_of(name)} for name, _ in known if "t" in name.lower()
            ]
            if stamps.good.all() and not (any(astray) and stamps.local.any()):
                return stamps
        raise error(
            f"The time of issue in the name `{known[0][0]}` could be read in more than one way.",
            self.cells.sheet.name,
            hint="Write it in Central time on the 24-hour clock, as in wind_20250503_155500.csv, "
            "or in UTC, as in wind_20250503_205500Z.csv.",
        )

    def _check_reach(self, rows: Ints, time: Ints, issued: Ints) -> None:
        if len(far := np.flatnonzero(np.abs(time - issued) > _REACH)):
            raise self.cells.fault(
                rows[far[0]],
                f"This row is for {show_time(time[far[0]])}, over {_REACH // 86400} days from its "
                f"issue at {show_time(issued[far[0]])}.",
                "Check the date, which has the month first, and any time in the file's name.",
            )


def _stamp_in(name: str) -> tuple[str, str] | None:
    """The name, and the time in it as a cell would have it."""
    for match in STAMP.finditer(name):
        year, month, day, *clock = map(int, match.groups())
        try:
            moment = dt.datetime.combine(
                dt.date(year, month, day), dt.time(clock[0], clock[1], clock[2])
            )
        except ValueError:
            continue
        rest = _SUFFIX.match(name[match.end() :].lower())
        assert rest
        half, zone, hours, minutes = rest.groups("")
        offset = hours and f"{int(hours):+03d}:{minutes or '00'}"
        return name, f"{moment} {half} {zone.replace('cpt', '')}{offset}".strip()
    return None
