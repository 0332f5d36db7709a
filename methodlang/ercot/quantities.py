"""From the rows of a report to the series that its declaration gives."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence

import attrs
import numpy as np
from numpy.typing import NDArray

from methodlang.data.series import ZONE, Series, show_time
from methodlang.data.store.merge import joined
from methodlang.data.table import Field
from methodlang.data.tables.arrays import distinct, from_texts, taken
from methodlang.data.tables.cells import Cells
from methodlang.data.tables.headers import key
from methodlang.data.tables.hints import Hints
from methodlang.data.times.parse import NO_TIME, REPEATED, clock_of
from methodlang.data.times.shapes import lengthwise
from methodlang.diagnostics import error, listing
from methodlang.ercot import reports
from methodlang.ercot.postings import Posting
from methodlang.ercot.reports import FUEL_MIX, Give, first
from methodlang.periods import MONTH
from methodlang.timeline import Bools, Floats, Grid, Ints, to_wall
from methodlang.units import MW, NUMBER, parse_unit

# Solar's own reports show a few MW at night.
_DARK_MW = 300
# The older Fuel Mix numbers the four columns of the repeated hour.
_DST = {"dst1": "1:15 DST", "dst2": "1:30 DST", "dst3": "1:45 DST", "dst4": "2:00 DST"}


def read(posting: Posting) -> list[Series]:
    """What the report gives, with any columns that a user named in place of the usual ones."""
    report, layout = posting.report, posting.table.layout
    forecasts = any(give.forecast for give in report.gives)
    mapped = {name: posting.keys[layout.positions[name][0]] for name, _ in sorted(layout.matched)}
    gives = [
        Give(name, column, f"column {column}", forecasts and name.endswith("forecast"))
        for name, column in mapped.items()
    ]
    gives += [g for g in report.gives if g.series not in mapped and first(posting.keys, g.column)]
    if not gives:
        return []
    columns = [_power(posting, give, give.series in mapped) for give in gives]
    regions = posting.labels("region") if "region" in report.marks else None
    forecasts = any(give.forecast for give in gives)
    placed = posting.placed(columns, regions and regions[1], forecasts)
    time, issued, doubtful = placed.blank.time, placed.blank.posted, placed.doubtful
    ahead = past = np.ones(len(time), np.bool_)
    if forecasts and issued is not None:
        ahead, past = (time >= issued) & ~doubtful, time < issued
        if doubtful.any():
            message = (
                f"Forecasts issued in the repeated hour of {show_time(issued[doubtful][0])[:10]} "
            )
            message += "are left out, as their time of issue could be either of two."
            posting.cells.note(message, row=placed.rows[doubtful.argmax()])
    found: list[Series] = []
    limited = np.zeros(len(time), np.bool_)
    for give, column in zip(gives, columns, strict=True):
        series = placed.series(give.series, report.note(give), column)
        known = ~np.isnan(series.values)
        if give.forecast:
            series = attrs.evolve(series, issued=issued, posted=None)
            if regions and "{}" in give.series:
                texts = np.array([key(text) for text in regions[0]])[regions[1][placed.rows]]
                found += _system(
                    posting,
                    attrs.evolve(series, values=np.where(ahead, series.values, np.nan)),
                    texts,
                )
            else:
                found.append(series[ahead & known])
            continue
        # Output is used only where there is no high sustained limit.
        kept = past & known & ~(limited & (give.remark == "output"))
        limited = known if give.remark == reports.LIMIT else limited
        found.append(_actual(_in_order(series[kept], doubtful[kept]), report))
    if report.step == reports.FIVE_MINUTES:
        _check_dark([series for series in found if series.name == "solar"])
    return [series[~np.isnan(series.values)] for series in found]


def _power(posting: Posting, give: Give, is_mapped: bool) -> Floats:
    table, total = posting.table, []
    for column in (first(posting.keys, give.column) or "").split("+"):
        at, field = posting.position(column), Field(give.series, MW)
        written = table.stated_unit(field, at) if is_mapped else ""
        if written and not ((unit := parse_unit(written)) and unit.fits(MW)):
            header = table.layout.written[at].strip()
            raise error(
                f"The column `{header}` is in `{written}`, but only kW, MW or GW can be taken from "
                f"{posting.report.title}.",
                table.name,
                hint=f"If it is power, map it as `{header} (MW)`. If not, put it in a table of "
                "your own.",
            )
        total.append(table.figures(at, table.unit(field, at)))
    if give.plus in posting.keys and give.plus:
        total.append(np.nan_to_num(table.figures(posting.position(give.plus), MW)))
    return sum(total[1:], total[0])


def _in_order(series: Series, doubtful: Bools) -> Series:
    """A posting in the repeated hour is of its first pass, unless it has later actuals."""
    if not doubtful.any():
        return series
    assert series.posted is not None and series.places and series.rows is not None
    postings = (series.places.file(series.rows) << 32) + series.posted
    later = series.time + series.step.seconds > series.posted - 3600
    is_first = doubtful & ~np.isin(postings, postings[later])
    return attrs.evolve(series, posted=series.posted - 3600 * is_first)


def _actual(series: Series, report: reports.Report) -> Series:
    if series.name == "wind_capacity":
        # Each month has its last reading, if that is on its last day.
        hourly, grid = joined([series]), Grid(MONTH, ZONE)
        months = grid.index(hourly.time)
        last = np.flatnonzero(np.diff(months, append=months[-1:] + 1))
        last = last[grid.starts(months[last] + 1) - hourly.time[last] <= 86400]
        return attrs.evolve(hourly[last], step=MONTH, time=grid.starts(months[last]))
    if not report.spot:
        return series
    series = joined([series])
    paired = np.flatnonzero(np.diff(series.time) == series.step.seconds) + 1
    means = (series.values[paired - 1] + series.values[paired]) / 2
    return attrs.evolve(series[paired], values=means)


def _pairs(series: Series) -> Ints:
    """One number for each time and issue."""
    assert series.issued is not None
    return (series.time - 2**31) * 2**32 + series.issued


def _system(posting: Posting, series: Series, regions: NDArray[np.str_]) -> Iterator[Series]:
    """The whole system's forecast: a posting's own total, or else the sum of all its regions."""
    sheet, column = posting.cells.sheet, posting.all_cells.column(posting.position("region"))
    held = set(map(key, distinct(column)[0]))
    fleets = [fleet for fleet, (own, _) in reports.REGIONS.items() if own & held] or [
        fleet
        for fleet, (_, named) in reports.REGIONS.items()
        if reports.is_named(named, sheet.file_names[0])
    ]
    if not len(regions):
        return
    if len(fleets) != 1:
        message = "Neither its regions nor its name tell whether this forecasts wind or solar."
        raise error(message, sheet.name, hint="Put `wind` or `solar` in the file's name.")
    assert series.issued is not None
    total = np.isin(regions, reports.TOTALS)
    rest = ~np.isin(series.issued, series.issued[total])
    series = attrs.evolve(series, name=series.name.format(fleets[0]))
    yield series[total]
    if not rest.any():
        return
    if odd := set(np.unique(regions[rest]).tolist()) ^ (own := reports.REGIONS[fleets[0]][0]):
        raise error(
            f"This has no system total, and its regions differ from ERCOT's in "
            f"{listing(sorted(odd))}, so they cannot be added up.",
            sheet.name,
            hint="Download the whole posting.",
        )
    parts = [joined([series[rest & (regions == region)]]) for region in sorted(own)]
    pairs, places, counts = np.unique(
        np.concatenate([_pairs(part) for part in parts]), return_inverse=True, return_counts=True
    )
    sums = np.bincount(places, np.concatenate([part.values for part in parts]))
    if (counts < len(own)).any():
        posting.cells.note("Intervals that lack a region's forecast are left out.")
    whole = parts[0][np.isin(_pairs(parts[0]), pairs[counts == len(own)])]
    yield attrs.evolve(whole, values=sums[counts == len(own)], places=series.places)


def _check_dark(found: Sequence[Series]) -> None:
    """Without its regions, the five-minute wind report has the headings of solar's."""
    for series in found:
        night = (to_wall(series.time, ZONE) + 7200) % 86400 < 7 * 3600
        if len(lit := np.flatnonzero(night & (series.values > _DARK_MW))):
            raise error(
                f"This has the headings of ERCOT's five-minute solar report, but shows "
                f"{series.values[lit[0]]:,.0f} MW at {show_time(series.time[lit[0]])}.",
                series.place_of(lit[0]),
                hint="If it is wind, put `wind` in the file's name. Times must be Central.",
            )


