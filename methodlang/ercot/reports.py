"""Every report that is known by its headings, and the series that each gives.

A heading is written as its key (`headers.key`), and `a|b` is either of two spellings. A stored
series is ranked by its note, so a title or remark here must never be reworded.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

import attrs

from methodlang.data.series import ZONE
from methodlang.periods import HOUR, Step

FIVE_MINUTES, QUARTER_HOUR = Step(300), Step(900)
DATE = "deliverydate|operday|operatingday|operatingdate"
ISSUE = (
    "posteddatetime|postdatetime|publishtimeutc|publishtime|publishtimelocal|forecasttime|issued"
)
IN_USE = "inuseflag"
SERVICE = "ancillarytype|astype"
# gridstatus gives any report these in place of its own times.
INTERVAL = tuple(f"interval{end}utc|interval{end}|interval{end}local" for end in ("start", "end"))
LIMIT = "high sustained limit"
PRICES = "it holds prices, which go with --prices"
PLAN = "it holds posted quantities, which go with `compare --published`"
_ONE_ZONE = (
    'it is about parts of ERCOT and not the system. To read it, add --map "NAME=demand (MW)"'
)


@attrs.frozen
class Give:
    series: str
    # `a+b` is the sum of two columns.
    column: str
    remark: str = ""
    forecast: bool = False
    # A column to add, where the file has a value in it.
    plus: str = ""


@attrs.frozen
class Report:
    title: str
    # The headings of its times, which are ends unless they say otherwise.
    times: tuple[str, ...]
    # None if only its rows tell it.
    step: Step | None
    # The other headings that mark it.
    marks: tuple[str, ...]
    gives: tuple[Give, ...] = ()
    # Whether it comes as postings, each with a time of issue.
    posted: bool = True
    zone: str = ZONE
    # Whether an end is what the clock showed, so that autumn has 01:00 twice and not 02:00.
    shown: bool = False
    # Whether its figures were read at those moments, and are not means over the interval.
    spot: bool = False
    # What the file's name must match.
    named: str = ""
    # Only the rows with this in that column are ERCOT's.
    only: tuple[str, str] | None = None
    # Set if any other heading would make it someone's own table.
    exact: bool = False
    # Why it is no part of a dataset unless a column of it is mapped.
    elsewhere: str = ""
    # Set if the recent editions read none of its series, so that a fault in it need stop nothing.
    optional: bool = False

    def note(self, give: Give) -> str:
        return f"{self.title}, {give.remark}" if give.remark else self.title

    def fits(self, keys: Collection[str], names: Sequence[str]) -> bool:
        own = "|".join([*self.times, *self.marks, "", "unnamed0", "indexlevel0"]).split("|")
        return (
            has(keys, self.marks)
            and (has(keys, self.times) or has(keys, INTERVAL))
            and (not self.exact or set(keys) <= set(own))
            and (not self.named or is_named(self.named, names))
        )


def first(keys: Collection[str], spellings: str) -> str | None:
    found = (one for one in spellings.split("|") if all(key in keys for key in one.split("+")))
    return next(filter(None, found), None)


def has(keys: Collection[str], headings: Sequence[str]) -> bool:
    return all(first(keys, spellings) for spellings in headings)


def is_named(pattern: str, names: Sequence[str]) -> bool:
    return any(re.search(pattern, name, re.IGNORECASE) for name in names)


_DATED, _ENDING = (DATE, "hourending"), ("intervalending",)
_OUTPUT = "systemwidegen|gensystemwide|actualsystemwide|systemwide"
_LIMIT = "systemwidehsl|hslsystemwide"
_CAPACITY = Give("wind_capacity", "totalwindinstalledmw")
_TWO_ENDS = "mean of each hour's two ends"
_WIND_ZONES = "lzwest|genlzwest|genloadzonewest|westnorth|panhandle|genpanhandle"
_BY_MODEL = ("region", "value", "model")
_EIA_TIME, _EIA_ROWS = ("utctimeatendofhour",), ("balancingauthority", "ERCO")
# In a file's name a report's number is a field of its own, and never a part of a longer number.
WIND_NAME = r"wind|(?<!\d)0*(13071|14788|16554)(?!\d)|NP4.?(7(33|43|51)|442)"
SOLAR_NAME = r"solar|(?<!\d)0*(13484|21810|21812)(?!\d)|NP4.?(7(38|46|52)|443)"


def _actuals(fleet: str) -> tuple[Give, ...]:
    return Give(fleet, _LIMIT, LIMIT), Give(fleet, _OUTPUT, "output")


def _five_minute(title: str, fleet: str, *marks: str, named: str = "") -> Report:
    marks = (f"{_OUTPUT}|{_LIMIT}", *marks)
    return Report(title, _ENDING, FIVE_MINUTES, marks, _actuals(fleet), named=named)


def _hourly(title: str, fleet: str, own: str, potential: str) -> Report:
    gives = (
        *_actuals(fleet),
        Give(f"{fleet}_forecast", "cophslsystemwide", "COP limits", forecast=True),
        Give(f"{fleet}_ercot_forecast", f"{own}systemwide", own.upper(), forecast=True),
    )
    marks = (f"{own}systemwide|{potential}systemwide",)
    return Report(title, ("hourending|hourbeginning",), HOUR, marks, gives)


def _eia(fleet: str) -> Give:
    stem, battery = f"netgenerationmwfrom{fleet}", "integratedbatterystorage"
    return Give(fleet, f"{stem}|{stem}without{battery}", plus=f"{stem}with{battery}")


def _eia_extract(*marks: str, named: str) -> Report:
    # The EIA's forecast has no time of issue, so it is kept as a plain series.
    gives = (Give("load", "demandmw"), Give("eia_load_forecast", "forecastdemandmw"))
    marks = ("demandmw", *marks)
    return Report("EIA-930", ("datetime",), HOUR, marks, gives, False, "UTC", named=named)


def _load_forecast(title: str, *marks: str) -> Report:
    gives = (Give("load_forecast", "systemtotal|loadforecast", forecast=True),)
    return Report(title, _DATED, HOUR, marks, gives)


def _load(title: str, zone: str) -> Report:
    total = "total|systemtotal"
    return Report(title, _DATED, HOUR, (total, "north", zone), (Give("load", total),))


def _outages(series: str, stem: str) -> Give:
    zones = "+".join(f"{stem}zone{zone}" for zone in ("south", "north", "west", "houston"))
    return Give(series, f"{stem}|{zones}", forecast=True)


FUEL_MIX = Report(
    "ERCOT Fuel Mix", ("date|datefuel",), QUARTER_HOUR,
    ("fuel|datefuel", "settlementtype|datefuel"), posted=False,
)  # fmt: skip
REAL_TIME_PRICES = Report(
    "ERCOT NP6-331", (DATE, "deliveryhour"), QUARTER_HOUR, ("deliveryinterval", SERVICE, "mcpc"),
    elsewhere=PRICES,
)  # fmt: skip
UTC_PLAN = Report(
    "a plan in UTC", ("date", "hrbeg"), HOUR, (), posted=False, zone="UTC", elsewhere=PLAN
)
RESULTS = Report(
    "the results of a run", ("from", "hourending"), HOUR, ("service", "to", "value", "unit"),
    posted=False, elsewhere=PLAN,
)  # fmt: skip

# The first that fits a file is taken. The order also settles ties between reports (`rank`).
REPORTS = (
    REAL_TIME_PRICES,
    Report("ERCOT NP4-188", _DATED, None, ("mcpc",), elsewhere=PRICES),
    Report("the yearly prices", _DATED, HOUR, ("regup", "regdn|regdown"), elsewhere=PRICES),
    Report("ERCOT NP4-33", _DATED, HOUR, (SERVICE, "quantity"), elsewhere=PLAN),
    attrs.evolve(UTC_PLAN, marks=("regupquantity|regdnquantity|rrsquantity|nspinquantity",)),
    RESULTS,
    FUEL_MIX,
    Report(
        "ERCOT Native Load", ("hourending|hourend",), HOUR, ("ercot",), (Give("load", "ercot"),),
        posted=False,
    ),
    _hourly("ERCOT NP4-732", "wind", "stwpf", "wgrpp"),
    _hourly("ERCOT NP4-737", "solar", "stppf", "pvgrpp"),
    # The two have no heading that says wind or solar, but their regions and their names differ.
    _five_minute("ERCOT NP4-733", "wind", _WIND_ZONES),
    _five_minute("ERCOT NP4-738", "solar", "centerwestgen|gencenterwest|centerwest"),
    _five_minute("ERCOT NP4-738", "solar", named=SOLAR_NAME),
    _five_minute("ERCOT NP4-733", "wind", named=WIND_NAME),
    _five_minute("ERCOT NP4-738", "solar"),
    Report(
        "ERCOT NP3-562", _ENDING, FIVE_MINUTES, ("systemtotal", f"intervalending|{IN_USE}"),
        (Give("load_intrahour_forecast", "systemtotal", forecast=True),),
    ),
    _load_forecast("ERCOT NP3-565", "systemtotal", IN_USE),
    _load_forecast("ERCOT NP3-561", "systemtotal", "coast", f"deliverydate|{ISSUE}"),
    _load_forecast("ERCOT NP3-560", "systemtotal", f"deliverydate|{ISSUE}"),
    _load_forecast("ERCOT NP3-560", "loadforecast", ISSUE, INTERVAL[0], "time|intervalstartutc"),
    _load("ERCOT NP6-346", "houston"),
    _load("ERCOT NP6-345", "coast"),
    Report(
        "ERCOT NP6-235", (DATE, "timeending"), QUARTER_HOUR, ("demand",), (Give("load", "demand"),)
    ),
    # The regions in their rows tell wind from solar.
    Report(
        "ERCOT NP4-751 or NP4-752", _ENDING, FIVE_MINUTES, _BY_MODEL,
        (Give("{}_intrahour_forecast", "value", forecast=True),),
    ),
    Report(
        "ERCOT NP4-442 or NP4-443", _DATED, HOUR, _BY_MODEL,
        (Give("{}_ercot_forecast", "value", forecast=True),), optional=True,
    ),
    Report(
        "ERCOT NP3-233", ("hourending",), HOUR, ("totalresourcemw|totalresourcemwzonesouth",),
        (
            _outages("resource_outage_forecast", "totalresourcemw"),
            _outages("renewable_outage_forecast", "totalirrmw"),
            _outages("new_equipment_outage_forecast", "totalnewequipresourcemw"),
        ),
        optional=True,
    ),
    Report(
        "gridstatus load", INTERVAL, None, ("time|intervalstartutc", "load"),
        (Give("load", "load"),), posted=False, exact=True,
    ),
    Report(
        "ERCOT Hourly Wind Output", ("timehourending",), HOUR,
        ("ercotload", "ercotwindgen", _CAPACITY.column),
        (Give("load", "ercotload"), Give("wind", "ercotwindgen"), _CAPACITY),
        posted=False, shown=True,
    ),
    Report(
        "ERCOT Hourly Wind Output", ("timedatestamp|time",), HOUR,
        ("ercotloadmw", "totalwindoutputmw", _CAPACITY.column),
        (
            Give("load", "ercotloadmw", _TWO_ENDS), Give("wind", "totalwindoutputmw", _TWO_ENDS),
            _CAPACITY,
        ),
        posted=False, shown=True, spot=True,
    ),
    Report(
        "EIA-930", _EIA_TIME, HOUR, ("balancingauthority", "subregion", "demandmw"), (), False,
        "UTC", only=_EIA_ROWS, elsewhere=_ONE_ZONE.partition(".")[0],
    ),
    Report(
        "EIA-930", _EIA_TIME, HOUR, ("balancingauthority", "demandmw"),
        (
            Give("load", "demandmw"), _eia("wind"), _eia("solar"),
            Give("eia_load_forecast", "demandforecastmw"),
        ),
        False, "UTC", only=_EIA_ROWS,
    ),
    attrs.evolve(
        _eia_extract(named=r"ERCO[-_ .](COAS|EAST|FWES|NCEN|NRTH|SCEN|SOUT|WEST)"),
        gives=(), elsewhere=_ONE_ZONE,
    ),
    _eia_extract("forecastdemandmw", named="ERCO"),
    _eia_extract(named="(?<![a-z])ERCO(?![a-z])"),
)  # fmt: skip

# For the forecasts by region: each fleet's regions, and what its files are called.
REGIONS = {
    "wind": ({"panhandle", "coastal", "south", "west", "north"}, WIND_NAME),
    "solar": (
        {"centerwest", "northwest", "farwest", "fareast", "southeast", "centereast"},
        SOLAR_NAME,
    ),
}
TOTALS = ("systemwide", "systemtotal", "system", "total", "ercot")

_NOTES = list(
    dict.fromkeys(note for one in REPORTS for note in (one.title, *map(one.note, one.gives)))
)


def fitting(keys: Collection[str], names: Sequence[str]) -> list[Report]:
    """The reports that a table with these headings could be, the likeliest first."""
    held = set(keys)
    return [report for report in REPORTS if report.fits(held, names)]


def rank(note: str) -> int:
    """A report's place in the table, from 1. It is 0 for a user's own table."""
    return _NOTES.index(note) + 1 if note in _NOTES else 0
