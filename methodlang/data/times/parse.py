"""Reading columns of dates, hours and marks of the repeated hour, however they were typed."""

from __future__ import annotations

import contextlib
import datetime as dt
import functools
import re
import unicodedata

import attrs
import numpy as np
import pyarrow as pa

from methodlang.data.tables.arrays import BadCell, distinct, from_texts, is_text, quoted, to_numpy
from methodlang.data.tables.headers import CENTRAL
from methodlang.data.tables.numbers import ASCII, MISSING, answer
from methodlang.periods import FIRST_YEAR, LAST_YEAR, month_number
from methodlang.timeline import Bools, Ints, offsets

# Stands for a cell that is blank or is not a time. It is before every real time.
NO_TIME = -(2**62)
TICKS = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
ISO_HINT = "Write each interval's start as 2024-07-31 13:00, with hours from 00 to 23."

_DAY = 86400
_EPOCH = dt.date(1970, 1, 1)
_EXCEL_EPOCH = (dt.date(1899, 12, 30) - _EPOCH).days
# A day's grace, since the years are local.
EARLIEST = ((dt.date(FIRST_YEAR, 1, 1) - _EPOCH).days - 1) * _DAY
LATEST = ((dt.date(LAST_YEAR + 1, 1, 1) - _EPOCH).days + 1) * _DAY

REPEATED = re.compile(r" ?(?:[(（]?dst[)）]?|\*|repeated)$", re.IGNORECASE)
_Parts = tuple[str, int, int | None]
_HOURS_AHEAD = {"z": 0, "utc": 0, "gmt": 0, "cst": -6, "cdt": -5}
_TIME_OF_DAY = (
    r"(?P<hour>\d\d?)(?:[:.]?(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?)?"
    r"(?:[.,]0+)? ?(?P<half>[ap]m)?"
)
_CLOCK = re.compile(rf"(?:h\.?[eb]\.?|hour ending|hour|hr)?[ _-]?{_TIME_OF_DAY}")
# After a date, a bare number is its year and not an hour.
_STAMP = re.compile(
    r"(?P<date>.+?)(?:(?:t|,?\s+)(?P<clock>\d\d?(?:[:.]\d\d[\d:.,]*(?: ?[ap]m)?| ?[ap]m))"
    r"\s*(?P<zone>z|utc|gmt|c[sd]t)?"
    r"(?:(?P<sign>[-+])(?P<hours>[01]\d)(?::?(?P<minutes>[0-5]\d))?)?)?"
)
# The commonest form, which needs none of that care.
_PLAIN_STAMP = re.compile(r"(\d+/\d+/\d+) ((?:[01]?\d|2[0-3]):[0-5]\d)", re.ASCII)
# How Excel hands over a cell that holds only a time, and one that holds 24:00.
_EXCEL = re.compile(r"(?P<late>1 day,|1900-01-01)|1899-12-3[01]|0 days")
_RANGE = re.compile(r"(.+:\d\d)(?: \(\w+\))? (?:[-–]|to) (.+:\d\d)(?: \(\w+\))?")


@attrs.frozen(eq=False)
class Stamps:
    """Seconds since 1970: in UTC, or on the local clock where no offset was given."""

    seconds: Ints
    local: Bools

    def __getitem__(self, rows: Bools | Ints | slice) -> Stamps:
        return Stamps(self.seconds[rows], self.local[rows])

    @property
    def good(self) -> Bools:
        return (self.seconds >= EARLIEST) & (self.seconds < LATEST)


class OffSeason(BadCell):
    """`CST` on a July date is either the prevailing time or an hour from it."""

    def __init__(self, index: int, cell: str, hours: int) -> None:
        season = "standard" if hours == _HOURS_AHEAD["cst"] else "daylight"
        message = f"{quoted(cell)} says {season} time, on a date when the clocks do not keep it."
        hint = f"If the times follow the clocks, remove the label. If not, write {hours:+03d}:00."
        super().__init__(index, message, hint)
        self.hours = hours


@functools.lru_cache(4096)
def clock_of(cell: str) -> int:
    """Seconds after midnight of an hour such as `7`, `HE07`, `0700` or `7:00 AM`, or NO_TIME."""
    text = " ".join(REPEATED.sub("", cell[:60].translate(ASCII)).lower().split())
    if re.fullmatch(r"0[.,](\d{3,}|[27]?5)", text):
        return round(float(text.replace(",", ".")) * _DAY)
    late = 0
    if excel := _EXCEL.match(text):
        text, late = text[excel.end() :].strip() or "0", _DAY * bool(excel["late"])
    if not (match := _CLOCK.fullmatch(text)):
        return NO_TIME
    hour = int(match["hour"])
    if hour > (12 if match["half"] else 25):
        return NO_TIME
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"] == "pm")
    second = round(float((match["second"] or "0").replace(",", ".")))
    return late + hour * 3600 + int(match["minute"] or 0) * 60 + second


