"""What ERCOT publishes, and where the series come from that it keeps no archive of."""

from __future__ import annotations

import attrs

from methodlang.ercot.reports import FIVE_MINUTES, QUARTER_HOUR

MINUTE, HOUR, DAY = 60, 3600, 86400
PRICES, PLAN = "prices", "plan"


@attrs.frozen
class Archive:
    """A report in the Public API. All its times are in seconds."""

    number: str
    # The time from one posting to the next.
    every: int
    actuals: tuple[str, ...] = ()
    forecasts: tuple[str, ...] = ()
    # The least and the most time from an interval of its actuals to the posting that has it.
    delay: tuple[int, int] = (0, 0)
    # If postings overlap, how far apart two may be with no actuals lost between them.
    reach: int = 0

    @property
    def product(self) -> str:
        """Its name in the API."""
        return f"{self.number.lower()}-cd"

    @property
    def is_history(self) -> bool:
        """Prices and the plan are no part of a dataset, and are read where they are kept."""
        return self.actuals not in ((PRICES,), (PLAN,))

    @property
    def horizon(self) -> int:
        """How far ahead a posting of forecasts looks."""
        return 7 * DAY if self.every >= HOUR else 2 * HOUR

    @property
    def folder(self) -> str:
        return self.number if self.is_history else self.actuals[0]


def _rolling_hour(number: str, fleet: str) -> Archive:
    # Each has the last twelve intervals. One of those is spared for a posting that comes late.
    return Archive(number, 5 * MINUTE, (fleet,), delay=(0, 15 * MINUTE), reach=56 * MINUTE)


_OUTAGES = tuple(f"{kind}_outage_forecast" for kind in ("resource", "renewable", "new_equipment"))
ARCHIVES = (
    Archive("NP6-235", HOUR, ("load",), delay=(0, 2 * HOUR)),
    # Hourly load is for the dates that the archive of 15-minute load lacks.
    Archive("NP6-345", DAY, ("load",), delay=(HOUR, DAY)),
    _rolling_hour("NP4-733", "wind"),
    _rolling_hour("NP4-738", "solar"),
    Archive("NP3-565", HOUR, forecasts=("load_forecast",)),
    Archive("NP4-732", HOUR, forecasts=("wind_forecast", "wind_ercot_forecast")),
    Archive("NP4-737", HOUR, forecasts=("solar_forecast", "solar_ercot_forecast")),
    Archive("NP3-562", 5 * MINUTE, forecasts=("load_intrahour_forecast",)),
    Archive("NP4-751", 5 * MINUTE, forecasts=("wind_intrahour_forecast",)),
    Archive("NP4-752", 5 * MINUTE, forecasts=("solar_intrahour_forecast",)),
    Archive("NP3-233", HOUR, forecasts=_OUTAGES),
    Archive("NP4-188", DAY, (PRICES,), delay=(-DAY, -DAY)),
    Archive("NP4-33", DAY, (PLAN,), delay=(-DAY, 0)),
)
FINEST = {"load": QUARTER_HOUR, "wind": FIVE_MINUTES, "solar": FIVE_MINUTES}


@attrs.frozen
class Workbooks:
    """A report that has a workbook for each year, on a page that needs no account."""

    title: str
    page: str
    # How the name of a year's file begins, and the name of any zip of the earlier years.
    stem: str
    bundle: str
    # The first year in a layout that can be read.
    first_year: int
    # The inputs that it gives, or that `--fill` estimates from it.
    series: tuple[str, ...]

    @property
    def folder(self) -> str:
        return self.title.lower().replace(" ", "-")


WORKBOOKS = (
    Workbooks("Native Load", "/gridinfo/load/load_hist", "native_load_", "", 2016, ("load",)),
    Workbooks(
        "Fuel Mix", "/gridinfo/generation", "intgenbyfuel", "fuelmixreport_previousyears", 2014,
        ("wind", "solar", "inertia", "wind_capacity", "solar_capacity"),
    ),
)  # fmt: skip

_CAPACITY = "ERCOT's monthly capacity charts, at https://www.ercot.com/gridinfo/resource/"
_ASK = "ERCOT's own records, for which we know of no public archive"
_ELSEWHERE = {
    "wind_capacity": _CAPACITY,
    "solar_capacity": _CAPACITY,
    "temperature": "weather stations' records, weighted as the methodology says",
    "forced_outages": "ERCOT's outage records. Its public total, NP3-233, has planned outages too",
    "forced_trips": "ERCOT's outage records, counting each unit in the hour that it was forced out",
    **dict.fromkeys(("online_headroom", "offline_headroom", "storage_headroom"), _ASK),
    **dict.fromkeys(("inertia", "cps1", "ace", "reg_up_deployed", "reg_down_deployed"), _ASK),
}


def elsewhere(name: str) -> str:
    """Where to get a series that is in no archive here."""
    return _ELSEWHERE.get(name, "your own records")
