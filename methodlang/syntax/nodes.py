"""The syntax tree. Nodes compare by what they say, not by where or how it was written."""

from __future__ import annotations

import datetime as dt
import enum
import functools
from collections.abc import Iterator
from decimal import Decimal
from typing import Literal

import attrs

from methodlang import periods
from methodlang.diagnostics import Span
from methodlang.syntax.days import Day
from methodlang.units import Unit


@attrs.frozen
class Node:
    span: Span = attrs.field(kw_only=True, eq=False, repr=False)
    bracketed: bool = attrs.field(default=False, kw_only=True, eq=False, repr=False)


@attrs.frozen
class Name(Node):
    name: str
    service: str | None = None

    def __str__(self) -> str:
        return f"{self.service}.{self.name}" if self.service else self.name


# Scopes: sets of months, hours and dates


@attrs.frozen
class Range(Node):
    axis: Literal["hours", "months"]
    first: int
    last: int


@attrs.frozen
class Days(Node):
    first: Day
    last: Day


@attrs.frozen
class Narrowed(Node):
    scope: Scope
    word: Literal["in", "except"]
    other: Scope


@attrs.frozen
class Scopes(Node):
    members: tuple[Scope, ...]


Scope = Name | Range | Days | Narrowed | Scopes


# Windows


@attrs.frozen
class Period(Node):
    kind: Literal["same month", "target month", "last days", "last months", "month to date"]
    count: int = 1


@attrs.frozen
class Moving(Node):
    """`last 40 workdays before the day`. With no dates, every day counts."""

    count: int
    dates: Scope | None


@attrs.frozen
class Together(Node):
    members: tuple[Window, ...]


@attrs.frozen
class Filtered(Node):
    window: Window
    word: Literal["on", "except"]
    dates: Scope


Window = Name | Period | Moving | Together | Filtered


# Expressions


@attrs.frozen
class Quantity(Node):
    number: Decimal
    unit: Unit


@attrs.frozen
class Prefix(Node):
    operator: str
    operand: Expression


@attrs.frozen
class Binary(Node):
    left: Expression
    operator: str
    right: Expression


@attrs.frozen
class Call(Node):
    function: str
    arguments: tuple[Expression, ...]


@attrs.frozen
class Change(Node):
    operand: Expression


@attrs.frozen
class Earlier(Node):
    operand: Expression
    lag: Expression


@attrs.frozen
class Power(Node):
    base: Expression
    exponent: Expression


@attrs.frozen
class AsOf(Node):
    operand: Expression
    lead: Expression | periods.DayBefore


@attrs.frozen
class Lookup(Node):
    table: Name
    key: Expression


@attrs.frozen
class Scale(Node):
    operand: Expression
    low: Expression
    high: Expression
    # The months and hours whose lowest and highest values set the two ends, or None for all.
    scope: Scope | None = None


@attrs.frozen
class Bins(Node):
    count: Expression
    key: Expression


@attrs.frozen
class Statistic(Node):
    measure: str
    # A percentile's rank or, for a `worst`, the period that sets its rank.
    rank: Expression | None
    operand: Expression
    where: Expression | None = None
    over: Window | None = None
    by: tuple[Name, ...] = ()
    each: periods.Step | None = None
    fallback: Expression | None = None
    # The length of time after `over the last`.
    last: Expression | None = None
    normal: bool = False
    bins: Bins | None = None


@attrs.frozen
class Guard(Node):
    scope: Scope | None
    when: Expression | None


@attrs.frozen
class Case(Node):
    value: Expression
    guard: Guard


@attrs.frozen
class Cases(Node):
    cases: tuple[Case, ...]
    otherwise: Expression


@attrs.frozen
class Broken(Node):
    """Stands for text that could not be read, and whose mistake is already reported."""


Expression = (
    Broken
    | Name
    | Quantity
    | Prefix
    | Binary
    | Call
    | Change
    | Earlier
    | Power
    | AsOf
    | Lookup
    | Scale
    | Statistic
    | Cases
)


# Rules: everything that has a name, can carry notes, and can be amended


class Stage(enum.IntEnum):
    POSTED = 0
    MONTHLY = 1
    DAILY = 2

    def __str__(self) -> str:
        return self.name.lower()


@attrs.frozen
class Alternative(Node):
    """Another value that an assumed rule could take, as `--set` would be given it."""

    text: str


@attrs.frozen
class Note(Node):
    kind: str  # "cite" or "assumed"
    text: str
    alternatives: tuple[Alternative, ...] = ()


# Steps, outputs and the rest have their own name spaces, so `step ramp` can use a value `ramp`.
Key = tuple[str, str]
SPACES = ("step", "publish", "require", "covers", "event", "setting", "leave out")


@attrs.frozen
class Rule(Node):
    name: str
    notes: tuple[Note, ...] = attrs.field(default=(), kw_only=True)
    # What papers call it. Events, inputs and services can also give this in their heading.
    title: str = attrs.field(default="", kw_only=True)
    # Where its `title` note is written, if it has one.
    titled_at: Span | None = attrs.field(default=None, kw_only=True, eq=False, repr=False)
    # Where the name is written, which is the place that messages point at.
    head: Span = attrs.field(kw_only=True, eq=False, repr=False)

    @functools.cached_property
    def nodes(self) -> tuple[Node, ...]:
        """Itself and all that is written in it. Each state of the events has the same rules."""
        return tuple(walk(self))

    @property
    def word(self) -> str:
        """What the language calls this kind of rule."""
        return type(self).__name__.lower()

    @property
    def key(self) -> Key:
        return (self.word if self.word in SPACES else "name", self.name)


