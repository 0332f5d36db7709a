"""The checked program's nodes. They have no names, places or units, and compare by content.

Two editions that say the same thing therefore make equal nodes, which the engine works out once.
"""

from __future__ import annotations

import datetime as dt
import enum
import functools
import hashlib
import operator
from collections.abc import Callable, Iterator
from typing import Any, TypeGuard, cast

import attrs

from methodlang.periods import DAY, HOUR, MONTH, Dates, Lead, Step
from methodlang.semantics.dates import DaySet
from methodlang.semantics.windows import Window
from methodlang.units import Unit


class Kind(enum.IntEnum):
    """In order: values of two kinds combine to the later one."""

    QUANTITY = 0
    SCHEDULE = 1
    SERIES = 2
    FORECAST = 3

    def __str__(self) -> str:
        return self.name.lower()


@attrs.frozen(eq=False)
class _Node:
    # These are worked out as a node is made, so that nothing walks a shared branch twice.
    children: tuple[Node, ...] = attrs.field(init=False, repr=False)
    digest: bytes = attrs.field(init=False, repr=False)
    depth: int = attrs.field(init=False, repr=False)
    shape: tuple[Kind, Step | None] = attrs.field(init=False, repr=False)
    inputs: frozenset[Input] = attrs.field(init=False, repr=False)
    moves_daily: bool = attrs.field(init=False, repr=False)
    seasons: frozenset[DaySet] = attrs.field(init=False, repr=False)

    def __attrs_post_init__(self) -> None:
        children: list[Node] = []

        def content(part: Any) -> Any:
            if isinstance(part, Node):
                children.append(part)
                return part.digest
            if isinstance(part, tuple) and part and isinstance(part[0], Node):
                return tuple(map(content, part))
            return (part.dimension, part.scale) if isinstance(part, Unit) else part

        text = repr((type(self).__name__, [content(part) for part in self.parts().values()]))
        put = functools.partial(object.__setattr__, self)
        put("children", tuple(children))
        put("digest", hashlib.blake2b(text.encode(), digest_size=16).digest())
        put("depth", 1 + max((child.depth for child in children), default=0))
        put("shape", self._shape())
        itself = frozenset([self] if isinstance(self, Input) else [])
        put("inputs", itself.union(*(each.inputs for each in children)))
        put("moves_daily", isinstance(self, Moving) or any(each.moves_daily for each in children))
        own = frozenset([self.days] if isinstance(self, Season) else [])
        put("seasons", own.union(*(each.seasons for each in children)))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Node) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def parts(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _part_names(cast(Any, type(self)))}

    @property
    def reads_data(self) -> bool:
        return bool(self.inputs)

    @property
    def kind(self) -> Kind:
        return self.shape[0]

    @property
    def step(self) -> Step:
        """The step of a series or forecast.

        A schedule counts as hourly, or as monthly if it is the same in every hour. A rule for some
        months then leaves a daily series daily, so that its total does not count each day 24 times.
        """
        return self.shape[1] or HOUR

    def _shape(self) -> tuple[Kind, Step | None]:
        """By default a node combines its children, value by value."""
        steps = [child.step for child in self.children if child.kind > Kind.QUANTITY]
        kind = max((child.kind for child in self.children), default=Kind.QUANTITY)
        return kind, functools.reduce(Step.meet, steps) if steps else None


@functools.cache
def _part_names(kind: Any) -> tuple[str, ...]:
    return tuple(field.name for field in attrs.fields(kind) if field.init)


@attrs.frozen(eq=False)
class Constant(_Node):
    value: float


@attrs.frozen(eq=False)
class Cells(_Node):
    """A table or a scope: 288 values, January's 24 hours first."""

    values: tuple[float, ...]

    def _shape(self) -> tuple[Kind, Step | None]:
        flat = all(len(set(self.values[start : start + 24])) == 1 for start in range(0, 288, 24))
        return Kind.SCHEDULE, MONTH if flat else HOUR