def read_clocks(array: pa.Array) -> tuple[Ints, Bools] | None:
    """Seconds after midnight, and which cells say `DST`. None if the column is something else."""
    if pa.types.is_timestamp(array.type) or pa.types.is_date(array.type):
        return None
    if pa.types.is_duration(array.type):
        array = from_texts([None if cell is None else str(cell) for cell in array.to_pylist()])
    sample = [cell for cell in distinct(array[:200])[0] if re.search(r"\d", cell)]
    if sample and 2 * sum(clock_of(cell) != NO_TIME for cell in sample) <= len(sample):
        return None
    cells, codes = distinct(array)
    seconds = np.array([clock_of(cell) for cell in cells])
    if (seconds == NO_TIME).all():
        return None
    return seconds[codes], np.array([bool(REPEATED.search(cell)) for cell in cells])[codes]


def read_flags(array: pa.Array, timed: Bools) -> Bools:
    """A column such as `DSTFlag`. It may hold anything in a row that has no time."""
    cells, codes = distinct(array)
    said = [bool(REPEATED.fullmatch(cell)) or answer(cell) for cell in cells]
    blank = {*MISSING, "-"}
    unclear = [
        one is None and cell.lower() not in blank for one, cell in zip(said, cells, strict=True)
    ]
    if len(bad := np.flatnonzero(timed & np.array(unclear)[codes])):
        cause = f"{quoted(cells[codes[bad[0]]])} is not yes or no."
        raise BadCell(int(bad[0]), cause, "Write Y or N, or true or false.")
    return np.array(said, bool)[codes]


def split_ranges(array: pa.Array) -> list[pa.Array] | None:
    """The starts and the ends of a column such as `15.07.2024 00:00 - 15.07.2024 01:00`."""
    if not is_text(array) or not _RANGE.fullmatch(distinct(array[:1])[0][0][:100]):
        return None
    cells = [(cell or "").strip() for cell in array.to_pylist()]
    matches = [_RANGE.fullmatch(cell[:100]) for cell in cells]
    return [from_texts([match and match[side] for match in matches]) for side in (1, 2)]


def read_stamps(array: pa.Array, day_first: bool | None = None) -> Stamps:
    """Times to the nearest second, since Excel's are a hair off."""
    return read_marked_stamps(array, day_first)[0]


def read_marked_stamps(
    array: pa.Array,
    day_first: bool | None,
    ends: bool = False,
    timed: bool = False,
    zone: str | None = None,
    month_first: bool = False,
) -> tuple[Stamps, Bools]:
    """Also which say `DST`. Only `ends` may, or be 24:00. Dates are `timed` by another column.

    The `zone` that a user gave settles what `CST` means in summer. `month_first` is the order of
    dates to presume where the rows do not show it.
    """
    if is_text(array):
        for own in (None, "UTC"):
            # A cast that fails is slow to say so, so try the first cell alone.
            with contextlib.suppress(pa.ArrowInvalid):
                array[:1].cast(pa.timestamp("us", own))
                array = array.cast(pa.timestamp("us", own))
                break
    if not pa.types.is_timestamp(array.type):
        cells, codes = distinct(array)
        marks = np.array([ends and bool(REPEATED.search(cell)) for cell in cells])
        parts = [
            _split(REPEATED.sub("", cell) if marked else cell, ends)
            for cell, marked in zip(cells, marks.tolist(), strict=True)
        ]
        found = _from_text(cells, parts, codes, day_first, timed, month_first)
        return _in_season(found, cells, codes, zone)[codes], marks[codes]
    return read_timestamps(array), np.zeros(len(array), bool)


