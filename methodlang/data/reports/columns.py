"""Reading a report that has a row for each interval, as its layout directs."""

from __future__ import annotations

import re
from collections.abc import Sequence

import attrs
import numpy as np

from methodlang.data.arrays import distinct
from methodlang.data.column_units import stated_unit
from methodlang.data.reports import clock, layouts
from methodlang.data.reports.layouts import Clock, Give, Layout, first, has
from methodlang.data.reports.sheets import Sheet, key
from methodlang.data.series import ZONE, Series, show_time
from methodlang.data.store.merge import joined
from methodlang.diagnostics import error, listing
from methodlang.ercot import postings
from methodlang.periods import HOUR, MONTH, Step
from methodlang.timeline import Bools, Grid, Ints, from_wall, to_wall
from methodlang.units import MW, Unit, parse_unit

# Solar's own reports show a few MW at night.
_DARK_MW = 300


def read(sheet: Sheet, layout: Layout, names: Sequence[str]) -> list[Series]:
    """`names` are the file's, and those of the zips that hold it alone."""
    if layouts.IN_USE in sheet.keys:
        if not len(rows := np.flatnonzero(clock.answers(sheet, layouts.IN_USE))):
            sheet.warn(0, "No model is marked as in use, so this posting is left out.")
            return []
        sheet = sheet.some(rows)
    gives = [give for give in layout.gives if first(sheet.keys, give.column)]
    forecasts = any(give.forecast for give in gives)
    issued, doubtful = (postings.issues(sheet, names) if layout.posted else None) or (None, None)
    if forecasts and issued is None:
        raise postings.unissued(sheet, layout.title)
    groups, regional = issued, "region" in layout.marks
    if regional and issued is not None:
        groups = issued * 4096 + distinct(sheet.array("region"))[1]
    time, step = _times(sheet, layout, groups)
    whole = Series("", step, time, np.zeros(len(time)), "", posted=issued)
    whole = attrs.evolve(whole, place=sheet.place, rows=sheet.row_numbers)
    ahead = past = np.ones(len(time), np.bool_)
    if forecasts and issued is not None and doubtful is not None:
        postings.check_reach(sheet, time, issued)
        ahead, past = (time >= issued) & ~doubtful, time < issued
        if doubtful.any():
            day = show_time(issued[doubtful][0])[:10]
            message = f"Forecasts issued in the repeated hour of {day} are left out, as their "
            sheet.warn(int(doubtful.argmax()), f"{message}time of issue could be either of two.")

    found: list[Series] = []
    limited = np.zeros(len(time), np.bool_)
    for give in gives:
        series = _column(sheet, layout, give, whole)
        if give.forecast:
            series = attrs.evolve(series, issued=issued, posted=None)
            series = attrs.evolve(series, values=np.where(ahead, series.values, np.nan))
            found.append(_system(sheet, series, names) if regional else series)
        elif give.remark == layouts.LIMIT:
            limited = ~np.isnan(series.values)
            found.append(series[past])
        else:
            found.append(_actual(series[past & ~limited], layout))
    found = [series[~np.isnan(series.values)] for series in found]
    if issued is not None and doubtful is not None and doubtful.any():
        found = [postings.in_order(series, issued[doubtful]) for series in found]
    if step == layouts.FIVE_MINUTES:
        _check_dark([series for series in found if series.name == "solar"])
    return found


def _column(sheet: Sheet, layout: Layout, give: Give, whole: Series) -> Series:
    values = sheet.numbers(column := first(sheet.keys, give.column) or give.column)
    if give.unit is not None:
        values = _power(sheet, layout, column, give.unit).to_base(values)
    if give.plus and give.plus in sheet.keys:
        values = values + np.nan_to_num(sheet.numbers(give.plus))
    return attrs.evolve(whole, name=give.series, values=values, note=layout.note(give))


def _power(sheet: Sheet, layout: Layout, column: str, told: str) -> Unit:
    heading = str(sheet.header[sheet.index(column)]).strip()
    written = told or stated_unit(heading) or MW.label
    if (unit := parse_unit(written)) and unit.fits(MW):
        return unit
    raise error(
        f"The column `{heading}` is in `{written}`, but only kW, MW or GW can be taken from "
        f"{layout.title}.",
        sheet.place,
        hint=f"If it is power, map it as `{heading} (MW)`. If not, put it in a table of your own.",
    )


def _times(sheet: Sheet, layout: Layout, groups: Ints | None) -> tuple[Ints, Step]:
    if layout.step is None or has(sheet.keys, layouts.INTERVAL):
        return _intervals(sheet, layout, groups)
    column, step = first(sheet.keys, layout.times[0]) or "", layout.step.seconds
    if layout.clock == Clock.DATED or (step == HOUR.seconds and _dated(sheet)):
        date = first(sheet.keys, f"{layouts.DATE}|date") or ""
        return clock.dated(sheet, date, groups), layout.step
    stamps, marked = clock.stamps(sheet, column, local=False)
    if layout.clock == Clock.UTC_ENDING or not stamps.local.any():
        clock.check_step(sheet, stamps.seconds, step)
        return stamps.seconds - step, layout.step
    _check_alike(sheet, stamps.local)
    flagged = clock.flags(sheet, marked)
    if layout.clock == Clock.ENDING:
        wall = stamps.seconds - step
        return clock.instants(sheet, wall, flagged, step=step, groups=groups), layout.step
    return clock.instants(sheet, stamps.seconds, flagged) - step, layout.step