def fuel_mix(cells: Cells, said: Hints) -> Posting:
    """The Fuel Mix has a row for each day and fuel, with its quarter hours across."""
    headers = [_DST.get(key(header), header) for header in cells.heading.headers]
    clocks = [
        clock_of(one) for one in headers if clock_of(one) != NO_TIME and not REPEATED.search(one)
    ]
    if sorted(clock % 86400 for clock in clocks) != list(range(0, 86400, 900)):
        raise error(
            "A Fuel Mix sheet has one column for each of the 96 intervals from 0:15 to 0:00, "
            f"but this has {len(clocks)} such columns, or one of them twice.",
            cells.sheet.name,
            hint="Restore the headings, or download the report again.",
        )
    column = cells.column
    if key(headers[0]) == "datefuel":
        # Up to 2016 one cell holds both, as in `01/15/16_Coal`.
        texts, codes = distinct(column(0))
        parts = [re.split(r"(?<=\d)[ _-]+(?=[A-Za-z])", text, maxsplit=1) for text in texts]
        split = [taken(from_texts([one[side] for one in parts]), codes) for side in (0, -1)]
        headers[:1], column = (
            ["Date", "Fuel"],
            lambda at: split[at] if at < 2 else cells.column(at - 1),
        )
    wide = attrs.evolve(cells, heading=attrs.evolve(cells.heading, headers=headers), column=column)
    long = lengthwise(wide, "Energy", ZONE)
    return Posting(long, attrs.evolve(FUEL_MIX, times=("date", "timeending|time")), said)


def read_fuels(posting: Posting) -> list[Series]:
    """A series for each fuel. Its MWh in 15 minutes become MW."""
    power = posting.table.figures(len(posting.keys) - 1, NUMBER) * 4
    fuels, codes = posting.labels("fuel")
    placed, names = posting.placed([power], codes), list(map(_fuel_name, fuels))
    codes = np.array([names.index(name) for name in names])[codes[placed.rows]]
    if len(nameless := placed.rows[codes == names.index("")]):
        raise posting.cells.fault(nameless[0], "This row names no fuel.")
    whole = placed.series("", FUEL_MIX.title, power)
    return [attrs.evolve(whole[codes == code], name=names[code]) for code in np.unique(codes)]


def _fuel_name(fuel: str) -> str:
    word = "_".join(re.findall(r"[a-z0-9]+", unicodedata.normalize("NFKD", fuel).lower()))
    word = {"wnd": "wind", "sun": "solar", "oth": "other"}.get(word, word)
    return word if word in ("wind", "solar", "") else f"{word}_output"