@attrs.frozen(eq=False)
class Season(_Node):
    """Yes in some stretches of dates. `seasons.py` replaces it before anything is worked out."""

    days: DaySet

    def _shape(self) -> tuple[Kind, Step | None]:
        return Kind.SCHEDULE, MONTH


@attrs.frozen(eq=False)
class OnDays(_Node):
    """Yes on some days, and no on the rest."""

    days: DaySet

    def _shape(self) -> tuple[Kind, Step | None]:
        return Kind.SERIES, DAY


@attrs.frozen(eq=False)
class Input(_Node):
    name: str
    unit: Unit
    every: Step
    forecast: bool = False
    # `as of` is pushed down to each forecast, which makes it a series.
    lead: Lead | None = None
    fallback: float | None = None

    def _shape(self) -> tuple[Kind, Step | None]:
        return Kind.FORECAST if self.forecast and not self.lead else Kind.SERIES, self.every


@attrs.frozen(eq=False)
class Apply(_Node):
    """An operator or function. `if` takes a condition and the values for yes and no."""

    operation: str
    arguments: tuple[Node, ...]


@attrs.frozen(eq=False)
class Lookup(_Node):
    keys: tuple[float, ...]
    values: tuple[float, ...]
    operand: Node


@attrs.frozen(eq=False)
class Change(_Node):
    operand: Node


@attrs.frozen(eq=False)
class Earlier(_Node):
    """A series as it was this many of its own intervals before."""

    operand: Node
    count: int


@attrs.frozen(eq=False)
class Scale(_Node):
    operand: Node
    low: Node
    high: Node
    # The cells that set the two ends, or None for all.
    among: Cells | None = None

    def _shape(self) -> tuple[Kind, Step | None]:
        return Kind.SCHEDULE, _Node._shape(self)[1] or MONTH


@attrs.frozen
class Groups:
    """The block that each month and each hour is pooled in, numbered from 0 as first met."""

    months: tuple[int, ...] = tuple(range(12))
    hours: tuple[int, ...] = (0,) * 24

    @property
    def step(self) -> Step:
        return HOUR if any(self.hours) else MONTH

    def pooled_with(self, month: int) -> list[int]:
        return [m for m in range(1, 13) if self.months[m - 1] == self.months[month - 1]]


@attrs.frozen(eq=False)
class _Sample(_Node):
    """What a statistic is taken of. A node of its own, so that many ranks share one sort."""

    operand: Node
    where: Node | None

    @property
    def sampled(self) -> Step:
        """The step at which a series and its condition meet."""
        return _Node._shape(self)[1] or HOUR


@attrs.frozen(eq=False)
class History(_Sample):
    """`X over WINDOW by GROUPS`"""

    window: Window
    groups: Groups
    # With `by N bins of KEY`, it holds only one bin: its number from 0, and how many there are.
    key: Node | None = None
    bin: tuple[int, int] = (0, 1)

    def edge(self, number: int) -> Statistic:
        """The lower edge of a bin, among the intervals that have both a value and a key."""
        assert self.key
        counts: Node = Apply("=", (self.operand, self.operand))
        counts = Apply("and", (self.where, counts)) if self.where else counts
        keys = History(self.key, counts, self.window, self.groups)
        # If `where` leaves nothing, any edge will do, since every bin is empty.
        rank = Constant(100 * number / self.bin[1])
        return Statistic("percentile", keys, rank, "bin edge", Constant(0.0))

    def days(self, year: int, month: int) -> tuple[Dates, ...]:
        """Those that are sampled for a target month."""
        return self.window.dates(year, month, self.groups.pooled_with(month))

    def _shape(self) -> tuple[Kind, Step | None]:
        return Kind.SCHEDULE, self.groups.step


@attrs.frozen(eq=False)
class CellGroups(_Sample):
    """`SCHEDULE by GROUPS`"""

    groups: Groups

    def _shape(self) -> tuple[Kind, Step | None]:
        return Kind.SCHEDULE, self.groups.step


