"""What a header says: a series and its unit, or a kind of time."""

from __future__ import annotations

import functools
import re
import zoneinfo

import attrs

from methodlang.data.tables.numbers import ASCII

TIME, ISSUED = "time", "issued"
CENTRAL = "America/Chicago"

_HOURS = {"hour", "hr", "he", "hb"}
_MOMENTS = {"time", "timestamp", "datetime"}
_NOUNS = _HOURS | _MOMENTS | {"date", "day", "month", "operday", "deliverydate"}
_ENDS, _STARTS = {"end", "ending", "ended", "he"}, {"start", "starting", "begin", "beginning", "hb"}
_STARTS |= {"beg"}
_ISSUES = {"issued", "issue"}
_FILLERS = {"interval", "period", "stamp", "delivery", "oper", "opr", "operating", "local"}
_FILLERS |= {"prevailing", "at", "of", "and", "in"}
_ZONES = {
    word: zone
    for zone, words in {
        "UTC": "utc gmt",
        CENTRAL: "central cpt ct cst cdt",
        "America/New_York": "eastern ept et est edt",
        "America/Denver": "mountain mpt mt mst mdt",
        "America/Los_Angeles": "pacific ppt pt pst pdt",
    }.items()
    for word in words.split()
}
_KNOWN = _NOUNS | _ENDS | _STARTS | _ISSUES | _FILLERS | {*_ZONES, "standard", "daylight"}
# In a word such as HOURENDING or timestampcst, what must not be missed.
_TELLING = {word for word in {*_ZONES, *_ENDS, *_STARTS} if len(word) > 2}
_PART = "|".join(sorted((word for word in _KNOWN if len(word) > 2), key=lambda w: (-len(w), w)))
_FLAGS = {"dst", "dstflag", "repeatedhour", "repeatedhourflag", "repeathourflag"}
_FORMAT = re.compile(r"\b(?:[ymd]{1,4}[-/.]){1,2}[ymd]{1,4}\b|\bhh?(?::mm)?(?::ss)?\b", re.I)
_OFFSET = re.compile(r"\b(?:utc|gmt) ?([-+]) ?(0?\d|1[0-2])(?::?00)?(?![\d:.])", re.I)


def cleaned(header: str) -> str:
    return " ".join(header.translate(ASCII).replace("\ufeff", "").split())


def split_header(header: str) -> tuple[str, str]:
    """`Wind Capacity (GW)` is the series `wind_capacity` and the remark `GW`."""
    text = cleaned(header)
    match = re.fullmatch(r"([^(\[]*)[(\[](.*)[)\]]", text)
    name, remark = match.groups() if match else (text, "")
    return name.strip().lower().replace(" ", "_"), remark.strip()


def key(header: object) -> str:
    """A header without its letter case, spaces or punctuation."""
    return re.sub("[^a-z0-9]", "", str(header).translate(ASCII).lower())


def words_of(text: str) -> list[str]:
    """`HourEnding`, `HOUR_ENDING` and `hour-ending` are the same two words."""
    joints = r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})"
    return re.findall(r"[^\W_]+", re.sub(joints, " ", cleaned(text)).lower())


def _parted(word: str) -> list[str]:
    """Words about time that are run together in one letter case."""
    parts = re.findall(_PART, word)
    if "".join(parts) == word and _TELLING.intersection(parts):
        return parts
    return list(filter(None, re.split(r"(^utc|utc$|^gmt|(?<!m)gmt$)", word)))


def is_zone_column(header: str) -> bool:
    return "".join(words_of(header)) in ("timezone", "tz", "zone", "utcoffset", "gmtoffset")


def is_interval_column(header: str) -> bool:
    """Whether it may number the intervals of each hour."""
    pattern = r"(delivery|settlement)?interval(number|num|no)?"
    return bool(re.fullmatch(pattern, "".join(words_of(split_header(header)[0]))))


def is_flag(header: str) -> bool:
    return "".join(words_of(split_header(header)[0])) in _FLAGS


@attrs.frozen
class TimeHeader:
    """What a header says about its column of times. None is for what it leaves unsaid."""

    position: int
    text: str
    words: frozenset[str]
    end: bool | None
    zone: str | None
    day_first: bool | None
    # The user has named this column, or it is headed `time`.
    chosen: bool = False

    @property
    def hourly(self) -> bool:
        return bool(self.words & _HOURS)

    @property
    def timed(self) -> bool:
        """Whether it promises a time of day, and not just a date."""
        return self.hourly or bool(self.words & _MOMENTS) or self.end is not None

    @property
    def issue(self) -> bool:
        return bool(self.words & _ISSUES)

    @property
    def season(self) -> str | None:
        """`standard` for CST and its like, which people also write for the prevailing time."""
        for season in ("standard", "daylight"):
            if any(w == season or re.fullmatch(f"[cemp]{season[0]}t", w) for w in self.words):
                return season
        return None

    @property
    def understood(self) -> bool:
        return self.words <= _KNOWN and not (self.words & _ENDS and self.words & _STARTS)


@functools.lru_cache(4096)
def time_header(position: int, header: str) -> TimeHeader | None:
    """None unless this is one of the usual names for a column of times."""
    if len(header) > 100 or not re.search("[a-zA-Z]", cleaned(header)):
        return None
    name = described(position, re.split(r"[(\[]", cleaned(header))[0])
    spans = name.words & {"interval", "period"} and name.end is not None
    if not name.words <= _KNOWN or not (name.words & _NOUNS or spans or ISSUED in name.words):
        return None
    return attrs.evolve(described(position, header), chosen=split_header(header)[0] == TIME)


def described(position: int, header: str) -> TimeHeader:
    text, zone, day_first = cleaned(header), None, None
    if match := _OFFSET.search(text):
        # The zone database counts these hours westward.
        zone = f"Etc/GMT{-int(match[1] + match[2]):+d}"
        text = text.replace(match[0], "")
    elif (match := re.search(r"[A-Z]\w+/[\w/+-]+", text)) and _is_zone(match[0]):
        zone, text = match[0], text.replace(match[0], "")
    for form in _FORMAT.findall(text.lower()):
        day_first = form[0] == "d" if form[0] in "dm" else day_first
    words = frozenset(part for word in words_of(_FORMAT.sub("", text)) for part in _parted(word))
    zone = zone or next((_ZONES[word] for word in _ZONES if word in words), None)
    end = True if words & _ENDS else False if words & _STARTS else None
    return TimeHeader(position, header, words, end, zone, day_first)


def restated(header: TimeHeader, remark: str) -> TimeHeader:
    """A column that the user has named, whose remark outranks its header."""
    said = described(header.position, remark)
    words = header.words & (_NOUNS if said.zone else _KNOWN - _ENDS - _STARTS) | said.words
    end = header.end if said.end is None else said.end
    words -= {"he", "hb"} - said.words
    words |= {"hour"} if header.hourly else set()
    day_first = header.day_first if said.day_first is None else said.day_first
    text = f"{header.text} ({remark})" if remark else header.text
    return TimeHeader(header.position, text, words, end, said.zone or header.zone, day_first, True)


@functools.cache
def _is_zone(name: str) -> bool:
    try:
        return bool(zoneinfo.ZoneInfo(name))
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        return False
