"""Every report that is known by its headings, and the series that each gives.

A heading is written as its key (`sheets.key`), and `a|b` is either of two spellings. A stored
series is ranked by its note, so a title or remark here must never be reworded.
"""

from __future__ import annotations

import enum
import re
from collections.abc import Collection, Sequence

import attrs

from methodlang.periods import HOUR, Step

FIVE_MINUTES = Step(300)
DATE = "deliverydate|operday|operatingday"
FLAG = "dstflag|repeatedhourflag|repeathourflag|repeatedhour"
ISSUE = "posteddatetime|publishtime|forecasttime"
IN_USE = "inuseflag"
# gridstatus gives any report these in place of its own times.
INTERVAL = ("intervalstart", "intervalend")
LIMIT = "high sustained limit"


class Clock(enum.Enum):
    # A date and an hour ending.
    DATED = enum.auto()
    # The start plus the step, so that autumn has 02:00 twice.
    ENDING = enum.auto()
    # What the clock showed at the end, so that autumn has 01:00 twice.
    SHOWN = enum.auto()
    # The same, for readings taken at that instant.
    INSTANT = enum.auto()
    UTC_ENDING = enum.auto()
    # Dates down and intervals across.
    ACROSS = enum.auto()


@attrs.frozen
class Give:
    series: str
    column: str
    remark: str = ""
    forecast: bool = False
    # A column to add, where the file has it.
    plus: str = ""
    # For a column that a user named, the unit that they gave, or "" for its heading's.
    unit: str | None = None


@attrs.frozen
class Layout:
    title: str
    clock: Clock
    times: tuple[str, ...]
    # None if only a frame's intervals tell it.
    step: Step | None
    # The headings that mark it, besides its times.
    marks: tuple[str, ...]
    gives: tuple[Give, ...] = ()
    # Whether it comes as postings, each with a time of issue.
    posted: bool = True
    # What the file's name must match.
    named: str = ""
    # Only the rows with this in that column are ERCOT's.
    only: tuple[str, str] | None = None
    # Set if any other heading would make it someone's own table.
    exact: bool = False

    def note(self, give: Give) -> str:
        return f"{self.title}, {give.remark}" if give.remark else self.title

    def fits(self, keys: Collection[str], names: Sequence[str]) -> bool:
        return (
            has(keys, self.marks)
            and (has(keys, self.times) or has(keys, INTERVAL))
            and (not self.exact or set(keys) <= {*self.times, *self.marks, "", *_INDEXES})
            and (not self.named or any(re.search(self.named, n, re.IGNORECASE) for n in names))
        )


def first(keys: Collection[str], spellings: str) -> str | None:
    return next((key for key in spellings.split("|") if key and key in keys), None)


def has(keys: Collection[str], headings: Sequence[str]) -> bool:
    return all(first(keys, spellings) for spellings in headings)


_INDEXES = ("unnamed0", "indexlevel0")
_DATED, _ENDING = (DATE, "hourending"), ("intervalending",)
_OUTPUT = "systemwidegen|gensystemwide|actualsystemwide|systemwide"
_LIMIT = "systemwidehsl|hslsystemwide"
_COP = "cophslsystemwide"
_CAPACITY = Give("wind_capacity", "totalwindinstalledmw")
_WIND_NAME = r"wind|13071|14788|16554|NP4.?7(33|43|51)"
_SOLAR_NAME = r"solar|21812|NP4.?752"


def _actuals(fleet: str) -> tuple[Give, ...]:
    return Give(fleet, _LIMIT, LIMIT), Give(fleet, _OUTPUT, "output")


def _five_minute(title: str, fleet: str, *marks: str, named: str = "") -> Layout:
    marks = (f"{_OUTPUT}|{_LIMIT}", *marks)
    return Layout(title, Clock.ENDING, _ENDING, FIVE_MINUTES, marks, _actuals(fleet), named=named)


def _hourly(title: str, fleet: str, own: str, potential: str) -> Layout:
    gives = (
        *_actuals(fleet),
        Give(f"{fleet}_forecast", _COP, "COP limits", forecast=True),
        Give(f"{fleet}_ercot_forecast", f"{own}systemwide", own.upper(), forecast=True),
    )
    marks = (f"{own}systemwide|{potential}systemwide",)
    return Layout(title, Clock.DATED, _DATED, HOUR, marks, gives)


def _eia(fleet: str) -> Give:
    stem, battery = f"netgenerationmwfrom{fleet}", "integratedbatterystorage"
    return Give(fleet, f"{stem}|{stem}without{battery}", plus=f"{stem}with{battery}")


def _load_forecast(title: str, *marks: str) -> Layout:
    gives = (Give("load_forecast", "systemtotal|loadforecast", forecast=True),)
    return Layout(title, Clock.DATED, _DATED, HOUR, marks, gives)


