"""What a sweep plots, as points and scales that both the terminal and the page can draw."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import attrs

from methodlang.report import scoring
from methodlang.report.numbers import marked
from methodlang.report.origins import is_simulated
from methodlang.report.sweep import words
from methodlang.review.sweep.points import Point, Sweep
from methodlang.units import plain_number

# More lines than this cannot be told apart. The table has them all.
MAX_LINES = 6
_MAX_NAMED_TICKS = 7


@attrs.frozen
class Scale:
    title: str
    low: float
    high: float
    ticks: tuple[tuple[float, str], ...]

    def place(self, value: float) -> float:
        """From 0 to 1."""
        return (value - self.low) / (self.high - self.low)


@attrs.frozen
class Mark:
    x: float
    y: float
    point: Point
    said: str


@attrs.frozen
class Plot:
    x: Scale
    y: Scale
    # A line for each combination of the values after the first, in the order of `lines()`.
    lines: tuple[tuple[Mark, ...], ...]
    own: Mark | None
    # Whether x is the first parameter, and whether marks between values would mean anything.
    by_parameter: bool
    joined: bool


@attrs.frozen
class _Measure:
    title: str
    of: Callable[[Point], float]
    show: Callable[[float], str]
    tick: Callable[[float], str]
    names: tuple[str, ...] = ()


def lines(result: Sweep) -> dict[str, list[Point]]:
    """The points of each line that is drawn, by its words in the legend."""
    found: dict[str, list[Point]] = {}
    for point in result.points:
        if point.asked:
            pairs = list(zip(result.axes, point.settings, strict=True))[1:]
            name = ", ".join(f"{axis.name} = {setting.text}" for axis, setting in pairs)
            found.setdefault(name, []).append(point)
    names = list(found)
    if len(names) > MAX_LINES:
        names = [names[round(i * (len(names) - 1) / (MAX_LINES - 1))] for i in range(MAX_LINES)]
    return {name: found[name] for name in names}


def plots(result: Sweep, service: str) -> list[Plot]:
    """Mean, coverage and cost against the first parameter, then what more coverage costs."""
    unit, parameter = result.run.outputs[service].unit, _parameter(result)
    figures = [point.figures[service] for point in result.points]
    amount = is_simulated(*(each.amount_inputs for each in figures))
    mean = _Measure(
        marked(f"Mean {unit.label}".strip(), amount),
        lambda point: unit.from_base(point.figures[service].mean),
        lambda value: unit.attach(plain_number(value)),
        _digits,
    )
    covered = _Measure(
        marked("Covered", is_simulated(*(each.coverage_inputs for each in figures))),
        lambda point: 100 * point.figures[service].covered,
        lambda value: scoring.share(value / 100),
        lambda value: f"{_digits(value)}%",
    )
    cost = _Measure(
        marked("Cost, $M", amount),
        lambda point: point.figures[service].cost / 1e6,
        lambda value: scoring.dollars(value * 1e6),
        _digits,
    )
    price = mean if math.isnan(cost.of(result.own)) else cost
    pairs = [(parameter, mean), (parameter, covered), (parameter, cost), (covered, price)]
    found = (_plot(result, x, y, parameter) for x, y in pairs)
    return [plot for plot in found if plot]


def _parameter(result: Sweep) -> _Measure:
    axis = result.axes[0]
    if unit := axis.unit:
        return _Measure(
            f"{axis.name}, {unit.label}" if unit.label else axis.name,
            lambda p: math.nan if (n := axis.number(p.settings[0])) is None else n,
            lambda _: "",
            _digits,
        )
    settings = {p.settings[0].meaning: p.settings[0].text for p in result.points}
    order = list(settings)
    return _Measure(
        axis.name,
        lambda point: order.index(point.settings[0].meaning),
        lambda _: "",
        _digits,
        tuple(settings.values()),
    )


def _plot(result: Sweep, x: _Measure, y: _Measure, parameter: _Measure) -> Plot | None:
    def marks(points: Sequence[Point]) -> tuple[Mark, ...]:
        places = ((x.of(point), y.of(point), point) for point in sorted(points, key=parameter.of))
        return tuple(
            Mark(a, b, p, f"{words.label(p)}: {', '.join(filter(None, [x.show(a), y.show(b)]))}")
            for a, b, p in places
            if not math.isnan(a + b)
        )

    drawn, own = tuple(map(marks, lines(result).values())), marks([result.own])
    if not any(drawn):
        return None
    every = [mark for line in (*drawn, own) for mark in line]
    across, up = _scale(x, [m.x for m in every]), _scale(y, [m.y for m in every])
    return Plot(across, up, drawn, own[0] if own else None, x is parameter, not parameter.names)


def _scale(measure: _Measure, values: Sequence[float]) -> Scale:
    if names := measure.names:
        stride = math.ceil(len(names) / _MAX_NAMED_TICKS)
        return Scale(measure.title, -0.5, len(names) - 0.5, tuple(enumerate(names))[::stride])
    low, high = min(values), max(values)
    # A flat line still needs a scale around it.
    rough = (high - low if high - low > 1e-9 * abs(high) else abs(high) / 25 or 1) / 5
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(size * power for size in (1, 2, 5, 10) if size * power >= rough * (1 - 1e-9))
    first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
    ticks = [index * step for index in range(min(first, last - 1), last + 1)]
    return Scale(measure.title, ticks[0], ticks[-1], tuple((t, measure.tick(t)) for t in ticks))


def _digits(value: float) -> str:
    return f"{value + 0.0:,.10g}"
