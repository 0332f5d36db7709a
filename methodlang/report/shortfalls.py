"""Where and how far a back-test fell short. Every methodology is held against the same risk."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from methodlang import timeline, units
from methodlang.english import figures
from methodlang.periods import MONTHS
from methodlang.report import charts, origins
from methodlang.report import document as d
from methodlang.report.write.records import exact
from methodlang.review.backtest.scores import Backtest, Score
from methodlang.review.backtest.trial import Trial
from methodlang.timeline import Floats

_DAYS_SHOWN = 3
_HOURS = [f"HE{hour:02}" for hour in range(1, 25)]


def parts(result: Backtest) -> Iterator[d.Part]:
    short = [(score, score.like) for score in result if score.like and len(score.like.starts)]
    if not short:
        return
    labels = min(len(result.runs), 2)
    names = ["Service", "Methodology"][:labels]
    same = ", on the same risk" * (labels > 1)
    rows = [[*(s.service, s.label)[:labels], *row] for s, like in short for row in _worst(like)]
    headings = [*names, "Intervals", "Mean", "Worst days", "Interval starting"]
    caption = f"When short{same}: how often, by how much on average, and the worst days"
    yield d.Table(headings, rows, caption, labels=labels, sheet="Shortfalls")
    rows = [[*(s.service, s.label)[:labels], *_where(like)] for s, like in short]
    headings = [*names, "Worst month", "Short", "Worst hour", "Short"]
    caption = f"Where the shortfalls fall{same}, with the share of that time that was short"
    yield d.Table(headings, rows, caption, labels=labels, sheet="Worst times")
    # A grid for every service would fill the screen several times over.
    formats = d.PAGES | d.WORKBOOK | (d.TERMINAL if len(result.scores) == 1 else frozenset())
    yield d.Only(formats, lambda: _heat_maps(short, named=labels > 1))


def records(result: Backtest) -> Iterator[dict[str, Any]]:
    """Each month and hour that was ever short."""
    for score in (score for score in result if score.like):
        assert score.like
        short, counted = score.like.short_by_cell()
        for month, hour in np.argwhere(short > 0).tolist():
            yield {
                "methodology": score.label,
                "service": score.service,
                "month": month + 1,
                "hour_ending": hour + 1,
                "hours_short": exact(round(short[month, hour], 9)),
                "hours_counted": exact(round(counted[month, hour], 9)),
            }


def _worst(trial: Trial) -> Iterator[list[d.Cell]]:
    days, simulated = trial.worst_days(_DAYS_SHOWN), origins.is_simulated(trial.coverage_inputs)
    show = figures.formatter([trial.mean_shortfall, *(day.shortfall for day in days)], trial.unit)
    count = figures.fixed(len(trial.starts), units.NUMBER, 0, simulated)
    mean = show(trial.mean_shortfall, simulated).with_unit()
    for index, day in enumerate(days):
        worst = show(day.shortfall, simulated).with_unit()
        start = f"{timeline.local_time(day.start, trial.zone):%Y-%m-%d %H:%M %Z}"
        yield ["", "", worst, start] if index else [count, mean, worst, start]


def _where(trial: Trial) -> Iterator[d.Cell]:
    short, counted = trial.short_by_cell()
    for axis, names in ((1, MONTHS), (0, _HOURS)):
        shares = _shares(short.sum(axis), counted.sum(axis))
        worst = int(np.nanargmax(shares))
        yield names[worst]
        yield figures.share(float(shares[worst]), origins.is_simulated(trial.coverage_inputs))


def _heat_maps(short: Sequence[tuple[Score, Trial]], *, named: bool) -> Iterator[d.Table]:
    grids = [_grid(trial) for _, trial in short]
    for (score, _), grid in zip(short, grids, strict=True):
        # The maps of one service share their shades, so that they can be compared by eye.
        peers = (g for (s, _), g in zip(short, grids, strict=True) if s.service == score.service)
        cells = [cell for each in peers for row in each for cell in row]
        tested = [(h, row) for h, row in enumerate(grid, 1) if any(x.text != "-" for x in row)]
        name = f"{score.service} of {score.label}" if named else score.service
        yield d.Table(
            ["HE", *MONTHS],
            [[f"{hour:02}", *row] for hour, row in tested],
            f"How often {name} was short, in % of the time",
            shades=charts.shades(cells, units.PERCENT, signed=False),
            sheet=f"Short {name}",
        )


def _grid(trial: Trial) -> list[list[figures.Figure]]:
    simulated = origins.is_simulated(trial.coverage_inputs)
    rows = _shares(*trial.short_by_cell()).T.tolist()
    return [[figures.fixed(share, units.PERCENT, 0, simulated) for share in row] for row in rows]


def _shares(short: Floats, counted: Floats) -> Floats:
    with np.errstate(invalid="ignore"):
        return short / counted