def read_timestamps(array: pa.Array, *, overwrite: bool = False) -> Stamps:
    """An array that nothing else will read may be overwritten, which spares a large copy."""
    ticks = TICKS[array.type.unit]
    raw = to_numpy(array, np.int64, NO_TIME)
    blanks = raw == NO_TIME if array.null_count else None
    seconds = np.add(raw, ticks // 2, out=raw if overwrite and raw.flags.writeable else None)
    seconds //= ticks
    if blanks is not None:
        seconds[blanks] = NO_TIME
    return Stamps(seconds, np.full(len(seconds), array.type.tz is None))


def _in_season(stamps: Stamps, cells: list[str], codes: Ints, zone: str | None) -> Stamps:
    """The stamps of these cells, once any `CST` or `CDT` is known to mean one thing."""
    if stamps.local.all():
        return stamps
    hours = np.array([_HOURS_AHEAD.get(cell[-3:].lower(), 0) for cell in cells])
    named = np.flatnonzero((hours != 0) & stamps.good)
    if not len(named):
        return stamps
    times, ahead = stamps.seconds[named], hours[named] * 3600
    # The instant of a change belongs to both seasons.
    off = named[(offsets(times, CENTRAL) != ahead) & (offsets(times - 1, CENTRAL) != ahead)]
    if not len(off) or zone == f"Etc/GMT{-hours[off[0]]:+d}":
        return stamps
    if zone != CENTRAL:
        raise OffSeason(int(np.argmax(codes == off[0])), cells[off[0]], int(hours[off[0]]))
    stamps.seconds[named] += ahead
    stamps.local[named] = True
    return stamps


def _from_text(
    cells: list[str],
    parts: list[_Parts],
    codes: Ints,
    day_first: bool | None,
    timed: bool,
    month_first: bool,
) -> Stamps:
    texts = {date for date, _, _ in parts}
    us, european = ({text: _day(text, first) for text in texts} for first in (False, True))
    if day_first is None:
        days = _likelier(us, european, timed or any(clock for _, clock, _ in parts), month_first)
    else:
        days = european if day_first else us
    if days is None:
        code = next(i for i, (date, _, _) in enumerate(parts) if us[date] != european[date])
        raise BadCell(
            int(np.argmax(codes == code)),
            f"{quoted(cells[code])} could have the month or the day first, and the other rows do "
            "not settle which.",
            'Write dates as 2024-07-31, or put date_order = "month first" or "day first" in a '
            "file dataset.toml beside this one.",
        )
    seconds = [
        NO_TIME
        if (day := days[date]) is None
        else (day - _EPOCH).days * _DAY + clock - (ahead or 0)
        for date, clock, ahead in parts
    ]
    return Stamps(np.array(seconds, np.int64), np.array([ahead is None for *_, ahead in parts]))


_Days = dict[str, dt.date | None]


def _likelier(us: _Days, european: _Days, timed: bool, month_first: bool) -> _Days | None:
    """Whichever reading of the dates is possible or, if both are, makes a regular series."""
    if us == european:
        return us
    readings = (us, european)
    days = [[day for day in reading.values() if day] for reading in readings]
    if len(days[0]) != len(days[1]):
        only = [sum(bool(a[t] and not b[t]) for t in us) for a, b in (readings, readings[::-1])]
        return None if all(only) else readings[bool(only[1])]
    monthly = [not timed and all(day.day == 1 for day in found) for found in days]
    daily = [0 < (max(found) - min(found)).days == len(set(found)) - 1 for found in days]
    # A first figure that changes more often than the second is likelier a day.
    steady = len({day.month for day in days[0]}) <= len({day.day for day in days[0]})
    presumed = us if month_first and steady else None
    return next((readings[fits[1]] for fits in (monthly, daily) if fits[0] != fits[1]), presumed)


def _split(cell: str, ends: bool) -> _Parts:
    """A cell's date as written, its seconds after midnight, and its seconds ahead of UTC."""
    if len(cell) > 60:
        return "", 0, None
    if plain := _PLAIN_STAMP.fullmatch(cell):
        return plain[1], clock_of(plain[2]), None
    cell = " ".join(unicodedata.normalize("NFKC", cell).split())
    if re.fullmatch(r"\d{5}([.,]\d+)?", cell):
        day, clock = divmod(round(float(cell.replace(",", ".")) * _DAY), _DAY)
        return str(_EPOCH + dt.timedelta(_EXCEL_EPOCH + day)), clock, None
    if not (match := _STAMP.fullmatch(cell.lower())):
        return "", 0, None
    written = match["clock"] or "0"
    clock = clock_of(written)
    if not 0 <= clock <= _DAY or (written.startswith("24") and not ends):
        return "", 0, None
    ahead = _HOURS_AHEAD[match["zone"]] * 3600 if match["zone"] else None
    if match["sign"]:
        ahead = int(match["sign"] + "60") * (int(match["hours"]) * 60 + int(match["minutes"] or 0))
    return match["date"], clock, ahead


@functools.lru_cache(4096)
def _day(text: str, day_first: bool) -> dt.date | None:
    text = re.sub(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ", "", text)
    if re.fullmatch(r"\d{8}(\.0)?", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:8]}"
    words = [word for word in re.split(r"[-/.,\s]+", text) if word]
    if len(words) == 2 and any(len(word) == 4 and word.isdigit() for word in words):
        words = [*sorted(words, key=lambda word: len(word) != 4 or not word.isdigit()), "1"]
    elif len(words) == 2 and month_number(words[0]):
        # Excel shows the first of a month as Jan-24.
        words = ["1", *words]
    if len(words) != 3:
        return None
    if len(words[0]) == 4 and words[0].isdigit():
        year, month, day = words
    elif month_number(words[1]) or (words[0].isdigit() and (day_first or "." in text)):
        day, month, year = words
    else:
        month, day, year = words
    with contextlib.suppress(ValueError, OverflowError):
        century = 0 if len(year) != 2 else 1900 if int(year) >= FIRST_YEAR % 100 else 2000
        return dt.date(century + int(year), month_number(month) or int(month), int(day))
    return None