@attrs.frozen
class Recurring:
    """A study date: a day of the previous month or, with `month`, of the previous year."""

    day: int
    month: int | None = None


StudyDate = Recurring | dt.date


@attrs.frozen
class Setting(Rule):
    """A header line. Its name is the words that begin it, such as `time zone`."""

    value: str | StudyDate


@attrs.frozen
class LeaveOut(Rule):
    """Its name is the whole line, so that any number of them can stand together."""

    dates: Scope

    @property
    def word(self) -> str:
        return "leave out"


@attrs.frozen
class Event(Rule):
    title: str
    date: dt.date | None


@attrs.frozen
class Input(Rule):
    forecast: bool
    unit: Unit
    step: periods.Step
    fallback: Expression | None
    title: str

    @property
    def word(self) -> str:
        return "forecast" if self.forecast else "input"


@attrs.frozen
class Definition(Rule):
    value: Expression


@attrs.frozen
class ScopeDefinition(Rule):
    axis: str
    scope: Scope

    @property
    def word(self) -> str:
        return self.axis


@attrs.frozen
class Blocks(Rule):
    members: tuple[Scope, ...]


@attrs.frozen
class WindowDefinition(Rule):
    window: Window

    @property
    def word(self) -> str:
        return "window"


@attrs.frozen(cache_hash=True)
class Row(Node):
    """A line of a table. In a look-up table the label is a number."""

    label: Name | Range | Decimal
    values: tuple[Decimal, ...]


@attrs.frozen
class Table(Rule):
    unit: Unit
    # The unit that is looked up, or None for a table by month and hour.
    by: Unit | None
    columns: tuple[Name | Range, ...]
    rows: tuple[Row, ...]
    # Its `printed from`: the definition that made it, or words about a study that cannot be run.
    source: Name | str | None = None


@attrs.frozen
class Anchor(Node):
    word: str  # "after" or "before"
    step: Name


@attrs.frozen
class Step(Rule):
    stage: Stage
    verb: str
    value: Expression
    guard: Guard | None
    anchor: Anchor | None = None


@attrs.frozen
class Publish(Rule):
    stage: Stage
    # If this is None, the definition of the same name is published.
    value: Expression | None


@attrs.frozen
class Require(Rule):
    """A condition on the results. Its name is empty if it was given none."""

    stage: Stage
    condition: Expression
    guard: Guard | None
    message: str


@attrs.frozen
class Covers(Rule):
    risk: Expression
    where: Expression | None
    helpers: tuple[Name, ...]
    aim: Expression | None


@attrs.frozen
class Service(Rule):
    title: str
    items: tuple[Item, ...]
    # The service that it is a copy of. Its items then amend that copy.
    like: Name | None = None


# Every subclass of `Rule`, so that type checking can tell whether a `match` has them all.
AnyRule = (
    Setting | Event | Input | Definition | ScopeDefinition | Blocks | WindowDefinition | Table
) | (Step | Publish | Require | Covers | Service | LeaveOut)


@attrs.frozen
class Replace(Node):
    rule: Rule


@attrs.frozen
class Remove(Node):
    word: str | None
    target: Name
    notes: tuple[Note, ...] = ()


@attrs.frozen
class Upon(Node):
    event: Name
    notes: tuple[Note, ...]
    items: tuple[Item, ...]


@attrs.frozen
class Given(Node):
    target: Name
    value: Expression


@attrs.frozen
class Example(Node):
    """A worked example. It is not a rule, so it cannot be amended and changes no result."""

    stage: Stage
    title: str
    givens: tuple[Given, ...]
    expects: tuple[Require, ...]


Item = Rule | Replace | Remove | Upon | Example


@attrs.frozen
class Comment(Node):
    text: str


@attrs.frozen
class File(Node):
    amendment: bool
    title: str
    amends: Name | None
    notes: tuple[Note, ...]
    items: tuple[Item, ...]
    comments: tuple[Comment, ...] = attrs.field(default=(), eq=False)

    @functools.cached_property
    def nodes(self) -> tuple[Node, ...]:
        return tuple(walk(self))


_COMPARED: dict[type, tuple[str, ...]] = {}


def compared(kind: type[Node]) -> tuple[str, ...]:
    """The names of the fields that say what a node means."""
    if kind not in _COMPARED:
        _COMPARED[kind] = tuple(field.name for field in attrs.fields(kind) if field.eq)
    return _COMPARED[kind]


def children(node: Node) -> list[Node]:
    values = [getattr(node, name) for name in compared(type(node))]
    return [
        child
        for value in values
        for child in (value if isinstance(value, tuple) else (value,))
        if isinstance(child, Node)
    ]


def walk(node: Node) -> Iterator[Node]:
    """A node and all below it, parents first."""
    stack = [node]
    while stack:
        yield (current := stack.pop())
        stack.extend(reversed(children(current)))


def literal(node: object) -> Quantity | None:
    """A written figure, with its sign."""
    if isinstance(node, Prefix) and node.operator == "-" and isinstance(node.operand, Quantity):
        return attrs.evolve(node.operand, number=node.operand.number.copy_negate())
    return node if isinstance(node, Quantity) else None