# The first that fits a file is taken. The order also settles ties between reports (`rank`).
LAYOUTS = (
    Layout(
        "ERCOT Fuel Mix", Clock.ACROSS, ("date",), Step(900), ("fuel", "settlementtype"),
        posted=False,
    ),
    Layout(
        "ERCOT Native Load", Clock.ENDING, ("hourending|hourend",), HOUR, ("ercot",),
        (Give("load", "ercot"),), posted=False,
    ),
    _hourly("ERCOT NP4-732", "wind", "stwpf", "wgrpp"),
    _hourly("ERCOT NP4-737", "solar", "stppf", "pvgrpp"),
    # The two have no heading that says wind or solar, but their regions differ.
    _five_minute("ERCOT NP4-733", "wind", "lzwest|genlzwest|panhandle|genpanhandle"),
    _five_minute("ERCOT NP4-733", "wind", named=_WIND_NAME),
    _five_minute("ERCOT NP4-738", "solar"),
    Layout(
        "ERCOT NP3-562", Clock.ENDING, _ENDING, FIVE_MINUTES, ("systemtotal", *_ENDING),
        (Give("load_intrahour_forecast", "systemtotal", forecast=True),),
    ),
    _load_forecast("ERCOT NP3-565", "systemtotal", IN_USE),
    _load_forecast("ERCOT NP3-560", "systemtotal", f"deliverydate|{ISSUE}"),
    _load_forecast("ERCOT NP3-560", "loadforecast", ISSUE, "intervalstart", "time"),
    Layout(
        "ERCOT NP6-346", Clock.DATED, _DATED, HOUR, ("total|systemtotal", "north", "houston|coast"),
        (Give("load", "total|systemtotal"),),
    ),
    # Its rows' regions tell which of the two it is.
    Layout(
        "ERCOT NP4-751 or NP4-752", Clock.ENDING, _ENDING, FIVE_MINUTES,
        ("region", "value", "model"), (Give("", "value", forecast=True),),
    ),
    Layout(
        "gridstatus load", Clock.ENDING, INTERVAL, None, ("time", "load"),
        (Give("load", "load"),), posted=False, exact=True,
    ),
    Layout(
        "ERCOT Hourly Wind Output", Clock.SHOWN, ("timehourending",), HOUR,
        ("ercotload", "ercotwindgen", _CAPACITY.column),
        (Give("load", "ercotload"), Give("wind", "ercotwindgen"), _CAPACITY), posted=False,
    ),
    Layout(
        "ERCOT Hourly Wind Output", Clock.INSTANT, ("timedatestamp",), HOUR,
        ("ercotloadmw", "totalwindoutputmw", _CAPACITY.column),
        (
            Give("load", "ercotloadmw", "mean of each hour's two ends"),
            Give("wind", "totalwindoutputmw", "mean of each hour's two ends"),
            _CAPACITY,
        ),
        posted=False,
    ),
    # The EIA's forecast has no time of issue, so it is kept as a plain series.
    Layout(
        "EIA-930", Clock.UTC_ENDING, ("utctimeatendofhour",), HOUR,
        ("balancingauthority", "demandmw"),
        (
            Give("load", "demandmw"), _eia("wind"), _eia("solar"),
            Give("eia_load_forecast", "demandforecastmw"),
        ),
        posted=False, only=("balancingauthority", "ERCO"),
    ),
    Layout(
        "EIA-930", Clock.UTC_ENDING, ("datetime",), HOUR, ("demandmw", "forecastdemandmw"),
        (Give("load", "demandmw"), Give("eia_load_forecast", "forecastdemandmw")),
        posted=False, named="ERCO",
    ),
)  # fmt: skip

# For the intra-hour forecasts: each fleet's regions, and what its files are called.
REGIONS = {
    "wind": ({"panhandle", "coastal", "south", "west", "north"}, _WIND_NAME),
    "solar": (
        {"centerwest", "northwest", "farwest", "fareast", "southeast", "centereast"},
        _SOLAR_NAME,
    ),
}
TOTALS = ("systemwide", "systemtotal", "system", "total", "ercot")

_PRICES = "it holds prices, which go with --prices"
_PLAN = "it holds posted quantities, which go with `compare --published`"
# What other options read, by its headings.
ELSEWHERE = {
    (*_DATED, "mcpc"): _PRICES,
    (*_DATED, "regup", "regdn|regdown"): _PRICES,
    (*_DATED, "ancillarytype", "quantity"): _PLAN,
    ("date", "hrbeg", "regupquantity|regdnquantity|rrsquantity|nspinquantity"): _PLAN,
    ("service", "from", "to", "hourending", "value", "unit"): _PLAN,
}

_NOTES = list(
    dict.fromkeys(note for one in LAYOUTS for note in (one.title, *map(one.note, one.gives)))
)


def rank(note: str) -> int:
    """A report's place in the table, from 1. It is 0 for a user's own table."""
    return _NOTES.index(note) + 1 if note in _NOTES else 0