def _dated(sheet: Sheet) -> bool:
    """Whether the hour ending has been split from its date."""
    return has(sheet.keys, (f"{layouts.DATE}|date", "hourending")) and all(
        len(cell) < 13 or "day" in cell for cell in distinct(sheet.array("hourending")[:1])[0]
    )


def _check_alike(sheet: Sheet, local: Bools) -> None:
    if not local.all():
        message = "This time has an offset from UTC, and others in its column have none."
        raise sheet.fault(int(local.argmin()), message, "Write them all in one way.")


def _intervals(sheet: Sheet, layout: Layout, groups: Ints | None) -> tuple[Ints, Step]:
    """As gridstatus gives them. Saving a frame for Excel takes their offsets off."""
    starts, ends = (clock.stamps(sheet, column, local=False)[0] for column in layouts.INTERVAL)
    lengths = ends.seconds - starts.seconds
    if starts.local.any():
        _check_alike(sheet, starts.local)
        # The clocks may change within an interval.
        changed = from_wall(ends.seconds + 3600, ZONE)[1] - from_wall(starts.seconds - 1, ZONE)[0]
        usual = layout.step.seconds if layout.step else int(np.median(lengths))
        lengths = np.where(changed != lengths + 3601, usual, lengths)
    step = layout.step.seconds if layout.step else int(lengths[0])
    if len(odd := np.flatnonzero((lengths != step) | (step <= 0 or HOUR.seconds % step != 0))):
        message = f"This interval lasts {lengths[odd[0]] / 60:g} minutes, which is not the step of"
        raise sheet.fault(odd[0], f"{message} {layout.title}.", "Keep each report apart.")
    if starts.local.any():
        return clock.instants(sheet, starts.seconds, step=step, groups=groups), Step(step)
    clock.check_step(sheet, starts.seconds, step)
    return starts.seconds, Step(step)


def _actual(series: Series, layout: Layout) -> Series:
    if series.name == "wind_capacity":
        return _at_month_end(joined([series]))
    if layout.clock != Clock.INSTANT:
        return series
    series = joined([series])
    paired = np.flatnonzero(np.diff(series.time) == series.step.seconds) + 1
    means = (series.values[paired - 1] + series.values[paired]) / 2
    return attrs.evolve(series[paired], values=means)


def _at_month_end(hourly: Series) -> Series:
    """Each month's last reading, if that is on its last day."""
    grid = Grid(MONTH, ZONE)
    months = grid.index(hourly.time)
    last = np.flatnonzero(np.diff(months, append=months[-1:] + 1))
    last = last[grid.starts(months[last] + 1) - hourly.time[last] <= 86400]
    return attrs.evolve(hourly[last], step=MONTH, time=grid.starts(months[last]))


def _pairs(series: Series) -> Ints:
    """One number for each time and issue."""
    assert series.issued is not None
    return (series.time - 2**31) * 2**32 + series.issued


def _system(sheet: Sheet, series: Series, names: Sequence[str]) -> Series:
    """The whole system's forecast: its own rows if it has any, or else the sum of all regions."""
    cells, codes = distinct(sheet.array("region"))
    regions = np.array([key(cell) for cell in cells])[codes]
    held = set(regions.tolist())
    fleets = [fleet for fleet, (own, _) in layouts.REGIONS.items() if own & held] or [
        fleet
        for fleet, (_, named) in layouts.REGIONS.items()
        if re.search(named, " ".join(names), re.IGNORECASE)
    ]
    if len(fleets) != 1:
        message = "Neither its regions nor its name tell whether this forecasts wind or solar."
        raise error(message, sheet.place, hint="Put `wind` or `solar` in the file's name.")
    series = attrs.evolve(series, name=f"{fleets[0]}_intrahour_forecast")
    if (total := np.isin(regions, layouts.TOTALS)).any():
        return series[total]
    if odd := held ^ (own := layouts.REGIONS[fleets[0]][0]):
        raise error(
            f"This has no system total, and its regions differ from ERCOT's in "
            f"{listing(sorted(odd))}, so they cannot be added up.",
            sheet.place,
            hint="Download the whole posting.",
        )
    parts = [joined([series[regions == region]]) for region in sorted(own)]
    pairs, places, counts = np.unique(
        np.concatenate([_pairs(part) for part in parts]), return_inverse=True, return_counts=True
    )
    sums = np.bincount(places, np.concatenate([part.values for part in parts]))
    if (counts < len(own)).any():
        sheet.warn(0, "Intervals that lack a region's forecast are left out.")
    whole = parts[0][np.isin(_pairs(parts[0]), pairs[counts == len(own)])]
    return attrs.evolve(whole, values=sums[counts == len(own)])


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