@attrs.frozen(eq=False)
class Buckets(_Sample):
    """`X each STEP`"""

    each: Step
    # A month that a study date cuts short holds only the days before it.
    until: dt.date | None = None
    # An interval with less than this share of its values is missing. Only the check for thin data
    # sets it, to find the results that rest on such an interval.
    least: float = 0.0

    def _shape(self) -> tuple[Kind, Step | None]:
        return Kind.SERIES, self.each


@attrs.frozen(eq=False)
class Rolling(_Sample):
    """`X over the last TIME`: each interval with those just before it, this many in all."""

    count: int


@attrs.frozen(eq=False)
class Moving(_Sample):
    """`X over WINDOW by GROUPS`, where the window moves each day."""

    window: Window
    groups: Groups
    # A result is missing if its day's window, or its own group, has less than this share of its
    # values. Only the check for thin data sets them.
    least: tuple[float, float] = (0.0, 0.0)

    def _shape(self) -> tuple[Kind, Step | None]:
        return Kind.SERIES, min(self.groups.step, DAY)


@attrs.frozen(eq=False)
class Statistic(_Node):
    measure: str
    sample: Sample
    rank: Node | None = None
    # A percentile method, "normal" for `assuming normal`, or "bin edge".
    method: str = ""
    fallback: Node | None = None

    def _shape(self) -> tuple[Kind, Step | None]:
        return self.sample.kind, _Node._shape(self)[1]


# These unions are closed, so a `match` that leaves out a kind of node fails type checking.
Sliding = Rolling | Moving
Sample = History | CellGroups | Buckets | Sliding
_Leaf = Constant | Cells | Season | OnDays | Input
Node = _Leaf | Apply | Lookup | Change | Earlier | Scale | Sample | Statistic


def below(root: Node, enter: Callable[[Node], bool] = lambda _: True) -> Iterator[Node]:
    """A node and those under it, each once, leaving out the branches that `enter` refuses."""
    seen, stack = {root}, [root]
    while stack:
        yield (node := stack.pop())
        fresh = [c for c in dict.fromkeys(reversed(node.children)) if c not in seen and enter(c)]
        seen.update(fresh)
        stack += fresh


def series_below(root: Node) -> Iterator[Node]:
    """The series that a series is made from, interval by interval."""
    return below(root, lambda node: node.kind >= Kind.SERIES)


def rewrite(root: Node, change: Callable[[Node], Node]) -> Node:
    """Apply `change` to a series or forecast, and to each that it is made from."""
    done: dict[Node, Node] = {}

    def visit(part: Any) -> Any:
        if isinstance(part, tuple) and part and isinstance(part[0], Node):
            return tuple(map(visit, part))
        if not isinstance(part, Node) or part.kind < Kind.SERIES:
            return part
        if part not in done:
            done[part] = change(type(part)(**{k: visit(v) for k, v in part.parts().items()}))
        return done[part]

    result: Node = visit(root)
    return result


@functools.lru_cache(maxsize=4096)
def cut_short(node: Node, study: dt.date | None) -> Node:
    """The series with nothing from the study date on in its statistics `each month`."""

    def is_monthly(each: Node) -> TypeGuard[Buckets]:
        return isinstance(each, Buckets) and each.each == MONTH

    if not any(map(is_monthly, series_below(node))):
        return node
    return rewrite(node, lambda each: attrs.evolve(each, until=study) if is_monthly(each) else each)


_FOLDS: dict[str, Callable[..., float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "negate": operator.neg,
    "abs": abs,
    "min": min,
    "max": max,
}


@functools.lru_cache(maxsize=4096)
def constant(node: Node) -> float | None:
    """The value of plain arithmetic on numbers, which the checker can know without data."""
    if isinstance(node, Constant):
        return node.value
    if not isinstance(node, Apply) or node.kind > Kind.QUANTITY or node.operation not in _FOLDS:
        return None
    arguments = [constant(argument) for argument in node.arguments]
    if None in arguments or (node.operation == "/" and not arguments[1]):
        return None
    return _FOLDS[node.operation](*arguments)
