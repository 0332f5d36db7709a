"""The charts of a document, as figures and scales that any writer can draw."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import attrs

from methodlang.english.figures import Figure
from methodlang.units import Unit, plain_number

# The shades of a heat map on each side of zero.
SHADES = 5


@attrs.frozen
class Shades:
    """Sorts figures into bands of one size: 1 to 5 above `start`, and -1 to -5 below it."""

    start: float
    step: float
    unit: Unit
    # The bands that the legend shows.
    used: range
    # Whether the figures are changes, among which a zero has no shade.
    signed: bool

    def band(self, figure: Figure) -> int:
        if math.isnan(figure.value) or (self.signed and not figure.text.strip("+-0.")):
            return 0
        distance = (self.unit.from_base(figure.value) - self.start) / self.step
        size = min(max(math.ceil(round(abs(distance), 6)), 1), SHADES)
        return -size if distance < 0 else size

    @property
    def legend(self) -> list[tuple[int, str]]:
        """Each band, with its bound that is furthest from the start."""
        bounds = ((band, round(self.start + band * self.step, 12)) for band in self.used)
        return [(band, "+" * (self.signed and band > 0) + plain_number(x)) for band, x in bounds]


def shades(figures: Iterable[Figure], unit: Unit, *, signed: bool) -> Shades:
    """Changes are shaded outward from zero, and quantities upward from the lowest."""
    known = [figure for figure in figures if not math.isnan(figure.value)]
    values = [round(unit.from_base(figure.value), 9) for figure in known]
    low, high = min(values, default=0), max(values, default=0)
    if signed:
        start, step = 0.0, _round_up(max(-low, high) / SHADES)
    else:
        # One shade is spare, so that the bounds can be round numbers.
        step = _round_up((high - low) / (SHADES - 1))
        start = (math.ceil(low / step) - 1) * step if high > low else low - step
    found = Shades(start, step, unit, range(0), signed)
    bands = {*map(found.band, known), 0 if signed else 1}
    return attrs.evolve(found, used=range(min(bands), max(bands) + 1))


@attrs.frozen
class Bar:
    label: str
    figure: Figure
    # Whether it is the sum of the steps since the last such sum, and no step itself.
    is_sum: bool = False


@attrs.frozen
class Waterfall:
    """Bars that each start where the last one ended, and their total."""

    caption: str
    steps: Sequence[Bar]
    total: Bar

    def spans(self) -> list[tuple[Bar, float, float]]:
        """Each bar with its two ends.

        Sums are given and not worked out here, so steps that did not add up would be seen not to.
        """
        found = []
        level = last_sum = 0.0
        for bar in self.steps:
            if bar.is_sum:
                found.append((bar, last_sum, last_sum + bar.figure.value))
                last_sum = level
            else:
                found.append((bar, level, level + bar.figure.value))
                level += bar.figure.value
        return [*found, (self.total, 0.0, self.total.figure.value)]


@attrs.frozen
class Scale:
    title: str
    low: float
    high: float
    ticks: Sequence[tuple[float, str]]

    def place(self, value: float) -> float:
        """From 0 at the low end to 1 at the high end."""
        return (value - self.low) / (self.high - self.low)


def number_scale(title: str, values: Sequence[float], suffix: str = "") -> Scale:
    """About five round numbers that take in the values."""
    low, high = min(values), max(values)
    is_flat = high - low <= 1e-9 * abs(high)
    extent = (abs(high) / 25 or 1) if is_flat else high - low
    step = _round_up(extent / 5, (1, 2, 5, 10))
    first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
    ticks = [index * step for index in range(min(first, last - 1), last + 1)]
    return Scale(title, ticks[0], ticks[-1], [(t, f"{t + 0.0:,.10g}{suffix}") for t in ticks])


def name_scale(title: str, names: Sequence[str]) -> Scale:
    """Names at 0, 1, 2 and so on, of which at most seven are shown."""
    names = _told_apart(names)
    return Scale(
        title, -0.5, len(names) - 0.5, list(enumerate(names))[:: math.ceil(len(names) / 7)]
    )


def _told_apart(names: Sequence[str]) -> list[str]:
    """A tick has little room, so the words that all the names begin with are left out."""
    words = [name.split() for name in names]
    shared = 0
    while words[1:] and all(
        each[shared + 1 :] and each[shared] == words[0][shared] for each in words
    ):
        shared += 1
    return [" ".join(each[shared:]) for each in words]


@attrs.frozen
class Dot:
    x: float
    y: float
    crossed: bool = False
    label: str = ""


@attrs.frozen
class Panel:
    x: Scale
    y: Scale
    lines: Sequence[Sequence[Dot]]
    ringed: Dot | None
    # Whether places between the dots mean anything, so that a line may join them.
    joined: bool


@attrs.frozen
class Lines:
    """Some panels with one legend."""

    caption: str
    panels: Sequence[Panel]
    # One for each line of a panel.
    names: Sequence[str]
    # What a ring and a cross mean.
    ring: str
    cross: str


@attrs.frozen
class Swing:
    """How far one thing can move a figure down and up. Each bar is labelled with its cause."""

    label: str
    down: Bar | None
    up: Bar | None


@attrs.frozen
class Tornado:
    """Bars on both sides of zero, in the order given."""

    caption: str
    swings: Sequence[Swing]


def _round_up(size: float, steps: Sequence[float] = (1, 2, 2.5, 3, 4, 5, 6, 8, 10)) -> float:
    power = 10.0 ** math.floor(math.log10(size or 1))
    return next(step * power for step in steps if step * power >= size * (1 - 1e-9))
