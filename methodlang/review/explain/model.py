"""What an explanation holds. Values are in base units, and NaN is a missing one."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator

import attrs

from methodlang.data.dataset import Origin
from methodlang.engine.results import Run
from methodlang.periods import Dates, Step
from methodlang.review.explain.samples import Cell, Measured
from methodlang.semantics.program import Context, Program
from methodlang.semantics.rulebook import Address, named
from methodlang.syntax import nodes as n
from methodlang.units import Unit


@attrs.frozen
class Spot:
    """A cell and, where a day is known, the start of one real hour in it."""

    month: int
    hour: int
    instant: int | None = None

    @property
    def cell(self) -> Cell:
        return self.month, self.hour


@attrs.frozen
class Figure:
    value: float
    unit: Unit
    # The origins of the data that can move it.
    origins: tuple[Origin, ...] = attrs.field(default=(), eq=False)

    @property
    def simulated(self) -> bool:
        return Origin.SIMULATED in self.origins


@attrs.frozen
class Use:
    """A name in a rule."""

    address: Address
    context: Context
    # None inside a window, where it stands for many intervals and not for this cell.
    spot: Spot | None
    figure: Figure | None
    # What it is, where it has no one figure.
    about: str


@attrs.frozen
class Tested:
    """The `in` or `when` of a step."""

    text: str
    holds: bool | None


@attrs.frozen
class Chosen:
    """The case that matched, after those that did not."""

    text: str
    passed: tuple[str, ...]


@attrs.frozen
class Scaled:
    text: str
    operand: Figure
    # The year's extremes, each with the first cell that has it.
    lowest: tuple[Figure, Cell]
    highest: tuple[Figure, Cell]
    ends: tuple[Figure, Figure]
    # The cells that the extremes are taken from, as written. Empty for all.
    scope: str = ""

    @property
    def share(self) -> float:
        least, most = self.lowest[0].value, self.highest[0].value
        share = (self.operand.value - least) / (most - least) if most > least else 1.0
        return min(max(share, 0.0), 1.0)


@attrs.frozen
class LookedUp:
    text: str
    key: Figure
    # The row that it is on or beyond, or the two that it is between.
    rows: tuple[tuple[Figure, Figure], ...]


@attrs.frozen
class Moved:
    """A series as it was earlier, and the local start of the interval that it was read at."""

    text: str
    figure: Figure
    at: dt.datetime
    step: Step


@attrs.frozen
class Bin:
    low: Figure
    high: Figure
    size: int
    value: Figure


@attrs.frozen
class Binned:
    """A look-up by bins, in one target month."""

    text: str
    # What was looked up, if that is one figure, and the bin that it is in, counting from 0.
    key: Figure | None
    bins: tuple[Bin, ...]
    used: int | None


Finding = Binned | Moved | Measured | Tested | Chosen | Scaled | LookedUp


@attrs.frozen
class Move:
    """One step of a service."""

    address: Address
    text: str
    verb: str
    operand: Figure
    # None where its condition has no value.
    applied: bool | None
    # Whether a floor or cap set the value. None for other steps.
    bound: bool | None
    after: Figure
    rule: n.Step


@attrs.frozen
class Entry:
    """One rule, worked out."""

    address: Address
    rule: n.Rule
    text: str
    figure: Figure | None = None
    about: str = ""
    # A series that is finer than an hour has a figure for each interval instead.
    intervals: tuple[tuple[dt.datetime, Figure], ...] = ()
    moves: tuple[Move, ...] = ()
    findings: tuple[Finding, ...] = ()
    uses: tuple[Use, ...] = ()


@attrs.frozen(eq=False)
class Explanation:
    """Why a value is what it is, in one hour of some days."""

    program: Program
    context: Context
    dates: Dates
    spot: Spot
    # The value itself, then what it was made from, each rule once.
    entries: tuple[Entry, ...]
    # For a day outside the target year, the days of that year whose rules are read.
    rules_of: Dates | None = None

    @property
    def subject(self) -> Entry:
        return self.entries[0]

    def statistics(self) -> Iterator[tuple[Entry, Measured]]:
        for entry in self.entries:
            yield from ((entry, each) for each in entry.findings if isinstance(each, Measured))

    def notes(self, *, everything: bool) -> list[tuple[Address, n.Note]]:
        """The notes of the rules behind it. `everything` adds those of services not shown."""
        program, shown = self.program, [entry.address for entry in self.entries]
        opened = {None, *(address.service for address in shown)}
        if not everything:
            uses = {a: used for a, used in program.uses.items() if a.service in opened}
            program = attrs.evolve(program, uses=uses)
        return [
            (address, note)
            for address in program.reach([*shown, *(named(name) for name in opened if name)])
            if everything or address.service in opened
            for note in program.rulebook.rules[address].notes
        ]


@attrs.frozen(eq=False)
class Answer:
    """One explanation, or several where an event, a stage or the clock gives several values."""

    name: str
    # What it rests on has been checked, and is recorded here.
    run: Run
    explanations: tuple[Explanation, ...]
